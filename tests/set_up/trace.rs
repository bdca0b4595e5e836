//! A run leaves each drive as it was found, and spares its EEPROM.

use crate::rig::{Rig, assert_near, config};
use servobus::od::Address;
use servobus::sim::{Device, EntrySnapshot, Fault, Quirk, Simulation};
use servobus::{AxisConfig, Bus, Command, DigitalOutputs, Feature, HomingMethod, Mode, Probe};
use servobus::{Settings, Trigger};
use std::time::Duration;

/// The controlword and the targets, which are ours to set.
const OURS: [u16; 7] = [0x6040, 0x6071, 0x607A, 0x60B1, 0x60B2, 0x60C1, 0x60FF];

/// Each writable entry that differs, with its value before and after.
fn changes(before: &[EntrySnapshot], sim: &Simulation) -> Vec<String> {
    let after = sim.dictionary(0);
    assert_eq!(before.len(), after.len());
    let pairs = before.iter().zip(after).filter(|(was, is)| was.data != is.data);
    // An EtherCAT device itself records there how it was synchronised.
    let is_its_own =
        |it: &EntrySnapshot| matches!((it.index, it.sub_index), (0x1C32 | 0x1C33, 1 | 2));
    let pairs =
        pairs.filter(|(it, _)| it.is_writable && !OURS.contains(&it.index) && !is_its_own(it));
    let describe = |(was, is): (&EntrySnapshot, EntrySnapshot)| {
        format!("{:04X}:{:02X} {:02X?} {:02X?}", is.index, is.sub_index, was.data, is.data)
    };
    pairs.map(describe).collect()
}

/// The downloads that a drive may store: all of them, and the entries that got one in vain.
fn eeprom_writes(sim: &Simulation) -> (u32, Vec<String>) {
    let entries = sim.dictionary(0).into_iter();
    let stored: Vec<_> =
        entries.filter(|it| it.index >= 0x2000 && !OURS.contains(&it.index)).collect();
    let in_vain = stored.iter().filter(|it| it.unchanged_downloads > 0);
    let in_vain = in_vain.map(|it| format!("{:04X}:{:02X}", it.index, it.sub_index));
    (stored.iter().map(|it| it.downloads).sum(), in_vain.collect())
}

/// Each drive, with settings that an axis has to change, and every mode and feature that it has.
fn drives() -> Vec<(Device, Vec<Mode>, Vec<Feature>)> {
    let sdp = Device::sdp().preset(0x605A, 0, 1).preset(0x6085, 0, 10_000_000);
    let deltas = [Device::a3e(), Device::b3e(), Device::a2e(), Device::a3m()];
    let deltas = deltas.map(|it| it.preset(0x6085, 0, 9000).preset(0x60C6, 0, 9000));
    let describe = |drive: Device| {
        let has = |index| drive.description().object(index).is_some();
        let is_offered = |mode: &Mode| !drive.is_canopen() || mode.code() < 8;
        let features = [
            (Feature::TorqueLimit, true),
            (Feature::FeedForward, has(0x60B1) && !drive.is_canopen()),
            (Feature::TouchProbe(Probe::First), has(0x60B8)),
            (Feature::DigitalInputs, has(0x60FD)),
            (Feature::DigitalOutputs, has(0x60FE)),
        ];
        let features = features.into_iter().filter_map(|(it, is_there)| is_there.then_some(it));
        let modes = Mode::ALL.iter().copied().filter(is_offered).collect();
        (drive.clone().preset(0x607C, 0, 1234).probe_mark(0.2..0.3), modes, features.collect())
    };
    deltas.into_iter().chain([sdp]).map(describe).collect()
}

fn config_with(modes: &[Mode], features: &[Feature]) -> AxisConfig {
    features.iter().copied().fold(config().modes(modes.iter().copied()), AxisConfig::feature)
}

