//! The SDO client (ETG.1000.6, section 5.6.2).

use super::mailbox::{REQUEST, abort_code};
use super::widths::standard_bytes;
use super::{ATTEMPTS, Mailbox};
use crate::{Failure, little_endian};
use servobus_od::Address;

const RESPONSE: u8 = 0x30;
const COMPLETE_ACCESS: u8 = 0x10;
const TOGGLE: u8 = 0x10;
const EXPEDITED: u8 = 0x02;
const SIZE_GIVEN: u8 = 0x01;
const LAST_SEGMENT: u8 = 0x01;
/// The CoE header, the command, the address and four bytes of data or size.
const FIRST_HEADER: usize = 10;
const SEGMENT_HEADER: usize = 3;
/// PDO mapping, PDO assignment and synchronisation: writing one twice is as writing it once.
const REPEATABLE: std::ops::Range<u16> = 0x1400..0x2000;

fn first_header(command: u8, address: Address, whole: bool, data: u32) -> [u8; FIRST_HEADER] {
    let ([low, high], [a, b, c, d]) = (address.index.to_le_bytes(), data.to_le_bytes());
    let command = if whole { command | COMPLETE_ACCESS } else { command };
    [0, REQUEST, command, low, high, address.sub_index, a, b, c, d]
}

/// Appends within the buffer's capacity, so that no device decides how much is allocated.
pub(super) fn append(buffer: &mut Vec<u8>, bytes: &[u8], address: Address) -> Result<(), Failure> {
    if bytes.len() > buffer.capacity() - buffer.len() {
        return Err(Failure::TooLong { address, limit: buffer.capacity() });
    }
    buffer.extend_from_slice(bytes);
    Ok(())
}

impl Mailbox {
    /// Sends a request, and returns the reply whose command matches `expected` in the bits of `mask`.
    ///
    /// The reply has at least ten bytes. The number says how many its header claims.
    async fn request(
        &mut self,
        address: Address,
        parts: [&[u8]; 2],
        (expected, mask): (u8, u8),
    ) -> Result<(&[u8], usize), Failure> {
        // That shows whether the device omits the sub-index.
        self.get_in_step(address).await?;
        let [low, high] = address.index.to_le_bytes();
        let is_segment = expected < 0x40;
        // With complete access a reply may name the first entry or the count.
        let is_whole = parts[0][2] & COMPLETE_ACCESS != 0;
        let ignores_sub_index = is_whole || self.omits_sub_index;
        let is_answer = |reply: &[u8]| {
            let (service, command, named) = (reply[1] & 0xF0, reply[2], &reply[3..6]);
            if abort_code(reply).is_some() {
                // The Slave Stack Code 5.11 zeroes the low byte of the index.
                let mut bytes = named.iter().zip([low, high, address.sub_index]);
                return is_segment || bytes.all(|(&byte, ours)| byte == ours || byte == 0);
            }
            let is_ours =
                named[..2] == [low, high] && (named[2] == address.sub_index || ignores_sub_index);
            service == RESPONSE && command & mask == expected && (is_ours || is_segment)
        };
        let length = self.exchange(address, parts, is_answer).await?;
        match abort_code(self.reply(length)) {
            Some(code) => Err(Failure::Aborted { address, code }),
            None => Ok((self.reply(length), length)),
        }
    }

    /// Reads within the buffer's capacity, and starts again if a reply is lost.
    pub(crate) async fn upload(
        &mut self,
        address: Address,
        whole: bool,
        buffer: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        for _ in 1..ATTEMPTS {
            match self.upload_once(address, whole, buffer).await {
                Err(Failure::ReplyLost(_)) => {}
                outcome => return outcome,
            }
        }
        self.upload_once(address, whole, buffer).await
    }

    async fn upload_once(
        &mut self,
        address: Address,
        whole: bool,
        buffer: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        buffer.clear();
        let header = first_header(0x40, address, whole, 0);
        let (reply, length) = self.request(address, [&header, &[]], (0x40, 0xE0)).await?;
        let has_size = reply[2] & SIZE_GIVEN != 0;
        if reply[2] & EXPEDITED != 0 {
            let size = match (has_size, whole) {
                (true, _) => 4 - usize::from(reply[2] >> 2 & 3),
                (false, true) => 4,
                (false, false) => standard_bytes(address),
            };
            let value = reply[..length].get(6..6 + size).ok_or(Failure::MalformedReply(address))?;
            return append(buffer, value, address);
        }
        let data = reply[..length].get(FIRST_HEADER..).ok_or(Failure::MalformedReply(address))?;
        let size = match little_endian(&reply[6..10]) as usize {
            0 if !has_size => data.len(),
            size => size,
        };
        if size > buffer.capacity() {
            return Err(Failure::TooLong { address, limit: buffer.capacity() });
        }
        append(buffer, &data[..size.min(data.len())], address)?;
        self.upload_segments(address, size, buffer).await
    }

