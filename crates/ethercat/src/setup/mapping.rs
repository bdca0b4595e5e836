//! Maps the PDOs of one direction in one way, and reads back what the device made of it.

use super::dictionary::Dictionary;
use super::journal::Journal;
use super::list::{List, Refusal, assignment_of};
use super::pdo::{self, Pdo, is_padding};
use super::pdo_choice::{self, is_carried, missing};
use super::rung::{Method, Optional, Rung, Shape};
use super::side::Side;
use super::{Direction, Wanted};
use crate::Failure;
use crate::coe::Mailbox;
use servobus_esi::{self as esi, SyncManagerRole as Role};
use servobus_od::{AbortCode, Address};

/// Where drives keep PDOs, counted from 0x1600 or 0x1A00: free ones per axis, then fixed ones.
const USUAL_PDOS: [std::ops::Range<u16>; 5] =
    [0..8, 0x10..0x14, 0x20..0x24, 0x30..0x34, 0x100..0x108];

/// Whether a list has no room: no such sub-index, the PDO too long, or the count too high.
fn is_full(code: AbortCode) -> bool {
    matches!(code.0, 0x0609_0011 | 0x0604_0042 | 0x0609_0031)
}

/// The process data of one direction, and the lists that make it so.
#[derive(Debug, Default)]
pub(super) struct Mapped {
    pub(super) side: Side,
    pub(super) lists: Vec<List>,
}

pub(super) struct Mapper<'a> {
    pub(super) mailbox: &'a mut Mailbox,
    pub(super) dictionary: &'a mut Dictionary,
    pub(super) journal: &'a mut Journal,
    /// It has no `coe` if the device has no dictionary.
    pub(super) description: &'a esi::Device,
    pub(super) direction: Direction,
    pub(super) channels: &'a [Vec<Wanted>],
    pub(super) rung: Rung,
}

