//! The way of a frame through the cables.

use super::{Node, datagram};
use crate::{Device, Nanos};
use fastrand::Rng;

/// Through a cable and the transceivers at its ends, one way.
const CABLE_DELAY: Nanos = 280;
/// From one port of a controller to its next.
const FORWARDING_DELAY: Nanos = 40;
const PORT_ORDER: [u8; 3] = [3, 1, 2];
const PORT_ORDER_FROM_1: [u8; 3] = [2, 0, 3];

#[derive(Debug)]
struct Cable {
    /// The device and port at the end nearer the master.
    upstream: Option<(usize, u8)>,
    plugged: bool,
    corruption: f64,
}

/// A device on the frame's way, with the delay to each port that has a link.
#[derive(Debug, Clone, Copy)]
struct Hop {
    device: usize,
    /// To its processing unit.
    delay: Nanos,
    ports: [Option<Nanos>; 4],
}

#[derive(Debug)]
pub(crate) struct Segment {
    nodes: Vec<Node>,
    /// The cable into each device.
    cables: Vec<Cable>,
    route: Vec<Hop>,
    round_trip: Nanos,
}

impl Segment {
    pub(crate) fn new(devices: Vec<Device>, random: &mut Rng) -> Self {
        let cable = |(number, device): (usize, &Device)| {
            let in_line = number.checked_sub(1).map(|before| (before, 1));
            let upstream = device.upstream.filter(|&(other, _)| other < number).or(in_line);
            Cable { upstream, plugged: true, corruption: 0.0 }
        };
        let cables = devices.iter().enumerate().map(cable).collect();
        let nodes = devices.into_iter().map(|device| Node::new(device, 0, random)).collect();
        let mut segment = Self { nodes, cables, route: Vec::new(), round_trip: 0 };
        segment.find_route();
        segment
    }

    fn has_link(&self, device: usize) -> bool {
        self.cables[device].plugged && self.nodes[device].is_powered()
    }

    fn find_route(&mut self) {
        self.route.clear();
        if !self.nodes.is_empty() && self.has_link(0) {
            self.round_trip = self.visit(0, CABLE_DELAY) + CABLE_DELAY;
        }
        for hop in &self.route {
            self.nodes[hop.device].controller().set_links(hop.ports.map(|port| port.is_some()));
        }
    }

    /// Adds `device` and all behind it to the route. Returns when the frame leaves it again.
    fn visit(&mut self, device: usize, arrival: Nanos) -> Nanos {
        let entry_port = self.nodes[device].controller().entry_port();
        let (mut ports, mut time, mut hop) = ([None; 4], arrival, 0);
        ports[entry_port] = Some(arrival);
        for port in if entry_port == 0 { PORT_ORDER } else { PORT_ORDER_FROM_1 } {
            // The processing unit lies between ports 0 and 3.
            if port == 3 {
                hop = self.route.len();
                self.route.push(Hop { device, delay: time, ports });
                time += FORWARDING_DELAY;
            }
            // With swapped cables, port 0 has the one that belongs in port 1.
            let plugged_in = |cable: &Cable| cable.upstream == Some((device, port.max(1)));
            let next = self.cables.iter().position(plugged_in);
            let is_open = self.nodes[device].controller().opens(port);
            if let Some(next) = next.filter(|&next| is_open && self.has_link(next)) {
                time = self.visit(next, time + CABLE_DELAY) + CABLE_DELAY;
                ports[usize::from(port)] = Some(time);
                time += FORWARDING_DELAY;
            }
        }
        self.route[hop].ports = ports;
        time
    }

    /// Passes a frame that leaves the master at `start`. Returns its delay if it comes back.
    pub(crate) fn pass(
        &mut self,
        frame: &mut [u8],
        start: Nanos,
        random: &mut Rng,
    ) -> Option<Nanos> {
        self.keep_in_step(start);
        if self.route.is_empty() || !datagram::is_well_formed(frame) {
            return None;
        }
        let (mut is_corrupt, mut is_marked, mut has_new_route) = (false, false, false);
        for hop in &self.route {
            let (node, cable) = (&mut self.nodes[hop.device], &self.cables[hop.device]);
            if is_corrupt {
                node.controller().count_forwarded_error();
            } else if cable.corruption > 0.0 && random.f64() < cable.corruption {
                node.controller().count_receive_error();
                is_corrupt = true;
            } else {
                let open_ports = |node: &mut Node| PORT_ORDER.map(|it| node.controller().opens(it));
                let before = open_ports(node);
                is_marked |= node.controller().marks_frames();
                if hop.ports[0].is_none() && !datagram::mark_as_circulating(frame) {
                    return None;
                }
                node.pass(frame, start + hop.delay, hop.ports.map(|delay| Some(start + delay?)));
                has_new_route |= open_ports(node) != before;
            }
        }
        frame[6] |= u8::from(is_marked) << 1;
        let round_trip = self.round_trip;
        if has_new_route {
            self.find_route();
        }
        (!is_corrupt).then_some(round_trip)
    }

    /// Runs devices that are wired to each other in the order of their events.
    pub(crate) fn keep_in_step(&mut self, now: Nanos) {
        if !self.nodes.first().is_some_and(|node| node.spec.port.field.is_wired()) {
            return;
        }
        while let Some(node) = self.nodes.iter_mut().min_by_key(|node| node.next_event()) {
            match node.next_event() {
                time if time <= now => node.advance(time),
                _ => break,
            }
        }
    }

    pub(crate) fn advance(&mut self, now: Nanos) {
        self.keep_in_step(now);
        self.nodes.iter_mut().for_each(|node| node.advance(now));
    }

    /// A device as it is at `now`.
    pub(crate) fn node(&mut self, device: usize, now: Nanos) -> &mut Node {
        self.keep_in_step(now);
        let node = &mut self.nodes[device];
        node.advance(now);
        node
    }

    pub(crate) fn set_plugged(&mut self, device: usize, plugged: bool) {
        self.cables[device].plugged = plugged;
        self.find_route();
    }

    pub(crate) fn set_powered(&mut self, device: usize, powered: bool, now: Nanos) {
        self.node(device, now).set_powered(powered);
        self.find_route();
    }

    pub(crate) fn set_corruption(&mut self, device: usize, share: f64) {
        self.cables[device].corruption = share;
    }

    pub(crate) fn replace(&mut self, device: usize, with: Device, now: Nanos, random: &mut Rng) {
        self.nodes[device] = Node::new(with, now, random);
        self.find_route();
    }
}
