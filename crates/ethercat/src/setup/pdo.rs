//! A PDO as the master takes it to be, from its description and from the device's own list.

use super::list::List;
use servobus_esi as esi;
use servobus_od::{Address, PdoEntry};

#[derive(Debug, Clone, Default)]
pub(super) struct Pdo {
    pub(super) index: u16,
    pub(super) entries: Vec<PdoEntry>,
    pub(super) excludes: Vec<u16>,
    pub(super) is_assigned: bool,
    pub(super) is_mandatory: bool,
    pub(super) is_fixed: bool,
}

pub(super) fn is_padding(entry: &PdoEntry) -> bool {
    entry.address.index < 0x1000
}

pub(super) fn total_bits<'a>(entries: impl IntoIterator<Item = &'a PdoEntry>) -> usize {
    entries.into_iter().map(|entry| usize::from(entry.bits)).sum()
}

pub(super) fn listed_entries(list: &List) -> Vec<PdoEntry> {
    list.items().iter().map(|&item| PdoEntry::from_mapping(item)).collect()
}

/// The values of a word or more that start inside a byte, each with its first bit.
pub(super) fn misaligned(entries: &[PdoEntry]) -> impl Iterator<Item = (Address, usize)> {
    let starts = entries.iter().scan(0, |next, entry| {
        Some((entry, std::mem::replace(next, *next + usize::from(entry.bits))))
    });
    starts
        .filter(|(entry, bit)| !is_padding(entry) && entry.bits >= 16 && bit % 8 != 0)
        .map(|(entry, bit)| (entry.address, bit))
}

impl Pdo {
    pub(super) fn described(pdo: &esi::Pdo) -> Self {
        let entry =
            |it: &esi::PdoEntry| PdoEntry::new(Address::new(it.index, it.sub_index), it.bits);
        Self {
            index: pdo.index,
            entries: pdo.entries.iter().map(entry).collect(),
            excludes: pdo.excludes.clone(),
            is_assigned: false,
            is_mandatory: pdo.mandatory,
            is_fixed: pdo.fixed,
        }
    }

    pub(super) fn holds(&self, address: Address) -> bool {
        self.entries.iter().any(|entry| entry.address == address)
    }

    pub(super) fn list(&self) -> List {
        List::new(self.index, self.entries.iter().map(|entry| entry.to_mapping()))
    }

    /// Whether `entries` are the same objects in the same order, whatever the padding.
    pub(super) fn has_objects(&self, entries: &[PdoEntry]) -> bool {
        let is_object = |entry: &&PdoEntry| !is_padding(entry);
        self.entries.iter().filter(is_object).eq(entries.iter().filter(is_object))
    }

    /// This described PDO with what the device lists for it.
    ///
    /// Some firmware leaves out of the list the padding that it sends (SOEM 863). The description
    /// then holds where the list is implausible, or the PDO is fixed and `trusts_file` is set.
    pub(super) fn with_listed(self, listed: Vec<PdoEntry>, trusts_file: bool) -> Self {
        let lacks_padding =
            self.has_objects(&listed) && total_bits(&listed) < total_bits(&self.entries);
        let is_implausible = misaligned(&listed).next().is_some();
        if lacks_padding && (is_implausible || (self.is_fixed && trusts_file)) {
            self
        } else {
            Self { entries: listed, ..self }
        }
    }
}
