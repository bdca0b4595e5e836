//! A motor with inertia and friction, under the drive's position and velocity loops.

use super::load::{self, Load};
use crate::brake::{Armature, Brake};
use crate::mechanics::Mechanics;
use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// Turns/s² at rated torque: 3000 rpm in 50 ms.
const RATED_ACCELERATION: f64 = 1000.0;
/// Per second. Friction takes a fifth of rated torque at 3000 rpm.
const FRICTION: f64 = 4.0;
const TOP_SPEED: f64 = 100.0;
/// The velocity loop's integral time, in its own time constants. That damps it critically.
const INTEGRAL_TIME: f64 = 4.0;
const BREAKAWAY: f64 = 1.5;
const SPRING_DAMPING: f64 = 0.05;
const LONGEST_STEP: f64 = 1.1e-3;
pub(super) const PEAK_TORQUE: f64 = 3.0;

/// What the drive asks of its motor, in turns, seconds and rated torques.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Demand {
    /// No torque. A shaft with neither weight nor brake is then held by an ideal brake.
    Off,
    Position {
        position: f64,
        velocity: f64,
    },
    Velocity(f64),
    Torque(f64),
}

/// What the master adds to the inputs of the velocity and the torque loop.
#[derive(Debug, Clone, Copy, Default)]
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
    pub(super) moved_against_brake: f64,
    pub(super) moved_freely: f64,
    mechanics: Mechanics,
    brake: Option<Armature>,
    load: Load,
    /// Over the latest step, in turns/s.
    load_speed: f64,
    /// The torque with which the velocity loop has learned to meet the load.
    integral: f64,
    /// How far the inertia behind the spring is ahead of the shaft, and its velocity.
    twist: f64,
    load_velocity: f64,
    /// Demands that are still in their dead time, oldest first.
    delayed: VecDeque<Demand>,
    reading_error: f64,
    seed: u64,
}

impl Motor {
    pub(super) fn new(position: f64, mechanics: Mechanics) -> Self {
        Self { position, mechanics, load: Load::new(&mechanics), ..Self::default() }
    }

    pub(super) fn with_brake(self, brake: Option<Brake>) -> Self {
        Self { brake: brake.map(Armature::new), ..self }
    }

    /// Takes over what a loss of the drive's power does not change.
    pub(super) fn inherit(&mut self, before: &Self) {
        (self.position, self.load, self.brake) = (before.position, before.load, before.brake);
        self.moved_against_brake = before.moved_against_brake;
        self.moved_freely = before.moved_freely;
        if self.can_coast() {
            self.velocity = before.velocity;
        }
    }

    fn can_coast(&self) -> bool {
        self.brake.is_some() || self.mechanics.gravity != 0.0
    }

    pub(super) fn switch_brake(&mut self, has_current: bool) {
        self.brake.iter_mut().for_each(|brake| brake.has_current = has_current);
    }

    pub(super) fn is_brake_closed(&self) -> bool {
        self.brake.is_some_and(|brake| brake.is_closed())
    }

    pub(super) fn move_by(&mut self, turns: f64) {
        self.position += turns;
        self.load.follow(turns, &self.mechanics);
    }

    pub(super) fn load_position(&self) -> f64 {
        self.load.position(self.position, &self.mechanics)
    }

    pub(super) fn load_speed(&self) -> f64 {
        if self.velocity == 0.0 { 0.0 } else { self.load_speed }
    }

    pub(super) fn set_load(&mut self, torque: f64) {
        self.mechanics = self.mechanics.load(torque);
    }

    /// The position as the encoder has it.
    pub(super) fn reading(&self) -> f64 {
        self.position + self.reading_error
    }

    pub(super) fn run(
        &mut self,
        demand: Demand,
        added: FeedForward,
        limits: RangeInclusive<f64>,
        time: f64,
    ) {
        let top_speed = self.speed_limit.map_or(TOP_SPEED, |limit| limit.min(TOP_SPEED));
        let Mechanics { inertia, position_gain, velocity_gain, feed_forward, .. } = self.mechanics;
        let demand = self.delay(demand, time);
        let steps = (time / LONGEST_STEP) as u32 + 1;
        let step = time / f64::from(steps);
        let gain = velocity_gain / (1.0 + velocity_gain * step) * inertia / RATED_ACCELERATION;
        for steps_left in (1..=steps).rev() {
            let error_to = |wanted: f64| wanted.clamp(-top_speed, top_speed) - self.velocity;
            let to_close =
                |error: f64| gain * error + FRICTION * self.velocity / RATED_ACCELERATION;
            let error = match demand {
                Demand::Off | Demand::Torque(_) => None,
                Demand::Position { position, velocity } => {
                    let lag = position - velocity * step * f64::from(steps_left) - self.position;
                    Some(error_to(position_gain * lag + feed_forward * velocity + added.velocity))
                }
                Demand::Velocity(velocity) => Some(error_to(velocity + added.velocity)),
            };
            let wanted = match (demand, error) {
                (_, Some(error)) => to_close(error) + self.integral + added.torque,
                (Demand::Torque(torque), _) => (torque + added.torque)
                    .clamp(to_close(error_to(-top_speed)), to_close(error_to(top_speed))),
                _ => 0.0,
            };
            self.torque = wanted.clamp(*limits.start(), *limits.end());
            self.is_at_torque_limit = self.torque != wanted;
            match error.filter(|_| self.has_load()) {
                Some(_) if self.is_at_torque_limit => {}
                Some(error) => self.integral += gain * error * velocity_gain * step / INTEGRAL_TIME,
                None => self.integral = 0.0,
            }
            self.turn(demand == Demand::Off, step);
        }
        if self.mechanics.noise > 0.0 {
            let mut random = fastrand::Rng::with_seed(self.seed);
            self.reading_error = self.mechanics.noise * (2.0 * random.f64() - 1.0);
            self.seed = random.get_seed();
        }
    }

