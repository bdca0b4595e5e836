//! One cycle, and the calls that cycle until something is done.

use super::Bus;
use crate::cycle::Interruption;
use crate::objects::{AxisNews, Jobs};
use crate::{Axis, AxisError, AxisId, CommandId, Cycle, Error, ErrorKind};
use servobus_rt::Instant;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Other threads get a new snapshot of the health this often.
const HEALTH_INTERVAL: Duration = Duration::from_millis(100);

/// An axis has timeouts of its own. This one only bounds a drop.
pub(super) const STOP_TIMEOUT: std::time::Duration = std::time::Duration::from_secs(120);
const ALARM_TIMEOUT: Duration = Duration::from_secs(1);
const SLOW_RESET: &str = "if the cause is gone and the drive is only slow to reset, set \
    `timeouts.reset = \"10 s\"` in its profile";

impl Bus {
    /// Sleeps until the next cycle, sends the axes' targets and takes in their feedback.
    ///
    /// It neither allocates nor locks, and fails only if the bus is not running or a
    /// [signal](Self::stop_on_signals) has stopped it. A lost frame or device shows in the axes, the
    /// [`Cycle`] and the [events](Self::next_event).
    pub fn cycle(&mut self) -> Result<Cycle, Error> {
        if self.is_interrupted() && self.is_running() {
            self.obey_signal()?;
        }
        let Some(running) = &mut self.running else {
            return Err(Error::usage("the bus is not running; start it first"));
        };
        if self.stop_request.take_if(|request| request.load(Relaxed)).is_some() {
            // A shutdown ends the commands of the user's cyclic code, and so its waits.
            let last = Cycle { time: running.time(1), skipped: 0, is_complete: false };
            return self.shut_down().map(|()| last);
        }
        let exchanged = running.exchange(&mut self.axes, &mut *self.backend);
        let (time, is_health_due) = (running.time(0), running.has_passed(HEALTH_INTERVAL));
        if running.may_request() || self.transfers.may_have_work() {
            self.serve_transfers();
        }
        #[cfg(feature = "files")]
        if let Some(store) = &mut self.references {
            store.serve(&mut self.axes, time);
        }
        self.events.publish(&mut *self.backend);
        if is_health_due || exchanged.has_changed {
            self.publish_health();
        }
        Ok(Cycle { time, skipped: exchanged.skipped, is_complete: exchanged.is_complete })
    }

    /// When the last EtherCAT cycle was due on the bus's clock. On other buses it is the present.
    ///
    /// Buses that [follow the host's clock](crate::Settings::follow_host_clock) at the same period
    /// are due at the same instants, so motion that is a function of this is in step across them.
    pub fn due(&self) -> Instant {
        self.backend.due()
    }

    pub(super) fn publish_health(&mut self) {
        if let Some(publisher) = &mut self.publisher {
            let (backend, is_running) = (&*self.backend, self.running.is_some());
            publisher.publish(backend.now(), |it| it.update(backend, &self.last_run, is_running));
        }
    }

    pub(super) fn collect_replies(&mut self) {
        let mut written = None;
        self.transfers.collect(&mut *self.backend, |news| match (&mut self.running, news) {
            (Some(running), news) => running.handle_news(news),
            (None, AxisNews::Written { device, address, .. }) => written = Some((device, address)),
            (None, _) => {}
        });
        if let Some((device, address)) = written {
            self.note_write_while_stopped(device, address);
        }
        if self.is_simulated {
            self.transfers.wait_until_woken();
        }
    }

    fn serve_transfers(&mut self) {
        self.collect_replies();
        self.transfers.start_callers(&mut *self.backend);
        if let Some(running) = &mut self.running {
            running.start_transfers(&mut self.transfers, &mut *self.backend);
        }
    }

    /// Runs futures of the bus's [clients](Self::client) side by side, to their ends. A running bus
    /// keeps cycling meanwhile.
    pub(crate) fn wait_for_all<F: Future>(
        &mut self,
        jobs: impl IntoIterator<Item = F>,
    ) -> Vec<F::Output> {
        let mut jobs = Jobs::new(jobs);
        loop {
            if let Some(outputs) = jobs.poll() {
                return outputs;
            }
            let replies = self.transfers.replies_to_caller();
            self.serve_transfers();
            while self.transfers.replies_to_caller() == replies {
                if self.is_running() {
                    drop(self.cycle())
                } else {
                    self.backend.poll()
                }
                self.serve_transfers();
            }
            self.events.publish(&mut *self.backend);
        }
    }

    /// Likewise for one future.
    pub(crate) fn wait_for<F: Future>(&mut self, job: F) -> F::Output {
        self.wait_for_all([job]).remove(0)
    }

