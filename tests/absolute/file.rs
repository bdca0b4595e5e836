//! The store's file, and a disk that fails.

use crate::rig::*;
use servobus::{
    AxisError, Command, ErrorKind, Homing, HomingMethod, Settings, Status, WhyNotHomed,
};
use std::fs;

const KIND: Kind = Kind::A3e;
/// Of an ASDA-A3-E that was homed with its shaft at 0, and left at 5 turns.
const FORMAT_1: &str = include_str!("fixtures/references-1.toml");

/// Why an axis is not homed with this file. If it is, its position must be right.
fn start_with(content: &[u8]) -> Option<WhyNotHomed> {
    let machine = Machine::of(KIND, [KIND.device().absolute_origin(0.0)]);
    machine.power_cycle(6.5);
    fs::write(machine.file(), content).unwrap();
    let mut program = machine.start(KIND.config());
    if program.axis().is_homed() {
        program.assert_right(0.0);
    }
    program.why()
}

#[test]
fn a_file_of_format_1_is_read_in_any_encoding_letter_case_and_line_ending() {
    let utf16: Vec<_> =
        format!("\u{FEFF}{FORMAT_1}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (upper, windows) =
        (FORMAT_1.to_uppercase(), format!("\u{FEFF}{}", FORMAT_1.replace('\n', "\r\n")));
    for content in [FORMAT_1.as_bytes(), &utf16, upper.as_bytes(), windows.as_bytes()] {
        assert_eq!(start_with(content), None);
    }
}

#[test]
fn no_cut_and_no_flipped_bit_gives_another_reference() {
    let parse = |bytes: &[u8]| {
        servobus::parse_references(bytes)
            .and_then(|mut it| it.remove("x").unwrap_or(Err(WhyNotHomed::NoReference)))
    };
    let (bytes, whole) = (FORMAT_1.as_bytes(), parse(FORMAT_1.as_bytes()).unwrap());
    for length in 0..FORMAT_1.trim_end().len() {
        assert_eq!(parse(&bytes[..length]), Err(WhyNotHomed::Damaged), "{length}");
    }
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(parse(&damaged).ok().is_none_or(|it| it == whole), "{bit}");
    }
}

#[test]
fn a_damaged_huge_or_newer_file_gives_its_reason() {
    let huge = format!("{FORMAT_1}{}", "#\n".repeat(1 << 20));
    let deep = format!("format = 1\na = {}", "[".repeat(100_000));
    for (content, reason) in [
        ("", WhyNotHomed::Damaged),
        (&FORMAT_1.replace("position=5", "position=6"), WhyNotHomed::Damaged),
        (&"\0".repeat(FORMAT_1.len()), WhyNotHomed::Damaged),
        (&huge, WhyNotHomed::Damaged),
        (&deep, WhyNotHomed::Damaged),
        (&FORMAT_1.replace("format = 1", "format = 2"), WhyNotHomed::NewerFormat),
        (&FORMAT_1.replace("\nx =", "\ny ="), WhyNotHomed::NoReference),
    ] {
        assert_eq!(start_with(content.as_bytes()), Some(reason));
    }
}

#[test]
fn a_file_that_is_not_understood_is_kept_aside() {
    let machine = Machine::new(KIND);
    fs::write(machine.file(), "format = 2\n").unwrap();
    machine.commission(KIND.config(), 1.0).shut_down();
    assert_eq!(fs::read(machine.file().with_extension("toml.unread")).unwrap(), b"format = 2\n");
    machine.start(KIND.config()).assert_right(0.0);
}

#[test]
fn a_path_that_cannot_be_a_file_is_refused_at_once_and_a_link_is_followed() {
    let machine = Machine::new(KIND);
    let (folder, mut program) = (machine.folder.path(), machine.declare(KIND.config()));
    std::os::unix::fs::symlink("loop", folder.join("loop")).unwrap();
    for (path, cause) in [
        (folder.join("missing/x.toml"), "its folder does not exist"),
        (folder.into(), "no ordinary file"),
        ("/dev/null".into(), "no ordinary file"),
        (folder.join("loop"), "symbolic links"),
    ] {
        let error = program.bus.keep_references_in(path).unwrap_err();
        assert!(error.kind() == ErrorKind::File && error.to_string().contains(cause), "{error}");
    }
    drop(program);
    std::os::unix::fs::symlink("elsewhere.toml", machine.file()).unwrap();
    machine.commission(KIND.config(), 1.0).shut_down();
    assert!(machine.file().is_symlink());
    machine.start_with_file(KIND.config(), &folder.join("elsewhere.toml")).assert_right(0.0);
}

