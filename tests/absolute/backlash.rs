//! Backlash, judged by the simulated load.

use crate::rig::*;
use servobus::sim::{Fault, Mechanics};
use servobus::{AxisConfig, Command, Direction, HomingMethod, Mode, Reference, Status};

const ACCELERATION: f64 = 100.0;
const VELOCITY: f64 = 10.0;
/// The position window, and what a motor overshoots.
const NEAR: f64 = 1.5e-3;

fn config(kind: Kind, backlash: f64) -> AxisConfig {
    let modes = [kind.position_mode(), Mode::Homing, Mode::ProfilePosition, Mode::ProfileVelocity];
    AxisConfig::new("x").modes(modes).backlash(backlash)
}

/// The load is at 0, in the middle of the play.
fn enabled(kind: Kind, backlash: f64, config: AxisConfig) -> Program {
    let mut program =
        Machine::of(kind, [kind.device().mechanics(Mechanics::default().backlash(backlash))])
            .declare(config);
    program.start();
    program.enable();
    program
}

/// Returns how far the load ends from each target.
fn misses(program: &mut Program, sign: f64, mode: Mode) -> [f64; 6] {
    [1.0, 0.5, 0.51, 0.505, -2.0, -1.99].map(|target| {
        program.complete(Command::move_to(target).mode(mode));
        program.run(ms(100));
        (sign * program.shaft().load_position - target).abs()
    })
}

#[test]
fn the_load_reaches_its_target_from_both_sides_whoever_plans_the_move() {
    for (kind, direction, sign) in [
        (Kind::Sdp, Direction::Positive, 1.0),
        (Kind::A3e, Direction::Negative, -1.0),
        (Kind::A3m, Direction::Positive, 1.0),
    ] {
        for backlash in [0.004, 0.05, 0.5] {
            let mut program = enabled(kind, backlash, config(kind, backlash).direction(direction));
            for mode in [kind.position_mode(), Mode::ProfilePosition, kind.position_mode()] {
                let misses = misses(&mut program, sign, mode);
                assert!(misses.iter().all(|&it| it < NEAR), "{backlash} in {mode}: {misses:?}");
            }
        }
        let mut program = enabled(kind, 0.05, config(kind, 0.0).direction(direction));
        assert!(misses(&mut program, sign, kind.position_mode())[0] > 0.02);
    }
}

#[test]
fn a_reversal_is_smooth_and_within_the_limits_that_the_manual_gives() {
    for kind in Kind::KNOWN {
        let mut program = enabled(kind, 0.2, config(kind, 0.2));
        for target in [3.0, -3.0, -2.99] {
            program.complete(Command::move_to(target));
        }
        program.complete(Command::run_at(VELOCITY));
        program.complete(Command::run_at(-VELOCITY));
        program.complete(Command::stop());
        let shaft = program.shaft();
        assert!(shaft.peak_demand_velocity <= VELOCITY * 1.007, "{shaft:?}");
        // Rounding to 100,000 counts a turn adds 20 turns/s².
        let rounding = if kind == Kind::A3e { 21.0 } else { 1.0 };
        assert!(shaft.peak_demand_acceleration <= 1.5 * ACCELERATION + rounding, "{shaft:?}");
    }
}

#[test]
fn the_position_is_the_loads_in_every_cycle_and_mode_and_when_turned_by_hand() {
    for kind in [Kind::Sdp, Kind::A3e] {
        let mut program = enabled(kind, 0.1, config(kind, 0.1));
        let slowly = |velocity| Command::run_at(velocity).mode(Mode::ProfileVelocity);
        let moves = [0.3, -0.2].map(|target| Command::move_to(target).velocity(0.5));
        for command in [moves[0], moves[1], slowly(0.5), slowly(-0.5), Command::disable()] {
            // The feedback is up to three cycles old, and the motor crosses the play at 2 turns/s.
            let judge = |it: &mut Program| {
                assert_near(it.axis().position(), it.shaft().load_position, 6e-3)
            };
            assert_eq!(program.watch(command, judge), Status::Done, "{command:?}");
            for _ in 0..400 {
                program.run(ms(1));
                judge(&mut program);
            }
        }
        for turns in [0.5, -0.04, -0.3] {
            program.sim.inject(Fault::TurnByHand { device: 0, turns });
            program.run(ms(10));
            assert_near(program.axis().position(), program.shaft().load_position, EXACT);
        }
    }
}

