use crate::Failure;
use servobus_od::Address;
use std::time::Duration;

/// An SDO transfer. It brings its own buffer, so that running it allocates nothing.
#[derive(Debug)]
pub struct Transfer {
    pub(crate) is_upload: bool,
    pub(super) is_in_blocks: bool,
    pub(super) is_patient: bool,
    pub(super) address: Address,
    pub(super) data: Vec<u8>,
    pub(super) timeout: Option<Duration>,
    pub(super) outcome: Result<(), Failure>,
}

impl Transfer {
    /// Reads an object into `buffer`, whose capacity is the limit.
    pub fn upload(address: Address, mut buffer: Vec<u8>) -> Self {
        buffer.clear();
        Self { is_upload: true, ..Self::download(address, buffer) }
    }

    /// Writes `data` to an object.
    pub fn download(address: Address, data: Vec<u8>) -> Self {
        Self {
            is_upload: false,
            is_in_blocks: false,
            is_patient: false,
            address,
            data,
            timeout: None,
            outcome: Ok(()),
        }
    }

    /// Uses block transfer, which is faster for long data, unless the node does not know it.
    pub fn in_blocks(self) -> Self {
        Self { is_in_blocks: true, ..self }
    }

    /// Asks twice more if the node answers others but not this, which must be harmless to repeat.
    pub fn patient(self) -> Self {
        Self { is_patient: true, ..self }
    }

    /// Allows the node this long for each answer, as saving parameters may need.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// The buffer, and how the transfer ended.
    pub fn into_parts(self) -> (Vec<u8>, Result<(), Failure>) {
        (self.data, self.outcome)
    }
}

/// How patient the master is with SDO servers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct SdoTiming {
    /// How long a node has for each answer.
    pub(crate) timeout: Duration,
    /// From an answer to the next request. The ASDA-A3 raises AL111 if that is less than 1 ms.
    pub(crate) pause: Duration,
}

impl Default for SdoTiming {
    fn default() -> Self {
        Self { timeout: Duration::from_millis(500), pause: Duration::from_millis(1) }
    }
}
