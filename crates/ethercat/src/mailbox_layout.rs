//! Where a device's mailboxes lie.

use crate::buffer::Buffer;
use crate::registers::PROCESS_RAM;
use servobus_esi::{self as esi, SyncManagerRole as Role};

/// From the shortest SDO to what fills a frame.
const LENGTHS: std::ops::RangeInclusive<u16> = 16..=1486;
/// The low four bits of a control byte are the mode and the direction.
const MODE: u8 = 0x0F;
const USUAL: [(Role, u8); 2] = [(Role::MailboxOut, 0x26), (Role::MailboxIn, 0x22)];

/// The start and length of the mailbox for requests, and of that for replies.
pub(crate) type Places = [(u16, u16); 2];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Mailboxes {
    pub(crate) requests: Buffer,
    pub(crate) replies: Buffer,
}

impl Mailboxes {
    /// At these places, with the numbers and control bytes of `managers` where those make sense.
    fn at(places: Places, managers: &[esi::SyncManager]) -> Option<Self> {
        let buffer = |usual_number: u8| {
            let (role, usual) = USUAL[usize::from(usual_number)];
            let (start, length) = places[usize::from(usual_number)];
            let listed = (0..16).zip(managers).find(|(_, manager)| manager.role == role);
            let (number, control) =
                listed.map_or((usual_number, usual), |(number, it)| (number, it.control));
            let control = if control & MODE == usual & MODE { control } else { usual };
            let is_sane =
                LENGTHS.contains(&length) && start >= PROCESS_RAM && start <= u16::MAX - length;
            is_sane.then_some(Buffer { number, start, length, control, is_virtual: false })
        };
        Some(Self { requests: buffer(0)?, replies: buffer(1)? })
    }

    fn listed_places(managers: &[esi::SyncManager]) -> Places {
        USUAL.map(|(role, _)| {
            let listed = managers.iter().find(|manager| manager.role == role);
            listed.map_or((0, 0), |manager| (manager.start, manager.length))
        })
    }

    /// As a list of sync managers has them.
    pub(crate) fn listed(managers: &[esi::SyncManager]) -> Option<Self> {
        Self::at(Self::listed_places(managers), managers)
    }

    /// All that an EEPROM may mean, the likeliest first. It has the places twice: in its words 0x18
    /// to 0x1B and with its sync managers. Either may be absent or wrong.
    pub(crate) fn candidates(words: Places, managers: &[esi::SyncManager]) -> Vec<Self> {
        let listed = Self::listed_places(managers);
        let mixed = [0, 1].map(|at| (listed[at].0, words[at].1));
        let mut candidates = Vec::new();
        for candidate in [mixed, words, listed].into_iter().filter_map(|it| Self::at(it, managers))
        {
            if !candidates.contains(&candidate) {
                candidates.push(candidate);
            }
        }
        candidates
    }

    pub(crate) fn places(self) -> Places {
        [self.requests, self.replies].map(|buffer| (buffer.start, buffer.length))
    }

    /// The two entries that a description would have.
    pub(crate) fn sync_managers(self) -> impl Iterator<Item = esi::SyncManager> {
        [self.requests, self.replies].into_iter().zip(USUAL).map(|(buffer, (role, _))| {
            let mut manager = esi::SyncManager::default();
            (manager.role, manager.start, manager.length) = (role, buffer.start, buffer.length);
            (manager.control, manager.enabled) = (buffer.control, true);
            manager
        })
    }
}
