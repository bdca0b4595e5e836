//! The two ends of a gear or a cam.

use super::Axis;
use super::generator::{Activity, Follower, Master, PlacedCam, Request};
use super::guard::Stop;
use crate::cam::Cams;
use crate::command::Kind;
use crate::coupling::{Engagement, Start};
use crate::profile::Asked;
use crate::{AxisError, CamId, Camming, Command};

impl Axis {
    /// What a follower sees of this axis.
    #[inline]
    pub(crate) fn as_master(&self) -> Master {
        Master {
            demand: self.demand(),
            origin: self.reference.origin(),
            modulo: self.reference.modulo(),
            top_speed: self.limits().velocity,
        }
    }

    fn as_follower(&self) -> Follower {
        let limits = self.limits();
        let travel = (limits.lowest, limits.highest);
        Follower { most: limits.bounds(), travel, modulo: self.reference.modulo() }
    }

    pub(super) fn begin_coupling(&mut self, engagement: Engagement, command: &Command) {
        let asked = if engagement.is_plain() { Asked::default() } else { command.asked() };
        self.generator.couple(Request { engagement, asked }, self.as_follower());
    }

    pub(super) fn coupling_outcome(&mut self) -> Option<Result<(), AxisError>> {
        let Activity::Coupled(coupling) = self.generator.activity() else { return None };
        let Some(refusal) = coupling.refusal() else {
            return coupling.is_in_step().then_some(Ok(()));
        };
        if !refusal.goes_on {
            self.stop_by(Stop::Smooth);
        }
        Some(Err(refusal.error))
    }

    /// The most that it moves for each unit of its master's travel, while it follows one.
    pub(crate) fn steepest_gain(&self, cams: &Cams) -> Option<f64> {
        let Activity::Coupled(coupling) = self.generator.activity() else { return None };
        Some(coupling.extremes(cams)?.slope.largest().value)
    }

    /// Checks `camming` as if it were started now, or at its master position.
    pub(crate) fn check_cam(
        &self,
        camming: &Camming,
        master: &Master,
        cams: &Cams,
    ) -> Result<(), AxisError> {
        let start =
            if let Start::At(position) = camming.start { position } else { master.demand.position };
        let follower = (&self.as_follower(), self.demand().position);
        PlacedCam::checked((camming, cams.get(camming.cam)?), (master, start), follower)?;
        Ok(())
    }

    /// Whether it follows `cam`, or has a command to.
    pub(crate) fn uses_cam(&self, cam: CamId) -> bool {
        let names_it = |command: &Command| matches!(command.kind, Kind::Couple(Engagement::Cam(it)) if it.cam == cam);
        matches!(self.generator.activity(), Activity::Coupled(coupling) if coupling.uses(cam))
            || self.queue.commands().any(names_it)
    }
}
