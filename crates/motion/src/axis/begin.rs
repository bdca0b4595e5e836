//! From a command to an activity, and from the activity to the command's end.

use super::coupling::Coupling;
use super::{Activity, Axis, LinePart, Plan};
use crate::command::Kind;
use crate::drive::{Order, Power, Progress, Request, Task};
use crate::profile::{Bounds, Goal, Profile, State};
use crate::{AxisError, Command, CommandId, Homing, Mode, Status};
use servobus_cia402::Failure;

/// Seconds that the motor has to come within the position window.
const SETTLING_TIMEOUT: f64 = 5.0;
/// In turns/s. The ASDA-A3 refuses to home much faster.
const SEARCH_VELOCITY: f64 = 2.0;

impl Axis {
    /// Begins the active command if it can.
    pub(super) fn run_schedule(&mut self) {
        while let Some(entry) = self.schedule.active().filter(|it| !it.has_begun && !it.has_failed)
        {
            let command = entry.command;
            match (self.begin(command), self.schedule.active_mut()) {
                (Ok(true), Some(entry)) => entry.has_begun = true,
                (Ok(_), _) => return,
                (Err(error), _) => self.refuse_active(error),
            }
        }
    }

    /// Commands end with the feedback, so that the user's code sees the end in the cycle of its cause.
    #[inline]
    pub(super) fn end_if_over(&mut self) {
        if self.schedule.active().is_some_and(|entry| entry.has_begun || entry.has_failed) {
            self.judge_active();
        }
    }

    fn judge_active(&mut self) {
        let outcome = match self.schedule.active_kind() {
            Some(kind) => self.outcome(kind),
            None if self.feedback.power == Power::Changing => None,
            None => Some(Err(self.error.unwrap_or(AxisError::Aborted))),
        };
        match outcome {
            None => {}
            Some(Ok(())) => self.schedule.end_active(Status::Done),
            Some(Err(error)) => self.end_with(error),
        }
    }

    /// Fails the active command and all that counted on it.
    fn end_with(&mut self, error: AxisError) {
        self.schedule.end_active(Status::Failed(error));
        let is_still_wanted = |kind| matches!(kind, Kind::Reset | Kind::Disable | Kind::Stop);
        while self.schedule.active_kind().is_some_and(|kind| !is_still_wanted(kind)) {
            self.schedule.end_active(Status::Failed(error));
        }
        self.line = None;
    }

    /// The motion before a command that cannot begin must not run on with nobody in charge.
    fn refuse_active(&mut self, error: AxisError) {
        self.end_with(error);
        match error {
            AxisError::SoftLimit(_) | AxisError::NotFinite => self.fail(error),
            _ => self.come_to_rest(),
        }
    }

    /// Returns whether it has begun. If not, it is tried again in the next cycle.
    fn begin(&mut self, command: Command) -> Result<bool, AxisError> {
        let is_off = self.activity == Activity::Off;
        let is_still = is_off || self.activity == Activity::Hold;
        match command.kind {
            Kind::Enable | Kind::Reset | Kind::SetPosition(_) if !self.has_measured => {
                return Ok(false);
            }
            Kind::Enable => match self.error {
                Some(error) => return Err(error),
                None if is_off => self.outbox.put(Order::Power(Request::Enable)),
                None => {}
            },
            Kind::Reset if self.error.is_none() && !is_off => {}
            Kind::Reset if !is_still || self.feedback.power == Power::Changing => return Ok(false),
            Kind::Reset => {
                self.error = None;
                self.outbox.put(Order::Power(Request::ResetFault));
            }
            Kind::Disable if !is_still => {
                self.brake(self.limits.stop_deceleration);
                return Ok(false);
            }
            // It must not take the place of a quick stop that has yet to go out.
            Kind::Disable if self.outbox.has_power_request() => return Ok(false),
            Kind::Disable => self.switch_off(Request::Disable),
            Kind::Stop => self.brake(self.limits.stop_deceleration),
            Kind::Halt => self.come_to_rest(),
            Kind::SetPosition(_) if !is_still => return Err(AxisError::Busy),
            Kind::SetPosition(position) => self.shift_to(position),
            _ => return self.begin_motion(command),
        }
        Ok(true)
    }

