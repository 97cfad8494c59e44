//! XML as a small tree whose elements know their place in the file.

use crate::formats::text::Source;
use crate::formats::{FormatError, spelling};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt::Display;

/// The most elements and attributes in a file.
const MAX_ITEMS: usize = 400_000;
const MAX_ATTRIBUTES: usize = 64;
const MAX_DEPTH: usize = 32;
const MAX_WARNINGS: usize = 100;

/// Names are in lower case.
pub(super) struct Element<'a> {
    source: &'a Source,
    offset: usize,
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element<'a>>,
    pub text: Cow<'a, str>,
}

/// What the user should know about the files.
#[derive(Default)]
pub(super) struct Warnings {
    messages: RefCell<Vec<String>>,
    /// Each unknown name, with its parent's, is looked at once.
    unknown: RefCell<HashSet<(String, String)>>,
}

impl Warnings {
    pub fn add(&self, element: &Element, message: impl Display) {
        if self.messages.borrow().len() < MAX_WARNINGS {
            self.messages.borrow_mut().push(element.error(message).to_string());
        }
    }

    pub fn into_vec(self) -> Vec<String> {
        self.messages.into_inner()
    }
}

impl<'a> Element<'a> {
    /// The file's `<root>`.
    pub fn parse(source: &'a Source) -> Result<Self, FormatError> {
        let mut reader = Reader::from_str(&source.text);
        let mut open = vec![Self::new(source, 0)];
        let mut items = 0;
        loop {
            let offset = reader.buffer_position() as usize;
            let fail = |cause: &dyn Display| {
                source.error(source.line_at(offset), format!("cannot be read as XML: {cause}"))
            };
            let event = reader.read_event().map_err(|error| fail(&error))?;
            if let Event::Start(tag) | Event::Empty(tag) = &event {
                let element = Self::open(source, offset, tag).map_err(|cause| fail(&cause))?;
                items += 1 + element.attributes.len();
                if items > MAX_ITEMS || open.len() > MAX_DEPTH {
                    return Err(element.error(format!(
                        "over the limit of {MAX_ITEMS} elements and attributes, {MAX_DEPTH} deep"
                    )));
                }
                open.push(element);
            }
            let Some(mut current) = open.pop() else { return Err(fail(&"a stray end tag")) };
            match (event, open.last_mut()) {
                (Event::End(_) | Event::Empty(_), Some(parent)) => {
                    parent.children.push(current);
                    continue;
                }
                (Event::Eof, Some(_)) => return Err(current.invalid("is never closed")),
                (Event::Eof, None) => return current.into_root(),
                (Event::Text(text), _) => current.append(text.decode().map_err(|e| fail(&e))?),
                (Event::CData(text), _) => current.append(text.decode().map_err(|e| fail(&e))?),
                (Event::GeneralRef(name), _) => match name.resolve_char_ref() {
                    Ok(Some(character)) => current.text.to_mut().push(character),
                    // No value that is read from text may hold one, so it will be refused there.
                    _ => current.text.to_mut().push('&'),
                },
                _ => {}
            }
            open.push(current);
        }
    }

    fn new(source: &'a Source, offset: usize) -> Self {
        let (name, attributes, children, text) = Default::default();
        Self { source, offset, name, attributes, children, text }
    }

    fn open(source: &'a Source, offset: usize, tag: &BytesStart) -> Result<Self, String> {
        let lower = |name: &[u8]| String::from_utf8_lossy(name).to_lowercase();
        let mut element = Self { name: lower(tag.name().as_ref()), ..Self::new(source, offset) };
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| error.to_string())?;
            if element.attributes.len() == MAX_ATTRIBUTES {
                return Err(format!("over the limit of {MAX_ATTRIBUTES} attributes"));
            }
            let value = attribute.unescape_value().map_err(|error| error.to_string())?;
            element.attributes.push((lower(attribute.key.as_ref()), value.trim().to_owned()));
        }
        Ok(element)
    }

    fn append(&mut self, text: Cow<'a, str>) {
        if !self.text.is_empty() {
            self.text.to_mut().push_str(&text);
        } else if !text.trim_start().is_empty() {
            self.text = text;
        }
    }

    fn into_root(mut self) -> Result<Self, FormatError> {
        match self.children.pop() {
            Some(root) if root.name == "root" && self.children.is_empty() => Ok(root),
            _ => Err(self.source.error(None, "the file must hold one <root> element")),
        }
    }

    pub fn source(&self) -> &'a Source {
        self.source
    }

    pub fn error(&self, message: impl Display) -> FormatError {
        self.source.error(self.source.line_at(self.offset), message)
    }

    /// An error about this element by name.
    pub fn invalid(&self, problem: impl Display) -> FormatError {
        self.error(format!("<{}> {problem}", self.name))
    }

    pub fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The child that may be there once.
    pub fn child(&self, name: &str) -> Result<Option<&Self>, FormatError> {
        let mut found = self.children_named(name);
        let first = found.next();
        found.next().map_or(Ok(first), |second| Err(second.invalid("is given twice")))
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// An attribute as read by `parse`, if it is there.
    pub fn optional<T>(
        &self,
        name: &str,
        parse: fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, FormatError> {
        let value = self.attribute(name).map(parse).transpose();
        value.map_err(|must| self.invalid(format!("{name} {must}")))
    }

    pub fn required<T>(
        &self,
        name: &str,
        parse: fn(&str) -> Result<T, String>,
    ) -> Result<T, FormatError> {
        self.optional(name, parse)?.ok_or_else(|| self.invalid(format!("has no {name}")))
    }

    /// Refuses misspelled children and attributes. Other unknown ones only get a warning, since
    /// the reference planner ignores them.
    pub fn check_names(
        &self,
        children: &[&str],
        attributes: &[&str],
        warnings: &Warnings,
    ) -> Result<(), FormatError> {
        let names = (self.children.iter().map(|child| (child, "element", &child.name, children)))
            .chain(self.attributes.iter().map(|(name, _)| (self, "attribute", name, attributes)));
        for (element, kind, name, valid) in names {
            if valid.contains(&name.as_str()) || name.starts_with("xmlns") {
                continue;
            }
            let mut unknown = warnings.unknown.borrow_mut();
            if !unknown.insert((self.name.clone(), name.clone())) {
                continue;
            }
            if unknown.len() > spelling::MAX_UNKNOWN {
                return Err(element.error(spelling::too_many_unknown()));
            }
            if let Some((_, true)) = spelling::nearest(name, valid) {
                return Err(element.error(spelling::unknown(kind, name, valid)));
            }
            warnings.add(element, format!("ignoring the {}", spelling::unknown(kind, name, valid)));
        }
        Ok(())
    }
}
