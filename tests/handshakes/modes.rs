//! Changes of mode.

use crate::rig::{Rig, START, assert_near, cure, ms, on_all};
use servobus::sim::{Device, Quirk};
use servobus::{AxisError, Command, HomingMethod, Mode};

const MODES: &[Mode] = &[Mode::Homing, Mode::ProfilePosition];

/// Homes on the spot, and moves in PP and in the cyclic mode.
fn tour(rig: &mut Rig) -> Result<(), AxisError> {
    rig.attempt(Command::enable())?;
    rig.attempt(Command::home(HomingMethod::CurrentPosition))?;
    rig.attempt(Command::move_to(1.0).mode(Mode::ProfilePosition))?;
    rig.attempt(Command::move_to(2.0))?;
    rig.assert_at(START + 2.0);
    assert_near(rig.shaft().driven, 2.0, 0.05);
    Ok(())
}

/// Checks that the tour fails without motion, and that the error's own lines cure it.
fn assert_cured_by(device: Device, key: &str) -> AxisError {
    let mut rig = Rig::started(device.clone(), MODES);
    let error = tour(&mut rig).unwrap_err();
    assert!(rig.shaft().driven < 1e-3, "{:?}", rig.shaft());
    tour(&mut Rig::with_profile(device, MODES, &cure(error, key))).unwrap();
    error
}

#[test]
fn a_drive_that_shows_mode_zero_until_it_is_enabled_is_enabled_where_it_stands() {
    on_all(&[Quirk::ShowsModeOnlyWhenEnabled], |device| {
        Rig::started(device.clone(), &[]).assert_works();
        tour(&mut Rig::started(device, MODES)).unwrap();
    });
}

#[test]
fn a_drive_that_always_shows_mode_zero_confirms_its_first_mode_by_following() {
    on_all(&[Quirk::ModeDisplayStaysZero], |device| {
        Rig::started(device.clone(), &[]).assert_works();
        assert_cured_by(device, "modes.display");
    });
}

#[test]
fn a_drive_without_a_mode_display_changes_mode() {
    on_all(&[Quirk::ModeDelay(10)], |device| {
        tour(&mut Rig::started(device.without_object(0x6061), MODES)).unwrap();
    });
}

#[test]
fn a_drive_that_waits_in_pp_until_it_is_enabled_is_enabled() {
    on_all(&[Quirk::ModeUntilEnabled(1)], |device| Rig::started(device, &[]).assert_works());
}

#[test]
fn a_drive_that_waits_in_a_velocity_mode_is_enabled_only_if_its_profile_says_so() {
    on_all(&[Quirk::ModeUntilEnabled(3)], |device| _ = assert_cured_by(device, "modes.display"));
}

#[test]
fn six_seconds_to_enter_a_mode_are_waited_for() {
    on_all(&[Quirk::ModeChangeTime(ms(6000))], |device| {
        tour(&mut Rig::started(device, MODES)).unwrap();
    });
}

#[test]
fn a_mode_that_outlasts_the_timeout_names_it_with_the_mode_seen() {
    on_all(&[Quirk::ModeChangeTime(ms(15_000))], |device| {
        let error = assert_cured_by(device, "timeouts.mode_change").to_string();
        assert!(error.contains("mode -1") && error.contains("10s"), "{error}");
    });
}

#[test]
fn a_drive_that_faults_on_a_change_of_mode_changes_through_switched_on() {
    on_all(&[Quirk::FaultsOnModeChange], |device| _ = assert_cured_by(device, "modes.change"));
}

#[test]
fn a_drive_that_keeps_its_mode_while_enabled_changes_through_switched_on() {
    on_all(&[Quirk::KeepsModeWhileEnabled], |device| _ = assert_cured_by(device, "modes.change"));
}

#[test]
fn a_change_through_switched_on_waits_for_the_brake_each_time() {
    let quirks = [
        Quirk::FaultsOnModeChange,
        Quirk::ShowsModeOnlyWhenEnabled,
        Quirk::BrakeOpeningTime(ms(300)),
        Quirk::SkipsSwitchOnDisabled,
    ];
    on_all(&quirks, |device| {
        let lines = "modes.change = \"switched-on\"\nbrake.release_delay = \"300 ms\"";
        tour(&mut Rig::with_profile(device, MODES, lines)).unwrap();
    });
}

#[test]
fn a_torque_mode_is_left_by_a_drive_that_keeps_its_mode_while_halted() {
    on_all(&[Quirk::KeepsModeWhileHalted], |device| {
        let mut rig = Rig::enabled(device, &[Mode::ProfileTorque]);
        rig.complete(Command::apply_torque(2.0).mode(Mode::ProfileTorque));
        rig.run(ms(200));
        assert!(rig.shaft().velocity > 1.0);
        assert!(rig.complete(Command::halt()) < ms(500));
        assert!(rig.shaft().powered && rig.shaft().velocity.abs() < 0.01);
    });
}

#[test]
fn a_halted_move_never_resumes_on_a_drive_that_keeps_its_mode_while_halted() {
    on_all(&[Quirk::KeepsModeWhileHalted], |device| {
        let halt_and_go_on = |lines: &str| {
            let mut rig = Rig::with_profile(device.clone(), MODES, lines);
            rig.complete(Command::enable());
            rig.x().start(Command::move_by(50.0).velocity(2.0).mode(Mode::ProfilePosition))?;
            rig.run(ms(700));
            let halted = rig.attempt(Command::halt());
            let at = rig.shaft().position;
            let outcome = halted.and_then(|()| rig.attempt(Command::move_by(-1.0)));
            assert!(at < START + 2.0 && rig.shaft().highest < at + 0.01, "{:?}", rig.shaft());
            outcome.map(|()| rig.assert_at(at - 1.0))
        };
        let error = halt_and_go_on("").unwrap_err();
        halt_and_go_on(&cure(error, "modes.change")).unwrap();
    });
}

#[test]
fn a_drive_that_needs_controlword_bits_in_csp_gets_them_from_its_profile() {
    for device in [Device::sdp(), Device::a3e()] {
        let device = device.shaft_at(START).quirk(Quirk::NeedsCyclicControlwordBits);
        let error = Rig::enabled(device.clone(), &[]).attempt(Command::move_by(0.2)).unwrap_err();
        let lines = cure(error, "handshake.cyclic_controlword_bits");
        tour(&mut Rig::with_profile(device, MODES, &lines)).unwrap();
    }
}
