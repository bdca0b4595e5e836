//! Drives that run at another speed than they were asked to, and report the speed asked.

use crate::rig::*;
use servobus::{Homing, HomingMethod, Settings};

/// Whether `error` names a motor that runs `factor` times as fast as asked.
fn names(error: Option<AxisError>, factor: f64) -> bool {
    let is_near = |percent: u32| (f64::from(percent) / (100.0 * factor) - 1.0).abs() < 0.2;
    match error {
        Some(AxisError::TooFast { percent }) => factor > 1.0 && (factor > 3.0 || is_near(percent)),
        Some(AxisError::TooSlow { percent }) => is_near(percent),
        Some(AxisError::WrongWay) => factor < 0.0,
        _ => false,
    }
}

#[test]
fn a_factor_of_two_in_csv_is_stopped_within_100_ms_of_the_command() {
    for device in [Device::sdp(), Device::a3e(), Device::sdp().encoder(10_000)] {
        for micros in [250, 1000, 4000] {
            for factor in [2.0, 0.5, -1.0] {
                for velocity in [0.25, 1.0, -3.0, 10.0] {
                    let settings = Settings::default().period(Duration::from_micros(micros));
                    let mut rig = Rig::with_settings(device.clone(), config(&[CSV]), settings);
                    rig.misread(factor, 1.0);
                    rig.x().run_at(velocity).unwrap();
                    let took = rig.until(1.0, |rig| rig.x().error().is_some());
                    let error = rig.x().error();
                    println!(
                        "{}, {micros} µs, {factor} × {velocity}: {error:?} {took:?}",
                        device.name()
                    );
                    assert!(names(error, factor) && took <= Some(0.1));
                    rig.assert_stops(0.3);
                }
            }
        }
    }
}

#[test]
fn a_speed_that_goes_wrong_under_way_is_stopped_within_100_ms() {
    for (device, mode) in
        [(Device::sdp(), CSV), (Device::a3e(), PV), (Device::a3m(), PV), (Device::sdp(), PP)]
    {
        for factor in [2.0, 0.5] {
            for velocity in [0.25, 2.0] {
                let mut rig = Rig::new(device.clone(), config(&[mode]));
                // A move takes its speed when it starts.
                if mode == PP {
                    rig.misread(factor, factor);
                }
                rig.x().start(go(mode, velocity)).unwrap();
                if mode != PP {
                    assert_eq!(rig.error_within(1.0), None);
                    rig.misread(factor, 1.0);
                }
                rig.until(1.0, |rig| {
                    (rig.shaft().velocity / (factor * velocity) - 1.0).abs() < 0.05
                })
                .unwrap();
                let error = rig.error_within(0.1);
                assert!(names(error, factor), "{mode}, {factor} × {velocity}: {error:?}");
                rig.assert_stops(0.5);
            }
        }
    }
}

#[test]
fn a_fast_move_does_not_hide_a_wrong_speed_in_the_run_after_it() {
    for factor in [2.0, 0.5] {
        let mut rig = Rig::new(Device::a3e(), config(&[CSP, CSV]));
        rig.misread(factor, 1.0);
        rig.complete(Command::move_by(3.0));
        rig.x().start(go(CSV, 0.5)).unwrap();
        let error = rig.error_within(0.1);
        assert!(names(error, factor), "{factor}: {error:?}");
    }
}

#[test]
fn a_torque_does_not_hide_a_wrong_speed_in_the_run_after_it() {
    for pause in [0.0, 0.1] {
        let mut rig = Rig::new(Device::a3e(), config(&[PV, Mode::CyclicTorque]));
        rig.misread(5.0, 1.0);
        rig.jam(true);
        rig.complete(Command::apply_torque(10.0));
        rig.complete(Command::halt());
        rig.jam(false);
        rig.run(pause);
        rig.x().start(go(PV, 1.0)).unwrap();
        let error = rig.error_within(0.2);
        assert!(names(error, 5.0), "after {pause} s: {error:?}");
    }
}

