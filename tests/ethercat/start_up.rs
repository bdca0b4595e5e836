//! The ways in which drives refuse to start, or start wrongly.

use crate::support::*;
use servobus::ErrorKind;
use servobus::od::{Address, sdp, standard};

#[test]
fn both_drives_follow_a_sine_and_end_in_init() {
    let mut machine = Machine::enabled(both_drives());
    machine.swing(1500);
    (0..2).for_each(|device| machine.assert_smooth(device));
    machine.swing(500);
    machine.bus.shut_down().unwrap();
    for device in 0..2 {
        let axis = machine.sim.axis(device);
        assert_eq!(
            (machine.sim.device(device).al_status, axis.powered, axis.alarm),
            (1, false, None)
        );
    }
}

#[test]
fn sync0_runs_before_safe_op_so_a_drive_that_chooses_then_follows_it() {
    let machine = Machine::try_start(both_drives(), Settings::default()).unwrap();
    assert!(machine.sim.device(0).follows_sync0 && machine.sim.device(1).follows_sync0);
}

#[test]
fn a_drive_that_silently_stays_in_free_run_is_refused() {
    let error = Machine::try_start(
        [Device::sdp(), Device::a3e().quirk(Quirk::IgnoresSync0)],
        Settings::default(),
    );
    assert_says(error.unwrap_err(), &["device 1 (ASDA-A3-E", "ignores SYNC0", "0x1C32:01"]);
}

#[test]
fn drives_that_want_long_runs_of_steady_frames_reach_op() {
    let patient = Device::sdp().quirk(Quirk::SteadyCyclesBeforeOp(2000));
    let machine = Machine::try_start(
        [patient.clone(), Device::a3e().quirk(Quirk::RefusesEarlyOp)],
        Settings::default(),
    )
    .unwrap();
    assert_eq!([0, 1].map(|device| machine.sim.device(device).al_status), [OP; 2]);
}

#[test]
fn a_drive_that_refuses_op_at_first_is_asked_again() {
    let hasty = Device::a3e().quirk(Quirk::SteadyCyclesBeforeOp(300)).quirk(Quirk::RefusesEarlyOp);
    let probe = Machine::try_start([hasty], Settings::default()).unwrap().sim.device(0);
    assert_eq!(probe.last_error, 0x002D);
}

#[test]
fn a_drive_stuck_in_safe_op_is_named_with_the_unmet_condition() {
    for (refuses, reason) in [(false, "gave no reason"), (true, "0x002d")] {
        let drive = Device::sdp().quirk(Quirk::SteadyCyclesBeforeOp(5000));
        let mut machine = Machine::on(Simulation::new([if refuses {
            drive.quirk(Quirk::RefusesEarlyOp)
        } else {
            drive
        }]));
        machine.sim.inject(Fault::Noise(Noise::default().lose(0.02)));
        let error = machine.bus.start(Settings::default()).unwrap_err();
        assert_says(
            error,
            &["device 0 (SDP-E", reason, "SYNC0", "replies were missed", "check the cables"],
        );
    }
}

#[test]
fn a_drive_that_refuses_free_run_is_said_to_need_distributed_clocks() {
    let mut machine = Machine::on(Simulation::new([Device::sdp().quirk(Quirk::RefusesFreeRun)]));
    let error = machine.bus.start(Settings::default().free_run(true)).unwrap_err();
    assert_says(
        error,
        &["device 0 (SDP-E", "refused SAFE-OP", "0x0027", "needs distributed clocks"],
    );

    // The failed start has left the bus usable.
    let mut machine = machine.enable(Settings::default());
    machine.swing(600);
    assert!(machine.sim.axis(0).highest > 0.19);
}

#[test]
fn a_short_watchdog_is_fed_while_neighbours_change_state_slowly() {
    let slow =
        Device::a3e().quirk(Quirk::StateChangeTime(ms(800))).quirk(Quirk::MailboxTime(ms(20)));
    let mut machine =
        Machine::enabled([slow.clone(), Device::sdp().quirk(Quirk::FirmwareWatchdog(ms(3))), slow]);
    machine.bus.read(0, standard::DEVICE_TYPE).unwrap();
    machine.swing(1000);
    machine.assert_smooth(1);
}

