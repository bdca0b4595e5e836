//! Sends the cyclic frames on time, and takes in only the replies that are current.

use super::Layout;
use super::frames::{self, Content, Frame, Member, SEQUENCE_MASK};
use super::phase_lock::PhaseLock;
use crate::acyclic::{Budget, Tasks};
use crate::link::MAX_FRAME;
use crate::{Frames, Link, Settings, Timing, little_endian};
use servobus_rt::{Instant, Schedule};
use std::time::Duration;

/// A flood of frames must not hold up the cycle.
const MAX_FRAMES_PER_CYCLE: usize = 1024;

/// What came back for one device in one cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    None,
    /// The working counter of a datagram that it is in was wrong.
    Wrong,
    Right,
}

/// One cycle's frames, as they were sent.
#[derive(Debug, Clone, Copy, Default)]
struct SentFrames {
    /// Zero before the first.
    sequence: u32,
    is_split: bool,
    /// When they should have passed the reference clock, in the bus's time.
    target: u64,
    /// Negative if a late wake-up stood in for a slot still to come.
    lateness_nanos: i64,
}

impl SentFrames {
    fn bus_time(&self) -> u64 {
        self.target.wrapping_add_signed(self.lateness_nanos)
    }
}

#[derive(Debug)]
pub(crate) struct Exchange {
    pub(crate) settings: Settings,
    pub(crate) members: Vec<Member>,
    pub(crate) outputs: Vec<u8>,
    pub(crate) inputs: Vec<u8>,
    pub(crate) counts: Frames,
    pub(crate) timing: Timing,
    pub(super) answers: Vec<Answer>,
    /// Whether one of them is wrong.
    pub(super) has_wrong_answer: bool,
    /// The OR of all AL status registers, and how many devices gave one.
    pub(super) combined_state: Option<(u8, u16)>,
    pub(super) lost_in_a_row: u32,
    /// Whether the next frames give each device a datagram of its own.
    pub(super) wants_split: bool,
    /// Whether the frames that were answered last did.
    pub(super) was_split: bool,
    /// Merged, and split.
    frame_sets: [Vec<Frame>; 2],
    latest: SentFrames,
    is_awaited: Vec<bool>,
    awaited: usize,
    /// Bit n tells whether the cycle n before the present one got its replies.
    history: u64,
    schedule: Schedule,
    phase_lock: Option<PhaseLock>,
    pub(crate) due: Instant,
    /// Nanoseconds from SYNC0 to the frames.
    pub(crate) phase_nanos: u64,
    /// Nanoseconds that punctual frames have to spare before SYNC0, merged and split.
    margins: [u64; 2],
    /// Cycles whose frames left too late for their SYNC0.
    too_late: u64,
    /// How long after its slot a reply is awaited.
    patience: Duration,
    budget: Budget,
    buffer: Box<[u8; MAX_FRAME]>,
    /// The length of a reply in the buffer that came before its turn.
    held: Option<usize>,
}

impl Exchange {
    pub(crate) fn new(settings: Settings, layout: Layout, now: Instant) -> Self {
        let period = settings.period_nanos();
        let phase = layout.phase_nanos(period);
        let margins = [false, true]
            .map(|is_split| (period - phase).saturating_sub(layout.passage_nanos(is_split)));
        let patience = (period * 3 / 4).max(layout.round_trip_nanos() + period / 16);
        let budget = Budget::while_starting(
            settings.period,
            period.saturating_sub(layout.round_trip_nanos()),
        );
        let Layout { members, frame_sets, has_reference, .. } = layout;
        let phase_lock = PhaseLock::new(period, phase, now.as_nanos(), settings.follows_host);
        let due = Instant::from_nanos(phase_lock.target());
        let image_bytes = members.last().map_or(0, |last| last.offset + last.placement.bytes());
        Self {
            settings,
            outputs: vec![0; image_bytes],
            inputs: vec![0; image_bytes],
            counts: Frames::default(),
            timing: Timing::default(),
            answers: vec![Answer::None; members.len()],
            members,
            has_wrong_answer: false,
            combined_state: None,
            lost_in_a_row: 0,
            wants_split: false,
            was_split: false,
            is_awaited: vec![false; frame_sets[0].len().max(frame_sets[1].len())],
            frame_sets,
            latest: SentFrames::default(),
            awaited: 0,
            history: 0,
            schedule: Schedule::new(due + settings.period, settings.period)
                .final_spin(settings.final_spin),
            phase_lock: has_reference.then_some(phase_lock),
            due,
            phase_nanos: phase,
            margins,
            too_late: 0,
            budget,
            patience: Duration::from_nanos(patience),
            buffer: Box::new([0; MAX_FRAME]),
            held: None,
        }
    }

