use crate::rig::{NEAR, Rig, assert_near, config, refusal};
use servobus::{AxisError, Command, CouplingError, Direction, Gear, Limit, Status, Units};

/// Checks that the follower is on this gear's line, for a tenth of a second.
#[track_caller]
fn assert_in_gear(rig: &mut Rig, ratio: f64, (master, follower): (f64, f64)) {
    for _ in 0..100 {
        let ((m, x), shafts) = (*rig.demands.last().unwrap(), rig.shafts());
        assert_near(x - follower, ratio * (m - master), 1e-9);
        assert_near(shafts.1 - follower, ratio * (shafts.0 - master), NEAR);
        rig.run(1);
    }
}

fn gear_in_at(rig: &Rig, ratio: f64, (master, follower): (f64, f64)) -> Command {
    Command::gear_in(Gear::new(rig.m, ratio).in_step_at(master, follower))
}

#[test]
fn a_follower_waits_and_is_in_step_at_the_point_although_the_master_changes_speed() {
    for (way, ratio) in [(1.0, 1.0), (-1.0, 1.0), (1.0, -0.75), (-1.0, -1.5)] {
        let mut rig = Rig::new();
        rig.master_does(Command::run_at(way * 5.0));
        let point = (way * 6.0, way * ratio * 1.5);
        let (command, mut speeds) =
            (gear_in_at(&rig, ratio, point), [9.0, 0.0, -2.0, 7.0].into_iter());
        let id = rig.x().start(command).unwrap();
        rig.run_until(|rig| rig.m().demand_position() * way > 2.99);
        assert_near(rig.shafts().1, 0.0, 1e-5);
        while rig.status(id) == Status::Active {
            if rig.demands.len().is_multiple_of(150)
                && let Some(speed) = speeds.next()
            {
                rig.m().start(Command::run_at(way * speed).acceleration(60.0)).unwrap();
            }
            rig.run(1);
        }
        assert_eq!((rig.status(id), speeds.next()), (Status::Done, None));
        assert!((6.0..6.01).contains(&(rig.m().demand_position() * way)));
        assert_in_gear(&mut rig, ratio, point);
        assert!(rig.demands.iter().all(|it| it.1 * way * ratio >= 0.0), "it backed up");
        assert_eq!(rig.x().error(), None);
    }
}

#[test]
fn a_follower_gears_in_from_a_move_a_run_or_another_gear() {
    let before: [fn(&Rig) -> Command; 4] = [
        |_| Command::move_to(-5.0),
        |_| Command::run_at(3.0),
        |rig| Command::gear_to(rig.m, 0.5),
        |rig| Command::gear_to(rig.m, -2.0),
    ];
    for (before, cycles) in before.into_iter().flat_map(|it| [(it, 12), (it, 200)]) {
        let mut rig = Rig::new();
        rig.master_does(Command::run_at(4.0));
        let command = before(&rig);
        rig.x().start(command).unwrap();
        rig.run(cycles);
        rig.complete(gear_in_at(&rig, 1.25, (6.0, 4.0)));
        assert_in_gear(&mut rig, 1.25, (6.0, 4.0));
        rig.assert_smooth();
    }
}

#[test]
fn a_follower_that_is_too_near_takes_a_run_up_if_its_soft_limits_leave_room() {
    for lowest in [-1.0, 0.0] {
        let mut rig = Rig::with(config("x").soft_limits(lowest..=50.0), config("m"));
        rig.master_does(Command::run_at(10.0));
        let status = rig.outcome(gear_in_at(&rig, 1.0, (20.0, 0.1)));
        if lowest < 0.0 {
            assert_eq!(status, Status::Done);
            assert_in_gear(&mut rig, 1.0, (20.0, 0.1));
            assert!((-0.5..-0.01).contains(&rig.sim.axis(0).lowest));
        } else {
            assert!(matches!(refusal(status), CouplingError::TooFast { .. }));
            assert!(rig.sim.axis(0).driven < 1e-4);
        }
        rig.assert_smooth();
    }
}

#[test]
fn a_refusal_names_the_master_speed_that_would_do_and_moves_nothing() {
    let attempt = |speed: f64| {
        let mut rig = Rig::new();
        rig.master_does(Command::run_at(speed));
        let gear = Gear::new(rig.m, 1.0).in_step_at(10.0, 0.5).start_distance(1.0);
        let status = rig.outcome(Command::gear_in(gear));
        rig.run(10);
        rig.assert_smooth();
        assert_eq!(rig.x().is_idle(), status != Status::Done);
        status
    };
    let CouplingError::TooFast { limit, master_speed, master_position, .. } =
        refusal(attempt(15.0))
    else {
        panic!()
    };
    // The velocity follows 3t² − 2t³, whose steepest slope is 1.5, at 80 % of 200 turns/s².
    assert_eq!(limit, Limit::Acceleration);
    assert_near(master_speed, (160.0f64 / 1.5).sqrt(), 1e-9);
    assert_near(master_position, 9.5, 1e-6);
    assert_eq!(attempt(master_speed * 0.999), Status::Done);
}