    fn shift_to(&mut self, position: f64) {
        let shift = position - self.demand.position;
        self.scale.origin += shift;
        self.actual.position += shift;
        self.rest.position += shift;
        self.demand.position = position;
        (self.is_homed, self.needs_homing) = (true, false);
    }

    fn begin_motion(&mut self, command: Command) -> Result<bool, AxisError> {
        self.check_ready(&command)?;
        let mode = command.mode.unwrap_or(Mode::CyclicPosition);
        let can_take_over = self.mode == Some(mode)
            && match self.activity {
                Activity::Task(_) => mode != Mode::Homing,
                Activity::Torque { .. } => true,
                _ => self.is_host_driven(),
            };
        if !can_take_over && self.activity != Activity::Hold {
            self.come_to_rest();
            return Ok(false);
        }
        self.mode = Some(mode);
        if mode.is_cyclic() && mode != Mode::CyclicTorque && self.feedback.mode != Some(mode) {
            return Ok(false);
        }

        let bounds = Bounds {
            velocity: command.velocity.unwrap_or(self.limits.velocity),
            acceleration: command.acceleration.unwrap_or(self.limits.acceleration),
            jerk: self.limits.jerk,
        };
        let goal = match command.kind {
            Kind::MoveTo(target) => Goal::Position(self.nearest(target)),
            Kind::MoveBy(distance) => {
                self.check_target(self.demand.position + distance)?;
                Goal::Position(self.demand.position + distance)
            }
            Kind::RunAt(velocity) => Goal::Velocity(velocity),
            kind => {
                match kind {
                    Kind::Torque(percent) => self.begin_torque(mode, percent, command.torque_slope),
                    Kind::Home(homing) => self.begin_homing(homing, bounds.acceleration),
                    Kind::Couple(master, law) => {
                        self.enter(Activity::Coupled(Coupling::new(master, law)));
                    }
                    _ => {}
                }
                return Ok(true);
            }
        };
        if !mode.is_cyclic() {
            self.begin_task(goal, bounds);
            return Ok(true);
        }
        let plan = Plan { goal, bounds, origin: 0.0, gain: 1.0, factor: self.speed_override };
        match self.plan(self.demand, plan) {
            true => Ok(true),
            false if self.activity == Activity::Hold => Err(AxisError::Unplannable),
            false => {
                self.come_to_rest();
                Ok(false)
            }
        }
    }

    /// Returns whether there is a profile. If not, nothing changes.
    pub(super) fn plan(&mut self, from: State, plan: Plan) -> bool {
        let mut bounds = plan.bounds;
        let goal = match plan.goal {
            Goal::Velocity(velocity) => Goal::Velocity(velocity * plan.factor),
            Goal::Position(_) if plan.factor < 1e-4 => Goal::Velocity(0.0),
            Goal::Position(_) => {
                bounds.velocity *= plan.factor;
                plan.goal
            }
        };
        let Some(profile) = Profile::plan(from, goal, bounds) else { return false };
        self.profile = profile;
        self.enter(Activity::Planned(plan));
        true
    }

    /// Starts this axis's part of a line of `length`, which must have been found plannable.
    pub(crate) fn begin_line(
        &mut self,
        part: LinePart,
        target: f64,
        length: f64,
        bounds: Bounds,
    ) -> Result<CommandId, AxisError> {
        let number = self.schedule.push(Command::new(Kind::Line))?;
        self.schedule.active_mut().into_iter().for_each(|entry| entry.has_begun = true);
        // Counting back from the end makes the last demand exactly the target.
        let gain = if length > 0.0 { (target - self.demand.position) / length } else { 0.0 };
        let goal = Goal::Position(0.0);
        let plan = Plan { goal, bounds, origin: target, gain, factor: part.speed_override };
        self.plan(State::moving(-length, 0.0), plan);
        let deceleration = (bounds.acceleration * gain.abs()).max(f64::MIN_POSITIVE);
        self.line = Some(LinePart { deceleration, ..part });
        Ok(CommandId { axis: self.id, number })
    }

