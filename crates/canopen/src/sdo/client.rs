//! One node's SDO channel: when to send, how long to wait, and which replies to believe.

use super::message::{Step, address_in, message};
use super::session::{ABORT, Session};
use super::{Message, SdoTiming, Transfer};
use crate::{Failure, NEVER};
use servobus_od::{AbortCode, Address};
use servobus_profile::TimeoutsSection;
use servobus_rt::Instant;
use std::time::Duration;

/// After a timeout the reply may still come, and would pass for the reply to a later request for
/// the same object. Servers answer in order, so the next transfer first reads this object and
/// discards all that comes before it. It never changes, so mixing up its own replies is harmless.
const FENCE: Address = Address::new(0x1000, 0);
/// Nodes answer these only when their flash memory is written.
const STORING_OBJECTS: [u16; 2] = [0x1010, 0x1011];
const STORING_TIMEOUT: Duration = Duration::from_secs(10);
/// How often a patient transfer is begun again.
const REPEATS: u8 = 2;

/// What has become of the earlier requests of one transfer.
#[derive(Debug, Default)]
struct Tries {
    timed_out: u8,
    /// Whether one of those was answered after all.
    was_any_late: bool,
    /// A reply that names another object. It may be for another client, so it counts only if no
    /// better one comes.
    misaddressed: Option<Message>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    /// A transfer, if there is one, has not begun.
    Idle,
    Fencing,
    Running,
    Ended,
}

#[derive(Debug)]
pub(crate) struct Client {
    transfer: Option<Transfer>,
    session: Session,
    phase: Phase,
    outgoing: Option<Message>,
    not_before: Instant,
    deadline: Instant,
    /// Whether a reply to an abandoned request may still come.
    is_unsettled: bool,
    has_answered: bool,
    /// Whether a read of the fence has timed out, so that its reply may pass for that of the next.
    may_lag: bool,
    tries: Tries,
    /// Whether the node has shown that it misaddresses its replies, which then count at once.
    misaddresses: bool,
    /// The latest reply, and whether the node has sent one twice.
    last_reply: Option<Message>,
    repeats: bool,
    is_drive: bool,
    timeouts: TimeoutsSection,
}

impl Client {
    pub(crate) fn new() -> Self {
        Self {
            transfer: None,
            session: Session::new(1, false),
            phase: Phase::Idle,
            outgoing: None,
            not_before: Instant::default(),
            deadline: NEVER,
            is_unsettled: false,
            has_answered: false,
            may_lag: false,
            tries: Tries::default(),
            misaddresses: false,
            last_reply: None,
            repeats: false,
            is_drive: false,
            timeouts: TimeoutsSection::default(),
        }
    }

    /// Takes what the scan has found out about the node.
    pub(crate) fn adapt(&mut self, is_drive: bool, timeouts: TimeoutsSection) {
        (self.is_drive, self.timeouts) = (is_drive, timeouts);
    }

    pub(crate) fn timeouts(&self) -> &TimeoutsSection {
        &self.timeouts
    }

    /// Whether the node has ever sent a reply, in time or not.
    pub(crate) fn has_answered(&self) -> bool {
        self.has_answered
    }

    pub(crate) fn is_free(&self) -> bool {
        self.transfer.is_none()
    }

    /// Whether a transfer has ended and its last message is still to be sent.
    pub(crate) fn has_last_word(&self) -> bool {
        self.outgoing.is_some() && matches!(self.phase, Phase::Idle | Phase::Ended)
    }

    /// Takes a transfer. It must be free.
    pub(crate) fn begin(&mut self, mut transfer: Transfer, block_size: u8) {
        let stores = !transfer.is_upload && STORING_OBJECTS.contains(&transfer.address.index);
        let TimeoutsSection { store, reply, .. } = self.timeouts;
        let storing = store.unwrap_or(reply.unwrap_or_default().max(STORING_TIMEOUT));
        transfer.timeout = transfer.timeout.or(if stores { Some(storing) } else { reply });
        (self.transfer, self.tries) = (Some(transfer), Tries::default());
        self.session = Session::new(block_size, self.is_drive);
    }

    pub(crate) fn take_ended(&mut self) -> Option<Transfer> {
        if self.phase != Phase::Ended {
            return None;
        }
        self.phase = Phase::Idle;
        self.transfer.take()
    }

    /// When it next has something to do, unless a reply comes first.
    pub(crate) fn due(&self) -> Instant {
        let has_more = self.outgoing.is_some() || (self.phase == Phase::Idle && !self.is_free());
        if has_more { self.not_before } else { self.deadline }
    }

    /// The message to send now. Call [`Self::handle_sent`] if the link takes it.
    pub(crate) fn poll_message(&mut self, now: Instant) -> Option<Message> {
        if let (Some(transfer), Phase::Idle, None) = (&self.transfer, self.phase, self.outgoing) {
            (self.phase, self.outgoing) = match self.is_unsettled {
                true => (Phase::Fencing, Some(message(0x40, FENCE, 0))),
                false => (Phase::Running, Some(self.session.first_request(transfer))),
            };
        }
        self.outgoing.filter(|_| now >= self.not_before)
    }

