//! SIGINT and SIGTERM as a request to stop the axes.

use crate::{Bus, Error, ErrorKind};
use servobus_rt::Instant;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::Duration;

/// Whether a signal ends the process at once, as it would without us.
static IS_FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
/// How many [`Reprieve`]s exist, once the process has our handlers.
static REPRIEVES: Mutex<Option<usize>> = Mutex::new(None);

/// While one exists, the signals do not end the process.
#[derive(Debug)]
struct Reprieve;

impl Reprieve {
    fn new() -> Self {
        count_reprieves(1);
        Self
    }
}

impl Drop for Reprieve {
    fn drop(&mut self) {
        count_reprieves(-1);
    }
}

fn count_reprieves(change: isize) {
    if let Some(count) = &mut *REPRIEVES.lock().unwrap_or_else(PoisonError::into_inner) {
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
    reprieve: Option<Reprieve>,
}

impl Interruption {
    fn new(grace: Duration) -> io::Result<Self> {
        let has_arrived = Arc::new(AtomicBool::new(false));
        let mut watch = Self {
            has_arrived,
            handlers: Vec::new(),
            grace,
            phase: Phase::Watching,
            reprieve: None,
        };
        let mut reprieves = REPRIEVES.lock().unwrap_or_else(PoisonError::into_inner);
        for signal in [SIGINT, SIGTERM] {
            if reprieves.is_none() {
                flag::register_conditional_default(signal, IS_FATAL.clone())?;
            }
            watch.handlers.push(flag::register(signal, watch.has_arrived.clone())?);
        }
        reprieves.get_or_insert(0);
        Ok(watch)
    }

    /// Says whether the bus has devices in its care, which the end of the process would abandon.
    fn set_active(&mut self, is_active: bool) {
        self.reprieve = is_active.then(Reprieve::new);
    }

    /// Whether the axes must be stopped, now that a signal has arrived. It says so once.
    fn is_due(&mut self, now: Instant) -> bool {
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

impl Bus {
    /// Makes SIGINT (Ctrl-C) and SIGTERM stop and disable the axes under control.
    ///
    /// The next [`Self::cycle`] then shuts the bus down, and fails with
    /// [`ErrorKind::Interrupted`]. While no such bus is running, the signals end the process as
    /// usual. This is no emergency stop.
    pub fn stop_on_signals(&mut self) -> Result<(), Error> {
        self.stop_on_signals_after(Duration::ZERO)
    }

    /// Like [`Self::stop_on_signals`], but the program first has `grace` to finish its motion.
    ///
    /// It learns of the signal from [`Self::is_interrupted`].
    pub fn stop_on_signals_after(&mut self, grace: Duration) -> Result<(), Error> {
        let mut watch = Interruption::new(grace)
            .map_err(|cause| Error::usage(format_args!("cannot handle signals: {cause}")))?;
        watch.set_active(self.is_running());
        watch.has_arrived.fetch_or(self.is_running() && self.is_interrupted(), Relaxed);
        self.interruption = Some(watch);
        Ok(())
    }

    /// Whether a signal has arrived since the last start. It needs [`Self::stop_on_signals`].
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.interruption.as_ref().is_some_and(|watch| watch.has_arrived.load(Relaxed))
    }

    /// Runs a start, after which signals count anew.
    pub(crate) fn starting<T>(&mut self, start: impl FnOnce(&mut Self) -> T) -> T {
        if let Some(watch) = self.interruption.as_mut().filter(|_| self.run.is_none())
            && let Phase::Stopping = std::mem::replace(&mut watch.phase, Phase::Watching)
        {
            watch.has_arrived.store(false, Relaxed);
        }
        self.deferring_signals(start)
    }

    /// Runs a shutdown, which a signal does not disturb.
    pub(crate) fn stopping<T>(&mut self, stop: impl FnOnce(&mut Self) -> T) -> T {
        self.interruption.iter_mut().for_each(|watch| watch.phase = Phase::Stopping);
        self.deferring_signals(stop)
    }

    /// Keeps the signals from ending the process during `call`, and after it if the bus runs.
    fn deferring_signals<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        self.interruption.iter_mut().for_each(|watch| watch.set_active(true));
        let outcome = call(self);
        let is_running = self.is_running();
        self.interruption.iter_mut().for_each(|watch| watch.set_active(is_running));
        outcome
    }

    #[cold]
    pub(crate) fn obey_signal(&mut self) -> Result<(), Error> {
        let now = self.now();
        if !self.interruption.as_mut().is_some_and(|watch| watch.is_due(now)) {
            return Ok(());
        }
        self.shut_down()?;
        let message = "interrupted by a signal; the axes were stopped and disabled";
        Err(Error::new(ErrorKind::Interrupted, message))
    }
}
