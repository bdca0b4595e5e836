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

pub(crate) fn spawn(
    mut bus: Bus,
    settings: Settings,
    mut control: impl FnMut(&mut Bus, Cycle) + Send + 'static,
) -> Result<Runner, Error> {
    let (remote, should_stop) = (bus.remote(), Arc::new(AtomicBool::new(false)));
    let (started, has_started) = mpsc::sync_channel(1);
    let stop = should_stop.clone();
    let run = move || {
        bus.start(settings)?;
        // The receiver outlives this, or else nobody needs to know.
        let _ = started.send(());
        while !stop.load(Relaxed) && bus.is_running() {
            let cycle = bus.cycle()?;
            bus.set_stop_request(Some(stop.clone()));
            control(&mut bus, cycle);
            bus.set_stop_request(None);
        }
        bus.shut_down().map(|()| bus)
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
