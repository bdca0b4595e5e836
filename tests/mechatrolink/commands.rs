//! The command layer by itself: bytes from the manual's tables, and a bare session.

use crate::hostile;
use crate::support::{HiwinE, MechatrolinkSimulation, assert_near, ms};
use servobus::mechatrolink::{Command::*, *};

const CONNECT: Command = Connect { is_synchronous: true, has_subcommands: true, cycles: 1 };
const TURN: i32 = 262_144;
const RAMPS: Profile =
    Profile { acceleration: Some(100 * TURN as u32), deceleration: None, torque_limit: None };

struct Bench(MechatrolinkSimulation, Session);

impl Bench {
    fn after(device: HiwinE, commands: &[Command]) -> Self {
        let mut bench =
            Self(MechatrolinkSimulation::new([device]), Session::new(PayloadSize::Long));
        for &command in commands {
            assert_eq!(bench.complete(command), 0, "{command:?}");
            bench.run(10);
        }
        bench
    }

    fn run(&mut self, cycles: u32) -> Response {
        for _ in 0..cycles {
            let response = self.0.exchange(3, self.1.emit(), ms(1)).unwrap();
            self.1.handle(Some(&response)).unwrap();
        }
        *self.1.response().unwrap()
    }

    /// Returns CMD_ALM.
    fn complete(&mut self, command: Command) -> u8 {
        self.1.issue(command);
        let outcome = (0..100).find_map(|_| (self.run(1), self.1.outcome()).1).unwrap();
        outcome.err().map_or(0, CommandAlarm::code)
    }

    fn position(&self) -> f64 {
        self.0.device(0).axis.position
    }
}

#[test]
fn fields_are_where_the_manual_has_them() {
    let mut session = Session::new(PayloadSize::Short);
    session.set_control(Control::CANCEL | Control::LATCH_1);
    session.issue(Position(
        -2,
        0x0102_0304,
        Profile { acceleration: Some(0), deceleration: Some(5), torque_limit: None },
    ));
    let header = [0x35, 0x01, 0x40, 0, 0x02, 0x01, 0x50, 0x07, 0, 0, 0, 0];
    let data = [0xFE, 0xFF, 0xFF, 0xFF, 4, 3, 2, 1, 1, 0, 0, 0, 5, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFF];
    assert_eq!(session.emit(), [&header[..], &data].concat());
    session.issue(Write(ParameterId::short(0x2100), -1));
    assert_eq!(session.emit()[12..20], [0x00, 0x21, 2, 0x10, 0xFF, 0xFF, 0, 0]);
    session.issue(Home { is_negative: true, uses_switch: true, speed: 1, profile: RAMPS });
    assert_eq!(session.emit()[12], 0x81);
    session.issue(CONNECT);
    assert_eq!(session.emit()[..8], [0x0E, 0x04, 0x00, 0, 0x30, 0x82, 1, 0x10]);
}

#[test]
fn all_24_commands_are_taken_and_are_those_that_the_drive_lists() {
    let id = ParameterId::new(0x66);
    let commands = [
        Nop,
        CONNECT,
        Configure,
        ReadAlarms { history: true },
        ClearAlarms { history: true },
        Synchronise,
        ReleaseBrake,
        ApplyBrake,
        SensorOff,
        SensorOn,
        Command::Monitor,
        Write(id, 9),
        Read(id),
        ServoOn,
        Interpolate { position: 0, velocity_offset: 0, torque_offset: 0, torque_limit: None },
        Position(9, 9, RAMPS),
        Feed(9, RAMPS),
        PositionAfterLatch(9, 9, RAMPS),
        Home { is_negative: false, uses_switch: false, speed: 9, profile: RAMPS },
        Velocity { velocity: 9, torque_offset: 0, profile: RAMPS },
        Torque { torque: 1, speed_limit: None },
        ServoOff,
        ReadId { code: 0x30, offset: 0, size: 16 },
    ];
    let mut bench = Bench::after(HiwinE::new(), &commands);
    let listed = u128::from_le_bytes(bench.run(1).data()[..16].try_into().unwrap());
    let used = commands.iter().chain([&Disconnect]).fold(0, |all, it| all | 1_u128 << it.code());
    assert_eq!((used, used.count_ones()), (listed, 24));
    assert_eq!((bench.complete(Disconnect), bench.1.phase()), (0, Phase::Unconnected));
}

