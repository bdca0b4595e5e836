//! From a command to an activity.

use super::Axis;
use super::generator::{Activity, Ramps, SpeedLimit, Target, TorqueRamp};
use super::guard::Stop;
use crate::command::Kind;
use crate::drive::{Order, Power, Request, Task};
use crate::profile::{Bounds, Goal};
use crate::{AxisError, Command, Direction, Mode};

impl Axis {
    /// Begins the active command if it can.
    pub(super) fn begin_active(&mut self) {
        while let Some(&command) = self.queue.waiting() {
            match self.begin(command) {
                Ok(true) => self.queue.mark_begun(),
                Ok(false) => return,
                Err(error) => self.refuse_active(error),
            }
        }
    }

    /// The motion before a command that cannot begin must not run on with nobody in charge.
    fn refuse_active(&mut self, error: AxisError) {
        self.end_with(error);
        match error {
            AxisError::SoftLimit(_) | AxisError::NotFinite => self.fail(error, Stop::Controlled),
            _ => self.stop_by(Stop::Smooth),
        }
    }

    /// Returns whether it has begun. If not, it is tried again in the next cycle.
    fn begin(&mut self, command: Command) -> Result<bool, AxisError> {
        let is_off = self.generator.is_off();
        let is_still = is_off || self.generator.is_holding();
        let is_measured = self.estimator.has_measured();
        if self.must_wait_for_home(command.kind)? {
            return Ok(false);
        }
        match command.kind {
            // A drive that has yet to confirm its position holds an enable back by itself.
            Kind::Enable | Kind::Reset
                if !is_measured && !self.feedback.is_position_unconfirmed =>
            {
                return Ok(false);
            }
            Kind::SetPosition(_) if !is_measured => return self.error.map_or(Ok(false), Err),
            // After a quick stop the drive still holds the motor, and either would end that.
            Kind::Enable | Kind::Reset if is_off && !self.is_brake_closed() => return Ok(false),
            Kind::Enable => {
                self.check_may_enable()?;
                if is_off {
                    self.outbox.put(Order::Power(Request::Enable));
                }
            }
            Kind::Reset if self.error.is_none() && !is_off => {}
            Kind::Reset if !is_still || self.feedback.power == Power::Changing => return Ok(false),
            Kind::Reset => {
                self.interlocks.check_stop_input()?;
                self.error = None;
                self.outbox.put(Order::Power(Request::ResetFault));
            }
            Kind::Disable if !is_still => {
                self.stop_by(Stop::Controlled);
                return Ok(false);
            }
            // It must not take the place of a quick stop that has yet to go out.
            Kind::Disable if self.outbox.has_power_request() || !self.is_brake_closed() => {
                return Ok(false);
            }
            Kind::Disable => self.stop_by(Stop::Disable),
            Kind::Stop => self.stop_by(Stop::Controlled),
            Kind::Halt => {
                self.stop_by(self.halt_as_asked(command.deceleration.or(command.acceleration)))
            }
            Kind::SetPosition(_) if !is_still => return Err(AxisError::Busy),
            Kind::SetPosition(position) => {
                self.partners.check_may_relabel()?;
                self.shift_to(position);
            }
            _ => return self.begin_motion(command),
        }
        Ok(true)
    }

    /// Names the place where the motor is, which a load or a jam may keep away from the demand.
    fn shift_to(&mut self, position: f64) {
        let (demand, actual) = (self.demand().position, self.estimator.actual().position);
        // A motor that only dithers about its demand is there, and so round numbers stay round.
        let is_at_demand = self.is_in_window(demand) && self.estimator.is_near(demand);
        let here = if is_at_demand { demand } else { actual };
        self.name_place(here, position);
    }

    /// Calls `position` what was called `here`, and the axis homed.
    pub(super) fn name_place(&mut self, here: f64, position: f64) {
        let (demand, actual) = (self.demand().position, self.estimator.actual().position);
        let [demand, actual] = self.reference.rename(here, position, [demand, actual]);
        self.estimator.relabel(actual);
        self.generator.relabel(demand);
        self.update_soft_limits();
    }

    /// A halt is never refused, so a deceleration that cannot be used gives way to the usual one.
    fn halt_as_asked(&self, deceleration: Option<f64>) -> Stop {
        let most = self.limits().slowing_down;
        let asked = deceleration.filter(|&it| it > 0.0).map(|it| it.min(most));
        let usable = asked.filter(|&it| it == most || self.has_room_to_brake(it));
        usable.map_or(Stop::Smooth, Stop::SmoothAt)
    }

