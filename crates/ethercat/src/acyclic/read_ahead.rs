//! Reads all EEPROMs at once, and answers ethercrab's scan from the copies.
//!
//! The scan visits one device after another, and would spend most of its time waiting for their
//! EEPROMs. Whatever has not been read ahead still goes to the device.
//!
//! It would also wait for each device to reach PRE-OP. It is told at once that this has happened,
//! which is safe because it ends by waiting for all of them together.

use super::Port;
use super::datagram::{COMMAND, DATA, FPRD, FPWR, REGISTER, STATION};
use crate::registers::{AL_CONTROL, AL_STATUS, EEPROM_CONTROL, EEPROM_DATA, EEPROM_OWNER};
use crate::{Failure, Position, little_endian};
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

const READ: u8 = 0x01;
const READS_FOUR_WORDS: u8 = 0x40;
const BUSY: u8 = 0x80;
const ERRORS: u8 = 0x78;
const PRE_OP: u8 = 2;
const POLL_INTERVAL: Duration = Duration::from_micros(200);
const MAX_POLLS: u32 = 100;

const IDENTITY: Range<u16> = 0x08..0x10;
const MAILBOXES: Range<u16> = 0x18..0x1D;
const FIRST_CATEGORY: u16 = 0x40;
/// The strings, the general data and the sync managers.
const WANTED_CATEGORIES: [u16; 3] = [10, 30, 41];
const END: u16 = 0xFFFF;
const MAX_CATEGORIES: usize = 32;
/// The name is among the first strings.
const MAX_CATEGORY_WORDS: u16 = 64;

/// What is known of one EEPROM.
#[derive(Debug, Default)]
pub(crate) struct Excerpt {
    words: BTreeMap<u16, u16>,
    /// The control register after a good read.
    control: [u8; 2],
    /// The address of the last read that was asked for, unless the device itself got it.
    served: Option<u16>,
    /// Set from the request for PRE-OP until the end of ethercrab's scan.
    pub(crate) is_leaving_init: bool,
}

impl Excerpt {
    /// Reads what the scan will want, for as long as all goes well.
    pub(crate) async fn read(port: Port) -> Self {
        let mut excerpt = Self::default();
        // The scan meets the same trouble, and reports it.
        let _ = excerpt.walk(&port.by_wire()).await;
        excerpt
    }

    async fn walk(&mut self, port: &Port) -> Result<(), Failure> {
        // Firmware that is using its EEPROM keeps it, and the read then fails.
        port.write(EEPROM_OWNER, &[0]).await?;
        if port.read(EEPROM_OWNER).await? != [0, 0] {
            return Err(Failure::Eeprom);
        }
        wait_for_registers(port).await?;
        self.fetch(port, IDENTITY).await?;
        self.fetch(port, MAILBOXES).await?;
        let mut head = FIRST_CATEGORY;
        for _ in 0..MAX_CATEGORIES {
            let body = head.checked_add(2).ok_or(Failure::Eeprom)?;
            self.fetch(port, head..head.saturating_add(self.words_per_read())).await?;
            let word = |address| self.words.get(&address).copied().ok_or(Failure::Eeprom);
            let (kind, length) = (word(head)?, word(head + 1)?);
            if kind == END {
                break;
            } else if WANTED_CATEGORIES.contains(&kind) {
                self.fetch(port, body..body.saturating_add(length.min(MAX_CATEGORY_WORDS))).await?;
            }
            head = body.saturating_add(length);
        }
        Ok(())
    }

    fn words_per_read(&self) -> u16 {
        if self.control[0] & READS_FOUR_WORDS == 0 { 2 } else { 4 }
    }

    async fn fetch(&mut self, port: &Port, addresses: Range<u16>) -> Result<(), Failure> {
        for address in addresses {
            if self.words.contains_key(&address) {
                continue;
            }
            let [low, high] = address.to_le_bytes();
            port.write(EEPROM_CONTROL, &[0, READ, low, high, 0, 0]).await?;
            port.sleep(POLL_INTERVAL).await;
            let registers = wait_for_registers(port).await?;
            let (head, data) = registers.split_at(6);
            if head[1] & ERRORS != 0 || head[2..4] != [low, high] {
                return Err(Failure::Eeprom);
            }
            self.control = [head[0], head[1]];
            let values = data.chunks(2).map(|word| little_endian(word) as u16);
            let count = self.words_per_read().into();
            self.words.extend((address..=u16::MAX).zip(values).take(count));
        }
        Ok(())
    }
}

/// The control, address and data registers, once the EEPROM is idle.
async fn wait_for_registers(port: &Port) -> Result<[u8; 14], Failure> {
    for _ in 0..MAX_POLLS {
        let registers: [u8; 14] = port.read(EEPROM_CONTROL).await?;
        if registers[1] & BUSY == 0 {
            return Ok(registers);
        }
        port.sleep(POLL_INTERVAL).await;
    }
    Err(Failure::Eeprom)
}

/// The reply that a device would give to `request`, if its excerpt holds that.
pub(super) fn answer(excerpts: &mut [Excerpt], request: &[u8]) -> Option<Vec<u8>> {
    let word = |at: usize| request.get(at..at + 2).map(|bytes| little_endian(bytes) as u16);
    let excerpt =
        excerpts.get_mut(usize::from(word(STATION)?.checked_sub(Position(0).station())?))?;
    let mut reply = request.to_vec();
    let (data, working_counter) = reply.get_mut(DATA..)?.split_last_chunk_mut::<2>()?;
    match (request[COMMAND], word(REGISTER)?, data) {
        (FPWR, EEPROM_CONTROL, data) => {
            let is_known = |&first: &u16| {
                let is_there = |address| excerpt.words.contains_key(&address);
                (0..excerpt.words_per_read())
                    .all(|next| first.checked_add(next).is_some_and(is_there))
            };
            excerpt.served = match *data {
                [_, READ, low, high, 0, 0] => {
                    Some(u16::from_le_bytes([low, high])).filter(is_known)
                }
                _ => None,
            };
            excerpt.served?;
        }
        (FPRD, EEPROM_CONTROL, control @ [_, _]) if excerpt.served.is_some() => {
            control.copy_from_slice(&excerpt.control);
        }
        (FPRD, EEPROM_DATA, data) => {
            let words = excerpt.words.range(excerpt.served?..);
            let bytes = words.flat_map(|(_, word)| word.to_le_bytes());
            data.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
        }
        (FPWR, AL_CONTROL, [PRE_OP, _]) => {
            excerpt.is_leaving_init = true;
            return None;
        }
        (FPRD, AL_STATUS, [state, _]) if excerpt.is_leaving_init => *state = PRE_OP,
        // The firmware may still need its EEPROM. The master takes it back after the scan.
        (FPWR, EEPROM_OWNER, _) if excerpt.is_leaving_init => {}
        _ => return None,
    }
    *working_counter = [1, 0];
    Some(reply)
}
