//! The master's access to the devices' dictionaries.

use crate::coe::{parse_entry, parse_object};
use crate::work::worker_of;
use crate::{Error, Failure, Master, Position, Transfer};
use servobus_esi::{Object, ObjectKind};
use servobus_fieldbus::Cyclic;
use servobus_od::Address;

/// Enough for a list of every index.
const MAX_INFORMATION: usize = 1 << 17;

impl Master {
    /// Starts a transfer beside the cycle.
    ///
    /// It is handed back if there is no such device, or its last transfer has not been collected.
    pub fn submit(&mut self, position: Position, transfer: Transfer) -> Result<(), Transfer> {
        if position.index() >= self.devices.len() || self.work(position).is_transferring {
            return Err(transfer);
        }
        let mut work = self.work(position);
        (work.submitted, work.is_transferring) = (Some(transfer), true);
        drop(work);
        self.tasks.wake(worker_of(position));
        self.needs_shutdown = true;
        Ok(())
    }

    /// The transfer that was submitted for this device, once it has ended.
    pub fn collect(&mut self, position: Position) -> Option<Transfer> {
        let mut work = self.work(self.devices.get(position.index())?.position);
        let transfer = work.finished.take()?;
        work.is_transferring = false;
        Some(transfer)
    }

    /// Runs a transfer to its end and returns its data. A running bus repeats its outputs meanwhile.
    pub(crate) fn transfer(
        &mut self,
        position: Position,
        transfer: Transfer,
    ) -> Result<Vec<u8>, Error> {
        self.device(position)?;
        // An earlier transfer keeps its result for its owner.
        let earlier = self.work(position).is_transferring;
        let earlier = earlier.then(|| self.wait_for(position));
        let _ = self.submit(position, transfer);
        let (data, outcome) = self.wait_for(position).into_parts();
        let mut work = self.work(position);
        (work.is_transferring, work.finished) = (earlier.is_some(), earlier);
        outcome.map(|()| data).map_err(|failure| self.devices[position.index()].error(failure))
    }

    pub(crate) fn wait_for(&mut self, position: Position) -> Transfer {
        loop {
            match self.collect(position) {
                Some(transfer) => return transfer,
                None => self.poll(),
            }
        }
    }

    /// The indices of a device's objects, if it offers SDO information.
    pub fn object_list(&mut self, position: Position) -> Result<Vec<u16>, Error> {
        let list =
            self.transfer(position, Transfer::object_list(Vec::with_capacity(MAX_INFORMATION)))?;
        Ok(list
            .chunks_exact(2)
            .skip(1)
            .map(|index| u16::from_le_bytes([index[0], index[1]]))
            .collect())
    }

    /// An object with its entries, as the device describes it through SDO information.
    pub fn describe_object(&mut self, position: Position, index: u16) -> Result<Object, Error> {
        let buffer = || Vec::with_capacity(4096);
        let reply = self.transfer(position, Transfer::object_description(index, buffer()))?;
        let malformed = |master: &Self, address| {
            master.devices[position.index()].error(Failure::MalformedReply(address))
        };
        let (mut object, last) =
            parse_object(&reply).ok_or_else(|| malformed(self, Address::new(index, 0)))?;
        let last = if object.kind == ObjectKind::Variable { 0 } else { last };
        for address in (0..=last).map(|sub_index| Address::new(index, sub_index)) {
            match self.transfer(position, Transfer::entry_description(address, buffer())) {
                Ok(reply) => object
                    .entries
                    .push(parse_entry(&reply).ok_or_else(|| malformed(self, address))?),
                // Records have gaps.
                Err(Error::Device { failure: Failure::Aborted { .. }, .. }) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(object)
    }
}
