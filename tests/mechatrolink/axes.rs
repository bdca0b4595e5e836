//! The axis in each mode, its parameters and its faults.

use crate::support::*;

#[test]
fn a_scan_finds_stations_from_3() {
    let bus = Bus::open("sim:hiwin-e,hiwin-e").unwrap();
    let found =
        bus.devices().iter().map(|it| (it.at, it.identity.vendor_id, it.identity.product_code));
    assert!(found.eq([(3, 0xA8D, 0x151A_0005), (4, 0xA8D, 0x151A_0005)]));
}

#[test]
fn the_status_shows_position_and_alarm_without_an_axis() {
    let sim = MechatrolinkSimulation::new([HiwinE::new().shaft_at(-2.5)]);
    let mut bus = Bus::simulate_mechatrolink(&sim).unwrap();
    sim.inject(0, MechatrolinkFault::Alarm(0x0710, ms(0)));
    let status = bus.drive_status(3).unwrap();
    assert_eq!((status.position_turns, status.has_fault()), (Some(-2.5), true));
    assert!(!bus.reset_fault(3).unwrap().has_fault());
}

#[test]
fn enabling_far_from_zero_does_not_move_the_axis() {
    for device in sizes() {
        let mut rig = Rig::enabled(device.shaft_at(-1234.5));
        rig.run(500);
        assert_eq!((rig.bus[rig.x].position(), rig.shaft().driven), (-1234.5, 0.0));
        assert_eq!([0, 1].map(|it| rig.sim.device(it).phase), [3, 2]);
        rig.bus.shut_down().unwrap();
        assert_eq!((rig.shaft().powered, rig.sim.device(0).phase), (false, 1));
    }
}

#[test]
fn it_positions_feeds_interpolates_and_runs_in_speed_and_torque() {
    use Mode::*;
    for device in sizes().into_iter().chain([HiwinE::new().preset(0x48, -2).preset(0x21, 64)]) {
        let mut rig = Rig::enabled(device);
        for (mode, target) in
            [(ProfilePosition, 2.5), (CyclicPosition, -1.0), (ProfilePosition, -1.0)]
        {
            rig.complete(Command::move_to(target).mode(mode)).unwrap();
            assert_near(rig.shaft().position, target, 1e-3);
        }
        for mode in [ProfileVelocity, CyclicVelocity] {
            rig.complete(Command::run_at(-4.0).mode(mode)).unwrap();
            rig.run(20);
            assert_near(rig.shaft().velocity, -4.0, 1e-4);
            rig.complete(Command::halt()).unwrap();
        }
        for mode in [ProfileTorque, CyclicTorque] {
            rig.complete(Command::apply_torque(3.0).mode(mode)).unwrap();
            rig.run(50);
            assert_near(rig.shaft().torque, 0.03, 1e-6);
            assert_near(rig.bus[rig.x].torque_percent().unwrap(), 3.0, 1e-6);
            rig.complete(Command::halt()).unwrap();
        }
        assert_eq!((rig.shaft().velocity, rig.sim.device(0).command_alarms), (0.0, 0));
        assert!(rig.shaft().peak_demand_acceleration < 120.0, "{:?}", rig.shaft());
    }
}

#[test]
fn it_homes_where_each_method_says_and_can_home_again() {
    let device =
        HiwinE::new().shaft_at(0.5).home_switch(1.3..1.6).preset(0x84, 60).preset(0x86, 65_536);
    for (method, home) in [(34, 1.25), (33, 0.25), (10, 2.25), (35, 0.5)] {
        let mut rig = Rig::enabled(device.clone());
        for _ in 0..2 {
            rig.complete(Command::home(HomingMethod::from_code(method))).unwrap();
            assert_near(rig.shaft().position - rig.bus[rig.x].position(), home, 1e-3);
            rig.complete(Command::move_to(0.5 - home).mode(Mode::ProfilePosition)).unwrap();
            assert_near(rig.shaft().position, 0.5, 1e-3);
        }
    }
    assert_says(
        Rig::enabled(device).complete(Command::home(HomingMethod::from_code(1))),
        "10, 14, 33",
    );
}

#[test]
fn a_limit_switch_stops_the_axis_which_can_then_back_off() {
    for mode in [Mode::ProfilePosition, Mode::CyclicPosition] {
        let mut rig = Rig::enabled(HiwinE::new().limit_switches(-1.0..3.0));
        let outcome = rig.complete(Command::move_to(5.0).mode(mode));
        assert_eq!(outcome, Err(AxisError::LimitSwitch(Direction::Positive)));
        rig.bus.reset_all().and_then(|()| rig.bus.enable_all()).unwrap();
        rig.complete(Command::move_to(0.0).mode(mode)).unwrap();
        assert_near(rig.shaft().position, 0.0, 1e-3);
        assert!(rig.shaft().highest < 3.1, "{mode}: {}", rig.shaft().highest);
    }
}

