//! Runs steps, one transfer at a time and without allocating.

use super::{INVALID, Setting, Step};
use crate::{Failure, Transfer, little_endian};

/// How far a step is. Most end after the read.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
enum Stage {
    #[default]
    Read,
    Write,
    ReadBack,
}

#[derive(Debug, Default)]
pub(crate) struct Script {
    next: usize,
    stage: Stage,
    /// What the latest step first read, unless the node refused.
    fetched: Option<u64>,
    /// Whether a comparison has failed since the last skip.
    differs: bool,
}

/// Whether `held` is `data`, perhaps padded to four bytes.
fn holds(held: &[u8], data: &[u8]) -> bool {
    held.strip_prefix(data).is_some_and(|rest| {
        let is_filled_with = |filler| rest.iter().all(|&byte| byte == filler);
        rest.is_empty() || (held.len() == 4 && (is_filled_with(0) || is_filled_with(0xFF)))
    })
}

impl Script {
    /// One that begins with the step at `place`.
    pub(crate) fn at(place: usize) -> Self {
        Self { next: place, ..Self::default() }
    }

    /// The room that the transfers of `steps` need.
    pub(crate) fn buffer(steps: &[Step]) -> Vec<u8> {
        let size = |step: &Step| match step {
            Step::Write(_, data) | Step::Offer(_, data) => data.len(),
            _ => 0,
        };
        Vec::with_capacity(steps.iter().map(size).fold(8, usize::max))
    }

    pub(crate) fn place(&self) -> usize {
        self.next
    }

    pub(crate) fn fetched(&self) -> Option<u64> {
        self.fetched
    }

    pub(crate) fn step<'a>(&self, steps: &'a [Step]) -> Option<&'a Step> {
        steps.get(self.next)
    }

    /// Ends the present step.
    pub(crate) fn go_on(&mut self, steps: &[Step]) {
        (self.next, self.stage) = (self.next + 1, Stage::Read);
        if let Some(&Step::SkipIfSame(count)) = self.step(steps) {
            self.next += 1 + if std::mem::take(&mut self.differs) { 0 } else { count };
        }
    }

    /// The next transfer of `step`, which takes the buffer with it.
    pub(crate) fn transfer(&self, step: &Step, buffer: &mut Option<Vec<u8>>) -> Option<Transfer> {
        let address = match *step {
            Step::Pause | Step::AwaitCycle | Step::SkipIfSame(_) => return None,
            Step::Witness(it) | Step::Set(it) | Step::Try(it) | Step::Compare(it) => it.address,
            Step::Identify(address, _)
            | Step::Disable(address)
            | Step::Write(address, _)
            | Step::Offer(address, _)
            | Step::Expect(address, _)
            | Step::SwitchOff(address)
            | Step::Hold(address) => address,
        };
        let mut buffer = buffer.take()?;
        buffer.clear();
        match (step, self.stage) {
            // This is how a lost node is looked for, so it must end soon.
            (Step::Identify(..), _) => return Some(Transfer::upload(address, buffer)),
            // The user's object may be a command, which must not be given twice.
            (Step::Write(_, data) | Step::Offer(_, data), Stage::Write) => {
                buffer.extend_from_slice(data);
                return Some(Transfer::download(address, buffer));
            }
            (Step::Disable(_), _) => buffer.extend_from_slice(&[0; 2]),
            (Step::Set(setting) | Step::Try(setting), Stage::Write) => {
                setting.append_to(&mut buffer);
            }
            (Step::SwitchOff(_), Stage::Write) => {
                let cob_id = self.fetched.unwrap_or(0) as u32 | INVALID;
                Setting::u32(address, cob_id).append_to(&mut buffer);
            }
            _ => return Some(Transfer::upload(address, buffer).patient()),
        }
        Some(Transfer::download(address, buffer).patient())
    }

    /// Takes the end of the present step's transfer.
    pub(crate) fn advance(
        &mut self,
        steps: &[Step],
        outcome: Result<&[u8], Failure>,
    ) -> Result<(), Failure> {
        let Some(step) = self.step(steps) else { return Ok(()) };
        if let Some(failure) = outcome.err().filter(|failure| !failure.is_refusal()) {
            return Err(failure);
        }
        if self.stage == Stage::Read {
            self.fetched = outcome.ok().map(little_endian);
        }
        match self.judge(step, outcome) {
            Ok(Some(stage)) => self.stage = stage,
            Ok(None) => self.go_on(steps),
            Err(_) if matches!(step, Step::Try(_) | Step::Offer(..)) => self.go_on(steps),
            Err(failure) => return Err(failure),
        }
        Ok(())
    }

    /// The step's next stage, if it has one.
    fn judge(
        &mut self,
        step: &Step,
        outcome: Result<&[u8], Failure>,
    ) -> Result<Option<Stage>, Failure> {
        let number = outcome.map(little_endian);
        match (step, self.stage) {
            (&Step::Identify(address, value), _) if number != Ok(value.into()) => {
                Err(Failure::WrongModel(address))
            }
            (&Step::Expect(address, value), _) if number? != value => {
                Err(Failure::Mismatch(address))
            }
            (Step::Compare(setting), _) => {
                self.differs |= !number.is_ok_and(|held| setting.is_met_by(held));
                Ok(None)
            }
            (Step::SwitchOff(_), Stage::Read) => {
                Ok(number.is_ok_and(|cob_id| cob_id as u32 & INVALID == 0).then_some(Stage::Write))
            }
            (Step::Write(_, data) | Step::Offer(_, data), Stage::Read) => {
                Ok((!outcome.is_ok_and(|held| holds(held, data))).then_some(Stage::Write))
            }
            (Step::Write(..) | Step::Offer(..), _) => outcome.map(|_| None),
            (Step::Set(setting) | Step::Try(setting), stage) => match (stage, number) {
                (Stage::Write, _) => outcome.map(|_| Some(Stage::ReadBack)),
                (_, Ok(held)) if setting.is_met_by(held) => Ok(None),
                (Stage::Read, Err(failure)) if failure.is_absence() => Err(failure),
                (Stage::Read, _) => Ok(Some(Stage::Write)),
                (Stage::ReadBack, Ok(_)) => Err(Failure::Mismatch(setting.address)),
                (Stage::ReadBack, Err(_)) => Ok(None),
            },
            _ => Ok(None),
        }
    }
}
