//! The checks that stand between any target and the drive.

use super::step::SETTLING_TIME;
use super::{Activity, Axis};
use crate::profile::State;
use crate::{AxisError, Direction, Mode};

/// Leaves room for rounding in a motion that runs exactly at a limit.
const TOLERANCE: f64 = 1.0 + 1e-6;
/// From a measurement to the start of the drive's own braking: so many cycles and seconds.
const REACTION: (f64, f64) = (6.0, 0.01);
/// A drive that runs the motion may round its ramp down, and overshoot its velocity.
const DRIVE_MARGIN: f64 = 1.05;
/// Seconds for which a drive may stand still while its targets move.
const LONGEST_IGNORING: f64 = 0.1;

fn direction(heading: f64) -> Direction {
    if heading > 0.0 { Direction::Positive } else { Direction::Negative }
}

impl Axis {
    /// An axis that is outside its soft limits may come back.
    pub(super) fn check_target(&self, target: f64) -> Result<(), AxisError> {
        let here = self.demand.position;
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

    pub(super) fn check_velocity(&self, velocity: f64) -> Result<(), AxisError> {
        check_size(velocity, self.limits.velocity, AxisError::VelocityLimit)
    }

    pub(super) fn check_torque(&self, percent: f64) -> Result<(), AxisError> {
        check_size(percent, self.limits.torque_percent, AxisError::TorqueLimit)
    }

    #[inline]
    pub(super) fn check_switches(&self, heading: f64) -> Result<(), AxisError> {
        match self.feedback.limit_switches != [false; 2]
            && heading != 0.0
            && self.is_at_limit_switch(direction(heading))
        {
            true => Err(AxisError::LimitSwitch(direction(heading))),
            false => Ok(()),
        }
    }

    /// Checks that the axis can stop within `distance` of `position`, heading this way.
    #[inline]
    fn check_room(&self, position: f64, heading: f64, distance: f64) -> Result<(), AxisError> {
        let room = match heading > 0.0 {
            true => self.limits.highest - position,
            false => position - self.limits.lowest,
        };
        let rounding = self.scale.units_per_count.abs() * 0.01;
        match heading != 0.0 && distance > room * TOLERANCE + rounding {
            true => Err(AxisError::SoftLimit(direction(heading))),
            false => Ok(()),
        }
    }

    /// Passes a next demand only if it is a small step, from which the axis can still stop in time.
    #[inline]
    pub(super) fn check_step(&self, next: State) -> Result<State, AxisError> {
        let (limits, period) = (&self.limits, self.period);
        let is_position = self.is_in_position_mode();
        let step =
            if is_position { next.position - self.demand.position } else { next.velocity * period };
        let rounding = next.position.abs() * 4.0 * f64::EPSILON;
        let most = limits.velocity * period * TOLERANCE + rounding;
        check_size(step, most, AxisError::VelocityLimit)?;
        // What takes over from a stop inherits half a cycle of its deceleration.
        let most = match self.activity {
            Activity::Follow(_) | Activity::Velocity(_) => limits.acceleration,
            _ if self.waited == 0.0 => limits.stop_deceleration,
            _ => limits.acceleration,
        };
        let most = most * period * period * TOLERANCE + rounding;
        check_size(step - self.last_step, most, AxisError::AccelerationLimit)?;
        let mut distance = next.velocity * next.velocity * self.braking_factor;
        if !is_position {
            distance += next.velocity.abs() * self.reaction_time();
        }
        self.check_room(next.position, step, distance)?;
        self.check_switches(step)?;
        Ok(next)
    }

    fn reaction_time(&self) -> f64 {
        REACTION.0 * self.period + REACTION.1 + self.capabilities.latency
    }

    /// Checks fresh feedback from an enabled drive.
    #[inline]
    pub(super) fn watch_motor(&mut self) {
        let heading = match (self.activity, self.mode) {
            (Activity::Task(_), Some(Mode::Homing)) | (Activity::Halting(_), _) => return,
            (Activity::Task(_), Some(Mode::ProfilePosition)) => {
                self.task_target - self.actual.position
            }
            (Activity::Task(deceleration), _) => {
                self.watch_free_running(self.task_target, deceleration);
                self.task_target
            }
            (Activity::Torque { target, .. }, _) => {
                self.watch_free_running(target, self.limits.stop_deceleration);
                target
            }
            _ => self.demand.velocity,
        };
        self.watch_position(heading);
    }

    #[inline(always)]
    pub(super) fn watch_position(&mut self, heading: f64) {
        if let Err(error) = self.check_switches(heading) {
            // The drive stops by itself at a switch, and leaves a position demand behind.
            if self.is_in_position_mode() {
                self.fail_hard(error);
            } else if self.error.is_none() {
                self.fail(error);
            }
        } else if self.following_error().abs() > self.limits.following_error {
            self.fail_hard(AxisError::FollowingError);
        } else if self.feedback.may_ignore_set_points || self.ignored_for > 0.0 {
            self.watch_ignoring();
        }
    }

    /// In a velocity or torque mode only the measurements tell where the motor is going.
    fn watch_free_running(&mut self, push: f64, deceleration: f64) {
        let State { position, velocity, acceleration } = self.actual;
        let is_torque = self.mode != Some(Mode::ProfileVelocity);
        let is_moving = velocity.abs() > self.limits.velocity * 1e-3;
        let heading = if is_moving { velocity } else { push };
        let gain = match is_torque {
            true => (acceleration * heading.signum()).max(0.0),
            false if push * heading > 0.0 && push.abs() > velocity.abs() => deceleration,
            false => 0.0,
        };
        let reaction = self.reaction_time();
        let speed = velocity.abs() + gain * reaction;
        let distance = speed * reaction + DRIVE_MARGIN * speed * speed / (2.0 * deceleration);
        if let Err(error) = self.check_room(position, heading, distance) {
            self.fail(error);
        } else if is_torque && velocity.abs() > self.limits.velocity {
            self.fail(AxisError::VelocityLimit);
        }
    }

    /// Many drives never say that they follow, so the motor must also be seen to stand.
    fn watch_ignoring(&mut self) {
        let turn = self.config.units.per_turn;
        let should_move = match self.mode {
            Some(Mode::CyclicVelocity) => self.demand.velocity.abs() > 0.1 * turn,
            _ => (self.demand.position - self.actual.position).abs() > 0.01 * turn,
        };
        let is_ignored = self.feedback.may_ignore_set_points
            && self.is_host_driven()
            && should_move
            && self.rest.lasted >= SETTLING_TIME;
        self.ignored_for = if is_ignored { self.ignored_for + self.period } else { 0.0 };
        if self.ignored_for > LONGEST_IGNORING {
            self.fail_hard(AxisError::NotFollowing);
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
