//! Gearing and cams. The follower's demand is the law plus an offset, whose profile takes up the
//! difference at the moment of engaging.

use crate::command::Law;
use crate::profile::{Bounds, Goal, Profile, State};
use crate::{AxisError, AxisId, Cam};

#[derive(Debug, Clone)]
pub(in crate::axis) struct Coupling {
    master: AxisId,
    law: Law,
    /// The follower's limits.
    most: Bounds,
    /// The follower's period, if it is a modulo axis.
    modulo: Option<f64>,
    /// `None` until the first cycle.
    offset: Option<Profile>,
}

impl Coupling {
    pub(in crate::axis) fn new(
        master: AxisId,
        law: Law,
        most: Bounds,
        modulo: Option<f64>,
    ) -> Self {
        Self { master, law, most, modulo, offset: None }
    }

    pub(in crate::axis) fn master(&self) -> AxisId {
        self.master
    }

    pub(in crate::axis) fn law(&self) -> Law {
        self.law
    }

    pub(in crate::axis) fn is_in_step(&self) -> bool {
        self.offset.as_ref().is_some_and(Profile::is_finished)
    }

    /// What follows the follower's `demand`, now that the master's is `master`.
    pub(super) fn advance(
        &mut self,
        demand: State,
        master: State,
        cams: &[Cam],
        period: f64,
    ) -> Result<State, AxisError> {
        let ((position, slope), rise) = match self.law {
            Law::Gear(ratio) => ((master.position * ratio, ratio), None),
            Law::Cam(id) => {
                let cam = cams.get(id.index()).ok_or(AxisError::Invalid("there is no such cam"))?;
                (cam.at(master.position), Some(cam.rise()))
            }
        };
        let velocity = slope * master.velocity;
        if let Some(offset) = &mut self.offset {
            let offset = offset.advance(period);
            return Ok(State::moving(position + offset.position, velocity + offset.velocity));
        }

        let coasting = demand.position + demand.velocity * period;
        let offset = State::moving(coasting - position, demand.velocity - velocity);
        let goal = match rise {
            None => Goal::Velocity(0.0),
            // Any repetition of a rising cam will do, and any period of a modulo axis.
            Some(rise) => match Some(rise).filter(|&rise| rise != 0.0).or(self.modulo) {
                Some(period) => Goal::Position((offset.position / period).round() * period),
                None => Goal::Position(0.0),
            },
        };
        // The other half of the limits is for what the master does meanwhile.
        let most = self.most;
        let bounds = Bounds {
            velocity: (most.velocity - velocity.abs()).max(most.velocity / 10.0) / 2.0,
            acceleration: most.acceleration / 2.0,
            jerk: most.jerk / 2.0,
        };
        self.offset = Some(Profile::plan(offset, goal, bounds).ok_or(AxisError::Unplannable)?);
        Ok(State::moving(coasting, demand.velocity))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Axes, AxisConfig};

    #[test]
    fn a_follower_engages_a_running_master_with_half_its_acceleration() {
        let master = Axes::new().add(AxisConfig::new("master"));
        let most = Bounds { velocity: 10.0, acceleration: 100.0, jerk: 5000.0 };
        let mut coupling = Coupling::new(master, Law::Gear(-2.0), most, None);
        let mut demand = State::moving(7.0, 0.0);
        for cycle in 0..200 {
            let master = State::moving(40.0 + 3e-3 * f64::from(cycle), 3.0);
            let next = coupling.advance(demand, master, &[], 1e-3).unwrap();
            assert!((next.velocity - demand.velocity).abs() < 0.0501);
            assert!((next.position - demand.position).abs() < 6.01e-3);
            demand = next;
        }
        assert!(coupling.is_in_step() && demand.velocity == -6.0);
    }
}
