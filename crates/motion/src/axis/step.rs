//! One cycle of each activity, and the ways to stop.

use super::{Activity, Axis, Plan};
use crate::command::Kind;
use crate::drive::{Order, Power, Progress, Request, Task};
use crate::profile::{Goal, State};
use crate::{AxisError, Mode, Status};

/// Seconds for which a motor must have stood still to count as settled.
pub(super) const SETTLING_TIME: f64 = 0.04;
/// One that vibrates is taken as it is after so many seconds.
const LONGEST_SETTLING: f64 = 1.0;

impl Axis {
    /// The first half of a cycle, which decides whose master an axis needs for the second.
    #[inline]
    pub(crate) fn prepare(&mut self) {
        if !self.schedule.is_empty() {
            self.run_schedule();
        }
    }

    /// Makes this cycle's demand. A coupled axis gets its `next` state from outside.
    #[inline]
    pub(crate) fn step(&mut self, next: Option<Result<State, AxisError>>) {
        self.has_stepped = true;
        if let Activity::Follow(Some(target)) = self.activity {
            // It was checked when it was set.
            (self.last_step, self.demand) = (target - self.demand.position, self.toward(target));
            self.activity = Activity::Follow(None);
        } else {
            self.step_by_itself(next);
        }
    }

    #[inline(never)]
    fn step_by_itself(&mut self, next: Option<Result<State, AxisError>>) {
        let before = self.demand.position;
        let proposal = match self.activity {
            Activity::Follow(_) => Some(self.next_held()),
            Activity::Velocity(velocity) => {
                Some(Ok(State::moving(before + velocity * self.period, velocity)))
            }
            Activity::Planned(plan) => Some(self.next_planned(plan)),
            Activity::Coupled(_) => Some(next.unwrap_or(Err(AxisError::TargetMissing))),
            _ => None,
        };
        match proposal.map(|state| state.and_then(|state| self.check_step(state))) {
            Some(Ok(state)) => self.demand = state,
            Some(Err(error)) => {
                self.fail(error);
                self.step_unguarded();
            }
            None => self.step_unguarded(),
        }
        self.last_step = match self.is_in_position_mode() && self.is_host_driven() {
            true => self.demand.position - before,
            false => self.demand.velocity * self.period,
        };
        self.waited += self.period;
    }

    #[inline]
    fn next_planned(&mut self, plan: Plan) -> Result<State, AxisError> {
        let factor = self.line.map_or(self.speed_override, |line| line.speed_override);
        if factor != plan.factor && !self.plan(self.profile.state(), Plan { factor, ..plan }) {
            return Err(AxisError::Unplannable);
        }
        // In CSV the demand position is the motor's, which the profile knows nothing of.
        let from = self.profile.state().position;
        let state = self.profile.advance(self.period);
        let position = match self.is_in_position_mode() {
            true => plan.origin + plan.gain * state.position,
            false => self.demand.position + state.position - from,
        };
        if self.profile.is_finished()
            && (plan.goal == Goal::Position(state.position) || plan.goal == Goal::Velocity(0.0))
        {
            self.stand();
        }
        let (velocity, acceleration) = (plan.gain * state.velocity, plan.gain * state.acceleration);
        Ok(State { position, velocity, acceleration })
    }

    fn stand(&mut self) {
        self.enter(if self.is_in_position_mode() { Activity::Hold } else { Activity::Settling });
    }

    fn step_unguarded(&mut self) {
        match self.activity {
            Activity::Hold => {
                self.demand.velocity = 0.0;
                let is_awaited = self.schedule.active().is_some_and(|entry| {
                    !entry.has_begun && !entry.has_failed && entry.command.is_motion()
                });
                if !is_awaited {
                    self.mode = self.resting_mode.or(self.mode.filter(|mode| !mode.is_cyclic()));
                }
            }
            Activity::Brake(deceleration) => {
                self.demand = self.demand.braked(deceleration, self.period);
                if self.demand.velocity == 0.0 {
                    self.stand();
                }
            }
            Activity::Torque { target, step } => {
                let change = target - self.torque_percent;
                self.torque_percent = match change.abs() <= step {
                    true => target,
                    false => self.torque_percent + step.copysign(change),
                };
                // Until the drive confirms the mode, it may still follow the position.
                if self.feedback.mode != self.mode {
                    self.demand = self.demand.braked(self.limits.acceleration, self.period);
                }
            }
            Activity::Settling => {
                let has_settled = self.rest.lasted.min(self.waited) >= SETTLING_TIME;
                if self.feedback.is_fresh && (has_settled || self.waited > LONGEST_SETTLING) {
                    self.demand = State::moving(self.actual.position, 0.0);
                    self.enter(Activity::Hold);
                }
            }
            _ => {}
        }
    }

