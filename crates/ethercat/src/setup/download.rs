//! Start-up writes. A drive may keep any of them in EEPROM, so each is compared first.

use crate::Failure;
use crate::coe::Mailbox;
use servobus_esi::{self as esi, Transition};
use servobus_od::{AbortCode, Address};

/// Some drives take an object that is mapped only from its PDO (SOEM 567).
const CARRIED_BY_A_PDO: AbortCode = AbortCode::MAPPED_TO_PDO;
/// A description may set a mode that the drive takes only once it is mapped. An axis sets its own.
const MODE_OF_OPERATION: u16 = 0x6060;
/// Longer values are written without a comparison.
pub(super) const LONGEST_COMPARED: usize = 1024;

/// Whose a value is once it has been written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ownership {
    /// The program or the device's description asks for it. Only a failed start puts it back.
    Owned,
    /// The master offers it for this run. The device may refuse it, and shutdown puts it back.
    Borrowed,
}

#[derive(Debug, Clone)]
pub(super) struct Download {
    pub(super) address: Address,
    pub(super) is_complete_access: bool,
    pub(super) data: Vec<u8>,
    pub(super) ownership: Ownership,
}

impl Download {
    pub(super) fn new(address: Address, data: &[u8], ownership: Ownership) -> Self {
        Self { address, is_complete_access: false, data: data.to_vec(), ownership }
    }

    /// Whether the device needs no write. `found` gets what it has, and is empty if it does not say.
    pub(super) async fn is_held(
        &self,
        mailbox: &mut Mailbox,
        found: &mut Vec<u8>,
    ) -> Result<bool, Failure> {
        match mailbox.upload(self.address, self.is_complete_access, found).await {
            // Some devices pad every upload to four bytes.
            Ok(()) if found.len() == 4 && !self.is_complete_access => {
                found.truncate(self.data.len())
            }
            Ok(()) => {}
            Err(Failure::Aborted { .. } | Failure::TooLong { .. }) => found.clear(),
            // Some devices never answer for an absent object. A dead one fails its next request.
            Err(Failure::NoReply { .. }) if self.ownership == Ownership::Borrowed => {
                found.clear();
                return Ok(true);
            }
            Err(failure) => return Err(failure),
        }
        Ok(!found.is_empty() && *found == self.data)
    }

    /// Returns whether the device took it.
    pub(super) async fn write(&self, mailbox: &mut Mailbox) -> Result<bool, Failure> {
        match mailbox.download(self.address, self.is_complete_access, &self.data).await {
            Err(Failure::Aborted { .. }) if self.ownership == Ownership::Borrowed => Ok(false),
            Err(Failure::Aborted { code: CARRIED_BY_A_PDO, .. }) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    pub(super) async fn write_if_differing(
        &self,
        mailbox: &mut Mailbox,
        scratch: &mut Vec<u8>,
    ) -> Result<(), Failure> {
        if !self.is_held(mailbox, scratch).await? {
            self.write(mailbox).await?;
        }
        Ok(())
    }
}

/// A description's start-up commands for these changes of state.
pub(super) fn startup_commands(
    description: &esi::Device,
    transitions: &[Transition],
) -> Vec<Download> {
    let commands = description.coe.iter().flat_map(|coe| &coe.startup);
    commands
        .filter(|command| command.transitions.iter().any(|it| transitions.contains(it)))
        .map(|command| Download {
            is_complete_access: command.complete_access,
            ..Download::new(
                Address::new(command.index, command.sub_index),
                &command.data,
                if command.index == MODE_OF_OPERATION {
                    Ownership::Borrowed
                } else {
                    Ownership::Owned
                },
            )
        })
        .collect()
}
