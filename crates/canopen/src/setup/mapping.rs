//! Chooses what each PDO carries.
//!
//! The entries are packed as if the node took anything anywhere. Each refusal teaches one limit of
//! one PDO, and they are packed again.

use super::packing::{FRAME_BITS, Room, bits, pack};
use super::pdo::{Candidate, Editor, NO_REMOTE_REQUEST, is_for_pdos};
use super::survey::find_pdos;
use super::{Direction, Need, Pdo, Setup, Wanted, dcf};
use crate::Failure;
use crate::script::{INVALID, Step};
use servobus_od::PdoEntry;
use std::cmp::Reverse;

/// An optional entry that so many PDOs have refused is not offered to any more.
const MOST_REFUSALS: usize = 2;

/// A node's process data in one direction.
#[derive(Debug, Default)]
pub(super) struct Mapped {
    /// In the order of sending.
    pub(super) pdos: Vec<Pdo>,
    /// Inputs that go by SDO.
    pub(super) polled: Vec<PdoEntry>,
    /// The lengths of the PDOs that are not needed and cannot be silenced.
    pub(super) unwanted: Vec<u8>,
    /// What sets all this up again.
    pub(super) steps: Vec<Step>,
}

/// One of the node's PDOs while the entries are being placed.
struct Slot {
    candidate: Candidate,
    /// Whether it can be switched on with the entries that it was found with.
    is_usable_as_found: bool,
    configured: Option<Pdo>,
}

pub(super) struct Mapper<'a> {
    editor: Editor<'a>,
    setup: &'a Setup,
    remaps: bool,
    slots: Vec<Slot>,
    /// For each slot.
    rooms: Vec<Room>,
}

/// Whether `entries` have the object of `entry`, and all of it.
fn carries(entries: &[PdoEntry], entry: PdoEntry) -> bool {
    entries.iter().any(|it| it.address == entry.address && it.bits >= entry.bits)
}

impl<'a> Mapper<'a> {
    pub(super) async fn map(
        editor: Editor<'a>,
        setup: &'a Setup,
        remaps: bool,
    ) -> Result<Mapped, Failure> {
        let found = find_pdos(editor.port, setup, editor.direction).await?;
        let rooms = vec![Room::new(if remaps { 8 } else { 0 }); found.len()];
        let slots = found.into_iter().map(|found| Slot {
            is_usable_as_found: (1..=FRAME_BITS).contains(&bits(&found.entries)),
            candidate: Candidate::new(found),
            configured: None,
        });
        let mut mapper = Self { slots: slots.collect(), rooms, editor, setup, remaps };
        let polled = match setup.channels.is_empty() {
            true => mapper.keep().await.map(|()| Vec::new())?,
            false => mapper.choose().await?,
        };
        mapper.finish(polled).await
    }

    fn channels(&self) -> impl Iterator<Item = &'a Vec<Wanted>> + use<'a> {
        let side = self.editor.direction as usize;
        self.setup.channels.iter().map(move |channel| &channel[side])
    }

    /// Uses the PDOs that are switched on, in the node or in its DCF.
    async fn keep(&mut self) -> Result<(), Failure> {
        let Editor { direction, port, .. } = self.editor;
        for Slot { candidate, configured, .. } in &mut self.slots {
            let found = &candidate.found;
            let (cob_id, entries) = dcf::pdo(self.setup, direction, found.index, port.node);
            let cob_id = cob_id.unwrap_or(found.cob_id);
            let is_from_file = entries.is_some();
            let entries = entries.unwrap_or_else(|| found.entries.clone());
            if cob_id & INVALID != 0 || !(1..=FRAME_BITS).contains(&bits(&entries)) {
                continue;
            }
            if !is_for_pdos(cob_id) {
                return Err(Failure::IdentifierTaken(cob_id & !NO_REMOTE_REQUEST));
            }
            candidate.cob_ids = vec![cob_id, cob_id ^ NO_REMOTE_REQUEST];
            *configured = self.editor.configure(candidate, &entries).await?;
            if configured.is_none() && is_from_file {
                return Err(Failure::NotMappable(entries[0].address));
            }
        }
        Ok(())
    }

    /// Places the wanted entries, and returns the inputs that must go by SDO.
    async fn choose(&mut self) -> Result<Vec<PdoEntry>, Failure> {
        let mut wanted: Vec<_> = self.channels().flatten().copied().collect();
        let left_out = self.setup.profile.mapping.leave_out.as_deref().unwrap_or_default();
        wanted
            .retain(|it| it.need != Need::Optional || !left_out.contains(&it.entry.address.index));
        wanted.sort_by_key(|wanted| wanted.need == Need::Optional);
        // Each round that is refused takes some room away, so this ends.
        loop {
            let (contents, polled) = self.arrange(&wanted)?;
            let Some(at) = self.apply(&contents).await? else { return Ok(polled) };
            self.learn(at, &contents[at], wanted[0].entry).await?;
        }
    }

