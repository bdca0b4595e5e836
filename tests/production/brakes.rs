use crate::rig::*;
use servobus::rt::Clock;
use servobus::{Brake, DigitalOutputs};

/// In rated torques. It accelerates the bare motor at 200 turns/s².
const WEIGHT: f64 = -0.2;
/// 0.01 mm on a screw of 10 mm.
const SAG: f64 = 0.001;
/// The simulated brake's, in seconds.
const CLOSING: f64 = 0.02;
const P1_043: u16 = 0x212B;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Control {
    Drive,
    DriveOutput,
    Terminal,
}

fn lifts() -> impl Iterator<Item = (Device, Control)> {
    let controls = [Control::Drive, Control::DriveOutput, Control::Terminal];
    drives()
        .flat_map(move |drive| controls.map(|it| (drive.clone(), it)))
        .inspect(|it| println!("{:?}", it.1))
}

fn declared(drive: Device, control: Control) -> (Rig, AxisConfig) {
    let has_offset = !drive.is_canopen();
    let drive = drive.mechanics(Mechanics::default().gravity(WEIGHT));
    let rig = Rig::new([match control {
        Control::Drive => {
            drive.brake(sim::Brake::by_drive().servo_off_delay(ms(22))).preset(P1_043, 0, -25)
        }
        Control::DriveOutput => drive.brake(sim::Brake::by_drive_output(16)),
        Control::Terminal => drive.brake(sim::Brake::by_output(Pin::output(IO, 0))),
    }]);
    let brake = match control {
        Control::Drive => Brake::run_by_drive(),
        Control::DriveOutput => Brake::on_drive_output(DigitalOutputs::from_bits_retain(1 << 16)),
        Control::Terminal => Brake::on_terminal(rig.output),
    };
    let config = config().brake(brake.opening_time(ms(45)).closing_time(ms(25)));
    (rig, if has_offset { config.gravity_torque_percent(-100.0 * WEIGHT) } else { config })
}

fn lift(drive: Device, control: Control) -> Rig {
    let (mut rig, config) = declared(drive, control);
    rig.enable(config);
    rig.run(ms(300));
    rig
}

/// The turns of a free fall from rest, and of the brake's slip after it.
fn fall(seconds: f64) -> f64 {
    100.0 * seconds * seconds * (1.0 + 200.0 / 1300.0)
}

#[test]
fn the_weight_stays_where_it_is_through_enable_disable_shutdown_and_a_dropped_bus() {
    for (drive, control) in lifts() {
        // Without a torque offset, the drive's loops have to find the weight.
        let sag = if drive.is_canopen() { 0.01 } else { SAG };
        let mut rig = lift(drive, control);
        rig.complete(Command::disable());
        assert!(rig.shaft().brake_closed && !rig.shaft().powered && !rig.x().is_brake_open());
        rig.complete(Command::enable());
        assert!(!rig.shaft().brake_closed && rig.x().is_brake_open());
        rig.bus.shut_down().unwrap();
        rig.bus.start(Settings::default()).unwrap();
        rig.complete(Command::enable());
        let Rig { mut sim, bus, .. } = rig;
        drop(bus);
        sim.sleep_until(sim.now() + ms(500));
        let shaft = sim.axis(DRIVE);
        println!("sag {:.6} turns", -shaft.lowest);
        assert!(shaft.brake_closed && !shaft.powered && shaft.moved_freely == 0.0, "{shaft:?}");
        assert!(shaft.lowest > -sag && shaft.highest < SAG, "{shaft:?}");
    }
}

#[test]
fn no_motion_begins_or_goes_on_against_the_brake() {
    for (drive, control) in lifts() {
        let (mut rig, config) = declared(drive, control);
        rig.start(config);
        for target in [3.0, -2.0] {
            rig.x().enable().unwrap();
            rig.x().move_to(target).unwrap();
            rig.run_until(|rig| rig.shaft().velocity.abs() > 5.0);
            rig.complete(Command::disable());
        }
        assert!(
            rig.shaft().moved_against_brake < SAG && rig.shaft().moved_freely == 0.0,
            "{:?}",
            rig.shaft()
        );
    }
}

#[test]
fn a_disable_at_any_moment_of_an_enable_drops_nothing() {
    for (drive, control) in lifts().filter(|it| it.1 != Control::Drive) {
        let (mut rig, config) = declared(drive, control);
        rig.start(config);
        for wait in (0..150).step_by(7) {
            rig.x().enable().unwrap();
            rig.run(ms(wait));
            rig.complete(Command::disable());
        }
        assert_eq!(rig.shaft().moved_freely, 0.0);
    }
}

#[test]
fn after_a_fault_or_a_pulled_cable_the_weight_falls_only_while_the_brake_closes() {
    let alarm = Fault::Alarm { device: DRIVE, lasting: ms(100) };
    let faults = [
        alarm,
        Fault::Unplug(DRIVE),
        Fault::Unplug(IO),
        Fault::PowerOff(DRIVE),
        Fault::StallHost(ms(500)),
        Fault::LoseFrames(500),
    ];
    for (drive, control) in lifts() {
        for fault in faults {
            let mut rig = lift(drive.clone(), control);
            let (before, period) = (rig.shaft().position, rig.bus.period().unwrap().as_secs_f64());
            rig.sim.inject(fault);
            rig.run(ms(1500));
            let (shaft, cycles) = (rig.shaft(), if control == Control::Drive { 1.0 } else { 5.0 });
            println!("{fault:?}: fell {:.4} turns", before - shaft.position);
            assert!(
                before - shaft.position < fall(CLOSING + cycles * period),
                "{fault:?}: {shaft:?}"
            );
            assert!(
                shaft.velocity.abs() < 1e-3 && (shaft.brake_closed || rig.x().error().is_none())
            );
        }
    }
}

