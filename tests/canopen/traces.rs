//! What the master writes to a node, how often, and what it leaves behind.

use crate::odd_nodes::communication_objects;
use crate::support::*;
use servobus::od::{Object, ReadWrite};
use servobus::{Cause, Feature, Options, Profile};

const OUTPUTS: Object<u8, ReadWrite> = Object::new(0x6200, 1, "outputs");
/// P1.038, which an SDO writes to the A3-M's EEPROM.
const ZERO_SPEED: Object<u16, ReadWrite> = Object::new(0x2126, 0, "zero speed range");

/// The index of each download to node 1 since the last call.
fn downloads(sim: &Simulation) -> Vec<u16> {
    let frames = sim.take_can_frames().into_iter().map(|(_, frame)| frame);
    let requests = frames.filter(|it| it.id() == 0x601 && it.data()[0] >> 5 == 1);
    requests.map(|it| u16::from_le_bytes([it.data()[1], it.data()[2]])).collect()
}

fn start(rig: &mut Rig) {
    rig.bus.start(servobus::Settings::default()).unwrap();
}

#[test]
fn no_pdo_ever_clears_a_torque_limit_a_mode_or_a_position() {
    let device = Device::a3m().shaft_at(3.0).preset(0x60C1, 1, 77);
    let device = device.preset(0x60E0, 0, 2500).preset(0x60E1, 0, 2400).preset(0x6072, 0, 2300);
    let sim = recording([device]);
    let mut master = Master::open(link(&sim)).unwrap();
    let limits = [(0x60E0, 0), (0x60E1, 0), (0x6072, 0)].map(|(index, sub_index)| {
        let bits = Device::a3m().description().entry(index, sub_index).unwrap().bits;
        PdoEntry::new(Address::new(index, sub_index), bits as u16)
    });
    let velocity = standard::TARGET_VELOCITY.pdo_entry();
    let outputs = [&[standard::CONTROLWORD.pdo_entry(), IP_TARGET, velocity], &limits[..]].concat();
    let setup = mapping(Need::Optional, &outputs, &[standard::STATUSWORD.pdo_entry()]);
    master.start(for_all(&master, &setup), Settings::new(ms(4))).unwrap();
    let fields = master.fields(0, Direction::Outputs);
    assert!(fields.len() >= 4, "{fields:?}");
    let held = || {
        [(0x60E0, 0), (0x60E1, 0), (0x6072, 0), (0x60C1, 1), (0x60FF, 0)]
            .map(|(index, sub_index)| sim.object(0, index, sub_index).unwrap())
    };
    let (_, field) = fields.iter().find(|(address, _)| *address == velocity.address).unwrap();
    field.write(master.outputs(), 500);
    (0..5).for_each(|_| assert!(master.cycle().is_some()));
    assert_eq!(held(), [2500, 2400, 2300, 77, 500]);
    master.shut_down().unwrap();
    assert_eq!(held(), [2500, 2400, 2300, 77, 0]);
}

#[test]
fn an_axis_with_a_torque_limit_leaves_the_next_program_its_torque() {
    let sim = Simulation::new([Device::a3m()]);
    let limits = || [0x60E0, 0x60E1, 0x6072].map(|index| sim.object(0, index, 0).unwrap());
    let found = limits();
    let mut rig = Rig::declared(sim.clone(), &config().feature(Feature::TorqueLimit));
    start(&mut rig);
    rig.bus.enable_all().unwrap();
    rig.bus.shut_down().unwrap();
    assert!(found.iter().all(|&limit| limit > 0) && limits() == found, "{found:?} {:?}", limits());
}

#[test]
fn a_terminals_outputs_are_off_after_a_recovery_until_they_are_set_again() {
    let faults = [[Fault::PowerOff(0), Fault::PowerOn(0)], [Fault::Unplug(0), Fault::Plug(0)]];
    for faults in faults {
        let sim = Simulation::new([io_node(), Device::a3m()]);
        let mut bus = Bus::simulate(&sim).unwrap();
        let output = bus.add_output(1, OUTPUTS).unwrap();
        let mut rig = Rig { sim, bus, axes: Vec::new() };
        start(&mut rig);
        rig.bus.set(output, 0xA5);
        for fault in faults {
            rig.run(ms(1000));
            rig.sim.inject(fault);
        }
        rig.run(ms(1500));
        assert_eq!(
            (rig.bus.health().devices[0].recoveries, rig.sim.object(0, 0x6200, 1)),
            (1, Some(0))
        );
        rig.bus.set(output, 3);
        rig.run(ms(10));
        assert_eq!(rig.sim.object(0, 0x6200, 1), Some(3));
    }
}

