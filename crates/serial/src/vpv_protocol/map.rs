//! What lies at which address. The drive checks none of this (manual, 2).

use crate::Station;
use crate::words::{join, split};
use servobus_drives::{Parameter, VPV};
use std::fmt;

/// How far a parameter's volatile copy is from it. Inferred from the manual's table 3-3.
pub(crate) const VOLATILE: u16 = 5000;

/// A word of the drive. It prints as `R1146`, or with `{:#}` as `R001146`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Register {
    /// Half of a parameter.
    R(u16),
    /// A word of status.
    D(u16),
}

impl Register {
    /// The first word of a status item, such as `C021` or `L004`.
    pub fn of_status(name: &str) -> Option<Self> {
        let (letter, digits) = name.split_at_checked(1)?;
        let number = digits.parse::<u8>().ok().filter(|&number| number < 200)?;
        let base = ["C", "L"].iter().position(|known| known.eq_ignore_ascii_case(letter))?;
        Some(Self::D(400 * base as u16 + 2 * u16::from(number))).filter(|it| it.is_listed())
    }

    pub(crate) fn offset(self, words: u16) -> Self {
        match self {
            Self::R(number) => Self::R(number.saturating_add(words)),
            Self::D(number) => Self::D(number.saturating_add(words)),
        }
    }

    /// The parameter that it is half of, or whose volatile copy.
    pub(crate) fn parameter(self) -> Option<&'static Parameter> {
        let Self::R(number) = self else { return None };
        let first = Some(number.checked_sub(VOLATILE).unwrap_or(number) & !1);
        let found = VPV.parameters().binary_search_by_key(&first, |it| it.id().register());
        VPV.parameters().get(found.ok()?)
    }

    /// Whether the manual gives it a meaning, in 3-2, 4-2 or 5-2.
    pub fn is_listed(self) -> bool {
        let Self::D(number) = self else { return self.parameter().is_some() };
        matches!(number,
            0..=25 | 28..=63 | 78..=83 | 100..=119 | 200..=211 | 214..=217 | 280..=283
            | 380..=429 | 432..=439 | 442..=443 | 480..=481 | 500..=515 | 518..=519 | 540..=575
            | 600..=711 | 754..=779 | 808..=811)
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = if f.alternate() { 6 } else { 4 };
        match self {
            Self::R(number) => write!(f, "R{number:0width$}"),
            Self::D(number) => write!(f, "D{number:0width$}"),
        }
    }
}

/// Which half of a value comes first: the fourth digit of P701. It also moves the control bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WordOrder {
    /// The manual's "little endian".
    LowFirst,
    /// The manual's "big endian".
    HighFirst,
}

impl WordOrder {
    /// The one order in which P701's words name that order, this station and a possible format.
    pub(crate) fn from_p701(station: Station, words: [u16; 2]) -> Option<Self> {
        let fits = |order: Self| {
            let value = order.join(words) as u32;
            let digit = |place: u32| value / 10_u32.pow(place - 1) % 10;
            value % 1000 == u32::from(station.0)
                && digit(4) == order as u32
                && digit(5) <= 1
                && digit(6) <= 2
                && value < 6_000_000
        };
        match (fits(Self::LowFirst), fits(Self::HighFirst)) {
            (true, false) => Some(Self::LowFirst),
            (false, true) => Some(Self::HighFirst),
            _ => None,
        }
    }

    /// The value of two consecutive words.
    pub fn join(self, [first, second]: [u16; 2]) -> i32 {
        (if self == Self::LowFirst { join(first, second) } else { join(second, first) }) as i32
    }

    pub(crate) fn split(self, value: i32) -> [u16; 2] {
        let [low, high] = split(value as u32);
        if self == Self::LowFirst { [low, high] } else { [high, low] }
    }
}

/// A control bit, which the drive ORs with the wired input of the same name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Input {
    name: &'static str,
    /// Its X number with the low word first.
    number: u8,
}

impl Input {
    /// RST.
    pub const RESET: Self = Self::new("RST", 0x00);
    /// SON.
    pub const SERVO_ON: Self = Self::new("SON", 0x03);
    /// DR.
    pub const RUN: Self = Self::new("DR", 0x04);
    /// ZST.
    pub const START_MOVE: Self = Self::new("ZST", 0x18);
    /// FJOG.
    pub const JOG_FORWARD: Self = Self::new("FJOG", 0x1E);
    /// RJOG.
    pub const JOG_REVERSE: Self = Self::new("RJOG", 0x1F);

    /// All that the manual lists, in 5-2.
    pub const ALL: &[Self] = &[
        Self::RESET,
        Self::new("EMG", 0x02),
        Self::SERVO_ON,
        Self::RUN,
        Self::new("CIH", 0x06),
        Self::new("TL", 0x07),
        Self::new("FOT", 0x08),
        Self::new("ROT", 0x09),
        Self::new("MD1", 0x0A),
        Self::new("MD2", 0x0B),
        Self::new("GSL1", 0x0C),
        Self::new("GSL2", 0x0D),
        Self::new("RVS", 0x0F),
        Self::new("SS1", 0x10),
        Self::new("SS2", 0x11),
        Self::new("SS3", 0x12),
        Self::new("SS4", 0x13),
        Self::new("SS5", 0x14),
        Self::START_MOVE,
        Self::new("ZLS", 0x19),
        Self::new("ZMK", 0x1A),
        Self::new("ZCAN", 0x1D),
        Self::JOG_FORWARD,
        Self::JOG_REVERSE,
        Self::new("STAB", 0x22),
    ];

    /// Those that start a motion, or the torque for one.
    pub(crate) const MOVING: [Self; 5] =
        [Self::JOG_FORWARD, Self::JOG_REVERSE, Self::START_MOVE, Self::RUN, Self::SERVO_ON];

    const fn new(name: &'static str, number: u8) -> Self {
        Self { name, number }
    }

    /// The one that the manual calls `name`, in either case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|input| input.name.eq_ignore_ascii_case(name))
    }

    /// What the manual calls it.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Its X number.
    pub fn number(self, order: WordOrder) -> u16 {
        u16::from(self.number) ^ if order == WordOrder::HighFirst { 0x10 } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_possible_p701_gives_its_own_order_and_never_the_other() {
        let formats = (0..5).flat_map(|rate| (0..3).map(move |parity| rate * 100 + parity * 10));
        for format in formats.flat_map(|format| [format, format + 1]) {
            for order in [WordOrder::LowFirst, WordOrder::HighFirst] {
                for station in 0..=247 {
                    let value = format * 10_000 + order as i32 * 1000 + i32::from(station);
                    let found = WordOrder::from_p701(Station(station), order.split(value));
                    assert_eq!(found, Some(order), "{value}");
                }
            }
        }
    }
}
