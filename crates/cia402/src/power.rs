//! Walks the power state machine to where the user wants it.

use crate::wait::STALE_CYCLES;
use crate::{Awaited, Command, Failure, PowerState, Statusword};
use core::time::Duration;

/// Each level of the fault reset bit lasts this long, so that a drive that samples slowly sees it.
const RESET_LEVEL: Duration = Duration::from_millis(50);
pub(crate) const RESET_EDGES: u32 = 5;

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
    /// Clear a fault. It never enables the drive, and leaves an enabled one alone.
    ResetFault,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Disabled,
    Enabling,
    Enabled,
    Disabling,
    Stopping,
    /// After a quick stop or a failure. The drive may still hold the axis.
    Stopped,
    Resetting,
}

#[derive(Debug, Clone)]
pub(crate) struct PowerControl {
    phase: Phase,
    timeout: Duration,
    status: Statusword,
    wrong_mode: Option<Failure>,
    last_command: Command,
    pub(crate) is_moving: bool,
    /// Set by the first status after a request, since requests carry no time.
    phase_began: Option<Duration>,
    in_phase_for: Duration,
    failure: Option<Failure>,
    /// For how many cycles of this phase the drive has shown a state without torque.
    cycles_off: u8,
}

impl PowerControl {
    pub(crate) fn new(timeout: Duration) -> Self {
        Self {
            phase: Phase::Disabled,
            timeout,
            status: Statusword::empty(),
            wrong_mode: None,
            last_command: Command::DisableVoltage,
            is_moving: false,
            phase_began: None,
            in_phase_for: Duration::ZERO,
            failure: None,
            cycles_off: 0,
        }
    }

    pub(crate) fn status(&self) -> Statusword {
        self.status
    }

    pub(crate) fn failure(&self) -> Option<Failure> {
        self.failure
    }

    pub(crate) fn is_enabled(&self) -> bool {
        self.phase == Phase::Enabled
    }

    pub(crate) fn is_busy(&self) -> bool {
        !matches!(self.phase, Phase::Disabled | Phase::Enabled | Phase::Stopped)
    }

    pub(crate) fn request(&mut self, request: Request) {
        let phase = match (request, self.phase) {
            (Request::Enable | Request::ResetFault, Phase::Enabled) => return,
            (Request::Enable, _) => Phase::Enabling,
            (Request::Disable, _) => Phase::Disabling,
            (Request::QuickStop, _) => Phase::Stopping,
            (Request::ResetFault, _) => Phase::Resetting,
        };
        if matches!(request, Request::Enable | Request::ResetFault) {
            self.failure = None;
        }
        // Repeating a request every cycle must not restart its timeout.
        if phase != self.phase {
            self.enter(phase);
        }
    }

    /// Stops the drive without waiting to hear that it has.
    pub(crate) fn give_up(&mut self, failure: Option<Failure>) {
        self.failure = self.failure.or(failure);
        self.enter(Phase::Stopped);
    }