    fn begin_task(&mut self, goal: Goal, bounds: Bounds) {
        // A gentler ramp than that of the motion under way could overshoot a soft limit.
        let rate = match self.activity {
            Activity::Task(before) => bounds.acceleration.max(before),
            _ => bounds.acceleration,
        };
        let counts = self.scale.counts_per_unit;
        let acceleration = rate * counts.abs();
        self.outbox.put(Order::Start(match goal {
            Goal::Position(target) => {
                self.task_target = target;
                let velocity = bounds.velocity * counts.abs();
                Task::Move { target: self.scale.counts(target), velocity, acceleration }
            }
            Goal::Velocity(velocity) => {
                self.task_target = velocity;
                Task::Run { velocity: velocity * counts, acceleration }
            }
        }));
        self.enter(Activity::Task(rate));
    }

    fn begin_torque(&mut self, mode: Mode, percent: f64, percent_per_second: f64) {
        if mode.is_cyclic() {
            if self.activity == Activity::Hold {
                // What holds the load now is where the ramp starts.
                let held = self.torque_percent().unwrap_or(0.0);
                let most = self.limits.torque_percent;
                self.torque_percent = held.clamp(-most, most);
            }
            self.enter(Activity::Torque {
                target: percent,
                step: percent_per_second * self.period,
            });
        } else {
            (self.torque_percent, self.task_target) = (percent, percent);
            let torque_percent = percent * self.scale.sign;
            self.outbox.put(Order::Start(Task::Push { torque_percent, percent_per_second }));
            self.enter(Activity::Task(self.limits.stop_deceleration));
        }
    }

    fn begin_homing(&mut self, homing: Homing, acceleration: f64) {
        let usual = (self.limits.velocity / 10.0).min(SEARCH_VELOCITY * self.config.units.per_turn);
        let (search, creep) = homing.velocities.unwrap_or((usual, usual / 5.0));
        let counts = self.scale.counts_per_unit.abs();
        self.lose_home();
        self.task_target = homing.position;
        self.outbox.put(Order::Start(Task::Home {
            method: if self.scale.sign < 0.0 { homing.method.mirrored() } else { homing.method },
            search_velocity: search * counts,
            creep_velocity: creep * counts,
            acceleration: acceleration * counts,
            timeout: homing.timeout,
        }));
        self.enter(Activity::Task(acceleration));
    }

    fn outcome(&mut self, kind: Kind) -> Option<Result<(), AxisError>> {
        let is_off = self.activity == Activity::Off;
        let is_answered = self.feedback.power != Power::Changing;
        let is_done = match (kind, self.activity) {
            (Kind::Enable, Activity::Off) if is_answered => {
                return Some(Err(AxisError::NotEnabled));
            }
            (Kind::Reset | Kind::SetPosition(_), _) => is_answered,
            (Kind::Disable, _) => match self.feedback.error {
                Some(error @ AxisError::Drive(Failure::Timeout { .. })) => return Some(Err(error)),
                _ => is_answered,
            },
            (Kind::Halt | Kind::Stop, _) => self.is_settled() || (is_off && is_answered),
            (Kind::Enable, Activity::Hold) | (Kind::Home(_), _) => self.is_settled(),
            (Kind::Enable, _) => !is_off,
            (Kind::MoveTo(_) | Kind::MoveBy(_), _) => self.has_arrived(),
            (Kind::RunAt(_) | Kind::Torque(_), Activity::Task(_)) => {
                self.feedback.progress == Progress::Done
            }
            (Kind::RunAt(_), Activity::Planned(_)) => self.profile.is_finished(),
            (Kind::RunAt(_), _) => self.is_settled(),
            (Kind::Torque(_), Activity::Torque { target, .. }) => {
                self.torque_percent == target && self.feedback.mode == self.mode
            }
            (Kind::Couple(..), Activity::Coupled(coupling)) => {
                coupling.is_engaged() && self.profile.is_finished()
            }
            _ => false,
        };
        is_done.then_some(Ok(()))
    }

    /// Fails the axis if the motor stays outside the position window.
    pub(crate) fn has_arrived(&mut self) -> bool {
        if !self.is_settled() {
            return false;
        }
        // A drive that runs the move has a window of its own.
        let is_there = !self.is_in_position_mode()
            || (self.actual.position - self.demand.position).abs() <= self.limits.window;
        if !is_there && self.waited > SETTLING_TIMEOUT {
            self.fail(AxisError::NotInPosition);
        }
        is_there
    }
}
