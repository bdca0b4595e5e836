//! Axes that are loaded, compliant, slow, coarse, noisy or short of torque, and must not be stopped.

use crate::rig::*;
use servobus::{HomingMethod, Settings};
use std::f64::consts::TAU;

#[test]
fn a_loop_that_lags_by_100_ms_follows_sines_and_ramps() {
    let slow = Mechanics::default().feed_forward(0.0);
    let late = slow.gains(20.0, 100.0).dead_time(Duration::from_millis(50));
    // The second is critically damped, as the model in KickCAT's sample drive is.
    for mechanics in [slow.gains(10.0, 600.0), slow.gains(10.0, 40.0), late] {
        for (amplitude, hertz) in [(0.1, 0.5), (2.0, 0.05), (1.0, 1.0), (0.1, 4.0), (0.02, 10.0)] {
            let mut rig = Rig::new(silent_sdp().mechanics(mechanics), config(&[CSP]));
            let mut angle = 0.0;
            rig.until(5.0, |rig| {
                angle += TAU * hertz * 1e-3;
                rig.x().set_target_position(amplitude * (1.0 - angle.cos())).is_err()
            });
            assert_eq!(rig.x().error(), None, "{amplitude} at {hertz} Hz, {mechanics:?}");
            assert!(rig.shaft().driven > amplitude / 2.0);
        }
        for jerk in [5.0, 100.0, 1e5] {
            let mut rig =
                Rig::new(silent_sdp().mechanics(mechanics), config(&[CSP]).max_jerk(jerk));
            rig.complete(Command::move_to(20.0));
            assert_near(rig.shaft().position, 20.0, 2e-3);
        }
    }
}

#[test]
fn a_flywheel_may_take_seconds_to_reach_its_speed_and_to_lose_it() {
    for mode in [CSV, PV] {
        for inertia in [100.0, 1000.0] {
            let device = Device::sdp().mechanics(Mechanics::default().inertia(inertia));
            let mut rig = Rig::new(device, config(&[mode]));
            for velocity in [10.0, 1.0, -5.0] {
                rig.x().run_at(velocity).unwrap();
                let is_there = |rig: &mut Rig| (rig.shaft().velocity - velocity).abs() < 0.01;
                let took = rig.until(15.0, |rig| is_there(rig) || rig.x().error().is_some());
                assert!(
                    took > Some(0.15) && rig.x().error().is_none(),
                    "{mode}, {inertia}: {:?}",
                    rig.x().error()
                );
            }
        }
    }
}

#[test]
fn an_axis_short_of_torque_may_fall_behind_overshoot_and_catch_up() {
    for percent in [5.0, 8.0] {
        let mut rig = Rig::new(silent_sdp(), config(&[CSP]).feature(Feature::TorqueLimit));
        rig.x().set_torque_limit(percent).unwrap();
        rig.x().start(Command::move_to(5.0).velocity(8.0)).unwrap();
        rig.until(0.2, |rig| rig.x().following_error() > 0.05).unwrap();
        assert_eq!(rig.error_within(4.0), None);
        assert_near(rig.shaft().position, 5.0, 1e-3);
    }
}

#[test]
fn a_winder_at_its_torque_limit_may_crawl_stand_and_be_pulled_back() {
    for mode in [CSV, PV] {
        let mut rig = Rig::new(Device::sdp(), config(&[mode]).feature(Feature::TorqueLimit));
        rig.x().set_torque_limit(30.0).unwrap();
        rig.complete(Command::run_at(5.0));
        for (torque, velocity) in [(-0.29, 2.5), (-0.3, 0.0), (-0.32, -5.0), (0.0, 5.0)] {
            rig.sim.inject(Fault::Load { device: 0, torque });
            assert_eq!(rig.error_within(4.0), None, "{mode} against {torque}");
            assert_near(rig.shaft().velocity, velocity, 0.01);
        }
    }
}

#[test]
fn a_torque_limit_in_the_drives_own_parameters_lets_an_axis_press() {
    let mut rig = Rig::new(Device::sdp().preset(0x6072, 0, 250), config(&[CSP]));
    rig.jam(true);
    rig.x().start(Command::move_by(0.5).velocity(0.5)).unwrap();
    assert_eq!(rig.error_within(3.0), None);
    assert_near(rig.shaft().torque, 0.25, 1e-9);
}

#[test]
fn rated_load_may_come_and_go_at_any_speed() {
    for mechanics in [Mechanics::default(), Mechanics::default().inertia(5.0).gains(25.0, 130.0)] {
        for mode in [CSP, CSV, PV] {
            for velocity in [0.0, 0.02, 0.3, 2.0] {
                let device = Device::sdp().mechanics(mechanics.friction(0.05));
                let mut rig = Rig::new(device, config(&[mode]));
                rig.x().run_at(velocity).unwrap();
                for torque in [0.0, -1.0, 0.0, 1.0, 0.0] {
                    rig.sim.inject(Fault::Load { device: 0, torque });
                    assert_eq!(rig.error_within(0.5), None, "{mode} at {velocity}, {mechanics:?}");
                }
            }
        }
    }
}

