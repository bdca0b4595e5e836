//! A device's own count of the cycles in which no frame reached it.

use crate::Failure;
use crate::coe::Mailbox;
use servobus_esi as esi;
use servobus_od::Address;

const OUTPUT_SYNCHRONISATION: u16 = 0x1C32;
/// ETG.1020 has "SM event missed" in entry 11 and "cycle time too small" in 12. The SDP and the
/// A3-E have them the other way round.
const ENTRIES: [u8; 2] = [12, 11];

/// The entries that may hold the count, each with its last value.
#[derive(Debug)]
pub(crate) struct SyncCounters([Option<(u8, Option<u16>)>; 2]);

impl SyncCounters {
    /// Both entries count, unless the description names the right one.
    pub(crate) fn new(description: Option<&esi::Device>) -> Self {
        let object = description.and_then(|it| it.object(OUTPUT_SYNCHRONISATION));
        let named = object.iter().flat_map(|it| &it.entries).find(|entry| {
            ENTRIES.contains(&entry.sub_index) && entry.name.to_lowercase().contains("miss")
        });
        match named {
            Some(entry) => Self([Some((entry.sub_index, None)), None]),
            None => Self(ENTRIES.map(|sub_index| Some((sub_index, None)))),
        }
    }

    /// Brings the device's health up to date. An entry that cannot be read is not asked for again.
    pub(crate) async fn read(&mut self, mailbox: &mut Mailbox) {
        for slot in 0..self.0.len() {
            let Some((sub_index, _)) = self.0[slot] else { continue };
            let count = mailbox.read_number(Address::new(OUTPUT_SYNCHRONISATION, sub_index)).await;
            self.0[slot] = match count {
                Ok(Some(count)) => Some((sub_index, Some(count.try_into().unwrap_or(u16::MAX)))),
                Err(Failure::NoAnswer | Failure::FellToInit | Failure::ReplyLost(_)) => return,
                Ok(None) | Err(_) => None,
            };
            let counts = self.0.iter().flatten().filter_map(|&(_, count)| count);
            mailbox.port.state().health.missed_syncs = counts.max();
        }
    }
}
