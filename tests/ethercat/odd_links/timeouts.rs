//! Each timeout can be set, applies from the scan on, and is named in its error.

use super::*;
use servobus::od::{Address, sdp as sdp_objects, standard};
use servobus::{Options, Profile};

fn open(device: Device, options: Options) -> (Simulation, Bus) {
    let sim = Simulation::new([device]);
    let bus = Bus::simulate_with(&sim, options).unwrap();
    (sim, bus)
}

/// That the first read fails with these words, and works with the profile that they ask for.
#[track_caller]
fn assert_cured(quirks: &[Quirk], words: &[&str], cure: Profile) {
    let (_, mut bus) = open(sdp(quirks), Options::default());
    assert_says(bus.read(0, standard::VENDOR_ID).unwrap_err(), words);
    let (sim, mut bus) = open(sdp(quirks), Options::default().profile_at(0, cure));
    assert_eq!(sim.device(0).al_status, 2);
    assert_eq!(bus.read(0, standard::VENDOR_ID).unwrap(), 0x5BC);
}

#[test]
fn a_slow_reply_names_its_timeout() {
    let cure = Profile::new().reply_timeout(ms(12_000));
    let words = ["0x1018:01", "3s", "`timeouts.reply = \"12 s\"`"];
    assert_cured(&[Quirk::MailboxTime(ms(8000))], &words, cure);
}

#[test]
fn a_slow_boot_names_its_timeout() {
    let (cure, words) =
        (Profile::new().boot_timeout(ms(40_000)), ["10s", "`timeouts.boot = \"40 s\"`"]);
    assert_cured(&[Quirk::BootTime(ms(30_000))], &words, cure.clone());
    assert_cured(&[Quirk::BootTime(ms(30_000)), Quirk::EepromInFirmware], &words, cure);
}

#[test]
fn a_slow_change_of_state_names_its_timeout() {
    let cure = Profile::new().state_change_timeout(ms(40_000));
    let words = ["PRE-OP", "10s", "`timeouts.state_change = \"40 s\"`"];
    assert_cured(&[Quirk::StateChangeTime(ms(12_000))], &words, cure.clone());

    let (sim, bus) =
        open(sdp(&[Quirk::StateChangeTime(ms(12_000))]), Options::default().profile(cure));
    assert_eq!(Machine::with_bus(sim, bus).enable(Settings::default()).sim.device(0).al_status, OP);
}

#[test]
fn the_timeout_of_the_options_lengthens_and_shortens_the_wait_for_a_reply() {
    let (_, mut bus) =
        open(sdp(&[Quirk::MailboxTime(ms(4000))]), Options::default().timeout(ms(5000)));
    assert_eq!(bus.read(0, standard::VENDOR_ID).unwrap(), 0x5BC);

    let (sim, mut bus) =
        open(sdp(&[Quirk::MailboxTime(ms(400))]), Options::default().timeout(ms(100)));
    let before = elapsed(&sim);
    assert_says(bus.read(0, standard::VENDOR_ID).unwrap_err(), &["100ms"]);
    assert!(elapsed(&sim) - before < ms(120));
}

#[test]
fn a_declared_description_gives_its_timeouts_before_the_start() {
    // The SDP's file allows a reply 10 s.
    let (_, mut bus) = open(sdp(&[Quirk::MailboxTime(ms(9000))]), Options::default());
    bus.declare(0, &sdp_objects::DESCRIPTION).unwrap();
    assert_eq!(bus.read(0, standard::VENDOR_ID).unwrap(), 0x5BC);

    let slow = altered_sdp(|device| device.timeouts.pre_op = Some(ms(15_000)));
    let (sim, mut bus) =
        open(slow.clone().quirk(Quirk::StateChangeTime(ms(12_000))), Options::default());
    assert_eq!(sim.device(0).al_status, 1);
    bus.declare(0, slow.description().clone()).unwrap();
    assert_eq!(bus.read(0, standard::VENDOR_ID).unwrap(), 0x5BC);
}

#[test]
fn a_drive_that_was_too_slow_for_the_scan_starts_with_the_timeouts_of_its_description() {
    let slow = altered_sdp(|device| device.timeouts.pre_op = Some(ms(15_000)));
    let (sim, mut bus) =
        open(slow.clone().quirk(Quirk::StateChangeTime(ms(12_000))), Options::default());
    bus.declare(0, slow.description().clone()).unwrap();
    let mut machine = Machine::with_bus(sim, bus).enable(Settings::default());
    machine.swing(1000);
    assert_has_swung(&machine, 0);
}

#[test]
fn a_save_has_longer_than_other_requests() {
    let save = |bus: &mut Bus| bus.write_bytes(0, Address::new(0x1010, 1), b"save");
    save(&mut open(sdp(&[Quirk::StoreTime(ms(9500))]), Options::default()).1).unwrap();

    let slow = sdp(&[Quirk::StoreTime(ms(20_000))]);
    let error = save(&mut open(slow.clone(), Options::default()).1).unwrap_err();
    assert_says(error, &["0x1010:01", "`timeouts.store = \"60 s\"`"]);
    let cure = Profile::new().store_timeout(ms(60_000));
    save(&mut open(slow, Options::default().profile(cure)).1).unwrap();
}

#[test]
fn the_late_abort_of_one_request_does_not_answer_the_next() {
    let slow = sdp(&[Quirk::StoreTime(ms(150)), Quirk::RefusesWritesTo(0x1010)]);
    let (_, mut bus) =
        open(slow, Options::default().profile(Profile::new().store_timeout(ms(100))));
    assert_says(bus.write_bytes(0, Address::new(0x1010, 1), b"save").unwrap_err(), &["in time"]);
    assert_eq!(bus.read(0, standard::PRODUCT_CODE).unwrap(), 1);
}
