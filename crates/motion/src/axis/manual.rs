//! Jog and inch, and the soft limits that they stop at.

use super::generator::Activity;
use super::{Axis, generator::Target};
use crate::command::Kind;
use crate::profile::{Bounds, Goal};
use crate::{AxisError, Command, CommandId, Mode};
use std::ops::RangeInclusive;

/// A soft limit that a jog would not reach in so many seconds is too far to plan for.
const LONGEST_JOG: f64 = 1e6;

impl Axis {
    /// Starts or renews [`Command::jog`].
    pub fn jog(&mut self, velocity: f64) -> Result<CommandId, AxisError> {
        self.start(Command::jog(velocity))
    }

    /// Starts [`Command::inch`].
    pub fn inch(&mut self, distance: f64) -> Result<CommandId, AxisError> {
        self.start(Command::inch(distance))
    }

    /// Replaces the soft limits, at once. A motion that would pass a new limit is stopped with an
    /// error, except a jog. An axis that is outside them may only come back.
    pub fn set_soft_limits(&mut self, travel: RangeInclusive<f64>) -> Result<(), AxisError> {
        self.config.replace_soft_limits(travel).map_err(AxisError::Invalid)?;
        self.update_soft_limits();
        match *self.generator.activity() {
            _ if matches!(self.queue.active_kind(), Some(Kind::Jog(_))) => self.queue.begin_again(),
            // The guard sees no demand of a move that the drive plans.
            Activity::Task { target: Target::Position { position, .. }, .. } => {
                if let Err(error) = self.check_target(position) {
                    self.reject(error);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The soft limits that apply now. They are infinite while the axis homes, and until it is
    /// homed if they [wait for that](crate::AxisConfig::soft_limits_once_homed).
    pub fn soft_limits(&self) -> RangeInclusive<f64> {
        self.limits().lowest..=self.limits().highest
    }

    #[inline]
    pub(super) fn update_soft_limits(&mut self) {
        let is_waiting = self.config.are_limits_once_homed && !self.is_homed();
        // A run that loses its home on the way must still end at the limits.
        if is_waiting && self.is_travelling() {
            return;
        }
        self.guard.set_travel(match is_waiting || self.search.is_some() {
            true => f64::NEG_INFINITY..=f64::INFINITY,
            false => self.config.travel.clone(),
        });
    }

    /// Returns the number of the jog that this one only renews or releases.
    pub(super) fn renew_jog(&mut self, command: Command) -> Option<u64> {
        if command.kind == Kind::Jog(0.0) {
            self.jog_time_left = 0.0;
            return Some(self.queue.push_done());
        }
        let number = self.queue.find_equal(&command).filter(|_| self.jog_time_left > 0.0)?;
        self.jog_time_left = self.config.jog_timeout.as_secs_f64();
        Some(number)
    }

    /// Once in each cycle of an axis that has commands. `gap` periods went by without a cycle.
    #[inline]
    pub(super) fn watch_jog(&mut self, gap: u32) {
        self.jog_time_left -= self.generator.period() * (f64::from(gap) + 1.0);
        if let Some(Kind::Jog(_)) = self.queue.active_kind()
            && self.queue.is_under_way()
            && (self.jog_time_left <= 0.0 || self.must_end_run())
        {
            self.slow_down(self.jog_deceleration());
        }
    }

    /// Whether a jog in a velocity mode has to brake now for a soft limit.
    fn must_end_run(&self) -> bool {
        let deceleration = match self.generator.activity() {
            &Activity::Task { ramps, .. } => ramps.deceleration,
            Activity::Planned(_) if !self.generator.is_in_position_mode() => {
                self.jog_deceleration()
            }
            _ => return false,
        };
        let demand = self.demand();
        let asked = match *self.generator.activity() {
            Activity::Task { target: Target::Velocity(velocity), .. } => velocity,
            _ => demand.velocity,
        };
        ![demand.velocity, asked]
            .iter()
            .all(|&it| self.has_room_at(it, demand.position, deceleration))
    }

    fn jog_deceleration(&self) -> f64 {
        self.queue
            .active()
            .map_or(self.limits().slowing_down, |it| self.bounds_of(it).1.deceleration)
    }

    /// The fastest that an operator may move the axis now.
    pub(super) fn manual_velocity(&self) -> f64 {
        let is_lost = self.reference.needs_homing() || self.config.are_limits_once_homed;
        match is_lost && !self.is_homed() {
            true => self.limits().unhomed_velocity,
            false => self.limits().velocity,
        }
    }

    /// The nearest place to `target` that the soft limits allow.
    pub(super) fn within_soft_limits(&self, target: f64) -> f64 {
        let (here, limits) = (self.demand().position, self.limits());
        target.clamp(limits.lowest.min(here), limits.highest.max(here))
    }

    /// `None` if the axis is to stand.
    pub(super) fn jog_goal(
        &self,
        velocity: f64,
        mode: Mode,
        bounds: &mut Bounds,
        deceleration: f64,
    ) -> Option<Goal> {
        let (here, speed) = (self.demand().position, velocity.abs().min(self.manual_velocity()));
        let velocity = speed.copysign(velocity);
        let end = self.within_soft_limits(f64::INFINITY.copysign(velocity));
        bounds.velocity = speed;
        if self.jog_time_left <= 0.0 || end == here {
            None
        } else if !mode.is_cyclic_position() {
            self.has_room_at(velocity, here, deceleration).then_some(Goal::Velocity(velocity))
        } else if (end - here).abs() < speed * LONGEST_JOG {
            Some(Goal::Position(end))
        } else {
            Some(Goal::Velocity(velocity))
        }
    }
}
