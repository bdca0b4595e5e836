//! One device's way to a set-up that it takes, and back to how it was found.

use super::diagnosis::Diagnosis;
use super::dictionary::Dictionary;
use super::download::{Download, Ownership, startup_commands};
use super::journal::Journal;
use super::ladder::Ladder;
use super::mapping::{Mapped, Mapper};
use super::pdos::Pdos;
use super::plan::{self, MAX_BYTES, Writes};
use super::rung::Rung;
use super::side::Side;
use super::synchronisation::Synchronisation;
use super::{DIRECTIONS, Direction, Placement, Plan, Setup, Wanted};
use crate::al_state::State;
use crate::coe::Mailbox;
use crate::state::{self};
use crate::{DeviceInfo, Failure, Settings};
use servobus_esi::{self as esi, Transition};
use servobus_profile::Mapping;

/// Why a device goes back to PRE-OP.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Withdrawal {
    /// The bus tries another set-up, so the dictionary stays as it is.
    Retry,
    /// All is put back.
    FailedStart,
    /// All is put back but the values that the program and the description asked for.
    Shutdown,
}

/// Whether a device says that it cannot map so, as opposed to something being wrong with it.
fn is_refusal(failure: Failure) -> bool {
    use Failure::*;
    matches!(failure, Aborted { .. } | NotMappable(_) | Mismatch(_) | Misaligned { .. })
}

/// The declared description or else the EEPROM's, with what the profile and the EEPROM add.
fn describe(device: &DeviceInfo, setup: &mut Setup) -> esi::Device {
    let mut description = setup.description.take().unwrap_or_else(|| device.description.clone());
    let in_eeprom = &device.description.sync_managers;
    for (manager, in_eeprom) in description.sync_managers.iter_mut().zip(in_eeprom) {
        manager.is_op_only |= in_eeprom.is_op_only;
    }
    if device.has_dictionary() {
        let coe = description.coe.get_or_insert_default();
        if matches!(setup.profile.mapping.method, Some(Mapping::Remap | Mapping::Pad)) {
            (coe.pdo_assign, coe.pdo_config) = (true, true);
        }
    } else {
        description.coe = None;
    }
    description
}

#[derive(Debug)]
pub(crate) struct Negotiation {
    setup: Setup,
    description: esi::Device,
    settings: Settings,
    ladder: Ladder,
    dictionary: Dictionary,
    journal: Journal,
    /// The mapping of the latest plan, and the device's answer to it if that was a refusal.
    offered: Option<[Side; 2]>,
    refusal: Option<Failure>,
}

impl Negotiation {
    /// `prefers_free_run` is what the program asked for. One device's profile may have overruled
    /// that in the bus's `settings`.
    pub(crate) fn new(
        device: &DeviceInfo,
        mut setup: Setup,
        settings: Settings,
        prefers_free_run: bool,
    ) -> Result<Self, Failure> {
        let description = describe(device, &mut setup);
        let settings = if setup.has_brake { settings.for_brake() } else { settings };
        let asked = Settings { is_free_run: prefers_free_run, ..settings };
        let synchronisations =
            Synchronisation::all(&setup, &description.clock_modes, device.has_sync_unit, &asked)?;
        let left_out = setup.profile.mapping.leave_out.clone().unwrap_or_default();
        for wanted in setup.channels.iter_mut().flatten() {
            wanted.retain(|it| it.is_required() || !left_out.contains(&it.entry.address.index));
        }
        Ok(Self {
            ladder: Ladder::new(setup.profile.mapping.method, synchronisations),
            setup,
            description,
            settings,
            dictionary: Dictionary::default(),
            journal: Journal::default(),
            offered: None,
            refusal: None,
        })
    }

    fn has_complete_access(&self) -> bool {
        self.description.coe.as_ref().is_some_and(|coe| coe.complete_access)
    }

    fn channels(&self, direction: Direction) -> Vec<Vec<Wanted>> {
        self.setup.channels.iter().map(|channel| channel[direction as usize].clone()).collect()
    }

