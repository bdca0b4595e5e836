//! The ways in which firmware spells an SDO reply otherwise than ETG.1000.6.

use crate::quirk::Quirks;
use std::ops::Range;

const SDO_SERVICES: [u8; 2] = [0x20, 0x30];
const INFORMATION_ERROR: [u8; 3] = [0, 0x80, 7];
const COMMAND: usize = 2;
const ADDRESS: Range<usize> = 3..6;
const DATA: Range<usize> = 6..10;
const MAILBOX_HEADER: usize = 6;

const UPLOAD_SEGMENT: u8 = 0;
const DOWNLOAD_SEGMENT: u8 = 1;
const UPLOAD: u8 = 2;
const DOWNLOAD: u8 = 3;
const ABORT: u8 = 4;
const COMPLETE_ACCESS: u8 = 0x10;
const EXPEDITED: u8 = 0x02;

#[derive(Debug, Default)]
pub(super) struct OddReplies {
    last_address: [u8; 3],
}

impl OddReplies {
    /// Alters a sound reply, and returns the length for its mailbox header.
    pub(super) fn alter(&mut self, reply: &mut Vec<u8>, capacity: usize, quirks: &Quirks) -> usize {
        if quirks.information_errors_without_code && reply.starts_with(&INFORMATION_ERROR) {
            reply.truncate(DATA.start);
        }
        if reply.len() < DATA.end || !SDO_SERVICES.contains(&reply[1]) {
            return reply.len();
        }
        let (kind, before) = (reply[COMMAND] >> 5, self.last_address);
        if matches!(kind, UPLOAD | DOWNLOAD | ABORT) {
            self.last_address.copy_from_slice(&reply[ADDRESS]);
        }
        let meaningful = match kind {
            UPLOAD => alter_upload(reply, capacity, quirks),
            UPLOAD_SEGMENT if quirks.empty_segments => return 0,
            UPLOAD_SEGMENT => reply.len() - usize::from(reply[COMMAND] >> 1 & 7),
            DOWNLOAD_SEGMENT => ADDRESS.start,
            DOWNLOAD => ADDRESS.end,
            _ => reply.len(),
        };
        if kind == ABORT && quirks.aborts_with_last_address {
            reply[ADDRESS].copy_from_slice(&before);
        }
        if kind == ABORT && quirks.aborts_without_index_low_byte {
            reply[ADDRESS.start] = 0;
        }
        if matches!(kind, UPLOAD | DOWNLOAD) && quirks.replies_with_complete_access_bit {
            reply[COMMAND] |= COMPLETE_ACCESS;
        }
        match (quirks.overlong_replies, quirks.unpadded_replies) {
            (true, _) => reply.len() + MAILBOX_HEADER,
            (_, true) => meaningful,
            _ => reply.len(),
        }
    }
}

/// Returns how many of the reply's bytes mean something.
fn alter_upload(reply: &mut Vec<u8>, capacity: usize, quirks: &Quirks) -> usize {
    if quirks.replies_without_sub_index {
        reply[ADDRESS.end - 1] = 0;
    }
    if reply[COMMAND] & EXPEDITED == 0 {
        return reply.len();
    }
    let size = 4 - usize::from(reply[COMMAND] >> 2 & 3);
    if quirks.never_expedited && DATA.end + size <= capacity {
        reply[COMMAND] &= 0xF1;
        reply.splice(DATA.start..DATA.start, (size as u32).to_le_bytes());
        reply.truncate(DATA.end + size);
    } else if quirks.expedited_without_size {
        reply[COMMAND] &= 0xF2;
        reply[DATA][size..].fill(0xA5);
    } else {
        return DATA.start + size;
    }
    reply.len()
}
