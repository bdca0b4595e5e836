use crate::cams::{lift, lifted};
use crate::rig::{Rig, VELOCITY, assert_near, config};
use servobus::{AxisError, Command, Direction, Gear, Mode, Status};

fn geared(ratio: f64, speed: f64) -> Rig {
    let mut rig = Rig::new();
    rig.complete(Command::gear_to(rig.m, ratio));
    rig.master_does(Command::run_at(speed).acceleration(20.0));
    rig.demands.clear();
    rig
}

#[test]
fn a_phase_shift_is_in_the_masters_units_and_stays() {
    for speed in [5.0, 0.0, -5.0] {
        let mut rig = geared(-2.0, speed);
        for (command, phase) in [
            (Command::shift_phase_by(0.5), 0.5),
            (Command::shift_phase_by(-2.0), -1.5),
            (Command::shift_phase_to(0.25), 0.25),
        ] {
            rig.complete(command);
            rig.run(50);
            rig.assert_follows(100, |m| -2.0 * (m + phase));
        }
        rig.assert_smooth();
    }
}

#[test]
fn a_phase_shift_keeps_to_its_velocity_which_may_be_above_the_followers() {
    let mut rig = Rig::with(config("x"), config("m").max_velocity(50.0));
    rig.complete(Command::gear_to(rig.m, 0.1));
    rig.complete(Command::shift_phase_by(30.0).velocity(40.0).acceleration(400.0));
    let [velocity, acceleration, _] = rig.peaks();
    assert_near(velocity, 4.0, 1e-6);
    assert_near(acceleration, 40.0, 1e-3);
}

#[test]
fn a_cam_takes_a_phase_shift_and_a_superimposed_move_together_and_keeps_them_in_a_swap() {
    let mut rig = Rig::new();
    let [high, low] = [1.0, 0.5].map(|height| rig.camming(lift(height)));
    let engaging = rig.x().start(Command::cam_in(high)).unwrap();
    rig.m().start(Command::run_at(3.0).acceleration(10.0)).unwrap();
    let both = [Command::shift_phase_by(0.7), Command::superimpose(-3.0)];
    let both = both.map(|it| rig.x().start(it).unwrap());
    rig.run(50);
    assert_eq!(
        (rig.status(engaging), both.map(|it| rig.status(it))),
        (Status::Done, [Status::Active; 2])
    );
    let swap = rig.x().queue(Command::cam_in(low.after_present_cam())).unwrap();
    assert_eq!(rig.status(swap), Status::Queued);
    assert_eq!(both.map(|it| rig.wait(it)), [Status::Done; 2]);
    rig.run(50);
    let end = 4.0 * ((rig.m().demand_position() + 0.7) / 4.0).ceil();
    rig.assert_follows(3000, |m| lifted(if m + 0.7 < end { 1.0 } else { 0.5 }, m + 0.7) - 3.0);
    assert_eq!(rig.status(swap), Status::Done);
    rig.assert_smooth();
}

#[test]
fn a_move_on_a_gear_adds_its_distance_while_the_master_changes_speed() {
    let mut rig = geared(1.5, 4.0);
    let id = rig.x().start(Command::superimpose(2.0).velocity(3.0)).unwrap();
    rig.run(200);
    assert_near(rig.sim.axis(0).velocity, 9.0, 0.02);
    rig.m().start(Command::run_at(-2.0).acceleration(30.0)).unwrap();
    assert_eq!(rig.wait(id), Status::Done);
    rig.run(50);
    rig.assert_follows(100, |m| 1.5 * m + 2.0);
    // A new ratio goes on from there.
    rig.complete(Command::gear_in(Gear::new(rig.m, 1.5)));
    rig.assert_follows(100, |m| 1.5 * m + 2.0);
}

#[test]
fn a_move_on_a_move_leaves_it_active_and_adds_to_its_end() {
    for (velocity, distance) in [(5.0, 1.0), (5.0, -12.0), (VELOCITY, -1.0), (VELOCITY, 1.0)] {
        for delay in [0, 5, 40, 300, 480, 560, 2020] {
            let mut rig = Rig::new();
            let under = rig.x().start(Command::move_to(10.0).velocity(velocity)).unwrap();
            rig.run(delay);
            let over = rig.x().start(Command::superimpose(distance)).unwrap();
            let next = rig.x().queue(Command::move_by(0.5)).unwrap();
            assert_eq!([over, under].map(|it| rig.wait(it)), [Status::Done; 2]);
            assert_near(rig.shafts().1, 10.0 + distance, 2e-3);
            assert_eq!(rig.wait(next), Status::Done);
            assert_near(rig.shafts().1, 10.5 + distance, 2e-3);
            rig.assert_smooth();
        }
    }
}

