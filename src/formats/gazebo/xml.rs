//! An indenting XML writer that escapes all text.

use quick_xml::escape::escape;
use std::fmt::Display;

#[derive(Default)]
pub(super) struct Xml {
    text: String,
    depth: usize,
}

impl Xml {
    /// An element whose children `body` writes.
    pub fn element(
        &mut self,
        tag: &str,
        attributes: &[(&str, &str)],
        body: impl FnOnce(&mut Self),
    ) {
        self.line(&opening(tag, attributes));
        self.depth += 1;
        body(self);
        self.depth -= 1;
        self.line(&format!("</{tag}>"));
    }

    /// An element with a `name` attribute.
    pub fn named(&mut self, tag: &str, name: &str, body: impl FnOnce(&mut Self)) {
        self.element(tag, &[("name", name)], body);
    }

    /// Elements without attributes, each inside the one before; `path` joins their tags with `/`.
    pub fn nested(&mut self, path: &str, body: impl FnOnce(&mut Self)) {
        let tags: Vec<_> = path.split('/').collect();
        self.line(&tags.iter().flat_map(|tag| ["<", tag, ">"]).collect::<String>());
        self.depth += 1;
        body(self);
        self.depth -= 1;
        self.line(&tags.iter().rev().flat_map(|tag| ["</", tag, ">"]).collect::<String>());
    }

    /// An element that holds text.
    pub fn text(&mut self, tag: &str, value: impl Display) {
        self.text_with(tag, &[], value);
    }

    /// An element that has attributes and holds text.
    pub fn text_with(&mut self, tag: &str, attributes: &[(&str, &str)], value: impl Display) {
        self.line(&format!("{}{}</{tag}>", opening(tag, attributes), escape(value.to_string())));
    }

    /// An element that holds numbers, to ten significant digits.
    pub fn numbers(&mut self, tag: &str, values: &[f64]) {
        let rounded = |value: &f64| format!("{value:.9e}").parse().unwrap_or(*value).to_string();
        self.text(tag, values.iter().map(rounded).collect::<Vec<_>>().join(" "));
    }

    /// The document.
    pub fn finish(self) -> String {
        format!("<?xml version=\"1.0\"?>\n{}", self.text)
    }

    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth).chain([line, "\n"]));
    }
}

fn opening(tag: &str, attributes: &[(&str, &str)]) -> String {
    let attribute = |&(key, value): &(&str, &str)| format!(" {key}=\"{}\"", escape(value));
    format!("<{tag}{}>", attributes.iter().map(attribute).collect::<String>())
}
