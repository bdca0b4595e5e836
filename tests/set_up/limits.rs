//! The drive's own quick stop, torque limits and caps.

use crate::rig::{Rig, assert_near, config, unknown};
use servobus::sim::{Device, Fault, Quirk};
use servobus::{Command, Feature, Mode, Profile};

/// The default in Shihlin's ESI, which is 2.4 turns/s².
const GENTLE: i64 = 10_000_000;
/// Counts in a turn of the simulated SDP.
const TURN: i64 = 1 << 22;

fn gentle_sdp() -> Device {
    Device::sdp().preset(0x6085, 0, GENTLE)
}

#[test]
fn a_quick_stop_is_as_hard_as_the_axis_stop_whichever_object_made_it_gentle() {
    for drive in [
        gentle_sdp(),
        Device::sdp().preset(0x60C6, 0, GENTLE),
        Device::sdp().preset(0x605A, 0, 1).preset(0x6084, 0, GENTLE),
        Device::sdp().preset(0x605A, 0, 3).preset(0x60C6, 0, GENTLE),
        Device::sdp().preset(0x605A, 0, 1).preset(0x6084, 0, GENTLE).without_object(0x6085),
        unknown(Device::sdp()).preset(0x6085, 0, GENTLE),
        Device::sdp().quirk(Quirk::UnitsInRpm).preset(0x6085, 0, 120),
        Device::a3e().preset(0x6085, 0, 20_000).preset(0x60C6, 0, 20_000),
    ] {
        let mut rig = Rig::enabled(drive, config().soft_limits(-1.0..=15.0));
        let travel = rig.travel_after_losing_replies();
        assert!(travel < 1.0, "{travel}");
        assert_eq!(rig.bus.start_up_warnings(), [""; 0]);
    }
}

#[test]
fn a_quick_stop_that_is_hard_enough_is_not_written() {
    let rig = Rig::enabled(Device::sdp(), config());
    let stop = [0x605A, 0x6085, 0x60C6];
    let mut entries = rig.sim.dictionary(0).into_iter().filter(|it| stop.contains(&it.index));
    assert!(entries.all(|entry| entry.downloads == 0));
}

#[test]
fn a_quick_stop_is_hard_again_after_a_power_cycle() {
    // The second drive is as a program that was killed left it.
    for left_behind in [GENTLE, 100 * TURN] {
        let mut rig = Rig::declared(gentle_sdp(), config());
        rig.sim.set_object(0, 0x6085, 0, left_behind);
        rig = rig.enable();
        rig.sim.inject(Fault::PowerOff(0));
        rig.run(300);
        rig.sim.inject(Fault::PowerOn(0));
        rig.run_until(|rig| rig.x().is_reachable());
        rig.bus.reset_all().unwrap();
        rig.bus.enable_all().unwrap();
        assert!(rig.travel_after_losing_replies() < 1.0);
    }
}

#[test]
fn a_quick_stop_that_would_let_the_motor_coast_gets_a_ramp() {
    let rig = Rig::enabled(Device::sdp().preset(0x605A, 0, 0), config());
    assert_eq!(rig.object(0x605A), 2);
    let fixed = Device::sdp().preset(0x605A, 0, 0).quirk(Quirk::ReadOnlyObject(0x605A));
    Rig::enabled(fixed, config()).assert_warns("may coast");
}

#[test]
fn a_quick_stop_that_stays_gentle_is_refused_where_soft_limits_rely_on_it() {
    for quirk in [Quirk::ReadOnlyObject(0x6085), Quirk::RefusesWritesTo(0x6085)] {
        let drive = gentle_sdp().quirk(quirk);
        Rig::enabled(drive.clone(), config()).assert_warns("stops at 2.4 turns/s²");
        let mut rig = Rig::cured(drive, config().soft_limits(-1.0..=50.0), "0x6085");
        rig.complete(Command::move_to(1.0));
        assert_near(rig.shaft().position, 1.0, 1e-3);
    }
}

#[test]
fn a_quick_stop_is_made_as_hard_as_the_drive_allows() {
    let drive = gentle_sdp().quirk(Quirk::HighestValue(0x6085, 70 << 22));
    let mut rig = Rig::enabled(drive, config().soft_limits(-1.0..=15.0));
    rig.assert_warns("stops at 64.0 turns/s²");
    assert!(rig.travel_after_losing_replies() < 1.2);
}

#[test]
fn own_stop_leaves_the_quick_stop_alone() {
    let mut rig = Rig::with_profile(gentle_sdp(), config(), Profile::new().own_stop(true)).enable();
    assert_near(rig.travel_after_losing_replies(), 21.3, 0.3);
}

/// A larger number would make such a stop gentler, by minutes.
#[test]
fn a_quick_stop_that_may_be_a_time_is_left_alone() {
    let rig = Rig::enabled(unknown(Device::a3e()), config().counts_per_turn(400.0));
    assert_eq!([0x6085, 0x60C6].map(|index| rig.object(index)), [200, 200]);
    rig.assert_warns("may be a time or a rate");
}

