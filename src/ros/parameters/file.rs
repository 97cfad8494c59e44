//! The YAML of parameter files and of `-p` rules, with the types that rcl gives to values.
//!
//! rcl tells `yes` from `"yes"`, so this reads libyaml's events: serde_yaml hides the quotes.

use crate::formats::{FormatError, read_text};
use libyaml_safer::{EventData as Event, Parser, ScalarStyle};
use r2r::ParameterValue as Value;
use std::path::Path;

const MAX_MEGABYTES: u64 = 16;
/// The key that ends a node's name and begins its parameters.
const PARAMETERS_KEY: &str = "ros__parameters";
const TRUE: [&str; 11] = ["y", "Y", "yes", "Yes", "YES", "true", "True", "TRUE", "on", "On", "ON"];
const FALSE: [&str; 11] =
    ["n", "N", "no", "No", "NO", "false", "False", "FALSE", "off", "Off", "OFF"];

/// One value that is given to the nodes which `section` names.
#[derive(Debug, PartialEq)]
pub(super) struct Entry {
    /// Nested keys are joined by slashes.
    pub section: String,
    /// Nested keys are joined by dots.
    pub name: String,
    pub value: Value,
}

/// The entries of a parameter file, in its order.
pub(super) fn read(path: &Path) -> Result<Vec<Entry>, FormatError> {
    match path.metadata() {
        Ok(file) if !file.is_file() => Err(FormatError::new(path, "this is not a regular file")),
        Ok(file) if file.len() == 0 => Ok(Vec::new()),
        _ => entries(&read_text(path, MAX_MEGABYTES)?).map_err(|error| {
            let line = error.problem_mark().map(|mark| mark.line as usize + 1);
            FormatError::at(path, line, format!("cannot be read as YAML: {}", error.problem()))
        }),
    }
}

/// The entry of `name:=value`, which is for every node, or of `node:name:=value`.
pub(super) fn read_rule(rule: &str) -> Option<Entry> {
    let (target, text) = rule.split_once(":=")?;
    let (section, name) = target.split_once(':').unwrap_or(("/**", target));
    let mut value = Value::NotSet;
    walk(text, |_, found| value = found).ok()?;
    Some(Entry { section: section.to_owned(), name: name.to_owned(), value })
}

fn entries(text: &str) -> Result<Vec<Entry>, libyaml_safer::Error> {
    let mut entries = Vec::new();
    walk(text, |keys, value| {
        if let Some(end) = keys.iter().position(|key| key.starts_with(PARAMETERS_KEY)) {
            let parts: Vec<_> = keys[..end].iter().map(|key| key.trim_end_matches('/')).collect();
            let (section, name) = (parts.join("/"), keys[end + 1..].join("."));
            entries.push(Entry { section, name, value });
        }
    })?;
    Ok(entries)
}

/// Calls `visit` for every scalar or list of `text`, with the keys that lead to it.
fn walk(text: &str, mut visit: impl FnMut(&[String], Value)) -> Result<(), libyaml_safer::Error> {
    // The parser cannot take a block of text that ends without a line break.
    let text = format!("{text}\n");
    let mut parser = Parser::new();
    parser.set_input(text.as_bytes());
    // Each open mapping has one key in `keys`, except while its next key is awaited.
    let (mut keys, mut mappings, mut list) = (Vec::new(), 0_usize, None::<Vec<Value>>);
    for event in parser {
        let value = match event?.data {
            Event::Scalar { value, .. } if keys.len() < mappings => {
                keys.push(value);
                continue;
            }
            Event::Scalar { value, style, tag, .. } => {
                let is_text =
                    matches!(style, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted)
                        || tag.is_some_and(|tag| tag == "tag:yaml.org,2002:str");
                let value = if is_text { Value::String(value) } else { plain(value) };
                if let Some(list) = &mut list {
                    list.push(value);
                    continue;
                }
                value
            }
            Event::SequenceEnd => array(list.take().unwrap_or_default()),
            other => {
                match other {
                    Event::SequenceStart { .. } => list = Some(Vec::new()),
                    Event::MappingStart { .. } => mappings += 1,
                    Event::MappingEnd => {
                        mappings -= 1;
                        keys.truncate(mappings.saturating_sub(1));
                    }
                    _ => {}
                }
                continue;
            }
        };
        visit(&keys, value);
        keys.pop();
    }
    Ok(())
}