#[test]
fn the_simulated_drives_refuse_a_remap_in_the_wrong_order_or_width() {
    let mut bus = Bus::open("sim:sdp").unwrap();
    let mut write =
        |sub_index, data: &[u8]| bus.write_bytes(0, Address::new(0x1600, sub_index), data);
    assert_says(write(1, &0x6040_0010u32.to_le_bytes()).unwrap_err(), &["0x1600:01", "0x06010003"]);
    write(0, &[0]).unwrap();
    assert_says(write(1, &0x6040_0020u32.to_le_bytes()).unwrap_err(), &["cannot be mapped"]);
    assert_says(
        write(9, &0x6040_0010u32.to_le_bytes()).unwrap_err(),
        &["sub-index does not exist"],
    );
    write(1, &0x6040_0010u32.to_le_bytes()).unwrap();
    assert_says(write(0, &[1, 0]).unwrap_err(), &["too long"]);
}

#[test]
fn the_mapping_holds_what_csp_needs_in_one_pdo_each_way() {
    let machine = Machine::try_start(both_drives(), Settings::default()).unwrap();
    for device in 0..2 {
        let object =
            |index: i64, sub_index| machine.sim.object(device, index as u16, sub_index).unwrap();
        for (assignment, needed) in
            [(0x1C12, [0x6040_0010, 0x607A_0020]), (0x1C13, [0x6041_0010, 0x6064_0020])]
        {
            let pdo = object(assignment, 1);
            let mapped: Vec<_> =
                (1..=object(pdo, 0) as u8).map(|sub_index| object(pdo, sub_index)).collect();
            assert_eq!(object(assignment, 0), 1);
            assert!(needed.iter().all(|entry| mapped.contains(entry)), "{mapped:X?}");
        }
    }
}

#[test]
fn an_aborted_remap_with_no_way_round_stops_the_start_and_names_the_object() {
    let one_pdo = altered_sdp(|device| {
        device.tx_pdos.retain(|pdo| pdo.index == 0x1A01);
        device.coe.as_mut().unwrap().pdo_assign = false;
    });
    let mut machine = Machine::on(Simulation::new([
        Device::a3e(),
        one_pdo.quirk(Quirk::RefusesWritesTo(0x1A01)),
    ]));
    machine.bus.add_input(1, standard::VELOCITY).unwrap();
    let error = machine.bus.start(Settings::default()).unwrap_err();
    assert_says(&error, &["device 1 (SDP-E", "0x1A01:00", "cannot be transferred or stored"]);
    assert_says(&error, &["cannot carry 0x606C"]);
    assert_eq!(error.kind(), ErrorKind::Device);
    assert_eq!([0, 1].map(|device| machine.sim.device(device).al_status), [1, 1]);
}

#[test]
fn sync_managers_missing_from_the_eeprom_come_from_the_description() {
    let mut machine =
        Machine::on(Simulation::new([Device::sdp().quirk(Quirk::EepromWithoutProcessData)]));
    assert_says(
        machine.bus.start(Settings::default()).unwrap_err(),
        &["device 0", "supply its ESI file"],
    );
    machine.bus.declare(0, &sdp::DESCRIPTION).unwrap();
    let mut machine = machine.enable(Settings::default());
    machine.swing(1000);
    machine.assert_smooth(0);
}

#[test]
fn the_interpolation_period_is_written_where_it_exists() {
    let devices = [
        Device::a3e().quirk(Quirk::NeedsInterpolationPeriod),
        Device::sdp().without_object(0x60C2),
    ];
    let mut machine =
        Machine::on(Simulation::new(devices)).enable(Settings::default().period(us(500)));
    machine.swing(2000);
    (0..2).for_each(|device| machine.assert_smooth(device));
}

#[test]
fn eight_slow_mailboxes_with_stale_replies_all_start() {
    let slow = Device::a3e().quirk(Quirk::StaleMailbox).quirk(Quirk::MailboxTime(ms(40)));
    let mut machine =
        Machine::on(Simulation::new(vec![slow.clone(); 8])).enable(Settings::default());
    machine.swing(1000);
    (0..8).for_each(|device| machine.assert_smooth(device));

    // The stale reply is about this very object.
    let mut bus = Bus::simulate(&Simulation::new([slow])).unwrap();
    assert_eq!(bus.read(0, standard::DEVICE_TYPE).unwrap(), 0x0402_0192);
}

