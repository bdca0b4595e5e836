use crate::Failure;

/// How far an [`Operation`](crate::Operation) has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// There is none.
    Idle,
    /// The drive has not taken it up yet.
    Starting,
    /// The drive is carrying it out.
    Running,
    /// The drive has reached its target.
    Done,
    /// It ended early, without an error.
    Interrupted,
    /// It ended with an error. If the drive is still enabled, it is told to halt.
    Failed(Failure),
}

impl Progress {
    /// Whether the operation has yet to end.
    pub fn is_busy(self) -> bool {
        matches!(self, Self::Starting | Self::Running)
    }
}
