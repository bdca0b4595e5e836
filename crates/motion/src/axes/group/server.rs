//! The cyclic thread's end of a group's handles.

use super::motion::Motion;
use super::{Segment, SegmentId};
use crate::axis::PathStop;
use crate::requests::{Client, Server, Ticket};
use crate::{Axes, AxisError};
use std::collections::VecDeque;
use std::time::Duration;

/// So many requests may be unanswered.
const CAPACITY: usize = 64;
/// Waking a thread would cost a cycle more than all its planning, so that thread looks by itself.
const WATCH_INTERVAL: Duration = Duration::from_micros(500);
const REQUESTS_PER_CYCLE: usize = 4;
/// Bounds a cycle's work. A line that is merged with the last counts 1.
const EFFORT_PER_CYCLE: u32 = 16;
const LINE_EFFORT: u32 = 6;
const ARC_EFFORT: u32 = 8;

#[derive(Debug)]
pub(super) enum Request {
    Queue(Batch),
    Await(SegmentId),
    SpeedOverride(f64),
    Hold,
    Resume,
    Cut(PathStop),
    Reset,
}

/// Segments that are queued one after the other, until one is refused.
#[derive(Debug, Default)]
pub(super) struct Batch {
    pub(super) segments: Vec<Segment>,
    pub(super) taken: usize,
    pub(super) last: Option<SegmentId>,
    /// How often the group's path had been cut short or left when the first segment was taken.
    pub(super) times_ended: Option<u64>,
}

/// A batch goes back with it, since the cyclic thread must not free its memory.
pub(super) type Reply = (Result<(), AxisError>, Option<Batch>);

#[derive(Debug, Clone, Copy)]
enum Awaited {
    Segment(SegmentId),
    Held,
    Idle,
}

#[derive(Debug)]
pub(super) struct GroupServer {
    server: Server<Request, Reply>,
    batches: VecDeque<(Ticket, Batch)>,
    awaited: heapless::Vec<(Ticket, Awaited), CAPACITY>,
}

impl GroupServer {
    /// It allocates, and starts the thread that wakes the tasks.
    pub(super) fn new(is_open: bool) -> Self {
        let (server, batches) =
            (Server::watched(CAPACITY, WATCH_INTERVAL), VecDeque::with_capacity(CAPACITY));
        let mut server = Self { server, batches, awaited: heapless::Vec::new() };
        server.set_open(is_open);
        server
    }

    pub(super) fn client(&self) -> Client<Request, Reply> {
        self.server.client()
    }

    /// Not for a cycle, since it locks.
    pub(super) fn set_open(&mut self, is_open: bool) {
        if is_open {
            return self.server.open();
        }
        self.server.close();
        self.batches.clear();
        self.awaited.clear();
    }

    pub(super) fn take_requests(&mut self, motion: &mut Motion, axes: &mut Axes) {
        for _ in 0..REQUESTS_PER_CYCLE {
            let Some((ticket, request)) = self.server.take() else { break };
            // There is room for either, since no more requests are unanswered.
            let awaited = match request {
                Request::Queue(batch) => {
                    let times_ended = batch.times_ended.or(Some(motion.times_ended()));
                    self.batches.push_back((ticket, Batch { times_ended, ..batch }));
                    continue;
                }
                Request::Await(segment) => Ok(Some(Awaited::Segment(segment))),
                Request::SpeedOverride(factor) => motion.set_speed_override(factor).map(|()| None),
                Request::Hold | Request::Resume => {
                    motion.set_held(matches!(request, Request::Hold));
                    Ok(motion.is_held().then_some(Awaited::Held))
                }
                Request::Cut(how) => {
                    motion.cut_short(how, None);
                    Ok(Some(Awaited::Idle))
                }
                Request::Reset => motion.reset().map(|()| None),
            };
            match awaited {
                Ok(Some(awaited)) => _ = self.awaited.push((ticket, awaited)),
                outcome => self.server.reply(ticket, (outcome.map(drop), None)),
            }
        }
        if let Some(outcome) = self.batches.front_mut().and_then(|it| feed(&mut it.1, motion, axes))
            && let Some((ticket, batch)) = self.batches.pop_front()
        {
            self.server.reply(ticket, (outcome, Some(batch)));
        }
    }

    pub(super) fn send_replies(&mut self, motion: &Motion) {
        self.awaited.retain(|&(ticket, awaited)| {
            let outcome = match awaited {
                Awaited::Segment(segment) => motion.status(segment).outcome(),
                Awaited::Held if !motion.is_held() => Some(Err(AxisError::Aborted)),
                Awaited::Held => motion.is_at_rest().then_some(Ok(())),
                Awaited::Idle => (!motion.is_busy()).then_some(Ok(())),
            };
            outcome.map(|outcome| self.server.reply(ticket, (outcome, None))).is_none()
        });
    }
}

/// Queues as much of a batch as there is room and time for. Returns the outcome once there is one.
fn feed(batch: &mut Batch, motion: &mut Motion, axes: &mut Axes) -> Option<Result<(), AxisError>> {
    // A reset must not let the rest of a path that was cut short or left start from somewhere else.
    if batch.times_ended != Some(motion.times_ended()) {
        return Some(motion.check_whole(axes).and(Err(AxisError::PathCutShort)));
    }
    // The first segment of a path has more to prepare.
    let mut effort = if motion.is_busy() { 0 } else { EFFORT_PER_CYCLE - 1 };
    while let Some(segment) = batch.segments.get(batch.taken) {
        if effort >= EFFORT_PER_CYCLE {
            return None;
        }
        let legs = motion.legs_made();
        match motion.queue(segment, axes) {
            Ok(id) => (batch.last, batch.taken) = (Some(id), batch.taken + 1),
            Err(AxisError::QueueFull) => return None,
            Err(error) => return Some(Err(error)),
        }
        effort += match segment.is_line() {
            true if motion.legs_made() == legs => 1,
            true => LINE_EFFORT,
            false => ARC_EFFORT,
        };
    }
    Some(Ok(()))
}