    pub(crate) fn narrow_budget(&mut self) {
        self.budget = Budget::beside_cycle(self.settings.period);
        self.too_late = 0;
    }

    /// The SYNC0 periods since OP for which the host sent no frame in time, if the bus has SYNC0.
    pub(crate) fn missed_syncs(&self) -> Option<u64> {
        self.phase_lock.as_ref().map(|_| self.counts.skipped + self.too_late)
    }

    pub(crate) fn is_locked(&self) -> bool {
        self.phase_lock.as_ref().is_none_or(PhaseLock::is_locked)
    }

    /// The bus's time less the host's.
    pub(crate) fn bus_ahead(&self) -> u64 {
        self.phase_lock.as_ref().map_or(0, |lock| lock.target().wrapping_sub(self.due.as_nanos()))
    }

    /// Runs one cycle, and returns how many were skipped before it.
    pub(crate) fn run(&mut self, link: &mut dyn Link, tasks: &mut Tasks) -> u64 {
        let (period, previous) = (self.settings.period, self.latest);
        self.prepare(link, tasks);
        let tick = self.schedule.wait(link);
        let now = self.send(link, tasks);
        self.timing.lateness.record(now - tick.due);
        self.counts.skipped += tick.skipped;

        if !self.settings.defers_replies {
            let deadline = (self.due + self.patience).max(now + period / 2);
            self.collect(self.latest, link, tasks, deadline);
        } else if previous.sequence > 0 {
            self.collect(previous, link, tasks, Instant::default());
        }
        tick.skipped
    }

    /// Does all that can be done before the sleep, so that none of it delays the frames.
    fn prepare(&mut self, link: &mut dyn Link, tasks: &mut Tasks) {
        if !self.settings.defers_replies {
            self.take_acyclic_replies(link, tasks);
        }
        if tasks.next_due() <= self.schedule.due() {
            let leaves = self.schedule.due().max(link.now());
            tasks.prepare(leaves, self.budget);
        }
        self.latest.sequence = self.latest.sequence % SEQUENCE_MASK + 1;
        self.latest.is_split = self.wants_split;
        self.history <<= 1;
        for frame in &mut self.frame_sets[usize::from(self.wants_split)] {
            frame.fill(self.latest.sequence, &self.outputs);
        }
    }

    /// Sends the cyclic frames with the acyclic ones behind them, and returns when that was.
    fn send(&mut self, link: &mut dyn Link, tasks: &mut Tasks) -> Instant {
        let period = self.settings.period_nanos();
        // A late wake-up may stand in for a later slot than the one that it slept for.
        let due = self.schedule.due().as_nanos() - period;
        let cycles = (due.saturating_sub(self.due.as_nanos()) + period / 2) / period;
        self.due = Instant::from_nanos(due);
        if let Some(lock) = &mut self.phase_lock {
            self.schedule.shift(lock.advance(cycles));
            self.latest.target = lock.target();
        }
        let frames = &mut self.frame_sets[usize::from(self.latest.is_split)];
        let now = link.now();
        self.latest.lateness_nanos = now.as_nanos().wrapping_sub(due) as i64;
        let margin = self.margins[usize::from(self.latest.is_split)];
        self.too_late += u64::from(self.latest.lateness_nanos > margin as i64);
        frames[0].stamp(self.latest.bus_time());
        link.send_all(&mut frames.iter().map(|frame| &frame.bytes[..]).chain(tasks.queued()));
        tasks.note_sending(now);
        now
    }

    fn collect(
        &mut self,
        sent_frames: SentFrames,
        link: &mut dyn Link,
        tasks: &mut Tasks,
        until: Instant,
    ) {
        self.answers.fill(Answer::None);
        self.has_wrong_answer = false;
        (self.combined_state, self.was_split) = (None, sent_frames.is_split);
        self.awaited = self.frame_sets[usize::from(sent_frames.is_split)].len();
        self.is_awaited.fill(true);
        self.receive(Some(sent_frames), link, tasks, until);
        let is_lost = self.awaited > 0;
        self.history |=
            u64::from(!is_lost) << u32::from(sent_frames.sequence != self.latest.sequence);
        self.lost_in_a_row = if is_lost { self.lost_in_a_row.saturating_add(1) } else { 0 };
        self.counts.cycles += 1;
        self.counts.lost += u64::from(is_lost);
        self.counts.incomplete += u64::from(self.has_wrong_answer);
        if self.settings.defers_replies && self.held.is_none() {
            self.take_acyclic_replies(link, tasks);
        }
    }

