//! The cyclic side of a serial line, which only passes messages.

use super::items;
use super::service::{Runner, Service, Shared};
use crate::backend::request::NamedValue;
use crate::backend::{Backend, DevicePlan, Reply, Request};
use crate::common::Protocol;
use crate::{Cause, Device, DeviceHealth, Error, ErrorKind, EventKind, Frames};
use servobus_fieldbus::{Cyclic, Exchanged, Settings};
use servobus_motion::Feature;
use servobus_motion::drive::Drive;
use servobus_od::Identity;
use servobus_profile::{DeviceProfile, Profiles};
use servobus_rt::{Clock, Instant, MonotonicClock};
use servobus_serial::{AttachError, Channel, Contact, DriveOptions, Found, Operation, SerialDrive};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

struct Axis {
    index: usize,
    device: usize,
    drive: SerialDrive,
    contact: Contact,
}

pub(super) struct SerialBus {
    shared: Arc<Shared>,
    runner: Runner,
    axes: Vec<Axis>,
    /// While it runs.
    period: Option<Duration>,
    due: Instant,
    behind: Duration,
    frames: Frames,
    /// At most one for each station, since every cycle takes them all.
    events: heapless::Deque<(Option<usize>, EventKind), 256>,
}

pub(super) fn describe(found: &Found) -> Device {
    let model = found.kind.model();
    let name = model.map_or("Modbus device", |model| model.name);
    let device = Device::new(found.station.number().into(), Identity::default(), name);
    Device { model, has_dictionary: false, protocol: Protocol::Vendor, ..device }
}

fn drive_options(profile: &DeviceProfile, needs_torque_limit: bool) -> DriveOptions {
    DriveOptions {
        increments_per_turn: profile.scale.increments_per_turn,
        power_timeout: profile.timeouts.power,
        store_timeout: profile.timeouts.store,
        brake_release_delay: profile.brake.release_delay,
        brake_engage_delay: profile.brake.engage_delay,
        needs_torque_limit,
    }
}

/// The service of a scanned line, which knows each drive's profile.
pub(super) fn service(
    line: servobus_serial::Line,
    found: Vec<Found>,
    profiles: &Profiles,
) -> Service {
    let mut service = Service::new(line, found.clone());
    for found in found {
        let profile = profiles.of(&describe(&found).as_found());
        service.worker.set_options(found.station, drive_options(&profile, false));
    }
    service
}

/// Makes the start-up writes, and sets up the drives that have axes.
fn attach(
    service: &mut Service,
    plans: Vec<(Found, DevicePlan)>,
) -> Result<Vec<SerialDrive>, AttachError> {
    let (worker, mut axes) = (&mut service.worker, Vec::new());
    for (found, DevicePlan { setup, axes: declared, .. }) in plans {
        let writes = setup.writes;
        let start_up = move |channel: Channel| {
            Operation::new(channel.clone(), items::write_at_start(channel, found, writes.clone()))
        };
        let Some((_, config)) = declared.first() else {
            worker.complete(start_up(worker.line().channel(found.station)))?;
            continue;
        };
        let options = drive_options(&setup.profile, config.declares(Feature::TorqueLimit));
        worker.set_options(found.station, options);
        worker.set_start_up(found.station, Arc::new(start_up));
        axes.push((found, config.given_counts_per_turn().or(setup.profile.scale.counts_per_turn)));
    }
    worker.attach(&axes)
}

impl SerialBus {
    pub(super) fn new(shared: Arc<Shared>, mut runner: Runner) -> Self {
        Self {
            events: heapless::Deque::new(),
            due: runner.now(),
            shared,
            runner,
            axes: Vec::new(),
            period: None,
            behind: Duration::ZERO,
            frames: Frames::default(),
        }
    }

    fn blame(&self, error: servobus_serial::Error) -> Error {
        match self.shared.found.iter().find(|found| found.station == error.station()) {
            Some(found) => Error::of_device(&describe(found), Cause::Serial(error)),
            None => Error::new(ErrorKind::Device, error),
        }
    }
}

impl Backend for SerialBus {
    fn devices(&self) -> Vec<Device> {
        self.shared.found.iter().map(describe).collect()
    }

    fn default_period(&self) -> Duration {
        Duration::from_millis(10)
    }

    fn own_drive(&mut self, axis: usize) -> Option<&mut dyn Drive> {
        Some(&mut self.axes.iter_mut().find(|it| it.index == axis)?.drive)
    }

    fn named_value(&self, device: usize, name: &str) -> Option<NamedValue> {
        items::named(self.shared.found[device].kind, name)
    }

