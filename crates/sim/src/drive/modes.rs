//! The choice of mode, and the modes that need no state of their own.

use super::motor::Demand;
use super::objects::{self, Objects};
use super::ramp::Ramp;
use super::units::Units;
use super::vendor::Vendor;
use super::{Alarm, Axis, Tick};
use crate::Nanos;

pub(super) const START: u16 = 1 << 4;
const BITS_4_TO_6: u16 = 0x70;
const HALT: u16 = 1 << 8;
pub(super) const REACHED: u16 = 1 << 10;
/// Set-point acknowledged, homing attained, at rest or following, as the mode has it.
pub(super) const ACTIVE: u16 = 1 << 12;
/// Following error or homing error.
pub(super) const ERROR: u16 = 1 << 13;

/// The way from one mode to the next.
#[derive(Debug, Default)]
pub(super) struct ModeChange {
    /// The value of 0x6060 in the last tick.
    written: i8,
    /// How long the change has taken so far.
    ticks: u32,
    time: Nanos,
}

/// What one tick has to work with.
pub(super) struct Context<'a> {
    pub(super) objects: Objects<'a>,
    pub(super) units: Units,
    pub(super) tick: Tick,
    /// Seconds since the last tick.
    pub(super) time: f64,
    pub(super) controlword: u16,
    /// The controlword's bits that were clear in the last tick.
    pub(super) rising: u16,
}

impl Context<'_> {
    pub(super) fn is_halted(&self) -> bool {
        self.controlword & HALT != 0
    }

    fn period_matches_cycle(&self) -> bool {
        let part =
            |sub_index| self.objects.entry(objects::INTERPOLATION_PERIOD, sub_index).unwrap_or(0);
        let period = part(1) as f64 * 10f64.powi(part(2) as i32 + 9);
        self.tick.sync_period.is_some_and(|cycle| (period - cycle as f64).abs() < 1.0)
    }
}

pub(super) fn flag(is_set: bool, bit: u16) -> u16 {
    if is_set { bit } else { 0 }
}

pub(super) fn is_supported(mode: i8, supported_modes: i64) -> bool {
    matches!(mode, 1 | 3 | 4 | 6..=10) && supported_modes >> (mode - 1) & 1 == 1
}

impl Axis {
    pub(super) fn select_mode(&mut self, context: &Context) {
        let (quirks, has_torque) = (self.quirks.handshake, self.power.has_torque());
        let written = context.objects.get(objects::MODE) as i8;
        let is_new = std::mem::replace(&mut self.mode_change.written, written) != written;
        if (written == 0 && quirks.faults_on_mode_zero && context.tick.is_operational)
            || (is_new && has_torque && quirks.faults_on_mode_change)
        {
            self.power.raise(Alarm::UnsupportedMode);
            return;
        }
        let wanted = quirks.mode_until_enabled.filter(|_| !has_torque).unwrap_or(written);
        let is_locked = (quirks.keeps_mode_while_enabled && has_torque)
            || (quirks.keeps_mode_while_halted && context.is_halted());
        let change = &mut self.mode_change;
        if wanted == self.mode || wanted == 0 || is_locked {
            (change.ticks, change.time) = (0, 0);
        } else if !is_supported(wanted, self.supported_modes) {
            if self.vendor == Vendor::Shihlin {
                self.power.raise(Alarm::UnsupportedMode);
            }
        } else if change.ticks < self.quirks.mode_delay || change.time < quirks.mode_change_time {
            change.ticks += 1;
            change.time += context.tick.elapsed;
        } else {
            (self.mode, change.ticks, change.time) = (wanted, 0, 0);
            self.abandon_commands();
        }
    }

    /// The value of 0x6061.
    pub(super) fn mode_display(&self) -> i8 {
        let quirks = &self.quirks.handshake;
        if quirks.mode_display_stays_zero
            || (quirks.shows_mode_only_when_enabled && !self.power.has_torque())
        {
            0
        } else if quirks.mode_change_time > 0 && self.mode_change.time > 0 {
            -1
        } else {
            self.mode
        }
    }

    pub(super) fn abandon_commands(&mut self) {
        self.profile_position.restart(self.quirks.handshake.acknowledges_from_enable);
        self.homing.interrupt();
    }

    pub(super) fn idle_status(&self) -> u16 {
        if self.mode == 6 { self.homing.status() } else { REACHED }
    }

    pub(super) fn hold_ramp(&self) -> Demand {
        Demand::Position { position: self.ramp.position, velocity: self.ramp.velocity }
    }

    /// The shaft position that the drive would count as `units`, nearest to its present demand.
    pub(super) fn shaft_position(&self, units: i64, context: &Context) -> f64 {
        let present = self.units_at(self.ramp.position, context);
        let distance = units.wrapping_sub(present) as i32;
        self.zero + context.units.turns(present.wrapping_add(distance.into()))
    }

    pub(super) fn units_at(&self, shaft: f64, context: &Context) -> i64 {
        ((shaft - self.zero) * context.units.per_turn).round() as i64
    }

