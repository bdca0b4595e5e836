//! A node's way into the cycle, its supervision there, and its way back after a loss.
//!
//! Start-up and recovery are the same path. Neither resets the node, which would cost a drive its
//! position.

use super::arrivals::Arrivals;
use super::script::Script;
use crate::Events;
use crate::image::Layout;
use crate::nmt::{Command, TOGGLE};
use crate::setup::{Direction, ErrorControl, Plan, Step};
use crate::{
    DeviceHealth, Event, Failure, NEVER, NodeId, Settings, State, Transfer, little_endian,
};
use servobus_rt::Instant;
use std::time::Duration;

const RETRY_INTERVAL: Duration = Duration::from_millis(50);
const START_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// It gets zeros, and is tried again at this time.
    Resting(Instant),
    Configuring,
    /// It is started as soon as the cycle runs.
    Configured,
    /// It has until this time to show that it is operational.
    Starting(Instant),
    Operational,
    /// The bus is shutting down.
    Leaving,
}

#[derive(Debug)]
pub(crate) struct Member {
    pub(crate) id: NodeId,
    pub(crate) plan: Plan,
    pub(crate) layout: Layout,
    pub(crate) phase: Phase,
    pub(crate) arrivals: Arrivals,
    pub(crate) health: DeviceHealth,
    /// Why it is out of the cycle, as last reported.
    pub(crate) trouble: Option<Failure>,
    pub(crate) is_fresh: bool,
    /// Whether it has dropped out or come back since the last cycle.
    pub(crate) has_changed: bool,
    pub(crate) guard_due: Instant,
    period: Duration,
    watchdog: Duration,
    lost_frame_limit: u32,
    script: Script,
    /// Absent while a transfer has it.
    buffer: Option<Vec<u8>>,
    /// Whether the transfer under way belongs to an attempt that was given up.
    is_transfer_void: bool,
    /// How many polled inputs have been read since it was started.
    polls: usize,
    heard_at: Option<Instant>,
    toggle: Option<u8>,
    is_stopped: bool,
    missed_cycles: u32,
    pub(crate) has_started: bool,
    has_restarted: bool,
}

impl Member {
    pub(crate) fn new(id: NodeId, plan: Plan, layout: Layout, settings: &Settings) -> Self {
        Self {
            id,
            layout,
            phase: Phase::Configuring,
            arrivals: Arrivals::new(&plan.pdos[Direction::Inputs as usize]),
            health: DeviceHealth::default(),
            trouble: None,
            is_fresh: false,
            has_changed: false,
            guard_due: NEVER,
            period: settings.period,
            watchdog: settings.watchdog_time(),
            lost_frame_limit: settings.silent_after(),
            script: Script::default(),
            buffer: Some(Script::buffer(&plan.steps)),
            is_transfer_void: false,
            polls: 0,
            heard_at: None,
            toggle: None,
            is_stopped: false,
            missed_cycles: 0,
            has_started: false,
            has_restarted: false,
            plan,
        }
    }

    /// Whether it has been told to start, so that its inputs are due.
    #[inline]
    pub(crate) fn is_started(&self) -> bool {
        matches!(self.phase, Phase::Starting(_) | Phase::Operational)
    }

    /// The NMT command that it needs, and from when.
    pub(crate) fn command(&self, is_cycling: bool) -> Option<(Command, Instant)> {
        match self.phase {
            Phase::Resting(until) if self.may_be_stopped() => {
                Some((Command::EnterPreOperational, until))
            }
            Phase::Configuring if self.script.step(&self.plan.steps) == Some(&Step::Pause) => {
                Some((Command::EnterPreOperational, Instant::default()))
            }
            Phase::Configured if is_cycling => Some((Command::Start, Instant::default())),
            _ => None,
        }
    }

    /// Whether it may need waking to answer an SDO. Any other keeps its PDOs, and so gets its
    /// zeros, until it has answered. One that is guarded stops by itself when it is lost.
    fn may_be_stopped(&self) -> bool {
        self.is_stopped || self.plan.watch.control == ErrorControl::Guarding
    }

    fn begin_script(&mut self) {
        (self.phase, self.script) = (Phase::Configuring, Script::default());
    }

    pub(crate) fn handle_command_sent(&mut self, now: Instant) {
        match self.phase {
            Phase::Configured => {}
            Phase::Configuring => return self.script.skip(),
            _ => return self.begin_script(),
        }
        self.phase = Phase::Starting(now + START_TIMEOUT.max(2 * self.watchdog));
        (self.heard_at, self.toggle, self.polls, self.missed_cycles) = (None, None, 0, 0);
        self.arrivals.forget();
        if self.plan.watch.control == ErrorControl::Guarding {
            self.guard_due = now;
        }
    }

