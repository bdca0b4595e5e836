//! Each device keeps time in its own way.

use crate::rig::*;

fn profile_position() -> AxisConfig {
    AxisConfig::new("stepper").modes([Mode::ProfilePosition])
}

#[test]
fn a_drive_that_leaves_its_sync_type_to_the_master_is_told_and_gets_it_back() {
    let drive = Device::sdp().quirk(Quirk::KeepsSyncType).preset(0x1C32, 1, 1);
    let mut rig = Rig::new(drive.preset(0x1C32, 2, 0)).moved();
    let parameters = |rig: &Rig| [1, 2].map(|sub| rig.sim.object(0, 0x1C32, sub).unwrap());
    assert_eq!(parameters(&rig), [2, 1_000_000]);
    rig.bus.shut_down().unwrap();
    assert_eq!(parameters(&rig), [1, 0]);
}

#[test]
fn a_drive_that_sets_its_sync_type_itself_is_not_told() {
    let downloads = Rig::new(Device::sdp()).started().downloads();
    assert!(downloads.contains(&OUTPUTS) && !downloads.contains(&0x1C32));
}

#[test]
fn a_drive_that_still_reports_free_run_is_accepted_only_by_its_profile() {
    let read_only = [Quirk::KeepsSyncType, Quirk::RefusesWritesTo(0x1C32)];
    for quirks in [&[Quirk::ReportsFreeRun][..], &read_only] {
        let drive = with(Device::a3e(), quirks);
        Rig::new(drive.clone()).assert_refused(&["0x1C32:01 is 0", "`sync.verify = false`"]);
        Rig::with_profile(drive, Profile::new().verify_sync(false)).moved();
    }
}

#[test]
fn a_stepper_without_a_clock_runs_beside_a_servo_that_needs_one() {
    let stepper = Device::sdp().quirk(Quirk::Clock(ClockKind::None));
    let servo = Device::a3e().quirk(Quirk::RefusesFreeRun);
    for (devices, at) in [([stepper.clone(), servo.clone()], 0), ([servo, stepper], 1)] {
        let rig = Rig::bare(devices, Profile::new()).axis(at, profile_position());
        let rig = rig.axis(1 - at, AxisConfig::new("servo")).moved();
        assert_eq!([0, 1].map(|it| rig.sim.device(it).follows_sync0), [at == 1, at == 0]);
    }
}

#[test]
fn a_drive_that_plans_its_own_moves_may_refuse_or_ignore_its_clock() {
    for quirk in [Quirk::RefusesSync0, Quirk::IgnoresSync0] {
        let rig = Rig::bare([Device::sdp().quirk(quirk)], Profile::new());
        assert!(!rig.axis(0, profile_position()).moved().sim.device(0).follows_sync0);
    }
}

#[test]
fn a_cyclic_drive_that_refuses_its_clock_runs_free_only_by_its_profile() {
    let drive = Device::sdp().quirk(Quirk::RefusesSync0);
    Rig::new(drive.clone()).assert_refused(&["0x0030", "0x0300", "`sync.mode = \"free-run\"`"]);
    Rig::with_profile(drive, Profile::new().sync_mode(SyncMode::FreeRun)).moved();
}

#[test]
fn a_profile_gives_one_drive_its_clock_on_a_bus_that_runs_free() {
    let (drive, free) =
        (Device::sdp().quirk(Quirk::RefusesFreeRun), Settings::default().free_run(true));
    let error = Rig::new(drive.clone()).bus.start(free.clone()).unwrap_err();
    assert_says(error, &["0x0027", "`sync.mode = \"clock\"`"]);
    let mut rig = Rig::with_profile(drive, Profile::new().sync_mode(SyncMode::Clock));
    rig.bus.start(free).unwrap();
    rig.turn();
}

#[test]
fn a_profile_that_asks_for_a_missing_clock_is_refused() {
    let drive = Device::sdp().quirk(Quirk::Clock(ClockKind::None));
    Rig::with_profile(drive, Profile::new().sync_mode(SyncMode::Clock))
        .assert_refused(&["no distributed clock", "`sync.mode = \"free-run\"`"]);
}

#[test]
fn pulses_that_no_description_lists_are_found_or_taken_from_the_profile() {
    let rig = |profile| {
        let drive = altered(Device::sdp(), |it| it.clock_modes[0].assign_activate = 0x0700);
        let mut description = drive.description().clone();
        description.clock_modes.clear();
        let mut rig = Rig::with_profile(drive, profile);
        rig.bus.declare(0, description).unwrap();
        rig.moved().sim.device(0)
    };
    let (found, given) = (rig(Profile::new()), rig(Profile::new().assign_activate(0x0700)));
    assert!(found.follows_sync0 && found.errors > 0 && given.follows_sync0 && given.errors == 0);
}

#[test]
fn a_profiles_cycles_replace_a_minimum_that_the_drive_overstates() {
    let drive = altered(Device::sdp(), |device| {
        let parameters = device.objects.iter_mut().find(|it| it.index == 0x1C32).unwrap();
        let minimum = parameters.entries.iter_mut().find(|it| it.sub_index == 5).unwrap();
        minimum.default = Some(4_000_000u32.to_le_bytes().into());
    });
    Rig::new(drive.clone()).assert_refused(&["does not support a cycle of 1ms", "4ms"]);
    Rig::with_profile(drive, Profile::new().cycles(vec![Duration::from_millis(1)])).moved();
}
