//! A table of pitch errors, judged by the simulated load.

use crate::rig::*;
use servobus::sim::{Fault, Mechanics};
use servobus::{AxisConfig, Command, Direction, Homing, HomingMethod, Mode, Status, Units};
use std::f64::consts::TAU;

const NEAR: f64 = 1.5e-3;
const BACKLASH: f64 = 0.03;

/// In turns, as a laser would measure it on [`screw`].
fn error_at(position: f64) -> f64 {
    0.004 * position + 0.02 * (TAU * position / 8.0).sin()
}

fn screw() -> Mechanics {
    Mechanics::default().pitch_error(0.004).periodic_error(0.02, 8.0).backlash(BACKLASH)
}

fn table() -> impl Iterator<Item = (f64, f64)> {
    (-80..=80).map(|it| f64::from(it) / 4.0).map(|at| (at, error_at(at)))
}

fn config(kind: Kind) -> AxisConfig {
    let modes = [kind.position_mode(), Mode::Homing, Mode::ProfilePosition];
    AxisConfig::new("x").modes(modes).backlash(BACKLASH).pitch_errors(table())
}

fn machine(kind: Kind) -> Machine {
    Machine::of(
        kind,
        [kind.device().mechanics(screw()).absolute_origin(0.0).home_switch(2.0..50.0)],
    )
}

fn enabled(kind: Kind, config: AxisConfig) -> Program {
    let mut program = machine(kind).declare(config);
    program.start();
    program.enable();
    program
}

#[track_caller]
fn assert_exact_moves(program: &mut Program, sign: f64, mode: Mode) {
    for target in [10.0, 2.1, -6.0, 14.3] {
        program.complete(Command::move_to(target).mode(mode));
        program.run(ms(100));
        assert_near(sign * program.shaft().load_position, target, NEAR);
        assert_near(program.axis().position(), target, NEAR);
    }
}

#[test]
fn the_table_applies_only_once_the_axis_is_homed_and_its_start_moves_nothing() {
    for kind in Kind::KNOWN {
        let mut program = enabled(kind, config(kind));
        program.complete(Command::move_to(10.0));
        program.run(ms(300));
        let before = program.shaft();
        assert_near(before.load_position, 10.0 + error_at(10.0), NEAR);

        program.complete(Command::set_position(before.load_position));
        program.run(ms(500));
        assert_near(program.shaft().driven, before.driven, EXACT);
        assert_eq!(program.axis().demand_position(), before.load_position);
        for mode in [kind.position_mode(), Mode::ProfilePosition] {
            assert_exact_moves(&mut program, 1.0, mode);
        }
    }
}

#[test]
fn a_reversed_axis_has_its_table_in_its_own_direction() {
    let mirrored = table().map(|(at, _)| (at, -error_at(-at)));
    let config = config(Kind::A3e).direction(Direction::Negative).pitch_errors(mirrored);
    let mut program = enabled(Kind::A3e, config);
    program.complete(Command::set_position(0.0));
    assert_exact_moves(&mut program, -1.0, Mode::CyclicPosition);
}

#[test]
fn a_home_where_the_table_is_not_zero_is_right_whoever_searches() {
    let by_drive = HomingMethod::HomeSwitch {
        pressed: Direction::Positive,
        approach: Direction::Positive,
        reference: servobus::Reference::Edge,
    };
    let by_host = Homing::to_switch(Direction::Positive).velocities(1.0, 0.05);
    for homing in [Homing::new(by_drive), by_host] {
        let config = config(Kind::Sdp).feature(servobus::Feature::DigitalInputs);
        let mut program = enabled(Kind::Sdp, config);
        // The second search begins with the table in force.
        for _ in 0..2 {
            program.complete(Command::home(homing.position(2.0)));
            assert_exact_moves(&mut program, 1.0, Mode::CyclicPosition);
            program.complete(Command::move_to(1.0));
        }
    }
}

#[test]
fn the_load_keeps_to_its_demand_under_way_as_well_as_on_a_perfect_screw() {
    let spread = |config, mechanics| {
        let mut program =
            Machine::of(Kind::Sdp, [Kind::Sdp.device().mechanics(mechanics)]).declare(config);
        program.start();
        program.enable();
        program.complete(Command::set_position(0.0));
        let (mut least, mut most) = (f64::MAX, f64::MIN);
        let status = program.watch(Command::move_to(16.0).velocity(4.0), |it| {
            let lag = it.axis().demand_position() - it.shaft().load_position;
            if (2.0..14.0).contains(&it.axis().position()) {
                (least, most) = (least.min(lag), most.max(lag));
            }
        });
        assert_eq!(status, Status::Done);
        most - least
    };
    let perfect = spread(AxisConfig::new("x"), Mechanics::default());
    assert!(spread(config(Kind::Sdp), screw()) < perfect + 1e-3);
    assert!(spread(AxisConfig::new("x"), screw()) > 0.04);
}

