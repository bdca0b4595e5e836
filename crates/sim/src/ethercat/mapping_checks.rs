//! The checks of a PDO mapping while it is being written.

use crate::Device;
use crate::dictionary::Dictionary;
use crate::sdo::{self, Abort};
use servobus_esi::{self as esi};

pub(super) fn described_entries(spec: &Device, index: u16) -> impl Iterator<Item = &esi::PdoEntry> {
    let pdos = spec.description.rx_pdos.iter().chain(&spec.description.tx_pdos);
    pdos.filter(move |pdo| pdo.index == index).flat_map(|pdo| &pdo.entries)
}

/// Checks one entry of the mapping object at `pdo`.
pub(super) fn check_entry(
    spec: &Device,
    dictionary: &Dictionary,
    pdo: u16,
    mut mapping: i64,
) -> Result<(), Abort> {
    let (quirks, mut entries) = (&spec.quirks, described_entries(spec, pdo));
    let refuses_padding = quirks.refuses_padding && entries.all(|entry| entry.index != 0);
    match dictionary.find((mapping >> 16) as u16, (mapping >> 8) as u8) {
        None if refuses_padding && mapping >> 16 < 0x20 => return Err(sdo::NOT_MAPPABLE),
        Some(slot) if quirks.takes_any_width => {
            mapping = mapping & !0xFF | i64::from(dictionary.entry(slot).about.bits as u8);
        }
        _ => {}
    }
    sdo::check_mapping(dictionary, pdo, mapping)
}

/// Checks the first `count` entries of the mapping object at `pdo` together.
pub(super) fn check_length(
    spec: &Device,
    dictionary: &Dictionary,
    pdo: u16,
    count: u8,
) -> Result<(), Abort> {
    let entries = (1..=count).filter_map(|sub_index| dictionary.read(pdo, sub_index));
    let bits: i64 = entries.map(|mapping| mapping & 0xFF).sum();
    let is_too_long = spec.quirks.most_pdo_bytes.is_some_and(|most| bits > 8 * i64::from(most))
        && bits > described_entries(spec, pdo).map(|entry| i64::from(entry.bits)).sum();
    if is_too_long { Err(sdo::PDO_TOO_LONG) } else { Ok(()) }
}
