//! What an axis is doing. Each activity holds its own data.

use super::{Coupling, OnPath, Plan};

#[derive(Debug, Clone)]
#[allow(clippy::large_enum_variant, reason = "a box would allocate in the cycle")]
pub(in crate::axis) enum Activity {
    /// The drive is not enabled.
    Off,
    Hold,
    /// The user's positions, with the one for this cycle.
    Follow(Option<f64>),
    /// The user's velocity, in CSV.
    Velocity(f64),
    /// In CST.
    Torque(TorqueRamp),
    Planned(Plan),
    Coupled(Coupling),
    /// Its group makes the demands.
    OnPath(OnPath),
    /// Braking on the host.
    Braking {
        deceleration: f64,
    },
    /// A motion that the drive plans, on these ramps.
    Task {
        target: Target,
        ramps: Ramps,
    },
    /// Braking by the drive.
    Halting {
        deceleration: f64,
    },
    /// The motor must be still before its position can become a target.
    Settling,
}

/// How hard a motion speeds up, and how hard it slows down.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::axis) struct Ramps {
    pub(in crate::axis) acceleration: f64,
    pub(in crate::axis) deceleration: f64,
}

impl Ramps {
    pub(in crate::axis) fn both(rate: f64) -> Self {
        Self { acceleration: rate, deceleration: rate }
    }

    pub(in crate::axis) fn least(self) -> f64 {
        self.acceleration.min(self.deceleration)
    }

    pub(in crate::axis) fn greatest(self) -> f64 {
        self.acceleration.max(self.deceleration)
    }

    pub(in crate::axis) fn at_most(self, rate: f64) -> Self {
        Self {
            acceleration: self.acceleration.min(rate),
            deceleration: self.deceleration.min(rate),
        }
    }
}

/// What a task of the drive's aims at, in the axis's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::axis) enum Target {
    Position {
        position: f64,
        speed: f64,
    },
    Velocity(f64),
    Torque {
        percent: f64,
    },
    /// Home, which will have this position. The search is no faster than `speed`.
    Home {
        position: f64,
        speed: f64,
    },
}

/// In percent of rated torque.
#[derive(Debug, Clone, Copy)]
pub(in crate::axis) struct TorqueRamp {
    present: f64,
    target: f64,
    per_second: f64,
}

impl TorqueRamp {
    pub(in crate::axis) fn new(present: f64, target: f64, per_second: f64) -> Self {
        Self { present, target, per_second }
    }

    pub(super) fn advance(&mut self, period: f64) {
        let (change, step) = (self.target - self.present, self.per_second * period);
        self.present =
            if change.abs() <= step { self.target } else { self.present + step.copysign(change) };
    }

    pub(in crate::axis) fn present(self) -> f64 {
        self.present
    }

    pub(in crate::axis) fn target(self) -> f64 {
        self.target
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_torque_ramp_ends_exactly_on_its_target() {
        let mut ramp = TorqueRamp::new(1.0, -1.5, 1000.0);
        let steps = [(); 4].map(|()| {
            ramp.advance(1e-3);
            ramp.present()
        });
        assert_eq!(steps, [0.0, -1.0, -1.5, -1.5]);
    }
}
