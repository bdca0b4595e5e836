//! What a [`Simulation`] offers when its bus is CAN.

use crate::can::{CanFrame, CanNews, Network};
use crate::host::Host;
use crate::simulation::World;
use crate::{Simulation, SimulationBuilder};
use servobus_rt::Instant;

impl SimulationBuilder {
    /// The bits a second of a CAN bus, from 10,000 to 1,000,000. The default is 500,000.
    pub fn can_bit_rate(mut self, bits_per_second: u32) -> Self {
        self.wiring.bit_rate = bits_per_second.clamp(10_000, 1_000_000);
        self
    }

    /// How many frames the host's CAN interface queues. The default is Linux's, 10.
    pub fn can_transmit_queue(mut self, frames: usize) -> Self {
        self.wiring.transmit_queue = frames.max(1);
        self
    }
}

impl Simulation {
    fn with_can<T>(&self, act: impl FnOnce(&mut Network, &mut Host) -> T) -> Option<T> {
        let World { host, can, .. } = &mut *self.world();
        can.as_mut().map(|can| act(can, host))
    }

    /// The bits a second, if the bus is CAN. It is if its first device is a CANopen node.
    pub fn can_bit_rate(&self) -> Option<u32> {
        self.with_can(|can, _| can.wiring.bit_rate)
    }

    /// Queues a frame in the simulated host, and returns whether its CAN interface took it.
    pub fn send_can(&self, frame: CanFrame) -> bool {
        self.serve(|World { host, can, .. }| can.as_mut().is_some_and(|can| can.send(frame, host)))
    }

    /// Lets time pass until the host's CAN controller has news, or until `deadline`.
    pub fn receive_can(&self, deadline: Instant) -> Option<CanNews> {
        let news = self.serve(|World { host, can, .. }| {
            can.as_mut().map(|can| can.receive(deadline.as_nanos(), host))
        })?;
        if news.is_none() {
            self.pace(deadline);
        }
        news
    }

    /// What a CANopen node's heartbeat would say: 0 while it is off or booting, 4 stopped,
    /// 5 operational and 127 pre-operational.
    pub fn nmt_state(&self, device: usize) -> Option<u8> {
        self.with_can(|can, host| can.nmt_state(device, host))
    }

    /// The frames that have crossed the CAN bus since the last call, each with the time of its
    /// end, if it is recording.
    pub fn take_can_frames(&self) -> Vec<(Instant, CanFrame)> {
        let frames = self.with_can(|can, host| {
            can.advance(host);
            can.recording.as_mut().map(std::mem::take).unwrap_or_default()
        });
        frames.into_iter().flatten().map(|(time, it)| (Instant::from_nanos(time), it)).collect()
    }
}
