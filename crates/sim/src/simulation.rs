use crate::blocking::Blocking;
use crate::can::{Network, Wiring};
use crate::dictionary::Dictionary;
use crate::drive::Axis;
use crate::ethercat::Segment;
use crate::field::Field;
use crate::host::Host;
use crate::{AxisSnapshot, Device, DeviceSnapshot, Fault, nanos};
use servobus_rt::{Clock, Instant, MonotonicClock};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Sets up a [`Simulation`].
#[derive(Debug, Clone, Default)]
pub struct SimulationBuilder {
    devices: Vec<Device>,
    seed: u64,
    jitter: Option<Duration>,
    reply_delay: Option<Duration>,
    paced: bool,
    blocking_threshold: Option<Duration>,
    lenient: bool,
    recording: bool,
    pub(crate) wiring: Wiring,
}

impl SimulationBuilder {
    /// Adds devices to the end of the line.
    pub fn devices(mut self, devices: impl IntoIterator<Item = Device>) -> Self {
        self.devices.extend(devices);
        self
    }

    /// Chooses the devices' drifts and uptimes, the host's jitter and all noise.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The host wakes up to this much late. The default is 10 µs.
    pub fn host_jitter(self, jitter: Duration) -> Self {
        Self { jitter: Some(jitter), ..self }
    }

    /// The network card holds each reply this long. The default is 10 µs.
    pub fn reply_delay(self, delay: Duration) -> Self {
        Self { reply_delay: Some(delay), ..self }
    }

    /// Lets simulated time pass no faster than real time, for people to watch.
    pub fn paced(self, paced: bool) -> Self {
        Self { paced, ..self }
    }

    /// Lets a control loop that blocks miss its cycles, as it would on a real bus.
    ///
    /// When the controller stays away from the bus for longer than `threshold` in real time, that
    /// time also passes for the devices. The simulation is then [paced](Self::paced), and a run
    /// no longer depends on its seed alone.
    pub fn notice_blocking(self, threshold: Duration) -> Self {
        Self { blocking_threshold: Some(threshold), paced: true, ..self }
    }

    /// Makes the devices overlook missed cycles and wait 2 s before a watchdog trips.
    pub fn lenient(self, lenient: bool) -> Self {
        Self { lenient, ..self }
    }

    /// Keeps every frame for [`Simulation::take_frames`].
    pub fn recording(self, recording: bool) -> Self {
        Self { recording, ..self }
    }

    /// Powers everything on. It panics if a brake is wired to an output that does not exist.
    pub fn build(mut self) -> Simulation {
        let mut host = Host::new(self.seed);
        host.jitter = self.jitter.map_or(host.jitter, nanos);
        host.reply_delay = self.reply_delay.map_or(host.reply_delay, nanos);
        host.recording = self.recording.then(Vec::new);
        self.devices.iter_mut().for_each(|device| device.quirks.lenient = self.lenient);
        let field = Field::default();
        (0..).zip(&mut self.devices).for_each(|(number, device)| device.attach(&field, number, 0));
        let brake_outputs: Vec<_> = self.devices.iter().filter_map(Device::brake_output).collect();
        let is_can = self.devices.first().is_some_and(Device::is_canopen);
        let can = is_can
            .then(|| Network::new(std::mem::take(&mut self.devices), self.wiring, self.recording));
        let segment = Segment::new(self.devices, &mut host.random);
        let blocking = self.blocking_threshold.map(Blocking::new);
        let simulation = Simulation {
            world: Arc::new(Mutex::new(World { host, segment, can, field, blocking })),
            paced_from: self.paced.then(|| MonotonicClock.now()),
        };
        brake_outputs.into_iter().for_each(|output| simulation.watch_output(output));
        simulation
    }
}

#[derive(Debug)]
pub(crate) struct World {
    pub(crate) host: Host,
    /// Empty if the bus is CAN.
    segment: Segment,
    pub(crate) can: Option<Network>,
    pub(crate) field: Field,
    blocking: Option<Blocking>,
}

impl World {
    fn count_absence(&mut self) {
        if let Some(blocking) = &mut self.blocking {
            self.host.now += blocking.take_absence(std::time::Instant::now());
        }
    }

    /// Devices run only when a frame or a test reaches them. This runs them all.
    pub(crate) fn catch_up(&mut self) {
        match &mut self.can {
            Some(can) => can.advance(&mut self.host),
            None => self.segment.advance(self.host.now),
        }
    }

