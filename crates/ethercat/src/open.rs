//! The order of the scan, and what it leaves known of each device.

use crate::acyclic::{Shared, Tasks};
use crate::mailbox_layout::Mailboxes;
use crate::timeouts::Timeouts;
use crate::topology::Wiring;
use crate::watcher::Watcher;
use crate::work::Job;
use crate::worker::Worker;
use crate::{DeviceInfo, Error, Failure, Link, Master, Position, clocks, scan};
use servobus_fieldbus::Cyclic;
use servobus_profile::Profiles;
use std::sync::Arc;

/// A device that boots may bring its links up late, or reset its controller.
const SCANS: u32 = 3;

impl Master {
    /// Scans the bus and takes its devices, at most 512, to PRE-OP.
    ///
    /// A device that does not get there is listed too. Whatever needs it gives its failure.
    pub fn open(link: impl Link + 'static, profiles: &Profiles) -> Result<Self, Error> {
        let shared = Arc::new(Shared::new());
        let mut master = Self {
            link: Box::new(link),
            tasks: Tasks::new(shared.clone()),
            shared,
            devices: Vec::new(),
            work: Vec::new(),
            exchange: None,
            supervisor: None,
            needs_shutdown: false,
        };
        let mut outcome = master.scan(profiles);
        for _ in 1..SCANS {
            if matches!(
                outcome,
                Err(Error::Scan(_) | Error::Device { failure: Failure::NoAnswer, .. })
            ) {
                master.shared = Arc::new(Shared::new());
                master.tasks = Tasks::new(master.shared.clone());
                outcome = master.scan(profiles);
            }
        }
        outcome?;
        for device in &master.devices {
            match device.wiring {
                Wiring::Usual => {}
                Wiring::BackwardsAtEnd(_) => log::warn!(
                    "device {device} has its cable in an OUT port; move it to the IN port before you add a device behind it"
                ),
                Wiring::Backwards => log::warn!("{}", device.error(Failure::WiredBackwards)),
            }
        }
        master.needs_shutdown = true;
        Ok(master)
    }

    fn scan(&mut self, profiles: &Profiles) -> Result<(), Error> {
        let first = self.port(Position(0));
        let count = self.block_on(scan::open_ports(first.clone()));
        if count == 0 {
            return Err(Error::EmptyBus);
        }
        self.shared.devices.get_or_init(|| (0..count).map(|_| Default::default()).collect());
        let ports: Vec<_> = (0..count).map(|at| self.port(Position(at))).collect();
        // A device that misses either of these fails its inspection.
        self.block_on_all(ports.iter().cloned().map(scan::give_address).collect());
        let _ = self.block_on(async move { clocks::latch_times(&first).await });

        let inspections = ports.into_iter().map(|port| scan::inspect(port, profiles.clone()));
        let (mut devices, mut wiring) = (Vec::new(), Vec::new());
        for (device, ports) in self.block_on_all(inspections.collect()) {
            wiring.push(ports.map_err(|failure| device.error(failure))?);
            devices.push(device);
        }
        scan::wire_up(&mut devices, &wiring);
        self.work = devices.iter().map(|_| Default::default()).collect();
        self.devices = devices;
        self.spawn_futures();
        self.enter_pre_op()?;
        match self.block_on(scan::count(self.port(Position(0)))) {
            now if now == count => Ok(()),
            now => Err(Error::Scan(format!("{count} devices answered at first, and then {now}"))),
        }
    }

    /// Fails only if a device no longer answers at all.
    fn enter_pre_op(&mut self) -> Result<(), Error> {
        for device in &self.devices {
            self.work(device.position).job = Some(Job::Wake);
        }
        let mut outcome = Ok(());
        for position in (0..self.devices.len() as u16).map(Position) {
            while self.work(position).outcome.take().is_none() {
                self.poll();
            }
            if self.failure(position) == Some(Failure::NoAnswer) {
                outcome = outcome.and(Err(self.devices[position.index()].error(Failure::NoAnswer)));
            }
        }
        outcome
    }

    /// Why a device could not be taken to PRE-OP when that was last tried.
    pub fn failure(&self, position: Position) -> Option<Failure> {
        self.shared.device(self.devices.get(position.index())?.position).failure
    }

    /// Whether a device has an object dictionary, or has failed before that could be known.
    pub fn may_have_dictionary(&self, device: &DeviceInfo) -> bool {
        device.has_dictionary()
            || device.failure.is_some()
            || matches!(self.failure(device.position), Some(Failure::MailboxesRefused { .. }))
    }

    /// Takes a device's timeouts from its description, and its mailboxes if it refuses its EEPROM's.
    pub fn describe(&mut self, position: Position, description: &servobus_esi::Device) {
        if let Some(device) = self.devices.get(position.index()) {
            let mut state = self.shared.device(position);
            state.timeouts = Timeouts::new(&device.timeouts, description.timeouts);
            state.described_mailboxes =
                Mailboxes::listed(&description.sync_managers).filter(|_| description.coe.is_some());
        }
    }

    fn spawn_futures(&mut self) {
        let reference = clocks::reference(&self.devices);
        for (device, work) in self.devices.iter().zip(&self.work) {
            let (position, port) = (device.position, self.port(device.position));
            let behind = |port| {
                self.devices
                    .iter()
                    .find(|other| other.upstream == Some((position, port)))
                    .map(|other| other.position)
            };
            let mut cables = [Some(position), behind(1), behind(2), behind(3)];
            if let Wiring::BackwardsAtEnd(entry) = device.wiring {
                cables.swap(0, entry.into());
            }
            port.state().health.links = cables.map(|cable| cable.is_some());
            let follows_reference = device.has_clock && reference != Some(position);
            self.tasks
                .spawn(Worker::new(port.clone(), work.clone(), device.clone(), reference).run());
            self.tasks.spawn(Watcher { port, work: work.clone(), follows_reference, cables }.run());
        }
    }
}