fn use_everything(rig: &mut Rig, modes: &[Mode], features: &[Feature]) {
    for &feature in features {
        match feature {
            Feature::TorqueLimit => rig.x().set_torque_limit(85.0),
            Feature::FeedForward => rig.x().set_feed_forward(0.0, 0.1),
            Feature::TouchProbe(probe) => rig.x().arm_probe(probe, Trigger::RisingEdge),
            Feature::DigitalOutputs => {
                rig.x().set_outputs(DigitalOutputs::from_bits_retain(1 << 16), true)
            }
            _ => Ok(()),
        }
        .unwrap();
    }
    for &mode in modes {
        let command = match mode {
            Mode::Homing => Command::home(HomingMethod::CurrentPosition),
            Mode::ProfileVelocity | Mode::CyclicVelocity => Command::run_at(1.0).acceleration(30.0),
            Mode::ProfileTorque | Mode::CyclicTorque => Command::apply_torque(0.5),
            _ => Command::move_by(0.5).velocity(3.0).acceleration(20.0),
        };
        let id = rig.x().start(command.mode(mode)).unwrap();
        rig.run_until(|rig| rig.shaft().mode == mode.code());
        rig.bus.complete(id).unwrap();
        rig.run(20);
        rig.complete(Command::halt());
    }
}

#[test]
fn a_run_with_every_mode_and_feature_leaves_the_dictionary_as_it_was_and_writes_nothing_in_vain() {
    for (drive, modes, features) in drives() {
        println!("{}", drive.name());
        let mut rig = Rig::declared(drive, config_with(&modes, &features));
        let before = rig.sim.dictionary(0);
        for run in 1..=2 {
            rig.bus.start(Settings::default().period(Duration::from_millis(4))).unwrap();
            rig.bus.enable_all().unwrap();
            use_everything(&mut rig, &modes, &features);
            assert!(changes(&before, &rig.sim).len() > 10);
            rig.bus.shut_down().unwrap();
            assert_eq!(changes(&before, &rig.sim), [""; 0]);
            let (writes, in_vain) = eeprom_writes(&rig.sim);
            println!("{writes} writes after run {run}");
            assert!(in_vain.is_empty() && writes <= 70 * run, "{writes}, {in_vain:?}");
        }
    }
}

#[test]
fn dropping_the_bus_in_motion_leaves_the_dictionary_as_it_was() {
    for (drive, modes, features) in drives() {
        let mut rig = Rig::declared(drive, config_with(&modes, &features));
        let before = rig.sim.dictionary(0);
        rig = rig.enable();
        rig.x().set_torque_limit(60.0).unwrap();
        rig.complete(Command::run_at(2.0).mode(Mode::ProfileVelocity));
        drop(rig.bus);
        assert_eq!(changes(&before, &rig.sim), [""; 0]);
    }
}

#[test]
fn a_failed_start_leaves_the_dictionary_as_it_was() {
    let gentle = || Device::sdp().preset(0x6085, 0, 10_000_000);
    let in_pp = || config().modes([Mode::CyclicPosition, Mode::ProfilePosition]);
    let stuck = gentle().quirk(Quirk::ReadOnlyObject(0x6085));
    // In this axis's set-up, in the next one's, in the master, and after mapping.
    for (first, config, second) in [
        (stuck, in_pp().soft_limits(0.0..=1.0), Device::sdp()),
        (gentle(), in_pp(), Device::sdp().without_object(0x608F)),
        (gentle(), in_pp(), Device::sdp().quirk(Quirk::SteadyCyclesBeforeOp(u32::MAX))),
        (gentle(), in_pp(), Device::sdp().without_object(0x6081)),
    ] {
        let sim = Simulation::new([first, second]);
        let before = sim.dictionary(0);
        let mut bus = Bus::simulate(&sim).unwrap();
        bus.add_axis(0, config).unwrap();
        bus.add_axis(1, AxisConfig::new("y").modes([Mode::ProfilePosition])).unwrap();
        println!("{}", bus.start(Settings::default()).unwrap_err());
        assert!(eeprom_writes(&sim).0 > 0);
        assert_eq!(changes(&before, &sim), [""; 0]);
    }
}

#[test]
fn the_next_program_finds_the_torque_limits_that_the_drive_had() {
    for limit in [None, Some(20.0)] {
        let mut rig = Rig::enabled(Device::a3m(), config().feature(Feature::TorqueLimit));
        limit.into_iter().for_each(|percent| rig.x().set_torque_limit(percent).unwrap());
        rig.run(50);
        drop(rig.bus);
        assert_eq!(rig.sim.axis(0).alarm, None);
        assert_eq!([0x60E0, 0x60E1].map(|index| rig.sim.object(0, index, 0)), [Some(3000); 2]);

        let mut bus = Bus::simulate(&rig.sim).unwrap();
        let id = bus.add_axis(1, config()).unwrap();
        let mut next = Rig { sim: rig.sim, bus, id }.enable();
        next.complete(Command::move_by(0.5));
        assert_near(next.shaft().position, 0.5, 1e-3);
    }
}

