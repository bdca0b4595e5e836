use crate::rig::*;

/// An enabled axis for each drive and each mode that can jog.
fn rigs(config: AxisConfig) -> impl Iterator<Item = Rig> {
    let modes = [
        Mode::CyclicPosition,
        Mode::InterpolatedPosition,
        Mode::CyclicVelocity,
        Mode::ProfileVelocity,
    ];
    let cases = drives().flat_map(move |drive| modes.map(|mode| (drive.clone(), mode)));
    let is_offered = |(drive, mode): &(Device, Mode)| {
        *mode == Mode::ProfileVelocity
            || drive.is_canopen() == (*mode == Mode::InterpolatedPosition)
    };
    cases
        .filter(is_offered)
        .inspect(|it| println!("in {}", it.1))
        .map(move |(drive, mode)| Rig::enabled(drive, config.clone().modes([mode])))
}

fn hold(rig: &mut Rig, velocity: f64, millis: u64) {
    rig.run_with(ms(millis), |rig| _ = rig.x().jog(velocity).unwrap());
}

#[test]
fn a_jog_runs_while_it_is_renewed_and_stops_by_itself() {
    for mut rig in rigs(config()) {
        let first = rig.x().jog(2.0).unwrap();
        for _ in 0..8 {
            rig.run(ms(200));
            assert_near(rig.shaft().velocity, 2.0, 0.05);
            assert_eq!(rig.x().jog(2.0), Ok(first));
        }
        let before = rig.shaft().position;
        assert_eq!(rig.outcome(first), Ok(()));
        rig.run(ms(1000));
        // 250 ms at speed, and the halt.
        assert_near(rig.shaft().position - before, 0.56, 0.06);
        assert_eq!(rig.x().error(), None);
    }
}

#[test]
fn a_joystick_changes_the_speed_and_zero_lets_go_of_nothing_else() {
    for mut rig in rigs(config()) {
        for step in 0..400 {
            hold(&mut rig, 3.0 - f64::from(step) / 79.0, 2);
        }
        hold(&mut rig, -2.0, 300);
        assert_near(rig.shaft().velocity, -2.0, 0.05);
        hold(&mut rig, 0.0, 150);
        assert!(rig.shaft().velocity.abs() < 0.02);
        rig.complete(Command::run_at(1.0));
        hold(&mut rig, 0.0, 300);
        assert_near(rig.shaft().velocity, 1.0, 0.05);
    }
}

#[test]
fn a_jog_halts_at_a_soft_limit_without_an_error_and_can_leave_it() {
    for mut rig in rigs(config().soft_limits(-2.0..=5.0)) {
        let is_exact = rig.x().mode().is_some_and(Mode::is_cyclic_position);
        for (velocity, limit) in [(8.0, 5.0), (0.5, 5.0), (-10.0, -2.0), (-1.0, -2.0)] {
            hold(&mut rig, velocity, 2500);
            assert_eq!(rig.x().error(), None);
            assert_near(
                rig.shaft().position,
                limit,
                if is_exact { 1e-4 } else { 0.05 + 0.13 * velocity.abs() },
            );
        }
        // A position loop overshoots a little.
        assert!(rig.shaft().highest < 5.005 && rig.shaft().lowest > -2.005, "{:?}", rig.shaft());
    }
}

#[test]
fn an_inch_ends_at_a_soft_limit_without_an_error() {
    for drive in drives() {
        let mut rig = Rig::enabled(drive, config().soft_limits(-1.0..=0.25));
        for expected in [0.1, 0.2, 0.25, 0.25] {
            rig.complete(Command::inch(0.1));
            assert_near(rig.shaft().position, expected, 1.1e-3);
        }
    }
}

#[test]
fn an_unhomed_axis_jogs_slowly_and_its_limits_can_wait_for_home() {
    for mut rig in rigs(config().soft_limits(-1.0..=1.0).soft_limits_once_homed(true)) {
        hold(&mut rig, 10.0, 2000);
        assert_near(rig.shaft().velocity, 1.0, 0.02);
        assert!(rig.shaft().position > 1.8 && rig.x().soft_limits().end().is_infinite());
        rig.complete(Command::halt());
        let home = rig.shaft().position;
        rig.complete(Command::set_position(0.0));
        hold(&mut rig, 3.0, 200);
        assert_near(rig.shaft().velocity, 3.0, 0.3);
        hold(&mut rig, 3.0, 1000);
        assert!(rig.shaft().highest < home + 1.005 && rig.x().error().is_none());
    }
}

#[test]
fn new_soft_limits_hold_for_a_jog_a_move_and_a_queued_move() {
    for drive in drives() {
        let mut rig = Rig::new([drive]);
        rig.enable(config().modes([rig.cyclic(), Mode::ProfilePosition]).soft_limits(-50.0..=50.0));
        hold(&mut rig, 2.0, 300);
        rig.x().set_soft_limits(-50.0..=1.5).unwrap();
        hold(&mut rig, 2.0, 1500);
        assert_near(rig.shaft().position, 1.5, 1e-4);
        rig.x().set_soft_limits(-50.0..=2.0).unwrap();
        hold(&mut rig, 2.0, 1000);
        assert_near(rig.shaft().position, 2.0, 1e-4);

        for (mode, is_queued) in [rig.cyclic(), Mode::ProfilePosition]
            .into_iter()
            .flat_map(|it| [(it, false), (it, true)])
        {
            rig.x().set_soft_limits(-50.0..=2.0).unwrap();
            rig.complete(Command::move_to(0.0));
            rig.x()
                .start(
                    Command::move_to(if is_queued { -1.0 } else { -20.0 }).velocity(2.0).mode(mode),
                )
                .unwrap();
            let last = rig.x().queue(Command::move_to(-20.0).mode(mode)).unwrap();
            rig.run(ms(200));
            rig.x().set_soft_limits(-3.0..=2.0).unwrap();
            assert_eq!(rig.outcome(last), Err(AxisError::SoftLimit(Negative)));
            rig.complete(Command::reset());
            assert!(rig.shaft().lowest > -3.005);
        }
        for bad in [1.0..=0.0, f64::NAN..=1.0, f64::INFINITY..=f64::INFINITY] {
            assert!(rig.x().set_soft_limits(bad).is_err() && rig.x().soft_limits() == (-3.0..=2.0));
        }
    }
}

#[test]
fn a_panel_on_another_thread_can_renew_a_jog_for_as_long_as_it_lives() {
    let mut rig = Rig::enabled(Device::sdp(), config());
    let handle = rig.bus.handle(rig.axes[0]);
    let start = rig.bus.now();
    for _ in 0..400 {
        let renewal = handle.jog(1.0);
        rig.run(ms(10));
        smol::block_on(renewal).unwrap();
    }
    let seconds = (rig.bus.now() - start).as_secs_f64();
    rig.run(ms(1000));
    assert_near(rig.shaft().position, seconds + 0.24, 0.02);
    assert!(handle.is_idle());
}

#[test]
fn a_run_that_loses_its_home_still_stops_at_its_soft_limit() {
    let config = config().soft_limits(-1.0..=10.0).soft_limits_once_homed(true);
    let mut rig = Rig::enabled(Device::a3e().absolute_origin(0.0), config.absolute_encoder(true));
    rig.complete(Command::set_position(0.0));
    rig.complete(Command::run_at(5.0));
    rig.sim.inject(Fault::Miscount { device: DRIVE, turns: 1 });
    rig.run(ms(4000));
    assert!(!rig.x().is_homed() && rig.shaft().highest < 10.01, "{:?}", rig.shaft());
}