    fn start(
        &mut self,
        plans: Vec<Option<DevicePlan>>,
        Settings { period, watchdog, .. }: Settings,
    ) -> Result<(), Error> {
        let patience = watchdog.unwrap_or(Duration::from_secs(1));
        if patience.is_zero() {
            return Err(Error::usage("the watchdog must be longer than zero"));
        } else if period > patience / 2 {
            return Err(Error::usage(format_args!(
                "drives on a serial line are stopped after {patience:?} without a cycle; keep it within {:?}",
                patience / 2
            )));
        }
        let (mut places, mut planned) = (Vec::new(), Vec::new());
        for (device, plan) in plans.into_iter().enumerate().filter_map(|(at, it)| Some((at, it?))) {
            if plan.axes.len() > 1 {
                return Err(Error::usage("a drive on a serial line has only one axis"));
            }
            places.extend(plan.axes.iter().map(|&(index, _)| (index, device)));
            planned.push((self.shared.found[device], plan));
        }
        let drives = self.runner.run(move |service| {
            service.worker.set_watchdog(watchdog);
            attach(service, planned)
        })?;
        let drives = drives.map_err(|error| match error {
            AttachError::Drive(error) => self.blame(error),
            AttachError::TooSlow(cause) => Error::new(ErrorKind::Timing, cause),
        })?;
        let axis =
            |((index, device), drive)| Axis { index, device, drive, contact: Contact::default() };
        self.axes = places.into_iter().zip(drives).map(axis).collect();
        (self.period, self.due, self.frames) = (Some(period), self.runner.now(), Frames::default());
        self.behind = MonotonicClock.now() - self.due;
        Ok(())
    }

    fn shut_down(&mut self) -> Result<(), Error> {
        if self.period.take().is_none() {
            return Ok(());
        }
        let outcome = self.runner.run(|service| service.worker.detach())?;
        self.axes.clear();
        outcome.map_err(|error| self.blame(error))
    }

    fn submit(&mut self, device: usize, request: Request) -> Option<Reply> {
        // There is room for one request to each device.
        self.shared.requests.force_push((device, request));
        None
    }

    fn collect(&mut self, device: usize) -> Option<Reply> {
        let stopped = || (!self.runner.is_alive()).then(|| Reply::Failed(Cause::Stopped));
        self.shared.replies[device].pop().or_else(stopped)
    }

    fn next_event(&mut self) -> Option<(Option<usize>, EventKind)> {
        self.events.pop_front()
    }
}

impl Cyclic for SerialBus {
    fn now(&self) -> Instant {
        if let Runner::Thread(_) = self.runner { MonotonicClock.now() } else { self.due }
    }

    fn cycle(&mut self) -> Option<Exchanged> {
        let period = self.period?;
        let skipped = ((self.now() - self.due).as_nanos() / period.as_nanos()) as u32;
        self.due = self.due + period * skipped.saturating_add(1);
        self.runner.sleep_until(self.due, self.behind);
        // A real link's clock may count from anywhere, and its reports are never early.
        let now = if let Runner::Thread(_) = self.runner {
            Instant::from_nanos(u64::MAX)
        } else {
            self.due
        };
        let mut exchanged = Exchanged {
            skipped: skipped.into(),
            input_gap: skipped.into(),
            is_complete: true,
            ..Exchanged::default()
        };
        for Axis { device, drive, contact, .. } in &mut self.axes {
            drive.update(now);
            let before = std::mem::replace(contact, drive.contact());
            exchanged.is_complete &= contact.lost.is_none();
            let event = match (before.lost, contact.lost) {
                (None, Some(error)) => EventKind::Lost(Cause::Serial(error)),
                (Some(last), Some(error)) if error != last && !error.is_unanswered() => {
                    EventKind::RecoveryFailed(Cause::Serial(error))
                }
                (_, None) if before != *contact => EventKind::Recovered,
                _ => continue,
            };
            exchanged.has_changed = true;
            let _ = self.events.push_back((Some(*device), event));
        }
        self.frames.cycles += 1;
        self.frames.skipped += exchanged.skipped;
        Some(exchanged)
    }

    fn poll(&mut self) {
        if self.cycle().is_none() {
            self.runner.wait();
            self.due = self.runner.now();
        }
    }

    fn health(&self, device: usize) -> DeviceHealth {
        let axis = self.axes.iter().find(|axis| axis.device == device);
        let contact = axis.map(|axis| axis.contact).unwrap_or_default();
        DeviceHealth::new(contact.lost.is_none(), contact.recoveries)
    }

    fn frames(&self) -> Option<Frames> {
        let mut frames = self.period.map(|_| self.frames)?;
        frames.lost = self.shared.unanswered.load(Relaxed);
        frames.damaged = self.shared.garbled.load(Relaxed);
        Some(frames)
    }
}
