//! A simulated line under a bare `Line`, or under a running bus.

pub(crate) use servobus::serial::modbus::*;
pub(crate) use servobus::serial::{AsdaA3, Ev, Failure, Line, Memory, Station, Vpv};
pub(crate) use servobus::sim::serial::*;
pub(crate) use servobus::*;
pub(crate) use std::time::Duration;

use servobus::rt::Instant;
use servobus::serial::{self, Link};
use std::io;

pub(crate) const ONE: Station = Station::new(1);

pub(crate) fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub(crate) struct SimulatedPort(pub(crate) SerialSimulation);

impl Link for SimulatedPort {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.0.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        Ok(self.0.receive(buffer, deadline))
    }
}

pub(crate) fn line_on(sim: &SerialSimulation) -> Line {
    let framing = if sim.modbus_ascii() == Some(true) { Framing::Ascii } else { Framing::Rtu };
    Line::new(SimulatedPort(sim.clone()), serial::Settings::asda_a3().framing(framing))
}

pub(crate) fn line(devices: impl IntoIterator<Item = SerialDevice>) -> (SerialSimulation, Line) {
    let sim = SerialSimulation::new(devices);
    let line = line_on(&sim);
    (sim, line)
}

/// Lets time pass in silence, and returns what the drives sent meanwhile.
pub(crate) fn wait(sim: &SerialSimulation, time: Duration) -> Vec<Vec<u8>> {
    let (deadline, mut buffer) = (sim.now() + time, [0; 512]);
    let next = || match sim.receive(&mut buffer, deadline) {
        0 => None,
        length => Some(buffer[..length].to_vec()),
    };
    std::iter::from_fn(next).collect()
}

pub(crate) fn noise(share: f64) -> SerialFault {
    SerialFault::Noise(SerialNoise::default().damage(share).lose(share).litter(0.3).split(0.3))
}

#[track_caller]
pub(crate) fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected} ± {tolerance}");
}

#[track_caller]
pub(crate) fn assert_says<T: std::fmt::Debug>(outcome: Result<T, impl ToString>, words: &str) {
    let message = outcome.map_err(|error| error.to_string()).unwrap_err();
    assert!(message.contains(words), "{message}");
}

/// A running bus with an axis on each device. `x` is the first.
pub(crate) struct Rig {
    pub(crate) sim: SerialSimulation,
    pub(crate) bus: Bus,
    pub(crate) x: AxisId,
    pub(crate) axes: Vec<AxisId>,
}

impl Rig {
    /// Not yet started.
    pub(crate) fn declare(sim: SerialSimulation, config: AxisConfig, options: Options) -> Self {
        let mut bus = Bus::simulate_serial_with(&sim, options).unwrap();
        let add = |station: u8| bus.add_axis(u16::from(station), config.clone()).unwrap();
        let axes: Vec<_> = sim.stations().into_iter().map(add).collect();
        Self { sim, bus, x: axes[0], axes }
    }

    pub(crate) fn start(sim: SerialSimulation, config: AxisConfig) -> Result<Self, Error> {
        let mut rig = Self::declare(sim, config, Options::default());
        rig.bus.start(Settings::default())?;
        Ok(rig)
    }

    pub(crate) fn enabled(devices: impl IntoIterator<Item = SerialDevice>) -> Self {
        let mut rig = Self::start(SerialSimulation::new(devices), AxisConfig::new("x")).unwrap();
        rig.bus.enable_all().unwrap();
        rig
    }

    pub(crate) fn run(&mut self, time: Duration) {
        let end = self.bus.now() + time;
        while self.bus.now() < end {
            self.bus.cycle().unwrap();
        }
    }

    pub(crate) fn complete(&mut self, command: Command) -> Result<(), AxisError> {
        let id = self.bus[self.x].start(command)?;
        for _ in 0..20_000 {
            self.bus.cycle().unwrap();
            if let Some(outcome) = self.bus[self.x].status(id).outcome() {
                return outcome;
            }
        }
        panic!("{command:?} does not end");
    }

    pub(crate) fn read(&mut self, name: &str) -> String {
        let entry = self.bus.find_entry(1, name).unwrap();
        self.bus.read_entry(1, &entry).unwrap().to_string()
    }

    pub(crate) fn write(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let entry = self.bus.find_entry(1, name)?;
        self.bus.force_entry(1, &entry, &entry.parse(value)?)
    }

    pub(crate) fn shaft(&self) -> sim::AxisSnapshot {
        self.sim.device(0).axis
    }

    /// No frame came too soon, no reserved word was written, and nothing moved without a watchdog.
    #[track_caller]
    pub(crate) fn assert_orderly(&self) {
        for device in 0..self.axes.len() {
            let probe = self.sim.device(device);
            assert_eq!((probe.violations, probe.has_moved_unguarded), (vec![], false), "{device}");
        }
    }
}
