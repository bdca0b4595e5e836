use crate::acyclic::{Budget, Port, Shared, TaskId, Tasks};
use crate::coe::Mailboxes;
use crate::cyclic::{Exchange, Supervisor};
use crate::link::MAX_FRAME;
use crate::setup::Direction;
use crate::timeouts::Timeouts;
use crate::watcher::Watcher;
use crate::worker::{Job, Worker};
use crate::{
    DeviceHealth, DeviceInfo, Error, Event, Failure, Frames, Link, Position, Timing, clocks, scan,
};
use servobus_fieldbus::{Cyclic, Exchanged, Inputs};
use servobus_od::{Address, Field};
use servobus_profile::Profiles;
use servobus_rt::Instant;
use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// A device that boots may bring its links up late, or reset its controller.
const SCANS: u32 = 3;

pub(crate) fn worker_of(position: Position) -> TaskId {
    2 * position.index()
}

pub(crate) fn watcher_of(position: Position) -> TaskId {
    2 * position.index() + 1
}

/// An EtherCAT bus. Dropping it returns the devices to INIT.
///
/// Mailbox transfers, diagnosis and recovery run beside the cycle, on the same thread and without
/// allocating.
pub struct Master {
    pub(crate) link: Box<dyn Link>,
    pub(crate) shared: Arc<Shared>,
    pub(crate) tasks: Tasks,
    pub(crate) devices: Vec<DeviceInfo>,
    /// Present while cyclic frames flow.
    pub(crate) exchange: Option<Exchange>,
    /// Present from OP on.
    pub(crate) supervisor: Option<Supervisor>,
    pub(crate) needs_shutdown: bool,
}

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
        let _ = self.block_on(async move { scan::latch_times(&first).await });

        let inspections = ports.into_iter().map(|port| scan::inspect(port, profiles.clone()));
        let (mut devices, mut wiring) = (Vec::new(), Vec::new());
        for (device, ports) in self.block_on_all(inspections.collect()) {
            match ports {
                Ok(ports) if ports.links[0] => wiring.push(ports),
                Ok(_) => return Err(device.error(Failure::WiredBackwards)),
                Err(failure) => return Err(device.error(failure)),
            }
            devices.push(device);
        }
        scan::wire_up(&mut devices, &wiring);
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
            self.shared.device(device.position).job = Some(Job::Wake);
        }
        let mut outcome = Ok(());
        for position in (0..self.devices.len() as u16).map(Position) {
            while self.shared.device(position).outcome.take().is_none() {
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
        for device in &self.devices {
            let (position, port) = (device.position, self.port(device.position));
            let behind = |port| {
                self.devices
                    .iter()
                    .find(|other| other.upstream == Some((position, port)))
                    .map(|other| other.position)
            };
            let cables = [Some(position), behind(1), behind(2), behind(3)];
            port.state().health.links = cables.map(|cable| cable.is_some());
            let follows_reference = device.has_clock && reference != Some(position);
            self.tasks.spawn(Worker::new(port.clone(), device.clone(), reference).run());
            self.tasks.spawn(Watcher { port, follows_reference, cables }.run());
        }
    }

    pub(crate) fn port(&self, position: Position) -> Port {
        Port::new(&self.shared, position)
    }

    pub(crate) fn block_on<T: Send + 'static>(
        &mut self,
        future: impl Future<Output = T> + Send + 'static,
    ) -> T {
        self.block_on_all(vec![future]).swap_remove(0)
    }

    pub(crate) fn block_on_all<T: Send + 'static>(
        &mut self,
        futures: Vec<impl Future<Output = T> + Send + 'static>,
    ) -> Vec<T> {
        let spawn = |future| {
            let (sender, receiver) = mpsc::channel();
            self.tasks.spawn(async move { drop(sender.send(Box::pin(future).await)) });
            receiver
        };
        let receivers: Vec<_> = futures.into_iter().map(spawn).collect();
        let wait = |receiver: mpsc::Receiver<T>| loop {
            match receiver.try_recv() {
                Ok(output) => break output,
                Err(_) => self.poll(),
            }
        };
        receivers.into_iter().map(wait).collect()
    }

    /// Makes progress on a bus that is not running, by one reply.
    fn poll_idle_bus(&mut self) {
        let mut buffer = [0; MAX_FRAME];
        let now = self.link.now();
        let mut deadline = self.tasks.next_due().min(now + Duration::from_millis(1));
        for _ in 0..Budget::IDLE_BUS.frames {
            let Some(length) = self.link.receive(&mut buffer, deadline) else { break };
            self.tasks.receive(&buffer[..length.min(MAX_FRAME)]);
            deadline = now;
        }
        let now = self.link.now();
        self.tasks.run(&mut *self.link, now, Budget::IDLE_BUS);
    }

    /// The devices in the order of the wire.
    pub fn devices(&self) -> &[DeviceInfo] {
        &self.devices
    }

    pub(crate) fn device(&self, position: Position) -> Result<&DeviceInfo, Error> {
        self.devices
            .get(position.index())
            .ok_or(Error::NoDevice { position, count: self.devices.len() })
    }

    /// Takes the oldest event.
    #[inline]
    pub fn next_event(&mut self) -> Option<Event> {
        self.shared.next_event()
    }
}

