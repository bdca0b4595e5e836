//! The marks of a repeating probe, for other threads.

use super::completion::Completion;
use super::handle::AxisHandle;
use crate::{CommandError, Probe};

/// Gives the marks of one touch probe to a task, each once and in their order.
#[derive(Debug)]
pub struct MarkReader {
    handle: AxisHandle,
    probe: Probe,
    /// A request outlasts the future that sent it, so that no mark is lost with that future.
    request: Option<Completion<f64>>,
}

impl AxisHandle {
    /// A reader for the marks that this axis's `probe` [latches](Self::latch_marks). Use one reader
    /// for a probe: a second one ends the first one's wait.
    pub fn marks(&self, probe: Probe) -> MarkReader {
        MarkReader { handle: self.clone(), probe, request: None }
    }
}

impl MarkReader {
    /// Waits for the next mark; see [`Axes::next_mark`](crate::Axes::next_mark).
    ///
    /// The future may be dropped, as by a timeout. The next call then gives that mark.
    pub async fn next_mark(&mut self) -> Result<f64, CommandError> {
        let request = self.request.get_or_insert_with(|| self.handle.request_mark(self.probe));
        let outcome = request.await;
        self.request = None;
        outcome
    }
}
