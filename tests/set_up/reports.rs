//! Drives from public reports against other masters.

use crate::rig::{Rig, assert_near, config};
use servobus::sim::{Device, Fault, Quirk};
use servobus::{Command, Mode};

fn runs_at_one_turn_a_second(device: Device, mode: Mode) {
    let mut rig = Rig::enabled(device, config().modes([mode]));
    rig.complete(Command::run_at(1.0));
    rig.run(100);
    assert_near(rig.shaft().velocity, 1.0, 0.02);
}

/// SOEM 331. The target that an earlier program left must not move the motor either.
#[test]
fn a_drive_that_takes_its_mode_and_target_only_in_op_runs() {
    let drive = Device::sdp().quirk(Quirk::CommandsOnlyInOp).preset(0x60FF, 0, 1 << 24);
    let mut rig = Rig::enabled(drive.clone(), config().modes([Mode::ProfileVelocity]));
    rig.run(200);
    assert!(rig.shaft().driven < 1e-4, "{:?}", rig.shaft());
    runs_at_one_turn_a_second(drive.clone(), Mode::ProfileVelocity);
    runs_at_one_turn_a_second(drive, Mode::CyclicPosition);
}

/// SOEM 567.
#[test]
fn a_drive_that_refuses_downloads_to_mapped_objects_starts_twice_and_recovers() {
    for drive in [Device::a3e(), Device::sdp(), Device::a3m()] {
        let drive = drive.quirk(Quirk::RefusesMappedWrites);
        let mut rig = Rig::enabled(drive, config().modes([Mode::ProfileVelocity]));
        rig.bus.shut_down().unwrap();
        rig.start().unwrap();
        rig.sim.inject(Fault::PowerOff(0));
        rig.run(500);
        rig.sim.inject(Fault::PowerOn(0));
        rig.run_until(|rig| rig.x().is_reachable());
        rig.bus.reset_all().unwrap();
        rig.bus.enable_all().unwrap();
        rig.complete(Command::run_at(1.0));
        rig.run(50);
        assert_near(rig.shaft().velocity, 1.0, 0.02);
    }
}

/// SOEM 420 lists a drive with 0x605A = 5, which stops by its profile deceleration.
#[test]
fn a_quick_stop_on_the_profile_ramp_is_as_hard_as_the_axis_stop() {
    let drive = Device::sdp().preset(0x605A, 0, 5).preset(0x6084, 0, 10_000_000);
    let travel = Rig::enabled(drive, config()).travel_after_losing_replies();
    assert!(travel < 1.0, "{travel}");
}

/// ros2_canopen 299.
#[test]
fn a_drive_without_a_list_of_modes_runs_in_the_declared_one() {
    runs_at_one_turn_a_second(Device::a3m().without_object(0x6502), Mode::ProfileVelocity);
}

/// linuxcnc-ethercat 515: a Wecon VD3E has no 0x608F, and 2^23 counts a turn.
#[test]
fn a_drive_that_cannot_tell_its_resolution_is_asked_for_it_by_the_setting() {
    let drive = crate::rig::unknown(Device::sdp()).without_object(0x608F).without_object(0x6092);
    let error = Rig::declared(drive.encoder(1 << 23), config()).start().unwrap_err().to_string();
    assert!(error.contains("scale.counts_per_turn"), "{error}");
}
