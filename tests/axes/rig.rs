use servobus::sim::{AxisSnapshot, Device, Simulation};
use servobus::{Axis, AxisConfig, AxisId, Bus, Command, CommandId, Mode, Settings, Status};

/// Seconds in a cycle.
pub(crate) const PERIOD: f64 = 1e-3;
/// The limits of [`config`], in turns and seconds.
pub(crate) const VELOCITY: f64 = 20.0;
pub(crate) const ACCELERATION: f64 = 200.0;
/// What rounding to the ASDA-A3's 100,000 counts a turn adds to a demand's acceleration.
pub(crate) const ROUNDING: f64 = 2e-5 / (PERIOD * PERIOD);

pub(crate) fn config() -> AxisConfig {
    AxisConfig::new("x").max_velocity(VELOCITY).max_acceleration(ACCELERATION)
}

/// [`config`] with these modes beside CSP.
pub(crate) fn with_modes(modes: &[Mode]) -> AxisConfig {
    config().modes(modes.iter().copied().chain([Mode::CyclicPosition]))
}

/// Runs `test` with each of our drives. A failing test's output ends with the drive's name.
pub(crate) fn on_both(mut test: impl FnMut(Device)) {
    for device in [Device::sdp(), Device::a3e()] {
        println!("on the {}", device.name());
        test(device);
    }
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) ids: Vec<AxisId>,
}

impl Rig {
    pub(crate) fn declared(axes: impl IntoIterator<Item = (Device, AxisConfig)>) -> Self {
        let (devices, configs): (Vec<_>, Vec<_>) = axes.into_iter().unzip();
        let sim = Simulation::new(devices);
        let mut bus = Bus::simulate(&sim).unwrap();
        let ids = (0..).zip(configs).map(|(at, it)| bus.add_axis(at, it).unwrap()).collect();
        Self { sim, bus, ids }
    }

    pub(crate) fn enabled(axes: impl IntoIterator<Item = (Device, AxisConfig)>) -> Self {
        let mut rig = Self::declared(axes);
        rig.bus.start(Settings::default()).unwrap();
        rig.bus.enable_all().unwrap();
        rig
    }

    pub(crate) fn one(device: Device, config: AxisConfig) -> Self {
        Self::enabled([(device, config)])
    }

    /// An SDP and an ASDA-A3-E.
    pub(crate) fn pair() -> Self {
        Self::enabled([(Device::sdp(), config()), (Device::a3e(), config())])
    }

    /// The first axis.
    pub(crate) fn x(&mut self) -> &mut Axis {
        &mut self.bus[self.ids[0]]
    }

    /// The second axis.
    pub(crate) fn y(&mut self) -> &mut Axis {
        &mut self.bus[self.ids[1]]
    }

    /// The truth about the first axis.
    pub(crate) fn shaft(&self) -> AxisSnapshot {
        self.sim.axis(0)
    }

    pub(crate) fn run(&mut self, cycles: u32) {
        (0..cycles).for_each(|_| assert!(self.bus.cycle().is_ok()));
    }

    /// Returns how many seconds it took.
    #[track_caller]
    pub(crate) fn run_until(&mut self, mut is_over: impl FnMut(&mut Self) -> bool) -> f64 {
        for cycle in 0..60_000 {
            if is_over(self) {
                return f64::from(cycle) * PERIOD;
            }
            self.run(1);
        }
        panic!("a minute has passed: {:?}\n{:?}", self.x().error(), self.shaft());
    }

    #[track_caller]
    pub(crate) fn wait(&mut self, command: CommandId) -> Status {
        self.run_until(|rig| rig.bus.axes().status(command).outcome().is_some());
        self.bus.axes().status(command)
    }

    /// Carries out a command on the first axis, and returns how many seconds it took.
    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) -> f64 {
        let (began, id) = (self.bus.now(), self.x().start(command).unwrap());
        assert_eq!(self.wait(id), Status::Done, "{command:?}");
        (self.bus.now().as_nanos() - began.as_nanos()) as f64 / 1e9
    }

    /// Checks that no drive has ever been asked for more than the limits of [`config`].
    #[track_caller]
    pub(crate) fn assert_smooth(&self) {
        for shaft in (0..self.ids.len()).map(|device| self.sim.axis(device)) {
            assert!(shaft.peak_demand_velocity <= VELOCITY * 1.001, "{shaft:?}");
            assert!(shaft.peak_demand_acceleration <= ACCELERATION + ROUNDING + 1.0, "{shaft:?}");
        }
    }
}
