//! Why a gear or a cam cannot be followed.

use crate::Direction;
use std::fmt;

/// One of an axis's limits of motion.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`AxisConfig::max_velocity`](crate::AxisConfig::max_velocity).
    Velocity,
    /// [`AxisConfig::max_acceleration`](crate::AxisConfig::max_acceleration).
    Acceleration,
    /// [`AxisConfig::max_jerk`](crate::AxisConfig::max_jerk).
    Jerk,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Velocity => "maximum velocity",
            Self::Acceleration => "maximum acceleration",
            Self::Jerk => "maximum jerk",
        })
    }
}

/// Why a gear or a cam was refused, or ended. Positions and speeds are in the master's units.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CouplingError {
    /// The follower cannot run the cam, or the ramp into the gear, as fast as the master may go.
    #[error(
        "the follower would exceed its {limit} at master position {master_position:.4}; \
         the master may run at up to {master_speed:.4} units/s"
    )]
    #[non_exhaustive]
    TooFast {
        /// The limit that allows the least speed.
        limit: Limit,
        /// Where the follower comes nearest to that limit.
        master_position: f64,
        /// The highest speed of the master that would do.
        master_speed: f64,
    },
    /// The cam, or the ramp into the gear, leads beyond a soft limit of the follower.
    #[error("the follower would pass its {end} soft limit at master position {master_position:.4}")]
    #[non_exhaustive]
    SoftLimit {
        /// Which soft limit.
        end: Direction,
        /// Where the follower would be furthest beyond it.
        master_position: f64,
    },
    /// The master is beyond the position of the command, or too near to it.
    #[error("the master has passed the position, or is too near to it; give the command earlier")]
    TooLate,
    /// The master sped up while the follower was on its ramp into the gear. The follower has stopped.
    #[error("the master sped up, so that gearing in would exceed the follower's {0}; reset it")]
    MasterSpedUp(Limit),
    /// The cam was removed, or belongs to another bus.
    #[error("there is no such cam; it was removed, or belongs to another bus")]
    NoSuchCam,
    /// An axis follows the cam, or has a command that names it.
    #[error("the cam is in use; halt its follower, or give that another cam first")]
    CamInUse,
    /// The running bus has no free place for another cam.
    #[error("the bus has no room for another cam; remove one first")]
    NoRoomForCam,
}

// No error is made with a value that is not a number.
impl Eq for CouplingError {}
