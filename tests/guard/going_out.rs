//! New names for positions, which must never become motion.

use crate::rig::*;
use servobus::{Homing, HomingMethod, Units};

fn at_41_mm() -> Rig {
    let config = config(&[CSP, Mode::Homing]).units(Units::millimetres(10.0));
    let mut rig = Rig::new(Device::sdp(), config.feature(Feature::TorqueLimit));
    rig.complete(Command::move_to(41.3));
    rig.run(0.2);
    rig
}

#[test]
fn a_position_too_large_to_be_exact_is_refused() {
    let home =
        |position| Command::home(Homing::new(HomingMethod::CurrentPosition).position(position));
    for size in [1e18, -1e12, f64::MAX] {
        for command in [Command::set_position(size), home(size), Command::move_to(size)] {
            let mut rig = at_41_mm();
            assert_eq!(rig.x().start(command), Err(AxisError::PositionTooLarge));
            rig.run(0.1);
            assert_near(rig.shaft().position, 4.13, 1e-5);
        }
    }
}

#[test]
fn the_largest_position_that_is_taken_still_moves_by_the_distance_asked() {
    let mut rig = at_41_mm();
    // With 2²² counts in 10 mm, that is just below 2⁵² counts.
    rig.complete(Command::set_position(1.07e10));
    rig.complete(Command::move_by(-20.0));
    rig.run(0.2);
    assert_near(rig.shaft().position, 2.13, 1e-5);
}

#[test]
fn a_step_that_arises_after_all_other_checks_is_caught_in_counts() {
    for is_guarded in [true, false] {
        let mut rig = at_41_mm();
        rig.x().sabotage_guard(Check::ExactPositions);
        if !is_guarded {
            rig.x().sabotage_guard(Check::SetPoints);
        }
        rig.x().start(Command::set_position(1e18)).unwrap();
        rig.run(0.2);
        assert_eq!(rig.x().error() == Some(AxisError::TargetJump), is_guarded);
        assert_eq!(rig.shaft().peak_demand_velocity < 10.1, is_guarded);
        assert_eq!((rig.shaft().position - 4.13).abs() < 1e-5, is_guarded);
    }
}

#[test]
fn set_position_names_the_shaft_that_a_jam_keeps_from_its_demand() {
    let mut rig = at_41_mm();
    rig.x().set_torque_limit(20.0).unwrap();
    rig.jam(true);
    rig.complete(Command::run_at(-5.0));
    rig.run(0.2);
    rig.complete(Command::halt());
    rig.complete(Command::set_position(0.0));
    assert_eq!(rig.x().position(), 0.0);
    // The demand has come back to one motion tolerance, which keeps the motor pressing.
    assert_near(rig.x().demand_position(), -0.5, 1e-6);
    assert_near(rig.shaft().torque, -0.2, 1e-9);

    let id = rig.x().move_to(5.0).unwrap();
    rig.until(1.0, |rig| rig.x().demand_position() >= 0.0).unwrap();
    rig.jam(false);
    rig.run(1.0);
    assert_eq!(rig.x().status(id), Status::Done);
    assert_near(rig.shaft().position, 4.63, 1e-4);
}
