//! All that a device needs to join the cycle, kept so that recovery can repeat it.

use super::Direction;
use super::download::{Download, LONGEST_COMPARED};
use super::guards::Guards;
use super::list::{self, List};
use super::side::Side;
use super::synchronisation::Synchronisation;
use crate::al_state::State;
use crate::coe::Mailbox;
use crate::state::{self};
use crate::{Failure, Settings};
use atomic_refcell::AtomicRefCell;
use servobus_od::{Address, Field};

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

/// What is written into a device's dictionary, in this order.
#[derive(Debug, Default)]
pub(super) struct Writes {
    pub(super) before_mapping: Vec<Download>,
    pub(super) mapping: Vec<List>,
    pub(super) after_mapping: Vec<Download>,
    pub(super) before_op: Vec<Download>,
    pub(super) has_complete_access: bool,
}

impl Writes {
    fn may_change(&self, address: Address) -> bool {
        self.before_mapping.iter().chain(&self.after_mapping).any(|download| {
            download.address == address
                || (download.is_complete_access && download.address.index == address.index)
        })
    }
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub(super) sides: [Side; 2],
    pub(crate) placement: Placement,
    /// OP, or PRE-OP for a device that is only watched.
    pub(crate) goal: State,
    pub(crate) settings: Settings,
    /// Whether its statusword has bit 5, which its profile may deny.
    pub(crate) has_quick_stop_bit: bool,
    pub(super) synchronisation: Synchronisation,
    pub(super) guards: Guards,
    pub(super) writes: Writes,
    /// What the axes' scale rests on.
    pub(super) expectations: Vec<(Address, u64)>,
    /// The assignments and PDOs that `sides` rests on.
    pub(super) layout: Vec<List>,
    /// For the comparisons of a recovery, which must not allocate.
    pub(super) scratch: AtomicRefCell<Vec<u8>>,
}

pub(super) async fn verify(
    mailbox: &mut Mailbox,
    expectations: &[(Address, u64)],
) -> Result<(), Failure> {
    for &(address, value) in expectations {
        if mailbox.read_number(address).await? != Some(value) {
            return Err(Failure::Mismatch(address));
        }
    }
    Ok(())
}

impl Plan {
    /// For a device without a setup. Those behind it can be recovered only if it is too.
    pub(crate) fn parked(settings: Settings) -> Self {
        Self {
            sides: Default::default(),
            placement: Placement::default(),
            goal: State::PreOp,
            settings,
            has_quick_stop_bit: true,
            synchronisation: Synchronisation::default(),
            guards: Guards::ALL,
            writes: Writes::default(),
            expectations: Vec::new(),
            layout: Vec::new(),
            scratch: AtomicRefCell::new(Vec::with_capacity(LONGEST_COMPARED)),
        }
    }

    pub(crate) fn has_pulses(&self) -> bool {
        self.synchronisation.pulses.is_some()
    }

    /// Whether the device takes its outputs only without the watchdog.
    pub(crate) fn is_unguarded(&self) -> bool {
        self.guards.leave_unguarded(&self.sides[0])
    }

    async fn download(&self, mailbox: &mut Mailbox, downloads: &[Download]) -> Result<(), Failure> {
        let mut scratch = std::mem::take(&mut *self.scratch.borrow_mut());
        let mut outcome = Ok(());
        for download in downloads {
            if outcome.is_ok() {
                outcome = download.write_if_differing(mailbox, &mut scratch).await;
            }
        }
        *self.scratch.borrow_mut() = scratch;
        outcome
    }

    /// Writes what the device has lost, and checks that it is set up as it was.
    ///
    /// A device with another scale is refused before anything is written to it.
    pub(crate) async fn repeat(&self, mailbox: &mut Mailbox) -> Result<(), Failure> {
        let writes = &self.writes;
        for expectation in &self.expectations {
            if !writes.may_change(expectation.0) {
                verify(mailbox, &[*expectation]).await?;
            }
        }
        self.download(mailbox, &writes.before_mapping).await?;
        list::write_differing(mailbox, &writes.mapping, writes.has_complete_access).await?;
        self.download(mailbox, &writes.after_mapping).await?;
        if !writes.mapping.is_empty() {
            // One of those values may have changed the PDOs. The comparison below names a refusal.
            match list::write_differing(mailbox, &self.layout, writes.has_complete_access).await {
                Ok(()) | Err(Failure::Aborted { .. }) => {}
                Err(failure) => return Err(failure),
            }
        }
        for list in &self.layout {
            if let Some(address) = list.difference(mailbox).await? {
                return Err(Failure::Mismatch(address));
            }
        }
        verify(mailbox, &self.expectations).await
    }

    /// SYNC0 comes first, because a drive chooses its synchronisation as it enters SAFE-OP.
    pub(crate) async fn enter_safe_op(&self, mailbox: &mut Mailbox) -> Result<(), Failure> {
        if let Some(pulses) = self.synchronisation.pulses {
            pulses.start(&mailbox.port, self.settings.period_nanos()).await?;
        }
        crate::eeprom::offer_to_firmware(&mailbox.port).await?;
        state::enter(&mailbox.port, State::SafeOp).await?;
        if self.placement.output_bytes > 0 {
            self.synchronisation.verify(mailbox).await?;
        }
        Ok(())
    }

    pub(crate) async fn enter_op(&self, mailbox: &mut Mailbox) -> Result<(), Failure> {
        self.download(mailbox, &self.writes.before_op).await?;
        self.switch_op_only(&mailbox.port, true).await?;
        state::enter(&mailbox.port, State::Op).await
    }

    /// The mapped entries, with their places in an image where the device starts at byte `offset`.
    pub(crate) fn fields(
        &self,
        direction: Direction,
        offset: usize,
    ) -> impl Iterator<Item = (Address, Field)> {
        self.sides[direction as usize].fields(offset)
    }
}

/// What fits in one datagram beside the clock and the status.
pub(super) const MAX_BYTES: usize = 1400;
