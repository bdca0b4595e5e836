//! Chooses what each PDO carries, and the steps that make it so.

use super::packing::{FRAME_BITS, bits, pack};
use super::survey::{Found, INVALID, find_pdos};
use super::{Direction, Need, Pdo, Setup, Step, Wanted, dcf};
use crate::dialogue::Port;
use crate::{DeviceInfo, Failure, NodeId};
use servobus_od::PdoEntry;
use std::cell::RefCell;

const NO_REMOTE_REQUEST: u32 = 1 << 30;
const EVERY_SYNC: u8 = 1;
const TRANSMISSION_TYPE: u8 = 2;
const INHIBIT_TIME: u8 = 3;

/// Where the pre-defined identifiers of the first four PDOs start.
fn base(direction: Direction, number: u16) -> u16 {
    [0x200, 0x180][direction as usize] + 0x100 * number
}

/// The identifiers of absent nodes, for PDOs beyond the four that each node has one for.
#[derive(Debug)]
pub(crate) struct Identifiers([RefCell<Vec<u16>>; 2]);

impl Identifiers {
    pub(crate) fn new(devices: &[DeviceInfo]) -> Self {
        Self([Direction::Outputs, Direction::Inputs].map(|direction| {
            let absent = NodeId::all().filter(|&id| devices.iter().all(|device| device.node != id));
            let ids = |id: NodeId| (0..4).map(move |number| id.cob_id(base(direction, number)));
            RefCell::new(absent.flat_map(ids).collect())
        }))
    }
}

pub(super) struct Mapper<'a> {
    pub(super) port: &'a Port,
    pub(super) setup: &'a Setup,
    pub(super) direction: Direction,
    pub(super) identifiers: &'a Identifiers,
    pub(super) steps: &'a mut Vec<Step>,
    pub(super) polled: &'a mut Vec<PdoEntry>,
}

