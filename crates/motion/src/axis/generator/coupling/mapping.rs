//! The follower's position as a function of its master's.

use super::approach::Approach;
use super::ends::Master;
use super::placed_cam::PlacedCam;
use crate::CouplingError;
use crate::cam::Cams;
use crate::command::Law;
use crate::coupling::Ratio;
use crate::quintic::{Extremes, Point};

#[derive(Debug, Clone, Copy)]
pub(super) enum Mapping {
    /// With the follower's position where the master's drive counts zero. Each demand is worked out
    /// from the master's whole travel, so nothing adds up from cycle to cycle.
    Gear(Ratio, f64),
    Approach(Approach),
    Cam(PlacedCam),
}

impl Mapping {
    /// Where the follower is when the `master` is at `position`.
    #[inline]
    pub(super) fn at(
        &self,
        position: f64,
        master: &Master,
        cams: &Cams,
    ) -> Result<Point, CouplingError> {
        Ok(match self {
            Self::Gear(ratio, offset) => {
                Point::straight(ratio.of(position - master.origin) + offset, ratio.value())
            }
            Self::Approach(approach) => approach.at(position - master.origin),
            Self::Cam(placed) => placed.at(cams.get(placed.id())?, position),
        })
    }

    pub(super) fn law(&self) -> Law {
        match self {
            Self::Gear(ratio, _) => Law::Gear(ratio.value()),
            Self::Approach(approach) => Law::Gear(approach.gear().0.value()),
            Self::Cam(placed) => Law::Cam(placed.id()),
        }
    }

    /// Once the follower is in step.
    pub(super) fn extremes(&self, cams: &Cams) -> Result<Extremes, CouplingError> {
        Ok(match self {
            Self::Gear(ratio, _) => Extremes::straight(ratio.value()),
            Self::Approach(approach) => Extremes::straight(approach.gear().0.value()),
            Self::Cam(placed) => placed.extremes(cams.get(placed.id())?),
        })
    }
}
