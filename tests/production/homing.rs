use crate::rig::*;
use servobus::{DigitalInputs, HomingMethod, Probe, Reference, Trigger};

/// Five cycles of 2 ms at the creep velocity.
const EDGE: f64 = 2e-3;
const FAR: f64 = 1e3;

fn against_stops(drive: Device) -> Device {
    drive.mechanics(Mechanics::default().hard_stops(-3.0..4.0))
}

fn pressing() -> AxisConfig {
    config().feature(Feature::TorqueLimit).require_homing(true)
}

#[test]
fn a_terminals_switch_is_found_at_the_same_edge_from_anywhere_and_with_either_polarity() {
    for drive in drives() {
        for (start, direction) in
            [(0.0, Positive), (2.1, Positive), (3.5, Positive), (0.0, Negative)]
        {
            let mut rig = Rig::new([drive.clone()]);
            let home = Sensor::within(Track::Load(DRIVE), 2.0..2.3);
            rig.sim.wire(Pin::input(IO, 0), home.inverted());
            let ends = [rig.wire(1, -FAR..-1.0), rig.wire(2, 4.0..FAR)];
            let [low, high] = if direction == Positive { ends } else { [ends[1], ends[0]] };
            let config =
                config().direction(direction).home_switch(Switch::normally_closed(rig.inputs[0]));
            let config = config
                .limit_switch(Negative, low)
                .limit_switch(Positive, high)
                .soft_limits(9.0..=20.0);
            rig.sim.inject(Fault::TurnByHand { device: DRIVE, turns: start });
            rig.enable(config);
            rig.complete(Command::home(Homing::to_switch(direction).position(10.0)));
            assert!(rig.x().is_homed() && rig.x().demand_position() == 10.0);
            assert_near(rig.shaft().position, 2.0, EDGE);
            assert_near(rig.shaft_at(11.0), if direction == Positive { 3.0 } else { 1.0 }, EDGE);
            assert!(rig.shaft().highest < 4.1 && rig.x().soft_limits() == (9.0..=20.0));
        }
    }
}

#[test]
fn the_drives_own_home_switch_is_found() {
    for drive in drives() {
        for config in [
            config().feature(Feature::DigitalInputs),
            config().home_switch(DigitalInputs::HOME_SWITCH),
        ] {
            let mut rig = Rig::new([drive.clone()]);
            rig.sim.wire(Pin::input(DRIVE, 2), Sensor::within(Track::Load(DRIVE), -9.0..-1.5));
            rig.enable(config);
            rig.complete(Command::home(Homing::to_switch(Negative)));
            assert_near(rig.shaft_at(0.0), -1.5, EDGE);
        }
    }
}

#[test]
fn a_limit_switch_is_home_and_the_axis_ends_clear_of_it() {
    for drive in drives() {
        let mut rig = Rig::new([drive]);
        let limit = rig.wire(0, -FAR..-1.0);
        rig.enable(config().limit_switch(Negative, limit));
        for _ in 0..2 {
            rig.complete(Command::home(Homing::to_limit(Negative).position(-0.5).back_off(0.5)));
            assert_near(rig.shaft().position, -0.5, EDGE);
            assert!(
                rig.x().demand_position().abs() < 1e-12 && !rig.x().is_at_limit_switch(Negative)
            );
        }
        assert!(matches!(rig.x().home(Homing::to_limit(Positive)), Err(AxisError::Invalid(_))));
    }
}

#[test]
fn an_index_pulse_or_a_probe_gives_home_to_the_count() {
    for drive in ethercat_drives() {
        let mut rig = Rig::new([drive.clone()]);
        let switch = rig.wire(0, 2.4..9.0);
        rig.sim.wire(Pin::probe(DRIVE, 2), Sensor::within(Track::Load(DRIVE), -3.0..-1.234));
        let probes = [Probe::First, Probe::Second].map(Feature::TouchProbe);
        rig.enable(config().home_switch(switch).feature(probes[0]).feature(probes[1]));
        // The drive's own method says where its index pulses are.
        let mut reference =
            Rig::enabled(drive, config().modes([Mode::CyclicPosition, Mode::Homing]));
        reference.complete(Command::home(HomingMethod::Index(Positive)));
        let index = reference.shaft_at(0.0);
        let after = |turns: f64| index + (turns - index).ceil();

        rig.complete(Command::home(Homing::to_switch(Positive).then_index()));
        assert_near(rig.shaft_at(0.0), after(2.4), 1e-5);
        rig.complete(Command::move_by(-0.3));
        rig.complete(Command::home(Homing::to_index(Negative)));
        assert_near(rig.shaft_at(0.0), after(2.4) - 1.0, 1e-5);
        rig.complete(Command::home(Homing::to_probe(Negative, Probe::Second, Trigger::RisingEdge)));
        assert_near(rig.shaft_at(0.0), -1.234, 1e-4);
    }
}

