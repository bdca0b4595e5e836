//! Block transfer, after its initiation (CiA 301, 7.2.4.3.8 to 7.2.4.3.16).

use super::message::{Step, segment};
use super::{Message, Transfer};
use crc::{CRC_16_XMODEM, Crc};
use servobus_od::AbortCode;

static CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);
const LAST: u8 = 0x80;
/// Blocks in a row that may bring nothing.
const MAX_REPEATS: u8 = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Blocks {
    size: u8,
    has_checksum: bool,
    /// The last segment of this block that was sent, or received in order.
    sequence: u8,
    /// Where this block starts in a download.
    offset: usize,
    /// The final segment of an upload. Only the end says how much of it is data.
    tail: [u8; 7],
    is_ending: bool,
    repeats: u8,
}

impl Blocks {
    pub(super) fn new(size: u8, has_checksum: bool) -> Self {
        let tail = [0; 7];
        Self { size, has_checksum, sequence: 0, offset: 0, tail, is_ending: false, repeats: 0 }
    }

    pub(super) fn handle_reply(&mut self, transfer: &mut Transfer, reply: &Message) -> Step {
        match (transfer.is_upload, self.is_ending, reply[0] & 0xE3) {
            (true, false, _) => self.take_segment(transfer, reply),
            (true, true, 0xC1) => self.end_upload(transfer, reply),
            (false, false, 0xA2) => self.take_acknowledgement(transfer, reply),
            (false, true, 0xA1) => Step::End(Ok(()), None),
            _ => Step::Ignore,
        }
    }

    fn is_stuck(&mut self, segments: u8) -> bool {
        self.repeats = if segments == 0 { self.repeats + 1 } else { 0 };
        self.repeats > MAX_REPEATS
    }

    fn take_segment(&mut self, transfer: &mut Transfer, reply: &Message) -> Step {
        let [command, data @ ..] = *reply;
        let (sequence, is_last) = (command & !LAST, command & LAST != 0);
        let is_in_order = sequence == self.sequence + 1;
        if is_in_order {
            self.sequence = sequence;
            (self.tail, self.is_ending) = (data, is_last);
            if let Some(end) = transfer.append(if is_last { &[] } else { &data }) {
                return end;
            }
        }
        if !is_last && sequence < self.size {
            return if is_in_order { Step::Wait } else { Step::Ignore };
        }
        let received = std::mem::take(&mut self.sequence);
        if self.is_stuck(received) {
            return transfer.reject(AbortCode::BAD_SEQUENCE);
        }
        Step::Send([0xA2, received, self.size, 0, 0, 0, 0, 0])
    }

    fn end_upload(&mut self, transfer: &mut Transfer, reply: &Message) -> Step {
        if let Some(end) = transfer.append(&self.tail[..7 - usize::from(reply[0] >> 2 & 7)]) {
            return end;
        }
        let checksum = u16::from_le_bytes([reply[1], reply[2]]);
        if self.has_checksum && checksum != CHECKSUM.checksum(&transfer.data) {
            return transfer.reject(AbortCode::BAD_CHECKSUM);
        }
        Step::End(Ok(()), Some([0xA1, 0, 0, 0, 0, 0, 0, 0]))
    }

    pub(super) fn begin_block(&mut self, transfer: &Transfer, size: u8) -> Step {
        if !(1..=127).contains(&size) {
            return transfer.reject(AbortCode::BAD_BLOCK_SIZE);
        }
        (self.size, self.sequence) = (size, 0);
        self.next_segment(transfer).map_or(Step::Wait, Step::Send)
    }

    pub(super) fn next_segment(&mut self, transfer: &Transfer) -> Option<Message> {
        let offset = self.offset + 7 * usize::from(self.sequence);
        let has_sent_all = offset >= transfer.data.len() && self.sequence > 0;
        if self.is_ending || has_sent_all || self.sequence == self.size {
            return None;
        }
        self.sequence += 1;
        let last = if offset + 7 >= transfer.data.len() { LAST } else { 0 };
        Some(segment(self.sequence | last, &transfer.data, offset).0)
    }

    fn take_acknowledgement(&mut self, transfer: &Transfer, reply: &Message) -> Step {
        let (received, next_size) = (reply[1], reply[2]);
        if received > self.sequence || self.is_stuck(received) {
            return transfer.reject(AbortCode::BAD_SEQUENCE);
        }
        self.offset += 7 * usize::from(received);
        if received == 0 || self.offset < transfer.data.len() {
            return self.begin_block(transfer, next_size);
        }
        self.is_ending = true;
        let unused = (self.offset - transfer.data.len()) as u8;
        let checksum = if self.has_checksum { CHECKSUM.checksum(&transfer.data) } else { 0 };
        let [low, high] = checksum.to_le_bytes();
        Step::Send([0xC1 | unused << 2, low, high, 0, 0, 0, 0, 0])
    }
}
