//! Time-optimal, jerk-limited profiles in one dimension.
//!
//! This calls rsruckig's solvers directly, since its front end allocates to describe a failure.

use rsruckig::block::Block;
use rsruckig::position_third_step1::PositionThirdOrderStep1;
use rsruckig::velocity_third_step1::VelocityThirdOrderStep1;
use std::ops::{Add, Sub};

/// rsruckig panics on the not-a-number that an overflow would give.
const LARGEST_INPUT: f64 = 1e9;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct State {
    pub(crate) position: f64,
    pub(crate) velocity: f64,
    pub(crate) acceleration: f64,
}

impl State {
    pub(crate) fn moving(position: f64, velocity: f64) -> Self {
        Self { position, velocity, acceleration: 0.0 }
    }

    /// As it looks along the way of `heading`, which is 1 or -1.
    pub(crate) fn toward(self, heading: f64) -> Self {
        let [position, velocity, acceleration] =
            [self.position, self.velocity, self.acceleration].map(|it| it * heading);
        Self { position, velocity, acceleration }
    }

    /// After `time` in which the acceleration fades at this `jerk`.
    pub(crate) fn coasted(self, jerk: f64, time: f64) -> Self {
        let fading = (self.acceleration.abs() / jerk).min(time);
        let faded = self.after(-jerk.copysign(self.acceleration), fading);
        if fading < time {
            Self::moving(faded.position, faded.velocity).after(0.0, time - fading)
        } else {
            faded
        }
    }

    /// After `t` seconds at this `jerk`.
    #[inline]
    pub(crate) fn after(self, jerk: f64, t: f64) -> Self {
        let travel = t * (self.velocity + t * (self.acceleration / 2.0 + t * jerk * (1.0 / 6.0)));
        Self {
            position: self.position + travel,
            velocity: self.velocity + t * (self.acceleration + t * jerk / 2.0),
            acceleration: self.acceleration + t * jerk,
        }
    }

    /// With no more acceleration than can fade within `bounds`, before the motion is too fast or
    /// turns round. Any profile can take over from there.
    #[inline]
    pub(crate) fn tamed(self, bounds: Bounds) -> Self {
        let (speed, size) = (self.velocity.abs(), self.acceleration.abs());
        let room =
            if self.velocity * self.acceleration < 0.0 { speed } else { bounds.velocity - speed };
        let square = 2.0 * bounds.jerk * room.max(0.0);
        let size = if size * size <= square { size } else { square.sqrt() };
        Self { acceleration: size.min(bounds.acceleration).copysign(self.acceleration), ..self }
    }

    /// After `time` of braking without a jerk limit, which cannot fail.
    pub(crate) fn braked(self, deceleration: f64, time: f64) -> Self {
        let left = self.velocity.abs() / deceleration;
        let velocity = if left <= time { 0.0 } else { self.velocity * (1.0 - time / left) };
        Self::moving(self.position + (self.velocity + velocity) / 2.0 * left.min(time), velocity)
    }
}

impl Add for State {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            position: self.position + other.position,
            velocity: self.velocity + other.velocity,
            acceleration: self.acceleration + other.acceleration,
        }
    }
}

impl Sub for State {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            position: self.position - other.position,
            velocity: self.velocity - other.velocity,
            acceleration: self.acceleration - other.acceleration,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    Position(f64),
    Velocity(f64),
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Bounds {
    pub(crate) velocity: f64,
    pub(crate) acceleration: f64,
    pub(crate) jerk: f64,
}

/// A command's options, for a motion that gets what another leaves.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Asked {
    pub(crate) velocity: Option<f64>,
    pub(crate) acceleration: Option<f64>,
}

impl Asked {
    /// What is not asked is this `share` of what is `spare`.
    pub(crate) fn within(self, spare: Bounds, share: f64) -> Bounds {
        let usual = spare.share(share);
        Bounds {
            velocity: self.velocity.map_or(usual.velocity, |it| it.min(spare.velocity)),
            acceleration: self
                .acceleration
                .map_or(usual.acceleration, |it| it.min(spare.acceleration)),
            jerk: usual.jerk,
        }
    }
}