#[test]
fn the_same_move_again_and_again_writes_nothing_more_even_after_a_cable_pull() {
    for drive in [Device::a3e(), Device::a3m()] {
        let mut rig = Rig::enabled(drive, config().modes([Mode::ProfilePosition, Mode::Homing]));
        let work = |rig: &mut Rig| {
            rig.complete(Command::home(HomingMethod::CurrentPosition));
            rig.complete(Command::move_by(0.1));
        };
        work(&mut rig);
        let settings = |rig: &Rig| -> u32 {
            let entries = rig.sim.dictionary(0).into_iter();
            entries.filter(|it| (0x607C..=0x609A).contains(&it.index)).map(|it| it.downloads).sum()
        };
        let writes = settings(&rig);
        work(&mut rig);
        rig.sim.inject(Fault::Unplug(0));
        rig.run_until(|rig| !rig.x().is_reachable());
        rig.sim.inject(Fault::Plug(0));
        rig.run_until(|rig| rig.x().is_reachable());
        rig.bus.reset_all().unwrap();
        rig.bus.enable_all().unwrap();
        work(&mut rig);
        assert_eq!(settings(&rig), writes);
    }
}

#[test]
fn a_start_up_write_of_what_the_drive_holds_is_not_made() {
    let mut rig = Rig::declared(Device::sdp(), config());
    let window = servobus::od::sdp::FOLLOWING_ERROR_WINDOW;
    let held = rig.bus.read(0, window).unwrap();
    rig.bus.write_at_start(0, window, held).unwrap();
    rig.start().unwrap();
    assert!(rig.sim.dictionary(0).iter().all(|it| it.index != 0x6065 || it.downloads == 0));
}

#[test]
fn what_the_program_writes_itself_stays() {
    let mut rig = Rig::enabled(Device::a3e(), config().modes([Mode::ProfilePosition]));
    rig.complete(Command::move_by(0.1));
    rig.bus.write_bytes(0, Address::new(0x6083, 0), &777u32.to_le_bytes()).unwrap();
    rig.complete(Command::move_by(0.1));
    assert_eq!(rig.object(0x6083), 500, "the move's own ramp");
    rig.bus.shut_down().unwrap();
    assert_eq!([0x6083, 0x6084].map(|index| rig.object(index)), [777, 200]);
}

#[test]
fn an_upset_of_the_bus_just_before_a_shutdown_leaves_nothing_behind() {
    let stall = |millis| Fault::StallHost(Duration::from_millis(millis));
    for (device, upset) in [
        (Device::sdp(), Fault::LoseFrames(5)),
        (Device::sdp(), stall(10)),
        (Device::a3m(), stall(300)),
    ] {
        let config = config().modes([Mode::ProfileVelocity]).feature(Feature::TorqueLimit);
        let mut rig = Rig::declared(device, config);
        let limits = |rig: &Rig| [0x6072, 0x60E0, 0x6085].map(|it| rig.sim.object(0, it, 0));
        let before = limits(&rig);
        rig = rig.enable();
        rig.x().set_torque_limit(20.0).unwrap();
        rig.run(100);
        assert_ne!(limits(&rig), before);
        rig.sim.inject(upset);
        rig.bus.shut_down().unwrap();
        assert_eq!(limits(&rig), before, "{upset:?}");
    }
}

#[test]
fn a_backup_of_a_running_drive_has_its_own_settings() {
    let config = config().modes([Mode::ProfileVelocity]).feature(Feature::TorqueLimit);
    let mut rig = Rig::declared(Device::sdp(), config);
    let before = rig.bus.back_up(0, |_, _| {}).unwrap().to_string();
    rig = rig.enable();
    rig.x().set_torque_limit(20.0).unwrap();
    rig.complete(Command::run_at(1.0).acceleration(7.0));
    assert_eq!(rig.bus.back_up(0, |_, _| {}).unwrap().to_string(), before);
}

#[test]
fn a_torque_offset_that_was_left_behind_moves_no_axis_in_csv_or_cst() {
    for mode in [Mode::CyclicVelocity, Mode::CyclicTorque] {
        let mut rig = Rig::enabled(Device::a3e().preset(0x60B2, 0, 300), config().modes([mode]));
        rig.assert_warns("0x60B2");
        if mode == Mode::CyclicTorque {
            rig.complete(Command::apply_torque(0.0));
        }
        rig.run(500);
        assert!(rig.x().error().is_none() && rig.shaft().driven < 1e-3, "{:?}", rig.shaft());
    }
}
