//! Maps the PDOs of one direction, and reads back what the device made of it.

use super::pdo_choice::{self, Pdo};
use super::plan::{Download, Side};
use super::{Direction, Wanted};
use crate::Failure;
use crate::coe::Mailbox;
use servobus_esi as esi;
use servobus_od::{Address, PdoEntry};

const ASSIGNMENTS: u16 = 0x1C10;
/// Where drives keep PDOs, counted from 0x1600 or 0x1A00: free ones per axis, then fixed ones.
const USUAL_PDOS: [std::ops::Range<u16>; 5] =
    [0..8, 0x10..0x14, 0x20..0x24, 0x30..0x34, 0x100..0x108];

pub(super) struct Mapper<'a> {
    pub(super) mailbox: &'a mut Mailbox,
    pub(super) description: &'a esi::Device,
    pub(super) direction: Direction,
    pub(super) has_dictionary: bool,
    /// What recovery must write, and then find.
    pub(super) downloads: &'a mut Vec<Download>,
    pub(super) expectations: &'a mut Vec<(Address, u64)>,
}

/// Whether a device says that it cannot map so, as opposed to something being wrong with it.
fn is_unsupported(failure: Failure) -> bool {
    match failure {
        Failure::Aborted { code, .. } => {
            code.is_absent()
                || matches!(code.0, 0x0601_0000 | 0x0601_0002 | 0x0604_0041 | 0x0604_0042)
        }
        _ => matches!(failure, Failure::NotMappable(_)),
    }
}

fn entries(pdo: &esi::Pdo) -> Vec<PdoEntry> {
    pdo.entries
        .iter()
        .map(|entry| PdoEntry::new(Address::new(entry.index, entry.sub_index), entry.bits))
        .collect()
}

fn check_required(chosen: &[Pdo], wanted: &[Wanted]) -> Result<(), Failure> {
    let missing = wanted
        .iter()
        .find(|wanted| wanted.is_required() && !pdo_choice::is_carried(chosen, wanted));
    missing.map_or(Ok(()), |wanted| Err(Failure::NotMappable(wanted.entry.address)))
}

