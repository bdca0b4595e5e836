use servobus::sim::{AxisSnapshot, Device, Quirk, Simulation};
use servobus::{
    Axis, AxisConfig, AxisError, AxisId, Bus, Command, Mode, Options, Profile, Settings,
};
use std::time::Duration;

/// Where every shaft starts, in turns.
pub(crate) const START: f64 = 37.3;

pub(crate) fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

/// Runs `test` on two EtherCAT drives and a CANopen drive that have these quirks.
pub(crate) fn on_all(quirks: &[Quirk], mut test: impl FnMut(Device)) {
    for device in [Device::sdp(), Device::a3e(), Device::a3m()] {
        println!("on the {} with {quirks:?}", device.name());
        test(quirks.iter().copied().fold(device.shaft_at(START), Device::quirk));
    }
}

pub(crate) fn config(device: &Device, modes: &[Mode]) -> AxisConfig {
    let cyclic =
        if device.is_canopen() { Mode::InterpolatedPosition } else { Mode::CyclicPosition };
    let config = AxisConfig::new("x").max_velocity(20.0).max_acceleration(200.0);
    config.modes(modes.iter().copied().chain([cyclic]))
}

/// The lines for a profile that an error gives. One must be the setting `key`.
#[track_caller]
pub(crate) fn cure(error: AxisError, key: &str) -> String {
    let text = error.to_string();
    let quoted = text.split('`').skip(1).step_by(2);
    let mut lines = quoted.filter(|line| line.contains(" = "));
    lines.find(|line| line.starts_with(key)).unwrap_or_else(|| panic!("{text}")).into()
}

pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    id: AxisId,
}

impl Rig {
    /// A running bus whose axis has these modes beside the drive's cyclic position mode.
    pub(crate) fn started(device: Device, modes: &[Mode]) -> Self {
        Self::with_profile(device, modes, "")
    }

    /// Likewise, with these lines in the drive's profile.
    pub(crate) fn with_profile(device: Device, modes: &[Mode], lines: &str) -> Self {
        let config = config(&device, modes);
        Self::new(device, config, lines)
    }

    pub(crate) fn new(device: Device, config: AxisConfig, lines: &str) -> Self {
        let profile = Profile::parse(format!("format = 1\n{lines}")).unwrap();
        let sim = Simulation::new([device]);
        let mut bus = Bus::simulate_with(&sim, Options::default().profile(profile)).unwrap();
        let id = bus.add_axis(bus.devices()[0].at, config).unwrap();
        bus.start(Settings::default()).unwrap();
        Self { sim, bus, id }
    }

    #[track_caller]
    pub(crate) fn enabled(device: Device, modes: &[Mode]) -> Self {
        let mut rig = Self::started(device, modes);
        rig.complete(Command::enable());
        rig
    }

    /// Checks that the shaft stands at `turns`, and was never asked for a jerk.
    #[track_caller]
    pub(crate) fn assert_at(&mut self, turns: f64) {
        self.run(ms(200));
        assert_near(self.shaft().position, turns, 1e-3);
        assert!(self.shaft().peak_demand_acceleration < 230.0, "{:?}", self.shaft());
        assert_eq!((self.x().error(), self.shaft().alarm), (None, None));
    }

    pub(crate) fn x(&mut self) -> &mut Axis {
        &mut self.bus[self.id]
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

    pub(crate) fn attempt(&mut self, command: Command) -> Result<(), AxisError> {
        let (id, deadline) = (self.x().start(command)?, self.bus.now() + ms(90_000));
        loop {
            if let Some(outcome) = self.x().status(id).outcome() {
                return outcome;
            }
            assert!(self.bus.now() < deadline, "{command:?} never ends: {:?}", self.shaft());
            self.bus.cycle().unwrap();
        }
    }

    /// Carries out a command, and returns how long it took.
    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) -> Duration {
        let began = self.bus.now().as_nanos();
        if let Err(error) = self.attempt(command) {
            panic!("{command:?} failed: {error}\n{:?}", self.shaft());
        }
        Duration::from_nanos(self.bus.now().as_nanos() - began)
    }

    /// Enables, moves a turn and disables, twice, and checks that the shaft did just that.
    #[track_caller]
    pub(crate) fn assert_works(&mut self) {
        for _ in 0..2 {
            let before = self.shaft();
            self.complete(Command::enable());
            assert!(self.shaft().driven - before.driven < 1e-3, "{:?}", self.shaft());
            self.complete(Command::move_by(1.0));
            self.run(ms(100));
            assert_near(self.shaft().position, before.position + 1.0, 1e-3);
            assert_near(self.shaft().driven - before.driven, 1.0, 0.02);
            self.complete(Command::disable());
            assert!(!self.shaft().powered);
        }
        assert!(self.shaft().peak_demand_acceleration < 230.0, "{:?}", self.shaft());
    }
}
