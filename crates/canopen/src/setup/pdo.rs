//! Sets up one PDO, and learns from the node's answers what it takes.

use super::Direction;
use super::survey::{Found, SIGN_FLAG};
use crate::dialogue::Port;
use crate::script::{INVALID, PdoSettings, Setting, Step};
use crate::{DeviceInfo, Failure, NodeId};
use servobus_od::{Address, PdoEntry};
use std::cell::RefCell;
use std::time::Duration;

pub(super) const NO_REMOTE_REQUEST: u32 = 1 << 30;
const EVERY_SYNC: u8 = 1;
/// The profile's event, and the vendor's.
const ON_EVENT: [u8; 2] = [255, 254];
const ON_REMOTE_REQUEST: [u32; 2] = [252, 253];
const COB_ID: u8 = 1;
const TRANSMISSION_TYPE: u8 = 2;
const INHIBIT_TIME: u8 = 3;
const EVENT_TIMER: u8 = 5;

/// Where the pre-defined identifiers of the first four PDOs start.
fn base(direction: Direction, number: u16) -> u16 {
    [0x200, 0x180][direction as usize] + 0x100 * number
}

/// Other services own the identifiers outside these ranges.
pub(super) fn is_for_pdos(cob_id: u32) -> bool {
    matches!(cob_id & !NO_REMOTE_REQUEST, 0x181..=0x57F | 0x680..=0x6DF)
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

/// A PDO that takes part in the cycle.
#[derive(Debug, Clone)]
pub(crate) struct Pdo {
    pub(crate) id: u16,
    pub(crate) entries: Vec<PdoEntry>,
    /// Otherwise the node sends it when its values change, or obeys it as it arrives.
    pub(crate) is_synchronous: bool,
    /// Whether its values are read by SDO until it first comes, which may be never.
    pub(crate) is_read_first: bool,
    pub(super) settings: PdoSettings,
}

impl Pdo {
    pub(crate) fn length(&self) -> u8 {
        super::packing::bits(&self.entries).div_ceil(8) as u8
    }

    /// Its entries without the padding.
    pub(crate) fn objects(&self) -> impl Iterator<Item = Address> {
        self.entries.iter().map(|entry| entry.address).filter(|address| address.index >= 0x1000)
    }
}

/// What all PDOs of a node in one direction are set up with.
pub(super) struct Editor<'a> {
    pub(super) port: &'a Port,
    pub(super) direction: Direction,
    pub(super) identifiers: &'a Identifiers,
    pub(super) period: Duration,
    pub(super) is_synchronous: bool,
}

/// A PDO, and what has been learned of it.
pub(super) struct Candidate {
    pub(super) found: Found,
    /// The COB-IDs to try, once they have been chosen.
    pub(super) cob_ids: Vec<u32>,
    /// The count of a mapping whose count cannot be changed.
    fixed_count: Option<u8>,
}

impl Candidate {
    pub(super) fn new(found: Found) -> Self {
        Self { found, cob_ids: Vec::new(), fixed_count: None }
    }

    fn parameter(&self, sub_index: u8) -> Address {
        Address::new(self.found.index, sub_index)
    }

    fn slot(&self, sub_index: u8) -> Address {
        Address::new(self.found.index + 0x200, sub_index)
    }

    fn switch_off(&self) -> Step {
        Step::SwitchOff(self.parameter(COB_ID))
    }
}

