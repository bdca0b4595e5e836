//! Scanning, configuration, start and shutdown.

use crate::support::*;

const OPERATIONAL: Option<u8> = Some(5);
const PRE_OPERATIONAL: Option<u8> = Some(127);

fn start(master: &mut Master, setup: &Setup, period: Duration) -> Result<(), Error> {
    master.start(for_all(master, setup), Settings::new(period))
}

#[test]
fn the_scan_finds_every_id_even_of_a_node_that_boots_meanwhile() {
    let slow = io_node().node_id(2).quirk(Quirk::StateChangeTime(ms(200)));
    let (_, mut master) = open([Device::a3m().node_id(127), slow, Device::a3m().node_id(1)]);
    let found =
        master.devices().iter().map(|it| (it.node.get(), it.identity.vendor_id, it.is_drive()));
    assert_eq!(found.collect::<Vec<_>>(), [(1, 0x1DD, true), (2, 7, false), (127, 0x1DD, true)]);
    let absent = read(&mut master, 3, NOTE).unwrap_err();
    assert_eq!(absent.to_string(), "there is no node 3; the scan found 1, 2, 127");
}

#[test]
fn the_scan_wakes_a_stopped_node_and_leaves_an_operational_one_alone() {
    let mut sim = recording([io_node().preset(0x1017, 0, 100), io_node()]);
    sim.sleep_until(Instant::default() + ms(100));
    assert!(sim.send_can(CanFrame::new(0, &[2, 1])) && sim.send_can(CanFrame::new(0, &[1, 2])));
    assert_eq!(Master::open(link(&sim)).unwrap().devices().len(), 2);
    assert_eq!([sim.nmt_state(0), sim.nmt_state(1)], [PRE_OPERATIONAL, OPERATIONAL]);
}

#[test]
fn a_bus_where_nobody_acknowledges_is_reported_as_empty() {
    let sim = recording([Device::a3m()]);
    sim.inject(Fault::Unplug(0));
    let error = Master::open(link(&sim)).unwrap_err().to_string();
    assert!(error.starts_with("no CANopen node answers at 500 kbit/s"), "{error}");
    assert!(sim.now() < Instant::default() + ms(1000));
}

#[test]
fn a_drive_gets_its_pdos_its_cycle_and_both_heartbeats() {
    let sim = recording([Device::a3m().node_id(5), Device::a3m().node_id(127)]);
    let _master = running(&sim, ms(4));
    for (index, sub_index, value) in [
        (0x1006, 0, 4000),
        (0x1016, 1, 126 << 16 | 100),
        (0x1017, 0, 25),
        (0x1400, 1, 0x205),
        (0x1400, 2, 1),
        (0x1600, 0, 2),
        (0x1600, 1, 0x60C1_0120),
        (0x1600, 2, 0x6040_0010),
        (0x1401, 1, 0x8000_0305),
        (0x1800, 1, 0x185),
        (0x1800, 2, 1),
    ] {
        assert_eq!(sim.object(0, index, sub_index), Some(value), "{index:#X}:{sub_index}");
    }
    assert_eq!((sim.nmt_state(0), sim.axis(0).alarm), (OPERATIONAL, None));
}

#[test]
fn what_does_not_fit_is_left_out_if_optional_and_named_if_required() {
    let (_, mut master) = open([Device::a3m()]);
    let indices = [0x6064, 0x6062, 0x6063, 0x606B, 0x606C, 0x60F4, 0x60FC, 0x60FD, 0x6075];
    let entries = indices.map(|index| PdoEntry::new(Address::new(index, 0), 32));
    let outcome = start(&mut master, &mapping(Need::Required, &[], &entries), ms(4));
    assert_eq!(failure(outcome), Failure::NotMappable(Address::new(0x6075, 0)));

    let unmappable = standard::ERROR_CODE.pdo_entry();
    let optional: Vec<_> = [unmappable].into_iter().chain(entries).collect();
    start(&mut master, &mapping(Need::Optional, &[], &optional), ms(4)).unwrap();
    let mapped: Vec<_> = master.fields(0, Direction::Inputs).iter().map(|it| it.0.index).collect();
    assert_eq!(mapped, indices[..8]);
}

