use crate::{Mode, PowerState, Statusword};
use core::fmt;

/// Why a drive is not doing what it was asked to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The drive reports a fault.
    #[error("the drive has a fault; remove its cause, then reset it")]
    Fault,
    /// The fault is still there after several resets.
    #[error("the drive's fault outlasted {RESET_EDGES} resets; its cause is still present")]
    FaultPersists,
    /// The drive left "operation enabled" unasked.
    #[error(
        "the drive stopped by itself (statusword {:#06x}); \
         check its main power, emergency stop and limit inputs", .0.bits()
    )]
    StoppedByItself(Statusword),
    /// The drive did not answer in time.
    #[error(
        "timed out waiting for {awaited} (statusword {:#06x}); {}",
        statusword.bits(), awaited.advice()
    )]
    Timeout {
        /// What was awaited.
        awaited: Awaited,
        /// What the drive reported last.
        statusword: Statusword,
    },
    /// The drive did not confirm the mode, or left it.
    #[error("the drive shows mode {shown} instead of {wanted}")]
    WrongMode {
        /// The mode that was requested.
        wanted: Mode,
        /// The value of 0x6061.
        shown: i8,
    },
    /// The drive reports a homing error.
    #[error("the drive reports a homing error; check the method and the switches that it needs")]
    Homing,
    /// The operation needs an enabled drive.
    #[error("the drive is not enabled")]
    NotEnabled,
}

/// What a [`Failure::Timeout`] was waiting for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Awaited {
    /// A power state.
    PowerState(PowerState),
    /// The end of [`Inputs::is_writing`](crate::Inputs::is_writing).
    Parameters,
    /// The rise of "set-point acknowledge".
    Acknowledge,
    /// The fall of "set-point acknowledge".
    FreeBuffer,
    /// "Target reached".
    TargetReached,
    /// "Target reached" after a halt.
    Standstill,
    /// Any sign that homing has begun.
    HomingStart,
    /// "Homing attained".
    HomingEnd,
    /// The "enabled" bit of a touch probe.
    TouchProbe,
    /// A new mode in the mode display.
    Mode,
    /// A position that can be trusted.
    Position,
}

/// What a drive showed when a wait ran out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Overdue {
    /// What was awaited.
    pub awaited: Awaited,
    /// Object 0x6041.
    pub statusword: Statusword,
    /// Object 0x6060.
    pub wanted: Mode,
    /// Object 0x6061.
    pub shown: i8,
    /// Whether the drive had been enabled.
    pub was_operating: bool,
}

impl Awaited {
    pub(crate) fn timed_out(self, statusword: Statusword) -> Failure {
        Failure::Timeout { awaited: self, statusword }
    }

    /// What to check.
    #[doc(hidden)]
    pub fn advice(self) -> &'static str {
        match self {
            Self::PowerState(_) => "check the drive's main power, emergency stop and limit inputs",
            Self::Parameters => "check that the drive answers SDO requests",
            Self::Acknowledge | Self::FreeBuffer | Self::HomingStart => {
                "check that the drive takes its commands from the bus"
            }
            Self::TargetReached | Self::Standstill => {
                "check the load, and the drive's windows and torque limits"
            }
            Self::HomingEnd => "check the switch, or allow more time",
            Self::Mode => "check that the drive has this mode",
            Self::Position => "check the encoder",
            Self::TouchProbe => "check that an input of the drive is assigned to it",
        }
    }
}

impl fmt::Display for Awaited {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PowerState(state) => return write!(f, "the state \"{state}\""),
            Self::Parameters => "parameters to be written",
            Self::Acknowledge => "the set-point to be acknowledged",
            Self::FreeBuffer => "room for a set-point",
            Self::TargetReached => "the target to be reached",
            Self::Standstill => "the motor to halt",
            Self::HomingStart => "homing to start",
            Self::HomingEnd => "homing to end",
            Self::TouchProbe => "the touch probe to switch",
            Self::Mode => "the mode to change",
            Self::Position => "the position to be confirmed",
        })
    }
}

pub(crate) const RESET_EDGES: u32 = 5;
