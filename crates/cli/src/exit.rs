//! Errors that have an exit status of their own.

use std::{error, fmt};

/// An error with an exit status of its own.
#[derive(Debug)]
pub(crate) enum Exit {
    Usage(String),
    /// Whoever read standard output has seen enough.
    PipeClosed,
}

impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(message) => f.write_str(message),
            Self::PipeClosed => f.write_str("standard output was closed"),
        }
    }
}

impl error::Error for Exit {}

pub(crate) fn usage(message: impl fmt::Display) -> Box<dyn error::Error> {
    Exit::Usage(message.to_string()).into()
}
