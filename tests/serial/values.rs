//! Parameters, monitors and each drive's own commands.

use crate::support::*;
use servobus::drives::{ASDA_A3, VPV};
use servobus::serial::vpv::{Input, Register, WordOrder};

#[test]
fn every_parameter_of_every_drive_can_be_read() {
    for (name, count) in [("a3-modbus", 588), ("ev", 111), ("vpv", 355)] {
        let mut bus = Bus::open(&format!("sim:{name},{name}")).unwrap();
        let entries = bus.entries(2, |_, _| {}).unwrap();
        assert_eq!(entries.iter().filter(|entry| bus.read_entry(2, entry).is_ok()).count(), count);
    }
}

#[test]
fn a_write_lasts_only_if_it_is_saved() {
    for (device, name, factory) in
        [(SerialDevice::asda_a3(), "P1.034", "200"), (SerialDevice::ev(), "03-10", "3000")]
    {
        for is_saved in [false, true] {
            let mut rig =
                Rig::start(SerialSimulation::new([device.clone()]), AxisConfig::new("x")).unwrap();
            rig.bus.shut_down().unwrap();
            rig.write(name, "123").unwrap();
            assert_eq!(rig.read(name), "123");
            let entry = rig.bus.find_entry(1, name).unwrap();
            assert!(!is_saved || rig.bus.store_entry(1, &entry).unwrap());
            rig.sim.inject(SerialFault::Restart(0));
            assert_eq!(rig.read(name), if is_saved { "123" } else { factory });
        }
    }
}

#[test]
fn the_status_shows_position_power_and_alarm() {
    use SerialDevice as Device;
    for device in
        [Device::asda_a3(), Device::ev(), Device::ev_lite(), Device::vpv_high_word_first()]
    {
        let mut rig = Rig::enabled([device.shaft_at(-2.5)]);
        let status = rig.bus.drive_status(1).unwrap();
        assert_eq!((status.position_turns, status.has_torque()), (Some(-2.5), true));
        rig.bus.shut_down().unwrap();
        rig.sim.inject(SerialFault::Alarm(0, 2, ms(0)));
        assert_eq!(rig.bus.drive_status(1).unwrap().state, Some(PowerState::Fault));
        let status = rig.bus.reset_fault(1).unwrap();
        assert_eq!((status.has_fault(), status.has_torque()), (false, false));
    }
}

#[test]
fn an_axis_puts_back_the_parameters_that_it_borrowed() {
    let mut rig = Rig::enabled([SerialDevice::asda_a3().preset(0x07C6, 4242)]);
    rig.complete(Command::move_to(1.0)).unwrap();
    assert_eq!(rig.read("monitor 0"), "100000");
    rig.bus.shut_down().unwrap();
    assert_eq!(
        ["P7.099", "P5.075", "P3.004", "P0.020"].map(|it| rig.read(it)),
        ["4242", "30000", "0", "0"]
    );
}

#[test]
fn the_asda_a3_jogs_and_never_takes_a_command_for_a_speed() {
    let (sim, mut line) = line([SerialDevice::asda_a3()]);
    let (drive, jog) = (AsdaA3::new(ONE), ASDA_A3.parameter("P4.005").unwrap());
    drive.set_enabled(&mut line, true).unwrap();
    for command in [4998, 4999] {
        assert_says(drive.jog(&mut line, command), "neither 4998 nor 4999");
        assert_says(drive.write(&mut line, jog, command.into(), Memory::Volatile), "use the jog");
    }
    assert_eq!(sim.device(0).axis.driven, 0.0);
    for rpm in [600, -4997, 0] {
        drive.jog(&mut line, rpm).unwrap();
        wait(&sim, ms(500));
        assert_eq!(drive.monitor(&mut line, 7), Ok(i32::from(rpm) * 10));
    }
    assert_eq!((sim.device(0).stored_writes, sim.device(0).has_moved_unguarded), (0, false));
}

#[test]
fn the_absolute_position_is_awaited_and_checked() {
    let lost = SerialDevice::asda_a3().preset(0x0064, 1);
    let (_, mut line) = line([SerialDevice::asda_a3().shaft_at(-2.5), lost]);
    assert_eq!(AsdaA3::new(ONE).absolute_position(&mut line).unwrap().counts, -250_000);
    assert_says(AsdaA3::new(Station::new(2)).absolute_position(&mut line), "set the origin");
}