    /// Whether braking at `deceleration` would end within the soft limits.
    fn has_room_to_brake(&self, deceleration: f64) -> bool {
        let (demand, most, delay) = (self.demand(), self.limits().bounds(), self.braking_delay());
        // A drive that plans its own motion may have reached its speed since it was last measured.
        let aims = match *self.generator.activity() {
            // It may even be at an earlier order still.
            Activity::Task { .. } | Activity::Halting { .. }
                if self.generator.elapsed() < 2.0 * delay =>
            {
                [-most.velocity, most.velocity]
            }
            Activity::Task { target: Target::Velocity(velocity), .. } => [velocity; 2],
            Activity::Task { target: Target::Position { position, speed }, .. } => {
                [speed.copysign(position - demand.position); 2]
            }
            _ => [demand.velocity; 2],
        };
        // Over a slow link, the new ramp may reach it while it brakes for its target.
        let late_from = match *self.generator.activity() {
            Activity::Task { target: Target::Position { position, .. }, .. }
                if self.capabilities.latency > 0.0 =>
            {
                position
            }
            _ => demand.position,
        };
        aims.into_iter().chain([demand.velocity]).all(|velocity| {
            [demand.position, late_from]
                .iter()
                .all(|&from| self.has_room_at(velocity, from, deceleration))
        })
    }

    /// Seconds.
    fn braking_delay(&self) -> f64 {
        /// For the jerk limit's and the drive's delays.
        const MARGIN: f64 = 0.1;
        MARGIN + self.capabilities.latency + self.estimator.age()
    }

    /// The same for a motor that has this velocity at `from`.
    pub(super) fn has_room_at(&self, velocity: f64, from: f64, deceleration: f64) -> bool {
        let most = self.limits();
        let speed = velocity.abs() + self.demand().acceleration.powi(2) / most.jerk;
        let time =
            speed / (2.0 * deceleration) + most.slowing_down / most.jerk + self.braking_delay();
        self.check_target(from + (speed * time).copysign(velocity)).is_ok()
    }

    /// Halts at a command's own deceleration, unless the axis is halting already.
    pub(super) fn slow_down(&mut self, deceleration: f64) {
        match self.generator.activity() {
            Activity::Planned(_) if !self.generator.is_halting() => {
                self.stop_by(self.halt_as_asked(Some(deceleration)))
            }
            _ => self.stop_by(Stop::Smooth),
        }
    }

    /// The command's limits, or else the axis's.
    pub(super) fn bounds_of(&self, command: &Command) -> (Bounds, Ramps) {
        let most = self.limits();
        let usual = command.acceleration.map_or(most.slowing_down, |it| it.min(most.slowing_down));
        let ramps = Ramps {
            acceleration: command.acceleration.unwrap_or(most.speeding_up),
            deceleration: command.deceleration.unwrap_or(usual),
        };
        let velocity = command.velocity.unwrap_or(most.velocity);
        (Bounds { velocity, acceleration: ramps.least(), jerk: most.jerk }, ramps)
    }

    /// The continuous position at which this move to `target` ends.
    pub(super) fn absolute_target(&self, target: f64, command: &Command) -> f64 {
        let (Some(period), Some(direction)) = (self.reference.modulo(), command.direction) else {
            return self.nearest(target);
        };
        let (demand, sign) =
            (self.demand(), if direction == Direction::Positive { 1.0 } else { -1.0 });
        // It must not pass the target and come back, nor go a whole turn for a rounding error.
        let least = match demand.velocity * sign > 0.0 && !self.generator.is_holding() {
            true => {
                self.generator.braking_distance(self.bounds_of(command).1.deceleration)
                    * (1.0 - 1e-9)
            }
            false => -self.limits().window,
        };
        let from = demand.position + sign * least;
        target + sign * (sign * (from - target) / period).ceil() * period
    }

    fn begin_motion(&mut self, command: Command) -> Result<bool, AxisError> {
        let is_master_unready = self.partners.take_wait();
        self.check_ready(&command)?;
        let mode = command.mode.unwrap_or(Mode::CyclicPosition);
        self.partners.forget_line_stop();
        if self.search.is_some() {
            return Ok(false);
        }
        if matches!(command.kind, Kind::Home(homing) if self.pauses(homing)) {
            self.stop_by(Stop::Smooth);
            return Ok(false);
        }
        let can_take_over = self.generator.mode() == Some(mode)
            && !matches!(command.kind, Kind::Home(_))
            && match self.generator.activity() {
                Activity::Task { .. } | Activity::Torque(_) => true,
                Activity::OnPath(_) => false,
                _ => self.generator.is_host_driven(),
            };
        if is_master_unready || (!can_take_over && !self.generator.is_holding()) {
            self.stop_by(Stop::Smooth);
            return Ok(false);
        }
        if !mode.is_cyclic() && self.may_carry_a_step() {
            return Ok(false);
        }
        self.generator.set_mode(mode);
        let needs_mode = mode.is_cyclic() && mode != Mode::CyclicTorque;
        if self.feedback.is_holding_back || (needs_mode && self.feedback.mode != Some(mode)) {
            return Ok(false);
        }

        let (mut bounds, ramps) = self.bounds_of(&command);
        let here = self.demand().position;
        match command.kind {
            Kind::MoveTo(target) => {
                // The soft limits may have changed while it waited.
                let target = self.absolute_target(target, &command);
                self.guard.envelope().check_target(target, here)?;
                return self.begin_goal(mode, Goal::Position(target), bounds, ramps);
            }
            Kind::MoveBy(distance) => {
                self.check_target(here + distance)?;
                return self.begin_goal(mode, Goal::Position(here + distance), bounds, ramps);
            }
            Kind::Inch(distance) => {
                let target = self.within_soft_limits(here + distance);
                self.check_target(target)?;
                bounds.velocity = bounds.velocity.min(self.manual_velocity());
                return self.begin_goal(mode, Goal::Position(target), bounds, ramps);
            }
            Kind::RunAt(velocity) => {
                return self.begin_goal(mode, Goal::Velocity(velocity), bounds, ramps);
            }
            Kind::Jog(velocity) => {
                match self.jog_goal(velocity, mode, &mut bounds, ramps.deceleration) {
                    Some(goal) => return self.begin_goal(mode, goal, bounds, ramps),
                    None => self.slow_down(ramps.deceleration),
                }
            }
            Kind::Torque(percent) => {
                self.begin_torque(mode, percent, command.torque_slope);
                let limit = |speed| SpeedLimit::new(speed, percent, command.torque_slope);
                self.generator
                    .set_speed_limit(command.velocity.or(self.generator.torque_speed()).map(limit));
            }
            Kind::Home(homing) => match (homing.method(), self.plan_homing(&command)) {
                (Some(method), _) => self.begin_homing(homing, method, bounds),
                (None, plan) => plan.into_iter().for_each(|plan| self.begin_search(plan, None)),
            },
            Kind::Couple(engagement) => self.begin_coupling(engagement, &command),
            _ => {}
        }
        Ok(true)
    }

