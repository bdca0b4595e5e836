//! The power state machine of CiA 402, and the ways to stop.

use super::modes::Context;
use super::motor::Demand;
use super::ramp::Rates;
use super::vendor::Vendor;
use super::{Alarm, Axis, objects};
use crate::Nanos;
use crate::quirk::handshake::LeavingOp;

const BOOT_TIME: Nanos = 20_000_000;
const FAULT_RESET: u16 = 0x80;
/// The bits that give a command.
const COMMAND: u16 = 0x8F;
/// P1.042, the milliseconds from servo on to the opening of the brake.
const DELTA_BRAKE_DELAY: u16 = 0x212A;
/// Turns/s², for the stop options that use a vendor's parameter.
const BUILT_IN_DECELERATION: f64 = 500.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum State {
    #[default]
    NotReady,
    SwitchOnDisabled,
    Ready,
    SwitchedOn,
    Enabled,
    QuickStop,
    FaultReaction,
    Fault,
}

#[derive(Debug, Clone, Copy)]
struct Stop {
    option: i64,
    then: State,
}

#[derive(Debug, Default)]
pub(super) struct Power {
    pub(super) state: State,
    pub(super) alarm: Option<Alarm>,
    stop: Option<Stop>,
    /// An alarm raised between ticks.
    raised: Option<Alarm>,
    uptime: Nanos,
    cause_lasts_until: Nanos,
    ticks: u32,
    sampled_reset: bool,
    next_controlword: u16,
    /// The latest command, and the uptime at which it came.
    command: (u16, Nanos),
    /// The uptime of the latest change of state.
    entered_at: Nanos,
}

impl Power {
    pub(super) fn has_torque(&self) -> bool {
        matches!(self.state, State::Enabled | State::QuickStop | State::FaultReaction)
    }

    /// Whether the mode of operation is in charge.
    pub(super) fn is_operating(&self) -> bool {
        self.state == State::Enabled && self.stop.is_none()
    }

    /// Whether it was enabled less than `time` ago.
    pub(super) fn is_newly_enabled(&self, time: Nanos) -> bool {
        self.state == State::Enabled && self.uptime - self.entered_at < time
    }

    pub(super) fn raise(&mut self, alarm: Alarm) {
        self.raised.get_or_insert(alarm);
    }

    /// No fault reset clears this alarm.
    pub(super) fn raise_for_good(&mut self, alarm: Alarm) {
        self.cause_lasts_until = Nanos::MAX;
        self.raise(alarm);
    }

    pub(super) fn status_bits(&self) -> u16 {
        match self.state {
            State::NotReady => 0x00,
            State::SwitchOnDisabled => 0x50,
            State::Ready => 0x31,
            State::SwitchedOn => 0x33,
            State::Enabled => 0x37,
            State::QuickStop => 0x17,
            State::FaultReaction => 0x1F,
            State::Fault => 0x18,
        }
    }

    fn begin_stop(&mut self, shown: State, option: i64, then: State) {
        self.state = shown;
        self.stop = Some(Stop { option, then });
    }

    fn end_stop(&mut self, then: State) {
        (self.state, self.stop, self.entered_at) = (then, None, self.uptime);
    }

    pub(super) fn stop_at_limit_switch(&mut self) {
        self.begin_stop(State::QuickStop, 2, State::QuickStop);
    }
}

impl Axis {
    pub(crate) fn lose_master(&mut self, alarm: Alarm) {
        let faults = match self.quirks.handshake.leaving_op {
            LeavingOp::FaultsIfEnabled => self.power.has_torque(),
            LeavingOp::AlwaysFaults => true,
            LeavingOp::Disables | LeavingOp::CarriesOn => false,
        };
        if faults {
            self.power.raise(alarm);
        }
    }

    /// The controlword to obey in this tick, given the last that was received.
    pub(super) fn take_controlword(&mut self, received: u16, is_operational: bool) -> u16 {
        match self.quirks.handshake.leaving_op {
            LeavingOp::CarriesOn => std::mem::replace(&mut self.power.next_controlword, received),
            _ if is_operational => received,
            _ => 0,
        }
    }

