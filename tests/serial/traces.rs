//! What a program leaves in a drive, by all of its parameters before and after.

use crate::support::*;
use servobus::od::{Object, ReadWrite};

/// Enables, limits the torque, homes, moves and runs, as far as the drive can.
fn work(sim: &SerialSimulation, name: &str) -> Rig {
    let config = AxisConfig::new("x");
    let config = if name == "vpv" { config } else { config.feature(Feature::TorqueLimit) };
    let mut rig = Rig::start(sim.clone(), config).unwrap();
    rig.bus.enable_all().unwrap();
    if name == "a3-modbus" {
        rig.complete(Command::home(HomingMethod::from_code(34))).unwrap();
    }
    if matches!(name, "a3-modbus" | "ev") {
        rig.complete(Command::move_by(2.0).velocity(3.0)).unwrap();
    }
    if name != "vpv" {
        rig.bus[rig.x].set_torque_limit(35.0).unwrap();
        rig.complete(Command::run_at(-2.0)).unwrap();
        assert_eq!(sim.device(0).torque_limit_percent, Some(35.0));
    }
    rig.bus.drive_status(1).unwrap();
    rig
}

fn differences(before: &sim::Memories, after: &sim::Memories) -> Vec<(&'static str, u16, i64)> {
    let both = [("RAM", &before.in_use, &after.in_use), ("stored", &before.stored, &after.stored)];
    let changed = both.into_iter().flat_map(|(name, before, after)| {
        let differs =
            move |&(register, value): &(&u16, &i64)| before.get(register).unwrap_or(&0) != value;
        after.iter().filter(differs).map(move |(&register, &value)| (name, register, value))
    });
    changed.collect()
}

#[test]
fn a_program_leaves_nothing_but_the_evs_timeout_and_stores_that_once() {
    let timeout = [("RAM", 0x090B, 1000), ("stored", 0x090B, 1000)];
    for (name, left) in
        [("a3-modbus", &[][..]), ("ev", &timeout), ("ev-lite", &timeout), ("vpv", &[])]
    {
        let sim = SerialSimulation::new(SerialDevice::named(name));
        let before = sim.parameters(0);
        for _ in 0..3 {
            drop(work(&sim, name));
            wait(&sim, ms(2000));
            assert_eq!(differences(&before, &sim.parameters(0)), left, "{name}");
        }
        assert_eq!(sim.device(0).stored_writes as usize, left.len() / 2, "{name}");
    }
}

#[test]
fn a_save_stores_the_users_value_and_none_of_the_axiss() {
    for (name, parameter, register) in [("a3-modbus", "P1.034", 0x0144), ("ev", "04-01", 0x0400)] {
        for is_running in [true, false] {
            let sim =
                SerialSimulation::new([SerialDevice::named(name).unwrap().preset(0x090B, 1000)]);
            let (before, mut rig) = (sim.parameters(0), work(&sim, name));
            if !is_running {
                rig.bus.shut_down().unwrap();
            }
            rig.write(parameter, "77").unwrap();
            let entry = rig.bus.find_entry(1, parameter).unwrap();
            assert!(rig.bus.store_entry(1, &entry).unwrap());
            rig.bus.shut_down().unwrap();
            let mut left = differences(&before, &sim.parameters(0));
            left.retain(|change| change.0 == "stored");
            assert_eq!((left, rig.read(parameter)), (vec![("stored", register, 77)], "77".into()));
        }
    }
}

#[test]
fn edits_on_the_asda_a3s_panel_are_stored_again_after_a_program() {
    let sim = SerialSimulation::new([SerialDevice::asda_a3()]);
    let mut rig = work(&sim, "a3-modbus");
    rig.bus.shut_down().unwrap();
    rig.write("P1.035", "300").unwrap();
    // A raw write goes where one from the panel would.
    line_on(&sim).write_registers(ONE, 0x0144, &[123]).unwrap();
    let stored = sim.parameters(0).stored;
    assert_eq!((stored[&0x0144], stored[&0x0146]), (123, 200));
}

#[test]
fn an_asda_a3_whose_wire_asks_for_torque_stays_off_after_a_program() {
    // With a normally closed function, the open wire says "servo on".
    let mut rig = Rig::enabled([SerialDevice::asda_a3().preset(0x0214, 0x0001)]);
    rig.bus.shut_down().unwrap();
    wait(&rig.sim, ms(500));
    assert!(!rig.shaft().powered);
}

#[test]
fn the_status_and_the_monitors_leave_the_asda_a3_as_it_was() {
    let sim = SerialSimulation::new([SerialDevice::asda_a3().shaft_at(1.5).preset(0x005A, 7)]);
    let (before, mut bus) = (sim.parameters(0), Bus::simulate_serial(&sim).unwrap());
    assert_eq!(bus.drive_status(1).unwrap().position_turns, Some(1.5));
    let entry = bus.find_entry(1, "monitor-80").unwrap();
    bus.read_entry(1, &entry).unwrap();
    assert_eq!((sim.parameters(0), sim.device(0).stored_writes), (before, 0));
}

