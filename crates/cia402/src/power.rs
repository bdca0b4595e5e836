//! Walks the power state machine to where the user wants it.

use crate::disabling::Descent;
use crate::enabling::{Enabling, LearnedQuirks, Outcome};
use crate::motor::{LONG_STANDSTILL, STANDSTILL};
use crate::reset::{Pulse, level_in_fault};
use crate::wait::{Cycle, STALE_CYCLES, Timer};
use crate::{Awaited, Command, Controlword, Failure, PowerState, Settings, Statusword};
use core::time::Duration;

/// After so many cycles without inputs, the last statusword is no ground for switching on.
const BLIND_CYCLES: u8 = 3;

/// What the user wants of the drive's power stage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Request {
    /// Give the motor torque and hold its position. A fault must be reset first.
    Enable,
    /// Remove torque, after the ramp that the drive has for it (0x605C).
    Disable,
    /// Brake on the drive's quick stop ramp. Object 0x605A decides whether torque stays on.
    QuickStop,
    /// Clear a fault, or latched warnings. It never enables the drive, and never takes its torque.
    ResetFault,
    /// Remove torque at once, also from a moving motor, which then coasts unless it has a brake.
    DisableVoltage,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Disabled,
    Enabling,
    Enabled,
    /// On the way to "switched on", to be enabled again in another mode.
    Pausing,
    Disabling,
    CuttingVoltage,
    Stopping,
    /// After a quick stop or a failure. The drive may still hold the axis.
    Stopped,
    Resetting,
}

#[derive(Debug, Clone)]
pub(crate) struct PowerControl {
    phase: Phase,
    /// Starts with the first status after a request, since requests carry no time.
    timer: Timer,
    /// From a pause until the drive is enabled again.
    is_passing: bool,
    status: Statusword,
    state: Option<PowerState>,
    /// Since the state last changed.
    state_timer: Timer,
    cycles_blind: u8,
    last_command: Command,
    enabling: Enabling,
    quirks: LearnedQuirks,
    descent: Descent,
    pulse: Pulse,
    is_reset_high: bool,
    has_halted: bool,
    /// For how many cycles of this phase the drive has shown a state without torque.
    cycles_off: u8,
    last_had_torque: Option<Duration>,
    is_brake_closing: bool,
    failure: Option<Failure>,
}

impl PowerControl {
    pub(crate) fn new() -> Self {
        Self {
            phase: Phase::Disabled,
            timer: Timer::default(),
            is_passing: false,
            status: Statusword::empty(),
            state: None,
            state_timer: Timer::default(),
            cycles_blind: 0,
            last_command: Command::DisableVoltage,
            enabling: Enabling::default(),
            quirks: LearnedQuirks::default(),
            descent: Descent::new(Command::QuickStop),
            pulse: Pulse::default(),
            is_reset_high: false,
            has_halted: false,
            cycles_off: 0,
            last_had_torque: None,
            is_brake_closing: false,
            failure: None,
        }
    }

    pub(crate) fn status(&self) -> Statusword {
        self.status
    }

    pub(crate) fn failure(&self) -> Option<Failure> {
        self.failure
    }

    /// Whether the drive is in "operation enabled", as it was asked to be.
    pub(crate) fn is_operating(&self) -> bool {
        self.phase == Phase::Enabled
    }

    /// Whether it is operating, or only passing through "switched on".
    pub(crate) fn is_enabled(&self) -> bool {
        self.is_operating() || self.is_passing
    }

    pub(crate) fn is_enabling(&self) -> bool {
        self.phase == Phase::Enabling
    }

    pub(crate) fn is_busy(&self) -> bool {
        !self.is_enabled() && !matches!(self.phase, Phase::Disabled | Phase::Stopped)
    }

    pub(crate) fn request(&mut self, request: Request) {
        match request {
            Request::ResetFault if self.phase == Phase::Resetting => {}
            Request::ResetFault if !self.is_passing => self.pulse.request(),
            Request::Enable if self.is_enabled() => {}
            _ => self.pulse.cancel(),
        }
        let phase = match request {
            Request::Enable | Request::ResetFault if self.is_enabled() => return,
            // What takes torque away at once is not softened by a later request to do so.
            Request::Disable | Request::QuickStop if self.phase == Phase::CuttingVoltage => return,
            Request::Enable => Phase::Enabling,
            Request::Disable => Phase::Disabling,
            Request::DisableVoltage => Phase::CuttingVoltage,
            Request::QuickStop => Phase::Stopping,
            Request::ResetFault => Phase::Resetting,
        };
        if matches!(request, Request::Enable | Request::ResetFault) {
            self.failure = None;
        }
        self.is_passing = false;
        // Repeating a request every cycle must not restart its timeout.
        if phase != self.phase {
            self.enter(phase);
        }
    }

