//! What crosses the bus each cycle.

use crate::{Controlword, Mode, Statusword};

/// What a drive reports in one cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inputs {
    /// Object 0x6041.
    pub statusword: Statusword,
    /// Object 0x6061.
    pub mode_display: i8,
    /// Object 0x6064, in counts.
    pub position: i32,
    /// Set it while a [`Parameter`](crate::Parameter) or an output is on its way by SDO. An
    /// operation does not start until it is clear.
    pub is_writing: bool,
    /// Set it while the position may be wrong. The drive is not enabled until it is clear.
    #[doc(hidden)]
    pub is_position_unconfirmed: bool,
    /// Set it once the velocity of PV or the torque of PT is measured to be at its target.
    #[doc(hidden)]
    pub is_at_target: bool,
}

impl Inputs {
    /// Stands for a mode display that has yet to be read.
    #[doc(hidden)]
    pub const UNREAD_MODE: i8 = i8::MIN;

    /// The inputs that every drive has.
    pub fn new(statusword: Statusword, mode_display: i8, position: i32) -> Self {
        Self {
            statusword,
            mode_display,
            position,
            is_writing: false,
            is_position_unconfirmed: false,
            is_at_target: false,
        }
    }
}

/// What to send to a drive in one cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outputs {
    /// Object 0x6040.
    pub controlword: Controlword,
    /// Object 0x6060.
    pub mode: Mode,
    /// Object 0x607A, and 0x60C1:01 in IP, in counts.
    pub target_position: i32,
    /// Object 0x60FF.
    pub target_velocity: i32,
    /// Object 0x6071, in thousandths of rated torque.
    pub target_torque: i16,
    /// Object 0x60B1.
    pub velocity_offset: i32,
    /// Object 0x60B2, in thousandths of rated torque.
    pub torque_offset: i16,
}

/// One cycle's targets in IP, CSP, CSV or CST.
///
/// A drive obeys its old mode until it confirms the new one. To change mode in motion, keep the old
/// mode's target moving until then.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Targets {
    /// In counts. `None` holds the last target in IP and CSP, and otherwise follows the motor.
    pub position: Option<i64>,
    /// In the drive's velocity unit.
    pub velocity: i32,
    /// In thousandths of rated torque.
    pub torque: i16,
    /// Feed-forward to the velocity loop.
    pub velocity_offset: i32,
    /// Feed-forward to the torque loop.
    pub torque_offset: i16,
}

impl Targets {
    /// A position alone.
    pub fn position(counts: i64) -> Self {
        Self { position: Some(counts), ..Self::default() }
    }

    /// A velocity alone.
    pub fn velocity(velocity: i32) -> Self {
        Self { velocity, ..Self::default() }
    }

    /// A torque alone.
    pub fn torque(thousandths: i16) -> Self {
        Self { torque: thousandths, ..Self::default() }
    }
}
