//! What a profile says of the CiA 402 handshakes, and the errors that point back to it.

use super::registers::{Register, Registers};
use super::{BrakeDelays, Cia402Drive};
use crate::handshake_error::{Cause, Limit};
use crate::{AxisError, HandshakeError, Mode};
use servobus_cia402::{
    self as cia402, Awaited, Controlword, Failure, Overdue, Settings, Statusword,
};
use servobus_profile::{DeviceProfile, ModeChange, ModeDisplay};
use std::time::Duration;

/// A motor that stays within so many turns, and a count, stands still.
const REST_WINDOW: f64 = 1e-3;
/// A fault that comes this soon after a change of mode is taken to be its result.
const FAULT_DELAY: Duration = Duration::from_millis(50);

/// The first change of mode on an enabled drive, which shows whether the drive takes any.
#[derive(Debug, Clone, Copy, PartialEq)]
enum FirstChange {
    NotYet,
    /// It was last seen under way at this time.
    Trying(Mode, Duration),
    Faulted(Mode),
    Worked,
}

#[derive(Debug)]
pub(super) struct Handshakes {
    settings: Settings,
    has_quick_stop_bit: bool,
    has_shown_quick_stop_bit: bool,
    moves_after_wrap: bool,
    /// Since the drive was started or homed.
    has_wrapped: bool,
    first_change: FirstChange,
}

impl Handshakes {
    pub(super) fn new(profile: &DeviceProfile, brake: BrakeDelays, counts_per_turn: f64) -> Self {
        let (timeouts, handshake) = (&profile.timeouts, &profile.handshake);
        let or_seconds = |time: Option<_>, seconds| time.unwrap_or(Duration::from_secs(seconds));
        let bits = handshake.cyclic_controlword_bits.iter().flatten();
        let bits = bits.fold(0, |bits, bit| bits | 1 << (bit % 16));
        let settings = Settings {
            power_timeout: or_seconds(timeouts.power, 10),
            reset_timeout: or_seconds(timeouts.reset, 2),
            mode_timeout: or_seconds(timeouts.mode_change, 10),
            acknowledge_timeout: or_seconds(timeouts.acknowledge, 5),
            following_timeout: or_seconds(timeouts.following, 1),
            step_delay: or_seconds(handshake.step_delay, 0),
            brake_release_delay: brake.release,
            brake_engage_delay: brake.engage,
            repeats_steps: true,
            expects_inputs_every_cycle: true,
            changes_mode_switched_on: profile.modes.change == Some(ModeChange::SwitchedOn),
            mode_delay: profile.modes.delay.unwrap_or_default(),
            mode_display: match profile.modes.display {
                Some(ModeDisplay::Never) => cia402::ModeDisplay::Never,
                Some(ModeDisplay::WhenEnabled) => cia402::ModeDisplay::WhenEnabled,
                _ => cia402::ModeDisplay::Always,
            },
            cyclic_bits: Controlword::from_bits_retain(bits),
            rest_window: (counts_per_turn * REST_WINDOW + 1.0) as u32,
            homes_to_zero: true,
        };
        Self {
            settings,
            has_quick_stop_bit: handshake.quick_stop_bit.unwrap_or(true),
            has_shown_quick_stop_bit: false,
            moves_after_wrap: handshake.moves_after_wrap.unwrap_or(true),
            has_wrapped: false,
            first_change: FirstChange::NotYet,
        }
    }

