//! What must hold before a drive is enabled, and before its first motion.

use crate::rig::{Rig, START, assert_near, config, cure, ms, on_all};
use servobus::sim::{Device, Fault, Quirk};
use servobus::{Command, HomingMethod, Mode};

/// Moves at once after each of two enables, and checks that the shaft never has to catch up.
fn assert_starts_smoothly(rig: &mut Rig) {
    for turns in [1.0, 2.0] {
        rig.x().enable().unwrap();
        let id = rig.x().queue(Command::move_by(1.0).velocity(2.0)).unwrap();
        while rig.x().status(id).outcome().is_none() {
            rig.bus.cycle().unwrap();
            assert!(rig.shaft().velocity < 2.3, "{:?}", rig.shaft());
        }
        rig.assert_at(START + turns);
        rig.complete(Command::disable());
    }
}

#[test]
fn the_first_motion_waits_until_the_drive_follows() {
    for millis in [100, 300] {
        on_all(&[Quirk::BrakeOpeningTime(ms(millis))], |device| {
            assert_starts_smoothly(&mut Rig::started(device, &[]));
        });
    }
}

#[test]
fn the_first_motion_waits_for_the_brake_that_the_profile_gives() {
    on_all(&[Quirk::BrakeOpeningTime(ms(1500))], |device| {
        for lines in ["brake.release_delay = \"1500 ms\"", "timeouts.following = \"2 s\""] {
            assert_starts_smoothly(&mut Rig::with_profile(device.clone(), &[], lines));
        }
    });
}

#[test]
fn the_first_motion_of_an_asda_a3_waits_for_p1_042() {
    for device in [Device::a3e(), Device::a3m()] {
        let device = device.shaft_at(START).preset(0x212A, 0, 400);
        assert_starts_smoothly(&mut Rig::started(device, &[]));
    }
}

#[test]
fn a_drive_that_never_says_that_it_follows_is_waited_for_only_once() {
    on_all(&[Quirk::NeverSetsStatusBit(12)], |device| {
        let mut rig = Rig::started(device, &[]);
        assert!(rig.complete(Command::enable()) < ms(1200));
        rig.complete(Command::disable());
        assert!(rig.complete(Command::enable()) < ms(200));
    });
}

#[test]
fn a_position_that_reads_zero_at_first_does_not_move_the_axis() {
    let quirks =
        [Quirk::LateCyclicPosition(30), Quirk::LateCyclicPosition(2000), Quirk::LatePosition(30)];
    for quirk in quirks {
        on_all(&[quirk], |device| {
            let mut rig = Rig::started(device, &[]);
            rig.assert_works();
            assert_near(rig.shaft().lowest, START, 1e-3);
            assert_near(rig.x().position(), START + 2.0, 1e-3);
        });
    }
}

#[test]
fn the_position_is_confirmed_again_after_a_recovery() {
    on_all(&[Quirk::LateCyclicPosition(400)], |device| {
        let mut rig = Rig::enabled(device, &[]);
        rig.sim.inject(Fault::DropToSafeOp { device: 0, code: 0x1B });
        rig.sim.inject(Fault::Unplug(0));
        rig.run(ms(1000));
        rig.sim.inject(Fault::Plug(0));
        while !rig.x().is_reachable() {
            rig.bus.cycle().unwrap();
        }
        rig.complete(Command::reset());
        rig.assert_works();
        assert_near(rig.shaft().lowest, START, 1e-3);
    });
}

#[test]
fn a_position_that_stays_wrong_is_refused_with_both_values() {
    on_all(&[Quirk::LateCyclicPosition(12_000)], |device| {
        let mut rig = Rig::started(device.clone(), &[]);
        let error = rig.attempt(Command::enable()).unwrap_err();
        assert!(error.to_string().contains("0 in the process data"), "{error}");
        assert!(rig.shaft().driven == 0.0 && !rig.shaft().powered);
        Rig::with_profile(device, &[], &cure(error, "timeouts.power")).assert_works();
    });
}

#[test]
fn a_move_or_a_homing_that_the_drive_has_missed_behind_its_brake_is_given_again() {
    let home = Command::home(HomingMethod::from_code(34));
    for (command, end) in [(Command::move_by(1.0), START + 1.0), (home, START.ceil())] {
        on_all(&[Quirk::BrakeOpeningTime(ms(300))], |device| {
            let config = config(&device, &[]).modes([Mode::ProfilePosition, Mode::Homing]);
            let mut rig = Rig::new(device, config, "");
            rig.complete(Command::enable());
            rig.complete(command);
            assert_near(rig.shaft().position, end, 0.02);
        });
    }
}
