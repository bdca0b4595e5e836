//! A list of modes (0x6502) that follows the mapping, as in Beckhoff's CiA 402 sample.

use super::objects;
use crate::dictionary::Dictionary;

const OUTPUT_ASSIGNMENT: u16 = 0x1C12;
const CSP: i64 = 1 << 7;
const CSV: i64 = 1 << 8;
const CST: i64 = 1 << 9;

/// The indices in the RxPDOs that are in use.
fn mapped_outputs(dictionary: &Dictionary) -> Vec<u16> {
    let pdos: Vec<u16> = match dictionary.find(OUTPUT_ASSIGNMENT, 0) {
        Some(_) => dictionary.list(OUTPUT_ASSIGNMENT).map(|pdo| pdo as u16).collect(),
        None => (0x1600..0x1640).collect(),
    };
    pdos.into_iter().flat_map(|pdo| dictionary.list(pdo)).map(|it| (it >> 16) as u16).collect()
}

pub(super) fn is_mapped(dictionary: &Dictionary, index: u16) -> bool {
    mapped_outputs(dictionary).contains(&index)
}

/// Lists a cyclic synchronous mode only while its target is mapped.
#[derive(Debug)]
pub(super) struct ListedModes {
    /// All that the drive can do.
    possible: i64,
    offset: u16,
    was_operational: bool,
}

impl ListedModes {
    /// The sample starts with its PDO for CSV.
    pub(super) fn new(dictionary: &mut Dictionary, offset: u16) -> Option<Self> {
        let possible = dictionary.read(objects::SUPPORTED_MODES + offset, 0)?;
        dictionary.write(objects::SUPPORTED_MODES + offset, 0, possible & !(CSP | CST));
        Some(Self { possible, offset, was_operational: false })
    }

    /// Makes the list anew each time that the process data starts.
    pub(super) fn update(&mut self, dictionary: &mut Dictionary, is_operational: bool) {
        if std::mem::replace(&mut self.was_operational, is_operational) || !is_operational {
            return;
        }
        let mut listed = self.possible & !(CSP | CSV | CST);
        for index in mapped_outputs(dictionary) {
            listed |= match index.wrapping_sub(self.offset) {
                objects::TARGET_POSITION => CSP,
                objects::TARGET_VELOCITY => CSV,
                objects::TARGET_TORQUE => CST,
                _ => 0,
            };
        }
        dictionary.write(objects::SUPPORTED_MODES + self.offset, 0, listed & self.possible);
    }
}