#[test]
fn phases_and_states_refuse_what_the_manual_says() {
    let hold =
        Interpolate { position: 0, velocity_offset: 0, torque_offset: 0, torque_limit: None };
    let mut bench = Bench::after(HiwinE::new(), &[]);
    let steps = [
        (Command::Monitor, 0xC),
        (Connect { is_synchronous: false, has_subcommands: true, cycles: 1 }, 0),
        (ServoOn, 0xA),
        (SensorOn, 0),
        (Feed(1, RAMPS), 0xA),
        (ServoOn, 0),
        (hold, 0xC),
        (Synchronise, 0),
        (hold, 0),
        (Configure, 0xA),
        (ApplyBrake, 0xA),
        (Feed(101 * TURN, RAMPS), 0x9),
    ];
    for (command, alarm) in steps {
        assert_eq!(bench.complete(command), alarm, "{command:?}");
        bench.run(10);
    }
}

#[test]
fn a_skipped_watchdog_count_ends_phase_3_until_it_is_cleared() {
    let mut bench = Bench::after(HiwinE::new(), &[CONNECT, SensorOn, ServoOn]);
    bench.1.emit();
    assert_eq!((bench.run(3).communication_alarm(), bench.1.phase()), (0xC, Phase::Asynchronous));
    assert_eq!(
        [ServoOn, ClearAlarms { history: false }, Synchronise, ServoOn]
            .map(|it| bench.complete(it)),
        [0xA, 0, 0, 0]
    );
    let stale = bench.0.exchange(3, bench.1.emit(), ms(1)).unwrap();
    assert_eq!([0; 2].map(|_| bench.1.handle(Some(&stale))), [Ok(()), Err(SessionError::Watchdog)]);
}

#[test]
fn a_latched_move_runs_once_for_each_command_id_and_can_pause() {
    let device = HiwinE::new().probe_mark(1.0..1.1).preset(0x83, TURN.into());
    let mut bench = Bench::after(device, &[CONNECT, SensorOn, ServoOn]);
    let (latch, command) = (
        Control::LATCH_1 | Control::LATCH_1_EXTERNAL,
        PositionAfterLatch(9 * TURN, TURN as u32, RAMPS),
    );
    bench.1.set_control(latch | Control::PAUSE);
    bench.complete(command);
    assert!(bench.run(500).servo_state().unwrap().0.contains(Status::PAUSED));
    bench.1.set_control(latch);
    bench.1.issue_subcommand(Subcommand::Monitor);
    let latched = bench.run(3000).monitor(servobus::mechatrolink::Monitor::Latch1).unwrap();
    assert_near(f64::from(latched) / f64::from(TURN), 1.0, 2e-3);
    assert_near(bench.position(), 2.0, 2e-3);
    assert_eq!(bench.0.device(0).axis.set_points, 1);
    bench.complete(command);
    bench.1.set_control(Control::CANCEL);
    assert!(bench.run(500).servo_state().unwrap().0.contains(Status::CANCELLED));
    assert_eq!(bench.0.device(0).axis.set_points, 2);
}

#[test]
fn a_subcommand_waits_for_a_main_command_that_allows_it() {
    let mut bench = Bench::after(HiwinE::new(), &[CONNECT, SensorOn]);
    for subcommand in [
        Subcommand::Read(ParameterId::new(0x21)),
        Subcommand::ClearAlarms { history: false },
        Subcommand::ReadAlarms { history: false },
    ] {
        bench.complete(SensorOn);
        bench.1.issue_subcommand(subcommand);
        assert_eq!((bench.run(5), bench.1.sub_outcome()).1, None);
        bench.complete(Command::Monitor);
        assert_eq!(bench.1.sub_outcome(), Some(Ok(())));
    }
    assert_eq!(bench.0.device(0).command_alarms, 0);
}

#[test]
fn damaged_payloads_harm_neither_end() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut enabled = 0;
    for _ in 0..200 {
        let damage: Vec<_> = (0..random.usize(..600)).map(|_| random.u8(..)).collect();
        enabled += hostile::exchange(&damage);
        // The same damage, to the responses alone.
        let places = damage.iter().zip([0x80, 0].into_iter().cycle());
        hostile::exchange(&places.map(|(byte, direction)| byte | direction).collect::<Vec<_>>());
    }
    assert!(enabled > 10_000, "{enabled}");
}
