//! Joins a [`Search`] to the axis's motion, switches, torque limit and probe.

use super::Axis;
use super::generator::Ramps;
use super::guard::Stop;
use super::search::{Next, Route, Search, Sense};
use crate::command::Kind;
use crate::drive::Order;
use crate::homing::{Mark, Searcher};
use crate::profile::{Bounds, Goal};
use crate::switch::Role;
use crate::{AxisError, AxisId, Command, CommandId, Direction, Feature, Homing, Trigger};

/// In turns of the motor.
const USUAL_DISTANCE: f64 = 100.0;
const USUAL_BACK_OFF: f64 = 0.1;
const USUAL_SKEW: f64 = 0.5;
/// A search may go this much further than the length in which its mark must lie.
const DISTANCE_MARGIN: f64 = 1.25;
/// A motor that follows its demand back this often is not against a hard stop.
const WITHDRAWALS: u8 = 3;

/// A search with its limits, which are the same on both sides of a gantry.
#[derive(Debug, Clone, Copy)]
pub(crate) struct HomingPlan {
    route: Route,
    bounds: Bounds,
    ramps: Ramps,
    position: f64,
}

impl HomingPlan {
    /// Within the limits of the `other` side too.
    pub(crate) fn shared_with(mut self, other: Self) -> Self {
        let (route, theirs) = (&mut self.route, other.route);
        route.search_velocity = route.search_velocity.min(theirs.search_velocity);
        route.creep_velocity = route.creep_velocity.min(theirs.creep_velocity);
        route.max_distance = route.max_distance.min(theirs.max_distance);
        self.bounds.jerk = self.bounds.jerk.min(other.bounds.jerk);
        self.bounds.acceleration = self.bounds.acceleration.min(other.bounds.acceleration);
        Self { ramps: Ramps::both(self.ramps.least().min(other.ramps.least())), ..self }
    }
}

/// It lasts until the axis stands and has its torque back, also if its command ends before.
#[derive(Debug)]
pub(super) struct HostHoming {
    search: Search,
    plan: HomingPlan,
    /// The other side of a gantry.
    partner: Option<AxisId>,
    speed_override: f64,
    is_abandoned: bool,
    withdrawals: u8,
}

impl HostHoming {
    /// Whether the motor is meant to be blocked.
    pub(super) fn expects_stop(&self) -> bool {
        matches!(self.plan.route.mark, Mark::HardStop { .. })
    }

    pub(super) fn speed_override(&self) -> f64 {
        self.speed_override
    }
}

impl Axis {
    /// Checks that the axis has what this homing needs.
    pub(super) fn check_homing(&self, homing: &Homing) -> Result<(), AxisError> {
        homing.check()?;
        let Searcher::Host(direction, mark) = homing.searcher else { return Ok(()) };
        if let Some((probe, _)) = homing.latch {
            self.require(Feature::TouchProbe(probe))?;
        }
        match mark {
            Mark::Switch if !self.interlocks.has(Role::Home) => {
                self.require(Feature::DigitalInputs)
            }
            Mark::Limit if !self.interlocks.has(Role::limit(direction)) => Err(AxisError::Invalid(
                "the axis declares no limit switch at that end. A drive stops by itself at its own, \
                 so home to that by `HomingMethod::LimitSwitch`",
            )),
            Mark::HardStop { torque_percent }
                if torque_percent <= self.generator.feed_forward().gravity_percent().abs() =>
            {
                Err(AxisError::Invalid(
                    "the torque against the hard stop would not carry the axis's weight",
                ))
            }
            Mark::HardStop { .. } => self.require(Feature::TorqueLimit),
            _ => Ok(()),
        }
    }

