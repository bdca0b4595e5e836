//! Users keep a reference themselves, in both styles.

use crate::rig::*;
use servobus::{AxisError, AxisReference, Command, HomingMethod, Settings, WhyNotHomed};

/// Homes with the shaft at 0, and takes the reference as text after the shutdown.
fn first_run(machine: &Machine) -> String {
    let mut program = machine.declare(machine.kind.config());
    program.start();
    program.enable();
    program.complete(Command::home(HomingMethod::CurrentPosition));
    program.complete(Command::set_position(-4.0));
    program.complete(Command::move_to(1.0));
    program.bus.shut_down().unwrap();
    program.axis().reference().unwrap().to_string()
}

#[test]
fn a_reference_from_text_homes_an_axis_before_the_start_or_while_it_holds() {
    for kind in Kind::ALL {
        let machine = Machine::new(kind);
        let reference: AxisReference = first_run(&machine).parse().unwrap();
        machine.power_cycle(0.7);
        let mut program = machine.declare(kind.config());
        program.axis().restore_reference(reference).unwrap();
        program.start();
        program.assert_right(4.0);
        program.shut_down();

        let mut program = machine.declare(kind.config());
        program.start();
        program.enable();
        let before = program.shaft();
        program.axis().restore_reference(reference).unwrap();
        program.assert_right(4.0);
        program.run(ms(100));
        assert_near(program.shaft().driven, before.driven, EXACT);
        program.complete(Command::move_to(0.0));
        assert_near(program.shaft().position, 4.0, 2e-3);
    }
}

#[test]
fn a_reference_is_refused_in_motion_on_another_home_and_once_the_drive_has_begun_to_home() {
    let (kind, machine) = (Kind::A3e, Machine::new(Kind::A3e));
    let reference: AxisReference = first_run(&machine).parse().unwrap();
    let mut program = machine.declare(kind.config());
    program.start();
    program.enable();
    program.complete(Command::run_at(1.0));
    assert_eq!(program.axis().restore_reference(reference), Err(AxisError::Busy));
    program.complete(Command::halt());
    program.complete(Command::home(HomingMethod::CurrentPosition));
    assert!(matches!(program.axis().restore_reference(reference), Err(AxisError::Invalid(_))));
    let own = program.axis().reference().unwrap();
    assert_eq!(program.axis().restore_reference(own), Ok(()));
    program.bus.shut_down().unwrap();
    let refusal = Err(AxisError::Reference(WhyNotHomed::OriginChanged));
    assert_eq!(program.axis().restore_reference(reference), refusal);

    let mut program = machine.declare(kind.plain_config());
    let refusal = Err(AxisError::Reference(WhyNotHomed::NotAbsolute));
    assert_eq!(program.axis().restore_reference(reference), refusal);
}

#[test]
fn a_handle_takes_a_reference_and_gives_it_back() {
    for (kind, turns) in [(Kind::Sdp, 2.0), (Kind::A3m, 2.0), (Kind::Sdp, 40.0)] {
        let machine = Machine::new(kind);
        let reference: AxisReference = first_run(&machine).parse().unwrap();
        machine.power_cycle(turns);
        let Program { mut bus, x, sim } = machine.declare(kind.config());
        let x = bus.handle(x);
        let runner = bus.spawn(Settings::default()).unwrap();
        let outcome = smol::block_on(x.restore_reference(reference)).map_err(|it| it.cause());
        if turns > 16.0 {
            assert_eq!(outcome, Err(AxisError::Reference(WhyNotHomed::MovedTooFar)));
            assert_eq!((x.why_not_homed(), x.is_homed()), (Some(WhyNotHomed::MovedTooFar), false));
            continue;
        }
        assert_eq!((outcome, x.why_not_homed(), x.is_homed()), (Ok(()), None, true));
        assert_near(x.position(), sim.axis(0).position - 4.0, EXACT);
        smol::block_on(x.start(Command::set_position(0.0))).unwrap();
        drop(runner);
        assert!(x.why_not_homed().is_some());

        let mut program = machine.declare(kind.config());
        program.axis().restore_reference(x.reference().unwrap()).unwrap();
        program.start();
        program.assert_right(sim.axis(0).position);
    }
}