#[test]
fn a_cycle_that_does_not_fit_is_refused_with_the_shortest_that_does() {
    let (sim, mut master) = open(vec![Device::a3m(); 6]);
    let Err(Error::Cycle { shortest, .. }) = start(&mut master, &drive_setup(), ms(1)) else {
        panic!("six axes do not fit in 1 ms");
    };
    // 12 frames of up to 115 bits, a SYNC of 55 and two SDO frames of 135 take 3.41 ms. Seven
    // heartbeats of 65 bits every 25 ms take 3.64 % of the 80 % that may be used.
    assert_eq!(shortest, us(4500));
    assert!(matches!(start(&mut master, &drive_setup(), us(4400)), Err(Error::Cycle { .. })));
    assert!(matches!(start(&mut master, &drive_setup(), Duration::ZERO), Err(Error::Cycle { .. })));
    assert!(matches!(start(&mut master, &drive_setup(), Duration::MAX), Err(Error::Cycle { .. })));
    start(&mut master, &drive_setup(), shortest).unwrap();
    assert!((0..1000).all(|_| master.cycle().unwrap().is_complete));
    assert_eq!(sim.device(5).skipped_outputs, 0);
}

#[test]
fn a_node_of_another_model_than_described_is_refused_untouched() {
    // The ASDA-A2 has the A3's identity, and another device type.
    for device in [io_node(), Device::a3m().preset(0x1000, 0, 0x0402_0192)] {
        let (sim, mut master) = open([device]);
        let mut setup = drive_setup();
        setup.description = Some(Device::a3m().description().clone());
        assert!(matches!(failure(start(&mut master, &setup, ms(4))), Failure::NotAsDescribed(_)));
        assert!(sim.take_can_frames().iter().all(|(_, frame)| frame.id() != 0x601));
    }
}

#[test]
fn a_refused_write_stops_the_start_and_the_bus_stays_usable() {
    let (sim, mut master) = open([Device::a3m()]);
    let mut setup = drive_setup();
    setup.writes.push((Address::new(0x6083, 0), vec![0; 4]));
    let error = start(&mut master, &setup, ms(4)).unwrap_err().to_string();
    assert!(error.contains("0x6083:00: the value is out of range"), "{error}");
    assert_eq!(sim.nmt_state(0), PRE_OPERATIONAL);
    start(&mut master, &drive_setup(), ms(4)).unwrap();
}

