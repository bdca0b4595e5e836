//! XML elements that know their place in a file.

use super::guard;
use crate::Error;
use crate::error::{Quoted, Result};
use crate::input::{Place, Source};
use crate::value::{Integer, hex_bytes, why_no_number};
use roxmltree::{Document, Node, ParsingOptions};
use std::borrow::Cow;

const MAX_NODES: u32 = 24_000_000;

pub(super) struct Xml<'a> {
    document: Document<'a>,
    source: &'a Source,
    /// The white space before the declaration, which XML forbids and people leave.
    skipped: usize,
}

impl<'a> Xml<'a> {
    pub(super) fn parse(source: &'a Source) -> Result<Self> {
        guard::check(source)?;
        let text = source.text().trim_start();
        let skipped = source.text().len() - text.len();
        let options = ParsingOptions { nodes_limit: MAX_NODES, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text, options).map_err(|error| {
            use roxmltree::Error::{NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
            let end = source.at(source.text().len());
            match error {
                NodesLimitReached => end.error(format!("more than {MAX_NODES} XML nodes")),
                UnclosedRootNode | UnexpectedEndOfStream => {
                    end.error("the file ends inside an element: it is cut short")
                }
                _ => {
                    let line = source.at(skipped).line() - 1 + error.pos().row as usize;
                    Error::new(source.file(), Some(line), format!("damaged XML: {error}"))
                }
            }
        })?;
        Ok(Self { document, source, skipped })
    }

    pub(super) fn root(&'a self) -> Element<'a> {
        Element { node: self.document.root_element(), xml: self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    xml: &'a Xml<'a>,
}

impl<'a> Element<'a> {
    pub(super) fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(super) fn source(self) -> &'a Source {
        self.xml.source
    }

    pub(super) fn place(self) -> Place<'a> {
        self.xml.source.at(self.xml.skipped + self.node.range().start)
    }

    /// The length of its text, markup and children included.
    pub(super) fn size(self) -> usize {
        self.node.range().len()
    }

    pub(super) fn children(self, tag: &'static str) -> impl Iterator<Item = Self> {
        let children = self.node.children().map(move |node| Self { node, ..self });
        children.filter(move |child| child.tag().eq_ignore_ascii_case(tag))
    }

    /// The `tag` children of its `list` children.
    pub(super) fn items(self, list: &'static str, tag: &'static str) -> impl Iterator<Item = Self> {
        self.children(list).flat_map(move |list| list.children(tag))
    }

    pub(super) fn child(self, tag: &'static str) -> Option<Self> {
        self.children(tag).next()
    }

    /// Vendors write an empty element for a value that they do not have.
    pub(super) fn filled(self, tag: &'static str) -> Option<Self> {
        self.child(tag).filter(|child| !child.text().is_empty())
    }

    pub(super) fn required(self, tag: &'static str) -> Result<Self> {
        self.child(tag)
            .ok_or_else(|| self.place().error(format!("<{}> has no <{tag}>", self.tag())))
    }

    /// Its own text, trimmed. A comment can split it.
    pub(super) fn text(self) -> Cow<'a, str> {
        let mut parts = self.node.children().filter(Node::is_text).filter_map(|node| node.text());
        match (parts.next().unwrap_or_default(), parts.next()) {
            (only, None) => only.trim().into(),
            (first, Some(second)) => {
                let whole: String = [first, second].into_iter().chain(parts).collect();
                whole.trim().to_owned().into()
            }
        }
    }

    /// The text of a child, or none.
    pub(super) fn text_of(self, tag: &'static str) -> Cow<'a, str> {
        self.child(tag).map(Self::text).unwrap_or_default()
    }

    /// Of the `tag` children in several languages: English, or the unmarked one, or the first.
    pub(super) fn english(self, tag: &'static str) -> String {
        let rank = |child: &Self| match child.attribute("LcId").and_then(Integer::parse) {
            Some(locale) if locale.value & 0x3FF == 9 => 0,
            None => 1,
            Some(_) => 2,
        };
        let filled = self.children(tag).filter(|child| !child.text().is_empty());
        filled.min_by_key(rank).map(|child| child.text().into_owned()).unwrap_or_default()
    }

    pub(super) fn attribute(self, name: &str) -> Option<&'a str> {
        let found = self.node.attributes().find(|found| found.name().eq_ignore_ascii_case(name));
        found.map(|found| found.value().trim()).filter(|value| !value.is_empty())
    }

    /// A boolean attribute, false if it is absent. Of a number, the lowest bit counts: vendors
    /// write the EEPROM's whole byte of flags, such as a sync manager's.
    pub(super) fn flag(self, name: &str) -> Result<bool> {
        match self.attribute(name).map(str::to_ascii_lowercase).as_deref() {
            None | Some("false") => Ok(false),
            Some("true") => Ok(true),
            Some(other) => {
                Integer::parse(other).map(|flags| flags.value & 1 == 1).ok_or_else(|| {
                    self.place().error(format!("{name} is {}, not true or false", Quoted(other)))
                })
            }
        }
    }

    pub(super) fn number<T: TryFrom<i128>>(self) -> Result<T> {
        self.convert(self.tag(), &self.text())
    }

    pub(super) fn number_of<T: TryFrom<i128>>(self, tag: &'static str) -> Result<Option<T>> {
        self.filled(tag).map(Self::number).transpose()
    }

    pub(super) fn number_in<T: TryFrom<i128>>(self, attribute: &str) -> Result<Option<T>> {
        self.attribute(attribute).map(|text| self.convert(attribute, text)).transpose()
    }

    /// An attribute of 32 bits, which the schema lets a decimal number give as negative.
    pub(super) fn code_in(self, attribute: &str) -> Result<Option<u32>> {
        match self.number_in::<i32>(attribute) {
            Ok(code) => Ok(code.map(i32::cast_unsigned)),
            Err(_) => self.number_in(attribute),
        }
    }

    pub(super) fn bytes(self) -> Result<Vec<u8>> {
        let text = self.text();
        hex_bytes(&text).ok_or_else(|| {
            let (tag, text) = (self.tag(), Quoted(&text));
            self.place().error(format!("{tag} is {text}, not pairs of hexadecimal digits"))
        })
    }

    fn convert<T: TryFrom<i128>>(self, what: &str, mut text: &str) -> Result<T> {
        if text.starts_with("#x0x") {
            self.place().warn(format_args!("{what} {} has two prefixes", Quoted(text)));
            text = &text[2..];
        }
        let fault = |fault: &str| self.place().error(format!("{what} {} {fault}", Quoted(text)));
        let number = Integer::parse(text).ok_or_else(|| fault(&why_no_number(text, "#x")))?;
        T::try_from(number.value).map_err(|_| fault("is out of range"))
    }
}
