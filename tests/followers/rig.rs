use servobus::sim::{Device, Simulation};
use servobus::{
    Axis, AxisConfig, AxisError, AxisId, Bus, Command, CommandId, CouplingError, Settings, Status,
};

/// Seconds in a cycle.
pub(crate) const PERIOD: f64 = 1e-3;
/// The limits of [`config`], in turns and seconds.
pub(crate) const VELOCITY: f64 = 20.0;
pub(crate) const ACCELERATION: f64 = 200.0;
pub(crate) const JERK: f64 = 10_000.0;
/// How near a moving shaft is to where it belongs.
pub(crate) const NEAR: f64 = 4e-3;

pub(crate) fn config(name: &str) -> AxisConfig {
    AxisConfig::new(name).max_velocity(VELOCITY).max_acceleration(ACCELERATION).max_jerk(JERK)
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

#[track_caller]
pub(crate) fn refusal(status: Status) -> CouplingError {
    let Status::Failed(AxisError::Coupling(error)) = status else { panic!("{status:?}") };
    error
}

/// A follower `x` and its master `m`. The follower comes first, so that the order of the axes cannot
/// hide a cycle of lag.
pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) x: AxisId,
    pub(crate) m: AxisId,
    /// The demands of the master and of the follower in each cycle.
    pub(crate) demands: Vec<(f64, f64)>,
}

impl Rig {
    pub(crate) fn new() -> Self {
        Self::with(config("x"), config("m"))
    }

    pub(crate) fn with(follower: AxisConfig, master: AxisConfig) -> Self {
        let sim = Simulation::new([Device::sdp(), Device::sdp()]);
        Self::on(Bus::simulate(&sim).unwrap(), sim, [follower, master], (0, Settings::default()))
    }

    pub(crate) fn on(
        mut bus: Bus,
        sim: Simulation,
        [follower, master]: [AxisConfig; 2],
        (first, settings): (u16, Settings),
    ) -> Self {
        let x = bus.add_axis(first, follower).unwrap();
        let m = bus.add_axis(first + 1, master).unwrap();
        bus.start(settings).unwrap();
        bus.enable_all().unwrap();
        Self { sim, bus, x, m, demands: Vec::new() }
    }

    pub(crate) fn x(&mut self) -> &mut Axis {
        &mut self.bus[self.x]
    }

    pub(crate) fn m(&mut self) -> &mut Axis {
        &mut self.bus[self.m]
    }

    /// The true positions of the master and of the follower.
    pub(crate) fn shafts(&self) -> (f64, f64) {
        (self.sim.axis(1).position, self.sim.axis(0).position)
    }

    pub(crate) fn run(&mut self, cycles: u32) {
        for _ in 0..cycles {
            self.bus.cycle().unwrap();
            self.demands
                .push((self.bus[self.m].demand_position(), self.bus[self.x].demand_position()));
        }
    }

    /// Returns how many seconds it took.
    #[track_caller]
    pub(crate) fn run_until(&mut self, mut is_over: impl FnMut(&mut Self) -> bool) -> f64 {
        for cycle in 0..30_000 {
            if is_over(self) {
                return f64::from(cycle) * PERIOD;
            }
            self.run(1);
        }
        panic!("too long: {:?} at {:?}", self.x().error(), self.shafts());
    }

    pub(crate) fn status(&self, command: CommandId) -> Status {
        self.bus.axes().status(command)
    }

    #[track_caller]
    pub(crate) fn wait(&mut self, command: CommandId) -> Status {
        self.run_until(|rig| rig.status(command).outcome().is_some());
        self.status(command)
    }

    /// How a command of the follower ends.
    #[track_caller]
    pub(crate) fn outcome(&mut self, command: Command) -> Status {
        let id = self.x().start(command).unwrap();
        self.wait(id)
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) {
        assert_eq!(self.outcome(command), Status::Done, "{command:?}");
    }

    #[track_caller]
    pub(crate) fn master_does(&mut self, command: Command) {
        let id = self.m().start(command).unwrap();
        assert_eq!(self.wait(id), Status::Done, "{command:?}");
    }

    /// The greatest velocity, acceleration and jerk of the follower's demands so far.
    pub(crate) fn peaks(&self) -> [f64; 3] {
        let mut values: Vec<_> = self.demands.iter().map(|it| it.1).collect();
        [(); 3].map(|()| {
            values = values.windows(2).map(|pair| (pair[1] - pair[0]) / PERIOD).collect();
            values.iter().fold(0.0, |peak, it| it.abs().max(peak))
        })
    }

    /// Checks that the follower has kept to the limits of [`config`], and has no error.
    #[track_caller]
    pub(crate) fn assert_smooth(&self) {
        assert_eq!(self.bus[self.x].error(), None);
        let (peaks, limits) = (self.peaks(), [VELOCITY, ACCELERATION, JERK]);
        assert!(peaks.iter().zip(limits).all(|(peak, most)| *peak <= most * 1.001), "{peaks:?}");
        let shaft = self.sim.axis(0);
        assert!(shaft.peak_demand_acceleration <= ACCELERATION + 2.0, "{shaft:?}");
    }
}
