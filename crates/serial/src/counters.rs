use crate::Failure;

/// What became of the frames on a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Counters {
    /// Frames that were sent.
    pub sent: u64,
    /// Those to which nothing came back.
    pub unanswered: u64,
    /// Those to which something other than a reply came back.
    pub garbled: u64,
}

impl Counters {
    pub(crate) fn count(&mut self, outcome: Result<(), Failure>) {
        self.sent += 1;
        match outcome {
            Ok(()) => {}
            Err(Failure::Garbled) => self.garbled += 1,
            Err(_) => self.unanswered += 1,
        }
    }
}
