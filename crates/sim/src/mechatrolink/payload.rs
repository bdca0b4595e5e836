//! A command's bytes, and the alarms that refuse it.

use crate::little_endian;

pub(super) type Payload = [u8; 48];

pub(super) const CLAMPED: u8 = 0x1;

pub(super) const UNSUPPORTED: u8 = 0x8;

pub(super) const BAD_DATA: u8 = 0x9;

pub(super) const BAD_MOMENT: u8 = 0xA;

pub(super) const BAD_COMBINATION: u8 = 0xB;

pub(super) const BAD_PHASE: u8 = 0xC;

pub(super) fn word(payload: &[u8], at: usize) -> u32 {
    little_endian(&payload[at..at + 4]) as u32
}
