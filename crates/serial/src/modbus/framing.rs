//! A body (station, function and data) to bytes on the wire, and back.

use crate::Station;
use crate::hex;

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

/// How Modbus frames are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// Binary, with a CRC.
    Rtu,
    /// Hexadecimal text between a colon and CR LF, with an LRC.
    Ascii,
}

impl Framing {
    pub(super) fn emit(self, body: &[u8]) -> Vec<u8> {
        match self {
            Self::Rtu => [body, &CRC.checksum(body).to_le_bytes()].concat(),
            Self::Ascii => {
                let digits = body.iter().copied().chain([hex::sum(body).wrapping_neg()]);
                [b':'].into_iter().chain(digits.flat_map(hex::emit)).chain(*b"\r\n").collect()
            }
        }
    }

    pub(crate) fn length(self, body: usize) -> usize {
        match self {
            Self::Rtu => body + 2,
            Self::Ascii => 2 * body + 5,
        }
    }

    /// The body of `length` bytes, if `bytes` start with such a frame.
    fn parse(self, bytes: &[u8], length: usize) -> Option<Vec<u8>> {
        let frame = bytes.get(..self.length(length))?;
        let mut body = match self {
            Self::Rtu => (CRC.checksum(frame) == 0).then(|| frame.to_vec())?,
            Self::Ascii => hex::parse(frame.strip_prefix(b":")?.strip_suffix(b"\r\n")?)
                .filter(|body| hex::sum(body) == 0)?,
        };
        body.truncate(length);
        Some(body)
    }

    /// The first frame from `station` that has one of these body lengths and that `read` accepts.
    ///
    /// A host cannot see the gaps between RTU frames, so every offset is tried.
    pub(super) fn find<T>(
        self,
        bytes: &[u8],
        station: Station,
        lengths: &[usize],
        read: impl Fn(u8, &[u8]) -> Option<T>,
    ) -> Option<(usize, T)> {
        let first = if self == Self::Rtu { station.0 } else { b':' };
        (0..bytes.len()).filter(|&offset| bytes[offset] == first).find_map(|offset| {
            lengths.iter().find_map(|&length| match &self.parse(&bytes[offset..], length)?[..] {
                [from, function, data @ ..] if *from == station.0 => {
                    Some((offset, read(*function, data)?))
                }
                _ => None,
            })
        })
    }
}
