//! Each vendor's cycles and alarms, from its manual.

use crate::Nanos;
use servobus_esi as esi;

const ASDA_A2_E: u32 = 0x1030_5070;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Vendor {
    Shihlin,
    Delta,
    Other,
}

/// The generations of Delta's drives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Series {
    A2,
    /// The A3 and the B3.
    X3,
}

impl Series {
    pub(super) fn of(device: &esi::Device) -> Self {
        if device.product_code == ASDA_A2_E { Self::A2 } else { Self::X3 }
    }

    /// What it counts in a turn with any encoder: the A3's manual (P1.044), and LinuxCNC's driver.
    pub(super) fn pulses(self) -> u32 {
        match self {
            Self::A2 => 1_280_000,
            Self::X3 => 1 << 24,
        }
    }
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
    // The SDP's, for its absolute encoder.
    EncoderOverflow,
    EncoderBattery,
    EncoderCount,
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
    pub(super) fn of(device: &esi::Device) -> Self {
        match (device.vendor_id, device.product_code) {
            (0x5BC, _) => Self::Shihlin,
            (0x1DD, 0x6000 | 0x6010 | 0x6080 | ASDA_A2_E) => Self::Delta,
            _ => Self::Other,
        }
    }

    pub(super) fn supports_cycle(self, cycle: Nanos) -> bool {
        match self {
            Self::Delta if cycle < 1_000_000 => matches!(cycle, 125_000 | 250_000 | 500_000),
            Self::Delta => cycle.is_multiple_of(1_000_000) && cycle <= 10_000_000,
            Self::Shihlin | Self::Other => cycle >= 50_000,
        }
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
            Alarm::EncoderOverflow => (0x29, 0, 0x7300),
            Alarm::EncoderBattery => (0x2A, 0, 0x7300),
            Alarm::EncoderCount => (0x2B, 0, 0x7300),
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
