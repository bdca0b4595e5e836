//! Commands that a joystick's loop gives in every cycle, to a drive that plans its own motion.

use crate::rig::*;

fn repeat(rig: &mut Rig, seconds: f64, mut command: impl FnMut(f64) -> Command) {
    let began = rig.bus.now();
    rig.until(seconds, |rig| {
        let command = command((rig.bus.now() - began).as_secs_f64());
        rig.x().start(command).is_err()
    });
}

#[test]
fn a_run_that_is_repeated_starts_changes_and_stops_the_motor() {
    for device in [Device::sdp(), Device::a3m()] {
        let mut rig = Rig::new(device, config(&[PV]));
        for velocity in [5.0, 0.0, -1.0] {
            repeat(&mut rig, 0.2, |_| Command::run_at(velocity));
            assert_near(rig.shaft().velocity, velocity, 0.01);
        }
        repeat(&mut rig, 1.0, |seconds| Command::run_at(-1.0 - seconds));
        assert_near(rig.shaft().velocity, -2.0, 0.03);
        assert_eq!(rig.x().error(), None);
    }
}

#[test]
fn a_move_that_is_repeated_reaches_its_latest_target() {
    for device in [Device::sdp(), Device::a3m()] {
        let mut rig = Rig::new(device, config(&[PP]));
        repeat(&mut rig, 1.0, |_| Command::move_to(2.0));
        assert_near(rig.shaft().position, 2.0, 1e-3);
        repeat(&mut rig, 1.0, |seconds| Command::move_to(2.0 - seconds));
        assert_near(rig.shaft().position, 1.0, 0.05);
        assert_eq!(rig.x().error(), None);
    }
}

#[test]
fn a_torque_that_is_repeated_is_applied() {
    let mut rig = Rig::new(Device::sdp(), config(&[Mode::ProfileTorque]));
    rig.jam(true);
    repeat(&mut rig, 0.5, |_| Command::apply_torque(10.0));
    assert_near(rig.shaft().torque, 0.1, 1e-3);
}

#[test]
fn a_motor_that_crawls_or_stands_is_found_although_its_target_keeps_changing() {
    for factor in [0.1, 0.0] {
        let mut rig = Rig::new(Device::sdp(), config(&[PV]));
        rig.misread(factor, 1.0);
        repeat(&mut rig, 6.0, |seconds| Command::run_at(2.0 + 0.5 * seconds.sin()));
        let error = rig.x().error();
        let is_named = matches!(error, Some(AxisError::TooSlow { .. } | AxisError::NotFollowing));
        assert!(is_named, "{factor}: {error:?}");
    }
}

#[test]
fn a_run_that_replaces_a_run_has_its_own_ramp() {
    let mut rig = Rig::new(Device::sdp(), config(&[PV]).soft_limits(-50.0..=50.0));
    rig.complete(Command::run_at(2.0));
    rig.x().start(Command::run_at(10.0).acceleration(10.0)).unwrap();
    rig.run(0.1);
    let early = rig.shaft().velocity;
    rig.run(0.4);
    assert_near(rig.shaft().velocity - early, 4.0, 0.02);
}
