//! What a drive plans and carries out by itself.

use crate::homing::Homing;
use crate::motor::STANDSTILL;
use crate::progress::Progress;
use crate::set_point::Handshake;
use crate::wait::{Cycle, FreshBit, Timer};
use crate::{Awaited, Controlword, Failure, HomingMethod, Mode, SetPoint, Statusword, Targets};
use core::time::Duration;

/// Something that a drive plans by itself, from the [`Parameter`](crate::Parameter)s that it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// A move in PP.
    Move(SetPoint),
    /// A ramp to this velocity in PV. The motor runs on after it is done.
    Velocity(i32),
    /// A ramp to these thousandths of rated torque in PT. The torque stays after it is done.
    Torque(i16),
    /// Homing with this method, which must be the one in 0x6098.
    Home(HomingMethod),
    /// The halt bit. In PT it only removes the torque. In a cyclic mode it means `Brake`.
    Halt,
    /// A halt in PV, which brings the motor to rest from any mode.
    Brake,
}

#[derive(Debug, Clone, Copy)]
enum Step {
    /// Holds the start bit low for a cycle, so that its rise is an edge.
    Announce,
    AwaitParameters,
    Home(Homing),
    Reach(FreshBit),
}

#[derive(Debug, Clone)]
pub(crate) struct Runner {
    pub(crate) operation: Option<Operation>,
    pub(crate) progress: Progress,
    pub(crate) run_time: Duration,
    pub(crate) handshake: Handshake,
    step: Step,
    timer: Timer,
    is_halting: bool,
    /// How long after enabling the operation began.
    began: Option<Duration>,
}

impl Runner {
    pub(crate) fn new() -> Self {
        Self {
            operation: None,
            progress: Progress::Idle,
            run_time: Duration::ZERO,
            handshake: Handshake::default(),
            step: Step::Announce,
            timer: Timer::default(),
            is_halting: false,
            began: None,
        }
    }

    /// Returns the mode that it needs.
    pub(crate) fn start(&mut self, operation: Operation, present: Mode) -> Mode {
        let mode = match operation {
            Operation::Move(_) => Mode::ProfilePosition,
            Operation::Torque(_) => Mode::ProfileTorque,
            Operation::Home(_) => Mode::Homing,
            Operation::Halt if !present.is_cyclic() => present,
            Operation::Velocity(_) | Operation::Halt | Operation::Brake => Mode::ProfileVelocity,
        };
        match operation {
            Operation::Move(set_point) => self.handshake.offer(set_point),
            _ if mode == Mode::ProfilePosition => self.handshake.abandon(),
            _ => self.handshake.cancel(),
        }
        self.is_halting = matches!(operation, Operation::Halt | Operation::Brake);
        (self.operation, self.progress, self.began) = (Some(operation), Progress::Starting, None);
        // A ramp has no edge, and one that is given anew in every cycle must still go out.
        let is_ramp = matches!(operation, Operation::Velocity(_) | Operation::Torque(_));
        self.enter(if is_ramp { Step::AwaitParameters } else { Step::Announce });
        mode
    }

    /// Gives a new edge, if the first came within `time` after enabling and has had no answer for
    /// as long again. A relative move is never given twice.
    pub(crate) fn repeat_if_unanswered(&mut self, since_enabling: Duration, time: Duration) {
        let began = *self.began.get_or_insert(since_enabling);
        if began >= time || since_enabling < began + time || self.progress != Progress::Starting {
            return;
        }
        self.began = Some(since_enabling);
        match self.operation {
            Some(Operation::Move(_)) => self.handshake.repeat(),
            Some(Operation::Home(_)) => self.enter(Step::Announce),
            _ => {}
        }
    }

    pub(crate) fn end(&mut self, progress: Progress) {
        self.handshake.cancel();
        (self.operation, self.is_halting) = (None, false);
        if self.progress.is_busy() || progress == Progress::Idle {
            self.progress = progress;
        }
    }

    fn enter(&mut self, step: Step) {
        (self.step, self.timer) = (step, Timer::default());
    }

    /// Some drives take no new mode while the halt bit is set, so it waits for the mode.
    pub(crate) fn bits(&self, is_in_mode: bool) -> Controlword {
        let mut bits = self.handshake.bits();
        bits.set(Controlword::HALT, self.is_halting && is_in_mode);
        if matches!(self.step, Step::Home(_)) && self.progress.is_busy() {
            bits |= Controlword::START;
        }
        bits
    }

    /// For a drive that has confirmed the operation's mode.
    pub(crate) fn advance(&mut self, cycle: &Cycle<'_>, targets: &mut Targets) {
        let Some(operation) = self.operation.filter(|_| self.progress.is_busy()) else { return };
        self.progress = self.next(operation, cycle, targets).unwrap_or_else(|failure| {
            self.handshake.cancel();
            (self.is_halting, *targets) = (true, Targets::default());
            Progress::Failed(failure)
        });
    }

    fn next(
        &mut self,
        operation: Operation,
        cycle: &Cycle<'_>,
        targets: &mut Targets,
    ) -> Result<Progress, Failure> {
        self.handshake.advance(cycle)?;
        if !self.handshake.is_acknowledged() {
            return Ok(Progress::Starting);
        }
        match &mut self.step {
            Step::Announce => self.enter(Step::AwaitParameters),
            Step::AwaitParameters if cycle.is_writing && !self.is_halting => {
                self.timer.await_answer(Awaited::Parameters, cycle)?;
            }
            Step::AwaitParameters => {
                self.enter(Step::Reach(FreshBit::default()));
                match operation {
                    Operation::Velocity(velocity) => targets.velocity = velocity,
                    Operation::Torque(torque) => targets.torque = torque,
                    Operation::Home(method) => {
                        self.enter(Step::Home(Homing::new(method, cycle)));
                    }
                    Operation::Move(_) | Operation::Halt | Operation::Brake => {}
                }
            }
            Step::Home(homing) => return homing.advance(cycle),
            Step::Reach(reached) => {
                // Until the drive has all of this operation, the bit speaks of the last one.
                let is_sent = self.is_halting || (self.handshake.is_idle() && !cycle.is_writing);
                // Some drives say "reached" while they still brake.
                let is_braking = self.is_halting && cycle.motor.is_moving();
                let bit = cycle.has(Statusword::TARGET_REACHED) && !is_braking;
                // Others never say it, and the ASDA-A3 does not in a halt (manual, 0x6067).
                let stands = cycle.motor.has_rested(STANDSTILL);
                let is_measured = self.timer.has_run(STANDSTILL, cycle.now)
                    && match operation {
                        _ if self.is_halting => stands,
                        Operation::Move(_) => stands && self.handshake.is_at_end(&cycle.motor),
                        _ => cycle.is_at_target,
                    };
                if is_sent && (reached.is_set_after_round_trip(bit) || is_measured) {
                    if !self.is_halting {
                        self.handshake.finish();
                    }
                    return Ok(Progress::Done);
                }
                let awaited =
                    if self.is_halting { Awaited::Standstill } else { Awaited::TargetReached };
                self.timer.await_end(awaited, cycle)?;
                return Ok(Progress::Running);
            }
        }
        Ok(Progress::Starting)
    }
}