#[test]
fn a_drive_with_a_torque_limit_of_zero_is_not_enabled_until_it_has_one() {
    for drive in [Device::sdp(), Device::a3e(), Device::a3m(), unknown(Device::sdp())] {
        for index in [0x6072, 0x60E0, 0x60E1] {
            let drive = drive.clone().preset(index, 0, 0);
            let mut rig = Rig::cured(drive, config(), &format!("{index:#06X}:00 is 0"));
            rig.complete(Command::move_to(0.5));
            rig.complete(Command::move_to(-0.5));
            assert_near(rig.shaft().position, -0.5, 1e-3);
            rig.bus.shut_down().unwrap();
            assert_eq!(rig.object(index), 0);
        }
    }
}

#[test]
fn a_program_that_sets_its_torque_limit_before_it_enables_keeps_working() {
    let drive = Device::a3e().preset(0x60E0, 0, 0).preset(0x60E1, 0, 0);
    let mut rig = Rig::declared(drive, config().feature(Feature::TorqueLimit));
    rig.start().unwrap();
    rig.x().set_torque_limit(80.0).unwrap();
    rig.bus.enable_all().unwrap();
    rig.complete(Command::move_to(0.5));
    assert_near(rig.shaft().position, 0.5, 1e-3);

    let mut rig = Rig::declared(Device::sdp().preset(0x6072, 0, 0), config());
    rig.start().unwrap();
    rig.bus.write_bytes(0, servobus::od::Address::new(0x6072, 0), &800u16.to_le_bytes()).unwrap();
    rig.bus.enable_all().unwrap();
    rig.complete(Command::move_to(0.5));
    assert_near(rig.shaft().position, 0.5, 1e-3);
}

#[test]
fn sample_firmware_with_all_its_limits_at_zero_runs() {
    let mut rig = Rig::enabled(unknown(Device::sdp()).quirk(Quirk::UnusedLimits), config());
    rig.assert_warns("take for unused");
    rig.complete(Command::move_to(0.5));
    assert_near(rig.shaft().position, 0.5, 1e-3);

    let mut rig = Rig::cured(Device::a3e().quirk(Quirk::UnusedLimits), config(), "is 0");
    rig.complete(Command::move_to(0.5));
    assert_near(rig.shaft().position, 0.5, 1e-3);
}

#[test]
fn a_cap_far_below_the_axis_limit_is_refused_with_both_numbers() {
    let config = config().max_velocity(20.0).max_acceleration(50.0).modes([Mode::ProfilePosition]);
    for (drive, cause) in [
        (Device::sdp().preset(0x607F, 0, 2 * TURN), "velocity to 2.000 turns/s (0x607F"),
        (Device::sdp().preset(0x6080, 0, 2 * TURN), "velocity to 2.000 turns/s (0x6080"),
        (Device::a3m().preset(0x6080, 0, 120), "velocity to 2.000 turns/s (0x6080"),
        (Device::a3e().preset(0x607F, 0, 1200), "velocity to 2.000 turns/s (0x607F"),
        (Device::a3e().preset(0x60C5, 0, 10_000), "acceleration to 5.000 turns/s² (0x60C5"),
    ] {
        let mut rig = Rig::cured(drive, config.clone(), cause);
        rig.complete(Command::move_to(0.5).velocity(1.0).acceleration(4.0));
        assert_near(rig.shaft().position, 0.5, 1e-3);
    }
}

#[test]
fn a_cap_below_a_default_limit_is_a_warning_and_the_drive_keeps_to_it() {
    let config = config().modes([Mode::ProfilePosition]);
    let drive = Device::sdp().preset(0x607F, 0, 8 * TURN).preset(0x60C5, 0, 80 * TURN);
    let mut rig = Rig::enabled(drive, config);
    rig.assert_warns("velocity to 8.000");
    rig.assert_warns("acceleration to 80.000");
    rig.x().move_to(10.0).unwrap();
    rig.run(600);
    assert_near(rig.shaft().peak_demand_velocity, 8.0, 1e-3);
    assert_near(rig.shaft().peak_demand_acceleration, 80.0, 0.1);
}

#[test]
fn the_drives_maximum_motor_speed_holds_in_a_cyclic_mode_too() {
    let mut rig = Rig::enabled(Device::a3e().preset(0x6080, 0, 480), config());
    rig.assert_warns("0x6080");
    rig.x().run_at(10.0).unwrap();
    rig.run(200);
    assert_near(rig.shaft().velocity, 8.0, 0.01);
}

#[test]
fn the_drives_position_limits_are_reported_and_end_the_travel() {
    let drive = Device::sdp().preset(0x607D, 1, -TURN).preset(0x607D, 2, TURN);
    Rig::enabled(drive.clone().shaft_at(2.0), config()).assert_warns("stands at 8388608");
    let placeholder =
        Device::sdp().preset(0x607D, 1, -2_000_000_000).preset(0x607D, 2, 2_000_000_000);
    assert_eq!(Rig::enabled(placeholder, config()).bus.start_up_warnings(), [""; 0]);
    let within = Rig::enabled(drive.clone(), config().soft_limits(-0.5..=0.5));
    assert_eq!(within.bus.start_up_warnings(), [""; 0]);

    let mut rig = Rig::enabled(drive, config());
    rig.assert_warns("may travel further");
    let id = rig.x().start(Command::move_to(2.0).velocity(1.0)).unwrap();
    assert!(rig.bus.complete(id).is_err());
    assert_near(rig.shaft().highest, 1.0, 0.01);
}