    pub(crate) fn switch_outputs(&mut self, device: usize) {
        match &mut self.can {
            Some(can) => can.switch_outputs(),
            None => self.segment.node(device, self.host.now).switch_outputs(),
        }
    }
}

/// A simulated host and bus. Clones share them: give one to the master and keep one to watch.
///
/// Methods that take a device's number panic if there is no such device.
#[derive(Debug, Clone)]
pub struct Simulation {
    world: Arc<Mutex<World>>,
    paced_from: Option<Instant>,
}

impl Simulation {
    /// A line of `devices` with the default settings.
    pub fn new(devices: impl IntoIterator<Item = Device>) -> Self {
        Self::builder().devices(devices).build()
    }

    /// A builder without devices.
    pub fn builder() -> SimulationBuilder {
        SimulationBuilder::default()
    }

    pub(crate) fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn with_dictionary<T>(
        &self,
        device: usize,
        act: impl FnOnce(&mut Dictionary) -> T,
    ) -> T {
        let World { host, segment, can, .. } = &mut *self.world();
        act(match can {
            Some(can) => can.inside(device, host).0,
            None => segment.node(device, host.now).dictionary(),
        })
    }

    fn with_axes<T>(&self, device: usize, act: impl FnOnce(&mut [Axis]) -> T) -> T {
        let World { host, segment, can, .. } = &mut *self.world();
        act(match can {
            Some(can) => can.inside(device, host).1,
            None => segment.node(device, host.now).axes(),
        })
    }

    /// Whether it keeps to real time. It is public for the bus that runs on it.
    #[doc(hidden)]
    pub fn is_paced(&self) -> bool {
        self.paced_from.is_some()
    }

    /// Waits for real time to catch up, if the simulation is paced.
    pub(crate) fn pace(&self, time: Instant) {
        if let Some(origin) = self.paced_from {
            self.world().blocking.iter_mut().for_each(Blocking::arrive);
            MonotonicClock.sleep_until(origin + Duration::from_nanos(time.as_nanos()));
            self.world().blocking.iter_mut().for_each(|it| it.leave(std::time::Instant::now()));
        }
    }

    /// Serves a call of the controller.
    pub(crate) fn serve<T>(&self, act: impl FnOnce(&mut World) -> T) -> T {
        let world = &mut *self.world();
        world.count_absence();
        let result = act(world);
        world.blocking.iter_mut().for_each(|blocking| blocking.leave(std::time::Instant::now()));
        result
    }

    /// Sends an Ethernet frame from the simulated host.
    pub fn send(&self, frame: &[u8]) {
        self.serve(|World { host, segment, .. }| host.send(frame, segment));
    }

    /// Lets time pass until a frame reaches the host, and returns its length, or until `deadline`.
    pub fn receive(&self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        self.serve(|world| world.host.receive(buffer, deadline.as_nanos()))
    }

    /// Passes a frame from a real host through the devices, `elapsed` after their power-on.
    ///
    /// Returns whether the frame, changed in place, comes back.
    pub fn answer(&self, frame: &mut [u8], elapsed: Duration) -> bool {
        let World { host, segment, .. } = &mut *self.world();
        host.now = host.now.max(nanos(elapsed));
        // Devices run between frames too, and must not have hours to catch up on.
        segment.advance(host.now);
        segment.pass(frame, host.now, &mut host.random).is_some()
    }

    /// Makes `fault` happen now.
    pub fn inject(&self, fault: Fault) {
        let on_axes = |device, act: &dyn Fn(&mut Axis)| {
            self.with_axes(device, |axes| axes.iter_mut().for_each(act));
        };
        match fault {
            Fault::Alarm { device, lasting } => {
                on_axes(device, &|axis| axis.press_emergency_stop(nanos(lasting)));
            }
            Fault::Warning { device, number } => on_axes(device, &|axis| axis.warn(number)),
            Fault::TurnByHand { device, turns } => on_axes(device, &|axis| axis.turn(turns)),
            Fault::Load { device, torque } => on_axes(device, &|axis| axis.set_load(torque)),
            Fault::WrongUnits { device, speed, ramp } => {
                on_axes(device, &|axis| axis.misread_units(speed, ramp))
            }
            Fault::Jam { device, stuck } => on_axes(device, &|axis| axis.jam(stuck)),
            Fault::Battery { device, state } => on_axes(device, &|axis| axis.set_battery(state)),
            Fault::Miscount { device, turns } => on_axes(device, &|axis| axis.miscount(turns)),
            Fault::ExchangeMotor { device, shift, has_origin } => {
                self.inject_into_bus(Fault::PowerOff(device));
                on_axes(device, &|axis| axis.exchange_motor(shift, has_origin));
                self.inject_into_bus(Fault::PowerOn(device));
            }
            Fault::ExchangeDrive { device, shift, .. } => {
                self.inject_into_bus(Fault::PowerOff(device));
                on_axes(device, &|axis| axis.shift_origin(shift));
                self.inject_into_bus(fault);
                self.inject_into_bus(Fault::PowerOn(device));
            }
            Fault::LoseFrames(count) => self.world().host.frames_to_lose = count,
            Fault::LoseReplies(count) => self.world().host.replies_to_lose = count,
            Fault::StallHost(time) => self.world().host.stall = nanos(time),
            Fault::Noise(noise) => self.world().host.noise = noise,
            _ => self.inject_into_bus(fault),
        }
    }