#[test]
fn a_hard_stop_is_pressed_no_harder_than_asked_and_the_torque_comes_back() {
    for drive in drives() {
        for (direction, stop) in [(Negative, -3.0), (Positive, 4.0)] {
            let mut rig = Rig::enabled(against_stops(drive.clone()), pressing());
            let limits =
                |rig: &Rig| [0x6072, 0x60E0, 0x60E1].map(|it| rig.sim.object(DRIVE, it, 0));
            let (before, mut hardest) = (limits(&rig), 0.0f64);
            let homing =
                rig.x().home(Homing::to_hard_stop(direction, 20.0).position(stop)).unwrap();
            rig.run_until(|rig| {
                hardest = hardest.max(rig.shaft().torque.abs());
                !rig.x().is_busy()
            });
            assert_eq!(rig.x().status(homing), Status::Done);
            assert_near(hardest, 0.2, 0.005);
            // The stop yields by 0.002 turns at this torque.
            assert_near(rig.shaft_at(0.0), 0.002f64.copysign(stop), 5e-4);
            assert_eq!(limits(&rig), before);
        }
    }
}

#[test]
fn a_homing_that_is_ended_at_any_moment_never_presses_the_stop_with_its_whole_torque() {
    let enders = [
        Command::halt(),
        Command::stop(),
        Command::disable(),
        Command::move_by(0.5),
        Command::home(Homing::to_hard_stop(Negative, 20.0)),
    ];
    for drive in drives() {
        let mut rig =
            Rig::enabled(drive.mechanics(Mechanics::default().hard_stops(-0.3..40.0)), pressing());
        for (round, wait) in (0..500).step_by(19).enumerate() {
            rig.complete(Command::enable());
            rig.complete(Command::move_by(-rig.shaft().position));
            rig.x().home(Homing::to_hard_stop(Negative, 20.0)).unwrap();
            rig.run(ms(250 + wait));
            let ender = rig.x().start(enders[round % enders.len()]).unwrap();
            rig.run_with(ms(1200), |rig| {
                let shaft = rig.shaft();
                assert!(
                    shaft.position > -0.3 || shaft.torque > -0.205,
                    "after {wait} ms: {shaft:?}"
                );
            });
            rig.outcome(ender).unwrap();
        }
    }
}

#[test]
fn the_users_torque_limit_outlasts_a_hard_stop() {
    let mut rig = Rig::enabled(against_stops(Device::sdp()), pressing());
    rig.x().set_torque_limit(70.0).unwrap();
    let homing = rig.x().home(Homing::to_hard_stop(Negative, 20.0)).unwrap();
    rig.run(ms(500));
    rig.x().set_torque_limit(60.0).unwrap();
    rig.run_until(|rig| rig.shaft().torque < -0.19);
    rig.run_with(ms(100), |rig| assert!(rig.shaft().torque > -0.205));
    rig.outcome(homing).unwrap();
    rig.run(ms(50));
    let limits = [0x6072, 0x60E0, 0x60E1].map(|it| rig.sim.object(DRIVE, it, 0));
    assert_eq!(limits.into_iter().flatten().min(), Some(600));
}

#[test]
fn a_heavy_or_stiff_axis_is_not_taken_for_a_hard_stop() {
    let mechanics = Mechanics::default().hard_stops(-3.0..4.0);
    let mut rig =
        Rig::enabled(Device::a3e().mechanics(mechanics.inertia(20.0).friction(0.1)), pressing());
    rig.complete(Command::home(Homing::to_hard_stop(Negative, 20.0)));
    assert_near(rig.shaft_at(1.0), -2.0, 0.005);

    let mut rig = Rig::enabled(Device::a3e().mechanics(mechanics.friction(0.3)), pressing());
    assert!(rig.attempt(Command::home(Homing::to_hard_stop(Negative, 15.0))).is_err());
    assert!(!rig.x().is_homed());
}

#[test]
fn a_weight_that_the_torque_cannot_lift_is_no_hard_stop_and_a_start_on_the_stop_is_one() {
    for drive in drives() {
        let mechanics = Mechanics::default().hard_stops(0.0..5.0).load(-0.2).friction(0.1);
        let mut rig = Rig::enabled(drive.mechanics(mechanics), pressing());
        rig.complete(Command::home(Homing::to_hard_stop(Negative, 50.0)));
        assert_near(rig.shaft_at(1.0), 1.0, 0.01);
        let weak = rig.attempt(Command::home(Homing::to_hard_stop(Positive, 25.0)));
        assert_eq!((weak, rig.x().is_homed()), (Err(AxisError::HomingTooWeak), false));
        // Between the sliding friction and that at rest, it depends on whether the motor sticks.
        for percent in [29.0, 31.0, 33.0, 35.0] {
            rig.complete(Command::reset());
            rig.run(ms(500));
            if rig.attempt(Command::home(Homing::to_hard_stop(Positive, percent))).is_ok() {
                assert_near(rig.shaft_at(-4.0), 1.0, 0.01);
            }
        }
    }
}