#[test]
fn one_commanded_turn_is_one_turn_with_any_encoder_and_gear_ratio() {
    let mut machine = Machine::enabled([
        Device::sdp().encoder(1 << 17),
        Device::sdp().encoder(1 << 23).preset(0x6091, 1, 7).preset(0x6091, 2, 3),
        Device::a3e().preset(0x6093, 1, 1).preset(0x6093, 2, 1).preset(0x6065, 0, 1 << 24),
        Device::a3e().encoder(1 << 17).preset(0x6093, 1, 128).preset(0x6093, 2, 10),
    ]);
    machine.axes.iter().for_each(|&axis| _ = machine.bus[axis].move_by(1.0).unwrap());
    (0..1000).for_each(|_| _ = machine.bus.cycle().unwrap());
    for device in 0..4 {
        assert!(
            (machine.sim.axis(device).position - 1.0).abs() < 1e-4,
            "{:?}",
            machine.sim.axis(device)
        );
    }
}

#[test]
fn a_scale_that_cannot_be_learned_is_asked_for() {
    let error = Machine::try_start([Device::sdp().without_object(0x608F)], Settings::default())
        .unwrap_err();
    assert_says(error, &["device 0", "counts per turn"]);
}

#[test]
fn enabling_far_from_zero_does_not_move_the_axis() {
    let mut machine =
        Machine::enabled([Device::sdp().shaft_at(-431.7), Device::a3e().shaft_at(20_000.3)]);
    (0..500).for_each(|_| _ = machine.bus.cycle().unwrap());
    for axis in [0, 1].map(|device| machine.sim.axis(device)) {
        assert!(axis.powered && axis.driven < 1e-5, "{axis:?}");
    }
}

#[test]
fn an_axis_turned_by_hand_while_disabled_stays_there() {
    let mut machine = Machine::enabled(both_drives());
    machine.bus.disable_all().unwrap();
    (0..2).for_each(|device| machine.sim.inject(Fault::TurnByHand { device, turns: 0.37 }));
    machine.bus.enable_all().unwrap();
    (0..500).for_each(|_| _ = machine.bus.cycle().unwrap());
    for axis in [0, 1].map(|device| machine.sim.axis(device)) {
        assert!(
            axis.powered && axis.driven < 1e-5 && (axis.position - 0.37).abs() < 1e-5,
            "{axis:?}"
        );
    }
}

#[test]
fn a_bus_can_be_started_again_after_a_shutdown() {
    let mut machine = Machine::enabled(both_drives());
    machine.bus.shut_down().unwrap();
    assert_eq!(machine.bus.read(1, standard::VENDOR_ID).unwrap(), 0x1DD);
    machine.bus.start(Settings::default().period(ms(2))).unwrap();
    machine.bus.reset_all().unwrap();
    machine.bus.enable_all().unwrap();
    machine.swing(500);
    (0..2).for_each(|device| machine.assert_smooth(device));
}

#[test]
fn an_empty_bus_and_a_wrong_string_each_say_what_to_do() {
    assert_says(
        Bus::simulate(&Simulation::new([])).unwrap_err(),
        &["no EtherCAT device answers", "IN port"],
    );
    assert_says(Bus::open("sim:sdq").unwrap_err(), &["\"sdq\"", "sdp"]);
    assert_says(Bus::open("").unwrap_err(), &["ethercat:IFACE"]);
    assert_says(Bus::open("no-such-interface").unwrap_err(), &["no network interface", "ip link"]);
}

#[test]
fn a_cycle_that_a_drive_does_not_support_is_refused_in_words() {
    let error =
        Machine::try_start(both_drives(), Settings::default().period(us(1500))).unwrap_err();
    assert_says(error, &["device 1", "cycle"]);
}

#[test]
fn dropping_the_bus_in_motion_stops_and_disables_the_axes() {
    let mut machine = Machine::enabled(both_drives());
    machine.swing(250);
    let sim = machine.sim.clone();
    drop(machine);
    for axis in [0, 1].map(|device| sim.axis(device)) {
        assert!(
            !axis.powered && axis.alarm.is_none() && axis.peak_demand_acceleration < 130.0,
            "{axis:?}"
        );
    }
}
