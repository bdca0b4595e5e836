use crate::rig::{Rig, assert_near, on_both, with_modes};
use servobus::sim::Device;
use servobus::{AxisError, Command, Direction, Homing, HomingMethod, Mode, Status};
use std::time::Duration;

#[test]
fn each_standard_method_finds_the_place_that_the_profile_draws() {
    // The index pulse is at every whole turn, and the home switch from 1.3 to 2.6.
    let with_index = [-3.0, 4.0, 1.0, 2.0, 3.0, 2.0, 1.0, 2.0, 2.0, 3.0, 3.0, 2.0, 2.0, 1.0];
    let without = [-3.5, 4.5, 1.3, 1.3, 2.6, 2.6, 1.3, 1.3, 2.6, 2.6, 2.6, 2.6, 1.3, 1.3];
    let others = [(33, 0.0), (34, 1.0), (35, 0.4)];
    on_both(|device| {
        for (code, home) in (1..).zip(with_index).chain((17..).zip(without)).chain(others) {
            let device = device.clone().shaft_at(0.4).limit_switches(-3.5..4.5);
            let mut rig = Rig::one(device.home_switch(1.3..2.6), with_modes(&[Mode::Homing]));
            let homing = Homing::new(HomingMethod::from_code(code)).velocities(3.0, 0.8);
            rig.complete(Command::home(homing.position(12.5)));
            println!("method {code}");
            assert_near(rig.shaft().position, home, 1e-3);
            assert_near(rig.x().position(), 12.5, 1e-3);
            assert!(rig.x().is_homed());
            rig.assert_smooth();
        }
    });
}

fn search() -> Homing {
    Homing::new(HomingMethod::from_code(19))
}

#[test]
fn an_error_a_timeout_and_a_halt_are_told_apart_and_each_loses_the_home() {
    on_both(|device| {
        let mut rig = Rig::one(device.limit_switches(-5.0..5.0), with_modes(&[Mode::Homing]));
        rig.complete(Command::set_position(0.0));
        let id = rig.x().home(search()).unwrap();
        rig.run(300);
        rig.complete(Command::halt());
        assert_eq!((rig.x().status(id), rig.x().error()), (Status::Aborted, None));
        assert_eq!(rig.x().move_to(0.0), Err(AxisError::NotHomed));

        let hasty = search().timeout(Duration::from_millis(200));
        for (homing, words) in [(hasty, "waiting for homing to end"), (search(), "homing error")] {
            let id = rig.x().home(homing).unwrap();
            let Status::Failed(error) = rig.wait(id) else { panic!("{homing:?}") };
            assert!(error.to_string().contains(words), "{error}");
            rig.complete(Command::reset());
            assert_near(rig.shaft().velocity, 0.0, 0.01);
            assert!(!rig.x().is_homed());
        }
        rig.assert_smooth();
    });
}

#[test]
fn a_method_that_the_drive_refuses_fails_before_anything_moves() {
    let mut rig = Rig::one(Device::a3e().preset(0x6098, 0, 34), with_modes(&[Mode::Homing]));
    let id = rig.x().home(HomingMethod::Other(37)).unwrap();
    let Status::Failed(error) = rig.wait(id) else { panic!() };
    assert!(error.to_string().contains("refused object 0x6098:00"), "{error}");
    rig.run(500);
    assert!(rig.shaft().driven < 1e-4);
}

#[test]
fn a_reversed_axis_searches_in_its_own_direction() {
    on_both(|device| {
        let config =
            with_modes(&[Mode::Homing]).direction(Direction::Negative).require_homing(true);
        let mut rig = Rig::one(device.preset(0x607C, 0, 54_321).limit_switches(-9.0..1.5), config);
        assert_eq!(rig.x().move_to(0.0), Err(AxisError::NotHomed));
        rig.complete(Command::home(Homing::new(HomingMethod::from_code(17)).position(-1.0)));
        rig.complete(Command::move_to(1.0));
        assert_near(rig.shaft().position, -0.5, 1e-3);
    });
}
