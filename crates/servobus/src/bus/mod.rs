//! [`Bus`] joins the parts. This file has what is declared before a start, and what can be seen.

mod cycle;
mod masters;
mod objects;
mod open;
mod references;
mod remote;
mod start;

pub use remote::Remote;

use crate::backend::{Backend, Scanned};
use crate::common::find;
use crate::cycle::{Events, Interruption, Running};
use crate::declaration::Declaration;
use crate::objects::Transfers;
use crate::{At, Axes, Axis, AxisConfig, AxisHandle, AxisId, Description, Device, Error};
use crate::{ErrorKind, Event, Health, Options, Shortfall, Statistics};
use remote::Publisher;
use servobus_fieldbus::Direction;
use servobus_motion::{Input, Output, SignalId};
use servobus_od::{Field, Object, PdoEntry, Readable, Scalar, Writable};
use servobus_rt::Instant;
use std::fmt::{self, Display};
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// A fieldbus with its devices and axes.
///
/// A failed call leaves it usable. Dropping it, also in a panic, stops and disables the axes.
pub struct Bus {
    backend: Box<dyn Backend>,
    devices: Arc<[Device]>,
    is_simulated: bool,
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only the store asks"))]
    is_in_real_time: bool,
    declaration: Declaration,
    axes: Axes,
    transfers: Transfers,
    running: Option<Running>,
    events: Events,
    publisher: Option<Publisher>,
    #[cfg(feature = "files")]
    references: Option<crate::references::ReferenceStore>,
    interruption: Option<Interruption>,
    /// A [`Runner`](crate::Runner)'s request to stop, while the user's cyclic code runs.
    stop_request: Option<Arc<AtomicBool>>,
    shortfalls: Vec<Shortfall>,
    last_run: Statistics,
}

impl Bus {
    fn new(scanned: Scanned, Options { profiles, .. }: &Options) -> Result<Self, Error> {
        let Scanned { backend, is_simulated, is_in_real_time, files } = scanned;
        profiles.check()?;
        let devices = backend.devices();
        let found: Vec<_> = devices.iter().map(Device::as_found).collect();
        profiles.check_used(&found).map_err(|cause| Error::new(ErrorKind::WrongDevices, cause))?;
        profiles.unused_identities(&found).for_each(|sentence| log::warn!("{sentence}"));
        let devices: Arc<[_]> = devices.into_iter().map(|it| it.with_profile(profiles)).collect();
        let mut bus = Self {
            backend,
            is_simulated,
            is_in_real_time,
            declaration: Declaration::new(devices.clone()),
            axes: Axes::new(),
            transfers: Transfers::new(devices.clone()),
            running: None,
            events: Events::new(devices.clone()),
            publisher: None,
            #[cfg(feature = "files")]
            references: None,
            interruption: None,
            stop_request: None,
            shortfalls: Vec::new(),
            last_run: Statistics::default(),
            devices,
        };
        for (index, file) in files {
            // Some files give one identity in their header and another in their dictionary.
            if let Some(device) = bus.devices.get(index).filter(|it| file.describes(it)) {
                bus.declare(device.at, file)?;
            }
        }
        Ok(bus)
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
        self.running.is_some()
    }

    /// The time from one cycle to the next, while it is running.
    pub fn period(&self) -> Option<Duration> {
        self.running.as_ref().map(Running::period)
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
        self.declaration.describe(at, description);
        Ok(())
    }

    /// Declares an axis on the drive at `at`. Its drive is checked when the bus starts.
    ///
    /// It refuses a place that has no device, or has an axis already.
    pub fn add_axis(&mut self, at: impl Into<At>, config: AxisConfig) -> Result<AxisId, Error> {
        self.check_stopped()?;
        let (at, name) = (at.into(), config.name());
        let refuse =
            |kind, cause: &dyn Display| Error::new(kind, format!("axis {name:?}: {cause}"));
        config.check().map_err(|cause| refuse(ErrorKind::Usage, &cause))?;
        if let Some(other) =
            self.declaration.axis_at(at).and_then(|it| self.axes.with_drives().nth(it))
        {
            let cause = format!("{} is at {at} already", other.id());
            return Err(refuse(ErrorKind::Usage, &cause));
        }
        if config.signals().any(|signal| signal.owner != self.axes.owner()) {
            return Err(refuse(ErrorKind::Usage, &"its switch or brake belongs to another bus"));
        }
        let brake = config.brake_terminal();
        if let Some(other) =
            self.axes.iter().find(|it| brake.is_some() && it.config().brake_terminal() == brake)
        {
            let cause = format!("its brake's output is that of {} already", other.id());
            return Err(refuse(ErrorKind::Usage, &cause));
        }
        self.declaration.add_axis(at).map_err(|error| refuse(error.kind(), &error))?;
        Ok(self.axes.add(config))
    }

