//! The drive's own limits on speed, ramps and travel. One that is absent or 0 limits nothing.

use super::modes::Context;
use super::motor::Demand;
use super::ramp::{Ramp, Rates};
use super::{Axis, objects};

const LIMIT_ACTIVE: u16 = 1 << 11;

impl Context<'_> {
    fn setting(&self, index: u16) -> Option<i64> {
        self.objects.entry(index, 0).filter(|&value| value > 0)
    }

    fn rate(&self, index: u16) -> Option<f64> {
        self.setting(index).map(|value| self.units.acceleration(value))
    }

    /// A deceleration in turns/s², within 0x60C6.
    pub(super) fn capped_deceleration(&self, deceleration: f64) -> f64 {
        deceleration.min(self.rate(objects::MAX_DECELERATION).unwrap_or(f64::INFINITY))
    }

    /// CiA 402 has a drive without a profile deceleration brake with its acceleration.
    pub(super) fn profile_rates(&self) -> Rates {
        let acceleration = self.units.acceleration(self.objects.get(objects::PROFILE_ACCELERATION));
        let deceleration = self.rate(objects::PROFILE_DECELERATION).unwrap_or(acceleration);
        Rates {
            acceleration: acceleration
                .min(self.rate(objects::MAX_ACCELERATION).unwrap_or(f64::MAX)),
            deceleration: self.capped_deceleration(deceleration),
        }
    }

    /// In turns/s, in every mode.
    pub(super) fn max_motor_speed(&self) -> Option<f64> {
        self.setting(objects::MAX_MOTOR_SPEED).map(|value| self.units.motor_speed(value))
    }

    /// A velocity of PP or PV in turns/s, within 0x607F and 0x6080.
    pub(super) fn capped_velocity(&self, velocity: f64) -> f64 {
        let profile = self.setting(objects::MAX_PROFILE_VELOCITY).map(|it| self.units.speed(it));
        let most = profile.into_iter().chain(self.max_motor_speed()).fold(f64::INFINITY, f64::min);
        velocity.clamp(-most, most)
    }

    pub(super) fn profile_speed(&self) -> f64 {
        self.capped_velocity(self.units.profile_speed(self.objects.get(objects::PROFILE_VELOCITY)))
    }
}

impl Axis {
    /// Stops the demand of a position mode at the software position limits (0x607D).
    pub(super) fn keep_within_travel(
        &mut self,
        demand: Demand,
        before: Ramp,
        context: &Context,
    ) -> Demand {
        let limit = |sub_index| context.objects.entry(objects::POSITION_LIMITS, sub_index);
        let (Some(lowest), Some(highest)) = (limit(1), limit(2)) else { return demand };
        let is_whole_range = lowest <= -i64::from(i32::MAX) && highest >= i32::MAX.into();
        let applies = matches!(self.mode, 1 | 7 | 8) && matches!(demand, Demand::Position { .. });
        if lowest >= highest || is_whole_range || !applies {
            return demand;
        }
        let sign = context.objects.position_sign();
        let [one, other] = [lowest, highest].map(|it| self.zero + context.units.turns(sign * it));
        // From outside, the way back is open.
        let (from, to) = (one.min(other).min(before.position), one.max(other).max(before.position));
        let position = self.ramp.position.max(from).min(to);
        if (position - self.ramp.position).abs() < context.units.turns(1) {
            return demand;
        }
        self.ramp = Ramp { position, velocity: 0.0 };
        self.mode_status |= LIMIT_ACTIVE;
        self.hold_ramp()
    }
}
