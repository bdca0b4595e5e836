use std::fmt;

/// An EtherCAT state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum State {
    /// Only registers work.
    Init = 1,
    /// The mailbox works too.
    PreOp = 2,
    /// Inputs are valid too.
    SafeOp = 4,
    /// Outputs take effect too.
    Op = 8,
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Init => "INIT",
            Self::PreOp => "PRE-OP",
            Self::SafeOp => "SAFE-OP",
            Self::Op => "OP",
        })
    }
}
