//! Parameters and alarms: by subcommand while the axis is enabled, and else by main command.

use super::parameters::{self, DriveData, RESTART_MARK, SAVE};
use super::{Failure, HiwinDrive, Step};
use crate::{CommandAlarm, ParameterId, PayloadSize, Status, Subcommand};
use core::time::Duration;

/// Something to ask of a drive between its motion commands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query {
    /// Read a parameter.
    Read(ParameterId),
    /// Write a parameter, in RAM.
    Write(ParameterId, i32),
    /// Read the present alarm, or the past ones.
    Alarms {
        /// The past ones: twelve, or four while the axis is enabled.
        history: bool,
    },
}

/// The bytes that a [`Query`] has read. Alarms have two each, newest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Answer {
    bytes: [u8; 24],
    length: usize,
}

impl Answer {
    /// Little-endian.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// It has yet to be turned into commands.
    New,
    Waiting,
    Main,
    Sub,
}

#[derive(Debug, Default)]
pub(super) struct Queries {
    active: Option<(Query, Stage)>,
    /// What follows it as part of the same question.
    rest: heapless::Deque<Query, 3>,
    deadline: Duration,
    outcome: Option<Result<Answer, Failure>>,
}

impl Queries {
    pub(super) fn holds_main_command(&self) -> bool {
        matches!(self.active, Some((_, Stage::Main)))
    }
}

impl Query {
    pub(super) fn subcommand(self) -> Subcommand {
        match self {
            Self::Read(id) => Subcommand::Read(id),
            Self::Write(id, value) => Subcommand::Write(id, value),
            Self::Alarms { history } => Subcommand::ReadAlarms { history },
        }
    }

    pub(super) fn parameter(self) -> Option<ParameterId> {
        if let Self::Read(id) | Self::Write(id, _) = self { Some(id) } else { None }
    }
}

/// Refuses what the manual forbids, and what would upset a drive that `is_on`.
pub(super) fn check(query: Query, is_on: bool) -> Result<(), Failure> {
    match (query.parameter(), query) {
        (Some(ParameterId { number: 0x3002..=0x3055, .. }), _) => {
            Err(Failure::Invalid("must not be asked for 3002h to 3055h"))
        }
        (_, Query::Write(id, _)) if is_on && parameters::is_command(id) => Err(Failure::Invalid(
            "takes 3200h, 3215h and 3216h only with the servo off; disable the axis",
        )),
        _ => Ok(()),
    }
}

impl HiwinDrive {
    /// Starts a query, which ends in bounded time. Ask one at a time.
    pub fn ask(&mut self, query: Query) {
        let is_on = self.step != Step::Idle || self.status.contains(Status::SERVO_ON);
        let is_save = query.parameter().is_some_and(|id| id.number == SAVE);
        let timeout =
            self.options.store_timeout.filter(|_| is_save).unwrap_or(self.reply_timeout());
        self.queries =
            Queries { deadline: self.time.saturating_add(timeout), ..Queries::default() };
        match check(query, is_on).err().or(self.failure) {
            Some(failure) => self.queries.outcome = Some(Err(failure)),
            None => self.queries.active = Some((query, Stage::New)),
        }
    }

    /// A new gear ratio is marked first, and the mark is kept out of the flash.
    fn expand(&mut self, query: Query) {
        let mark = |value| Query::Write(ParameterId::new(RESTART_MARK), value);
        let (first, rest): (_, &[_]) = match (query, self.data.mark) {
            (Query::Write(id, value), Some(0)) if self.data.changes_gear(id, value) => {
                (mark(DriveData::MARKED), &[query])
            }
            (Query::Write(id, _), Some(DriveData::MARKED)) if id.number == SAVE => {
                (mark(0), &[query, Query::Read(id), mark(DriveData::MARKED)])
            }
            _ => (query, &[]),
        };
        self.queries.active = Some((first, Stage::Waiting));
        rest.iter().for_each(|&next| _ = self.queries.rest.push_back(next));
    }

    /// The outcome of the last query, once.
    pub fn answer(&mut self) -> Option<Result<Answer, Failure>> {
        self.queries.outcome.take()
    }

    pub(super) fn start_query(&mut self) {
        if let Some((query, Stage::New)) = self.queries.active {
            self.expand(query);
        }
        let Some((query, Stage::Waiting)) = self.queries.active else { return };
        match (self.step, self.size) {
            (Step::Idle, _) if self.session.outcome().is_some() => {
                self.session.issue(query.subcommand().as_main());
                self.queries.active = Some((query, Stage::Main));
            }
            (Step::On, PayloadSize::Long) if self.session.sub_outcome().is_some() => {
                self.session.issue_subcommand(query.subcommand());
                self.queries.active = Some((query, Stage::Sub));
            }
            (Step::On, PayloadSize::Short) => self.fail_query(Failure::Invalid(
                "has no room for this beside its motion; disable the axis, or switch to 48 bytes",
            )),
            _ => {}
        }
    }

    /// Fails if the drive is stuck in a main command.
    pub(super) fn watch_query(&mut self) -> Result<(), Failure> {
        let Some((query, stage)) = self.queries.active else { return Ok(()) };
        let code = query.subcommand().as_main().code();
        let ended = self.session.response().and_then(|response| match stage {
            Stage::New | Stage::Waiting => None,
            Stage::Main => Some((self.session.outcome()?, response.data())),
            Stage::Sub => Some((self.session.sub_outcome()?, response.sub_data())),
        });
        let outcome = match (ended, query.parameter()) {
            (None, _) if self.time <= self.queries.deadline => return Ok(()),
            (None, _) if stage == Stage::Main => return Err(Failure::Timeout(code)),
            (None, _) => Err(Failure::Timeout(code)),
            (Some((Err(alarm @ CommandAlarm::INVALID_DATA), _)), Some(id)) => {
                Err(Failure::ParameterRefused(id.number, alarm))
            }
            (Some((Err(alarm), _)), _) => Err(Failure::Refused(code, alarm)),
            (Some((Ok(()), data)), id) => Ok(Answer {
                bytes: core::array::from_fn(|index| data.get(index).copied().unwrap_or(0)),
                length: id.map_or(data.len(), |id| id.size.into()),
            }),
        };
        self.end_query(outcome);
        Ok(())
    }

    pub(super) fn fail_query(&mut self, failure: Failure) {
        if self.queries.active.is_some() {
            self.end_query(Err(failure));
        }
    }

    fn end_query(&mut self, outcome: Result<Answer, Failure>) {
        if self.queries.holds_main_command() {
            self.enter(Step::Idle);
        }
        self.session.issue_subcommand(Subcommand::Nop);
        let has_rest = !self.queries.rest.is_empty();
        let next = match (self.queries.active.take(), outcome) {
            (_, Err(_)) => None,
            // 3216h returns to 0 once the flash is written.
            (Some((query @ Query::Read(_), _)), Ok(answer)) if has_rest && answer.bytes[0] != 0 => {
                Some(query)
            }
            (Some((Query::Write(id, value), _)), _) if id.number == RESTART_MARK => {
                self.data.mark = Some(value);
                self.queries.rest.pop_front()
            }
            _ => self.queries.rest.pop_front(),
        };
        self.queries.active = next.map(|next| (next, Stage::Waiting));
        self.queries.outcome = next.is_none().then_some(outcome);
    }
}
