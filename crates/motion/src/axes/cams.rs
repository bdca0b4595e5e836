//! Adding, checking and removing cams.

use super::Axes;
use crate::coupling::Engagement;
use crate::{AxisError, AxisId, Cam, CamId, Camming, CouplingError};

impl Axes {
    /// Keeps a cam for [`Command::cam_in`](crate::Command::cam_in) or
    /// [`cam_to`](crate::Command::cam_to). It allocates only if 64 or more are kept already.
    pub fn add_cam(&mut self, cam: Cam) -> CamId {
        self.cams.add(cam)
    }

    /// Hands a cam back, unless an axis follows it or has a command to. Its id is refused from then on.
    ///
    /// This frees no memory, but dropping the cam does. So cyclic code should pass it to another thread.
    pub fn remove_cam(&mut self, cam: CamId) -> Result<Cam, AxisError> {
        self.cams.get(cam)?;
        match self.iter().any(|axis| axis.uses_cam(cam)) {
            true => Err(CouplingError::CamInUse.into()),
            false => Ok(self.cams.remove(cam)?),
        }
    }

    /// Whether `follower` can run a cam within its velocity, acceleration, jerk and soft limits while
    /// the master runs steadily at its [top speed](Camming::master_speed). The bus need not be running.
    ///
    /// [`Command::cam_in`](crate::Command::cam_in) makes the same check.
    pub fn check_cam(&self, follower: AxisId, camming: Camming) -> Result<(), AxisError> {
        let follower =
            self.get(follower).ok_or(AxisError::Invalid("the follower belongs to another bus"))?;
        Engagement::Cam(camming).check(follower.id())?;
        Engagement::Cam(camming).check_finite()?;
        follower.check_cam(&camming, &self[camming.master].as_master(), &self.cams)
    }
}