    /// Takes an operating drive to "switched on", and enables it again.
    pub(crate) fn pass_through_switched_on(&mut self) {
        self.pulse.cancel();
        self.enter(Phase::Pausing);
        self.is_passing = true;
    }

    /// Stops the drive without waiting to hear that it has.
    pub(crate) fn give_up(&mut self, failure: Option<Failure>) {
        self.failure = self.failure.or(failure);
        self.pulse.cancel();
        self.enter(Phase::Stopped);
    }

    /// The drive is not enabled while there is an `obstacle`.
    #[inline]
    pub(crate) fn handle_status(&mut self, cycle: &Cycle<'_>, obstacle: Option<Awaited>) {
        let state = cycle.status.meaning();
        if state != self.state {
            self.state_timer = Timer::default();
        }
        (self.status, self.state, self.cycles_blind) = (cycle.status, state, 0);
        self.pulse.advance(cycle.now);
        if self.state.is_some_and(PowerState::has_torque) {
            self.last_had_torque = Some(cycle.now);
        }
        if !(self.is_operating() && self.state == Some(PowerState::OperationEnabled)) {
            self.take_step(cycle, obstacle);
        }
    }

    fn take_step(&mut self, cycle: &Cycle<'_>, obstacle: Option<Awaited>) {
        let engage_delay = cycle.settings.brake_engage_delay;
        let is_off = self.state.is_some_and(|state| !state.has_torque());
        self.cycles_off = if is_off { self.cycles_off.saturating_add(1) } else { 0 };
        self.is_brake_closing =
            self.last_had_torque.is_some_and(|it| cycle.now.saturating_sub(it) < engage_delay);
        // Some drives say "reached" while they still brake, and some never say it.
        let says_halted = cycle.has(Statusword::TARGET_REACHED) && !cycle.motor.is_moving();
        let stands = self.state_timer.has_run(LONG_STANDSTILL, cycle.now)
            && cycle.motor.has_rested(STANDSTILL);
        self.has_halted =
            self.state == Some(PowerState::QuickStopActive) && (says_halted || stands);
        if self.state == Some(PowerState::OperationEnabled) {
            self.descent.advance(&cycle.motor, engage_delay, cycle.now);
        }
        match self.next_phase(cycle, obstacle) {
            Ok(phase) if phase == self.phase => {}
            Ok(phase) => self.enter(phase),
            Err(failure) => {
                self.failure.get_or_insert(failure);
                self.pulse.cancel();
                match self.phase {
                    Phase::Stopped => {}
                    // A disable that timed out must still end without torque.
                    Phase::Disabling | Phase::CuttingVoltage => self.enter(Phase::Disabled),
                    _ => self.enter(Phase::Stopped),
                }
            }
        }
    }

    fn enter(&mut self, phase: Phase) {
        let is_stop = matches!(phase, Phase::Stopping | Phase::Stopped | Phase::Resetting);
        let was_stop = matches!(self.phase, Phase::Stopping | Phase::Stopped | Phase::Resetting);
        // A quick stop that has gone out is seen through.
        if !was_stop {
            self.descent = Descent::new(match self.quirks.skips_switched_on {
                _ if is_stop || self.last_command == Command::QuickStop => Command::QuickStop,
                true => Command::Shutdown,
                false => Command::SwitchOn,
            });
        }
        self.is_passing &= phase == Phase::Enabling;
        (self.phase, self.timer, self.cycles_off) = (phase, Timer::default(), 0);
        (self.enabling, self.is_reset_high) = (Enabling::default(), false);
    }