impl Cyclic for Master {
    fn now(&self) -> Instant {
        self.link.now()
    }

    fn due(&self) -> Instant {
        self.exchange.as_ref().map_or_else(|| self.now(), |exchange| exchange.due)
    }

    fn cycle(&mut self) -> Option<Exchanged> {
        let exchange = self.exchange.as_mut()?;
        let skipped = exchange.run(&mut *self.link, &mut self.tasks);
        self.shared.bus_ahead.store(exchange.bus_ahead(), Relaxed);
        Some(self.supervisor.as_mut()?.review(exchange, &self.shared, &mut self.tasks, skipped))
    }

    fn poll(&mut self) {
        if self.exchange.is_some() { _ = self.cycle() } else { self.poll_idle_bus() }
    }

    fn inputs(&self) -> Inputs<'_> {
        match (&self.exchange, &self.supervisor) {
            (Some(exchange), Some(supervisor)) => {
                Inputs { image: &exchange.inputs, fresh: &supervisor.is_fresh }
            }
            _ => Inputs::default(),
        }
    }

    fn outputs(&mut self) -> &mut [u8] {
        self.exchange.as_mut().map_or(&mut [], |exchange| &mut exchange.outputs)
    }

    fn fields(&self, device: usize, direction: Direction) -> Vec<(Address, Field)> {
        let member = self.exchange.as_ref().and_then(|exchange| exchange.members.get(device));
        let fields = member.and_then(|member| {
            let plan = self.shared.device(member.position).plan.clone()?;
            Some(plan.fields(direction, member.offset).collect())
        });
        fields.unwrap_or_default()
    }

    fn health(&self, device: usize) -> DeviceHealth {
        let mut health = self.shared.device(self.devices[device].position).health;
        // Many drives keep no count, and theirs is read only now and then.
        let ours = self.exchange.as_ref().filter(|_| self.supervisor.is_some()).and_then(|it| {
            it.missed_syncs().filter(|_| it.members[device].placement.output_bytes > 0)
        });
        let ours = ours.map(|count| count.try_into().unwrap_or(u16::MAX));
        health.missed_syncs = health.missed_syncs.max(ours);
        health
    }

    fn frames(&self) -> Option<Frames> {
        self.exchange.as_ref().map(|exchange| exchange.counts)
    }

    fn timing(&self) -> Option<&Timing> {
        self.exchange.as_ref().map(|exchange| &exchange.timing)
    }
}

impl Drop for Master {
    fn drop(&mut self) {
        // Devices that cannot be reached stop on their watchdogs.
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
