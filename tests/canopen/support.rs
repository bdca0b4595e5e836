pub(crate) use servobus::canopen::{
    BitRate, Error, Failure, Frame, Link, Master, NodeId, Received, Transfer,
};
pub(crate) use servobus::od::{AbortCode, Address, PdoEntry, standard};
pub(crate) use servobus::od::{Need, Wanted};
pub(crate) use servobus::rt::{Clock, Instant};
pub(crate) use servobus::sim::{CanFrame, CanNews, Device, Fault, Noise, Quirk, Simulation};
pub(crate) use servobus::{AxisConfig, AxisId, Bus, Command, ErrorKind, EventKind, Mode};
pub(crate) use servobus_fieldbus::{Cyclic, Direction, Settings, Setup};
pub(crate) use std::time::Duration;

use allocation_counter::opt_out;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

pub(crate) type Event = servobus_fieldbus::Event<NodeId, Failure>;

/// The I/O node's string, of up to 1000 bytes.
pub(crate) const NOTE: Address = Address::new(0x2000, 0);
pub(crate) const IP_TARGET: PdoEntry = PdoEntry::new(Address::new(0x60C1, 1), 32);

pub(crate) fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub(crate) fn us(micros: u64) -> Duration {
    Duration::from_micros(micros)
}

pub(crate) fn node(id: u8) -> NodeId {
    NodeId::new(id).unwrap()
}

pub(crate) fn from_environment(name: &str) -> PathBuf {
    std::env::var_os(name).unwrap_or_else(|| panic!("{name} is not set")).into()
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

/// A link to the simulator that leaves the simulator's own allocations out of the count.
pub(crate) struct SimulatedLink {
    pub(crate) sim: Simulation,
    pub(crate) echoes: bool,
}

pub(crate) fn link(sim: &Simulation) -> SimulatedLink {
    SimulatedLink { sim: sim.clone(), echoes: true }
}

impl Clock for SimulatedLink {
    fn now(&self) -> Instant {
        self.sim.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.sim.sleep_until(deadline);
    }
}

impl Link for SimulatedLink {
    fn bit_rate(&self) -> BitRate {
        self.sim.can_bit_rate().and_then(BitRate::new).unwrap()
    }

    fn echoes(&self) -> bool {
        self.echoes
    }

    fn send(&mut self, frame: &Frame) -> std::io::Result<()> {
        let (frame, mut is_taken) =
            (CanFrame::new(frame.id(), frame.data()).remote(frame.is_remote()), false);
        opt_out(|| is_taken = self.sim.send_can(frame));
        const ENOBUFS: i32 = 105;
        if is_taken { Ok(()) } else { Err(std::io::Error::from_raw_os_error(ENOBUFS)) }
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        let mut news = None;
        opt_out(|| news = self.sim.receive_can(deadline));
        match news? {
            CanNews::Sent(frame) if frame.is_remote() || !self.echoes => self.receive(deadline),
            CanNews::Frame(frame) | CanNews::Sent(frame) => {
                Frame::new(frame.id(), frame.data()).map(Received::Frame)
            }
            CanNews::BusOff => Some(Received::BusOff),
            _ => Some(Received::Error),
        }
    }
}

/// The text of an EDS with these entries: section, data type, access and default.
pub(crate) fn eds(entries: &[(&str, u8, &str, &str)]) -> String {
    let mut text = String::from("[DeviceInfo]\nVendorNumber=7\nProductNumber=9\nProductName=I/O\n");
    for (section, kind, access, default) in entries {
        if let Some(index) = section.strip_suffix("sub0") {
            write!(text, "[{index}]\nParameterName={index}\nObjectType=9\n").unwrap();
        }
        let is_mappable = u8::from(section.starts_with('6'));
        write!(
            text,
            "[{section}]\nParameterName={section}\nDataType={kind}\nAccessType={access}\n"
        )
        .unwrap();
        write!(text, "DefaultValue={default}\nPDOMapping={is_mappable}\n").unwrap();
    }
    text
}

pub(crate) fn describe(text: &str) -> servobus_esi::Device {
    servobus_esi::DescriptionFile::parse(text.as_bytes()).unwrap().devices.remove(0)
}

/// The EDS of a node with 8 outputs and 8 inputs, and an input of 16 bits that it can map too.
pub(crate) fn io_eds() -> String {
    eds(&[
        ("1000", 7, "ro", "0x30191"),
        ("1008", 9, "const", "Test I/O node"),
        ("1016sub0", 5, "ro", "1"),
        ("1016sub1", 7, "rw", "0"),
        ("1017", 6, "rw", "0"),
        ("1018sub0", 5, "ro", "2"),
        ("1018sub1", 7, "ro", "7"),
        ("1018sub2", 7, "ro", "9"),
        ("1400sub0", 5, "ro", "2"),
        ("1400sub1", 7, "rw", "$NODEID+0x200"),
        ("1400sub2", 5, "rw", "255"),
        ("1600sub0", 5, "rw", "1"),
        ("1600sub1", 7, "rw", "0x62000108"),
        ("1800sub0", 5, "ro", "2"),
        ("1800sub1", 7, "rw", "$NODEID+0x180"),
        ("1800sub2", 5, "rw", "255"),
        ("1A00sub0", 5, "rw", "1"),
        ("1A00sub1", 7, "rw", "0x60000108"),
        ("2000", 9, "rw", &"-".repeat(1000)),
        ("2001", 7, "rw", "0"),
        ("6000sub0", 5, "ro", "1"),
        ("6000sub1", 5, "ro", "0"),
        ("6200sub0", 5, "ro", "1"),
        ("6200sub1", 5, "rw", "0"),
        ("6401sub0", 5, "ro", "1"),
        ("6401sub1", 3, "ro", "0"),
    ])
}

pub(crate) fn io_node() -> Device {
    Device::from_description(describe(&io_eds()))
}

/// The controlword and a target out, the statusword and the position in: one frame each way.
pub(crate) fn drive_setup() -> Setup {
    let outputs = [standard::CONTROLWORD.pdo_entry(), IP_TARGET];
    let inputs = [standard::STATUSWORD.pdo_entry(), standard::POSITION.pdo_entry()];
    mapping(Need::Required, &outputs, &inputs)
}

pub(crate) fn mapping(need: Need, outputs: &[PdoEntry], inputs: &[PdoEntry]) -> Setup {
    let wanted =
        |entries: &[PdoEntry]| entries.iter().map(|&entry| Wanted { entry, need }).collect();
    Setup { channels: vec![[wanted(outputs), wanted(inputs)]], ..Setup::default() }
}

pub(crate) fn for_all(master: &Master, setup: &Setup) -> BTreeMap<NodeId, Setup> {
    master.devices().iter().map(|device| (device.node, setup.clone())).collect()
}

pub(crate) fn recording(devices: impl IntoIterator<Item = Device>) -> Simulation {
    Simulation::builder().devices(devices).recording(true).build()
}

pub(crate) fn open(devices: impl IntoIterator<Item = Device>) -> (Simulation, Master) {
    let sim = recording(devices);
    let master = Master::open(link(&sim)).unwrap();
    sim.take_can_frames();
    (sim, master)
}

/// A master that runs `sim` with [`drive_setup`].
pub(crate) fn running(sim: &Simulation, period: Duration) -> Master {
    let mut master = Master::open(link(sim)).unwrap();
    master.start(for_all(&master, &drive_setup()), Settings::new(period)).unwrap();
    sim.take_can_frames();
    master
}

pub(crate) fn events(master: &mut Master) -> Vec<Event> {
    std::iter::from_fn(|| master.next_event()).collect()
}

pub(crate) fn read(master: &mut Master, id: u8, address: Address) -> Result<Vec<u8>, Error> {
    master.transfer(node(id), Transfer::upload(address, Vec::with_capacity(2000)))
}

#[track_caller]
pub(crate) fn failure<T: std::fmt::Debug>(outcome: Result<T, Error>) -> Failure {
    match outcome {
        Err(Error::Device { failure, .. }) => failure,
        other => panic!("{other:?}"),
    }
}

/// Axes on a simulated bus of either kind.
pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) axes: Vec<AxisId>,
}