    /// The size decides where the data ends, whatever the last segment says of itself.
    async fn upload_segments(
        &mut self,
        address: Address,
        size: usize,
        buffer: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        let mut toggle = 0;
        while buffer.len() < size {
            let header = [0, REQUEST, 0x60 | toggle];
            let (reply, length) = self.request(address, [&header, &[]], (toggle, 0xF0)).await?;
            let unused = if length == FIRST_HEADER { reply[2] >> 1 & 7 } else { 0 };
            let data = reply.get(SEGMENT_HEADER..length - usize::from(unused)).unwrap_or_default();
            let missing = size - buffer.len();
            if data.is_empty() || (reply[2] & LAST_SEGMENT != 0 && data.len() < missing) {
                return Err(Failure::MalformedReply(address));
            }
            append(buffer, &data[..missing.min(data.len())], address)?;
            toggle ^= TOGGLE;
        }
        Ok(())
    }

    /// A write may be a command. So if its reply is lost, it is repeated only where that does no
    /// harm, and elsewhere counts as done if the object holds the value.
    pub(crate) async fn download(
        &mut self,
        address: Address,
        whole: bool,
        data: &[u8],
    ) -> Result<(), Failure> {
        let lost = Err(Failure::ReplyLost(address));
        for _ in 0..ATTEMPTS {
            let outcome = self.download_once(address, whole, data).await;
            if outcome != lost {
                return outcome;
            } else if !REPEATABLE.contains(&address.index) {
                let is_number = !whole && data.len() <= 8;
                let is_there =
                    is_number && self.read_number(address).await == Ok(Some(little_endian(data)));
                return if is_there { Ok(()) } else { lost };
            }
        }
        lost
    }

    async fn download_once(
        &mut self,
        address: Address,
        whole: bool,
        data: &[u8],
    ) -> Result<(), Failure> {
        if (1..=4).contains(&data.len()) {
            let command = 0x20 | (4 - data.len() as u8) << 2 | EXPEDITED | SIZE_GIVEN;
            let header = first_header(command, address, whole, little_endian(data) as u32);
            return self.request(address, [&header, &[]], (0x60, 0xE0)).await.map(drop);
        }
        let header = first_header(0x20 | SIZE_GIVEN, address, whole, data.len() as u32);
        let (first, rest) =
            data.split_at(data.len().min(self.capacity().saturating_sub(FIRST_HEADER)));
        self.request(address, [&header, first], (0x60, 0xE0)).await?;

        let segments = rest.chunks(self.capacity() - SEGMENT_HEADER);
        let mut toggle = 0;
        for (left, segment) in (0..segments.len()).rev().zip(segments) {
            let unused = 7usize.saturating_sub(segment.len()) as u8;
            let header = [0, REQUEST, toggle | unused << 1 | u8::from(left == 0)];
            self.request(address, [&header, segment], (0x20 | toggle, 0xF0)).await?;
            toggle ^= TOGGLE;
        }
        Ok(())
    }

    /// A number and its width in bits, or nothing if the object is absent.
    pub(crate) async fn read_sized(
        &mut self,
        address: Address,
    ) -> Result<Option<(u64, u16)>, Failure> {
        let mut buffer = std::mem::take(&mut self.scratch);
        let outcome = self.upload(address, false, &mut buffer).await;
        let number = (little_endian(&buffer), 8 * buffer.len() as u16);
        self.scratch = buffer;
        match outcome {
            Err(failure) if failure.is_absent_object() => Ok(None),
            outcome => outcome.map(|()| Some(number)),
        }
    }

    /// A number, or nothing if the object is absent.
    pub(crate) async fn read_number(&mut self, address: Address) -> Result<Option<u64>, Failure> {
        Ok(self.read_sized(address).await?.map(|(value, _)| value))
    }
}
