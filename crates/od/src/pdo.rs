use crate::Address;

/// One value in a PDO.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PdoEntry {
    /// The mapped object. An index below 0x1000 is padding.
    pub address: Address,
    /// Its width in the PDO.
    pub bits: u16,
}

impl PdoEntry {
    /// `bits` of the object at `address`.
    pub const fn new(address: Address, bits: u16) -> Self {
        Self { address, bits }
    }

    /// Decodes a sub-index of a mapping object.
    pub const fn from_mapping(value: u32) -> Self {
        Self::new(Address::new((value >> 16) as u16, (value >> 8) as u8), value as u16 & 0xFF)
    }

    /// The value for a sub-index of a mapping object, which has eight bits for the width.
    pub const fn to_mapping(self) -> u32 {
        let Address { index, sub_index } = self.address;
        (index as u32) << 16 | (sub_index as u32) << 8 | (self.bits & 0xFF) as u32
    }
}

/// How much an object is needed in the process data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Start-up fails without it.
    Required,
    /// As `Required`, except on a bus that can read an input by SDO again and again.
    MappedOrPolled,
    /// It is left out if the device lacks it or has no room.
    Optional,
}

/// An object that should travel in every cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wanted {
    /// The object and its width.
    pub entry: PdoEntry,
    /// How much.
    pub need: Need,
}

impl Wanted {
    /// One that start-up fails without.
    pub fn required(entry: PdoEntry) -> Self {
        Self { entry, need: Need::Required }
    }

    /// Whether the image must have it, one way or another.
    pub fn is_required(self) -> bool {
        self.need != Need::Optional
    }
}

/// A process data object with its default contents.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pdo {
    index: u16,
    name: &'static str,
    entries: &'static [PdoEntry],
    sync_manager: Option<u8>,
    fixed: bool,
    mandatory: bool,
    excludes: &'static [u16],
}

impl Pdo {
    /// The PDO whose mapping object is at `index`. It is unassigned and can be changed.
    pub const fn new(index: u16, name: &'static str, entries: &'static [PdoEntry]) -> Self {
        Self {
            index,
            name,
            entries,
            sync_manager: None,
            fixed: false,
            mandatory: false,
            excludes: &[],
        }
    }

    /// Assigns it to a sync manager by default.
    pub const fn with_sync_manager(mut self, number: u8) -> Self {
        self.sync_manager = Some(number);
        self
    }

    /// Records that its entries cannot be changed.
    pub const fn fixed(mut self) -> Self {
        self.fixed = true;
        self
    }

    /// Records that it must stay assigned.
    pub const fn mandatory(mut self) -> Self {
        self.mandatory = true;
        self
    }

    /// Records the PDOs that cannot be assigned together with it.
    pub const fn with_excludes(mut self, indices: &'static [u16]) -> Self {
        self.excludes = indices;
        self
    }

    /// The index of its mapping object, such as 0x1600.
    pub const fn index(&self) -> u16 {
        self.index
    }

    /// Its name in the description.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Its contents, in order.
    pub const fn entries(&self) -> &'static [PdoEntry] {
        self.entries
    }

    /// The sync manager to which it is assigned by default.
    pub const fn sync_manager(&self) -> Option<u8> {
        self.sync_manager
    }

    /// Whether its entries cannot be changed.
    pub const fn is_fixed(&self) -> bool {
        self.fixed
    }

    /// Whether it must stay assigned.
    pub const fn is_mandatory(&self) -> bool {
        self.mandatory
    }

    /// The PDOs that cannot be assigned together with it.
    pub const fn excludes(&self) -> &'static [u16] {
        self.excludes
    }

    /// Its width, padding included.
    pub fn bits(&self) -> usize {
        self.entries.iter().map(|entry| usize::from(entry.bits)).sum()
    }

    /// The number of bits before the object at `address`, if it holds that object.
    pub fn bit_offset(&self, address: Address) -> Option<usize> {
        let position = self.entries.iter().position(|entry| entry.address == address)?;
        Some(self.entries[..position].iter().map(|entry| usize::from(entry.bits)).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mapping_is_index_sub_index_and_width() {
        let entry = PdoEntry::new(Address::new(0x60C1, 1), 32);
        assert_eq!(entry.to_mapping(), 0x60C1_0120);
        assert_eq!(PdoEntry::from_mapping(0x60C1_0120), entry);
    }
}
