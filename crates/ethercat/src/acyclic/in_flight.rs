//! One acyclic frame, from its sending until its future has taken the reply.

use super::TaskId;
use crate::link::{MAX_FRAME, register_and_length};
use crate::{little_endian, registers};
use servobus_rt::Instant;
use std::time::Duration;

/// Seven waits, each twice the last, outlast a host that stalls for half a second.
const ATTEMPTS: u32 = 7;
const SOURCE: usize = 6;
const COMMAND: usize = 16;
const INDEX: usize = 17;
const REGISTER: usize = 20;
const DATA: usize = 26;

const FPRD: u8 = 4;
const FRMW: u8 = 14;

#[derive(Debug)]
pub(super) struct InFlight {
    pub(super) task: TaskId,
    pub(super) frame: Vec<u8>,
    /// How many frames were made before it.
    pub(super) serial: u64,
    /// Unset once it is answered.
    pub(super) deadline: Option<Instant>,
    /// Set while it waits to be sent, to how long it will then wait for its reply.
    pub(super) queued: Option<Duration>,
    attempts: u32,
}

impl InFlight {
    pub(super) fn spare() -> Self {
        Self {
            task: 0,
            frame: Vec::with_capacity(MAX_FRAME),
            serial: 0,
            deadline: None,
            queued: None,
            attempts: 0,
        }
    }

    pub(super) fn begin(&mut self, task: TaskId, serial: u64) {
        (self.task, self.serial, self.attempts) = (task, serial, 0);
    }

    pub(super) fn queue(&mut self, now: Instant, patience: Duration, at_least: Duration) {
        let patience = at_least.max(patience * (1 << self.attempts));
        (self.queued, self.deadline) = (Some(patience), Some(now + patience));
        self.attempts += 1;
    }

    pub(super) fn is_for_mailbox(&self) -> bool {
        little_endian(&self.frame[REGISTER..][..2]) as u16 >= registers::PROCESS_RAM
    }

    /// Reading a mailbox empties it, so a second read could skip a message.
    pub(super) fn may_repeat(&self) -> bool {
        self.attempts < ATTEMPTS && !(self.is_for_mailbox() && self.frame[COMMAND] == FPRD)
    }

    /// Puts the bus's time into a frame that distributes it. A reference clock of 32 bits leaves
    /// the upper half as it is.
    pub(super) fn stamp(&mut self, bus_time: u64) {
        if self.frame[COMMAND] == FRMW
            && let Some(time) = self.frame.get_mut(DATA..DATA + 8)
        {
            time.copy_from_slice(&bus_time.to_le_bytes());
        }
    }

    pub(super) fn is_answered_by(&self, reply: &[u8]) -> bool {
        let is_same =
            |bytes: std::ops::Range<usize>| reply.get(bytes.clone()) == self.frame.get(bytes);
        self.deadline.is_some()
            && reply.len() >= self.frame.len()
            && is_same(SOURCE + 1..INDEX + 1)
            && register_and_length(reply, COMMAND) == register_and_length(&self.frame, COMMAND)
    }

    /// Turns the frame into its reply. Without one, it is a reply that no device has touched.
    pub(super) fn answer(&mut self, reply: Option<&[u8]>) -> &[u8] {
        let length = self.frame.len();
        if let Some(reply) = reply {
            self.frame.copy_from_slice(&reply[..length]);
        }
        self.frame[SOURCE] |= 0x02;
        self.deadline = None;
        &self.frame
    }
}
