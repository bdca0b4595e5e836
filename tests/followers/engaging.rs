//! Run-ups, engaging in motion, and masters that turn round or fail.

use crate::cams::{lift, lifted};
use crate::rig::{ACCELERATION, JERK, NEAR, Rig, assert_near, config};
use servobus::sim::Fault;
use servobus::{AxisError, Command, Gear, Status, Units};
use std::time::Duration;

/// The manual's bound.
fn longest_run_up(speed: f64) -> f64 {
    (1.1 * speed * speed / ACCELERATION).max(1.5 * speed * (speed / JERK).sqrt())
}

#[test]
fn a_run_up_is_short_however_far_away_the_master_is() {
    for (speed, ratio) in [(2.0, 1.0), (10.0, 1.0), (-5.0, -1.5), (6.0, -1.0)] {
        for (seconds, ahead) in [(1.0, 0.0), (3.0, 0.0), (2.0, 0.01), (3.0, -0.01), (3.0, -20.0)] {
            // The master may also be at rest, or faster, when the command is given.
            for first in
                [speed, 0.0, 1.5 * speed].into_iter().take(if ahead == 0.0 { 3 } else { 1 })
            {
                let (mut rig, way) = (Rig::new(), f64::signum(speed * ratio));
                rig.master_does(Command::run_at(first));
                let at = speed * seconds + 8f64.copysign(speed);
                let gear = Gear::new(rig.m, ratio).in_step_at(at, way * ahead);
                let id = rig.x().start(Command::gear_in(gear)).unwrap();
                rig.run(5);
                rig.m().run_at(speed).unwrap();
                let case = format!("{first} to {speed}, {ratio}, {seconds}, {ahead}");
                assert_eq!(rig.wait(id), Status::Done, "{case}");
                rig.run(50);
                let (shaft, (m, x)) = (rig.sim.axis(0), rig.shafts());
                assert_near(x - way * ahead, ratio * (m - at), NEAR);
                let back = if way > 0.0 { -shaft.lowest } else { shaft.highest } + ahead.min(0.0);
                assert!(back < longest_run_up((speed * ratio).abs()) + 1e-3, "{case}: {back}");
                rig.assert_smooth();
            }
        }
    }
}

#[test]
fn an_alarm_of_the_master_stops_the_follower_with_an_error_that_names_it() {
    for (speed, is_grouped) in [(0.5, false), (10.0, false), (10.0, true)] {
        let mut rig = Rig::new();
        if is_grouped {
            rig.bus.axes_mut().add_fault_group([rig.x, rig.m]);
        }
        rig.complete(Command::gear_to(rig.m, 1.0));
        rig.master_does(Command::run_at(speed));
        rig.run(100);
        let before = rig.shafts().1;
        rig.sim.inject(Fault::Alarm { device: 1, lasting: Duration::from_millis(10) });
        rig.run(400);
        let error = if is_grouped { AxisError::Partner } else { AxisError::MasterLost }(rig.m);
        assert_eq!(rig.x().error(), Some(error));
        let (shaft, braking) = (rig.sim.axis(0), speed * speed / (2.0 * ACCELERATION));
        assert!(
            (braking..braking + 0.01 * speed).contains(&(shaft.position - before)),
            "{shaft:?}"
        );
        assert!(shaft.peak_demand_acceleration <= ACCELERATION + 2.0 && rig.x().is_enabled());
    }
}

#[test]
fn a_disabled_master_without_an_error_is_followed() {
    let mut rig = Rig::new();
    rig.master_does(Command::disable());
    rig.run(200);
    rig.complete(Command::gear_to(rig.m, 1.0));
    let before = rig.shafts();
    for _ in 0..200 {
        rig.sim.inject(Fault::TurnByHand { device: 1, turns: 5e-5 });
        rig.run(3);
    }
    rig.run(100);
    assert_eq!(rig.x().error(), None);
    assert_near(rig.shafts().1 - before.1, 0.01, 1e-3);
}

#[test]
fn engaging_and_leaving_keep_to_the_jerk_limit_while_either_axis_accelerates() {
    for seed in 0..160 {
        println!("seed {seed}");
        let mut random = fastrand::Rng::with_seed(seed);
        let mut rig = Rig::with(config("x"), config("m").max_acceleration(40.0).max_jerk(2000.0));
        let camming = rig.camming(lift(0.3)).relative_to_follower().relative_to_master();
        rig.run(3);
        for _ in 0..6 {
            let share = 2.0 * random.f64() - 1.0;
            if random.bool() {
                rig.m().run_at(6.0 * random.f64() - 3.0).unwrap();
                rig.run(random.u32(..40));
            }
            let command = match random.u8(..6) {
                0 | 1 => Command::gear_in(Gear::new(rig.m, share)),
                2 => Command::cam_in(camming),
                3 => Command::cam_in(camming.follower_scale(share).after_present_cam()),
                4 => Command::run_at(20f64.copysign(share)),
                _ => Command::move_by(0.5 * share),
            };
            rig.x().start(command).unwrap();
            rig.run(random.u32(1..130));
        }
        rig.assert_smooth();
    }
}

#[test]
fn a_cam_that_waits_starts_behind_a_master_that_turns_round() {
    for (way, is_at_position) in [(1.0, false), (-1.0, false), (1.0, true), (-1.0, true)] {
        let master = config("m").units(Units::turns().modulo(4.0)).max_jerk(2000.0);
        let mut rig = Rig::with(config("x"), master);
        let [old, new] = [1.0, 0.5].map(|height| rig.camming(lift(height)));
        rig.complete(Command::cam_in(old));
        rig.master_does(Command::run_at(way * 3.0).acceleration(10.0));
        rig.run(300);
        let new = if is_at_position { new.starting_at(0.0) } else { new.after_present_cam() };
        let id = rig.x().start(Command::cam_in(new)).unwrap();
        rig.run(10);
        rig.m().start(Command::run_at(-way * 3.0).acceleration(10.0)).unwrap();
        for _ in 0..3000 {
            rig.run(1);
            let (m, x) = rig.shafts();
            assert_near(x, lifted(if m * way > 0.0 { 1.0 } else { 0.5 }, m), 2.0 * NEAR);
        }
        assert_eq!(rig.status(id), Status::Done);
        rig.assert_smooth();
    }
}
