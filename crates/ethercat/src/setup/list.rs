//! PDO mappings and assignments: lists that are changed by clearing their count, filling them and
//! counting them (ETG.1020). Only reading one allocates, so recovery can write them.

use crate::Failure;
use crate::coe::Mailbox;
use servobus_od::{AbortCode, Address};

/// The PDO assignment of sync manager 0. The others follow.
const ASSIGNMENTS: u16 = 0x1C10;

pub(super) fn assignment_of(manager: u8) -> u16 {
    ASSIGNMENTS + u16::from(manager)
}

fn is_assignment(index: u16) -> bool {
    (ASSIGNMENTS..ASSIGNMENTS + 32).contains(&index)
}

pub(super) fn is_list(index: u16) -> bool {
    is_assignment(index) || matches!(index, 0x1600..=0x17FF | 0x1A00..=0x1BFF)
}

/// A number, or nothing if the device does not give it. Devices refuse with all kinds of codes.
async fn read(mailbox: &mut Mailbox, address: Address) -> Result<Option<u64>, Failure> {
    match mailbox.read_number(address).await {
        Err(Failure::Aborted { code, .. }) if !code.is_transient() => Ok(None),
        outcome => outcome,
    }
}

/// The device's reason, if it aborts the download.
async fn write(
    mailbox: &mut Mailbox,
    address: Address,
    is_complete_access: bool,
    data: &[u8],
) -> Result<Option<AbortCode>, Failure> {
    match mailbox.download(address, is_complete_access, data).await {
        Err(Failure::Aborted { code, .. }) => Ok(Some(code)),
        outcome => outcome.map(|()| None),
    }
}

/// How a device has refused a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Refusal {
    /// The list cannot be changed.
    Locked(AbortCode),
    /// The item at this sub-index.
    Item(u8, AbortCode),
    /// The items together.
    Whole(AbortCode),
    /// It confirmed every write, and holds something else.
    Ignored,
}

