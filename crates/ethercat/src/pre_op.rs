//! A device's way down to INIT, and from there to PRE-OP with mailboxes that it accepts.

use crate::al_state::State;
use crate::buffer::Buffer;
use crate::mailbox_layout::Mailboxes;
use crate::state::{self, Status};
use crate::worker::{Stage, Worker};
use crate::{Failure, StatusCode, clocks, eeprom, registers};

impl Worker {
    /// Also switches off all that an earlier run may have left on.
    pub(crate) async fn enter_init(&mut self) -> Result<(), Failure> {
        self.stage = Stage::Unknown;
        let entered = state::enter(&self.port, State::Init).await;
        // Even in a device that stays where it is, an old FMMU must not reach into the image.
        if entered != Err(Failure::NoAnswer) {
            self.clear().await?;
        }
        entered?;
        self.stage = Stage::Cleared;
        Ok(())
    }

    pub(crate) async fn clear(&self) -> Result<(), Failure> {
        let fmmus = (registers::fmmu(0), 16 * usize::from(self.device.fmmus.min(16)));
        let managers = 8 * usize::from(self.device.sync_managers.min(16));
        for (register, length) in [fmmus, (registers::sync_manager(0), managers)] {
            if length > 0 {
                self.port.write(register, &[0; 256][..length]).await?;
            }
        }
        if self.device.has_sync_unit {
            clocks::stop_pulses(&self.port).await?;
        }
        Ok(())
    }

    /// Takes the device to PRE-OP, unless it is there or above.
    pub(crate) async fn wake(&mut self) -> Result<(), Failure> {
        if self.stage == Stage::Awake {
            return Ok(());
        }
        let outcome = match self.device.failure {
            Some(failure) => Err(failure),
            None => self.find_and_enter_pre_op().await,
        };
        let outcome = match outcome {
            Err(Failure::NotRunning { .. } | Failure::Stuck { .. })
                if eeprom::has_checksum_error(&self.port).await =>
            {
                Err(Failure::EepromChecksum)
            }
            other => other,
        };
        self.port.state().failure = outcome.err();
        outcome
    }

    async fn find_and_enter_pre_op(&mut self) -> Result<(), Failure> {
        if self.stage == Stage::Unknown && Status::read(&self.port).await.is_err() {
            self.restore_address().await?;
            self.check_identity().await?;
        }
        let described = self.port.state().described_mailboxes;
        let mut outcome = self.enter_pre_op(self.device.mailboxes).await;
        for next in 0..=self.device.other_mailboxes.len() {
            let other = self.device.other_mailboxes.get(next).copied().or(described);
            if matches!(outcome, Err(Failure::MailboxesRefused { .. })) && other.is_some() {
                outcome = self.enter_pre_op(other).await;
            }
        }
        outcome
    }

    async fn enter_pre_op(&mut self, mailboxes: Option<Mailboxes>) -> Result<(), Failure> {
        if self.stage != Stage::Cleared {
            self.enter_init().await?;
        }
        self.stage = Stage::Unknown;
        for buffer in mailboxes.iter().flat_map(|both| [both.requests, both.replies]) {
            let Buffer { number, start, length, control, .. } = buffer;
            let ([a, b], [c, d]) = (start.to_le_bytes(), length.to_le_bytes());
            let enabled = [a, b, c, d, control, 0, 1, 0];
            self.port.write(registers::sync_manager(number), &enabled).await?;
        }
        eeprom::offer_to_firmware(&self.port).await?;
        match state::enter(&self.port, State::PreOp).await {
            Err(Failure::Refused { code: StatusCode::INVALID_MAILBOXES, .. }) => {
                return Err(Failure::MailboxesRefused { places: mailboxes.map(Mailboxes::places) });
            }
            outcome => outcome?,
        }
        if self.device.mailboxes.is_none() && mailboxes.is_some() {
            // They come from a description with CoE, since the EEPROM has none.
            self.device.description.coe.get_or_insert_default();
        }
        self.device.mailboxes = mailboxes;
        self.mailbox.restart(mailboxes.filter(|_| self.device.has_dictionary()));
        self.stage = Stage::Awake;
        Ok(())
    }
}
