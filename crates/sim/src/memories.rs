use std::collections::BTreeMap;

/// The parameters of a simulated drive that has no object dictionary, by their registers.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Memories {
    /// In RAM.
    pub in_use: BTreeMap<u16, i64>,
    /// In its EEPROM or flash.
    pub stored: BTreeMap<u16, i64>,
}