#[test]
fn a_reset_leaves_an_enabled_axis_enabled() {
    let mut rig = Rig::enabled(HiwinE::new());
    assert_eq!(rig.bus[rig.x].move_to(f64::NAN), Err(AxisError::NotFinite));
    rig.bus.reset_all().unwrap();
    rig.complete(Command::move_to(1.0)).unwrap();
    assert_near(rig.shaft().position, 1.0, 1e-3);
}

#[test]
fn interpolation_is_continuous_across_the_wrap() {
    let mut rig = Rig::enabled(HiwinE::new().shaft_at(8190.0));
    rig.complete(Command::move_by(5.0)).unwrap();
    assert_near(rig.shaft().position, 8195.0, 1e-3);
    assert_near(rig.shaft().driven, 5.0, 1e-3);
}

#[test]
fn parameters_go_by_subcommand_while_the_axis_moves() {
    let mut rig = Rig::enabled(HiwinE::new());
    rig.complete(Command::run_at(5.0)).unwrap();
    for value in ["250", "250", "90"] {
        rig.write("CP8C", value).unwrap();
        assert_eq!(rig.read("CP8C").unwrap(), value);
    }
    assert_eq!(rig.read("Pt100").unwrap(), "400");
    assert_says(rig.read("0x3002"), "3002h to 3055h");
    assert_says(rig.read("0x2FFF"), "parameter 2FFFh with CMD_ALM 9h");
    assert_says(rig.write("0x3216", "1"), "servo off");
    assert_eq!(rig.bus[rig.x].error(), None);
    assert_near(rig.shaft().velocity, 5.0, 0.01);
}

#[test]
fn short_payloads_take_parameters_only_while_disabled() {
    let mut rig = Rig::enabled(HiwinE::new().short_payloads(true));
    assert_says(rig.read("CP21"), "disable the axis");
    rig.bus.disable_all().unwrap();
    assert_eq!(rig.read("CP21").unwrap(), "32");
    rig.bus.enable_all().unwrap();
}

#[test]
fn a_write_lasts_only_if_it_is_saved() {
    let mut rig = Rig::enabled(HiwinE::new());
    rig.bus.shut_down().unwrap();
    let entry = rig.bus.find_entry(3, "CP66").unwrap();
    rig.write("CP66", "20").unwrap();
    assert!(rig.bus.store_entry(3, &entry).unwrap());
    rig.write("CP66", "30").unwrap();
    rig.sim.inject(0, MechatrolinkFault::Restart);
    rig.bus.start(Settings::default()).and_then(|()| rig.bus.enable_all()).unwrap();
    assert_eq!((rig.read("CP66").unwrap().as_str(), rig.sim.device(0).saves), ("20", 1));
}

#[test]
fn single_lost_frames_are_ridden_out() {
    let mut rig = Rig::enabled(HiwinE::new());
    rig.complete(Command::run_at(5.0)).unwrap();
    for fault in
        [MechatrolinkFault::LoseCommands(1), MechatrolinkFault::LoseResponses(1)].repeat(20)
    {
        rig.sim.inject(0, fault);
        rig.run(7);
    }
    assert_eq!((rig.bus[rig.x].error(), rig.bus.statistics().frames.lost), (None, 20));
}

#[test]
fn after_each_fault_it_stops_says_why_and_waits_to_be_asked() {
    use MechatrolinkFault::*;
    let faults = [
        (LoseCommands(2), "AL.E60"),
        (LoseResponses(2), "contact with the drive was lost"),
        (Unplug, "contact with the drive was lost"),
        (Restart, "contact with the drive was lost"),
        (Alarm(0x0710, ms(10)), "code 0x0710"),
    ];
    for ((fault, words), device) in
        faults.into_iter().flat_map(|it| sizes().map(|device| (it, device)))
    {
        let mut rig = Rig::enabled(device);
        rig.complete(Command::run_at(5.0)).unwrap();
        rig.sim.inject(0, fault);
        rig.run(300);
        rig.sim.inject(0, Plug);
        rig.run(300);
        assert_says(rig.bus[rig.x].error().map_or(Ok(fault), Err), words);
        rig.bus.reset_all().unwrap();
        let stopped = rig.shaft();
        assert_eq!((stopped.powered, stopped.velocity, rig.sim.device(0).phase), (false, 0.0, 3));
        rig.bus.enable_all().unwrap();
        rig.complete(Command::move_by(1.0)).unwrap();
        assert_near(rig.shaft().driven - stopped.driven, 1.0, 1e-3);
    }
}

