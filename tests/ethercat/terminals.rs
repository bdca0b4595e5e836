//! Terminals without a processor, whose AL status is a copy of AL control.

use crate::support::*;
use servobus::ethercat::Link;
use servobus::od::{Object, ReadOnly, ReadWrite};
use servobus::rt::{Clock, Instant};
use servobus::sim::Pin;
use servobus::{Input, Output, Realtime};

fn declare(bus: &mut Bus) -> (Input<bool>, Output<bool>) {
    bus.add_axis(0, AxisConfig::new("x")).unwrap();
    let switch = bus.add_input(1, Object::<bool, ReadOnly>::new(0x6000, 1, "switch")).unwrap();
    (switch, bus.add_output(1, Object::<bool, ReadWrite>::new(0x7000, 1, "lamp")).unwrap())
}

fn run(bus: &mut Bus, cycles: u32) {
    (0..cycles).for_each(|_| _ = bus.cycle().unwrap());
}

#[test]
fn a_terminal_works_again_after_a_fault_in_the_cycle_or_before_a_start() {
    let drop_out = Fault::DropToSafeOp { device: 1, code: 0x001B };
    for (fault, recoveries) in [(drop_out, 1), (Fault::RestartProcessor(1), 0)] {
        let sim = Simulation::new([Device::sdp(), Device::io_terminal()]);
        let mut bus = Bus::simulate(&sim).unwrap();
        let (switch, lamp) = declare(&mut bus);
        for _ in 0..2 {
            bus.start(Settings::default()).unwrap();
            let before = bus.health().devices[1].recoveries;
            sim.inject(fault);
            run(&mut bus, 1000);
            assert_eq!(bus.health().devices[1].recoveries - before, recoveries);
            for is_on in [true, false] {
                sim.set_input(Pin::input(1, 0), is_on);
                bus.set(lamp, is_on);
                run(&mut bus, 20);
                assert_eq!((bus.get(switch), sim.output(Pin::output(1, 0))), (Some(is_on), is_on));
            }
            bus.shut_down().unwrap();
            sim.inject(fault);
        }
    }
}

/// Switches the terminal's first FMMU off whenever it is in OP.
struct Unmapping(Simulation);

impl Clock for Unmapping {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline);
    }
}

impl Link for Unmapping {
    fn send(&mut self, frame: &[u8]) -> std::io::Result<()> {
        if self.0.device(1).al_status == 8 {
            // An APWR of one zero byte to register 0x060C of the second device.
            let write = [13, 0x10, 2, 0xFF, 0xFF, 0xFF, 0x0C, 0x06, 1, 0, 0, 0, 0, 0, 0];
            self.0.send(&[&frame[..14], &write, &[0; 31]].concat());
        }
        self.0.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        self.0.receive(buffer, deadline)
    }
}

#[test]
fn a_start_without_complete_inputs_names_the_device() {
    let sim = Simulation::new([Device::sdp(), Device::io_terminal()]);
    let mut bus = Bus::on_ethercat(Unmapping(sim), Default::default()).unwrap();
    declare(&mut bus);
    let error = bus.start(Settings::default().realtime(Realtime::none())).unwrap_err();
    assert_says(&error, &["no complete set of inputs", "device 1"]);
    assert!(!error.to_string().contains("device 0"), "{error}");
}
