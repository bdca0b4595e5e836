//! Couplings and lines when one of their axes is renamed, homed, stopped or lost.

use crate::rig::{Rig, assert_near, config, with_modes};
use servobus::sim::{Device, Fault};
use servobus::{AxisError, Cam, Command, HomingMethod, Line, Mode, Status};

fn pair() -> Rig {
    let config = || with_modes(&[Mode::Homing]);
    Rig::enabled([(Device::sdp().shaft_at(3.0), config()), (Device::a3e(), config())])
}

fn couple(rig: &mut Rig, command: Command) {
    let coupling = rig.y().start(command).unwrap();
    assert_eq!(rig.wait(coupling), Status::Done);
}

fn shafts(rig: &Rig) -> [f64; 2] {
    [0, 1].map(|device| rig.sim.axis(device).position)
}

#[test]
fn a_gear_absorbs_a_new_name_for_its_masters_position() {
    let mut rig = pair();
    let master = rig.ids[0];
    couple(&mut rig, Command::gear_to(master, -0.5));
    rig.complete(Command::set_position(40.0));
    rig.run(100);
    assert!(rig.sim.axis(1).driven < 1e-4 && rig.y().error().is_none());
    rig.complete(Command::move_to(42.0));
    rig.run(200);
    assert_near(shafts(&rig)[0], 5.0, 1e-3);
    assert_near(shafts(&rig)[1], -1.0, 1e-3);
    rig.assert_smooth();
}

#[test]
fn a_master_is_homed_only_once_nothing_follows_it() {
    let mut rig = pair();
    let master = rig.ids[0];
    couple(&mut rig, Command::gear_to(master, 1.0));
    let refusal = rig.x().home(HomingMethod::CurrentPosition).unwrap_err();
    assert!(refusal.to_string().contains("follows this one"), "{refusal}");
    rig.complete(Command::move_by(1.0));
    assert_near(shafts(&rig)[1], 1.0, 2e-3);

    couple(&mut rig, Command::halt());
    let homing = rig.x().home(HomingMethod::CurrentPosition).unwrap();
    let gear = rig.y().start(Command::gear_to(master, 1.0)).unwrap();
    assert_eq!(rig.wait(homing), Status::Done);
    rig.run(100);
    assert!(rig.y().error().is_some() || matches!(rig.wait(gear), Status::Failed(_)));
    assert_near(shafts(&rig)[1], 1.0, 2e-3);
}

#[test]
fn the_master_of_a_cam_keeps_the_name_of_its_position() {
    let mut rig = pair();
    let cam = rig.bus.axes_mut().add_cam(Cam::once([(0.0, 0.0), (10.0, 1.0)]).unwrap());
    let master = rig.ids[0];
    couple(&mut rig, Command::cam_to(master, cam));
    rig.run(200);
    let before = shafts(&rig);
    assert!(rig.x().start(Command::set_position(3.0001)).is_err());
    rig.run(200);
    assert_near(shafts(&rig)[1], before[1], 1e-4);
}

#[test]
fn a_follower_lets_go_of_a_master_whose_drive_is_lost() {
    let mut rig = pair();
    let master = rig.ids[1];
    rig.complete(Command::gear_to(master, 1.0));
    rig.sim.inject(Fault::Unplug(1));
    rig.run(300);
    rig.sim.inject(Fault::TurnByHand { device: 1, turns: 1e-4 });
    assert_eq!(rig.x().error(), Some(AxisError::Partner(master)));
}

/// How far the shafts end from the line to (8, 2), and how far along it they go after `interrupt`.
fn interrupted_line(interrupt: impl Fn(&mut Rig)) -> (f64, f64) {
    let hard = |deceleration| config().max_acceleration(20.0).stop_deceleration(deceleration);
    let mut rig = Rig::enabled([(Device::sdp(), hard(200.0)), (Device::a3e(), hard(300.0))]);
    let line = Line::to([(rig.ids[0], 8.0), (rig.ids[1], 2.0)]).velocity(10.0);
    rig.bus.axes_mut().add_fault_group(rig.ids.clone());
    rig.bus.axes_mut().move_line(line).unwrap();
    rig.run(550);
    let before = rig.x().demand_position();
    interrupt(&mut rig);
    rig.run(1000);
    let [x, y] = shafts(&rig);
    ((y - x / 4.0).abs(), x - before)
}

#[test]
fn a_stop_of_one_axis_stops_its_line_on_the_line() {
    let ways: [fn(&mut Rig); 5] = [
        |rig| _ = rig.x().stop().unwrap(),
        |rig| _ = rig.y().stop().unwrap(),
        |rig| _ = rig.y().move_to(f64::NAN).unwrap_err(),
        |rig| _ = (rig.x().stop().unwrap(), rig.y().stop().unwrap()),
        |rig| {
            rig.x().halt().unwrap();
            rig.run(5);
            rig.y().stop().unwrap();
        },
    ];
    for (number, way) in ways.into_iter().enumerate() {
        let (off, along) = interrupted_line(way);
        // At 9.7 turns/s, x needs 0.24 turns to stop and 2.4 to halt.
        assert!(off < 1e-3 && (0.2..0.35).contains(&along), "way {number}: {off}, {along}");
    }
    // Once disabled, a shaft may settle a little short.
    let (off, along) = interrupted_line(|rig| _ = rig.y().disable().unwrap());
    assert!(off < 0.01 && along < 0.35, "{off}, {along}");
}

#[test]
fn an_axis_that_has_left_a_line_stops_at_its_own_deceleration() {
    let mut rig = Rig::pair();
    let line = Line::to([(rig.ids[0], 8.0), (rig.ids[1], 0.001)]);
    rig.bus.axes_mut().move_line(line).unwrap();
    rig.run(200);
    let run = rig.y().run_at(20.0).unwrap();
    rig.wait(run);
    let (before, stop) = (rig.y().demand_position(), rig.y().stop().unwrap());
    rig.wait(stop);
    assert_near(shafts(&rig)[1] - before, 1.0, 0.05);
}
