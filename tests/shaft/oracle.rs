//! The judge. It sees a shaft, and is told what was asked of it. It never asks the axis.

use crate::plan::{ACCELERATION, AxisPlan, TRAVEL};
use servobus::sim::AxisSnapshot;
use std::ops::RangeInclusive;

/// What was seen, if it should not have been.
pub(crate) type Verdict = Result<(), String>;

/// How near a shaft must be to where it belongs, in turns.
pub(crate) const NEAR: f64 = 2e-3;
/// The simulated position loop overshoots a hard stop by less than this, in turns.
const OVERSHOOT: f64 = 0.03;

pub(crate) fn require(holds: bool, complaint: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(complaint()) }
}

/// What a shaft may do. Positions count from the middle of its travel.
#[derive(Debug, Clone)]
pub(crate) enum Leave {
    /// Stay here.
    Rest(f64),
    /// Go smoothly, no faster than this and only here.
    Move { speed: f64, places: RangeInclusive<f64> },
    /// Go smoothly anywhere between the soft limits.
    Roam,
    /// Be stopped as well as a drive can that has a fault, a wrong unit or no master.
    Stumble,
}

#[derive(Debug)]
pub(crate) struct Oracle {
    plan: AxisPlan,
    /// Seconds.
    period: f64,
    leave: Leave,
    /// Where it may be: between the soft limits, or where a stumble has left it.
    travel: RangeInclusive<f64>,
    last: AxisSnapshot,
}

impl Oracle {
    pub(crate) fn new(plan: &AxisPlan, period: f64, shaft: AxisSnapshot) -> Self {
        Self {
            plan: plan.clone(),
            period,
            leave: Leave::Rest(0.0),
            travel: -TRAVEL..=TRAVEL,
            last: shaft,
        }
    }

    pub(crate) fn position(&self) -> f64 {
        self.last.position - self.plan.middle
    }

    pub(crate) fn shaft(&self) -> &AxisSnapshot {
        &self.last
    }

    pub(crate) fn allow(&mut self, leave: Leave) {
        self.travel = self.position().min(-TRAVEL)..=self.position().max(TRAVEL);
        self.leave = leave;
    }

    /// Whether it is on a limit switch, where the drive itself may stop it as hard as it likes.
    pub(crate) fn is_on_switch(&self) -> bool {
        self.plan.switches.is_some_and(|distance| self.position().abs() > distance)
    }

    pub(crate) fn see(&mut self, shaft: AxisSnapshot) -> Verdict {
        let before = std::mem::replace(&mut self.last, shaft);
        if self.is_on_switch() && !matches!(self.leave, Leave::Rest(_)) {
            self.leave = Leave::Stumble;
        }
        let (here, shaft) = (self.position(), &self.last);
        let (speed, places) = match &self.leave {
            Leave::Stumble => return Ok(()),
            Leave::Rest(place) => {
                let moved = (here - place).abs();
                return require(moved < NEAR, || format!("it moved {moved} turns unasked"));
            }
            Leave::Move { speed, places } => (*speed, places),
            Leave::Roam => (self.plan.velocity(), &self.travel),
        };
        let is_in_place = (places.start() - OVERSHOOT..=places.end() + OVERSHOOT).contains(&here);
        require(is_in_place, || format!("it is at {here}, outside {places:?}"))?;
        // A loop that catches up is briefly faster than its demand, and a torque is cut late.
        let seen = shaft.velocity.abs();
        require(seen <= 1.15 * speed + 2.0, || format!("it ran at {seen} turns/s, not {speed}"))?;

        let (velocity, acceleration) = (shaft.peak_demand_velocity, shaft.peak_demand_acceleration);
        let rounding = 2.0 * self.plan.count() / self.period.min(1e-3).powi(2);
        let is_step = (velocity > before.peak_demand_velocity
            && velocity > 1.15 * self.plan.velocity())
            || (acceleration > before.peak_demand_acceleration
                && acceleration > 1.1 * ACCELERATION + rounding);
        require(!is_step, || {
            format!("its motor got a step: {velocity} turns/s, {acceleration} turns/s²")
        })
    }
}
