//! A start time for SYNC0 that has passed when it arrives gives no pulse, and no error.

use super::*;
use servobus::rt::Instant;

/// A host that stalls while it sends the start time of the first device's pulses.
struct StallingHost {
    sim: Simulation,
    stall: Duration,
}

impl Clock for StallingHost {
    fn now(&self) -> Instant {
        self.sim.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.sim.sleep_until(deadline);
    }
}

impl servobus::ethercat::Link for StallingHost {
    fn send(&mut self, frame: &[u8]) -> std::io::Result<()> {
        // Station 0x1000, register 0x0990, eight bytes.
        if frame.windows(5).any(|bytes| bytes == [0x00, 0x10, 0x90, 0x09, 8]) {
            self.sleep_until(self.now() + self.stall);
        }
        self.sim.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        self.sim.receive(buffer, deadline)
    }
}

fn stalling(stall: Duration) -> Machine {
    let sim = Simulation::new([Device::sdp()]);
    let bus = Bus::on_ethercat(StallingHost { sim: sim.clone(), stall }, Default::default());
    Machine::with_bus(sim, bus.unwrap())
}

#[test]
fn a_start_time_that_comes_too_late_is_written_again_with_a_longer_lead() {
    let mut machine = stalling(ms(100)).enable(Settings::default());
    machine.swing(1000);
    assert!(machine.sim.device(0).follows_sync0);
    assert_has_swung(&machine, 0);
}

#[test]
fn a_start_time_that_always_comes_too_late_is_named() {
    let error = stalling(ms(400)).bus.start(Settings::default()).unwrap_err();
    assert_says(error, &["device 0", "start time of SYNC0", "the host stalls"]);
}