#[test]
fn start_up_writes_come_before_the_set_up_and_are_not_stored_again() {
    // P1.045 halves the gear ratio in RAM, and P061 goes to the VPV's non-volatile memory.
    for (device, register, value) in
        [(SerialDevice::asda_a3(), 0x015A, 50_000), (SerialDevice::vpv(), 122, 1000)]
    {
        let mut rig =
            Rig::declare(SerialSimulation::new([device]), AxisConfig::new("x"), Options::default());
        let object = Object::<i32, ReadWrite>::new(register, 0, "a scale");
        rig.bus.write_at_start(1, object, value).unwrap();
        let stored = rig.sim.device(0).stored_writes;
        rig.bus.start(Settings::default()).unwrap();
        rig.sim.inject(SerialFault::Restart(0));
        rig.run(ms(5000));
        rig.bus.reset_all().and_then(|()| rig.bus.enable_all()).unwrap();
        assert_eq!(rig.bus.health().devices[0].recoveries, 1);
        assert_eq!(rig.sim.parameters(0).in_use[&register], i64::from(value));
        assert_eq!(rig.sim.device(0).stored_writes, stored);
    }
}

#[test]
fn a_write_to_the_timeout_of_a_moving_drive_takes_effect_at_shutdown() {
    for (name, parameter) in [("a3-modbus", "P3.004"), ("a3-modbus", "P3.003"), ("vpv", "P702")] {
        let mut rig = Rig::enabled(SerialDevice::named(name));
        match name {
            "vpv" => rig.write("jog", "1").unwrap(),
            _ => rig.complete(Command::run_at(5.0)).unwrap(),
        }
        rig.write(parameter, "0").unwrap();
        rig.run(ms(500));
        assert!(rig.shaft().velocity != 0.0);
        rig.sim.inject(SerialFault::Unplug(0));
        rig.run(ms(2000));
        assert_eq!(rig.shaft().velocity, 0.0, "{parameter}");
        rig.sim.inject(SerialFault::Plug(0));
        rig.bus.shut_down().unwrap();
        assert_eq!(rig.sim.device(0).watchdog, None, "{parameter}");
    }
}

#[test]
fn the_monitors_of_an_axis_cannot_be_changed_under_it() {
    let mut rig = Rig::enabled([SerialDevice::asda_a3()]);
    assert_says(rig.write("P0.017", "7"), "the axis reads its position");
}

#[test]
fn a_shutdown_of_many_drives_trips_no_watchdog() {
    for (name, count, bit_rate) in
        [("a3-modbus", 8, 38_400), ("vpv", 8, 38_400), ("a3-modbus", 10, 9600)]
    {
        let sim = SerialSimulation::new(SerialDevice::line(&vec![name; count]).unwrap());
        let sim = sim.bit_rate(bit_rate).adapter_latency(ms(16));
        let mut rig = Rig::start(sim, AxisConfig::new("x")).unwrap();
        rig.bus.enable_all().unwrap();
        if name != "vpv" {
            rig.axes.iter().for_each(|&axis| _ = rig.bus[axis].run_at(5.0).unwrap());
            rig.run(ms(8000));
        }
        rig.bus.shut_down().unwrap();
        wait(&rig.sim, ms(3000));
        assert!((0..count).all(|it| rig.sim.device(it).axis.alarm.is_none()), "{count} {name}");
    }
}

#[test]
fn what_a_shutdown_could_not_put_back_is_put_back_at_the_next() {
    for name in ["ev", "a3-modbus"] {
        let sim = SerialSimulation::new(SerialDevice::named(name));
        let before = sim.parameters(0);
        let mut rig = work(&sim, name);
        sim.inject(SerialFault::Unplug(0));
        rig.run(ms(2000));
        rig.bus.shut_down().unwrap();
        sim.inject(SerialFault::Plug(0));
        rig.bus.start(Settings::default()).unwrap();
        rig.bus.shut_down().unwrap();
        let left = differences(&before, &sim.parameters(0));
        assert!(left.iter().all(|it| it.1 == 0x090B), "{name}: {left:X?}");
    }
}

#[test]
fn a_backup_beside_an_axis_has_the_drives_own_values() {
    for name in ["ev", "a3-modbus"] {
        let mut rig = work(&SerialSimulation::new(SerialDevice::named(name)), name);
        let running = rig.bus.back_up(1, |_, _| {}).unwrap().to_string();
        rig.bus.shut_down().unwrap();
        assert_eq!(running, rig.bus.back_up(1, |_, _| {}).unwrap().to_string());
    }
}
