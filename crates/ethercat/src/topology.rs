//! How the devices are wired, and how long a frame takes to each.

use crate::Position;

/// The order in which a frame visits a device's ports after entering at 0.
const PORT_ORDER: [u8; 3] = [3, 1, 2];
/// Assumed between devices where no clock has measured it, in nanoseconds.
const USUAL_HOP: u64 = 500;

/// No frame spends longer behind one device, in nanoseconds.
const LONGEST_ROUND_TRIP: u32 = 2_000_000;

/// Where a device has the cable from the master.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wiring {
    /// In port 0.
    Usual,
    /// In this port, and it has no other cable. That does no harm.
    BackwardsAtEnd(u8),
    /// In another port, so the devices behind it come before it, and all their positions differ.
    Backwards,
}

/// Which ports a DL status register shows as open and communicating.
pub(crate) fn links(dl_status: [u8; 2]) -> [bool; 4] {
    [0, 1, 2, 3].map(|port| dl_status[1] >> (2 * port) & 0b11 == 0b10)
}

/// One device's ports.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ports {
    pub(crate) links: [bool; 4],
    /// When one frame passed each port, if the device can tell.
    pub(crate) times: Option<[u32; 4]>,
}

impl Ports {
    pub(crate) fn wiring(&self) -> Wiring {
        let is_before_port_0 = |port: u8| {
            let lead = self.times.map(|times| times[0].wrapping_sub(times[usize::from(port)]));
            lead.is_some_and(|lead| (1..LONGEST_ROUND_TRIP).contains(&lead))
        };
        let mut others = self.outgoing();
        match (self.links[0], others.next(), others.next()) {
            (false, Some(port), None) => Wiring::BackwardsAtEnd(port),
            (false, Some(_), Some(_)) => Wiring::Backwards,
            _ if self.outgoing().any(is_before_port_0) => Wiring::Backwards,
            _ => Wiring::Usual,
        }
    }

    /// A device that is wired backwards counts as the end of its line.
    pub(crate) fn seen_from_master(self) -> Self {
        match self.wiring() {
            Wiring::Usual => self,
            _ => Self { links: [true, false, false, false], ..self },
        }
    }

    fn outgoing(&self) -> impl DoubleEndedIterator<Item = u8> {
        PORT_ORDER.into_iter().filter(|&port| self.links[usize::from(port)])
    }

    /// From the frame's entry until it came back through `port`.
    fn until(&self, port: u8) -> u64 {
        self.times.map_or(0, |times| times[usize::from(port)].wrapping_sub(times[0]).into())
    }

    /// The time that a frame spends behind the device.
    fn round_trip(&self) -> u64 {
        self.outgoing().next_back().map_or(0, |port| self.until(port))
    }
}

/// The device and port that each device is plugged into.
pub(crate) fn upstreams(devices: &[Ports]) -> Vec<Option<(Position, u8)>> {
    let mut open_ports = Vec::new();
    let plug_in = |(position, ports): (u16, &Ports)| {
        let upstream = open_ports.pop();
        open_ports.extend(ports.outgoing().rev().map(|port| (Position(position), port)));
        upstream
    };
    (0..).zip(devices).map(plug_in).collect()
}

/// The frame's delay to each device that can tell the time, from an arbitrary origin.
pub(crate) fn delays(devices: &[Ports], upstreams: &[Option<(Position, u8)>]) -> Vec<u64> {
    // The nearest port upstream that has a time.
    let mut anchors: Vec<Option<(Position, u8)>> = Vec::new();
    for &upstream in upstreams {
        let timed = |(device, _): (Position, u8)| match devices[device.index()].times {
            Some(_) => upstream,
            None => anchors[device.index()],
        };
        anchors.push(upstream.and_then(timed));
    }
    let mut delays = vec![0; devices.len()];
    for (index, &anchor) in anchors.iter().enumerate() {
        let siblings = || {
            (0..devices.len())
                .filter(|&other| anchors[other] == anchor && devices[other].times.is_some())
        };
        let behind = |other: usize| devices[other].round_trip();
        let (start, hop) = anchor.map_or((0, USUAL_HOP), |(device, port)| {
            let ports = &devices[device.index()];
            let left = ports
                .outgoing()
                .take_while(|&other| other != port)
                .last()
                .map_or(0, |before| ports.until(before));
            // What the devices behind this port do not account for is spent evenly between them.
            let slack =
                ports.until(port).saturating_sub(left + siblings().map(behind).sum::<u64>());
            (delays[device.index()] + left, slack / (siblings().count() as u64 + 1))
        });
        let earlier: u64 =
            siblings().take_while(|&other| other < index).map(|other| behind(other) + hop).sum();
        delays[index] = start + earlier + hop;
    }
    delays
}
