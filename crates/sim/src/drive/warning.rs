//! Warnings, which set statusword bit 7 and leave the servo on.

use super::vendor::Vendor;
use super::{Axis, objects};
use crate::dictionary::Dictionary;

/// The ASDA-A3's AL014 and AL015.
const REVERSE_LIMIT: u16 = 0x014;
const FORWARD_LIMIT: u16 = 0x015;

/// A warning stays until an edge of the fault reset bit.
#[derive(Debug, Default)]
pub(super) struct Warning {
    number: Option<u16>,
    /// One that no reset clears, because its cause is still there.
    pub(super) standing: Option<u16>,
    reported: Option<u16>,
}

impl Warning {
    pub(super) fn number(&self) -> Option<u16> {
        self.number.or(self.standing)
    }

    pub(super) fn clear(&mut self) {
        self.number = None;
    }

    pub(super) fn raise_at_limit(&mut self, heading: f64) {
        self.number = Some(if heading > 0.0 { FORWARD_LIMIT } else { REVERSE_LIMIT });
    }
}

impl Axis {
    pub(crate) fn warn(&mut self, number: u16) {
        self.warning.number = Some(number);
    }

    /// The value of 0x603F for the warning. Delta gives a generic code there.
    pub(super) fn warning_code(&self) -> u16 {
        match (self.warning.number(), self.vendor) {
            (None, _) => 0,
            (Some(number), Vendor::Shihlin) => 0xFF00 | number,
            (Some(_), Vendor::Delta) => 0x1000,
            (Some(number), _) => number,
        }
    }

    /// Returns an emergency message when a warning begins. A fault takes its place (manual, 12.2.2.5).
    pub(super) fn report_warning(&mut self, dictionary: &mut Dictionary) -> Option<[u8; 8]> {
        let number = self.warning.number().filter(|_| self.power.alarm.is_none());
        if std::mem::replace(&mut self.warning.reported, number) == number {
            return None;
        }
        if self.vendor == Vendor::Delta && self.power.alarm.is_none() {
            dictionary.write(objects::DELTA_ALARM, 0, number.unwrap_or(0).into());
        }
        // The manual gives the number one byte.
        let [low, high] = self.warning_code().to_le_bytes();
        number.map(|number| [low, high, 1, number as u8, 0, 0, 0, 0])
    }
}
