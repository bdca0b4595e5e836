//! The EtherCAT state machine, from the master's side.

use crate::acyclic::Port;
use crate::al_state::State;
use crate::registers::{AL_CONTROL, AL_STATUS};
use crate::{Failure, StatusCode};
use std::time::Duration;

const ERROR: u8 = 0x10;
const POLL_INTERVAL: Duration = Duration::from_millis(1);
const RETRY_INTERVAL: Duration = Duration::from_millis(50);
/// Firmware may forget a request that came while it was booting.
const REMINDER_INTERVAL: Duration = Duration::from_secs(1);
/// An error flag that outlasts its acknowledgement by this long is there to stay.
const CLEARING_TIME: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Status {
    bits: u8,
    pub(crate) code: StatusCode,
}

impl Status {
    pub(crate) async fn read(port: &Port) -> Result<Self, Failure> {
        let [bits, _, _, _, low, high] = port.read(AL_STATUS).await?;
        Ok(Self { bits, code: StatusCode(u16::from_le_bytes([low, high])) })
    }

    /// The state and the error flag.
    pub(crate) fn bits(self) -> u8 {
        self.bits & 0x1F
    }

    pub(crate) fn is(self, state: State) -> bool {
        self.bits() == state as u8
    }

    /// With or without an error.
    pub(crate) fn is_in_init(self) -> bool {
        self.bits() & !ERROR == State::Init as u8
    }

    pub(crate) fn has_error(self) -> bool {
        self.bits & ERROR != 0
    }
}

/// Takes a device to `wanted`, which is its next state up or any state down.
pub(crate) async fn enter(port: &Port, wanted: State) -> Result<(), Failure> {
    let timeout = port.timeouts().state_change;
    let (mut failure, mut patience) = (Failure::Stuck { wanted, waited: timeout }, RETRY_INTERVAL);
    if wanted == State::Op && !port.timeouts().settle.is_zero() {
        port.sleep(port.timeouts().settle).await;
    }
    acknowledge(port, Status::read(port).await?).await?;
    request(port, wanted as u8).await?;
    let (began, mut requested) = (port.now(), port.now());
    while port.now() - began < timeout {
        port.back_off(requested, POLL_INTERVAL).await;
        let status = Status::read(port).await?;
        // Nothing lies below INIT. An error that stays there is named when PRE-OP is refused.
        if status.is(wanted) || (wanted == State::Init && status.is_in_init()) {
            return Ok(());
        } else if status.has_error() {
            failure = Failure::Refused { wanted, code: status.code };
            if !may_pass(wanted, status.code) {
                break;
            }
            acknowledge(port, status).await?;
            // A refusal may restart the device's count of steady cycles, so wait longer each time.
            port.sleep(patience).await;
            patience = (2 * patience).min(timeout.saturating_sub(port.now() - began));
            request(port, wanted as u8).await?;
            requested = port.now();
        } else if wanted <= State::PreOp && port.now() - requested >= REMINDER_INTERVAL {
            // It is refused if the last request is still unread, and then it is not needed.
            let _ = port.write(AL_CONTROL, &[wanted as u8, 0]).await;
            requested = port.now();
        }
    }
    Err(failure)
}

/// Whether a device that has refused `wanted` with `code` may accept it later.
fn may_pass(wanted: State, code: StatusCode) -> bool {
    match wanted {
        // The flag may be an old one, or the device may not be ready yet.
        State::Init | State::PreOp => code != StatusCode::INVALID_MAILBOXES,
        State::SafeOp => false,
        State::Op => code.awaits_steady_frames(),
    }
}

/// AL control is a mailbox: it refuses a write until the firmware has read the one before.
async fn request(port: &Port, control: u8) -> Result<(), Failure> {
    let (began, timeout) = (port.now(), port.timeouts().boot);
    while port.write(AL_CONTROL, &[control, 0]).await.is_err() {
        // A device that is gone refuses this too.
        Status::read(port).await?;
        if port.now() - began >= timeout {
            return Err(Failure::NotRunning { waited: timeout });
        }
        port.back_off(began, POLL_INTERVAL).await;
    }
    Ok(())
}

async fn acknowledge(port: &Port, mut status: Status) -> Result<(), Failure> {
    // A device that emulates its state machine copies AL control to AL status. Its error flag is
    // our acknowledge bit, and goes only with a request that lacks the bit.
    for (bit, time) in [(ERROR, RETRY_INTERVAL), (0, CLEARING_TIME)] {
        if status.has_error() {
            request(port, status.bits() & !ERROR | bit).await?;
        }
        let began = port.now();
        while status.has_error() && port.now() - began < time {
            port.back_off(began, POLL_INTERVAL).await;
            status = Status::read(port).await?;
        }
    }
    Ok(())
}
