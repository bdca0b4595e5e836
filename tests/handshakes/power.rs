//! The power state machine.

use crate::rig::{Rig, ms, on_all};
use servobus::sim::{Device, Quirk, Simulation};
use servobus::{Bus, Command};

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
