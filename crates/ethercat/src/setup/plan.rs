//! All that a device needs to join the cycle, kept so that recovery can repeat it.

use super::mapping::Mapper;
use super::{Direction, Setup};
use crate::clocks::Pulses;
use crate::coe::Mailbox;
use crate::sii::Buffer;
use crate::state::{self, State};
use crate::{DeviceInfo, Failure, Settings};
use servobus_esi::{self as esi, SyncManagerRole as Role, Transition};
use servobus_od::{Address, Field, PdoEntry, standard};

/// What fits in one datagram beside the clock and the status.
const MAX_BYTES: usize = 1400;

pub(super) fn role(direction: Direction) -> Role {
    [Role::Outputs, Role::Inputs][direction as usize]
}

#[derive(Debug, Clone)]
pub(super) struct Download {
    pub(super) address: Address,
    pub(super) is_complete_access: bool,
    pub(super) data: Vec<u8>,
}

/// The process data of one direction.
#[derive(Debug, Clone, Default)]
pub(super) struct Side {
    pub(super) buffers: Vec<Buffer>,
    /// Each entry with its first bit, counted from the start of the device's data.
    entries: Vec<(PdoEntry, usize)>,
}

impl Side {
    pub(super) fn bytes(&self) -> usize {
        self.buffers.iter().map(|buffer| usize::from(buffer.length)).sum()
    }

    pub(super) fn push(&mut self, number: u8, manager: &esi::SyncManager, entries: &[PdoEntry]) {
        let first = 8 * self.bytes();
        let mut bit = first;
        for &entry in entries {
            self.entries.push((entry, bit));
            bit += usize::from(entry.bits);
        }
        let length = (bit - first).div_ceil(8).try_into().unwrap_or(u16::MAX);
        if length > 0 {
            self.buffers.push(Buffer {
                number,
                start: manager.start,
                length,
                control: manager.control,
                is_virtual: manager.is_virtual,
            });
        }
    }
}

/// A device's share of the process image. Its outputs and its inputs start at the same place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Placement {
    pub(crate) output_bytes: usize,
    pub(crate) input_bytes: usize,
    /// Whether the mailbox's status byte follows the inputs.
    pub(crate) has_mail_flag: bool,
    pub(crate) forbids_lrw: bool,
}

impl Placement {
    pub(crate) fn read_bytes(self) -> usize {
        self.input_bytes + usize::from(self.has_mail_flag)
    }

    pub(crate) fn bytes(self) -> usize {
        self.output_bytes.max(self.read_bytes())
    }
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub(super) sides: [Side; 2],
    pub(crate) placement: Placement,
    /// OP, or PRE-OP for a device that is only watched.
    pub(crate) goal: State,
    pub(crate) settings: Settings,
    pub(crate) pulses: Option<Pulses>,
    before_safe_op: Vec<Download>,
    before_op: Vec<Download>,
    expectations: Vec<(Address, u64)>,
}

fn startup_commands(description: &esi::Device, transitions: &[Transition]) -> Vec<Download> {
    let commands = description.coe.iter().flat_map(|coe| &coe.startup);
    commands
        .filter(|command| {
            command.transitions.iter().any(|transition| transitions.contains(transition))
        })
        .map(|command| Download {
            address: Address::new(command.index, command.sub_index),
            is_complete_access: command.complete_access,
            data: command.data.clone(),
        })
        .collect()
}

async fn download_all(mailbox: &mut Mailbox, downloads: &[Download]) -> Result<(), Failure> {
    for Download { address, is_complete_access, data } in downloads {
        mailbox.download(*address, *is_complete_access, data).await?;
    }
    Ok(())
}

async fn verify(mailbox: &mut Mailbox, expectations: &[(Address, u64)]) -> Result<(), Failure> {
    for &(address, value) in expectations {
        if mailbox.read_number(address).await? != Some(value) {
            return Err(Failure::Mismatch(address));
        }
    }
    Ok(())
}

fn choose_pulses(
    device: &DeviceInfo,
    description: &esi::Device,
    setup: &Setup,
    settings: &Settings,
) -> Result<Option<Pulses>, Failure> {
    let modes = &description.clock_modes;
    let considered = if setup.needs_sync0 { modes.len() } else { 1 };
    let mode = modes.iter().take(considered).find(|mode| mode.assign_activate & 0x0300 == 0x0300);
    match mode {
        _ if settings.is_free_run => Ok(None),
        _ if setup.needs_sync0 && !device.has_clock => Err(Failure::NoClock),
        Some(mode) if device.has_clock => Ok(Some(Pulses::of(mode, settings.period_nanos()))),
        _ => Ok(setup.needs_sync0.then(|| Pulses::sync0_only(settings.period_nanos()))),
    }
}

