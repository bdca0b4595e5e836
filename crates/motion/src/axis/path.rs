//! What a group needs of an axis to take it along a path.
//!
//! The axis stays on the path through a halt, a stop and most errors, and its group brakes. It
//! brakes by itself only if the guard refuses a demand, or its drive disobeys. For a new soft limit
//! it does so at the last moment, and only if that keeps it inside.

use super::generator::{Activity, OnPath, PathDemand, PathStop, Step};
use super::guard::Stop;
use super::{Axis, Contact};
use crate::command::Kind;
use crate::profile::State;
use crate::{AxisError, Command, Status};

impl Axis {
    /// The seconds in a cycle.
    pub(crate) fn path_period(&self) -> f64 {
        self.generator.period()
    }

    pub(crate) fn check_may_join_path(&mut self) -> Result<(), AxisError> {
        let command = self.admit(Command::new(Kind::Line))?;
        self.check_ready(&command)?;
        if self.is_idle() { Ok(()) } else { Err(AxisError::Busy) }
    }

    /// Checks a segment that takes the axis up to `extent` from its start.
    #[inline]
    pub(crate) fn check_segment(&self, extent: f64, is_relative: bool) -> Result<(), AxisError> {
        if !is_relative && self.reference.needs_homing() {
            return Err(AxisError::NotHomed);
        }
        self.guard.check_exact(extent.min(f64::MAX), &self.reference)
    }

    /// The continuous position nearest to `here` that `target` stands for.
    #[inline]
    pub(crate) fn nearest_to(&self, target: f64, here: f64) -> f64 {
        self.reference.nearest(target, here)
    }

    /// The axis must be idle, or wait at the end of the same path.
    pub(crate) fn join_path(&mut self) {
        if self.queue.is_empty() && self.queue.push(Command::new(Kind::Line)).is_ok() {
            self.queue.mark_begun();
        }
        self.generator.enter(Activity::OnPath(OnPath::default()));
    }

    #[inline]
    pub(crate) fn is_on_path(&self) -> bool {
        matches!(self.generator.activity(), Activity::OnPath(_))
    }

    pub(crate) fn is_shut_down(&self) -> bool {
        self.contact == Contact::ShutDown
    }

    /// Whether a halt or a stop is active or held.
    pub(crate) fn is_asked_to_stand(&self) -> bool {
        matches!(self.queue.active_kind(), Some(Kind::Halt | Kind::Stop))
            || self.interlocks.is_stop_held()
    }

    /// Whether it holds this demand, and has nothing else to do.
    pub(crate) fn waits_at(&self, position: f64) -> bool {
        self.is_enabled() && !self.is_busy() && self.demand().position == position
    }

    /// A line has the same kind of command.
    fn has_path_command(&self) -> bool {
        self.queue.active_kind() == Some(Kind::Line) && self.partners.line().is_none()
    }

    /// How its group has to end the path, if it has to. Unless that `is_moving`, the axis may hold.
    #[inline]
    pub(crate) fn path_stop(&self, is_moving: bool) -> Option<PathStop> {
        let asked = match self.generator.activity() {
            _ if self.error.is_some() || self.queue.is_stopping() => Some(PathStop::Stop),
            Activity::OnPath(share) => share.stop,
            Activity::Hold if !is_moving => None,
            _ => Some(PathStop::Stop),
        };
        asked.or((!self.has_path_command()).then_some(PathStop::Halt))
    }

    #[inline]
    pub(crate) fn follow_path(&mut self, demand: PathDemand) {
        if let Some(share) = self.generator.on_path_mut() {
            share.demand = Some(demand);
        }
    }

    /// The path's demand has come to rest.
    pub(crate) fn rest_on_path(&mut self) {
        if self.is_on_path() {
            self.generator.enter(Activity::Hold);
        }
    }

    /// Ends the path's command, unless another has taken its place.
    pub(crate) fn end_path(&mut self, status: Status) {
        match status {
            _ if !self.has_path_command() => {}
            Status::Done => self.queue.end_active(status),
            _ => self.queue.end_all(status),
        }
    }

    /// Returns whether the axis is on a path, so that its group makes this stop.
    #[inline]
    pub(super) fn leave_stop_to_group(&mut self, stop: Stop) -> bool {
        let Some(share) = self.generator.on_path_mut() else { return false };
        share.stop = share.stop.max(Some(match stop {
            Stop::Smooth | Stop::SmoothAt(_) => PathStop::Halt,
            Stop::At(_) | Stop::Controlled => PathStop::Stop,
            Stop::Quick | Stop::TorqueOff | Stop::Disable | Stop::Released => return false,
        }));
        true
    }

    /// On a path an axis may speed up while its group brakes. A motor that disobeys must not.
    pub(super) fn leave_path_if_disobeyed(&mut self, cause: AxisError) {
        use AxisError::{TooFast, TooSlow, UnaskedMotion, WrongWay};
        if matches!(cause, TooFast { .. } | TooSlow { .. } | WrongWay | UnaskedMotion) {
            self.leave_path();
        }
    }

    fn leave_path(&mut self) {
        if self.is_on_path() {
            let deceleration = self.limits().stop_deceleration;
            self.generator.enter(Activity::Braking { deceleration });
        }
    }

    /// This cycle's demand, once the guard has passed it.
    #[inline]
    pub(super) fn demand_on_path(&mut self) -> Result<State, AxisError> {
        let demand = self.generator.on_path_mut().and_then(|share| share.demand.take());
        let checked = demand.ok_or(AxisError::TargetMissing).and_then(|it| self.check_on_path(it));
        checked.inspect_err(|_| self.leave_path())
    }

    #[inline]
    fn check_on_path(&mut self, demand: PathDemand) -> Result<State, AxisError> {
        let (mean, period) = (self.generator.toward(demand.position), self.generator.period());
        let step = self.generator.step_to(mean);
        let acceleration = (step.length - step.last_length) / (period * period);
        // The mean velocity of a cycle is that of its middle.
        let velocity = mean.velocity + 0.5 * acceleration * period;
        let velocity = if velocity * mean.velocity > 0.0 { velocity } else { 0.0 };
        let next = State { velocity, acceleration, ..mean };
        // That estimate must not stop a path that only touches a soft limit. This is the least
        // velocity that the next step can have.
        let least = (mean.velocity.abs() - self.limits().stop_deceleration * period).max(0.0);
        let judged = if demand.is_within_travel { State { velocity: least, ..next } } else { next };
        let step = Step { next: judged, may_brake_hard: demand.is_braking, ..step };
        match self.guard.check_step(&step, self.switches()) {
            Err(error @ AxisError::SoftLimit(_))
                if !demand.is_within_travel && !self.can_stop_alone(&step) =>
            {
                // Leaving the path would spoil the work, and still not keep the limit.
                self.reject(error);
                self.guard.check_overrun(&step, self.switches()).map(|()| next)
            }
            outcome => outcome.map(|()| next),
        }
    }

    /// Whether braking in place of this step would end within the soft limits.
    #[cold]
    fn can_stop_alone(&self, step: &Step) -> bool {
        let here = Step { next: self.demand(), last_length: step.length, ..*step };
        !matches!(self.guard.check_step(&here, self.switches()), Err(AxisError::SoftLimit(_)))
    }
}
