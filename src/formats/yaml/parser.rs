//! The only file that calls serde_yaml: text to a tree of bounded size, and a place to its line.

use super::bulk::{self, MAX_VALUES, too_many_values};
use super::invisible;
use crate::formats::FormatError;
use crate::formats::text::Source;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::fmt;

/// Values under these keys keep their spelling, so that `007` and `1.10` stay what they are.
const TEXT_KEYS: [&str; 2] = ["name", "image"];

pub(super) enum Tree {
    Null,
    Number(f64),
    Text(Box<str>),
    List(Box<[Tree]>),
    Map(Box<[(Box<str>, Tree)]>),
}

pub(super) fn parse(source: &Source) -> Result<Tree, FormatError> {
    bulk::check(source)?;
    let budget = Cell::new(MAX_VALUES);
    let mut documents = serde_yaml::Deserializer::from_str(&source.text).map(|document| {
        Build(&budget).deserialize(document).map_err(|error| {
            let line = error.location().map(|place| place.line());
            source.error(line, format!("cannot be read as YAML: {error}{}", hint(source, line)))
        })
    });
    let first = documents.next().unwrap_or(Ok(Tree::Null))?;
    match documents.next().transpose()? {
        None | Some(Tree::Null) if documents.next().is_none() => Ok(first),
        _ => Err(source.error(None, "holds several YAML documents; remove the --- between them")),
    }
}

/// The usual invisible causes of a syntax error.
fn hint(source: &Source, line: Option<usize>) -> String {
    let Some(line) = line else { return String::new() };
    let mut near = source.text.lines().take(line).skip(line.saturating_sub(2));
    if near.clone().any(|text| text.trim_start_matches(' ').starts_with('\t')) {
        "; indent with spaces, not tabs".to_owned()
    } else if near.any(|text| text.starts_with("```")) {
        "; remove the ``` lines".to_owned()
    } else {
        invisible::up_to_line(source, line).unwrap_or_default()
    }
}

/// Builds a tree out of a budget of values.
#[derive(Clone, Copy)]
struct Build<'a>(&'a Cell<usize>);

impl Build<'_> {
    fn spend<E: de::Error>(self, values: usize) -> Result<(), E> {
        let left = self.0.get().checked_sub(values).ok_or_else(|| E::custom(too_many_values()))?;
        self.0.set(left);
        Ok(())
    }

    fn text<E: de::Error>(self, text: String) -> Result<Box<str>, E> {
        self.spend(1 + text.len() / 32).map(|()| text.into())
    }

    fn number<E: de::Error>(self, value: f64) -> Result<Tree, E> {
        self.spend(1).map(|()| Tree::Number(value))
    }
}

impl<'de> DeserializeSeed<'de> for Build<'_> {
    type Value = Tree;

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Result<Tree, D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Build<'_> {
    type Value = Tree;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a plain value, list or mapping with no !tag")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Tree, E> {
        self.spend(1).map(|()| Tree::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Tree, E> {
        self.visit_unit()
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<Tree, E> {
        self.visit_str(&value.to_string())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Tree, E> {
        self.number(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Tree, E> {
        self.number(value as f64)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Tree, E> {
        self.number(value)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Tree, E> {
        self.text(value.to_owned()).map(Tree::Text)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Tree, A::Error> {
        self.spend(1)?;
        let items = std::iter::from_fn(|| input.next_element_seed(self).transpose());
        items.collect::<Result<_, _>>().map(Tree::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Tree, A::Error> {
        self.spend(1)?;
        let mut entries = Vec::new();
        while let Some(key) = input.next_key::<String>()? {
            let value = if TEXT_KEYS.contains(&key.as_str()) {
                Tree::Text(self.text(input.next_value()?)?)
            } else {
                input.next_value_seed(self)?
            };
            entries.push((self.text(key)?, value));
        }
        Ok(Tree::Map(entries.into()))
    }
}

/// The line of the item or key that `route`, a list of positions from the root down, leads to.
///
/// serde_yaml gives positions only to errors, so this parses again and fails at that place.
pub(super) fn line_of(text: &str, route: &[usize]) -> Option<usize> {
    let document = serde_yaml::Deserializer::from_str(text).next()?;
    Some(FailAt(route).deserialize(document).err()?.location()?.line())
}

struct FailAt<'a>(&'a [usize]);

impl<'de> DeserializeSeed<'de> for FailAt<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_any(self)
    }
}

// Scalars need no method here: a visitor refuses them by default.
impl<'de> Visitor<'de> for FailAt<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("nothing")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<(), A::Error> {
        let (&index, rest) = self.0.split_first().ok_or_else(|| de::Error::custom("here"))?;
        (0..index).try_for_each(|_| input.next_element::<IgnoredAny>().map(drop))?;
        input.next_element_seed(FailAt(rest)).map(drop)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<(), A::Error> {
        let (&index, rest) = self.0.split_first().ok_or_else(|| de::Error::custom("here"))?;
        (0..index).try_for_each(|_| input.next_entry::<IgnoredAny, IgnoredAny>().map(drop))?;
        if rest.is_empty() {
            return input.next_key_seed(FailAt(rest)).map(drop);
        }
        input.next_key::<IgnoredAny>()?;
        input.next_value_seed(FailAt(rest))
    }
}
