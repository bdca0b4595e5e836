use crate::rig::{NEAR, Rig, assert_near, config, refusal};
use servobus::{
    AxisError, Cam, CamId, Camming, Command, CouplingError, Direction, Limit, Status, Units,
};

/// Up by `height` in one turn of the master, a dwell, down in one turn, and a dwell.
pub(crate) fn lift(height: f64) -> Cam {
    let up = Cam::starting_at(0.0, 0.0).curve_to(1.0, height).dwell_to(2.0);
    up.curve_to(3.0, 0.0).dwell_to(4.0).periodic().unwrap()
}

/// The same, by the textbook's 3-4-5 polynomial.
pub(crate) fn lifted(height: f64, master: f64) -> f64 {
    let rise = |t: f64| t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t);
    let within = master.rem_euclid(4.0);
    height * (rise(within.min(1.0)) - rise((within - 2.0).clamp(0.0, 1.0)))
}

impl Rig {
    pub(crate) fn add(&mut self, cam: Cam) -> CamId {
        self.bus.axes_mut().add_cam(cam)
    }

    /// For a master that runs at up to 4 turns/s.
    pub(crate) fn camming(&mut self, cam: Cam) -> Camming {
        Camming::new(self.m, self.add(cam)).master_speed(4.0)
    }

    /// Checks the demands exactly, and the shafts, for so many cycles.
    #[track_caller]
    pub(crate) fn assert_follows(&mut self, cycles: u32, curve: impl Fn(f64) -> f64) {
        for _ in 0..cycles {
            self.run(1);
            let ((m, x), shafts) = (*self.demands.last().unwrap(), self.shafts());
            assert_near(x, curve(m), 1e-9);
            assert_near(shafts.1, curve(shafts.0), 2.0 * NEAR);
        }
    }
}

#[test]
fn a_scaled_cam_is_followed_forwards_at_rest_and_backwards_within_the_jerk_limit() {
    let mut rig = Rig::new();
    let camming = rig.camming(lift(1.0)).master_scale(1.5).master_offset(0.4);
    rig.master_does(Command::run_at(3.0));
    rig.complete(Command::cam_in(camming.follower_scale(-2.0).follower_offset(1.0)));
    rig.run(100);
    for speed in [4.0, 0.0, -3.0] {
        rig.m().start(Command::run_at(speed).acceleration(5.0)).unwrap();
        rig.assert_follows(1800, |m| 1.0 - 2.0 * lifted(1.0, (m - 0.4) / 1.5));
    }
    assert_near(rig.peaks()[0], 4.0 * 1.875 * 2.0 / 1.5, 0.01);
    rig.assert_smooth();
}

#[test]
fn a_straight_section_runs_at_one_speed_and_a_dwell_stands() {
    let mut rig = Rig::new();
    let cam = Cam::starting_at(0.0, 0.0).curve_to(1.0, 0.5).line_to(3.0, 2.5).curve_to(4.0, 3.0);
    let camming = rig.camming(cam.dwell_to(6.0).periodic().unwrap());
    rig.complete(Command::cam_in(camming));
    rig.m().run_at(4.0).unwrap();
    for (from, to, speed) in [(1.3, 3.0, 4.0), (4.3, 6.0, 0.0), (7.3, 9.0, 4.0)] {
        rig.run_until(|rig| rig.shafts().0 > from);
        while rig.m().demand_position() < to {
            assert_eq!(rig.x().demand_velocity(), speed);
            assert_near(rig.sim.axis(0).velocity, speed, 0.01);
            rig.run(1);
        }
    }
    rig.assert_smooth();
}

#[test]
fn cams_are_swapped_exactly_at_their_master_positions_either_way() {
    for way in [1.0, -1.0] {
        let mut rig = Rig::new();
        let [low, high, down] = [0.5, 1.0, -0.7].map(|height| rig.camming(lift(height)));
        rig.complete(Command::cam_in(low));
        rig.m().start(Command::run_at(way * 3.7).acceleration(10.0)).unwrap();
        rig.run(100);
        let first = rig.x().start(Command::cam_in(high.starting_at(way * 8.0))).unwrap();
        let second = rig.x().queue(Command::cam_in(down.after_present_cam())).unwrap();
        let height = |m: f64| [0.5, 0.5, 1.0, -0.7, -0.7][(m.abs() / 4.0) as usize];
        for (id, at) in [(first, 8.0), (second, 12.0)] {
            while rig.status(id) != Status::Done {
                rig.assert_follows(1, |m| lifted(height(m), m));
            }
            assert!((at..at + 0.004).contains(&(way * rig.m().demand_position())));
        }
        rig.assert_follows(1000, |m| lifted(height(m), m));
        rig.assert_smooth();
    }
}