    /// Resets the errors of all axes, and cycles until that is done. It enables none.
    pub fn reset_all(&mut self) -> Result<(), Error> {
        self.command_all(Axis::reset).map_err(|error| {
            let is_fault = |axis: &Axis| matches!(axis.error(), Some(AxisError::Fault { .. }));
            match error.kind() == ErrorKind::Axis && self.axes.iter().any(is_fault) {
                true => Error::new(ErrorKind::Axis, format_args!("{error} ({SLOW_RESET})")),
                false => error,
            }
        })
    }

    /// Enables all axes where they stand, and cycles until that is done.
    pub fn enable_all(&mut self) -> Result<(), Error> {
        self.command_all(Axis::enable)
    }

    /// Stops and disables all axes, and cycles until that is done. A follower stays coupled until
    /// its master stands.
    pub fn disable_all(&mut self) -> Result<(), Error> {
        let masters = self.axes.stop_masters();
        self.wait_until_done(&masters)?;
        self.command_all(Axis::disable)
    }

    /// Cycles until these axes have no command.
    pub(super) fn wait_until_done(&mut self, axes: &[AxisId]) -> Result<(), Error> {
        let deadline = self.now() + STOP_TIMEOUT;
        while self.now() < deadline && axes.iter().any(|&axis| self[axis].is_busy()) {
            self.cycle()?;
        }
        Ok(())
    }

    /// Cycles until a command ends, and fails unless it is done.
    pub fn complete(&mut self, command: CommandId) -> Result<(), Error> {
        loop {
            match self.axes.status(command).outcome() {
                None => _ = self.cycle()?,
                Some(outcome) => {
                    return outcome.map_err(|failure| self.explain(command.axis(), failure));
                }
            }
        }
    }

    fn command_all(
        &mut self,
        start: fn(&mut Axis) -> Result<CommandId, AxisError>,
    ) -> Result<(), Error> {
        let commands: Vec<_> = self.axes.iter_mut().map(start).collect();
        while commands
            .iter()
            .flatten()
            .any(|&command| self.axes.status(command).outcome().is_none())
        {
            self.cycle()?;
        }
        let failed = self.axes.iter().zip(commands).find_map(|(axis, command)| {
            let outcome =
                command.and_then(|command| axis.status(command).outcome().unwrap_or(Ok(())));
            outcome.err().map(|failure| (axis.id(), failure))
        });
        let Some((id, mut failure)) = failed else { return Ok(()) };
        // The alarm of a fault that was there at the start is still being read.
        let deadline = self.now() + ALARM_TIMEOUT;
        while failure == (AxisError::Fault { alarm: None, code: None })
            && !self[id].is_idle()
            && self.now() < deadline
        {
            self.cycle()?;
            failure = self[id].error().unwrap_or(failure);
        }
        Err(self.explain(id, failure))
    }

    /// Names the axis, and the partner whose error is the real cause.
    fn explain(&self, id: AxisId, failure: AxisError) -> Error {
        if self.axes.get(id).is_none() {
            return Error::usage(format_args!("{id} belongs to another bus"));
        }
        let culprit = match failure {
            AxisError::Partner(partner) | AxisError::MasterLost(partner) => {
                self[partner].error().zip(Some(partner))
            }
            _ => None,
        };
        let message = match culprit {
            Some((cause, partner)) => format!("{id} stopped with {partner}: {cause}"),
            None => match self[id].warning().filter(|_| !self[id].is_enabled()) {
                Some(warning) => format!("{id}: {failure}. The drive warns: {warning}"),
                None => format!("{id}: {failure}"),
            },
        };
        Error::new(ErrorKind::Axis, message)
    }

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
        if self.is_running() && self.is_interrupted() {
            watch.note_signal();
        }
        self.interruption = Some(watch);
        Ok(())
    }

    /// Whether a signal has arrived since the last start. It needs [`Self::stop_on_signals`].
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.interruption.as_ref().is_some_and(Interruption::has_arrived)
    }

    #[cold]
    fn obey_signal(&mut self) -> Result<(), Error> {
        let now = self.now();
        if !self.interruption.as_mut().is_some_and(|watch| watch.is_due(now)) {
            return Ok(());
        }
        self.shut_down()?;
        let message = "interrupted by a signal; the axes were stopped and disabled";
        Err(Error::new(ErrorKind::Interrupted, message))
    }

    /// While it has one, a cycle that finds the flag set shuts the bus down.
    pub(crate) fn set_stop_request(&mut self, flag: Option<Arc<AtomicBool>>) {
        self.stop_request = flag;
    }
}
