//! The user's own targets, a cycle at a time.

use super::generator::{Activity, SpeedLimit, TorqueRamp};
use super::guard::Stop;
use super::{Axis, Contact};
use crate::{AxisError, Mode};

impl Axis {
    /// Sets this cycle's position, in CSP or IP, and aborts any motion command.
    ///
    /// Go on from [`demand_position`](Self::demand_position), and call it in every cycle while the
    /// axis moves. A target that breaks a limit is refused, and stops the axis.
    #[inline]
    pub fn set_target_position(&mut self, position: f64) -> Result<(), AxisError> {
        if !self.generator.rests_in_position_mode() {
            return Err(self.lack(Mode::CyclicPosition));
        }
        self.check_may_follow()?;
        let generator = &self.generator;
        if !(generator.is_in_position_mode()
            && generator.is_host_driven()
            && self.feedback.mode == generator.mode())
        {
            return Err(AxisError::Busy);
        }
        let target = self.nearest(position);
        self.take_over(Activity::Follow(Some(target)));
        let next = self.generator.toward(target);
        self.check_step(next).inspect_err(|&error| self.fail(error, Stop::Controlled))
    }

    /// Sets the velocity from this cycle on, in CSV, and aborts any motion command.
    ///
    /// A velocity or a change that breaks a limit is refused, and stops the axis.
    pub fn set_target_velocity(&mut self, velocity: f64) -> Result<(), AxisError> {
        self.check_may_follow_in(Mode::CyclicVelocity)?;
        self.take_over(Activity::Velocity(velocity));
        let before = self.generator.mode().filter(|mode| mode.is_cyclic());
        self.generator.set_mode(Mode::CyclicVelocity);
        self.check_step(self.generator.running_at(velocity)).map_err(|error| {
            self.generator.set_mode(before.unwrap_or(Mode::CyclicVelocity));
            self.reject(error)
        })
    }

    /// Sets the torque from this cycle on, in CST, and aborts any motion command.
    ///
    /// The axis stops if the motor exceeds the maximum velocity or nears a soft limit.
    pub fn set_target_torque(&mut self, percent: f64) -> Result<(), AxisError> {
        self.check_may_follow_in(Mode::CyclicTorque)?;
        let checked =
            self.guard.envelope().check_torque(percent).and(self.switches().check(percent));
        checked.map_err(|error| self.reject(error))?;
        self.take_over(Activity::Torque(TorqueRamp::new(percent, percent, 0.0)));
        self.generator.set_mode(Mode::CyclicTorque);
        let limit = |speed| SpeedLimit::new(speed, percent, f64::INFINITY);
        self.generator.set_speed_limit(self.generator.torque_speed().map(limit));
        Ok(())
    }

    fn lack(&self, mode: Mode) -> AxisError {
        match self.contact {
            Contact::Detached => AxisError::NotRunning,
            _ if self.is_encoder() => AxisError::EncoderAxis,
            _ => AxisError::ModeMissing(mode),
        }
    }

    #[inline]
    fn check_may_follow(&self) -> Result<(), AxisError> {
        self.check_may_move()?;
        match self.queue.is_stopping() || self.feedback.is_holding_back || self.search.is_some() {
            true => Err(AxisError::Busy),
            false => Ok(()),
        }
    }

    fn check_may_follow_in(&self, mode: Mode) -> Result<(), AxisError> {
        if !self.modes.contains(mode) {
            return Err(self.lack(mode));
        }
        self.check_may_follow()?;
        let can_take_over = match self.generator.activity() {
            Activity::Hold => true,
            Activity::Torque(_) | Activity::Settling => self.generator.mode() == Some(mode),
            _ => self.generator.is_host_driven(),
        };
        if can_take_over { Ok(()) } else { Err(AxisError::Busy) }
    }

    #[inline]
    fn take_over(&mut self, activity: Activity) {
        if !self.queue.is_empty() {
            self.abort_from(0);
        }
        self.partners.forget_line_stop();
        self.generator.enter(activity);
    }
}
