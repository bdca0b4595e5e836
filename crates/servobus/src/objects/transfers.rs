//! Shares each device's one request at a time between the axes, the caller and other threads.
//!
//! Nothing that serves a request allocates, frees or locks.

use super::{CAPACITY, Clients};
use crate::Device;
use crate::backend::{Backend, Reply, Request, Transfer};
use servobus_motion::cia402::SdoRequest;
use servobus_motion::requests::{Server, Ticket};
use servobus_od::{AbortCode, Address, little_endian};
use std::sync::Arc;

/// What the axes must learn of a transfer that has ended.
#[derive(Debug, PartialEq)]
pub(crate) enum AxisNews<'a> {
    /// The reply to this axis's own request. The error is `None` if the drive did not answer.
    Reply(usize, Result<&'a [u8], Option<AbortCode>>),
    /// The program has written a number to a device.
    Written { device: usize, address: Address, raw: u64 },
}

#[derive(Debug, Clone, Copy)]
enum Origin {
    Axis(usize),
    Caller(Ticket),
    Remote(Ticket),
}

#[derive(Debug)]
struct Active {
    device: usize,
    origin: Origin,
    /// The number that the program is writing.
    written: Option<(Address, u64)>,
}

#[derive(Debug)]
struct Queue {
    server: Server<(usize, Request), Reply>,
    /// Those whose device is busy, in order.
    waiting: Box<heapless::Vec<(Ticket, (usize, Request)), CAPACITY>>,
}

impl Queue {
    fn new(server: Server<(usize, Request), Reply>) -> Self {
        Self { server, waiting: Box::default() }
    }

    /// The oldest request whose device is free.
    fn take(&mut self, is_busy: &[bool]) -> Option<(Ticket, (usize, Request))> {
        // There is room, since no more requests are unanswered.
        self.waiting.extend(std::iter::from_fn(|| self.server.take()));
        let place = self.waiting.iter().position(|(_, (device, _))| !is_busy[*device])?;
        Some(self.waiting.remove(place))
    }
}

#[derive(Debug)]
pub(crate) struct Transfers {
    devices: Arc<[Device]>,
    active: Vec<Active>,
    is_busy: Vec<bool>,
    /// For the axes, one for each device.
    buffers: Vec<Vec<u8>>,
    /// From the thread that owns the bus.
    caller: Queue,
    /// From all others.
    remote: Option<Queue>,
}

impl Transfers {
    pub(crate) fn new(devices: Arc<[Device]>) -> Self {
        Self {
            active: Vec::with_capacity(devices.len()),
            is_busy: vec![false; devices.len()],
            buffers: devices.iter().map(|_| Vec::with_capacity(8)).collect(),
            caller: Queue::new(Server::polled(CAPACITY)),
            remote: None,
            devices,
        }
    }

    /// For the thread that owns the bus.
    pub(crate) fn clients(&self) -> Clients {
        Clients::new(self.caller.server.client(), self.devices.clone())
    }

    /// For other threads. The first call starts the thread that wakes their tasks.
    pub(crate) fn remote_clients(&mut self, is_open: bool) -> Clients {
        let queue = self.remote.get_or_insert_with(|| Queue::new(Server::new(CAPACITY)));
        let clients = Clients::new(queue.server.client(), self.devices.clone());
        self.set_remote_open(is_open);
        clients
    }

    /// Closing refuses the requests that wait. None may be under way.
    pub(crate) fn set_remote_open(&mut self, is_open: bool) {
        match &mut self.remote {
            Some(queue) if is_open => queue.server.open(),
            Some(queue) => {
                queue.server.close();
                queue.waiting.clear();
            }
            None => {}
        }
    }

    /// Waits until other threads' tasks know of their replies, so that a simulation repeats.
    pub(crate) fn wait_until_woken(&self) {
        self.remote.iter().for_each(|queue| queue.server.wait_until_woken());
    }

    /// How many replies the caller has been given in all.
    pub(crate) fn replies_to_caller(&self) -> u64 {
        self.caller.server.replies_sent()
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.active.is_empty()
    }

    /// Whether a cycle may have any to serve. The caller's own are served by its wait.
    #[inline]
    pub(crate) fn may_have_work(&self) -> bool {
        !self.active.is_empty() || self.remote.is_some()
    }

    pub(crate) fn is_free(&self, device: usize) -> bool {
        !self.is_busy[device]
    }

    pub(crate) fn start_callers(&mut self, backend: &mut dyn Backend) {
        while let Some((ticket, (device, request))) = self.caller.take(&self.is_busy) {
            self.start(backend, device, request, Origin::Caller(ticket));
        }
    }

    pub(crate) fn start_remote(&mut self, backend: &mut dyn Backend) {
        while let Some((ticket, (device, request))) =
            self.remote.as_mut().and_then(|it| it.take(&self.is_busy))
        {
            self.start(backend, device, request, Origin::Remote(ticket));
        }
    }

    /// The device must be free.
    pub(crate) fn start_for_axis(
        &mut self,
        backend: &mut dyn Backend,
        axis: usize,
        device: usize,
        request: SdoRequest,
    ) {
        let mut data = std::mem::take(&mut self.buffers[device]);
        data.clear();
        let (address, is_write) = match request {
            SdoRequest::Read(address) => (address, false),
            SdoRequest::Write(write) => {
                data.extend_from_slice(write.data());
                (write.address(), true)
            }
        };
        let transfer = Transfer { address, is_write, is_complete_access: false, data };
        self.start(backend, device, Request::Object(transfer), Origin::Axis(axis));
    }

    fn start(
        &mut self,
        backend: &mut dyn Backend,
        device: usize,
        request: Request,
        origin: Origin,
    ) {
        let written = match (&request, origin) {
            (_, Origin::Axis(_)) => None,
            (Request::Object(it), _)
                if it.is_write && !it.is_complete_access && it.data.len() <= 4 =>
            {
                Some((it.address, little_endian(&it.data)))
            }
            _ => None,
        };
        let active = Active { device, origin, written };
        match backend.submit(device, request) {
            Some(reply) => self.end(active, reply, &mut |_| {}),
            None => {
                self.is_busy[device] = true;
                self.active.push(active);
            }
        }
    }

    /// Passes on each reply that has come.
    pub(crate) fn collect(
        &mut self,
        backend: &mut dyn Backend,
        mut tell: impl FnMut(AxisNews<'_>),
    ) {
        for place in (0..self.active.len()).rev() {
            if let Some(reply) = backend.collect(self.active[place].device) {
                let active = self.active.swap_remove(place);
                self.end(active, reply, &mut tell);
            }
        }
    }

    fn end(&mut self, active: Active, reply: Reply, tell: &mut dyn FnMut(AxisNews<'_>)) {
        let Active { device, origin, written } = active;
        self.is_busy[device] = false;
        if let (Some((address, raw)), Reply::Object(_, Ok(()))) = (written, &reply) {
            tell(AxisNews::Written { device, address, raw });
        }
        match (origin, reply, &mut self.remote) {
            (Origin::Caller(ticket), reply, _) => self.caller.server.reply(ticket, reply),
            (Origin::Remote(ticket), reply, Some(queue)) => queue.server.reply(ticket, reply),
            (Origin::Axis(axis), Reply::Object(data, outcome), _) => {
                tell(AxisNews::Reply(
                    axis,
                    outcome.map(|()| &data[..]).map_err(|it| it.abort_code()),
                ));
                self.buffers[device] = data;
            }
            _ => {}
        }
    }
}
