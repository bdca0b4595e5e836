//! An axis's share of a group's path.

/// How a path ends before its time. The later is the more urgent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PathStop {
    Halt,
    Stop,
}

/// What a group asks of one of its axes in one cycle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PathDemand {
    pub(crate) position: f64,
    /// Whether the stop deceleration applies.
    pub(crate) is_braking: bool,
    /// Whether the group has found the whole path to be within the soft limits.
    pub(crate) is_within_travel: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::axis) struct OnPath {
    pub(in crate::axis) demand: Option<PathDemand>,
    /// The axis has been asked to stop, and leaves that to its group.
    pub(in crate::axis) stop: Option<PathStop>,
}
