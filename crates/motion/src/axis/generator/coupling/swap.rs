//! A cam that has yet to start.

use super::ends::Master;
use super::placed_cam::PlacedCam;
use crate::profile::State;

/// A cam that waits for the master to reach `start`, going the way of `heading`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Swap {
    pub(super) cam: PlacedCam,
    pub(super) start: f64,
    pub(super) heading: f64,
    /// How far apart the places are at which it can start, if there is one behind the master too.
    pub(super) spacing: Option<f64>,
}

impl Swap {
    /// Whether the master now goes toward another start. One that dithers does not, but one that
    /// has crept past that start does.
    pub(super) fn is_left_by(&self, master: &Master) -> bool {
        let State { position, velocity, .. } = master.demand;
        let is_far = |spacing: f64| (position - self.start).abs() > 1.01 * spacing;
        velocity * self.heading < 0.0
            && self.spacing.is_some_and(|it| !master.stands() || is_far(it))
    }
}
