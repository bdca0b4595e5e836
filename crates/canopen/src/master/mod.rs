mod background;
mod cycle;
mod dialogues;
mod objects;
mod scan;
mod shutdown;
mod start;

use crate::Events;
use crate::image::Images;
use crate::node::Nodes;
use crate::setup::Direction;
use crate::wire::Wire;
use crate::{
    BitRate, DeviceHealth, DeviceInfo, Error, Event, Frames, Link, NEVER, NodeId, SdoTiming, Timing,
};
use cycle::Exchange;
use servobus_fieldbus::{Cyclic, Delay, Exchanged, Inputs};
use servobus_od::{Address, Field};
use servobus_profile::Profiles;
use servobus_rt::Instant;
use std::fmt;
use std::time::Duration;

/// The longest that [`Cyclic::poll`] waits on a bus that is not running.
const IDLE_WAIT: Duration = Duration::from_millis(1);

/// A CANopen bus. Dropping it shuts it down.
pub struct Master {
    pub(crate) wire: Wire,
    pub(crate) devices: Vec<DeviceInfo>,
    pub(crate) nodes: Nodes,
    pub(crate) images: Images,
    pub(crate) events: Events,
    pub(crate) sdo_timing: SdoTiming,
    pub(crate) uploads_in_blocks: bool,
    /// When a node next needs attention outside the cycle's own frames.
    pub(crate) background_due: Instant,
    /// The node that is served first, so that each gets its turn.
    pub(crate) turn: usize,
    pub(crate) is_bus_off: bool,
    /// The ids that answered the scan or have a heartbeat.
    pub(crate) taken_ids: Vec<NodeId>,
    /// Present while SYNC is sent.
    pub(crate) exchange: Option<Exchange>,
}

impl Master {
    /// Scans the bus.
    pub fn open(link: impl Link + 'static) -> Result<Self, Error> {
        Self::open_with(link, &Profiles::default())
    }

    /// Scans the bus, with the timeouts in `profiles`.
    pub fn open_with(link: impl Link + 'static, profiles: &Profiles) -> Result<Self, Error> {
        let mut master = Self {
            wire: Wire::new(Box::new(link)),
            devices: Vec::new(),
            nodes: Nodes::new(&[]),
            images: Images::default(),
            events: Events::default(),
            sdo_timing: SdoTiming::default(),
            uploads_in_blocks: false,
            background_due: NEVER,
            turn: 0,
            is_bus_off: false,
            taken_ids: Vec::new(),
            exchange: None,
        };
        master.scan(profiles)?;
        Ok(master)
    }

    /// The link's speed.
    pub(crate) fn bit_rate(&self) -> BitRate {
        self.wire.bit_rate
    }

    /// Whether the link tells when a frame has left.
    pub fn link_echoes(&self) -> bool {
        self.wire.link.echoes()
    }

    /// The nodes in the order of their ids.
    pub fn devices(&self) -> &[DeviceInfo] {
        &self.devices
    }

    /// The node with this id.
    pub(crate) fn device(&self, node: NodeId) -> Result<&DeviceInfo, Error> {
        self.devices.get(self.nodes.place(node)).ok_or_else(|| Error::NoDevice {
            node,
            found: self.devices.iter().map(|device| device.node).collect(),
        })
    }

    /// Takes the oldest event.
    #[inline]
    pub fn next_event(&mut self) -> Option<Event> {
        self.events.take()
    }
}

impl Cyclic for Master {
    #[inline]
    fn now(&self) -> Instant {
        self.wire.link.now()
    }

    /// A node that is not operational gets zeros in place of its outputs. A drive keeps its
    /// positions, its mode and its limits.
    fn cycle(&mut self) -> Option<Exchanged> {
        self.run_cycle()
    }

    fn poll(&mut self) {
        if self.run_cycle().is_none() {
            self.attend(self.now() + IDLE_WAIT);
        }
    }

    fn inputs(&self) -> Inputs<'_> {
        Inputs { image: self.images.inputs.as_flattened(), fresh: &self.images.is_fresh }
    }

    fn outputs(&mut self) -> &mut [u8] {
        self.images.outputs.as_flattened_mut()
    }

    fn fields(&self, device: usize, direction: Direction) -> Vec<(Address, Field)> {
        let member = self.nodes.list[device].member.as_ref();
        member.map_or_else(Vec::new, |member| member.layout.fields[direction as usize].clone())
    }

    /// A drive interpolates to its target from the SYNC at which it takes it until the next.
    fn delay(&self, _device: usize) -> Delay {
        Delay { target: 2.0, ..Delay::AT_EXCHANGE }
    }

    fn health(&self, device: usize) -> DeviceHealth {
        // One without a setup is where the running bus wants it.
        let parked = DeviceHealth::new(self.exchange.is_some(), 0);
        self.nodes.list[device].member.as_ref().map_or(parked, |member| member.health)
    }

    fn frames(&self) -> Option<Frames> {
        self.exchange.as_ref().map(|_| self.wire.counts)
    }

    fn timing(&self) -> Option<&Timing> {
        self.exchange.as_ref().map(|exchange| &exchange.timing)
    }
}

impl Drop for Master {
    fn drop(&mut self) {
        // Nodes that cannot be reached stop when they miss the heartbeat.
        let _ = self.shut_down();
    }
}

impl fmt::Debug for Master {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Master")
            .field("devices", &self.devices.len())
            .field("is_running", &self.exchange.is_some())
            .finish()
    }
}

/// More frames than this in one wait, and the time is looked at again, whatever floods the bus.
const MAX_BURST: usize = 1024;