#[test]
fn a_cam_that_does_not_meet_the_old_one_is_caught_without_a_step() {
    let mut rig = Rig::new();
    rig.master_does(Command::run_at(2.0));
    rig.complete(Command::gear_to(rig.m, 1.0));
    let camming = rig.camming(lift(1.0)).starting_at(2.5);
    let id = rig.x().start(Command::cam_in(camming).velocity(3.0)).unwrap();
    rig.run_until(|rig| rig.m().demand_position() > 2.49);
    assert_eq!(rig.x().demand_velocity(), 2.0);
    assert_eq!(rig.wait(id), Status::Done);
    rig.run(100);
    rig.assert_follows(2000, |m| lifted(1.0, m));
    assert!(rig.peaks()[0] < 3.0 + 2.0 * 1.875 + 1e-6);
    rig.assert_smooth();
}

#[test]
fn a_relative_cam_starts_from_where_both_axes_are() {
    let mut rig = Rig::new();
    rig.complete(Command::move_to(7.0));
    rig.master_does(Command::run_at(3.0));
    let index = Cam::starting_at(10.0, 5.0).curve_to(11.0, 6.0).once().unwrap();
    let index = rig.camming(index).relative_to_master().relative_to_follower();
    rig.x().start(Command::cam_in(index.starting_at(1.25))).unwrap();
    rig.x().queue(Command::cam_in(index.follower_scale(0.5).after_present_cam())).unwrap();
    let rise = |height, m: f64| lifted(height, m.clamp(0.0, 1.0));
    rig.assert_follows(1500, |m| 7.0 + rise(1.0, m - 1.25) + rise(0.5, m - 2.25));
    assert_near(rig.shafts().1, 8.5, 1e-4);
    rig.assert_smooth();
}

#[test]
fn a_cam_that_runs_once_starts_in_the_next_turn_of_a_modulo_master() {
    let mut rig = Rig::with(config("x"), config("m").units(Units::turns().modulo(4.0)));
    let stroke = Cam::starting_at(0.0, 0.0).curve_to(1.0, 1.0).dwell_to(2.0).curve_to(3.0, 0.0);
    let stroke = rig.camming(stroke.once().unwrap());
    rig.master_does(Command::run_at(4.0));
    rig.run_until(|rig| rig.shafts().0 > 9.0);
    rig.x().start(Command::cam_in(stroke.starting_at(0.0))).unwrap();
    while rig.shafts().0 < 20.0 {
        let (m, x) = rig.shafts();
        assert_near(x, lifted(1.0, m.clamp(12.0, 15.0)), 2.0 * NEAR);
        rig.run(1);
    }
    rig.assert_smooth();
}

#[test]
fn a_cam_that_is_too_hard_is_reported_with_the_place_and_the_speed_that_would_do() {
    // The 3-4-5 polynomial peaks at 1.875 in the middle, at 10/√3 after 0.2113, and at 60 at its ends.
    let cases = [
        (config("x").max_velocity(3.0), Limit::Velocity, 3.0 / 1.875, 0.5),
        (config("x").max_acceleration(20.0), Limit::Acceleration, 12f64.sqrt().sqrt(), 0.2113),
        (config("x").max_jerk(480.0), Limit::Jerk, 2.0, 0.0),
    ];
    for (follower, expected, speed, place) in cases {
        let mut rig = Rig::with(follower, config("m"));
        let camming = Camming::new(rig.m, rig.add(lift(1.0))).master_offset(-0.5);
        let error = rig.bus.axes().check_cam(rig.x, camming).unwrap_err();
        assert_eq!(rig.outcome(Command::cam_in(camming)), Status::Failed(error));
        let AxisError::Coupling(CouplingError::TooFast {
            limit,
            master_position,
            master_speed,
            ..
        }) = error
        else {
            panic!("{error}")
        };
        assert_eq!(limit, expected);
        assert_near(master_speed, speed, 1e-9);
        let within = (master_position + 0.5).rem_euclid(1.0);
        assert_near(within.min(1.0 - within), place, 1e-4);
        assert!(rig.sim.axis(0).driven < 1e-4 && rig.x().error().is_none());

        rig.master_does(Command::move_to(-1.4));
        rig.complete(Command::cam_in(camming.master_speed(master_speed)));
        rig.master_does(Command::run_at(master_speed));
        rig.assert_follows(3000, |m| lifted(1.0, m + 0.5));
        let most = [3.0, 20.0, 480.0][limit as usize];
        assert!(
            (0.98..1.0001).contains(&(rig.peaks()[limit as usize] / most)),
            "{:?}",
            rig.peaks()
        );
    }
}

