//! Motors that stand while they are asked to move.

use crate::rig::*;

/// It never gets the interpolation period that it needs, and says with bit 12 that it ignores its targets.
fn ignoring() -> Device {
    Device::sdp().without_object(0x60C2).quirk(Quirk::NeedsInterpolationPeriod)
}

#[test]
fn a_run_on_a_drive_that_ignores_its_targets_fails_at_any_speed() {
    for mode in [CSV, CSP] {
        for velocity in [5.0, 0.05, -0.001] {
            let mut rig = Rig::new(ignoring(), config(&[mode]));
            let id = rig.x().run_at(velocity).unwrap();
            assert_eq!(
                rig.error_within(0.2 + 0.011 / velocity.abs()),
                Some(AxisError::NotFollowing)
            );
            rig.run(0.5);
            assert_eq!(rig.x().status(id), Status::Failed(AxisError::NotFollowing));
            assert!(rig.shaft().driven < 1e-4);
        }
    }
}

#[test]
fn a_torque_on_a_drive_that_ignores_its_targets_fails() {
    let mut rig = Rig::new(ignoring(), config(&[CSV, Mode::CyclicTorque]));
    rig.x().start(Command::apply_torque(10.0)).unwrap();
    // It has a second to say that it follows.
    assert_eq!(rig.error_within(1.3), Some(AxisError::NotFollowing));

    let silent = Device::sdp().quirk(Quirk::NeverSetsStatusBit(12));
    let mut rig = Rig::new(silent, config(&[CSV, Mode::CyclicTorque]));
    rig.jam(true);
    rig.x().start(Command::apply_torque(10.0)).unwrap();
    assert_eq!(rig.error_within(3.0), None);
}

#[test]
fn a_blocked_motor_is_found_in_every_mode_although_its_drive_says_that_it_follows() {
    for (mode, patience) in
        [(CSP, 0.12), (Mode::InterpolatedPosition, 0.12), (CSV, 0.12), (PV, 2.2), (PP, 2.2)]
    {
        for velocity in [5.0, 0.05] {
            for after in [0.0, 1.0] {
                let mut rig = Rig::new(silent_sdp(), config(&[mode]));
                rig.x().start(go(mode, velocity)).unwrap();
                assert_eq!(rig.error_within(after), None);
                rig.jam(true);
                let error = rig.error_within(patience + 0.06 / velocity);
                let is_named =
                    matches!(error, Some(AxisError::NotFollowing | AxisError::FollowingError));
                assert!(
                    is_named && (mode == PP || error == Some(AxisError::NotFollowing)),
                    "{mode} at {velocity}: {error:?}"
                );
            }
        }
    }
}

#[test]
fn a_blocked_motor_does_not_leap_to_its_demand_once_it_is_free() {
    // A Delta drive stays in its quick stop, and holds the demand there.
    for mode in [CSP, PP] {
        let mut rig = Rig::new(Device::a3e(), config(&[mode]));
        rig.x().start(go(mode, 1.0)).unwrap();
        rig.run(0.5);
        rig.jam(true);
        assert_eq!(rig.error_within(0.5), Some(AxisError::NotFollowing), "{mode}");
        rig.run(0.2);
        let position = rig.shaft().position;
        rig.jam(false);
        rig.run(0.5);
        assert_near(rig.shaft().position, position, 1e-6);
    }
}

#[test]
fn noise_does_not_pass_for_motion() {
    let device = silent_sdp().mechanics(Mechanics::default().encoder_noise(2e-3));
    let mut rig = Rig::new(device, config(&[CSV]));
    rig.jam(true);
    rig.x().run_at(1.0).unwrap();
    assert!(rig.error_within(2.5).is_some());
}

