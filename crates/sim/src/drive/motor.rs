//! A motor with inertia and friction, under the drive's position and velocity loops.

use std::ops::RangeInclusive;

/// Turns/s² at rated torque: 3000 rpm in 50 ms.
const RATED_ACCELERATION: f64 = 1000.0;
/// Per second. Friction takes a fifth of rated torque at 3000 rpm.
const FRICTION: f64 = 4.0;
const TOP_SPEED: f64 = 100.0;
const POSITION_GAIN: f64 = 80.0;
const VELOCITY_GAIN: f64 = 600.0;
const FEED_FORWARD: f64 = 0.8;
const LONGEST_STEP: f64 = 1.1e-3;
pub(super) const PEAK_TORQUE: f64 = 3.0;

/// What the drive asks of its motor, in turns, seconds and rated torques.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Demand {
    /// No torque, and the brake is on.
    Off,
    Position {
        position: f64,
        velocity: f64,
    },
    Velocity(f64),
    Torque(f64),
}

/// What the master adds to the inputs of the velocity and the torque loop.
#[derive(Debug, Clone, Copy)]
pub(super) struct FeedForward {
    pub(super) velocity: f64,
    pub(super) torque: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Motor {
    pub(super) position: f64,
    pub(super) velocity: f64,
    pub(super) torque: f64,
    /// The drive's, in turns/s.
    pub(super) speed_limit: Option<f64>,
    pub(super) is_jammed: bool,
    pub(super) is_at_torque_limit: bool,
}

impl Motor {
    pub(super) fn run(
        &mut self,
        demand: Demand,
        added: FeedForward,
        limits: RangeInclusive<f64>,
        time: f64,
    ) {
        let top_speed = self.speed_limit.map_or(TOP_SPEED, |limit| limit.min(TOP_SPEED));
        let steps = (time / LONGEST_STEP) as u32 + 1;
        let step = time / f64::from(steps);
        for steps_left in (1..=steps).rev() {
            let to_reach = |wanted: f64| {
                let error = wanted.clamp(-top_speed, top_speed) - self.velocity;
                let gain = VELOCITY_GAIN / (1.0 + VELOCITY_GAIN * step);
                (gain * error + FRICTION * self.velocity) / RATED_ACCELERATION
            };
            let wanted = match demand {
                Demand::Off => 0.0,
                Demand::Position { position, velocity } => {
                    let error = position - velocity * step * f64::from(steps_left) - self.position;
                    to_reach(POSITION_GAIN * error + FEED_FORWARD * velocity + added.velocity)
                        + added.torque
                }
                Demand::Velocity(velocity) => to_reach(velocity + added.velocity) + added.torque,
                Demand::Torque(torque) => {
                    (torque + added.torque).clamp(to_reach(-top_speed), to_reach(top_speed))
                }
            };
            self.torque = wanted.clamp(*limits.start(), *limits.end());
            self.is_at_torque_limit = self.torque != wanted;
            self.velocity += step * (RATED_ACCELERATION * self.torque - FRICTION * self.velocity);
            if demand == Demand::Off {
                let braking = RATED_ACCELERATION * step;
                self.velocity -= self.velocity.clamp(-braking, braking);
            }
            if self.is_jammed {
                self.velocity = 0.0;
            }
            self.position += step * self.velocity;
        }
    }
}
