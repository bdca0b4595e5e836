use allocation_counter::opt_out;
use servobus::ethercat::Link;
use servobus::rt::{Clock, Instant};
use servobus::sim::Simulation;

/// Leaves the simulator's own allocations out of the count.
pub(crate) struct Uncounted(pub(crate) Simulation);

impl Clock for Uncounted {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline);
    }
}

impl Link for Uncounted {
    fn send(&mut self, frame: &[u8]) -> std::io::Result<()> {
        opt_out(|| self.0.send(frame));
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        let mut length = None;
        opt_out(|| length = self.0.receive(buffer, deadline));
        length
    }
}