impl<'a> Mapper<'a> {
    fn described(&self) -> &'a [esi::Pdo] {
        [&self.description.rx_pdos, &self.description.tx_pdos][self.direction as usize]
    }

    fn managers(&self) -> Vec<(u8, &'a esi::SyncManager)> {
        let role = [Role::Outputs, Role::Inputs][self.direction as usize];
        (0..16).zip(&self.description.sync_managers).filter(|(_, it)| it.role == role).collect()
    }

    fn offers(&self, flag: impl Fn(&esi::Coe) -> bool) -> bool {
        self.description.coe.as_ref().is_some_and(flag)
    }

    fn can_assign(&self, manager: u8) -> bool {
        self.offers(|coe| coe.pdo_assign) && !self.dictionary.is_locked(assignment_of(manager))
    }

    /// Gives the device the mapping of this rung. Only the first sync manager's PDOs are changed.
    pub(super) async fn map(&mut self) -> Result<Mapped, Failure> {
        let mut assigned = Vec::new();
        for (number, _) in self.managers() {
            assigned.push(self.assigned(number).await?);
        }
        let Some(&(first, _)) = self.managers().first() else {
            let is_needed = self.channels.iter().any(|channel| !channel.is_empty());
            return if is_needed { Err(Failure::NoSyncManagers) } else { Ok(Mapped::default()) };
        };
        let mut lists = Vec::new();
        if self.description.coe.is_some() {
            let (elsewhere, could_assign) = (assigned[1..].concat(), self.can_assign(first));
            let mut outcome = self.change(first, &assigned[0], &elsewhere).await;
            if could_assign && !self.can_assign(first) {
                outcome = self.change(first, &assigned[0], &elsewhere).await;
            }
            (assigned[0], lists) = outcome?;
        }
        Ok(Mapped { side: self.side(&assigned)?, lists })
    }

    /// What the device has now, with a `dictionary` that is new.
    pub(super) async fn read_back(&mut self) -> Result<Mapped, Failure> {
        let (mut assigned, mut lists) = (Vec::new(), Vec::new());
        for (number, _) in self.managers() {
            let pdos = self.assigned(number).await?;
            lists.extend(self.list(assignment_of(number)).await?);
            for pdo in &pdos {
                lists.extend(self.list(pdo.index).await?);
            }
            assigned.push(pdos);
        }
        Ok(Mapped { side: self.side(&assigned)?, lists })
    }

    /// Lays out each sync manager's PDOs, if they hold all that is required.
    fn side(&self, assigned: &[Vec<Pdo>]) -> Result<Side, Failure> {
        if let Some(address) = missing(&assigned.concat(), &self.channels.concat()) {
            return Err(Failure::NotMappable(address));
        }
        let mut side = Side::default();
        for ((number, manager), pdos) in self.managers().into_iter().zip(assigned) {
            self.check_alignment(pdos)?;
            side.push(number, manager, pdos);
        }
        Ok(side)
    }

    /// A word that starts inside a byte shows that the device's list lacks padding (SOEM 863).
    fn check_alignment(&self, pdos: &[Pdo]) -> Result<(), Failure> {
        let entries: Vec<_> = pdos.iter().flat_map(|pdo| pdo.entries.clone()).collect();
        let is_wanted = |at| self.channels.iter().flatten().any(|it| it.entry.address == at);
        for (address, bit) in pdo::misaligned(&entries).filter(|&(at, _)| is_wanted(at)) {
            let is_undescribed =
                |pdo: &&Pdo| pdo.holds(address) && self.outline(pdo.index).entries != pdo.entries;
            if let Some(pdo) = pdos.iter().find(is_undescribed) {
                return Err(Failure::Misaligned { pdo: pdo.index, address, bit: bit as u16 });
            }
        }
        Ok(())
    }

    async fn list(&mut self, index: u16) -> Result<Option<List>, Failure> {
        match self.description.coe {
            Some(_) => self.dictionary.list(self.mailbox, index).await,
            None => Ok(None),
        }
    }

    /// A PDO as it is described, or an empty one.
    fn outline(&self, index: u16) -> Pdo {
        let described = self.described().iter().find(|pdo| pdo.index == index);
        let pdo = described.map_or_else(|| Pdo { index, ..Pdo::default() }, Pdo::described);
        let is_locked = !self.offers(|coe| coe.pdo_config) || self.dictionary.is_locked(index);
        Pdo { is_fixed: pdo.is_fixed || is_locked, ..pdo }
    }

    /// A PDO as it was found in the device, or else as it is described.
    async fn pdo(&mut self, index: u16) -> Result<Option<Pdo>, Failure> {
        let outline = self.outline(index);
        Ok(match self.list(index).await? {
            Some(list) => {
                Some(outline.as_listed(pdo::listed_entries(&list), self.rung.trusts_file))
            }
            None => self.described().iter().any(|pdo| pdo.index == index).then_some(outline),
        })
    }

    async fn assigned(&mut self, manager: u8) -> Result<Vec<Pdo>, Failure> {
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
    async fn add_candidates(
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
            if pdos.iter().chain(elsewhere).any(|pdo| pdo.index == index) {
                continue;
            }
            match self.outline(index) {
                pdo if pdo.is_fixed && !pdo.entries.is_empty() => pdos.push(pdo),
                _ => pdos.extend(self.pdo(index).await?),
            }
        }
        Ok(())
    }

    /// Chooses and assigns one sync manager's PDOs. Returns them, and the lists that it has set.
    async fn change(
        &mut self,
        manager: u8,
        assigned: &[Pdo],
        elsewhere: &[Pdo],
    ) -> Result<(Vec<Pdo>, Vec<List>), Failure> {
        let channels = self.channels.iter().map(|channel| {
            channel.iter().copied().filter(|it| !is_carried(elsewhere, it)).collect::<Vec<_>>()
        });
        let channels: Vec<_> = channels.filter(|channel| !channel.is_empty()).collect();
        let (optional, shape) = match self.rung.method {
            Method::Remap(optional, shape) if !channels.is_empty() => (optional, Some(shape)),
            Method::Assign(optional) if !channels.is_empty() => (optional, None),
            _ => {
                for pdo in assigned {
                    self.put_back(manager, pdo.index).await?;
                }
                self.put_back(manager, assignment_of(manager)).await?;
                return Ok((assigned.to_vec(), Vec::new()));
            }
        };
        let can_assign = self.can_assign(manager);
        let must_stay =
            |pdo: &&Pdo| (pdo.is_fixed || shape.is_none()) && (pdo.is_mandatory || !can_assign);
        let mut choice = Choice {
            manager,
            candidates: assigned.to_vec(),
            elsewhere: can_assign.then_some(elsewhere),
            chosen: assigned.iter().filter(must_stay).cloned().collect(),
            rewritten: Vec::new(),
        };
        if channels.len() > 1 {
            self.look_further(&mut choice).await?;
        }
        for channel in &channels {
            self.carry(&mut choice, channel, optional, shape).await?;
        }
        for pdo in assigned {
            if pdo.is_mandatory || !can_assign {
                self.keep(&mut choice, pdo).await?;
            }
        }
        if !can_assign {
            choice.chosen.sort_by_key(|pdo| assigned.iter().position(|it| it.index == pdo.index));
        }
        self.assign(choice, can_assign).await
    }

    async fn look_further(&mut self, choice: &mut Choice<'_>) -> Result<(), Failure> {
        match choice.elsewhere.take() {
            Some(elsewhere) => self.add_candidates(&mut choice.candidates, elsewhere).await,
            None => Ok(()),
        }
    }

    /// Adds PDOs to the choice until they hold all that one channel requires.
    async fn carry(
        &mut self,
        choice: &mut Choice<'_>,
        channel: &[Wanted],
        optional: Optional,
        shape: Option<Shape>,
    ) -> Result<(), Failure> {
        if let Some(shape) = shape {
            let mut wanted = None;
            loop {
                let next = pdo_choice::to_rewrite(&choice.candidates, &choice.chosen, channel);
                let Some(pdo) = next.cloned() else {
                    if choice.elsewhere.is_none() {
                        break;
                    }
                    self.look_further(choice).await?;
                    continue;
                };
                let wanted = match &mut wanted {
                    Some(wanted) => wanted,
                    None => wanted.insert(optional.select(&self.mappable(channel, choice).await?)),
                };
                wanted.retain(|wanted| !is_carried(&choice.chosen, wanted));
                if wanted.is_empty() {
                    break;
                }
                let index = pdo.index;
                match self.rewrite(choice.manager, pdo, wanted.clone(), shape).await? {
                    Some(pdo) => {
                        choice.add_rewritten(pdo);
                        if missing(&choice.chosen, channel).is_none() {
                            return Ok(());
                        }
                    }
                    None => choice.take_as_fixed(index),
                }
            }
        }
        self.look_further(choice).await?;
        pdo_choice::cover(&choice.candidates, &mut choice.chosen, &optional.select(channel));
        missing(&choice.chosen, channel).map_or(Ok(()), |at| Err(Failure::NotMappable(at)))
    }

    /// Keeps a PDO that cannot be unassigned. It is emptied if it repeats what others now carry.
    async fn keep(&mut self, choice: &mut Choice<'_>, pdo: &Pdo) -> Result<(), Failure> {
        if choice.chosen.iter().any(|other| other.index == pdo.index) {
            return Ok(());
        }
        let emptied = Pdo { entries: Vec::new(), ..pdo.clone() };
        if pdo.repeats(&choice.chosen) && self.set(choice.manager, &emptied.list()).await?.is_none()
        {
            choice.add_rewritten(emptied);
        } else {
            choice.chosen.push(pdo.clone());
        }
        Ok(())
    }

    /// Completes the choice, and assigns it where that is possible.
    async fn assign(
        &mut self,
        choice: Choice<'_>,
        can_assign: bool,
    ) -> Result<(Vec<Pdo>, Vec<List>), Failure> {
        let Choice { manager, mut chosen, rewritten: mut lists, .. } = choice;
        for pdo in &mut chosen {
            if lists.iter().any(|list| list.index() == pdo.index) {
                continue;
            }
            self.put_back(manager, pdo.index).await?;
            if let Some(found) = self.pdo(pdo.index).await? {
                pdo.entries = found.entries;
            }
        }
        if can_assign {
            chosen.sort_by_key(|pdo| pdo.index);
            let list = List::new(assignment_of(manager), chosen.iter().map(|it| it.index.into()));
            if let Some(refusal) = self.set(manager, &list).await? {
                self.put_back(manager, list.index()).await?;
                return Err(refusal.failure(list.index()));
            }
            lists.push(list);
        }
        Ok((chosen, lists))
    }

    /// Those of a channel's objects that a PDO can be given, each with the width that it has.
    ///
    /// Beckhoff's stack stores any entry, so an abort is not enough to learn this.
    async fn mappable(
        &mut self,
        channel: &[Wanted],
        choice: &Choice<'_>,
    ) -> Result<Vec<Wanted>, Failure> {
        let (mut mappable, mut has_flags) = (Vec::new(), false);
        for mut wanted in channel.iter().copied() {
            let address = wanted.entry.address;
            let object = self.dictionary.object(self.mailbox, self.description, address).await?;
            let Some(object) = object else { continue };
            let is_marked = object.is_marked_mappable(self.direction);
            // Some vendors mark nothing, not even the controlword that comes first.
            has_flags |= is_marked == Some(true);
            let is_ruled_out = has_flags && is_marked == Some(false) && !wanted.is_required();
            if !is_ruled_out || is_carried(&choice.candidates, &wanted) {
                // A drive may take a width that it does not send (linuxcnc-ethercat 503).
                wanted.entry.bits = wanted.entry.bits.min(object.uploaded_bits.unwrap_or(u16::MAX));
                mappable.push(wanted);
            }
        }
        Ok(mappable)
    }

    /// Gives a PDO as much of `wanted`, from its start, as the device takes. That may be nothing.
    async fn rewrite(
        &mut self,
        manager: u8,
        mut pdo: Pdo,
        mut wanted: Vec<Wanted>,
        mut shape: Shape,
    ) -> Result<Option<Pdo>, Failure> {
        while !shape.fits(&wanted) {
            wanted.pop();
        }
        while !wanted.is_empty() {
            pdo.entries = shape.arrange(&wanted);
            match self.set(manager, &pdo.list()).await? {
                None => return Ok(Some(pdo)),
                Some(Refusal::Locked(_) | Refusal::Ignored) => break,
                Some(Refusal::Item(sub_index, code)) => {
                    match pdo.entries[usize::from(sub_index) - 1] {
                        entry if is_padding(&entry) => shape = shape.unpadded(),
                        _ if is_full(code) => _ = wanted.pop(),
                        entry => self.widen_or_drop(&mut wanted, entry.address).await?,
                    }
                }
                Some(Refusal::Whole(code)) if is_full(code) && wanted.len() > 1 => _ = wanted.pop(),
                Some(refusal) => return Err(refusal.failure(pdo.index)),
            }
        }
        Ok(None)
    }

    /// Vendors differ from the standard on some widths. Others only pad their uploads.
    async fn widen_or_drop(
        &mut self,
        wanted: &mut Vec<Wanted>,
        address: Address,
    ) -> Result<(), Failure> {
        let object = self.dictionary.object(self.mailbox, self.description, address).await?;
        let uploaded_bits = object.and_then(|object| object.uploaded_bits).unwrap_or(0);
        wanted.retain_mut(|Wanted { entry, .. }| {
            entry.address != address
                || std::mem::replace(&mut entry.bits, uploaded_bits) < uploaded_bits
        });
        Ok(())
    }

    /// Undoes what an earlier rung has done to a list.
    async fn put_back(&mut self, manager: u8, index: u16) -> Result<(), Failure> {
        if self.journal.has_list(index)
            && let Some(list) = self.list(index).await?
            && let Some(refusal) = self.set(manager, &list).await?
        {
            return Err(refusal.failure(index));
        }
        Ok(())
    }

    /// Makes the device hold `list`, which is the assignment of `manager` or one of its PDOs.
    async fn set(&mut self, manager: u8, list: &List) -> Result<Option<Refusal>, Failure> {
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

/// The PDOs of one sync manager, while they are being chosen.
struct Choice<'a> {
    manager: u8,
    candidates: Vec<Pdo>,
    /// The PDOs of the other sync managers, for as long as more candidates can be looked for.
    elsewhere: Option<&'a [Pdo]>,
    chosen: Vec<Pdo>,
    rewritten: Vec<List>,
}

impl Choice<'_> {
    fn add_rewritten(&mut self, pdo: Pdo) {
        self.rewritten.push(pdo.list());
        self.chosen.push(pdo);
    }

    /// It may still serve as it is.
    fn take_as_fixed(&mut self, index: u16) {
        self.candidates.iter_mut().filter(|it| it.index == index).for_each(|it| it.is_fixed = true);
    }
}