    /// Takes those that are there already.
    fn take_acyclic_replies(&mut self, link: &mut dyn Link, tasks: &mut Tasks) {
        self.receive(None, link, tasks, Instant::default());
    }

    /// Takes frames until `sent_frames` has all its replies or, without one, until the tasks have.
    fn receive(
        &mut self,
        sent_frames: Option<SentFrames>,
        link: &mut dyn Link,
        tasks: &mut Tasks,
        deadline: Instant,
    ) {
        for _ in 0..MAX_FRAMES_PER_CYCLE {
            if sent_frames.map_or_else(|| !tasks.awaits_replies(), |_| self.awaited == 0) {
                break;
            }
            let next = self.held.take().or_else(|| link.receive(&mut self.buffer[..], deadline));
            let Some(length) = next.map(|length| length.min(MAX_FRAME)) else { break };
            let Some((sequence, number)) = frames::identify(&self.buffer[..length]) else {
                self.counts.foreign += u64::from(!tasks.receive(&self.buffer[..length]));
                continue;
            };
            let age = self.latest.sequence.wrapping_sub(sequence) & SEQUENCE_MASK;
            match sent_frames.filter(|sent_frames| sent_frames.sequence == sequence) {
                Some(sent_frames) => self.take_in(sent_frames, number, length),
                // Inputs must always be of the same age, however fast the bus is.
                None if age == 0 && self.settings.defers_replies => {
                    self.held = Some(length);
                    break;
                }
                None => self.count_old(age, number),
            }
        }
    }

    fn count_old(&mut self, age: u32, number: usize) {
        let bit = 1u64.checked_shl(age).unwrap_or(0);
        if self.history & bit != 0 {
            self.counts.duplicated += 1;
        } else if number == 0 {
            self.counts.late += 1;
            self.counts.reordered += u64::from(self.history & bit.wrapping_sub(1) != 0);
        }
    }

    fn take_in(&mut self, sent_frames: SentFrames, number: usize, length: usize) {
        let (reply, unanswered_time) =
            (&self.buffer[..length], frames::stand_in(sent_frames.bus_time()) as u32);
        let frame = self.frame_sets[usize::from(sent_frames.is_split)].get(number);
        let Some(frame) = frame.filter(|frame| frame.is_intact(reply)) else {
            self.counts.damaged += 1;
            return;
        };
        if !std::mem::take(&mut self.is_awaited[number]) {
            self.counts.duplicated += 1;
            return;
        }
        self.awaited -= 1;
        let mut time = None;
        for datagram in &frame.datagrams {
            let (data, count) = (&reply[datagram.data.clone()], datagram.working_counter(reply));
            match &datagram.content {
                Content::Time => {
                    time = Some(little_endian(data) as u32).filter(|&time| time != unanswered_time)
                }
                Content::HostTime => {}
                Content::State => self.combined_state = Some((data[0] & 0x1F, count)),
                Content::ProcessData { image, members, working_counter, reads, .. } => {
                    let answers = &mut self.answers[members.clone()];
                    if count != *working_counter {
                        answers.fill(Answer::Wrong);
                        self.has_wrong_answer = true;
                    } else if *reads && answers[0] != Answer::Wrong {
                        self.inputs[image.clone()].copy_from_slice(data);
                        answers.fill(Answer::Right);
                    }
                }
            }
        }
        if let (Some(time), Some(lock)) = (time, &mut self.phase_lock) {
            let (error, frame_error) =
                lock.handle_sample(time, sent_frames.target, sent_frames.lateness_nanos);
            self.timing.clock_error.record(Duration::from_nanos(error.unsigned_abs()));
            let margin = self.margins[usize::from(sent_frames.is_split)];
            let margin = Duration::from_nanos(margin.saturating_add_signed(-frame_error));
            self.timing.least_margin =
                Some(self.timing.least_margin.map_or(margin, |least| least.min(margin)));
        }
    }
}
