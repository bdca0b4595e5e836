use crate::rig::*;
use servobus::HomingMethod;

fn all_modes(rig: &Rig) -> AxisConfig {
    config().modes([
        rig.cyclic(),
        Mode::ProfilePosition,
        Mode::ProfileVelocity,
        Mode::ProfileTorque,
        Mode::Homing,
    ])
}

#[test]
fn a_terminals_limit_switch_stops_every_kind_of_motion_and_only_the_way_back_is_open() {
    let commands = [
        Command::run_at(2.0),
        Command::move_by(50.0).velocity(2.0).mode(Mode::ProfilePosition),
        Command::run_at(2.0).mode(Mode::ProfileVelocity),
        Command::apply_torque(0.8),
        Command::home(Homing::new(HomingMethod::Index(Positive)).velocities(0.5, 0.5)),
    ];
    for drive in drives() {
        for command in commands {
            let mut rig = Rig::new([drive.clone()]);
            let limit = rig.wire(0, 0.2..99.0);
            rig.enable(all_modes(&rig).limit_switch(Positive, limit));
            rig.complete(Command::move_by(0.05));
            rig.x().start(command).unwrap();
            rig.run(ms(1500));
            assert_eq!(rig.x().error(), Some(AxisError::LimitSwitch(Positive)), "{command:?}");
            assert!(
                rig.shaft().highest < 0.3 && rig.shaft().powered,
                "{command:?}: {:?}",
                rig.shaft()
            );
            rig.complete(Command::reset());
            assert_eq!(rig.x().move_by(0.1), Err(AxisError::LimitSwitch(Positive)));
            rig.complete(Command::move_by(-1.0));
            assert!(!rig.x().is_at_limit_switch(Positive));
        }
    }
}

#[test]
fn a_stop_input_latches_and_cannot_be_reset_while_it_is_pressed() {
    for drive in drives() {
        let (mut rig, button) = (Rig::new([drive]), Pin::input(IO, 3));
        rig.sim.set_input(button, true);
        rig.enable(
            config().stop_deceleration(200.0).stop_input(Switch::normally_closed(rig.inputs[3])),
        );
        rig.complete(Command::run_at(10.0));
        let before = rig.shaft().position;
        rig.sim.set_input(button, false);
        rig.run(ms(500));
        // 0.25 turns of braking, and a few cycles.
        assert!((0.25..0.4).contains(&(rig.shaft().position - before)) && rig.shaft().powered);
        assert_eq!([rig.x().reset(), rig.x().move_by(1.0)], [Err(AxisError::StopInput); 2]);
        rig.sim.set_input(button, true);
        rig.run(ms(500));
        assert_eq!(
            (rig.x().error(), rig.x().is_stop_input_pressed()),
            (Some(AxisError::StopInput), false)
        );
        let before = rig.shaft().position;
        rig.complete(Command::reset());
        rig.run(ms(200));
        assert_near(rig.shaft().position, before, 1e-4);
        rig.complete(Command::move_by(1.0));

        rig.complete(Command::disable());
        for level in [false, true] {
            rig.sim.set_input(button, level);
            rig.run(ms(20));
            assert_eq!(rig.x().enable(), Err(AxisError::StopInput));
        }
    }
}

#[test]
fn an_input_that_stays_away_counts_as_pressed_and_a_lost_frame_does_not() {
    for drive in drives() {
        // Behind the drive, so that the drive stays on the bus without it.
        let io = if drive.is_canopen() { Device::io_node() } else { Device::io_terminal() };
        let sim = Simulation::new([io.clone(), drive, io]);
        let mut rig = Rig::on(Bus::simulate(&sim).unwrap(), sim);
        let at = rig.bus.devices()[2].at;
        let far = match rig.sim.can_bit_rate() {
            Some(_) => rig.bus.add_input(at, object::<u8>(0x6000)).unwrap().bit(7).unwrap(),
            None => rig.bus.add_input(at, object(0x6000)).unwrap(),
        };
        rig.enable(config().limit_switch(Positive, far));
        rig.complete(Command::run_at(1.0));
        rig.sim.inject(Fault::LoseReplies(2));
        rig.run(ms(200));
        assert_eq!(rig.x().error(), None);
        rig.sim.inject(Fault::Unplug(2));
        let period = rig.bus.period().unwrap().as_secs_f64();
        assert!(rig.run_until(|rig| rig.x().error().is_some()) < 7.0 * period);
        rig.run(ms(200));
        assert_eq!(rig.x().error(), Some(AxisError::LimitSwitch(Positive)));
        assert!(rig.shaft().velocity.abs() < 1e-3);
    }
}

#[test]
fn nothing_moves_while_a_stop_is_held_whatever_else_happens() {
    for drive in drives() {
        let mut rig = Rig::new([drive.clone(), drive]);
        let x = rig.add(all_modes(&rig));
        rig.enable(config());
        let (y, handle) = (rig.axes[1], rig.bus.handle(x));
        rig.complete(Command::run_at(5.0));
        let held = handle.hold_stop();
        rig.run(ms(400));
        smol::block_on(held).unwrap();
        let before = rig.shaft().position;
        for round in 0..3 {
            let motions = [
                Command::move_by(1.0),
                Command::jog(1.0),
                Command::inch(1.0),
                Command::apply_torque(5.0),
                Command::gear_to(y, 1.0),
                Command::home(HomingMethod::Index(Positive)),
            ];
            for motion in motions {
                assert_eq!(rig.x().start(motion), Err(AxisError::StopHeld), "round {round}");
            }
            let here = rig.x().demand_position();
            assert_eq!(rig.x().set_target_position(here), Err(AxisError::StopHeld));
            assert_eq!(
                rig.bus.axes_mut().move_line(servobus::Line::to([(x, 0.0), (y, 1.0)])),
                Err(AxisError::StopHeld)
            );
            rig.x().disable().unwrap();
            rig.x().queue(Command::enable()).unwrap();
            let queued = rig.x().queue(Command::move_by(1.0)).unwrap();
            assert_eq!(rig.outcome(queued), Err(AxisError::StopHeld));
            rig.bus.shut_down().unwrap();
            rig.bus.start(Settings::default()).unwrap();
            rig.bus.enable_all().unwrap();
        }
        assert!(handle.is_stop_held());
        rig.x().release_stop();
        rig.run(ms(200));
        assert_near(rig.shaft().position, before, 1e-3);
        rig.complete(Command::move_by(1.0));
    }
}

#[test]
fn a_bit_that_a_number_does_not_have_is_refused() {
    let mut rig = Rig::new([Device::a3m()]);
    assert!(rig.bus.add_input(1, object::<u8>(0x6000)).unwrap().bit(8).is_err());
}
