//! The messages of one transfer: its start, and the expedited and segmented protocols.

use super::block::Blocks;
use super::message::{Step, address_in, message, segment};
use super::sizes::standard_size;
use super::{Message, Transfer};
use crate::{Failure, little_endian};
use servobus_od::{AbortCode, Address};

pub(super) const ABORT: u8 = 0x80;
const TOGGLE: u8 = 0x10;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Stage {
    Initiating,
    Segments { toggle: u8, offset: usize },
    Blocks(Blocks),
}

#[derive(Debug)]
pub(super) struct Session {
    stage: Stage,
    /// The length that the server announced for an upload.
    size: Option<usize>,
    block_size: u8,
    /// Whether the server's objects from 0x6000 on are those of CiA 402.
    is_drive: bool,
}

impl Transfer {
    pub(super) fn reject(&self, code: AbortCode) -> Step {
        let abort = message(ABORT, self.address, code.0);
        Step::End(Err(Failure::MalformedReply(self.address)), Some(abort))
    }

    fn too_long(&self) -> Step {
        let failure = Failure::TooLong { address: self.address, limit: self.data.capacity() };
        Step::End(Err(failure), Some(message(ABORT, self.address, AbortCode::OUT_OF_MEMORY.0)))
    }

    /// Adds uploaded bytes, or returns how to end because there is no room.
    pub(super) fn append(&mut self, bytes: &[u8]) -> Option<Step> {
        if self.data.len() + bytes.len() > self.data.capacity() {
            return Some(self.too_long());
        }
        self.data.extend_from_slice(bytes);
        None
    }

    fn is_expedited(&self) -> bool {
        (1..=4).contains(&self.data.len())
    }
}

impl Session {
    /// A server may send `block_size` segments in a row.
    pub(super) fn new(block_size: u8, is_drive: bool) -> Self {
        Self { stage: Stage::Initiating, size: None, block_size, is_drive }
    }

    pub(super) fn is_initiating(&self) -> bool {
        self.stage == Stage::Initiating
    }

    /// Whether the first `length` bytes of `reply` are all that mean something. Some nodes send no
    /// more than those.
    pub(super) fn is_whole(&self, reply: &Message, length: usize) -> bool {
        let command = reply[0];
        let needed = match (self.stage, command >> 5, command & 3) {
            (Stage::Initiating, 2, 3) => 8 - usize::from(command >> 2 & 3),
            (Stage::Initiating, 2, 2) => 5,
            (Stage::Initiating, 2, 0) | (Stage::Initiating, 3, _) => 4,
            (Stage::Segments { .. }, 0, _) => 8 - usize::from(command >> 1 & 7),
            (Stage::Segments { .. }, 1, _) => 1,
            _ => 8,
        };
        length >= needed
    }

    /// Whether `reply` names another object, and could still be the first answer to `transfer`: an
    /// abort with any address, or another reply with zeros in place of a part of it.
    pub(super) fn is_misaddressed(&self, transfer: &Transfer, reply: &Message) -> bool {
        let (asked, named) = (transfer.address, address_in(reply));
        let lacks_sub_index = named == Address::new(asked.index, 0);
        let could_be = match reply[0] >> 5 {
            // A server that gives up an earlier transfer says so unasked.
            _ if reply[0] == ABORT => little_endian(&reply[4..]) != AbortCode::TIMED_OUT.0.into(),
            2 | 6 => transfer.is_upload && lacks_sub_index,
            3 | 5 => !transfer.is_upload && (lacks_sub_index || named == Address::new(0, 0)),
            _ => false,
        };
        self.is_initiating() && named != asked && could_be
    }

    pub(super) fn first_request(&self, transfer: &Transfer) -> Message {
        let (address, data) = (transfer.address, &transfer.data);
        match (transfer.is_upload, transfer.is_in_blocks) {
            (true, true) => message(0xA4, address, self.block_size.into()),
            (true, false) => message(0x40, address, 0),
            (false, _) if transfer.is_expedited() => {
                message(0x23 | (4 - data.len() as u8) << 2, address, little_endian(data) as u32)
            }
            (false, true) => message(0xC6, address, data.len() as u32),
            (false, false) => message(0x21, address, data.len() as u32),
        }
    }

    /// The message that follows the last without a reply in between, if there is one.
    pub(super) fn follow_up(&mut self, transfer: &Transfer) -> Option<Message> {
        match &mut self.stage {
            Stage::Blocks(blocks) if !transfer.is_upload => blocks.next_segment(transfer),
            _ => None,
        }
    }

