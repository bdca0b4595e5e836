//! Runs futures side by side on the bus's own thread.

use super::CAPACITY;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

/// A future, and its output once it has ended.
type Job<F> = (Pin<Box<F>>, Option<<F as Future>::Output>);

/// Futures that each wait for one reply at a time. Poll them whenever a reply has come.
pub(crate) struct Jobs<F: Future>(Vec<Job<F>>);

impl<F: Future> Jobs<F> {
    pub(crate) fn new(jobs: impl IntoIterator<Item = F>) -> Self {
        Self(jobs.into_iter().map(|job| (Box::pin(job), None)).collect())
    }

    /// All outputs in the order of the jobs, once the last has ended.
    pub(crate) fn poll(&mut self) -> Option<Vec<F::Output>> {
        let mut waiting = 0;
        for (job, output) in self.0.iter_mut().filter(|(_, output)| output.is_none()) {
            match job.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(ended) => *output = Some(ended),
                Poll::Pending => waiting += 1,
            }
            // The rest begin later, so that the queue has room, also for a shutdown meanwhile.
            if waiting == CAPACITY / 2 {
                break;
            }
        }
        (waiting == 0).then(|| self.0.drain(..).filter_map(|(_, output)| output).collect())
    }
}
