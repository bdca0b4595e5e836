//! The master's end of a mailbox (ETG.1000.4, section 5.6). No lost frame repeats a message, and
//! none loses one unless the device lacks the repeat request.

use super::ATTEMPTS;
use crate::acyclic::Port;
use crate::mailbox_layout::Mailboxes;
use crate::registers::{MAILBOX_FULL, sync_manager_status};
use crate::state::Status;
use crate::timeouts::is_store;
use crate::{Event, Failure, little_endian};
use servobus_od::{AbortCode, Address, Emergency};
use servobus_rt::Instant;
use std::time::Duration;

const HEADER: usize = 6;
/// An SDO message has at least this many bytes, whatever its length field says.
const SHORTEST_SDO: usize = 10;
const ERROR: u8 = 0;
const COE: u8 = 3;
const EMERGENCY: u8 = 1;
const REPEAT: u8 = 0x02;
/// The mailbox errors "no more memory" and "service in work". The request has had no effect.
const BUSY: [u16; 2] = [7, 9];

const POLL_INTERVAL: Duration = Duration::from_micros(250);
const BUSY_INTERVAL: Duration = Duration::from_millis(5);
const REPEAT_TIMEOUT: Duration = Duration::from_millis(100);
/// A message counts as lost when nothing has taken its place for this long.
const LOSS_TIME: Duration = Duration::from_millis(500);
/// An abort that names another object counts when no better reply has followed for this long.
const DOUBT_TIME: Duration = Duration::from_millis(200);
/// After this much silence, each poll also looks whether the device has left PRE-OP.
const STATE_CHECK_TIME: Duration = Duration::from_millis(20);
/// A device that never stops talking must not keep its worker from all else.
const MAX_DRAINED: usize = 32;

enum Received {
    Nothing,
    /// An emergency, a repetition or another protocol.
    Handled,
    /// The length of a CoE message.
    Reply(usize),
    Error(u16),
}

pub(crate) struct Mailbox {
    pub(crate) port: Port,
    layout: Option<Mailboxes>,
    request: Vec<u8>,
    reply: Vec<u8>,
    pub(super) scratch: Vec<u8>,
    /// Unset until the first request.
    counter: Option<u8>,
    reply_counter: u8,
    /// Whether every request has had its reply, so that the next reply belongs to the next request.
    is_in_step: bool,
    /// Some old firmware leaves it at 0 in every reply (SOEM 320).
    pub(super) omits_sub_index: bool,
    has_asked_to_repeat: bool,
    /// When a read of the mailbox failed, unless its message has come again.
    lost_at: Option<Instant>,
}

impl Mailbox {
    /// It works once [`Self::restart`] has given it a layout.
    pub(crate) fn new(port: Port) -> Self {
        Self {
            port,
            layout: None,
            request: Vec::new(),
            reply: Vec::new(),
            scratch: Vec::with_capacity(8),
            counter: None,
            reply_counter: 0,
            is_in_step: false,
            omits_sub_index: false,
            has_asked_to_repeat: false,
            lost_at: None,
        }
    }

    /// Forgets the counters, after the device has been in INIT. Only a new layout allocates.
    pub(crate) fn restart(&mut self, layout: Option<Mailboxes>) {
        let [(_, request), (_, reply)] = layout.map(Mailboxes::places).unwrap_or_default();
        self.request.resize(request.into(), 0);
        self.reply.resize(reply.into(), 0);
        (self.layout, self.counter, self.reply_counter) = (layout, None, 0);
        (self.is_in_step, self.has_asked_to_repeat) = (false, false);
    }

    /// How many bytes of CoE fit in a request.
    pub(super) fn capacity(&self) -> usize {
        self.request.len().saturating_sub(HEADER)
    }

    /// The last CoE message, with whatever follows it up to the length of an SDO.
    pub(super) fn reply(&self, length: usize) -> &[u8] {
        &self.reply[HEADER..HEADER + length.max(SHORTEST_SDO)]
    }

    /// Reports waiting emergencies, and discards replies that nobody waits for.
    pub(crate) async fn drain(&mut self) -> Result<(), Failure> {
        for _ in 0..MAX_DRAINED {
            if matches!(self.receive().await?, Received::Nothing) {
                break;
            }
        }
        Ok(())
    }

    /// Sends the concatenation of `parts` and returns the length of the first reply that `is_answer`.
    pub(super) async fn exchange(
        &mut self,
        about: Address,
        parts: [&[u8]; 2],
        is_answer: impl Fn(&[u8]) -> bool,
    ) -> Result<usize, Failure> {
        self.get_in_step(about).await?;
        self.send_until_taken(about, parts, is_answer).await
    }