#[test]
fn an_alarm_that_outlasts_its_reset_is_reported_again() {
    let mut rig = Rig::enabled(HiwinE::new());
    rig.sim.inject(0, MechatrolinkFault::Alarm(0xFB2, ms(60_000)));
    rig.run(20);
    assert_says(rig.bus.reset_all(), "AL.FB2");
    assert_eq!(rig.bus.active_alarm(3).unwrap().unwrap().code, 0xFB2);
    assert_eq!(rig.bus.alarm_history(3).unwrap().len(), 1);
}

#[test]
fn the_cycle_leaves_the_heap_alone() {
    let mut rig = Rig::enabled(HiwinE::new());
    let counted = allocation_counter::measure(|| {
        rig.complete(Command::move_to(1.0)).unwrap();
        rig.sim.inject(0, MechatrolinkFault::LoseResponses(50));
        rig.run(500);
    });
    assert_eq!((counted.count_total, rig.bus.health().devices[0].recoveries), (0, 1));
}

#[test]
fn after_a_restart_the_axis_is_not_homed_and_its_torque_limit_holds() {
    let mut rig = Rig::enabled(HiwinE::new());
    rig.bus[rig.x].set_torque_limit(2.0).unwrap();
    rig.complete(Command::set_position(5.0)).unwrap();
    rig.sim.inject(0, MechatrolinkFault::Restart);
    rig.run(500);
    rig.bus.reset_all().and_then(|()| rig.bus.enable_all()).unwrap();
    assert_eq!(rig.complete(Command::move_to(0.0)), Err(AxisError::NotHomed));
    rig.complete(Command::apply_torque(3.0)).unwrap();
    assert_near(rig.shaft().torque, 0.02, 1e-6);
}

#[test]
fn the_drive_itself_limits_the_speed_in_the_torque_modes() {
    for mode in [Mode::ProfileTorque, Mode::CyclicTorque] {
        let mut rig = Rig::enabled(HiwinE::new());
        rig.bus[rig.x].start(Command::apply_torque(100.0).mode(mode)).unwrap();
        rig.run(1000);
        assert_eq!(rig.bus[rig.x].error(), Some(AxisError::VelocityLimit));
        assert_near(rig.shaft().peak_demand_velocity, 10.1, 0.101);
    }
}

#[test]
fn an_acceleration_beyond_32_bits_is_gentler_than_asked_and_not_the_drives_hardest() {
    // Without a gear, 32 bits hold 512 turns/s².
    let sim = MechatrolinkSimulation::new([HiwinE::new().preset(0x21, 1)]);
    let mut bus = Bus::simulate_mechatrolink(&sim).unwrap();
    let config = AxisConfig::new("x").modes([Mode::ProfilePosition]).max_acceleration(600.0);
    let x = bus.add_axis(3, config).unwrap();
    bus.start(Settings::default()).and_then(|()| bus.enable_all()).unwrap();
    let command = bus[x].move_by(3.0).unwrap();
    bus.complete(command).unwrap();
    assert_near(sim.device(0).axis.peak_demand_acceleration, 512.0, 1.0);
}

#[test]
fn the_latches_are_touch_probes() {
    for device in sizes() {
        let mut rig = Rig::enabled(device.shaft_at(0.5).probe_mark(1.3..1.4).preset(0x84, 60));
        for (probe, trigger, target, latched) in [
            (Probe::First, Trigger::RisingEdge, 2.5, 1.3),
            (Probe::First, Trigger::Index, 1.5, 2.0),
            (Probe::Second, Trigger::Index, -0.5, 1.0),
        ] {
            rig.bus[rig.x].arm_probe(probe, trigger).unwrap();
            rig.run(20);
            assert_eq!(rig.bus[rig.x].probed_position(probe), None);
            rig.complete(Command::move_to(target).velocity(2.0)).unwrap();
            assert_near(rig.bus[rig.x].probed_position(probe).unwrap(), latched, 3e-3);
        }
        // Homing takes the latch over from an armed probe, and goes by the index.
        rig.bus[rig.x].arm_probe(Probe::First, Trigger::RisingEdge).unwrap();
        rig.run(20);
        rig.complete(Command::home(HomingMethod::from_code(34))).unwrap();
        assert_near(rig.shaft().position - rig.bus[rig.x].position(), 0.0, 1e-3);

        rig.bus[rig.x].arm_probe(Probe::Second, Trigger::RisingEdge).unwrap();
        rig.run(20);
        assert_says(rig.bus[rig.x].error().map_or(Ok(()), Err), "latches at the index");
    }
}
