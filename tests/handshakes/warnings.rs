//! Warnings and emergencies.

use crate::rig::{Rig, START, assert_near, ms, on_all};
use servobus::sim::{Device, Fault};
use servobus::{AxisError, Command, Direction};

/// Runs for 200 ms, in which the motor must keep its torque.
fn run_powered(rig: &mut Rig) {
    for _ in 0..200 {
        rig.run(ms(1));
        assert!(rig.shaft().powered);
    }
}

#[test]
fn a_warning_reaches_the_axis_and_its_handle_by_name_and_a_reset_clears_it_in_motion() {
    for (device, number, name) in [
        (Device::sdp(), 0x1B, "AL.1B Position drift"),
        (Device::a3e(), 0x3E2, "AL3E2 SYNC too early"),
        (Device::a3m(), 0x3E3, "AL3E3 SYNC timeout"),
    ] {
        let mut rig = Rig::enabled(device, &[]);
        let id = rig.x().id();
        let handle = rig.bus.handle(id);
        rig.complete(Command::run_at(2.0));
        assert_eq!((rig.x().warning(), handle.warning()), (None, None));
        for _ in 0..2 {
            rig.sim.inject(Fault::Warning { device: 0, number });
            rig.run(ms(100));
            let warning = rig.x().warning().unwrap();
            assert!(warning.to_string().starts_with(name), "{warning}");
            assert_eq!((handle.warning(), rig.x().error()), (Some(warning), None));

            rig.x().reset().unwrap();
            run_powered(&mut rig);
            assert_eq!(
                (rig.shaft().warning, rig.x().warning(), handle.warning()),
                (None, None, None)
            );
            assert_near(rig.shaft().velocity, 2.0, 0.01);
        }
    }
}

#[test]
fn a_reset_clears_the_warning_of_a_disabled_drive_and_does_not_enable_it() {
    on_all(&[], |device| {
        let mut rig = Rig::started(device, &[]);
        rig.sim.inject(Fault::Warning { device: 0, number: 0x23 });
        rig.run(ms(50));
        assert!(rig.x().warning().is_some());
        rig.complete(Command::reset());
        assert_eq!((rig.shaft().warning, rig.shaft().powered), (None, false));
    });
}

#[test]
fn a_reset_at_the_limit_switch_of_an_asda_a3_clears_its_warning_and_keeps_the_torque() {
    for device in [Device::a3e(), Device::a3m()] {
        let mut rig = Rig::enabled(device.shaft_at(START).limit_switches(0.0..START + 1.0), &[]);
        let outcome = rig.attempt(Command::move_by(2.0).velocity(1.0));
        assert_eq!(outcome, Err(AxisError::LimitSwitch(Direction::Positive)));
        rig.run(ms(100));
        assert!(rig.x().warning().unwrap().to_string().starts_with("AL015 Forward limit"));
        rig.x().reset().unwrap();
        run_powered(&mut rig);
        assert_eq!((rig.shaft().warning, rig.x().error()), (None, None));
    }
}

#[test]
fn an_emergency_of_an_asda_a3_names_its_alarm_or_all_that_share_its_byte() {
    for device in [Device::a3e(), Device::a3m()] {
        let mut rig = Rig::enabled(device, &[]);
        for (fault, text, number) in [
            (
                Fault::Warning { device: 0, number: 0x3E3 },
                "raised AL3E3 SYNC timeout: ",
                Some(0x3E3),
            ),
            (Fault::Warning { device: 0, number: 0x380 }, "lost, or AL380 Position drift", None),
            (
                Fault::Alarm { device: 0, lasting: ms(10) },
                "raised AL013 Emergency stop: ",
                Some(0x13),
            ),
        ] {
            rig.sim.inject(fault);
            rig.run(ms(300));
            let event = rig.bus.next_event().unwrap();
            assert!(event.to_string().contains(text), "{event}");
            assert_eq!(event.alarm().map(|alarm| alarm.code.number()), number);
        }
    }
}
