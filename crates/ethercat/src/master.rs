use crate::acyclic::{Budget, Port, Shared, Tasks};
use crate::cyclic::{Exchange, Supervisor};
use crate::link::MAX_FRAME;
use crate::setup::Direction;
use crate::work::{SharedWork, Work};
use crate::{DeviceHealth, DeviceInfo, Error, Event, Frames, Link, Position, Timing};
use atomic_refcell::AtomicRefMut;
use servobus_fieldbus::{Cyclic, Delay, Exchanged, Inputs};
use servobus_od::{Address, Field};
use servobus_rt::Instant;
use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// An EtherCAT bus. Dropping it returns the devices to INIT.
///
/// Mailbox transfers, diagnosis and recovery run beside the cycle, on the same thread and without
/// allocating.
pub struct Master {
    pub(crate) link: Box<dyn Link>,
    pub(crate) shared: Arc<Shared>,
    pub(crate) tasks: Tasks,
    pub(crate) devices: Vec<DeviceInfo>,
    /// One for each device.
    pub(crate) work: Vec<SharedWork>,
    /// Present while cyclic frames flow.
    pub(crate) exchange: Option<Exchange>,
    /// Present from OP on.
    pub(crate) supervisor: Option<Supervisor>,
    pub(crate) needs_shutdown: bool,
}

impl Master {
    pub(crate) fn port(&self, position: Position) -> Port {
        Port::new(&self.shared, position)
    }

    pub(crate) fn work(&self, position: Position) -> AtomicRefMut<'_, Work> {
        self.work[position.index()].borrow_mut()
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
            let plan = self.work(member.position).plan.clone()?;
            Some(plan.fields(direction, member.offset).collect())
        });
        fields.unwrap_or_default()
    }

    fn delay(&self, device: usize) -> Delay {
        let Some(exchange) = &self.exchange else { return Delay::AT_EXCHANGE };
        let plan = self.work(self.devices[device].position).plan.clone();
        let phase = exchange.phase_nanos as f64 / exchange.settings.period_nanos() as f64;
        // Without SYNC0, a device with a processor samples after one frame for the next.
        let (input, output) = match plan.is_some_and(|plan| plan.has_pulses()) {
            true => (phase, 2.0 - phase),
            false => (1.0, 1.0),
        };
        Delay { input: input + f64::from(exchange.settings.defers_replies), output, target: output }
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
