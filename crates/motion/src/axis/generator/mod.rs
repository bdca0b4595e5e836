//! The set-point generator: the present [`Activity`] makes each cycle's demand.

mod activity;
mod coupling;
mod feed_forward;
mod on_path;
mod overlays;
mod plan;
mod riding;
mod speed_limit;
#[cfg(test)]
mod tests;
mod through;

pub(super) use activity::{Activity, Ramps, Target, TorqueRamp};
pub(super) use coupling::{Coupling, Follower, PlacedCam, Request};
pub(crate) use coupling::{Lead, Master};
pub(super) use on_path::OnPath;
pub(crate) use on_path::{PathDemand, PathStop};
pub(super) use plan::Plan;
pub(super) use speed_limit::SpeedLimit;
pub(super) use through::{Outlook, Through};

use super::estimator::Estimator;
use super::reference::Reference;
use crate::command::Layer;
use crate::config::Limits;
use crate::drive::{Feedback, SetPoint};
use crate::profile::{Bounds, Goal, State};
use crate::{AxisError, AxisId, Mode};
use feed_forward::FeedForward;
use overlays::Overlays;

/// Seconds for which a motor must have stood still to count as settled.
const SETTLING_TIME: f64 = 0.04;
/// One that vibrates is taken as it is after so many seconds.
pub(super) const LONGEST_SETTLING: f64 = 1.0;

/// One cycle's change of the demand.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub(super) next: State,
    pub(super) length: f64,
    /// That of the cycle before.
    pub(super) last_length: f64,
    /// Whether the drive gets the position. If not, it gets the velocity.
    pub(super) is_position: bool,
    /// Whether the stop deceleration applies in place of the maximum acceleration.
    pub(super) may_brake_hard: bool,
}

#[derive(Debug)]
pub(super) struct Generator {
    /// The mode last asked of the drive.
    mode: Option<Mode>,
    /// The mode in which the host holds the axis between commands.
    resting_mode: Option<Mode>,
    /// Seconds.
    period: f64,
    frequency: f64,
    bounds: Bounds,
    deceleration: f64,
    stop_deceleration: f64,
    speed_override: f64,
    /// The override with which the last homing began.
    search_override: f64,
    /// Positions continue across the period of a modulo axis.
    demand: State,
    /// How far the demand moved in the last cycle.
    last_step: f64,
    has_stepped: bool,
    /// Seconds in the present activity.
    elapsed: f64,
    feed_forward: FeedForward,
    activity: Activity,
    /// Of the present torque command.
    speed_limit: Option<SpeedLimit>,
    /// For any torque without a limit of its own.
    torque_speed: Option<f64>,
    /// What rides on the present activity.
    overlays: Overlays,
    /// The target that the present plan passes at speed, and its way.
    passage: Option<(f64, f64)>,
    outlook: Option<Outlook>,
}

/// A stop that only the drive can make, at this deceleration.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub(super) struct DriveHalt(pub(super) f64);