#[test]
fn a_drive_that_starts_by_itself_gets_no_outputs_in_its_default_pdos() {
    let device = Device::a3m().quirk(Quirk::StartsByItself).preset(0x1600, 0, 1);
    // Its position's low word would read as "shutdown".
    let device = device.preset(0x1600, 1, 0x6040_0010).preset(0x60C1, 1, 6);
    let sim = recording([device]);
    let mut master = running(&sim, ms(4));
    sim.inject(Fault::PowerOff(0));
    (0..100).for_each(|_| assert!(master.cycle().is_some()));
    sim.inject(Fault::PowerOn(0));
    (0..500).for_each(|_| assert!(master.cycle().is_some()));
    let frames = sim.take_can_frames().into_iter().map(|(_, frame)| frame);
    let booted = frames.skip_while(|frame| *frame != CanFrame::new(0x701, &[0]));
    let early = booted.take_while(|frame| *frame != CanFrame::new(0, &[1, 1]));
    // One may have been waiting for a node to acknowledge it.
    assert!(early.filter(|frame| frame.id() == 0x201).count() <= 1);
    assert_eq!(master.health(0).restarts, 1);
}

#[test]
fn a_recovery_without_a_restart_writes_only_the_controlword() {
    let mut rig = Rig::declared(recording([Device::a3m(), Device::a3m()]), &config());
    rig.bus.write_at_start(1, ZERO_SPEED, 150).unwrap();
    start(&mut rig);
    assert_eq!(downloads(&rig.sim).iter().filter(|&&index| index == 0x2126).count(), 1);
    rig.sim.inject(Fault::Unplug(0));
    rig.run(ms(1000));
    rig.sim.inject(Fault::Plug(0));
    rig.run(ms(2000));
    assert_eq!((rig.bus.health().devices[0].recoveries, downloads(&rig.sim)), (1, vec![0x6040]));
}

#[test]
fn a_drive_that_returns_with_another_gear_ratio_is_written_to_once_and_asked_ever_less() {
    let mut rig = Rig::declared(recording([Device::a3m()]), &config());
    rig.bus.write_at_start(1, ZERO_SPEED, 150).unwrap();
    start(&mut rig);
    rig.sim.replace(0, Device::a3m().preset(0x6093, 1, 128));
    downloads(&rig.sim);
    rig.run(ms(15_000));
    let written = downloads(&rig.sim);
    assert_eq!(written.iter().filter(|&&index| index == 0x2126).count(), 1);
    assert!(written.iter().all(|&index| index >= 0x2000), "{written:X?}");
    let refusal = Failure::Mismatch(Address::new(0x6093, 1));
    assert!(rig.events().contains(&EventKind::RecoveryFailed(Cause::Canopen(refusal))));

    rig.run(ms(20_000));
    let frames = rig.sim.take_can_frames();
    let requests: Vec<_> = frames.iter().filter(|(_, frame)| frame.id() == 0x601).collect();
    assert!((3..=4).contains(&requests.len()), "{requests:?}");
    assert!(requests.iter().all(|(_, frame)| frame.data()[..4] == [0x40, 0x93, 0x60, 1]));

    rig.sim.set_object(0, 0x6093, 1, 1);
    rig.run(ms(6000));
    assert!(rig.bus.health().devices[0].is_operational);
}

#[test]
fn a_failed_start_leaves_every_node_as_it_was_found() {
    let odd = Device::a3m().preset(0x1005, 0, 0x4000_0090).preset(0x1006, 0, 7000);
    let odd = odd.preset(0x1016, 1, 9 << 16 | 300).preset(0x1017, 0, 500).preset(0x1800, 3, 40);
    let odd = odd.preset(0x1A00, 1, 0x606C_0020).preset(0x1A00, 0, 1).preset(0x1400, 1, 0x222);
    let (sim, mut master) = open([odd, io_node()]);
    let found = communication_objects(&sim);
    let outcome = master.start(for_all(&master, &drive_setup()), Settings::new(ms(4)));
    assert_eq!(failure(outcome), Failure::NotMappable(standard::CONTROLWORD.address()));
    assert!(downloads(&sim).contains(&0x1A00));
    assert_eq!(communication_objects(&sim), found);
}