    /// Repeats a request for as long as the device says that it is busy.
    async fn send_until_taken(
        &mut self,
        about: Address,
        parts: [&[u8]; 2],
        is_answer: impl Fn(&[u8]) -> bool,
    ) -> Result<usize, Failure> {
        let began = self.port.now();
        loop {
            match self.send_and_wait(about, parts, &is_answer).await {
                Err(Failure::MailboxError(detail))
                    if BUSY.contains(&detail) && self.port.now() - began < self.timeout(about) =>
                {
                    self.port.back_off(began, BUSY_INTERVAL).await;
                }
                outcome => return outcome,
            }
        }
    }

    /// Asks for the vendor id, unless every request has had its reply. Once that has come, no
    /// older reply can be under way.
    ///
    /// A device may take any counter but 0 for a repetition from an earlier run, so the first
    /// request has 0. If the device drops that one, it gets 1.
    pub(super) async fn get_in_step(&mut self, about: Address) -> Result<(), Failure> {
        if self.is_in_step {
            return Ok(());
        }
        let upload_vendor_id = [0, 0x20, 0x40, 0x18, 0x10, 1, 0, 0, 0, 0];
        let is_answer = |reply: &[u8]| {
            matches!(reply, [_, 0x30..0x40, _, 0x18, 0x10, ..] | [_, _, 0x80, 0x18 | 0, 0x10, ..])
        };
        for _ in 0..ATTEMPTS {
            let is_first = self.counter.is_none();
            match self.send_until_taken(about, [&upload_vendor_id, &[]], is_answer).await {
                Ok(length) => {
                    let reply = self.reply(length);
                    // An abort does not show that other replies have their sub-index.
                    self.omits_sub_index =
                        matches!(reply, [_, _, 0x40..0x60, _, _, 0, ..] | [_, _, 0x80, ..]);
                    return Ok(());
                }
                Err(busy @ Failure::MailboxError(detail)) if BUSY.contains(&detail) => {
                    return Err(busy);
                }
                Err(Failure::Aborted { .. } | Failure::MailboxError(_)) => {
                    self.is_in_step = true;
                    return Ok(());
                }
                Err(Failure::ReplyLost(_)) => {}
                Err(Failure::NoReply { .. }) if is_first && self.has_taken_request().await => {}
                Err(failure) => return Err(failure),
            }
        }
        Err(Failure::ReplyLost(about))
    }

    async fn has_taken_request(&self) -> bool {
        let Some(Mailboxes { requests, .. }) = self.layout else { return false };
        let status = self.port.read(sync_manager_status(requests.number)).await;
        status.is_ok_and(|[status]| status & MAILBOX_FULL == 0)
    }

    async fn send_and_wait(
        &mut self,
        about: Address,
        parts: [&[u8]; 2],
        is_answer: impl Fn(&[u8]) -> bool,
    ) -> Result<usize, Failure> {
        // Whatever waits is otherwise taken in on the way to the reply. A look before every request
        // would cost the start of a long bus an eighth of its time.
        if !self.is_in_step || self.could_mislead(&is_answer) {
            self.drain().await?;
        }
        let counter = self.counter.map_or(0, |counter| counter % 7 + 1);
        (self.counter, self.lost_at) = (Some(counter), None);
        let length = (parts[0].len() + parts[1].len()).max(SHORTEST_SDO);
        let [low, high] = (length as u16).to_le_bytes();
        let header = [low, high, 0, 0, 0, counter << 4 | COE];
        let bytes = [&header, parts[0], parts[1]].into_iter().flatten();
        for (slot, &byte) in self.request.iter_mut().zip(bytes.chain(std::iter::repeat(&0))) {
            *slot = byte;
        }
        self.wait(about, false, is_answer).await
    }

    /// Whether a second copy of the last message could pass for the next request's reply or refusal.
    fn could_mislead(&self, is_answer: impl Fn(&[u8]) -> bool) -> bool {
        let last = self.reply(self.reply.len() - HEADER);
        self.reply[5] & 0x0F != COE || abort_code(last).is_some() || is_answer(last)
    }

    /// Waits for a further reply to the last request.
    pub(super) async fn next_reply(
        &mut self,
        about: Address,
        is_answer: impl Fn(&[u8]) -> bool,
    ) -> Result<usize, Failure> {
        self.wait(about, true, is_answer).await
    }

    /// Whether a message since the last request is gone, though a later one has come.
    pub(super) fn has_lost_message(&self) -> bool {
        self.lost_at.is_some()
    }

    /// Makes the next request wait until all older replies have come.
    pub(super) fn fall_out_of_step(&mut self) {
        self.is_in_step = false;
    }

    fn timeout(&self, about: Address) -> Duration {
        let timeouts = self.port.timeouts();
        if is_store(about) { timeouts.store } else { timeouts.reply }
    }

