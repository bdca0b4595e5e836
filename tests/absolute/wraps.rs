//! The drive gives 32 bits of its count, which are 256 turns of a 24-bit encoder.

use crate::rig::*;
use servobus::sim::Fault;
use servobus::{AxisError, Command, ConfigError, Units, WhyNotHomed};

#[test]
fn a_modulo_axis_whose_period_does_not_divide_the_wrap_stays_right_across_it() {
    for (kind, velocity) in Kind::OF_24_BITS.into_iter().zip([40.0, -40.0, 40.0]) {
        let (machine, config) =
            (Machine::new(kind), kind.config().units(Units::turns().modulo(10.0)));
        let mut program = machine.commission(config.clone(), 1.0);
        for _ in 0..3 {
            program.complete(Command::run_at(velocity));
            program.run(ms(3500));
            program.shut_down();
            machine.power_cycle(3.3);
            program = machine.start(config.clone());
            program.assert_right(0.0);
            assert_near(
                program.axis().position(),
                program.shaft().position.rem_euclid(10.0),
                EXACT,
            );
            program.enable();
        }
        assert!(program.shaft().position.abs() > 400.0);
    }
}

#[test]
fn a_shaft_that_is_turned_further_than_can_be_known_is_not_homed() {
    let kind = Kind::Sdp;
    for (turns, reason) in
        [15.0, -15.0, 17.0, -100.0, 130.0, 235.0, 300.0].map(|it: f64| (it, it.abs() > 16.0))
    {
        let machine = Machine::new(kind);
        machine.commission(kind.config(), 1.0).shut_down();
        machine.power_cycle(turns);
        let mut program = machine.start(kind.config());
        match reason {
            true => assert_eq!(program.why(), Some(WhyNotHomed::MovedTooFar), "{turns}"),
            false => program.assert_right(0.0),
        }
    }
}

#[test]
fn soft_limits_or_a_period_that_divides_the_wrap_allow_any_unwatched_travel() {
    for kind in Kind::OF_24_BITS {
        let machine = Machine::new(kind);
        let config = kind.config().soft_limits(-1.0..=200.0);
        machine.commission(config.clone(), 1.0).shut_down();
        machine.power_cycle(190.0);
        machine.start(config).assert_right(0.0);

        let machine = Machine::new(kind);
        let config = kind.config().units(Units::turns().modulo(8.0));
        machine.commission(config.clone(), 1.0).shut_down();
        machine.power_cycle(1001.5);
        let mut program = machine.start(config);
        assert_eq!(program.why(), None);
        assert_near(program.axis().position(), 2.5, EXACT);
    }
}

#[test]
fn a_linear_axis_longer_than_the_wrap_is_homed_if_it_was_killed_at_rest_and_not_if_at_speed() {
    for kind in Kind::OF_24_BITS {
        let (machine, config) = (Machine::new(kind), kind.config().soft_limits(-1.0..=700.0));
        let mut program = machine.commission(config.clone(), 300.0);
        program.run(ms(400));
        program.kill();
        machine.wait(ms(1000));
        let mut program = machine.start(config.clone());
        program.enable();
        program.assert_right(0.0);

        // It is killed where the count is that of the last stored place again.
        program.axis().move_to(690.0).unwrap();
        program.run_until(|it| it.shaft().position > 550.0);
        program.kill();
        machine.wait(ms(3000));
        let mut program = machine.start(config);
        program.complete(Command::reset());
        assert_eq!(program.why(), Some(WhyNotHomed::LostInMotion));
    }
}

#[test]
fn an_asda_a3_that_warns_of_its_wrap_stays_right_while_it_runs_and_is_not_homed_after() {
    let kind = Kind::A3m;
    let machine = Machine::of(kind, [kind.device().preset(0x2246, 0, 0).absolute_encoder()]);
    let mut program = machine.commission(kind.config(), 135.0);
    program.assert_right(0.0);
    assert_eq!(program.axis().reference(), Err(WhyNotHomed::Overflow));
    program.shut_down();
    assert_eq!(machine.start(kind.config()).why(), Some(WhyNotHomed::Overflow));
}

#[test]
fn a_turn_counter_that_overflows_without_a_warning_gives_no_wrong_position() {
    // 65,536 turns of 100,000 counts are no whole number of wraps.
    let kind = Kind::A3e;
    let machine = Machine::of(kind, [kind.device().preset(0x2246, 0, 4).absolute_encoder()]);
    let config = kind.config().units(Units::turns().modulo(7.0));
    let mut program = machine.commission(config.clone(), 1.0);
    program.complete(Command::disable());
    for (steps, reason) in [(5, None), (2, Some(WhyNotHomed::Overflow))] {
        for _ in 0..steps {
            program.sim.inject(Fault::TurnByHand { device: 0, turns: 5000.0 });
            program.run(ms(20));
        }
        program.shut_down();
        machine.power_cycle(0.0);
        program = machine.start(config.clone());
        assert_eq!(program.why(), reason);
        if reason.is_none() {
            program.assert_right(0.0);
        }
    }
}

#[test]
fn an_endless_axis_stops_before_a_reference_that_cannot_be_removed_becomes_wrong() {
    let (kind, machine) = (Kind::Sdp, Machine::new(Kind::Sdp));
    let mut program = machine.commission(kind.config(), 1.0);
    let away = machine.folder.path().with_extension("away");
    std::fs::rename(machine.folder.path(), &away).unwrap();
    program.complete(Command::run_at(40.0));
    program.run(ms(8000));
    std::fs::rename(&away, machine.folder.path()).unwrap();
    assert_eq!(program.axis().error(), Some(AxisError::ReferenceStuck));
    assert_near(program.shaft().position, 133.0, 2.0);
    program.kill();
    assert_eq!(machine.start(kind.config()).why(), Some(WhyNotHomed::MovedTooFar));
}

#[test]
fn an_unwatched_travel_that_makes_no_sense_is_refused() {
    let config = Kind::Sdp.config();
    for distance in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let refusal = config.clone().max_unwatched_travel(distance).check();
        assert_eq!(refusal, Err(ConfigError::NotPositive("maximum unwatched travel")));
    }
    assert!(Kind::Sdp.plain_config().max_unwatched_travel(1.0).check().is_err());
    let mut program = Machine::new(Kind::Sdp).declare(config.max_unwatched_travel(120.0));
    let error = program.bus.start(Default::default()).unwrap_err().to_string();
    assert!(error.contains("maximum unwatched travel"), "{error}");
}
