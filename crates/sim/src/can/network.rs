//! The bus: who gets it, for how long, and who hears the result.

use super::controller::{Controller, count_down, happens};
use super::node::Node;
use super::{CanFrame, CanNews};
use crate::dictionary::Dictionary;
use crate::drive::Axis;
use crate::host::Host;
use crate::{Device, DeviceSnapshot, Fault, Nanos, nanos};

/// An error flag, its delimiter and the gap after it.
const ERROR_FRAME_BITS: u64 = 17;

/// The settings of a simulated CAN bus.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wiring {
    pub(crate) bit_rate: u32,
    pub(crate) transmit_queue: usize,
}

impl Default for Wiring {
    /// The ASDA-A3-M's factory setting, and Linux's queue length for CAN.
    fn default() -> Self {
        Self { bit_rate: 500_000, transmit_queue: 10 }
    }
}

#[derive(Debug, Clone, Copy)]
struct Transmission {
    /// A node, or the host.
    sender: Option<usize>,
    frame: CanFrame,
    end: Nanos,
    is_destroyed: bool,
}

#[derive(Debug)]
pub(crate) struct Network {
    pub(crate) wiring: Wiring,
    pub(super) nodes: Vec<Node>,
    pub(super) controller: Controller,
    pub(crate) recording: Option<Vec<(Nanos, CanFrame)>>,
    now: Nanos,
    on_wire: Option<Transmission>,
}

impl Network {
    pub(crate) fn new(devices: Vec<Device>, wiring: Wiring, is_recording: bool) -> Self {
        let node =
            |(number, device): (u8, Device)| Node::new(device.node_id.unwrap_or(number), device, 0);
        Self {
            wiring,
            nodes: (1..=127).zip(devices).map(node).collect(),
            controller: Controller::new(wiring.transmit_queue),
            recording: is_recording.then(Vec::new),
            now: 0,
            on_wire: None,
        }
    }

    pub(crate) fn advance(&mut self, host: &mut Host) {
        while self.step(host.now, host) {}
    }

    /// A frame that nobody acknowledges is repeated until somebody does.
    fn is_heard(&self, sender: Option<usize>) -> bool {
        let is_listener = |(at, node): (usize, &Node)| Some(at) != sender && node.is_on_bus();
        (sender.is_some() && self.now >= self.controller.off_until)
            || self.nodes.iter().enumerate().any(is_listener)
    }

    fn next_start(&self) -> Nanos {
        if !self.controller.queue.is_empty() && self.is_heard(None) {
            return self.now;
        }
        let ready = |(at, node): (usize, &Node)| {
            let time = node.next_ready()?;
            Some(if self.is_heard(Some(at)) { time } else { time.max(self.controller.off_until) })
        };
        self.nodes.iter().enumerate().filter_map(ready).min().unwrap_or(Nanos::MAX)
    }

    /// Runs the next event, unless it lies beyond `limit`.
    fn step(&mut self, limit: Nanos, host: &mut Host) -> bool {
        let timer = self.nodes.iter().map(Node::due).min().unwrap_or(Nanos::MAX);
        let wire = self.on_wire.map_or_else(|| self.next_start(), |it| it.end);
        self.now = self.now.max(timer.min(wire).min(limit));
        if timer.min(wire) > limit {
            return false;
        }
        let now = self.now;
        if timer < wire {
            self.nodes.iter_mut().filter(|it| it.due() <= now).for_each(|it| it.handle_time(now));
            self.switch_outputs();
        } else if let Some(transmission) = self.on_wire.take() {
            self.finish(transmission, host);
        } else {
            self.on_wire = self.arbitrate(host);
        }
        true
    }

    fn arbitrate(&self, host: &mut Host) -> Option<Transmission> {
        let of_nodes = self.nodes.iter().enumerate();
        let (sender, frame) = of_nodes
            .filter_map(|(at, node)| Some((Some(at), node.offer(self.now)?)))
            .chain(self.controller.queue.front().map(|&frame| (None, frame)))
            .min_by_key(|(_, frame)| frame.priority())?;
        let is_destroyed = happens(host, self.nodes.iter().map(|node| node.corruption).sum());
        let bits = match is_destroyed {
            true => host.random.u64(1..frame.bits()) + ERROR_FRAME_BITS,
            false => frame.bits(),
        };
        let end = self.now + bits * 1_000_000_000 / u64::from(self.wiring.bit_rate);
        Some(Transmission { sender, frame, end, is_destroyed })
    }

