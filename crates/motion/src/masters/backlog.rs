//! The travel that an encoder's demand has missed, as in a skipped cycle, and makes up gently.

use crate::profile::State;

/// The demand may run faster than the encoder by this share, or by so many cycles of acceleration.
const EXTRA_SPEED: (f64, f64) = (0.05, 20.0);
/// The last of the backlog shrinks by this share in each cycle.
const DECAY: f64 = 0.25;
/// Less than so many counts is nothing.
const NOTHING: f64 = 1e-9;

/// In counts and cycles.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Backlog {
    distance: f64,
    /// How fast it grows.
    velocity: f64,
}

impl Backlog {
    pub(super) fn add(&mut self, distance: f64, velocity: f64) {
        self.distance += distance;
        self.velocity += velocity;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.distance.abs().max(self.velocity.abs()) < NOTHING
    }

    /// What is left after a cycle that uses at most `acceleration`, on an encoder at `velocity`.
    pub(super) fn advance(&mut self, acceleration: f64, velocity: f64) -> State {
        let left = self.distance.abs();
        if self.is_empty() {
            *self = Self::default();
            return State::default();
        }
        let fastest = (EXTRA_SPEED.0 * velocity.abs()).max(EXTRA_SPEED.1 * acceleration);
        // It plans to brake at half the acceleration, which leaves room for whole cycles.
        let speed = fastest.min((acceleration * left).sqrt()).min(DECAY * left);
        let change = -speed.copysign(self.distance) - self.velocity;
        self.velocity += change.max(-acceleration).min(acceleration);
        self.distance += self.velocity;
        State::moving(self.distance, self.velocity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_backlog_is_made_up_within_the_acceleration_and_without_overshoot() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (distance, most) =
                (400.0 * (random.f64() - 0.5), 10f64.powf(1.0 - 3.0 * random.f64()));
            let mut backlog = Backlog::default();
            backlog.add(distance, 0.0);
            let mut last = State::default();
            for _ in 0..1000 {
                let next = backlog.advance(most, 50.0);
                assert!((next.velocity - last.velocity).abs() <= most * 1.000_001, "seed {seed}");
                assert!(next.position * distance >= 0.0, "seed {seed}");
                last = next;
            }
            assert_eq!(last, State::default(), "seed {seed}");
        }
    }
}
