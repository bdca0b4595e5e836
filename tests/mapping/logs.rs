//! What the log says of a set-up.

use crate::rig::*;
use std::cell::RefCell;

thread_local!(static LINES: RefCell<String> = const { RefCell::new(String::new()) });

/// Keeps each test's lines apart, by its thread.
struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        LINES.with_borrow_mut(|lines| *lines += &format!("{} {}\n", record.level(), record.args()));
    }

    fn flush(&self) {}
}

fn log_of(rig: Rig) -> String {
    _ = log::set_logger(&Logger);
    log::set_max_level(log::LevelFilter::Info);
    LINES.take();
    rig.moved();
    LINES.take()
}

#[test]
fn each_refusal_is_logged_and_then_the_set_up_that_worked() {
    assert_says(
        log_of(Rig::new(Device::sdp().quirk(Quirk::NeedsWordsOf(2)))),
        &[
            "refused SAFE-OP with AL status code 0x0017",
            "outputs padded to 16 bits, with the optional objects that fit: 4 entries in 8 bytes",
            "its clock with AssignActivate 0x0300",
        ],
    );
}

#[test]
fn objects_that_a_refusal_has_cost_are_a_warning() {
    let log = log_of(Rig::new(Device::sdp().quirk(Quirk::MostInputs(3))));
    assert_says(log, &["WARN device 0 (SDP-E CoE Drive) takes its inputs only without 0x60FD:00"]);
    assert!(!log_of(Rig::new(Device::sdp())).contains("only without"));
}

#[test]
fn cyclic_targets_without_a_clock_are_a_warning() {
    let log = log_of(Rig::new(Device::sdp().quirk(Quirk::Clock(ClockKind::None))));
    assert_says(log, &["WARN device 0 (SDP-E CoE Drive) has no distributed clock"]);
}

#[test]
fn a_fixed_pdo_that_differs_from_its_file_is_named() {
    let mut description = Device::sdp().description().clone();
    description.tx_pdos[1].fixed = true;
    description.tx_pdos[1].entries.swap(0, 1);
    let mut rig = Rig::with_profile(Device::sdp(), Profile::new().mapping(Mapping::AsFound));
    rig.bus.declare(0, description).unwrap();
    assert_says(log_of(rig), &["other objects in PDO 0x1A01 than its description"]);
}