impl Generator {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            mode: None,
            resting_mode: None,
            period: 0.0,
            frequency: 0.0,
            bounds: limits.bounds(),
            deceleration: limits.slowing_down,
            stop_deceleration: limits.stop_deceleration,
            speed_override: 1.0,
            search_override: 1.0,
            demand: State::default(),
            last_step: 0.0,
            has_stepped: false,
            elapsed: 0.0,
            feed_forward: FeedForward::new(limits.torque_percent),
            activity: Activity::Off,
            speed_limit: None,
            overlays: Overlays::default(),
            passage: None,
            outlook: None,
            torque_speed: None,
        }
    }

    pub(super) fn feed_forward(&self) -> &FeedForward {
        &self.feed_forward
    }

    pub(super) fn feed_forward_mut(&mut self) -> &mut FeedForward {
        &mut self.feed_forward
    }

    /// Seconds.
    #[inline]
    pub(super) fn period(&self) -> f64 {
        self.period
    }

    pub(super) fn attach(&mut self, period: f64, resting_mode: Option<Mode>) {
        (self.period, self.frequency, self.resting_mode) = (period, 1.0 / period, resting_mode);
    }

    #[inline]
    pub(super) fn activity(&self) -> &Activity {
        &self.activity
    }

    #[inline]
    pub(super) fn on_path_mut(&mut self) -> Option<&mut OnPath> {
        if let Activity::OnPath(share) = &mut self.activity { Some(share) } else { None }
    }

    #[inline]
    pub(super) fn demand(&self) -> State {
        self.demand
    }

    /// How far the demand moved in the last cycle.
    #[inline]
    pub(super) fn last_step(&self) -> f64 {
        self.last_step
    }

    #[inline]
    pub(super) fn mode(&self) -> Option<Mode> {
        self.mode
    }

    pub(super) fn set_mode(&mut self, mode: Mode) {
        self.mode = Some(mode);
    }

    /// Seconds in the present activity.
    pub(super) fn elapsed(&self) -> f64 {
        self.elapsed
    }

    pub(super) fn speed_override(&self) -> f64 {
        self.speed_override
    }

    pub(super) fn set_speed_override(&mut self, factor: f64) {
        self.speed_override = factor;
    }

    pub(super) fn search_override(&self) -> f64 {
        self.search_override
    }

    pub(super) fn set_search_override(&mut self, factor: f64) {
        self.search_override = factor;
    }

    #[inline]
    pub(super) fn is_off(&self) -> bool {
        matches!(self.activity, Activity::Off)
    }

    #[inline]
    pub(super) fn is_holding(&self) -> bool {
        matches!(self.activity, Activity::Hold)
    }

    /// Whether it holds, and the drive has `confirmed` the mode for that.
    pub(super) fn is_settled(&self, confirmed: Option<Mode>) -> bool {
        self.is_holding()
            && (self.resting_mode.is_none()
                || (self.mode == self.resting_mode && confirmed == self.mode))
    }

    /// Whether the host makes the motion, so that the demand is the place to go on from.
    #[inline]
    pub(super) fn is_host_driven(&self) -> bool {
        use Activity::*;
        matches!(
            self.activity,
            Hold | Follow(_) | Velocity(_) | Planned(_) | Coupled(_) | OnPath(_) | Braking { .. }
        ) && self.mode.is_some_and(|mode| mode.is_cyclic() && mode != Mode::CyclicTorque)
    }

    #[inline]
    pub(super) fn is_in_position_mode(&self) -> bool {
        self.mode.is_some_and(Mode::is_cyclic_position)
    }

    #[inline]
    pub(super) fn rests_in_position_mode(&self) -> bool {
        self.resting_mode.is_some_and(Mode::is_cyclic_position)
    }

    #[inline]
    pub(super) fn master(&self) -> Option<AxisId> {
        if let Activity::Coupled(coupling) = &self.activity {
            Some(coupling.master())
        } else {
            None
        }
    }

    #[inline]
    pub(super) fn enter(&mut self, activity: Activity) {
        if !matches!(activity, Activity::Planned(_) | Activity::Coupled(_)) {
            self.demand.acceleration = 0.0;
        }
        self.activity = activity;
        (self.elapsed, self.speed_limit) = (0.0, None);
        (self.passage, self.outlook) = (None, None);
        self.overlays.clear();
    }

    /// A gear or a cam to the present master goes on from the present one.
    pub(super) fn couple(&mut self, request: Request, follower: Follower) {
        match &mut self.activity {
            Activity::Coupled(coupling) if coupling.master() == request.engagement.master() => {
                coupling.renew(request, follower);
                Layer::ALL.into_iter().for_each(|layer| self.overlays.halt(layer));
                self.elapsed = 0.0;
            }
            _ => self.enter(Activity::Coupled(Coupling::new(request, follower))),
        }
    }

    pub(super) fn torque_speed(&self) -> Option<f64> {
        self.torque_speed
    }

    pub(super) fn set_torque_speed(&mut self, speed: Option<f64>) {
        self.torque_speed = speed;
    }

    /// It lasts as long as the present activity.
    pub(super) fn set_speed_limit(&mut self, limit: Option<SpeedLimit>) {
        self.speed_limit = limit;
    }

    #[inline]
    pub(super) fn speed_limit(&self) -> Option<SpeedLimit> {
        self.speed_limit
    }

    /// The torque that CST demands now, in percent of rated torque.
    #[inline]
    pub(super) fn torque_percent(&self) -> Option<f64> {
        let Activity::Torque(ramp) = &self.activity else { return None };
        Some(ramp.present() * self.speed_limit.map_or(1.0, SpeedLimit::share))
    }

    /// The drive has been enabled, and holds the motor where the demand is.
    pub(super) fn switch_on(&mut self) {
        (self.demand.velocity, self.last_step, self.mode) = (0.0, 0.0, self.resting_mode);
        self.enter(Activity::Hold);
    }

    pub(super) fn switch_off(&mut self) {
        self.mode = None;
        self.feed_forward.take_velocity();
        self.enter(Activity::Off);
    }

    /// Goes on with `activity` from rest at `position`.
    pub(super) fn rest_at(&mut self, position: f64, activity: Activity) {
        self.demand = State::moving(position, 0.0);
        self.enter(activity);
    }

    /// The place where the demand is has a new name.
    pub(super) fn relabel(&mut self, position: f64) {
        self.demand.position = position;
    }

    /// What the host does not control follows the motor, so that the next mode starts from there.
    #[inline]
    pub(super) fn track(&mut self, actual: State, confirmed: Option<Mode>) {
        match self.activity {
            Activity::Off | Activity::Task { .. } | Activity::Halting { .. } => {}
            Activity::Torque(_) if confirmed == self.mode => {}
            _ if self.mode == Some(Mode::CyclicVelocity) && confirmed == self.mode => {
                self.demand.position = actual.position;
                return;
            }
            _ => return,
        }
        self.demand = State::moving(actual.position, actual.velocity);
    }

    /// Returns whether there is a profile from the present demand. If not, nothing changes.
    pub(super) fn plan(&mut self, goal: Goal, bounds: Bounds) -> bool {
        let plan = Plan::new(self.demand, goal, bounds, self.speed_override);
        plan.map(|plan| self.enter(Activity::Planned(plan))).is_some()
    }

    /// The same on two ramps. There is none for a motion that has to turn round, since a profile
    /// tells its ramps apart by their direction.
    pub(super) fn plan_on(&mut self, goal: Goal, bounds: Bounds, ramps: Ramps) -> bool {
        if ramps.acceleration == ramps.deceleration {
            return self.plan(goal, Bounds { acceleration: ramps.acceleration, ..bounds });
        }
        let State { position, velocity, .. } = self.demand;
        let (heading, room) = match goal {
            Goal::Position(target) => (target - position, (target - position).abs()),
            Goal::Velocity(0.0) => (velocity, f64::INFINITY),
            Goal::Velocity(target) => (target, f64::INFINITY),
        };
        let turns_round = velocity * heading < 0.0
            || self.braking_distance(ramps.deceleration) > room * (1.0 + 1e-6);
        let [along, against] = [ramps.acceleration, ramps.deceleration];
        let signed = if heading < 0.0 { [against, along] } else { [along, against] };
        let plan = Plan::with_ramps(self.demand, goal, bounds, signed, self.speed_override);
        plan.filter(|_| !turns_round).map(|plan| self.enter(Activity::Planned(plan))).is_some()
    }

    /// How far a smooth halt at `deceleration` would take the demand.
    pub(super) fn braking_distance(&self, deceleration: f64) -> f64 {
        Plan::braking_distance(self.demand, Bounds { acceleration: deceleration, ..self.bounds })
    }

    /// Whether it halts smoothly.
    pub(super) fn is_halting(&self) -> bool {
        matches!(&self.activity, Activity::Planned(plan) if plan.is_halt())
    }

    /// Moves the demand, whatever the override, since a drive may fault at a step of its target.
    pub(super) fn withdraw_to(&mut self, position: f64) {
        if let Some(plan) = Plan::new(self.demand, Goal::Position(position), self.bounds, 1.0) {
            self.enter(Activity::Planned(plan.without_override()));
        }
    }

    /// Starts to halt smoothly, unless the axis is stopping already.
    pub(super) fn halt(&mut self) -> Option<DriveHalt> {
        match &self.activity {
            Activity::Planned(plan) if plan.is_halt() => None,
            Activity::Follow(_)
            | Activity::Velocity(_)
            | Activity::Planned(_)
            | Activity::Coupled(_) => self.halt_at(self.deceleration),
            &Activity::Task { ramps, .. } => self.brake(ramps.deceleration),
            Activity::Torque(_) => self.brake(self.stop_deceleration),
            _ => None,
        }
    }

    /// Like [`Self::halt`], at the user's `deceleration`. A torque has no ramp to change.
    pub(super) fn halt_at(&mut self, deceleration: f64) -> Option<DriveHalt> {
        let bounds = Bounds { acceleration: deceleration, ..self.bounds };
        match self.activity {
            Activity::Follow(_)
            | Activity::Velocity(_)
            | Activity::Planned(_)
            | Activity::Coupled(_) => match self.plan(Goal::Velocity(0.0), bounds) {
                true => None,
                false => self.brake(deceleration),
            },
            Activity::Torque(_) | Activity::Task { target: Target::Torque { .. }, .. } => {
                self.halt()
            }
            _ => self.brake(deceleration),
        }
    }

    /// Starts to brake at `deceleration`, unless the axis brakes harder already.
    pub(super) fn brake(&mut self, deceleration: f64) -> Option<DriveHalt> {
        self.feed_forward.take_velocity();
        match self.activity {
            Activity::Off | Activity::Hold | Activity::Settling => {}
            Activity::Braking { deceleration: present }
            | Activity::Halting { deceleration: present }
                if present >= deceleration => {}
            _ if self.is_host_driven() => {
                self.keep_to_last_step(deceleration);
                self.enter(Activity::Braking { deceleration });
            }
            _ => {
                self.mode = self.mode.filter(|mode| !mode.is_cyclic());
                self.enter(Activity::Halting { deceleration });
                return Some(DriveHalt(deceleration));
            }
        }
        None
    }

    /// A coupling works its velocity out from its master's, and may be wrong about its own steps
    /// just before it fails. So may a plan that has taken over from it. Braking from there would
    /// begin with a step.
    fn keep_to_last_step(&mut self, deceleration: f64) {
        if matches!(self.activity, Activity::Coupled(_) | Activity::Planned(_)) {
            let velocity = self.last_step * self.frequency;
            let most =
                (self.stop_deceleration.max(deceleration) - deceleration / 2.0) * self.period;
            self.demand.velocity = self.demand.velocity.max(velocity - most).min(velocity + most);
        }
    }

    /// The demand that reaches `target` in one cycle.
    #[inline]
    pub(super) fn toward(&self, target: f64) -> State {
        State::moving(target, (target - self.demand.position) * self.frequency)
    }

    /// The demand after one cycle at `velocity`.
    pub(super) fn running_at(&self, velocity: f64) -> State {
        State::moving(self.demand.position + velocity * self.period, velocity)
    }

    /// What going on to `next` would mean, for the guard.
    #[inline]
    pub(super) fn step_to(&self, next: State) -> Step {
        let is_position = self.is_in_position_mode();
        let is_users = matches!(self.activity, Activity::Follow(_) | Activity::Velocity(_));
        Step {
            next,
            length: match is_position {
                true => next.position - self.demand.position,
                false => next.velocity * self.period,
            },
            last_length: self.last_step,
            is_position,
            // What takes over from a stop inherits half a cycle of its deceleration.
            may_brake_hard: !is_users && self.elapsed == 0.0,
        }
    }

    /// Whether this cycle's demand has been made.
    #[inline]
    pub(super) fn has_stepped(&self) -> bool {
        self.has_stepped
    }

    #[inline]
    pub(super) fn begin_cycle(&mut self) {
        self.has_stepped = false;
    }

    /// Makes the user's position this cycle's demand, and returns whether there is one.
    #[inline]
    pub(super) fn take_target(&mut self) -> bool {
        let Activity::Follow(target) = &mut self.activity else { return false };
        let Some(target) = target.take() else { return false };
        (self.last_step, self.demand) = (target - self.demand.position, self.toward(target));
        self.has_stepped = true;
        true
    }

    /// The next demand, if the activity makes one that the guard has to pass.
    #[inline]
    pub(super) fn propose(
        &mut self,
        speed_override: f64,
        master: Option<&Lead<'_>>,
    ) -> Result<Option<State>, AxisError> {
        let is_position = self.is_in_position_mode();
        Ok(Some(match &mut self.activity {
            &mut Activity::Velocity(velocity) => self.running_at(velocity),
            Activity::Planned(plan) => {
                if plan.apply_override(speed_override)? {
                    self.elapsed = 0.0;
                }
                let (mut next, travel) = plan.advance(self.period);
                // In CSV the demand position is the motor's, which the profile knows nothing of.
                if !is_position {
                    next.position = self.demand.position + travel;
                }
                if self.overlays.has(Layer::Superimposed) {
                    next = self.superimpose(next, speed_override)?;
                } else if plan.has_ended() {
                    self.stand();
                }
                next
            }
            Activity::Coupled(coupling) => {
                let no_master = "the master does not exist, or follows its follower";
                let lead = master.ok_or(AxisError::Invalid(no_master))?;
                let shifts = self.overlays.advance(speed_override, self.period)?;
                let (next, has_absorbed) =
                    coupling.advance(self.demand, *lead, shifts, self.period)?;
                if has_absorbed {
                    self.overlays.clear();
                }
                next
            }
            _ => return Ok(None),
        }))
    }

    fn stand(&mut self) {
        self.enter(if self.is_in_position_mode() { Activity::Hold } else { Activity::Settling });
    }

    /// Makes a proposal that the guard has passed this cycle's demand.
    #[inline]
    pub(super) fn accept(&mut self, next: State) {
        let before = std::mem::replace(&mut self.demand, next);
        self.end_cycle(before.position);
    }

    /// One cycle of an activity that proposes nothing, since it holds, pushes or stops.
    ///
    /// It keeps its mode while a motion `is_awaited` that has asked for that.
    #[inline]
    pub(super) fn carry_on(&mut self, feedback: &Feedback, motor: &Estimator, is_awaited: bool) {
        let before = self.demand.position;
        match &mut self.activity {
            Activity::Hold => {
                self.demand.velocity = 0.0;
                if !is_awaited {
                    self.mode = self.resting_mode.or(self.mode.filter(|mode| !mode.is_cyclic()));
                }
            }
            Activity::Braking { deceleration } => {
                self.demand = self.demand.braked(*deceleration, self.period);
                if self.demand.velocity == 0.0 {
                    self.stand();
                }
            }
            Activity::Torque(ramp) => {
                ramp.advance(self.period);
                // Until the drive confirms the mode, it may still follow the position.
                if feedback.mode != self.mode {
                    self.demand = self.demand.braked(self.bounds.acceleration, self.period);
                }
            }
            Activity::Settling => {
                let has_settled = motor.rested_for().min(self.elapsed) >= SETTLING_TIME;
                if feedback.is_fresh && (has_settled || self.elapsed > LONGEST_SETTLING) {
                    self.rest_at(motor.actual().position, Activity::Hold);
                }
            }
            _ => {}
        }
        self.end_cycle(before);
    }

    #[inline]
    fn end_cycle(&mut self, before: f64) {
        self.last_step = match self.is_in_position_mode() && self.is_host_driven() {
            true => self.demand.position - before,
            false => self.demand.velocity * self.period,
        };
        self.elapsed += self.period;
        self.has_stepped = true;
    }

    /// This cycle's demand as the drive counts it, in a cyclic mode.
    #[inline]
    pub(super) fn take_set_point(&mut self, reference: &Reference) -> Option<SetPoint> {
        let velocity_offset = reference.to_counts(self.feed_forward.take_velocity());
        let mode = self.mode.filter(|mode| mode.is_cyclic())?;
        let only = |is_used: bool, value: f64| if is_used { value } else { 0.0 };
        let (is_torque, sign) = (mode == Mode::CyclicTorque, reference.sign());
        let torque = self.torque_percent().unwrap_or(0.0);
        Some(SetPoint {
            mode,
            position: reference.counts(self.demand.position),
            velocity: only(!mode.is_cyclic_position(), reference.to_counts(self.demand.velocity)),
            torque_percent: only(is_torque, torque * sign),
            velocity_offset: only(mode == Mode::CyclicPosition, velocity_offset),
            torque_offset_percent: only(!is_torque, self.feed_forward.torque_percent() * sign),
        })
    }
}