    fn next_phase(
        &mut self,
        cycle: &Cycle<'_>,
        obstacle: Option<Awaited>,
    ) -> Result<Phase, Failure> {
        use PowerState::*;
        let (phase, waited) = (self.phase, self.timer.elapsed(cycle.now));
        let settings = cycle.settings;
        let timeout = settings.power_timeout.saturating_add(settings.brake_engage_delay);
        let wait_for = |awaited| match waited < timeout {
            true => Ok(phase),
            false => Err(Awaited::PowerState(awaited).timed_out(cycle.status)),
        };
        if self.state.is_some_and(PowerState::is_fault) {
            // Some drives show "fault reaction active" for as long as the fault lasts.
            let is_reacting = self.state != Some(Fault) && !cycle.motor.has_rested(LONG_STANDSTILL);
            return match phase {
                Phase::Resetting => {
                    self.pulse.cancel();
                    let level = level_in_fault(waited, settings.reset_timeout);
                    self.is_reset_high = level.ok_or(Failure::FaultPersists)?;
                    Ok(phase)
                }
                Phase::Disabling | Phase::Stopping if is_reacting => wait_for(Fault),
                _ => Err(Failure::Fault),
            };
        }
        // Some drives never rest in "switch on disabled". Any other state without torque counts
        // once no command to enable can still be on its way.
        let is_off = self.state == Some(SwitchOnDisabled) || self.cycles_off > STALE_CYCLES;
        match phase {
            Phase::Enabled => Err(Failure::StoppedByItself(cycle.status)),
            Phase::Enabling => {
                let (seen, quirks) = ((self.state, self.last_command), &mut self.quirks);
                match self.enabling.advance(seen, obstacle, (settings, quirks), cycle.now) {
                    Outcome::UnderWay => Ok(phase),
                    Outcome::Enabled => Ok(Phase::Enabled),
                    Outcome::Stops => Err(Failure::StoppedByItself(cycle.status)),
                    Outcome::TimedOut(awaited) => Err(awaited.timed_out(cycle.status)),
                }
            }
            Phase::Pausing if self.cycles_off > 0 && !self.is_brake_closing => Ok(Phase::Enabling),
            Phase::Pausing => wait_for(SwitchedOn),
            Phase::Stopping if self.has_halted => Ok(Phase::Stopped),
            Phase::Disabling | Phase::Stopping | Phase::CuttingVoltage => {
                match is_off && !self.is_brake_closing {
                    true => Ok(Phase::Disabled),
                    false => wait_for(SwitchOnDisabled),
                }
            }
            Phase::Resetting if !self.pulse.is_busy() => Ok(Phase::Stopped),
            Phase::Resetting | Phase::Disabled | Phase::Stopped => Ok(phase),
        }
    }

    #[inline]
    pub(crate) fn poll_controlword(&mut self, settings: &Settings) -> Controlword {
        self.cycles_blind =
            self.cycles_blind.saturating_add(settings.expects_inputs_every_cycle.into());
        self.last_command = self.command();
        let mut controlword = Controlword::from(self.last_command);
        if self.pulse.is_high() {
            controlword |= Controlword::FAULT_RESET;
        }
        controlword
    }

    #[inline]
    fn command(&self) -> Command {
        use PowerState::*;
        let state = match (self.phase, self.state) {
            (Phase::Enabled, _) => return Command::EnableOperation,
            (Phase::Disabled | Phase::CuttingVoltage, _) => return Command::DisableVoltage,
            (_, Some(state)) if self.cycles_blind <= BLIND_CYCLES => state,
            // A quick stop harms no state, so it answers a statusword that is old or makes no sense.
            _ => return Command::QuickStop,
        };
        if self.is_enabling()
            && let Some(command) = self.enabling.command(state, &self.quirks)
        {
            return command;
        }
        match (self.phase, state) {
            (Phase::Resetting, Fault | FaultReactionActive) if self.is_reset_high => {
                Command::FaultReset
            }
            // Also on the way to enabling, which only counts from a state without torque.
            (_, OperationEnabled) => self.descent.command(),
            (Phase::Stopping | Phase::Stopped | Phase::Resetting, _) => Command::QuickStop,
            // Cutting the voltage of an axis that is still braking would let it coast.
            (_, QuickStopActive) if !self.has_halted => Command::QuickStop,
            (_, SwitchedOn) if self.is_brake_closing => Command::SwitchOn,
            (_, SwitchedOn) => Command::Shutdown,
            (_, ReadyToSwitchOn) if self.is_brake_closing => Command::Shutdown,
            _ => Command::DisableVoltage,
        }
    }
}
