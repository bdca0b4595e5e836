//! The ways in which one device may keep time, in the order in which they are tried.

use super::Setup;
use super::download::{Download, Ownership};
use crate::clocks::Pulses;
use crate::coe::Mailbox;
use crate::{Failure, Settings};
use servobus_esi::ClockMode;
use servobus_od::{Address, standard};
use servobus_profile::SyncMode;
use std::fmt;

/// Bits of `AssignActivate`, which goes into registers 0x0980 and 0x0981.
const CYCLIC: u16 = 0x0100;
const SYNC0: u16 = 0x0200;
const SYNC1: u16 = 0x0400;
/// The synchronisation of the outputs, and of the inputs (ETG.1020).
const PARAMETERS: [u16; 2] = [0x1C32, 0x1C33];
const SYNC_TYPE: u8 = 1;
const CYCLE_TIME: u8 = 2;
const SYNC0_CYCLE_TIME: u8 = 0x0A;
/// The targets of the cyclic modes: torque, position, interpolation data and velocity.
const TARGETS: [u16; 4] = [0x6071, 0x607A, 0x60C1, 0x60FF];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Synchronisation {
    /// Nothing in free run.
    pub(super) pulses: Option<Pulses>,
    assign_activate: u16,
    /// Whether the device is told in 0x1C32 and 0x1C33. Most read it from their clock's registers.
    pub(super) is_announced: bool,
    /// Whether a device fails that reports free run all the same.
    is_verified: bool,
}

/// Whether an axis needs a new target in every cycle, so that only pulses make it run smoothly.
pub(super) fn streams_targets(setup: &Setup) -> bool {
    let mut outputs = setup.channels.iter().flat_map(|[outputs, _]| outputs);
    setup.needs_sync0
        && outputs.any(|wanted| {
            let in_first_axis = 0x6000 + wanted.entry.address.index % Address::AXIS_SPAN;
            wanted.is_required() && TARGETS.contains(&in_first_axis)
        })
}

fn has_pulses(mode: &ClockMode) -> bool {
    mode.assign_activate & CYCLIC != 0 && mode.assign_activate & (SYNC0 | SYNC1) != 0
}

/// One mode for each value of `AssignActivate`, those with SYNC0 first.
fn clock_modes(described: &[ClockMode], given: Option<u16>) -> Vec<ClockMode> {
    let mut modes: Vec<ClockMode> = Vec::new();
    for mode in described.iter().filter(|mode| has_pulses(mode)) {
        let is_new = !modes.iter().any(|other| other.assign_activate == mode.assign_activate);
        if is_new && given.is_none_or(|given| given == mode.assign_activate) {
            modes.push(mode.clone());
        }
    }
    modes.sort_by_key(|mode| mode.assign_activate & SYNC0 == 0);
    if modes.is_empty() {
        // Most EEPROMs list no modes.
        let usual = vec![CYCLIC | SYNC0, CYCLIC | SYNC0 | SYNC1];
        for assign_activate in given.map_or(usual, |given| vec![given]) {
            let mut mode = ClockMode::default();
            mode.assign_activate = assign_activate;
            modes.push(mode);
        }
    }
    modes
}

impl Synchronisation {
    /// Each way comes twice: as it is, and announced.
    pub(super) fn all(
        setup: &Setup,
        described: &[ClockMode],
        has_clock: bool,
        settings: &Settings,
    ) -> Result<Vec<Self>, Failure> {
        let profile = &setup.profile.sync;
        let has_axes = setup.needs_sync0;
        let plans_own_moves = has_axes && !streams_targets(setup);
        let mut clocked = Vec::new();
        for mode in clock_modes(described, profile.assign_activate) {
            clocked.extend([false, true].map(|is_announced| Self {
                pulses: Some(Pulses::of(&mode, settings.period_nanos())),
                assign_activate: mode.assign_activate,
                is_announced,
                is_verified: !plans_own_moves && (!is_announced || profile.verify != Some(false)),
            }));
        }
        let free = [false, true].map(|is_announced| Self { is_announced, ..Self::default() });
        let prefers_clock = has_axes
            || profile.assign_activate.is_some()
            || described.first().is_some_and(has_pulses);
        Ok(match profile.mode {
            Some(SyncMode::Clock) if !has_clock => return Err(Failure::NoClock),
            Some(SyncMode::Clock) => clocked,
            Some(_) => free.into(),
            None if settings.is_free_run || !has_clock => free.into(),
            None if plans_own_moves => [&clocked[..], &free].concat(),
            None if prefers_clock => clocked,
            None => [&free[..], &clocked].concat(),
        })
    }

    /// What to write to a device that does not choose for itself, such as SOES.
    pub(super) fn announcement(&self, settings: &Settings) -> Vec<Download> {
        let sync_type: u16 = match self.pulses {
            None => 0,
            Some(_) if self.assign_activate & SYNC0 != 0 => 2,
            Some(_) => 3,
        };
        let cycle = (settings.period_nanos() as u32).to_le_bytes();
        let mut downloads = Vec::new();
        for index in PARAMETERS.into_iter().filter(|_| self.is_announced) {
            let mut offer = |sub_index, data: &[u8]| {
                downloads.push(Download::new(
                    Address::new(index, sub_index),
                    data,
                    Ownership::Borrowed,
                ))
            };
            offer(SYNC_TYPE, &sync_type.to_le_bytes());
            offer(CYCLE_TIME, &cycle);
            if self.pulses.is_some() {
                offer(SYNC0_CYCLE_TIME, &cycle);
            }
        }
        downloads
    }

    /// Asks a device in SAFE-OP whether it follows the pulses, where it can tell.
    pub(super) async fn verify(&self, mailbox: &mut Mailbox) -> Result<(), Failure> {
        if !self.is_verified {
            return Ok(());
        }
        let sync_type = mailbox.read_number(standard::OUTPUT_SYNC_TYPE.address()).await;
        match sync_type.map(|value| value.map(|value| value as u16)) {
            Ok(Some(sync_type @ (0 | 1))) => Err(Failure::IgnoresSync0(sync_type)),
            Ok(_) | Err(Failure::NoDictionary | Failure::Aborted { .. }) => Ok(()),
            // Some devices never answer for an absent object. Others are dead.
            Err(Failure::NoReply { .. }) => {
                mailbox.read_number(standard::VENDOR_ID.address()).await.map(drop)
            }
            Err(failure) => Err(failure),
        }
    }
}

impl fmt::Display for Synchronisation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pulses {
            Some(_) => write!(f, "its clock with AssignActivate {:#06X}", self.assign_activate)?,
            None => f.write_str("free run")?,
        }
        f.write_str(if self.is_announced { " and 0x1C32 written" } else { "" })
    }
}
