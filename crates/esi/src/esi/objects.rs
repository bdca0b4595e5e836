//! The `Objects` of a dictionary.

use super::shift::Shift;
use super::types::{self, Flags, Layout, Types};
use super::values;
use super::xml::Element;
use crate::error::{Quoted, Result};
use crate::{Entry, Object, ObjectKind};
use std::collections::HashSet;

pub(super) fn read(dictionary: Element<'_>, shift: Shift) -> Result<Vec<Object>> {
    let mut types = Types::of(dictionary);
    let mut objects = Vec::new();
    let mut seen = HashSet::new();
    for element in dictionary.items("Objects", "Object") {
        let index = shift.index(element.required("Index")?)?;
        if !seen.insert(index) {
            element.place().warn(format_args!("object {index:#06X} comes again; the first holds"));
            continue;
        }
        let layout = types.get(element.required("Type")?)?;
        let name = element.english("Name");
        let entries = match layout.kind {
            ObjectKind::Variable => vec![variable(element, &layout, &name)?],
            _ => members(element, &layout)?,
        };
        objects.push(Object { index, name, kind: layout.kind, entries });
    }
    Ok(objects)
}

fn variable(object: Element<'_>, layout: &Layout, name: &str) -> Result<Entry> {
    let mut entry = Entry { name: name.to_owned(), ..types::sized(&layout.whole, object)? };
    Flags::default().apply(Flags::of(object), &mut entry);
    if let Some(info) = object.child("Info") {
        values::apply(info, &mut entry);
    }
    Ok(entry)
}

fn members(object: Element<'_>, layout: &Layout) -> Result<Vec<Entry>> {
    let flags = Flags::of(object);
    let mut entries = Vec::with_capacity(layout.members.len());
    for member in &layout.members {
        let mut entry = types::copy(&member.entry, object.place())?;
        member.flags.apply(flags, &mut entry);
        entries.push(entry);
    }
    let items: Vec<_> = object.items("Info", "SubItem").collect();
    let names: Vec<_> = items.iter().map(|item| item.english("Name")).collect();
    for ((item, name), at) in items.iter().zip(&names).zip(pair(&names, layout)) {
        let Some(at) = at else {
            let name = Quoted(name);
            item.place().warn(format_args!("{name} is not in the object's type, and is ignored"));
            continue;
        };
        if layout.members[at].is_element && !name.is_empty() {
            entries[at].name.clone_from(name);
        }
        if let Some(info) = item.child("Info") {
            values::apply(info, &mut entries[at]);
        }
    }
    Ok(entries)
}

/// The member that each of an object's sub-items is about.
///
/// Sub-items carry no sub-index, and a file may skip some or misspell their names. So names
/// decide first, and the position decides where it leaves no doubt.
fn pair(names: &[String], layout: &Layout) -> Vec<Option<usize>> {
    let members = &layout.members;
    let mut free = vec![true; members.len()];
    let mut pairs = Vec::with_capacity(names.len());
    let mut next = 0;
    for name in names {
        // Onward from the last match, since names such as "reserved" repeat.
        let mut order = (next..members.len()).chain(0..next).filter(|&at| free[at]);
        let numbered = numbered(name);
        let found = order.clone().find(|&at| members[at].entry.name.eq_ignore_ascii_case(name));
        let found =
            found.or_else(|| order.find(|&at| Some(members[at].entry.sub_index) == numbered));
        if let Some(at) = found {
            (free[at], next) = (false, at + 1);
        }
        pairs.push(found);
    }
    let mut start = 0;
    while start < pairs.len() {
        let run = pairs[start..].iter().take_while(|pair| pair.is_none()).count();
        let from = start.checked_sub(1).and_then(|before| pairs[before]).map_or(0, |at| at + 1);
        let room = free[from..].iter().take_while(|&&free| free).count();
        // A list that stops early is common. One that skips, between two matches, is ambiguous.
        let is_tail = start + run == pairs.len() && from + room == members.len();
        if run == room || is_tail {
            for step in 0..run.min(room) {
                (pairs[start + step], free[from + step]) = (Some(from + step), false);
            }
        }
        start += run + 1;
    }
    pairs
}

/// The 7 of "SubIndex 007".
fn numbered(name: &str) -> Option<u8> {
    let (word, number) = name.split_at_checked(8)?;
    word.eq_ignore_ascii_case("SubIndex").then(|| number.trim().parse().ok())?
}
