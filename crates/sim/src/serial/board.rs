//! What the serial drives have in common: memory, an alarm, a watchdog and a shaft.

use super::SerialDevice;
use crate::shaft::Shaft;
use crate::{AxisSnapshot, Nanos};
use std::collections::BTreeMap;
use std::time::Duration;

pub(super) const MILLISECOND: Nanos = 1_000_000;
/// The drives' loops run once a millisecond.
pub(super) const TICK: f64 = 1e-3;
const MOST_REMEMBERED: usize = 32;

/// The truth about a simulated serial drive.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct SerialSnapshot {
    /// Its motor. `set_points` counts the moves that it has started.
    pub axis: AxisSnapshot,
    /// Its communication timeout, if that is on and would stop the motor.
    pub watchdog: Option<Duration>,
    /// Whether the motor has ever been driven without that.
    pub has_moved_unguarded: bool,
    /// How many writes have gone to its non-volatile memory.
    pub stored_writes: u64,
    /// The torque limit that it applies, in percent of rated torque.
    pub torque_limit_percent: Option<f64>,
    /// The first few things that its master should not have done.
    pub violations: Vec<&'static str>,
}

/// What makes a board one kind of drive.
pub(super) trait Firmware: Send + std::fmt::Debug {
    /// Runs the control loop once.
    fn tick(&mut self, board: &mut Board);

    /// Takes an intact frame's contents, and returns those of the reply.
    fn handle(&mut self, board: &mut Board, body: &[u8]) -> Option<Vec<u8>>;
}

#[derive(Debug)]
pub(super) struct Board {
    pub(super) spec: SerialDevice,
    pub(super) station: u8,
    pub(super) shaft: Shaft,
    /// The values in use, by register.
    pub(super) live: BTreeMap<u16, i64>,
    pub(super) stored: BTreeMap<u16, i64>,
    pub(super) alarm: Option<u16>,
    /// Newest first.
    pub(super) history: Vec<u16>,
    /// Milliseconds until the alarm's cause is gone.
    pub(super) cause_lasts: u64,
    /// Milliseconds since the last request, once there has been one.
    pub(super) unheard_for: Option<u64>,
    /// How long the last request keeps it from listening.
    pub(super) busy_for: Nanos,
    pub(super) probe: SerialSnapshot,
}

impl Board {
    pub(super) fn new(spec: SerialDevice, station: u8, mut stored: BTreeMap<u16, i64>) -> Self {
        stored.extend(spec.presets.iter().copied());
        Self {
            station,
            shaft: Shaft::new(spec.machine.start),
            live: stored.clone(),
            stored,
            alarm: None,
            history: Vec::new(),
            cause_lasts: 0,
            unheard_for: None,
            busy_for: 0,
            probe: SerialSnapshot::default(),
            spec,
        }
    }

    pub(super) fn restart(&mut self) {
        (self.live, self.alarm, self.unheard_for) = (self.stored.clone(), None, None);
        self.shaft.set_powered(false);
    }

    pub(super) fn get(&self, register: u16) -> i64 {
        self.live.get(&register).copied().unwrap_or(0)
    }

    pub(super) fn store(&mut self, register: u16, value: i64) {
        self.stored.insert(register, value);
        self.probe.stored_writes += 1;
    }

    pub(super) fn object_to(&mut self, violation: &'static str) {
        if self.probe.violations.len() < MOST_REMEMBERED {
            self.probe.violations.push(violation);
        }
    }

    pub(super) fn raise(&mut self, alarm: u16) {
        if self.alarm.is_none() {
            self.alarm = Some(alarm);
            self.history.insert(0, alarm);
            self.history.truncate(MOST_REMEMBERED);
        }
    }

    pub(super) fn clear_alarm(&mut self) {
        self.shaft.truth.reset_edges += 1;
        self.alarm = self.alarm.filter(|_| self.cause_lasts > 0);
    }

    /// Lets a millisecond pass, with this timeout in milliseconds. Returns whether it has run out.
    pub(super) fn age(&mut self, timeout: i64, stops_motor: bool) -> bool {
        self.cause_lasts = self.cause_lasts.saturating_sub(1);
        self.unheard_for = self.unheard_for.map(|time| time + 1);
        let is_guarded = timeout > 0 && stops_motor;
        self.probe.watchdog = is_guarded.then(|| Duration::from_millis(timeout as u64));
        let truth = &self.shaft.truth;
        self.probe.has_moved_unguarded |= truth.powered && truth.velocity != 0.0 && !is_guarded;
        timeout > 0 && self.unheard_for == Some(timeout as u64 + 1)
    }
}
