//! From what a person calls a value to its entry.

use super::sources::{Entries, standard};
use super::value::parse_integer;
use super::{Dictionary, Entry, quoted};
use crate::{At, Error};
use servobus_od::Address;

/// The similarity, from 0 to 1, from which a name is suggested.
const NEAR: f64 = 0.6;
const MOST_SUGGESTIONS: usize = 4;
const LONGEST_NAME: usize = 256;

/// Reads `0x6041`, `6041h` or `0x1018:2`. A sub-index of two digits is hexadecimal, as printed.
fn parse_address(text: &str) -> Option<Address> {
    let (index, sub_index) = text.split_once([':', '.']).unwrap_or((text, "0"));
    let index = match parse_integer(index)? {
        (index, false) => index.try_into().ok()?,
        (_, true) => u16::from_str_radix(index, 16).ok().filter(|_| index.len() == 4)?,
    };
    let sub_index = match parse_integer(sub_index) {
        Some((number, false)) => number.try_into().ok()?,
        _ => u8::from_str_radix(sub_index, 16).ok()?,
    };
    Some(Address::new(index, sub_index))
}

/// Without case, spaces or punctuation.
fn folded(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Its whole name, and for part of a record also that part's.
fn spellings(entry: &Entry) -> impl Iterator<Item = String> {
    let part = entry.name().and_then(|name| name.split_once(": ")).map(|(_, part)| part);
    entry.name().into_iter().chain(part).map(folded)
}

fn listed<'a>(entries: impl Iterator<Item = &'a Entry>) -> String {
    entries.take(MOST_SUGGESTIONS).map(Entry::to_string).collect::<Vec<_>>().join(", ")
}

fn by_name(entries: &Entries, name: &str, at: At) -> Result<Option<Entry>, Error> {
    let wanted = folded(name);
    let is_it = |entry: &&Entry| spellings(entry).any(|it| it == wanted && !it.is_empty());
    let mut found: Vec<_> = entries.values().filter(is_it).collect();
    // Each axis of a drive repeats the same names.
    let on_axis = |entry: &&Entry| {
        at.shift(Address::new(entry.first_axis_index(), 0)).index == entry.address.index
    };
    if found.len() > 1 && found.iter().any(on_axis) {
        found.retain(on_axis);
    }
    match found[..] {
        [] => Ok(None),
        [entry] => Ok(Some(entry.clone())),
        _ => Err(Error::usage(format_args!(
            "{} names {} entries; give the index or parameter, such as {}",
            quoted(name),
            found.len(),
            listed(found.iter().copied())
        ))),
    }
}

fn suggestions(entries: &Entries, name: &str) -> String {
    let wanted = folded(name);
    let similarity = |entry: &Entry| {
        let names = spellings(entry).chain(entry.parameter().map(|_| folded(&entry.key())));
        let scores = names.map(|name| {
            let score = strsim::normalized_damerau_levenshtein(&name, &wanted);
            if wanted.len() > 3 && name.contains(&wanted) {
                NEAR + (1.0 - NEAR) * score
            } else {
                score
            }
        });
        scores.fold(0.0, f64::max)
    };
    let mut scored: Vec<_> = entries.values().map(|entry| (similarity(entry), entry)).collect();
    scored.sort_by(|one, other| other.0.total_cmp(&one.0));
    let least = scored.first().map_or(NEAR, |best| (best.0 - 0.15).max(NEAR));
    listed(scored.into_iter().take_while(|it| it.0 >= least).map(|it| it.1))
}

impl Dictionary<'_> {
    pub(crate) fn find(&mut self, name: &str) -> Result<Entry, Error> {
        let (at, name) = (self.at, name.trim());
        if name.len() > LONGEST_NAME {
            return Err(Error::usage(format_args!("{} is too long for a name", quoted(name))));
        }
        let mut entries = self.described_entries()?;
        let own = self.bus.named_value(at, name).map(Entry::of_named_value);
        if let Some(entry) = self.by_key(&entries, name).map(|keyed| own.or(keyed))? {
            return Ok(entry);
        }
        if let Some(entry) = by_name(&entries, name, at)? {
            return Ok(entry);
        }
        if self.device.has_dictionary {
            self.add_live_entries(&mut entries, &mut |_, _| {})?;
            if let Some(entry) = by_name(&entries, name, at)? {
                return Ok(entry);
            }
            // A vendor may have its own word for a standard object.
            let standard = standard(self.is_drive()?);
            if let Some(mut entry) = by_name(&standard, name, at)? {
                entry.address = at.shift(entry.address);
                return Ok(entries.remove(&entry.address).unwrap_or(entry));
            }
            if entries.is_empty() {
                entries = standard;
            }
        }
        let advice = match suggestions(&entries, name) {
            near if near.is_empty() => {
                "give an index such as 0x6041, or a name from its dictionary".into()
            }
            near => format!("did you mean {near}?"),
        };
        let device = &self.device;
        Err(Error::usage(format_args!(
            "device {device} has nothing called {}; {advice}",
            quoted(name)
        )))
    }

    /// The entry for a parameter or an index, or nothing if `key` is neither.
    pub(crate) fn by_key(&mut self, entries: &Entries, key: &str) -> Result<Option<Entry>, Error> {
        let at = self.at;
        if let Some(parameter) = self.device.model.and_then(|model| model.parameter(key)) {
            let is_it =
                |entry: &&Entry| entry.parameter().is_some_and(|it| std::ptr::eq(it, parameter));
            let found = entries.values().find(is_it);
            let unreachable = || {
                let id = parameter.id();
                Error::usage(format_args!("{id} has no address on this bus; use the drive's panel"))
            };
            return found.cloned().ok_or_else(unreachable).map(Some);
        }
        let Some(address) = parse_address(key) else { return Ok(None) };
        if let Some(entry) = entries.get(&at.shift(address)) {
            return Ok(Some(entry.clone()));
        }
        if !self.device.has_dictionary {
            return Ok(Some(Entry { is_register: true, ..Entry::unknown(address) }));
        }
        let shifted = at.shift(address);
        let found = match self.live_object(shifted.index)? {
            Some(mut object) => object.remove(&shifted),
            None => standard(self.is_drive()?).remove(&address),
        };
        Ok(Some(Entry { address: shifted, ..found.unwrap_or(Entry::unknown(shifted)) }))
    }
}
