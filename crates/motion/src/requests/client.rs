//! The other threads' end of the queues. A cycle never takes this lock.

use rtrb::{Consumer, Producer};
use std::collections::HashMap;
use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::thread::Thread;

/// Names a request. A later one has a greater number, from 1 on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Ticket(pub(crate) u64);

/// Why a request gets no reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// The server is closed or gone.
    Closed,
    /// Too many requests are unanswered.
    Full,
}

#[derive(Debug)]
enum Slot<Reply> {
    Waiting(Option<Waker>),
    Ended(Result<Reply, Refusal>),
}

impl<Reply> Slot<Reply> {
    /// Returns the task that waits for it.
    fn end(&mut self, outcome: Result<Reply, Refusal>) -> Option<Waker> {
        let Self::Waiting(waker) = self else { return None };
        let waker = waker.take();
        *self = Self::Ended(outcome);
        waker
    }
}

#[derive(Debug)]
struct State<Request, Reply> {
    requests: Producer<(Ticket, Request)>,
    replies: Consumer<(Ticket, Reply)>,
    /// One for each [`Pending`] that is alive.
    slots: HashMap<Ticket, Slot<Reply>>,
    to_wake: Vec<Waker>,
    last_ticket: Ticket,
    unanswered: usize,
    replies_received: u64,
    is_open: bool,
    has_waker: bool,
    /// The thread that must learn of each request, so that it looks for the reply.
    watcher: Option<Thread>,
}

#[derive(Debug)]
struct Shared<Request, Reply> {
    state: Mutex<State<Request, Reply>>,
    replies_woken: AtomicU64,
}

/// Sends requests to a [`Server`](super::Server), from any thread.
#[derive(Debug)]
pub struct Client<Request, Reply>(Arc<Shared<Request, Reply>>);

impl<Request, Reply> Clone for Client<Request, Reply> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<Request, Reply> Client<Request, Reply> {
    pub(super) fn new(
        requests: Producer<(Ticket, Request)>,
        replies: Consumer<(Ticket, Reply)>,
    ) -> Self {
        let state = Mutex::new(State {
            requests,
            replies,
            slots: HashMap::new(),
            to_wake: Vec::new(),
            last_ticket: Ticket::default(),
            unanswered: 0,
            replies_received: 0,
            is_open: true,
            has_waker: false,
            watcher: None,
        });
        Self(Arc::new(Shared { state, replies_woken: AtomicU64::new(0) }))
    }

    /// Sends a request at once, if that leaves `reserve` places for more urgent ones.
    pub fn send(
        &self,
        request: Request,
        reserve: usize,
    ) -> Result<Pending<Request, Reply>, Refusal> {
        let mut state = self.state();
        if !state.is_open {
            return Err(Refusal::Closed);
        }
        let ticket = Ticket(state.last_ticket.0 + 1);
        let has_room = state.unanswered + reserve < state.requests.buffer().capacity();
        if !has_room || state.requests.push((ticket, request)).is_err() {
            return Err(Refusal::Full);
        }
        state.last_ticket = ticket;
        state.unanswered += 1;
        state.slots.insert(ticket, Slot::Waiting(None));
        state.watcher.iter().for_each(Thread::unpark);
        Ok(Pending { client: self.clone(), ticket })
    }

    /// The state, with every reply so far in its slot.
    fn state(&self) -> MutexGuard<'_, State<Request, Reply>> {
        let mut state = self.0.state.lock().unwrap_or_else(PoisonError::into_inner);
        while let Ok((ticket, reply)) = state.replies.pop() {
            state.unanswered -= 1;
            state.replies_received += 1;
            let waker = state.slots.get_mut(&ticket).and_then(|slot| slot.end(Ok(reply)));
            state.to_wake.extend(waker);
        }
        state
    }

    pub(super) fn open(&self) {
        self.state().is_open = true;
    }

    pub(super) fn close(&self) -> Ticket {
        let state = &mut *self.state();
        (state.is_open, state.unanswered) = (false, 0);
        let wakers = state.slots.values_mut().filter_map(|slot| slot.end(Err(Refusal::Closed)));
        state.to_wake.extend(wakers);
        state.last_ticket
    }

    pub(super) fn set_has_waker(&self, has_waker: bool) {
        self.state().has_waker = has_waker;
    }

    pub(super) fn set_watcher(&self, watcher: Option<Thread>) {
        self.state().watcher = watcher;
    }

    /// Whether a reply is yet to come, or a task yet to be woken.
    pub(super) fn has_work(&self) -> bool {
        let state = self.state();
        state.unanswered > 0 || !state.to_wake.is_empty()
    }

    /// Returns whether there will be more to wake.
    pub(super) fn wake_tasks(&self) -> bool {
        let mut state = self.state();
        let wakers = std::mem::take(&mut state.to_wake);
        let (received, has_waker) = (state.replies_received, state.has_waker);
        drop(state);
        wakers.into_iter().for_each(Waker::wake);
        self.0.replies_woken.store(received, Ordering::Release);
        has_waker
    }

    pub(super) fn replies_woken(&self) -> u64 {
        self.0.replies_woken.load(Ordering::Acquire)
    }
}

/// The reply to a request, on any executor. Dropping it does not take the request back.
#[derive(Debug)]
pub struct Pending<Request, Reply> {
    client: Client<Request, Reply>,
    ticket: Ticket,
}

impl<Request, Reply> Pending<Request, Reply> {
    /// The ticket that the server sees.
    pub fn ticket(&self) -> Ticket {
        self.ticket
    }
}

impl<Request, Reply> Future for Pending<Request, Reply> {
    type Output = Result<Reply, Refusal>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        // A waker's own code may drop another future, so it never runs under the lock.
        let mut waker = Some(context.waker().clone());
        let mut state = self.client.state();
        let has_waker = state.has_waker;
        let Some(Slot::Waiting(stored)) = state.slots.get_mut(&self.ticket) else {
            return Poll::Ready(match state.slots.remove(&self.ticket) {
                Some(Slot::Ended(outcome)) => outcome,
                _ => Err(Refusal::Closed),
            });
        };
        if has_waker {
            std::mem::swap(stored, &mut waker);
        } else {
            drop(state);
            context.waker().wake_by_ref();
        }
        Poll::Pending
    }
}

impl<Request, Reply> Drop for Pending<Request, Reply> {
    fn drop(&mut self) {
        let _after_the_lock = self.client.state().slots.remove(&self.ticket);
    }
}
