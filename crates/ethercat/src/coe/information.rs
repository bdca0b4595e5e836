//! The service by which a device describes its dictionary (ETG.1000.6, section 5.6.3).

use super::sdo::append;
use super::{ATTEMPTS, Mailbox};
use crate::{Failure, little_endian};
use servobus_esi::{Access, DataType, Entry, Object, ObjectKind};
use servobus_od::{AbortCode, Address};

const SERVICE: u8 = 0x80;
const MORE_FRAGMENTS: u8 = 0x80;
const ERROR: u8 = 7;
const ALL_OBJECTS: u16 = 1;
const HEADER: usize = 6;
/// Stands in where an error comes without its code.
const GENERAL_ERROR: AbortCode = AbortCode::GENERAL_ERROR;

/// The opcode of a request. Its reply has the next.
#[derive(Debug, Clone, Copy)]
pub(super) enum Query {
    List = 1,
    Object = 3,
    Entry = 5,
}

impl Mailbox {
    /// Collects the reply's fragments, which start with the list's type or the index.
    pub(super) async fn ask(
        &mut self,
        query: Query,
        address: Address,
        buffer: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        for _ in 1..ATTEMPTS {
            match self.ask_once(query, address, buffer).await {
                Err(Failure::ReplyLost(_)) => {}
                outcome => return outcome,
            }
        }
        self.ask_once(query, address, buffer).await
    }

    async fn ask_once(
        &mut self,
        query: Query,
        address: Address,
        buffer: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        buffer.clear();
        let [low, high] =
            if matches!(query, Query::List) { ALL_OBJECTS } else { address.index }.to_le_bytes();
        let request = [0, SERVICE, query as u8, 0, 0, 0, low, high, address.sub_index, 0];
        let is_answer = |reply: &[u8]| match *reply {
            [_, service, opcode, _, _, _, _, ..] => {
                service & 0xF0 == SERVICE
                    && [query as u8 + 1, ERROR].contains(&(opcode & !MORE_FRAGMENTS))
            }
            _ => false,
        };
        let mut length = self.exchange(address, [&request, &[]], is_answer).await?;
        loop {
            if self.has_lost_message() {
                // The remaining fragments must not be taken for those of the next attempt.
                self.fall_out_of_step();
                return Err(Failure::ReplyLost(address));
            }
            let (header, data) = self.reply(length).split_at(HEADER);
            let data = &data[..length.saturating_sub(HEADER)];
            if header[2] == ERROR {
                let code = data.first_chunk().map(|&code| AbortCode(u32::from_le_bytes(code)));
                return Err(Failure::Aborted { address, code: code.unwrap_or(GENERAL_ERROR) });
            } else if data.is_empty() && header[2] & MORE_FRAGMENTS != 0 {
                return Err(Failure::MalformedReply(address));
            }
            append(buffer, data, address)?;
            if header[2] & MORE_FRAGMENTS == 0 {
                return Ok(());
            }
            length = self.next_reply(address, is_answer).await?;
        }
    }
}

fn name(bytes: &[u8]) -> String {
    bytes
        .iter()
        .map(|&byte| char::from(byte))
        .filter(|&letter| servobus_od::is_printable(letter))
        .collect()
}

/// An object without its entries, and its highest sub-index.
pub(crate) fn parse_object(reply: &[u8]) -> Option<(Object, u8)> {
    let (&[low, high, _, _, last, code], text) = reply.split_first_chunk()?;
    let mut object = Object::default();
    (object.index, object.name) = (u16::from_le_bytes([low, high]), name(text));
    object.kind = match code {
        8 => ObjectKind::Array,
        9 => ObjectKind::Record,
        _ => ObjectKind::Variable,
    };
    Some((object, last))
}

pub(crate) fn parse_entry(reply: &[u8]) -> Option<Entry> {
    let (header, text) = reply.split_first_chunk::<10>()?;
    let [data_type, bits, access] = [4, 6, 8].map(|at| little_endian(&header[at..at + 2]));
    let mut entry = Entry::default();
    (entry.sub_index, entry.bits, entry.name) = (header[2], bits as u32, name(text));
    entry.data_type = match data_type {
        0x01 => DataType::Bool,
        0x02..=0x04 | 0x10 | 0x12..=0x15 => DataType::Signed,
        0x05..=0x07 | 0x16 | 0x18..=0x1B | 0x1E..=0x20 | 0x30..=0x3F => DataType::Unsigned,
        0x08 | 0x11 => DataType::Real,
        0x09 => DataType::Text,
        _ => DataType::Bytes,
    };
    entry.access = match (access & 0x07 != 0, access & 0x38 != 0) {
        (true, true) => Access::ReadWrite,
        (false, true) => Access::WriteOnly,
        _ => Access::ReadOnly,
    };
    entry.written_in_pre_op_only = access & 0x38 == 0x08;
    (entry.rx_mappable, entry.tx_mappable) = (access & 0x40 != 0, access & 0x80 != 0);
    Some(entry)
}