#[test]
fn a_point_that_is_passed_or_out_of_reach_is_refused_and_the_old_gear_stays() {
    let mut rig = Rig::with(config("x").soft_limits(-5.0..=5.0), config("m"));
    rig.complete(Command::gear_to(rig.m, 0.5));
    rig.master_does(Command::run_at(2.0));
    assert_eq!(refusal(rig.outcome(gear_in_at(&rig, 1.0, (-0.1, 1.0)))), CouplingError::TooLate);
    let beyond = refusal(rig.outcome(gear_in_at(&rig, 1.0, (10.0, 6.0))));
    assert!(matches!(beyond, CouplingError::SoftLimit { end: Direction::Positive, .. }));
    let fast = refusal(rig.outcome(gear_in_at(&rig, 11.0, (1.0, 4.0))));
    assert!(matches!(fast, CouplingError::TooFast { .. }), "{fast}");
    assert_in_gear(&mut rig, 0.5, (0.0, 0.0));
    rig.assert_smooth();
}

#[test]
fn a_master_that_speeds_up_too_much_gets_a_longer_ramp_or_stops_the_follower() {
    for (speeds_up_at, is_in_time) in [(1.0, true), (9.3, false)] {
        let mut rig = Rig::new();
        rig.master_does(Command::run_at(4.0));
        let command = gear_in_at(&rig, 1.0, (10.0, 0.3));
        let id = rig.x().start(command).unwrap();
        rig.run_until(|rig| rig.m().demand_position() > speeds_up_at);
        rig.m().run_at(15.0).unwrap();
        let status = rig.wait(id);
        if is_in_time {
            assert_in_gear(&mut rig, 1.0, (10.0, 0.3));
            rig.assert_smooth();
        } else {
            let error = rig.x().error().unwrap();
            assert!(
                error.to_string().contains("acceleration") || error.to_string().contains("jerk")
            );
            assert_eq!(status, Status::Failed(error));
            rig.run_until(|rig| rig.x().is_idle());
        }
    }
}

#[test]
fn modulo_axes_meet_at_the_next_turn_that_the_follower_can_make() {
    let modulo = |name, period| config(name).units(Units::turns().modulo(period));
    for way in [1.0, -1.0] {
        for wait in (0..300).step_by(37) {
            let mut rig = Rig::with(modulo("x", 1.5), modulo("m", 2.0));
            rig.master_does(Command::run_at(way * 8.0));
            rig.run(600 + wait);
            rig.complete(gear_in_at(&rig, 0.75, (0.5, 1.0)));
            let past = (way * (rig.m().demand_position() - 0.5)).rem_euclid(2.0);
            assert!(past < 0.0081, "{past}");
            rig.run(500);
            let (m, x) = rig.shafts();
            let turns = (x - 1.0 - 0.75 * (m - 0.5)) / 1.5;
            assert_near(turns, turns.round(), NEAR);
            assert_eq!(rig.x().error(), None);
        }
    }
}

#[test]
fn the_point_stays_in_its_place_when_a_standing_master_is_relabelled() {
    let mut rig = Rig::new();
    rig.master_does(Command::set_position(100.0));
    let command = gear_in_at(&rig, 2.0, (103.0, 2.0));
    let id = rig.x().start(command).unwrap();
    rig.master_does(Command::move_to(102.0).velocity(4.0).acceleration(40.0));
    rig.master_does(Command::set_position(-48.0));
    rig.m().start(Command::run_at(3.0).acceleration(40.0)).unwrap();
    assert_eq!(rig.wait(id), Status::Done);
    rig.run(100);
    let (m, x) = rig.shafts();
    assert_near(x - 2.0, 2.0 * (m - 3.0), NEAR);
}

#[test]
fn the_ratio_changes_in_motion_at_the_acceleration_asked() {
    let mut rig = Rig::new();
    rig.master_does(Command::run_at(9.0));
    for (numerator, denominator) in [(1, 3), (-7, 9), (2, 1)] {
        rig.complete(
            Command::gear_in(Gear::fraction(rig.m, numerator, denominator)).acceleration(30.0),
        );
        rig.run(200);
        let ratio = f64::from(numerator) / f64::from(denominator);
        assert_near(rig.sim.axis(0).velocity, 9.0 * ratio, 0.02);
    }
    assert_near(rig.peaks()[1], 30.0, 1e-3);
    rig.assert_smooth();
}

#[test]
fn values_that_make_no_sense_are_refused_at_once() {
    let mut rig = Rig::with(config("x").require_homing(true), config("m"));
    let gear = Gear::new(rig.m, 1.0);
    for gear in [Gear::fraction(rig.m, 1, 0), gear.start_distance(-1.0)] {
        assert!(matches!(rig.x().start(Command::gear_in(gear)), Err(AxisError::Invalid(_))));
    }
    let mut start = |gear| rig.x().start(Command::gear_in(gear));
    assert_eq!(start(gear.in_step_at(1.0, 1.0)), Err(AxisError::NotHomed));
    assert_eq!(start(gear.in_step_at(f64::NAN, 1.0)), Err(AxisError::NotFinite));
}
