//! Passing through a target at speed, into the next move (PLCopen's blending buffer modes).
//!
//! A target is passed with no acceleration, at a speed from which the queued moves can still stop at
//! their last target. Everything here runs toward higher positions, unless it takes a `heading`.

use crate::profile::{Profile, State};

/// At what speed a move passes its target. The speed is lower where the moves that follow need that.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blending {
    /// The lower of its own velocity and the next command's. Neither is ever exceeded.
    Low,
    /// Its own velocity. It changes to the next command's after the target.
    Previous,
    /// The next command's velocity. It changes to that before the target.
    Next,
    /// The higher of the two.
    High,
}

impl Blending {
    pub(crate) fn speed(self, own: f64, next: f64) -> f64 {
        match self {
            Self::Low => own.min(next),
            Self::Previous => own,
            Self::Next => next,
            Self::High => own.max(next),
        }
    }
}

/// The limits of one move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rates {
    pub(crate) velocity: f64,
    pub(crate) acceleration: f64,
    pub(crate) deceleration: f64,
    pub(crate) jerk: f64,
}

/// The quickest change to a steady velocity: three spans, each with its seconds and its jerk.
struct Ramp([(f64, f64); 3]);

impl Ramp {
    fn new(from: State, to: f64, rates: &Rates) -> Self {
        let (jerk, start) = (rates.jerk, from.acceleration);
        let (sign, most) = match to >= rates.coasting_velocity(from) {
            true => (1.0, rates.acceleration),
            false => (-1.0, rates.deceleration),
        };
        let change = to - from.velocity;
        let peak = sign * (jerk * sign * change + start * start / 2.0).max(0.0).sqrt().min(most);
        let (rise, fall) = ((peak - start).abs() / jerk, peak.abs() / jerk);
        let left = change - (start + peak) / 2.0 * rise - peak / 2.0 * fall;
        let steady = if peak.abs() < most { 0.0 } else { (left / peak).max(0.0) };
        Self([(rise, jerk.copysign(peak - start)), (steady, 0.0), (fall, -sign * jerk)])
    }
}

/// The value between `good` and `bad` that is nearest to `bad` and still fits. `good` must fit.
fn nearest_that_fits(mut good: f64, mut bad: f64, fits: impl Fn(f64) -> bool) -> f64 {
    if fits(bad) {
        return bad;
    }
    for _ in 0..16 {
        let middle = (good + bad) / 2.0;
        *if fits(middle) { &mut good } else { &mut bad } = middle;
    }
    good
}

impl Rates {
    /// The velocity once the acceleration has faded.
    pub(crate) fn coasting_velocity(&self, from: State) -> f64 {
        from.velocity + from.acceleration * from.acceleration.abs() / (2.0 * self.jerk)
    }

    /// How far the quickest change to the velocity `to` goes.
    pub(crate) fn distance(&self, from: State, to: f64) -> f64 {
        let spans = Ramp::new(from, to, self).0.into_iter();
        spans
            .fold(State { position: 0.0, ..from }, |state, (time, jerk)| state.after(jerk, time))
            .position
    }

    /// The highest speed, up to `wanted`, at which a move of `length` can begin and still slow down
    /// to `exit`. It takes over up to one `period` after its start.
    pub(crate) fn entry_speed(&self, length: f64, exit: f64, wanted: f64, period: f64) -> f64 {
        let rounding = self.deceleration * self.deceleration / self.jerk;
        let fits = |speed: f64| {
            // With a jerk limit, slowing to a crawl takes more room than stopping. Allowing for the
            // worst such speed means that a move which is queued later never makes this one too fast.
            let end = exit.max((speed / 3.0).min(rounding / 2.0)).min(speed);
            let time = match speed - end {
                change if change < rounding => 2.0 * (change / self.jerk).sqrt(),
                change => (change + rounding) / self.deceleration,
            };
            speed * period + (speed + end) / 2.0 * time <= length * (1.0 - 1e-9)
        };
        // No more than this fits, and the search is the finer for knowing it.
        let most = (exit * exit + 2.0 * self.deceleration * length).sqrt().min(length / period);
        nearest_that_fits(0.0, wanted.min(most), fits)
    }

