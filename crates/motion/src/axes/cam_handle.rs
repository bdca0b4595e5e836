//! Cams through a handle. They are built and freed on other threads than the cyclic one.

use super::completion::{Action, Completion, Output};
use super::handle::AxisHandle;
use crate::{Cam, CamId, Camming};

impl AxisHandle {
    /// Hands a cam to the bus, which has room for at least 64. Any axis's handle will do.
    pub fn add_cam(&self, cam: Cam) -> Completion<CamId> {
        self.send_with(Action::AddCam(cam), Output::Cam(|id| id))
    }

    /// See [`Axes::remove_cam`](crate::Axes::remove_cam). The cam is freed on another thread.
    pub fn remove_cam(&self, cam: CamId) -> Completion {
        self.send(Action::RemoveCam(cam))
    }

    /// See [`Axes::check_cam`](crate::Axes::check_cam). This axis is the follower.
    pub fn check_cam(&self, camming: Camming) -> Completion {
        self.send(Action::CheckCam(camming))
    }
}