#[test]
fn on_a_full_disk_a_new_home_removes_the_old_one_and_is_saved_once_there_is_room() {
    for has_room_again in [false, true] {
        let machine = Machine::new(KIND);
        let mut program = machine.commission(KIND.config(), 2.0);
        block_writes(&machine.file(), true);
        program.complete(Command::set_position(12.0));
        assert!(program.axis().is_homed() && !program.axis().is_reference_saved());
        if has_room_again {
            block_writes(&machine.file(), false);
            program.run(ms(1100));
            assert!(program.axis().is_reference_saved());
            program.kill();
            machine.start(KIND.config()).assert_right(-10.0);
        } else {
            assert_eq!(program.bus.shut_down().unwrap_err().kind(), ErrorKind::File);
            assert!(!machine.file().exists());
        }
    }
}

#[test]
fn a_full_disk_costs_no_home_that_stays_the_same() {
    let machine = Machine::new(KIND);
    machine.commission(KIND.config(), 2.0).shut_down();
    block_writes(&machine.file(), true);
    let mut program = machine.start(KIND.config());
    program.enable();
    program.complete(Command::move_to(4.0));
    assert!(program.bus.shut_down().is_err());
    machine.start(KIND.config()).assert_right(0.0);
}

#[test]
fn the_home_does_not_change_while_the_old_one_cannot_be_removed() {
    let machine = Machine::new(KIND);
    let mut program = machine.commission(KIND.config(), 2.0);
    let away = machine.folder.path().with_extension("away");
    fs::rename(machine.folder.path(), &away).unwrap();
    let homing = Command::home(Homing::new(HomingMethod::CurrentPosition));
    let outcomes = [Command::set_position(12.0), homing].map(|it| program.attempt(it));
    program.run(ms(100));
    fs::rename(&away, machine.folder.path()).unwrap();
    assert_eq!(outcomes, [Status::Failed(AxisError::ReferenceStuck); 2]);
    program.assert_right(0.0);
    program.kill();
    machine.start(KIND.config()).assert_right(0.0);
}

#[test]
fn an_axis_within_its_soft_limits_moves_without_a_write() {
    let machine = Machine::new(Kind::Sdp);
    let mut program = machine.commission(Kind::Sdp.config().soft_limits(-1.0..=150.0), 0.0);
    let before = fs::read(machine.file()).unwrap();
    program.complete(Command::move_to(140.0));
    program.run(ms(1000));
    assert_eq!(fs::read(machine.file()).unwrap(), before);
}

#[test]
fn the_same_bus_is_homed_when_it_is_started_again() {
    let machine = Machine::new(KIND);
    let mut program = machine.commission(KIND.config(), 2.0);
    program.bus.shut_down().unwrap();
    assert!(!program.axis().is_homed());
    program.start();
    program.assert_right(0.0);
    program.bus.shut_down().unwrap();
    fs::remove_file(machine.file()).unwrap();
    program.start();
    assert_eq!(program.why(), Some(WhyNotHomed::NoReference));
}

#[test]
fn the_reason_outlasts_a_start_that_fails_or_is_repeated_with_a_longer_cycle() {
    let files = [("garbage [[", WhyNotHomed::Damaged), ("format = 2", WhyNotHomed::NewerFormat)];
    for (kind, (content, reason)) in Kind::KNOWN.into_iter().flat_map(|it| files.map(|f| (it, f))) {
        for fails_first in [false, true] {
            let machine = Machine::of(kind, [kind.device().absolute_origin(0.0)]);
            fs::write(machine.file(), content).unwrap();
            let mut program = machine.declare(kind.config());
            program.bus.keep_references_in(machine.file()).unwrap();
            if fails_first {
                let too_short = Settings::default().period(ms(1) / 100);
                program.bus.start(too_short).unwrap_err();
            }
            program.start();
            assert_eq!(program.why(), Some(reason));
            let warnings = program.bus.start_up_warnings();
            assert!(warnings.iter().any(|it| it.contains(&reason.to_string())), "{warnings:?}");

            program.bus.shut_down().unwrap();
            fs::remove_file(machine.file()).unwrap();
            program.start();
            assert_eq!(program.why(), Some(WhyNotHomed::NoReference));
        }
    }
}
