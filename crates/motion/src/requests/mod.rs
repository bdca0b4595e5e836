//! Requests from any thread to the cyclic one, and their replies back.
//!
//! The cyclic thread's [`Server`] only moves values on two bounded queues. Whatever locks, frees
//! memory or wakes a task happens on a [`Client`]'s thread, or on a thread that the server starts.

mod client;
#[cfg(test)]
mod tests;

pub use client::{Client, Pending, Refusal, Ticket};

use rtrb::{Consumer, Producer, RingBuffer};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// The cyclic thread's end. Dropping it refuses every request that has no reply.
#[derive(Debug)]
pub struct Server<Request, Reply> {
    requests: Consumer<(Ticket, Request)>,
    replies: Producer<(Ticket, Reply)>,
    replies_sent: u64,
    client: Client<Request, Reply>,
    waker: Option<JoinHandle<()>>,
    /// Whether that thread looks for replies by itself.
    is_watched: bool,
}

impl<Request: Send + 'static, Reply: Send + 'static> Server<Request, Reply> {
    /// Like [`Self::polled`], with a thread that wakes the tasks.
    pub fn new(capacity: usize) -> Self {
        Self::with_waker(capacity, None)
    }

    /// Like [`Self::new`], but a reply costs the cycle no system call. Instead the thread looks for
    /// replies at this `interval`, while any request is unanswered.
    pub fn watched(capacity: usize, interval: Duration) -> Self {
        let mut server = Self::with_waker(capacity, Some(interval));
        server.client.set_watcher(server.waker.as_ref().map(|waker| waker.thread().clone()));
        server.is_watched = true;
        server
    }

    fn with_waker(capacity: usize, interval: Option<Duration>) -> Self {
        let mut server = Self::polled(capacity);
        let client = server.client();
        client.set_has_waker(true);
        let wake_tasks = move || {
            while client.wake_tasks() {
                match interval.filter(|_| client.has_work()) {
                    Some(interval) => thread::park_timeout(interval),
                    None => thread::park(),
                }
            }
        };
        server.waker = thread::Builder::new().name("servobus-waker".into()).spawn(wake_tasks).ok();
        server.client.set_has_waker(server.waker.is_some());
        server
    }
}

impl<Request, Reply> Server<Request, Reply> {
    /// An open server for `capacity` unanswered requests, whose futures must be polled to end.
    pub fn polled(capacity: usize) -> Self {
        let (request_producer, requests) = RingBuffer::new(capacity);
        let (replies, reply_consumer) = RingBuffer::new(capacity);
        let client = Client::new(request_producer, reply_consumer);
        Self { requests, replies, replies_sent: 0, client, waker: None, is_watched: false }
    }

    /// The other end.
    pub fn client(&self) -> Client<Request, Reply> {
        self.client.clone()
    }

    /// The oldest request that has not been taken.
    #[inline]
    pub fn take(&mut self) -> Option<(Ticket, Request)> {
        self.requests.pop().ok()
    }

    /// Answers a request that was taken since the last [`Self::close`]. Answer each only once.
    pub fn reply(&mut self, ticket: Ticket, reply: Reply) {
        // There is room, since the clients bound the number of unanswered requests.
        self.replies_sent += u64::from(self.replies.push((ticket, reply)).is_ok());
        if !self.is_watched {
            self.unpark_waker();
        }
    }

    /// How many replies it has sent in all.
    pub fn replies_sent(&self) -> u64 {
        self.replies_sent
    }

    /// Waits until the task of every reply has been woken. Only a simulation has time for that.
    pub fn wait_until_woken(&self) {
        let is_alive = || self.waker.as_ref().is_some_and(|waker| !waker.is_finished());
        while self.client.replies_woken() < self.replies_sent && is_alive() {
            thread::sleep(Duration::from_micros(20));
        }
    }

    /// Takes requests again. It locks, so it is not for a cycle.
    pub fn open(&mut self) {
        self.client.open();
    }

    /// Refuses every request that has no reply, and all further ones. Returns the last ticket
    /// that was issued. It locks, so it is not for a cycle.
    pub fn close(&mut self) -> Ticket {
        let last = self.client.close();
        while self.take().is_some() {}
        self.unpark_waker();
        last
    }

    fn unpark_waker(&self) {
        if let Some(waker) = &self.waker {
            waker.thread().unpark();
        }
    }
}

impl<Request, Reply> Drop for Server<Request, Reply> {
    fn drop(&mut self) {
        self.close();
        self.client.set_has_waker(false);
        self.unpark_waker();
    }
}
