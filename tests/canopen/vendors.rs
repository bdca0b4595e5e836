//! Real description files, from the folder that `SERVOBUS_VENDOR_FILES` names.

use crate::support::*;
use servobus_esi::{DescriptionFile, Entry};
use std::path::PathBuf;

fn path(name: &str) -> PathBuf {
    from_environment("SERVOBUS_VENDOR_FILES").join("eds").join(name)
}

fn device(name: &str) -> Device {
    Device::named(path(name).to_str().unwrap()).unwrap()
}

/// It has no controlword to write: 0x6040 is an array with a read-only entry.
const NO_DRIVE: &str = "Synapticon_SOMANET_CIA402.eds";

#[test]
#[ignore = "needs SERVOBUS_VENDOR_FILES"]
fn every_cia402_eds_boots_and_moves() {
    let mut moved = Vec::new();
    for entry in std::fs::read_dir(path("")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        println!("{name}");
        let Ok(device) = Device::named(path(&name).to_str().unwrap()) else {
            assert!(name.contains("damaged"));
            continue;
        };
        let is_drive = device.description().profiles.contains(&402) && name != NO_DRIVE;
        let mut config = config().max_velocity(2.0).max_acceleration(20.0);
        // A drive that does not list its modes has to be told which to use.
        if device.description().entry(0x6502, 0).is_none_or(|modes| modes.default.is_none()) {
            config = config.modes([Mode::ProfilePosition]);
        }
        let mut rig = Rig::declared(Simulation::new([device.clone()]), &config);
        assert_eq!(!rig.axes.is_empty(), is_drive);
        if rig.axes.is_empty() {
            continue;
        }
        if let Err(error) = rig.bus.start(servobus::Settings::default()) {
            assert!(error.to_string().ends_with("give the counts per turn"), "{error}");
            // The simulator gives every Delta drive the ASDA-A3's resolution.
            let counts = if name.starts_with("Delta") { 1 << 24 } else { 4096 };
            let sim = Simulation::new([device.encoder(counts)]);
            rig = Rig::declared(sim, &config.counts_per_turn(counts.into()));
            rig.bus.start(servobus::Settings::default()).unwrap();
        }
        rig.bus.enable_all().unwrap();
        for axis in 0..rig.axes.len() {
            rig.complete(axis, Command::move_by(1.0 + axis as f64));
        }
        rig.run(ms(300));
        for (axis, shaft) in rig.sim.axes(0).iter().enumerate() {
            assert_near(shaft.position, 1.0 + axis as f64, 1e-2);
        }

        // Elmo's file has no guarding, and limits 0x1016:01 to values without a node id.
        let is_unguarded = name == "Elmo.dcf";
        assert_eq!(rig.events(), Vec::from_iter(is_unguarded.then_some(EventKind::Unguarded)));
        rig.sim.sleep_until(rig.sim.now() + ms(1000));
        assert!(rig.sim.axes(0).iter().all(|shaft| shaft.powered == is_unguarded));
        moved.push(name);
    }
    assert!(moved.len() >= 10, "{moved:?}");
}

#[test]
#[ignore = "needs SERVOBUS_VENDOR_FILES"]
fn a_real_io_node_exposes_its_pdo_entries() {
    let (sim, mut master) = open([device("SysTec_3301002_1.eds")]);
    master.start(for_all(&master, &Setup::default()), Settings::new(ms(4))).unwrap();
    let ((input, from), (output, to)) =
        (master.fields(0, Direction::Inputs)[0], master.fields(0, Direction::Outputs)[0]);
    assert_eq!((input, output), (Address::new(0x6000, 1), Address::new(0x6200, 1)));
    sim.set_object(0, 0x6000, 1, 0x12);
    to.write(master.outputs(), 0x34);
    master.cycle().unwrap();
    assert_eq!((from.read(master.inputs().image), sim.object(0, 0x6200, 1)), (0x12, Some(0x34)));
}

#[test]
#[ignore = "needs SERVOBUS_VENDOR_FILES"]
fn our_eds_agrees_with_deltas() {
    let theirs = DescriptionFile::load(path("Delta_ASDA-A3_v04.eds")).unwrap().devices.remove(0);
    let ours = Device::a3m().description().clone();
    let identity = |it: &servobus_esi::Device| (it.vendor_id, it.product_code, it.revision);
    assert_eq!(identity(&ours), identity(&theirs));
    let shape = |it: &Entry| (it.data_type, it.bits, it.access, it.rx_mappable, it.tx_mappable);
    let default = |it: &Entry| (it.default.clone(), it.default_adds_node_id);
    for object in theirs.objects.iter().filter(|it| !(0x2000..0x6000).contains(&it.index)) {
        for entry in &object.entries {
            let address = Address::new(object.index, entry.sub_index);
            let own = ours.entry(address.index, address.sub_index);
            let own = own.unwrap_or_else(|| panic!("{address} is missing"));
            assert_eq!(shape(own), shape(entry), "{address}");
            if matches!(address.index, 0x1000 | 0x1400..=0x1BFF) {
                assert_eq!(default(own), default(entry), "{address}");
            }
        }
    }
    let indices = ours.objects.iter().map(|object| object.index);
    let from_the_manual: Vec<_> = indices.filter(|&index| theirs.object(index).is_none()).collect();
    assert_eq!(from_the_manual, [0x1029, 0x1200, 0x60E0, 0x60E1]);
}
