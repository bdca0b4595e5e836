//! What one start has learned of a device's PDOs and objects, so that nothing is asked twice.

use super::Direction;
use super::list::List;
use crate::coe::{Mailbox, parse_entry};
use crate::{Failure, Transfer};
use servobus_esi as esi;
use servobus_od::Address;
use std::collections::HashMap;

/// What a device says of an object that is to be mapped.
#[derive(Debug, Clone, Copy)]
pub(super) struct Object {
    /// The width of its upload, which may be padded. Some outputs cannot be read.
    pub(super) uploaded_bits: Option<u16>,
    /// Its `PdoMapping` flags, for outputs and for inputs.
    flags: Option<[bool; 2]>,
}

impl Object {
    pub(super) fn is_marked_mappable(self, direction: Direction) -> Option<bool> {
        self.flags.map(|flags| flags[direction as usize])
    }
}

#[derive(Debug, Default)]
pub(super) struct Dictionary {
    lists: HashMap<u16, Option<List>>,
    /// The lists that cannot be changed, each with the device's answer to the attempt.
    locked: Vec<(u16, Failure)>,
    objects: HashMap<Address, Option<Object>>,
    lacks_information: bool,
    has_stopped_probing: bool,
}

impl Dictionary {
    /// A list as it was when it was first asked for.
    pub(super) async fn list(
        &mut self,
        mailbox: &mut Mailbox,
        index: u16,
    ) -> Result<Option<List>, Failure> {
        if let Some(list) = self.lists.get(&index) {
            return Ok(list.clone());
        }
        let list = List::read(mailbox, index).await?;
        self.lists.insert(index, list.clone());
        Ok(list)
    }

    /// One that reads every list anew.
    pub(super) fn without_lists(&self) -> Self {
        Self { locked: self.locked.clone(), ..Self::default() }
    }

    /// Asks for no further list that may be absent, because each would cost a timeout.
    pub(super) fn stop_probing(&mut self) {
        self.has_stopped_probing = true;
    }

    pub(super) fn may_probe(&self, index: u16) -> bool {
        !self.has_stopped_probing || self.lists.contains_key(&index)
    }

    /// Notes that a list cannot be changed, whatever the description says.
    pub(super) fn lock(&mut self, index: u16, answer: Failure) {
        self.locked.push((index, answer));
    }

    pub(super) fn first_lock(&self) -> Option<Failure> {
        self.locked.first().map(|&(_, answer)| answer)
    }

    /// Whether an object that has been asked about is marked as not mappable.
    pub(super) fn is_marked_unmappable(&self, address: Address, direction: Direction) -> bool {
        let object = self.objects.get(&address).copied().flatten();
        object.and_then(|object| object.is_marked_mappable(direction)) == Some(false)
    }

    pub(super) fn is_locked(&self, index: u16) -> bool {
        self.locked.iter().any(|&(locked, _)| locked == index)
    }

    /// The object, unless the device lacks it.
    pub(super) async fn object(
        &mut self,
        mailbox: &mut Mailbox,
        description: &esi::Device,
        address: Address,
    ) -> Result<Option<Object>, Failure> {
        if let Some(&object) = self.objects.get(&address) {
            return Ok(object);
        }
        let upload = match mailbox.read_sized(address).await {
            Err(Failure::Aborted { .. } | Failure::TooLong { .. }) => Some(None),
            outcome => outcome?.map(|(_, bits)| Some(bits).filter(|&bits| bits > 0)),
        };
        let object = match upload {
            Some(uploaded_bits) => {
                let flags = self.flags(mailbox, description, address).await;
                Some(Object { uploaded_bits, flags })
            }
            None => None,
        };
        self.objects.insert(address, object);
        Ok(object)
    }

    /// From the description, or else by SDO information.
    async fn flags(
        &mut self,
        mailbox: &mut Mailbox,
        description: &esi::Device,
        address: Address,
    ) -> Option<[bool; 2]> {
        let flags = |entry: &esi::Entry| [entry.rx_mappable, entry.tx_mappable];
        if let Some(entry) = description.entry(address.index, address.sub_index) {
            return Some(flags(entry));
        }
        if self.lacks_information || !description.coe.as_ref()?.sdo_info {
            return None;
        }
        let mut transfer = Transfer::entry_description(address, Vec::with_capacity(4096));
        transfer.run(mailbox).await;
        let (reply, outcome) = transfer.into_parts();
        self.lacks_information = !matches!(outcome, Ok(()) | Err(Failure::Aborted { .. }));
        outcome.ok().and_then(|()| parse_entry(&reply)).as_ref().map(flags)
    }
}