    #[inline]
    pub(crate) fn handle_status(
        &mut self,
        status: Statusword,
        wrong_mode: Option<Failure>,
        now: Duration,
    ) {
        self.status = status;
        self.wrong_mode = wrong_mode;
        if self.is_enabled() && status.state() == Some(PowerState::OperationEnabled) {
            return;
        }
        if self.is_busy() {
            self.in_phase_for = now.saturating_sub(*self.phase_began.get_or_insert(now));
        }
        let is_off = status.state().is_some_and(|state| !state.has_torque());
        self.cycles_off = if is_off { self.cycles_off.saturating_add(1) } else { 0 };
        match self.next_phase() {
            Ok(phase) if phase == self.phase => {}
            Ok(phase) => self.enter(phase),
            Err(failure) => {
                self.failure.get_or_insert(failure);
                // A disable that timed out must still end without torque.
                let disabling = self.phase == Phase::Disabling;
                self.enter(if disabling { Phase::Disabled } else { Phase::Stopped });
            }
        }
    }

    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.phase_began = None;
        self.cycles_off = 0;
        self.in_phase_for = Duration::ZERO;
    }

    fn next_phase(&self) -> Result<Phase, Failure> {
        let state = self.status.state();
        let enabled = state == Some(PowerState::OperationEnabled);
        // Some drives never rest in "switch on disabled". Any other state without torque counts
        // once no command to enable can still be on its way.
        let off = state == Some(PowerState::SwitchOnDisabled) || self.cycles_off > STALE_CYCLES;
        let wait_for = |awaited| match self.in_phase_for < self.timeout {
            true => Ok(self.phase),
            false => Err(Awaited::PowerState(awaited).timed_out(self.status)),
        };
        if state.is_some_and(PowerState::is_fault) {
            return match self.phase {
                Phase::Resetting if self.in_phase_for < RESET_LEVEL * (2 * RESET_EDGES + 1) => {
                    Ok(self.phase)
                }
                Phase::Resetting => Err(Failure::FaultPersists),
                Phase::Disabling | Phase::Stopping if state != Some(PowerState::Fault) => {
                    wait_for(PowerState::Fault)
                }
                _ => Err(Failure::Fault),
            };
        }
        match self.phase {
            Phase::Enabled => Err(Failure::StoppedByItself(self.status)),
            Phase::Enabling if enabled && self.last_command == Command::EnableOperation => {
                Ok(Phase::Enabled)
            }
            Phase::Enabling => wait_for(PowerState::OperationEnabled)
                .map_err(|timeout| self.wrong_mode.unwrap_or(timeout)),
            Phase::Disabling | Phase::Stopping if off => Ok(Phase::Disabled),
            Phase::Stopping if self.has_halted() => Ok(Phase::Stopped),
            Phase::Disabling | Phase::Stopping => wait_for(PowerState::SwitchOnDisabled),
            Phase::Resetting => Ok(Phase::Stopped),
            Phase::Disabled | Phase::Stopped => Ok(self.phase),
        }
    }

    fn has_halted(&self) -> bool {
        self.status.state() == Some(PowerState::QuickStopActive)
            && self.status.contains(Statusword::TARGET_REACHED)
            && !self.is_moving
    }

    #[inline]
    pub(crate) fn poll_command(&mut self) -> Command {
        self.last_command = self.command();
        self.last_command
    }

    #[inline]
    fn command(&self) -> Command {
        use PowerState::*;
        let reset_bit_high = || self.in_phase_for.as_millis() / RESET_LEVEL.as_millis() % 2 == 1;
        match (self.phase, self.status.state()) {
            (Phase::Enabled, _) => Command::EnableOperation,
            (Phase::Disabled, _) => Command::DisableVoltage,
            (Phase::Resetting, Some(Fault)) if reset_bit_high() => Command::FaultReset,
            // A quick stop harms no state, so it also answers a statusword that makes no sense.
            (Phase::Stopping | Phase::Stopped | Phase::Resetting, _) | (_, None) => {
                Command::QuickStop
            }
            // Cutting the voltage of an axis that is still braking would let it coast.
            (_, Some(QuickStopActive)) if !self.has_halted() => Command::QuickStop,
            (_, Some(OperationEnabled)) if self.last_command == Command::QuickStop => {
                Command::QuickStop
            }
            // Also on the way to enabling, which only counts from a state without torque.
            (_, Some(OperationEnabled)) => Command::SwitchOn,
            (Phase::Enabling, Some(SwitchOnDisabled)) => Command::Shutdown,
            (Phase::Enabling, Some(SwitchedOn)) if self.wrong_mode.is_none() => {
                Command::EnableOperation
            }
            (Phase::Enabling, Some(ReadyToSwitchOn | SwitchedOn)) => Command::SwitchOn,
            (_, Some(SwitchedOn)) => Command::Shutdown,
            _ => Command::DisableVoltage,
        }
    }
}
