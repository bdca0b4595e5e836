use crate::rig::*;
use servobus::Units;

/// The seconds that the shaft takes from 2 to 8 turns/s, and back.
fn ramp_times(rig: &mut Rig, slow_down: impl FnOnce(&mut Rig)) -> [f64; 2] {
    rig.run_until(|rig| rig.shaft().velocity.abs() > 2.0);
    let up = rig.run_until(|rig| rig.shaft().velocity.abs() > 8.0);
    rig.run(ms(300));
    slow_down(rig);
    rig.run_until(|rig| rig.shaft().velocity.abs() < 8.0);
    let down = rig.run_until(|rig| rig.shaft().velocity.abs() < 2.0);
    [up, down]
}

#[test]
fn a_move_speeds_up_and_slows_down_at_its_own_rates_in_every_mode() {
    for drive in drives() {
        let mut rig = Rig::new([drive]);
        rig.enable(config().modes([rig.cyclic(), Mode::ProfilePosition]));
        for mode in [rig.cyclic(), Mode::ProfilePosition] {
            for (distance, up, down) in
                [(12.0, 60.0, 15.0), (-12.0, 15.0, 60.0), (-12.0, 60.0, 15.0)]
            {
                let (before, go) = (rig.shaft().position, Command::move_by(distance).mode(mode));
                let id = rig.x().start(go.acceleration(up).deceleration(down)).unwrap();
                let times = ramp_times(&mut rig, |_| {});
                assert_near(times[0], 6.0 / up, 0.01);
                assert_near(times[1], 6.0 / down, 0.01);
                rig.outcome(id).unwrap();
                assert_near(rig.shaft().position - before, distance, 0.003);
            }
        }
    }
}

#[test]
fn an_axis_keeps_its_own_deceleration_in_halts_stops_and_reversals() {
    for (up, down) in [(20.0, 80.0), (80.0, 20.0)] {
        let mut rig =
            Rig::enabled(Device::sdp(), config().max_acceleration(up).max_deceleration(down));
        for ender in
            [Command::halt(), Command::stop(), Command::run_at(-1.0), Command::move_by(0.0)]
        {
            rig.x().run_at(10.0).unwrap();
            let times = ramp_times(&mut rig, |rig| _ = rig.x().start(ender).unwrap());
            assert_near(times[0], 6.0 / up, 0.01);
            assert_near(times[1], 6.0 / down, 0.01);
            rig.run_until(|rig| !rig.x().is_busy());
            assert_eq!(rig.x().error(), None);
            rig.complete(Command::halt());
        }
    }
}

#[test]
fn random_moves_on_two_ramps_arrive_within_the_soft_limits() {
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let [up, down] = [(); 2].map(|()| 10.0 + 150.0 * random.f64());
        let mut rig = Rig::enabled(
            Device::sdp(),
            config().max_acceleration(up).max_deceleration(down).soft_limits(-4.0..=4.0),
        );
        let mut target = 0.0;
        for _ in 0..25 {
            target = (9.0 * random.f64() - 4.5).clamp(-4.0, 4.0);
            let go = Command::move_to(target).velocity(1.0 + 9.0 * random.f64());
            rig.x()
                .start(go.acceleration(up * (0.3 + 0.7 * random.f64())).deceleration(down))
                .unwrap();
            rig.x()
                .set_speed_override(if random.u8(..4) == 0 { random.f64() } else { 1.0 })
                .unwrap();
            rig.run(ms(random.u64(1..400)));
            assert_eq!(rig.x().error(), None, "seed {seed}");
        }
        rig.x().set_speed_override(1.0).unwrap();
        rig.run_until(|rig| !rig.x().is_busy());
        assert_near(rig.shaft().position, target, 1.1e-3);
    }
}

#[test]
fn a_modulo_move_goes_the_way_that_it_is_told_and_never_back() {
    for drive in drives() {
        let mut rig = Rig::enabled(drive, config().units(Units::turns().modulo(4.0)));
        for (target, direction, shaft) in [
            (3.0, Positive, 3.0),
            (3.0, Negative, 3.0),
            (3.5, Negative, -0.5),
            (3.25, Positive, 3.25),
        ] {
            rig.complete(Command::move_to(target).direction(direction));
            assert_near(rig.shaft().position, shaft, 1.1e-3);
        }
        for ahead in [0.01, 0.3, 0.59, 0.61, 1.0] {
            rig.complete(Command::run_at(10.0));
            let target = (rig.x().demand_position() + ahead) % 4.0;
            rig.x().start(Command::move_to(target).direction(Positive)).unwrap();
            rig.run_with(ms(1000), |rig| assert!(rig.x().demand_velocity() > -1e-9));
            assert_near(rig.shaft().position.rem_euclid(4.0), target, 1e-3);
        }
    }
}

