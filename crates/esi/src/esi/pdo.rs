//! The `RxPdo` and `TxPdo` elements.

use super::shift::Shift;
use super::types;
use super::xml::Element;
use crate::error::Result;
use crate::{DataType, Device, Pdo, PdoEntry};
use std::collections::HashSet;

pub(super) fn read_all(owner: Element<'_>, tag: &'static str, shift: Shift) -> Result<Vec<Pdo>> {
    owner.children(tag).map(|element| read(element, shift)).collect()
}

fn read(pdo: Element<'_>, shift: Shift) -> Result<Pdo> {
    Ok(Pdo {
        index: shift.pdo(pdo.required("Index")?)?,
        name: pdo.english("Name"),
        sync_manager: pdo.number_in("Sm")?,
        fixed: pdo.flag("Fixed")?,
        mandatory: pdo.flag("Mandatory")?,
        excludes: pdo.children("Exclude").map(|other| shift.pdo(other)).collect::<Result<_>>()?,
        entries: pdo.children("Entry").map(|each| entry(each, shift)).collect::<Result<_>>()?,
    })
}

fn entry(entry: Element<'_>, shift: Shift) -> Result<PdoEntry> {
    let bits: u16 = entry.required("BitLen")?.number()?;
    let data_type = types::standard(&entry.text_of("DataType")).map(|(data_type, _)| data_type);
    Ok(PdoEntry {
        index: shift.index(entry.required("Index")?)?,
        sub_index: entry.number_of("SubIndex")?.unwrap_or(0),
        bits,
        name: entry.english("Name"),
        data_type: types::at_width(data_type.unwrap_or_default(), bits.into()),
    })
}

/// Checks the PDOs against the whole device, and takes the types that they lack from its
/// dictionary, which must be sorted.
pub(super) fn complete(element: Element<'_>, device: &mut Device) {
    let place = element.place();
    for pdos in [&mut device.rx_pdos, &mut device.tx_pdos] {
        let mut seen = HashSet::new();
        for pdo in pdos {
            let index = pdo.index;
            if !seen.insert(index) {
                place.warn(format_args!("the device has more than one PDO {index:#06X}"));
            }
            if let Some(number) = pdo.sync_manager
                && usize::from(number) >= device.sync_managers.len()
            {
                place.warn(format_args!(
                    "PDO {index:#06X} is assigned to sync manager {number}, which is not described"
                ));
            }
            let untyped = |entry: &&mut PdoEntry| entry.data_type == DataType::Bytes;
            for entry in pdo.entries.iter_mut().filter(untyped).filter(|entry| entry.index != 0) {
                let found = device.objects.binary_search_by_key(&entry.index, |each| each.index);
                let mut entries = found.into_iter().flat_map(|at| &device.objects[at].entries);
                let key = (entry.sub_index, u32::from(entry.bits));
                if let Some(known) = entries.find(|known| (known.sub_index, known.bits) == key) {
                    entry.data_type = known.data_type;
                }
            }
        }
    }
}
