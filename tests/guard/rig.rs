pub(crate) use servobus::sim::{AxisSnapshot, Device, Fault, Mechanics, Quirk, Simulation};
pub(crate) use servobus::{Axis, AxisConfig, AxisError, Command, Feature, Mode, Status};
pub(crate) use servobus_motion::Check;
pub(crate) use std::time::Duration;

use servobus::{AxisId, Bus, Settings};

pub(crate) const CSP: Mode = Mode::CyclicPosition;
pub(crate) const CSV: Mode = Mode::CyclicVelocity;
pub(crate) const PP: Mode = Mode::ProfilePosition;
pub(crate) const PV: Mode = Mode::ProfileVelocity;

/// With the default limits: 10 turns/s and 100 turns/s².
pub(crate) fn config(modes: &[Mode]) -> AxisConfig {
    AxisConfig::new("x").modes(modes.iter().copied())
}

/// Heads for higher positions at `velocity`, for a long time.
pub(crate) fn go(mode: Mode, velocity: f64) -> Command {
    match mode {
        PP => Command::move_by(100.0).velocity(velocity),
        _ => Command::run_at(velocity),
    }
    .mode(mode)
}

/// An SDP that never raises a following error of its own.
pub(crate) fn silent_sdp() -> Device {
    Device::sdp().preset(0x6065, 0, 0)
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    id: AxisId,
    period: f64,
}

impl Rig {
    pub(crate) fn new(device: Device, config: AxisConfig) -> Self {
        Self::with_settings(device, config, Settings::default())
    }

    pub(crate) fn with_settings(device: Device, config: AxisConfig, settings: Settings) -> Self {
        let at = u16::from(device.is_canopen());
        let sim = Simulation::new([device]);
        let mut bus = Bus::simulate(&sim).unwrap();
        let id = bus.add_axis(at, config).unwrap();
        bus.start(settings).unwrap();
        bus.enable_all().unwrap();
        let period = bus.period().unwrap().as_secs_f64();
        Self { sim, bus, id, period }
    }

    pub(crate) fn x(&mut self) -> &mut Axis {
        &mut self.bus[self.id]
    }

    pub(crate) fn shaft(&self) -> AxisSnapshot {
        self.sim.axis(0)
    }

    pub(crate) fn misread(&self, speed: f64, ramp: f64) {
        self.sim.inject(Fault::WrongUnits { device: 0, speed, ramp });
    }

    pub(crate) fn jam(&self, stuck: bool) {
        self.sim.inject(Fault::Jam { device: 0, stuck });
    }

    pub(crate) fn run(&mut self, seconds: f64) {
        self.until(seconds, |_| false);
    }

    /// How many seconds it took, unless that was more than `seconds`.
    pub(crate) fn until(
        &mut self,
        seconds: f64,
        mut is_over: impl FnMut(&mut Self) -> bool,
    ) -> Option<f64> {
        for cycle in 0..(seconds / self.period).round() as u32 {
            if is_over(self) {
                return Some(f64::from(cycle) * self.period);
            }
            self.bus.cycle().unwrap();
        }
        None
    }

    /// The error that comes within `seconds`.
    pub(crate) fn error_within(&mut self, seconds: f64) -> Option<AxisError> {
        self.until(seconds, |rig| rig.x().error().is_some());
        self.x().error()
    }

    #[track_caller]
    pub(crate) fn carry_out(&mut self, command: Command) -> Status {
        let id = self.x().start(command).unwrap();
        self.until(120.0, |rig| rig.x().status(id).outcome().is_some());
        self.x().status(id)
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) {
        assert_eq!(self.carry_out(command), Status::Done, "{command:?}: {:?}", self.shaft());
    }

    /// Checks that the shaft comes to rest within `seconds` and stays so, and that the axis is off.
    #[track_caller]
    pub(crate) fn assert_stops(&mut self, seconds: f64) {
        self.run(seconds);
        let position = self.shaft().position;
        self.run(0.5);
        assert_near(self.shaft().position, position, 2e-3);
        assert!(!self.x().is_enabled());
    }
}
