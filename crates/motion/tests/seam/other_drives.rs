use crate::ideal::Rig;
use servobus_motion::drive::Task;
use servobus_motion::{AxisConfig, AxisError, BusEvent, Command, ConfigError, Direction};
use servobus_motion::{Mode, Status, Units};

#[test]
fn a_conveyor_drive_runs_and_halts_in_its_own_counts_and_refuses_the_rest_by_name() {
    let modes = [Mode::ProfileVelocity];
    let refusal = Rig::new(AxisConfig::new("belt").modes([Mode::CyclicPosition]), &modes).err();
    assert_eq!(refusal, Some(ConfigError::UnsupportedMode(Mode::CyclicPosition)));

    let belt = AxisConfig::new("belt").units(Units::millimetres(50.0)).modes(modes);
    let mut rig = Rig::new(belt.direction(Direction::Negative), &modes).unwrap();
    let x = rig.x;
    rig.axes[x].enable().unwrap();
    rig.axes[x].queue(Command::run_at(100.0).acceleration(500.0)).unwrap();
    let halt = rig.axes[x].queue(Command::halt()).unwrap();
    rig.run(100);
    assert_eq!(rig.axes.status(halt), Status::Done);
    let run = Task::Run { velocity: -2000.0, acceleration: 10_000.0, deceleration: 10_000.0 };
    assert_eq!(rig.drive.tasks, [run, Task::Halt { deceleration: 10_000.0 }]);
    assert!(matches!(rig.axes[x].move_to(1.0), Err(AxisError::ModeMissing(_))));
    assert!(matches!(rig.axes[x].set_target_torque(1.0), Err(AxisError::ModeMissing(_))));
}

#[test]
fn a_hundred_thousand_steps_of_a_third_of_a_count_add_up() {
    let mut rig = Rig::new(AxisConfig::new("x"), &[Mode::CyclicPosition]).unwrap();
    let x = rig.x;
    rig.axes[x].enable().unwrap();
    rig.run(5);
    for _ in 0..99_999 {
        rig.axes[x].move_by(1.0 / 3000.0).unwrap();
        while rig.axes[x].is_busy() {
            rig.run(1);
        }
    }
    assert!((rig.axes[x].position() - 33.333).abs() < 1e-9, "{}", rig.axes[x].position());
}

#[test]
fn a_drive_that_comes_back_needs_a_reset_an_enable_and_a_home() {
    let mut rig = Rig::new(AxisConfig::new("x"), &[Mode::CyclicPosition]).unwrap();
    let x = rig.x;
    rig.axes[x].start(Command::set_position(5.0)).unwrap();
    rig.axes[x].enable().unwrap();
    let moving = rig.axes[x].queue(Command::move_to(50.0)).unwrap();
    rig.run(100);
    assert!(rig.axes[x].is_homed() && rig.axes[x].velocity() > 1.0);

    rig.axes[x].handle_event(BusEvent::Unreachable);
    assert_eq!(rig.axes.status(moving), Status::Failed(AxisError::Unreachable));
    assert_eq!(rig.axes[x].reset(), Err(AxisError::Unreachable));
    rig.run(10);
    rig.axes[x].handle_event(BusEvent::Back);
    rig.run(10);
    assert_eq!(rig.axes[x].enable(), Err(AxisError::Unreachable));
    rig.axes[x].reset().unwrap();
    rig.run(10);
    assert!(!rig.axes[x].is_enabled() && !rig.axes[x].is_homed());
    rig.axes[x].enable().unwrap();
    rig.run(10);
    assert_eq!(rig.axes[x].move_to(50.0), Err(AxisError::NotHomed));
    assert!(rig.axes[x].move_by(1.0).is_ok());
}

#[test]
fn a_configuration_that_makes_no_sense_is_refused() {
    let x = || AxisConfig::new("x");
    for config in [
        x().max_velocity(0.0),
        x().max_acceleration(f64::NAN),
        x().max_following_error(f64::NAN),
        x().units(Units::millimetres(-5.0)),
        x().soft_limits(1.0..=f64::NAN),
        x().units(Units::degrees(360.0).modulo(360.0)).soft_limits(0.0..=90.0),
        x().max_acceleration(100.0).stop_deceleration(50.0),
        x().max_velocity(1e12),
    ] {
        assert!(Rig::new(config.clone(), &[Mode::CyclicPosition]).is_err(), "{config:?}");
    }
}
