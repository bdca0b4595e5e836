//! Optional objects that are absent, read-only, unreadable, of another size or of a narrow range.

use crate::rig::{Rig, assert_near, config, from_file, unknown};
use servobus::sim::{Device, Quirk};
use servobus::{AxisConfig, Command, Feature, HomingMethod, Mode, Settings};
use std::time::Duration;

fn plain_drive() -> Device {
    from_file("plain.eds").encoder(10_000)
}

fn in_pp() -> AxisConfig {
    config().counts_per_turn(10_000.0).max_acceleration(10.0).modes([Mode::ProfilePosition])
}

#[track_caller]
fn assert_reaches_half_a_turn(mut rig: Rig) {
    rig.complete(Command::move_to(0.5).velocity(1.0));
    assert_near(rig.shaft().position, 0.5, 1e-3);
    assert!(rig.shaft().peak_demand_velocity < 1.01, "{:?}", rig.shaft());
}

/// Homes, moves and runs, with a torque limit.
#[track_caller]
fn assert_everything_works(drive: Device) {
    let modes = [Mode::ProfilePosition, Mode::ProfileVelocity, Mode::Homing];
    let config = config().modes(modes).feature(Feature::TorqueLimit);
    let mut rig = Rig::enabled(drive, config);
    rig.x().set_torque_limit(90.0).unwrap();
    rig.complete(Command::home(HomingMethod::CurrentPosition));
    rig.complete(Command::move_to(0.5));
    assert_near(rig.shaft().position, 0.5, 1e-3);
    rig.complete(Command::run_at(2.0));
    rig.run(50);
    assert_near(rig.shaft().velocity, 2.0, 0.05);
    assert!([0x60E0, 0x6072].iter().any(|&index| rig.object(index) == 900));
}

#[test]
fn a_drive_whose_profile_deceleration_is_read_only_or_absent_reaches_its_target() {
    let read_only = plain_drive().quirk(Quirk::ReadOnlyObject(0x6084));
    assert_reaches_half_a_turn(Rig::enabled(read_only, in_pp()));
    assert_reaches_half_a_turn(Rig::enabled(plain_drive().without_object(0x6084), in_pp()));
}

#[test]
fn a_drive_whose_esi_has_no_dictionary_reaches_its_target() {
    let drive = from_file("no-dictionary.xml").encoder(10_000);
    assert_reaches_half_a_turn(Rig::enabled(drive, in_pp()));
}

#[test]
fn a_mode_whose_object_the_drive_lacks_is_refused_before_enabling() {
    for (mode, index) in [
        (Mode::ProfilePosition, 0x6081),
        (Mode::ProfileVelocity, 0x60FF),
        (Mode::ProfileTorque, 0x6071),
        (Mode::Homing, 0x6098),
    ] {
        let mut rig = Rig::declared(Device::a3m().without_object(index), config().modes([mode]));
        let error = rig.start().unwrap_err().to_string();
        assert!(error.contains(&format!("{index:#06X}")) && !rig.shaft().powered, "{error}");
    }
}

#[test]
fn a_listed_mode_that_nobody_asked_for_may_lack_its_objects() {
    let drive = Device::a3m().preset(0x6502, 0, 0x2D).without_object(0x6098);
    assert_reaches_half_a_turn(Rig::enabled(drive, config()));
}

#[test]
fn a_ramp_out_of_range_is_named_and_with_known_units_the_steepest_is_used() {
    for index in [0x6083, 0x6084] {
        let drive = plain_drive().quirk(Quirk::HighestValue(index, 32_000));
        let error = Rig::declared(drive.clone(), in_pp()).start().unwrap_err().to_string();
        assert!(error.contains("--acceleration"), "{error}");
        let rig = Rig::cured(drive, in_pp(), &format!("100000 in {index:#06X}"));
        assert!((25_000..=32_000).contains(&rig.object(index)));
        rig.assert_warns(&format!("{index:#06X}"));
        assert_reaches_half_a_turn(rig);
    }
}

#[test]
fn any_abort_code_for_an_absent_object_will_do_and_so_will_silence() {
    let codes = [0x0504_0001, 0x0601_0000, 0x0601_0001, 0x0606_0000, 0x0800_0000, 0x0800_0022];
    let quirks = codes.map(Quirk::AbortsAbsentObjectsWith).into_iter();
    for quirk in quirks.chain([Quirk::SilentOnAbsentObjects]) {
        println!("{quirk:x?}");
        for drive in [Device::a3m(), Device::a3e(), unknown(Device::sdp())] {
            let drive = drive.quirk(quirk);
            assert_eq!(Rig::declared(drive.clone(), config()).bus.find_axes().unwrap().len(), 1);
            assert_everything_works(drive);
        }
    }
}

