//! A node's way into the cycle, its supervision there, and its way back after a loss.
//!
//! Start-up and recovery are the same path. Neither resets the node, which would cost a drive its
//! position.

use super::arrivals::Arrivals;
use super::configuration::{Configuration, Finding};
use super::life::LifeSigns;
use super::polling::Polling;
use crate::image::{Images, Layout};
use crate::nmt::Command;
use crate::script::{Script, Step};
use crate::setup::{Direction, ErrorControl, Plan};
use crate::{
    DeviceHealth, Event, Events, Failure, NEVER, NodeId, Settings, Setup, State, Transfer,
    little_endian,
};
use servobus_rt::Instant;
use std::time::Duration;

/// A node that has missed a SYNC or a heartbeat refuses to start until it has had the next.
const START_INTERVAL: Duration = Duration::from_millis(50);
/// How long a node that is told to start may stay silent.
const SILENT_START: Duration = Duration::from_secs(1);
/// How long it may say that it is still pre-operational.
const SLOW_START: Duration = Duration::from_secs(3);
/// Inputs that take longer than a cycle can fall into a later cycle's window now and then. So a
/// first start needs this many complete cycles in a row.
const STEADY_CYCLES: u32 = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Its outputs are cleared, and it is tried again at this time.
    Resting(Instant),
    Configuring,
    /// It is told to start as soon as there is room.
    Configured,
    /// It was first told to start at this time, and has yet to show that it is operational.
    Starting(Instant),
    Operational,
    /// The bus is shutting down.
    Leaving,
}

/// The times that a member is judged by.
#[derive(Debug)]
struct Limits {
    period: Duration,
    lost_frames: u32,
    state_change: Option<Duration>,
    sync_window: Option<Duration>,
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
    pub(crate) has_started: bool,
    pub(crate) guard_due: Instant,
    start_due: Instant,
    limits: Limits,
    configuration: Configuration,
    polling: Polling,
    life: LifeSigns,
    /// Absent while a transfer has it.
    buffer: Option<Vec<u8>>,
    /// Whether the transfer under way belongs to an attempt that was given up.
    is_transfer_void: bool,
    has_our_pdos: bool,
    /// Both count in a row.
    missed_cycles: u32,
    complete_cycles: u32,
    has_restarted: bool,
}

impl Member {
    pub(crate) fn new(
        id: NodeId,
        (plan, layout): (Plan, Layout),
        setup: &Setup,
        settings: &Settings,
    ) -> Self {
        let tells_state = setup.profile.canopen.tells_state.unwrap_or(true);
        Self {
            id,
            layout,
            phase: Phase::Configuring,
            arrivals: Arrivals::new(&plan.pdos[Direction::Inputs as usize]),
            health: DeviceHealth::default(),
            trouble: None,
            is_fresh: false,
            has_changed: false,
            has_started: false,
            guard_due: NEVER,
            start_due: NEVER,
            limits: Limits {
                period: settings.period,
                lost_frames: settings.silent_after(),
                state_change: setup.profile.timeouts.state_change,
                sync_window: setup.profile.canopen.sync_window,
            },
            configuration: Configuration::default(),
            polling: Polling::default(),
            life: LifeSigns::new(&plan, settings.watchdog_time(), tells_state),
            buffer: Some(Script::buffer(&plan.steps)),
            is_transfer_void: false,
            has_our_pdos: false,
            missed_cycles: 0,
            complete_cycles: 0,
            has_restarted: false,
            plan,
        }
    }

    /// Whether it has been told to start, so that its inputs are due.
    #[inline]
    pub(crate) fn is_started(&self) -> bool {
        matches!(self.phase, Phase::Starting(_) | Phase::Operational)
    }

    /// Whether it may get outputs. After a restart it may be operational with its default PDOs,
    /// where the first bytes of each are a controlword.
    #[inline]
    pub(crate) fn has_our_pdos(&self) -> bool {
        self.has_our_pdos
    }

    /// Whether it is configured as far as it can be without the cycle.
    pub(crate) fn awaits_cycle(&self) -> bool {
        self.phase == Phase::Configuring
            && self.configuration.step(&self.plan.steps) == Some(&Step::AwaitCycle)
    }

    /// Whether it will stop if the master dies.
    pub(crate) fn is_guarded(&self) -> bool {
        let ignores_guarding = self.is_guarded_by_request() && self.life.are_absent();
        self.plan.watch.watches_master && !ignores_guarding
    }

    fn is_guarded_by_request(&self) -> bool {
        self.plan.watch.control == ErrorControl::Guarding
    }

    /// Whether it did answer the SYNC while it failed to start, but mostly too late.
    pub(crate) fn is_too_slow(&self) -> bool {
        self.complete_cycles < STEADY_CYCLES && self.arrivals.late_cycles() > self.missed_cycles / 4
    }

