use crate::rig::{Rig, assert_near, drives, io_beside, ms, object};
use servobus::Command;
use servobus::rt::Clock;
use servobus::sim::{Brake, Device, Fault, Mechanics, Pin, Simulation};

/// In rated torques. It accelerates the bare motor at 200 turns/s².
const WEIGHT: f64 = -0.2;
const P1_042: u16 = 0x212A;
const P1_043: u16 = 0x212B;

fn lift(drive: Device, brake: Brake) -> Device {
    drive.mechanics(Mechanics::default().gravity(WEIGHT)).brake(brake)
}

/// The distance of a fall from rest against the motor's viscous friction of 4/s.
fn fall(seconds: f64) -> f64 {
    200.0 / 4.0 * (seconds - (1.0 - (-4.0 * seconds).exp()) / 4.0)
}

#[test]
fn a_weight_without_a_brake_falls_with_or_without_power() {
    for drive in drives() {
        for has_power in [true, false] {
            let mut sim =
                Simulation::new([drive.clone().mechanics(Mechanics::default().gravity(WEIGHT))]);
            if !has_power {
                sim.inject(Fault::PowerOff(0));
            }
            sim.sleep_until(sim.now() + ms(500));
            assert_near(sim.axis(0).position, -fall(0.5), 0.06);
            assert_near(sim.axis(0).moved_freely, fall(0.5), 0.06);
        }
    }
}

#[test]
fn a_drives_brake_opens_after_its_delays_and_the_weight_then_sags_until_the_loops_carry_it() {
    for drive in drives() {
        let delay = if drive.name().contains("SDP") { 0.0 } else { 0.1 };
        let mut rig = Rig::started(lift(drive, Brake::by_drive()).preset(P1_042, 0, 100));
        rig.bus[rig.x].start(Command::enable()).unwrap();
        rig.time_until(|shaft| shaft.powered);
        assert_eq!(rig.shaft().position, 0.0);
        assert_near(rig.time_until(|shaft| !shaft.brake_closed), delay + 0.04, 0.0045);
        rig.run(ms(500));
        let shaft = rig.shaft();
        assert!((-0.01..-0.001).contains(&shaft.lowest), "{shaft:?}");
        assert_near(shaft.position, 0.0, 1e-5);
        assert_near(shaft.torque, -WEIGHT, 1e-3);
    }
}

#[test]
fn a_torque_offset_carries_the_weight_from_the_start() {
    for drive in [Device::sdp(), Device::a3e()] {
        let mut rig = Rig::enabled(lift(drive, Brake::by_drive()).preset(0x60B2, 0, 200));
        rig.run(ms(500));
        assert!(!rig.shaft().brake_closed);
        assert_near(rig.shaft().lowest, 0.0, 1e-6);
    }
}

#[test]
fn after_a_fault_or_a_loss_of_bus_or_power_the_weight_falls_for_the_closing_time() {
    let alarm = Fault::Alarm { device: 0, lasting: ms(1000) };
    for drive in drives() {
        for fault in [alarm, Fault::Unplug(0), Fault::PowerOff(0)] {
            // A negative P1.043 does not apply to an alarm.
            let drive = lift(drive.clone(), Brake::by_drive()).preset(P1_043, 0, -100);
            let mut rig = Rig::enabled(drive);
            rig.run(ms(500));
            rig.sim.inject(fault);
            rig.sim.sleep_until(rig.sim.now() + ms(2000));
            let shaft = rig.shaft();
            assert!(shaft.brake_closed && shaft.velocity == 0.0, "{fault:?}: {shaft:?}");
            assert_near(shaft.moved_freely, fall(0.02), 0.006);
            // From 3.8 turns/s, at 1300 turns/s².
            assert_near(shaft.moved_against_brake, 0.0057, 0.003);
        }
    }
}

