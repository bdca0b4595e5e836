//! Losing nodes, the bus or the master, and coming back.

use crate::support::*;
use servobus::Cause;

fn lost(failure: Failure) -> EventKind {
    EventKind::Lost(Cause::Canopen(failure))
}

/// Checks that the first drive stays where it is until it is enabled, and then moves as asked.
fn assert_waits_for_an_enable(rig: &mut Rig) {
    rig.run(ms(1500));
    assert!(rig.bus.health().devices[0].is_operational, "{:?}", rig.events());
    let (x, rest) = (rig.axes[0], rig.sim.axis(0));
    assert!(!rest.powered && rest.velocity == 0.0 && rig.bus[x].error().is_some(), "{rest:?}");
    rig.complete(0, Command::reset());
    rig.run(ms(100));
    assert!(!rig.sim.axis(0).powered);
    rig.complete(0, Command::enable());
    rig.run(ms(100));
    assert_near(rig.sim.axis(0).position, rest.position, 1e-4);
    rig.complete(0, Command::move_by(1.0));
    rig.run(ms(200));
    assert_near(rig.sim.axis(0).position, rest.position + 1.0, 1e-3);
}

fn in_velocity_mode() -> AxisConfig {
    config().modes([Mode::ProfileVelocity, Mode::ProfilePosition])
}

#[test]
fn a_drive_at_speed_stops_when_the_controller_dies() {
    for device in [Device::a3m(), Device::a3m().without_object(0x1016)] {
        let mut rig = Rig::turning([device], &in_velocity_mode());
        rig.sim.sleep_until(rig.sim.now() + ms(60));
        assert!(rig.sim.axis(0).velocity > 4.9);
        rig.sim.sleep_until(rig.sim.now() + ms(100));
        let shaft = rig.sim.axis(0);
        assert_eq!((shaft.alarm, shaft.powered), (Some(0x180), false));
        assert_waits_for_an_enable(&mut rig);
    }
}

#[test]
fn a_drive_that_cannot_watch_the_master_is_warned_of() {
    let device = Device::a3m().without_object(0x1016).without_object(0x100C);
    let rig = Rig::enabled([Device::a3m(), device], &config());
    let warning = rig.bus.next_event().unwrap().to_string();
    assert!(
        warning.starts_with("device 2 ") && warning.ends_with("will not stop if the master dies")
    );
    assert_eq!(rig.events(), []);
}

#[test]
fn node_guarding_can_be_chosen_and_notices_a_silent_node() {
    let (sim, mut master) = open([Device::a3m()]);
    let setups = for_all(&master, &mapping(Need::Required, &[IP_TARGET], &[]));
    master.start(setups, Settings { prefers_guarding: true, ..Settings::new(ms(4)) }).unwrap();
    assert!((0..500).all(|_| master.cycle().unwrap().is_complete));
    let times = [(0x100C, 0), (0x100D, 0), (0x1016, 1), (0x1017, 0)];
    assert_eq!(times.map(|(index, sub)| sim.object(0, index, sub).unwrap()), [25, 4, 0, 0]);
    sim.inject(Fault::LoseReplies(u32::MAX));
    (0..27).for_each(|_| assert!(master.cycle().is_some()));
    assert_eq!(events(&mut master), [Event::Lost(node(1), Failure::NoAnswer)]);
}

#[test]
fn a_drive_that_reboots_is_set_up_again_while_its_neighbour_runs_on() {
    let mut rig = Rig::turning([Device::a3m(), Device::a3m()], &config());
    rig.sim.inject(Fault::PowerOff(0));
    rig.sim.inject(Fault::PowerOn(0));
    assert_waits_for_an_enable(&mut rig);
    assert_eq!(rig.events(), [lost(Failure::Restarted), EventKind::Recovered]);
    assert_eq!(rig.bus.health().devices[0].restarts, 1);
    assert_near(rig.sim.axis(1).velocity, 5.0, 0.01);
    assert_eq!(rig.sim.axis(1).alarm, None);
}

#[test]
fn a_pulled_cable_is_survived_by_a_single_node_and_by_one_of_two() {
    for (nodes, config) in [(1, config()), (2, config()), (1, in_velocity_mode())] {
        let mut rig = Rig::turning(vec![Device::a3m(); nodes], &config);
        rig.sim.inject(Fault::Unplug(0));
        rig.run(ms(2000));
        assert!(matches!(rig.events()[..], [EventKind::Lost(_), ..]));
        assert!(!rig.sim.axis(0).powered);
        rig.sim.inject(Fault::Plug(0));
        assert_waits_for_an_enable(&mut rig);
        let health = rig.bus.health().devices[0];
        assert_eq!((health.recoveries, health.restarts), (1, 0));
    }
}

#[test]
fn a_restart_is_noticed_even_if_its_boot_up_message_is_missed() {
    let mut rig = Rig::turning([Device::a3m()], &config());
    rig.sim.inject(Fault::PowerOff(0));
    rig.sim.inject(Fault::PowerOn(0));
    rig.sim.inject(Fault::LoseReplies(1));
    assert_waits_for_an_enable(&mut rig);
    assert_eq!(rig.bus.health().devices[0].restarts, 1);
}

