use allocation_counter::opt_out;
use servobus::canopen::{self, BitRate, Frame, Received};
use servobus::ethercat::Link;
use servobus::rt::{Clock, Instant};
use servobus::sim::{CanFrame, CanNews, Simulation};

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

impl canopen::Link for Uncounted {
    fn bit_rate(&self) -> BitRate {
        self.0.can_bit_rate().and_then(BitRate::new).unwrap()
    }

    fn echoes(&self) -> bool {
        true
    }

    fn send(&mut self, frame: &Frame) -> std::io::Result<()> {
        const ENOBUFS: i32 = 105;
        let frame = CanFrame::new(frame.id(), frame.data()).remote(frame.is_remote());
        let mut is_taken = false;
        opt_out(|| is_taken = self.0.send_can(frame));
        if is_taken { Ok(()) } else { Err(std::io::Error::from_raw_os_error(ENOBUFS)) }
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        let mut news = None;
        opt_out(|| news = self.0.receive_can(deadline));
        match news? {
            CanNews::Sent(frame) if frame.is_remote() => canopen::Link::receive(self, deadline),
            CanNews::Frame(frame) | CanNews::Sent(frame) => {
                Frame::new(frame.id(), frame.data()).map(Received::Frame)
            }
            CanNews::BusOff => Some(Received::BusOff),
            _ => Some(Received::Error),
        }
    }
}
