//! The way of events from the cyclic thread to their readers and the log.

use crate::backend::Backend;
use crate::{Device, Event, EventKind};
use crossbeam_queue::ArrayQueue;
use servobus_rt::Instant;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const MAX_EVENTS: usize = 1024;
const LOG_INTERVAL: Duration = Duration::from_millis(20);

/// The cyclic thread's end.
#[derive(Debug)]
pub(crate) struct Events {
    queue: Arc<EventQueue>,
    log: Option<EventLog>,
}

impl Events {
    pub(crate) fn new(devices: Arc<[Device]>) -> Self {
        Self { log: EventLog::start(devices.clone()), queue: Arc::new(EventQueue::new(devices)) }
    }

    pub(crate) fn queue(&self) -> &Arc<EventQueue> {
        &self.queue
    }

    /// Passes on all that the backend has.
    #[inline]
    pub(crate) fn publish(&self, backend: &mut dyn Backend) {
        while let Some((device, kind)) = backend.next_event() {
            let time = backend.now();
            self.log.iter().for_each(|log| log.queue.push(kind, time, device));
            self.queue.push(kind, time, device);
        }
    }
}

/// A bounded queue that drops its oldest events, and says so to its readers.
#[derive(Debug)]
pub(crate) struct EventQueue {
    devices: Arc<[Device]>,
    events: ArrayQueue<(EventKind, Instant, Option<usize>)>,
    dropped: AtomicU64,
}

impl EventQueue {
    fn new(devices: Arc<[Device]>) -> Self {
        Self { devices, events: ArrayQueue::new(MAX_EVENTS), dropped: AtomicU64::new(0) }
    }

    fn push(&self, kind: EventKind, time: Instant, device: Option<usize>) {
        if self.events.force_push((kind, time, device)).is_some() {
            self.dropped.fetch_add(1, Relaxed);
        }
    }

    pub(crate) fn pop(&self, now: impl FnOnce() -> Instant) -> Option<Event> {
        let (kind, time, device) = match self.dropped.swap(0, Relaxed) {
            0 => self.events.pop()?,
            count => (EventKind::Overflow(count), now(), None),
        };
        Some(Event { kind, time, device, devices: self.devices.clone() })
    }
}

/// Logs a queue's events on a thread of its own, until it is dropped.
#[derive(Debug)]
struct EventLog {
    queue: Arc<EventQueue>,
    running: Option<(std::sync::mpsc::Sender<()>, std::thread::JoinHandle<()>)>,
}

impl EventLog {
    /// Nothing, if the program has no logger that wants warnings.
    fn start(devices: Arc<[Device]>) -> Option<Self> {
        if !log::log_enabled!(log::Level::Warn) {
            return None;
        }
        let (queue, (stop, stopped)) =
            (Arc::new(EventQueue::new(devices)), std::sync::mpsc::channel());
        let events = queue.clone();
        let run = move || loop {
            let outcome = stopped.recv_timeout(LOG_INTERVAL);
            while let Some(event) = events.pop(Instant::default) {
                log::warn!("{event}");
            }
            if outcome != Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                break;
            }
        };
        let thread = std::thread::Builder::new().name("servobus-log".into()).spawn(run).ok()?;
        Some(Self { queue, running: Some((stop, thread)) })
    }
}

impl Drop for EventLog {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            // A logger that panicked has said so itself.
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_queue_drops_its_oldest_events_and_says_so_first() {
        let queue = EventQueue::new([].into());
        (0..1027)
            .for_each(|count| queue.push(EventKind::BusErrors(count), Instant::default(), None));
        let kinds: Vec<_> =
            std::iter::from_fn(|| Some(queue.pop(Instant::default)?.kind)).collect();
        assert_eq!(kinds[..2], [EventKind::Overflow(3), EventKind::BusErrors(3)]);
        assert_eq!(kinds.len(), 1025);
    }
}
