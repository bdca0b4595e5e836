//! What the plain and the block transfers of the SDO server share.

use crate::sdo::Abort;

pub(super) type Message = [u8; 8];

pub(super) type Place = (u16, u8);

pub(super) const MAX_DOWNLOAD: usize = 1 << 16;

/// What the server works on.
pub(super) trait Store {
    fn read(&mut self, place: Place) -> Result<Vec<u8>, Abort>;

    /// Refuses an object that cannot be written with any data.
    fn check_writable(&self, place: Place) -> Result<(), Abort>;

    fn write(&mut self, place: Place, data: &[u8]) -> Result<(), Abort>;

    fn knows_blocks(&self) -> bool;

    /// Whether it sends a short value in its first reply.
    fn expedites(&self) -> bool;

    fn is_busy(&self) -> bool;
}

pub(super) fn padded(command: u8, data: &[u8]) -> Message {
    let mut message = [command, 0, 0, 0, 0, 0, 0, 0];
    message[1..=data.len()].copy_from_slice(data);
    message
}