#[test]
fn a_drive_that_outlasts_its_brake_at_a_disable_does_not_drop_the_weight() {
    for drive in drives() {
        let brake = Brake::by_drive().servo_off_delay(ms(50));
        let mut rig = Rig::enabled(lift(drive, brake).preset(P1_043, 0, -50));
        rig.run(ms(500));
        rig.bus[rig.x].start(Command::disable()).unwrap();
        rig.time_until(|shaft| shaft.brake_closed);
        assert_near(rig.time_until(|shaft| !shaft.powered), 0.03, 0.0045);
        rig.run(ms(100));
        assert_near(rig.shaft().position, 0.0, 1e-5);
    }
}

#[test]
fn a_positive_p1_043_leaves_a_turning_shaft_unbraked_for_that_long() {
    let drive = Device::a3e().brake(Brake::by_drive().delays(ms(0), ms(0)));
    let mut rig = Rig::enabled(drive.preset(P1_043, 0, 80));
    rig.bus[rig.x].run_at(10.0).unwrap();
    rig.run(ms(300));
    assert_eq!(rig.sim.object(0, 0x202E, 0), Some(0x80));
    rig.sim.inject(Fault::Alarm { device: 0, lasting: ms(1000) });
    assert_near(rig.time_until(|shaft| shaft.brake_closed), 0.08, 0.003);
    assert_eq!(rig.sim.object(0, 0x202E, 0), Some(0));
}

#[test]
fn an_sdp_without_the_brake_function_drags_its_brake() {
    let brake = Brake::by_drive().holding_torque(0.5);
    let mut rig = Rig::enabled(Device::sdp().brake(brake).preset(0x2001, 0, 0x1020));
    rig.move_to(1.0);
    assert_near(rig.shaft().moved_against_brake, 1.0, 0.02);
}

#[test]
fn a_drives_output_needs_its_mask_and_drops_with_the_bus() {
    for drive in drives() {
        let mut rig = Rig::enabled(lift(drive, Brake::by_drive_output(16)));
        for (sub_index, is_closed) in [(1, true), (2, false)] {
            rig.sim.set_object(0, 0x60FE, sub_index, 1 << 16);
            rig.run(ms(100));
            assert_eq!(rig.shaft().brake_closed, is_closed);
        }
        rig.sim.inject(Fault::Unplug(0));
        rig.sim.sleep_until(rig.sim.now() + ms(2000));
        assert!(rig.shaft().brake_closed);
    }
}

#[test]
fn a_terminals_output_opens_the_brake_and_drops_when_its_cable_is_pulled() {
    for drive in drives() {
        let (io, pin, is_can) = (io_beside(&drive), Pin::output(1, 2), drive.is_canopen());
        let mut rig = Rig::declared([lift(drive, Brake::by_output(pin)), io], &[]);
        let at = rig.at(1);
        let byte = is_can.then(|| rig.bus.add_output(at, object::<u8>(0x6200, 1)).unwrap());
        let bit = (!is_can).then(|| rig.bus.add_output(at, object::<bool>(0x7020, 1)).unwrap());
        rig.start();
        rig.complete(Command::enable());
        rig.run(ms(100));
        assert!(rig.shaft().brake_closed && !rig.sim.output(pin));

        let asked = rig.bus.now();
        byte.into_iter().for_each(|output| rig.bus.set(output, 4));
        bit.into_iter().for_each(|output| rig.bus.set(output, true));
        rig.time_until(|shaft| !shaft.brake_closed);
        let [(switched, true)] = rig.sim.take_output_changes(pin)[..] else { panic!() };
        assert!(switched > asked && switched - asked < ms(10));
        assert_near((rig.bus.now() - switched).as_secs_f64(), 0.04, 0.0045);

        rig.sim.inject(Fault::Unplug(1));
        rig.sim.sleep_until(rig.sim.now() + ms(2000));
        assert!(rig.shaft().brake_closed && !rig.sim.output(pin));
    }
}
