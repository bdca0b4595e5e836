//! The drive's list of modes (0x6502).

use crate::rig::{Rig, assert_near, config};
use servobus::sim::{Device, Quirk};
use servobus::{Command, Mode};

const CSV_ONLY: i64 = 0x100;

#[test]
fn a_drive_that_lists_csp_only_after_mapping_runs_in_csp() {
    for config in [config(), config().modes([Mode::CyclicPosition])] {
        let mut rig = Rig::declared(Device::sdp().quirk(Quirk::ModesFollowMapping), config);
        assert_eq!(rig.sim.object(0, 0x6502, 0).map(|modes| modes & 0x380), Some(CSV_ONLY));
        rig.start().unwrap();
        rig.bus.enable_all().unwrap();
        rig.complete(Command::move_to(0.5));
        assert_near(rig.shaft().position, 0.5, 1e-3);
        assert_eq!(rig.shaft().mode, 8);
    }
}

#[test]
fn a_mode_that_is_not_listed_after_mapping_either_is_refused_by_name() {
    let drive = Device::a3e().preset(0x6502, 0, CSV_ONLY);
    let mut rig = Rig::declared(drive, config().modes([Mode::CyclicPosition]));
    let error = rig.start().unwrap_err().to_string();
    assert!(error.contains("does not offer cyclic synchronous position"), "{error}");
    assert!(!rig.bus.is_running() && !rig.shaft().powered);
}

#[test]
fn an_axis_that_declares_no_mode_falls_back_to_those_that_the_drive_lists() {
    let mut rig = Rig::enabled(Device::a3e().preset(0x6502, 0, CSV_ONLY), config());
    rig.complete(Command::run_at(2.0));
    assert_near(rig.shaft().velocity, 2.0, 0.05);
    assert_eq!(rig.shaft().mode, 9);
}
