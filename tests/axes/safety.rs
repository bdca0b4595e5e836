use crate::rig::{Rig, assert_near, config, on_both, with_modes};
use servobus::sim::{Device, Fault, Quirk};
use servobus::{Axis, AxisConfig, AxisError, Command, Direction, Mode, Settings, Status};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

const MOTION_MODES: [Mode; 7] = [
    Mode::CyclicPosition,
    Mode::InterpolatedPosition,
    Mode::ProfilePosition,
    Mode::CyclicVelocity,
    Mode::ProfileVelocity,
    Mode::CyclicTorque,
    Mode::ProfileTorque,
];

/// Heads for higher positions, or lower ones, at about 10 turns/s.
fn go(mode: Mode, sign: f64) -> Command {
    match mode {
        Mode::ProfilePosition => Command::move_by(sign * 100.0).velocity(10.0),
        Mode::CyclicTorque | Mode::ProfileTorque => Command::apply_torque(sign * 4.0),
        _ => Command::run_at(sign * 10.0),
    }
    .mode(mode)
}

#[test]
fn a_bad_target_never_reaches_the_drive_and_the_axis_stops_and_says_why() {
    type Call = fn(&mut Axis, f64) -> Result<(), AxisError>;
    let beyond = AxisError::SoftLimit(Direction::Positive);
    // The axis runs at 10 turns/s, which is 0.01 turns a cycle.
    let calls: [(Call, AxisError); 10] = [
        (|x, _| x.set_target_position(f64::NAN), AxisError::NotFinite),
        (|x, _| x.set_target_position(f64::INFINITY), AxisError::NotFinite),
        (|x, here| x.set_target_position(here + 1.0), AxisError::VelocityLimit),
        (|x, here| x.set_target_position(here + 0.011), AxisError::AccelerationLimit),
        (|x, _| x.set_target_velocity(0.0), AxisError::AccelerationLimit),
        (|x, _| x.set_target_velocity(f64::NAN), AxisError::NotFinite),
        (|x, _| x.set_target_torque(101.0), AxisError::TorqueLimit),
        (|x, _| x.move_to(f64::NAN).map(drop), AxisError::NotFinite),
        (|x, _| x.move_to(50.1).map(drop), beyond),
        (|x, _| x.run_at(21.0).map(drop), AxisError::VelocityLimit),
    ];
    on_both(|device| {
        let config = with_modes(&[Mode::CyclicVelocity, Mode::CyclicTorque]);
        let mut rig = Rig::one(device, config.soft_limits(-50.0..=50.0));
        for (call, error) in calls {
            rig.complete(Command::run_at(10.0));
            let here = rig.x().demand_position();
            assert_eq!(call(rig.x(), here), Err(error));
            rig.run(200);
            assert_near(rig.shaft().position, here + 0.25, 1e-3);
            assert_eq!((rig.x().error(), rig.x().move_by(1.0)), (Some(error), Err(error)));
            rig.complete(Command::reset());
        }
        rig.assert_smooth();
    });
}

#[test]
fn an_axis_whose_targets_cease_in_motion_brakes() {
    let mut rig = Rig::one(Device::sdp(), config());
    rig.complete(Command::run_at(10.0));
    let next = rig.x().demand_position() + 0.01;
    rig.x().set_target_position(next).unwrap();
    rig.run(200);
    assert_eq!(rig.x().error(), Some(AxisError::TargetMissing));
    assert_near(rig.shaft().position, next + 0.25, 1e-3);
    rig.assert_smooth();
}

