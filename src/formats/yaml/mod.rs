//! Reading values out of YAML, with errors that name the file, the line and the key.

mod bulk;
mod invisible;
mod parser;

use super::text::{NOT_UTF_8, Source, UNREADABLE};
use super::{FormatError, spelling};
use parser::Tree;
use std::fmt::Display;

/// The largest YAML file, in megabytes.
pub(super) const MAX_MEGABYTES: u64 = 16;

/// A parsed file.
pub(super) struct Document {
    source: Source,
    tree: Tree,
}

impl Document {
    pub fn parse(mut source: Source) -> Result<Self, FormatError> {
        // OpenCV starts its files with a directive that is not quite YAML.
        if source.text.starts_with("%YAML:") {
            source.text.replace_range(..1, "#");
        }
        let document = Self { tree: parser::parse(&source)?, source };
        // Bytes of an old code page do no harm in a comment, and the tree holds no comments.
        if document.source.first_unreadable.is_some()
            && let Some(node) = document.root().find_unreadable()
        {
            return Err(document.source.error(node.line(), NOT_UTF_8));
        }
        Ok(document)
    }

    pub fn root(&self) -> Node<'_> {
        Node { source: &self.source, tree: &self.tree, route: Vec::new(), key: "the file" }
    }
}

/// A value, and where in the file it stands.
#[derive(Clone)]
pub(super) struct Node<'a> {
    source: &'a Source,
    tree: &'a Tree,
    route: Vec<usize>,
    /// The nearest key above it.
    pub key: &'a str,
}

impl<'a> Node<'a> {
    /// An error at this value's line, with what may be invisible there.
    pub fn error(&self, message: impl Display) -> FormatError {
        let line = self.line();
        let hint = line.and_then(|line| invisible::on_line(self.source, line));
        self.source.error(line, format!("{message}{}", hint.unwrap_or_default()))
    }

    /// Finding it takes another parse.
    fn line(&self) -> Option<usize> {
        parser::line_of(&self.source.text, &self.route)
    }

    /// The first value, from this one down, whose key or text has bytes that are not UTF-8.
    fn find_unreadable(&self) -> Option<Self> {
        match self.tree {
            _ if self.key.contains(UNREADABLE) => Some(self.clone()),
            Tree::Text(text) => text.contains(UNREADABLE).then(|| self.clone()),
            Tree::List(_) => self.items().ok()?.find_map(|item| item.find_unreadable()),
            Tree::Map(entries) => (entries.iter().enumerate())
                .find_map(|(index, (key, value))| self.child(index, value, key).find_unreadable()),
            Tree::Null | Tree::Number(_) => None,
        }
    }

    /// An error that says what this key's value `must` be.
    pub fn invalid(&self, must: impl Display) -> FormatError {
        self.error(format!("{} {must}", self.key))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.tree, Tree::List(_))
    }

    /// Whether this is a list or a mapping.
    pub fn is_collection(&self) -> bool {
        matches!(self.tree, Tree::List(_) | Tree::Map(_))
    }

    pub fn text(&self) -> Result<String, FormatError> {
        match self.tree {
            Tree::Text(text) => Ok(text.to_string()),
            Tree::Number(value) => Ok(value.to_string()),
            Tree::Null => Err(self.invalid("has no value")),
            Tree::List(_) | Tree::Map(_) => Err(self.invalid("must be a single value")),
        }
    }

    /// A finite number, quoted or not.
    pub fn number(&self) -> Result<f64, FormatError> {
        match self.tree {
            Tree::Number(value) if value.is_finite() => Ok(*value),
            _ => spelling::number(&self.text()?).map_err(|must| self.invalid(must)),
        }
    }

    pub fn integer(&self) -> Result<i32, FormatError> {
        spelling::integer(&self.text()?).map_err(|must| self.invalid(must))
    }

    pub fn flag(&self) -> Result<bool, FormatError> {
        spelling::flag(&self.text()?).map_err(|must| self.invalid(must))
    }

    /// The items of a list; none if the key has no value.
    pub fn items(&self) -> Result<impl ExactSizeIterator<Item = Self> + '_, FormatError> {
        let items: &[Tree] = match self.tree {
            Tree::List(items) => items,
            Tree::Null => &[],
            _ => return Err(self.invalid("must be a list")),
        };
        Ok(items.iter().enumerate().map(|(index, item)| self.child(index, item, self.key)))
    }

    /// A mapping that has no keys but the `valid` ones.
    pub fn fields(&self, valid: &[&str]) -> Result<Fields<'a>, FormatError> {
        self.fields_or(valid, |field| {
            let hint = match spelling::number(field.key) {
                Ok(_) => "; decimals take a point, not a comma",
                Err(_) if field.key.contains(':') => "; a colon needs a space after it",
                Err(_) => "",
            };
            Err(field.error(spelling::unknown("key", field.key, valid) + hint))
        })
    }

    /// A mapping, with each key that is not `valid` handed to `other`.
    pub fn fields_or(
        &self,
        valid: &[&str],
        mut other: impl FnMut(&Self) -> Result<(), FormatError>,
    ) -> Result<Fields<'a>, FormatError> {
        let mut known = Vec::new();
        self.gather(valid, &mut known, &mut other)?;
        Ok(Fields { parent: self.clone(), known })
    }

    /// Adds this mapping's own keys to `known`, and after them those that it merges with `<<`.
    fn gather(
        &self,
        valid: &[&str],
        known: &mut Vec<Self>,
        other: &mut dyn FnMut(&Self) -> Result<(), FormatError>,
    ) -> Result<(), FormatError> {
        let entries: &[_] = match self.tree {
            Tree::Map(entries) => entries,
            Tree::Null => &[],
            _ => return Err(self.invalid(format!("must hold the keys {}", valid.join(", ")))),
        };
        let (first_own, mut merged) = (known.len(), Vec::new());
        for (index, (key, value)) in entries.iter().enumerate() {
            let field = self.child(index, value, key);
            if field.key == "<<" && field.is_list() {
                merged.extend(field.items()?);
            } else if field.key == "<<" {
                merged.push(field);
            } else if !valid.contains(&field.key) {
                other(&field)?;
            } else if known[first_own..].iter().any(|earlier| earlier.key == field.key) {
                return Err(field.invalid("is given twice"));
            } else {
                known.push(field);
            }
        }
        merged.iter().try_for_each(|mapping| mapping.gather(valid, known, other))
    }

    fn child(&self, index: usize, tree: &'a Tree, key: &'a str) -> Self {
        Self { source: self.source, tree, route: [&self.route[..], &[index]].concat(), key }
    }
}

/// The values of a mapping.
pub(super) struct Fields<'a> {
    parent: Node<'a>,
    known: Vec<Node<'a>>,
}

impl<'a> Fields<'a> {
    /// The value of `key`, unless it is absent or null.
    pub fn get(&self, key: &str) -> Option<&Node<'a>> {
        let field = self.known.iter().find(|field| field.key == key);
        field.filter(|field| !matches!(field.tree, Tree::Null))
    }

    pub fn require(&self, key: &str) -> Result<&Node<'a>, FormatError> {
        self.get(key).ok_or_else(|| self.error_at(key, format!("{key} is missing")))
    }

    pub fn number(&self, key: &str) -> Result<Option<f64>, FormatError> {
        self.get(key).map(Node::number).transpose()
    }

    /// An error at the line of `key`, or where the mapping begins if it has no such key.
    pub fn error_at(&self, key: &str, message: impl Display) -> FormatError {
        self.known.iter().find(|field| field.key == key).unwrap_or(&self.parent).error(message)
    }
}
