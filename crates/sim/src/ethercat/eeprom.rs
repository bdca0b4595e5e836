//! The registers through which the master reads the EEPROM. It refuses writes.

use crate::quirk::Quirks;
use crate::{Nanos, little_endian};
use std::ops::Range;

pub(super) const OFFER: usize = 0x0500;
const FIRMWARE_ACCESS: usize = 0x0501;
pub(super) const REGISTERS: Range<usize> = 0x0502..0x0510;
pub(super) const COMMAND: usize = 0x0503;
const ADDRESS: Range<usize> = 0x0504..0x0508;
const DATA: Range<usize> = 0x0508..0x0510;

const READS_EIGHT_BYTES: u16 = 0x0040;
const HAS_TWO_ADDRESS_BYTES: u16 = 0x0080;
const READING: u16 = 0x8100;
const CHECKSUM_ERROR: u16 = 0x0800;
const COMMAND_ERROR: u16 = 0x2000;
/// Eight bytes over I²C.
const READ_TIME: Nanos = 600_000;

#[derive(Debug, Clone)]
pub(super) struct Eeprom {
    image: Vec<u8>,
    /// The word address under way, and when it is done.
    reading: Option<(usize, Nanos)>,
    has_error: bool,
    reads: u64,
    quirks: Quirks,
    /// When the firmware runs, which matters if it emulates the EEPROM.
    pub(super) firmware_from: Nanos,
}

/// Whether the master may give commands: it has not offered the EEPROM, and no firmware holds it.
pub(super) fn is_masters(memory: &[u8]) -> bool {
    (memory[OFFER] | memory[FIRMWARE_ACCESS]) & 1 == 0
}

impl Eeprom {
    pub(super) fn new(image: Vec<u8>, quirks: Quirks) -> Self {
        Self { image, reading: None, has_error: false, reads: 0, quirks, firmware_from: 0 }
    }

    /// Acts on a write to 0x0500, whose bit 0 offers the EEPROM and whose bit 1 takes it by force.
    pub(super) fn hand_over(&self, memory: &mut [u8]) {
        if memory[OFFER] & 2 != 0 {
            memory[FIRMWARE_ACCESS] = 0;
        } else if memory[OFFER] & 1 != 0 && self.quirks.eeprom_held_by_firmware {
            memory[FIRMWARE_ACCESS] = 1;
        }
    }

    fn byte(&self, address: usize) -> u8 {
        self.image.get(address).copied().unwrap_or(0xFF)
    }

    pub(super) fn word(&self, address: usize) -> u16 {
        u16::from_le_bytes([self.byte(2 * address), self.byte(2 * address + 1)])
    }

    pub(super) fn command(&mut self, memory: &[u8], now: Nanos) {
        if self.reading.is_some_and(|(_, done)| now < done) {
            return;
        }
        let command = memory[COMMAND] & 0x07;
        self.has_error = !matches!(command, 0 | 1 | 4);
        if command == 1 {
            let start = if self.quirks.eeprom_in_firmware { self.firmware_from } else { 0 };
            let done = now.max(start) + self.quirks.eeprom_time.unwrap_or(READ_TIME);
            self.reading = Some((little_endian(&memory[ADDRESS]) as usize, done));
            self.reads += 1;
        }
    }

    /// Brings the registers up to date for a read.
    pub(super) fn show(&mut self, memory: &mut [u8], now: Nanos) {
        if let Some((address, _)) = self.reading.take_if(|&mut (_, done)| now >= done) {
            let one_in = u64::from(self.quirks.eeprom_misses_acknowledge);
            self.has_error = self.reads.is_multiple_of(one_in);
            let length = if self.quirks.eeprom_reads_four_bytes { 4 } else { 8 };
            if !self.has_error {
                for (byte, address) in memory[DATA][..length].iter_mut().zip(2 * address..) {
                    *byte = self.byte(address);
                }
            }
        }
        let flag = |is_set: bool, bits: u16| if is_set { bits } else { 0 };
        let status = flag(!self.quirks.eeprom_reads_four_bytes, READS_EIGHT_BYTES)
            | flag(self.quirks.eeprom_checksum_error, CHECKSUM_ERROR)
            | flag(self.image.len() > 2048, HAS_TWO_ADDRESS_BYTES)
            | flag(self.reading.is_some(), READING)
            | flag(self.has_error, COMMAND_ERROR);
        memory[REGISTERS.start..][..2].copy_from_slice(&status.to_le_bytes());
    }
}
