//! The cyclic side of a serial line, which only passes messages.

use super::items;
use super::service::{Runner, Shared};
use crate::backend::{Backend, DevicePlan, Reply, Request};
use crate::dictionary::Entry;
use crate::{Cause, Device, DeviceHealth, Error, ErrorKind, EventKind, Frames};
use servobus_fieldbus::{Cyclic, Exchanged, Settings};
use servobus_motion::drive::Drive;
use servobus_od::Identity;
use servobus_rt::{Clock, Instant, MonotonicClock};
use servobus_serial::{Contact, Found, SerialDrive};
use std::collections::VecDeque;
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
    events: VecDeque<(Option<usize>, EventKind)>,
}

pub(super) fn describe(found: &Found) -> Device {
    let model = found.kind.model();
    let name = model.map_or("Modbus device", |model| model.name);
    let device = Device::new(found.station.number().into(), Identity::default(), name);
    Device { model, has_dictionary: false, ..device }
}

impl SerialBus {
    pub(super) fn new(shared: Arc<Shared>, mut runner: Runner) -> Self {
        Self {
            events: VecDeque::with_capacity(2 * shared.found.len()),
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

    fn speaks_cia402(&self) -> bool {
        false
    }

    fn own_drive(&mut self, axis: usize) -> Option<&mut dyn Drive> {
        Some(&mut self.axes.iter_mut().find(|it| it.index == axis)?.drive)
    }

    fn own_entry(&self, device: usize, name: &str) -> Option<Entry> {
        items::named(self.shared.found[device].kind, name)
    }

    fn start(
        &mut self,
        plans: Vec<Option<DevicePlan>>,
        Settings { period, .. }: Settings,
    ) -> Result<(), Error> {
        if period > Duration::from_millis(500) {
            return Err(Error::usage(
                "drives on a serial line are stopped after a second without a cycle; keep it within 500 ms",
            ));
        }
        let (mut places, mut wanted, mut writes) = (Vec::new(), Vec::new(), Vec::new());
        for (device, plan) in plans.into_iter().enumerate().filter_map(|(at, it)| Some((at, it?))) {
            if plan.axes.len() > 1 {
                return Err(Error::usage("a drive on a serial line has only one axis"));
            }
            for (index, config) in plan.axes {
                places.push((index, device));
                let of_profile = plan.setup.profile.scale.counts_per_turn;
                let counts_per_turn = config.given_counts_per_turn().or(of_profile);
                wanted.push((self.shared.found[device], counts_per_turn));
            }
            writes.extend(
                plan.setup.writes.into_iter().map(|(address, data)| (device, address, data)),
            );
        }
        let devices = self.shared.found.len();
        let drives = self.runner.run(move |service| {
            service.writes = writes;
            (0..devices).try_for_each(|device| service.write_at_start(device))?;
            service.worker.attach(&wanted)
        })?;
        let axis =
            |((index, device), drive)| Axis { index, device, drive, contact: Contact::default() };
        self.axes =
            places.into_iter().zip(drives.map_err(|it| self.blame(it))?).map(axis).collect();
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

    fn submit(&mut self, device: usize, mut request: Request) {
        if !request.is_write {
            request.data.clear();
        }
        // There is room for one request to each device.
        self.shared.requests.force_push((device, request));
    }

    fn collect(&mut self, device: usize) -> Option<Reply> {
        let stopped = || (!self.runner.is_alive()).then(|| (Vec::new(), Err(Cause::Stopped)));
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
        let now = self.now();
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
                (_, None) if before != *contact => {
                    self.shared.has_returned[*device].store(true, Relaxed);
                    EventKind::Recovered
                }
                _ => continue,
            };
            exchanged.has_changed = true;
            self.events.push_back((Some(*device), event));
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