    /// Takes in how the latest plan has failed. Returns whether another plan may do.
    pub(crate) fn reconsider(&mut self, failure: Failure) -> bool {
        self.refusal = Some(failure);
        self.offered.as_ref().is_some_and(|sides| self.ladder.step(failure, sides))
    }

    pub(crate) fn diagnosis<'a>(&'a self, device: &'a DeviceInfo) -> Diagnosis<'a> {
        let Self { setup, description, ladder, dictionary, offered, .. } = self;
        Diagnosis { device, setup, description, ladder, dictionary, offered: offered.as_ref() }
    }

    /// Works out the next plan for a device in PRE-OP, and makes its SDO downloads on the way.
    pub(crate) async fn plan(
        &mut self,
        mailbox: &mut Mailbox,
        device: &DeviceInfo,
    ) -> Result<Plan, Failure> {
        let mut writes = self.writes();
        if self.offered.is_none() {
            self.journal.download(mailbox, &writes.before_mapping).await?;
        }
        let [outputs, inputs] = self.map(mailbox).await?;
        writes.mapping = [outputs.lists, inputs.lists].concat();
        self.offered = Some([outputs.side, inputs.side]);
        self.journal.download(mailbox, &writes.after_mapping).await?;
        plan::verify(mailbox, &self.setup.expectations).await?;

        // A parameter may have changed the PDOs, as on an EL6751 (EtherCAT.NET 20).
        let outputs = self.read_back(mailbox, Direction::Outputs).await?;
        let inputs = self.read_back(mailbox, Direction::Inputs).await?;
        let sides = [outputs.side, inputs.side];
        Ok(Plan {
            placement: self.place(&sides, device)?,
            sides,
            goal: State::Op,
            has_quick_stop_bit: self.setup.profile.handshake.quick_stop_bit != Some(false),
            synchronisation: self.ladder.synchronisation(),
            guards: self.ladder.guards(),
            writes,
            expectations: self.setup.expectations.clone(),
            layout: [outputs.lists, inputs.lists].concat(),
            ..Plan::parked(self.settings)
        })
    }

    /// All but the mapping. The program's values replace those of the description.
    fn writes(&self) -> Writes {
        let mut after_mapping = Vec::new();
        if self.description.coe.is_some() {
            after_mapping = self.ladder.synchronisation().announcement(&self.settings);
        }
        let is_replaced = |it: &Download| {
            !it.is_complete_access
                && !super::list::is_list(it.address.index)
                && self.setup.writes.iter().any(|(address, _)| *address == it.address)
        };
        let mut before_mapping =
            startup_commands(&self.description, &[Transition::ToPreOp, Transition::ToSafeOp]);
        before_mapping.retain(|command| !is_replaced(command));
        after_mapping.retain(|offer| !is_replaced(offer));
        let own = self.setup.writes.iter();
        after_mapping.extend(own.map(|(at, data)| Download::new(*at, data, Ownership::Owned)));
        Writes {
            before_mapping,
            mapping: Vec::new(),
            after_mapping,
            before_op: startup_commands(&self.description, &[Transition::ToOp]),
            has_complete_access: self.has_complete_access(),
        }
    }

    /// Gives the device a pair of mappings that it has not refused yet.
    async fn map(&mut self, mailbox: &mut Mailbox) -> Result<[Mapped; 2], Failure> {
        loop {
            let mut both = [Mapped::default(), Mapped::default()];
            for direction in DIRECTIONS {
                both[direction as usize] = match self.descend(mailbox, direction).await {
                    Err(failure) if is_refusal(failure) => Err(self.refusal.unwrap_or(failure)),
                    outcome => outcome,
                }?;
            }
            let is_refused = self.ladder.has_refused([&both[0].side, &both[1].side]);
            match self.refusal.filter(|_| is_refused) {
                None => return Ok(both),
                Some(_) if self.ladder.go_to_default() => {}
                Some(refusal) => return Err(refusal),
            }
        }
    }

