//! The values that a device configuration file sets.

use super::{Direction, Setup};
use crate::{NodeId, little_endian};
use servobus_esi::{self as esi, Access};
use servobus_od::{Address, PdoEntry};

/// A file saved from a running drive holds its controlword and targets, which would move it.
fn commands_motion(dcf: &esi::Device, index: u16) -> bool {
    dcf.profiles.contains(&402)
        && (0x6000..0xA000).contains(&index)
        && matches!(index & 0x7FF, 0x040 | 0x042 | 0x071 | 0x07A | 0x0C1 | 0x0FF)
}

fn configured(entry: &esi::Entry, node: NodeId) -> Option<Vec<u8>> {
    let bytes = entry.configured.as_ref().filter(|_| entry.access != Access::ReadOnly)?;
    if !entry.configured_adds_node_id {
        return Some(bytes.clone());
    }
    let sum = little_endian(bytes).wrapping_add(node.get().into());
    Some(sum.to_le_bytes().into_iter().take(bytes.len()).collect())
}

/// Vendors leave stray values in their EDS files. Only a DCF assigns a node id.
fn file(setup: &Setup) -> Option<&esi::Device> {
    setup.description.as_ref().filter(|file| file.node_id.is_some())
}

/// The writes to the vendor's and the profile's objects.
pub(super) fn writes(setup: &Setup, node: NodeId) -> Vec<(Address, Vec<u8>)> {
    let Some(dcf) = file(setup) else { return Vec::new() };
    let is_ours =
        |object: &&esi::Object| object.index >= 0x2000 && !commands_motion(dcf, object.index);
    let mut writes = Vec::new();
    for object in dcf.objects.iter().filter(is_ours) {
        for entry in &object.entries {
            let address = Address::new(object.index, entry.sub_index);
            writes.extend(configured(entry, node).map(|data| (address, data)));
        }
    }
    writes
}

/// The COB-ID and the contents of a PDO, where the file configures them.
pub(super) fn pdo(
    setup: &Setup,
    direction: Direction,
    communication: u16,
    node: NodeId,
) -> (Option<u32>, Option<Vec<PdoEntry>>) {
    let Some(dcf) = file(setup) else { return (None, None) };
    let mapping = communication + 0x200;
    let cob_id = dcf.entry(communication, 1).and_then(|entry| configured(entry, node));
    let mut entries = dcf.object(mapping).into_iter().flat_map(|object| &object.entries);
    let is_configured = entries.any(|entry| configured(entry, node).is_some());
    let pdos = [&dcf.rx_pdos, &dcf.tx_pdos][direction as usize];
    let contents = pdos.iter().find(|pdo| is_configured && pdo.index == mapping).map(|pdo| {
        let entry =
            |it: &esi::PdoEntry| PdoEntry::new(Address::new(it.index, it.sub_index), it.bits);
        pdo.entries.iter().map(entry).collect()
    });
    (cob_id.map(|bytes| little_endian(&bytes) as u32), contents)
}
