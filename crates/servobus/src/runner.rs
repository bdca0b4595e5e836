//! A bus on a thread of its own.

use crate::{Bus, Cycle, Error, ErrorKind, Remote, Settings};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

/// The thread that cycles a [`Bus`]. Dropping it shuts the bus down and waits for that.
#[derive(Debug)]
pub struct Runner {
    remote: Remote,
    should_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<Bus, Error>>>,
}

impl Bus {
    /// Starts the bus on a realtime thread, and returns once it is running.
    ///
    /// A bus that fails to start is closed. To retry without a new scan, call [`Self::start`] on a
    /// thread of your own.
    pub fn spawn(self, settings: Settings) -> Result<Runner, Error> {
        self.spawn_with(settings, |_, _| {})
    }

    /// Like [`Self::spawn`], and calls `control` on that thread after every cycle.
    pub fn spawn_with(
        mut self,
        settings: Settings,
        mut control: impl FnMut(&mut Self, Cycle) + Send + 'static,
    ) -> Result<Runner, Error> {
        let (remote, should_stop) = (self.remote(), Arc::new(AtomicBool::new(false)));
        let (started, has_started) = mpsc::sync_channel(1);
        let stop = should_stop.clone();
        let run = move || {
            self.start(settings)?;
            // The receiver outlives this, or else nobody needs to know.
            let _ = started.send(());
            while !stop.load(Relaxed) && self.is_running() {
                let cycle = self.cycle()?;
                self.stop_request = Some(stop.clone());
                control(&mut self, cycle);
                self.stop_request = None;
            }
            self.shut_down().map(|()| self)
        };
        let thread = std::thread::Builder::new().name("servobus-cycle".into()).spawn(run);
        let thread = thread.map_err(|cause| {
            Error::new(ErrorKind::Timing, format_args!("cannot start the cyclic thread: {cause}"))
        })?;
        let runner = Runner { remote, should_stop, thread: Some(thread) };
        match has_started.recv() {
            Ok(()) => Ok(runner),
            Err(_) => runner.stop().and(Err(Error::usage("the bus stopped as it started"))),
        }
    }
}

impl Runner {
    /// A handle for objects, health and events.
    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// Stops and disables the axes, ends the cycle and returns the bus.
    ///
    /// If the cyclic code is waiting for a command, that command is aborted.
    pub fn stop(mut self) -> Result<Bus, Error> {
        self.join()
    }

    fn join(&mut self) -> Result<Bus, Error> {
        self.should_stop.store(true, Relaxed);
        let outcome = self.thread.take().and_then(|thread| thread.join().ok());
        outcome.unwrap_or_else(|| {
            Err(Error::usage("the cyclic code panicked; the axes were stopped and disabled"))
        })
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        if self.thread.is_some()
            && let Err(error) = self.join()
        {
            log::warn!("{error}");
        }
    }
}