impl Editor<'_> {
    /// Makes `pdo` carry `entries`, unless the node refuses.
    pub(super) async fn configure(
        &self,
        pdo: &mut Candidate,
        entries: &[PdoEntry],
    ) -> Result<Option<Pdo>, Failure> {
        // Some nodes forget the entries when their count is cleared.
        pdo.found.mapping.iter().for_each(|&setting| self.port.note(setting));
        let mut settings = PdoSettings::new(pdo.found.index);
        settings.mapping = self.mapping(pdo, entries).await?;
        if !self.port.run(&settings.steps(Step::Set)).await? {
            return Ok(None);
        }
        let kind = self.choose_transmission_type(pdo).await?;
        if kind.is_some_and(|kind| ON_REMOTE_REQUEST.contains(&kind.value)) {
            return Ok(None);
        }
        let is_synchronous = kind.is_some_and(|kind| kind.value == EVERY_SYNC.into());
        settings.communication.extend(kind);
        for timer in self.timers(pdo, is_synchronous) {
            if self.change(pdo, timer).await? {
                settings.communication.push(timer);
            }
        }
        let Some(cob_id) = self.switch_on(pdo).await? else { return Ok(None) };
        settings.communication.push(cob_id);
        let (id, entries) = (cob_id.value as u16, entries.to_vec());
        Ok(Some(Pdo { id, entries, is_synchronous, is_read_first: false, settings }))
    }

    async fn mapping(
        &self,
        pdo: &mut Candidate,
        entries: &[PdoEntry],
    ) -> Result<Vec<Setting>, Failure> {
        if entries == pdo.found.entries {
            return Ok(pdo.found.mapping.clone());
        }
        let count = Setting::u8(pdo.slot(0), 0);
        if pdo.fixed_count.is_none() && !self.change(pdo, count).await? {
            pdo.fixed_count = self.port.held(count).await?.map(|held| held.value.min(64) as u8);
        }
        // Where the count is fixed, zero marks an unused entry.
        let length = pdo.fixed_count.unwrap_or(0).max(entries.len() as u8);
        let values = entries.iter().map(|entry| entry.to_mapping()).chain(std::iter::repeat(0));
        let slots = (1..=length)
            .zip(values)
            .map(|(at, value)| Setting::u32(pdo.slot(at), value).but_for(SIGN_FLAG));
        Ok(slots.chain([count.with(length.into())]).collect())
    }

    /// Returns whether the node has `setting`, which may need the PDO switched off.
    async fn change(&self, pdo: &Candidate, setting: Setting) -> Result<bool, Failure> {
        let steps = Step::unless_held(&[setting], vec![pdo.switch_off(), Step::Set(setting)]);
        self.port.run(&steps).await
    }

    async fn choose_transmission_type(&self, pdo: &Candidate) -> Result<Option<Setting>, Failure> {
        let setting = |kind| Setting::u8(pdo.parameter(TRANSMISSION_TYPE), kind);
        for kind in self.is_synchronous.then_some(EVERY_SYNC).into_iter().chain(ON_EVENT) {
            if self.change(pdo, setting(kind)).await? {
                return Ok(Some(setting(kind)));
            }
        }
        self.port.held(setting(0)).await
    }

    /// What makes an input come once in every cycle.
    fn timers(&self, pdo: &Candidate, is_synchronous: bool) -> Vec<Setting> {
        let timer = |sub_index, time: Duration, unit: u128| {
            let count = time.as_micros().div_ceil(unit).try_into().unwrap_or(u16::MAX);
            Setting::u16(pdo.parameter(sub_index), count)
        };
        match (self.direction, is_synchronous) {
            (Direction::Outputs, _) => Vec::new(),
            // Some nodes hold back synchronous PDOs too.
            (Direction::Inputs, true) => vec![timer(INHIBIT_TIME, Duration::ZERO, 100)],
            (Direction::Inputs, false) => vec![
                timer(INHIBIT_TIME, self.period / 10 * 9, 100),
                timer(EVENT_TIMER, self.period, 1000),
            ],
        }
    }

    async fn switch_on(&self, pdo: &mut Candidate) -> Result<Option<Setting>, Failure> {
        if pdo.cob_ids.is_empty() {
            // Another master may have left it the identifier of another node, so that comes last.
            let own = match pdo.found.index & 0x1FF {
                number @ 0..4 => Some(self.port.node.cob_id(base(self.direction, number))),
                _ => self.identifiers.0[self.direction as usize].borrow_mut().pop(),
            };
            let own = own.map(|id| u32::from(id) | pdo.found.cob_id & NO_REMOTE_REQUEST);
            let found = Some(pdo.found.cob_id & !INVALID).filter(|&id| is_for_pdos(id));
            let all = [own, own.map(|id| id ^ NO_REMOTE_REQUEST), found.filter(|_| found != own)];
            pdo.cob_ids = all.into_iter().flatten().collect();
        }
        for &cob_id in &pdo.cob_ids {
            let setting = Setting::u32(pdo.parameter(COB_ID), cob_id).but_for(NO_REMOTE_REQUEST);
            if self.change(pdo, setting).await? {
                return Ok(Some(setting));
            }
        }
        Ok(None)
    }

    /// Silences a PDO that is not needed. Returns the steps, and whether it stays on even so.
    pub(super) async fn silence(
        &self,
        pdo: &Candidate,
        may_clear: bool,
    ) -> Result<(Vec<Step>, bool), Failure> {
        let cob_id = pdo.parameter(COB_ID);
        let is_on = async || Ok(self.port.read(cob_id).await?.is_some_and(|it| it & INVALID == 0));
        // Some nodes have hundreds, of which the standard has only four on after a restart.
        if pdo.found.index & 0x1FF >= 4 && pdo.cob_ids.is_empty() && pdo.found.cob_id & INVALID != 0
        {
            return Ok((Vec::new(), false));
        }
        let mut steps = vec![pdo.switch_off()];
        self.port.run(&steps).await?;
        if !is_on().await? {
            return Ok((steps, false));
        }
        let empty = Setting::u8(pdo.slot(0), 0);
        pdo.found.mapping.iter().for_each(|&setting| self.port.note(setting));
        let is_emptied = may_clear && self.port.set(empty).await?;
        steps.extend(is_emptied.then_some(Step::Try(empty)));
        Ok((steps, !is_emptied && !pdo.found.entries.is_empty()))
    }
}
