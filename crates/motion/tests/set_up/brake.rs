use crate::device::{Device, at_once};
use servobus_motion::AxisConfig;
use servobus_motion::cia402::Cia402Drive;
use servobus_profile::Profile;
use std::time::Duration;

/// The release and the engage delay in milliseconds, with these values in P1.042 and P1.043.
fn delays(profile: Profile, [release, engage]: [i16; 2]) -> [u128; 2] {
    let mut device = Device::with(&[(0x212A, 0, release as u32), (0x212B, 0, engage as u32)]);
    let (config, period) = (AxisConfig::new("x").counts_per_turn(1000.0), Duration::from_millis(1));
    let drive =
        at_once(Cia402Drive::set_up(&config, period, 0, &profile.into(), &mut device)).unwrap();
    let delays = drive.brake_delays();
    [delays.release, delays.engage].map(|delay| delay.as_millis())
}

#[test]
fn a_deltas_brake_delays_are_read_from_the_drive_unless_the_profile_gives_them() {
    let a3 = || Profile::named("asda-a3").unwrap();
    assert_eq!(delays(a3(), [300, 150]), [300, 150]);
    assert_eq!(delays(a3(), [300, -150]), [300, 0]);
    assert_eq!(delays(a3().brake_release_delay(Duration::from_millis(20)), [300, 150]), [20, 150]);
}

#[test]
fn another_drives_objects_count_as_brake_delays_only_if_its_profile_names_them() {
    assert_eq!(delays(Profile::new(), [300, 150]), [0, 0]);
    let swapped =
        Profile::new().brake_release_delay_object(0x212B).brake_engage_delay_object(0x212A);
    assert_eq!(delays(swapped, [300, 150]), [150, 300]);
}
