use crate::rig::{ACCELERATION, JERK, Rig, VELOCITY, assert_near, config};
use servobus::{AxisError, Blending, Command, CommandId, Direction, Mode, Status, Units};

fn through(target: f64, velocity: f64) -> Command {
    Command::move_to(target).velocity(velocity).pass_through(Blending::Low)
}

fn queue_all(rig: &mut Rig, commands: impl IntoIterator<Item = Command>) -> Vec<CommandId> {
    commands.into_iter().map(|it| rig.x().queue(it).unwrap()).collect()
}

#[test]
fn each_blending_passes_the_target_at_its_speed_and_is_done_there() {
    use Blending::*;
    for (own, next) in [(4.0, 10.0), (10.0, 4.0)] {
        for (blending, speed) in [(Low, 4.0), (Previous, own), (Next, next), (High, 10.0)] {
            let mut rig = Rig::new();
            let first = Command::move_to(-3.0).velocity(own).pass_through(blending);
            let ids = queue_all(&mut rig, [first, Command::move_by(-3.0).velocity(next)]);
            rig.run_until(|rig| rig.shafts().1 < -1.5);
            assert_near(rig.sim.axis(0).velocity, -own, 0.02);
            assert_eq!(rig.wait(ids[0]), Status::Done);
            assert!((-3.021..=-3.0).contains(&rig.x().demand_position()));
            assert_near(rig.x().demand_velocity(), -speed, 0.01);
            rig.run_until(|rig| rig.shafts().1 < -4.5);
            assert_near(rig.sim.axis(0).velocity, -next, 0.02);
            assert_eq!((rig.wait(ids[1]), rig.x().demand_position()), (Status::Done, -6.0));
            rig.assert_smooth();
        }
    }
}

#[test]
fn short_moves_that_are_queued_on_the_way_run_as_fast_as_one_long_one() {
    let (mut rig, mut queued) = (Rig::new(), 0);
    let seconds = rig.run_until(|rig| {
        let step = Command::move_by(0.05).velocity(5.0).pass_through(Blending::Low);
        while queued < 200 && rig.x().queue(step).is_ok() {
            queued += 1;
        }
        rig.x().is_idle()
    });
    assert_near(seconds, 10.0 / 5.0 + 5.0 / ACCELERATION + 0.02, 0.05);
    assert_near(rig.shafts().1, 10.0, 1e-3);
    rig.assert_smooth();
}

#[test]
fn it_stops_at_the_target_unless_the_next_move_goes_on_the_same_way() {
    let modes = [Mode::CyclicPosition, Mode::ProfilePosition];
    for next in [
        None,
        Some(Command::move_to(0.0)),
        Some(Command::move_by(0.0)),
        Some(Command::halt()),
        Some(Command::run_at(-1.0)),
        Some(Command::move_by(9.0)),
        Some(Command::move_to(4.0).mode(Mode::ProfilePosition)),
    ] {
        let mut rig = Rig::with(config("x").modes(modes).soft_limits(-5.0..=5.0), config("m"));
        let ids = queue_all(&mut rig, [through(3.0, VELOCITY)].into_iter().chain(next));
        assert_eq!(rig.wait(ids[0]), Status::Done);
        assert!(rig.demands.iter().all(|it| it.1 <= 3.0), "{next:?}");
        assert_near(rig.shafts().1, 3.0, 1e-3);
    }
}

#[test]
fn a_move_that_is_queued_late_is_passed_into_as_fast_as_is_still_possible() {
    let mut speeds = Vec::new();
    for delay in (100..380).step_by(7) {
        let mut rig = Rig::new();
        let first = rig.x().start(through(3.0, 10.0)).unwrap();
        rig.run(delay);
        let second = rig.x().queue(through(6.0, 10.0)).unwrap();
        rig.wait(first);
        speeds.push(rig.x().demand_velocity());
        assert_eq!(rig.wait(second), Status::Done);
        assert!(rig.demands.is_sorted_by(|a, b| a.1 <= b.1));
        rig.assert_smooth();
    }
    // Alone, the first move brakes from 300 ms to 370 ms.
    assert!(speeds[..29].iter().all(|&it| it == 10.0), "{speeds:?}");
    assert!(speeds[30..35].iter().all(|it| (1.0..10.0).contains(it)), "{speeds:?}");
}

#[test]
fn a_move_passes_into_a_run_and_round_a_modulo_axis() {
    let mut rig = Rig::with(config("x").units(Units::turns().modulo(2.0)), config("m"));
    let round = [1.5, 1.55, 1.0].map(|it| through(it, 8.0).direction(Direction::Positive));
    let ids = queue_all(&mut rig, round.into_iter().chain([Command::run_at(8.0)]));
    rig.run(100);
    while rig.status(ids[2]) != Status::Done {
        assert_near(rig.x().demand_velocity(), 8.0, 1e-9);
        rig.run(1);
    }
    assert_near(rig.shafts().1, 3.0, 0.05);
    assert_eq!((rig.wait(ids[3]), rig.x().demand_velocity()), (Status::Done, 8.0));
}