    fn finish(&mut self, transmission: Transmission, host: &mut Host) {
        let Transmission { sender, frame, end: now, is_destroyed } = transmission;
        if is_destroyed {
            return self.controller.handle_error(now, sender.is_none());
        }
        match sender {
            Some(at) if self.nodes[at].handle_sent(&frame) => {
                self.controller.handle_frame(frame, now, host);
            }
            None if self.controller.queue.front() == Some(&frame) => {
                self.controller.handle_sent(now, host);
                if count_down(&mut host.frames_to_lose) || happens(host, host.noise.lost / 2.0) {
                    return;
                }
            }
            // The sender has left the bus in the middle of it.
            _ => return,
        }
        self.recording.iter_mut().for_each(|recording| recording.push((now, frame)));
        // Drives come last, so that a brake feels an output that this frame switches.
        for is_drive in [false, true] {
            for (at, node) in self.nodes.iter_mut().enumerate() {
                if Some(at) != sender && node.is_on_bus() && node.axes.is_empty() != is_drive {
                    node.handle_frame(&frame, now);
                    node.switch_outputs(now);
                }
            }
        }
    }

    pub(crate) fn switch_outputs(&mut self) {
        self.nodes.iter_mut().for_each(|node| node.switch_outputs(self.now));
    }

    /// Lets time pass until the host has news, or until `deadline`.
    pub(crate) fn send(&mut self, frame: CanFrame, host: &mut Host) -> bool {
        self.advance(host);
        self.controller.enqueue(frame, host.now)
    }

    pub(crate) fn nmt_state(&mut self, device: usize, host: &mut Host) -> u8 {
        self.advance(host);
        self.nodes[device].state as u8
    }

    pub(crate) fn receive(&mut self, deadline: Nanos, host: &mut Host) -> Option<CanNews> {
        self.advance(host);
        let deadline = deadline.max(host.now);
        let arrival = |this: &Self| this.controller.inbox.front().map_or(Nanos::MAX, |it| it.0);
        while self.step(deadline.min(arrival(self)), host) {}
        if arrival(self) > deadline {
            host.sleep_until(deadline);
            return None;
        }
        let (arrival, news) = self.controller.inbox.pop_front()?;
        host.now = host.now.max(arrival);
        Some(news)
    }

    pub(crate) fn inject(&mut self, fault: Fault, host: &mut Host) {
        self.advance(host);
        let now = host.now;
        match fault {
            Fault::Unplug(device) => self.nodes[device].is_plugged = false,
            Fault::Plug(device) => self.nodes[device].is_plugged = true,
            Fault::PowerOff(device) => self.nodes[device].set_powered(false, now),
            Fault::PowerOn(device) => self.nodes[device].set_powered(true, now),
            Fault::BadCable { device, share } => self.nodes[device].corruption = share,
            Fault::DropToSafeOp { device, .. } => self.nodes[device].drop_to_pre_operational(),
            Fault::SlowAnswer { device, delay } => self.nodes[device].extra_delay = nanos(delay),
            Fault::ExchangeDrive { device, serial, .. } => self.nodes[device].set_serial(serial),
            Fault::BusOff(lasting) => self.controller.go_bus_off(now, nanos(lasting)),
            // The others concern the axes and the host, and are the same on every bus.
            _ => {}
        }
        self.switch_outputs();
    }

    pub(crate) fn replace(&mut self, device: usize, replacement: Device, host: &mut Host) {
        self.advance(host);
        self.nodes[device] = Node::new(self.nodes[device].id, replacement, host.now);
    }

    pub(crate) fn inside(
        &mut self,
        device: usize,
        host: &mut Host,
    ) -> (&mut Dictionary, &mut [Axis]) {
        self.advance(host);
        let node = &mut self.nodes[device];
        (&mut node.dictionary, &mut node.axes)
    }

    pub(crate) fn probe(&mut self, device: usize, host: &mut Host) -> DeviceSnapshot {
        self.advance(host);
        let node = &self.nodes[device];
        DeviceSnapshot { follows_sync0: node.pacer.is_following(), ..node.record.clone() }
    }
}
