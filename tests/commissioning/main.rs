//! Status, backups and recordings, with the simulator's own view as the check.

use servobus::backup::{Backup, Restore, Skip};
use servobus::record::{Capture, Recording};
use servobus::sim::{Device, Fault, Quirk, Simulation};
use servobus::{AxisConfig, Bus, Options, PowerState, Settings};
use std::time::Duration;

fn open(device: Device) -> (Simulation, Bus) {
    let simulation = Simulation::new([device]);
    let bus = Bus::simulate(&simulation).unwrap();
    (simulation, bus)
}

fn a3e_backup(settings: &str) -> Backup {
    let head = "format = 1\n[drive]\nvendor_id = 0x1DD\nproduct_code = 0x6010\n[parameters]";
    Backup::parse(format!("{head}\n{settings}").as_bytes()).unwrap()
}

#[test]
fn unwired_limit_inputs_are_named_as_the_obstacle() {
    for (device, advice) in [(Device::sdp(), "PD01"), (Device::a3e(), "P2.010")] {
        let status = open(device.limit_switches(1.0..-1.0)).1.drive_status(0).unwrap();
        let obstacles = status.obstacles.concat();
        assert!(obstacles.contains("not wired") && obstacles.contains(advice), "{status:?}");
    }
    let status = open(Device::a3e().shaft_at(2.5)).1.drive_status(0).unwrap();
    assert!(status.obstacles.is_empty() && (status.position_turns.unwrap() - 2.5).abs() < 1e-3);
}

#[test]
fn a_pressed_limit_switch_is_named_by_its_end() {
    for device in [Device::sdp(), Device::a3e()] {
        for (turns, pressed) in [(-2.0, [true, false]), (0.0, [false; 2]), (2.0, [false, true])] {
            let mut bus = open(device.clone().limit_switches(-1.0..1.0).shaft_at(turns)).1;
            assert_eq!(bus.drive_status(0).unwrap().limit_switches, Some(pressed));
        }
    }
}

#[test]
fn a_reset_clears_a_fault_only_once_its_cause_is_gone_and_never_enables() {
    for (device, code) in [(Device::sdp(), "AL.12"), (Device::a3e(), "AL013")] {
        for (seconds, after) in [(0, false), (3600, true)] {
            let (simulation, mut bus) = open(device.clone());
            simulation.inject(Fault::Alarm { device: 0, lasting: Duration::from_secs(seconds) });
            let status = bus.drive_status(0).unwrap();
            assert_eq!(status.alarm.unwrap().alarm.unwrap().code.to_string(), code);
            assert_eq!(bus.reset_fault(0).unwrap().state == Some(PowerState::Fault), after);
            assert_eq!(bus.alarm_history(0).unwrap()[0].alarm.unwrap().code.to_string(), code);
            assert!(!simulation.axis(0).powered && bus.axes().iter().count() == 0);
        }
    }
}

#[test]
fn a_survey_finds_the_bad_cable() {
    let simulation = Simulation::new([Device::sdp(), Device::a3e()]);
    let mut bus = Bus::simulate(&simulation).unwrap();
    simulation.inject(Fault::BadCable { device: 1, share: 0.2 });
    (0..20).for_each(|_| drop(bus.drive_status(1)));
    simulation.inject(Fault::BadCable { device: 1, share: 0.0 });
    let errors: Vec<_> = bus.survey().unwrap().iter().map(|it| it.cable_errors.unwrap()).collect();
    assert!(errors[0] == 0 && errors[1] > 0, "{errors:?}");
}

#[test]
fn a_restore_writes_neither_equal_values_nor_commands_nor_the_address() {
    let (simulation, mut bus) = open(Device::a3e().quirk(Quirk::RefusesWritesTo(0x212C)));
    let backup = a3e_backup("P1.043 = -20\nP1.044 = 16777216\nP2.008 = 10\nP3.000 = 5");
    let held = || [0x212B, 0x2208, 0x2300].map(|index| simulation.object(0, index, 0).unwrap());
    bus.restore(0, &backup, Restore::default().dry_run(true), |_, _| {}).unwrap();
    assert_eq!(held(), [0, 0, 0x7F]);
    let differences = bus.restore(0, &backup, Restore::default().hazards(true), |_, _| {}).unwrap();
    let skips: Vec<_> = differences.iter().map(|difference| difference.skip).collect();
    assert_eq!(
        (held(), skips),
        ([-20, 0, 0x7F], vec![None, Some(Skip::Command), Some(Skip::Link)])
    );
}

