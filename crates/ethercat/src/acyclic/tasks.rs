//! Polls the acyclic futures and carries their frames, within a budget.
//!
//! Each future has one datagram under way at most, so a frame belongs to the future polled last.

use super::in_flight::InFlight;
use super::stack::SLOTS;
use super::{Shared, TaskId};
use crate::Link;
use crate::link::wire_nanos;
use servobus_rt::Instant;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Waker};
use std::time::Duration;

const NEVER: Instant = Instant::from_nanos(u64::MAX);
/// ethercrab tells frames apart by eight bits, so none may fall further behind than this.
const MAX_AGE: u64 = 200;
/// For a future that waits on one of ethercrab's own timers.
const TIMER_POLL: Duration = Duration::from_micros(100);

/// What one round of polling may send.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) frames: usize,
    /// The frame that exceeds this is the last.
    pub(crate) wire_nanos: u64,
    /// How long the first attempt waits for a reply.
    pub(crate) patience: Duration,
    /// The same for a mailbox. Not every device can repeat a message or tell a repeated one.
    pub(crate) mailbox_patience: Duration,
}

impl Budget {
    pub(crate) const IDLE_BUS: Self = Self {
        frames: SLOTS,
        wire_nanos: u64::MAX,
        patience: Duration::from_millis(5),
        mailbox_patience: Duration::from_millis(100),
    };

    pub(crate) fn beside_cycle(period: Duration) -> Self {
        let patience = Self::IDLE_BUS.patience.max(3 * period);
        Self {
            frames: 8,
            wire_nanos: period.as_nanos() as u64 / 8,
            patience,
            mailbox_patience: 4 * patience,
        }
    }

    /// Until OP there is no control code to leave time for, so most of the idle wire may be used.
    pub(crate) fn while_starting(period: Duration, idle_nanos: u64) -> Self {
        let usual = Self::beside_cycle(period);
        Self { frames: SLOTS, wire_nanos: usual.wire_nanos.max(idle_nanos * 3 / 4), ..usual }
    }

    fn is_spent(&self) -> bool {
        self.frames == 0 || self.wire_nanos == 0
    }

    fn queue(&mut self, frame: &mut InFlight, now: Instant) {
        let at_least = if frame.is_for_mailbox() { self.mailbox_patience } else { Duration::ZERO };
        frame.queue(now, self.patience, at_least);
        self.frames = self.frames.saturating_sub(1);
        self.wire_nanos = self.wire_nanos.saturating_sub(wire_nanos(frame.frame.len()));
    }
}

struct Task {
    future: Option<Pin<Box<dyn Future<Output = ()> + Send>>>,
    due: Instant,
}

pub(crate) struct Tasks {
    shared: Arc<Shared>,
    tasks: Vec<Task>,
    in_flight: Vec<InFlight>,
    spares: Vec<InFlight>,
    serial: u64,
    next_turn: TaskId,
    next_due: Instant,
}