#[test]
fn a_cam_beyond_a_soft_limit_is_refused_and_the_old_one_runs_on() {
    let mut rig = Rig::with(config("x").soft_limits(0.0..=1.0), config("m"));
    let camming = rig.camming(lift(1.0));
    rig.complete(Command::cam_in(camming));
    rig.m().start(Command::run_at(3.0).acceleration(10.0)).unwrap();
    rig.run(200);
    for (scale, expected) in [(1.01, Direction::Positive), (-0.1, Direction::Negative)] {
        let swap = Command::cam_in(camming.follower_scale(scale).starting_at(4.0));
        let CouplingError::SoftLimit { end, master_position, .. } = refusal(rig.outcome(swap))
        else {
            panic!()
        };
        assert!(end == expected && (4.999..6.001).contains(&master_position), "{master_position}");
    }
    rig.assert_follows(3000, |m| lifted(1.0, m));
}

#[test]
fn a_rising_cam_may_start_at_a_soft_limit_and_lead_away_from_it() {
    for way in [1.0, -1.0] {
        let mut rig = Rig::with(config("x").soft_limits(0.0..=5.0), config("m"));
        let feed = Cam::starting_at(0.0, 0.0).curve_to(1.0, 1.0).periodic().unwrap();
        let camming = rig.camming(feed).follower_scale(way);
        rig.complete(Command::cam_in(camming));
        rig.master_does(Command::move_by(way * 2.0).velocity(4.0));
        assert_near(rig.shafts().1, 2.0, NEAR);
    }
}

#[test]
fn a_plain_cam_is_not_checked_and_runs_with_a_slow_master() {
    let mut rig = Rig::new();
    let cam = Cam::periodic([(0.0, 0.0), (0.2, 1.0), (0.4, 0.0)]).unwrap();
    let id = rig.add(cam.clone());
    assert!(rig.bus.axes().check_cam(rig.x, Camming::new(rig.m, id)).is_err());
    rig.complete(Command::cam_to(rig.m, id));
    rig.m().start(Command::run_at(0.3).acceleration(2.0)).unwrap();
    rig.assert_follows(2000, |m| cam.position_at(m));
}

#[test]
fn a_cam_is_removed_only_when_nothing_uses_it_and_its_id_never_names_another() {
    let mut rig = Rig::new();
    let ids = [1.0, 0.5, 0.25].map(|height| rig.add(lift(height)));
    let [active, waiting, queued] = ids.map(|id| Camming::new(rig.m, id).master_speed(2.0));
    rig.complete(Command::cam_in(active));
    rig.x().start(Command::cam_in(waiting.starting_at(4.0))).unwrap();
    let last = rig.x().queue(Command::cam_in(queued.starting_at(8.0))).unwrap();
    for _ in 0..2 {
        for id in ids {
            assert_eq!(rig.bus.axes_mut().remove_cam(id), Err(CouplingError::CamInUse.into()));
        }
        rig.run(1);
    }
    rig.m().start(Command::run_at(2.0).acceleration(10.0)).unwrap();
    assert_eq!(rig.wait(last), Status::Done);
    assert_eq!(rig.bus.axes_mut().remove_cam(ids[0]), Ok(lift(1.0)));
    rig.add(lift(0.75));
    assert_eq!(rig.bus.axes_mut().remove_cam(ids[0]), Err(CouplingError::NoSuchCam.into()));
    for stale in [Command::cam_in(active), Command::cam_to(rig.m, ids[0])] {
        assert_eq!(refusal(rig.outcome(stale)), CouplingError::NoSuchCam);
    }
    rig.assert_follows(1000, |m| lifted(0.25, m));
}

#[test]
fn a_master_keeps_the_name_of_its_position_while_a_cam_waits_for_it() {
    let mut rig = Rig::new();
    let camming = rig.camming(lift(1.0)).starting_at(4.0);
    rig.x().start(Command::cam_in(camming)).unwrap();
    rig.run(2);
    assert!(rig.m().start(Command::set_position(4.5)).is_err());
}
