//! What an axis makes of its drive's feedback.

use super::generator::{Activity, LONGEST_SETTLING, Target};
use super::guard::{Observation, Stop, Trip};
use super::{Axis, Contact};
use crate::absolute::EncoderReport;
use crate::command::Kind;
use crate::drive::{Drive, Feedback, Power, Progress};
use crate::{AxisError, Direction};
use servobus_cia402::Failure;

impl Axis {
    /// Takes the drive's feedback, before the user's code. `gap` periods went by without a cycle.
    #[doc(hidden)]
    #[inline]
    pub fn handle_feedback<D: Drive + ?Sized>(&mut self, drive: &D, gap: u32) {
        self.generator.begin_cycle();
        if self.contact != Contact::Detached {
            self.feedback = drive.feedback();
            self.take_feedback(gap, self.absolute.is_some().then(|| drive.absolute_encoder()));
            self.update_soft_limits();
        }
    }

    fn take_feedback(&mut self, gap: u32, encoder: Option<EncoderReport>) {
        if self.feedback.is_position_unconfirmed {
            self.distrust_position();
        }
        let is_fresh = self.feedback.is_fresh;
        if is_fresh {
            self.measure(gap);
        } else {
            self.estimator.miss(gap);
        }
        if self.interlocks.has_switches() {
            self.watch_switches();
        }
        self.watch_brake();
        if !self.queue.is_empty() {
            self.watch_jog(gap);
        }
        if self.outbox.is_ahead() {
            self.feedback.power = Power::Changing;
            return;
        }
        let is_enabled = self.feedback.power == Power::Enabled;
        if self.feedback.error.is_some() || self.generator.is_off() == is_enabled {
            self.handle_power();
        }
        if is_fresh {
            self.generator.track(self.estimator.actual(), self.feedback.mode);
        }
        if self.feedback.is_without_torque && matches!(self.generator.activity(), Activity::Hold) {
            self.generator.rest_at(self.estimator.actual().position, Activity::Hold);
        }
        self.watch_task();
        self.ask_guard(gap);
        if self.generator.is_holding() && self.generator.is_in_position_mode() {
            self.give_up_lag();
        }
        if let Some(report) = encoder {
            self.keep_home(report, true);
        }
        self.end_if_over();
    }

    #[inline]
    fn measure(&mut self, gap: u32) {
        let is_first = !self.estimator.has_measured();
        let is_in_play = self.reference.is_compensated() && self.measure_play(gap);
        let velocity = self.feedback.velocity.filter(|_| !is_in_play);
        let velocity = velocity.map(|counts| self.reference.to_units(counts));
        self.estimator.measure(self.reference.position(self.feedback.position), velocity, gap);
        // The drive may be enabled in this very cycle, and must not be held at an older demand.
        if is_first {
            self.generator.track(self.estimator.actual(), self.feedback.mode);
        }
    }

    /// A position that may be wrong must become neither a reading nor a target.
    #[cold]
    fn distrust_position(&mut self) {
        self.estimator.forget();
        self.feedback.is_fresh = false;
        if self.generator.is_off() && self.feedback.power == Power::Enabled {
            self.feedback.power = Power::Changing;
        }
    }

    #[cold]
    fn handle_power(&mut self) {
        let Feedback { power, error, .. } = self.feedback;
        let was_off = self.generator.is_off();
        let error = match error {
            None if was_off && self.queue.active_kind() == Some(Kind::Enable) => {
                return self.generator.switch_on();
            }
            None if was_off => return self.stop_by(Stop::Disable),
            // A drive that has no better way to halt does so by a quick stop.
            None if matches!(self.generator.activity(), Activity::Halting { .. }) => {
                return self.stop_by(Stop::Released);
            }
            None => AxisError::NotEnabled,
            Some(AxisError::Drive(Failure::StoppedByItself(_)))
                if self.feedback.limit_switches != [false; 2] =>
            {
                let is_positive = self.is_at_limit_switch(Direction::Positive);
                let end = if is_positive { Direction::Positive } else { Direction::Negative };
                AxisError::LimitSwitch(end)
            }
            Some(error) => error,
        };
        if power != Power::Enabled && !was_off {
            self.stop_by(Stop::Released);
        }
        match (self.error, error) {
            // The alarm comes later than the fault.
            (Some(first), _) if first.fault().and(error.fault()).is_some() => {
                self.error = Some(error)
            }
            (_, AxisError::FollowingError) if power == Power::Enabled => {
                self.fail(error, Stop::Quick);
            }
            (Some(_), _) => {}
            (None, _) => self.fail(error, Stop::Controlled),
        }
    }

    /// Takes the demand back to a motor that stands at its torque limit with no move to finish. It
    /// would leap to the demand once it is free.
    #[inline]
    fn give_up_lag(&mut self) {
        let demand = self.demand().position;
        let is_at_rest = self.estimator.rested_for() > self.limits().response_time;
        if is_at_rest
            && let Some(excess) = self.guard.excess_lag(demand - self.estimator.actual().position)
            && matches!(self.queue.active_kind(), None | Some(Kind::Halt | Kind::Stop))
            && self.queue.waiting().is_none()
        {
            self.generator.withdraw_to(demand - excess);
        }
    }

    /// Acts on the end of a task of the drive's.
    #[inline]
    fn watch_task(&mut self) {
        match (self.generator.activity(), self.feedback.progress) {
            (Activity::Halting { .. }, Progress::Failed(error)) => self.fail(error, Stop::Quick),
            (Activity::Halting { .. }, Progress::Done) => {
                self.generator.rest_at(self.demand().position, Activity::Settling);
            }
            (Activity::Task { .. }, Progress::Failed(error)) => self.fail(error, Stop::Controlled),
            (&Activity::Task { target, .. }, Progress::Done) => self.end_task(target),
            _ => {}
        }
    }

    fn end_task(&mut self, target: Target) {
        match target {
            // Some drives say "reached" whenever their following error is small, also under way.
            Target::Position { position, .. } if self.is_in_window(position) => {
                self.generator.rest_at(position, Activity::Hold);
            }
            Target::Position { .. } => {
                if self.estimator.rested_for().min(self.generator.elapsed()) > LONGEST_SETTLING {
                    self.fail(AxisError::NotInPosition, Stop::Controlled);
                }
            }
            Target::Home { position, .. } => {
                self.reference.set_home(position);
                let here = self.reference.position(self.feedback.position);
                self.estimator.relabel(here);
                self.generator.rest_at(here, Activity::Settling);
            }
            Target::Velocity(_) | Target::Torque { .. } => {}
        }
    }

    #[inline]
    fn ask_guard(&mut self, gap: u32) {
        // A search minds them itself.
        let declared_switches =
            if self.search.is_none() { self.declared_switches() } else { Default::default() };
        let may_be_blocked = self.search.as_ref().is_some_and(|it| it.expects_stop());
        let Self { generator, estimator: motor, feedback, reference, guard, .. } = self;
        let seen = Observation {
            generator,
            motor,
            feedback,
            reference,
            declared_switches,
            may_be_blocked,
            gap,
        };
        if let Some(stop) = guard.escalate(&seen) {
            return self.stop_by(stop);
        }
        match guard.check_feedback(&seen) {
            Ok(()) => {}
            // It is braking already, and a reset must be able to wait for the end of that.
            Err(Trip(AxisError::LimitSwitch(_), Stop::Controlled)) if self.error.is_some() => {}
            Err(Trip(error, stop)) => self.fail(error, stop),
        }
    }
}
