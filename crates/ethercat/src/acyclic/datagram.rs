//! Where things are in a frame of one datagram, as ethercrab builds it.

pub(super) const COMMAND: usize = 16;
pub(super) const STATION: usize = 18;
pub(super) const REGISTER: usize = 20;
pub(super) const DATA: usize = 26;

pub(super) const FPRD: u8 = 4;
pub(super) const FPWR: u8 = 5;
