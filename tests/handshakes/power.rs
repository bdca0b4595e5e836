//! The power state machine.

use crate::rig::{Rig, START, assert_near, cure, ms, on_all};
use servobus::sim::{Device, Fault, Quirk, Simulation};
use servobus::{AxisError, Bus, Command};

#[test]
fn a_drive_that_skips_switch_on_disabled_counts_as_disabled_without_torque() {
    on_all(&[Quirk::SkipsSwitchOnDisabled], |device| {
        let mut rig = Rig::started(device, &[]);
        rig.assert_works();
        rig.complete(Command::enable());
        assert!(rig.complete(Command::disable()) < ms(200));
    });
}

#[test]
fn statusword_zero_outside_the_cycle_is_no_obstacle() {
    for device in [Device::sdp(), Device::a3e()] {
        let device = device.quirk(Quirk::NotReadyUntilOperational);
        let mut bus = Bus::simulate(&Simulation::new([device.clone()])).unwrap();
        let status = bus.drive_status(bus.devices()[0].at).unwrap();
        assert_eq!((status.statusword, status.obstacles), (Some(0), vec![]));
        Rig::started(device, &[]).assert_works();
    }
}

#[test]
fn no_cycle_carries_mode_zero() {
    for device in [Device::sdp(), Device::a3e()] {
        let mut rig = Rig::started(device.quirk(Quirk::FaultsOnModeZero), &[]);
        rig.run(ms(50));
        assert_eq!(rig.shaft().alarm, None);
        rig.assert_works();
    }
}

#[test]
fn a_drive_that_enables_at_switch_on_is_enabled_and_disabled() {
    on_all(&[Quirk::SkipsSwitchedOn], |device| {
        let mut rig = Rig::started(device, &[]);
        rig.assert_works();
        rig.complete(Command::enable());
        assert!(rig.complete(Command::disable()) < ms(200));
    });
}

#[test]
fn a_step_of_200_ms_is_waited_for() {
    on_all(&[Quirk::PowerStepTime(ms(200))], |device| Rig::started(device, &[]).assert_works());
}

#[test]
fn a_step_that_outlasts_the_timeout_names_it_with_the_statusword_and_the_mode() {
    on_all(&[Quirk::PowerStepTime(ms(12_000))], |device| {
        let mut rig = Rig::started(device.clone(), &[]);
        let error = rig.attempt(Command::enable()).unwrap_err();
        let seen = format!("statusword 0x0650, mode {}", rig.shaft().mode);
        assert!(error.to_string().contains(&seen) && error.to_string().contains("10s"), "{error}");
        Rig::with_profile(device, &[], &cure(error, "timeouts.power")).assert_works();
    });
}

#[test]
fn a_command_that_came_too_early_is_given_again() {
    on_all(&[Quirk::IgnoresEarlyCommands(ms(150))], |device| {
        let mut rig = Rig::started(device.clone(), &[]);
        rig.assert_works();
        assert!(rig.complete(Command::enable()) < ms(2000));

        let mut rig = Rig::with_profile(device, &[], "handshake.step_delay = \"200 ms\"");
        assert!(rig.complete(Command::enable()) < ms(1000));
    });
}

#[test]
fn a_drive_that_lingers_while_its_brake_closes_is_left_to_it() {
    on_all(&[Quirk::BrakeClosingTime(ms(1000))], |device| {
        let mut rig = Rig::enabled(device, &[]);
        rig.x().disable().unwrap();
        rig.run(ms(950));
        assert!(rig.shaft().powered);
        rig.run(ms(200));
        assert!(!rig.shaft().powered && !rig.x().is_busy() && rig.x().error().is_none());
    });
}

#[test]
fn a_disable_keeps_the_drive_switched_on_for_the_brakes_engage_delay() {
    on_all(&[], |device| {
        let mut rig = Rig::with_profile(device, &[], "brake.engage_delay = \"300 ms\"");
        rig.complete(Command::enable());
        rig.x().disable().unwrap();
        rig.run(ms(280));
        assert_eq!(rig.sim.object(0, 0x6040, 0), Some(7));
        assert!(rig.x().is_busy());
        rig.run(ms(100));
        assert!(!rig.x().is_busy());
    });
}

