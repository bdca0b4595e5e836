//! The way up from a state without torque to "operation enabled".

use crate::wait::{STALE_CYCLES, Timer};
use crate::{Awaited, Command, PowerState, Settings};
use core::time::Duration;

/// How long a command is taken back before it is given anew.
const WITHDRAWAL: Duration = Duration::from_millis(100);
/// The time in each state, for a drive that has once missed a command.
const CAREFUL_STEP: Duration = Duration::from_millis(500);
/// Some drives take a new mode only in "switched on". They get there after this long.
const MODE_PATIENCE: Duration = Duration::from_millis(500);

/// What enabling has taught of the drive.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct LearnedQuirks {
    /// It enables at "switch on", so that "disable operation" cannot disable it.
    pub(crate) skips_switched_on: bool,
    misses_early_commands: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    UnderWay,
    Enabled,
    /// It answers "enable operation" with a quick stop.
    Stops,
    TimedOut(Awaited),
}

/// One attempt to enable.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Enabling {
    /// How far it has come. Each step has its own timeout, but a step back starts none.
    furthest: u8,
    timer: Timer,
    /// What the drive must not be enabled without.
    obstacle: Option<Awaited>,
    may_step: bool,
    /// The last state without torque, until the drive shows one with torque that is not wanted.
    came_from: Option<PowerState>,
    cycles_enabled: u8,
    /// In a row, since it has once been "switched on".
    cycles_back_in_ready: u8,
    quick_stops: u8,
}

impl Enabling {
    pub(crate) fn advance(
        &mut self,
        (state, last_command): (Option<PowerState>, Command),
        obstacle: Option<Awaited>,
        (settings, quirks): (&Settings, &mut LearnedQuirks),
        now: Duration,
    ) -> Outcome {
        use PowerState::*;
        let progress = match state {
            _ if obstacle.is_some() => 0,
            Some(SwitchOnDisabled) => 2,
            Some(ReadyToSwitchOn) => 3,
            Some(SwitchedOn) => 4,
            _ => 1,
        };
        if progress > self.furthest {
            (self.furthest, self.timer) = (progress, Timer::default());
        }
        let is_back = state == Some(ReadyToSwitchOn) && self.furthest > progress;
        self.cycles_back_in_ready =
            if is_back { self.cycles_back_in_ready.saturating_add(1) } else { 0 };
        let (waited, is_mode) = (self.timer.elapsed(now), obstacle == Some(Awaited::Mode));
        let timeout = if is_mode {
            settings.mode_timeout + settings.mode_delay
        } else {
            settings.power_timeout
        };
        self.obstacle = obstacle;
        self.may_step = match obstacle {
            None => Self::is_step_due(waited, settings, quirks),
            Some(_) if state == Some(SwitchOnDisabled) => {
                Self::is_step_due(waited, settings, quirks)
            }
            Some(_) => {
                let is_ready = state == Some(ReadyToSwitchOn) && !quirks.skips_switched_on;
                is_mode && is_ready && waited >= MODE_PATIENCE
            }
        };

        match state {
            Some(OperationEnabled) if last_command == Command::EnableOperation => {
                return Outcome::Enabled;
            }
            Some(OperationEnabled) if self.has_skipped() => {
                // For a few cycles it may be an earlier "enable operation" that has just arrived.
                self.cycles_enabled = self.cycles_enabled.saturating_add(1);
                quirks.skips_switched_on |= self.cycles_enabled > STALE_CYCLES;
            }
            Some(QuickStopActive) => {
                // Likewise the first quick stop may be an earlier one.
                if self.came_from.take().is_some() {
                    // The second way up needs its pauses too.
                    (self.quick_stops, self.furthest) = (self.quick_stops + 1, 0);
                }
                if self.quick_stops > 1 {
                    return Outcome::Stops;
                }
            }
            Some(state) if !state.has_torque() => {
                (self.came_from, self.cycles_enabled) = (Some(state), 0);
            }
            _ => {}
        }
        match waited < timeout.saturating_add(settings.step_delay) {
            true => Outcome::UnderWay,
            false => Outcome::TimedOut(obstacle.unwrap_or(Awaited::PowerState(OperationEnabled))),
        }
    }

    /// A drive that acts only on changes of its controlword may have missed the last one.
    fn is_step_due(waited: Duration, settings: &Settings, quirks: &mut LearnedQuirks) -> bool {
        let since_half = waited.checked_sub(settings.power_timeout / 2);
        let is_withdrawn = settings.repeats_steps && since_half.is_some_and(|it| it < WITHDRAWAL);
        quirks.misses_early_commands |= is_withdrawn;
        let careful = CAREFUL_STEP.min(settings.power_timeout / 4);
        let least = if quirks.misses_early_commands { careful } else { Duration::ZERO };
        !is_withdrawn && waited >= least.max(settings.step_delay)
    }

    fn has_skipped(&self) -> bool {
        self.came_from == Some(PowerState::ReadyToSwitchOn)
    }

    /// The next command, or `None` if the drive must first lose the torque that it has.
    pub(crate) fn command(&self, state: PowerState, quirks: &LearnedQuirks) -> Option<Command> {
        use {Command::*, PowerState::*};
        Some(match (state, self.may_step) {
            (OperationEnabled, _) if !self.has_skipped() => return None,
            (OperationEnabled, _) if self.obstacle.is_some() => Shutdown,
            (OperationEnabled, _) if quirks.skips_switched_on => EnableOperation,
            // That may answer an earlier command. A step back would then echo for ever.
            (ReadyToSwitchOn, true) if (1..=STALE_CYCLES).contains(&self.cycles_back_in_ready) => {
                EnableOperation
            }
            (OperationEnabled, _) | (ReadyToSwitchOn, true) | (SwitchedOn, false) => SwitchOn,
            (SwitchOnDisabled, true) | (ReadyToSwitchOn, false) => Shutdown,
            (SwitchedOn, true) => EnableOperation,
            (QuickStopActive, _) => return None,
            _ => DisableVoltage,
        })
    }
}
