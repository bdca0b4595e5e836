//! Takes the axes' entries to the file, off the cyclic thread.

use super::format;
use super::replacement::{self, Replacement};
use crossbeam_queue::ArrayQueue;
use servobus_motion::absolute::{Entry, Saved};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

/// An unpaced simulation writes so many bytes in a cycle.
const SIMULATED_CHUNK: usize = 256;

/// It goes to the writer and comes back, so the cyclic thread neither allocates nor frees.
#[derive(Debug, Default)]
pub(super) struct Job {
    pub(super) path: PathBuf,
    /// One for each axis with an absolute encoder, with its key.
    pub(super) entries: Vec<(String, Entry)>,
    /// Whether the file holds a reference that must go, even if all the others go with it.
    pub(super) must_void: bool,
    /// What the file is known to hold.
    pub(super) held: Option<String>,
    /// Why the last write failed.
    pub(super) failure: Option<io::Error>,
    replacement: Option<Replacement>,
}

impl Job {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, ..Self::default() }
    }

    /// Takes the next step, and returns the outcome after the last.
    fn step(&mut self, chunk: usize) -> Option<Saved> {
        let Some(mut replacement) = self.replacement.take() else {
            let text = format::emit(&self.entries);
            if self.held.as_ref() == Some(&text) {
                self.failure = None;
                return Some(Saved::Written);
            }
            self.replacement = Some(Replacement::new(text));
            return None;
        };
        match replacement.step(&self.path, chunk) {
            Ok(false) => {
                self.replacement = Some(replacement);
                None
            }
            Ok(true) => {
                (self.held, self.failure) = (Some(replacement.into_text()), None);
                Some(Saved::Written)
            }
            Err(cause) => {
                if self.failure.is_none() {
                    log::error!("cannot write the axes' references to {:?}: {cause}", self.path);
                }
                (self.held, self.failure) = (None, Some(cause));
                let is_removed = self.must_void && replacement::remove(&self.path).is_ok();
                Some(if is_removed { Saved::Removed } else { Saved::Stuck })
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct Queues {
    jobs: ArrayQueue<Box<Job>>,
    outcomes: ArrayQueue<(Box<Job>, Saved)>,
    is_ending: AtomicBool,
}

impl Queues {
    fn serve(&self) {
        while !self.is_ending.load(Ordering::Acquire) {
            let Some(mut job) = self.jobs.pop() else {
                thread::park();
                continue;
            };
            let outcome = loop {
                if let Some(outcome) = job.step(usize::MAX) {
                    break outcome;
                }
            };
            // There is only one job.
            let _ = self.outcomes.push((job, outcome));
        }
    }
}

#[derive(Debug)]
pub(super) enum Writer {
    Thread(Arc<Queues>, Option<JoinHandle<()>>),
    /// An unpaced simulation takes one step in each cycle, so that a test takes the same cycles
    /// every time, and can end the program at any point of a write.
    InStep(Option<Box<Job>>),
}

impl Writer {
    pub(super) fn new(is_in_real_time: bool) -> io::Result<Self> {
        if !is_in_real_time {
            return Ok(Self::InStep(None));
        }
        let (jobs, outcomes) = (ArrayQueue::new(1), ArrayQueue::new(1));
        let queues = Arc::new(Queues { jobs, outcomes, is_ending: AtomicBool::new(false) });
        let shared = queues.clone();
        let builder = thread::Builder::new().name("servobus-store".into());
        Ok(Self::Thread(queues, Some(builder.spawn(move || shared.serve())?)))
    }

    pub(super) fn begin(&mut self, job: Box<Job>) {
        match self {
            Self::InStep(place) => *place = Some(job),
            Self::Thread(queues, thread) => {
                // There is only one job.
                let _ = queues.jobs.push(job);
                thread.iter().for_each(|it| it.thread().unpark());
            }
        }
    }

    /// The job, once it has ended.
    pub(super) fn poll(&mut self) -> Option<(Box<Job>, Saved)> {
        match self {
            Self::InStep(place) => {
                let outcome = place.as_mut()?.step(SIMULATED_CHUNK)?;
                Some((place.take()?, outcome))
            }
            Self::Thread(queues, _) => queues.outcomes.pop(),
        }
    }

    /// Gives the thread time, outside a cycle. Returns whether a job can still end.
    pub(super) fn wait(&self) -> bool {
        let Self::Thread(_, thread) = self else { return true };
        thread::sleep(std::time::Duration::from_micros(200));
        thread.as_ref().is_some_and(|it| !it.is_finished())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Self::Thread(queues, thread) = self
            && let Some(thread) = thread.take()
        {
            queues.is_ending.store(true, Ordering::Release);
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}