impl<'a> Mapper<'a> {
    fn described(&self) -> &'a [esi::Pdo] {
        [&self.description.rx_pdos, &self.description.tx_pdos][self.direction as usize]
    }

    pub(super) async fn map(&mut self, channels: &[&[Wanted]]) -> Result<Side, Failure> {
        let (wanted, role) = (channels.concat(), super::plan::role(self.direction));
        let managers = (0..16)
            .zip(&self.description.sync_managers)
            .filter(|(_, manager)| manager.role == role);
        let managers: Vec<_> = managers.collect();
        let Some(&(first, _)) = managers.first() else {
            return if wanted.is_empty() {
                Ok(Side::default())
            } else {
                Err(Failure::NoSyncManagers)
            };
        };
        let mut assigned = Vec::new();
        for &(number, _) in &managers {
            assigned.push(self.assigned(number).await?);
        }
        let elsewhere = assigned[1..].concat();
        let still_wanted = |channel: &&[Wanted]| -> Vec<Wanted> {
            channel
                .iter()
                .copied()
                .filter(|wanted| !pdo_choice::is_carried(&elsewhere, wanted))
                .collect()
        };
        let channels: Vec<_> =
            channels.iter().map(still_wanted).filter(|channel| !channel.is_empty()).collect();
        if self.has_dictionary && !channels.is_empty() {
            assigned[0] = self.choose(first, &assigned[0], &elsewhere, &channels).await?;
        }
        check_required(&assigned.concat(), &wanted)?;

        let mut side = Side::default();
        for ((number, manager), pdos) in managers.into_iter().zip(assigned) {
            self.expect(number, &pdos).await?;
            side.push(
                number,
                manager,
                &pdos.into_iter().flat_map(|pdo| pdo.entries).collect::<Vec<_>>(),
            );
        }
        Ok(side)
    }

    /// The items of a list object, or nothing if the device lacks it.
    async fn read_list(&mut self, index: u16) -> Result<Option<Vec<u64>>, Failure> {
        if !self.has_dictionary {
            return Ok(None);
        }
        let Some(count) = self.mailbox.read_number(Address::new(index, 0)).await? else {
            return Ok(None);
        };
        let mut items = Vec::new();
        for address in (1..=count as u8).map(|sub_index| Address::new(index, sub_index)) {
            items.push(
                self.mailbox.read_number(address).await?.ok_or(Failure::MalformedReply(address))?,
            );
        }
        Ok(Some(items))
    }

    /// A PDO as the device has it now, or else as it is described.
    async fn pdo(&mut self, index: u16) -> Result<Option<Pdo>, Failure> {
        let described = self.described().iter().find(|pdo| pdo.index == index);
        let live = self.read_list(index).await?;
        let live = live.map(|list| {
            list.into_iter().map(|mapping| PdoEntry::from_mapping(mapping as u32)).collect()
        });
        Ok(live.or(described.map(entries)).map(|entries| Pdo { entries, ..self.outline(index) }))
    }

    fn outline(&self, index: u16) -> Pdo {
        match self.described().iter().find(|pdo| pdo.index == index) {
            Some(pdo) => Pdo {
                index,
                entries: entries(pdo),
                excludes: pdo.excludes.clone(),
                is_assigned: false,
                is_mandatory: pdo.mandatory,
                is_fixed: pdo.fixed,
            },
            None => Pdo { index, ..Pdo::default() },
        }
    }

    async fn assigned(&mut self, manager: u8) -> Result<Vec<Pdo>, Failure> {
        let by_default = self.described().iter().filter(|pdo| pdo.sync_manager == Some(manager));
        let live = self.read_list(ASSIGNMENTS + u16::from(manager)).await?;
        let indices = live.unwrap_or_else(|| by_default.map(|pdo| pdo.index.into()).collect());
        let mut pdos = Vec::new();
        for index in indices.into_iter().filter(|&index| index != 0) {
            pdos.extend(self.pdo(index as u16).await?.map(|pdo| Pdo { is_assigned: true, ..pdo }));
        }
        Ok(pdos)
    }

    /// The PDOs that could be assigned. Those of a device without a description are read from it.
    async fn candidates(
        &mut self,
        assigned: &[Pdo],
        elsewhere: &[Pdo],
        looks_further: bool,
    ) -> Result<Vec<Pdo>, Failure> {
        let mut pdos = assigned.to_vec();
        if !self.description.coe.as_ref().is_some_and(|coe| coe.pdo_assign) {
            return Ok(pdos);
        }
        let is_new =
            |pdos: &[Pdo], index| !pdos.iter().chain(elsewhere).any(|pdo| pdo.index == index);
        for described in self.described() {
            if is_new(&pdos, described.index) {
                pdos.push(self.outline(described.index));
            }
        }
        if looks_further && self.described().is_empty() {
            let base = [0x1600, 0x1A00][self.direction as usize];
            for index in USUAL_PDOS.into_iter().flatten().map(|offset| base + offset) {
                if is_new(&pdos, index) {
                    pdos.extend(self.pdo(index).await?);
                }
            }
        }
        Ok(pdos)
    }

    /// Rewrites PDOs where the device allows it, and otherwise picks from those that it has.
    async fn choose(
        &mut self,
        manager: u8,
        assigned: &[Pdo],
        elsewhere: &[Pdo],
        channels: &[Vec<Wanted>],
    ) -> Result<Vec<Pdo>, Failure> {
        let coe = self.description.coe.clone().unwrap_or_default();
        let assignment = ASSIGNMENTS + u16::from(manager);
        let mut pdos =
            self.candidates(assigned, elsewhere, channels.len() > 1 || !coe.pdo_config).await?;
        let must_stay = |pdo: &&Pdo| pdo.is_fixed && (pdo.is_mandatory || !coe.pdo_assign);
        let mut chosen: Vec<Pdo> = assigned.iter().filter(must_stay).cloned().collect();
        if coe.pdo_assign {
            self.write(Address::new(assignment, 0), &[0]).await?;
        }
        let mut has_looked_further = false;
        for channel in channels {
            let mut refusal = None;
            while let Some(pdo) =
                pdo_choice::to_rewrite(&pdos, &chosen, channel).filter(|_| coe.pdo_config)
            {
                let mut pdo = pdo.clone();
                let missing: Vec<_> = channel
                    .iter()
                    .copied()
                    .filter(|wanted| !pdo_choice::is_carried(&chosen, wanted))
                    .collect();
                let before = self.downloads.len();
                match self.rewrite(&mut pdo, &missing).await {
                    Ok(()) => {
                        chosen.push(pdo);
                        break;
                    }
                    Err(failure) if is_unsupported(failure) => refusal = refusal.or(Some(failure)),
                    Err(failure) => return Err(failure),
                }
                // Untouched, it may still serve as it is.
                let is_untouched = self.downloads.len() == before;
                if !std::mem::replace(&mut has_looked_further, true) {
                    pdos = self.candidates(assigned, elsewhere, true).await?;
                }
                pdos.retain(|other| is_untouched || other.index != pdo.index);
                pdos.iter_mut()
                    .filter(|other| other.index == pdo.index)
                    .for_each(|other| other.is_fixed = true);
            }
            if check_required(&chosen, channel).is_err() {
                pdo_choice::cover(&pdos, &mut chosen, channel);
                check_required(&chosen, channel).map_err(|missing| refusal.unwrap_or(missing))?;
            }
        }
        if coe.pdo_assign {
            let mandatory = assigned.iter().filter(|pdo| {
                pdo.is_mandatory && !chosen.iter().any(|other| other.index == pdo.index)
            });
            chosen.extend(mandatory.cloned().collect::<Vec<_>>());
            chosen.sort_by_key(|pdo| pdo.index);
            for (sub_index, pdo) in (1..=u8::MAX).zip(&chosen) {
                self.write(Address::new(assignment, sub_index), &pdo.index.to_le_bytes()).await?;
            }
            self.write(Address::new(assignment, 0), &[chosen.len() as u8]).await?;
        }
        let actual = self.assigned(manager).await?;
        match chosen.iter().find(|pdo| !actual.iter().any(|other| other.index == pdo.index)) {
            Some(_) => Err(Failure::Mismatch(Address::new(assignment, 0))),
            None => Ok(actual),
        }
    }

    /// Clears the count, writes each entry with its exact width, sets the count, and reads it all back.
    async fn rewrite(&mut self, pdo: &mut Pdo, wanted: &[Wanted]) -> Result<(), Failure> {
        self.write(Address::new(pdo.index, 0), &[0]).await?;
        pdo.entries.clear();
        let (required, optional) =
            wanted.iter().partition::<Vec<&Wanted>, _>(|wanted| wanted.is_required());
        for wanted in required.into_iter().chain(optional) {
            let slot = Address::new(pdo.index, pdo.entries.len() as u8 + 1);
            match self.map_entry(slot, wanted.entry).await {
                Ok(entry) => pdo.entries.push(entry),
                Err(failure) if !is_unsupported(failure) => return Err(failure),
                Err(_) if wanted.is_required() => {
                    return Err(Failure::NotMappable(wanted.entry.address));
                }
                Err(_) => {}
            }
        }
        // Widest first, so that every value is aligned for firmware that needs it.
        let as_written = pdo.entries.clone();
        pdo.entries.sort_by_key(|entry| std::cmp::Reverse(entry.bits));
        for ((sub_index, entry), written) in (1..=u8::MAX).zip(&pdo.entries).zip(as_written) {
            if *entry != written {
                self.write(Address::new(pdo.index, sub_index), &entry.to_mapping().to_le_bytes())
                    .await?;
            }
        }
        self.close(pdo).await?;
        match self.pdo(pdo.index).await? {
            Some(actual) if actual.entries == pdo.entries => Ok(()),
            _ => Err(Failure::Mismatch(Address::new(pdo.index, 0))),
        }
    }

    async fn map_entry(&mut self, slot: Address, mut entry: PdoEntry) -> Result<PdoEntry, Failure> {
        let uploaded_bits = match self.mailbox.read_sized(entry.address).await {
            Ok(None) => return Err(Failure::NotMappable(entry.address)),
            Ok(Some((_, bits))) => bits,
            Err(Failure::Aborted { .. }) => 0,
            Err(failure) => return Err(failure),
        };
        let mut outcome = self.write(slot, &entry.to_mapping().to_le_bytes()).await;
        // Vendors differ from the standard on some widths. Others only pad their uploads.
        if outcome.is_err_and(is_unsupported) && uploaded_bits != 0 && uploaded_bits != entry.bits {
            entry.bits = uploaded_bits;
            outcome = self.write(slot, &entry.to_mapping().to_le_bytes()).await;
        }
        outcome.map(|()| entry)
    }

    /// Sets the count, after padding to whole words if the device takes that. Some insist on it.
    async fn close(&mut self, pdo: &mut Pdo) -> Result<(), Failure> {
        let (count, padding) = (pdo.entries.len() as u8, PdoEntry::new(Address::new(0, 0), 8));
        if pdo.entries.iter().map(|entry| usize::from(entry.bits)).sum::<usize>() % 16 == 8 {
            let next = count.saturating_add(1);
            let mut outcome = self
                .write(Address::new(pdo.index, next), &padding.to_mapping().to_le_bytes())
                .await;
            if outcome.is_ok() {
                outcome = self.write(Address::new(pdo.index, 0), &[next]).await;
            }
            if !matches!(outcome, Err(Failure::Aborted { .. })) {
                return outcome.map(|()| pdo.entries.push(padding));
            }
        }
        self.write(Address::new(pdo.index, 0), &[count]).await
    }

    async fn write(&mut self, address: Address, data: &[u8]) -> Result<(), Failure> {
        self.mailbox.download(address, false, data).await?;
        self.downloads.push(Download { address, is_complete_access: false, data: data.to_vec() });
        Ok(())
    }

    /// Notes the layout, so that a replacement with another one is refused.
    async fn expect(&mut self, manager: u8, pdos: &[Pdo]) -> Result<(), Failure> {
        let count = Address::new(ASSIGNMENTS + u16::from(manager), 0);
        let Some(value) =
            (if self.has_dictionary { self.mailbox.read_number(count).await? } else { None })
        else {
            return Ok(());
        };
        self.expectations.push((count, value));
        for (sub_index, pdo) in (1..=u8::MAX).zip(pdos) {
            self.expectations.push((Address::new(count.index, sub_index), pdo.index.into()));
            let mappings = pdo.entries.iter().map(|entry| entry.to_mapping().into());
            self.expectations.extend(
                (1..=u8::MAX).map(|sub_index| Address::new(pdo.index, sub_index)).zip(mappings),
            );
        }
        Ok(())
    }
}
