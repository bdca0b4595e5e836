//! The line's side: it serves the axes and the requests, on a thread of its own.

use super::items;
use crate::backend::{Reply, Request};
use crate::{Error, ErrorKind};
use crossbeam_queue::ArrayQueue;
use servobus_rt::{Clock, Instant, MonotonicClock};
use servobus_serial::{Found, Line, Operation, Worker};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::Duration;

/// How often a thread without axes looks for requests. The cyclic thread never wakes it.
const IDLE_STEP: Duration = Duration::from_millis(2);

/// What both threads see.
#[derive(Debug)]
pub(super) struct Shared {
    pub(super) found: Vec<Found>,
    pub(super) requests: ArrayQueue<(usize, Request)>,
    pub(super) replies: Vec<ArrayQueue<Reply>>,
    pub(super) unanswered: AtomicU64,
    pub(super) garbled: AtomicU64,
}

pub(super) struct Service {
    pub(super) worker: Worker,
    /// The requests under way, with their devices.
    requests: Vec<(usize, Operation<Reply>)>,
    shared: Arc<Shared>,
}

impl Service {
    pub(super) fn new(line: Line, found: Vec<Found>) -> Self {
        let shared = Shared {
            requests: ArrayQueue::new(found.len().max(1)),
            replies: found.iter().map(|_| ArrayQueue::new(1)).collect(),
            unanswered: AtomicU64::new(0),
            garbled: AtomicU64::new(0),
            found,
        };
        Self { worker: Worker::new(line), requests: Vec::new(), shared: Arc::new(shared) }
    }

    pub(super) fn shared(&self) -> Arc<Shared> {
        self.shared.clone()
    }

    fn begin(&self, device: usize, request: Request) -> Operation<Reply> {
        let found = self.shared.found[device];
        let channel = self.worker.line().channel(found.station);
        Operation::new(channel.clone(), items::serve(channel, found, request))
    }

    /// Sends one frame, for an axis or for a request. Returns whether there was anything to do.
    fn turn(&mut self) -> bool {
        while let Some((device, request)) = self.shared.requests.pop() {
            self.requests.push((device, self.begin(device, request)));
        }
        self.requests.retain_mut(|(device, operation)| {
            let reply = operation.advance();
            reply.map(|reply| self.shared.replies[*device].force_push(reply)).is_none()
        });
        let is_busy = !self.requests.is_empty() || self.worker.is_attached();
        if is_busy {
            self.worker.step_with(self.requests.iter().map(|(_, operation)| operation.channel()));
        }
        let counters = self.worker.line().counters();
        self.shared.unanswered.store(counters.unanswered, Relaxed);
        self.shared.garbled.store(counters.garbled, Relaxed);
        is_busy
    }
}

type Job = Box<dyn FnOnce(&mut Service) + Send>;

/// Where the service runs.
pub(super) enum Runner {
    Thread(Option<(mpsc::Sender<Job>, JoinHandle<()>)>),
    /// In step with the cycle, so that a simulation is the same every time. It holds what lets the
    /// line's time pass, and whether to keep to real time.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    Simulated(Box<Service>, Box<dyn Fn(Instant) + Send>, bool),
}

impl Runner {
    /// Call it before the caller becomes a realtime thread, which the new one would inherit.
    pub(super) fn spawn(mut service: Service) -> Result<Self, Error> {
        let (sender, jobs) = mpsc::channel::<Job>();
        let run = move || loop {
            match jobs.recv_timeout(if service.turn() { Duration::ZERO } else { IDLE_STEP }) {
                Ok(job) => job(&mut service),
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
            }
        };
        let thread = std::thread::Builder::new().name("servobus-serial".into()).spawn(run);
        let thread = thread.map_err(|cause| {
            Error::new(ErrorKind::Link, format_args!("cannot start the line's thread: {cause}"))
        })?;
        Ok(Self::Thread(Some((sender, thread))))
    }

    /// Runs `job` between two turns, and waits for it.
    pub(super) fn run<T: Send + 'static>(
        &mut self,
        job: impl FnOnce(&mut Service) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let (sender, outcome) = mpsc::channel();
        // If either end is gone, the wait below fails.
        let job: Job = Box::new(move |service| drop(sender.send(job(service))));
        match self {
            Self::Thread(running) => drop(running.as_ref().map(|(jobs, _)| jobs.send(job))),
            Self::Simulated(service, ..) => job(service),
        }
        outcome.recv().map_err(|_| Error::new(ErrorKind::Link, "the line's thread has ended"))
    }

    pub(super) fn is_alive(&self) -> bool {
        !matches!(self, Self::Thread(Some((_, thread))) if thread.is_finished())
    }

    /// The line's time, which in a simulation may be ahead of the cycle's.
    pub(super) fn now(&mut self) -> Instant {
        match self {
            Self::Thread(_) => MonotonicClock.now(),
            Self::Simulated(service, ..) => service.worker.line().now(),
        }
    }

    /// Returns at `deadline` on the line's clock, which was `behind` the real one at the start.
    pub(super) fn sleep_until(&mut self, deadline: Instant, behind: Duration) {
        if let Self::Simulated(service, idle_until, is_paced) = self {
            while service.worker.line().now() < deadline {
                if !service.turn() {
                    idle_until(deadline);
                }
            }
            if *is_paced {
                MonotonicClock.sleep_until(deadline + behind);
            }
        } else {
            MonotonicClock.sleep_until(deadline);
        }
    }

    /// Lets a request make progress while there is no cycle.
    pub(super) fn wait(&mut self) {
        match self {
            Self::Thread(_) => std::thread::sleep(IDLE_STEP / 2),
            Self::Simulated(service, ..) => drop(service.turn()),
        }
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        if let Self::Thread(running) = self
            && let Some((jobs, thread)) = running.take()
        {
            drop(jobs);
            // A panic there has been printed already.
            let _ = thread.join();
        }
    }
}
