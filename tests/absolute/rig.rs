use servobus::sim::{AxisSnapshot, Device, Fault, Simulation};
use servobus::{
    Axis, AxisConfig, AxisId, Bus, Command, HomingMethod, Mode, Options, Profile, Settings, Status,
    WhyNotHomed,
};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempDir;

/// In turns.
pub(crate) const EXACT: f64 = 2e-4;

/// What a drive without a built-in profile needs, for the simulator's absolute encoder.
const OTHER_PROFILE: &str = r#"
    format = 1
    [absolute]
    valid_if = "0x2F00 & 1"
    motor_identity = ["0x2F01 & 0xFFFFFFFF"]
    turns = 65536
    homing_sets_origin = true
"#;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// With a 24-bit encoder, so its count wraps every 256 turns.
    Sdp,
    /// With 100,000 counts a turn.
    A3e,
    /// On CAN, with 2²⁴ counts a turn and no warning at their wrap (P2.070).
    A3m,
    /// An unknown drive with 2²⁴ counts a turn.
    Other,
}

impl Kind {
    pub(crate) const ALL: [Self; 4] = [Self::Sdp, Self::A3e, Self::A3m, Self::Other];
    pub(crate) const KNOWN: [Self; 3] = [Self::Sdp, Self::A3e, Self::A3m];
    pub(crate) const OF_24_BITS: [Self; 3] = [Self::Sdp, Self::A3m, Self::Other];

    /// With an incremental encoder.
    pub(crate) fn device(self) -> Device {
        match self {
            Self::Sdp => Device::sdp().encoder(1 << 24),
            Self::A3e => Device::a3e(),
            Self::A3m => {
                Device::a3m().preset(0x6093, 1, 1).preset(0x6093, 2, 1).preset(0x2246, 0, 4)
            }
            Self::Other => {
                let mut description = Device::sdp().description().clone();
                (description.vendor_id, description.name) = (0x1234, "Unknown drive".into());
                for object in description.objects.iter_mut().filter(|it| it.index == 0x1018) {
                    object.entries[1].default = None;
                }
                description.objects.retain(|it| it.index != 0x1008 && it.index != 0x6092);
                Device::from_description(description).encoder(1 << 24)
            }
        }
    }

    pub(crate) fn profile(self) -> Profile {
        if self == Self::Other { Profile::parse(OTHER_PROFILE).unwrap() } else { Profile::new() }
    }

    pub(crate) fn position_mode(self) -> Mode {
        if self == Self::A3m { Mode::InterpolatedPosition } else { Mode::CyclicPosition }
    }

    /// An axis in turns that can home.
    pub(crate) fn plain_config(self) -> AxisConfig {
        let config = AxisConfig::new("x").max_velocity(40.0).max_acceleration(200.0);
        config.modes([self.position_mode(), Mode::Homing])
    }

    pub(crate) fn config(self) -> AxisConfig {
        self.plain_config().absolute_encoder(true)
    }
}

pub(crate) fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

/// In memory where that is possible, since each write waits for its disk.
pub(crate) fn folder() -> TempDir {
    TempDir::new_in("/dev/shm").or_else(|_| TempDir::new()).unwrap()
}

/// What outlasts a program: the drives and the disk.
pub(crate) struct Machine {
    pub(crate) kind: Kind,
    pub(crate) sim: Simulation,
    pub(crate) folder: TempDir,
    pub(crate) profile: Profile,
}

impl Machine {
    /// With an absolute encoder that has no origin yet.
    pub(crate) fn new(kind: Kind) -> Self {
        Self::of(kind, [kind.device().absolute_encoder()])
    }

    pub(crate) fn of(kind: Kind, devices: impl IntoIterator<Item = Device>) -> Self {
        println!("on the {kind:?}");
        Self { kind, sim: Simulation::new(devices), folder: folder(), profile: kind.profile() }
    }

    pub(crate) fn file(&self) -> PathBuf {
        self.folder.path().join("references.toml")
    }

    /// Without a store.
    pub(crate) fn declare(&self, config: AxisConfig) -> Program {
        let options = Options::default().profile(self.profile.clone());
        let mut bus = Bus::simulate_with(&self.sim, options).unwrap();
        let x = bus.add_axis(bus.devices()[0].at, config).unwrap();
        Program { sim: self.sim.clone(), bus, x }
    }

    pub(crate) fn start(&self, config: AxisConfig) -> Program {
        self.start_with_file(config, &self.file())
    }