impl Tasks {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            tasks: Vec::new(),
            in_flight: Vec::with_capacity(SLOTS),
            spares: (0..SLOTS).map(|_| InFlight::spare()).collect(),
            serial: 0,
            next_turn: 0,
            next_due: NEVER,
        }
    }

    pub(crate) fn spawn(&mut self, future: impl Future<Output = ()> + Send + 'static) -> TaskId {
        while self.tasks.pop_if(|task| task.future.is_none()).is_some() {}
        self.next_due = Instant::default();
        self.tasks.push(Task { future: Some(Box::pin(future)), due: self.next_due });
        self.tasks.len() - 1
    }

    /// Makes an idle future look for work.
    pub(crate) fn wake(&mut self, task: TaskId) {
        if !self.in_flight.iter().any(|frame| frame.task == task) {
            self.schedule_now(task);
        }
    }

    fn schedule_now(&mut self, task: TaskId) {
        (self.tasks[task].due, self.next_due) = Default::default();
    }

    /// When there is next something to do, unless a reply comes first.
    pub(crate) fn next_due(&self) -> Instant {
        self.next_due
    }

    /// Returns whether `reply` was awaited.
    pub(crate) fn receive(&mut self, reply: &[u8]) -> bool {
        let Some(frame) = self.in_flight.iter_mut().find(|frame| frame.is_answered_by(reply))
        else {
            return false;
        };
        self.shared.stack.give_reply(frame.answer(Some(reply)));
        let task = frame.task;
        self.schedule_now(task);
        true
    }

    pub(crate) fn awaits_replies(&self) -> bool {
        self.in_flight.iter().any(|frame| frame.deadline.is_some())
    }

    /// Polls what is due and sends its frames.
    pub(crate) fn run(&mut self, link: &mut dyn Link, now: Instant, budget: Budget) {
        self.prepare(now, budget);
        link.send_all(&mut self.queued());
        self.note_sending(now);
    }

    /// The frames that [`Self::prepare`] has made. A lost one is repeated in due course.
    pub(crate) fn queued(&self) -> impl Iterator<Item = &[u8]> {
        self.in_flight.iter().filter(|frame| frame.queued.is_some()).map(|frame| &frame.frame[..])
    }

    pub(crate) fn note_sending(&mut self, now: Instant) {
        for frame in &mut self.in_flight {
            frame.deadline = frame.queued.take().map(|patience| now + patience).or(frame.deadline);
        }
    }

    /// Polls what is due at `now`, which is when its frames should leave.
    pub(crate) fn prepare(&mut self, now: Instant, mut budget: Budget) {
        if now < self.next_due {
            return;
        }
        self.shared.set_now(now);
        for frame in &mut self.in_flight {
            if frame.deadline.is_none_or(|deadline| now < deadline) {
                continue;
            } else if !frame.may_repeat() {
                self.shared.stack.give_reply(frame.answer(None));
                self.tasks[frame.task].due = now;
            } else if !budget.is_spent() {
                budget.queue(frame, now);
            }
        }
        let count = self.tasks.len();
        let first = self.next_turn;
        for task in (first..first + count).map(|turn| turn % count) {
            if !budget.is_spent() && self.tasks[task].due <= now && self.has_room_for(task) {
                self.poll(task, now, &mut budget);
                self.next_turn = task + 1;
            }
        }
        let dues =
            (0..count).filter(|&task| self.tasks[task].due < NEVER && self.has_room_for(task));
        let deadlines = self.in_flight.iter().filter_map(|frame| frame.deadline);
        self.next_due =
            dues.map(|task| self.tasks[task].due).chain(deadlines).min().unwrap_or(NEVER);
    }

    fn has_room_for(&self, task: TaskId) -> bool {
        let oldest = self.in_flight.iter().min_by_key(|frame| frame.serial);
        match oldest.filter(|oldest| self.serial - oldest.serial >= MAX_AGE) {
            Some(oldest) => oldest.task == task,
            None => {
                !self.spares.is_empty() || self.in_flight.iter().any(|frame| frame.task == task)
            }
        }
    }

    fn poll(&mut self, id: TaskId, now: Instant, budget: &mut Budget) {
        if let Some(answered) = self.in_flight.iter().position(|frame| frame.task == id) {
            self.spares.push(self.in_flight.swap_remove(answered));
        }
        let task = &mut self.tasks[id];
        task.due = NEVER;
        let Some(future) = &mut task.future else { return };
        self.shared.wake_at.store((now + TIMER_POLL).as_nanos(), Relaxed);
        if future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready() {
            task.future = None;
        } else if let Some(mut frame) =
            self.spares.pop_if(|spare| self.shared.stack.take_frame(&mut spare.frame))
        {
            frame.begin(id, self.serial);
            frame.stamp(now.as_nanos().wrapping_add(self.shared.bus_ahead.load(Relaxed)));
            self.serial += 1;
            budget.queue(&mut frame, now);
            self.in_flight.push(frame);
        } else {
            task.due = Instant::from_nanos(self.shared.wake_at.load(Relaxed));
        }
    }
}
