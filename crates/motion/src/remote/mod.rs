//! The sequenced style: commands from other threads, and their outcomes back.
//!
//! This file is the cyclic thread's end. It only moves plain values on two bounded queues. Waking a
//! task may lock or free memory, so a thread of its own does that.

mod exchange;
mod handle;

pub use exchange::Completion;
pub use handle::AxisHandle;

use crate::{Axes, Axis, AxisError, AxisId, Command, CommandId, DigitalOutputs, Line};
use crate::{Probe, Trigger};
use exchange::Exchange;
use handle::Snapshot;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::thread::{self, Thread};

/// No more requests than this are unanswered, so neither queue can overflow.
const CAPACITY: usize = 256;
/// Bounds the work of one cycle, and stays within what an axis remembers of its commands.
const REQUESTS_PER_CYCLE: usize = 16;

#[derive(Debug, Clone, Copy)]
enum Action {
    Start(Command),
    Queue(Command),
    Line(Line),
    Check,
    SpeedOverride(f64),
    TorqueLimit(f64),
    Outputs(DigitalOutputs, bool),
    Probe(Probe, Trigger),
}

#[derive(Debug, Clone, Copy)]
struct Request {
    ticket: u64,
    axis: AxisId,
    action: Action,
}

/// The number is the axis's position, or the one that a probe latched.
type Outcome = Result<f64, AxisError>;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Awaited {
    Command(CommandId),
    Probe(Probe),
    Nothing(Result<(), AxisError>),
}

#[derive(Debug)]
pub(crate) struct Remote {
    requests: Consumer<Request>,
    replies: Producer<(u64, Outcome)>,
    awaited: Vec<(u64, AxisId, Awaited)>,
    snapshots: Vec<(AxisId, Arc<Snapshot>)>,
    /// The ticket of the last request that was taken.
    last_taken: u64,
    exchange: Arc<Exchange>,
    waker: Option<Thread>,
}

impl Remote {
    pub(crate) fn new(is_open: bool) -> Self {
        let (request_producer, requests) = RingBuffer::new(CAPACITY);
        let (replies, reply_consumer) = RingBuffer::new(CAPACITY);
        let exchange = Arc::new(Exchange::new(request_producer, reply_consumer));
        exchange.set_open(is_open);
        let shared = exchange.clone();
        let spawned = thread::Builder::new().name("servobus-waker".into()).spawn(move || {
            while shared.wake_tasks() {
                thread::park();
            }
        });
        let waker = spawned.ok().map(|spawned| spawned.thread().clone());
        if waker.is_none() {
            exchange.do_without_waker();
        }
        let (awaited, snapshots) = (Vec::with_capacity(CAPACITY), Vec::new());
        Self { requests, replies, awaited, snapshots, last_taken: 0, exchange, waker }
    }

    pub(crate) fn handle(&mut self, axis: &Axis) -> AxisHandle {
        let known = self.snapshots.iter().find(|(id, _)| *id == axis.id());
        let snapshot = known.map(|(_, snapshot)| snapshot.clone()).unwrap_or_else(|| {
            let snapshot = Arc::new(Snapshot::new(axis));
            self.snapshots.push((axis.id(), snapshot.clone()));
            snapshot
        });
        AxisHandle::new(axis.id(), snapshot, self.exchange.clone())
    }

    /// Not for a cycle, since it locks.
    pub(crate) fn set_open(&mut self, is_open: bool) {
        self.exchange.set_open(is_open);
        if !is_open {
            let unread = std::iter::from_fn(|| Some(self.requests.pop().ok()?.ticket));
            for ticket in self.awaited.drain(..).map(|awaited| awaited.0).chain(unread) {
                self.last_taken = self.last_taken.max(ticket);
                let _ = self.replies.push((ticket, Err(AxisError::NotRunning)));
            }
            self.snapshots.iter().for_each(|(_, snapshot)| snapshot.close());
            self.waker.iter().for_each(Thread::unpark);
        }
    }

    pub(crate) fn take_requests(&mut self, axes: &mut Axes) {
        for _ in 0..REQUESTS_PER_CYCLE {
            let Ok(Request { ticket, axis: id, action }) = self.requests.pop() else { return };
            self.last_taken = ticket;
            let command = |result: Result<_, _>| match result {
                Ok(command) => Awaited::Command(command),
                Err(error) => Awaited::Nothing(Err(error)),
            };
            let axis = &mut axes[id];
            let awaited = match action {
                Action::Start(it) => command(axis.start(it)),
                Action::Queue(it) => command(axis.queue(it)),
                Action::Line(line) => command(axes.move_line(line)),
                Action::Check => Awaited::Nothing(axis.error().map_or(Ok(()), Err)),
                Action::SpeedOverride(factor) => Awaited::Nothing(axis.set_speed_override(factor)),
                Action::TorqueLimit(percent) => Awaited::Nothing(axis.set_torque_limit(percent)),
                Action::Outputs(outputs, on) => Awaited::Nothing(axis.set_outputs(outputs, on)),
                Action::Probe(probe, trigger) => {
                    for earlier in &mut self.awaited {
                        if (earlier.1, earlier.2) == (id, Awaited::Probe(probe)) {
                            earlier.2 = Awaited::Nothing(Err(AxisError::Aborted));
                        }
                    }
                    let armed = axis.arm_probe(probe, trigger);
                    if armed.is_ok() { Awaited::Probe(probe) } else { Awaited::Nothing(armed) }
                }
            };
            self.awaited.push((ticket, id, awaited));
        }
    }

    pub(crate) fn send_replies(&mut self, axes: &Axes) {
        // First, so that a task which wakes up sees the state in which its command ended.
        for (id, snapshot) in &self.snapshots {
            snapshot.update(&axes[*id], self.last_taken);
        }
        let before = self.awaited.len();
        self.awaited.retain(|&(ticket, id, awaited)| {
            let axis = &axes[id];
            let at_position = |result: Result<(), _>| result.map(|()| axis.position());
            let outcome = match awaited {
                Awaited::Command(command) => axes.status(command).outcome().map(at_position),
                Awaited::Probe(probe) => {
                    axis.probed_position(probe).map(Ok).or(axis.error().map(Err))
                }
                Awaited::Nothing(result) => Some(at_position(result)),
            };
            outcome.is_none_or(|outcome| self.replies.push((ticket, outcome)).is_err())
        });
        if self.awaited.len() < before {
            self.waker.iter().for_each(Thread::unpark);
        }
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.set_open(false);
        self.exchange.abandon();
        self.waker.iter().for_each(Thread::unpark);
    }
}