#[test]
fn a_drive_that_is_lost_at_shutdown_and_still_answers_is_put_back() {
    let sim = Simulation::new([Device::a3m()]);
    let found = communication_objects(&sim);
    let mut rig = Rig::declared(sim, &config());
    start(&mut rig);
    rig.sim.inject(Fault::DropToSafeOp { device: 0, code: 0 });
    rig.run(ms(40));
    assert!(!rig.bus.health().devices[0].is_operational);
    rig.bus.shut_down().unwrap();
    assert_eq!(communication_objects(&rig.sim), found);
}

#[test]
fn a_profile_chooses_the_mapping_the_synchronisation_and_whether_the_cycle_is_told() {
    let text = "format = 1\nmapping.method = \"as-found\"\nsync.mode = \"free-run\"\n\
        canopen.tell_cycle = false";
    let own = [(0x1600, 0x6040_0010), (0x1A00, 0x6041_0010), (0x1A01, 0x6064_0020)];
    let map = |device: Device, (index, entry)| device.preset(index, 1, entry).preset(index, 0, 1);
    let sim = recording([own.into_iter().fold(Device::a3m(), map)]);
    let options = Options::default().profile(Profile::parse(text).unwrap());
    let mut bus = Bus::simulate_with(&sim, options).unwrap();
    let axes = vec![bus.add_axis(1, config().modes([Mode::ProfilePosition])).unwrap()];
    let mut rig = Rig { sim, bus, axes };
    start(&mut rig);
    rig.bus.enable_all().unwrap();
    rig.complete(0, Command::move_by(1.0));
    rig.run(ms(200));
    assert_near(rig.sim.axis(0).position, 1.0, 1e-3);
    let held = [(0x1400, 2), (0x1800, 2), (0x1800, 5), (0x1006, 0)];
    assert_eq!(held.map(|(index, sub)| rig.sim.object(0, index, sub).unwrap()), [255, 255, 2, 0]);
    let is_mapping = |index: &u16| matches!(index, 0x1600..=0x17FF | 0x1A00..=0x1BFF);
    assert!(!downloads(&rig.sim).iter().any(is_mapping));
}

#[test]
fn the_watch_that_a_killed_master_left_is_not_put_back() {
    let mut sim = Simulation::new([Device::a3m().quirk(Quirk::WatchesSync)]);
    std::mem::forget(running(&sim, ms(4)));
    sim.sleep_until(sim.now() + ms(500));
    running(&sim, ms(20)).shut_down().unwrap();
    assert_eq!([sim.object(0, 0x1006, 0), sim.object(0, 0x1016, 1)], [Some(0); 2]);
}

#[test]
fn a_drives_outputs_are_off_after_shutdown_and_their_mask_is_kept() {
    let objects = eds(&[
        ("1600sub2", 7, "rw", "0"),
        ("1401sub0", 5, "ro", "1"),
        ("1401sub1", 7, "rw", "0x80000000"),
        ("1601sub0", 5, "rw", "0"),
        ("1601sub1", 7, "rw", "0"),
        ("6040", 6, "rw", "0"),
        ("60FEsub0", 5, "ro", "2"),
        ("60FEsub1", 7, "rw", "0"),
        ("60FEsub2", 7, "rw", "0x30000"),
    ]);
    let text = io_eds() + objects.split_once("I/O\n").unwrap().1;
    let (sim, mut master) = open([Device::from_description(describe(&text))]);
    let [levels, mask] = [1, 2].map(|sub_index| PdoEntry::new(Address::new(0x60FE, sub_index), 32));
    let setup = mapping(Need::Required, &[standard::CONTROLWORD.pdo_entry(), levels, mask], &[]);
    master.start(for_all(&master, &setup), Settings::new(ms(4))).unwrap();
    let fields = master.fields(0, Direction::Outputs);
    let (_, field) = fields.iter().find(|(address, _)| *address == levels.address).unwrap();
    field.write(master.outputs(), 0x10000);
    (0..3).for_each(|_| assert!(master.cycle().is_some()));
    let held = || [1, 2].map(|sub_index| sim.object(0, 0x60FE, sub_index).unwrap());
    assert_eq!(held(), [0x10000, 0x30000]);
    master.shut_down().unwrap();
    assert_eq!(held(), [0, 0x30000]);
}