    /// The NMT command that it needs, and from when.
    pub(crate) fn command(&self) -> Option<(Command, Instant)> {
        match self.phase {
            Phase::Resting(until) if self.may_be_stopped() => {
                Some((Command::EnterPreOperational, until))
            }
            Phase::Configuring
                if self.configuration.step(&self.plan.steps) == Some(&Step::Pause) =>
            {
                Some((Command::EnterPreOperational, Instant::default()))
            }
            Phase::Configured => Some((Command::Start, Instant::default())),
            Phase::Starting(_)
                if self.life.state() != Some(State::Operational) || !self.life.tells_state() =>
            {
                Some((Command::Start, self.start_due))
            }
            _ => None,
        }
    }

    /// Whether it may need waking to answer an SDO. Any other keeps its PDOs, and so gets its
    /// zeros, until it has answered. One that is guarded stops by itself when it is lost.
    fn may_be_stopped(&self) -> bool {
        self.life.state() == Some(State::Stopped) || self.is_guarded_by_request()
    }

    fn begin_configuration(&mut self) {
        self.phase = Phase::Configuring;
        self.configuration.begin();
    }

    pub(crate) fn handle_command_sent(&mut self, now: Instant) {
        self.start_due = now + START_INTERVAL.max(3 * self.limits.period);
        match self.phase {
            Phase::Configured => {}
            Phase::Starting(_) => return,
            Phase::Configuring => {
                self.has_our_pdos = false;
                return self.configuration.skip(&self.plan.steps);
            }
            _ => return self.begin_configuration(),
        }
        (self.phase, self.has_our_pdos) = (Phase::Starting(now), true);
        (self.polling, self.missed_cycles, self.complete_cycles) = (Polling::default(), 0, 0);
        self.life.forget();
        self.arrivals.forget();
        if self.is_guarded_by_request() {
            self.guard_due = now;
        }
    }

    pub(super) fn next_transfer(&mut self, now: Instant, is_cycling: bool) -> Option<Transfer> {
        if matches!(self.phase, Phase::Resting(until) if now >= until) && !self.may_be_stopped() {
            self.begin_configuration();
        }
        if self.is_started() {
            let is_life_sign = self.life.are_absent() && !self.arrivals.has_synchronous();
            let polled = self.polling.next(&self.layout.polled, is_life_sign)?;
            return Some(Transfer::upload(polled.address, self.buffer.take()?));
        }
        if self.phase != Phase::Configuring {
            return None;
        }
        if is_cycling && self.awaits_cycle() {
            self.configuration.skip(&self.plan.steps);
        }
        let Some(step) = self.configuration.step(&self.plan.steps) else {
            self.has_restarted |= !self.plan.has_witness();
            self.phase = Phase::Configured;
            return None;
        };
        self.configuration.transfer(step, &mut self.buffer)
    }

    pub(super) fn handle_transfer(
        &mut self,
        transfer: Transfer,
        now: Instant,
        images: &mut Images,
        events: &mut Events,
    ) {
        let (buffer, outcome) = transfer.into_parts();
        let outcome = outcome.map(|()| &buffer[..]);
        let outcome = match self.phase {
            _ if std::mem::take(&mut self.is_transfer_void) => Ok(()),
            Phase::Configuring => {
                let finding = self.configuration.advance(&self.plan.steps, outcome);
                finding.map(|finding| self.handle_finding(finding, images))
            }
            Phase::Starting(_) | Phase::Operational => {
                outcome.map(|data| self.handle_polled(little_endian(data), images))
            }
            _ => Ok(()),
        };
        self.buffer = Some(buffer);
        if let Err(failure) = outcome {
            self.lose(failure, now, events);
        }
    }

    fn handle_finding(&mut self, finding: Finding, images: &mut Images) {
        match finding {
            // Its boot-up message is missed if it restarts while it is cut off.
            Finding::Restart => self.has_restarted = true,
            Finding::Output(address, value) if self.plan.held.contains(&address) => {
                if let Some(field) = self.layout.field(Direction::Outputs, address) {
                    field.write(images.resting.as_flattened_mut(), value);
                }
            }
            Finding::Output(..) | Finding::Nothing => {}
        }
    }

    fn handle_polled(&mut self, value: u64, images: &mut Images) {
        // What a PDO has brought may be newer.
        if let Some(polled) = self.polling.current(&self.layout.polled)
            && !polled.pdo.is_some_and(|number| self.arrivals.has_come(number))
        {
            polled.field.write(images.inputs.as_flattened_mut(), value);
        }
        self.polling.handle_read(&self.layout.polled);
    }