    pub(super) fn next_transfer(&mut self, now: Instant) -> Option<Transfer> {
        if matches!(self.phase, Phase::Resting(until) if now >= until) && !self.may_be_stopped() {
            self.begin_script();
        }
        if self.is_started() {
            let (address, _) =
                self.layout.polled[self.polls.checked_rem(self.layout.polled.len())?];
            return Some(Transfer::upload(address, self.buffer.take()?));
        }
        if self.phase != Phase::Configuring {
            return None;
        }
        let Some(step) = self.script.step(&self.plan.steps) else {
            self.has_restarted |= self.plan.watch.disarming.is_empty();
            self.phase = Phase::Configured;
            return None;
        };
        self.script.transfer(step, &mut self.buffer)
    }

    pub(super) fn handle_transfer(
        &mut self,
        transfer: Transfer,
        now: Instant,
        inputs: &mut [u8],
        events: &mut Events,
    ) {
        let (buffer, outcome) = transfer.into_parts();
        let read = outcome.map(|()| little_endian(&buffer));
        self.buffer = Some(buffer);
        if std::mem::take(&mut self.is_transfer_void) {
            return;
        }
        let polled = self.polls.checked_rem(self.layout.polled.len());
        let outcome = match (self.phase, self.script.step(&self.plan.steps), polled) {
            (Phase::Configuring, Some(step), _) => self.script.advance(step, read).map(|()| {
                // Its boot-up message is missed if it restarts while it is cut off.
                self.has_restarted |=
                    matches!(step, Step::Witness(..)) && !self.script.is_witnessed;
            }),
            (Phase::Starting(_) | Phase::Operational, _, Some(at)) => read.map(|value| {
                self.layout.polled[at].1.write(inputs, value);
                self.polls += 1;
            }),
            _ => Ok(()),
        };
        if let Err(failure) = outcome {
            self.lose(failure, now, events);
        }
    }

    /// Takes a heartbeat or an answer to node guarding.
    pub(crate) fn handle_state(&mut self, byte: u8, now: Instant, events: &mut Events) {
        let is_guarded = self.plan.watch.control == ErrorControl::Guarding;
        if is_guarded && self.toggle.replace(byte & TOGGLE) == Some(byte & TOGGLE) {
            return;
        }
        self.is_stopped = State::parse(byte) == Some(State::Stopped);
        match (State::parse(byte), self.phase) {
            (Some(State::Operational), _) => self.heard_at = Some(now),
            (Some(state), Phase::Operational) => {
                self.lose(Failure::LeftOperational(state), now, events)
            }
            _ => {}
        }
    }

    /// Judges the cycle that has just ended.
    #[inline]
    pub(crate) fn review(&mut self, now: Instant, events: &mut Events) {
        let is_complete = self.arrivals.is_complete() && self.polls >= self.layout.polled.len();
        let is_alive = self.plan.watch.control == ErrorControl::None
            || self.heard_at.is_some_and(|heard_at| now <= heard_at + self.watchdog);
        self.missed_cycles = if is_complete { 0 } else { self.missed_cycles.saturating_add(1) };
        match self.phase {
            Phase::Operational if !is_alive => self.lose(Failure::NoAnswer, now, events),
            Phase::Operational if self.missed_cycles >= self.lost_frame_limit => {
                self.lose(Failure::NoProcessData, now, events);
            }
            Phase::Starting(_) if is_complete && is_alive => self.join(events),
            Phase::Starting(deadline) if now >= deadline => {
                let failure = if is_alive { Failure::NoProcessData } else { Failure::NotStarted };
                self.lose(failure, now, events);
            }
            _ => {}
        }
        self.is_fresh = is_complete && self.phase == Phase::Operational;
    }

    #[cold]
    fn join(&mut self, events: &mut Events) {
        (self.phase, self.trouble, self.health.is_operational) = (Phase::Operational, None, true);
        let has_restarted = std::mem::take(&mut self.has_restarted);
        if std::mem::replace(&mut self.has_started, true) {
            self.health.recoveries += 1;
            self.health.restarts += u32::from(has_restarted);
            self.has_changed = true;
            events.report(Event::Recovered(self.id));
        }
    }

    #[cold]
    pub(crate) fn lose(&mut self, failure: Failure, now: Instant, events: &mut Events) {
        if self.phase == Phase::Leaving {
            return;
        }
        let has_booted = failure == Failure::Restarted;
        self.has_restarted |= has_booted;
        if self.phase == Phase::Operational {
            self.has_changed = true;
            events.report(Event::Lost(self.id, failure));
        } else if self.has_started && self.trouble != Some(failure) && !has_booted {
            events.report(Event::RecoveryFailed(self.id, failure));
        }
        // If it can still hear, it needs a few cycles of zeros to stop before its PDOs go dead.
        self.stop(Phase::Resting(now + RETRY_INTERVAL.max(3 * self.period)));
        self.trouble = Some(failure);
    }

    pub(crate) fn stop(&mut self, phase: Phase) {
        (self.phase, self.guard_due) =
            (phase, if phase == Phase::Leaving { self.guard_due } else { NEVER });
        (self.is_fresh, self.health.is_operational) = (false, false);
        self.is_transfer_void = self.buffer.is_none();
    }
}