#[test]
fn braking_for_a_soft_limit_starts_in_time_in_every_mode() {
    on_both(|device| {
        for mode in MOTION_MODES.into_iter().filter(|&mode| mode != Mode::ProfilePosition) {
            let mut rig = Rig::one(device.clone(), with_modes(&[mode]).soft_limits(-6.0..=7.0));
            for (sign, end) in [(1.0, Direction::Positive), (-1.0, Direction::Negative)] {
                rig.x().start(go(mode, sign)).unwrap();
                rig.run_until(|rig| rig.x().is_idle());
                assert_eq!(rig.x().error(), Some(AxisError::SoftLimit(end)), "{mode}");
                rig.complete(Command::reset());
            }
            // The simulated position loop overshoots a hard stop by a little.
            assert_near(rig.shaft().highest, 6.85, 0.155);
            assert_near(rig.shaft().lowest, -5.85, 0.155);
            rig.assert_smooth();
        }
    });
}

#[test]
fn a_move_may_end_on_a_soft_limit_and_an_axis_outside_may_come_back() {
    on_both(|device| {
        let mut rig = Rig::one(device.shaft_at(9.0), config().soft_limits(-6.0..=7.0));
        for target in [8.0, -6.0, 7.0] {
            rig.complete(Command::move_to(target));
        }
        let id = rig.x().move_by(0.001).unwrap();
        assert_eq!(rig.wait(id), Status::Failed(AxisError::SoftLimit(Direction::Positive)));
    });
}

#[test]
fn a_limit_switch_is_named_and_the_axis_can_back_off_it_in_every_mode() {
    on_both(|device| {
        for mode in MOTION_MODES {
            let config = with_modes(&[mode]).direction(Direction::Negative);
            let mut rig = Rig::one(device.clone().limit_switches(-3.0..50.0), config);
            let error = AxisError::LimitSwitch(Direction::Positive);
            rig.x().start(go(mode, 1.0)).unwrap();
            rig.run_until(|rig| rig.x().is_idle());
            assert_eq!(rig.x().error(), Some(error), "{mode}");
            rig.complete(Command::reset());
            rig.complete(Command::enable());
            assert_eq!(rig.x().start(go(mode, 1.0)), Err(error), "{mode}: {:?}", rig.shaft());
            rig.x().start(go(mode, -1.0)).unwrap();
            rig.run_until(|rig| rig.shaft().position > 0.0);
            assert!(!rig.x().is_at_limit_switch(Direction::Positive) && rig.x().error().is_none());
            assert!(rig.shaft().lowest > -3.4, "{mode}: {:?}", rig.shaft());
        }
    });
}

#[test]
fn a_jam_is_a_following_error_and_the_freed_motor_does_not_leap() {
    on_both(|device| {
        let mut rig = Rig::one(device, config().max_following_error(0.1));
        rig.sim.inject(Fault::Jam { device: 0, stuck: true });
        let id = rig.x().start(Command::move_to(5.0).velocity(1.0)).unwrap();
        assert_eq!(rig.wait(id), Status::Failed(AxisError::FollowingError));
        rig.complete(Command::reset());
        rig.complete(Command::enable());
        rig.sim.inject(Fault::Jam { device: 0, stuck: false });
        rig.run(200);
        assert!(rig.shaft().driven < 1e-4);
    });
}

#[test]
fn a_fault_in_motion_fails_the_command_with_the_vendors_alarm() {
    for (device, words) in [(Device::sdp(), "AL.12 Emergency"), (Device::a3e(), "AL013 Emergency")]
    {
        let mut rig = Rig::one(device, config());
        let id = rig.x().move_to(100.0).unwrap();
        rig.run(300);
        rig.sim.inject(Fault::Alarm { device: 0, lasting: Duration::ZERO });
        let Status::Failed(error) = rig.wait(id) else { panic!() };
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(rig.x().enable(), Err(error));
        rig.complete(Command::reset());
        let stopped_at = rig.shaft().position;
        rig.complete(Command::enable());
        rig.run(300);
        assert_near(rig.shaft().position, stopped_at, 1e-4);
    }
}

#[test]
fn a_drive_that_ignores_its_targets_is_reported() {
    let device = Device::sdp().without_object(0x60C2).quirk(Quirk::NeedsInterpolationPeriod);
    let mut rig = Rig::one(device, config());
    let id = rig.x().start(Command::move_to(5.0).velocity(1.0)).unwrap();
    assert_eq!(rig.wait(id), Status::Failed(AxisError::NotFollowing));
}

