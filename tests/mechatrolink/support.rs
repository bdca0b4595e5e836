//! A running bus with one axis on a simulated HIWIN E.

pub(crate) use servobus::sim::mechatrolink::*;
pub(crate) use servobus::*;
pub(crate) use std::time::Duration;

pub(crate) fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub(crate) fn sizes() -> [HiwinE; 2] {
    [HiwinE::new(), HiwinE::new().short_payloads(true)]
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

pub(crate) struct Rig {
    pub(crate) sim: MechatrolinkSimulation,
    pub(crate) bus: Bus,
    pub(crate) x: AxisId,
}

impl Rig {
    /// Not yet started.
    pub(crate) fn declare(sim: &MechatrolinkSimulation, options: Options) -> Self {
        let mut bus = Bus::simulate_mechatrolink_with(sim, options).unwrap();
        let modes = Mode::ALL.iter().copied().filter(|&mode| mode != Mode::InterpolatedPosition);
        let probes = [Probe::First, Probe::Second].map(Feature::TouchProbe);
        let config = AxisConfig::new("x").modes(modes).feature(Feature::TorqueLimit);
        let x = bus.add_axis(3, probes.into_iter().fold(config, AxisConfig::feature)).unwrap();
        Self { sim: sim.clone(), bus, x }
    }

    pub(crate) fn enable(&mut self) {
        self.bus.start(Settings::default()).and_then(|()| self.bus.enable_all()).unwrap();
    }

    pub(crate) fn enabled(device: HiwinE) -> Self {
        let sim = MechatrolinkSimulation::new([device, HiwinE::new()]);
        let mut rig = Self::declare(&sim, Options::default());
        rig.enable();
        rig
    }

    pub(crate) fn run(&mut self, cycles: u32) {
        for _ in 0..cycles {
            self.bus.cycle().unwrap();
        }
    }

    pub(crate) fn complete(&mut self, command: Command) -> Result<(), AxisError> {
        let id = self.bus[self.x].start(command)?;
        for _ in 0..60_000 {
            self.run(1);
            if let Some(outcome) = self.bus[self.x].status(id).outcome() {
                return outcome;
            }
        }
        panic!("{command:?} does not end");
    }

    pub(crate) fn read(&mut self, name: &str) -> Result<String, Error> {
        let entry = self.bus.find_entry(3, name)?;
        Ok(self.bus.read_entry(3, &entry)?.to_string())
    }

    pub(crate) fn write(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let entry = self.bus.find_entry(3, name)?;
        self.bus.force_entry(3, &entry, &entry.parse(value)?)
    }

    pub(crate) fn shaft(&self) -> sim::AxisSnapshot {
        self.sim.device(0).axis
    }
}