#[test]
fn a_very_soft_or_late_axis_is_stopped_until_its_settings_say_so() {
    let sticky = Mechanics::default().gains(5.0, 30.0).friction(0.1);
    let late = Mechanics::default().dead_time(Duration::from_millis(300));
    for (mechanics, cured) in [
        (sticky, config(&[CSV]).motion_tolerance(1.0)),
        (late, config(&[CSV]).response_time(Duration::from_millis(400))),
    ] {
        for (config, is_stopped) in [(config(&[CSV]), true), (cured, false)] {
            let mut rig = Rig::new(Device::sdp().mechanics(mechanics), config);
            rig.x().run_at(0.5).unwrap();
            assert_eq!(rig.error_within(5.0).is_some(), is_stopped, "{mechanics:?}");
        }
    }
}

#[test]
fn homing_again_and_again_on_an_endless_axis_is_no_deviation() {
    let mut rig = Rig::new(Device::a3e(), config(&[CSP, Mode::Homing]));
    for _ in 0..40 {
        rig.complete(Command::move_by(3.0));
        rig.complete(Command::home(HomingMethod::CurrentPosition));
    }
    assert_near(rig.shaft().position, 120.0, 0.05);
}

#[test]
fn lost_frames_and_a_stalling_host_are_no_deviation() {
    for mode in [CSP, CSV] {
        let mut rig = Rig::new(Device::sdp(), config(&[mode]));
        rig.complete(Command::run_at(0.5));
        for _ in 0..200 {
            for fault in [
                Fault::LoseReplies(5),
                Fault::LoseFrames(1),
                Fault::StallHost(Duration::from_micros(1200)),
            ] {
                rig.sim.inject(fault);
                assert_eq!(rig.error_within(0.012), None, "{mode}");
            }
        }
    }
}

#[test]
fn a_task_that_is_replaced_before_the_motor_has_started_leaves_no_debt() {
    for mode in [PP, PV] {
        let device =
            Device::sdp().mechanics(Mechanics::default().dead_time(Duration::from_millis(30)));
        for cycles in 0..60 {
            let settings = Settings::default().period(Duration::from_millis(4));
            let mut rig = Rig::with_settings(device.clone(), config(&[CSP, CSV, PP, PV]), settings);
            rig.x().start(go(mode, 2.0)).unwrap();
            rig.run(4e-3 * f64::from(cycles));
            rig.x().start(go(CSV, 0.1)).unwrap();
            assert_eq!(rig.error_within(1.0), None, "{mode} for {cycles} cycles");
        }
    }
}

#[test]
fn a_belt_on_a_soft_loop_may_be_jogged() {
    let belts = [(5.0, 5.0, 30.0, 200.0), (3.0, 4.0, 30.0, 200.0), (8.0, 4.0, 40.0, 300.0)];
    for (seed, mode) in (0..36).flat_map(|seed| [(seed, CSV), (seed, PV)]) {
        let (inertia, hertz, position_gain, velocity_gain) = belts[seed % belts.len()];
        let belt =
            Mechanics::default().compliance(inertia, hertz).gains(position_gain, velocity_gain);
        let random = &mut fastrand::Rng::with_seed(seed as u64);
        let mut rig = Rig::new(Device::sdp().mechanics(belt), config(&[mode]));
        for _ in 0..15 {
            rig.x().run_at(random.f64() * 16.0 - 8.0).unwrap();
            assert_eq!(rig.error_within(0.05 + random.f64()), None, "seed {seed}, {mode}");
        }
    }
}

#[test]
fn the_last_count_of_a_move_is_no_speed_to_start_the_next_mode_from() {
    // One count in a cycle is 5 turns/s, and this target rounds up to its count in the last cycle.
    let target = 20.5 / 200.0 + 1e-12;
    let mut rig = Rig::new(Device::sdp().encoder(200), config(&[CSP, PV]));
    rig.x().start(Command::move_to(target).velocity(0.2)).unwrap();
    rig.until(2.0, |rig| rig.x().demand_position() == target).unwrap();
    rig.x().start(go(PV, 0.1).acceleration(1.0)).unwrap();
    assert_eq!(rig.error_within(1.0), None);
    assert_near(rig.shaft().position, target + 0.095, 0.01);
}

#[test]
fn a_halt_ends_on_a_noisy_encoder_although_the_drive_never_says_so() {
    for (mode, millis) in [(PP, 1), (PP, 4), (PV, 1), (PV, 4)] {
        let noisy = Device::sdp().mechanics(Mechanics::default().encoder_noise(2e-3));
        let settings = Settings::default().period(Duration::from_millis(millis));
        let device = noisy.quirk(Quirk::NeverSetsStatusBit(10));
        let mut rig = Rig::with_settings(device, config(&[mode]), settings);
        rig.x().start(go(mode, 1.0).acceleration(2.0)).unwrap();
        rig.run(1.0);
        rig.complete(Command::halt());
        assert_near(rig.shaft().velocity, 0.0, 1e-3);
    }
}
