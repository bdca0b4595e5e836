use servobus_rt::{Clock, Instant};
use std::io;

/// The longest Ethernet frame, without its checksum.
pub(crate) const MAX_FRAME: usize = 1514;
/// The shortest. A network card pads to it.
pub(crate) const MIN_FRAME: usize = 60;

/// The time that a frame of `length` bytes takes at 100 Mbit/s, with preamble, checksum and gap.
pub(crate) fn wire_nanos(length: usize) -> u64 {
    80 * (length.max(MIN_FRAME) as u64 + 24)
}

/// A way to exchange Ethernet frames with a bus, and the time that passes meanwhile.
pub trait Link: Clock + Send {
    /// Sends a frame without waiting. The master counts an error as a lost frame.
    fn send(&mut self, frame: &[u8]) -> io::Result<()>;

    /// Sends frames back to back. One that cannot be sent is lost.
    fn send_all(&mut self, frames: &mut dyn Iterator<Item = &[u8]>) {
        frames.for_each(|frame| drop(self.send(frame)));
    }

    /// Waits for a frame until `deadline` and returns its length.
    ///
    /// With a deadline in the past it still returns a frame that has already arrived.
    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize>;
}

/// The part of the header of the datagram at `start` that a reply shares with its request.
pub(crate) fn register_and_length(frame: &[u8], start: usize) -> Option<[u8; 4]> {
    // A device whose port 0 has no link sets this bit (ETG.1000.4, 5.4).
    const CIRCULATING: u8 = 0x40;
    let [a, b, low, high] = *frame.get(start + 4..)?.first_chunk()?;
    Some([a, b, low, high & !CIRCULATING])
}
