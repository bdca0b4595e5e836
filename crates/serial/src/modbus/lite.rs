//! The Trumman EV's function 41h, Multi-drive Lite (manual, 8).

use super::{Framing, group_body, words};
use crate::Station;

/// A Multi-drive Lite command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LiteCommand {
    /// ISTOP: stop at once.
    Stop,
    /// JG under speed control: so many r/min, clockwise if positive. It must be 0 or at least 60.
    Run(i16),
    /// JG under duty control: so many thousandths, clockwise if positive.
    Duty(i16),
    /// FREE: remove the torque **and release the brake**.
    Free,
    /// EN-ON.
    Enable,
    /// EN-OFF.
    Disable,
    /// ALM-RST.
    ResetAlarm,
    /// BRAKE: short the motor's windings.
    Brake,
    /// NULL: only report.
    Report,
}

impl LiteCommand {
    fn emit(self) -> (u8, i16) {
        match self {
            Self::Stop => (0x00, 0),
            Self::Run(value) | Self::Duty(value) => (0x01, value),
            Self::Free => (0x05, 0),
            Self::Enable => (0x06, 0),
            Self::Disable => (0x07, 0),
            Self::ResetAlarm => (0x08, 0),
            Self::Brake => (0x09, 0),
            Self::Report => (0x63, 0),
        }
    }

    /// The drive would raise a lower speed to 60 r/min.
    pub(crate) fn is_in_range(self) -> bool {
        match self {
            Self::Run(speed) => matches!(speed.unsigned_abs(), 0 | 60..=10_000),
            Self::Duty(duty) => duty.unsigned_abs() <= 1000,
            _ => true,
        }
    }

    pub(crate) fn may_move(self) -> bool {
        self == Self::Enable || self.emit().1 != 0
    }
}

bitflags::bitflags! {
    /// The words that a drive is to answer with. With none, it does not answer.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct LiteFields: u8 {
        /// The motor's state.
        const STATE = 1 << 0;
        /// The low word of the position or Hall count.
        const POSITION_LOW = 1 << 1;
        /// Signed r/min.
        const SPEED = 1 << 2;
        /// The alarm's number.
        const ALARM = 1 << 3;
        /// X1 to X5 from bit 0, and Y1 and Y2 from bit 8.
        const TERMINALS = 1 << 4;
        /// The supply in 0.01 V.
        const VOLTAGE = 1 << 5;
        /// The output in 0.01 A.
        const CURRENT = 1 << 6;
        /// The high word of the position or Hall count.
        const POSITION_HIGH = 1 << 7;
    }
}

/// One drive's part of a Multi-drive Lite frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LiteOrder {
    pub(crate) station: Station,
    pub(crate) command: LiteCommand,
    pub(crate) fields: LiteFields,
}

/// A drive's answer, from the moment at which it got the frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LiteReply {
    is_accepted: bool,
    words: [Option<u16>; 8],
}

impl LiteReply {
    /// Whether it carries the command out.
    pub fn is_accepted(&self) -> bool {
        self.is_accepted
    }

    /// One of the words that were asked for.
    pub fn word(&self, field: LiteFields) -> Option<u16> {
        *self.words.get(field.bits().trailing_zeros() as usize)?
    }
}

impl LiteOrder {
    /// A command for a drive, which is to answer with `fields`.
    pub fn new(station: Station, command: LiteCommand, fields: LiteFields) -> Self {
        Self { station, command, fields }
    }

    /// The frame for up to four orders.
    #[doc(hidden)]
    pub fn emit(orders: &[Self], framing: Framing) -> Vec<u8> {
        let parts = orders.iter().map(|order| {
            let (code, value) = order.command.emit();
            (order.station, code, [value as u16, order.fields.bits().into()])
        });
        framing.emit(&group_body(0x41, parts))
    }

    pub(crate) fn reply_length(&self) -> usize {
        4 + 2 * self.fields.bits().count_ones() as usize
    }

    /// Finds this drive's reply among `bytes`, with its offset.
    #[doc(hidden)]
    pub fn parse_reply(&self, framing: Framing, bytes: &[u8]) -> Option<(usize, LiteReply)> {
        let bits = self.fields.bits();
        framing.find(bytes, self.station, &[self.reply_length()], |function, data| {
            let mut words = words(data);
            let is_ours = matches!(function, 0x42 | 0x43) && words.next()? == u16::from(bits);
            let words = std::array::from_fn(|bit| (bits >> bit & 1 == 1).then(|| words.next())?);
            is_ours.then_some(LiteReply { is_accepted: function == 0x42, words })
        })
    }
}
