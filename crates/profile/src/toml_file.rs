//! A TOML file as people and their editors save it: in any encoding, letter case and line ending.

use crate::Error;
use crate::words::quoted;
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use std::fmt::Display;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const LONGEST_KEY: usize = 256;

/// The text of a file. Keys and values come out in lower case.
#[derive(Debug)]
pub struct TomlFile {
    text: String,
    line_ends: Vec<usize>,
}

/// A key with its value.
#[derive(Debug)]
pub struct Pair {
    /// With the tables that it is in, each before a dot.
    pub key: String,
    /// Its value.
    pub value: Written,
    /// From 1.
    pub line: usize,
}

/// A value as it is written, less its quotation marks.
#[derive(Debug)]
pub enum Written {
    /// A string, a number or the like.
    One(String),
    /// An array.
    List(Vec<String>),
    /// The header of a table with nothing in it.
    EmptyTable,
}

impl TomlFile {
    /// Takes UTF-8, UTF-16, UTF-32 or a code page. Only comments and names may hold more than ASCII, so
    /// which code page does not matter.
    pub fn decode(bytes: &[u8]) -> Self {
        let wide = servobus_esi::text_of_utf32(bytes);
        let bytes = wide.as_ref().map_or(bytes, |text| text.as_bytes());
        let unmarked = match bytes {
            [1..=127, 0, ..] => UTF_16LE,
            [0, 1..=127, ..] => UTF_16BE,
            _ => UTF_8,
        };
        let (mut text, encoding, is_damaged) = unmarked.decode(bytes);
        if is_damaged && encoding == UTF_8 {
            // In Big5 and Shift_JIS a backslash can be the second half of a character.
            let mut bytes = bytes.to_vec();
            bytes.dedup_by(|byte, before| *byte == b'\\' && !before.is_ascii());
            text = UTF_8.decode(&bytes).0.into_owned().into();
        }
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
        let plain = |letter| match letter {
            '\r' => '\n',
            '\u{A0}' | '\u{202F}' | '\u{3000}' | '\u{FEFF}' => ' ',
            '“' | '”' => '"',
            '‘' | '’' => '\'',
            '−' => '-',
            other => other,
        };
        let text: String = text.trim_end_matches(['\0', '\x1A']).chars().map(plain).collect();
        Self { line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect(), text }
    }

    /// Every value with its whole path, in the order of the lines. So `P1.044` reads the same with
    /// and without quotation marks.
    pub fn pairs(&self) -> Result<Vec<Pair>, Error> {
        let lower_case = self.text.to_ascii_lowercase();
        let table = DeTable::parse(&lower_case).map_err(|error| {
            self.refuse(self.line(error.span().map_or(0, |span| span.start)), error.message())
        })?;
        let mut pairs = Vec::new();
        self.flatten("", table.get_ref(), &mut pairs)?;
        pairs.sort_by_key(|pair| pair.line);
        Ok(pairs)
    }

    /// An error that names a line and shows it.
    pub fn refuse(&self, line: usize, cause: impl Display) -> Error {
        let text = self.text.lines().nth(line - 1).unwrap_or_default().trim();
        Error::new(Some(line), format_args!("line {line}, {}: {cause}", quoted(text)))
    }

    fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    fn flatten(&self, path: &str, table: &DeTable<'_>, all: &mut Vec<Pair>) -> Result<(), Error> {
        for (key, value) in table {
            let line = self.line(key.span().start);
            let key = format!("{path}{}", key.get_ref().trim());
            let value = match value.get_ref() {
                _ if key.len() > LONGEST_KEY => {
                    return Err(self.refuse(line, "the key is too long"));
                }
                DeValue::Table(inner) if inner.is_empty() => Written::EmptyTable,
                DeValue::Table(inner) => {
                    self.flatten(&format!("{key}."), inner, all)?;
                    continue;
                }
                DeValue::Array(items) => {
                    Written::List(items.iter().map(|it| self.text(it)).collect())
                }
                _ => Written::One(self.text(value)),
            };
            all.push(Pair { key, value, line });
        }
        Ok(())
    }

    fn text(&self, value: &Spanned<DeValue<'_>>) -> String {
        match value.get_ref() {
            DeValue::String(text) => text.to_string(),
            _ => self.text.get(value.span()).unwrap_or_default().into(),
        }
    }
}
