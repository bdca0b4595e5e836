//! The ASDA-A3's own search for a hard stop.

use crate::rig::*;
use servobus::Direction::{Negative, Positive};
use servobus::sim::Mechanics;
use servobus::{
    AxisConfig, AxisError, Command, Direction, Feature, Homing, HomingMethod, Reference, Status,
};

const TORQUE: u16 = 0x2157;
const TIME: u16 = 0x2158;

fn machine(kind: Kind) -> Machine {
    let stops = Mechanics::default().hard_stops(-1.3..2.6);
    Machine::of(
        kind,
        [kind
            .device()
            .hard_stop_homing()
            .mechanics(stops)
            .preset(TORQUE, 0, 20)
            .preset(TIME, 0, 2000)],
    )
}

fn enabled(machine: &Machine, config: AxisConfig) -> Program {
    let mut program = machine.declare(config);
    program.start();
    program.enable();
    program
}

fn to_stop(end: Direction, reference: Reference) -> Homing {
    Homing::new(HomingMethod::HardStop(end, reference))
}

#[test]
fn each_method_finds_its_stop_and_a_reversed_axis_the_other() {
    for kind in [Kind::A3e, Kind::A3m] {
        // 0.5 rated torques press the stop in by 0.005 turns. The index is at whole turns.
        for (end, reference, home) in [
            (Positive, Reference::Edge, 2.605),
            (Negative, Reference::Edge, -1.305),
            (Positive, Reference::Index, 2.0),
            (Negative, Reference::Index, -1.0),
        ] {
            for (direction, end, sign) in [(Positive, end, 1.0), (Negative, -end, -1.0)] {
                let config = kind.plain_config().direction(direction).max_following_error(0.2);
                let mut program = enabled(&machine(kind), config);
                program.complete(Command::home(to_stop(end, reference).contact(40.0, ms(100))));
                assert_near(program.shaft().position, home, 1e-3);
                let away = if end == Positive { -0.5 } else { 0.5 };
                program.complete(Command::move_to(away));
                assert_near(program.shaft().position, home + sign * away, 2e-3);
            }
        }
    }
}

#[test]
fn the_users_torque_and_time_apply_to_one_homing_and_are_put_back() {
    let machine = machine(Kind::A3e);
    let mut program = enabled(&machine, Kind::A3e.plain_config());
    let plain = to_stop(Positive, Reference::Edge);
    // The drive pushes with a tenth of the rated torque more than its level.
    for (homing, torque, millis) in [
        (plain.contact(60.0, ms(300)), 0.7, 300),
        (plain, 0.3, 2000),
        (plain.contact(35.0, ms(50)), 0.45, 50),
    ] {
        let (mut peak, mut pressed_for) = (0f64, 0);
        let status = program.watch(Command::home(homing), |it| {
            if it.shaft().position > 2.6 && it.shaft().torque > torque - 0.1 {
                (peak, pressed_for) = (peak.max(it.shaft().torque), pressed_for + 1);
            }
        });
        assert_eq!(status, Status::Done);
        assert_near(peak, torque, 0.03);
        assert!((millis - 5..millis + 150).contains(&pressed_for), "{pressed_for}");
        program.complete(Command::move_to(-0.5));
    }
    program.shut_down();
    assert_eq!([TORQUE, TIME].map(|it| machine.sim.object(0, it, 0)), [Some(20), Some(2000)]);
}

#[test]
fn values_that_the_drive_has_already_are_not_written() {
    let machine = machine(Kind::A3e);
    let mut program = enabled(&machine, Kind::A3e.plain_config());
    program.complete(Command::home(to_stop(Negative, Reference::Edge).contact(20.0, ms(2000))));
    program.shut_down();
    let entries =
        machine.sim.dictionary(0).into_iter().filter(|it| [TORQUE, TIME].contains(&it.index));
    assert_eq!(entries.map(|it| it.downloads).collect::<Vec<_>>(), [0, 0]);
}

#[test]
fn what_cannot_work_fails_with_its_cause_and_moves_nothing() {
    let (edge, on_the_spot) =
        (to_stop(Positive, Reference::Edge), Homing::new(HomingMethod::CurrentPosition));
    for (kind, homing, cause) in [
        (Kind::Sdp, edge, "`homing.hard_stop_methods`"),
        (Kind::A3e, edge.contact(f64::NAN, ms(100)), "from 1 to 1000 %"),
        (Kind::A3e, edge.contact(40.0, ms(0)), "1 ms"),
        (Kind::A3e, on_the_spot.contact(40.0, ms(100)), "only the drive's own search"),
        (Kind::A3e, edge.contact(90.0, ms(100)), "torque limit is below"),
        (Kind::A3e, edge.contact(40.0, ms(5000)), "0x2158"),
    ] {
        let mut program =
            enabled(&machine(kind), kind.plain_config().feature(Feature::TorqueLimit));
        program.axis().set_torque_limit(80.0).unwrap();
        let Status::Failed(error) = program.attempt(Command::home(homing)) else {
            panic!("{homing:?}")
        };
        assert!(error.to_string().contains(cause), "{error}");
        program.run(ms(200));
        assert_near(program.shaft().driven, 0.0, EXACT);
    }
}

#[test]
fn a_drive_that_searches_the_other_way_is_stopped_and_its_profile_cures_that() {
    let swapped = servobus::Profile::new().hard_stop_methods(vec![-2, -1, -4, -3]);
    let machine = Machine { profile: swapped, ..machine(Kind::A3e) };
    let mut program = enabled(&machine, Kind::A3e.plain_config());
    let status = program.attempt(Command::home(to_stop(Negative, Reference::Edge)));
    assert!(
        matches!(status, Status::Failed(AxisError::Invalid(cause)) if cause.contains("wrong way"))
    );
    program.run(ms(200));
    assert!(!program.axis().is_homed() && program.shaft().highest < 0.3);
}
