//! When a command is over.

use super::generator::Activity;
use super::guard::Stop;
use super::{Axis, Contact};
use crate::command::Kind;
use crate::drive::{Power, Progress};
use crate::{AxisError, Status};

/// Seconds that the motor has to come within the position window.
const SETTLING_TIMEOUT: f64 = 5.0;
/// A run that is too slow to be seen within so many seconds is taken on trust, and left to the guard.
const CREEPING_TIMEOUT: f64 = 3.0;

impl Axis {
    /// Commands end with the feedback, so that the user's code sees the end in the cycle of its cause.
    #[inline]
    pub(super) fn end_if_over(&mut self) {
        if self.queue.is_under_way() {
            self.judge_active();
        }
        if self.queue.has_beside() {
            self.end_overlays();
        }
    }

    fn judge_active(&mut self) {
        let outcome = match self.queue.active_kind() {
            Some(kind) => self.outcome(kind),
            None if self.feedback.power == Power::Changing => None,
            None => Some(Err(self.error.unwrap_or(AxisError::Aborted))),
        };
        match outcome {
            None => {}
            Some(Ok(())) => self.queue.end_active(Status::Done),
            Some(Err(error)) => self.end_with(error),
        }
    }

    /// Fails the active command and all that counted on it.
    pub(super) fn end_with(&mut self, error: AxisError) {
        self.queue.fail_active(error);
        self.partners.leave_line();
    }

    fn outcome(&mut self, kind: Kind) -> Option<Result<(), AxisError>> {
        let is_off = self.generator.is_off();
        let is_answered = self.feedback.power != Power::Changing;
        let is_done = match (kind, self.generator.activity()) {
            (Kind::Enable, Activity::Off) if is_answered => {
                return Some(Err(AxisError::NotEnabled));
            }
            (Kind::Reset | Kind::SetPosition(_), _) => is_answered,
            (Kind::Disable, _) => match self.feedback.error {
                Some(error) if error.is_timeout() => return Some(Err(error)),
                // Outputs go last, since one may work a brake or a clamp. That takes another cycle.
                _ if self.contact == Contact::ShutDown => {
                    is_answered && !self.outbox.switch_outputs_off()
                }
                _ => is_answered,
            },
            (Kind::Halt | Kind::Stop, _) => self.is_settled() || (is_off && is_answered),
            (Kind::Enable, Activity::Hold) | (Kind::Home(_), _) => self.is_settled(),
            (Kind::Enable, _) => !is_off,
            (Kind::MoveTo(_) | Kind::MoveBy(_) | Kind::Inch(_), _) => self.has_arrived(),
            (Kind::Jog(_), _) => self.jog_time_left <= 0.0 && self.is_settled(),
            (Kind::RunAt(_) | Kind::Torque(_), Activity::Task { .. }) => {
                self.feedback.progress == Progress::Done
            }
            (Kind::RunAt(_), Activity::Planned(plan)) => {
                plan.is_finished() && self.has_started(self.demand().velocity)
            }
            (Kind::RunAt(_), _) => self.is_settled(),
            (Kind::Torque(_), Activity::Torque(ramp)) => {
                ramp.present() == ramp.target() && self.feedback.mode == self.generator.mode()
            }
            (Kind::Couple(_), _) => return self.coupling_outcome(),
            _ => false,
        };
        (is_done && !self.must_end_later(kind)).then_some(Ok(()))
    }

    /// Whether the motor has been seen to move, so that a run at `velocity` may count as done.
    fn has_started(&self, velocity: f64) -> bool {
        let elapsed = self.generator.elapsed();
        let is_creeping = elapsed > CREEPING_TIMEOUT && !self.feedback.may_ignore_set_points;
        self.estimator.rested_for() < elapsed
            || velocity == 0.0
            || is_creeping
            || self.guard.may_stand(velocity)
    }

    /// Fails the axis if the motor stays outside the position window.
    pub(crate) fn has_arrived(&mut self) -> bool {
        if !self.is_settled() {
            return false;
        }
        // A drive that runs the move has a window of its own.
        let is_there =
            !self.generator.is_in_position_mode() || self.is_in_window(self.demand().position);
        if !is_there && self.generator.elapsed() > SETTLING_TIMEOUT {
            self.fail(AxisError::NotInPosition, Stop::Controlled);
        }
        is_there
    }

    pub(super) fn is_in_window(&self, position: f64) -> bool {
        (self.estimator.actual().position - position).abs() <= self.limits().window
    }
}
