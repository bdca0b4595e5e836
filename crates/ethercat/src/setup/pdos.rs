//! Reads and writes the PDOs and assignments of one direction of a device.

use super::Direction;
use super::dictionary::{Dictionary, Object};
use super::journal::Journal;
use super::list::{List, Refusal, assignment_of};
use super::pdo::{self, Pdo};
use crate::Failure;
use crate::coe::Mailbox;
use servobus_esi::{self as esi, SyncManagerRole as Role};
use servobus_od::Address;

/// Where drives keep PDOs, counted from 0x1600 or 0x1A00: free ones per axis, then fixed ones.
const USUAL_PDOS: [std::ops::Range<u16>; 5] =
    [0..8, 0x10..0x14, 0x20..0x24, 0x30..0x34, 0x100..0x108];

pub(super) struct Pdos<'a> {
    pub(super) mailbox: &'a mut Mailbox,
    pub(super) dictionary: &'a mut Dictionary,
    pub(super) journal: &'a mut Journal,
    /// It has no `coe` if the device has no dictionary.
    pub(super) description: &'a esi::Device,
    pub(super) direction: Direction,
    /// Whether a fixed PDO has the padding of its description, where the device lists less.
    pub(super) trusts_file: bool,
}

impl<'a> Pdos<'a> {
    fn described(&self) -> &'a [esi::Pdo] {
        [&self.description.rx_pdos, &self.description.tx_pdos][self.direction as usize]
    }

    pub(super) fn managers(&self) -> Vec<(u8, &'a esi::SyncManager)> {
        let role = [Role::Outputs, Role::Inputs][self.direction as usize];
        (0..16).zip(&self.description.sync_managers).filter(|(_, it)| it.role == role).collect()
    }

    fn offers(&self, flag: impl Fn(&esi::Coe) -> bool) -> bool {
        self.description.coe.as_ref().is_some_and(flag)
    }

    pub(super) fn can_assign(&self, manager: u8) -> bool {
        self.offers(|coe| coe.pdo_assign) && !self.dictionary.is_locked(assignment_of(manager))
    }

    pub(super) async fn object(&mut self, address: Address) -> Result<Option<Object>, Failure> {
        self.dictionary.object(self.mailbox, self.description, address).await
    }

    pub(super) async fn list(&mut self, index: u16) -> Result<Option<List>, Failure> {
        match self.description.coe {
            Some(_) => self.dictionary.list(self.mailbox, index).await,
            None => Ok(None),
        }
    }

    /// A PDO as it is described, or an empty one.
    pub(super) fn outline(&self, index: u16) -> Pdo {
        let described = self.described().iter().find(|pdo| pdo.index == index);
        let pdo = described.map_or_else(|| Pdo { index, ..Pdo::default() }, Pdo::described);
        let is_locked = !self.offers(|coe| coe.pdo_config) || self.dictionary.is_locked(index);
        Pdo { is_fixed: pdo.is_fixed || is_locked, ..pdo }
    }

    /// A PDO as it was found in the device, or else as it is described.
    pub(super) async fn pdo(&mut self, index: u16) -> Result<Option<Pdo>, Failure> {
        let outline = self.outline(index);
        Ok(match self.list(index).await? {
            Some(list) => Some(outline.with_listed(pdo::listed_entries(&list), self.trusts_file)),
            None => self.described().iter().any(|pdo| pdo.index == index).then_some(outline),
        })
    }

    pub(super) async fn assigned(&mut self, manager: u8) -> Result<Vec<Pdo>, Failure> {
        let is_default = |pdo: &&esi::Pdo| pdo.sync_manager == Some(manager);
        let mut indices: Vec<_> = match self.list(assignment_of(manager)).await? {
            Some(list) => list.items().iter().map(|&index| index as u16).collect(),
            None => self.described().iter().filter(is_default).map(|pdo| pdo.index).collect(),
        };
        let mut pdos = Vec::new();
        indices.retain(|&index| index != 0);
        for index in indices {
            pdos.extend(self.pdo(index).await?.map(|pdo| Pdo { is_assigned: true, ..pdo }));
        }
        Ok(pdos)
    }

    /// Adds the PDOs that could be assigned too. Those of a device without a description are read.
    pub(super) async fn add_candidates(
        &mut self,
        pdos: &mut Vec<Pdo>,
        elsewhere: &[Pdo],
    ) -> Result<(), Failure> {
        let base = [0x1600, 0x1A00][self.direction as usize];
        let indices: Vec<_> = match self.described() {
            [] => USUAL_PDOS.into_iter().flatten().map(|offset| base + offset).collect(),
            described => described.iter().map(|pdo| pdo.index).collect(),
        };
        for index in indices {
            if pdos.iter().chain(elsewhere).any(|pdo| pdo.index == index)
                || !self.dictionary.may_probe(index)
            {
                continue;
            }
            match self.outline(index) {
                pdo if pdo.is_fixed && !pdo.entries.is_empty() => pdos.push(pdo),
                _ => match self.pdo(index).await {
                    // Some devices never answer for an absent object. A dead one fails later.
                    Err(Failure::NoReply { .. }) if self.described().is_empty() => {
                        self.dictionary.stop_probing();
                    }
                    outcome => pdos.extend(outcome?),
                },
            }
        }
        Ok(())
    }

    /// Undoes what an earlier rung has done to a list.
    pub(super) async fn put_back(&mut self, manager: u8, index: u16) -> Result<(), Failure> {
        if self.journal.has_list(index)
            && let Some(list) = self.list(index).await?
            && let Some(refusal) = self.set(manager, &list).await?
        {
            return Err(refusal.failure(index));
        }
        Ok(())
    }

    /// Makes the device hold `list`, which is the assignment of `manager` or one of its PDOs.
    pub(super) async fn set(
        &mut self,
        manager: u8,
        list: &List,
    ) -> Result<Option<Refusal>, Failure> {
        if list.difference(self.mailbox).await?.is_none() {
            return Ok(None);
        }
        // Some devices refuse to change a PDO while it is assigned.
        let unassigned = List::new(assignment_of(manager), []);
        if list.index() != unassigned.index()
            && self.can_assign(manager)
            && unassigned.difference(self.mailbox).await?.is_some()
        {
            self.write(&unassigned).await?;
        }
        self.write(list).await
    }

    async fn write(&mut self, list: &List) -> Result<Option<Refusal>, Failure> {
        // Later rungs start from the list as it was found.
        self.list(list.index()).await?;
        self.journal.note_list(self.mailbox, list.index(), list.items().len()).await?;
        let has_complete_access = self.offers(|coe| coe.complete_access);
        let mut refusal = list.write(self.mailbox, has_complete_access).await?;
        if refusal.is_none() && list.difference(self.mailbox).await?.is_some() {
            refusal = Some(Refusal::Ignored);
        }
        if let Some(refusal @ (Refusal::Locked(_) | Refusal::Ignored)) = refusal {
            self.dictionary.lock(list.index(), refusal.failure(list.index()));
        }
        Ok(refusal)
    }
}