    /// A profile that never turns round, and passes `target` at `exit` or as near below that as it
    /// can get. There is none if the motion is too fast for that.
    pub(crate) fn pass(
        &self,
        from: State,
        (target, heading): (f64, f64),
        exit: f64,
    ) -> Option<Profile> {
        let (room, start) = ((target - from.position) * heading, from.toward(heading));
        let coasting = self.coasting_velocity(start);
        let reaches = |speed| self.distance(start, speed) <= room;
        let surest = exit.min(coasting).max(0.0);
        // At the end of a halt, both are zero but for rounding.
        if start.velocity.min(coasting) < -1e-9 * exit || !reaches(surest) {
            return None;
        }
        // The search cannot tell a lower speed from none, and a crawl to the target could take long.
        let least = exit * 1e-4;
        let exit = nearest_that_fits(surest, exit, reaches);
        let ramps = |top| self.distance(start, top) + self.distance(State::moving(0.0, top), exit);
        let top = nearest_that_fits(exit, self.velocity, |top| ramps(top) <= room);
        let cruise = (room - ramps(top)).max(0.0) / top;
        if !(exit > least && cruise.is_finite()) {
            return None;
        }
        Some(self.profile(from, (target, heading), (top, cruise), exit))
    }

    /// For a motion that is faster than it may be: a profile that slows down, runs on, and stops at
    /// `target`. There is none if that is too near.
    pub(crate) fn slow_down(&self, from: State, (target, heading): (f64, f64)) -> Option<Profile> {
        let (start, top) = (from.toward(heading), self.velocity);
        let ramps = self.distance(start, top) + self.distance(State::moving(0.0, top), 0.0);
        let cruise = ((target - from.position) * heading - ramps) / top;
        (cruise >= 0.0 && cruise.is_finite())
            .then(|| self.profile(from, (target, heading), (top, cruise), 0.0))
    }

    fn profile(
        &self,
        from: State,
        (target, heading): (f64, f64),
        (top, cruise): (f64, f64),
        exit: f64,
    ) -> Profile {
        let start = from.toward(heading);
        let signed = |ramp: Ramp| ramp.0.map(|(time, jerk)| (time, jerk * heading));
        let [up, down] =
            [Ramp::new(start, top, self), Ramp::new(State::moving(0.0, top), exit, self)];
        let end = State::moving(target, exit * heading);
        Profile::of_ramps(from, signed(up), (cruise, top * heading), signed(down), end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: f64 = 1e-3;

    #[test]
    fn a_ramp_goes_as_far_as_its_s_curve() {
        let rates = Rates { velocity: 9.0, acceleration: 20.0, deceleration: 10.0, jerk: 400.0 };
        let up = rates.distance(State::moving(7.0, 1.0), 5.0);
        assert!((up - 3.0 * (4.0 / 20.0 + 20.0 / 400.0)).abs() < 1e-12);
        let down = rates.distance(State::moving(7.0, 5.0), 1.0);
        assert!((down - 3.0 * (4.0 / 10.0 + 10.0 / 400.0)).abs() < 1e-12);
    }

    #[test]
    fn from_its_entry_speed_a_random_move_meets_its_exit_or_any_higher_one_within_its_rates() {
        for seed in 0..2000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let unit = 10f64.powi(random.i32(-4..=6));
            let mut roll = |least: f64, most: f64| unit * least * (most / least).powf(random.f64());
            let rates = Rates {
                velocity: roll(2.0, 20.0),
                acceleration: roll(20.0, 200.0),
                deceleration: roll(20.0, 200.0),
                jerk: roll(1e3, 1e5),
            };
            let (length, least_exit, wanted) =
                (roll(0.005, 3.0), roll(0.05, 20.0), roll(1.0, 20.0));
            let entry = rates.entry_speed(length, least_exit, wanted, PERIOD);
            let exit = least_exit + roll(0.01, 10.0) * f64::from(random.u8(..2));
            let heading = if random.bool() { 1.0 } else { -1.0 };
            let mut state = State::moving(entry * PERIOD * heading, entry * heading);
            let mut profile =
                rates.pass(state, (length * heading, heading), exit).expect("a profile");
            let passes_at = profile.end().velocity * heading;
            assert!(passes_at <= exit && passes_at >= exit.min(entry), "seed {seed}");
            while !profile.is_finished() {
                let before = std::mem::replace(&mut state, profile.advance(PERIOD));
                let change = (state - before).toward(heading);
                let travel = (state.position - before.position) * heading;
                let mean = (state.velocity + before.velocity) / 2.0 * heading;
                let shares = [
                    mean / rates.velocity.max(entry).max(exit),
                    change.velocity / PERIOD / rates.acceleration,
                    -change.velocity / PERIOD / rates.deceleration,
                    change.acceleration.abs() / PERIOD / rates.jerk,
                    (travel - mean * PERIOD).abs() * 12.0 / PERIOD.powi(3) / rates.jerk,
                ];
                assert!(travel > 0.0 && shares.iter().all(|&it| it < 1.001), "seed {seed}");
            }
        }
    }
}