#[test]
fn a_drive_that_takes_counts_per_second_as_tenths_of_rpm_is_stopped_and_its_real_speed_shown() {
    // At 100,000 counts a turn that is 167 times too fast, as on a Delta of unknown model.
    let mut rig = Rig::new(Device::sdp(), config(&[CSV]));
    rig.misread(100_000.0 / 600.0, 1.0);
    rig.x().run_at(0.2).unwrap();
    assert!(matches!(rig.error_within(0.06), Some(AxisError::TooFast { percent: 10_000.. })));
    assert_near(rig.x().velocity(), rig.shaft().velocity, 3.0);
    rig.assert_stops(0.1);
    assert!(rig.shaft().position < 1.5, "{:?}", rig.shaft());
}

#[test]
fn a_wrong_speed_is_found_however_slow_the_axis_or_coarse_its_encoder() {
    for (encoder, velocity) in [(1 << 22, 0.02), (1 << 22, 0.001), (1000, 0.1), (64, 1.0)] {
        for factor in [2.0, 0.5, -1.0, 0.02] {
            let mut rig = Rig::new(Device::sdp().encoder(encoder), config(&[CSV]));
            rig.misread(factor, 1.0);
            rig.x().run_at(velocity).unwrap();
            let error = rig.error_within(600.0);
            let is_named =
                names(error, factor) || (factor == 0.02 && error == Some(AxisError::NotFollowing));
            assert!(is_named, "{encoder} counts, {factor} × {velocity}: {error:?}");
            let most = 0.06 + 120.0 / f64::from(encoder);
            assert!(
                rig.shaft().driven < most,
                "{encoder} counts, {factor} × {velocity}: {:?}",
                rig.shaft()
            );
        }
    }
}

#[test]
fn a_load_noise_or_a_slow_loop_does_not_hide_a_wrong_speed() {
    let plain = Mechanics::default();
    for mechanics in [
        plain.inertia(3.0).load(-0.5).friction(0.1),
        plain.encoder_noise(1e-3),
        plain.compliance(2.0, 8.0),
        plain.gains(10.0, 50.0),
    ] {
        for factor in [2.0, 0.5, -1.0] {
            let mut rig = Rig::new(Device::sdp().mechanics(mechanics), config(&[CSV]));
            assert_eq!(rig.error_within(0.5), None);
            rig.misread(factor, 1.0);
            rig.x().run_at(3.0).unwrap();
            let error = rig.error_within(0.25);
            assert!(names(error, factor), "{factor}, {mechanics:?}: {error:?}");
        }
    }
}

#[test]
fn the_users_own_velocities_are_guarded_too() {
    for factor in [2.0, 0.5, -1.0] {
        let mut rig = Rig::new(Device::a3e(), config(&[CSV]));
        rig.misread(factor, 1.0);
        let mut angle = 0.0f64;
        rig.until(0.1, |rig| {
            angle += 0.006;
            rig.x().set_target_velocity(5.0 * angle.sin()).is_err()
        });
        assert!(names(rig.x().error(), factor), "{factor}: {:?}", rig.x().error());
    }
}

#[test]
fn a_profile_velocity_that_is_wrong_from_the_start_is_stopped_once_its_ramp_is_over() {
    for device in [Device::sdp(), Device::a3m()] {
        for factor in [2.0, 0.5, -1.0, 60.0] {
            let mut rig = Rig::new(device.clone(), config(&[PV]));
            rig.misread(factor, factor);
            rig.x().run_at(1.0).unwrap();
            let error = rig.error_within(0.13);
            assert!(names(error, factor), "{}, {factor}: {error:?}", device.name());
            rig.assert_stops(0.5);
        }
    }
}

