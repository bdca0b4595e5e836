//! A move or a run that the host plans.

use crate::AxisError;
use crate::passing::Rates;
use crate::profile::{Bounds, Goal, Profile, State};

/// The demand is `origin` plus `gain` times the profile, so that a line's axes can share one.
#[derive(Debug, Clone)]
pub(in crate::axis) struct Plan {
    goal: Goal,
    bounds: Bounds,
    /// The accelerations toward higher and toward lower positions.
    ramps: [f64; 2],
    /// Its own bounds and ramps, while it shares the axis's with a superimposed move.
    unshared: Option<(Bounds, [f64; 2])>,
    origin: f64,
    gain: f64,
    /// The speed override that the profile was planned with, unless none applies.
    factor: Option<f64>,
    profile: Profile,
}

fn overridden(
    from: State,
    goal: Goal,
    mut bounds: Bounds,
    ramps: [f64; 2],
    factor: f64,
) -> Option<Profile> {
    let goal = match goal {
        Goal::Velocity(velocity) => Goal::Velocity(velocity * factor),
        Goal::Position(_) if Plan::is_paused_by(factor) => Goal::Velocity(0.0),
        Goal::Position(target) => {
            bounds.velocity *= factor;
            let heading = (target - from.position).signum();
            let [acceleration, deceleration] =
                if heading < 0.0 { [ramps[1], ramps[0]] } else { ramps };
            let rates =
                Rates { velocity: bounds.velocity, acceleration, deceleration, jerk: bounds.jerk };
            let along = from.toward(heading);
            let fastest = along.velocity.max(rates.coasting_velocity(along));
            // The solver would brake hard right down to the velocity, dip below it, and might turn round.
            if fastest > bounds.velocity * (1.0 + 1e-9) && along.velocity >= 0.0 {
                if let Some(profile) = rates.slow_down(from, (target, heading)) {
                    return Some(profile);
                } else if rates.distance(along, 0.0)
                    <= (target - from.position).abs() * (1.0 + 1e-6)
                {
                    bounds.velocity = fastest;
                }
            }
            goal
        }
    };
    Profile::plan_with_ramps(from, goal, bounds, ramps)
}

impl Plan {
    /// `None` if no profile is found.
    pub(in crate::axis) fn new(
        from: State,
        goal: Goal,
        bounds: Bounds,
        factor: f64,
    ) -> Option<Self> {
        Self::with_ramps(from, goal, bounds, [bounds.acceleration; 2], factor)
    }

    pub(super) fn with_ramps(
        from: State,
        goal: Goal,
        bounds: Bounds,
        ramps: [f64; 2],
        factor: f64,
    ) -> Option<Self> {
        let profile = overridden(from, goal, bounds, ramps, factor)?;
        Some(Self::on_profile(profile, goal, (bounds, ramps), factor))
    }

    /// With a `profile` that was made for this `factor`.
    pub(super) fn on_profile(
        profile: Profile,
        goal: Goal,
        (bounds, ramps): (Bounds, [f64; 2]),
        factor: f64,
    ) -> Self {
        Self {
            goal,
            bounds,
            ramps,
            unshared: None,
            origin: 0.0,
            gain: 1.0,
            factor: Some(factor),
            profile,
        }
    }

    pub(super) fn is_paused_by(factor: f64) -> bool {
        factor < 1e-4
    }

    pub(super) fn factor(&self) -> Option<f64> {
        self.factor
    }

    pub(super) fn state(&self) -> State {
        self.profile.state()
    }

    pub(super) fn end_velocity(&self) -> f64 {
        self.profile.end().velocity
    }

    /// Of a move.
    pub(super) fn target(&self) -> Option<f64> {
        if let Goal::Position(target) = self.goal { Some(target) } else { None }
    }

    /// Comes to rest on its own ramps, if it can.
    pub(super) fn halt(&mut self) {
        if let Some(halt) =
            Self::with_ramps(self.state(), Goal::Velocity(0.0), self.bounds, self.ramps, 1.0)
        {
            *self = halt.without_override();
        }
    }

    /// The velocity that it heads for at the full override.
    fn full_velocity(&self) -> f64 {
        match self.goal {
            Goal::Position(target) => self.bounds.velocity.copysign(target - self.state().position),
            Goal::Velocity(velocity) => velocity,
        }
    }

    /// How fast it may yet go the way of `heading`.
    pub(super) fn top_speed_toward(&self, heading: f64) -> f64 {
        (self.full_velocity() * heading).max(self.state().velocity * heading).max(0.0)
    }

    /// The same motion with no more acceleration and jerk than `most`, unless it would then overshoot
    /// its velocity or its target.
    pub(super) fn sharing(&self, most: Bounds) -> Option<Self> {
        if self.unshared.is_some() {
            return Some(self.clone());
        }
        let ramps = self.ramps.map(|it| it.min(most.acceleration));
        let bounds =
            Bounds { acceleration: ramps[0].min(ramps[1]), jerk: most.jerk, ..self.bounds };
        let (heading, state) = (self.full_velocity().signum(), self.state());
        let [acceleration, deceleration] = if heading < 0.0 { [ramps[1], ramps[0]] } else { ramps };
        let rates = Rates {
            velocity: self.top_speed_toward(heading),
            acceleration,
            deceleration,
            jerk: most.jerk,
        };
        let along = state.toward(heading);
        let fits = state.acceleration.abs() <= most.acceleration
            && along.velocity >= 0.0
            && (0.0..=rates.velocity).contains(&rates.coasting_velocity(along))
            && self
                .target()
                .is_none_or(|it| rates.distance(along, 0.0) <= (it - state.position).abs());
        let factor = self.factor.filter(|_| fits)?;
        let plan = Self::with_ramps(state, self.goal, bounds, ramps, factor)?;
        Some(Self { unshared: Some((self.bounds, self.ramps)), ..plan })
    }