impl Bounds {
    /// The greater of each.
    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            velocity: self.velocity.max(other.velocity),
            acceleration: self.acceleration.max(other.acceleration),
            jerk: self.jerk.max(other.jerk),
        }
    }

    /// This share of each.
    pub(crate) fn share(self, share: f64) -> Self {
        let Self { velocity, acceleration, jerk } = self;
        Self { velocity: velocity * share, acceleration: acceleration * share, jerk: jerk * share }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Segment {
    begins: f64,
    start: State,
    jerk: f64,
}

/// Two segments that get back within the bounds, seven of the profile, and an endless last.
#[derive(Debug, Clone, Default)]
pub(crate) struct Profile {
    segments: [Segment; 10],
    current: usize,
    origin: f64,
    /// Time is counted in cycles, so that it gathers no rounding error.
    cycles: i64,
    state: State,
}

impl Profile {
    pub(crate) fn plan(from: State, goal: Goal, bounds: Bounds) -> Option<Self> {
        Self::plan_with_ramps(from, goal, bounds, [bounds.acceleration; 2])
    }

    /// With one acceleration toward higher positions, and another toward lower ones.
    pub(crate) fn plan_with_ramps(
        from: State,
        goal: Goal,
        bounds: Bounds,
        [up, down]: [f64; 2],
    ) -> Option<Self> {
        // The solvers' tolerances are absolute, so they get a problem with acceleration 1.
        let scale = bounds.acceleration;
        let (up, down) = (up / scale, -down / scale);
        let (limit, jerk) = (bounds.velocity / scale, bounds.jerk / scale);
        let (velocity, acceleration) = (from.velocity / scale, from.acceleration / scale);
        let (distance, end_velocity) = match goal {
            Goal::Position(target) => ((target - from.position) / scale, 0.0),
            Goal::Velocity(target) => (0.0, target / scale),
        };
        let inputs =
            [limit, 1.0 / limit, jerk, 1.0 / jerk, velocity, acceleration, distance, end_velocity];
        if !inputs.iter().all(|input| input.abs() < LARGEST_INPUT) {
            return None;
        }

        let mut seed = rsruckig::profile::Profile::default();
        seed.set_boundary(0.0, velocity, acceleration, distance, end_velocity, 0.0);
        let brake = &mut seed.brake;
        match goal {
            Goal::Position(_) => brake.get_position_brake_trajectory(
                velocity,
                acceleration,
                limit,
                -limit,
                up,
                down,
                jerk,
            ),
            Goal::Velocity(_) => brake.get_velocity_brake_trajectory(acceleration, up, down, jerk),
        }
        brake.finalize(&mut seed.p[0], &mut seed.v[0], &mut seed.a[0]);
        let (p, v, a) = (seed.p[0], seed.v[0], seed.a[0]);
        let mut block = Block::default();
        let is_found = match goal {
            _ if !(p + v + a).is_finite() => false,
            Goal::Position(_) => PositionThirdOrderStep1::new(
                p, v, a, distance, 0., 0., limit, -limit, up, down, jerk,
            )
            .get_profile(&seed, &mut block),
            Goal::Velocity(_) => {
                VelocityThirdOrderStep1::new(v, a, end_velocity, 0., up, down, jerk)
                    .get_profile(&mut seed, &mut block)
            }
        };
        let (found, brake) = (&block.p_min, &seed.brake);

        let mut profile = Self { origin: from.position, state: from, ..Self::default() };
        let braking = (0..2).map(|i| [brake.t[i], brake.p[i], brake.v[i], brake.a[i], brake.j[i]]);
        let moving = (0..7).map(|i| [found.t[i], found.p[i], found.v[i], found.a[i], found.j[i]]);
        let mut begins = 0.0;
        for (segment, [time, p, v, a, j]) in profile.segments.iter_mut().zip(braking.chain(moving))
        {
            let start = State { position: p * scale, velocity: v * scale, acceleration: a * scale };
            *segment = Segment { begins, start, jerk: j * scale };
            begins += if time > 0.0 { time } else { 0.0 };
        }
        let start = match goal {
            Goal::Position(target) => State::moving(target, 0.0),
            Goal::Velocity(target) => State::moving(from.position + found.p[7] * scale, target),
        };
        profile.segments[9] = Segment { begins, start, jerk: 0.0 };
        (is_found && (begins + start.position).is_finite()).then_some(profile)
    }

    /// A ramp, so many seconds at a velocity, and a ramp to the `end`. A ramp is three spans, each
    /// with its seconds and its jerk.
    pub(crate) fn of_ramps(
        from: State,
        first: [(f64, f64); 3],
        (cruise, velocity): (f64, f64),
        last: [(f64, f64); 3],
        end: State,
    ) -> Self {
        let mut profile = Self { origin: from.position, state: from, ..Self::default() };
        let (mut begins, mut start) = (0.0, State { position: 0.0, ..from });
        let spans = first.into_iter().chain([(cruise, 0.0)]).chain(last).chain([(0.0, 0.0); 2]);
        for (index, (time, jerk)) in spans.enumerate() {
            if index == first.len() {
                start = State::moving(start.position, velocity);
            }
            profile.segments[index] = Segment { begins, start, jerk };
            (begins, start) = (begins + time, start.after(jerk, time));
        }
        profile.segments[9] = Segment { begins, start: end, jerk: 0.0 };
        profile
    }

    #[inline]
    pub(crate) fn advance(&mut self, period: f64) -> State {
        self.cycles += 1;
        let time = self.cycles as f64 * period;
        while self.segments.get(self.current + 1).is_some_and(|next| next.begins <= time) {
            self.current += 1;
        }
        let Segment { begins, start, jerk } = self.segments[self.current];
        let origin = if self.is_finished() { 0.0 } else { self.origin };
        let state = start.after(jerk, time - begins);
        self.state = State { position: origin + state.position, ..state };
        self.state
    }

    pub(crate) fn state(&self) -> State {
        self.state
    }

    /// Where it reaches its goal.
    #[inline]
    pub(crate) fn end(&self) -> State {
        self.segments[9].start
    }

    pub(crate) fn seconds_left(&self, period: f64) -> f64 {
        (self.segments[9].begins - self.cycles as f64 * period).max(0.0)
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.current == 9
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_move_takes_the_time_of_its_s_curve() {
        let bounds = Bounds { velocity: 5.0, acceleration: 20.0, jerk: 400.0 };
        let profile = Profile::plan(State::default(), Goal::Position(10.0), bounds).unwrap();
        let expected = 10.0 / 5.0 + 5.0 / 20.0 + 20.0 / 400.0;
        assert!((profile.segments[9].begins - expected).abs() < 1e-9);
    }

    #[test]
    fn a_billion_cycles_gather_no_rounding_error() {
        let bounds = Bounds { velocity: 50.0, acceleration: 100.0, jerk: 1e4 };
        let (from, goal) = (State::moving(0.0, 100.0 / 3.0), Goal::Velocity(100.0 / 3.0));
        let mut profile = Profile::plan(from, goal, bounds).unwrap();
        // The cycle count is the only state that carries from one cycle to the next.
        profile.cycles = 1_000_000_000 - 1;
        let counts = profile.advance(1e-3).position * f64::from(1 << 24);
        assert!((counts - (100_000_000i64 << 24) as f64 / 3.0).abs() < 0.5);
    }

    #[test]
    fn random_retargeting_in_any_unit_keeps_every_bound_and_arrives() {
        let period = 1e-3;
        for seed in 0..400 {
            let mut random = fastrand::Rng::with_seed(seed);
            let unit = 10f64.powi(random.i32(-6..=9));
            let velocity = unit * (0.5 + 50.0 * random.f64());
            let acceleration = velocity * (2.0 + 100.0 * random.f64());
            let most = Bounds {
                velocity,
                acceleration,
                jerk: acceleration * (5.0 + 500.0 * random.f64()),
            };
            let mut state = State::default();
            for round in (0..12).rev() {
                let size = velocity * (2.0 * random.f64() - 1.0);
                let target = state.position + size * 10f64.powi(-random.i32(0..6));
                let goal = if round > 0 && random.bool() {
                    Goal::Velocity(size)
                } else {
                    Goal::Position(target)
                };
                let bounds = Bounds { velocity: velocity * (0.2 + 0.8 * random.f64()), ..most };
                let mut profile =
                    Profile::plan(state, goal, bounds).unwrap_or_else(|| panic!("seed {seed}"));
                for _ in 0..if round > 0 { random.u32(1..300) } else { 20_000 } {
                    let before = std::mem::replace(&mut state, profile.advance(period));
                    let changes = [
                        (state.position - before.position) / most.velocity,
                        (state.velocity - before.velocity) / most.acceleration,
                        (state.acceleration - before.acceleration) / most.jerk,
                    ];
                    assert!(changes.iter().all(|it| it.abs() <= period * 1.000_001), "seed {seed}");
                }
                assert!(round > 0 || state == State::moving(target, 0.0), "seed {seed}");
            }
        }
    }

    #[test]
    fn extreme_numbers_give_a_profile_or_none_but_no_panic() {
        let values = [1e-300, 1e-9, 1e-4, 1.0, 1e4, 9e8, 1e300, f64::INFINITY, f64::NAN, 0.0];
        let mut random = fastrand::Rng::with_seed(1);
        let mut planned = 0;
        for _ in 0..300_000 {
            let [p, v, a, goal, velocity, acceleration, jerk] =
                [(); 7].map(|()| values[random.usize(..10)]);
            let from = State { position: p, velocity: -v, acceleration: a };
            let goal = if random.bool() { Goal::Position(goal) } else { Goal::Velocity(goal) };
            let profile = Profile::plan(from, goal, Bounds { velocity, acceleration, jerk });
            planned += usize::from(profile.is_some());
        }
        assert!(planned > 1000, "{planned}");
    }
}
