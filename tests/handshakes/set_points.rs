//! The profile modes, which the drive runs by itself.

use crate::rig::{Rig, START, assert_near, config, cure, ms, on_all};
use servobus::sim::{Device, Quirk};
use servobus::{Command, Feature, HomingMethod, Mode, Probe, Trigger};

const PP: Mode = Mode::ProfilePosition;

/// Moves, repeats a target, changes the target under way, halts, and moves on.
fn assert_moves(rig: &mut Rig) {
    for target in [1.0, 1.0, 0.5] {
        rig.complete(Command::move_to(START + target).mode(PP));
        rig.assert_at(START + target);
    }
    assert_near(rig.shaft().driven, 1.5, 0.02);
    for is_halted in [false, true] {
        rig.x().start(Command::move_to(START + 50.0).velocity(2.0).mode(PP)).unwrap();
        rig.run(ms(800));
        if is_halted {
            assert!(rig.complete(Command::halt()) < ms(600));
        }
        rig.complete(Command::move_to(START).mode(PP));
        rig.assert_at(START);
    }
    assert!((START + 1.0..START + 3.0).contains(&rig.shaft().highest), "{:?}", rig.shaft());
}

/// With a cyclic mode to return to, and with PP alone.
fn assert_moves_with(quirks: &[Quirk]) {
    on_all(quirks, |device| {
        assert_moves(&mut Rig::enabled(device.clone(), &[PP]));
        let mut rig = Rig::new(device.clone(), config(&device, &[]).modes([PP]), "");
        rig.complete(Command::enable());
        assert_moves(&mut rig);
    });
}

#[test]
fn a_halt_ends_at_a_measured_standstill_on_a_drive_whose_bit_10_means_at_the_target() {
    assert_moves_with(&[]);
}

#[test]
fn an_acknowledge_that_is_high_from_enable_is_cleared_at_the_present_position() {
    assert_moves_with(&[Quirk::AcknowledgesFromEnable]);
}

#[test]
fn a_drive_that_never_acknowledges_is_judged_by_its_motion() {
    assert_moves_with(&[Quirk::NeverSetsStatusBit(12)]);
}

#[test]
fn a_drive_that_always_acknowledges_is_judged_by_its_motion() {
    assert_moves_with(&[Quirk::AlwaysSetsStatusBit(12)]);
}

#[test]
fn an_acknowledge_of_one_cycle_is_enough() {
    assert_moves_with(&[Quirk::AcknowledgesBriefly]);
}

#[test]
fn the_target_is_there_a_cycle_before_its_edge() {
    assert_moves_with(&[Quirk::LatchesPreviousTarget]);
}

#[test]
fn moves_end_without_bit_10_and_not_early_with_it_stuck() {
    assert_moves_with(&[Quirk::NeverSetsStatusBit(10)]);
    assert_moves_with(&[Quirk::AlwaysSetsStatusBit(10)]);
}

#[test]
fn a_late_acknowledge_is_waited_for_as_long_as_the_profile_says() {
    on_all(&[Quirk::AcknowledgeDelay(300)], |device| {
        let attempt = |lines: &str| {
            let mut rig = Rig::with_profile(device.clone(), &[PP], lines);
            rig.complete(Command::enable());
            rig.attempt(Command::move_by(1.0).mode(PP)).map(|()| rig.assert_at(START + 1.0))
        };
        attempt("").unwrap();
        let error = attempt("timeouts.acknowledge = \"200 ms\"").unwrap_err();
        attempt(&cure(error, "timeouts.acknowledge")).unwrap();
    });
}

#[test]
fn a_velocity_and_a_torque_are_reached_by_measurement_without_bit_10() {
    on_all(&[Quirk::NeverSetsStatusBit(10)], |device| {
        let mut rig = Rig::enabled(device, &[Mode::ProfileVelocity, Mode::ProfileTorque]);
        rig.complete(Command::run_at(5.0).acceleration(5.0).mode(Mode::ProfileVelocity));
        assert_near(rig.shaft().velocity, 5.0, 0.05);
        rig.complete(Command::halt());
        assert_near(rig.shaft().velocity, 0.0, 0.01);
        rig.complete(Command::apply_torque(2.0).mode(Mode::ProfileTorque));
        assert_near(rig.shaft().torque, 0.02, 1e-3);
    });
}

#[test]
fn an_asda_a3_gets_no_absolute_move_between_a_wrap_of_its_count_and_homing() {
    for device in [Device::a3e(), Device::a3m()] {
        let device = device.preset(0x6093, 1, 1).preset(0x6093, 2, 1).preset(0x6065, 0, 1 << 24);
        let mut rig = Rig::enabled(device.shaft_at(127.0), &[PP, Mode::Homing]);
        rig.complete(Command::move_to(129.0));
        rig.complete(Command::move_to(127.0));
        let error = rig.attempt(Command::move_by(-1.0).mode(PP)).unwrap_err();
        assert!(error.to_string().contains("wrapped"), "{error}");
        assert!(rig.shaft().powered && rig.shaft().alarm.is_none(), "{:?}", rig.shaft());

        rig.complete(Command::reset());
        rig.complete(Command::home(HomingMethod::CurrentPosition));
        rig.complete(Command::move_by(-1.0).mode(PP));
        rig.assert_at(126.0);
    }
}

#[test]
fn an_edge_from_the_last_arming_is_not_taken_for_the_next() {
    on_all(&[Quirk::StaleProbeEdge(10)], |device| {
        let device = device.probe_mark(START + 1.0..START + 2.0);
        if device.description().object(0x60B8).is_none() {
            return assert!(device.is_canopen());
        }
        let config = config(&device, &[]).feature(Feature::TouchProbe(Probe::First));
        let mut rig = Rig::new(device, config, "");
        rig.complete(Command::enable());
        for (target, edge) in [(3.0, 1.0), (0.0, 2.0)] {
            rig.x().arm_probe(Probe::First, Trigger::RisingEdge).unwrap();
            rig.run(ms(200));
            assert_eq!(rig.x().probed_position(Probe::First), None);
            rig.complete(Command::move_to(START + target));
            assert_near(rig.x().probed_position(Probe::First).unwrap(), START + edge, 1e-4);
        }
    });
}
