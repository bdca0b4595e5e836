//! One axis on a line: which of its jobs comes next, and what its cyclic end is told.

use super::supervisor::{Supervisor, is_stop};
use super::{Orders, Report, SerialDrive};
use crate::channel::{DEFAULT_WATCHDOG, Priority};
use crate::timing::Load;
use crate::{Channel, Error, Operation};
use rtrb::{Consumer, Producer, RingBuffer};
use servobus_motion::AxisError;
use servobus_motion::drive::{Capabilities, Request, Task};
use servobus_rt::Instant;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

const QUEUE: usize = 64;
const PROBE_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Debug, Clone, Copy, PartialEq)]
enum Job {
    Connect,
    Poll,
    Obey {
        torque_percent: Option<f64>,
        request: Option<Request>,
        task: Option<Task>,
    },
    /// The controller has stopped cycling.
    Trip,
    Finish,
}

/// A job's supervisor, and whether the job has brought a new measurement.
type Outcome = (Box<Supervisor>, Result<bool, Error>);

enum State {
    Idle(Box<Supervisor>),
    Busy(Operation<Outcome>),
    Finished(Result<(), Error>),
}

pub(super) struct AxisJobs {
    pub(super) channel: Channel,
    state: State,
    last_job: Option<Job>,
    /// The last order that stopped the motor, unless another has come since.
    last_stop: Option<Job>,
    inbox: Consumer<Orders>,
    outbox: Producer<Report>,
    orders: Orders,
    /// Those that a job has taken.
    taken: Orders,
    report: Report,
    pub(super) found: Option<(Capabilities, Load)>,
    probe_at: Instant,
    pub(super) must_finish: bool,
    heartbeat: Arc<AtomicU32>,
    /// The last value of the heartbeat, and since when it has had it.
    last_heartbeat: (u32, Instant),
}

impl AxisJobs {
    /// Also returns the cyclic end, which has yet to get its capabilities.
    pub(super) fn new(channel: Channel, supervisor: Supervisor) -> (Self, SerialDrive) {
        let ((outbox, reports), (orders, inbox)) = (RingBuffer::new(QUEUE), RingBuffer::new(QUEUE));
        let jobs = Self {
            last_heartbeat: (0, channel.now()),
            channel,
            state: State::Idle(Box::new(supervisor)),
            last_job: None,
            last_stop: None,
            inbox,
            outbox,
            orders: Orders::default(),
            taken: Orders::default(),
            report: Report::default(),
            found: None,
            probe_at: Instant::default(),
            must_finish: false,
            heartbeat: Arc::default(),
        };
        let drive = SerialDrive {
            capabilities: Capabilities::new(0.0, Default::default()),
            orders: Orders::default(),
            has_unsent: false,
            report: Report::default(),
            outbox: orders,
            inbox: reports,
            heartbeat: jobs.heartbeat.clone(),
        };
        (jobs, drive)
    }

    /// How its first set-up ended, once it has.
    pub(super) fn connected(&self) -> Option<Result<(), Error>> {
        let is_under_way = self.report.time == Instant::default();
        (!is_under_way).then(|| self.report.contact.lost.map_or(Ok(()), Err))
    }

    pub(super) fn finished(&self) -> Option<Result<(), Error>> {
        if let State::Finished(outcome) = self.state { Some(outcome) } else { None }
    }

    /// Takes new orders, and runs its jobs up to their next frame.
    pub(super) fn advance(&mut self) {
        let latest = std::iter::from_fn(|| self.inbox.pop().ok()).take(QUEUE).last();
        self.orders = latest.unwrap_or(self.orders);
        // The others' last jobs would starve one that is still in the background.
        let is_awaited = self.must_finish && self.last_job != Some(Job::Finish);
        if is_awaited || self.new_stop().is_some() {
            self.channel.interrupt();
        }
        loop {
            self.state = match std::mem::replace(&mut self.state, State::Finished(Ok(()))) {
                State::Busy(mut operation) => match operation.advance() {
                    Some(outcome) => self.end_job(outcome),
                    None => return self.state = State::Busy(operation),
                },
                State::Idle(supervisor) => match self.next_job(&supervisor) {
                    Some((job, priority)) => self.begin(job, priority, supervisor),
                    None => return self.state = State::Idle(supervisor),
                },
                finished @ State::Finished(_) => return self.state = finished,
            };
        }
    }

