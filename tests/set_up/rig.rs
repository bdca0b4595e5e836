use servobus::sim::{AxisSnapshot, Device, Fault, Simulation};
use servobus::{Axis, AxisConfig, AxisId, Bus, Command, Error, Options, Profile, Settings};

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

pub(crate) fn config() -> AxisConfig {
    AxisConfig::new("x")
}

/// The same drive under an identity that neither the master nor the simulator knows.
pub(crate) fn unknown(device: Device) -> Device {
    let mut description = device.description().clone();
    (description.vendor_id, description.name) = (0x1234, "Unknown drive".into());
    for object in description.objects.iter_mut().filter(|it| it.index == 0x1008) {
        object.entries[0].default = None;
    }
    Device::from_description(description)
}

/// A device from a file beside these tests.
pub(crate) fn from_file(name: &str) -> Device {
    Device::named(&format!("{}/tests/set_up/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// One drive on EtherCAT or on CAN, with one axis.
pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) id: AxisId,
}

impl Rig {
    pub(crate) fn declared(device: Device, config: AxisConfig) -> Self {
        Self::with_profile(device, config, Profile::new())
    }

    pub(crate) fn with_profile(device: Device, config: AxisConfig, profile: Profile) -> Self {
        let sim = Simulation::new([device]);
        let mut bus = Bus::simulate_with(&sim, Options::default().profile(profile)).unwrap();
        let at = bus.devices()[0].at;
        let id = bus.add_axis(at, config).unwrap();
        Self { sim, bus, id }
    }

    pub(crate) fn start(&mut self) -> Result<(), Error> {
        self.bus.start(Settings::default())
    }

    #[track_caller]
    pub(crate) fn enabled(device: Device, config: AxisConfig) -> Self {
        Self::declared(device, config).enable()
    }

    #[track_caller]
    pub(crate) fn enable(mut self) -> Self {
        self.start().unwrap();
        self.bus.enable_all().unwrap();
        self
    }

    /// Expects a refusal that has `cause` in it, and tries again with the setting that it gives.
    #[track_caller]
    pub(crate) fn cured(device: Device, config: AxisConfig, cause: &str) -> Self {
        let mut rig = Self::declared(device.clone(), config.clone());
        let error = rig.start().and_then(|()| rig.bus.enable_all()).unwrap_err().to_string();
        assert!(error.contains(cause) && !rig.shaft().powered, "{error}");
        let mut quoted = error.split('`').skip(1).step_by(2);
        let line = quoted.find(|it| it.contains(" = ")).unwrap_or_else(|| panic!("{error}"));
        let profile = Profile::parse(format!("format = 1\n{line}")).unwrap();
        Self::with_profile(device, config, profile).enable()
    }

    #[track_caller]
    pub(crate) fn assert_warns(&self, text: &str) {
        let warnings = self.bus.start_up_warnings();
        assert!(warnings.iter().any(|warning| warning.contains(text)), "{warnings:?}");
    }

    pub(crate) fn object(&self, index: u16) -> i64 {
        self.sim.object(0, index, 0).unwrap()
    }

    pub(crate) fn x(&mut self) -> &mut Axis {
        &mut self.bus[self.id]
    }

    pub(crate) fn shaft(&self) -> AxisSnapshot {
        self.sim.axis(0)
    }

    pub(crate) fn run(&mut self, cycles: u32) {
        (0..cycles).for_each(|_| assert!(self.bus.cycle().is_ok()));
    }

    #[track_caller]
    pub(crate) fn run_until(&mut self, mut is_over: impl FnMut(&mut Self) -> bool) {
        for _ in 0..30_000 {
            if is_over(self) {
                return;
            }
            self.run(1);
        }
        panic!("no end: {:?}\n{:?}", self.x().error(), self.shaft());
    }

    /// The turns that the shaft still makes when 30 replies are lost at 10 turns/s. A stop at the
    /// axis's 100 turns/s² takes half a turn, and the loss 0.3.
    pub(crate) fn travel_after_losing_replies(&mut self) -> f64 {
        self.complete(Command::run_at(10.0));
        let from = self.shaft().position;
        // By the cycle, since mailbox traffic would use up some of a fixed count.
        self.sim.inject(Fault::LoseReplies(u32::MAX));
        self.run(30);
        self.sim.inject(Fault::LoseReplies(0));
        self.run_until(|rig| rig.shaft().velocity.abs() < 0.01);
        self.shaft().position - from
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) {
        let id = self.x().start(command).unwrap();
        self.bus.complete(id).unwrap();
    }
}