    /// `gone` is when the message will have left.
    pub(crate) fn handle_sent(&mut self, gone: Instant, timing: SdoTiming) {
        self.outgoing = None;
        match (&self.transfer, self.phase) {
            (Some(transfer), Phase::Fencing | Phase::Running) => {
                self.outgoing = self.session.follow_up(transfer);
                if self.outgoing.is_none() {
                    self.deadline = gone + transfer.timeout.unwrap_or(timing.timeout);
                }
            }
            // No reply will tell when it arrived.
            _ => self.not_before = gone + timing.pause + timing.pause,
        }
    }

    /// Takes a frame of `length` bytes, padded with zeros.
    pub(crate) fn handle_reply(
        &mut self,
        mut reply: Message,
        length: usize,
        now: Instant,
        timing: SdoTiming,
    ) {
        self.has_answered = true;
        // A server may abort at any time, but not a request that has yet to be sent.
        let is_open = self.phase == Phase::Running && !self.session.is_initiating();
        let is_asked = self.deadline != NEVER || (reply[0] == ABORT && is_open);
        self.repeats |= self.last_reply.replace(reply) == Some(reply) && !is_asked;
        let Some(transfer) = self.transfer.as_mut().filter(|_| is_asked) else { return };
        let step = match self.phase {
            _ if !self.session.is_whole(&reply, length) => Step::Ignore,
            Phase::Fencing if address_in(&reply) == FENCE && matches!(reply[0] >> 5, 2 | 4) => {
                (self.phase, self.is_unsettled) = (Phase::Running, false);
                match self.tries.timed_out == REPEATS && !self.tries.was_any_late && !self.may_lag {
                    true => Step::End(Err(Failure::Ignored(transfer.address)), None),
                    false => Step::Send(self.session.first_request(transfer)),
                }
            }
            Phase::Fencing => {
                self.tries.was_any_late = true;
                Step::Ignore
            }
            Phase::Running => {
                if self.session.is_misaddressed(transfer, &reply) {
                    self.tries.misaddressed = Some(reply);
                    if self.misaddresses {
                        reply[1..4].copy_from_slice(&message(0, transfer.address, 0)[1..4]);
                    }
                }
                self.session.handle_reply(transfer, &reply)
            }
            _ => Step::Ignore,
        };
        match step {
            Step::Ignore => return,
            Step::Wait => self.deadline = now + transfer.timeout.unwrap_or(timing.timeout),
            Step::Send(next) => (self.outgoing, self.deadline) = (Some(next), NEVER),
            Step::End(outcome, last) => {
                // The server may have more on its way if it is we who abort.
                self.is_unsettled = outcome.is_err() && last.is_some();
                self.may_lag &= transfer.address == FENCE;
                self.end(outcome, last);
            }
        }
        // On a busy bus, the copy of a reply could otherwise pass for the reply to the next request.
        self.not_before = now + timing.pause * if self.repeats { 5 } else { 1 };
    }

    pub(crate) fn handle_time(&mut self, now: Instant, timing: SdoTiming) {
        let Some(transfer) = self.transfer.as_ref().filter(|_| now >= self.deadline) else {
            return;
        };
        let address = transfer.address;
        let is_unanswered = self.phase == Phase::Running && self.session.is_initiating();
        let may_repeat = transfer.is_patient && self.tries.timed_out < REPEATS;
        match self.tries.misaddressed.take() {
            Some(reply) if is_unanswered && !self.misaddresses => {
                self.misaddresses = true;
                self.handle_reply(reply, reply.len(), now, timing);
            }
            _ if is_unanswered && may_repeat => {
                self.tries.timed_out += 1;
                (self.phase, self.deadline, self.is_unsettled) = (Phase::Idle, NEVER, true);
                self.outgoing = Some(message(ABORT, address, AbortCode::TIMED_OUT.0));
            }
            _ => {
                self.may_lag |= self.phase == Phase::Fencing || address == FENCE;
                self.abandon(Failure::SdoTimeout(address));
            }
        }
    }

    /// Gives up the transfer, if one is under way.
    pub(crate) fn abandon(&mut self, failure: Failure) {
        let Some(transfer) = self.transfer.as_ref().filter(|_| self.phase != Phase::Ended) else {
            return;
        };
        let is_open = self.phase == Phase::Running && self.has_answered;
        let abort = is_open.then(|| message(ABORT, transfer.address, AbortCode::TIMED_OUT.0));
        self.is_unsettled |= self.phase != Phase::Idle;
        self.end(Err(failure), abort);
    }

    /// Gives up all that waits for a link that takes nothing.
    pub(crate) fn handle_blockage(&mut self) {
        self.abandon(Failure::Blocked);
        self.outgoing = None;
    }

    fn end(&mut self, outcome: Result<(), Failure>, last: Option<Message>) {
        if let Some(transfer) = &mut self.transfer {
            transfer.outcome = outcome;
        }
        (self.phase, self.outgoing, self.deadline) = (Phase::Ended, last, NEVER);
    }
}