    /// `None` unless the command is a homing by the host.
    pub(crate) fn plan_homing(&self, command: &Command) -> Option<HomingPlan> {
        let Kind::Home(homing @ Homing { searcher: Searcher::Host(direction, mark), .. }) =
            command.kind
        else {
            return None;
        };
        let (turn, (bounds, ramps)) = (self.config.units.per_turn, self.bounds_of(command));
        let [search_velocity, creep_velocity] = self.homing_velocities(&homing, bounds);
        let travel = self
            .reference
            .modulo()
            .unwrap_or(self.config.travel.end() - self.config.travel.start());
        let usual = if travel.is_finite() {
            DISTANCE_MARGIN * travel.max(turn)
        } else {
            USUAL_DISTANCE * turn
        };
        let max_distance = homing.max_distance.unwrap_or(usual);
        let route = Route {
            direction: if direction == Direction::Positive { 1.0 } else { -1.0 },
            mark,
            latch: homing.latch,
            search_velocity,
            creep_velocity,
            // No search gets further in its time, and the planner takes no endless move.
            max_distance: max_distance.min(
                search_velocity.max(creep_velocity) * homing.timeout.as_secs_f64().clamp(1e3, 1e6),
            ),
            max_latch_distance: match (homing.latch, homing.max_distance) {
                (Some((_, Trigger::Index)), None) => DISTANCE_MARGIN * turn,
                _ => f64::INFINITY,
            },
            max_skew: homing.max_skew.unwrap_or(USUAL_SKEW * turn),
            back_off: homing.back_off.unwrap_or(USUAL_BACK_OFF * turn),
            timeout: homing.timeout.as_secs_f64(),
            stall_lag: self.limits().motion_tolerance.min(USUAL_BACK_OFF * turn),
        };
        Some(HomingPlan { route, bounds, ramps, position: homing.position })
    }

    /// The axis must stand. `partner` is the other side of a gantry, and whether that is the first.
    pub(super) fn begin_search(&mut self, plan: HomingPlan, partner: Option<(AxisId, bool)>) {
        let side = usize::from(partner.is_some_and(|(_, is_first)| is_first));
        if let Mark::HardStop { torque_percent } = plan.route.mark {
            self.outbox.put(Order::LowerTorque(Some(torque_percent)));
            self.feedback.is_preparing = true;
        }
        self.reference.lose_home();
        self.search = Some(HostHoming {
            search: Search::new(plan.route, side, self.demand().position),
            plan,
            partner: partner.map(|(id, _)| id),
            speed_override: self.speed_override(),
            is_abandoned: false,
            withdrawals: 0,
        });
        self.update_soft_limits();
    }

    /// Begins this side's part in homing a gantry. It stands, but may follow the other side.
    pub(crate) fn begin_gantry_side(
        &mut self,
        command: Command,
        plan: HomingPlan,
        partner: (AxisId, bool),
    ) -> Result<CommandId, AxisError> {
        self.abort_from(0);
        let number = self.queue.push(command)?;
        self.queue.mark_begun();
        self.generator.rest_at(self.demand().position, super::generator::Activity::Hold);
        self.begin_search(plan, Some(partner));
        Ok(CommandId { axis: self.id, number })
    }

    /// Whether it homes, follows `master`, or is about to, with no command that would end that.
    pub(crate) fn keeps_to(&self, master: AxisId) -> bool {
        use Kind::*;
        let is_leaving = match self.queue.waiting().map(|it| it.kind) {
            Some(Couple(engagement)) => return engagement.master() == master,
            Some(Stop | Disable | Halt | Line) => true,
            Some(Home(_) | MoveTo(_) | MoveBy(_) | RunAt(_) | Jog(_) | Inch(_) | Torque(_)) => true,
            _ => false,
        };
        let is_promised = self.queue.find(Command::gear_to(master, 1.0).kind).is_some();
        !is_leaving && (self.master() == Some(master) || (is_promised && self.is_enabled()))
    }

    /// Whether it moves, or is about to, other than in homing.
    pub(crate) fn is_travelling(&self) -> bool {
        let is_still = self.generator.is_off() || self.generator.is_holding();
        !is_still
            && self.search.is_none()
            && !matches!(self.queue.active_kind(), Some(Kind::Home(_)))
    }

    /// Brakes as its gantry's master does.
    pub(crate) fn stop_with_gantry(&mut self) {
        if self.master().is_some() {
            self.stop_by(Stop::Controlled);
        }
    }

    /// Whether its search goes on, and is still the active command's.
    pub(crate) fn is_searching(&self) -> bool {
        self.search.as_ref().is_some_and(|it| !it.is_abandoned)
            && self.queue.is_under_way()
            && matches!(self.queue.active_kind(), Some(Kind::Home(_)))
    }

    /// The other side of the gantry, while this one searches.
    pub(crate) fn homing_partner(&self) -> Option<AxisId> {
        self.search.as_ref()?.partner.filter(|_| self.is_searching())
    }

    pub(crate) fn is_first_side(&self) -> bool {
        self.search.as_ref().is_some_and(|it| it.search.is_first_side())
    }

    /// The other side has failed with this error, or has been given another command.
    pub(crate) fn leave_gantry(&mut self, error: Option<AxisError>) {
        match error {
            Some(error) => self.fail(error, Stop::Controlled),
            None => self.abort_from(0),
        }
    }

