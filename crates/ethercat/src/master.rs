use crate::acyclic::{Budget, Excerpt, Port, ScanFilter, Shared, TaskId, Tasks};
use crate::cyclic::{Exchange, Supervisor};
use crate::link::MAX_FRAME;
use crate::setup::Direction;
use crate::watcher::Watcher;
use crate::worker::Worker;
use crate::{DeviceHealth, DeviceInfo, Error, Event, Frames, Link, Position, Timing, clocks, scan};
use servobus_fieldbus::{Cyclic, Exchanged, Inputs};
use servobus_od::{Address, Field};
use servobus_rt::Instant;
use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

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
    pub fn open(link: impl Link + 'static) -> Result<Self, Error> {
        let shared = Arc::new(Shared::new());
        let tasks = Tasks::new(shared.clone());
        let mut master = Self {
            link: Box::new(link),
            shared,
            tasks,
            devices: Vec::new(),
            exchange: None,
            supervisor: None,
            needs_shutdown: false,
        };
        master.scan()?;
        master.spawn_futures();
        master.needs_shutdown = true;
        Ok(master)
    }

    fn scan(&mut self) -> Result<(), Error> {
        let port = self.port(Position(0));
        let count = self.block_on(scan::count(port.clone()));
        let excerpts = (0..count).map(|at| Excerpt::read(self.port(Position(at)))).collect();
        self.tasks.excerpts = self.block_on_all(excerpts);
        self.tasks.scan_filter = Some(ScanFilter::default());
        let found = self.block_on(scan::discover(port.clone()))?;
        self.tasks.scan_filter = None;
        self.tasks.excerpts.iter_mut().for_each(|excerpt| excerpt.is_leaving_init = false);
        self.block_on(async move { scan::latch_times(&port).await })
            .map_err(|failure| found[0].error(failure))?;
        let inspections = found
            .into_iter()
            .map(|device| scan::inspect(self.port(device.position), device))
            .collect();
        let ports: Vec<_>;
        (self.devices, ports) =
            self.block_on_all(inspections).into_iter().collect::<Result<_, _>>()?;
        self.tasks.excerpts = Vec::new();
        scan::wire_up(&mut self.devices, &ports);
        Ok(())
    }

    fn spawn_futures(&mut self) {
        self.shared
            .devices
            .get_or_init(|| self.devices.iter().map(|_| Default::default()).collect());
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
        self.shared.device(self.devices[device].position).health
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