#[test]
fn the_following_error_has_a_default_limit_and_a_setting() {
    // One turn, and 0.2 s at 10 turns/s.
    let plain = config(&[CSP]).feature(Feature::TorqueLimit);
    for (config, limit) in [
        (plain.clone(), Some(3.0)),
        (plain.clone().max_following_error(5.0), Some(5.0)),
        (plain.max_following_error(f64::INFINITY), None),
    ] {
        let mut rig = Rig::new(silent_sdp(), config);
        rig.x().set_torque_limit(20.0).unwrap();
        rig.jam(true);
        rig.complete(Command::run_at(1.0));
        let mut demand = 0.0;
        rig.until(10.0, |rig| {
            demand = rig.x().demand_position().max(demand);
            rig.x().error().is_some()
        });
        assert_eq!(rig.x().error(), limit.map(|_| AxisError::FollowingError));
        assert_near(demand, limit.unwrap_or(10.0), 0.05);
    }
}

#[test]
fn a_pressing_axis_that_has_been_stopped_does_not_leap_when_it_comes_free() {
    for (command, factor) in [(Command::stop(), 1.0), (Command::halt(), 0.0)] {
        let config = config(&[CSP]).max_velocity(0.5).feature(Feature::TorqueLimit);
        let mut rig = Rig::new(silent_sdp(), config);
        rig.x().set_torque_limit(20.0).unwrap();
        rig.jam(true);
        rig.x().move_by(0.9).unwrap();
        rig.run(1.7);
        rig.x().set_speed_override(factor).unwrap();
        rig.complete(command);
        assert_near(rig.shaft().torque, 0.2, 1e-6);
        rig.jam(false);
        assert_eq!(rig.error_within(1.0), None);
        assert!(rig.shaft().highest < 0.08, "{:?}", rig.shaft());
    }
}

#[test]
fn a_jam_is_an_error_on_a_drive_whose_own_limit_is_its_rated_torque() {
    let mut rig = Rig::new(Device::a3e().preset(0x6072, 0, 1000), config(&[CSP]));
    rig.jam(true);
    rig.x().run_at(0.3).unwrap();
    assert_eq!(rig.error_within(1.5), Some(AxisError::NotFollowing));
}

#[test]
fn a_load_that_pulls_an_idle_axis_against_its_torque_limit_is_an_error() {
    for mode in [CSV, PV] {
        let device = Device::sdp().mechanics(Mechanics::default().inertia(10.0));
        let mut rig = Rig::new(device, config(&[mode]).feature(Feature::TorqueLimit));
        rig.x().set_torque_limit(50.0).unwrap();
        rig.run(0.3);
        rig.sim.inject(Fault::Load { device: 0, torque: -0.52 });
        assert_eq!(rig.error_within(10.0), Some(AxisError::UnaskedMotion));
        // The default following error.
        assert_near(rig.shaft().position.abs(), 3.0, 0.2);
    }
}

#[test]
fn noise_does_not_delay_finding_a_blocked_motor() {
    let device = silent_sdp().mechanics(Mechanics::default().encoder_noise(2e-3));
    for velocity in [0.1, 0.25, 1.0] {
        let mut rig = Rig::new(device.clone(), config(&[CSV]));
        rig.run(0.5);
        rig.jam(true);
        rig.x().run_at(velocity).unwrap();
        let time = f64::max(0.05 / velocity, 0.01 / velocity + 0.16) + 0.03;
        assert_eq!(rig.error_within(time), Some(AxisError::NotFollowing), "{velocity}");
    }
}

#[test]
fn a_pressing_axis_with_a_noisy_encoder_takes_its_demand_back_too() {
    let device = silent_sdp().mechanics(Mechanics::default().encoder_noise(2e-3));
    let mut rig = Rig::new(device, config(&[CSP]).feature(Feature::TorqueLimit));
    rig.x().set_torque_limit(20.0).unwrap();
    rig.jam(true);
    rig.x().run_at(0.5).unwrap();
    rig.run(1.7);
    rig.complete(Command::halt());
    rig.jam(false);
    assert_eq!(rig.error_within(1.0), None);
    assert!(rig.shaft().highest < 0.08, "{:?}", rig.shaft());
}
