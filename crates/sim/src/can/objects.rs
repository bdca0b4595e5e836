//! A node's dictionary at power-on, and what CiA 301 forbids in its communication objects.

use crate::dictionary::Dictionary;
use crate::sdo::{self, Abort, INVALID_COB_ID};
use crate::{Device, drive};
use servobus_esi::Access;

/// The identifier, and the bit that makes it an extended one.
const IDENTIFIER: i64 = 0x3FFF_FFFF;
pub(super) const SAVE: i64 = i32::from_le_bytes(*b"save") as i64;
const LOAD: i64 = i32::from_le_bytes(*b"load") as i64;

pub(super) fn dictionary(spec: &Device, id: u8) -> Dictionary {
    let description = &spec.description;
    let objects = description.objects.iter().filter(|it| spec.quirks.can.has_object(it.index));
    let mut dictionary = Dictionary::new(objects);
    let relative = dictionary.entries().iter().filter(|entry| entry.about.default_adds_node_id);
    let relative: Vec<_> = relative.map(|entry| (entry.index, entry.about.sub_index)).collect();
    for (index, sub_index) in relative {
        let base = dictionary.read(index, sub_index).unwrap_or(0);
        dictionary.write(index, sub_index, base.wrapping_add(id.into()));
    }
    // Files leave these to the device, which always has them.
    let is_drive = !drive::axis_offsets(&dictionary).is_empty();
    for (index, sub_index, value) in [
        (0x1000, 0, if is_drive { 0x0002_0192 } else { 0 }),
        (0x1018, 1, description.vendor_id),
        (0x1018, 2, description.product_code),
        (0x1018, 3, description.revision),
    ] {
        if dictionary.read(index, sub_index) == Some(0) {
            dictionary.write(index, sub_index, value.into());
        }
    }
    spec.serial.into_iter().for_each(|serial| dictionary.write(0x1018, 4, serial.into()));
    if let Some(slot) = dictionary.find(0x1008, 0) {
        let name = dictionary.entry_mut(slot);
        if name.size() == 0 {
            name.set_bytes(description.name.as_bytes());
        }
    }
    spec.quirks.can.shape(&mut dictionary);
    dictionary
}

fn is_restricted(id: i64) -> bool {
    !matches!(id, 0x080..=0x100 | 0x181..=0x580 | 0x600 | 0x680..=0x6DF | 0x700)
}

/// Whether the PDO with these communication parameters is on, though it could be switched off.
fn is_in_use(dictionary: &Dictionary, index: u16) -> bool {
    dictionary.find(index, 1).is_some_and(|slot| {
        dictionary.entry(slot).about.access != Access::ReadOnly
            && dictionary.get(Some(slot)).is_some_and(|cob_id| cob_id & INVALID_COB_ID == 0)
    })
}

fn check_mapping(
    dictionary: &Dictionary,
    (index, sub_index): (u16, u8),
    value: i64,
) -> Result<(), Abort> {
    let is_counted = sub_index > 0 && dictionary.read(index, 0) != Some(0);
    if is_counted || is_in_use(dictionary, index - 0x200) {
        return Err(sdo::UNSUPPORTED_ACCESS);
    }
    let check = |mapping| sdo::check_mapping(dictionary, index, mapping);
    sdo::check_list(dictionary, (index, sub_index), value, check)?;
    let counted = (1..=value as u8).filter(|_| sub_index == 0);
    let bits: i64 = counted.filter_map(|at| dictionary.read(index, at)).map(|it| it & 0xFF).sum();
    if bits > 64 { Err(sdo::PDO_TOO_LONG) } else { Ok(()) }
}

pub(super) fn check_write(
    dictionary: &Dictionary,
    place: (u16, u8),
    value: i64,
) -> Result<(), Abort> {
    let old = dictionary.read(place.0, place.1).unwrap_or(0);
    let is_refused = match place {
        (index, _) if sdo::is_mapping(index) => return check_mapping(dictionary, place, value),
        (0x1400..=0x1BFF, 1) => {
            let is_changed = (old ^ value) & IDENTIFIER != 0;
            (old & INVALID_COB_ID == 0 && is_changed)
                || (value & INVALID_COB_ID == 0 && is_restricted(value & IDENTIFIER))
        }
        (0x1400..=0x15FF, 2) => matches!(value, 241..=253),
        (0x1800..=0x19FF, 2) => matches!(value, 241..=251),
        (index @ 0x1800..=0x19FF, 3) => value != old && is_in_use(dictionary, index),
        (0x1003, 0) => value != 0,
        (0x1010, 1..) if value != SAVE => return Err(sdo::CANNOT_STORE),
        (0x1011, 1..) if value != LOAD => return Err(sdo::CANNOT_STORE),
        _ => false,
    };
    if is_refused { Err(sdo::OUT_OF_RANGE) } else { Ok(()) }
}