    /// The logic for a drive that has just started.
    pub(super) fn start(&mut self, mode: Mode, registers: &Registers) -> cia402::Drive {
        let mut settings = self.settings;
        if !registers.has(Register::ModeDisplay) {
            settings.mode_display = cia402::ModeDisplay::Never;
        }
        self.forget_wrap();
        cia402::Drive::with_settings(mode, settings)
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The statusword as the logic is to read it.
    #[inline]
    pub(super) fn read_statusword(&mut self, bits: u16) -> Statusword {
        let status = Statusword::from_bits_retain(bits);
        let ready = Statusword::READY_TO_SWITCH_ON | Statusword::NO_QUICK_STOP;
        self.has_shown_quick_stop_bit |= status.contains(ready);
        if self.has_quick_stop_bit { status } else { status | Statusword::NO_QUICK_STOP }
    }

    /// `change` is the mode that an enabled drive had yet to confirm before this cycle's inputs.
    #[inline]
    pub(super) fn watch(&mut self, logic: &cia402::Drive, change: Option<Mode>, now: Duration) {
        self.has_wrapped |= logic.position().is_some_and(|it| i32::try_from(it).is_err());
        if let Some(mode) = change.filter(|_| self.first_change != FirstChange::Worked) {
            self.first_change = FirstChange::Trying(mode, now);
        }
        self.first_change = match (self.first_change, logic.failure()) {
            (FirstChange::Trying(mode, _), Some(Failure::Fault)) => FirstChange::Faulted(mode),
            (FirstChange::Trying(..), _) if !logic.is_enabled() => FirstChange::NotYet,
            (FirstChange::Trying(_, at), _) if now > at + FAULT_DELAY => FirstChange::Worked,
            (FirstChange::Faulted(_), None) => FirstChange::NotYet,
            (unchanged, _) => unchanged,
        };
    }

    pub(super) fn forget_wrap(&mut self) {
        self.has_wrapped = false;
    }

    /// An ASDA-A3 answers such a move with AL3F1, and switches its servo off.
    pub(super) fn check_absolute_move(&self) -> Result<(), AxisError> {
        match self.has_wrapped && !self.moves_after_wrap {
            true => Err(Cause::CountWrapped.into()),
            false => Ok(()),
        }
    }

    /// Names the timeout that has run out.
    pub(super) fn timed_out(&self, overdue: Overdue) -> AxisError {
        let (limit, time) = match overdue.awaited {
            Awaited::Mode => (Limit::ModeChange, self.settings.mode_timeout),
            Awaited::PowerState(_) | Awaited::Position => {
                (Limit::Power, self.settings.power_timeout)
            }
            Awaited::Parameters if !overdue.was_operating => {
                (Limit::Power, self.settings.power_timeout)
            }
            _ => (Limit::Acknowledge, self.settings.acknowledge_timeout),
        };
        Cause::Timeout { overdue, limit, millis: time.as_millis() as u32 }.into()
    }
}

#[doc(hidden)]
impl From<Cause> for AxisError {
    fn from(cause: Cause) -> Self {
        Self::Handshake(HandshakeError(cause))
    }
}

impl Cia402Drive {
    /// The error for a position that the two ways have not agreed on in time.
    pub(super) fn position_error(&self) -> Option<AxisError> {
        let (cyclic, by_sdo) = self.position_check.disagreement()?;
        let millis = self.handshakes.settings.power_timeout.as_millis() as u32;
        Some(Cause::PositionsDiffer { cyclic, by_sdo, millis }.into())
    }

    pub(super) fn probe_timeout(&self) -> AxisError {
        self.handshakes.timed_out(Overdue {
            awaited: Awaited::TouchProbe,
            statusword: self.logic.statusword(),
            wanted: self.logic.mode().unwrap_or(self.first_mode),
            shown: self.registers.get(Register::ModeDisplay) as i8,
            was_operating: self.logic.is_enabled(),
        })
    }

    #[cold]
    pub(super) fn explain(&self, failure: Failure) -> AxisError {
        let handshakes = &self.handshakes;
        match (failure, self.logic.overdue()) {
            (Failure::Fault | Failure::FaultPersists, _) => {
                let (alarm, code) = self.fault();
                match handshakes.first_change {
                    FirstChange::Faulted(mode) => {
                        Cause::FaultOnModeChange { mode, alarm, code }.into()
                    }
                    _ => AxisError::Fault { alarm, code },
                }
            }
            // The command gives this time, and not the profile.
            (Failure::Timeout { awaited: Awaited::HomingEnd, .. }, _) => AxisError::Drive(failure),
            (Failure::Timeout { .. } | Failure::WrongMode { .. }, Some(overdue)) => {
                let of_position =
                    self.position_error().filter(|_| overdue.awaited == Awaited::Position);
                of_position.unwrap_or(handshakes.timed_out(overdue))
            }
            (Failure::StoppedByItself(status), _)
                if handshakes.has_quick_stop_bit && !handshakes.has_shown_quick_stop_bit =>
            {
                Cause::NoQuickStopBit(status).into()
            }
            _ => AxisError::Drive(failure),
        }
    }
}