    pub(super) fn demand(&mut self, context: &Context) -> Demand {
        if !self.power.is_operating() {
            return self.demand_without_mode(context);
        }
        if self.power.is_newly_enabled(self.quirks.handshake.brake_opening_time) {
            self.mode_status = 0;
            return self.hold_ramp();
        }
        let before = self.ramp;
        let demand = match self.mode {
            1 => self.run_profile_position(context),
            3 => self.run_profile_velocity(context),
            4 => self.run_profile_torque(context),
            6 => return self.run_homing(context),
            7..=10 => self.run_cyclic(context),
            _ => self.halt(context),
        };
        // A drive counts in whole units, so rounding its demand to one is no motion.
        let counted = |ramp: Ramp| self.units_at(ramp.position, context);
        let push = match demand {
            Demand::Torque(torque) => torque,
            Demand::Position { .. } if self.mode >= 7 && counted(before) == counted(self.ramp) => {
                0.0
            }
            _ => self.ramp.velocity,
        };
        if !self.is_blocked(push) {
            return demand;
        }
        if self.vendor == Vendor::Delta {
            self.power.stop_at_limit_switch();
            self.warning.raise_at_limit(push);
        }
        self.ramp = before;
        self.ramp.run_at(0.0, self.stop_rates(0, context), context.time);
        self.abandon_commands();
        self.mode_status = 0;
        self.hold_ramp()
    }

    pub(super) fn halt(&mut self, context: &Context) -> Demand {
        let option = context.objects.entry(objects::HALT_OPTION, 0).unwrap_or(1);
        let has_stopped = self.ramp.run_at(0.0, self.stop_rates(option, context), context.time);
        self.mode_status = flag(has_stopped && self.motor.velocity.abs() < 0.01, REACHED);
        self.hold_ramp()
    }

    fn run_profile_velocity(&mut self, context: &Context) -> Demand {
        let velocity = |index| context.units.velocity(context.objects.get(index));
        if context.is_halted() {
            self.halt(context);
        } else {
            let target = context.capped_velocity(velocity(objects::TARGET_VELOCITY));
            let is_there = self.ramp.run_at(target, context.profile_rates(), context.time);
            let is_close = (self.motor.velocity - target).abs()
                <= velocity(objects::VELOCITY_WINDOW).max(1e-3);
            self.mode_status = flag(is_there && is_close, REACHED);
        }
        self.mode_status |= flag(self.motor.velocity.abs() < 0.01, ACTIVE);
        Demand::Velocity(self.ramp.velocity)
    }

    fn run_profile_torque(&mut self, context: &Context) -> Demand {
        let is_there = match context.is_halted() {
            true => self.remove_torque(context.objects.get(objects::HALT_OPTION), context),
            false => {
                self.ramp_torque(context.objects.get(objects::TARGET_TORQUE) as f64 / 1e3, context)
            }
        };
        self.mode_status = flag(is_there, REACHED);
        Demand::Torque(self.torque_demand)
    }

    /// One step toward `target`. Returns whether it is reached.
    fn ramp_torque(&mut self, target: f64, context: &Context) -> bool {
        let change = target - self.torque_demand;
        let most =
            context.units.torque_slope(context.objects.get(objects::TORQUE_SLOPE)) * context.time;
        self.torque_demand += change.clamp(-most, most);
        change.abs() <= most
    }

    /// Option code 3 drops the torque at once, and the others follow the torque slope.
    pub(super) fn remove_torque(&mut self, option: i64, context: &Context) -> bool {
        if option == 3 {
            self.torque_demand = 0.0;
        }
        self.ramp_torque(0.0, context)
    }

    fn run_cyclic(&mut self, context: &Context) -> Demand {
        let get = |index| context.objects.get(index);
        if self.vendor == Vendor::Delta && context.tick.sync_period.is_none() {
            self.power.raise(Alarm::Synchronisation);
        }
        // Delta's controlword has no bit to enable interpolation.
        let is_enabled = self.vendor == Vendor::Delta || context.controlword & START != 0;
        let lacks_bits = self.quirks.handshake.needs_cyclic_controlword_bits
            && context.controlword & BITS_4_TO_6 != BITS_4_TO_6;
        let ignores_targets = (self.mode == 7 && !is_enabled)
            || (self.mode == 8 && lacks_bits)
            || (self.quirks.needs_interpolation_period && !context.period_matches_cycle());
        if self.mode == 10 && context.is_halted() {
            return self.run_profile_torque(context);
        }
        if ignores_targets || context.is_halted() {
            return self.halt(context);
        }
        self.mode_status = ACTIVE;
        let target = match self.mode {
            7 => context.objects.entry(objects::INTERPOLATION_DATA, 1).unwrap_or(0),
            8 => get(objects::TARGET_POSITION) + get(objects::POSITION_OFFSET),
            9 => {
                self.ramp.velocity = context.units.velocity(get(objects::TARGET_VELOCITY));
                return Demand::Velocity(self.ramp.velocity);
            }
            _ => {
                self.torque_demand = get(objects::TARGET_TORQUE) as f64 / 1e3;
                return Demand::Torque(self.torque_demand);
            }
        };
        self.ramp.follow(self.shaft_position(target, context), context.time);
        self.hold_ramp()
    }
}