#[test]
fn a_steep_table_with_corners_trips_no_guard_at_the_maximum_velocity() {
    for kind in Kind::KNOWN {
        let zigzag = (0..=200).map(|it| (f64::from(it) / 2.0, f64::from(it % 2) * 0.024));
        let falling = (0..=1).map(|it| (f64::from(it) * 100.0, f64::from(it) * -4.9));
        for table in [zigzag.collect::<Vec<_>>(), falling.collect()] {
            let config = kind.plain_config().max_velocity(30.0).pitch_errors(table);
            let mut program = Machine::of(kind, [kind.device()]).declare(config);
            program.start();
            program.enable();
            for command in
                [Command::set_position(0.0), Command::move_to(90.0), Command::move_to(0.0)]
            {
                program.complete(command);
            }
            assert_near(program.shaft().position, 0.0, NEAR);
            assert!(program.shaft().peak_demand_velocity <= 30.0 * 1.007);
        }
    }
}

#[test]
fn a_table_repeats_on_a_modulo_axis() {
    let wave = (0..32).map(|it| f64::from(it) / 4.0).map(|at| (at, 0.02 * (TAU * at / 8.0).sin()));
    let config = AxisConfig::new("x").units(Units::turns().modulo(8.0)).pitch_errors(wave);
    let device = Kind::Sdp.device().mechanics(Mechanics::default().periodic_error(0.02, 8.0));
    let mut program = Machine::of(Kind::Sdp, [device]).declare(config);
    program.start();
    program.enable();
    program.complete(Command::set_position(0.0));
    for (distance, end) in [(18.0, 18.0), (-31.9, -13.9), (5.8, -8.1)] {
        program.complete(Command::move_by(distance));
        assert_near(program.shaft().load_position, end, NEAR);
    }
}

#[test]
fn the_table_returns_with_an_absolute_home_and_ends_with_it_in_motion_without_a_step() {
    for kind in [Kind::Sdp, Kind::A3m] {
        let (machine, config) = (machine(kind), config(kind).absolute_encoder(true));
        machine.commission(config.clone(), 10.0).shut_down();
        machine.power_cycle(-3.0);
        let mut program = machine.start(config);
        assert_near(program.axis().position(), program.shaft().load_position, BACKLASH / 1.9);
        program.enable();
        assert_exact_moves(&mut program, 1.0, kind.position_mode());
        program.interrupt(&[Fault::Unplug(0), Fault::Plug(0)]);
        program.enable();
        assert_exact_moves(&mut program, 1.0, kind.position_mode());

        program.complete(Command::run_at(-5.0));
        let offset =
            servobus::od::Object::<i32, servobus::od::ReadWrite>::new(0x607C, 0, "a setting");
        program.bus.write(program.bus.devices()[0].at, offset, 1).unwrap();
        program.run_until(|it| !it.axis().is_homed());
        program.run(ms(200));
        assert_eq!(program.axis().error(), None);
        assert!(program.shaft().peak_demand_acceleration <= 151.0, "{:?}", program.shaft());
    }
}

#[test]
fn a_bad_table_is_refused_with_its_cause() {
    let (plain, modulo) =
        (AxisConfig::new("x"), AxisConfig::new("x").units(Units::turns().modulo(8.0)));
    for (config, cause) in [
        (plain.clone().pitch_errors([]), "from 2 to"),
        (plain.clone().pitch_errors((0..).map(|it| (f64::from(it), 0.0))), "from 2 to"),
        (plain.clone().pitch_errors([(0.0, 0.0), (1.0, f64::NAN)]), "not finite"),
        (plain.clone().pitch_errors([(0.0, 0.0), (0.0, 0.0)]), "must rise"),
        (plain.pitch_errors([(0.0, 0.0), (10.0, 12.0)]), "5 %"),
        (modulo.clone().pitch_errors([(0.0, 0.0), (9.0, 0.0)]), "to the period"),
        (modulo.pitch_errors([(0.0, 0.0), (8.0, 0.01)]), "end as it begins"),
    ] {
        let refusal = config.check().unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn the_ends_of_a_modulo_table_may_differ_by_rounding() {
    // Added-up steps end on the period, or a little before or behind it.
    for steps in [32, 36, 40, 50, 80] {
        let places = std::iter::successors(Some(0.0), |at| Some(at + 8.0 / steps as f64));
        let wave = places.take(steps + 1).map(|at| (at, 0.02 * (TAU * at / 8.0).sin()));
        let config = AxisConfig::new("x").units(Units::turns().modulo(8.0)).pitch_errors(wave);
        let device = Kind::Sdp.device().mechanics(Mechanics::default().periodic_error(0.02, 8.0));
        let mut program = Machine::of(Kind::Sdp, [device]).declare(config);
        program.start();
        program.enable();
        program.complete(Command::set_position(0.0));
        for end in [8.0, 10.0] {
            let distance = end - program.axis().unwrapped_position();
            program.complete(Command::move_by(distance));
            assert_near(program.shaft().load_position, end, NEAR);
        }
    }
}