#[test]
fn a_search_for_home_that_is_too_fast_is_stopped() {
    for factor in [2.0, 20.0] {
        let mut rig = Rig::new(Device::sdp().home_switch(50.0..51.0), config(&[CSP, Mode::Homing]));
        rig.misread(factor, factor);
        rig.x().home(Homing::new(HomingMethod::from_code(19)).velocities(1.0, 0.2)).unwrap();
        let error = rig.error_within(0.15);
        assert!(names(error, factor), "{factor}: {error:?}");
        rig.assert_stops(0.5);
        assert!(!rig.x().is_homed());
    }
}

#[test]
fn a_torque_is_bounded_by_the_positions_when_the_velocity_reads_far_too_low() {
    for mode in [Mode::CyclicTorque, Mode::ProfileTorque] {
        let mut rig = Rig::new(Device::sdp(), config(&[CSP, mode]));
        rig.misread(100.0, 1.0);
        rig.x().start(Command::apply_torque(10.0).mode(mode)).unwrap();
        assert_eq!(rig.error_within(0.5), Some(AxisError::VelocityLimit));
        assert!(rig.shaft().velocity < 11.0, "{mode}: {:?}", rig.shaft());
    }
}

#[test]
fn a_load_that_overpowers_the_motor_is_reported() {
    for mode in [CSV, PV] {
        let mut rig = Rig::new(Device::sdp(), config(&[mode]));
        rig.sim.inject(Fault::Load { device: 0, torque: -3.5 });
        assert_eq!(rig.error_within(0.1), Some(AxisError::UnaskedMotion), "{mode}");
    }
}

#[test]
fn an_infinite_tolerance_or_a_check_taken_out_lets_a_wrong_speed_run() {
    let wide = Rig::new(Device::sdp(), config(&[CSV]).motion_tolerance(f64::INFINITY));
    let mut sabotaged = Rig::new(Device::sdp(), config(&[CSV]));
    sabotaged.x().sabotage_guard(Check::SpeedRatio);
    for mut rig in [wide, sabotaged] {
        rig.misread(0.5, 1.0);
        rig.complete(Command::run_at(2.0));
        assert_eq!(rig.error_within(2.0), None);
        assert_near(rig.shaft().velocity, 1.0, 0.01);
    }
}

#[test]
fn a_gentle_ramp_does_not_hide_a_motor_that_runs_the_wrong_way() {
    let mut rig = Rig::new(Device::sdp(), config(&[PV]));
    rig.misread(-1.0, 1.0);
    rig.x().start(Command::run_at(8.0).acceleration(1.0)).unwrap();
    assert!(rig.error_within(1.5).is_some());
    rig.assert_stops(0.5);
    assert!(rig.shaft().lowest > -1.0, "{:?}", rig.shaft());
}

#[test]
fn a_speed_below_the_drives_resolution_is_right_on_average_in_csv() {
    // An ASDA counts in 0.1 rpm, which is 0.00167 turns/s.
    for velocity in [0.0005, -0.001, 0.0026] {
        let mut rig = Rig::new(Device::a3e(), config(&[CSV]));
        rig.x().run_at(velocity).unwrap();
        assert_eq!(rig.error_within(20.0), None);
        assert_near(rig.shaft().position / (20.0 * velocity), 1.0, 0.02);
    }
}

#[test]
fn a_load_does_not_hide_a_factor_of_two() {
    let usual = Mechanics::default();
    for mechanics in [usual.load(0.3), usual.inertia(10.0)] {
        for (factor, velocity) in [(2.0, 2.0), (0.5, 2.0), (0.5, -2.0), (0.5, 8.0)] {
            let mut rig = Rig::new(Device::sdp().mechanics(mechanics), config(&[CSV]));
            rig.run(0.5);
            rig.misread(factor, 1.0);
            rig.x().run_at(velocity).unwrap();
            let took = rig.until(1.0, |rig| rig.x().error().is_some());
            println!("{factor} × {velocity}: {took:?}");
            assert!(names(rig.x().error(), factor) && took <= Some(0.1));
        }
    }
}