    /// Acts on the end of a task of the drive's.
    pub(super) fn watch_task(&mut self) {
        match (self.activity, self.feedback.progress, self.mode) {
            (Activity::Halting(_), Progress::Failed(error), _) => self.fail_hard(error),
            (Activity::Task(_), Progress::Failed(error), _) => self.fail(error),
            (Activity::Halting(_), Progress::Done, _) => {
                self.demand.velocity = 0.0;
                self.enter(Activity::Settling);
            }
            (Activity::Task(_), Progress::Done, Some(Mode::ProfilePosition)) => {
                // Some drives say "reached" whenever their following error is small, also under way.
                if (self.actual.position - self.task_target).abs() <= self.limits.window {
                    self.demand = State::moving(self.task_target, 0.0);
                    self.enter(Activity::Hold);
                } else if self.rest.lasted.min(self.waited) > LONGEST_SETTLING {
                    self.fail(AxisError::NotInPosition);
                }
            }
            (Activity::Task(_), Progress::Done, Some(Mode::Homing)) => {
                self.scale.origin = self.task_target;
                self.actual.position = self.scale.position(self.feedback.position);
                self.demand = State::moving(self.actual.position, 0.0);
                (self.is_homed, self.needs_homing) = (true, false);
                self.enter(Activity::Settling);
            }
            _ => {}
        }
    }

    /// Starts to halt smoothly, unless the axis is stopping already.
    pub(super) fn come_to_rest(&mut self) {
        let (goal, bounds) = (Goal::Velocity(0.0), self.bounds());
        match self.activity {
            Activity::Planned(plan) if plan.goal == goal => {}
            Activity::Follow(_)
            | Activity::Velocity(_)
            | Activity::Planned(_)
            | Activity::Coupled(_) => {
                let plan =
                    Plan { goal, bounds, origin: 0.0, gain: 1.0, factor: self.speed_override };
                if !self.plan(self.demand, plan) {
                    self.brake(bounds.acceleration);
                }
            }
            Activity::Task(deceleration) => self.brake(deceleration),
            Activity::Torque { .. } => self.brake(self.limits.stop_deceleration),
            _ => {}
        }
    }

    /// Starts to brake at `deceleration`, unless the axis brakes harder already.
    pub(crate) fn brake(&mut self, deceleration: f64) {
        self.velocity_offset = 0.0;
        match self.activity {
            Activity::Off | Activity::Hold | Activity::Settling => {}
            Activity::Brake(present) | Activity::Halting(present) if present >= deceleration => {}
            _ if self.is_host_driven() => self.enter(Activity::Brake(deceleration)),
            _ => {
                let counts = deceleration * self.scale.counts_per_unit.abs();
                self.outbox.put(Order::Start(Task::Halt { deceleration: counts }));
                self.mode = self.mode.filter(|mode| !mode.is_cyclic());
                self.torque_percent = 0.0;
                self.enter(Activity::Halting(deceleration));
            }
        }
    }

    pub(super) fn switch_off(&mut self, request: Request) {
        self.outbox.put(Order::Power(request));
        self.feedback.power = Power::Changing;
        self.go_off();
    }

    pub(super) fn go_off(&mut self) {
        self.lost_master = self.master().or(self.lost_master);
        self.outbox.drop_task();
        (self.mode, self.torque_percent, self.velocity_offset) = (None, 0.0, 0.0);
        self.enter(Activity::Off);
    }

    /// Records `error`, fails what was commanded, and stops under control.
    #[cold]
    pub(crate) fn fail(&mut self, error: AxisError) {
        let error = *self.error.get_or_insert(error);
        self.lost_master = self.master().or(self.lost_master);
        self.schedule.end_each(|place, entry| {
            let is_kept = place == 0 || matches!(entry.command.kind, Kind::Disable | Kind::Stop);
            (!is_kept).then_some(Status::Failed(error))
        });
        if let Some(entry) = self.schedule.active_mut() {
            entry.has_failed |= !matches!(entry.command.kind, Kind::Disable | Kind::Stop);
            if entry.has_failed && entry.command.kind == Kind::Enable {
                self.switch_off(Request::QuickStop);
            }
        }
        self.line = None;
        self.brake(self.limits.stop_deceleration);
    }

    /// For when the motor is not where its demand is, so that only the drive can stop it.
    #[cold]
    pub(super) fn fail_hard(&mut self, error: AxisError) {
        if self.feedback.power == Power::Enabled {
            self.switch_off(Request::QuickStop);
        }
        self.fail(error);
    }

    /// Stops an enabled axis for a bad target, and hands the error back.
    #[cold]
    pub(crate) fn reject(&mut self, error: AxisError) -> AxisError {
        if self.is_enabled() && self.error.is_none() {
            self.fail(error);
        }
        error
    }
}
