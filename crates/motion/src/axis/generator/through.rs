//! How the generator passes through a move's target.

use super::{Activity, Generator, Plan, Ramps};
use crate::command::Layer;
use crate::passing::Rates;
use crate::profile::{Bounds, Goal, Profile};

/// A move that is to pass its target.
#[derive(Debug, Clone, Copy)]
pub(in crate::axis) struct Through {
    pub(in crate::axis) target: f64,
    /// 1 or -1.
    pub(in crate::axis) heading: f64,
    pub(in crate::axis) bounds: Bounds,
    pub(in crate::axis) ramps: Ramps,
}

/// What the last look ahead went by, so that it is repeated only when that changes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::axis) struct Outlook {
    pub(in crate::axis) commands_issued: u64,
    pub(in crate::axis) speed_override: f64,
    pub(in crate::axis) heading: f64,
}

impl Through {
    pub(in crate::axis) fn rates(&self, factor: f64) -> Rates {
        let Ramps { acceleration, deceleration } = self.ramps;
        Rates {
            velocity: self.bounds.velocity * factor,
            acceleration,
            deceleration,
            jerk: self.bounds.jerk,
        }
    }
}

impl Generator {
    /// The target of the move under way, and the way to it, unless the move runs away from it or
    /// has another on top.
    pub(in crate::axis) fn target_ahead(&self) -> Option<(f64, f64)> {
        let Activity::Planned(plan) = &self.activity else { return None };
        let target = plan.target().filter(|_| self.is_in_position_mode())?;
        let heading = (target - self.demand.position).signum();
        let is_free = !self.overlays.has(Layer::Superimposed);
        (is_free && self.demand.velocity * heading >= 0.0).then_some((target, heading))
    }

    /// The target that the demand has just passed, and its way.
    #[inline]
    pub(in crate::axis) fn passed_target(&self) -> Option<(f64, f64)> {
        self.passage.filter(|(target, heading)| (self.demand.position - target) * heading >= 0.0)
    }

    pub(in crate::axis) fn outlook(&self) -> Option<Outlook> {
        self.outlook
    }

    pub(in crate::axis) fn set_outlook(&mut self, outlook: Outlook) {
        self.outlook = Some(outlook);
    }

    /// Plans to pass the target at up to `exit`, or to stop there if there is none. Returns whether
    /// the move has a plan.
    pub(in crate::axis) fn plan_through(&mut self, through: &Through, exit: Option<f64>) -> bool {
        let Through { target, heading, bounds, ramps } = *through;
        let (from, factor) = (self.demand, self.speed_override);
        let (rates, along) = (through.rates(factor), from.toward(heading));
        let [along_it, against_it] = [ramps.acceleration, ramps.deceleration];
        let signed = if heading < 0.0 { [against_it, along_it] } else { [along_it, against_it] };
        let change_to = |speed: f64| {
            Profile::plan_with_ramps(from, Goal::Velocity(speed * heading), bounds, signed)
        };
        let coasting = rates.coasting_velocity(along);
        let can_stop =
            rates.distance(along, 0.0) <= (target - from.position) * heading * (1.0 + 1e-6);
        let is_planned = matches!(&self.activity, Activity::Planned(plan)
            if plan.target() == Some(target) && plan.factor() == Some(factor));
        // Braking that has begun is never eased, since the moves ahead may count on it.
        let planned_exit = match &self.activity {
            Activity::Planned(plan) => plan.end_velocity() * heading,
            _ => 0.0,
        };
        let profile = match exit {
            None if is_planned && (self.passage.is_none() || !can_stop) => return true,
            None => None,
            Some(_) if Plan::is_paused_by(factor) => change_to(0.0),
            Some(exit) => match rates.pass(from, (target, heading), exit) {
                None if is_planned && self.passage.is_some() => return true,
                // It has braked too far to be steady at the target, but need not come to rest.
                None if along.velocity <= exit
                    && (0.01 * exit..=along.velocity).contains(&coasting) =>
                {
                    change_to(coasting)
                }
                None if is_planned && can_stop => return true,
                // It is too near to slow down in time, so it slows down through the target.
                None if !can_stop => change_to(exit.min(coasting).min(planned_exit).max(0.0)),
                profile => profile,
            },
        };
        let Some(profile) = profile else {
            return self.plan_on(Goal::Position(target), bounds, ramps);
        };
        self.enter(Activity::Planned(Plan::on_profile(
            profile,
            Goal::Position(target),
            (bounds, signed),
            factor,
        )));
        self.passage = Some((target, heading));
        true
    }
}
