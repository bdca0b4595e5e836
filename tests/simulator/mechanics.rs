use crate::rig::{Rig, assert_near, drives, ms};
use servobus::sim::{Device, Mechanics, Pin, Sensor, Track};
use servobus::{Command, Homing, HomingMethod};

#[test]
fn torque_builds_up_against_either_hard_stop_by_its_stiffness() {
    for drive in drives() {
        let stops = Mechanics::default().hard_stops(-1.0..2.0).stop_stiffness(50.0);
        let mut rig = Rig::enabled(drive.mechanics(stops));
        for (target, torque) in [(1.9, 0.0), (2.01, 0.5), (-1.02, -1.0)] {
            rig.move_to(target);
            rig.run(ms(500));
            assert_near(rig.shaft().torque, torque, 0.01);
        }
    }
}

#[test]
fn the_stiffest_stop_holds_a_falling_weight_without_ringing() {
    let stops = Mechanics::default().gravity(-1.0).hard_stops(-1.0..f64::INFINITY);
    let rig = Rig::started(Device::sdp().mechanics(stops.stop_stiffness(1e6)));
    let mut sim = rig.sim.clone();
    servobus::rt::Clock::sleep_until(&mut sim, rig.bus.now() + ms(500));
    assert_near(rig.shaft().position, -1.0 - 1e-6, 1e-8);
    assert_near(rig.shaft().lowest, -1.0, 1e-3);
}

#[test]
fn the_load_lags_by_half_the_backlash_and_follows_the_screws_errors() {
    for drive in drives() {
        let screw = Mechanics::default().backlash(0.04).pitch_error(1e-3).periodic_error(0.01, 4.0);
        let mut rig = Rig::enabled(drive.mechanics(screw));
        for (shaft, load) in [(5.02, 5.015), (4.99, 5.015), (2.98, 2.993)] {
            rig.move_to(shaft);
            assert_near(rig.shaft().load_position, load, 1e-4);
        }
    }
}

#[test]
fn a_drive_homes_to_a_wired_switch_where_the_load_meets_it() {
    for drive in drives() {
        let mut rig = Rig::enabled(drive.mechanics(Mechanics::default().backlash(0.04)));
        let below = Sensor::within(Track::Load(0), f64::NEG_INFINITY..1.5);
        rig.sim.wire(Pin::input(0, 2), below.inverted());
        let shown = |rig: &Rig| rig.sim.object(0, 0x60FD, 0).unwrap() & 4 != 0;
        rig.run(ms(10));
        assert!(!shown(&rig));
        rig.complete(Command::home(Homing::new(HomingMethod::Other(20))));
        assert_near(rig.shaft().position, 1.52, 1e-4);
        rig.move_to(0.1);
        assert!(shown(&rig));
    }
}

#[test]
fn a_wired_limit_switch_stops_the_drive() {
    for drive in drives() {
        let mut rig = Rig::enabled(drive);
        rig.sim.wire(Pin::input(0, 1), Sensor::within(Track::Load(0), 1.0..f64::INFINITY));
        rig.bus[rig.x].run_at(2.0).unwrap();
        rig.run(ms(1500));
        assert!((1.0..1.1).contains(&rig.shaft().highest), "{:?}", rig.shaft());
    }
}
