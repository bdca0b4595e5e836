use crate::backend::Backend;
use crate::cia402::Cia402Axis;
use crate::event::{EventLog, EventQueue};
use crate::interruption::Interruption;
use crate::remote::{Crossing, Remote};
use crate::signals::Signal;
use crate::transfers::Transfers;
use crate::{At, Description, Device, Error, ErrorKind, Event, Shortfall, Statistics};
use servobus_motion::Axes;
use servobus_od::Address;
use servobus_profile::Profiles;
use servobus_rt::Instant;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// A fieldbus with its devices and axes.
///
/// A failed call leaves it usable. Dropping it, also in a panic, stops and disables the axes.
pub struct Bus {
    pub(crate) backend: Box<dyn Backend>,
    pub(crate) devices: Arc<[Device]>,
    pub(crate) is_simulated: bool,
    /// Every place that has been named, with what should be there.
    pub(crate) declared: Vec<(At, Option<Description>)>,
    pub(crate) start_up_writes: Vec<(usize, Address, Vec<u8>)>,
    pub(crate) axes: Axes,
    pub(crate) axis_places: Vec<At>,
    pub(crate) signals: Vec<Signal>,
    pub(crate) transfers: Transfers,
    pub(crate) events: Arc<EventQueue>,
    pub(crate) log: Option<EventLog>,
    pub(crate) crossing: Option<Crossing>,
    pub(crate) shortfalls: Vec<Shortfall>,
    pub(crate) interruption: Option<Interruption>,
    /// A [`Runner`](crate::Runner)'s request to stop, while the user's cyclic code runs.
    pub(crate) stop_request: Option<Arc<AtomicBool>>,
    pub(crate) run: Option<Run>,
    pub(crate) last_run: Statistics,
}

/// What exists only while the bus is running.
pub(crate) struct Run {
    pub(crate) period: Duration,
    pub(crate) cycles: u64,
    pub(crate) axes: Vec<RunningAxis>,
    /// One for each axis, or none if the backend has the drives.
    pub(crate) drives: Vec<Cia402Axis>,
    /// Whether one of those may have a transfer to make.
    pub(crate) may_request: bool,
    pub(crate) is_silent: bool,
}

pub(crate) struct RunningAxis {
    pub(crate) device: usize,
    pub(crate) is_reachable: bool,
    pub(crate) recoveries: u32,
}

impl Bus {
    pub(crate) fn new(
        backend: impl Backend + 'static,
        profiles: &Profiles,
        is_simulated: bool,
    ) -> Result<Self, Error> {
        profiles.check()?;
        let devices = backend.devices();
        let found: Vec<_> = devices.iter().map(Device::as_found).collect();
        profiles.check_used(&found).map_err(|cause| Error::new(ErrorKind::WrongDevices, cause))?;
        profiles.unused_identities(&found).for_each(|sentence| log::warn!("{sentence}"));
        let devices: Arc<[_]> = devices.into_iter().map(|it| it.with_profile(profiles)).collect();
        Ok(Self {
            backend: Box::new(backend),
            transfers: Transfers::new(devices.len()),
            log: EventLog::start(devices.clone()),
            devices,
            is_simulated,
            declared: Vec::new(),
            start_up_writes: Vec::new(),
            axes: Axes::new(),
            axis_places: Vec::new(),
            signals: Vec::new(),
            events: Arc::new(EventQueue::new()),
            crossing: None,
            shortfalls: Vec::new(),
            interruption: None,
            stop_request: None,
            run: None,
            last_run: Statistics::default(),
        })
    }

    /// The devices that the scan found.
    pub fn devices(&self) -> &[Device] {
        &self.devices
    }

    /// The device at `at`.
    pub fn device(&self, at: impl Into<At>) -> Result<&Device, Error> {
        Ok(&self.devices[find(&self.devices, at.into())?])
    }

    /// Whether its devices are simulated in this process.
    pub fn is_simulated(&self) -> bool {
        self.is_simulated
    }

    /// Whether it has been started and not shut down.
    pub fn is_running(&self) -> bool {
        self.run.is_some()
    }

    /// The time from one cycle to the next, while it is running.
    pub fn period(&self) -> Option<Duration> {
        self.run.as_ref().map(|run| run.period)
    }

    pub(crate) fn check_stopped(&self) -> Result<(), Error> {
        if self.is_running() {
            Err(Error::usage("the bus is running; do this before starting it"))
        } else {
            Ok(())
        }
    }

    /// Says what the device at `at` must be. [`Self::start`] refuses a bus that differs, and sets
    /// the device up from this description instead of its own.
    pub fn declare(
        &mut self,
        at: impl Into<At>,
        description: impl Into<Description>,
    ) -> Result<(), Error> {
        self.check_stopped()?;
        let (at, description) = (at.into(), description.into());
        if let Ok(device) = find(&self.devices, at)
            && let Some(described) = description.select(self.devices[device].identity)
        {
            self.backend.describe(device, described);
        }
        self.declared.push((at, Some(description)));
        Ok(())
    }

    /// The bus's clock, which in a simulation is simulated.
    pub fn now(&self) -> Instant {
        self.backend.now()
    }

    /// The oldest event that nobody has taken. Up to 1024 wait, and they also go to the log.
    pub fn next_event(&self) -> Option<Event> {
        self.events.pop(&self.devices, || self.now())
    }

    /// What the last start could not get of its [`Realtime`](crate::Realtime) settings.
    pub fn shortfalls(&self) -> &[Shortfall] {
        &self.shortfalls
    }

    /// A handle through which other threads read objects, health and events while the bus runs.
    pub fn remote(&mut self) -> Remote {
        let health = self.health();
        let (devices, events) = (&self.devices, &self.events);
        self.crossing
            .get_or_insert_with(|| Crossing::new(devices.clone(), events.clone(), health))
            .remote()
    }
}

/// The index of the device at `at`.
pub(crate) fn find(devices: &[Device], at: At) -> Result<usize, Error> {
    devices.iter().position(|device| device.is_at(at)).ok_or_else(|| {
        let found: Vec<_> = devices.iter().take(16).map(Device::to_string).collect();
        let more = if devices.len() > found.len() { ", …" } else { "" };
        Error::new(
            ErrorKind::WrongDevices,
            format_args!("no device is at {at}; the bus has {}{more}", found.join(", ")),
        )
    })
}

impl Drop for Bus {
    fn drop(&mut self) {
        if let Err(error) = self.shut_down() {
            log::warn!("{error}");
        }
    }
}

impl fmt::Debug for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bus")
            .field("devices", &self.devices)
            .field("is_running", &self.is_running())
            .finish_non_exhaustive()
    }
}