    /// The orders that no job has taken. They are void if the drive has been away since.
    fn new_orders(&self) -> (Option<Request>, Option<Task>) {
        let (Orders { power, task, recoveries, .. }, contact) = (self.orders, self.report.contact);
        match contact.lost.is_none() && recoveries == contact.recoveries {
            true => (power.after(self.taken.power.number), task.after(self.taken.task.number)),
            false => (None, None),
        }
    }

    /// A stop that is repeated in every cycle must not keep the line to itself.
    fn new_stop(&self) -> Option<Job> {
        let (request, task) = self.new_orders();
        let stops = match request {
            Some(Request::Enable | Request::ResetFault) | None => task.is_some_and(is_stop),
            Some(_) => true,
        };
        let job = Job::Obey { torque_percent: None, request, task };
        (stops && self.last_stop != Some(job)).then_some(job)
    }

    fn next_job(&mut self, supervisor: &Supervisor) -> Option<(Job, Priority)> {
        let (now, is_lost) = (self.channel.now(), self.report.contact.lost.is_some());
        let heartbeat = self.heartbeat.load(Relaxed);
        if heartbeat != self.last_heartbeat.0 {
            self.last_heartbeat = (heartbeat, now);
        }
        // Our polls feed the drive's watchdog, so they must not outlive the controller.
        let patience = self.channel.shared().watchdog.unwrap_or(DEFAULT_WATCHDOG);
        let is_abandoned = now - self.last_heartbeat.1 > patience && supervisor.is_active();
        let (request, task) = self.new_orders();
        let torque_percent =
            self.orders.torque_percent.filter(|&it| Some(it) != self.taken.torque_percent);
        let has_orders = request.is_some() || task.is_some() || torque_percent.is_some();
        Some(match self.new_stop() {
            _ if self.must_finish => (Job::Finish, Priority::Stop),
            Some(stop) => (stop, Priority::Stop),
            None if self.last_job.is_none() => (Job::Connect, Priority::Background),
            None if is_lost => {
                return (now >= self.probe_at).then_some((Job::Connect, Priority::Background));
            }
            None if is_abandoned => (Job::Trip, Priority::Stop),
            // Orders and polls take turns, so that a stream of orders never hides the motor.
            None if has_orders && !matches!(self.last_job, Some(Job::Obey { .. })) => {
                (Job::Obey { torque_percent, request, task }, Priority::Motion)
            }
            None if supervisor.is_moving() => (Job::Poll, Priority::Motion),
            None => (Job::Poll, Priority::Background),
        })
    }

    fn begin(&mut self, job: Job, priority: Priority, mut supervisor: Box<Supervisor>) -> State {
        if let Job::Obey { torque_percent, request, task } = job {
            let torque_percent = torque_percent.or(self.taken.torque_percent);
            self.taken = Orders { torque_percent, ..self.orders };
            let is_repeated =
                self.last_stop == Some(Job::Obey { torque_percent: None, request, task });
            if (request.is_some() || task.is_some()) && !is_repeated {
                self.last_stop = (priority == Priority::Stop).then_some(job);
            }
        }
        self.last_job = Some(job);
        self.channel.set_priority(priority);
        State::Busy(Operation::new(self.channel.clone(), async move {
            let mut outcome = Ok(false);
            match job {
                Job::Connect => outcome = Ok(supervisor.connect().await),
                Job::Poll => outcome = Ok(supervisor.poll().await),
                Job::Obey { torque_percent, request, task } => {
                    supervisor.obey(torque_percent, request, task).await;
                }
                Job::Trip => supervisor.trip(AxisError::StoppedByBus).await,
                Job::Finish => outcome = supervisor.finish().await.map(|()| false),
            }
            (supervisor, outcome)
        }))
    }

    fn end_job(&mut self, (supervisor, outcome): Outcome) -> State {
        if self.last_job == Some(Job::Finish) {
            return State::Finished(outcome.map(drop));
        }
        let (time, contact) = (self.channel.now(), supervisor.contact());
        // A drive that has fallen silent is left alone until its own watchdog has tripped.
        self.probe_at = time
            + match (self.report.contact.lost, contact.lost) {
                (None, Some(error)) if error.is_unanswered() => {
                    supervisor.watchdog() + PROBE_INTERVAL
                }
                (None, _) => Duration::ZERO,
                _ => PROBE_INTERVAL,
            };
        let mut feedback = supervisor.feedback();
        feedback.is_fresh = outcome == Ok(true);
        let (power, task) = (self.taken.power.number, self.taken.task.number);
        self.report = Report { time, power, task, feedback, contact };
        self.found = supervisor.found();
        // Each report is complete, so the next makes up for one that finds no room.
        let _ = self.outbox.push(self.report);
        State::Idle(supervisor)
    }
}