#[test]
fn a_soft_axis_finds_its_hard_stop() {
    let mechanics = Mechanics::default().hard_stops(-1.0..4.0).gains(15.0, 80.0).friction(0.1);
    let mut rig = Rig::enabled(Device::sdp().mechanics(mechanics), pressing());
    rig.complete(Command::home(Homing::to_hard_stop(Negative, 50.0)));
    assert_near(rig.shaft_at(1.0), 0.0, 0.01);
}

#[test]
fn a_pulse_on_a_limit_switchs_input_is_not_home() {
    for drive in drives() {
        let (mut rig, pin) = (Rig::new([drive]), Pin::input(IO, 0));
        rig.enable(config().limit_switch(Negative, rig.inputs[0]));
        let homing = rig.x().home(Homing::to_limit(Negative)).unwrap();
        for (level, millis) in [(false, 400), (true, 4), (false, 600)] {
            rig.sim.set_input(pin, level);
            rig.run(ms(millis));
        }
        rig.wire(0, -FAR..-2.0);
        rig.outcome(homing).unwrap();
        assert_near(rig.shaft_at(1.0), -1.0, EDGE);
    }
}

#[test]
fn a_search_ends_at_its_distance_or_its_time_and_leaves_the_axis_not_homed() {
    for drive in drives() {
        let mut rig = Rig::new([drive]);
        rig.enable(pressing().home_switch(rig.inputs[0]));
        let searches = [Homing::to_switch(Positive), Homing::to_hard_stop(Positive, 20.0)];
        for homing in searches {
            for (homing, error, turns) in [
                (homing.max_distance(1.5), AxisError::HomeNotFound, 1.5),
                (homing.timeout(ms(700)), AxisError::HomingTimeout, 0.7),
            ] {
                rig.complete(Command::set_position(0.0));
                let before = rig.shaft().position;
                assert_eq!(rig.attempt(Command::home(homing)), Err(error));
                rig.complete(Command::reset());
                rig.run(ms(300));
                assert_near(rig.shaft().position - before, turns, 0.02);
                assert_eq!(rig.x().move_to(0.0), Err(AxisError::NotHomed));
            }
        }
    }
}

#[test]
fn a_switch_that_falls_silent_is_not_taken_for_home() {
    let mut rig = Rig::new([Device::a3m()]);
    rig.enable(config().home_switch(rig.inputs[0]));
    let homing = rig.x().home(Homing::to_switch(Positive)).unwrap();
    rig.run(ms(500));
    rig.sim.inject(Fault::Unplug(IO));
    assert_eq!((rig.outcome(homing), rig.x().is_homed()), (Err(AxisError::StaleInput), false));
    rig.run(ms(300));
    assert_near(rig.shaft().position, 0.5, 0.05);
}

#[test]
fn the_override_slows_a_search_and_stretches_its_time() {
    let mut rig = Rig::new([Device::sdp()]);
    let switch = rig.wire(0, 1.0..9.0);
    rig.enable(config().home_switch(switch));
    rig.x().set_speed_override(0.0).unwrap();
    let homing = rig.x().home(Homing::to_switch(Positive).timeout(ms(2000))).unwrap();
    rig.run(ms(3000));
    assert!(rig.shaft().highest < 1e-4);
    rig.x().set_speed_override(0.25).unwrap();
    rig.run(ms(1000));
    assert_near(rig.shaft().velocity, 0.25, 0.005);
    rig.outcome(homing).unwrap();
}

#[test]
fn what_a_search_lacks_is_refused_before_it_moves() {
    let mut rig = Rig::enabled(Device::sdp(), config().modes([Mode::CyclicPosition, Mode::Homing]));
    let needs = |feature| Err(AxisError::FeatureMissing(feature));
    assert_eq!(rig.x().home(Homing::to_switch(Positive)), needs(Feature::DigitalInputs));
    assert_eq!(rig.x().home(Homing::to_hard_stop(Positive, 20.0)), needs(Feature::TorqueLimit));
    assert_eq!(rig.x().home(Homing::to_index(Positive)), needs(Feature::TouchProbe(Probe::First)));
    for bad in [
        Homing::to_hard_stop(Positive, f64::NAN),
        Homing::to_hard_stop(Positive, 100.0),
        Homing::to_switch(Positive).max_distance(-1.0),
        Homing::to_limit(Positive).back_off(f64::INFINITY),
        Homing::new(HomingMethod::LimitSwitch(Negative, Reference::Edge)).max_distance(1.0),
    ] {
        assert!(matches!(rig.x().home(bad), Err(AxisError::Invalid(_))), "{bad:?}");
    }
    assert_eq!(rig.x().error(), None);
}
