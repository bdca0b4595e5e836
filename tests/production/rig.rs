pub(crate) use servobus::Direction::{Negative, Positive};
use servobus::od::{Object, ReadWrite};
pub(crate) use servobus::sim::{
    self, AxisSnapshot, Device, Fault, Mechanics, Pin, Sensor, Simulation, Track,
};
pub(crate) use servobus::{
    Axis, AxisConfig, AxisError, AxisId, Bus, Command, CommandId, Feature, Homing, Input, Mode,
    Output, Settings, Status, Switch,
};
use std::ops::Range;
use std::time::Duration;

/// The terminal is the first device, and the drives follow it.
pub(crate) const IO: usize = 0;
pub(crate) const DRIVE: usize = 1;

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

/// The ASDA-A3-M has no torque offset and no touch probe.
pub(crate) fn ethercat_drives() -> impl Iterator<Item = Device> {
    drives().filter(|drive| !drive.is_canopen())
}

/// In turns.
pub(crate) fn config() -> AxisConfig {
    AxisConfig::new("x").max_velocity(10.0).max_acceleration(100.0)
}

pub(crate) fn object<T: Copy>(index: u16) -> Object<T, ReadWrite> {
    Object::new(index, 1, "Channel")
}

pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) inputs: [Input<bool>; 4],
    pub(crate) output: Output<bool>,
    pub(crate) axes: Vec<AxisId>,
}

impl Rig {
    pub(crate) fn new(drives: impl IntoIterator<Item = Device>) -> Self {
        let drives: Vec<_> = drives.into_iter().collect();
        let is_can = drives[0].is_canopen();
        let io = if is_can { Device::io_node() } else { Device::io_terminal() };
        let sim = Simulation::new([io].into_iter().chain(drives));
        Self::on(Bus::simulate(&sim).unwrap(), sim)
    }

    pub(crate) fn on(mut bus: Bus, sim: Simulation) -> Self {
        let at = bus.devices()[IO].at;
        let (inputs, output) = if sim.can_bit_rate().is_some() {
            let byte = bus.add_input(at, object::<u8>(0x6000)).unwrap();
            let output = bus.add_output(at, object::<u8>(0x6200)).unwrap();
            ([0, 1, 2, 3].map(|bit| byte.bit(bit).unwrap()), output.bit(0).unwrap())
        } else {
            let inputs =
                [0, 1, 2, 3].map(|it| bus.add_input(at, object(0x6000 + 0x10 * it)).unwrap());
            (inputs, bus.add_output(at, object(0x7000)).unwrap())
        };
        Self { sim, bus, inputs, output, axes: Vec::new() }
    }

    /// The mode in which its drives follow positions.
    pub(crate) fn cyclic(&self) -> Mode {
        self.sim.can_bit_rate().map_or(Mode::CyclicPosition, |_| Mode::InterpolatedPosition)
    }

    /// The terminal's input is on while the first drive's load is within these turns.
    pub(crate) fn wire(&self, channel: u8, turns: Range<f64>) -> Input<bool> {
        self.wire_to(DRIVE, channel, turns)
    }

    pub(crate) fn wire_to(&self, drive: usize, channel: u8, turns: Range<f64>) -> Input<bool> {
        self.sim.wire(Pin::input(IO, channel), Sensor::within(Track::Load(drive), turns));
        self.inputs[usize::from(channel)]
    }

    /// On the next drive.
    #[track_caller]
    pub(crate) fn add(&mut self, config: AxisConfig) -> AxisId {
        let at = self.bus.devices()[DRIVE + self.axes.len()].at;
        self.axes.push(self.bus.add_axis(at, config).unwrap());
        self.axes[self.axes.len() - 1]
    }

    #[track_caller]
    pub(crate) fn start(&mut self, config: AxisConfig) {
        self.add(config);
        self.bus.start(Settings::default()).unwrap();
    }

    #[track_caller]
    pub(crate) fn enable(&mut self, config: AxisConfig) {
        self.start(config);
        self.bus.enable_all().unwrap();
    }

    #[track_caller]
    pub(crate) fn enabled(drive: Device, config: AxisConfig) -> Self {
        let mut rig = Self::new([drive]);
        rig.enable(config);
        rig
    }

    pub(crate) fn x(&mut self) -> &mut Axis {
        &mut self.bus[self.axes[0]]
    }

    pub(crate) fn shaft(&self) -> AxisSnapshot {
        self.sim.axis(DRIVE)
    }

    pub(crate) fn run(&mut self, time: Duration) {
        self.run_with(time, |_| {});
    }

    /// Calls `each` before every cycle.
    pub(crate) fn run_with(&mut self, time: Duration, mut each: impl FnMut(&mut Self)) {
        let end = self.bus.now() + time;
        while self.bus.now() < end {
            each(self);
            self.bus.cycle().unwrap();
        }
    }

    /// The seconds until `is_done`.
    #[track_caller]
    pub(crate) fn run_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) -> f64 {
        let start = self.bus.now();
        while !is_done(self) {
            assert!(self.bus.now() - start < ms(150_000), "{:?}", self.shaft());
            self.bus.cycle().unwrap();
        }
        (self.bus.now() - start).as_secs_f64()
    }

    #[track_caller]
    pub(crate) fn outcome(&mut self, command: CommandId) -> Result<(), AxisError> {
        self.run_until(|rig| rig.bus.axes().status(command).outcome().is_some());
        self.bus.axes().status(command).outcome().unwrap()
    }

    #[track_caller]
    pub(crate) fn attempt(&mut self, command: Command) -> Result<(), AxisError> {
        let command = self.x().start(command)?;
        self.outcome(command)
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) {
        self.attempt(command).unwrap();
    }

    /// Where the shaft is when the axis is at `position`.
    #[track_caller]
    pub(crate) fn shaft_at(&mut self, position: f64) -> f64 {
        self.complete(Command::move_to(position));
        self.run(ms(200));
        self.shaft().position
    }
}