#[test]
fn the_ev_brakes_and_runs_from_its_remote_inputs() {
    let mut rig = Rig::enabled([SerialDevice::ev_lite()]);
    rig.complete(Command::run_at(5.0)).unwrap();
    rig.write("brake", "1").unwrap();
    rig.run(ms(200));
    assert_eq!((rig.shaft().velocity, rig.bus[rig.x].is_enabled()), (0.0, false));

    let (sim, mut line) =
        line([SerialDevice::ev().preset(0x0800, 0).preset(0x020D, 0).preset(0x0308, 600)]);
    Ev::new(ONE).set_remote_inputs(&mut line, 0b11).unwrap();
    wait(&sim, ms(500));
    assert_eq!(Ev::new(ONE).status(&mut line).unwrap().rpm, -600);
    assert!(!sim.device(0).has_moved_unguarded);
}

#[test]
fn a_vpv_works_in_both_word_orders() {
    let drives = [
        (SerialDevice::vpv(), WordOrder::LowFirst, [0x040F, 0xFFF6]),
        (SerialDevice::vpv_high_word_first(), WordOrder::HighFirst, [0xFFF6, 0x040F]),
    ];
    for (device, order, words) in drives {
        let (sim, mut line) = line([device]);
        let (drive, position) = (Vpv::new(ONE), VPV.parameter("P509").unwrap());
        assert_eq!(drive.word_order(&mut line), Ok(order));
        drive.wide().write(&mut line, position, -654_321, Memory::Persistent).unwrap();
        assert_eq!(drive.read_words(&mut line, Register::R(1018), 2).unwrap(), words);
        assert_eq!(drive.read(&mut line, position), Ok(-654_321));
        drive.set_input(&mut line, Input::named("fot").unwrap(), true).unwrap();
        assert_eq!(drive.read_value(&mut line, Register::of_status("C101").unwrap()), Ok(1 << 8));
        drive.set_enabled(&mut line, true).unwrap();
        for sign in [1, -1, 0] {
            drive.jog(&mut line, sign).unwrap();
            wait(&sim, ms(200));
            assert_eq!(sim.device(0).axis.velocity, f64::from(sign));
        }
        assert_eq!((sim.device(0).violations, sim.device(0).stored_writes), (vec![], 2));
    }
}

#[test]
fn no_bit_is_written_to_a_vpv_whose_word_order_is_in_doubt() {
    // P701 has been changed, and the drive not restarted.
    let (sim, mut line) = line([SerialDevice::vpv().preset(1402, 2_011_001)]);
    assert_says(Vpv::new(ONE).set_input(&mut line, Input::RESET, true), "word order");
    assert_eq!((line.counters().sent, sim.device(0).axis.reset_edges), (1, 0));
}

#[test]
fn only_the_parameters_of_a_vpv_can_be_written() {
    let (sim, mut line) = line([SerialDevice::vpv()]);
    let all = (0..10_000).flat_map(|number| [Register::R(number), Register::D(number)]);
    let written = all.filter(|&it| Vpv::new(ONE).write_values(&mut line, it, &[0]).is_ok()).count();
    // Each has a volatile copy, and P701 is refused.
    assert_eq!((written, sim.device(0).violations), (2 * 354, vec![]));
    assert_says(
        Vpv::new(ONE).read_words(&mut line, Register::R(120), 6),
        "R0124: the address is reserved",
    );
}

#[test]
fn a_vpv_repeats_what_the_drive_got_damaged() {
    let (sim, mut line) = line([SerialDevice::vpv()]);
    sim.inject(SerialFault::Echo(true));
    sim.inject(noise(0.05));
    let values =
        (0..200).filter_map(|_| Vpv::new(ONE).read_value(&mut line, Register::D(400)).ok());
    let values: Vec<_> = values.collect();
    assert!(values.len() > 190 && values.iter().all(|&model| model == 10_000));
    assert!(line.counters().garbled > 10);
}

#[test]
fn wrong_bus_strings_are_explained() {
    assert_says(Bus::open("sim:ev,vpv"), "cannot share a line");
    assert_says(Bus::open("sim:ev,sdp"), "no serial drive");
    assert_says(Bus::open("modbus:/nonexistent/port"), "cannot open");
    assert_says(Bus::open("modbus:/nonexistent/port,9N3"), "not understood");
}
