//! A device's live object dictionary.

use crate::{EntrySnapshot, little_endian};
use servobus_esi::{self as esi, Access, DataType, ObjectKind};

/// No string or domain is stored beyond this, whatever the description says.
const MAX_BYTES: usize = 1 << 16;

/// The place of an entry, which stays valid once the dictionary is complete.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Slot(usize);

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub(crate) index: u16,
    pub(crate) kind: ObjectKind,
    pub(crate) about: esi::Entry,
    number: u64,
    /// In use when the entry is text or wider than `number`.
    bytes: Option<Vec<u8>>,
    downloads: u32,
    unchanged_downloads: u32,
}

impl Entry {
    fn new(index: u16, kind: ObjectKind, mut about: esi::Entry) -> Self {
        let default = about.default.take().unwrap_or_default();
        about.choices = Vec::new();
        let is_long = about.bits > 64 || about.data_type == DataType::Text;
        let bytes = is_long.then(Vec::new);
        let mut entry =
            Self { index, kind, about, number: 0, bytes, downloads: 0, unchanged_downloads: 0 };
        entry.set_bytes(&default);
        entry
    }

    pub(crate) fn size(&self) -> usize {
        (self.about.bits.div_ceil(8) as usize).min(MAX_BYTES)
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        self.bytes.clone().unwrap_or_else(|| self.number.to_le_bytes()[..self.size()].to_vec())
    }

    pub(crate) fn set_bytes(&mut self, data: &[u8]) {
        let size = if self.about.data_type == DataType::Text { data.len() } else { self.size() };
        match &mut self.bytes {
            Some(bytes) => {
                *bytes = data.to_vec();
                bytes.resize(size, 0);
            }
            None => self.number = self.extend(little_endian(data)) as u64,
        }
    }

    /// Stores what an SDO has brought, and counts that.
    pub(crate) fn download(&mut self, data: &[u8]) {
        let before = self.to_bytes();
        self.set_bytes(data);
        let is_unchanged = self.to_bytes() == before;
        self.downloads = self.downloads.saturating_add(1);
        self.unchanged_downloads = self.unchanged_downloads.saturating_add(is_unchanged.into());
    }

    /// Refuses downloads above `highest`, and holds no more itself.
    pub(crate) fn limit(&mut self, highest: i64) {
        self.about.max = Some(highest.into());
        self.number = (self.number as i64).min(highest) as u64;
    }

    pub(crate) fn resize(&mut self, bits: u32) {
        let value_bits = bits - u32::from(self.about.data_type == DataType::Signed);
        self.about.bits = bits;
        self.number = (self.number as i64).min((1 << value_bits) - 1) as u64;
    }

    pub(crate) fn snapshot(&self) -> EntrySnapshot {
        EntrySnapshot {
            index: self.index,
            sub_index: self.about.sub_index,
            is_writable: self.about.access != Access::ReadOnly,
            data: self.to_bytes(),
            downloads: self.downloads,
            unchanged_downloads: self.unchanged_downloads,
        }
    }

    /// `raw` cut to the entry's width, with its sign.
    pub(crate) fn extend(&self, raw: u64) -> i64 {
        let unused = 64 - self.about.bits.clamp(1, 64);
        match self.about.data_type {
            DataType::Signed => (raw << unused) as i64 >> unused,
            _ => (raw << unused >> unused) as i64,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Dictionary {
    /// Sorted by index and sub-index.
    entries: Vec<Entry>,
    /// Objects of which an SDO reads this value, and not the one in the process data.
    pub(crate) uploaded_instead: Vec<(u16, i32)>,
    pub(crate) replies: Replies,
}

impl Dictionary {
    pub(crate) fn new<'a>(objects: impl IntoIterator<Item = &'a esi::Object>) -> Self {
        let mut entries: Vec<_> = objects
            .into_iter()
            .flat_map(|object| {
                let live =
                    |entry: &esi::Entry| Entry::new(object.index, object.kind, entry.clone());
                object.entries.iter().map(live)
            })
            .collect();
        entries.sort_by_key(|entry| (entry.index, entry.about.sub_index));
        entries.dedup_by_key(|entry| (entry.index, entry.about.sub_index));
        Self { entries, ..Self::default() }
    }

    fn search(&self, index: u16, sub_index: u8) -> Result<usize, usize> {
        let key = |entry: &Entry| (entry.index, entry.about.sub_index);
        self.entries.binary_search_by_key(&(index, sub_index), key)
    }

    /// Adds an entry that the description leaves out, and returns the entry either way.
    pub(crate) fn ensure(
        &mut self,
        (index, sub_index): (u16, u8),
        (data_type, bits): (DataType, u32),
        access: Access,
    ) -> &mut Entry {
        let at = self.search(index, sub_index).unwrap_or_else(|at| {
            let mut about = esi::Entry::default();
            (about.sub_index, about.data_type, about.bits) = (sub_index, data_type, bits);
            (about.name, about.access) = (format!("Object {index:04X}:{sub_index:02X}"), access);
            let kind = if sub_index == 0 { ObjectKind::Variable } else { ObjectKind::Record };
            self.entries.insert(at, Entry::new(index, kind, about));
            at
        });
        &mut self.entries[at]
    }

    pub(crate) fn find(&self, index: u16, sub_index: u8) -> Option<Slot> {
        self.search(index, sub_index).ok().map(Slot)
    }

    pub(crate) fn object(&self, index: u16) -> &[Entry] {
        let start = self.entries.partition_point(|entry| entry.index < index);
        let end = self.entries.partition_point(|entry| entry.index <= index);
        &self.entries[start..end]
    }

    /// The entries of an object, if one is named, without the count of an array or a record.
    pub(crate) fn values_mut(&mut self, index: Option<u16>) -> impl Iterator<Item = &mut Entry> {
        let is_value = |it: &Entry| it.about.sub_index > 0 || it.kind == ObjectKind::Variable;
        self.entries.iter_mut().filter(move |it| Some(it.index) == index && is_value(it))
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(crate) fn entry(&self, slot: Slot) -> &Entry {
        &self.entries[slot.0]
    }

    pub(crate) fn entry_mut(&mut self, slot: Slot) -> &mut Entry {
        &mut self.entries[slot.0]
    }

    pub(crate) fn get(&self, slot: Option<Slot>) -> Option<i64> {
        slot.map(|slot| self.entry(slot).number as i64)
    }

    pub(crate) fn set(&mut self, slot: Option<Slot>, value: i64) {
        if let Some(slot) = slot {
            let entry = self.entry_mut(slot);
            entry.number = entry.extend(value as u64) as u64;
        }
    }

    pub(crate) fn read(&self, index: u16, sub_index: u8) -> Option<i64> {
        self.get(self.find(index, sub_index))
    }

    /// Stores `value` if the entry exists.
    pub(crate) fn write(&mut self, index: u16, sub_index: u8, value: i64) {
        self.set(self.find(index, sub_index), value);
    }

    /// The entries of an array, up to the count in its sub-index 0.
    pub(crate) fn list(&self, index: u16) -> impl Iterator<Item = i64> {
        let count = self.read(index, 0).unwrap_or(0) as u8;
        (1..=count).filter_map(move |sub_index| self.read(index, sub_index))
    }
}

/// How a device answers for its objects as a whole.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Replies {
    /// In place of the abort codes for an absent object and an absent sub-index.
    pub(crate) for_absent: Option<u32>,
    pub(crate) pads_uploads: bool,
    /// The index whose uploads are aborted.
    pub(crate) unreadable: Option<u16>,
}
