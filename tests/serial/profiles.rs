//! Naming a drive that a scan cannot tell.

use servobus::sim::serial::{SerialDevice, SerialSimulation};
use servobus::{Bus, ErrorKind, Options, Profile};

/// A drive whose station was changed on its panel. The new one applies after a restart.
fn renumbered_a3() -> SerialSimulation {
    SerialSimulation::new([SerialDevice::asda_a3().station(1).preset(0x0300, 5)])
}

#[test]
fn an_asda_a3_that_is_not_recognised_is_read_once_its_profile_names_it() {
    let mut bus = Bus::simulate_serial(&renumbered_a3()).unwrap();
    assert!(bus.devices()[0].model.is_none() && bus.find_entry(1, "P1.044").is_err());

    let options = Options::default().profile(Profile::named("asda-a3").unwrap());
    let mut bus = Bus::simulate_serial_with(&renumbered_a3(), options).unwrap();
    let entry = bus.find_entry(1, "P1.044").unwrap();
    assert_eq!(bus.read_entry(1, &entry).unwrap().to_string(), "16777216");
}

#[test]
fn a_drive_of_another_bus_is_refused() {
    let options = Options::default().profile_at(1, Profile::named("sdp").unwrap());
    let error = Bus::simulate_serial_with(&renumbered_a3(), options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Profile, "{error}");
}
