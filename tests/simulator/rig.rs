use servobus::od::{Object, ReadWrite};
use servobus::sim::{AxisSnapshot, Device, Simulation};
use servobus::{AxisConfig, AxisId, Bus, Command, Mode, Settings};
use std::time::Duration;

pub(crate) fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

pub(crate) fn drives() -> impl Iterator<Item = Device> {
    let drives = [Device::sdp(), Device::a3e(), Device::a3m()].into_iter();
    drives.inspect(|drive| println!("on the {}", drive.name()))
}

pub(crate) fn object<T: Copy>(index: u16, sub_index: u8) -> Object<T, ReadWrite> {
    Object::new(index, sub_index, "Object")
}

/// The digital terminal for the bus of `drive`.
pub(crate) fn io_beside(drive: &Device) -> Device {
    if drive.is_canopen() { Device::io_node() } else { Device::io_terminal() }
}

/// A bus whose first device is a drive with an axis.
pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) x: AxisId,
}

impl Rig {
    pub(crate) fn declared(devices: impl IntoIterator<Item = Device>, modes: &[Mode]) -> Self {
        let sim = Simulation::new(devices);
        let mut bus = Bus::simulate(&sim).unwrap();
        let is_can = sim.can_bit_rate().is_some();
        let cyclic = if is_can { Mode::InterpolatedPosition } else { Mode::CyclicPosition };
        let config = AxisConfig::new("x").max_velocity(20.0).max_acceleration(200.0);
        let config = config.modes([cyclic].into_iter().chain(modes.iter().copied()));
        let x = bus.add_axis(bus.devices()[0].at, config).unwrap();
        Self { sim, bus, x }
    }

    pub(crate) fn started(drive: Device) -> Self {
        let mut rig = Self::declared([drive], &[Mode::Homing]);
        rig.start();
        rig
    }

    #[track_caller]
    pub(crate) fn enabled(drive: Device) -> Self {
        let mut rig = Self::started(drive);
        rig.complete(Command::enable());
        rig
    }

    pub(crate) fn start(&mut self) {
        self.bus.start(Settings::default()).unwrap();
    }

    pub(crate) fn at(&self, device: usize) -> u16 {
        self.bus.devices()[device].at
    }

    pub(crate) fn shaft(&self) -> AxisSnapshot {
        self.sim.axis(0)
    }

    pub(crate) fn run(&mut self, time: Duration) {
        let end = self.bus.now() + time;
        while self.bus.now() < end {
            self.bus.cycle().unwrap();
        }
    }

    /// The seconds until the shaft is as `is_done` wants it.
    #[track_caller]
    pub(crate) fn time_until(&mut self, is_done: impl Fn(&AxisSnapshot) -> bool) -> f64 {
        let start = self.bus.now();
        while !is_done(&self.shaft()) {
            assert!(self.bus.now() - start < ms(20_000), "{:?}", self.shaft());
            self.bus.cycle().unwrap();
        }
        (self.bus.now() - start).as_secs_f64()
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) {
        let id = self.bus[self.x].start(command).unwrap();
        let end = self.bus.now() + ms(60_000);
        while self.bus[self.x].status(id).outcome().is_none() && self.bus.now() < end {
            self.bus.cycle().unwrap();
        }
        self.bus[self.x].status(id).outcome().unwrap().unwrap();
    }

    #[track_caller]
    pub(crate) fn move_to(&mut self, position: f64) {
        self.complete(Command::move_to(position));
        self.run(ms(200));
    }
}
