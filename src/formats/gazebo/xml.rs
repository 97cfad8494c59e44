//! Shorthands for writing SDF into memory with quick-xml.

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};
use std::fmt::Display;

pub(super) struct Xml(Writer<Vec<u8>>);

impl Xml {
    /// A document whose root `body` writes.
    pub fn document(body: impl FnOnce(&mut Self)) -> String {
        let mut xml = Self(Writer::new_with_indent(Vec::new(), b' ', 2));
        xml.write(Event::Decl(BytesDecl::new("1.0", None, None)));
        body(&mut xml);
        String::from_utf8_lossy(&xml.0.into_inner()).into_owned() + "\n"
    }

    /// An element whose children `body` writes.
    pub fn element(
        &mut self,
        tag: &str,
        attributes: &[(&str, &str)],
        body: impl FnOnce(&mut Self),
    ) {
        self.write(Event::Start(BytesStart::new(tag).with_attributes(attributes.iter().copied())));
        body(self);
        self.write(Event::End(BytesEnd::new(tag)));
    }

    /// An element with a `name` attribute.
    pub fn named(&mut self, tag: &str, name: &str, body: impl FnOnce(&mut Self)) {
        self.element(tag, &[("name", name)], body);
    }

    /// Elements without attributes, each inside the one before; `path` joins their tags with `/`.
    pub fn nested(&mut self, path: &str, body: impl FnOnce(&mut Self)) {
        path.split('/').for_each(|tag| self.write(Event::Start(BytesStart::new(tag))));
        body(self);
        path.rsplit('/').for_each(|tag| self.write(Event::End(BytesEnd::new(tag))));
    }

    /// An element that holds text.
    pub fn text(&mut self, tag: &str, value: impl Display) {
        self.text_with(tag, &[], value);
    }

    /// An element that has attributes and holds text.
    pub fn text_with(&mut self, tag: &str, attributes: &[(&str, &str)], value: impl Display) {
        let text = value.to_string();
        self.element(tag, attributes, |xml| xml.write(Event::Text(BytesText::new(&text))));
    }

    /// An element that holds numbers, to ten significant digits.
    pub fn numbers(&mut self, tag: &str, values: &[f64]) {
        let rounded = |value: &f64| format!("{value:.9e}").parse().unwrap_or(*value).to_string();
        self.text(tag, values.iter().map(rounded).collect::<Vec<_>>().join(" "));
    }

    fn write(&mut self, event: Event) {
        self.0.write_event(event).expect("writing into memory cannot fail");
    }
}
