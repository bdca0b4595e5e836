//! The store's file: TOML, with a line for each axis.

use crate::WhyNotHomed;
use servobus_motion::absolute::Entry;
use servobus_profile::toml_file::{Pair, TomlFile, Written};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

const FORMAT: u32 = 1;
/// Room for two thousand axes, and for five hundred in UTF-32.
pub(super) const MOST_BYTES: usize = 1 << 20;
const LONGEST_KEY: usize = 64;
const TABLE: &str = "axes";
const HEADER: &str = "# Where each axis's home is. servobus writes this file. Delete it to have all axes homed anew.";

/// The key of each axis: its name, in letters that survive any encoding and letter case.
pub(super) fn keys<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let key = |name: &str| {
        let plain =
            |it: char| if it.is_ascii_alphanumeric() { it.to_ascii_lowercase() } else { '_' };
        let mut stem: String = name.chars().take(LONGEST_KEY).map(plain).collect();
        if stem.is_empty() {
            stem.push('_');
        }
        let mut key = stem.clone();
        for number in 2.. {
            if taken.insert(key.clone()) {
                break;
            }
            key = format!("{stem}-{number}");
        }
        key
    };
    names.map(key).collect()
}

pub(super) fn emit(entries: &[(String, Entry)]) -> String {
    let mut text = format!("{HEADER}\nformat = {FORMAT}\ncount = {}\n\n[{TABLE}]\n", entries.len());
    for (key, entry) in entries {
        // Writing to a string cannot fail.
        let _ = match entry {
            Ok(reference) => writeln!(text, "{key} = \"{reference}\""),
            Err(reason) => writeln!(text, "{key} = \"{}\"", reason.word()),
        };
    }
    text
}

/// The entries by their keys. Damage within one entry spoils only that one.
pub(super) fn parse(bytes: &[u8]) -> Result<BTreeMap<String, Entry>, WhyNotHomed> {
    if bytes.len() > MOST_BYTES {
        return Err(WhyNotHomed::Damaged);
    }
    let pairs = TomlFile::decode(bytes).pairs().map_err(|_| WhyNotHomed::Damaged)?;
    let number = |key: &str| match pairs.iter().find(|pair| pair.key == key) {
        Some(Pair { value: Written::One(text), .. }) => text.parse::<u32>().ok(),
        _ => None,
    };
    match number("format") {
        Some(FORMAT) => {}
        Some(format) if format > FORMAT => return Err(WhyNotHomed::NewerFormat),
        _ => return Err(WhyNotHomed::Damaged),
    }
    let entry = |Pair { key, value, .. }: &Pair| {
        let entry = match value {
            Written::One(text) => WhyNotHomed::of_word(text).map_or_else(|| text.parse(), Err),
            _ => Err(WhyNotHomed::Damaged),
        };
        Some((key.strip_prefix(TABLE)?.strip_prefix('.')?.to_owned(), entry))
    };
    let entries: BTreeMap<_, _> = pairs.iter().filter_map(entry).collect();
    // A file that was cut at the end of a line is still TOML.
    match number("count").is_some_and(|count| count as usize == entries.len()) {
        true => Ok(entries),
        false => Err(WhyNotHomed::Damaged),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_names_give_keys_that_differ_and_come_back() {
        let keys = keys(["x", "X", "x-2", "", "軸 \"1\"\n", "x"].into_iter());
        assert_eq!(keys, ["x", "x-2", "x_2", "_", "___1__", "x-3"]);
        let entries: Vec<_> =
            keys.into_iter().map(|key| (key, Err(WhyNotHomed::Overflow))).collect();
        assert_eq!(parse(emit(&entries).as_bytes()), Ok(entries.into_iter().collect()));
    }
}
