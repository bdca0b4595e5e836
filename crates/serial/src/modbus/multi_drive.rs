//! The Trumman EV's function 65h (manual, 7).

use super::{Framing, group_body, words};
use crate::Station;

pub(crate) const STEPS_PER_TURN: i32 = 10_000;
const NO_REPLY: u8 = 100;

/// How an EV writes a position in two words: parameter 08-15.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PositionFormat {
    /// Signed turns, then the steps beyond them.
    TurnsAndSteps,
    /// Steps in 32 bits.
    Steps,
}

impl PositionFormat {
    /// The steps that the drive can count, with 10,000 to a turn.
    pub const RANGE: std::ops::RangeInclusive<i32> = -327_680_000..=327_670_000;

    fn emit(self, steps: i32) -> [u16; 2] {
        match self {
            Self::TurnsAndSteps => {
                [steps.div_euclid(STEPS_PER_TURN) as u16, steps.rem_euclid(STEPS_PER_TURN) as u16]
            }
            Self::Steps => [(steps >> 16) as u16, steps as u16],
        }
    }

    pub(crate) fn parse(self, high: u16, low: u16) -> i32 {
        let weight = if self == Self::Steps { 1 << 16 } else { STEPS_PER_TURN };
        i32::from(high as i16) * weight + i32::from(low)
    }
}

/// A Multi-drive command. Positions and distances are steps, with 10,000 to a turn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MultiCommand {
    /// ISTOP: stop at once.
    Stop,
    /// FREE: remove the torque **and release the brake**.
    Free,
    /// SVON.
    Enable,
    /// SVOFF, which also resets an alarm.
    Disable,
    /// JG: run at so many r/min, clockwise if positive.
    Run(i16),
    /// IMR: brake to a stop within this distance.
    StopWithin(i32),
    /// MR: a relative move from rest.
    MoveBy(i32),
    /// MA: an absolute move from rest.
    MoveTo(i32),
    /// CS: call the present position this.
    SetPosition(i32),
    /// CMR: a relative move in place of the present one.
    RetargetBy(i32),
    /// CMA: an absolute move in place of the present one.
    RetargetTo(i32),
    /// NULL: only report the position.
    Report,
}

impl MultiCommand {
    /// Table 7.9. The manual's example 7.11.3 calls 10h relative, against this table.
    fn code(self) -> u8 {
        match self {
            Self::Stop => 0x00,
            Self::Free => 0x05,
            Self::Enable => 0x06,
            Self::Disable => 0x07,
            Self::Run(_) => 0x0A,
            Self::StopWithin(_) => 0x0B,
            Self::MoveBy(_) => 0x0C,
            Self::MoveTo(_) => 0x0D,
            Self::SetPosition(_) => 0x0E,
            Self::RetargetBy(_) => 0x0F,
            Self::RetargetTo(_) => 0x10,
            Self::Report => 0x63,
        }
    }

    fn steps(self) -> Option<i32> {
        use MultiCommand::*;
        match self {
            StopWithin(steps) | MoveBy(steps) | MoveTo(steps) | SetPosition(steps)
            | RetargetBy(steps) | RetargetTo(steps) => Some(steps),
            _ => None,
        }
    }

    pub(crate) fn is_in_range(self) -> bool {
        self.steps().is_none_or(|steps| PositionFormat::RANGE.contains(&steps))
            && !matches!(self, Self::Run(speed) if speed.unsigned_abs() > 4000)
    }

    /// A repeated move from rest is refused if the first arrived, which would read as a failure.
    pub(crate) fn is_repeatable(self) -> bool {
        self.steps().is_none() || matches!(self, Self::RetargetTo(_))
    }

    pub(crate) fn may_move(self) -> bool {
        use MultiCommand::*;
        !matches!(self, Stop | Free | Disable | Run(0) | StopWithin(_) | SetPosition(_) | Report)
    }
}

/// One drive's part of a Multi-drive frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub struct MultiOrder {
    pub(crate) station: Station,
    pub(crate) command: MultiCommand,
    format: PositionFormat,
    pub(crate) wants_reply: bool,
}

/// A drive's answer, from the moment at which it got the frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct MultiReply {
    /// Whether it carries the command out.
    pub is_accepted: bool,
    /// Its position in steps.
    pub position: i32,
}

impl MultiOrder {
    /// A command for a drive whose parameter 08-15 says `format`.
    pub fn new(station: Station, format: PositionFormat, command: MultiCommand) -> Self {
        Self { station, command, format, wants_reply: true }
    }

    /// Tells the drive not to answer.
    pub fn without_reply(self) -> Self {
        Self { wants_reply: false, ..self }
    }

    /// The frame for up to four orders, which is always RTU.
    #[doc(hidden)]
    pub fn emit(orders: &[Self]) -> Vec<u8> {
        let parts = orders.iter().map(|order| {
            let data = match (order.command, order.command.steps()) {
                (MultiCommand::Run(speed), _) => [0, speed as u16],
                (_, steps) => order.format.emit(steps.unwrap_or(0)),
            };
            let code = order.command.code() + if order.wants_reply { 0 } else { NO_REPLY };
            (order.station, code, data)
        });
        Framing::Rtu.emit(&group_body(0x65, parts))
    }

    /// Finds this drive's reply among `bytes`, with its offset.
    #[doc(hidden)]
    pub fn parse_reply(&self, bytes: &[u8]) -> Option<(usize, MultiReply)> {
        Framing::Rtu.find(bytes, self.station, &[6], |function, data| {
            let mut words = words(data);
            let position = self.format.parse(words.next()?, words.next()?);
            let reply = MultiReply { is_accepted: function == 0x66, position };
            matches!(function, 0x66 | 0x67).then_some(reply)
        })
    }
}
