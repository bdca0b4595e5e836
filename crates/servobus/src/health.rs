//! Counts and measurements of a running bus.

use crate::{Bus, DeviceHealth, Frames};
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

impl Bus {
    /// The condition of the bus and of each device.
    pub fn health(&self) -> Health {
        let mut health =
            Health { devices: vec![Default::default(); self.devices.len()], ..Health::default() };
        self.fill_health(&mut health);
        health
    }

    /// It does not allocate.
    pub(crate) fn fill_health(&self, health: &mut Health) {
        health.is_running = self.is_running();
        health.frames = self.backend.frames().unwrap_or(self.last_run.frames);
        health.least_margin =
            self.backend.timing().map_or(self.last_run.least_margin, |timing| timing.least_margin);
        for (index, device) in health.devices.iter_mut().enumerate() {
            *device = self.backend.health(index);
        }
    }

    /// How the cycle has run since the last start.
    pub fn statistics(&self) -> Statistics {
        let timing = self.backend.timing();
        self.backend.frames().map_or(self.last_run, |frames| Statistics {
            frames,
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