#[test]
fn a_torque_that_runs_the_motor_too_fast_is_stopped() {
    on_both(|device| {
        let mut rig = Rig::one(device, with_modes(&[Mode::CyclicTorque]));
        rig.x().apply_torque(20.0).unwrap();
        rig.run_until(|rig| {
            assert!(rig.shaft().velocity < 21.0);
            rig.x().is_idle()
        });
        assert_eq!(rig.x().error(), Some(AxisError::VelocityLimit));
    });
}

#[test]
fn a_fault_stops_its_group_and_no_other_axis() {
    let mut rig = Rig::enabled([(); 3].map(|()| (Device::a3e(), config())));
    let (x, y) = (rig.ids[0], rig.ids[1]);
    rig.bus.axes_mut().add_fault_group([x, y]);
    rig.bus.axes_mut().iter_mut().for_each(|axis| assert!(axis.run_at(10.0).is_ok()));
    rig.run(300);
    rig.sim.inject(Fault::Alarm { device: 1, lasting: Duration::ZERO });
    rig.run(150);
    assert_near(rig.shaft().velocity, 0.0, 0.01);
    assert_near(rig.sim.axis(2).velocity, 10.0, 0.02);
    assert_eq!(rig.x().error(), Some(AxisError::Partner(y)));
    rig.complete(Command::reset());
    assert_eq!(rig.x().move_by(1.0), Err(AxisError::Partner(y)));
    rig.bus.reset_all().unwrap();
    rig.complete(Command::move_by(1.0));
}

#[test]
fn a_lost_partner_is_named_as_the_cause_and_can_be_reset_once_it_is_reachable() {
    let Rig { sim, mut bus, ids } = Rig::declared([
        (Device::sdp(), AxisConfig::new("left")),
        (Device::a3e(), AxisConfig::new("right")),
    ]);
    let (left, right) = (ids[0], ids[1]);
    bus.axes_mut().add_fault_group([left, right]);
    assert!(!bus[right].is_reachable());
    bus.start(Settings::default()).unwrap();
    bus.enable_all().unwrap();

    let motion = bus[left].move_by(10.0).unwrap();
    sim.inject(Fault::Unplug(1));
    let message = bus.complete(motion).unwrap_err().to_string();
    assert!(message.starts_with(r#"axis "left" stopped with axis "right": "#), "{message}");
    (0..100).for_each(|_| _ = bus.cycle().unwrap());
    assert!(bus[left].is_reachable() && !bus[right].is_reachable());
    assert!(bus.reset_all().is_err());

    sim.inject(Fault::Plug(1));
    assert!((0..5000).any(|_| bus.cycle().is_ok() && bus[right].is_reachable()));
    bus.reset_all().unwrap();
    bus.enable_all().unwrap();
}

#[test]
fn a_panic_in_cyclic_code_stops_and_disables_the_axis_in_every_mode() {
    on_both(|device| {
        for mode in MOTION_MODES {
            let mut rig = Rig::one(device.clone(), with_modes(&[mode]));
            rig.x().start(go(mode, 1.0)).unwrap();
            rig.run(500);
            let (sim, before) = (rig.sim.clone(), rig.shaft());
            let controller = move || {
                rig.run(1);
                std::panic::resume_unwind(Box::new("a bug in the controller"))
            };
            assert!(catch_unwind::<_, ()>(AssertUnwindSafe(controller)).is_err());
            let after = sim.axis(0);
            assert!(before.velocity > 5.0 && after.velocity.abs() < 0.1, "{mode}: {after:?}");
            assert!(!after.powered && after.alarm.is_none(), "{mode}: {after:?}");
            assert!(after.peak_demand_acceleration < 222.0, "{mode}: {after:?}");
        }
    });
}
