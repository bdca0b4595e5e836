//! What the master and its futures share. All of them run on one thread, so nothing contends.

use super::stack::Stack;
use crate::mailbox_layout::Mailboxes;
use crate::timeouts::Timeouts;
use crate::{DeviceHealth, Event, Failure, Position};
use atomic_refcell::{AtomicRefCell, AtomicRefMut};
use servobus_fieldbus::Events;
use servobus_rt::Instant;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// The condition of one device, and what it needs.
#[derive(Debug, Default)]
pub(crate) struct DeviceState {
    pub(crate) has_mail: bool,
    pub(crate) needs_recovery: bool,
    pub(crate) needs_state_check: bool,
    pub(crate) needs_survey: bool,
    pub(crate) needs_sync_count: bool,
    pub(crate) health: DeviceHealth,
    pub(crate) timeouts: Timeouts,
    /// How far its clock stayed from the reference when it was last set, if that matters.
    pub(crate) settled_deviation_ns: u32,
    /// From the description that the user has declared.
    pub(crate) described_mailboxes: Option<Mailboxes>,
    /// Why the last attempt to take it to PRE-OP failed.
    pub(crate) failure: Option<Failure>,
    /// Its AL status, while the bus runs without it because of that failure.
    pub(crate) left_out_in: Option<u8>,
}

pub(crate) struct Shared {
    pub(super) stack: Stack,
    pub(crate) devices: OnceLock<Vec<AtomicRefCell<DeviceState>>>,
    /// Set when a future changes whether a device is operational.
    pub(crate) has_changed: AtomicBool,
    /// The receive times are latched for all devices at once, so they take turns.
    pub(crate) is_latch_in_use: AtomicBool,
    /// The bus's system time less the host's time, modulo 2^64.
    pub(crate) bus_ahead: AtomicU64,
    pub(super) now: AtomicU64,
    /// When the future that was polled last wants its next poll.
    pub(super) wake_at: AtomicU64,
    /// Spares most cycles the look into the queue.
    has_events: AtomicBool,
    events: AtomicRefCell<Events<Position, Failure>>,
}

impl Shared {
    pub(crate) fn new() -> Self {
        Self {
            stack: Stack::new(),
            devices: OnceLock::new(),
            has_changed: AtomicBool::new(false),
            is_latch_in_use: AtomicBool::new(false),
            bus_ahead: AtomicU64::new(0),
            now: AtomicU64::new(0),
            wake_at: AtomicU64::new(0),
            has_events: AtomicBool::new(false),
            events: AtomicRefCell::default(),
        }
    }

    /// The state of a scanned device. Never hold it across an `await`.
    pub(crate) fn device(&self, position: Position) -> AtomicRefMut<'_, DeviceState> {
        self.devices.get().map_or(&[][..], Vec::as_slice)[position.index()].borrow_mut()
    }

    pub(super) fn set_now(&self, now: Instant) {
        self.now.store(now.as_nanos(), Relaxed);
        #[cfg(feature = "time-driver")]
        super::time_driver::set(now);
    }

    /// Takes a device out of the cycle and asks its worker to bring it back.
    pub(crate) fn mark_lost(&self, position: Position) {
        let mut device = self.device(position);
        if device.health.is_operational {
            (device.health.is_operational, device.needs_recovery) = (false, true);
            self.has_changed.store(true, Relaxed);
        }
    }

    pub(crate) fn report(&self, event: Event) {
        self.events.borrow_mut().report(event);
        self.has_events.store(true, Relaxed);
    }

    #[inline]
    pub(crate) fn next_event(&self) -> Option<Event> {
        if !self.has_events.load(Relaxed) {
            return None;
        }
        let event = self.events.borrow_mut().take();
        self.has_events.store(event.is_some(), Relaxed);
        event
    }
}
