//! How an operation talks. It is a future that yields one exchange at a time to the scheduler.

use crate::borrowed::Borrowed;
use crate::modbus::{Framing, GroupOrder};
use crate::{Counters, Failure, Station};
use servobus_rt::Instant;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

/// The ASDA-A3's shortest timeout, and the EV's longest.
pub(crate) const DEFAULT_WATCHDOG: Duration = Duration::from_secs(1);
const INTERRUPTED: Failure = Failure::Declined("a stop came first");

/// Whether doing something twice is the same as doing it once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeat {
    Safe,
    Never,
}

/// What an operation's frames are for, the most urgent first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) enum Priority {
    /// The two frames during which an ASDA-A3 sends every write to its EEPROM.
    Unbroken,
    Stop,
    /// Any frame for a drive whose watchdog is about to run out.
    Watchdog,
    /// An axis's command, or the poll of one that moves.
    Motion,
    #[default]
    Background,
}

/// Returns the offset of a reply among the bytes that have come back.
type Finder = Box<dyn Fn(&[u8]) -> Option<usize> + Send>;

/// One station's reply to a frame.
pub(crate) struct Reply {
    pub(crate) station: Station,
    pub(crate) length: usize,
    pub(crate) find: Finder,
    /// The bytes that hold it, or why there are none.
    pub(crate) outcome: Result<Vec<u8>, Failure>,
}

impl Reply {
    pub(crate) fn new(
        station: Station,
        length: usize,
        find: impl Fn(&[u8]) -> Option<usize> + Send + 'static,
    ) -> Self {
        Self { station, length, find: Box::new(find), outcome: Err(Failure::Silent) }
    }
}

pub(crate) struct Exchange {
    pub(crate) frame: Vec<u8>,
    /// In the order in which they come.
    pub(crate) replies: Vec<Reply>,
    pub(crate) repeat: Repeat,
    /// How long the device is deaf once it has taken the frame.
    pub(crate) busy: Duration,
    /// How much longer than usual the reply may take.
    pub(crate) extra_time: Duration,
    /// The frame's only order, if it may share a group frame with others.
    pub(crate) order: Option<GroupOrder>,
    /// How often it has been sent.
    pub(crate) tries: u8,
    /// Set once the scheduler is done with it.
    pub(crate) outcome: Option<Result<(), Failure>>,
}

impl Exchange {
    pub(crate) fn new(frame: Vec<u8>, replies: Vec<Reply>, repeat: Repeat, busy: Duration) -> Self {
        let extra_time = Duration::ZERO;
        Self { frame, replies, repeat, busy, extra_time, order: None, tries: 0, outcome: None }
    }
}

/// What an operation waits for.
#[derive(Default)]
pub(crate) struct Slot {
    pub(crate) exchange: Option<Exchange>,
    /// When it began to wait for its exchange, or else the end of its pause.
    pub(crate) time: Instant,
    pub(crate) priority: Priority,
    /// Whether it only reads a drive's state, which the next poll does again.
    pub(crate) is_poll: bool,
    is_interruptible: bool,
    is_interrupted: bool,
}

/// What all operations on a line know.
#[derive(Debug, Default)]
pub(crate) struct Shared {
    pub(crate) now: Instant,
    pub(crate) counters: Counters,
    /// Whether the adapter hands back what it sends, once that is known.
    pub(crate) echoes: Option<bool>,
    /// The timeout that the user wants the drives to have.
    pub(crate) watchdog: Option<Duration>,
    pub(crate) options: BTreeMap<Station, DriveOptions>,
    pub(crate) borrowed: BTreeMap<Station, Borrowed>,
    /// The stations whose motors the user may have started, past their axes.
    pub(crate) commanded_directly: BTreeSet<Station>,
}

/// What a drive's profile and its axis say of it.
#[derive(Debug, Clone, Copy, Default)]
pub struct DriveOptions {
    /// What it counts in a turn of its motor, before its gearing.
    pub increments_per_turn: Option<f64>,
    /// How long it may take to enable, to disable or to reset.
    pub power_timeout: Option<Duration>,
    /// How long it may take to answer a write to its non-volatile memory.
    pub store_timeout: Option<Duration>,
    /// How long its brake takes to open.
    pub brake_release_delay: Option<Duration>,
    /// How long its brake takes to close.
    pub brake_engage_delay: Option<Duration>,
    /// Whether its axis declares a torque limit.
    pub needs_torque_limit: bool,
}

/// One operation's way to a station. Clones belong to the same operation.
#[derive(Clone)]
pub struct Channel {
    pub(crate) station: Station,
    pub(crate) framing: Framing,
    shared: Arc<Mutex<Shared>>,
    slot: Arc<Mutex<Slot>>,
}

