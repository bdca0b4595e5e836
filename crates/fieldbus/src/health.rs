//! Counts and measurements of a running bus.

use servobus_rt::Histogram;
use std::time::Duration;

/// What became of the cyclic frames since the bus started.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Frames {
    /// Cycles that were run.
    pub cycles: u64,
    /// Cycles that the host was too late for.
    pub skipped: u64,
    /// Cycles whose replies did not come in time, or never.
    pub lost: u64,
    /// Replies that came after their cycle.
    pub late: u64,
    /// Late replies that came after the reply to a later frame.
    pub reordered: u64,
    /// Replies that came a second time.
    pub duplicated: u64,
    /// Replies that were cut short or altered.
    pub damaged: u64,
    /// Frames that answer nothing that the master was waiting for.
    pub foreign: u64,
    /// Cycles in which a device left its process data untouched, on EtherCAT.
    pub incomplete: u64,
    /// How often the link had no room for a frame, on CAN.
    pub refused: u64,
    /// Cycles whose targets and SYNC were dropped for that reason.
    pub dropped: u64,
    /// Errors that the CAN controller reported.
    pub bus_errors: u64,
}

/// The condition of one device. Its ports, clock and counters are read in the background.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct DeviceHealth {
    /// Whether it is in the state that the bus wants it in.
    pub is_operational: bool,
    /// Which of its ports have a link, on EtherCAT.
    pub links: [bool; 4],
    /// Frames damaged in the cable into it, in either direction.
    pub cable_errors: u64,
    /// How far its clock is from the reference.
    pub clock_deviation: Option<Duration>,
    /// Cycles without a frame in time: the larger of its own count and the master's.
    pub missed_syncs: Option<u16>,
    /// How often it has been brought back.
    pub recoveries: u32,
    /// How often it had lost power, restarted or been replaced by then.
    pub restarts: u32,
}

impl DeviceHealth {
    /// For a bus that knows no more of a device than this.
    #[doc(hidden)]
    pub fn new(is_operational: bool, recoveries: u32) -> Self {
        Self { is_operational, recoveries, ..Self::default() }
    }
}

/// How steady the cycle has been since the start.
#[derive(Debug, Clone, Default)]
pub struct Timing {
    /// How late each frame or SYNC left the host.
    pub lateness: Histogram,
    /// How far the host's schedule was from the reference clock.
    pub clock_error: Histogram,
    /// The least time between the frame leaving the last device and the next SYNC0.
    pub least_margin: Option<Duration>,
}

impl Timing {
    /// Forgets all that was recorded, without allocating.
    pub fn clear(&mut self) {
        self.lateness.clear();
        self.clock_error.clear();
        self.least_margin = None;
    }
}