#[test]
fn a_motion_waits_for_an_enable_and_fails_with_it() {
    for drive in drives() {
        let mut rig = Rig::new([drive]);
        rig.start(config());
        assert_eq!(rig.x().move_by(1.0), Err(AxisError::NotEnabled));
        let enable = rig.x().enable().unwrap();
        let [first, second] = [5.0, 1.0].map(|it| rig.x().move_by(it).unwrap());
        assert_eq!(
            [enable, first, second].map(|it| rig.outcome(it)),
            [Ok(()), Err(AxisError::Aborted), Ok(())]
        );
        assert_near(rig.shaft().position, 1.0, 1.1e-3);

        rig.complete(Command::disable());
        let (_, go) = (rig.x().enable(), rig.x().move_by(1.0).unwrap());
        rig.sim.inject(Fault::Alarm { device: DRIVE, lasting: ms(50) });
        assert!(rig.outcome(go).is_err());
        rig.run(ms(200));
        let (_, enable) = (rig.x().reset(), rig.x().enable().unwrap());
        rig.outcome(enable).unwrap();
        rig.run(ms(300));
        assert_near(rig.shaft().position, 1.0, 2e-3);

        rig.complete(Command::disable());
        let _ = (rig.x().enable(), rig.x().move_by(1.0).unwrap(), rig.x().halt());
        rig.run(ms(1000));
        assert_near(rig.shaft().position, 1.0, 2e-3);
    }
}

#[test]
fn a_torque_keeps_to_its_speed_limit() {
    let modes = drives()
        .flat_map(|drive| [Mode::CyclicTorque, Mode::ProfileTorque].map(|it| (drive.clone(), it)));
    for (drive, mode) in modes.filter(|(drive, mode)| !drive.is_canopen() || !mode.is_cyclic()) {
        for (inertia, percent, speed) in
            [(1.0, 5.0, 1.0), (1.0, 50.0, 0.5), (1.0, -50.0, 5.0), (20.0, 80.0, 1.0)]
        {
            let mut rig =
                Rig::new([drive.clone().mechanics(Mechanics::default().inertia(inertia))]);
            rig.enable(config().modes([rig.cyclic(), mode]));
            rig.x().set_torque_speed_limit(speed).unwrap();
            rig.x().apply_torque(percent).unwrap();
            let mut fastest = 0.0f64;
            rig.run_with(ms(2000), |rig| fastest = fastest.max(rig.shaft().velocity.abs()));
            let mean = rig.shaft().position.abs() / 2.0;
            println!(
                "{mode}, inertia {inertia}, {percent} %: peak {:.2}, mean {:.2}",
                fastest / speed,
                mean / speed
            );
            assert_eq!(rig.x().error(), None);
            // A bare motor at half its torque reaches the slowest of these limits in a millisecond.
            let is_abrupt = percent / inertia / speed >= 100.0;
            let most = match (drive.is_canopen(), is_abrupt) {
                (false, false) => 1.15,
                (false, true) => 1.3,
                (true, false) => 1.4,
                (true, true) => 3.0,
            };
            assert!(fastest < most * speed && mean > 0.9 * speed);
        }
    }
}

#[test]
fn the_users_own_torques_keep_to_the_speed_limit_too() {
    let mut rig = Rig::enabled(Device::a3e(), config().modes([Mode::CyclicTorque]));
    assert!([0.0, 11.0, f64::NAN].iter().all(|&bad| rig.x().set_torque_speed_limit(bad).is_err()));
    rig.x().set_torque_speed_limit(3.0).unwrap();
    rig.run_with(ms(1000), |rig| {
        rig.x().set_target_torque(10.0).unwrap();
        assert!(rig.shaft().velocity < 3.1, "{:?}", rig.shaft());
    });
    assert_near(rig.shaft().velocity, 2.9, 0.15);
}
