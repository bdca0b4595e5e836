//! One station's requests and events. An address's index is a parameter's number.

use crate::backend::{MotorStatus, Reply, Request, Transfer};
use crate::{Cause, EventKind};
use servobus_mechatrolink::{Failure, HiwinDrive, ParameterId, Query};
use servobus_motion::drive::Drive;
use servobus_od::Address;
use servobus_od::little_endian;

const SAVE_PARAMETER: u16 = 0x3216;

pub(super) fn write_query(address: Address, data: &[u8]) -> Result<Query, Failure> {
    let value = little_endian(data) as i32;
    match (address.sub_index, data.len()) {
        (0, 2) => Ok(Query::Write(ParameterId::short(address.index), value)),
        (0, 4) => Ok(Query::Write(ParameterId::new(address.index), value)),
        _ => Err(Failure::Invalid("has parameters of two or four bytes, without a sub-index")),
    }
}

/// `None` for a request that the drive need not be asked for.
fn query_for(request: &Request) -> Option<Result<Query, Failure>> {
    Some(match *request {
        Request::Object(Transfer { address, is_write, ref data, .. }) => match address.sub_index {
            _ if is_write => write_query(address, data),
            0 => Ok(Query::Read(ParameterId::new(address.index))),
            _ => Err(Failure::Invalid("has no sub-indices")),
        },
        // A query is answered only after an SMON, which brings the status.
        Request::Status => Ok(Query::Alarms { history: false }),
        Request::Alarms { history } => Ok(Query::Alarms { history }),
        Request::Save => Ok(Query::Write(ParameterId::short(SAVE_PARAMETER), 1)),
        Request::Borrowed => return None,
    })
}

pub(super) struct Node {
    pub(super) drive: HiwinDrive,
    pub(super) axis: Option<usize>,
    /// The query under way.
    asked: Option<Query>,
    pub(super) request: Option<Request>,
    pub(super) reply: Option<Reply>,
    pub(super) is_operational: bool,
    /// What keeps it from being operational.
    pub(super) failure: Option<Failure>,
    pub(super) recoveries: u32,
}

impl Node {
    pub(super) fn new(drive: HiwinDrive) -> Self {
        Self {
            drive,
            axis: None,
            asked: None,
            request: None,
            reply: None,
            is_operational: false,
            failure: None,
            recoveries: 0,
        }
    }

    fn ask(&mut self, query: Query) {
        self.drive.ask(query);
        self.asked = Some(query);
    }

    fn end_request(&mut self, outcome: Result<&[u8], Cause>) {
        self.reply = self.request.take().map(|request| match (request, outcome) {
            (Request::Object(Transfer { mut data, .. }), _) => {
                data.clear();
                data.extend(outcome.unwrap_or_default());
                Reply::Object(data, outcome.map(drop))
            }
            (_, Err(cause)) => Reply::Failed(cause),
            (Request::Status, _) => {
                let feedback = self.drive.feedback();
                Reply::Status(MotorStatus {
                    is_powered: self.drive.is_powered(),
                    position_counts: feedback.velocity.map(|_| feedback.position),
                    counts_per_turn: Some(self.drive.capabilities().counts_per_turn()),
                })
            }
            (Request::Alarms { .. }, Ok(bytes)) => {
                Reply::alarms(bytes.chunks(2).map(|pair| little_endian(pair) as u16))
            }
            (Request::Save, _) => Reply::Saved,
            // An axis changes no parameter.
            (Request::Borrowed, _) => Reply::Borrowed(Vec::new()),
        });
    }

    /// Runs after each cycle. Returns what has changed.
    pub(super) fn serve(&mut self) -> Option<EventKind> {
        if let Some(answer) = self.drive.answer() {
            match (self.asked.take(), answer) {
                // The manual gives no sizes for the drive's own parameters.
                (Some(Query::Read(id)), Err(Failure::ParameterRefused(number @ 0x100.., _)))
                    if id == ParameterId::new(number) =>
                {
                    self.ask(Query::Read(ParameterId::short(number)));
                }
                (_, Ok(answer)) => self.end_request(Ok(answer.bytes())),
                (_, Err(cause)) => self.end_request(Err(Cause::Mechatrolink(cause))),
            }
        }
        self.start_query();
        let is_operational = self.drive.is_connected();
        let was_operational = std::mem::replace(&mut self.is_operational, is_operational);
        match (was_operational, self.drive.failure()) {
            _ if is_operational => self.failure.take().map(|_| {
                self.recoveries += 1;
                EventKind::Recovered
            }),
            (true, Some(cause)) => {
                Some(EventKind::Lost(Cause::Mechatrolink(*self.failure.insert(cause))))
            }
            (_, Some(cause)) => {
                let is_new = self.failure.replace(cause) != Some(cause);
                let is_telling = is_new && !matches!(cause, Failure::Timeout(_));
                is_telling.then_some(EventKind::RecoveryFailed(Cause::Mechatrolink(cause)))
            }
            _ => None,
        }
    }

    fn start_query(&mut self) {
        if let (None, Some(request)) = (self.asked, &self.request) {
            match query_for(request) {
                Some(Ok(query)) => self.ask(query),
                Some(Err(cause)) => self.end_request(Err(Cause::Mechatrolink(cause))),
                None => self.end_request(Ok(&[])),
            }
        }
    }
}