#[test]
fn an_io_node_exposes_the_entries_of_its_own_pdos() {
    let sim = Simulation::new([io_node(), Device::a3m()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    use servobus::od::{Object, ReadOnly, ReadWrite};
    let input = bus.add_input(1, Object::<u8, ReadOnly>::new(0x6000, 1, "inputs")).unwrap();
    let output = bus.add_output(1, Object::<u8, ReadWrite>::new(0x6200, 1, "outputs")).unwrap();
    bus.start(servobus::Settings::default()).unwrap();
    bus.set(output, 0xA5);
    sim.set_object(0, 0x6000, 1, 0x3C);
    bus.cycle().unwrap();
    assert_eq!((sim.object(0, 0x6200, 1), bus.get(input)), (Some(0xA5), Some(0x3C)));
    assert_eq!([sim.nmt_state(0), sim.nmt_state(1)], [OPERATIONAL, PRE_OPERATIONAL]);
    drop(bus);
    assert_eq!(sim.object(0, 0x6200, 1), Some(0));
}

#[test]
fn a_dcf_sets_values_and_pdos() {
    let dcf = io_eds()
        .replace("[2001]\n", "[2001]\nParameterValue=$NODEID+40\n")
        .replace("[1800sub1]\n", "[1800sub1]\nParameterValue=0x1F0\n")
        .replace("[1A00sub1]\n", "[1A00sub1]\nParameterValue=0x64010110\n");
    let (sim, mut master) = open([io_node().node_id(2)]);
    let description = Some(describe(&format!("{dcf}[DeviceComissioning]\nNodeID=2\n")));
    start(&mut master, &Setup { description, ..Setup::default() }, ms(4)).unwrap();
    assert_eq!([sim.object(0, 0x2001, 0), sim.object(0, 0x1800, 1)], [Some(42), Some(0x1F0)]);
    let [(address, field)] = master.fields(0, Direction::Inputs)[..] else { panic!() };
    sim.set_object(0, 0x6401, 1, 1234);
    master.cycle().unwrap();
    assert_eq!((address, field.read(master.inputs().image)), (Address::new(0x6401, 1), 1234));
}

#[test]
fn two_nodes_with_one_identifier_are_refused() {
    let (_, mut master) = open([io_node(), io_node().preset(0x1400, 1, 0x201)]);
    let outcome = start(&mut master, &Setup::default(), ms(4));
    assert_eq!(failure(outcome), Failure::IdentifierTaken(0x201));
}

#[test]
fn impossible_watchdogs_are_refused() {
    let (_, mut master) = open([Device::a3m()]);
    let mut start = |time| {
        let settings = Settings { watchdog: Some(time), ..Settings::new(ms(10)) };
        master.start(for_all(&master, &drive_setup()), settings)
    };
    assert!(matches!(start(ms(39)), Err(Error::Watchdog { .. })));
    start(ms(40)).unwrap();
    assert!((0..500).all(|_| master.cycle().unwrap().is_complete));
}

#[test]
fn an_orderly_shutdown_leaves_no_alarm_and_the_bus_starts_again() {
    for device in [Device::a3m(), Device::a3m().without_object(0x1016)] {
        let mut rig = Rig::turning([device], &config());
        rig.bus.shut_down().unwrap();
        rig.sim.sleep_until(rig.sim.now() + ms(1000));
        let shaft = rig.sim.axis(0);
        assert_eq!(
            (shaft.alarm, shaft.powered, rig.sim.nmt_state(0)),
            (None, false, PRE_OPERATIONAL)
        );
        rig.bus.start(servobus::Settings::default()).unwrap();
        rig.bus.enable_all().unwrap();
        rig.run(ms(200));
        assert_near(rig.sim.axis(0).position, shaft.position, 1e-4);
    }
}

#[test]
fn a_reset_waits_for_the_boot_up_message() {
    let sim = Simulation::new([io_node()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    sim.set_object(0, 0x2001, 0, 5);
    bus.restart_device(1).unwrap();
    assert_eq!((sim.nmt_state(0), sim.object(0, 0x2001, 0)), (PRE_OPERATIONAL, Some(0)));
}

#[test]
fn bus_strings_open_simulated_nodes_and_refuse_what_cannot_work() {
    let bus = Bus::open("sim:a3m,a3m").unwrap();
    let found = bus.devices().iter().map(|device| (device.at, device.model.unwrap().name));
    assert_eq!(found.collect::<Vec<_>>(), [(1, "ASDA-A3"), (2, "ASDA-A3")]);
    let kind = |bus, options| Bus::open_with(bus, options).unwrap_err().kind();
    let usual = servobus::Options::default;
    assert_eq!(kind("sim:a3m,sdp", usual()), ErrorKind::Usage);
    assert_eq!(kind("sim:a3m", usual().bit_rate(9600)), ErrorKind::Usage);
    let folder = tempfile::tempdir().unwrap();
    let absent = format!("slcan:{}/absent", folder.path().display());
    assert_eq!(kind(&absent, usual().bit_rate(800_000)), ErrorKind::Usage);
    assert_eq!(kind(&absent, usual()), ErrorKind::Link);
}

#[test]
fn a_node_that_expects_a_sync_counter_is_told_that_there_is_none() {
    let counting = eds(&[("1006", 7, "rw", "0"), ("1019", 5, "rw", "16")]);
    let counting = counting.split_once("I/O\n").unwrap().1;
    let (sim, mut master) = open([Device::from_description(describe(&(io_eds() + counting)))]);
    start(&mut master, &Setup::default(), ms(4)).unwrap();
    assert!((0..50).all(|_| master.cycle().unwrap().is_complete));
    assert_eq!((sim.object(0, 0x1019, 0), sim.device(0).emergencies), (Some(0), 0));
    master.shut_down().unwrap();
    assert_eq!(sim.object(0, 0x1006, 0), Some(0));
}
