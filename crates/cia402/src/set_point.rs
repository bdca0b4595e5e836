//! The set-point handshake of profile position mode.

use crate::motor::{Motor, STANDSTILL};
use crate::wait::{Cycle, Timer};
use crate::{Awaited, Controlword, Failure, Statusword};
use core::time::Duration;

/// Each level of bit 4 lasts at least this long where no answer tells when the drive has seen it.
const BLIND_LEVEL: Duration = Duration::from_millis(100);

/// A target for profile position mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SetPoint {
    target: i32,
    flags: Controlword,
}

impl SetPoint {
    /// A move to `counts`, in place of any that is under way.
    pub fn absolute(counts: i32) -> Self {
        Self { target: counts, flags: Controlword::IMMEDIATELY }
    }

    /// A move by `counts`, in place of any that is under way. Object 0x60F2 says from where.
    pub fn relative(counts: i32) -> Self {
        Self { target: counts, flags: Controlword::IMMEDIATELY | Controlword::RELATIVE }
    }

    /// Lets the move under way finish first. Start it once that one is
    /// [`Running`](crate::Progress::Running).
    pub fn queued(self) -> Self {
        Self { flags: self.flags - Controlword::IMMEDIATELY, ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
enum Phase {
    #[default]
    Idle,
    /// The target goes out ahead of the edge, since it may travel apart from the controlword.
    Presented,
    Raised,
    Lowered,
    /// The same three with a set-point at the present position, for an acknowledge bit that is
    /// high for no reason (canopen 678).
    ClearingPresented,
    ClearingRaised,
    ClearingLowered,
}

/// What is known of the drive's "set-point acknowledge".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
enum Acknowledge {
    #[default]
    Unknown,
    Works,
    /// The drive has begun a move without it, after bit 4 had been high for this long.
    Absent(Duration),
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Handshake {
    phase: Phase,
    shown: Option<SetPoint>,
    next: Option<SetPoint>,
    timer: Timer,
    /// The drive may hold a set-point that it has not reached.
    is_unfinished: bool,
    /// Clearing the halt bit would resume a move that nobody wants any more.
    must_halt: bool,
    is_abandoned: bool,
    /// Since the last edge, a set-point has given way to a newer one.
    has_yielded: bool,
    acknowledge: Acknowledge,
    /// The acknowledge bit has stayed high through a pulse of bit 4, and ever since.
    is_stuck: bool,
    /// Where the motor stood at the edge, unless a move was under way.
    start: Option<i32>,
    /// Where the latest set-point leads, if that is certain.
    end: Option<i32>,
}

impl Handshake {
    pub(crate) fn offer(&mut self, set_point: SetPoint) {
        self.next = Some(set_point);
        // Only once for each edge, or set-points that come in every cycle would never get one.
        if self.phase == Phase::Presented && !core::mem::replace(&mut self.has_yielded, true) {
            self.enter(Phase::Idle);
        }
    }

    /// Lowers bit 4, and presents an absolute set-point again.
    pub(crate) fn repeat(&mut self) {
        let is_absolute = |it: &SetPoint| it.flags == Controlword::IMMEDIATELY;
        if let Some(set_point) =
            self.shown.filter(is_absolute).filter(|_| self.phase == Phase::Raised)
        {
            self.next.get_or_insert(set_point);
            self.enter(Phase::Lowered);
        }
    }

    /// An edge that has gone out is still seen through, or its late answer would pass for the next.
    pub(crate) fn abandon(&mut self) {
        (self.next, self.is_abandoned) = (None, true);
        self.must_halt |= self.is_unfinished;
        if self.phase == Phase::Presented {
            self.enter(Phase::Idle);
        }
    }

    pub(crate) fn cancel(&mut self) {
        self.abandon();
        self.shown = None;
        self.enter(Phase::Idle);
    }

    /// For a drive without torque, which has dropped its set-points.
    pub(crate) fn forget(&mut self) {
        *self = Self { next: self.next, acknowledge: self.acknowledge, ..Self::default() };
    }

    pub(crate) fn finish(&mut self) {
        self.is_unfinished = false;
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.phase == Phase::Idle && self.next.is_none()
    }

    pub(crate) fn is_acknowledged(&self) -> bool {
        matches!(self.phase, Phase::Idle | Phase::Lowered) && self.next.is_none()
    }

    pub(crate) fn must_halt(&self) -> bool {
        self.must_halt
    }

    pub(crate) fn is_at_end(&self, motor: &Motor) -> bool {
        self.end.is_some_and(|end| motor.is_near(end))
    }

    pub(crate) fn target(&self) -> Option<i32> {
        self.shown.map(|set_point| set_point.target)
    }

    pub(crate) fn bits(&self) -> Controlword {
        match (self.phase, self.shown) {
            (Phase::Raised | Phase::ClearingRaised, Some(it)) => it.flags | Controlword::START,
            (Phase::Presented | Phase::ClearingPresented, Some(it)) => it.flags,
            _ => Controlword::empty(),
        }
    }

    fn enter(&mut self, phase: Phase) {
        (self.phase, self.timer) = (phase, Timer::default());
    }

    pub(crate) fn advance(&mut self, cycle: &Cycle<'_>) -> Result<(), Failure> {
        self.is_stuck &= cycle.has(Statusword::MODE_ACTIVE);
        let is_acknowledged = cycle.has(Statusword::MODE_ACTIVE) && !self.is_stuck;
        let waited = self.timer.elapsed(cycle.now);
        match self.phase {
            // A drive that never answers must still see bit 4 low between two edges.
            Phase::Lowered if self.acknowledge != Acknowledge::Works && waited < BLIND_LEVEL => {}
            Phase::Idle | Phase::Lowered if self.next.is_some() => {
                self.shown = self.next.take();
                if let Some(set_point) = self.shown.as_mut().filter(|_| self.must_halt) {
                    set_point.flags |= Controlword::IMMEDIATELY;
                }
                self.is_abandoned = false;
                self.enter(Phase::Presented);
            }
            Phase::Idle => {}
            Phase::Presented | Phase::ClearingPresented if cycle.is_writing => {
                self.timer.await_end(Awaited::Parameters, cycle)?;
            }
            Phase::Presented if is_acknowledged && self.is_due_for_clearing(waited, cycle) => {
                self.present_clearing(cycle.motor.position());
            }
            // A drive whose buffer is full holds the bit until its present move ends.
            Phase::Presented | Phase::Lowered if is_acknowledged => {
                self.timer.await_end(Awaited::FreeBuffer, cycle)?;
            }
            Phase::Presented => self.raise(cycle.motor.position()),
            Phase::Raised if is_acknowledged => {
                self.acknowledge = Acknowledge::Works;
                self.lower();
            }
            Phase::Raised => self.judge_by_motor(waited, cycle)?,
            Phase::Lowered => self.enter(Phase::Idle),
            Phase::ClearingPresented => self.enter(Phase::ClearingRaised),
            Phase::ClearingRaised if waited >= BLIND_LEVEL => self.enter(Phase::ClearingLowered),
            Phase::ClearingLowered if waited >= BLIND_LEVEL => {
                self.is_stuck = is_acknowledged;
                self.enter(Phase::Idle);
            }
            Phase::ClearingRaised | Phase::ClearingLowered => {}
        }
        Ok(())
    }

    /// A set-point at the present position must not take the place of a move that is wanted.
    fn is_due_for_clearing(&self, waited: Duration, cycle: &Cycle<'_>) -> bool {
        let replaces = self.shown.is_some_and(|it| it.flags.contains(Controlword::IMMEDIATELY));
        (replaces || !self.is_unfinished)
            && waited >= BLIND_LEVEL
            && cycle.motor.has_rested(STANDSTILL)
    }

    fn present_clearing(&mut self, position: i32) {
        self.next = self.shown.replace(SetPoint::absolute(position));
        self.enter(Phase::ClearingPresented);
    }

    fn raise(&mut self, position: i32) {
        self.start = Some(position).filter(|_| !self.is_unfinished);
        self.end = self.shown.and_then(|it| match it.flags.contains(Controlword::RELATIVE) {
            true => self.start.map(|start| start.wrapping_add(it.target)),
            false => Some(it.target),
        });
        (self.is_unfinished, self.has_yielded) = (true, false);
        self.enter(Phase::Raised);
    }

    /// For a set-point that the drive has taken.
    fn lower(&mut self) {
        self.must_halt &= self.is_abandoned;
        self.enter(Phase::Lowered);
    }

    /// Some drives never acknowledge, or too briefly to be seen. Others do so late, and lose the
    /// set-point if bit 4 falls before.
    fn judge_by_motor(&mut self, waited: Duration, cycle: &Cycle<'_>) -> Result<(), Failure> {
        let motor = &cycle.motor;
        let has_left = self.start.zip(self.end).is_some_and(|(start, end)| {
            let heading = |to: i32| (i64::from(to) - i64::from(start)).signum();
            !motor.is_near(start) && heading(motor.position()) == heading(end)
        });
        let stands_at_end = self.is_at_end(motor) && motor.has_rested(STANDSTILL);
        match self.acknowledge {
            _ if waited < BLIND_LEVEL => {}
            Acknowledge::Absent(time) if waited >= time => self.lower(),
            Acknowledge::Unknown if has_left => {
                self.acknowledge = Acknowledge::Absent(waited);
                self.lower();
            }
            _ if has_left => self.lower(),
            // The drive may still hold a halted move, so the halt bit stays.
            _ if stands_at_end => self.enter(Phase::Lowered),
            // The halt bit keeps the motor from telling.
            Acknowledge::Unknown
                if self.must_halt && waited >= cycle.settings.acknowledge_timeout / 2 =>
            {
                self.lower();
            }
            _ => {}
        }
        match self.phase {
            Phase::Raised => self.timer.await_answer(Awaited::Acknowledge, cycle),
            _ => Ok(()),
        }
    }
}
