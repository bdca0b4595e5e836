//! The limits that every demand keeps to, in the axis's units.

use super::Switches;
use crate::axis::Sampling;
use crate::axis::generator::{Ramps, Step};
use crate::config::Limits;
use crate::profile::State;
use crate::{AxisError, Direction};
use std::ops::RangeInclusive;

/// Leaves room for rounding in a motion that runs exactly at a limit.
const TOLERANCE: f64 = 1.0 + 1e-6;
/// From a measurement to the start of the drive's own braking: so many cycles and seconds.
const REACTION: (f64, f64) = (6.0, 0.01);
/// A drive that runs the motion may round its ramp down, and overshoot its velocity.
const DRIVE_MARGIN: f64 = 1.05;

/// What moves a motor whose position the host does not set.
#[derive(Debug, Clone, Copy)]
pub(super) enum Push {
    Velocity(f64),
    Torque { percent: f64 },
}

impl Push {
    /// Its sign is the way that it pushes.
    pub(super) fn heading(self) -> f64 {
        let (Self::Velocity(heading) | Self::Torque { percent: heading }) = self;
        heading
    }
}

#[derive(Debug, Clone, Copy)]
pub(in crate::axis) struct Envelope {
    limits: Limits,
    period: f64,
    /// Seconds.
    reaction: f64,
    /// The stopping distance is this times the square of the velocity.
    braking_factor: f64,
    /// A distance that is too small to count.
    rounding: f64,
}

impl Envelope {
    pub(super) fn new(limits: Limits, sampling: Sampling) -> Self {
        Self {
            limits,
            period: sampling.period,
            reaction: REACTION.0 * sampling.period + REACTION.1 + sampling.latency,
            braking_factor: 0.5 / limits.stop_deceleration,
            rounding: sampling.count * 0.01,
        }
    }

    #[inline]
    pub(super) fn limits(&self) -> &Limits {
        &self.limits
    }

    #[inline]
    pub(super) fn set_travel(&mut self, travel: RangeInclusive<f64>) {
        (self.limits.lowest, self.limits.highest) = travel.into_inner();
    }

    /// An axis that is outside its soft limits, at `here`, may come back.
    pub(in crate::axis) fn check_target(&self, target: f64, here: f64) -> Result<(), AxisError> {
        if !target.is_finite() {
            Err(AxisError::NotFinite)
        } else if target > self.limits.highest.max(here) {
            Err(AxisError::SoftLimit(Direction::Positive))
        } else if target < self.limits.lowest.min(here) {
            Err(AxisError::SoftLimit(Direction::Negative))
        } else {
            Ok(())
        }
    }

    pub(in crate::axis) fn check_velocity(&self, velocity: f64) -> Result<(), AxisError> {
        check_size(velocity, self.limits.velocity, AxisError::VelocityLimit)
    }

    pub(in crate::axis) fn check_torque(&self, percent: f64) -> Result<(), AxisError> {
        check_size(percent, self.limits.torque_percent, AxisError::TorqueLimit)
    }

    /// Checks that a step keeps to the maximum velocity and acceleration.
    #[inline]
    pub(super) fn check_rates(&self, step: &Step) -> Result<(), AxisError> {
        let (limits, period) = (&self.limits, self.period);
        let rounding = step.next.position.abs() * 4.0 * f64::EPSILON;
        let most = limits.velocity * period * TOLERANCE + rounding;
        check_size(step.length, most, AxisError::VelocityLimit)?;
        // In the cycle in which it turns round, it may have done either.
        let most =
            match (step.length.abs() - step.last_length.abs(), step.length * step.last_length) {
                _ if step.may_brake_hard => limits.stop_deceleration.max(limits.speeding_up),
                (_, ..0.0) => limits.speeding_up.max(limits.slowing_down),
                (..0.0, _) => limits.slowing_down,
                _ => limits.speeding_up,
            };
        let most = most * period * period * TOLERANCE + rounding;
        check_size(step.length - step.last_length, most, AxisError::AccelerationLimit)
    }

    /// Checks that the axis can still stop within its soft limits after a step.
    #[inline]
    pub(super) fn check_room_after(&self, step: &Step) -> Result<(), AxisError> {
        let State { position, velocity, .. } = step.next;
        let mut distance = velocity * velocity * self.braking_factor;
        if !step.is_position {
            distance += velocity.abs() * self.reaction;
        }
        self.check_room(position, step.length, distance)
    }

