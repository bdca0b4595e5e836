//! Units and scale, by the order of trust: the profile, the drive, the built-in profile, CiA 402.

use crate::rig::{Rig, assert_near, config, from_file, unknown};
use servobus::profile::{AccelerationUnit, ObjectBits, ScaleSource, SpeedUnit, TorqueSlopeUnit};
use servobus::sim::{Device, Quirk};
use servobus::{AxisConfig, AxisError, Command, Direction, Homing, HomingMethod, Mode, Profile};

const PROFILE_MODES: [Mode; 3] = [Mode::ProfilePosition, Mode::ProfileVelocity, Mode::Homing];

fn in_csv() -> AxisConfig {
    config().modes([Mode::CyclicVelocity])
}

#[track_caller]
fn assert_runs_as_asked(rig: &mut Rig) {
    rig.complete(Command::run_at(0.2));
    rig.run(200);
    assert_near(rig.shaft().velocity, 0.2, 0.005);
    assert_near(rig.x().velocity(), 0.2, 0.01);
}

/// Goes through the speed and the ramp of each mode that the drive plans.
#[track_caller]
fn assert_profiles_are_as_asked(rig: &mut Rig) {
    let search = Homing::new(HomingMethod::Index(Direction::Positive)).velocities(0.5, 0.5);
    rig.complete(Command::home(search));
    assert_near(rig.shaft().peak_demand_velocity, 0.5, 0.02);

    let (from, began) = (rig.shaft().position, rig.bus.now());
    rig.complete(Command::move_by(3.0).velocity(2.0).acceleration(4.0));
    assert_near((rig.bus.now() - began).as_secs_f64(), 1.5 + 0.5 + 0.05, 0.08);
    assert_near(rig.shaft().position - from, 3.0, 2e-3);

    let began = rig.bus.now();
    rig.complete(Command::run_at(-3.0).acceleration(5.0));
    assert_near((rig.bus.now() - began).as_secs_f64(), 0.6 + 0.05, 0.06);
    assert_near(rig.shaft().velocity, -3.0, 0.03);
}

#[test]
fn a_b3_and_an_a2_run_at_the_speed_asked() {
    for name in ["b3e", "a2e"] {
        for config in [in_csv(), in_csv().counts_per_turn(100_000.0)] {
            let mut rig = Rig::enabled(Device::named(name).unwrap(), config);
            assert_runs_as_asked(&mut rig);
            assert_eq!(rig.object(0x60FF), 120, "12 rpm in tenths");
        }
        let drive = Device::named(name).unwrap().shaft_at(0.3);
        assert_profiles_are_as_asked(&mut Rig::enabled(drive, config().modes(PROFILE_MODES)));
    }
}

#[test]
fn an_ungeared_a2_counts_1_280_000_in_a_turn_and_a_b3_16_777_216() {
    for (drive, counts) in [(Device::a2e(), 1_280_000.0), (Device::b3e(), 16_777_216.0)] {
        let mut rig = Rig::enabled(drive.preset(0x6093, 1, 1).preset(0x6093, 2, 1), config());
        rig.complete(Command::move_to(1.0));
        assert_near(rig.shaft().position, 1.0, 1e-3);
        assert_near(rig.object(0x6064) as f64, counts, counts * 1e-3);
    }
}

#[test]
#[ignore = "needs SERVOBUS_VENDOR_FILES"]
fn deltas_drives_from_the_vendors_files_run_as_asked_and_have_our_objects() {
    let folder = std::env::var("SERVOBUS_VENDOR_FILES").unwrap();
    for (file, ours) in [
        ("Delta_ASDA-x3-E_rev0.04.xml#ASDA-B3-E CoE Drive", Device::b3e()),
        ("Delta_ASDA2-E_rev4.00.xml", Device::a2e()),
    ] {
        let theirs = Device::named(&format!("{folder}/esi/{file}")).unwrap();
        let [described, expected] = [&ours, &theirs].map(|device| {
            let it = device.description();
            let pdos = it.rx_pdos.iter().chain(&it.tx_pdos);
            let pdos = pdos.map(|pdo| Vec::from_iter(pdo.entries.iter().map(|it| it.index)));
            let objects = it.objects.iter().map(|it| it.index).filter(|&index| index >= 0x6000);
            (
                it.product_code,
                it.revision,
                it.name.clone(),
                Vec::from_iter(pdos),
                Vec::from_iter(objects),
            )
        });
        assert_eq!(described, expected);
        assert_runs_as_asked(&mut Rig::enabled(theirs.clone(), in_csv()));
        let config = config().modes(PROFILE_MODES);
        assert_profiles_are_as_asked(&mut Rig::enabled(theirs.shaft_at(0.3), config));
    }
}