/// Only the line's thread takes these locks, so none ever waits.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Channel {
    pub(crate) fn new(station: Station, framing: Framing, shared: Arc<Mutex<Shared>>) -> Self {
        Self { station, framing, shared, slot: Arc::default() }
    }

    /// The same operation's way to another station.
    pub(crate) fn to(&self, station: Station) -> Self {
        Self { station, ..self.clone() }
    }

    pub(crate) fn shared(&self) -> MutexGuard<'_, Shared> {
        lock(&self.shared)
    }

    pub(crate) fn slot(&self) -> MutexGuard<'_, Slot> {
        lock(&self.slot)
    }

    pub(crate) fn now(&self) -> Instant {
        self.shared().now
    }

    pub(crate) fn borrowed<T>(&self, visit: impl FnOnce(&mut Borrowed) -> T) -> T {
        visit(self.shared().borrowed.entry(self.station).or_default())
    }

    pub(crate) fn options(&self) -> DriveOptions {
        self.shared().options.get(&self.station).copied().unwrap_or_default()
    }

    /// The watchdog for a drive that counts it in milliseconds, up to `longest`. Unless the user
    /// gives one, the drive's `own` is kept if it is shorter than the default.
    pub(crate) fn watchdog_millis(&self, own: u16, longest: u16) -> u16 {
        let default = DEFAULT_WATCHDOG.as_millis() as u16;
        match self.shared().watchdog {
            Some(time) => time.as_millis().clamp(1, longest.into()) as u16,
            None if own == 0 => default,
            None => own.min(default),
        }
    }

    /// What comes next may start the motor. An axis takes that back after its own orders.
    pub(crate) fn note_direct_command(&self) {
        self.shared().commanded_directly.insert(self.station);
    }

    /// Gives the next frames this priority, and returns the one before.
    pub(crate) fn set_priority(&self, priority: Priority) -> Priority {
        std::mem::replace(&mut self.slot().priority, priority)
    }

    /// Runs `work`, which may be given up between any two frames. Then there is no outcome.
    pub(crate) async fn unless_interrupted<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        self.slot().is_interruptible = true;
        let outcome = work.await;
        let mut slot = self.slot();
        slot.is_interruptible = false;
        (!std::mem::take(&mut slot.is_interrupted)).then_some(outcome)
    }

    /// A stop is waiting behind this operation, which therefore gives up, or else hurries.
    pub(crate) fn interrupt(&self) {
        let mut slot = self.slot();
        slot.is_interrupted = slot.is_interruptible;
        slot.priority = slot.priority.min(Priority::Stop);
    }

    /// Waits for the line and the replies. Returns them, and how the last try ended.
    pub(crate) async fn exchange(&self, exchange: Exchange) -> (Vec<Reply>, Result<(), Failure>) {
        {
            let mut slot = self.slot();
            (slot.exchange, slot.time) = (Some(exchange), self.now());
        }
        let ended = poll_fn(|_| {
            let slot = &mut *self.slot();
            let ended = slot.exchange.take_if(|it| it.outcome.is_some() || slot.is_interrupted);
            ended.map_or(Poll::Pending, Poll::Ready)
        });
        let Exchange { replies, outcome, .. } = ended.await;
        (replies, outcome.unwrap_or(Err(INTERRUPTED)))
    }

    /// The same with one station. Returns the bytes that hold its reply.
    pub(crate) async fn ask(&self, exchange: Exchange) -> Result<Vec<u8>, Failure> {
        let (mut replies, outcome) = self.exchange(exchange).await;
        outcome.and(replies.pop().map_or(Ok(Vec::new()), |reply| reply.outcome))
    }

    /// Leaves the line to others for a while.
    pub(crate) async fn pause(&self, time: Duration) {
        let end = self.now() + time;
        self.slot().time = end;
        poll_fn(|_| if self.now() < end { Poll::Pending } else { Poll::Ready(()) }).await;
    }
}

/// Work on a line that is under way.
pub struct Operation<T> {
    pub(crate) channel: Channel,
    future: Pin<Box<dyn Future<Output = T> + Send>>,
}

impl<T> Operation<T> {
    /// `future` talks through `channel` or its clones, and waits for nothing else.
    pub fn new(channel: Channel, future: impl Future<Output = T> + Send + 'static) -> Self {
        Self { channel, future: Box::pin(future) }
    }

    /// The channel that the scheduler must serve.
    pub fn channel(&self) -> &Channel {
        &self.channel
    }

    /// Runs it up to its next frame, or to its end, after which it must be dropped.
    pub fn advance(&mut self) -> Option<T> {
        advance(self.future.as_mut())
    }

    /// Makes it part of another operation on the same channel.
    pub(crate) fn finish(self) -> impl Future<Output = T> {
        self.future
    }
}

pub(crate) fn advance<T>(future: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Option<T> {
    match future.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => Some(outcome),
        Poll::Pending => None,
    }
}

impl fmt::Debug for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Channel").field(&self.station).finish()
    }
}

impl<T> fmt::Debug for Operation<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Operation").field(&self.channel).finish()
    }
}
