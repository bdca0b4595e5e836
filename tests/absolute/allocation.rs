//! The cyclic thread neither allocates nor frees, and the store's own thread does the writing.

use crate::rig::*;
use crate::uncounted::Uncounted;
use allocation_counter::{measure, opt_out};
use servobus::sim::{Battery, Fault, Mechanics, Simulation};
use servobus::{Bus, Command, Direction, Homing, HomingMethod, Realtime, Reference, Settings};

/// Simulated time does not wait for the store's thread, so this has no time limit.
fn complete(program: &mut Program, command: Command) {
    let id = program.axis().start(command).unwrap();
    program.bus.complete(id).unwrap();
}

#[test]
fn homing_saving_recovering_and_compensating_leave_the_heap_alone() {
    for kind in [Kind::A3e, Kind::A3m] {
        let mechanics = Mechanics::default().hard_stops(-0.5..100.0).backlash(0.02);
        let machine = Machine::of(
            kind,
            [kind.device().absolute_encoder().hard_stop_homing().mechanics(mechanics)],
        );
        let (sim, link) = (machine.sim.clone(), Uncounted(machine.sim.clone()));
        let bus = match kind {
            Kind::A3m => Bus::on_canopen(link, Default::default()),
            _ => Bus::on_ethercat(link, Default::default()),
        };
        let mut bus = bus.unwrap();
        let config = kind.config().backlash(0.02).pitch_errors([(0.0, 0.0), (50.0, 0.1)]);
        let x = bus.add_axis(bus.devices()[0].at, config.clone()).unwrap();
        bus.keep_references_in(machine.file()).unwrap();
        let handle = bus.handle(x);
        bus.start(Settings::default().realtime(Realtime::none())).unwrap();
        let mut program = Program { sim, bus, x };
        let to_stop = Homing::new(HomingMethod::HardStop(Direction::Negative, Reference::Edge));
        let counted = measure(|| {
            for command in [
                Command::enable(),
                Command::home(to_stop.contact(30.0, ms(50))),
                Command::move_to(40.0),
            ] {
                complete(&mut program, command);
            }
            for fault in [
                Fault::Battery { device: 0, state: Battery::Low },
                Fault::PowerOff(0),
                Fault::PowerOn(0),
            ] {
                opt_out(|| program.sim.inject(fault));
                program.run(ms(3000));
            }
            for command in [
                Command::reset(),
                Command::enable(),
                Command::move_to(30.0),
                Command::set_position(5.0),
            ] {
                complete(&mut program, command);
            }
            let reference = program.axis().reference().unwrap();
            opt_out(|| drop(handle.restore_reference(reference)));
            program.run(ms(10));
        });
        assert_eq!((counted.count_total, counted.count_current), (0, 0));
        assert!(handle.is_reference_saved());
        program.kill();
        machine.wait(ms(1000));
        assert_near(machine.start(config).axis().position(), 5.0, 0.011);
    }
}

#[test]
fn a_paced_simulation_leaves_the_writing_to_the_thread() {
    for kind in [Kind::A3e, Kind::A3m] {
        let devices = [kind.device().absolute_origin(0.0)];
        let sim = Simulation::builder().devices(devices).paced(true).lenient(true).build();
        let machine = Machine { sim, ..Machine::new(kind) };
        let mut program = machine.start(kind.config());
        program.run(ms(50));
        let id = program.axis().start(Command::set_position(5.0)).unwrap();
        let counted = measure(|| program.bus.complete(id).unwrap());
        assert!(program.axis().is_reference_saved());
        assert_eq!(counted.count_total, 0);
    }
}