    /// Maps by the first rung that gives something new, or else by the one in use.
    async fn descend(
        &mut self,
        mailbox: &mut Mailbox,
        direction: Direction,
    ) -> Result<Mapped, Failure> {
        let (mut first_failure, mut overrunning) = (None, None);
        for rung in self.ladder.descent(direction).remaining() {
            // Required objects are mapped first, so fewer optional ones make no room for them.
            if rung.rewrites() && matches!(first_failure, Some(Failure::NotMappable(_))) {
                continue;
            }
            match self.map_by(mailbox, direction, rung).await {
                Ok(mapped) if self.ladder.descent(direction).refused().contains(&mapped.side) => {}
                // Not every device notices that its buffers overlap.
                Ok(mapped) if mapped.side.overrun(&self.description).is_some() => {
                    overrunning = overrunning.or(Some(rung));
                }
                Ok(mapped) => {
                    self.ladder.descent_mut(direction).descend_to(rung);
                    return Ok(mapped);
                }
                Err(failure) if is_refusal(failure) => _ = first_failure.get_or_insert(failure),
                Err(failure) => return Err(failure),
            }
        }
        let descent = self.ladder.descent_mut(direction);
        match (overrunning, first_failure) {
            // The description may be wrong, so the device has the last word.
            (Some(rung), _) => descent.descend_to(rung),
            (None, Some(failure)) if descent.refused().is_empty() => return Err(failure),
            (None, _) => {}
        }
        let rung = descent.rung();
        self.map_by(mailbox, direction, rung).await
    }

    async fn map_by(
        &mut self,
        mailbox: &mut Mailbox,
        direction: Direction,
        rung: Rung,
    ) -> Result<Mapped, Failure> {
        let channels = &self.channels(direction);
        let Self { description, dictionary, journal, .. } = self;
        let Rung { method, trusts_file } = rung;
        let pdos = Pdos { mailbox, dictionary, journal, description, direction, trusts_file };
        Mapper { pdos, channels }.map(method).await
    }

    async fn read_back(
        &mut self,
        mailbox: &mut Mailbox,
        direction: Direction,
    ) -> Result<Mapped, Failure> {
        let (channels, rung) = (&self.channels(direction), self.ladder.descent(direction).rung());
        let dictionary = &mut self.dictionary.without_lists();
        let Self { description, journal, .. } = self;
        let trusts_file = rung.trusts_file;
        let pdos = Pdos { mailbox, dictionary, journal, description, direction, trusts_file };
        Mapper { pdos, channels }.read_back().await
    }

    fn place(&self, sides: &[Side; 2], device: &DeviceInfo) -> Result<Placement, Failure> {
        let fmmus: usize = sides.iter().map(|side| side.areas().count()).sum();
        let placement = Placement {
            output_bytes: sides[0].bytes(),
            input_bytes: sides[1].bytes(),
            // On a device with only inputs, the flag would earn the working counter even without them.
            has_mail_flag: device.has_dictionary()
                && fmmus < device.fmmus.into()
                && (sides[0].bytes() > 0 || sides[1].bytes() == 0),
            forbids_lrw: self.description.forbids_lrw,
        };
        if fmmus > device.fmmus.into() || placement.bytes() > MAX_BYTES {
            return Err(Failure::TooMuchProcessData);
        }
        Ok(placement)
    }

    /// Takes the device out of the process image and down to PRE-OP, and puts back what `why` says.
    pub(crate) async fn withdraw(
        &mut self,
        mailbox: &mut Mailbox,
        device: &DeviceInfo,
        plan: Option<&Plan>,
        why: Withdrawal,
    ) -> Result<(), Failure> {
        if let Some(plan) = plan {
            plan.switch_op_only(&mailbox.port, false).await?;
            state::enter(&mailbox.port, State::PreOp).await?;
            plan.disconnect(&mailbox.port, device).await?;
        }
        match why {
            Withdrawal::Retry => return Ok(()),
            Withdrawal::Shutdown => self.journal.forget_owned(),
            Withdrawal::FailedStart => {}
        }
        self.journal.put_back(mailbox, self.has_complete_access()).await
    }
}
