//! What the scan makes of odd EEPROMs.

use super::*;
use servobus::od::{sdp as sdp_objects, standard};

fn name_of(device: Device) -> String {
    Bus::simulate(&Simulation::new([device])).unwrap().devices()[0].name.clone()
}

#[test]
fn mailboxes_are_built_from_their_words_where_no_sync_manager_is_listed() {
    let sim = Simulation::new([sdp(&[Quirk::EepromWithoutSyncManagers]), Device::a3e()]);
    let mut machine = Machine::on(sim);
    assert_eq!(machine.bus.read(0, standard::VENDOR_ID).unwrap(), 0x5BC);
    assert_says(machine.bus.start(Settings::default()).unwrap_err(), &["device 0", "ESI file"]);
    machine.bus.declare(0, &sdp_objects::DESCRIPTION).unwrap();
    let mut machine = machine.enable(Settings::default());
    machine.swing(1000);
    (0..2).for_each(|device| machine.assert_smooth(device));
}

#[test]
fn mailboxes_are_built_from_the_sync_managers_where_their_words_are_zero() {
    assert_swings(&[Quirk::EepromWithoutMailboxWords]);
}

#[test]
fn mailboxes_that_are_refused_are_tried_as_the_sync_managers_list_them() {
    let mut bus =
        Bus::simulate(&Simulation::new([sdp(&[Quirk::EepromWithWrongMailboxWords])])).unwrap();
    assert_eq!(bus.read(0, standard::VENDOR_ID).unwrap(), 0x5BC);
}

#[test]
fn a_mailbox_without_a_control_byte_gets_the_usual_one() {
    assert_swings(&[Quirk::EepromWithoutMailboxControl]);
}

#[test]
fn an_eeprom_without_an_end_marker_is_read_in_a_moment() {
    let sim = Simulation::new([sdp(&[Quirk::EepromWithoutEndMarker])]);
    Bus::simulate(&sim).unwrap();
    assert!(elapsed(&sim) < ms(300), "{:?}", elapsed(&sim));
    assert_swings(&[Quirk::EepromWithoutEndMarker]);
}

#[test]
fn a_device_without_strings_is_named_by_its_identity() {
    assert_says(name_of(sdp(&[Quirk::EepromWithoutStrings])), &["0x000005bc", "0x00000001"]);
    assert_swings(&[Quirk::EepromWithoutStrings]);
}

#[test]
fn a_long_name_in_latin_1_behind_an_image_is_read_whole() {
    let name = name_of(sdp(&[Quirk::EepromWithOddStrings]));
    assert_says(name, &["SDP-E CoE Drive ± 10 V, 250 µs", "64 letters"]);
}

#[test]
fn an_eeprom_may_be_slow_or_give_four_bytes_at_a_time() {
    assert_swings(&[Quirk::EepromTime(ms(40)), Quirk::EepromReadsFourBytes]);
}

#[test]
fn an_eeprom_that_the_firmware_holds_is_taken_back() {
    let mut machine = assert_swings(&[Quirk::EepromHeldByFirmware]);
    machine.sim.inject(Fault::DropToSafeOp { device: 0, code: 0x001A });
    machine.swing_until_recovered();
}

#[test]
fn a_read_that_the_eeprom_does_not_acknowledge_is_repeated() {
    let machine = assert_swings(&[Quirk::EepromMissesAcknowledge(3)]);
    let found = &machine.bus.devices()[0];
    assert_eq!((found.name.as_str(), found.identity.vendor_id), ("SDP-E CoE Drive", 0x5BC));
}

#[test]
fn firmware_that_reads_its_eeprom_on_the_way_to_pre_op_has_it() {
    assert_swings(&[Quirk::NeedsEepromForPreOp, Quirk::StateChangeTime(ms(30))]);
}

#[test]
fn a_wrong_checksum_matters_only_if_the_device_does_not_start() {
    assert_swings(&[Quirk::EepromChecksumError]);
    // A controller keeps its interface to the processor off until the checksum is right.
    let dead = sdp(&[Quirk::EepromChecksumError, Quirk::BootTime(Duration::MAX)]);
    let mut bus = Bus::simulate(&Simulation::new([dead])).unwrap();
    assert_says(bus.read(0, standard::VENDOR_ID).unwrap_err(), &["device 0 (SDP-E", "checksum"]);
}

#[test]
fn a_blank_eeprom_hides_no_other_device() {
    for filling in [0x00, 0xFF] {
        let blank = Device::from_eeprom(&[filling; 2048]).unwrap();
        let mut machine = Machine::enabled([Device::sdp(), blank, Device::a3e()]);
        machine.swing(1000);
        [0, 2].into_iter().for_each(|device| machine.assert_smooth(device));
    }
}

#[test]
fn mailboxes_that_the_eeprom_lacks_altogether_come_from_the_description() {
    let bare = sdp(&[Quirk::EepromWithoutSyncManagers, Quirk::EepromWithoutMailboxWords]);
    let sim = Simulation::new([bare, Device::a3e()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let surveys = bus.survey().unwrap();
    assert_says(surveys[0].failure.as_ref().unwrap(), &["0x0016", "lists none", "ESI file"]);
    assert_eq!(surveys[1].failure, None);
    bus.declare(0, &sdp_objects::DESCRIPTION).unwrap();
    let mut machine = Machine::with_bus(sim, bus).enable(Settings::default());
    machine.swing(1000);
    (0..2).for_each(|device| assert_has_swung(&machine, device));
}