#[test]
fn nothing_moves_at_an_enable_a_new_position_a_homing_on_the_spot_or_a_recovery() {
    for kind in Kind::KNOWN {
        let mut program = enabled(kind, 0.1, config(kind, 0.1));
        program.complete(Command::move_to(-1.0));
        program.run(ms(300));
        let before = program.shaft();
        program.complete(Command::disable());
        program.enable();
        program.complete(Command::set_position(5.0));
        program.complete(Command::home(HomingMethod::CurrentPosition));
        program.run(ms(500));
        assert_near(program.axis().position(), 0.0, EXACT);
        program.interrupt(&[Fault::Unplug(0), Fault::Plug(0)]);
        program.enable();
        program.run(ms(500));
        assert_near(program.shaft().driven, before.driven, 1e-3);
        program.complete(Command::move_by(0.5));
        assert_near(program.shaft().load_position, -0.5, NEAR);
    }
}

#[test]
fn the_drives_home_is_where_the_load_meets_its_switch_from_either_side() {
    for approach in [Direction::Positive, Direction::Negative] {
        let kind = Kind::Sdp;
        let device =
            kind.device().mechanics(Mechanics::default().backlash(0.1)).home_switch(1.3..50.0);
        let mut program = Machine::of(kind, [device]).declare(config(kind, 0.1));
        program.start();
        program.enable();
        let method = HomingMethod::HomeSwitch {
            pressed: Direction::Positive,
            approach,
            reference: Reference::Edge,
        };
        program.complete(Command::home(method));
        for target in [1.0, -1.0] {
            program.complete(Command::move_to(target));
            assert_near(program.shaft().load_position, 1.3 + target, NEAR);
        }
    }
}

#[test]
fn random_motion_trips_no_guard_and_a_jam_still_does() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (kind, backlash) =
            (Kind::KNOWN[seed as usize % 3], 10f64.powf(-3.0 + 3.0 * random.f64()));
        let acceleration = 10f64.powf(0.5 + 2.0 * random.f64());
        let mut program =
            enabled(kind, backlash, config(kind, backlash).max_acceleration(acceleration));
        for _ in 0..25 {
            let size =
                10f64.powf(-3.0 + 3.5 * random.f64()) * if random.bool() { 1.0 } else { -1.0 };
            let command = match random.u8(..8) {
                0 => Command::run_at(size),
                1 => Command::run_at(size).mode(Mode::ProfileVelocity),
                2 => Command::move_by(size).mode(Mode::ProfilePosition),
                3 => Command::halt(),
                _ => Command::move_by(size),
            };
            program.axis().start(command).unwrap();
            program.run(ms(random.u64(1..700)));
            assert_eq!(
                program.axis().error(),
                None,
                "seed {seed}: {backlash}, {acceleration}, {command:?}"
            );
        }
        program.complete(Command::halt());
        let target = program.axis().position() + 2.0 * backlash + 0.1;
        program.complete(Command::move_to(target));
        program.run(ms(100));
        assert_near(program.shaft().load_position, target, NEAR);
        program.sim.inject(Fault::Jam { device: 0, stuck: true });
        assert!(matches!(program.attempt(Command::move_by(-20.0)), Status::Failed(_)));
    }
}

#[test]
fn a_backlash_that_makes_no_sense_is_refused() {
    for backlash in [-0.1, f64::NAN, f64::INFINITY, 10.5] {
        let refusal = AxisConfig::new("x").backlash(backlash).check().unwrap_err().to_string();
        assert!(refusal.contains("backlash"), "{refusal}");
    }
}