#[test]
fn a_drive_that_declares_rpm_gets_60_for_a_turn_a_second_and_ramps_of_600() {
    let config = config().counts_per_turn(10_000.0).max_acceleration(10.0);
    let mut rig =
        Rig::enabled(from_file("si-units-rpm.eds"), config.modes([Mode::ProfileVelocity]));
    rig.complete(Command::run_at(1.0));
    assert_eq!([0x60FF, 0x6083, 0x6084].map(|index| rig.object(index)), [60, 600, 600]);
    assert_near(rig.shaft().velocity, 1.0, 0.02);
}

#[test]
fn what_the_drive_declares_counts_for_more_than_its_built_in_profile() {
    let drive = Device::sdp().quirk(Quirk::UnitsInRpm).shaft_at(0.3);
    assert_runs_as_asked(&mut Rig::enabled(drive.clone(), in_csv()));
    assert_profiles_are_as_asked(&mut Rig::enabled(drive, config().modes(PROFILE_MODES)));
}

#[test]
fn units_with_prefixes_and_positions_in_degrees_or_metres_are_converted() {
    let (milli_rpm, turns_per_second_squared) = (0xFDB4_4700, 0x00B4_5700);
    for [position, velocity, acceleration] in [
        [0x00B5_0000, milli_rpm, turns_per_second_squared],
        [0xFD41_0000, 0xFD10_0300, 0x0041_5700],
        [0xF901_0000, 0xFA01_0300, 0xFD01_5700],
    ] {
        let drive =
            Device::sdp().quirk(Quirk::UnitsInRpm).shaft_at(0.3).preset(0x60A8, 0, position);
        let drive = drive.preset(0x60A9, 0, velocity).preset(0x60AA, 0, acceleration);
        assert_profiles_are_as_asked(&mut Rig::enabled(drive, config().modes(PROFILE_MODES)));
    }
}

#[test]
fn a_profile_gives_the_units_of_a_drive_that_declares_none() {
    let profile = Profile::named("standard")
        .unwrap()
        .velocity_unit(SpeedUnit::Rpm(0.1))
        .profile_velocity_unit(SpeedUnit::CountsPerSecond(1.0))
        .acceleration_unit(AccelerationUnit::MillisecondsToRpm(3000.0))
        .torque_slope_unit(TorqueSlopeUnit::Milliseconds)
        .longest_ramp(20_000)
        .gearing(ScaleSource::PositionFactor)
        .increments_per_turn(16_777_216.0);
    let sim = servobus::sim::Simulation::new([Device::b3e().shaft_at(0.3)]);
    let options = servobus::Options::default().profile_at(0, profile);
    let mut bus = servobus::Bus::simulate_with(&sim, options).unwrap();
    let modes = PROFILE_MODES.into_iter().chain([Mode::ProfileTorque]);
    let id = bus.add_axis(0, config().modes(modes)).unwrap();
    let mut rig = Rig { sim, bus, id }.enable();
    assert_profiles_are_as_asked(&mut rig);
    rig.complete(Command::halt());
    rig.complete(Command::apply_torque(0.5));
    assert!(rig.object(0x6087) <= 20_000);
    rig.complete(Command::halt());
    let too_gentle = rig.x().start(Command::run_at(1.0).acceleration(2.0)).unwrap();
    assert!(rig.bus.complete(too_gentle).unwrap_err().to_string().contains("cannot express"));
}

#[test]
fn a_profile_counts_for_more_than_what_the_drive_declares() {
    let drive = Device::sdp().quirk(Quirk::UnitsInRpm);
    let profile = Profile::new().velocity_unit(SpeedUnit::Rpm(1.25)).counts_per_turn(4_194_304.0);
    let mut rig = Rig::with_profile(drive.without_object(0x608F), in_csv(), profile).enable();
    rig.complete(Command::run_at(1.0));
    assert_eq!(rig.object(0x60FF), 48);
}

#[test]
fn a_unit_that_cannot_be_converted_stops_only_an_axis_that_needs_it() {
    let drive = Device::sdp().quirk(Quirk::UnitsInRpm).preset(0x60A9, 0, 0x0099_0300);
    let error = Rig::declared(drive.clone(), in_csv()).start().unwrap_err().to_string();
    assert!(
        error.contains("0x60A9 holds 0x00990300") && error.contains("units.velocity"),
        "{error}"
    );
    assert_runs_as_asked(&mut Rig::enabled(drive, config()));
}

