//! The device's end of the mailbox: counters, the repeat request and errors (ETG.1000.4, 5.6).

use super::application::Application;
use super::coe::SdoServer;
use super::controller::Controller;
use super::odd_replies::OddReplies;
use super::sync_manager::{is_full, set_full, take_repeat_request};
use crate::{Device, Nanos, little_endian};
use servobus_esi::SyncManagerRole as Role;
use std::collections::VecDeque;

const HEADER: usize = 6;
const ERROR: u8 = 0;
const COE: u8 = 3;
const RESPONSE_TIME: Nanos = 300_000;
/// Emergencies beyond this are lost, as in a real device that nobody listens to.
const MAX_QUEUED: usize = 16;

const UNSUPPORTED_PROTOCOL: u8 = 2;
const NO_MORE_MEMORY: u8 = 7;
const INVALID_SIZE: u8 = 8;

#[derive(Debug, Default)]
pub(super) struct Mailbox {
    /// The sync managers that the master writes and reads.
    channels: Option<(usize, usize)>,
    server: SdoServer,
    odd_replies: OddReplies,
    /// How often the present request has been turned down as busy.
    refusals: u8,
    request_due: Option<Nanos>,
    last_counter: u8,
    own_counter: u8,
    outbox: VecDeque<Vec<u8>>,
    in_buffer: Option<Vec<u8>>,
    last_read: Option<Vec<u8>>,
    pub(super) emergencies_sent: u64,
}

impl Mailbox {
    pub(super) fn start(&mut self, spec: &Device) {
        let managers = &spec.description.sync_managers;
        let find = |role| managers.iter().take(8).position(|manager| manager.role == role);
        let channels = find(Role::MailboxOut).zip(find(Role::MailboxIn));
        *self = Self { channels, emergencies_sent: self.emergencies_sent, ..Self::default() };
        if spec.quirks.stale_mailbox {
            // The reply to an upload of the device type, from a run that ended on counter 1.
            self.queue(COE, &[0, 0x30, 0x43, 0x00, 0x10, 0, 0xEF, 0xBE, 0xAD, 0xDE]);
            self.last_counter = 1;
        }
    }

    fn queue(&mut self, protocol: u8, data: &[u8]) {
        self.queue_with_length(protocol, data, data.len());
    }

    fn queue_with_length(&mut self, protocol: u8, data: &[u8], length: usize) {
        self.own_counter = self.own_counter % 7 + 1;
        let [low, high] = (length as u16).to_le_bytes();
        self.outbox
            .push_back([&[low, high, 0, 0, 0, self.own_counter << 4 | protocol], data].concat());
    }

    pub(super) fn send_emergency(&mut self, emergency: [u8; 8]) {
        if self.channels.is_some() && self.outbox.len() < MAX_QUEUED {
            self.queue(COE, &[&[0, 0x10][..], &emergency].concat());
            self.emergencies_sent += 1;
        }
    }

    pub(super) fn serve(
        &mut self,
        controller: &mut Controller,
        application: &mut Application,
        now: Nanos,
    ) {
        let Some((requests, replies)) = self.channels else { return };
        let Controller { memory, sync_managers, .. } = controller;
        let [request_buffer, reply_buffer] =
            [requests, replies].map(|number| sync_managers.channels[number].buffer.clone());
        if reply_buffer.len() < 16
            || request_buffer.len() < 16
            || reply_buffer.end.max(request_buffer.end) > memory.len()
        {
            return;
        }

        if !is_full(memory, replies) && self.in_buffer.is_some() {
            self.last_read = self.in_buffer.take();
        }
        if !application.spec.quirks.no_repeat_request
            && take_repeat_request(memory, replies)
            && let Some(again) = self.last_read.take()
        {
            self.in_buffer.take().into_iter().for_each(|unread| self.outbox.push_front(unread));
            self.outbox.push_front(again);
        }
        if is_full(memory, requests) && self.outbox.len() < MAX_QUEUED {
            let quirks = &application.spec.quirks;
            let is_store = matches!(
                memory[request_buffer.start + HEADER..],
                [_, 0x20, 0x20..0x40, 0x10 | 0x11, 0x10, ..]
            );
            let response_time = quirks.store_time.filter(|_| is_store).or(quirks.mailbox_time);
            let response_time = response_time.unwrap_or(RESPONSE_TIME);
            if now >= *self.request_due.get_or_insert(now + response_time) {
                self.request_due = None;
                self.answer(&memory[request_buffer], reply_buffer.len() - HEADER, application);
                set_full(memory, requests, false);
            }
        }
        if self.in_buffer.is_none()
            && let Some(message) = self.outbox.pop_front()
        {
            let length = message.len().min(reply_buffer.len());
            memory[reply_buffer][..length].copy_from_slice(&message[..length]);
            set_full(memory, replies, true);
            self.in_buffer = Some(message);
        }
    }

    fn answer(&mut self, request: &[u8], capacity: usize, application: &mut Application) {
        let (protocol, counter) = (request[5] & 0x0F, request[5] >> 4 & 0x07);
        let quirks = application.spec.quirks;
        if (counter != 0 || quirks.ignores_counter_zero) && counter == self.last_counter {
            return;
        }
        self.last_counter = counter;
        if self.refusals < quirks.busy_mailbox {
            self.refusals += 1;
            return self.queue(ERROR, &[1, 0, NO_MORE_MEMORY, 0]);
        }
        self.refusals = 0;
        if quirks.sends_own_requests {
            self.queue(COE, &[0, 0x20, 0x40, 0x00, 0x10, 0, 0, 0, 0, 0]);
        }
        for number in 0..application.spec.quirks.emergencies_before_reply {
            self.send_emergency([0x00, 0x10, 0x01, number, 0, 0, 0, 0]);
        }
        let replies = match request[HEADER..].get(..little_endian(&request[..2]) as usize) {
            None => Err(INVALID_SIZE),
            Some(data) if protocol == COE && application.spec.description.coe.is_some() => {
                self.server.answer(data, capacity, application)
            }
            Some(_) => Err(UNSUPPORTED_PROTOCOL),
        };
        match replies {
            Ok(replies) => {
                for mut reply in replies {
                    let length = self.odd_replies.alter(&mut reply, capacity, &quirks);
                    self.queue_with_length(COE, &reply, length);
                }
            }
            Err(detail) => self.queue(ERROR, &[1, 0, detail, 0]),
        }
    }
}
