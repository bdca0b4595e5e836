//! What a coupling knows of the axes at its two ends.

use crate::profile::{Bounds, State};
use crate::quintic::{Range, TopSpeed};
use crate::{CouplingError, Direction};

/// Below this share of its top speed a master stands, so that an encoder may dither.
const STANDING: f64 = 2e-3;

/// A master, in this cycle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Master {
    /// Its position continues across the period of a modulo axis.
    pub(crate) demand: State,
    /// The position of the drive's own zero, which a new name for the position leaves in its place.
    pub(crate) origin: f64,
    pub(crate) modulo: Option<f64>,
    pub(crate) top_speed: f64,
}

impl Master {
    pub(super) fn stands(&self) -> bool {
        self.demand.velocity.abs() <= STANDING * self.top_speed
    }

    /// 1 or -1. One that stands is expected to go up.
    pub(super) fn heading(&self) -> f64 {
        if self.stands() { 1.0 } else { self.demand.velocity.signum() }
    }

    /// The speed that it may have after this `way`. Of one that stands, nothing is known.
    pub(super) fn speed_after(&self, way: f64) -> f64 {
        let State { velocity, acceleration, .. } = self.demand.toward(self.heading());
        let reached = (velocity * velocity + 2.0 * acceleration.max(0.0) * way.abs()).sqrt();
        if self.stands() { self.top_speed } else { reached.min(self.top_speed).max(velocity) }
    }

    /// The continuous position at which the master will be at `position` next.
    pub(super) fn next_at(&self, position: f64) -> Result<f64, CouplingError> {
        let ahead = (position - self.demand.position) * self.heading();
        match self.modulo {
            Some(period) => Ok(position - (ahead / period).floor() * period * self.heading()),
            None if ahead < 0.0 && !self.stands() => Err(CouplingError::TooLate),
            None => Ok(position),
        }
    }

    /// What the user calls a continuous position.
    fn wrapped(&self, position: f64) -> f64 {
        self.modulo.map_or(position, |period| position.rem_euclid(period))
    }

    pub(super) fn too_fast(&self, top: TopSpeed) -> CouplingError {
        let (master_position, master_speed) = (self.wrapped(top.master), top.speed);
        match master_position.is_nan() || master_speed.is_nan() {
            true => CouplingError::TooLate,
            false => CouplingError::TooFast { limit: top.limit, master_position, master_speed },
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Follower {
    pub(crate) most: Bounds,
    /// Its soft limits.
    pub(crate) travel: (f64, f64),
    pub(crate) modulo: Option<f64>,
}

impl Follower {
    /// With no more acceleration than can fade before it is too fast. It may turn round.
    #[inline]
    pub(super) fn limited(&self, own: State) -> State {
        match own.velocity * own.acceleration < 0.0 {
            true => {
                let most = self.most.acceleration;
                State { acceleration: own.acceleration.max(-most).min(most), ..own }
            }
            false => own.tamed(self.most),
        }
    }

    /// Whether this `jerk` takes its acceleration away before it is too fast or turns round.
    pub(super) fn can_fade(&self, own: State, jerk: f64) -> bool {
        own.tamed(Bounds { jerk, ..self.most }).acceleration == own.acceleration
    }

    /// One that is outside its soft limits, at `here`, may come back.
    pub(super) fn check_travel(
        &self,
        positions: Range,
        here: f64,
        master: &Master,
    ) -> Result<(), CouplingError> {
        let Range { least, greatest } = positions;
        let rounding = 1e-12 * (least.value.abs() + greatest.value.abs());
        let (end, peak) = if greatest.value > self.travel.1.max(here) + rounding {
            (Direction::Positive, greatest)
        } else if least.value < self.travel.0.min(here) - rounding {
            (Direction::Negative, least)
        } else {
            return Ok(());
        };
        Err(CouplingError::SoftLimit { end, master_position: master.wrapped(peak.master) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_position_lies_the_way_that_the_master_goes() {
        let master = |velocity, modulo| Master {
            demand: State::moving(730.0, velocity),
            origin: 0.0,
            modulo,
            top_speed: 100.0,
        };
        let next = |velocity| master(velocity, Some(360.0)).next_at(5.0);
        assert_eq!([1.0, -0.01, -1.0].map(next), [1085.0, 1085.0, 725.0].map(Ok));
        let next = |velocity| master(velocity, None).next_at(5.0);
        assert_eq!([1.0, 0.01, -1.0].map(next), [Err(CouplingError::TooLate), Ok(5.0), Ok(5.0)]);
    }
}