#[test]
fn rpm_behind_a_gear_and_a_gear_without_a_feed_constant_are_asked_for() {
    let geared = Device::sdp().preset(0x6091, 1, 4);
    let in_rpm = geared.clone().quirk(Quirk::UnitsInRpm);
    assert_runs_as_asked(&mut Rig::cured(in_rpm, in_csv(), "gear of 4"));
    let without_feed = unknown(Device::sdp()).without_object(0x6092).preset(0x6091, 1, 4);
    assert_runs_as_asked(&mut Rig::cured(without_feed, in_csv(), "0x6091 is 4"));
}

#[test]
fn rpm_in_the_dimension_objects_of_an_epos2_is_understood() {
    let mut description = unknown(Device::sdp()).description().clone();
    for index in [0x608C, 0x608E] {
        let mut dimension = description.object(0x607E).unwrap().clone();
        dimension.index = index;
        description.objects.push(dimension);
    }
    let drive = Device::from_description(description).preset(0x608C, 0, 0xA4);
    let drive = drive.preset(0x608E, 0, 0xA4).shaft_at(0.3);
    let mut rig = Rig::enabled(drive, config().modes(PROFILE_MODES));
    assert_profiles_are_as_asked(&mut rig);
    assert_eq!([0x60FF, 0x6083].map(|index| rig.object(index)), [-180, 300]);
}

#[test]
fn a_velocity_factor_is_asked_for() {
    let mut description = unknown(Device::sdp()).description().clone();
    let mut factor = description.object(0x6091).unwrap().clone();
    factor.index = 0x6096;
    description.objects.push(factor);
    let drive = Device::from_description(description).preset(0x6096, 2, 16);
    assert_runs_as_asked(&mut Rig::cured(drive, in_csv(), "0x6096 is 0.0625"));
}

#[test]
fn an_a3_whose_p3_018_selects_pulses_gets_pulses_and_still_homes_in_tenths_of_rpm() {
    for drive in [Device::a3e(), Device::b3e()] {
        let drive = drive.preset(0x2312, 0, 0x2001).shaft_at(0.3);
        let mut rig = Rig::enabled(drive.clone(), in_csv());
        assert_runs_as_asked(&mut rig);
        assert_eq!(rig.object(0x60FF), 20_000);
        assert_profiles_are_as_asked(&mut Rig::enabled(drive, config().modes(PROFILE_MODES)));
    }
    let other_digit = Profile::new().counts_per_second_if(ObjectBits::new(0x2312, 0xF0));
    let drive = Device::a3e().preset(0x2312, 0, 0x2002);
    assert_runs_as_asked(&mut Rig::with_profile(drive, in_csv(), other_digit).enable());
}

#[test]
fn a_drive_that_comes_back_with_other_units_stays_out() {
    let mut rig = Rig::enabled(Device::a3e().preset(0x2312, 0, 1), in_csv());
    rig.sim.replace(0, Device::a3e());
    rig.run(3000);
    assert!(!rig.x().is_reachable());
    rig.sim.replace(0, Device::a3e().preset(0x2312, 0, 1));
    rig.run_until(|rig| rig.x().is_reachable());
}

#[test]
fn limit_switches_come_from_the_inputs_on_an_a2_and_where_p3_019_takes_bit_14() {
    for drive in [Device::a3e().preset(0x2313, 0, 0x0121), Device::a2e()] {
        let drive = drive.limit_switches(-1.0..1.0);
        let mut rig = Rig::enabled(drive, config());
        assert_eq!(rig.bus.drive_status(0).unwrap().limit_switches, Some([false; 2]));
        rig.complete(Command::move_to(0.5));
        rig.x().run_at(1.0).unwrap();
        rig.run(1000);
        assert_eq!(rig.x().error(), Some(AxisError::LimitSwitch(Direction::Positive)));
    }
}

#[test]
fn a_polarity_that_reverses_only_the_velocity_is_refused_until_a_profile_confirms_it() {
    let drive = Device::a2e().preset(0x607E, 0, 0x40);
    assert_runs_as_asked(&mut Rig::cured(drive.clone(), in_csv(), "0x607E"));
    assert_runs_as_asked(&mut Rig::enabled(drive, config()));

    let mut rig = Rig::enabled(Device::a2e().preset(0x607E, 0, 0xC0), in_csv());
    rig.complete(Command::run_at(1.0));
    rig.run(500);
    assert_near(rig.shaft().velocity, -1.0, 0.01);
    assert_near(rig.x().position(), -rig.shaft().position, 0.01);
}