#[test]
fn a_restore_that_fails_leaves_the_drive_as_it_was() {
    for last in ["P1.045 = 0", "P1.044 = 5"] {
        let (simulation, mut bus) = open(Device::a3e().quirk(Quirk::RefusesWritesTo(0x212C)));
        let backup = a3e_backup(&format!("P1.043 = -20\n{last}"));
        let error = bus.restore(0, &backup, Restore::default(), |_, _| {}).unwrap_err();
        assert!(error.to_string().contains(&last[..6]), "{error}");
        assert_eq!(simulation.object(0, 0x212B, 0), Some(0));
    }
}

#[test]
fn an_sdp_is_told_to_save_its_parameters_through_sub_index_4() {
    let backup = open(Device::sdp().preset(0x2226, 0, 7)).1.back_up(0, |_, _| {}).unwrap();
    let backup = Backup::parse(backup.to_string().as_bytes()).unwrap();
    let (simulation, mut bus) = open(Device::sdp());
    assert_eq!(bus.restore(0, &backup, Restore::default(), |_, _| {}).unwrap().len(), 1);
    assert_eq!(simulation.object(0, 0x2226, 0), Some(7));
    assert_eq!(simulation.object(0, 0x1010, 4), Some(0x6576_6173));
}

fn allocations(bus: &mut Bus, mut after_cycle: impl FnMut(&Bus)) -> u64 {
    bus.start(Settings::default()).unwrap();
    bus.enable_all().unwrap();
    let run = || {
        for _ in 0..3000 {
            bus.cycle().unwrap();
            after_cycle(bus);
        }
    };
    allocation_counter::measure(run).count_total
}

#[test]
fn recording_allocates_nothing_and_keeps_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let [csv, svg, pcap] = ["x.csv", "x.svg", "x.pcap"].map(|name| folder.path().join(name));
    let capture = Capture::create(&pcap).unwrap();
    let mut bus = Bus::open_with("sim:sdp", Options::default().capture(&capture)).unwrap();
    let x = bus.add_axis(0, AxisConfig::new("=1,\"<script>\x1B")).unwrap();
    let recording = Recording::default().axis(&bus[x]).signal("odd", |_| Some(f64::INFINITY));
    let mut recorder = recording.csv(&csv).plot(&svg).start().unwrap();
    // The simulated mailbox allocates on this thread, so the same run without a recording is the mark.
    let mut plain = Bus::open("sim:sdp").unwrap();
    plain.add_axis(0, AxisConfig::new("x")).unwrap();
    assert_eq!(allocations(&mut bus, |bus| recorder.sample(bus)), allocations(&mut plain, |_| {}));
    let (rows, frames) = (recorder.finish().unwrap(), capture.finish().unwrap());
    assert_eq!((rows.written, rows.dropped, frames.dropped), (3000, 0, 0));

    let [csv, svg] = [csv, svg].map(|path| std::fs::read_to_string(path).unwrap());
    assert!(csv.starts_with("time (s),jitter (us),\"'=1,\"\"<script> target (turns)\","));
    assert!(svg.contains("&lt;script&gt;") && !svg.contains("<script") && !svg.contains('\x1B'));
    let mut reader = pcap_file::pcap::PcapReader::new(std::fs::File::open(pcap).unwrap()).unwrap();
    let packets = std::iter::from_fn(|| reader.next_packet().map(|it| drop(it.unwrap()))).count();
    assert!(packets as u64 == frames.written && packets > 6000);
}

#[test]
fn a_domain_takes_bytes_though_its_file_gives_no_size() {
    use servobus::dictionary::{Entry, Value};
    let eds = "[DeviceInfo]\nProductName=Node\n[ManufacturerObjects]\nSupportedObjects=1\n1=0x2001\n\
               [2001]\nParameterName=Table\nObjectType=0x7\nDataType=0x000F\nAccessType=rw\n";
    let file = servobus_esi::DescriptionFile::parse(eds.as_bytes()).unwrap();
    let table = Entry::described_by(&file.devices[0]).next().unwrap();
    assert_eq!(table.parse("01 02 FF").unwrap(), Value::Bytes(vec![1, 2, 0xFF]));
    assert_eq!(table.parse("12").unwrap(), Value::Integer(12));
}
