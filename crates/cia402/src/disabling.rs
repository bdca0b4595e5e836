//! The way out of "operation enabled", for drives that ignore the gentler commands.

use crate::Command;
use crate::motor::Motor;
use crate::wait::Timer;
use core::time::Duration;

/// A drive that stands for this long after a quick stop, and is still enabled, has ignored it.
const QUICK_STOP_PATIENCE: Duration = Duration::from_millis(500);
/// Likewise for the other commands. A drive may linger while its brake closes: 1 s on an ASDA-A3.
const PATIENCE: Duration = Duration::from_secs(2);

/// A command, which gives way to a harder one only while the motor stands.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Descent {
    command: Command,
    timer: Timer,
}

impl Descent {
    pub(crate) fn new(command: Command) -> Self {
        Self { command, timer: Timer::default() }
    }

    pub(crate) fn command(&self) -> Command {
        self.command
    }

    /// For a drive that still shows "operation enabled".
    pub(crate) fn advance(&mut self, motor: &Motor, engage_delay: Duration, now: Duration) {
        let (patience, next) = match self.command {
            Command::QuickStop => (QUICK_STOP_PATIENCE, Command::Shutdown),
            Command::SwitchOn => (PATIENCE, Command::Shutdown),
            _ => (PATIENCE, Command::DisableVoltage),
        };
        let patience = patience.saturating_add(engage_delay);
        if self.timer.has_run(patience, now) && motor.has_rested(patience) {
            *self = Self::new(next);
        }
    }
}
