//! The stations of one link. Time is the count of its cycles.

use super::node::{Node, write_query};
use crate::backend::request::{NamedValue, ValueKind};
use crate::backend::{Backend, DevicePlan, Reply, Request};
use crate::common::Protocol;
use crate::{Cause, Device, DeviceHealth, Error, ErrorKind, EventKind, Frames};
use servobus_drives::HIWIN_E;
use servobus_fieldbus::{Cyclic, Exchanged, Settings};
use servobus_mechatrolink::{DriveOptions, HiwinDrive, Link, PayloadSize, Slot, Station};
use servobus_motion::drive::Drive;
use servobus_od::{Address, Identity};
use servobus_profile::Profiles;
use servobus_rt::Instant;
use std::time::Duration;

/// DISCONNECT must be sent in at least two cycles (manual, 3.1.8).
const DISCONNECT_CYCLES: usize = 3;

pub(super) struct Network {
    link: Box<dyn Link>,
    stations: Vec<(Station, PayloadSize)>,
    devices: Vec<Device>,
    slots: Vec<Slot>,
    nodes: Vec<Node>,
    now: Instant,
    frames: Frames,
    is_running: bool,
    profiles: Profiles,
    /// At most one for each station, since every cycle takes them all.
    events: heapless::Deque<(Option<usize>, EventKind), 256>,
}

impl Network {
    pub(super) fn scan(link: Box<dyn Link>, profiles: &Profiles) -> Result<Self, Error> {
        let stations = link.stations().to_vec();
        if stations.is_empty() || link.period().is_zero() {
            return Err(Error::usage("the link needs a cycle and at least one station"));
        }
        let unknown = |(station, _): &(Station, _)| {
            Device::new(station.address().into(), Identity::default(), "unknown")
        };
        let mut network = Self {
            devices: stations.iter().map(unknown).collect(),
            slots: stations.iter().map(|&(station, size)| Slot::new(station, size)).collect(),
            events: heapless::Deque::new(),
            profiles: profiles.clone(),
            link,
            stations,
            nodes: Vec::new(),
            now: Instant::default(),
            frames: Frames::default(),
            is_running: false,
        };
        network.reconnect();
        network.await_connections(|_| true)?;
        for (device, node) in network.devices.iter_mut().zip(&network.nodes) {
            let identity = &mut device.identity;
            [identity.vendor_id, identity.product_code, identity.revision] = node.drive.identity();
            device.model = node.drive.is_hiwin().then_some(&HIWIN_E);
            device.name = device.model.map_or("MECHATROLINK-III drive", |model| model.name).into();
            (device.has_dictionary, device.protocol) = (false, Protocol::Vendor);
        }
        Ok(network)
    }

    fn options(&self, index: usize) -> DriveOptions {
        let profile = self.profiles.of(&self.devices[index].as_found());
        DriveOptions {
            counts_per_turn: profile.scale.counts_per_turn,
            increments_per_turn: profile.scale.increments_per_turn,
            boot_timeout: profile.timeouts.boot,
            reply_timeout: profile.timeouts.reply,
            store_timeout: profile.timeouts.store,
            power_timeout: profile.timeouts.power,
            brake_release_delay: profile.brake.release_delay,
            brake_engage_delay: profile.brake.engage_delay,
            ..DriveOptions::default()
        }
    }

    fn node(&self, index: usize, is_synchronous: bool, options: DriveOptions) -> Node {
        Node::new(
            HiwinDrive::new(self.stations[index].1, self.link.period(), is_synchronous)
                .with(options),
        )
    }

    /// Starts every station anew, without a watchdog.
    fn reconnect(&mut self) {
        let node = |index| self.node(index, false, self.options(index));
        self.nodes = (0..self.stations.len()).map(node).collect();
    }

    /// Each step of a connection has a timeout, so this ends.
    fn await_connections(&mut self, is_needed: impl Fn(usize) -> bool) -> Result<(), Error> {
        loop {
            self.cycle();
            let needed = || self.nodes.iter().enumerate().filter(|(index, _)| is_needed(*index));
            if let Some((index, failure)) =
                needed().find_map(|(index, node)| Some((index, node.failure?)))
            {
                return Err(Error::of_device(&self.devices[index], Cause::Mechatrolink(failure)));
            } else if needed().all(|(_, node)| node.is_operational) {
                return Ok(());
            }
        }
    }

