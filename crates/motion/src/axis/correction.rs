//! Joins the compensation of backlash and pitch errors to the axis's measurements and targets.

use super::Axis;
use super::compensation::Motion;
use super::generator::{Activity, Target};
use crate::Mode;
use crate::drive::SetPoint;

impl Axis {
    /// Takes a fresh count, before it is turned into the load's position. Returns whether the motor
    /// has moved within the backlash, so that its velocity is not the load's.
    pub(super) fn measure_play(&mut self, gap: u32) -> bool {
        let is_positioned = self.generator.is_in_position_mode()
            || self.generator.mode() == Some(Mode::ProfilePosition);
        let motion = match *self.generator.activity() {
            Activity::Task { target: Target::Home { speed, .. }, .. } => Motion::Searching(speed),
            _ if is_positioned && !self.feedback.is_without_torque => Motion::Positioned,
            _ => Motion::Free,
        };
        let since = self.estimator.has_measured().then(|| (self.estimator.age(), gap));
        self.reference.measure(&self.feedback, since, motion)
    }

    /// Puts the motor's target in place of the load's.
    pub(super) fn correct(&mut self, set_point: Option<&mut SetPoint>) {
        let (position, step) = (self.generator.demand().position, self.generator.last_step());
        // Until a drive confirms a new mode, it may still follow the position.
        let may_follow =
            self.feedback.mode != self.generator.mode() && self.reference.is_following();
        let is_followed = |it: &&mut SetPoint| it.mode.is_cyclic_position() || may_follow;
        match set_point.filter(is_followed).filter(|_| !self.feedback.is_without_torque) {
            Some(set_point) => set_point.position = self.reference.follow(position, step),
            None => self.reference.pause(),
        }
    }

    /// The count for a move that the drive plans, and brakes for at `deceleration`.
    pub(super) fn aim_at(&mut self, position: f64, deceleration: f64) -> i64 {
        let demand = self.generator.demand();
        // A motor that cannot stop in time comes back to its target from beyond.
        let stop = demand.position + demand.velocity * demand.velocity.abs() / (2.0 * deceleration);
        self.reference.aim(position, position - stop)
    }
}