    fn inject_into_bus(&self, fault: Fault) {
        let World { host, segment, can, .. } = &mut *self.world();
        if let Some(can) = can {
            return can.inject(fault, host);
        }
        let now = host.now;
        match fault {
            Fault::Unplug(device) => segment.set_plugged(device, false),
            Fault::Plug(device) => segment.set_plugged(device, true),
            Fault::PowerOff(device) => segment.set_powered(device, false, now),
            Fault::PowerOn(device) => segment.set_powered(device, true, now),
            Fault::RestartProcessor(device) => segment.node(device, now).restart_processor(),
            Fault::ExchangeDrive { device, serial, .. } => {
                segment.node(device, now).exchange(serial, &mut host.random)
            }
            Fault::BadCable { device, share } => segment.set_corruption(device, share),
            Fault::DropToSafeOp { device, code } => segment.node(device, now).drop_to_safe_op(code),
            _ => {}
        }
    }

    /// Puts a freshly powered `replacement` in the place of a device.
    pub fn replace(&self, device: usize, mut replacement: Device) {
        let mut world = self.world();
        let World { host, segment, can, field, .. } = &mut *world;
        match can {
            Some(can) => can.advance(host),
            None => segment.keep_in_step(host.now),
        }
        replacement.attach(field, device, host.now);
        let brake_output = replacement.brake_output();
        match can {
            Some(can) => can.replace(device, replacement, host),
            None => segment.replace(device, replacement, host.now, &mut host.random),
        }
        drop(world);
        brake_output.into_iter().for_each(|output| self.watch_output(output));
    }

    /// Looks inside a device.
    pub fn device(&self, device: usize) -> DeviceSnapshot {
        let World { host, segment, can, .. } = &mut *self.world();
        match can {
            Some(can) => can.probe(device, host),
            None => segment.node(device, host.now).probe(),
        }
    }

    /// Looks at each axis of a device.
    pub fn axes(&self, device: usize) -> Vec<AxisSnapshot> {
        self.with_axes(device, |axes| axes.iter().map(Axis::probe).collect())
    }

    /// Looks at a drive's first axis, and panics if it has none.
    pub fn axis(&self, device: usize) -> AxisSnapshot {
        self.with_axes(device, |axes| axes[0].probe())
    }

    /// The value of a device's object, such as an output of a terminal.
    pub fn object(&self, device: usize, index: u16, sub_index: u8) -> Option<i64> {
        self.with_dictionary(device, |dictionary| dictionary.read(index, sub_index))
    }

    /// Every entry of a device's dictionary, in the order of their addresses.
    pub fn dictionary(&self, device: usize) -> Vec<crate::EntrySnapshot> {
        self.with_dictionary(device, |all| all.entries().iter().map(|it| it.snapshot()).collect())
    }

    /// Sets a device's object if it exists, such as an input of a terminal.
    pub fn set_object(&self, device: usize, index: u16, sub_index: u8, value: i64) {
        self.with_dictionary(device, |dictionary| dictionary.write(index, sub_index, value));
    }

    /// The frames that the host has sent and received since the last call, if it is recording.
    pub fn take_frames(&self) -> Vec<(Instant, Vec<u8>)> {
        let frames = self.world().host.recording.as_mut().map(std::mem::take).unwrap_or_default();
        frames.into_iter().map(|(time, frame)| (Instant::from_nanos(time), frame)).collect()
    }
}

impl Clock for Simulation {
    fn now(&self) -> Instant {
        let mut world = self.world();
        world.count_absence();
        Instant::from_nanos(world.host.now)
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.serve(|world| world.host.sleep_until(deadline.as_nanos()));
        self.pace(deadline);
    }
}