    /// The contents of each PDO and the polled inputs, by what is known of the node so far.
    fn arrange(&self, wanted: &[Wanted]) -> Result<(Vec<Vec<PdoEntry>>, Vec<PdoEntry>), Failure> {
        let mut fixed = vec![Vec::new(); self.slots.len()];
        let (mut placed, mut polled) = (Vec::new(), Vec::new());
        for &Wanted { entry, need } in wanted {
            if placed.contains(&entry) || fixed.iter().any(|pdo| carries(pdo, entry)) {
                continue;
            }
            let refusals = self.rooms.iter().filter(|room| room.refused.contains(&entry)).count();
            placed.push(entry);
            let is_hopeless = need == Need::Optional && refusals >= MOST_REFUSALS;
            if !is_hopeless && pack(&placed, &self.rooms).is_some() {
                continue;
            }
            placed.pop();
            match (self.fixed_pdo_for(entry, wanted), need, self.editor.direction) {
                (Some(at), ..) => fixed[at] = self.slots[at].candidate.found.entries.clone(),
                (None, Need::Optional, _) => {}
                (None, Need::MappedOrPolled, Direction::Inputs) if entry.bits <= 64 => {
                    polled.push(entry)
                }
                (None, ..) => return Err(Failure::NotMappable(entry.address)),
            }
        }
        let packed = pack(&placed, &self.rooms).unwrap_or_default();
        let contents =
            fixed.into_iter().zip(packed).map(|(fixed, packed)| [fixed, packed].concat());
        Ok((contents.collect(), polled))
    }

    /// Of the PDOs that cannot be changed and have `entry`, the one with most that is required,
    /// then with most that is wanted, and then the shortest.
    fn fixed_pdo_for(&self, entry: PdoEntry, wanted: &[Wanted]) -> Option<usize> {
        let entries = |at: usize| &self.slots[at].candidate.found.entries;
        let has_it = |&at: &usize| {
            self.rooms[at].entries == 0
                && self.slots[at].is_usable_as_found
                && carries(entries(at), entry)
        };
        (0..self.slots.len()).filter(has_it).min_by_key(|&at| {
            let carried = || wanted.iter().filter(|it| carries(entries(at), it.entry));
            let required = carried().filter(|it| it.is_required()).count();
            (Reverse(required), Reverse(carried().count()), bits(entries(at)))
        })
    }

    /// Configures the PDOs that are needed, up to the first that refuses, whose place it returns.
    async fn apply(&mut self, contents: &[Vec<PdoEntry>]) -> Result<Option<usize>, Failure> {
        for (at, (slot, entries)) in self.slots.iter_mut().zip(contents).enumerate() {
            slot.configured.take_if(|pdo| pdo.entries != *entries);
            if slot.configured.is_none() && !entries.is_empty() {
                slot.configured = self.editor.configure(&mut slot.candidate, entries).await?;
                if slot.configured.is_none() {
                    return Ok(Some(at));
                }
            }
        }
        Ok(None)
    }

    /// Finds out why a PDO refused `entries`, by offering each alone. `sure` is one that any PDO
    /// should take, such as the controlword.
    async fn learn(
        &mut self,
        at: usize,
        entries: &[PdoEntry],
        sure: PdoEntry,
    ) -> Result<(), Failure> {
        let (slot, room) = (&mut self.slots[at], &mut self.rooms[at]);
        if room.entries == 0 {
            slot.is_usable_as_found = false;
            return Ok(());
        }
        let mut refused = Vec::new();
        for &entry in entries {
            if self.editor.configure(&mut slot.candidate, &[entry]).await?.is_none() {
                refused.push(entry);
            }
        }
        if refused.is_empty() {
            room.entries = entries.len() - 1;
        } else if refused.len() < entries.len()
            || self.editor.configure(&mut slot.candidate, &[sure]).await?.is_some()
                && !refused.contains(&sure)
        {
            room.refused.extend(refused);
        } else {
            room.entries = 0;
        }
        Ok(())
    }

    async fn finish(self, polled: Vec<PdoEntry>) -> Result<Mapped, Failure> {
        let leaders: Vec<_> = self.channels().filter_map(|it| Some(it.first()?.entry)).collect();
        let mut mapped = Mapped { polled, ..Mapped::default() };
        for slot in self.slots.iter().filter(|slot| slot.configured.is_none()) {
            let (steps, stays_on) = self.editor.silence(&slot.candidate, self.remaps).await?;
            mapped.steps.extend(steps);
            let length = bits(&slot.candidate.found.entries).div_ceil(8).min(8) as u8;
            mapped.unwanted.extend(stays_on.then_some(length));
        }
        mapped.pdos = self.slots.into_iter().filter_map(|slot| slot.configured).collect();
        mapped.steps.extend(mapped.pdos.iter().flat_map(|pdo| pdo.settings.steps(Step::Set)));
        mapped.pdos.sort_by_key(|pdo| leaders.iter().any(|&leader| carries(&pdo.entries, leader)));
        Ok(mapped)
    }
}
