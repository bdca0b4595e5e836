//! The other threads' end of the queues. A cycle never takes this lock.

use super::{Action, CAPACITY, Outcome, Request};
use crate::command::Kind;
use crate::{AxisError, AxisId, CommandError};
use rtrb::{Consumer, Producer};
use std::collections::HashMap;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

/// Places that only a stop, a halt or a disable may take.
const RESERVE: usize = 32;

#[derive(Debug)]
enum Slot {
    Waiting(Option<Waker>),
    Ended(Outcome),
}

#[derive(Debug)]
struct Ledger {
    requests: Producer<Request>,
    replies: Consumer<(u64, Outcome)>,
    /// One for each [`Completion`] that is alive.
    slots: HashMap<u64, Slot>,
    to_wake: Vec<Waker>,
    issued: u64,
    unanswered: usize,
    is_open: bool,
}

#[derive(Debug)]
pub(super) struct Exchange {
    ledger: Mutex<Ledger>,
    is_abandoned: AtomicBool,
    has_waker: AtomicBool,
}

impl Ledger {
    fn end(&mut self, ticket: u64, outcome: Outcome) {
        if let Some(slot @ Slot::Waiting(_)) = self.slots.get_mut(&ticket)
            && let Slot::Waiting(waker) = std::mem::replace(slot, Slot::Ended(outcome))
        {
            self.to_wake.extend(waker);
        }
    }
}

impl Exchange {
    pub(super) fn new(requests: Producer<Request>, replies: Consumer<(u64, Outcome)>) -> Self {
        let (slots, to_wake) = (HashMap::new(), Vec::new());
        let ledger = Mutex::new(Ledger {
            requests,
            replies,
            slots,
            to_wake,
            issued: 0,
            unanswered: 0,
            is_open: true,
        });
        Self { ledger, is_abandoned: AtomicBool::new(false), has_waker: AtomicBool::new(true) }
    }

    /// Once it is closed, no further request enters the queue.
    pub(super) fn set_open(&self, is_open: bool) {
        self.ledger().is_open = is_open;
    }

    /// Says that the last reply has been sent.
    pub(super) fn abandon(&self) {
        self.is_abandoned.store(true, Ordering::Release);
    }

    /// If no thread could be started, tasks poll instead.
    pub(super) fn do_without_waker(&self) {
        self.has_waker.store(false, Ordering::Relaxed);
    }

    /// The ledger with every reply so far.
    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        let mut ledger = self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
        while let Ok((ticket, outcome)) = ledger.replies.pop() {
            ledger.unanswered -= 1;
            ledger.end(ticket, outcome);
        }
        ledger
    }

    /// Returns whether there will be more to wake.
    pub(super) fn wake_tasks(&self) -> bool {
        let is_abandoned = self.is_abandoned.load(Ordering::Acquire);
        let mut ledger = self.ledger();
        let wakers = std::mem::take(&mut ledger.to_wake);
        drop(ledger);
        wakers.into_iter().for_each(Waker::wake);
        !is_abandoned
    }

    pub(super) fn submit<T>(
        self: &Arc<Self>,
        (axis, name): (AxisId, Arc<str>),
        action: Action,
        last_command: &AtomicU64,
        output: fn(f64) -> T,
    ) -> Completion<T> {
        let is_urgent = matches!(action, Action::Start(command)
            if matches!(command.kind, Kind::Stop | Kind::Halt | Kind::Disable));
        let mut ledger = self.ledger();
        ledger.issued += 1;
        let ticket = ledger.issued;
        let has_room = ledger.unanswered < if is_urgent { CAPACITY } else { CAPACITY - RESERVE };
        let slot = if !ledger.is_open {
            Slot::Ended(Err(AxisError::NotRunning))
        } else if has_room && ledger.requests.push(Request { ticket, axis, action }).is_ok() {
            ledger.unanswered += 1;
            if matches!(action, Action::Start(_) | Action::Queue(_) | Action::Line(_)) {
                last_command.store(ticket, Ordering::Relaxed);
            }
            Slot::Waiting(None)
        } else {
            Slot::Ended(Err(AxisError::QueueFull))
        };
        ledger.slots.insert(ticket, slot);
        Completion { exchange: self.clone(), ticket, sender: (axis, name), output }
    }
}

/// The end of a command given through an [`AxisHandle`](crate::AxisHandle), on any executor.
///
/// The command is on its way already. Dropping this does not stop it.
#[derive(Debug)]
#[must_use = "the command runs anyway, but its error would go unseen"]
pub struct Completion<T = ()> {
    exchange: Arc<Exchange>,
    ticket: u64,
    sender: (AxisId, Arc<str>),
    output: fn(f64) -> T,
}

impl<T> Future for Completion<T> {
    type Output = Result<T, CommandError>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        // A waker's own code may drop another future, so it never runs under the lock.
        let mut waker = Some(context.waker().clone());
        let poll = match self.exchange.ledger().slots.get_mut(&self.ticket) {
            Some(Slot::Waiting(stored)) => {
                std::mem::swap(stored, &mut waker);
                Poll::Pending
            }
            Some(Slot::Ended(outcome)) => Poll::Ready(outcome.map(self.output)),
            None => Poll::Ready(Err(AxisError::NotRunning)),
        };
        if poll.is_pending() && !self.exchange.has_waker.load(Ordering::Relaxed) {
            context.waker().wake_by_ref();
        }
        poll.map_err(|cause| CommandError::new(self.sender.clone(), cause))
    }
}

impl<T> Drop for Completion<T> {
    fn drop(&mut self) {
        let _after_the_lock = self.exchange.ledger().slots.remove(&self.ticket);
    }
}