/// The value of a scalar that has no quotes.
fn plain(text: String) -> Value {
    if TRUE.contains(&&*text) || FALSE.contains(&&*text) {
        return Value::Bool(TRUE.contains(&&*text));
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text).to_lowercase();
    let sign = if text.starts_with('-') { "-" } else { "" };
    // As in C, 0x10 is sixteen and 010 is eight.
    let (digits, radix) = match unsigned.strip_prefix("0x") {
        Some(digits) => (digits, 16),
        None => (&*unsigned, if unsigned.starts_with('0') { 8 } else { 10 }),
    };
    let number = if matches!(&*unsigned, ".inf" | ".nan") { &unsigned[1..] } else { &unsigned };
    if digits.starts_with(['+', '-']) {
        Value::String(text)
    } else if let Ok(value) = i64::from_str_radix(&format!("{sign}{digits}"), radix) {
        Value::Integer(value)
    } else {
        format!("{sign}{number}").parse().map_or(Value::String(text), Value::Double)
    }
}

/// rcl has refused a list that mixes types, and gives an empty one no value.
fn array(items: Vec<Value>) -> Value {
    fn all<T>(items: Vec<Value>) -> Vec<T>
    where
        Value: TryInto<T>,
    {
        items.into_iter().filter_map(|item| item.try_into().ok()).collect()
    }
    match items.first() {
        None => Value::NotSet,
        Some(Value::Bool(_)) => Value::BoolArray(all(items)),
        Some(Value::Integer(_)) => Value::IntegerArray(all(items)),
        Some(Value::Double(_)) => Value::DoubleArray(all(items)),
        Some(_) => Value::StringArray(all(items)),
    }
}

#[cfg(test)]
mod tests {
    use super::{Value, entries, read_rule};

    #[test]
    fn values_have_the_types_that_rcl_gives_them() {
        let text = |text: &str| Value::String(text.into());
        for (written, expected) in [
            ("yes", Value::Bool(true)),
            ("N", Value::Bool(false)),
            ("'N'", text("N")),
            ("!!str 7", text("7")),
            ("-7", Value::Integer(-7)),
            ("010", Value::Integer(8)),
            ("0x10", Value::Integer(16)),
            ("09", Value::Double(9.0)),
            ("1e3", Value::Double(1000.0)),
            ("-.inf", Value::Double(f64::NEG_INFINITY)),
            ("+-1", text("+-1")),
            ("0,3", text("0,3")),
            ("null", text("null")),
            ("a:=b", text("a:=b")),
            ("[0.5, -1.0]", Value::DoubleArray(vec![0.5, -1.0])),
            ("[a, '7']", Value::StringArray(vec!["a".into(), "7".into()])),
            ("[]", Value::NotSet),
        ] {
            assert_eq!(read_rule(&format!("x:={written}")).unwrap().value, expected, "{written}");
        }
    }

    #[test]
    fn nested_keys_name_sections_and_parameters() {
        let file = "/**:\n  a: {ros__parameters: {x: [1], y: {z: 2}, w: 3}}\n  \
            b: {ros__parameters: {x: 4}}\n---\n/: {c: {ros__parameters: {x: 5}}}";
        let found = entries(file).unwrap();
        let found: Vec<_> = found.iter().map(|e| format!("{} {}", e.section, e.name)).collect();
        assert_eq!(found, ["/**/a x", "/**/a y.z", "/**/a w", "/**/b x", "/c x"]);
    }
}
