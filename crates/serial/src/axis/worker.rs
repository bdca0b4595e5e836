//! Runs the axes of a line, and other operations beside them, a frame at a time.

use super::jobs::AxisJobs;
use super::servo::Servo;
use super::supervisor::Supervisor;
use super::{SerialDrive, StartUp};
use crate::borrowed::Borrowed;
use crate::channel::lock;
use crate::{Channel, DriveOptions, Error, Failure, Found, Line, Operation, Station};
use std::collections::BTreeMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

/// Why a line cannot have these axes.
#[derive(Debug, thiserror::Error)]
pub enum AttachError {
    /// A drive does not fit, or does not answer.
    #[error(transparent)]
    Drive(#[from] Error),
    /// The line is too slow. The sentence says what would do.
    #[error("{0}")]
    TooSlow(String),
}

/// The master of a line with axes on it. Call [`Self::step`] without a pause, on a thread that is
/// free to wait.
pub struct Worker {
    line: Line,
    axes: Vec<AxisJobs>,
    start_ups: BTreeMap<Station, StartUp>,
}

impl Worker {
    /// A worker without axes.
    pub fn new(line: Line) -> Self {
        Self { line, axes: Vec::new(), start_ups: BTreeMap::new() }
    }

    /// The line, for its time, its counters and new channels.
    pub fn line(&self) -> &Line {
        &self.line
    }

    /// Whether it has axes to serve.
    pub fn is_attached(&self) -> bool {
        !self.axes.is_empty()
    }

    /// The timeout for the drives, and for the controller's cycle, in place of one second.
    pub fn set_watchdog(&mut self, watchdog: Option<Duration>) {
        lock(&self.line.scheduler.shared).watchdog = watchdog;
    }

    /// Takes what a drive's profile and its axis say.
    pub fn set_options(&mut self, station: Station, options: DriveOptions) {
        lock(&self.line.scheduler.shared).options.insert(station, options);
    }

    /// Gives the next axis at `station` its start-up writes.
    pub fn set_start_up(&mut self, station: Station, start_up: StartUp) {
        self.start_ups.insert(station, start_up);
    }

    /// Checks and sets up a drive for each axis, with its counts per turn if the drive's own are
    /// not to be used. It enables none, and after an error it has put everything back.
    pub fn attach(
        &mut self,
        axes: &[(Found, Option<f64>)],
    ) -> Result<Vec<SerialDrive>, AttachError> {
        self.connect(axes).inspect_err(|_| self.detach().unwrap_or_else(|it| log::warn!("{it}")))
    }

    /// All drives are set up side by side, since some may have their watchdogs running.
    fn connect(&mut self, axes: &[(Found, Option<f64>)]) -> Result<Vec<SerialDrive>, AttachError> {
        let (mut drives, mut start_ups) = (Vec::new(), std::mem::take(&mut self.start_ups));
        for &(Found { station, kind }, counts_per_turn) in axes {
            let channel = self.line.channel(station);
            let unknown = Failure::Declined("it is no known drive").of(station, "the axis");
            let servo = Servo::new(kind, channel.clone(), counts_per_turn);
            let (servo, model) = servo.zip(kind.model()).ok_or(unknown)?;
            let supervisor =
                Supervisor::new(channel.clone(), servo, model, start_ups.remove(&station));
            let (jobs, drive) = AxisJobs::new(channel, supervisor);
            self.axes.push(jobs);
            drives.push(drive);
        }
        for index in 0..self.axes.len() {
            while self.axes[index].connected().transpose()?.is_none() {
                self.step();
            }
        }
        let (capabilities, loads): (Vec<_>, Vec<_>) =
            self.axes.iter().filter_map(|it| it.found).unzip();
        let scheduler = &mut self.line.scheduler;
        scheduler.timing.check(&loads).map_err(AttachError::TooSlow)?;
        let latency = scheduler.timing.latency(&loads);
        scheduler.loads = axes.iter().map(|(found, _)| found.station).zip(loads).collect();
        for ((drive, own), (_, given)) in drives.iter_mut().zip(capabilities).zip(axes) {
            let counts_per_turn = given.unwrap_or(own.counts_per_turn());
            drive.capabilities = own.with_counts_per_turn(counts_per_turn).with_latency(latency);
        }
        Ok(drives)
    }

    /// Stops and disables what was enabled, puts back what was borrowed, and forgets the axes.
    /// Returns the first error.
    pub fn detach(&mut self) -> Result<(), Error> {
        self.axes.iter_mut().for_each(|jobs| jobs.must_finish = true);
        while self.axes.iter().any(|jobs| jobs.finished().is_none()) {
            self.step();
        }
        self.line.scheduler.loads.clear();
        // What could not be put back is still owed, and must not pass for the drive's own.
        lock(&self.line.scheduler.shared).borrowed.values_mut().for_each(Borrowed::invalidate);
        let outcomes: Vec<_> = self.axes.drain(..).filter_map(|it| it.finished()).collect();
        outcomes.into_iter().collect()
    }

    /// Takes the axes' orders, and sends the most urgent frame.
    pub fn step(&mut self) {
        self.step_with([]);
    }

    /// The same, with the frames of other operations to choose from.
    pub fn step_with<'a>(&mut self, others: impl IntoIterator<Item = &'a Channel>) {
        lock(&self.line.scheduler.shared).now = self.line.now();
        self.axes.iter_mut().for_each(AxisJobs::advance);
        let mut channels: Vec<_> = others.into_iter().collect();
        channels.extend(self.axes.iter().map(|jobs| &jobs.channel));
        self.line.scheduler.serve(&channels);
    }

    /// Runs one more operation to its end.
    pub fn complete<T>(&mut self, mut operation: Operation<T>) -> T {
        loop {
            match operation.advance() {
                Some(outcome) => return outcome,
                None => self.step_with([operation.channel()]),
            }
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // A user's link that has panicked may do so again, which here would abort the process.
        if let Ok(Err(error)) = catch_unwind(AssertUnwindSafe(|| self.detach())) {
            log::warn!("{error}");
        }
    }
}

impl fmt::Debug for Worker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Worker").field("line", &self.line).finish_non_exhaustive()
    }
}