#[test]
fn in_a_quick_stop_the_brake_closes_before_the_torque_goes_and_the_axis_can_go_on() {
    for (drive, control) in lifts().filter(|it| it.1 != Control::Drive) {
        let (mut rig, config) = declared(drive, control);
        rig.enable(config.max_following_error(0.02));
        let option = rig.sim.object(DRIVE, 0x605A, 0);
        rig.sim.inject(Fault::Jam { device: DRIVE, stuck: true });
        rig.x().run_at(0.2).unwrap();
        rig.run_until(|rig| rig.x().error().is_some());
        rig.sim.inject(Fault::Jam { device: DRIVE, stuck: false });
        // An impatient program must not cut the torque short.
        let (_, enable) = (rig.x().reset(), rig.x().enable().unwrap());
        rig.outcome(enable).unwrap();
        assert_eq!(rig.shaft().moved_freely, 0.0, "0x605A is {option:?}");
        let here = rig.shaft().position;
        rig.complete(Command::move_by(0.1).velocity(0.2));
        assert_near(rig.shaft().position - here, 0.1, 0.01);
    }
}

#[test]
fn after_a_quick_stop_the_motor_does_not_keep_pushing_against_its_brake() {
    for (drive, control) in lifts().filter(|it| it.1 != Control::Drive) {
        let mut rig = lift(drive, control);
        rig.complete(Command::run_at(5.0));
        rig.sim.inject(Fault::LoseReplies(20));
        rig.run(ms(1000));
        assert!(
            rig.x().error().is_some() && rig.shaft().brake_closed && !rig.shaft().powered,
            "{:?}",
            rig.shaft()
        );
    }
}

#[test]
fn a_drive_that_stops_at_its_own_limit_switch_holds_until_the_brake_does_and_can_move_off() {
    for (drive, control) in lifts().filter(|it| it.1 != Control::Drive) {
        let mut rig = lift(drive, control);
        rig.sim.wire(Pin::input(DRIVE, 1), Sensor::within(Track::Load(DRIVE), 0.5..9.0));
        rig.x().run_at(2.0).unwrap();
        rig.run(ms(1500));
        assert_eq!(rig.x().error(), Some(AxisError::LimitSwitch(Positive)));
        assert!(rig.shaft().brake_closed && !rig.shaft().powered, "{:?}", rig.shaft());
        rig.complete(Command::reset());
        rig.complete(Command::enable());
        assert_near(rig.shaft_at(0.0), 0.0, 1e-3);
        assert_eq!(rig.shaft().moved_freely, 0.0);
    }
}

#[test]
fn an_axis_whose_brake_has_lost_its_terminal_stops_and_is_not_enabled_without_it() {
    let drive = Device::a3m().mechanics(Mechanics::default().gravity(WEIGHT));
    let mut rig = lift(drive, Control::Terminal);
    rig.sim.inject(Fault::PowerOff(IO));
    rig.run(ms(1000));
    assert_eq!(rig.x().error(), Some(AxisError::BrakeLost));
    rig.complete(Command::reset());
    assert_eq!(rig.attempt(Command::enable()), Err(AxisError::BrakeLost));
    rig.sim.inject(Fault::PowerOn(IO));
    rig.run(ms(2000));
    assert!(rig.shaft().brake_closed);
    rig.complete(Command::enable());
    assert!(!rig.shaft().brake_closed);
}

#[test]
fn a_drive_that_lets_go_before_its_brake_holds_is_named_at_the_start() {
    for (p1_043, warnings) in [(0, 1), (-10, 1), (-50, 0)] {
        let mut rig = Rig::new([Device::a3e().preset(P1_043, 0, p1_043)]);
        rig.start(config().brake(Brake::run_by_drive().closing_time(ms(25))));
        let found = rig.bus.start_up_warnings();
        assert_eq!(found.iter().filter(|it| it.contains("0x212B")).count(), warnings, "{found:?}");
    }
}

#[test]
fn a_brakes_output_is_the_axiss_alone() {
    let (mut rig, config) = declared(Device::sdp(), Control::DriveOutput);
    rig.start(config);
    assert!(rig.x().set_outputs(DigitalOutputs::from_bits_retain(3 << 16), true).is_err());

    let (mut rig, config) = declared(Device::sdp(), Control::Terminal);
    let mut other = Rig::new([Device::sdp()]);
    assert!(other.bus.add_axis(1, config.clone()).is_err());
    rig.start(config);
    rig.run_with(ms(200), |rig| rig.bus.set(rig.output, true));
    assert!(rig.shaft().brake_closed);
}

#[test]
fn a_torque_limit_below_the_weight_is_refused() {
    let (mut rig, config) = declared(Device::sdp(), Control::Terminal);
    rig.enable(config.feature(Feature::TorqueLimit));
    assert!(rig.x().set_torque_limit(20.0).is_err() && rig.x().set_torque_limit(21.0).is_ok());
}

#[test]
fn bad_values_are_refused_as_they_are_declared() {
    let slow = Brake::run_by_drive().closing_time(ms(10_001));
    let bad = [
        config().brake(slow),
        config().brake(Brake::on_drive_output(DigitalOutputs::empty())),
        config().gravity_torque_percent(f64::NAN),
        config().gravity_torque_percent(-101.0),
        config().jog_timeout(ms(0)),
        config().unhomed_velocity(11.0),
        config().max_deceleration(0.0),
        config().max_deceleration(300.0).stop_deceleration(200.0),
        config().stop_input(servobus::DigitalInputs::empty()),
    ];
    bad.iter().for_each(|config| assert!(config.check().is_err(), "{config:?}"));
}
