//! Chooses the PDOs of one sync manager by one method, rewrites them and assigns them.

use super::list::{List, assignment_of};
use super::pdo::Pdo;
use super::pdo_choice::{self, is_carried, missing};
use super::pdos::Pdos;
use super::rung::{Method, Optional, Shape};
use super::{Wanted, remap};
use crate::Failure;

/// A sync manager's PDOs as they were found, and those of the others of its direction.
pub(super) struct Found<'a> {
    pub(super) manager: u8,
    pub(super) assigned: &'a [Pdo],
    pub(super) elsewhere: &'a [Pdo],
}

/// Returns the sync manager's new PDOs, and the lists that make them so.
pub(super) async fn select(
    pdos: &mut Pdos<'_>,
    &Found { manager, assigned, elsewhere }: &Found<'_>,
    channels: &[Vec<Wanted>],
    method: Method,
) -> Result<(Vec<Pdo>, Vec<List>), Failure> {
    let mut channels = channels.to_vec();
    channels.iter_mut().for_each(|channel| channel.retain(|it| !is_carried(elsewhere, it)));
    channels.retain(|channel| !channel.is_empty());
    let (optional, shape) = match method {
        Method::Remap(optional, shape) if !channels.is_empty() => (optional, Some(shape)),
        Method::Assign(optional) if !channels.is_empty() => (optional, None),
        _ => {
            for pdo in assigned {
                pdos.put_back(manager, pdo.index).await?;
            }
            pdos.put_back(manager, assignment_of(manager)).await?;
            return Ok((assigned.to_vec(), Vec::new()));
        }
    };
    let can_assign = pdos.can_assign(manager);
    let must_stay = |pdo: &Pdo| pdo.is_mandatory || !can_assign;
    let stays_as_it_is = |pdo: &&Pdo| must_stay(pdo) && (pdo.is_fixed || shape.is_none());
    let mut selection = Selection {
        pdos,
        manager,
        candidates: assigned.to_vec(),
        elsewhere: can_assign.then_some(elsewhere),
        chosen: assigned.iter().filter(stays_as_it_is).cloned().collect(),
        rewritten: Vec::new(),
    };
    if channels.len() > 1 {
        selection.look_further().await?;
    }
    for channel in &channels {
        selection.carry(channel, optional, shape).await?;
    }
    for pdo in assigned {
        if must_stay(pdo) {
            selection.keep(pdo).await?;
        }
    }
    if !can_assign {
        selection.chosen.sort_by_key(|pdo| assigned.iter().position(|it| it.index == pdo.index));
    }
    selection.assign(can_assign).await
}

struct Selection<'a, 'b> {
    pdos: &'a mut Pdos<'b>,
    manager: u8,
    candidates: Vec<Pdo>,
    /// The PDOs of the other sync managers, for as long as more candidates can be looked for.
    elsewhere: Option<&'a [Pdo]>,
    chosen: Vec<Pdo>,
    rewritten: Vec<List>,
}

impl Selection<'_, '_> {
    async fn look_further(&mut self) -> Result<(), Failure> {
        match self.elsewhere.take() {
            Some(elsewhere) => self.pdos.add_candidates(&mut self.candidates, elsewhere).await,
            None => Ok(()),
        }
    }

    /// Adds PDOs until they hold all that one channel requires.
    async fn carry(
        &mut self,

        channel: &[Wanted],
        optional: Optional,
        shape: Option<Shape>,
    ) -> Result<(), Failure> {
        if let Some(shape) = shape {
            let mut wanted = None;
            loop {
                let next = pdo_choice::to_rewrite(&self.candidates, &self.chosen, channel);
                let Some(pdo) = next.cloned() else {
                    if self.elsewhere.is_none() {
                        break;
                    }
                    self.look_further().await?;
                    continue;
                };
                let wanted = match &mut wanted {
                    Some(wanted) => wanted,
                    None => wanted.insert(
                        optional
                            .select(&remap::mappable(self.pdos, channel, &self.candidates).await?),
                    ),
                };
                wanted.retain(|wanted| !is_carried(&self.chosen, wanted));
                if wanted.is_empty() {
                    break;
                }
                let index = pdo.index;
                match remap::rewrite(self.pdos, self.manager, pdo, wanted.clone(), shape).await? {
                    Some(pdo) => {
                        self.add_rewritten(pdo);
                        if missing(&self.chosen, channel).is_none() {
                            return Ok(());
                        }
                    }
                    None => self.take_as_fixed(index),
                }
            }
        }
        self.look_further().await?;
        pdo_choice::cover(&self.candidates, &mut self.chosen, &optional.select(channel));
        missing(&self.chosen, channel).map_or(Ok(()), |at| Err(Failure::NotMappable(at)))
    }

    /// Keeps a PDO that cannot be unassigned. It is emptied if it repeats what others now carry.
    async fn keep(&mut self, pdo: &Pdo) -> Result<(), Failure> {
        if self.chosen.iter().any(|other| other.index == pdo.index) {
            return Ok(());
        }
        let emptied = Pdo { entries: Vec::new(), ..pdo.clone() };
        if pdo.repeats(&self.chosen)
            && self.pdos.set(self.manager, &emptied.list()).await?.is_none()
        {
            self.add_rewritten(emptied);
        } else {
            self.chosen.push(pdo.clone());
        }
        Ok(())
    }

    /// Reads the PDOs that stay as they are, and assigns all where that is possible.
    async fn assign(self, can_assign: bool) -> Result<(Vec<Pdo>, Vec<List>), Failure> {
        let Self { pdos, manager, mut chosen, rewritten: mut lists, .. } = self;
        for pdo in &mut chosen {
            if lists.iter().any(|list| list.index() == pdo.index) {
                continue;
            }
            pdos.put_back(manager, pdo.index).await?;
            if let Some(found) = pdos.pdo(pdo.index).await? {
                pdo.entries = found.entries;
            }
        }
        if can_assign {
            chosen.sort_by_key(|pdo| pdo.index);
            let list = List::new(assignment_of(manager), chosen.iter().map(|it| it.index.into()));
            if let Some(refusal) = pdos.set(manager, &list).await? {
                pdos.put_back(manager, list.index()).await?;
                return Err(refusal.failure(list.index()));
            }
            lists.push(list);
        }
        Ok((chosen, lists))
    }

    fn add_rewritten(&mut self, pdo: Pdo) {
        self.rewritten.push(pdo.list());
        self.chosen.push(pdo);
    }

    /// It may still serve as it is.
    fn take_as_fixed(&mut self, index: u16) {
        self.candidates.iter_mut().filter(|it| it.index == index).for_each(|it| it.is_fixed = true);
    }
}