pub(crate) fn config() -> AxisConfig {
    AxisConfig::new("x").max_velocity(20.0).max_acceleration(200.0)
}

impl Rig {
    pub(crate) fn declared(sim: Simulation, config: &AxisConfig) -> Self {
        let mut bus = Bus::simulate(&sim).unwrap();
        let places = bus.find_axes().unwrap();
        let axes = places.into_iter().map(|at| bus.add_axis(at, config.clone()).unwrap()).collect();
        Self { sim, bus, axes }
    }

    pub(crate) fn enabled(devices: impl IntoIterator<Item = Device>, config: &AxisConfig) -> Self {
        let mut rig = Self::declared(Simulation::new(devices), config);
        rig.bus.start(servobus::Settings::default()).unwrap();
        rig.bus.enable_all().unwrap();
        rig
    }

    /// Enabled, and each turning at 5 turns/s.
    pub(crate) fn turning(devices: impl IntoIterator<Item = Device>, config: &AxisConfig) -> Self {
        let mut rig = Self::enabled(devices, config);
        rig.bus.axes_mut().iter_mut().for_each(|axis| assert!(axis.run_at(5.0).is_ok()));
        rig.run(ms(500));
        assert_near(rig.sim.axis(0).velocity, 5.0, 0.05);
        rig
    }

    pub(crate) fn run(&mut self, time: Duration) {
        let end = self.bus.now() + time;
        while self.bus.now() < end {
            self.bus.cycle().unwrap();
        }
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, axis: usize, command: Command) {
        let id = self.bus[self.axes[axis]].start(command).unwrap();
        self.bus.complete(id).unwrap();
    }

    pub(crate) fn events(&self) -> Vec<EventKind> {
        std::iter::from_fn(|| self.bus.next_event()).map(|event| event.kind()).collect()
    }
}
