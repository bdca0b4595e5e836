//! Gearing and cams. The follower's demand is the law plus an offset, whose profile takes up the
//! difference at the moment of engaging.

use super::{Activity, Axis};
use crate::command::Law;
use crate::profile::{Bounds, Goal, Profile, State};
use crate::{AxisError, AxisId, Cam};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Coupling {
    master: AxisId,
    law: Law,
    is_engaged: bool,
}

impl Coupling {
    pub(super) fn new(master: AxisId, law: Law) -> Self {
        Self { master, law, is_engaged: false }
    }

    pub(super) fn is_engaged(self) -> bool {
        self.is_engaged
    }
}

impl Axis {
    #[inline]
    pub(crate) fn master(&self) -> Option<AxisId> {
        if let Activity::Coupled(coupling) = &self.activity { Some(coupling.master) } else { None }
    }

    pub(crate) fn next_coupled(&mut self, master: State, cams: &[Cam]) -> Result<State, AxisError> {
        let Activity::Coupled(coupling) = self.activity else { return Ok(self.demand) };
        let ((position, slope), rise) = match coupling.law {
            Law::Gear(ratio) => ((master.position * ratio, ratio), None),
            Law::Cam(id) => {
                let cam = cams.get(id.0).ok_or(AxisError::Invalid("there is no such cam"))?;
                (cam.at(master.position), Some(cam.rise()))
            }
        };
        let velocity = slope * master.velocity;
        if coupling.is_engaged {
            let offset = self.profile.advance(self.period);
            return Ok(State::moving(position + offset.position, velocity + offset.velocity));
        }

        let coasting = self.demand.position + self.demand.velocity * self.period;
        let offset = State::moving(coasting - position, self.demand.velocity - velocity);
        let goal = match rise {
            None => Goal::Velocity(0.0),
            // Any repetition of a rising cam will do, and any period of a modulo axis.
            Some(rise) => match Some(rise).filter(|&rise| rise != 0.0).or(self.modulo) {
                Some(period) => Goal::Position((offset.position / period).round() * period),
                None => Goal::Position(0.0),
            },
        };
        // The other half of the limits is for what the master does meanwhile.
        let most = self.bounds();
        let bounds = Bounds {
            velocity: (most.velocity - velocity.abs()).max(most.velocity / 10.0) / 2.0,
            acceleration: most.acceleration / 2.0,
            jerk: most.jerk / 2.0,
        };
        self.profile = Profile::plan(offset, goal, bounds).ok_or(AxisError::Unplannable)?;
        self.activity = Activity::Coupled(Coupling { is_engaged: true, ..coupling });
        Ok(State::moving(coasting, self.demand.velocity))
    }
}
