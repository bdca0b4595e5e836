//! Keeps from ethercrab's scan the replies that would make it panic or loop.

use super::datagram::{COMMAND, DATA, FPRD, FPWR, REGISTER};
use crate::little_endian;
use crate::registers::{DL_STATUS, EEPROM_CONTROL, EEPROM_DATA, PORT_TIMES, RECEIVE_TIME};

const FIRST_CATEGORY: u64 = 0x40;
/// ethercrab counts EEPROM bytes in 16 bits, and its walk through the categories wraps around.
const LAST_WORD: u64 = 0x7E00;
const PORTS_0_AND_1_OPEN: [u8; 2] = [0x31, 0x5A];

/// The scan reads one device at a time, so one walk is under way at most.
#[derive(Debug, Default)]
pub(crate) struct ScanFilter {
    word: u64,
    next_category: u64,
}

impl ScanFilter {
    /// Alters `reply` where needed. `request` is the frame that it answers.
    pub(super) fn apply(&mut self, request: &[u8], reply: &mut [u8]) {
        let end = reply.len().saturating_sub(2);
        let (Some(sent), Some(data)) = (request.get(DATA..end), reply.get_mut(DATA..end)) else {
            return;
        };
        match (request[COMMAND], little_endian(&request[REGISTER..][..2]) as u16, data) {
            // Every device seems part of a line without delays. The master measures both itself.
            (FPRD, DL_STATUS, status @ [_, _]) => status.copy_from_slice(&PORTS_0_AND_1_OPEN),
            (FPRD, PORT_TIMES | RECEIVE_TIME, times) => times.fill(0),
            (FPWR, EEPROM_CONTROL, [_, _, _, _, ..]) => self.word = little_endian(&sent[2..4]),
            (FPRD, EEPROM_DATA, header @ [_, _, _, _, ..])
                if [FIRST_CATEGORY, self.next_category].contains(&self.word) =>
            {
                self.next_category = self.word + 2 + little_endian(&header[2..4]);
                if self.next_category > LAST_WORD {
                    let end_marker = [0xFF, 0xFF, 0, 0];
                    header[..4].copy_from_slice(&end_marker);
                }
            }
            _ => {}
        }
    }
}