    fn plan(&mut self, index: usize, plan: DevicePlan) -> Result<(), Error> {
        let device = &self.devices[index];
        if plan.axes.len() > 1 || (device.model.is_none() && !plan.axes.is_empty()) {
            return Err(Error::usage(format_args!(
                "device {device}: only a HIWIN E carries an axis, and only one"
            )));
        }
        let mut options = self.options(index);
        for (_, config) in &plan.axes {
            options.counts_per_turn = config.given_counts_per_turn().or(options.counts_per_turn);
            options.max_turns_per_second = Some(config.max_turns_per_second());
        }
        let writes = plan.setup.writes.iter().map(|(address, data)| write_query(*address, data));
        options.start_up_writes = writes
            .collect::<Result<_, _>>()
            .map_err(|it| Error::of_device(device, Cause::Mechatrolink(it)))?;
        self.nodes[index] = self.node(index, true, options);
        self.nodes[index].axis = plan.axes.first().map(|&(axis, _)| axis);
        Ok(())
    }
}

impl Backend for Network {
    fn devices(&self) -> Vec<Device> {
        self.devices.clone()
    }

    fn default_period(&self) -> Duration {
        self.link.period()
    }

    fn own_drive(&mut self, axis: usize) -> Option<&mut dyn Drive> {
        Some(&mut self.nodes.iter_mut().find(|node| node.axis == Some(axis))?.drive)
    }

    /// Manual, 7.2 and 7.3.2. The numbers are hexadecimal.
    fn named_value(&self, _: usize, name: &str) -> Option<NamedValue> {
        let (prefix, digits) = name.split_at_checked(2).filter(|(_, digits)| digits.len() == 3)?;
        let base = 0x2000 << ["pt", "ut"].iter().position(|it| it.eq_ignore_ascii_case(prefix))?;
        let address = Address::new(base + u16::from_str_radix(digits, 16).ok()?, 0);
        Some(NamedValue { address, name: name.into(), kind: ValueKind::Parameter })
    }

    fn start(
        &mut self,
        plans: Vec<Option<DevicePlan>>,
        Settings { period, .. }: Settings,
    ) -> Result<(), Error> {
        if !self.link.set_period(period) {
            let own = self.link.period();
            return Err(Error::new(
                ErrorKind::Timing,
                format_args!("the link runs at {own:?}, and cannot run at {period:?}"),
            ));
        }
        self.reconnect();
        let is_planned: Vec<_> = plans.iter().map(Option::is_some).collect();
        let mut plans =
            plans.into_iter().enumerate().filter_map(|(index, plan)| Some((index, plan?)));
        let outcome = plans.try_for_each(|(index, plan)| self.plan(index, plan));
        if let Err(error) = outcome.and_then(|()| self.await_connections(|index| is_planned[index]))
        {
            return self.shut_down().and(Err(error));
        }
        (self.frames, self.is_running) = (Frames::default(), true);
        Ok(())
    }

    fn shut_down(&mut self) -> Result<(), Error> {
        self.is_running = false;
        self.reconnect();
        (0..DISCONNECT_CYCLES).for_each(|_| self.poll());
        // The next request connects again.
        self.reconnect();
        Ok(())
    }

    fn submit(&mut self, device: usize, request: Request) -> Option<Reply> {
        self.nodes[device].request = Some(request);
        None
    }

    fn collect(&mut self, device: usize) -> Option<Reply> {
        self.nodes[device].reply.take()
    }

    fn next_event(&mut self) -> Option<(Option<usize>, EventKind)> {
        self.events.pop_front()
    }
}

impl Cyclic for Network {
    fn now(&self) -> Instant {
        self.now
    }

    fn cycle(&mut self) -> Option<Exchanged> {
        for (node, slot) in self.nodes.iter_mut().zip(&mut self.slots) {
            node.drive.emit(slot);
        }
        self.link.exchange(&mut self.slots);
        self.now = self.now + self.link.period();
        let mut exchanged = Exchanged { is_complete: true, ..Exchanged::default() };
        let mut has_lost = false;
        for (index, (node, slot)) in self.nodes.iter_mut().zip(&self.slots).enumerate() {
            node.drive.handle(slot);
            let event = node.serve().filter(|_| self.is_running);
            if let Some(event) = event {
                let _ = self.events.push_back((Some(index), event));
            }
            exchanged.has_changed |= event.is_some();
            exchanged.is_complete &= node.axis.is_none() || node.drive.feedback().is_fresh;
            has_lost |= slot.response().is_none();
        }
        self.frames.cycles += u64::from(self.is_running);
        self.frames.lost += u64::from(self.is_running && has_lost);
        Some(exchanged)
    }

    fn poll(&mut self) {
        self.cycle();
    }

    fn health(&self, device: usize) -> DeviceHealth {
        let Node { is_operational, recoveries, .. } = self.nodes[device];
        DeviceHealth::new(is_operational, recoveries)
    }

    fn frames(&self) -> Option<Frames> {
        self.is_running.then_some(self.frames)
    }
}
