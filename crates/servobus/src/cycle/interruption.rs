//! SIGINT and SIGTERM as a request to stop the axes.

use servobus_rt::Instant;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::Duration;

/// Whether a signal ends the process at once, as it would without us.
static IS_FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
/// How many [`Deferral`]s exist, once the process has our handlers.
static DEFERRALS: Mutex<Option<usize>> = Mutex::new(None);

/// While one exists, the signals do not end the process.
#[derive(Debug)]
struct Deferral;

impl Deferral {
    fn new() -> Self {
        count_deferrals(1);
        Self
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        count_deferrals(-1);
    }
}

fn count_deferrals(change: isize) {
    if let Some(count) = &mut *DEFERRALS.lock().unwrap_or_else(PoisonError::into_inner) {
        *count = count.saturating_add_signed(change);
        IS_FATAL.store(*count == 0, SeqCst);
    }
}

#[derive(Debug, Clone, Copy)]
enum Phase {
    Watching,
    GraceSince(Instant),
    Stopping,
}

/// One bus's watch for the signals.
#[derive(Debug)]
pub(crate) struct Interruption {
    has_arrived: Arc<AtomicBool>,
    handlers: Vec<signal_hook::SigId>,
    /// How long the program may go on after a signal.
    grace: Duration,
    phase: Phase,
    deferral: Option<Deferral>,
}

impl Interruption {
    pub(crate) fn new(grace: Duration) -> io::Result<Self> {
        let has_arrived = Arc::new(AtomicBool::new(false));
        let mut watch = Self {
            has_arrived,
            handlers: Vec::new(),
            grace,
            phase: Phase::Watching,
            deferral: None,
        };
        let mut deferrals = DEFERRALS.lock().unwrap_or_else(PoisonError::into_inner);
        for signal in [SIGINT, SIGTERM] {
            if deferrals.is_none() {
                flag::register_conditional_default(signal, IS_FATAL.clone())?;
            }
            watch.handlers.push(flag::register(signal, watch.has_arrived.clone())?);
        }
        deferrals.get_or_insert(0);
        Ok(watch)
    }

    #[inline]
    pub(crate) fn has_arrived(&self) -> bool {
        self.has_arrived.load(Relaxed)
    }

    /// For a signal that an earlier watch has seen.
    pub(crate) fn note_signal(&mut self) {
        self.has_arrived.store(true, Relaxed);
    }

    /// After a stop, signals count anew.
    pub(crate) fn begin_start(&mut self) {
        if let Phase::Stopping = std::mem::replace(&mut self.phase, Phase::Watching) {
            self.has_arrived.store(false, Relaxed);
        }
    }

    /// A signal does not disturb a shutdown.
    pub(crate) fn begin_stop(&mut self) {
        self.phase = Phase::Stopping;
    }

    /// Says whether the bus has devices in its care, which the end of the process would abandon.
    pub(crate) fn set_active(&mut self, is_active: bool) {
        self.deferral = is_active.then(Deferral::new);
    }

    /// Whether the axes must be stopped, now that a signal has arrived. It says so once.
    pub(crate) fn is_due(&mut self, now: Instant) -> bool {
        let since = match self.phase {
            Phase::Watching => now,
            Phase::GraceSince(since) => since,
            Phase::Stopping => return false,
        };
        let is_due = now - since >= self.grace;
        self.phase = if is_due { Phase::Stopping } else { Phase::GraceSince(since) };
        is_due
    }
}

impl Drop for Interruption {
    fn drop(&mut self) {
        self.handlers.drain(..).for_each(|handler| _ = signal_hook::low_level::unregister(handler));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interrupted() -> Interruption {
        Interruption {
            has_arrived: Arc::new(AtomicBool::new(true)),
            handlers: Vec::new(),
            grace: Duration::from_nanos(10),
            phase: Phase::Watching,
            deferral: None,
        }
    }

    #[test]
    fn the_stop_is_due_once_after_the_grace() {
        let mut watch = interrupted();
        let is_due = [100, 109, 110, 111].map(|now| watch.is_due(Instant::from_nanos(now)));
        assert_eq!(is_due, [false, false, true, false]);
    }

    #[test]
    fn a_start_forgets_a_signal_only_after_a_stop() {
        let mut watch = interrupted();
        watch.begin_start();
        assert!(watch.has_arrived());
        watch.begin_stop();
        watch.begin_start();
        assert!(!watch.has_arrived());
    }
}