impl Plan {
    /// For a device without a setup. Those behind it can be recovered only if it is too.
    pub(crate) fn parked(settings: Settings) -> Self {
        Self {
            sides: Default::default(),
            placement: Placement::default(),
            goal: State::PreOp,
            settings,
            pulses: None,
            before_safe_op: Vec::new(),
            before_op: Vec::new(),
            expectations: Vec::new(),
        }
    }

    /// Works out the plan for a device in PRE-OP, and makes its SDO downloads on the way.
    pub(crate) async fn make(
        mailbox: &mut Mailbox,
        device: &DeviceInfo,
        setup: &Setup,
        settings: Settings,
    ) -> Result<Self, Failure> {
        let description = setup.description.as_ref().unwrap_or(&device.description);
        let pulses = choose_pulses(device, description, setup, &settings)?;

        let mut downloads =
            startup_commands(description, &[Transition::ToPreOp, Transition::ToSafeOp]);
        download_all(mailbox, &downloads).await?;
        let mut expectations = setup.expectations.clone();
        let mut sides = [Side::default(), Side::default()];
        for direction in [Direction::Outputs, Direction::Inputs] {
            let channels: Vec<_> =
                setup.channels.iter().map(|channel| &channel[direction as usize][..]).collect();
            let (downloads, expectations) = (&mut downloads, &mut expectations);
            let has_dictionary = device.has_dictionary();
            let mut mapper =
                Mapper { mailbox, description, direction, has_dictionary, downloads, expectations };
            sides[direction as usize] = mapper.map(&channels).await?;
        }
        for (address, data) in &setup.writes {
            mailbox.download(*address, false, data).await?;
            downloads.push(Download {
                address: *address,
                is_complete_access: false,
                data: data.clone(),
            });
        }

        verify(mailbox, &setup.expectations).await?;

        let fmmus: usize = sides.iter().map(|side| side.areas().count()).sum();
        let placement = Placement {
            output_bytes: sides[0].bytes(),
            input_bytes: sides[1].bytes(),
            // On a device with only inputs, the flag would earn the working counter even without them.
            has_mail_flag: device.has_dictionary()
                && fmmus < device.fmmus.into()
                && (sides[0].bytes() > 0 || sides[1].bytes() == 0),
            forbids_lrw: description.forbids_lrw,
        };
        if fmmus > device.fmmus.into() || placement.bytes() > MAX_BYTES {
            return Err(Failure::TooMuchProcessData);
        }
        Ok(Self {
            sides,
            placement,
            goal: State::Op,
            settings,
            pulses,
            before_safe_op: downloads,
            before_op: startup_commands(description, &[Transition::ToOp]),
            expectations,
        })
    }

    /// Makes the downloads again, and checks that the device is set up as it was.
    pub(crate) async fn repeat(&self, mailbox: &mut Mailbox) -> Result<(), Failure> {
        download_all(mailbox, &self.before_safe_op).await?;
        verify(mailbox, &self.expectations).await
    }

    /// SYNC0 comes first, because a drive chooses its synchronisation as it enters SAFE-OP.
    pub(crate) async fn enter_safe_op(&self, mailbox: &mut Mailbox) -> Result<(), Failure> {
        if let Some(pulses) = self.pulses {
            pulses.start(&mailbox.port, self.settings.period_nanos()).await?;
        }
        crate::eeprom::offer_to_firmware(&mailbox.port).await?;
        state::enter(&mailbox.port, State::SafeOp).await?;
        if self.pulses.is_none() || self.placement.output_bytes == 0 {
            return Ok(());
        }
        match mailbox.read_number(standard::OUTPUT_SYNC_TYPE.address()).await {
            Ok(Some(sync_type @ (0 | 1))) => Err(Failure::IgnoresSync0(sync_type as u16)),
            Ok(_) | Err(Failure::NoDictionary | Failure::Aborted { .. }) => Ok(()),
            Err(failure) => Err(failure),
        }
    }

    pub(crate) async fn enter_op(&self, mailbox: &mut Mailbox) -> Result<(), Failure> {
        download_all(mailbox, &self.before_op).await?;
        state::enter(&mailbox.port, State::Op).await
    }

    /// The mapped entries, with their places in an image where the device starts at byte `offset`.
    pub(crate) fn fields(
        &self,
        direction: Direction,
        offset: usize,
    ) -> impl Iterator<Item = (Address, Field)> {
        let entries = self.sides[direction as usize]
            .entries
            .iter()
            .filter(|(entry, _)| entry.address.index >= 0x1000);
        entries.map(move |&(entry, bit)| (entry.address, Field::new(8 * offset + bit, entry.bits)))
    }
}
