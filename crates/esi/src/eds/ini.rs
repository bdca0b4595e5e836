//! The sections and keys of an EDS.

use crate::error::{Quoted, Result};
use crate::input::{Place, Source};
use crate::value::{Integer, why_no_number};
use std::collections::HashMap;
use std::collections::hash_map::Entry;

pub(super) struct Section<'a> {
    pub(super) name: &'a str,
    pub(super) place: Place<'a>,
    pub(super) keys: Vec<Key<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    pub(super) name: &'a str,
    pub(super) text: &'a str,
    pub(super) place: Place<'a>,
}

pub(super) fn parse(source: &Source) -> Result<Vec<Section<'_>>> {
    let mut sections: Vec<Section<'_>> = Vec::new();
    let mut offset = 0;
    for line in source.text().split('\n') {
        let place = source.at(offset);
        offset += line.len() + 1;
        let line = line.trim();
        if line.is_empty() || line.starts_with([';', '#']) || line.starts_with("//") {
            continue;
        }
        if let Some(header) = line.strip_prefix('[') {
            let name = uncommented(header).strip_suffix(']').map(str::trim);
            let name = name.filter(|name| !name.is_empty() && !name.contains(['[', ']']));
            let name = name.ok_or_else(|| damaged_header(place, line))?;
            place.spend(size_of::<Section<'_>>())?;
            sections.push(Section { name, place, keys: Vec::new() });
            continue;
        }
        match (sections.last_mut(), line.split_once('=')) {
            (Some(section), Some((name, text))) => {
                place.spend(size_of::<Key<'_>>())?;
                section.keys.push(Key { name: name.trim(), text: unquoted(text.trim()), place });
            }
            (Some(section), None) if section.is("Comments") && !line.ends_with(']') => {}
            (Some(_), None) => {
                let line = Quoted(line);
                return Err(place.error(format!("{line} is neither a [section] nor a key=value")));
            }
            (None, _) => {
                let cause = "this is neither an ESI, which starts with an XML element, nor an \
                             EDS, which starts with a [section]";
                return Err(place.error(cause));
            }
        }
    }
    Ok(sections)
}

pub(super) fn damaged_header(place: Place<'_>, header: &str) -> crate::Error {
    place.error(format!("the section header {} is damaged", Quoted(header)))
}

fn uncommented(text: &str) -> &str {
    let is_comment = |&at: &usize| matches!(text.as_bytes()[at..], [b';', ..] | [b' ', b'#', ..]);
    text[..(0..text.len()).find(is_comment).unwrap_or(text.len())].trim()
}

/// Windows' own reader of such files drops the quotes around a value.
fn unquoted(text: &str) -> &str {
    let inner = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).unwrap_or(text)
}

impl<'a> Section<'a> {
    pub(super) fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// An empty value counts as none.
    pub(super) fn get(&self, name: &str) -> Option<Key<'a>> {
        let named = self.keys.iter().filter(|key| key.name.eq_ignore_ascii_case(name));
        named.copied().find(|key| !key.bare().is_empty())
    }

    pub(super) fn text(&self, name: &str) -> String {
        self.get(name).map(|key| key.text.to_owned()).unwrap_or_default()
    }

    pub(super) fn number<T: TryFrom<i128>>(&self, name: &str) -> Result<Option<T>> {
        self.get(name).map(Key::number).transpose()
    }

    /// Reports keys that have two values.
    pub(super) fn check_repeats(&self) -> Result<()> {
        // Nearly every section is short and has none, and a map would dominate the reading time.
        let is_new = |(at, key): (usize, &Key<'_>)| {
            !self.keys[..at].iter().any(|earlier| earlier.name.eq_ignore_ascii_case(key.name))
        };
        if self.keys.len() <= 16 && self.keys.iter().enumerate().all(is_new) {
            return Ok(());
        }
        let mut seen = HashMap::new();
        for key in self.keys.iter().filter(|key| !key.bare().is_empty()) {
            match seen.entry(key.name.to_ascii_lowercase()) {
                Entry::Vacant(new) => drop(new.insert(key.text)),
                Entry::Occupied(first) if *first.get() == key.text => {}
                Entry::Occupied(first) if first.key() == "parametername" => {
                    let cause = "a second ParameterName: the section header before it is missing";
                    return Err(key.place.error(cause));
                }
                Entry::Occupied(_) => {
                    let name = Quoted(key.name);
                    key.place.warn(format_args!("{name} has a second value; the first holds"));
                }
            }
        }
        Ok(())
    }
}

impl<'a> Key<'a> {
    /// The value without a comment after it. Only a name or a string may hold a semicolon.
    pub(super) fn bare(self) -> &'a str {
        unquoted(uncommented(self.text))
    }

    pub(super) fn number<T: TryFrom<i128>>(self) -> Result<T> {
        let fault =
            |fault: &str| self.place.error(format!("{}={} {fault}", self.name, Quoted(self.text)));
        let number =
            self.integer(self.bare()).ok_or_else(|| fault(&why_no_number(self.bare(), "0x")))?;
        T::try_from(number.value).map_err(|_| fault("is out of range"))
    }

    /// Reads `text`, a part of the value. In CiA 306 a leading zero means octal.
    pub(super) fn integer(self, text: &str) -> Option<Integer> {
        let mut number = Integer::parse(text)?;
        let is_octal = !number.hexadecimal && text.trim_start_matches(['-', '+']).starts_with('0');
        if is_octal && number.value.abs() > 7 {
            number.value = i128::from_str_radix(text, 8).unwrap_or(number.value);
            let (text, value) = (Quoted(text), number.value);
            self.place.warn(format_args!("{text} has the leading zero of octal; read as {value}"));
        }
        Some(number)
    }
}