/// Jams the shaft until the axis asks for a quick stop, and checks that it can go on afterwards.
fn assert_recovers_from_a_quick_stop(device: Device) {
    let config = crate::rig::config(&device, &[]).max_following_error(0.05);
    let mut rig = Rig::new(device, config, "");
    rig.complete(Command::enable());
    rig.sim.inject(Fault::Jam { device: 0, stuck: true });
    assert!(rig.attempt(Command::move_by(0.2).velocity(0.5)).is_err());
    assert!(rig.complete(Command::disable()) < ms(1000));
    assert!(!rig.shaft().powered);
    rig.sim.inject(Fault::Jam { device: 0, stuck: false });
    rig.complete(Command::reset());
    rig.complete(Command::enable());
    rig.complete(Command::move_by(1.0));
    rig.run(ms(100));
    assert_near(rig.shaft().position, START + 1.0, 1e-3);
}

#[test]
fn a_quick_stop_ends_at_a_measured_standstill_without_bit_10() {
    on_all(&[Quirk::NeverSetsStatusBit(10)], |device| {
        assert_recovers_from_a_quick_stop(device.preset(0x605A, 0, 6));
    });
}

#[test]
fn a_drive_that_ignores_a_quick_stop_is_shut_down_once_it_stands() {
    on_all(&[Quirk::IgnoresQuickStop], assert_recovers_from_a_quick_stop);
}

#[test]
fn a_drive_that_starts_in_fault_enables_only_after_a_reset() {
    on_all(&[Quirk::StartsInFault], |device| {
        let mut rig = Rig::started(device, &[]);
        assert!(matches!(rig.attempt(Command::enable()), Err(AxisError::Fault { .. })));
        rig.complete(Command::reset());
        assert!(!rig.shaft().powered);
        rig.assert_works();
    });
}

#[test]
fn the_last_reset_is_held_for_as_long_as_the_profile_allows() {
    for (millis, lines) in [(800, ""), (4000, "timeouts.reset = \"6 s\"")] {
        on_all(&[Quirk::StartsInFault, Quirk::ResetHoldTime(ms(millis))], |device| {
            let mut rig = Rig::with_profile(device, &[], lines);
            rig.complete(Command::reset());
            rig.assert_works();
        });
    }
}

#[test]
fn the_fault_bit_means_a_fault_whatever_the_other_bits_are() {
    for bits in [0x40, 0x21, 0x23, 0x27] {
        on_all(&[Quirk::StatusBitsInFault(bits)], |device| {
            let mut rig = Rig::enabled(device, &[]);
            rig.sim.inject(Fault::Alarm { device: 0, lasting: ms(10) });
            rig.run(ms(100));
            assert!(matches!(rig.x().error(), Some(AxisError::Fault { alarm: Some(_), .. })));
            assert!(rig.complete(Command::disable()) < ms(1000));
            rig.complete(Command::reset());
            rig.assert_works();
        });
    }
}

#[test]
fn bits_that_do_not_give_the_state_may_be_stuck_either_way() {
    for bit in [4, 7, 8, 9, 10, 11, 12, 13] {
        for quirk in [Quirk::NeverSetsStatusBit(bit), Quirk::AlwaysSetsStatusBit(bit)] {
            on_all(&[quirk], |device| Rig::started(device, &[]).assert_works());
        }
    }
}

#[test]
fn a_drive_without_the_quick_stop_bit_is_refused_until_its_profile_says_so() {
    on_all(&[Quirk::NeverSetsStatusBit(5)], |device| {
        let mut rig = Rig::started(device.clone(), &[]);
        let error = rig.attempt(Command::enable()).unwrap_err();
        assert!(rig.shaft().driven < 1e-4);
        Rig::with_profile(device, &[], &cure(error, "handshake.quick_stop_bit")).assert_works();
    });
}