#[test]
fn a_drive_that_can_hear_but_not_be_heard_is_switched_off() {
    let mut rig = Rig::turning([Device::a3m()], &in_velocity_mode());
    rig.sim.inject(Fault::LoseReplies(u32::MAX));
    rig.run(ms(130));
    assert!(!rig.sim.axis(0).powered);
    rig.sim.inject(Fault::LoseReplies(0));
    assert_waits_for_an_enable(&mut rig);
}

#[test]
fn a_node_that_leaves_operational_is_started_again() {
    let mut rig = Rig::turning([Device::a3m()], &config());
    rig.sim.inject(Fault::DropToSafeOp { device: 0, code: 0 });
    assert_waits_for_an_enable(&mut rig);
    let state = servobus::canopen::State::PreOperational;
    assert!(rig.events().contains(&lost(Failure::LeftOperational(state))));
}

#[test]
fn bus_off_in_motion_faults_every_axis_until_it_is_enabled_again() {
    for (lasting, config) in [(1, config()), (1, in_velocity_mode()), (300, in_velocity_mode())] {
        let mut rig = Rig::turning([Device::a3m(), Device::a3m()], &config);
        rig.sim.inject(Fault::BusOff(ms(lasting)));
        rig.run(ms(10));
        assert_eq!(
            rig.events()[..3],
            [EventKind::BusOff, lost(Failure::BusOff), lost(Failure::BusOff)]
        );
        assert!(rig.bus.axes().iter().all(|axis| !axis.is_enabled()));
        assert_waits_for_an_enable(&mut rig);
        assert!(!rig.sim.axis(1).powered);
    }
}

#[test]
fn a_shorted_cable_drives_the_controller_bus_off() {
    let mut rig = Rig::turning([Device::a3m()], &config());
    rig.sim.inject(Fault::BadCable { device: 0, share: 0.9 });
    rig.run(ms(500));
    assert!(rig.events().contains(&EventKind::BusOff));
    rig.sim.inject(Fault::BadCable { device: 0, share: 0.0 });
    assert_waits_for_an_enable(&mut rig);
}

#[test]
fn another_model_or_gear_ratio_in_a_nodes_place_is_never_started() {
    for (replacement, failure) in [
        (io_node(), Failure::WrongModel(Address::new(0x1000, 0))),
        (Device::a3m().preset(0x6093, 1, 128), Failure::Mismatch(Address::new(0x6093, 1))),
    ] {
        let mut rig = Rig::enabled([Device::a3m()], &config());
        rig.sim.replace(0, replacement);
        rig.run(ms(3000));
        let refusal = EventKind::RecoveryFailed(Cause::Canopen(failure));
        assert_eq!(rig.events().iter().filter(|&&event| event == refusal).count(), 1);
        assert_eq!(rig.sim.nmt_state(0), Some(127));
    }
}

#[test]
fn a_node_that_boots_after_the_scan_is_reported() {
    let sim = recording([Device::a3m(), Device::a3m()]);
    sim.inject(Fault::PowerOff(1));
    let mut master = running(&sim, ms(2));
    sim.inject(Fault::PowerOn(1));
    assert!((0..50).all(|_| master.cycle().unwrap().is_complete));
    assert_eq!(events(&mut master), [Event::Booted(node(2))]);
}

#[test]
fn a_lost_drive_gets_no_position_of_zero_apart_from_its_controlword() {
    let (sim, mut master) = open([Device::a3m()]);
    let outputs =
        [standard::CONTROLWORD.pdo_entry(), IP_TARGET, standard::TARGET_POSITION.pdo_entry()];
    let setup = mapping(Need::Required, &outputs, &[]);
    master.start(for_all(&master, &setup), Settings::new(ms(4))).unwrap();
    master.outputs().fill(1);
    master.cycle().unwrap();
    sim.inject(Fault::LoseReplies(u32::MAX));
    (0..30).for_each(|_| assert!(master.cycle().is_some()));
    let held = [(0x6040, 0), (0x60C1, 1)].map(|(index, sub)| sim.object(0, index, sub).unwrap());
    assert_eq!(held, [0, 0x0101_0101]);
}

#[test]
fn a_drive_that_missed_its_zeros_is_switched_off_before_it_is_set_up_again() {
    let mut rig = Rig::turning([Device::a3m()], &in_velocity_mode());
    // Too short for its watchdog, and longer than the master's pause before a recovery.
    rig.sim.inject(Fault::BusOff(ms(60)));
    rig.run(ms(95));
    assert!(!rig.sim.axis(0).powered);
    assert_waits_for_an_enable(&mut rig);
}

#[test]
fn a_node_that_stops_when_it_misses_the_master_is_woken() {
    for device in [Device::a3m(), Device::a3m().without_object(0x1016)] {
        let mut rig = Rig::turning([device.preset(0x1029, 1, 2)], &config());
        rig.sim.sleep_until(rig.sim.now() + ms(200));
        assert_eq!(rig.sim.nmt_state(0), Some(4));
        assert_waits_for_an_enable(&mut rig);
    }
}
