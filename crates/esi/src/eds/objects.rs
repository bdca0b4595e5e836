//! From sections to objects.

use super::entry;
use super::ini::{Key, Section, damaged_header};
use crate::error::{Quoted, Result};
use crate::input::Footprint;
use crate::value::Integer;
use crate::{DataType, Entry, Object, ObjectKind};
use std::collections::BTreeMap;

/// CiA 301 keeps the indices up to here for data types.
const LAST_DATA_TYPE: u16 = 0x025F;

/// What a section says of its object, as its name tells.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Main,
    Sub(u8),
    Names,
    Values,
}

type Parts<'a> = BTreeMap<Part, &'a Section<'a>>;

pub(super) fn read(sections: &[Section<'_>]) -> Result<Vec<Object>> {
    let mut indices: BTreeMap<u16, Parts<'_>> = BTreeMap::new();
    for section in sections {
        let Some((index, part)) = classify(section)? else { continue };
        section.check_repeats()?;
        let first = *indices.entry(index).or_default().entry(part).or_insert(section);
        if !std::ptr::eq(first, section) {
            let name = Quoted(section.name);
            section.place.warn(format_args!("section {name} comes again; the first holds"));
        }
    }
    let lists = ["MandatoryObjects", "OptionalObjects", "ManufacturerObjects"];
    let lists = sections.iter().filter(|section| lists.iter().any(|list| section.is(list)));
    for (_, key) in lists.flat_map(numbered_keys) {
        let index = key.number()?;
        if !indices.contains_key(&index) {
            key.place.warn(format_args!(
                "object {index:#06X} is listed but not described; the file may be cut short"
            ));
        }
    }
    indices.iter().map(|(&index, parts)| object(index, parts)).collect()
}

fn classify(section: &Section<'_>) -> Result<Option<(u16, Part)>> {
    let name = section.name.to_ascii_lowercase();
    let is_hex = |text: &str| text.bytes().all(|digit| digit.is_ascii_hexdigit());
    let bare = name.strip_prefix("0x").unwrap_or(&name);
    let (index, rest) = bare.split_at(bare.bytes().take_while(u8::is_ascii_hexdigit).count());
    // CiA 306 writes no leading zeros, so the sections of data types have short names. Any other
    // short name is an index that has lost a digit, or a tool's own section.
    let is_data_type = u16::from_str_radix(index, 16).is_ok_and(|index| index <= LAST_DATA_TYPE)
        && (rest.starts_with("sub") || matches!(section.number("ObjectType"), Ok(Some(5u8 | 6))));
    if index.len() == 4 || is_data_type {
        let sub_index = rest.trim_start().strip_prefix("sub").map(str::trim_start);
        let part = match (rest, sub_index) {
            ("", _) => Some(Part::Main),
            ("name", _) => Some(Part::Names),
            ("value", _) => Some(Part::Values),
            (_, Some(number)) if is_hex(number) => {
                u8::from_str_radix(number, 16).ok().map(Part::Sub)
            }
            _ => None,
        };
        if let (Ok(index), Some(part)) = (u16::from_str_radix(index, 16), part) {
            return Ok(Some((index, part)));
        }
    }
    // Tools add sections of their own, but only an object or a module has these keys.
    let is_module = matches!(name.as_bytes(), [b'm', b'0'..=b'9', ..]);
    if !is_module && ["ParameterName", "AccessType"].iter().any(|key| section.get(key).is_some()) {
        return Err(damaged_header(section.place, &format!("[{}]", section.name)));
    }
    Ok(None)
}

/// The `1=`, `2=` and so on of a list.
fn numbered_keys<'a>(section: &'a Section<'a>) -> impl Iterator<Item = (i128, Key<'a>)> {
    let filled = section.keys.iter().filter(|key| !key.bare().is_empty());
    filled.filter_map(|key| Some((Integer::parse(key.name)?.value, *key)))
}

fn object(index: u16, parts: &Parts<'_>) -> Result<Object> {
    let Some(main) = parts.get(&Part::Main) else {
        let cause = format!("the section [{index:04X}] that this one belongs to is missing");
        return Err(parts.values().next().expect("an index comes with a part").place.error(cause));
    };
    let mut entries = Vec::new();
    for (part, section) in parts {
        if let Part::Sub(sub_index) = *part {
            entries.push(Entry { sub_index, ..entry::read(section)? });
        }
    }
    let compact = main.number("CompactSubObj")?.unwrap_or(0);
    let is_plain = entries.is_empty() && compact == 0;
    let kind = match main.number::<u8>("ObjectType")? {
        Some(8) => ObjectKind::Array,
        Some(6 | 9) => ObjectKind::Record,
        None | Some(0 | 2 | 5 | 7) if is_plain => ObjectKind::Variable,
        None | Some(0 | 2 | 5 | 7) => {
            main.place.warn("a variable that has sub-objects is read as a record");
            ObjectKind::Record
        }
        Some(other) => return Err(main.place.error(format!("ObjectType {other} is unknown"))),
    };
    if kind == ObjectKind::Variable {
        entries = vec![entry::read(main)?];
    } else if compact > 0 && entries.is_empty() {
        entries = expand(main, compact, parts)?;
    } else if let Some(stated) = main.number::<usize>("SubNumber")?
        && stated > entries.len()
    {
        let found = entries.len();
        main.place.warn(format_args!("SubNumber is {stated}, but {found} are described"));
    }
    Ok(Object { index, name: main.text("ParameterName"), kind, entries })
}

/// The entries that `CompactSubObj` stands for.
fn expand(main: &Section<'_>, count: u8, parts: &Parts<'_>) -> Result<Vec<Entry>> {
    let template = entry::read(main)?;
    main.place.spend(template.footprint().saturating_mul(count.into()))?;
    let mut entries = vec![Entry {
        name: "NrOfObjects".to_owned(),
        data_type: DataType::Unsigned,
        bits: 8,
        default: Some(vec![count]),
        ..Entry::default()
    }];
    entries.extend((1..=count).map(|sub_index| Entry {
        sub_index,
        name: format!("{}{sub_index}", template.name),
        ..template.clone()
    }));
    for part in [Part::Names, Part::Values] {
        for (number, key) in parts.get(&part).into_iter().flat_map(|list| numbered_keys(list)) {
            match usize::try_from(number).ok().and_then(|at| entries.get_mut(at)) {
                Some(entry) if part == Part::Names => entry.name = key.text.to_owned(),
                Some(entry) => entry::configure(entry, key),
                None => key.place.warn(format_args!("the object has no sub-index {number}")),
            }
        }
    }
    Ok(entries)
}
