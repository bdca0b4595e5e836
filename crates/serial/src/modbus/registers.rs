//! Functions 03h, 06h and 10h.

use super::{Framing, words};
use crate::Station;
use std::fmt;

const READ: u8 = 0x03;
const EXCEPTION: u8 = 0x80;

/// A read or a write of holding registers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request<'a> {
    /// Function 03h: an address, and how many registers.
    Read(u16, u8),
    /// Function 06h: an address and a value.
    Write(u16, u16),
    /// Function 10h: an address and the values from there on.
    WriteMany(u16, &'a [u16]),
}

/// The registers that were read, which is none after a write, or the device's refusal.
pub type Reply = Result<Vec<u16>, Exception>;

/// The code with which a device refuses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Exception(u16);

impl Exception {
    /// The number.
    pub fn code(self) -> u16 {
        self.0
    }

    pub(crate) fn words(self) -> &'static str {
        match self.0 {
            1 => "the device lacks this function",
            2 => "the device has no such register, or it cannot be written",
            3 => "the value or the length is not allowed",
            4 => "the value is out of range, or the drive cannot take it now; stop it first",
            6 => "the device is busy; try again",
            _ => "the device refuses; see its manual",
        }
    }
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "exception {:02X}h: {}", self.0, self.words())
    }
}

/// All of a request that its reply depends on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Head {
    function: u8,
    pub(crate) address: u16,
    /// The count, or the value of function 06h.
    word: u16,
}

impl Request<'_> {
    pub(crate) fn head(self) -> Head {
        let (function, address, word) = match self {
            Self::Read(address, count) => (READ, address, count.into()),
            Self::Write(address, value) => (0x06, address, value),
            Self::WriteMany(address, values) => (0x10, address, values.len() as u16),
        };
        Head { function, address, word }
    }

    /// Its frame.
    pub fn emit(self, station: Station, framing: Framing) -> Vec<u8> {
        let Head { function, address, word } = self.head();
        let mut body = vec![station.0, function];
        body.extend([address, word].into_iter().flat_map(u16::to_be_bytes));
        if let Self::WriteMany(_, values) = self {
            body.push((2 * values.len()) as u8);
            body.extend(values.iter().flat_map(|value| value.to_be_bytes()));
        }
        framing.emit(&body)
    }

    /// Finds the reply to it among `bytes`, with its offset.
    pub fn parse_reply(
        self,
        station: Station,
        framing: Framing,
        bytes: &[u8],
    ) -> Option<(usize, Reply)> {
        self.head().parse_reply(station, framing, bytes)
    }
}

impl Head {
    pub(crate) fn reply_length(self) -> usize {
        if self.function == READ { 3 + 2 * usize::from(self.word) } else { 6 }
    }

    pub(crate) fn parse_reply(
        self,
        station: Station,
        framing: Framing,
        bytes: &[u8],
    ) -> Option<(usize, Reply)> {
        let Self { function, address, word } = self;
        let length = self.reply_length();
        // The registers of a reply that is still arriving may look like an exception.
        let is_arriving = bytes.len() < framing.length(length)
            && bytes.starts_with(&[station.0, READ, (length - 3) as u8]);
        if is_arriving {
            return None;
        }
        framing.find(bytes, station, &[length, 3, 4], |answered, data| match (function, data) {
            _ if answered == function | EXCEPTION => match *data {
                // The EV's manual does not show the byte order of its 16-bit codes.
                [code] | [0, code] | [code, 0] if code != 0 => Some(Err(Exception(code.into()))),
                [high @ 1..=255, low] => Some(Err(Exception(u16::from_be_bytes([high, low])))),
                _ => None,
            },
            _ if answered != function || data.len() != length - 2 => None,
            (READ, [count, values @ ..]) => {
                (usize::from(*count) == values.len()).then(|| Ok(words(values).collect()))
            }
            _ => words(data).eq([address, word]).then_some(Ok(Vec::new())),
        })
    }
}
