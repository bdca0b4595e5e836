//! Simulated drives on the real clock, and a tap that sees when frames leave.

use servobus::ethercat::Link;
use servobus::rt::{Clock, Instant, MonotonicClock};
use servobus::sim::{Device, Simulation};
use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Two drives that answer in this thread, once the frame has left.
pub(crate) struct InProcess {
    simulation: Simulation,
    power_on: Instant,
    replies: VecDeque<([u8; 1514], usize)>,
}

impl InProcess {
    pub(crate) fn new() -> Self {
        let drives = [Device::sdp(), Device::a3e()];
        Self {
            simulation: Simulation::builder().devices(drives).lenient(true).build(),
            power_on: MonotonicClock.now(),
            replies: VecDeque::with_capacity(64),
        }
    }
}

impl Clock for InProcess {
    fn now(&self) -> Instant {
        MonotonicClock.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        MonotonicClock.sleep_until(deadline);
    }

    fn spin_until(&mut self, deadline: Instant) {
        MonotonicClock.spin_until(deadline);
    }
}

impl Link for InProcess {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        let (elapsed, mut reply) = (self.now() - self.power_on, [0; 1514]);
        reply[..frame.len()].copy_from_slice(frame);
        let length = frame.len().max(60);
        if self.simulation.answer(&mut reply[..length], elapsed) {
            self.replies.push_back((reply, length));
        }
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        let Some((reply, length)) = self.replies.pop_front() else {
            self.sleep_until(deadline);
            return None;
        };
        buffer[..length].copy_from_slice(&reply[..length]);
        Some(length)
    }
}

/// Notes how long after the deadline of its last wait the master hands frames to the link.
pub(crate) struct Tap<L> {
    link: L,
    deadline: Option<Instant>,
    lateness_nanos: Arc<AtomicU64>,
}

impl<L> Tap<L> {
    pub(crate) fn new(link: L, lateness_nanos: Arc<AtomicU64>) -> Self {
        Self { link, deadline: None, lateness_nanos }
    }
}

impl<L: Clock> Clock for Tap<L> {
    fn now(&self) -> Instant {
        self.link.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.deadline = Some(deadline);
        self.link.sleep_until(deadline);
    }

    fn spin_until(&mut self, deadline: Instant) {
        self.deadline = Some(deadline);
        self.link.spin_until(deadline);
    }
}

impl<L: Link> Link for Tap<L> {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.link.send(frame)
    }

    fn send_all(&mut self, frames: &mut dyn Iterator<Item = &[u8]>) {
        if let Some(deadline) = self.deadline.take() {
            self.lateness_nanos.store((self.now() - deadline).as_nanos() as u64, Relaxed);
        }
        self.link.send_all(frames);
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        self.link.receive(buffer, deadline)
    }
}
