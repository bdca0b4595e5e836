use std::fmt;

/// Why a profile cannot be used, in a sentence that says what to write instead.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    line: Option<usize>,
}

impl Error {
    pub(crate) fn new(line: Option<usize>, message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), line }
    }

    /// The line of the file, from 1, if one line is the cause.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

// The sentence, so that `main` can return it.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