    /// The same for a motor of which only a measurement, `age` seconds old, tells where it is going.
    pub(super) fn check_room_ahead(
        &self,
        (actual, age): (State, f64),
        push: Push,
        ramps: Ramps,
    ) -> Result<(), AxisError> {
        let (deceleration, steepest) = (ramps.deceleration, ramps.greatest());
        let State { position, velocity, acceleration } = actual;
        let reaction = self.reaction + age;
        let toward = |heading: f64| {
            let speed = velocity * heading.signum();
            let gain = match push {
                Push::Torque { .. } => acceleration * heading.signum() * reaction,
                // The drive's ramp ends at the velocity that it was given.
                Push::Velocity(target) => {
                    (target * heading.signum() - speed).min(steepest * reaction)
                }
            };
            let speed = (speed + gain.max(0.0)).max(0.0);
            let distance = speed * reaction + DRIVE_MARGIN * speed * speed / (2.0 * deceleration);
            self.check_room(position, heading, distance)
        };
        match push {
            _ if velocity.abs() <= self.limits.velocity * 1e-3 => toward(push.heading()),
            // On a slow link, it may have turned round before the next measurement.
            Push::Velocity(target) if velocity.abs() < deceleration * reaction => {
                toward(velocity).and(toward(target))
            }
            _ => toward(velocity),
        }
    }

    /// Checks that the axis can stop within `distance` of `position`, heading this way.
    #[inline]
    fn check_room(&self, position: f64, heading: f64, distance: f64) -> Result<(), AxisError> {
        let room = match heading > 0.0 {
            true => self.limits.highest - position,
            false => position - self.limits.lowest,
        };
        match heading != 0.0 && distance > room * TOLERANCE + self.rounding {
            true => Err(AxisError::SoftLimit(Switches::end(heading))),
            false => Ok(()),
        }
    }
}

#[inline]
fn check_size(value: f64, most: f64, error: AxisError) -> Result<(), AxisError> {
    match value.abs() <= most && value.is_finite() {
        true => Ok(()),
        false if value.is_finite() => Err(error),
        false => Err(AxisError::NotFinite),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::AxisConfig;

    const BEYOND: Result<(), AxisError> = Err(AxisError::SoftLimit(Direction::Positive));

    /// 10 turns/s, 100 turns/s², and twice that in a stop.
    fn envelope() -> Envelope {
        let config = AxisConfig::new("x").soft_limits(-5.0..=5.0).stop_deceleration(200.0);
        Envelope::new(config.limits(), Sampling::USUAL)
    }

    fn step(position: f64, velocity: f64, last_velocity: f64) -> Step {
        let (length, last_length) = (velocity * 1e-3, last_velocity * 1e-3);
        let next = State::moving(position, velocity);
        Step { next, length, last_length, is_position: true, may_brake_hard: false }
    }

    #[test]
    fn a_step_may_be_at_its_limits_but_not_beyond() {
        let check = |step| envelope().check_rates(&step);
        assert_eq!(check(step(0.0, 10.0, 9.9)), Ok(()));
        assert_eq!(check(step(0.0, 10.01, 10.0)), Err(AxisError::VelocityLimit));
        assert_eq!(check(step(0.0, 9.8, 10.0)), Err(AxisError::AccelerationLimit));
        assert_eq!(check(Step { may_brake_hard: true, ..step(0.0, 9.8, 10.0) }), Ok(()));
        assert_eq!(check(step(0.0, f64::NAN, 0.0)), Err(AxisError::NotFinite));
    }

    #[test]
    fn a_velocity_needs_more_room_to_stop_than_a_position() {
        let check = |step| envelope().check_room_after(&step);
        assert_eq!([4.75, 4.76].map(|at| check(step(at, 10.0, 10.0))), [Ok(()), BEYOND]);
        assert_eq!(check(Step { is_position: false, ..step(4.6, 10.0, 10.0) }), BEYOND);
    }

    #[test]
    fn a_slow_link_predicts_no_speed_above_the_one_asked() {
        let limits = AxisConfig::new("x").soft_limits(-5.0..=5.0).limits();
        let envelope = Envelope::new(limits, Sampling { latency: 0.2, ..Sampling::USUAL });
        let at = |position| {
            envelope.check_room_ahead(
                (State::moving(position, 0.5), 0.0),
                Push::Velocity(1.0),
                Ramps::both(100.0),
            )
        };
        assert_eq!([4.7, 4.8].map(at), [Ok(()), BEYOND]);
    }

    #[test]
    fn an_old_measurement_needs_room_for_a_motor_that_may_have_turned_round() {
        let leaving = State::moving(4.0, -1.0);
        let after = |age| {
            envelope().check_room_ahead((leaving, age), Push::Velocity(2.0), Ramps::both(100.0))
        };
        assert_eq!([0.4, 0.5].map(after), [Ok(()), BEYOND]);
    }

    #[test]
    fn an_axis_outside_its_travel_may_only_come_back() {
        assert_eq!([6.0, 7.1].map(|it| envelope().check_target(it, 7.0)), [Ok(()), BEYOND]);
        let push = |percent| {
            envelope().check_room_ahead(
                (State::moving(7.0, 0.0), 0.0),
                Push::Torque { percent },
                Ramps::both(200.0),
            )
        };
        assert_eq!([-1.0, 1.0].map(push), [Ok(()), BEYOND]);
    }
}