    /// Makes the `distance` of a superimposed move that has ended its own, and stops sharing. Returns
    /// whether it could.
    pub(super) fn take_over(&mut self, distance: f64) -> bool {
        let (bounds, ramps) = self.unshared.unwrap_or((self.bounds, self.ramps));
        let from = self.state() + State::moving(distance, 0.0);
        let goal = self.target().map_or(self.goal, |target| Goal::Position(target + distance));
        let plan = Self::with_ramps(from, goal, bounds, ramps, self.factor.unwrap_or(1.0));
        plan.map(|plan| *self = plan).is_some()
    }

    pub(super) fn without_override(self) -> Self {
        Self { factor: None, ..self }
    }

    /// One axis's share of a line of `length`, in which it moves `gain` times as far to `target`.
    pub(in crate::axis) fn along_line(
        (target, gain): (f64, f64),
        length: f64,
        bounds: Bounds,
        factor: f64,
    ) -> Option<Self> {
        // Counting back from the end makes the last demand exactly the target.
        let path = Self::new(State::moving(-length, 0.0), Goal::Position(0.0), bounds, factor)?;
        Some(Self { origin: target, gain, ..path })
    }

    /// Plans anew if the override has changed, and returns whether it has.
    #[inline]
    pub(super) fn apply_override(&mut self, factor: f64) -> Result<bool, AxisError> {
        if self.factor.is_none_or(|it| it == factor) {
            return Ok(false);
        }
        let profile = overridden(self.profile.state(), self.goal, self.bounds, self.ramps, factor);
        (self.profile, self.factor) = (profile.ok_or(AxisError::Unplannable)?, Some(factor));
        Ok(true)
    }

    /// The next demand, and how far the profile has moved to get there.
    #[inline]
    pub(super) fn advance(&mut self, period: f64) -> (State, f64) {
        let from = self.profile.state().position;
        let state = self.profile.advance(period);
        let next = State {
            position: self.origin + self.gain * state.position,
            velocity: self.gain * state.velocity,
            acceleration: self.gain * state.acceleration,
        };
        (next, state.position - from)
    }

    /// How far a halt from this state would go.
    pub(super) fn braking_distance(from: State, bounds: Bounds) -> f64 {
        let (speed, sign) = (from.velocity.abs(), from.velocity.signum());
        let (jerk, acceleration) = (bounds.jerk, from.acceleration * sign);
        // The acceleration falls to its lowest, stays there, and rises to zero.
        let lowest =
            -(speed * jerk + acceleration * acceleration / 2.0).sqrt().min(bounds.acceleration);
        let (fall, rise) = (((acceleration - lowest) / jerk).max(0.0), -lowest / jerk);
        let after_fall = speed + fall * (acceleration + lowest) / 2.0;
        let before_rise = -lowest * rise / 2.0;
        let steady = (after_fall.powi(2) - before_rise.powi(2)).max(0.0)
            / (-2.0 * lowest).max(f64::MIN_POSITIVE);
        fall * (speed + fall * (acceleration / 2.0 - jerk * fall / 6.0))
            + steady
            + before_rise * rise / 3.0
    }

    /// Whether the velocity has stopped changing.
    pub(in crate::axis) fn is_finished(&self) -> bool {
        self.profile.is_finished()
    }

    /// Whether it stands at its goal, and is not just paused.
    #[inline]
    pub(super) fn has_ended(&self) -> bool {
        self.is_finished()
            && self.state().velocity == 0.0
            && (self.is_halt() || self.goal == Goal::Position(self.profile.state().position))
    }

    pub(super) fn is_halt(&self) -> bool {
        self.goal == Goal::Velocity(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOUNDS: Bounds = Bounds { velocity: 5.0, acceleration: 50.0, jerk: 5000.0 };

    fn run(plan: &mut Plan) -> State {
        (0..3000).map(|_| plan.advance(1e-3).0).last().unwrap()
    }

    #[test]
    fn a_paused_move_has_not_ended_and_goes_on_to_its_target() {
        let mut plan = Plan::new(State::default(), Goal::Position(2.0), BOUNDS, 1.0).unwrap();
        (0..100).for_each(|_| _ = plan.advance(1e-3));
        assert_eq!([0.0, 0.0].map(|it| plan.apply_override(it)), [Ok(true), Ok(false)]);
        assert!(run(&mut plan).position < 1.0 && !plan.has_ended());
        plan.apply_override(0.5).unwrap();
        assert!(run(&mut plan) == State::moving(2.0, 0.0) && plan.has_ended());
    }

    #[test]
    fn a_share_of_a_line_ends_exactly_on_its_target() {
        let mut plan = Plan::along_line((0.7, -0.6), 5.0, BOUNDS, 1.0).unwrap();
        assert!((plan.advance(1e-3).0.position - 3.7).abs() < 1e-5);
        assert_eq!(run(&mut plan).position, 0.7);
    }
}
