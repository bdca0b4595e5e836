use servobus::sim::{AxisSnapshot, Device, Simulation};
use servobus::{Axis, AxisConfig, AxisId, Bus, Command, Error, Settings};

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

pub(crate) fn config() -> AxisConfig {
    AxisConfig::new("x")
}

/// One drive on EtherCAT or on CAN, with one axis.
pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) id: AxisId,
}

impl Rig {
    pub(crate) fn declared(device: Device, config: AxisConfig) -> Self {
        let sim = Simulation::new([device]);
        let mut bus = Bus::simulate(&sim).unwrap();
        let at = bus.devices()[0].at;
        let id = bus.add_axis(at, config).unwrap();
        Self { sim, bus, id }
    }

    pub(crate) fn start(&mut self) -> Result<(), Error> {
        self.bus.start(Settings::default())
    }

    #[track_caller]
    pub(crate) fn enabled(device: Device, config: AxisConfig) -> Self {
        let mut rig = Self::declared(device, config);
        rig.start().unwrap();
        rig.bus.enable_all().unwrap();
        rig
    }

    pub(crate) fn x(&mut self) -> &mut Axis {
        &mut self.bus[self.id]
    }

    pub(crate) fn shaft(&self) -> AxisSnapshot {
        self.sim.axis(0)
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) {
        let id = self.x().start(command).unwrap();
        self.bus.complete(id).unwrap();
    }
}
