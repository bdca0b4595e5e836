//! Counts and measurements of a bus.

use servobus_fieldbus::{Cyclic, DeviceHealth, Frames};
use servobus_rt::Spread;
use std::fmt;
use std::time::Duration;

/// A snapshot of a bus.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Health {
    /// Whether the cycle runs.
    pub is_running: bool,
    /// What became of the frames.
    pub frames: Frames,
    /// The least time that a frame has had to spare before the devices needed it.
    pub least_margin: Option<Duration>,
    /// One for each of [`Bus::devices`](crate::Bus::devices).
    pub devices: Vec<DeviceHealth>,
}

/// A device's state on the bus, and the condition of its cable.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Survey {
    /// In the bus's own words, such as `PRE-OP`, if the bus has states.
    pub state: Option<String>,
    /// Frames damaged in the cable into it, if it counts them.
    pub cable_errors: Option<u64>,
    /// Why it cannot be used, as the rest of a sentence about it.
    pub failure: Option<String>,
}

/// How the cycle has run since the bus started. It displays as a short table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// What became of the frames.
    pub frames: Frames,
    /// How late the frames left the host.
    pub jitter: Option<Spread>,
    /// How far the host's schedule was from the bus's reference clock.
    pub clock_error: Option<Spread>,
    /// The least time that a frame has had to spare before the devices needed it.
    pub least_margin: Option<Duration>,
}

impl Health {
    /// Fills in its devices as well. It does not allocate.
    pub(crate) fn update(&mut self, master: &dyn Cyclic, last_run: &Statistics, is_running: bool) {
        self.is_running = is_running;
        self.frames = master.frames().unwrap_or(last_run.frames);
        self.least_margin = master.timing().map_or(last_run.least_margin, |it| it.least_margin);
        for (index, device) in self.devices.iter_mut().enumerate() {
            *device = master.health(index);
        }
    }
}

impl Statistics {
    /// Nothing, unless the master is running.
    pub(crate) fn of(master: &dyn Cyclic) -> Option<Self> {
        let timing = master.timing();
        Some(Self {
            frames: master.frames()?,
            jitter: timing.and_then(|timing| timing.lateness.spread()),
            clock_error: timing.and_then(|timing| timing.clock_error.spread()),
            least_margin: timing.and_then(|timing| timing.least_margin),
        })
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Frames { cycles, skipped, lost, late, .. } = self.frames;
        write!(f, "cycles       {cycles} ({skipped} skipped)\nlost frames  {lost}")?;
        if late > 0 {
            write!(
                f,
                " ({late} came late; check the network card's interrupt coalescing with `ethtool -c`)"
            )?;
        }
        for (name, spread) in [("clock error", self.clock_error), ("jitter", self.jitter)] {
            spread.map_or(Ok(()), |spread| write!(f, "\n{name:<12} {spread}"))?;
        }
        Ok(())
    }
}
