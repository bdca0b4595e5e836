//! Which axes form a group, and what its segments have in common.

use crate::{AxisId, Owner, SwitchedOutput};

/// Identifies a [`Group`](crate::Group), and the bus that it was added to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroupId {
    pub(super) owner: Owner,
    pub(super) index: usize,
}

/// Describes a group of axes that follow a path together.
///
/// Lengths are Euclidean, in the axes' own units.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct GroupConfig {
    pub(super) axes: Vec<AxisId>,
    pub(super) velocity: f64,
    pub(super) acceleration: f64,
    pub(super) tolerance: f64,
    pub(super) capacity: usize,
    pub(super) tools: Vec<SwitchedOutput>,
}

impl GroupConfig {
    /// One to eight axes. A point has one coordinate for each, in this order.
    pub fn new(axes: impl IntoIterator<Item = AxisId>) -> Self {
        Self {
            axes: axes.into_iter().take(crate::path::MOST_AXES + 1).collect(),
            velocity: f64::MAX,
            acceleration: f64::MAX,
            tolerance: 0.0,
            capacity: 1024,
            tools: Vec::new(),
        }
    }

    /// The top speed along the path. By default only the axes' own limits apply.
    pub fn velocity(self, velocity: f64) -> Self {
        Self { velocity, ..self }
    }

    /// The greatest change of that speed. By default only the axes' own limits apply.
    pub fn acceleration(self, acceleration: f64) -> Self {
        Self { acceleration, ..self }
    }

    /// How far the demand may be from the segments, so that it need not stop between them.
    ///
    /// The default is 0: the path is exact, and stops wherever it does not go straight on.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// How many segments the queue holds, from 8 to 65,536. The default is 1024.
    ///
    /// For full speed they must be longer, together, than the distance that the group needs to stop.
    pub fn capacity(self, segments: usize) -> Self {
        Self { capacity: segments, ..self }
    }

    /// Names an output that must not be on while the group stands, such as a glue valve.
    ///
    /// Segments switch it like any other. It is also off while the group is held or has run dry,
    /// and comes on again as the path goes on. A halt, a stop or an error switches it off at once.
    pub fn off_at_rest(mut self, output: impl Into<SwitchedOutput>) -> Self {
        self.tools.push(output.into());
        self
    }
}