#[test]
fn a_move_on_a_run_is_done_while_the_run_goes_on() {
    let mut rig = Rig::new();
    rig.complete(Command::run_at(6.0));
    let (from, began) = (rig.x().demand_position(), rig.demands.len());
    rig.complete(Command::superimpose(-1.25).velocity(2.0));
    rig.run(100);
    let seconds = (rig.demands.len() - began) as f64 / 1000.0;
    assert_near(rig.x().demand_position(), from + 6.0 * seconds - 1.25, 1e-9);
    assert_near(rig.sim.axis(0).velocity, 6.0, 0.01);

    rig.complete(Command::run_at(VELOCITY));
    let refused = rig.x().start(Command::superimpose(1.0)).unwrap();
    let behind = rig.x().queue(Command::move_by(1.0)).unwrap();
    assert!(matches!(rig.wait(refused), Status::Failed(AxisError::Invalid(_))));
    assert_eq!(rig.status(behind), rig.status(refused));
    rig.run(100);
    assert_eq!(rig.x().demand_velocity(), VELOCITY);
    rig.assert_smooth();
}

#[test]
fn an_overlay_is_paused_replaced_and_halted_without_a_step() {
    let mut rig = geared(1.0, 5.0);
    let first = rig.x().start(Command::superimpose(20.0)).unwrap();
    rig.run(100);
    rig.x().set_speed_override(0.0).unwrap();
    rig.run(300);
    assert_eq!((rig.x().demand_velocity(), rig.status(first)), (5.0, Status::Active));
    rig.x().set_speed_override(1.0).unwrap();
    rig.run(60);
    let second = rig.x().start(Command::superimpose(-20.0)).unwrap();
    rig.run(300);
    rig.complete(Command::halt_superimposed());
    assert_eq!([first, second].map(|it| rig.status(it)), [Status::Aborted; 2]);
    assert_eq!(rig.x().demand_velocity(), 5.0);

    for ending in [Command::gear_to(rig.m, 0.5), Command::halt()] {
        let ids = [Command::shift_phase_by(9.0), Command::superimpose(9.0)];
        let ids = ids.map(|it| rig.x().start(it).unwrap());
        rig.run(40);
        rig.complete(ending);
        assert_eq!(ids.map(|it| rig.status(it)), [Status::Aborted; 2]);
    }
    assert!(rig.x().is_idle());
    rig.assert_smooth();
}

#[test]
fn what_cannot_carry_an_overlay_refuses_it() {
    let modes = [Mode::CyclicPosition, Mode::CyclicVelocity];
    let mut rig = Rig::with(config("x").modes(modes).soft_limits(-5.0..=5.0), config("m"));
    let is_invalid = |status| matches!(status, Status::Failed(AxisError::Invalid(_)));
    assert!(is_invalid(rig.outcome(Command::shift_phase_by(1.0))));
    rig.complete(Command::run_at(0.5).mode(Mode::CyclicVelocity));
    assert!(is_invalid(rig.outcome(Command::superimpose(1.0))));
    rig.x().stop().unwrap();
    assert_eq!(rig.x().start(Command::superimpose(1.0)), Err(AxisError::Busy));
    rig.run(300);

    rig.x().start(Command::move_to(4.0).velocity(2.0)).unwrap();
    let beyond = Status::Failed(AxisError::SoftLimit(Direction::Positive));
    assert_eq!(rig.outcome(Command::superimpose(1.5)), beyond);
    rig.complete(Command::reset());
    assert_eq!(rig.x().start(Command::superimpose(f64::NAN)), Err(AxisError::NotFinite));
}

#[test]
fn an_error_fails_an_overlay_too() {
    let mut rig = Rig::with(config("x").soft_limits(-5.0..=5.0), config("m"));
    rig.complete(Command::gear_to(rig.m, 1.0));
    let beyond = Status::Failed(AxisError::SoftLimit(Direction::Positive));
    assert_eq!(rig.outcome(Command::shift_phase_by(6.0)), beyond);
    rig.run(300);
    assert!(rig.sim.axis(0).highest < 5.03 && rig.x().is_idle());
}
