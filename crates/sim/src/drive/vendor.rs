//! Each vendor's units and alarms, from its manual.

use super::objects::{self, Objects};
use crate::Nanos;

/// Delta gives a ramp as the time from rest to this speed, in turns/s.
const DELTA_RAMP_SPEED: f64 = 50.0;
/// One of Delta's velocity units, 0.1 rpm, in turns/s.
const DELTA_VELOCITY: f64 = 1.0 / 600.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Vendor {
    Shihlin,
    Delta,
    Other,
}

/// Why a drive has a fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alarm {
    FollowingError,
    EmergencyStop,
    Watchdog,
    LeftOp,
    Synchronisation,
    UnsupportedMode,
    /// The ASDA-A3's answer to an absolute move after its count has wrapped.
    CountWrapped,
    // The rest are the ASDA-A3's, on CAN.
    SdoOverflow,
    PdoOverflow,
    PdoLength,
    PdoRange,
    NoSyncPeriod,
    EarlySync,
    ResetWhileEnabled,
}

impl Vendor {
    pub(super) fn of(vendor_id: u32, product_code: u32) -> Self {
        match (vendor_id, product_code) {
            (0x5BC, _) => Self::Shihlin,
            (0x1DD, 0x6000 | 0x6010 | 0x6080) => Self::Delta,
            _ => Self::Other,
        }
    }

    /// Increments per turn. Only Delta's manual gives them; the others are assumptions.
    pub(super) fn usual_encoder(self) -> u32 {
        match self {
            Self::Shihlin => 1 << 22,
            Self::Delta => 1 << 24,
            Self::Other => 1 << 20,
        }
    }

    pub(super) fn supports_cycle(self, cycle: Nanos) -> bool {
        match self {
            Self::Delta if cycle < 1_000_000 => matches!(cycle, 125_000 | 250_000 | 500_000),
            Self::Delta => cycle.is_multiple_of(1_000_000) && cycle <= 10_000_000,
            Self::Shihlin | Self::Other => cycle >= 50_000,
        }
    }

    pub(super) fn units(self, objects: &Objects, encoder: u32) -> Units {
        let gear_ratio = objects.ratio(objects::GEAR_RATIO);
        let per_turn = match self {
            // The drive counts 2^24 a turn with any encoder.
            Self::Delta => f64::from(1 << 24) / objects.ratio(objects::POSITION_FACTOR),
            Self::Other if objects.entry(objects::FEED, 1).is_some() => {
                objects.ratio(objects::FEED) / gear_ratio
            }
            Self::Shihlin | Self::Other => f64::from(encoder) / gear_ratio,
        };
        Units { vendor: self, per_turn }
    }

    /// The number on the drive's display, and the value of 0x603F.
    pub(super) fn codes(self, alarm: Alarm) -> (u16, u16) {
        let (shihlin, delta, standard) = match alarm {
            Alarm::FollowingError => (0x08, 0x009, 0x8611),
            Alarm::EmergencyStop => (0x12, 0x013, 0x5441),
            Alarm::Watchdog => (0x80, 0x180, 0x8130),
            Alarm::LeftOp => (0x81, 0x180, 0x8100),
            Alarm::Synchronisation => (0x84, 0x3E3, 0x8700),
            Alarm::UnsupportedMode => (0x89, 0x3E3, 0x6320),
            Alarm::CountWrapped => (0, 0x3F1, 0x6320),
            Alarm::SdoOverflow => (0, 0x111, 0x8110),
            Alarm::PdoOverflow => (0, 0x112, 0x8110),
            Alarm::PdoLength => (0, 0x123, 0x8210),
            Alarm::PdoRange => (0, 0x124, 0x8200),
            Alarm::NoSyncPeriod => (0, 0x305, 0x8700),
            Alarm::EarlySync => (0, 0x3E2, 0x8700),
            Alarm::ResetWhileEnabled => (0, 0x401, 0x8100),
        };
        match self {
            Self::Shihlin => (shihlin, 0xFF00 | shihlin),
            Self::Delta => (delta, standard),
            Self::Other => (standard, standard),
        }
    }
}

/// Converts a drive's numbers to turns and seconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Units {
    pub(super) vendor: Vendor,
    pub(super) per_turn: f64,
}

impl Units {
    pub(super) fn turns(self, units: i64) -> f64 {
        units as f64 / self.per_turn
    }

    pub(super) fn velocity(self, value: i64) -> f64 {
        if self.vendor == Vendor::Delta { value as f64 * DELTA_VELOCITY } else { self.turns(value) }
    }

    pub(super) fn acceleration(self, value: i64) -> f64 {
        let value = value.max(1);
        match self.vendor {
            Vendor::Delta => DELTA_RAMP_SPEED / (value as f64 / 1e3),
            _ => self.turns(value),
        }
    }

    /// In rated torques per second.
    pub(super) fn torque_slope(self, value: i64) -> f64 {
        match self.vendor {
            _ if value == 0 => f64::INFINITY,
            Vendor::Delta => 1e3 / value as f64,
            _ => value as f64 / 1e3,
        }
    }
}
