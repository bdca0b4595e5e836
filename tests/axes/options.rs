//! The options of commands, judged by the shaft.

use crate::rig::{Rig, assert_near, config, on_both, with_modes};
use servobus::sim::Device;
use servobus::{Command, Direction, Homing, HomingMethod, Mode, Reference, Status};

#[test]
fn a_halt_brakes_at_its_own_acceleration() {
    on_both(|device| {
        for mode in [Mode::CyclicPosition, Mode::CyclicVelocity, Mode::ProfileVelocity] {
            let mut rig = Rig::one(device.clone(), with_modes(&[mode]));
            rig.complete(Command::run_at(10.0).mode(mode));
            rig.run(100);
            let before = rig.shaft().position;
            rig.complete(Command::halt().acceleration(10.0));
            // In PV the ramp and the target first go by SDO, which takes some 20 ms.
            let delay = if mode == Mode::ProfileVelocity { 0.2 } else { 0.0 };
            assert_near(rig.shaft().position - before, 5.0 + delay, 0.15);
        }
    });
}

#[test]
fn a_halt_that_is_too_gentle_or_meaningless_brakes_as_usual() {
    for acceleration in [1.0, 0.0, -1.0, f64::NAN, 1e9] {
        let mut rig = Rig::one(Device::sdp(), config().soft_limits(-9.0..=9.0));
        rig.complete(Command::run_at(10.0));
        let before = rig.shaft().position;
        rig.complete(Command::halt().acceleration(acceleration));
        assert_near(rig.shaft().position - before, 0.35, 0.1);
        rig.assert_smooth();
    }
}

#[test]
fn a_torque_drives_the_motor_no_faster_than_its_own_velocity() {
    on_both(|device| {
        for mode in [Mode::CyclicTorque, Mode::ProfileTorque] {
            let mut rig = Rig::one(device.clone(), with_modes(&[mode]));
            rig.x().start(Command::apply_torque(10.0).velocity(5.0).mode(mode)).unwrap();
            let mut fastest = 0f64;
            for _ in 0..1000 {
                rig.run(1);
                fastest = fastest.max(rig.shaft().velocity);
            }
            assert!((4.5..6.5).contains(&fastest), "{mode}: {fastest}");
            assert!(rig.x().error().is_none() && rig.shaft().velocity > 4.3, "{:?}", rig.shaft());
        }
    });
}

fn searching(device: Device, method: HomingMethod, factor: f64) -> (Rig, servobus::CommandId) {
    let mut rig = Rig::one(device.shaft_at(0.1).home_switch(2.5..9.0), with_modes(&[Mode::Homing]));
    rig.x().set_speed_override(factor).unwrap();
    let homing = rig.x().home(Homing::new(method).velocities(1.0, 0.5)).unwrap();
    rig.run(300);
    (rig, homing)
}

fn to_switch() -> HomingMethod {
    let method = HomingMethod::from_code(19);
    assert!(matches!(method, HomingMethod::HomeSwitch { reference: Reference::Edge, .. }));
    method
}

#[test]
fn the_override_scales_pauses_and_resumes_homing() {
    on_both(|device| {
        let (mut rig, homing) = searching(device, to_switch(), 0.0);
        assert!(rig.shaft().driven < 1e-4);
        for factor in [0.5, 1.0, 0.25, 0.0] {
            rig.x().set_speed_override(factor).unwrap();
            rig.run(500);
            assert_near(rig.shaft().velocity, factor, 0.02);
        }
        rig.x().set_speed_override(1.0).unwrap();
        assert_eq!(rig.wait(homing), Status::Done);
        assert_near(rig.shaft().position - rig.x().position(), 2.5, 0.01);
    });
}

#[test]
fn a_search_for_the_next_index_ends_when_it_is_paused() {
    let (mut rig, homing) = searching(Device::sdp(), HomingMethod::Index(Direction::Positive), 1.0);
    rig.x().set_speed_override(0.0).unwrap();
    rig.run(300);
    assert!(matches!(rig.x().status(homing), Status::Failed(_)) && !rig.x().is_homed());
    assert!(rig.shaft().velocity.abs() < 1e-3 && rig.shaft().position < 0.5);
}

#[test]
fn homing_keeps_to_the_velocity_of_its_command() {
    let mut rig = Rig::one(Device::sdp().home_switch(2.5..9.0), with_modes(&[Mode::Homing]));
    rig.complete(Command::home(to_switch()).velocity(0.7));
    assert_near(rig.shaft().peak_demand_velocity, 0.7, 0.01);
}
