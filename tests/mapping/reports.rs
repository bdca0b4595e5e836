//! Devices from public reports against other masters.

use crate::rig::*;

/// SOEM 297.
#[test]
fn a_drive_whose_mapping_does_not_stick_runs_on_its_own_pdos() {
    let rig = Rig::new(Device::sdp().quirk(Quirk::IgnoresMappingWrites)).moved();
    assert_eq!(rig.list(INPUTS), [0x1A00]);
}

/// SOEM 530.
#[test]
fn a_mapping_that_is_refused_once_after_power_on_is_offered_again() {
    let rig = Rig::new(Device::sdp().quirk(Quirk::RefusesFirstMapping)).moved();
    assert_eq!(rig.mapped(INPUTS), Rig::new(Device::sdp()).started().mapped(INPUTS));
}

/// project-march hardware-interface 192.
#[test]
fn required_objects_go_on_into_a_second_pdo_when_the_first_is_full() {
    let drive = altered(Device::sdp(), |device| {
        device.rx_pdos.iter_mut().chain(&mut device.tx_pdos).for_each(|pdo| pdo.excludes.clear());
        device.tx_pdos.iter_mut().for_each(|pdo| pdo.entries.truncate(2));
    });
    let mut rig = Rig::new(drive.quirk(Quirk::MostPdoBytes(8)));
    let velocity = rig.bus.add_input(0, standard::VELOCITY).unwrap();
    let rig = rig.moved();
    assert!(rig.list(INPUTS).len() == 2 && rig.bus.get(velocity).is_some());
}

/// linuxcnc-ethercat 343.
#[test]
fn more_signals_than_a_pdo_has_entries_are_spread_over_two() {
    let drive =
        altered(Device::sdp(), |it| it.tx_pdos.iter_mut().for_each(|it| it.excludes.clear()));
    let mut rig = Rig::new(drive);
    for index in [0x6062, 0x6063, 0x606B, 0x606C, 0x60BA, 0x60BB, 0x60BC, 0x60BD, 0x60FC] {
        rig.bus.add_input(0, Object::<i32, ReadOnly>::new(index, 0, "signal")).unwrap();
    }
    assert_eq!(rig.moved().list(INPUTS).len(), 2);
}

/// linuxcnc-ethercat 503.
#[test]
fn a_signal_that_is_declared_too_wide_does_not_shift_the_statusword() {
    let mut rig = Rig::new(Device::sdp().quirk(Quirk::TakesAnyWidth));
    rig.bus.add_input(0, Object::<i32, ReadOnly>::new(0x6074, 0, "torque demand")).unwrap();
    assert!(rig.moved().list(0x1A01).contains(&0x6074_0010));
}

/// EtherCAT.NET 20.
#[test]
fn a_start_up_write_that_changes_the_pdos_is_reckoned_with() {
    let drive = altered(Device::sdp(), |device| {
        device.tx_pdos[3].entries.retain(|entry| entry.index == 0x6077);
    });
    let power_cycle = |rig: &Rig| {
        [Fault::PowerOff(0), Fault::PowerOn(0)].into_iter().for_each(|it| rig.sim.inject(it));
    };
    for is_lost_before_start in [true, false] {
        let mut rig = Rig::new(drive.clone().quirk(Quirk::AssignsInputsOnWriteTo(0x6065)));
        rig.bus.write_at_start(0, standard::FOLLOWING_ERROR_WINDOW, 7_000_000).unwrap();
        if is_lost_before_start {
            rig.sim.set_object(0, 0x6065, 0, 6_000_000);
        }
        let mut rig = rig.moved();
        assert_eq!(rig.list(INPUTS).contains(&0x1A03), is_lost_before_start);
        power_cycle(&rig);
        rig.run(2000);
        rig.turn();
    }
}

/// SOEM 400 and 425.
#[test]
fn a_drive_that_starts_with_no_pdo_assigned_is_given_some() {
    Rig::new(Device::sdp().preset(OUTPUTS, 0, 0).preset(INPUTS, 0, 0)).moved();
}

/// libethercat 21.
#[test]
fn a_drive_that_runs_on_sync1_alone_gets_it() {
    let drive = altered(Device::sdp(), |device| device.clock_modes[0].assign_activate = 0x0500);
    assert!(Rig::new(drive.quirk(Quirk::RefusesSync0)).moved().sim.device(0).follows_sync0);
}
