//! What CiA 301 lets an SDO do to a dictionary, on any bus.

use crate::dictionary::{Dictionary, Slot};
use crate::little_endian;
use servobus_esi::{Access, DataType};

/// An SDO abort code.
pub(crate) type Abort = u32;

pub(crate) const TOGGLE: Abort = 0x0503_0000;
pub(crate) const UNKNOWN_COMMAND: Abort = 0x0504_0001;
pub(crate) const UNSUPPORTED_ACCESS: Abort = 0x0601_0000;
pub(crate) const WRITE_ONLY: Abort = 0x0601_0001;
pub(crate) const READ_ONLY: Abort = 0x0601_0002;
pub(crate) const COUNT_NOT_ZERO: Abort = 0x0601_0003;
pub(crate) const MAPPED: Abort = 0x0601_0006;
pub(crate) const NO_OBJECT: Abort = 0x0602_0000;
pub(crate) const NOT_MAPPABLE: Abort = 0x0604_0041;
pub(crate) const PDO_TOO_LONG: Abort = 0x0604_0042;
pub(crate) const CONFLICT: Abort = 0x0604_0043;
pub(crate) const WRONG_LENGTH: Abort = 0x0607_0010;
pub(crate) const TOO_LONG: Abort = 0x0607_0012;
pub(crate) const TOO_SHORT: Abort = 0x0607_0013;
pub(crate) const NO_SUB_INDEX: Abort = 0x0609_0011;
pub(crate) const OUT_OF_RANGE: Abort = 0x0609_0030;
pub(crate) const TOO_HIGH: Abort = 0x0609_0031;
pub(crate) const TOO_LOW: Abort = 0x0609_0032;
pub(crate) const CANNOT_STORE: Abort = 0x0800_0020;
pub(crate) const WRONG_STATE: Abort = 0x0800_0022;
/// No abort at all: the server stays silent.
pub(crate) const NO_REPLY: Abort = 0;

pub(crate) fn locate(dictionary: &Dictionary, index: u16, sub_index: u8) -> Result<Slot, Abort> {
    let absent = || if dictionary.object(index).is_empty() { NO_OBJECT } else { NO_SUB_INDEX };
    // A device that mishandles absent objects still gets those of its bus right.
    let odd = dictionary.replies.for_absent.filter(|_| index >= 0x2000);
    dictionary.find(index, sub_index).ok_or_else(|| odd.unwrap_or_else(absent))
}

pub(crate) fn upload(dictionary: &Dictionary, index: u16, sub_index: u8) -> Result<Vec<u8>, Abort> {
    if let Some((_, value)) = dictionary.uploaded_instead.iter().find(|it| it.0 == index) {
        return Ok(value.to_le_bytes().to_vec());
    }
    if dictionary.replies.unreadable == Some(index) {
        return Err(UNKNOWN_COMMAND);
    }
    let entry = dictionary.entry(locate(dictionary, index, sub_index)?);
    if entry.about.access == Access::WriteOnly {
        return Err(WRITE_ONLY);
    }
    let mut data = entry.to_bytes();
    if dictionary.replies.pads_uploads && index >= 0x2000 && data.len() < 4 {
        data.resize(4, 0);
    }
    Ok(data)
}

/// Checks access, length and range, and returns where the data belongs.
pub(crate) fn check_download(
    dictionary: &Dictionary,
    (index, sub_index): (u16, u8),
    data: &[u8],
) -> Result<Slot, Abort> {
    let slot = locate(dictionary, index, sub_index)?;
    let entry = dictionary.entry(slot);
    let about = &entry.about;
    let is_integer = matches!(about.data_type, DataType::Signed | DataType::Unsigned);
    let value = i128::from(entry.extend(little_endian(data)));
    // Vendors write 0 for both ends when they mean no range.
    let has_range = is_integer && about.bits < 64 && (about.min, about.max) != (Some(0), Some(0));
    match () {
        () if about.access == Access::ReadOnly => Err(READ_ONLY),
        () if data.len() > entry.size() => Err(TOO_LONG),
        () if data.len() < entry.size() && about.data_type != DataType::Text => Err(TOO_SHORT),
        () if has_range && about.max.is_some_and(|max| value > max) => Err(TOO_HIGH),
        () if has_range && about.min.is_some_and(|min| value < min) => Err(TOO_LOW),
        () => Ok(slot),
    }
}

pub(crate) fn is_mapping(index: u16) -> bool {
    matches!(index, 0x1600..=0x17FF | 0x1A00..=0x1BFF)
}

/// Checks a write to a list that is changed by clearing its count, filling it, and counting it.
pub(crate) fn check_list(
    dictionary: &Dictionary,
    (index, sub_index): (u16, u8),
    value: i64,
    check_item: impl Fn(i64) -> Result<(), Abort>,
) -> Result<(), Abort> {
    if sub_index == 0 {
        let item = |sub_index| dictionary.read(index, sub_index).ok_or(TOO_HIGH);
        (1..=value as u8).try_for_each(|sub_index| check_item(item(sub_index)?))
    } else if dictionary.read(index, 0) != Some(0) {
        Err(COUNT_NOT_ZERO)
    } else if value == 0 {
        Ok(())
    } else {
        check_item(value)
    }
}

/// Checks one entry of the mapping object at `pdo`.
pub(crate) fn check_mapping(dictionary: &Dictionary, pdo: u16, mapping: i64) -> Result<(), Abort> {
    let (index, sub_index, bits) = ((mapping >> 16) as u16, (mapping >> 8) as u8, mapping as u8);
    if index < 0x20 && bits > 0 {
        return Ok(());
    }
    let about = &dictionary.entry(dictionary.find(index, sub_index).ok_or(NO_OBJECT)?).about;
    let mappable = if pdo < 0x1A00 { about.rx_mappable } else { about.tx_mappable };
    if mappable && about.bits == u32::from(bits) { Ok(()) } else { Err(NOT_MAPPABLE) }
}

pub(crate) const INVALID_COB_ID: i64 = 1 << 31;