    pub(crate) fn raise(&mut self, alarm: Alarm) {
        self.power.raise(alarm);
    }

    pub(crate) fn press_emergency_stop(&mut self, lasting: Nanos) {
        if self.power.cause_lasts_until != Nanos::MAX {
            self.power.cause_lasts_until = self.power.uptime + lasting;
        }
        self.power.raise(Alarm::EmergencyStop);
    }

    pub(super) fn obey_controlword(&mut self, context: &Context) {
        use State::*;
        let (power, quirks) = (&mut self.power, self.quirks.handshake);
        let state_before = power.state;
        if quirks.starts_in_fault && power.uptime == 0 {
            power.raise(Alarm::LeftOp);
        }
        power.uptime += context.tick.elapsed;
        if context.controlword & COMMAND != power.command.0 {
            power.command = (context.controlword & COMMAND, power.uptime);
        }
        let held_for = power.uptime - power.command.1;
        let is_early =
            power.command.1.saturating_sub(power.entered_at) < quirks.ignores_early_commands;
        let may_step_up =
            !is_early && held_for.min(power.uptime - power.entered_at) >= quirks.power_step_time;
        power.ticks = power.ticks.wrapping_add(1);
        let mut is_reset = false;
        if power.ticks.is_multiple_of(self.quirks.reset_sampling.max(1)) {
            let level = context.controlword & FAULT_RESET != 0;
            is_reset = level && !power.sampled_reset;
            power.sampled_reset = level;
            self.record.reset_edges += u64::from(is_reset);
        }
        if is_reset {
            self.warning.clear();
        }
        if quirks.reset_hold_time > 0 {
            is_reset = power.sampled_reset && held_for >= quirks.reset_hold_time;
        }
        let option = |index| context.objects.get(index);
        if let Some(alarm) = power.raised.take().filter(|_| power.alarm.is_none()) {
            power.alarm = Some(alarm);
            // Delta switches the servo off at once (manual, transitions 13 and 14).
            match power.has_torque() && self.vendor != Vendor::Delta {
                true => power.begin_stop(FaultReaction, option(objects::FAULT_OPTION), Fault),
                false => (power.state, power.stop) = (Fault, None),
            }
        }

        let bit = |number: u16| context.controlword >> number & 1 == 1;
        let (switch_on, voltage, no_quick_stop, enable) = (bit(0), bit(1), bit(2), bit(3));
        let was_operating = power.is_operating();
        match power.state {
            NotReady if quirks.not_ready_until_operational && !context.tick.is_operational => {}
            NotReady if power.uptime >= BOOT_TIME => power.state = SwitchOnDisabled,
            Fault if is_reset && power.uptime >= power.cause_lasts_until => {
                (power.state, power.alarm) = (SwitchOnDisabled, None);
            }
            NotReady | Fault | FaultReaction => {}
            _ if bit(7) => {}
            _ if !voltage => (power.state, power.stop) = (SwitchOnDisabled, None),
            Enabled if !no_quick_stop && quirks.ignores_quick_stop => {}
            Enabled if !no_quick_stop => {
                let without_object = if self.vendor == Vendor::Delta { 6 } else { 2 };
                let option =
                    context.objects.entry(objects::QUICK_STOP_OPTION, 0).unwrap_or(without_object);
                let off =
                    if quirks.switched_on_after_quick_stop { SwitchedOn } else { SwitchOnDisabled };
                power.begin_stop(QuickStop, option % 4, if option < 4 { off } else { QuickStop });
            }
            QuickStop if quirks.no_return_from_quick_stop => {}
            QuickStop if switch_on && no_quick_stop && enable && quirks.returns_from_quick_stop => {
                (power.state, power.stop) = (Enabled, None);
            }
            // Transition 16. It takes an edge, or Delta's stop at a limit switch would end at once.
            QuickStop if switch_on && no_quick_stop && enable && context.rising & 0x0C != 0 => {
                if power.stop.is_some_and(|stop| stop.then == QuickStop) {
                    (power.state, power.stop) = (Enabled, None);
                }
            }
            QuickStop => {}
            SwitchedOn if !no_quick_stop && quirks.switched_on_after_quick_stop => {}
            _ if !no_quick_stop => power.state = SwitchOnDisabled,
            Enabled
                if switch_on
                    && (quirks.skips_switched_on || held_for < quirks.brake_closing_time) => {}
            // Delta has no ramp for these: the servo goes off at once.
            Enabled if self.vendor == Vendor::Delta && !(switch_on && enable) => {
                power.state = if switch_on { SwitchedOn } else { Ready };
            }
            Enabled if !switch_on => {
                power.begin_stop(Enabled, option(objects::SHUTDOWN_OPTION), Ready)
            }
            Enabled if !enable => {
                power.begin_stop(Enabled, option(objects::DISABLE_OPTION), SwitchedOn)
            }
            SwitchOnDisabled | Ready if !may_step_up => {}
            _ if !switch_on => power.state = Ready,
            Ready if quirks.skips_switched_on => power.state = Enabled,
            Ready => power.state = SwitchedOn,
            SwitchedOn if enable && may_step_up => power.state = Enabled,
            SwitchOnDisabled | SwitchedOn | Enabled => {}
        }
        let skips = match quirks.flickers_while_disabled {
            true => state_before == SwitchOnDisabled,
            false => quirks.skips_switch_on_disabled,
        };
        if skips && context.tick.is_operational && power.state == SwitchOnDisabled {
            power.state = Ready;
        }
        if power.state != state_before {
            power.entered_at = power.uptime;
        }
        if power.is_operating() != was_operating {
            self.abandon_commands();
        }
    }

