//! The eight commands and their replies (manual, 2).

use super::Register;
use crate::{Station, hex};
use std::fmt;

const STX: u8 = 0x02;
const ETX: u8 = 0x03;
const ENQ: u8 = 0x05;
const ACK: u8 = 0x06;
const NAK: u8 = 0x15;

/// A command. Only the drive's client sends them, once it has checked the addresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request<'a> {
    /// WR: so many words from a register.
    Read(Register, u8),
    /// QR: the same with a six-digit number.
    ReadWide(Register, u8),
    /// WW: these words from a register on.
    Write(Register, &'a [u16]),
    /// QW: the same with a six-digit number.
    WriteWide(Register, &'a [u16]),
    /// WM: choose the words that MN reads.
    Watch(&'a [Register]),
    /// MN: read the chosen words, of which there are so many.
    ReadWatched(u8),
    /// BR: so many bits from an X number.
    ReadBits(u16, u8),
    /// BW: these bits from an X number on.
    WriteBits(u16, &'a [bool]),
}

/// The words or bits that were read, which is none after a write, or the drive's refusal.
pub type Reply = Result<Vec<u16>, Nak>;

/// The code with which a VPV refuses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Nak(u8);

impl Nak {
    /// The number.
    pub fn code(self) -> u8 {
        self.0
    }

    /// Whether the request was damaged on its way, so that it is worth repeating.
    pub(crate) fn is_from_noise(self) -> bool {
        matches!(self.0, 1..=5)
    }

    pub(crate) fn words(self) -> &'static str {
        match self.0 {
            1 => "parity error; check the parity in P701",
            2 => "checksum error; check the cable and its shield",
            3 => "protocol error; check that there is no other master",
            4 => "framing error; check the bit rate, and that there are two stop bits",
            5 => "overrun; lower the bit rate",
            6 => "the command is unknown, or asks for too much",
            _ => "the manual does not list this code",
        }
    }
}

impl fmt::Display for Nak {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "NAK {:02X}: {}", self.0, self.words())
    }
}

impl Request<'_> {
    /// Its frame.
    pub fn emit(self, station: Station) -> Vec<u8> {
        let data = |words: &[u16]| {
            words.iter().fold(format!("{:02X}", words.len()), |text, it| format!("{text}{it:04X}"))
        };
        let command = match self {
            Self::Read(first, count) => format!("WR0{first}{count:02X}"),
            Self::ReadWide(first, count) => format!("QR0{first:#}{count:02X}"),
            Self::Write(first, words) => format!("WW0{first}{}", data(words)),
            Self::WriteWide(first, words) => format!("QW0{first:#}{}", data(words)),
            Self::Watch(list) => {
                list.iter().fold(format!("WM0{:02X}", list.len()), |text, it| format!("{text}{it}"))
            }
            Self::ReadWatched(_) => "MN0".into(),
            Self::ReadBits(first, count) => format!("BR0X{first:04X}{count:02X}"),
            Self::WriteBits(first, bits) => {
                let levels: String = bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect();
                format!("BW0X{first:04X}{:02X}{levels}", bits.len())
            }
        };
        let text = format!("{:02X}FF{command}", station.0).into_bytes();
        [&[ENQ], &text[..], &hex::emit(hex::sum(&text)), b"\r\n"].concat()
    }

    pub(crate) fn data(self) -> Data {
        match self {
            Self::Read(_, count) | Self::ReadWide(_, count) | Self::ReadWatched(count) => {
                Data::Words(count)
            }
            Self::ReadBits(_, count) => Data::Bits(count),
            _ => Data::None,
        }
    }

    /// Finds the reply to it among `bytes`, with its offset.
    pub fn parse_reply(self, station: Station, bytes: &[u8]) -> Option<(usize, Reply)> {
        parse_reply(station, self.data(), bytes)
    }
}

/// What a reply carries.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Data {
    None,
    Words(u8),
    Bits(u8),
}

impl Data {
    /// In characters.
    pub(crate) fn length(self) -> Option<usize> {
        match self {
            Self::None => None,
            Self::Words(count) => Some(4 * usize::from(count)),
            Self::Bits(count) => Some(count.into()),
        }
    }

    fn parse(self, data: &[u8]) -> Option<Vec<u16>> {
        if let Self::Bits(_) = self {
            return data.iter().map(|&it| char::from(it).to_digit(2).map(|it| it as u16)).collect();
        }
        let bytes = hex::parse(data)?;
        Some(bytes.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect())
    }
}

pub(crate) fn parse_reply(
    station: Station,
    expected: Data,
    bytes: &[u8],
) -> Option<(usize, Reply)> {
    let [high, low] = hex::emit(station.0);
    (0..bytes.len()).find_map(|offset| {
        let (&start, text) = bytes[offset..].split_first()?;
        let rest = text.strip_prefix(&[high, low, b'F', b'F'])?;
        let line = |length: usize| rest.get(..length + 2)?.strip_suffix(b"\r\n");
        let reply = match (start, expected.length()) {
            (NAK, _) => Err(Nak(hex::parse(line(2)?)?[0])),
            (ACK, None) => line(0).map(|_| Ok(Vec::new()))?,
            (STX, Some(length)) => {
                let (data, end) = line(length + 3)?.split_at(length);
                let [high, low] = hex::emit(hex::sum(&text[..4 + length + 1]));
                Ok(expected.parse(data).filter(|_| end == [ETX, high, low])?)
            }
            _ => return None,
        };
        Some((offset, reply))
    })
}