    /// Whether the drive's last position target may have been a step: the end of a motion, the
    /// encoder's noise while it enabled, or the first target in the mode. It may start its own ramp
    /// from that speed, and one coarse count in a cycle is fast.
    fn may_carry_a_step(&self) -> bool {
        let is_repeated = self.generator.elapsed() > 1.5 * self.generator.period();
        let is_confirmed = self.feedback.mode == self.generator.mode();
        self.generator.is_in_position_mode() && !(is_repeated && is_confirmed)
    }

    fn begin_goal(
        &mut self,
        mode: Mode,
        goal: Goal,
        bounds: Bounds,
        ramps: Ramps,
    ) -> Result<bool, AxisError> {
        if !mode.is_cyclic() {
            return self.begin_task(goal, bounds.velocity, ramps).map(|()| true);
        }
        match self.generator.plan_on(goal, bounds, ramps) {
            true => Ok(true),
            false if self.generator.is_holding() => Err(AxisError::Unplannable),
            false => {
                self.slow_down(ramps.deceleration);
                Ok(false)
            }
        }
    }

    fn begin_task(&mut self, goal: Goal, speed: f64, asked: Ramps) -> Result<(), AxisError> {
        let mut ramps =
            if self.capabilities.has_two_ramps { asked } else { Ramps::both(asked.least()) };
        // A gentler ramp than that of the motion under way could overshoot a soft limit.
        if let Activity::Task { ramps: present, .. } = *self.generator.activity()
            && !self.has_room_to_brake(ramps.deceleration)
        {
            let harder = ramps.deceleration.max(present.deceleration);
            ramps = match self.capabilities.has_two_ramps {
                true => Ramps { deceleration: harder, ..ramps },
                false => Ramps::both(harder),
            };
        }
        let [acceleration, deceleration] =
            [ramps.acceleration, ramps.deceleration].map(|it| self.reference.rate_in_counts(it));
        match goal {
            Goal::Position(position) => {
                let target = self.aim_at(position, ramps.deceleration);
                let velocity = self.reference.rate_in_counts(speed);
                let task = Task::Move { target, velocity, acceleration, deceleration };
                self.start_task(task, Target::Position { position, speed }, ramps);
            }
            Goal::Velocity(velocity) => {
                self.guard.check_run(&self.estimator, velocity, ramps)?;
                let counts = self.reference.to_counts(velocity);
                let task = Task::Run { velocity: counts, acceleration, deceleration };
                self.start_task(task, Target::Velocity(velocity), ramps);
            }
        }
        Ok(())
    }

    fn begin_torque(&mut self, mode: Mode, percent: f64, percent_per_second: f64) {
        if !mode.is_cyclic() {
            let torque_percent = percent * self.reference.sign();
            let task = Task::Push { torque_percent, percent_per_second };
            return self.start_task(
                task,
                Target::Torque { percent },
                Ramps::both(self.limits().stop_deceleration),
            );
        }
        let most = self.limits().torque_percent;
        // What holds the load now is where the ramp starts.
        let measured = self.torque_percent().unwrap_or(0.0).clamp(-most, most);
        let present = self.generator.torque_percent().unwrap_or(measured);
        self.generator.enter(Activity::Torque(TorqueRamp::new(
            present,
            percent,
            percent_per_second,
        )));
    }

    pub(super) fn start_task(&mut self, task: Task, target: Target, ramps: Ramps) {
        self.outbox.put(Order::Start(task));
        self.generator.enter(Activity::Task { target, ramps });
    }
}
