//! Maps the PDOs of one direction in one way, and reads back what the device made of it.

use super::Wanted;
use super::list::{List, assignment_of};
use super::pdo::{self, Pdo};
use super::pdo_choice::missing;
use super::pdos::Pdos;
use super::rung::Method;
use super::selection::{Found, select};
use super::side::Side;
use crate::Failure;

/// The process data of one direction, and the lists that make it so.
#[derive(Debug, Default)]
pub(super) struct Mapped {
    pub(super) side: Side,
    pub(super) lists: Vec<List>,
}

pub(super) struct Mapper<'a> {
    pub(super) pdos: Pdos<'a>,
    pub(super) channels: &'a [Vec<Wanted>],
}

impl Mapper<'_> {
    /// Gives the device the mapping of this method. Only the first sync manager's PDOs are changed.
    pub(super) async fn map(&mut self, method: Method) -> Result<Mapped, Failure> {
        let mut assigned = Vec::new();
        for (number, _) in self.pdos.managers() {
            assigned.push(self.pdos.assigned(number).await?);
        }
        let Some(&(first, _)) = self.pdos.managers().first() else {
            let is_needed = self.channels.iter().any(|channel| !channel.is_empty());
            return if is_needed { Err(Failure::NoSyncManagers) } else { Ok(Mapped::default()) };
        };
        let mut lists = Vec::new();
        if self.pdos.description.coe.is_some() {
            let (elsewhere, could_assign) = (assigned[1..].concat(), self.pdos.can_assign(first));
            let found = Found { manager: first, assigned: &assigned[0], elsewhere: &elsewhere };
            let mut outcome = select(&mut self.pdos, &found, self.channels, method).await;
            if could_assign && !self.pdos.can_assign(first) {
                outcome = select(&mut self.pdos, &found, self.channels, method).await;
            }
            (assigned[0], lists) = outcome?;
        }
        Ok(Mapped { side: self.side(&assigned)?, lists })
    }

    /// What the device has now, with a `dictionary` that is new.
    pub(super) async fn read_back(&mut self) -> Result<Mapped, Failure> {
        let (mut assigned, mut lists) = (Vec::new(), Vec::new());
        for (number, _) in self.pdos.managers() {
            let pdos = self.pdos.assigned(number).await?;
            lists.extend(self.pdos.list(assignment_of(number)).await?);
            for pdo in &pdos {
                lists.extend(self.pdos.list(pdo.index).await?);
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
        for ((number, manager), pdos) in self.pdos.managers().into_iter().zip(assigned) {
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
            let is_undescribed = |pdo: &&Pdo| {
                pdo.holds(address) && self.pdos.outline(pdo.index).entries != pdo.entries
            };
            if let Some(pdo) = pdos.iter().find(is_undescribed) {
                return Err(Failure::Misaligned { pdo: pdo.index, address, bit: bit as u16 });
            }
        }
        Ok(())
    }
}
