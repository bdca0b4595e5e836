//! Packs objects into as few 8-byte frames as it can.

use servobus_od::PdoEntry;
use std::cmp::Reverse;

pub(super) const FRAME_BITS: usize = 64;

pub(super) fn bits(entries: &[PdoEntry]) -> usize {
    entries.iter().map(|entry| usize::from(entry.bits)).sum()
}

/// What one PDO takes.
#[derive(Debug, Clone)]
pub(super) struct Room {
    /// How many entries. It is 0 if the mapping is fixed or not to be touched.
    pub(super) entries: usize,
    pub(super) refused: Vec<PdoEntry>,
}

impl Room {
    pub(super) fn new(entries: usize) -> Self {
        Self { entries, refused: Vec::new() }
    }
}

/// The contents of each PDO, or `None` if the entries do not fit.
///
/// Widest first leaves no gaps among widths that are powers of two.
pub(super) fn pack(entries: &[PdoEntry], rooms: &[Room]) -> Option<Vec<Vec<PdoEntry>>> {
    let mut entries = entries.to_vec();
    entries.sort_by_key(|entry| Reverse(entry.bits));
    let mut pdos = vec![Vec::new(); rooms.len()];
    for entry in entries {
        let has_room = |(pdo, room): &(&mut Vec<PdoEntry>, &Room)| {
            pdo.len() < room.entries
                && !room.refused.contains(&entry)
                && bits(pdo) + usize::from(entry.bits) <= FRAME_BITS
        };
        pdos.iter_mut().zip(rooms).find(has_room)?.0.push(entry);
    }
    Some(pdos)
}

#[cfg(test)]
mod tests {
    use super::*;
    use servobus_od::Address;

    fn sizes(widths: &[u16], capacities: &[usize]) -> Option<Vec<usize>> {
        let entry = |&bits: &u16| PdoEntry::new(Address::new(0x2000, 0), bits);
        let entries: Vec<_> = widths.iter().map(entry).collect();
        let rooms: Vec<_> = capacities.iter().copied().map(Room::new).collect();
        Some(pack(&entries, &rooms)?.iter().map(|pdo| bits(pdo)).collect())
    }

    #[test]
    fn sixteen_bytes_take_two_frames_in_any_order() {
        assert_eq!(sizes(&[16, 8, 32, 32, 8, 32], &[8; 3]), Some(vec![64, 64, 0]));
    }

    #[test]
    fn neither_the_length_nor_the_number_of_entries_is_exceeded() {
        assert_eq!(sizes(&[8, 8, 8], &[2, 0, 2]), Some(vec![16, 0, 8]));
        assert_eq!(sizes(&[32, 32, 8], &[8]), None);
    }
}