    async fn wait(
        &mut self,
        about: Address,
        mut is_sent: bool,
        is_answer: impl Fn(&[u8]) -> bool,
    ) -> Result<usize, Failure> {
        let start = self.layout.ok_or(Failure::NoDictionary)?.requests.start;
        let (mut began, timeout) = (self.port.now(), self.timeout(about));
        let mut doubtful_abort = None;
        self.is_in_step = false;
        loop {
            // A full mailbox refuses the write. It may be full of this request, if a reply was lost.
            if !is_sent && self.port.write(start, &self.request).await.is_ok() {
                (is_sent, began) = (true, self.port.now());
            }
            let is_last_look = self.port.now() - began >= timeout;
            match self.receive().await? {
                Received::Reply(length) if is_answer(self.reply(length)) => {
                    self.is_in_step = true;
                    return Ok(length);
                }
                Received::Error(detail) => {
                    self.is_in_step = true;
                    return Err(Failure::MailboxError(detail));
                }
                Received::Reply(length) => {
                    let abort = abort_code(self.reply(length)).map(|code| (code, self.port.now()));
                    doubtful_abort = abort.or(doubtful_abort);
                }
                Received::Handled => {}
                Received::Nothing => self.bide(began).await?,
            }
            let has_lasted = |since, time| is_last_look || self.port.now() - since >= time;
            if let Some((code, _)) = doubtful_abort.filter(|&(_, at)| has_lasted(at, DOUBT_TIME)) {
                return Err(Failure::Aborted { address: about, code });
            } else if self.lost_at.is_some_and(|at| has_lasted(at, LOSS_TIME)) {
                return Err(Failure::ReplyLost(about));
            } else if is_last_look {
                return Err(Failure::NoReply { address: about, waited: timeout });
            }
        }
    }

    /// Pauses between two looks at an empty mailbox. No reply will come from a device in INIT.
    async fn bide(&self, began: Instant) -> Result<(), Failure> {
        let is_suspect =
            self.port.now() - began >= STATE_CHECK_TIME || self.port.state().needs_recovery;
        if is_suspect && Status::read(&self.port).await?.is_in_init() {
            return Err(Failure::FellToInit);
        }
        self.port.back_off(began, POLL_INTERVAL).await;
        Ok(())
    }

    async fn receive(&mut self) -> Result<Received, Failure> {
        let replies = self.layout.ok_or(Failure::NoDictionary)?.replies;
        let status_register = sync_manager_status(replies.number);
        let [status, activation] = self.port.read(status_register).await?;
        if status & MAILBOX_FULL == 0 {
            return Ok(Received::Nothing);
        }
        if self.port.read_into(replies.start, &mut self.reply).await.is_err() {
            self.ask_to_repeat(status_register, activation ^ REPEAT).await?;
            self.lost_at = Some(self.port.now());
            return Ok(Received::Handled);
        }
        let (protocol, counter) = (self.reply[5] & 0x0F, self.reply[5] >> 4 & 0x07);
        // If the read never reached the device, it repeats the message before.
        let is_repetition =
            self.has_asked_to_repeat && counter != 0 && counter == self.reply_counter;
        if counter == self.reply_counter % 7 + 1 || (counter == 0 && self.has_asked_to_repeat) {
            self.lost_at = None;
        }
        (self.reply_counter, self.has_asked_to_repeat) = (counter, false);
        let length = (little_endian(&self.reply[..2]) as usize).min(self.reply.len() - HEADER);
        Ok(match (protocol, self.reply(length)) {
            _ if is_repetition => Received::Handled,
            (ERROR, &[_, _, low, high, ..]) if length >= 4 => {
                Received::Error(u16::from_le_bytes([low, high]))
            }
            (COE, &[_, service, ref body @ ..]) if service >> 4 == EMERGENCY => {
                let emergency = Emergency::from_bytes(little_endian(body).to_le_bytes());
                self.port.shared.report(Event::Emergency(self.port.position, emergency));
                Received::Handled
            }
            (COE, _) => Received::Reply(length),
            _ => Received::Handled,
        })
    }

    async fn ask_to_repeat(&mut self, status_register: u16, activation: u8) -> Result<(), Failure> {
        self.has_asked_to_repeat = true;
        self.port.write(status_register + 1, &[activation]).await?;
        let began = self.port.now();
        while self.port.now() - began < REPEAT_TIMEOUT {
            let [acknowledgement] = self.port.read(status_register + 2).await?;
            if (acknowledgement ^ activation) & REPEAT == 0 {
                break;
            }
            self.port.back_off(began, POLL_INTERVAL).await;
        }
        Ok(())
    }
}

pub(super) const REQUEST: u8 = 0x20;

pub(super) const ABORT: u8 = 0x80;

/// The code in `reply`, if that is an abort. The standard sends it as a request, and some firmware
/// as a response.
pub(super) fn abort_code(reply: &[u8]) -> Option<AbortCode> {
    match *reply {
        [_, REQUEST..0x40, ABORT..0xA0, _, _, _, a, b, c, d, ..] => {
            Some(AbortCode(u32::from_le_bytes([a, b, c, d])))
        }
        _ => None,
    }
}