impl Refusal {
    pub(super) fn failure(self, index: u16) -> Failure {
        let address = |sub_index| Address::new(index, sub_index);
        match self {
            Self::Locked(code) | Self::Whole(code) => {
                Failure::Aborted { address: address(0), code }
            }
            Self::Item(sub_index, code) => Failure::Aborted { address: address(sub_index), code },
            Self::Ignored => Failure::Mismatch(address(0)),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct List {
    index: u16,
    items: Vec<u32>,
    /// What the sub-indices beyond the count hold. It matters only when a list is put back.
    spare: Vec<u32>,
}

impl List {
    pub(super) fn new(index: u16, items: impl IntoIterator<Item = u32>) -> Self {
        Self { index, items: items.into_iter().take(u8::MAX.into()).collect(), spare: Vec::new() }
    }

    pub(super) fn index(&self) -> u16 {
        self.index
    }

    pub(super) fn items(&self) -> &[u32] {
        &self.items
    }

    fn item_bytes(&self) -> usize {
        if is_assignment(self.index) { 2 } else { 4 }
    }

    /// Some devices pad every upload to four bytes, and not with zeros.
    async fn read_item(&self, mailbox: &mut Mailbox, at: u8) -> Result<Option<u32>, Failure> {
        let bytes = if at == 0 { 1 } else { self.item_bytes() };
        let value = read(mailbox, Address::new(self.index, at)).await?;
        Ok(value.map(|value| value as u32 & u32::MAX >> (32 - 8 * bytes)))
    }

    /// The list at `index`, unless the device lacks it or a part of it.
    pub(super) async fn read(mailbox: &mut Mailbox, index: u16) -> Result<Option<Self>, Failure> {
        let mut list = Self::new(index, []);
        let Some(count) = list.read_item(mailbox, 0).await? else { return Ok(None) };
        for sub_index in 1..=count as u8 {
            let Some(item) = list.read_item(mailbox, sub_index).await? else { return Ok(None) };
            list.items.push(item);
        }
        Ok(Some(list))
    }

    /// Reads on beyond the count, as far as a list of `length` items would overwrite.
    pub(super) async fn read_spare(
        &mut self,
        mailbox: &mut Mailbox,
        length: usize,
    ) -> Result<(), Failure> {
        for sub_index in self.items.len() + self.spare.len() + 1..=length {
            // Beckhoff's stack hides what lies beyond the count.
            let item = self.read_item(mailbox, sub_index as u8).await?;
            self.spare.push(item.unwrap_or(0));
        }
        Ok(())
    }

    /// The first entry in which the device has something else.
    pub(super) async fn difference(
        &self,
        mailbox: &mut Mailbox,
    ) -> Result<Option<Address>, Failure> {
        let count = self.items.len() as u32;
        let values = [&count].into_iter().chain(&self.items).chain(&self.spare);
        for (sub_index, &value) in (0..=u8::MAX).zip(values) {
            let found = self.read_item(mailbox, sub_index).await?;
            if found.map_or(u32::from(sub_index) <= count, |found| found != value) {
                return Ok(Some(Address::new(self.index, sub_index)));
            }
        }
        Ok(None)
    }

    /// Writes the list entry by entry, or in one piece to a device that takes it only so.
    pub(super) async fn write(
        &self,
        mailbox: &mut Mailbox,
        has_complete_access: bool,
    ) -> Result<Option<Refusal>, Failure> {
        let count = Address::new(self.index, 0);
        if let Some(code) = write(mailbox, count, false, &[0]).await? {
            return if has_complete_access && code != AbortCode::READ_ONLY && !code.is_absent() {
                self.write_whole(mailbox).await
            } else {
                Ok(Some(Refusal::Locked(code)))
            };
        }
        for (sub_index, item) in (1..=u8::MAX).zip(self.items.iter().chain(&self.spare)) {
            let (address, data) = (Address::new(self.index, sub_index), item.to_le_bytes());
            match write(mailbox, address, false, &data[..self.item_bytes()]).await? {
                Some(code) if usize::from(sub_index) <= self.items.len() => {
                    return Ok(Some(Refusal::Item(sub_index, code)));
                }
                _ => {}
            }
        }
        if self.items.is_empty() {
            return Ok(None);
        }
        Ok(write(mailbox, count, false, &[self.items.len() as u8]).await?.map(Refusal::Whole))
    }

    /// The count travels in two bytes, and the items follow it.
    async fn write_whole(&self, mailbox: &mut Mailbox) -> Result<Option<Refusal>, Failure> {
        let (mut data, bytes) = ([0; 2 + 4 * u8::MAX as usize], self.item_bytes());
        data[0] = self.items.len() as u8;
        for (slot, item) in data[2..].chunks_exact_mut(bytes).zip(&self.items) {
            slot.copy_from_slice(&item.to_le_bytes()[..bytes]);
        }
        let data = &data[..2 + bytes * self.items.len()];
        let refusal = |code| match code {
            AbortCode::READ_ONLY | AbortCode::UNSUPPORTED_ACCESS => Refusal::Locked(code),
            _ => Refusal::Whole(code),
        };
        Ok(write(mailbox, Address::new(self.index, 0), true, data).await?.map(refusal))
    }
}

/// Writes those of `lists` that the device does not hold. It goes on after a refusal, so that no
/// assignment stays empty, and returns the first.
pub(super) async fn write_differing(
    mailbox: &mut Mailbox,
    lists: &[List],
    has_complete_access: bool,
) -> Result<(), Failure> {
    let (mut are_assigned, mut outcome) = (true, Ok(()));
    for is_turn_of_assignments in [false, true] {
        for list in lists {
            if is_assignment(list.index) != is_turn_of_assignments
                || list.difference(mailbox).await?.is_none()
            {
                continue;
            }
            if !is_turn_of_assignments && std::mem::take(&mut are_assigned) {
                unassign(mailbox, lists, has_complete_access).await?;
            }
            if let Some(refusal) = list.write(mailbox, has_complete_access).await? {
                outcome = outcome.and(Err(refusal.failure(list.index)));
            }
        }
    }
    outcome
}

/// Some devices refuse to change a PDO while it is assigned.
async fn unassign(
    mailbox: &mut Mailbox,
    lists: &[List],
    has_complete_access: bool,
) -> Result<(), Failure> {
    for list in lists {
        if is_assignment(list.index) {
            List::new(list.index, []).write(mailbox, has_complete_access).await?;
        }
    }
    Ok(())
}