    /// A bare motor's loop needs no integral, since it knows the motor's own friction.
    fn has_load(&self) -> bool {
        let Mechanics { load, friction, hard_stops, .. } = self.mechanics;
        load != 0.0 || friction > 0.0 || hard_stops.is_some() || self.can_coast()
    }

    /// The demand of one dead time ago. Switching off acts at once.
    fn delay(&mut self, demand: Demand, time: f64) -> Demand {
        if demand == Demand::Off || self.mechanics.dead_time < time {
            self.delayed.clear();
            return demand;
        }
        self.delayed.push_back(demand);
        let oldest = self.delayed[0];
        if self.delayed.len() as f64 * time > self.mechanics.dead_time {
            self.delayed.pop_front();
        }
        oldest
    }

    /// Moves the shaft and what is behind it for one `step`.
    fn turn(&mut self, is_off: bool, step: f64) {
        let Mechanics { inertia, load, gravity, friction, spring, .. } = self.mechanics;
        let is_braked = is_off && !self.can_coast();
        let ideal_brake = if is_braked { 1.0 } else { 0.0 };
        let brake = self.brake.as_mut().map_or(ideal_brake, |brake| brake.step(step));
        let mut push =
            RATED_ACCELERATION * (self.torque + if is_braked { 0.0 } else { load + gravity });
        if let Some(spring) = spring {
            let (rate, slip) = (TAU * spring.hertz, self.load_velocity - self.velocity);
            let pull = rate * (rate * self.twist + 2.0 * SPRING_DAMPING * slip);
            self.load_velocity -= pull * step;
            push += pull * spring.inertia;
        }
        let friction = if self.velocity == 0.0 { BREAKAWAY * friction } else { friction };
        let grip = (friction + brake) * RATED_ACCELERATION * step / inertia;
        self.velocity += step * (push - FRICTION * self.velocity) / inertia;
        let (load_before, response) = (self.load_position(), RATED_ACCELERATION / inertia);
        self.velocity =
            load::meet_stops((load_before, self.velocity), &self.mechanics, response, step);
        self.velocity -= self.velocity.clamp(-grip, grip);
        if self.is_jammed {
            self.velocity = 0.0;
        }
        self.move_by(step * self.velocity);
        self.load_speed = (self.load_position() - load_before) / step;
        if self.is_brake_closed() {
            self.moved_against_brake += step * self.velocity.abs();
        } else if is_off && !is_braked {
            self.moved_freely += step * self.velocity.abs();
        }
        self.twist += step * (self.load_velocity - self.velocity);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    /// The motor after each millisecond.
    fn run(mechanics: Mechanics, demand: Demand, cycles: u32) -> Vec<Motor> {
        let mut motor = Motor::new(0.0, mechanics);
        let step = |_| {
            motor.run(demand, FeedForward { velocity: 0.0, torque: 0.0 }, -3.0..=3.0, 1e-3);
            motor.clone()
        };
        (0..cycles).map(step).collect()
    }

    #[test]
    fn a_load_deflects_a_velocity_loop_by_its_torque_over_the_integral_gain() {
        let soft = Mechanics::default().gains(10.0, 50.0).load(-0.5);
        let motor = &run(soft, Demand::Velocity(0.0), 1000)[999];
        // 500 turns/s² over 50/s and 12.5/s, and a twentieth more for the sampling.
        assert!(
            (motor.position + 0.84).abs() < 0.01 && (motor.torque - 0.5).abs() < 1e-3,
            "{motor:?}"
        );
    }

    #[test]
    fn friction_holds_the_shaft_up_to_its_breakaway_torque() {
        let moves = |torque| {
            run(Mechanics::default().friction(0.2), Demand::Torque(torque), 10)[9].position > 0.0
        };
        assert_eq!([0.29, 0.31].map(moves), [false, true]);
    }

    #[test]
    fn a_compliant_load_rings_at_its_frequency() {
        let trace = run(Mechanics::default().compliance(1.0, 5.0), Demand::Velocity(1.0), 1050);
        let crossings = trace.windows(2).filter(|pair| pair[0].twist * pair[1].twist < 0.0);
        assert_eq!(crossings.count(), 10);
    }

    #[test]
    fn a_dead_time_delays_the_demand() {
        let mut motor =
            Motor::new(0.0, Mechanics::default().dead_time(Duration::from_micros(3500)));
        let passed =
            [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|it| motor.delay(Demand::Velocity(it), 1e-3));
        assert_eq!(passed, [1.0, 1.0, 1.0, 1.0, 2.0, 3.0].map(Demand::Velocity));
    }
}