    /// Whether the ideal brake still holds the shaft of a drive that says that it is enabled.
    pub(super) fn is_braked(&self, context: &Context) -> bool {
        if self.machine.can_coast() {
            return false;
        }
        let is_delta = self.vendor == Vendor::Delta && self.power.is_newly_enabled(1_000_000_000);
        let millis = is_delta.then(|| context.objects.dictionary.read(DELTA_BRAKE_DELAY, 0));
        let delay = millis.flatten().unwrap_or(0).clamp(0, 1000) as Nanos * 1_000_000;
        self.power.is_newly_enabled(delay.max(self.quirks.handshake.brake_opening_time))
    }

    /// The deceleration that a stop or halt option code selects.
    pub(super) fn stop_rates(&self, option: i64, context: &Context) -> Rates {
        let index = match option {
            1 if self.mode == 6 => Some(objects::HOMING_ACCELERATION),
            1 => Some(objects::PROFILE_DECELERATION),
            2 => Some(objects::QUICK_STOP_DECELERATION),
            3 => Some(objects::MAX_DECELERATION),
            _ => None,
        };
        let value = index.map(|index| context.objects.get(index)).filter(|&value| value > 0);
        let rate = value.map(|it| context.capped_deceleration(context.units.acceleration(it)));
        Rates::both(rate.unwrap_or(BUILT_IN_DECELERATION))
    }

    /// The demand while the drive is stopping or off.
    pub(super) fn demand_without_mode(&mut self, context: &Context) -> Demand {
        let Some(Stop { option, then }) = self.power.stop else {
            self.mode_status = self.idle_status();
            return Demand::Off;
        };
        // In its torque modes the SDP only takes the torque away, except by its built-in ramp.
        let is_built_in = option == 0 && self.power.state != State::QuickStop;
        if self.vendor == Vendor::Shihlin && matches!(self.mode, 4 | 10) && !is_built_in {
            let is_removed = self.remove_torque(option, context);
            self.mode_status = super::modes::flag(is_removed, super::modes::REACHED);
            if is_removed && then != State::QuickStop {
                self.power.end_stop(then);
            }
            return Demand::Torque(self.torque_demand);
        }
        let has_stopped = self.ramp.run_at(0.0, self.stop_rates(option, context), context.time);
        let is_at_rest = has_stopped && self.motor.velocity.abs() < 0.01;
        self.mode_status = if is_at_rest { super::modes::REACHED } else { 0 };
        if is_at_rest && then != State::QuickStop {
            self.power.end_stop(then);
        }
        // A drive that lags badly must not go on chasing its demand.
        if self.power.alarm.is_some() {
            Demand::Velocity(self.ramp.velocity)
        } else {
            self.hold_ramp()
        }
    }
}