    pub(crate) fn start_with_file(&self, config: AxisConfig, file: &Path) -> Program {
        let mut program = self.declare(config);
        program.bus.keep_references_in(file).unwrap();
        program.start();
        program
    }

    /// A first run, in which the drive homes where the shaft is, and then moves to `position`.
    pub(crate) fn commission(&self, config: AxisConfig, position: f64) -> Program {
        let mut program = self.start(config);
        program.enable();
        program.complete(Command::home(HomingMethod::CurrentPosition));
        program.complete(Command::move_to(position));
        program.run(ms(50));
        program
    }

    /// The shaft is turned by so many turns while no drive has power.
    pub(crate) fn power_cycle(&self, turns: f64) {
        self.sim.inject(Fault::PowerOff(0));
        self.sim.inject(Fault::TurnByHand { device: 0, turns });
        self.sim.inject(Fault::PowerOn(0));
    }

    pub(crate) fn wait(&self, time: Duration) {
        use servobus::rt::Clock;
        let mut sim = self.sim.clone();
        sim.sleep_until(sim.now() + time);
    }
}

pub(crate) struct Program {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) x: AxisId,
}

impl Program {
    pub(crate) fn start(&mut self) {
        self.bus.start(Settings::default()).unwrap();
    }

    pub(crate) fn axis(&mut self) -> &mut Axis {
        &mut self.bus[self.x]
    }

    pub(crate) fn shaft(&self) -> AxisSnapshot {
        self.sim.axis(0)
    }

    pub(crate) fn why(&self) -> Option<WhyNotHomed> {
        self.bus[self.x].why_not_homed()
    }

    pub(crate) fn run(&mut self, time: Duration) {
        let end = self.bus.now() + time;
        self.run_until(|program| program.bus.now() >= end);
    }

    #[track_caller]
    pub(crate) fn run_until(&mut self, mut is_over: impl FnMut(&mut Self) -> bool) {
        let end = self.bus.now() + Duration::from_secs(200);
        while !is_over(self) {
            assert!(self.bus.now() < end, "{:?}\n{:?}", self.bus[self.x].error(), self.shaft());
            self.bus.cycle().unwrap();
        }
    }

    /// Carries out a command, and calls `watch` in each of its cycles.
    #[track_caller]
    pub(crate) fn watch(&mut self, command: Command, mut watch: impl FnMut(&mut Self)) -> Status {
        let id = match self.axis().start(command) {
            Ok(id) => id,
            Err(error) => return Status::Failed(error),
        };
        self.run_until(|program| {
            watch(program);
            program.axis().status(id).outcome().is_some()
        });
        self.axis().status(id)
    }

    #[track_caller]
    pub(crate) fn attempt(&mut self, command: Command) -> Status {
        self.watch(command, |_| {})
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, command: Command) {
        assert_eq!(self.attempt(command), Status::Done, "{command:?}");
    }

    /// Resets and enables, and checks that the shaft stays where it is.
    #[track_caller]
    pub(crate) fn enable(&mut self) {
        self.complete(Command::reset());
        let before = self.shaft().position;
        self.complete(Command::enable());
        self.run(ms(30));
        assert_near(self.shaft().position, before, EXACT);
    }

    /// Runs through a loss of contact, from the first fault to the drive's return after the last.
    pub(crate) fn interrupt(&mut self, faults: &[Fault]) {
        for &fault in faults {
            self.sim.inject(fault);
            if Some(&fault) != faults.last() {
                self.run_until(|program| !program.axis().is_reachable());
                self.run(ms(300));
            }
        }
        self.run_until(|program| program.axis().is_reachable());
    }

    /// Checks that the axis is homed, and counts from where the shaft was at `zero`.
    #[track_caller]
    pub(crate) fn assert_right(&mut self, zero: f64) {
        assert_eq!(self.why(), None);
        assert_near(self.axis().unwrapped_position(), self.shaft().position - zero, EXACT);
    }

    /// Ends the program as a kill does: nothing more reaches the drives or the disk.
    pub(crate) fn kill(self) {
        std::mem::forget(self.bus);
    }

    pub(crate) fn shut_down(mut self) {
        self.bus.shut_down().unwrap();
    }
}

/// Makes every write of the store fail, as a full disk does. The file can still be removed.
pub(crate) fn block_writes(file: &Path, is_blocked: bool) {
    let draft = file.with_extension("toml.new");
    if is_blocked { fs::create_dir(draft) } else { fs::remove_dir(draft) }.unwrap();
}
