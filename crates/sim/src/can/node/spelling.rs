//! The ways in which nodes spell their SDO replies otherwise than CiA 301 does.

use crate::can::sdo_message::Message;
use crate::quirk::Quirks;

const ABORT: u8 = 0x80;

/// What a firmware's buffer still holds of the transfer before.
#[derive(Debug, Default)]
pub(super) struct Spelling {
    last_address: [u8; 3],
    last_value: [u8; 4],
}

impl Spelling {
    /// Changes the only reply to `request`, and returns how many of its bytes are sent.
    pub(super) fn spell(
        &mut self,
        quirks: &Quirks,
        request: Message,
        reply: &mut Message,
    ) -> usize {
        let (asked, command) = (request[0] >> 5, reply[0]);
        let mut length = match asked {
            _ if command == ABORT => 8,
            0 => 1,
            1 => 4,
            2 if command & 2 != 0 => 8 - usize::from(command >> 2 & 3),
            3 => 8 - usize::from(command >> 1 & 7),
            _ => 8,
        };
        if matches!(asked, 1 | 2) {
            let last = std::mem::replace(&mut self.last_address, [reply[1], reply[2], reply[3]]);
            if command == ABORT && quirks.aborts_with_last_address {
                reply[1..4].copy_from_slice(&last);
            }
            if command == ABORT && quirks.aborts_without_index_low_byte {
                reply[1] = 0;
            }
            if command >> 5 == 2 && quirks.replies_without_sub_index {
                reply[3] = 0;
            }
            if command >> 5 != 2 && quirks.can.replies_without_address {
                reply[1..4].fill(0);
            }
        }
        if asked == 2 && command & 0xF2 == 0x42 && quirks.expedited_without_size {
            self.last_value[..length - 4].copy_from_slice(&reply[4..length]);
            reply[4..].copy_from_slice(&self.last_value);
            (reply[0], length) = (0x42, if quirks.unpadded_replies { length } else { 8 });
        }
        if quirks.unpadded_replies { length } else { 8 }
    }
}
