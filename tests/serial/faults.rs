//! Alarms, lost cables and a controller that dies.

use crate::support::*;
use allocation_counter::measure;

/// A drive that turns at one turn a second or more, with the number of one of its alarms.
fn running() -> impl Iterator<Item = (Rig, u16)> {
    let drives = [
        (SerialDevice::asda_a3(), 6),
        (SerialDevice::ev(), 2),
        (SerialDevice::ev_lite(), 2),
        (SerialDevice::vpv(), 105),
    ];
    drives.into_iter().map(|(device, overload)| {
        let mut rig = Rig::enabled([device.clone()]);
        rig.complete(Command::set_position(0.0)).unwrap();
        match device.is_modbus() {
            true => rig.complete(Command::run_at(5.0)).unwrap(),
            false => rig.write("FJOG", "1").unwrap(),
        }
        rig.run(ms(200));
        assert!(rig.shaft().velocity >= 1.0);
        (rig, overload)
    })
}

fn assert_restarts_only_when_asked(rig: &mut Rig) {
    let driven = rig.shaft().driven;
    rig.bus.reset_all().unwrap();
    rig.run(ms(300));
    assert_eq!((rig.shaft().powered, rig.shaft().alarm), (false, None));
    rig.bus.enable_all().unwrap();
    rig.run(ms(300));
    assert_eq!((rig.shaft().powered, rig.shaft().driven), (true, driven));
    rig.assert_orderly();
}

#[test]
fn an_alarm_is_named_and_its_reset_moves_nothing() {
    for (mut rig, overload) in running() {
        rig.sim.inject(SerialFault::Alarm(0, overload, ms(5000)));
        rig.run(ms(500));
        let name = rig.bus[rig.x].alarm().unwrap().name.to_lowercase();
        assert!(name.contains("overload") && !rig.bus[rig.x].is_enabled(), "{name}");
        assert_says(rig.bus.reset_all(), "verload");
        assert_eq!(rig.bus.alarm_history(1).unwrap()[0].code, u32::from(overload));
        rig.run(ms(2000));
        assert_restarts_only_when_asked(&mut rig);
    }
}

#[test]
fn a_pulled_cable_stops_the_drive_and_is_reported() {
    for (mut rig, _) in running() {
        rig.sim.inject(SerialFault::Unplug(0));
        rig.run(ms(2000));
        assert_eq!(
            (rig.shaft().velocity, rig.bus[rig.x].error()),
            (0.0, Some(AxisError::Unreachable))
        );
        assert!(rig.bus.next_event().unwrap().to_string().contains("no reply; check the cable"));
        rig.sim.inject(SerialFault::Plug(0));
        rig.run(ms(4000));
        assert_eq!(rig.bus.next_event().unwrap().kind(), EventKind::Recovered);
        assert_restarts_only_when_asked(&mut rig);
    }
}

#[test]
fn a_drive_that_hears_but_is_not_heard_stops() {
    for (mut rig, _) in running() {
        rig.sim.inject(SerialFault::LoseReplies(u32::MAX));
        rig.run(ms(3000));
        assert_eq!(
            (rig.shaft().velocity, rig.bus[rig.x].error()),
            (0.0, Some(AxisError::Unreachable))
        );
    }
}

#[test]
fn a_restart_between_two_polls_is_noticed() {
    for (mut rig, _) in running() {
        assert!(rig.bus[rig.x].is_homed());
        rig.sim.inject(SerialFault::Restart(0));
        rig.run(ms(4000));
        assert!(rig.bus[rig.x].error().is_some() && !rig.shaft().powered);
        assert!(!rig.bus[rig.x].is_homed());
        assert_restarts_only_when_asked(&mut rig);
    }
}

#[test]
fn the_drives_own_watchdog_stops_it_when_the_controller_dies() {
    for (rig, _) in running() {
        wait(&rig.sim, ms(1200));
        assert_eq!((rig.shaft().velocity, rig.shaft().alarm.is_some()), (0.0, true));
    }
}

#[test]
fn the_cycle_never_allocates_and_the_line_stops_the_drive_when_it_hangs() {
    use servobus_motion::drive::{Drive, Order, Request, Task};
    let (sim, mut line) = line([SerialDevice::ev()]);
    let found = line.scan_modbus().unwrap()[0];
    let mut worker = servobus::serial::Worker::new(line);
    let mut drive = worker.attach(&[(found, None)]).unwrap().remove(0);
    let run = Task::Run { velocity: 50_000.0, acceleration: 1e6, deceleration: 1e6 };
    for order in [Order::Power(Request::Enable), Order::Start(run)] {
        assert_eq!(measure(|| drive.obey(order)).count_total, 0);
        for _ in 0..20 {
            worker.step();
            assert_eq!(measure(|| drive.update(sim.now())).count_total, 0);
        }
    }
    assert_eq!(sim.device(0).axis.velocity, 5.0);
    let end = sim.now() + ms(1200);
    while sim.now() < end {
        worker.step();
    }
    assert_eq!(sim.device(0).axis.velocity, 0.0);
}

#[test]
fn one_lost_station_does_not_starve_the_others() {
    let mut rig = Rig::enabled([SerialDevice::ev(), SerialDevice::asda_a3(), SerialDevice::ev()]);
    rig.complete(Command::run_at(5.0)).unwrap();
    [1, 2].map(SerialFault::Unplug).into_iter().for_each(|fault| rig.sim.inject(fault));
    for command in [Command::run_at(2.0), Command::disable(), Command::reset()].repeat(30) {
        rig.axes[1..].iter().for_each(|&lost| _ = rig.bus[lost].start(command));
        rig.run(ms(100));
    }
    assert_eq!((rig.shaft().velocity, rig.bus[rig.x].error()), (5.0, None));
}

#[test]
fn a_jammed_move_ends_in_an_error() {
    let mut rig = Rig::enabled([SerialDevice::ev()]);
    rig.sim.inject(SerialFault::Jam(0, true));
    assert_says(rig.complete(Command::move_to(1.0)), "did not end in time");
}

#[test]
fn the_next_program_starts_without_the_timeout_that_the_last_one_left() {
    for (mut rig, _) in running() {
        rig.bus.shut_down().unwrap();
        wait(&rig.sim, ms(3000));
        let mut next = Rig::start(rig.sim.clone(), AxisConfig::new("x")).unwrap();
        next.bus.enable_all().unwrap();
        assert_eq!((next.shaft().powered, next.shaft().velocity), (true, 0.0));
    }
}