    pub(super) fn handle_reply(&mut self, transfer: &mut Transfer, reply: &Message) -> Step {
        let address = transfer.address;
        let is_initiating = self.stage == Stage::Initiating;
        if reply[0] == ABORT {
            let code = AbortCode(little_endian(&reply[4..]) as u32);
            // A server that does not know the command may not have read the address either.
            if is_initiating && transfer.is_in_blocks && code == AbortCode::UNKNOWN_COMMAND {
                transfer.is_in_blocks = false;
                return Step::Send(self.first_request(transfer));
            }
            // Zeros may stand for the whole address, or for the low byte of its index.
            let spellings = [
                address,
                Address::new(0, 0),
                Address::new(address.index & 0xFF00, address.sub_index),
            ];
            if is_initiating && !spellings.contains(&address_in(reply)) {
                return Step::Ignore;
            }
            return Step::End(Err(Failure::Aborted { address, code }), None);
        }
        let step = match &mut self.stage {
            Stage::Initiating if address_in(reply) != address => Step::Ignore,
            Stage::Initiating => self.handle_first_reply(transfer, reply),
            Stage::Blocks(blocks) => blocks.handle_reply(transfer, reply),
            &mut Stage::Segments { toggle, offset } => {
                self.handle_segment_reply(transfer, reply, toggle, offset)
            }
        };
        match (&step, self.size) {
            (Step::End(Ok(()), _), Some(size)) if size != transfer.data.len() => {
                transfer.reject(AbortCode::WRONG_LENGTH)
            }
            _ => step,
        }
    }

    fn handle_first_reply(&mut self, transfer: &mut Transfer, reply: &Message) -> Step {
        let (command, number) = (reply[0], little_endian(&reply[4..]) as usize);
        match (transfer.is_upload, command >> 5) {
            (true, 2) if command & 2 != 0 => {
                let is_sized = command & 1 != 0;
                let length = match is_sized {
                    true => 4 - usize::from(command >> 2 & 3),
                    false => standard_size(transfer.address, self.is_drive)
                        .unwrap_or(4)
                        .min(transfer.data.capacity()),
                };
                match transfer.append(&reply[4..4 + length]) {
                    Some(Step::End(failure, _)) => Step::End(failure, None),
                    _ => Step::End(Ok(()), None),
                }
            }
            (true, 2) => self.expect_size(transfer, (command & 1 != 0).then_some(number), |this| {
                this.next_segment(transfer, 0, 0)
            }),
            (true, 6) if transfer.is_in_blocks && command & 1 == 0 => {
                self.expect_size(transfer, (command & 2 != 0).then_some(number), |this| {
                    this.stage = Stage::Blocks(Blocks::new(this.block_size, command & 4 != 0));
                    Step::Send([0xA3, 0, 0, 0, 0, 0, 0, 0])
                })
            }
            (false, 3) if transfer.is_expedited() => Step::End(Ok(()), None),
            (false, 3) if !transfer.is_in_blocks => self.next_segment(transfer, 0, 0),
            (false, 5) if transfer.is_in_blocks && command & 3 == 0 && !transfer.is_expedited() => {
                let mut blocks = Blocks::new(0, command & 4 != 0);
                let step = blocks.begin_block(transfer, reply[4]);
                self.stage = Stage::Blocks(blocks);
                step
            }
            _ => Step::Ignore,
        }
    }

    fn expect_size(
        &mut self,
        transfer: &Transfer,
        size: Option<usize>,
        go_on: impl FnOnce(&mut Self) -> Step,
    ) -> Step {
        self.size = size;
        if size > Some(transfer.data.capacity()) { transfer.too_long() } else { go_on(self) }
    }

    fn next_segment(&mut self, transfer: &Transfer, toggle: u8, offset: usize) -> Step {
        if transfer.is_upload {
            self.stage = Stage::Segments { toggle, offset };
            return Step::Send([0x60 | toggle, 0, 0, 0, 0, 0, 0, 0]);
        }
        let (mut message, length) = segment(toggle, &transfer.data, offset);
        let offset = offset + length;
        message[0] |= (7 - length as u8) << 1 | u8::from(offset == transfer.data.len());
        self.stage = Stage::Segments { toggle, offset };
        Step::Send(message)
    }

    fn handle_segment_reply(
        &mut self,
        transfer: &mut Transfer,
        reply: &Message,
        toggle: u8,
        offset: usize,
    ) -> Step {
        if reply[0] >> 5 != u8::from(!transfer.is_upload) {
            return Step::Ignore;
        }
        if reply[0] & TOGGLE != toggle {
            return transfer.reject(AbortCode::TOGGLE_WRONG);
        }
        let mut is_last = offset == transfer.data.len();
        if transfer.is_upload {
            let length = 7 - usize::from(reply[0] >> 1 & 7);
            is_last = reply[0] & 1 != 0;
            // Empty segments could go on for ever.
            if length == 0 && !is_last {
                return transfer.reject(AbortCode::WRONG_LENGTH);
            }
            if let Some(end) = transfer.append(&reply[1..1 + length]) {
                return end;
            }
        }
        match is_last {
            true => Step::End(Ok(()), None),
            false => self.next_segment(transfer, toggle ^ TOGGLE, offset),
        }
    }
}
