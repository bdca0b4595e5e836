use super::*;
use crate::AxisConfig;

/// It runs at 10 turns/s, and may change that by 100 turns/s².
fn running(mode: Mode) -> Generator {
    let limits = AxisConfig::new("x").limits();
    let mut generator = Generator::new(&limits);
    generator.attach(1e-3, Some(mode));
    generator.switch_on();
    assert!(generator.plan(Goal::Velocity(10.0), limits.bounds()));
    run(&mut generator, 200);
    generator
}

fn run(generator: &mut Generator, cycles: u32) {
    for _ in 0..cycles {
        match generator.propose(1.0, None).unwrap() {
            Some(next) => generator.accept(next),
            None => generator.carry_on(&Feedback::default(), &Estimator::default(), false),
        }
    }
}

#[test]
fn a_gentler_stop_does_not_replace_a_harder_one() {
    let mut generator = running(Mode::CyclicPosition);
    let from = generator.demand().position;
    assert_eq!([generator.brake(500.0), generator.brake(50.0), generator.halt()], [None; 3]);
    run(&mut generator, 21);
    assert!(generator.is_holding() && (generator.demand().position - from - 0.1).abs() < 1e-9);
}

#[test]
fn after_a_run_in_csv_the_motor_must_settle_before_it_is_held() {
    let mut generator = running(Mode::CyclicVelocity);
    assert_eq!(generator.halt(), None);
    run(&mut generator, 200);
    assert!(matches!(generator.activity(), Activity::Settling));
}

#[test]
fn only_the_drive_can_stop_a_torque_or_a_task() {
    let mut generator = running(Mode::CyclicPosition);
    generator.set_mode(Mode::CyclicTorque);
    generator.enter(Activity::Torque(TorqueRamp::new(0.0, 5.0, 100.0)));
    assert_eq!((generator.halt(), generator.mode()), (Some(DriveHalt(100.0)), None));

    generator.set_mode(Mode::ProfileVelocity);
    generator.enter(Activity::Task { target: Target::Velocity(1.0), ramps: Ramps::both(7.0) });
    assert_eq!([generator.halt(), generator.halt()], [Some(DriveHalt(7.0)), None]);
}

#[test]
fn the_demand_follows_the_motor_only_where_the_host_does_not_set_it() {
    let actual = State::moving(99.0, 3.0);
    for (mode, follows) in [(Mode::CyclicPosition, false), (Mode::CyclicVelocity, true)] {
        let mut generator = running(mode);
        generator.track(actual, Some(mode));
        let demand = generator.demand();
        assert_eq!((demand.position == 99.0, demand.velocity), (follows, 10.0));
        generator.switch_off();
        generator.track(actual, None);
        assert_eq!(generator.demand(), actual);
    }
}