    /// Puts an object into the device's inputs.
    pub fn add_input<T: Scalar, A: Readable + Copy>(
        &mut self,
        at: impl Into<At>,
        object: Object<T, A>,
    ) -> Result<Input<T>, Error> {
        Ok(Input::new(self.add_signal(at.into(), object.pdo_entry(), Direction::Inputs)?))
    }

    /// Puts an object into the device's outputs.
    ///
    /// It is zero after every start, and is set to zero when the device is lost.
    pub fn add_output<T: Scalar, A: Writable + Copy>(
        &mut self,
        at: impl Into<At>,
        object: Object<T, A>,
    ) -> Result<Output<T>, Error> {
        Ok(Output::new(self.add_signal(at.into(), object.pdo_entry(), Direction::Outputs)?))
    }

    fn add_signal(
        &mut self,
        at: At,
        entry: PdoEntry,
        direction: Direction,
    ) -> Result<SignalId, Error> {
        self.check_stopped()?;
        let index = self.declaration.add_signal(at, entry, direction)?;
        Ok(SignalId { owner: self.axes.owner(), index, bit: None })
    }

    /// Forgets every axis, input, output, description and start-up write, so that a bus that
    /// refused to start can be declared anew. Their ids and handles are void from then on.
    pub fn clear_declarations(&mut self) -> Result<(), Error> {
        self.check_stopped()?;
        (self.axes, self.declaration) = (Axes::new(), Declaration::new(self.devices.clone()));
        Ok(())
    }

    /// Runs `job` on the declared devices without their axes and signals, and then restores those.
    pub(crate) fn without_axes<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let devices_only = self.declaration.devices_only();
        let declaration = std::mem::replace(&mut self.declaration, devices_only);
        let axes = std::mem::replace(&mut self.axes, Axes::new());
        let outcome = job(self);
        (self.declaration, self.axes) = (declaration, axes);
        outcome
    }

    pub(crate) fn declaration(&self) -> &Declaration {
        &self.declaration
    }

    /// All axes.
    pub fn axes(&self) -> &Axes {
        &self.axes
    }

    /// All axes, for what concerns several. Add axes only through [`Self::add_axis`].
    pub fn axes_mut(&mut self) -> &mut Axes {
        &mut self.axes
    }

    /// A handle through which other threads command an axis while the bus runs. It allocates.
    pub fn handle(&mut self, axis: AxisId) -> AxisHandle {
        self.axes.handle(axis)
    }

    /// A signal's device and its place in the process image, while the bus is running.
    #[track_caller]
    fn signal(&self, id: SignalId) -> Option<(usize, Field)> {
        assert!(id.owner == self.axes.owner(), "the input or output belongs to another bus");
        self.running.as_ref()?.signal(id)
    }

    /// The input's value, if the last cycle brought one. It panics for another bus's input.
    #[track_caller]
    pub fn get<T: Scalar>(&self, input: Input<T>) -> Option<T> {
        let (device, field) = self.signal(input.id())?;
        let image = self.backend.inputs().of(device)?;
        Some(T::from_raw(field.read(image), field.bits()))
    }

    /// Sets the output from the next cycle on, if the bus is running. It panics for another bus's
    /// output.
    #[track_caller]
    pub fn set<T: Scalar>(&mut self, output: Output<T>, value: T) {
        if let Some((_, field)) = self.signal(output.id()) {
            field.write(self.backend.outputs(), value.to_raw());
        }
    }

    /// The bus's clock, which in a simulation is simulated.
    pub fn now(&self) -> Instant {
        self.backend.now()
    }

    /// The oldest event that nobody has taken. Up to 1024 wait, and they also go to the log.
    pub fn next_event(&self) -> Option<Event> {
        self.events.queue().pop(|| self.now())
    }

    /// What the last start could not get of its [`Realtime`](crate::Realtime) settings.
    pub fn shortfalls(&self) -> &[Shortfall] {
        &self.shortfalls
    }

    /// The condition of the bus and of each device.
    pub fn health(&self) -> Health {
        let mut health =
            Health { devices: vec![Default::default(); self.devices.len()], ..Health::default() };
        health.update(&*self.backend, &self.last_run, self.is_running());
        health
    }

    /// How the cycle has run since the last start.
    pub fn statistics(&self) -> Statistics {
        Statistics::of(&*self.backend).unwrap_or(self.last_run)
    }

    /// A handle through which other threads read objects, health and events while the bus runs.
    pub fn remote(&mut self) -> Remote {
        let (health, is_running) = (self.health(), self.is_running());
        let new = || {
            let clients = self.transfers.remote_clients(is_running);
            Publisher::new(clients, self.events.queue().clone(), health)
        };
        self.publisher.get_or_insert_with(new).remote()
    }
}

/// Indexing panics for the id of another bus's axis.
impl Index<AxisId> for Bus {
    type Output = Axis;

    #[track_caller]
    fn index(&self, id: AxisId) -> &Axis {
        &self.axes[id]
    }
}

impl IndexMut<AxisId> for Bus {
    #[track_caller]
    fn index_mut(&mut self, id: AxisId) -> &mut Axis {
        &mut self.axes[id]
    }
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