#[test]
fn a_drive_that_pads_its_uploads_gets_downloads_of_the_right_size() {
    for drive in [Device::a3m(), Device::sdp()] {
        let drive = drive.quirk(Quirk::PadsUploads);
        assert_everything_works(drive.clone());
        assert_everything_works(drive.quirk(Quirk::ObjectSize(0x6098, 2)));
    }
}

#[test]
fn an_object_of_another_size_gets_downloads_of_that_size() {
    for (index, bytes) in [(0x6083, 2), (0x6099, 2), (0x6098, 2), (0x6098, 4), (0x60E0, 4)] {
        assert_everything_works(Device::a3m().quirk(Quirk::ObjectSize(index, bytes)));
    }
}

#[test]
fn a_speed_that_does_not_fit_a_short_object_is_refused_and_not_cut_off() {
    let drive = plain_drive().quirk(Quirk::ObjectSize(0x6081, 2));
    let error = Rig::declared(drive.clone(), in_pp()).start().unwrap_err().to_string();
    assert!(error.contains("maximum velocity"), "{error}");
    assert_reaches_half_a_turn(Rig::enabled(drive, in_pp().max_velocity(6.0)));
}

#[test]
fn a_write_only_object_is_still_written() {
    for index in [0x6060, 0x6081, 0x6083, 0x6098, 0x60FF] {
        for drive in [Device::a3m(), Device::sdp()] {
            assert_everything_works(drive.quirk(Quirk::WriteOnlyObject(index)));
        }
    }
}

#[test]
fn a_read_only_ramp_offset_or_torque_limit_does_not_stop_the_axis() {
    for index in [0x6083, 0x6084, 0x6085, 0x609A, 0x607C, 0x60E0, 0x60C2] {
        println!("{index:#X}");
        assert_everything_works(Device::a3m().quirk(Quirk::ReadOnlyObject(index)));
    }
}

#[test]
fn a_period_that_the_drive_cannot_hold_leaves_no_half_of_it_behind() {
    let drive = Device::sdp().quirk(Quirk::PeriodInMilliseconds).preset(0x60C2, 1, 2);
    let mut rig = Rig::declared(drive, config());
    rig.bus.start(Settings::default().period(Duration::from_micros(500))).unwrap();
    assert_eq!([1, 2].map(|sub_index| rig.sim.object(0, 0x60C2, sub_index)), [Some(2), Some(-3)]);
    rig.assert_warns("500µs in 0x60C2");
    rig.bus.enable_all().unwrap();
    assert_reaches_half_a_turn(rig);
}

#[test]
fn a_drive_that_refuses_its_period_runs_with_a_warning() {
    let drive = Device::a3e().preset(0x60C2, 1, 2).quirk(Quirk::RefusesWritesTo(0x60C2));
    let rig = Rig::enabled(drive, config());
    rig.assert_warns("1ms in 0x60C2");
    assert_reaches_half_a_turn(rig);
}

#[test]
fn offsets_that_an_earlier_program_left_do_not_move_the_axis() {
    for (mode, index) in [(Mode::CyclicPosition, 0x60B0), (Mode::CyclicVelocity, 0x60B1)] {
        let mut rig = Rig::enabled(Device::a3e().preset(index, 0, 5000), config().modes([mode]));
        rig.run(200);
        assert!(rig.shaft().driven < 1e-4, "{:?}", rig.shaft());
    }
}

#[test]
fn a_wrong_list_of_modes_is_overruled_by_the_setting_that_the_refusal_gives() {
    let config = config().modes([Mode::ProfilePosition]);
    let mut rig = Rig::declared(Device::a3m().preset(0x6502, 0, 0x04), config.clone());
    let error = rig.start().unwrap_err().to_string();
    assert!(error.contains(r#"`modes.supported = ["pp", "pv"]`"#), "{error}");

    let profile = servobus::Profile::new().supported_modes(vec![Mode::ProfilePosition]);
    let mut rig = Rig::with_profile(Device::sdp(), crate::rig::config(), profile).enable();
    rig.complete(Command::move_to(0.5));
    assert_eq!(rig.shaft().mode, 1);
}
