//! The thread that takes a recording to its files.

use crate::{Error, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Waking the writer would cost the cyclic thread a system call, so it looks by itself.
const INTERVAL: Duration = Duration::from_millis(5);

/// How many cycles or frames a recording got.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Recorded {
    /// Those in the files.
    pub written: u64,
    /// Those that found the queue full, because the disk was too slow.
    pub dropped: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Flags {
    is_ending: AtomicBool,
    has_ended: AtomicBool,
    dropped: AtomicU64,
}

impl Flags {
    /// Calls `drain` again and again, and once more after the recording's end.
    pub(crate) fn until_the_end<E>(
        &self,
        mut drain: impl FnMut() -> Result<(), E>,
    ) -> Result<(), E> {
        let outcome = loop {
            let is_last = self.is_ending.load(Ordering::Acquire);
            match drain() {
                Ok(()) if !is_last => thread::sleep(INTERVAL),
                outcome => break outcome,
            }
        };
        self.has_ended.store(true, Ordering::Relaxed);
        outcome
    }

    /// Queues with `push`, or counts a loss. A simulation has no deadline, so it waits for room.
    pub(crate) fn offer(&self, is_simulated: bool, mut push: impl FnMut() -> bool) {
        while !push() {
            if !is_simulated || self.has_ended.load(Ordering::Relaxed) {
                self.dropped.fetch_add(1, Ordering::Relaxed);
                return;
            }
            thread::sleep(INTERVAL / 5);
        }
    }
}

#[derive(Debug)]
pub(crate) struct Writer {
    pub(crate) flags: Arc<Flags>,
    thread: Option<JoinHandle<Result<u64, Error>>>,
}

impl Writer {
    /// `write` returns how many items it wrote.
    pub(crate) fn spawn(
        write: impl FnOnce(&Flags) -> Result<u64, Error> + Send + 'static,
    ) -> Result<Self, Error> {
        let flags = Arc::new(Flags::default());
        let seen = flags.clone();
        let thread =
            thread::Builder::new().name("servobus-record".into()).spawn(move || write(&seen));
        let thread = thread.map_err(|cause| {
            Error::new(ErrorKind::File, format_args!("cannot start a recording's thread: {cause}"))
        })?;
        Ok(Self { flags, thread: Some(thread) })
    }

    pub(crate) fn finish(&mut self) -> Result<Recorded, Error> {
        let Some(thread) = self.thread.take() else { return Ok(Recorded::default()) };
        self.flags.is_ending.store(true, Ordering::Release);
        let panicked = |_| Error::new(ErrorKind::File, "a recording's thread panicked");
        let written = thread.join().map_err(panicked)??;
        let dropped = self.flags.dropped.load(Ordering::Relaxed);
        if dropped > 0 {
            log::warn!("a recording lacks {dropped} items, because the disk was too slow");
        }
        Ok(Recorded { written, dropped })
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Err(error) = self.finish() {
            log::error!("{error}");
        }
    }
}