#[test]
fn a_halt_or_an_error_ends_all_that_is_queued() {
    for is_error in [false, true] {
        let mut rig = Rig::new();
        let ids = queue_all(&mut rig, [1.0, 2.0, 3.0, 4.0].map(|it| through(it, 10.0)));
        rig.run_until(|rig| rig.x().demand_position() > 1.95);
        let _ = if is_error { rig.x().move_to(f64::NAN) } else { rig.x().halt() };
        rig.run_until(|rig| rig.x().is_idle());
        let ended = if is_error { Status::Failed(AxisError::NotFinite) } else { Status::Aborted };
        let statuses: Vec<_> = ids.iter().map(|&it| rig.status(it)).collect();
        assert_eq!(statuses, [Status::Done, ended, ended, ended]);
        assert!((2.1..2.4).contains(&rig.shafts().1));
    }
}

#[test]
fn a_move_that_has_to_slow_down_never_dips_below_its_velocity() {
    let mut rig = Rig::new();
    rig.x().move_to(8.0).unwrap();
    rig.run(200);
    rig.x().set_speed_override(0.02).unwrap();
    for _ in 0..300 {
        rig.run(1);
        assert!(rig.x().demand_velocity() > 0.4 - 1e-9);
    }
    assert_near(rig.sim.axis(0).velocity, 0.4, 0.01);
    rig.assert_smooth();
}

/// Targets up to a soft limit, with any ramps, queued at any time, under an override that jumps.
#[test]
fn random_chains_never_overshoot_or_exceed_a_limit() {
    let seeds = std::env::var("SERVOBUS_SEEDS").map_or(150, |it| it.parse().unwrap());
    let mut rig = Rig::with(config("x").soft_limits(-3.0..=3.0), config("m"));
    let mut passed = 0;
    for seed in 0..seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let from = rig.x().demand_position();
        let (way, mut target, mut ids) = (-from.signum(), from, Vec::new());
        rig.demands.clear();
        while target * way < 3.0 && ids.len() < 40 {
            let mut roll = |least: f64, most: f64| least * (most / least).powf(random.f64());
            target = way * (way * target + roll(0.002, 3.0)).min(3.0);
            let mut command = Command::move_to(target).velocity(roll(3.0, VELOCITY));
            if seed % 2 == 0 {
                command = command.acceleration(roll(20.0, 200.0)).deceleration(roll(20.0, 200.0));
            }
            let blendings = [Blending::Low, Blending::Previous, Blending::Next, Blending::High];
            let command = command.pass_through(blendings[random.usize(..4)]);
            loop {
                if seed % 3 == 0 && random.u8(..3) == 0 {
                    rig.x().set_speed_override([0.0, 0.3, 0.9, 1.0][random.usize(..4)]).unwrap();
                }
                let id = rig.x().queue(command);
                rig.run([0, 0, 1, 9, 40][random.usize(..5)]);
                assert!(rig.demands.iter().all(|it| (target - it.1) * way >= -1e-9), "seed {seed}");
                match id {
                    Err(AxisError::QueueFull) => {}
                    id => break ids.push(id.unwrap_or_else(|it| panic!("seed {seed}: {it}"))),
                }
            }
        }
        for (place, &id) in ids.iter().enumerate() {
            let was_ahead = rig.status(id) != Status::Done;
            while rig.status(id).outcome().is_none() {
                if seed % 3 == 0 && random.u8(..20) == 0 {
                    rig.x().set_speed_override([0.0, 0.3, 0.9, 1.0][random.usize(..4)]).unwrap();
                }
                rig.run(1);
                assert!(rig.demands.len() < 60_000, "seed {seed} hangs");
            }
            assert_eq!(rig.status(id), Status::Done, "seed {seed}, move {place}");
            passed += u64::from(was_ahead && rig.x().demand_velocity() != 0.0);
        }
        rig.x().set_speed_override(1.0).unwrap();
        assert!(
            rig.demands.is_sorted_by(|a, b| (b.1 - a.1) * way >= -1e-9),
            "seed {seed} turned round"
        );
        assert!(rig.peaks()[2] < 1.001 * JERK, "seed {seed}");
        assert_eq!(rig.x().demand_position(), target, "seed {seed}");
        rig.assert_smooth();
    }
    assert!(passed > 5 * seeds, "{passed}");
}
