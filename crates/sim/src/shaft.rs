//! A motor that does exactly as its drive's ramp says, for the drives that are not CiA 402.

use crate::AxisSnapshot;
use crate::drive::{Ramp, Rates};

/// In turns/s², at rated torque and when the power is off.
const RATED_ACCELERATION: f64 = 1000.0;
const COASTING: f64 = 200.0;
/// Per second.
const FRICTION: f64 = 4.0;

/// In turns, seconds and rated torques.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    Coast,
    Run(f64),
    Move { target: f64, speed: f64 },
    Jump(f64),
    Push { torque: f64, speed: f64 },
}

#[derive(Debug, Clone)]
pub(crate) struct Shaft {
    pub(crate) goal: Goal,
    pub(crate) rates: Rates,
    pub(crate) is_jammed: bool,
    /// The shaft turns this many times as fast as the drive's ramp. The encoder shows the shaft.
    pub(crate) speed_factor: f64,
    /// Where the drive takes the motor to be, and the velocity that it reports.
    pub(crate) ramp: Ramp,
    /// The shaft's position less the ramp's.
    slip: f64,
    /// Whether the last step reached the goal.
    pub(crate) is_there: bool,
    pub(crate) truth: AxisSnapshot,
}

impl Shaft {
    pub(crate) fn new(position: f64) -> Self {
        let (lowest, highest, load_position) = (position, position, position);
        let truth = AxisSnapshot { position, lowest, highest, load_position, ..Default::default() };
        let rates = Rates::both(COASTING);
        Self {
            goal: Goal::Coast,
            rates,
            is_jammed: false,
            speed_factor: 1.0,
            ramp: Ramp { position, velocity: 0.0 },
            slip: 0.0,
            is_there: true,
            truth,
        }
    }

    pub(crate) fn aim(&mut self, goal: Goal, acceleration: f64, deceleration: f64) {
        if !matches!((self.goal, goal), (Goal::Jump(_), Goal::Jump(_))) {
            (self.ramp.position, self.slip) = (self.truth.position, 0.0);
        }
        (self.goal, self.rates, self.is_there) =
            (goal, Rates { acceleration, deceleration }, false);
    }

    pub(crate) fn stop(&mut self, deceleration: f64) {
        self.aim(Goal::Run(0.0), deceleration, deceleration);
    }

    /// With power it holds still; without, it coasts.
    pub(crate) fn set_powered(&mut self, is_powered: bool) {
        if is_powered != self.truth.powered {
            self.goal = if is_powered { Goal::Run(0.0) } else { Goal::Coast };
            self.truth.powered = is_powered;
        }
    }

    /// Returns the index pulse that it passed, if any. There is one at every whole turn.
    pub(crate) fn step(&mut self, time: f64) -> Option<f64> {
        let truth = &mut self.truth;
        let (before, mut ramp) = (self.ramp, self.ramp);
        self.is_there = match self.goal {
            Goal::Coast => ramp.run_at(0.0, Rates::both(COASTING), time),
            Goal::Run(velocity) => ramp.run_at(velocity, self.rates, time),
            Goal::Move { target, speed } => ramp.move_to(target, speed, self.rates, time),
            Goal::Jump(position) => {
                ramp.follow(position, time);
                ramp.velocity == 0.0
            }
            Goal::Push { torque, speed } => {
                let gain = (RATED_ACCELERATION * torque - FRICTION * ramp.velocity) * time;
                ramp.velocity = (ramp.velocity + gain).clamp(-speed, speed);
                ramp.position += ramp.velocity * time;
                true
            }
        };
        if self.is_jammed && ramp != before {
            (ramp, self.is_there) = (Ramp { velocity: 0.0, ..before }, false);
        }
        self.slip += (self.speed_factor - 1.0) * (ramp.position - before.position);
        self.ramp = ramp;
        let before = Ramp { position: truth.position, velocity: truth.velocity };
        let ramp = Ramp {
            position: ramp.position + self.slip,
            velocity: ramp.velocity * self.speed_factor,
        };
        let acceleration = (ramp.velocity - before.velocity) / time;
        (truth.position, truth.velocity, truth.torque) = (ramp.position, ramp.velocity, 0.0);
        truth.load_position = ramp.position;
        truth.lowest = truth.lowest.min(ramp.position);
        truth.highest = truth.highest.max(ramp.position);
        if truth.powered {
            truth.torque = (acceleration + FRICTION * before.velocity) / RATED_ACCELERATION;
            truth.driven += (ramp.position - before.position).abs();
            truth.peak_demand_velocity = truth.peak_demand_velocity.max(ramp.velocity.abs());
            truth.peak_demand_acceleration = truth.peak_demand_acceleration.max(acceleration.abs());
        }
        let (from, to) = (before.position, ramp.position);
        let pulse = if to > from { to.floor() } else { to.ceil() };
        ((pulse - from) * (to - from) > 0.0).then_some(pulse)
    }
}
