//! Profiles as people write and save them.

use servobus_cia402::Mode;
use servobus_profile::{AccelerationUnit, Mapping, Profile, SpeedUnit};
use std::time::Duration;

const PLAIN: &str = "\
format = 1
based_on = \"asda-b3\"   # 軸 X, 10 µm

[units]
velocity = \"0.1 rpm\"
acceleration = \"ms to 3000 rpm\"

[mapping]
method = \"as-found\"

[modes]
supported = [\"csp\", \"homing\"]

[timeouts]
mode_change = \"20 s\"
";

fn plain() -> Profile {
    Profile::named("asda-b3")
        .unwrap()
        .velocity_unit(SpeedUnit::Rpm(0.1))
        .acceleration_unit(AccelerationUnit::MillisecondsToRpm(3000.0))
        .mapping(Mapping::AsFound)
        .supported_modes(vec![Mode::CyclicPosition, Mode::Homing])
        .mode_change_timeout(Duration::from_secs(20))
}

#[track_caller]
fn assert_refused(from: &str, to: &str, advice: &str) {
    let at = PLAIN.find(from).unwrap();
    let error = Profile::parse(PLAIN.replacen(from, to, 1)).unwrap_err();
    let line = 1 + PLAIN[..at].matches('\n').count() + to.matches('\n').count();
    assert_eq!(error.line(), Some(line), "{error}");
    assert!(error.to_string().starts_with(&format!("line {line}, ")), "{error}");
    assert!(error.to_string().contains(advice), "{error}");
}

#[test]
fn a_file_means_what_the_builder_does_and_is_written_back_alike() {
    assert_eq!(Profile::parse(PLAIN).unwrap(), plain());
    assert_eq!(Profile::parse(plain().to_string()).unwrap(), plain());
    assert_ne!(plain().mapping(Mapping::Pad), plain());
}

#[test]
fn any_encoding_letter_case_and_line_ending_reads_alike() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{PLAIN}");
    let utf32 = |text: &str, bytes: fn(u32) -> [u8; 4]| {
        text.chars().map(u32::from).flat_map(bytes).collect()
    };
    let files: [Vec<u8>; 13] = [
        utf32(&marked, u32::to_le_bytes),
        utf32(PLAIN, u32::to_be_bytes),
        PLAIN.replace('\n', "\r\n").into(),
        PLAIN.replace('\n', "\r").into(),
        PLAIN.to_uppercase().into(),
        PLAIN.replace("\"0.1 rpm\"", "“0.1\u{A0}rpm”").into(),
        PLAIN.replace("mode_change", "mode-change").replace("as-found", "As found").into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
        encoding_rs::BIG5.encode(PLAIN).0.into(),
        encoding_rs::WINDOWS_1252.encode(PLAIN).0.into(),
    ];
    for (number, file) in files.iter().enumerate() {
        assert_eq!(Profile::parse(file), Ok(plain()), "file {number}");
    }
}

#[test]
fn a_time_takes_any_of_its_units() {
    let wanted = Profile::new().reply_timeout(Duration::from_micros(1500));
    for time in ["1.5 ms", "1500us", "1500 µs", "0.0015 s", "1.5e-3 s"] {
        let file = format!("format = 1\ntimeouts.reply = \"{time}\"");
        assert_eq!(Profile::parse(&file).as_ref(), Ok(&wanted), "{time}");
        let in_code_page = encoding_rs::WINDOWS_1252.encode(&file).0;
        assert_eq!(Profile::parse(in_code_page).as_ref(), Ok(&wanted), "{time}");
    }
}

#[test]
fn an_unknown_word_gets_its_line_and_the_nearest_valid_one() {
    assert_refused("mode_change", "mode_chnage", "did you mean timeouts.mode_change?");
    assert_refused("velocity", "velocty", "did you mean units.velocity?");
    assert_refused("[mapping]\nmethod", "[maping]\nmethod", "did you mean mapping.method?");
    assert_refused("[mapping]\nmethod = \"as-found\"", "[maping]", "did you mean [mapping]?");
    assert_refused("method", "counts_per_turn", "did you mean scale.counts_per_turn?");
    assert_refused("method", "based_on", "belongs at the top");
    assert_refused("as-found", "as-fonud", "did you mean \"as-found\"?");
    assert_refused("asda-b3", "adsa-b3", "did you mean \"asda-b3\"?");
    assert_refused("\"homing\"", "\"hming\"", "did you mean \"homing\"?");
    assert_refused("0.1 rpm", "0.1 rmp", "did you mean \"rpm\"?");
}

#[test]
fn a_value_that_could_mean_two_things_or_nothing_is_refused() {
    assert_refused("\"20 s\"", "20", "needs a unit");
    assert_refused("20 s", "-1 s", "needs a time");
    assert_refused("20 s", "0 s", "above zero");
    assert_refused("20 s", "1e300 s", "3600 s or less");
    assert_refused("0.1 rpm", "0,1 rpm", "with a point");
    assert_refused("0.1 rpm", "0 rpm", "needs a number from");
    assert_refused("\"as-found\"", "[\"pad\"]", "a single value");
    assert_refused("\"20 s\"", "\"20 s\"\nmode-change = \"1 s\"", "set twice");
    assert_refused("format = 1", "format = 2", "of format 1");
    let error = Profile::parse(PLAIN.replace("format = 1", "")).unwrap_err();
    assert!(error.to_string().contains("`format = 1` is missing"), "{error}");
}

#[test]
fn an_error_shows_no_control_character_and_little_of_a_long_line() {
    let file = format!("format = 1\nbased_on = \"\u{202E}{}\\u001B[31m\"", "x".repeat(5000));
    let message = Profile::parse(file).unwrap_err().to_string();
    assert!(message.len() < 500 && message.chars().all(servobus_od::is_printable), "{message}");
}

#[test]
fn an_endless_or_deeply_nested_file_is_refused() {
    assert!(Profile::load("/dev/zero").unwrap_err().to_string().contains("256 KiB"));
    for part in ["a.", "a = [", "a = {"] {
        assert!(Profile::parse(part.repeat(40_000) + "a = 1").is_err());
    }
}

#[test]
fn no_damage_to_a_file_causes_a_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let accepted = (0..5000).filter(|_| {
        let mut bytes = PLAIN.as_bytes().to_vec();
        let at = random.usize(..bytes.len());
        match random.u8(..3) {
            0 => bytes[at] = random.u8(..),
            1 => bytes.truncate(at),
            _ => drop(bytes.splice(at..at, "é²e€".bytes().take(random.usize(..9)))),
        }
        Profile::parse(bytes).is_ok()
    });
    assert!((100..4000).contains(&accepted.count()));
}

#[test]
fn every_built_in_profile_is_found_by_the_names_that_people_use() {
    for name in Profile::names() {
        assert_eq!(Profile::find(name.to_uppercase()), Profile::named(name));
    }
    for (typed, name) in [("A3-E", "asda-a3"), ("b3e", "asda-b3"), ("ASDA-A2-E", "asda-a2")] {
        assert_eq!(Profile::named(typed).unwrap(), Profile::named(name).unwrap());
    }
    assert!(Profile::find("sdp.toml").unwrap_err().to_string().contains("cannot read"));
}

#[test]
fn a_line_from_an_error_may_be_pasted_below_any_table() {
    let pasted = Profile::parse("format = 1\n[sync]\nverify = false\ntimeouts.boot = \"20 s\"");
    let wanted = Profile::new().verify_sync(false).boot_timeout(Duration::from_secs(20));
    assert_eq!(pasted, Ok(wanted));
}