    /// Takes a heartbeat or an answer to node guarding.
    pub(crate) fn handle_state(&mut self, byte: u8, now: Instant, events: &mut Events) {
        let was_operational = self.life.state() == Some(State::Operational);
        match (self.life.take(byte, now), self.phase) {
            // No event-driven PDO has told of a change between the first reads and its start.
            (Some(State::Operational), Phase::Starting(_)) if !was_operational => {
                (self.polling, self.is_transfer_void) = (Polling::default(), self.buffer.is_none());
            }
            (Some(state), Phase::Operational) if state != State::Operational => {
                self.lose(Failure::LeftOperational(state), now, events);
            }
            _ => {}
        }
    }

    /// Judges the cycle that has just ended, whose SYNC was `lateness` late.
    #[inline]
    pub(crate) fn review(&mut self, now: Instant, lateness: Duration, events: &mut Events) {
        let is_complete =
            self.arrivals.is_complete() && self.polling.is_complete(&self.layout.polled);
        let is_alive = self.life.is_alive(now);
        self.missed_cycles = if is_complete { 0 } else { self.missed_cycles.saturating_add(1) };
        self.complete_cycles = if is_complete { self.complete_cycles.saturating_add(1) } else { 0 };
        let is_steady = self.complete_cycles >= if self.has_started { 1 } else { STEADY_CYCLES };
        match self.phase {
            Phase::Operational if !is_alive => self.lose(Failure::NoAnswer, now, events),
            Phase::Operational if self.missed_cycles >= self.limits.lost_frames => {
                self.lose(Failure::NoProcessData, now, events);
            }
            Phase::Starting(_) if is_steady && is_alive => self.join(events),
            Phase::Starting(_) if is_complete && !is_steady => {}
            Phase::Starting(since) => self.review_start(now, now - since, is_complete, events),
            _ => {}
        }
        self.is_fresh = is_complete && self.phase == Phase::Operational;
        if let Some(window) = self.limits.sync_window.filter(|_| self.is_fresh) {
            let missed = self.health.missed_syncs.get_or_insert(0);
            *missed = missed.saturating_add((lateness > window).into());
        }
    }

    #[cold]
    fn review_start(
        &mut self,
        now: Instant,
        waited: Duration,
        is_complete: bool,
        events: &mut Events,
    ) {
        let (state, silent) = (self.life.state(), SILENT_START.max(2 * self.life.timeout()));
        // Each read has a timeout of its own.
        if waited < silent || !self.polling.is_complete(&self.layout.polled) {
            return;
        }
        let answers_sync = is_complete && self.arrivals.has_synchronous();
        // Only an operational node answers the SYNC, whatever its heartbeat says.
        if answers_sync && state == Some(State::PreOperational) {
            return self.life.doubt_state();
        }
        let patience = match state {
            Some(_) if !self.life.tells_state() => self.limits.state_change.unwrap_or(SLOW_START),
            Some(State::Operational) => silent,
            Some(_) => self.limits.state_change.unwrap_or(SLOW_START),
            None if answers_sync || self.is_too_slow() => silent,
            None => self.limits.state_change.unwrap_or(silent),
        };
        match state {
            _ if waited < patience => {}
            None if is_complete => {
                self.life.do_without();
                self.join(events);
            }
            Some(State::Operational) => self.lose(Failure::NoProcessData, now, events),
            _ => self.lose(Failure::NotStarted, now, events),
        }
    }

    #[cold]
    fn join(&mut self, events: &mut Events) {
        (self.phase, self.trouble, self.health.is_operational) = (Phase::Operational, None, true);
        self.configuration.reset();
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
        let has_booted = failure == Failure::Restarted;
        if has_booted {
            (self.has_restarted, self.has_our_pdos) = (true, false);
            self.configuration.reset();
        }
        if self.phase == Phase::Leaving {
            return;
        }
        if self.phase == Phase::Operational {
            self.has_changed = true;
            events.report(Event::Lost(self.id, failure));
        } else if self.has_started && self.trouble != Some(failure) && !has_booted {
            events.report(Event::RecoveryFailed(self.id, failure));
        }
        // If it can still hear, it needs a few cycles of zeros to stop before its PDOs go dead.
        let pause = self.configuration.pause_after(failure).max(3 * self.limits.period);
        self.stop(Phase::Resting(now + pause));
        self.trouble = Some(failure);
    }

    pub(crate) fn stop(&mut self, phase: Phase) {
        (self.phase, self.guard_due) =
            (phase, if phase == Phase::Leaving { self.guard_due } else { NEVER });
        (self.is_fresh, self.health.is_operational) = (false, false);
        self.is_transfer_void = self.buffer.is_none();
    }
}
