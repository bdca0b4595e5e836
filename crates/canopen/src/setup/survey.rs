//! What PDOs a node has.
//!
//! The node is asked, not its description: files are often wrong, and many nodes have none.

use super::{Direction, Setup};
use crate::Failure;
use crate::dialogue::Port;
use crate::script::Setting;
use servobus_od::{Address, PdoEntry};
use std::collections::BTreeSet;

/// No length in a mapping entry needs this bit. miControl's drives set it for a signed object.
pub(super) const SIGN_FLAG: u32 = 0x80;
/// The cycle keeps one bit for each.
const MAX_PDOS: usize = 64;
/// CiA 402 gives each axis this many PDO numbers.
const PDOS_PER_AXIS: u16 = 64;

/// A PDO as the node has it.
#[derive(Debug, Clone)]
pub(super) struct Found {
    /// The index of its communication parameters.
    pub(super) index: u16,
    pub(super) cob_id: u32,
    pub(super) entries: Vec<PdoEntry>,
    /// The entries with the gaps that nodes leave, and then their count.
    pub(super) mapping: Vec<Setting>,
}

impl Found {
    async fn read(port: &Port, index: u16) -> Result<Option<Self>, Failure> {
        let Some(cob_id) = port.read(Address::new(index, 1)).await? else { return Ok(None) };
        let slot = |sub_index| Address::new(index + 0x200, sub_index);
        let count = port.held(Setting::u8(slot(0), 0)).await?;
        let mut mapping = Vec::new();
        // Counts above 64 mark multiplexed PDOs, which have no fixed layout.
        for sub_index in 1..=count.map(|it| it.value as u8).filter(|&it| it <= 64).unwrap_or(0) {
            mapping.extend(port.held(Setting::u32(slot(sub_index), 0)).await?);
        }
        let entries = mapping.iter().map(|it| PdoEntry::from_mapping(it.value & !SIGN_FLAG));
        let entries = entries.filter(|entry| entry.bits > 0).collect();
        mapping.extend(count);
        Ok(Some(Self { index, cob_id, entries, mapping }))
    }
}

/// Reads the node's PDOs of one direction, and changes nothing.
pub(super) async fn find_pdos(
    port: &Port,
    setup: &Setup,
    direction: Direction,
) -> Result<Vec<Found>, Failure> {
    let first = [0x1400, 0x1800][direction as usize];
    let end = first + 0x200;
    let described = setup.description.iter().flat_map(|description| &description.objects);
    let mut candidates: BTreeSet<u16> = described
        .map(|object| object.index)
        .filter(|index| (first..end).contains(index))
        .chain(first..first + 4)
        .chain((first..end).step_by(PDOS_PER_AXIS.into()))
        .collect();
    let mut found = Vec::new();
    while let Some(index) = candidates.pop_first().filter(|_| found.len() < MAX_PDOS) {
        if let Some(pdo) = Found::read(port, index).await? {
            found.push(pdo);
            candidates.extend(Some(index + 1).filter(|&next| next < end));
        }
    }
    Ok(found)
}