impl Mapper<'_> {
    pub(super) async fn map(&mut self) -> Result<Vec<Pdo>, Failure> {
        let mut found = find_pdos(self.port, self.setup, self.direction).await?;
        let (setup, side) = (self.setup, self.direction as usize);
        let channels = setup.channels.iter().map(|channel| &channel[side]);
        let mut wanted: Vec<_> = channels.clone().flatten().copied().collect();
        wanted.sort_by_key(|wanted| wanted.need == Need::Optional);
        let contents = match self.setup.channels.is_empty() {
            true => self.keep(&mut found).await?,
            false => self.choose(&mut found, &wanted).await?,
        };
        let mut pdos = Vec::new();
        for (pdo, entries) in found.iter().zip(contents) {
            pdos.extend(self.configure(pdo, entries).await?);
        }
        let leaders: Vec<_> = channels.filter_map(|channel| Some(channel.first()?.entry)).collect();
        pdos.sort_by_key(|pdo| leaders.iter().any(|leader| pdo.entries.contains(leader)));
        Ok(pdos)
    }

    /// The contents of the PDOs that are switched on, in the node or in its DCF.
    async fn keep(&self, found: &mut [Found]) -> Result<Vec<Vec<PdoEntry>>, Failure> {
        let mut contents = Vec::new();
        for pdo in found {
            let (cob_id, entries) = dcf::pdo(self.setup, self.direction, pdo.index, self.port.node);
            if cob_id.is_some() || entries.is_some() {
                pdo.clear(self.port).await?;
            }
            pdo.cob_id = cob_id.unwrap_or(pdo.cob_id);
            let entries = entries.unwrap_or_else(|| pdo.entries.clone());
            let is_usable = pdo.cob_id & INVALID == 0 && bits(&entries) <= FRAME_BITS;
            contents.push(if is_usable { entries } else { Vec::new() });
        }
        Ok(contents)
    }

    async fn choose(
        &mut self,
        found: &mut [Found],
        wanted: &[Wanted],
    ) -> Result<Vec<Vec<PdoEntry>>, Failure> {
        for pdo in found.iter_mut() {
            pdo.clear(self.port).await?;
        }
        let capacities: Vec<_> = found.iter().map(|pdo| pdo.capacity).collect();
        let trial = found.iter().find(|pdo| pdo.capacity > 0);
        let mut fixed = vec![Vec::new(); found.len()];
        let mut placed = Vec::new();
        for &Wanted { entry, need } in wanted {
            if placed.contains(&entry) || fixed.iter().flatten().any(|other| *other == entry) {
                continue;
            }
            placed.push(entry);
            if let Some(trial) = trial
                && pack(&placed, &capacities).is_some()
                && trial.accepts(self.port, entry).await?
            {
                continue;
            }
            placed.pop();
            let carries_it = |pdo: &Found| {
                let is_usable = pdo.can_invalidate || pdo.cob_id & INVALID == 0;
                let is_fixed = pdo.capacity == 0 && bits(&pdo.entries) <= FRAME_BITS;
                is_usable && is_fixed && pdo.entries.contains(&entry)
            };
            match (found.iter().position(carries_it), need, self.direction) {
                (Some(at), ..) => fixed[at] = found[at].entries.clone(),
                (None, Need::Optional, _) => {}
                (None, Need::MappedOrPolled, Direction::Inputs) if entry.bits <= 64 => {
                    self.polled.push(entry)
                }
                (None, ..) => return Err(Failure::NotMappable(entry.address)),
            }
        }
        for pdo in found.iter_mut().filter(|pdo| pdo.can_invalidate) {
            // Another master may have left it the identifier of another node.
            pdo.cob_id = pdo.cob_id & NO_REMOTE_REQUEST | INVALID;
        }
        let packed = pack(&placed, &capacities).unwrap_or_default();
        Ok(fixed.into_iter().zip(packed).map(|(fixed, packed)| [fixed, packed].concat()).collect())
    }

    fn cob_id(&self, pdo: &Found) -> Option<u32> {
        let id = match pdo.index & 0x1FF {
            _ if pdo.cob_id & INVALID == 0 => return Some(pdo.cob_id),
            number @ 0..4 => self.port.node.cob_id(base(self.direction, number)),
            _ => self.identifiers.0[self.direction as usize].borrow_mut().pop()?,
        };
        Some(pdo.cob_id & NO_REMOTE_REQUEST | u32::from(id))
    }

    /// Adds the steps of CiA 301, 7.5.2.36, and those that read the result back.
    async fn configure(
        &mut self,
        pdo: &Found,
        entries: Vec<PdoEntry>,
    ) -> Result<Option<Pdo>, Failure> {
        if pdo.can_invalidate {
            let address = pdo.communication(1);
            self.steps.extend([Step::Fetch(address), Step::Invalidate(address)]);
        }
        if pdo.capacity > 0 {
            self.steps.push(Step::Write(pdo.mapping(0), vec![0]));
        }
        let Some(first) = entries.first() else { return Ok(None) };
        let cob_id = self.cob_id(pdo).ok_or(Failure::NotMappable(first.address))?;
        let id = cob_id & !NO_REMOTE_REQUEST;
        // Other services own the identifiers outside these ranges.
        if !matches!(id, 0x181..=0x57F | 0x680..=0x6DF) {
            return Err(Failure::IdentifierTaken(id));
        }

        let mut checks = Vec::new();
        let kind = pdo.communication(TRANSMISSION_TYPE);
        let is_settable = self.port.try_write(kind, &[EVERY_SYNC]).await?;
        if is_settable {
            self.steps.push(Step::Write(kind, vec![EVERY_SYNC]));
            checks.push(Step::Expect { address: kind, value: EVERY_SYNC.into(), mask: 0xFF });
        }
        let is_synchronous = is_settable
            || self.port.read(pdo.index, TRANSMISSION_TYPE).await? == Some(EVERY_SYNC.into());
        // Some nodes hold back synchronous PDOs too.
        let inhibit = pdo.communication(INHIBIT_TIME);
        let is_input = self.direction == Direction::Inputs;
        if is_input && is_synchronous && self.port.try_write(inhibit, &[0; 2]).await? {
            self.steps.push(Step::Write(inhibit, vec![0; 2]));
        }
        if pdo.capacity > 0 {
            for (sub_index, entry) in (1..).zip(&entries) {
                let (address, value) = (pdo.mapping(sub_index), entry.to_mapping());
                self.steps.push(Step::Write(address, value.to_le_bytes().into()));
                checks.push(Step::expect(address, value));
            }
            let (address, count) = (pdo.mapping(0), entries.len() as u8);
            self.steps.push(Step::Write(address, vec![count]));
            checks.push(Step::Expect { address, value: count.into(), mask: 0xFF });
        } else {
            // After a restart the node may have another mapping than the one that was found.
            let found = pdo.sub_indices.iter().zip(&entries);
            checks.extend(
                found.map(|(&at, entry)| Step::expect(pdo.mapping(at), entry.to_mapping())),
            );
        }
        let address = pdo.communication(1);
        if pdo.can_invalidate {
            self.steps.push(Step::Write(address, cob_id.to_le_bytes().into()));
        }
        checks.push(Step::Expect { address, value: id.into(), mask: (!NO_REMOTE_REQUEST).into() });
        self.steps.extend(checks);
        Ok(Some(Pdo { id: id as u16, entries, is_synchronous }))
    }
}
