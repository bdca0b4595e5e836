//! The end of a queue that has run dry. The path may go on from there, until an axis is disturbed.

use crate::path::Vector;
use crate::{Axes, AxisError, AxisId};

/// Why the path cannot go on.
#[derive(Debug, Clone, Copy)]
pub(super) enum Disturbance {
    /// An axis has been halted or stopped, or has this error.
    Stopped(Option<(AxisId, AxisError)>),
    /// The program has moved, renamed or disabled an axis, as it may after a path's last segment.
    Left,
}

/// Where the demands stood when the queue ran dry.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rest(Vector);

impl Rest {
    pub(super) fn new(members: &[AxisId], axes: &Axes) -> Self {
        let mut positions = Vector::ZERO;
        for (position, &id) in positions.0.iter_mut().zip(members) {
            *position = axes[id].demand().position;
        }
        Self(positions)
    }

    /// It must be asked in each cycle, before the axes begin their commands.
    pub(super) fn disturbance(&self, members: &[AxisId], axes: &Axes) -> Option<Disturbance> {
        let failure = members.iter().find_map(|&id| Some((id, axes[id].error()?)));
        // A shutdown stops the masters first, which is no stop of the user's.
        let is_stopped = !axes.is_stopped && members.iter().any(|&id| axes[id].is_asked_to_stand());
        if failure.is_some() || is_stopped {
            return Some(Disturbance::Stopped(failure));
        }
        let is_untouched = members.iter().zip(self.0.0).all(|(&id, at)| axes[id].waits_at(at));
        (!is_untouched).then_some(Disturbance::Left)
    }
}
