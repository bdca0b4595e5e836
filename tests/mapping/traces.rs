//! What a run leaves in a device, and how often it writes there.

use crate::rig::*;

const WINDOW: u16 = 0x6065;

/// The declaration writes the value at once. The drive has lost it since.
fn with_start_up_write(drive: Device) -> Rig {
    let mut rig = Rig::new(drive);
    rig.bus.write_at_start(0, standard::FOLLOWING_ERROR_WINDOW, 7_000_000).unwrap();
    rig.sim.set_object(0, WINDOW, 0, 6_000_000);
    rig.downloads();
    rig
}

#[test]
fn a_shutdown_and_a_dropped_bus_put_the_mapping_back_and_leave_the_programs_values() {
    for drive in [Device::sdp(), Device::a3e()] {
        let rig = with_start_up_write(drive);
        let found = rig.lists();
        let mut rig = rig.moved();
        assert_ne!(rig.lists(), found);
        rig.bus.shut_down().unwrap();
        assert_eq!((rig.lists(), rig.sim.object(0, WINDOW, 0)), (found.clone(), Some(7_000_000)));

        let mut rig = rig.moved();
        rig.bus = Bus::open("sim:sdp").unwrap();
        assert_eq!(rig.lists(), found);
    }
}

#[test]
fn a_failed_start_puts_back_the_mapping_and_the_start_up_writes() {
    for quirk in [Quirk::MostInputs(1), Quirk::IgnoresSync0, Quirk::RefusesSync0] {
        let mut rig = with_start_up_write(Device::sdp().quirk(quirk));
        let state = |rig: &Rig| {
            (rig.lists(), [(WINDOW, 0), (0x1C32, 1)].map(|(at, sub)| rig.sim.object(0, at, sub)))
        };
        let found = state(&rig);
        rig.assert_refused(&["device 0"]);
        assert!(rig.downloads().contains(&WINDOW));
        assert_eq!(state(&rig), found);
    }
}

#[test]
fn a_value_that_the_drive_has_is_not_written() {
    let rig = with_start_up_write(Device::sdp());
    rig.sim.set_object(0, WINDOW, 0, 7_000_000);
    assert!(!rig.started().downloads().contains(&WINDOW));
}

#[test]
fn a_recovery_writes_only_what_the_drive_has_lost() {
    let mut rig = with_start_up_write(Device::sdp()).started();
    rig.downloads();
    rig.sim.inject(Fault::DropToSafeOp { device: 0, code: 0x001A });
    rig.run(2000);
    let is_set_up = |index: &u16| *index == WINDOW || *index < 0x2000;
    assert_eq!(
        (rig.sim.device(0).al_status, rig.downloads().into_iter().find(is_set_up)),
        (8, None)
    );

    [Fault::PowerOff(0), Fault::PowerOn(0)].into_iter().for_each(|fault| rig.sim.inject(fault));
    rig.run(2000);
    assert_eq!(rig.downloads().iter().filter(|&&index| index == WINDOW).count(), 1);
    rig.turn();
}

#[test]
fn a_drive_that_returns_with_another_gear_ratio_is_written_nothing() {
    let mut rig = with_start_up_write(Device::sdp()).started();
    rig.downloads();
    rig.sim.replace(0, Device::sdp().preset(0x6091, 1, 7).preset(OUTPUTS, 1, 0x1602));
    rig.run(3000);
    assert_says(std::iter::from_fn(|| rig.bus.next_event()).last().unwrap(), &["0x6091:01"]);
    _ = rig.bus.shut_down();
    assert_eq!(rig.downloads(), []);
}

#[test]
fn a_recovery_that_keeps_failing_backs_off_until_the_drive_is_replaced() {
    let mut rig = with_start_up_write(Device::sdp()).started();
    rig.sim.replace(0, Device::sdp().quirk(Quirk::RefusesWritesTo(WINDOW)));
    rig.run(7000);
    rig.downloads();
    rig.run(10_000);
    let attempts = rig.downloads().iter().filter(|&&index| index == WINDOW).count();
    assert!((2..=4).contains(&attempts), "{attempts} in 10 s");

    rig.sim.replace(0, Device::sdp());
    rig.run(1000);
    assert_eq!(rig.sim.device(0).al_status, 8);
}

#[test]
fn a_recovery_takes_the_same_way_as_the_start() {
    let quirks = [Quirk::ExactSyncManagers, Quirk::KeepsSyncType, Quirk::NeedsWordsOf(2)];
    let mut rig = Rig::new(with(Device::a3e(), &quirks)).moved();
    [Fault::PowerOff(0), Fault::PowerOn(0)].into_iter().for_each(|fault| rig.sim.inject(fault));
    rig.run(2000);
    rig.turn();
}

#[test]
fn the_watchdog_has_its_power_on_time_again_after_a_run_without_it() {
    let mut rig = Rig::new(Device::a3e().quirk(Quirk::ExactSyncManagers)).started();
    let time = |rig: &Rig| rig.register_writes().into_iter().rfind(|it| it.0 == 0x0420).unwrap().1;
    assert_eq!(time(&rig), [0, 0]);
    rig.bus.shut_down().unwrap();
    assert_eq!(time(&rig), 1000u16.to_le_bytes());
}
