//! Why a path does not go on to its end, and how that is reported.

use crate::axis::PathStop;
use crate::{Axes, AxisError, AxisId, Status};

#[derive(Debug, Clone, Copy)]
pub(super) struct Cut {
    pub(super) how: PathStop,
    /// The axis with an error, and that error.
    pub(super) failure: Option<(AxisId, AxisError)>,
    pub(super) is_output_lost: bool,
}

impl Cut {
    /// What a new segment is refused with. An error that an axis still has says most.
    pub(super) fn refusal(self, axes: &Axes) -> AxisError {
        match self.failure {
            Some((id, _)) => axes[id].error().unwrap_or(AxisError::PathCutShort),
            None if self.is_output_lost => AxisError::OutputLost,
            None => AxisError::PathCutShort,
        }
    }

    /// How the segments end, and how the axes' commands do.
    pub(super) fn statuses(self) -> (Status, Status) {
        let both = |status| (status, status);
        match self.failure {
            Some((id, error)) => (Status::Failed(error), Status::Failed(AxisError::Partner(id))),
            None if self.is_output_lost => both(Status::Failed(AxisError::OutputLost)),
            None => both(Status::Aborted),
        }
    }
}
