//! The messages of a transfer, and what follows from a reply.

use super::Message;
use crate::Failure;
use servobus_od::Address;

/// What follows from a reply.
#[derive(Debug, PartialEq)]
pub(super) enum Step {
    /// It is no part of this transfer.
    Ignore,
    /// More replies are to come.
    Wait,
    Send(Message),
    /// The outcome, and a last message that gets no reply.
    End(Result<(), Failure>, Option<Message>),
}

pub(super) fn message(command: u8, address: Address, value: u32) -> Message {
    let ([low, high], [a, b, c, d]) = (address.index.to_le_bytes(), value.to_le_bytes());
    [command, low, high, address.sub_index, a, b, c, d]
}

pub(super) fn address_in(message: &Message) -> Address {
    Address::new(u16::from_le_bytes([message[1], message[2]]), message[3])
}

/// A command with up to seven bytes of `data` from `offset` on, and how many those are.
pub(super) fn segment(command: u8, data: &[u8], offset: usize) -> (Message, usize) {
    let rest = data.get(offset..).unwrap_or_default();
    let length = rest.len().min(7);
    let mut message = [command, 0, 0, 0, 0, 0, 0, 0];
    message[1..=length].copy_from_slice(&rest[..length]);
    (message, length)
}