    pub(crate) fn sense(&self) -> Sense {
        let (demand, latch) =
            (self.demand(), self.search.as_ref().and_then(|it| it.plan.route.latch));
        let counts = latch.and_then(|(probe, _)| self.feedback.probes[probe as usize]);
        Sense {
            position: self.estimator.actual().position,
            velocity: self.velocity(),
            demand: demand.position,
            demand_velocity: demand.velocity,
            held_for: self.generator.is_holding().then(|| self.generator.elapsed()),
            rested_for: self.estimator.rested_for(),
            is_in_window: self.is_in_window(demand.position),
            torque_percent: self.torque_percent(),
            is_ready: self.feedback.is_fresh && !self.feedback.is_preparing,
            is_at_home_switch: self.is_at_home_switch(),
            is_at_limit: [Direction::Negative, Direction::Positive]
                .map(|end| self.is_at_limit_switch(end)),
            latched: counts.map(|counts| self.reference.latched_position(counts)),
            speed_override: self.speed_override(),
        }
    }

    /// One cycle of an axis that has a search, unless its gantry takes care of that.
    pub(super) fn run_search(&mut self) {
        match self.is_searching() {
            true if self.homing_partner().is_some() => {}
            true => self.advance_search(&[self.sense()]),
            false => self.wind_down_search(),
        }
    }

    /// With the senses of its side, or of both.
    pub(crate) fn advance_search(&mut self, sides: &[Sense]) {
        if let Err(error) = self.follow_search(sides) {
            self.fail(error, Stop::Controlled);
        }
    }

    fn follow_search(&mut self, sides: &[Sense]) -> Result<(), AxisError> {
        // A stale input counts as pressed, but it must not be taken for home.
        let roles = [Role::Home, Role::NegativeLimit, Role::PositiveLimit];
        let Some(homing) = &mut self.search else { return Ok(()) };
        let is_used = |role| role != Role::Home || homing.plan.route.mark == Mark::Switch;
        if roles.into_iter().any(|role| is_used(role) && self.interlocks.is_stale(role)) {
            return Err(AxisError::StaleInput);
        }
        homing.speed_override = sides.iter().map(|it| it.speed_override).fold(1.0, f64::min);
        let HomingPlan { bounds, ramps, position, .. } = homing.plan;
        match homing.search.advance(sides, self.generator.period() * homing.speed_override)? {
            None => {}
            Some(Next::Go { target, speed }) => {
                let bounds = Bounds { velocity: speed, ..bounds };
                if !self.generator.plan(Goal::Position(target), bounds) {
                    return Err(AxisError::Unplannable);
                }
            }
            Some(Next::Halt) => self.stop_by(Stop::At(ramps.deceleration)),
            Some(Next::Arm(probe, trigger)) => self.arm_probe(probe, trigger)?,
            // A gantry begins at once, and its store has had the whole search to let go.
            Some(Next::Finish(_)) if self.must_wait_for_home(Kind::SetPosition(position))? => {
                return Err(AxisError::ReferenceStuck);
            }
            Some(Next::Finish(home)) => {
                self.end_search();
                self.name_place(home, position);
            }
        }
        Ok(())
    }

    /// With its whole torque back, a motor that is behind its demand would run into the hard stop.
    fn wind_down_search(&mut self) {
        let (demand, actual) = (self.demand().position, self.estimator.actual().position);
        let (window, patience) = (self.limits().window, self.limits().response_time);
        let Some(homing) = &mut self.search else { return };
        let may_push = homing.expects_stop()
            && (demand - actual) * homing.plan.route.direction > window
            && homing.withdrawals < WITHDRAWALS;
        if !std::mem::replace(&mut homing.is_abandoned, true) {
            // The two sides of a gantry must brake alike, whatever has stopped one of them.
            let stop = if homing.partner.is_some() { Stop::Controlled } else { Stop::Smooth };
            self.stop_by(stop);
        } else if self.generator.is_off() {
            // A quick stop may still hold the demand.
            if self.feedback.power != crate::drive::Power::Changing {
                self.end_search();
            }
        } else if self.generator.is_holding() && !may_push {
            self.end_search();
        } else if self.generator.is_holding() && self.generator.elapsed() > patience {
            homing.withdrawals += 1;
            self.generator.withdraw_to(actual);
        }
    }

    fn end_search(&mut self) {
        let Some(homing) = self.search.take() else { return };
        if homing.expects_stop() {
            self.outbox.put(Order::LowerTorque(None));
        }
        if let Some((probe, _)) = homing.plan.route.latch {
            self.outbox.put(Order::Arm(probe, None));
        }
        self.update_soft_limits();
    }
}
