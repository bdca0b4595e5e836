//! What passes between a drive and the bus's SDO client.

use crate::{ConfigError, Mode};
use servobus_od::{AbortCode, Address};
use std::error::Error;
use std::pin::Pin;

/// A transfer under way.
pub type SdoFuture<'a, T> = Pin<Box<dyn Future<Output = Result<T, SdoError>> + 'a>>;

/// Access to a device's objects, during set-up. The bus runs many set-ups side by side.
pub trait Sdo {
    /// Uploads an object. A device without SDO aborts with [`AbortCode::NO_SUCH_OBJECT`].
    fn read(&mut self, address: Address) -> SdoFuture<'_, Vec<u8>>;

    /// Downloads an object.
    fn write<'a>(&'a mut self, address: Address, data: &'a [u8]) -> SdoFuture<'a, ()>;
}

/// Why an [`Sdo`] transfer failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SdoError {
    /// The device refused it.
    #[error("{0}")]
    Aborted(AbortCode),
    /// The bus failed.
    #[error("{0}")]
    Failed(Box<dyn Error + Send + Sync>),
}

/// A number to download.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SdoWrite {
    address: Address,
    bytes: [u8; 8],
    size: u8,
}

impl SdoWrite {
    pub(super) fn new(address: Address, value: i64, size: u8) -> Self {
        Self { address, bytes: value.to_le_bytes(), size: size.min(8) }
    }

    /// The object.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Its bytes, at most four.
    pub fn data(&self) -> &[u8] {
        &self.bytes[..self.size.into()]
    }
}

/// A transfer to make beside the cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SdoRequest {
    /// Upload a number of at most four bytes.
    Read(Address),
    /// Download a number.
    Write(SdoWrite),
}

/// Why a drive cannot serve as the axis that was described.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SetUpError {
    /// The configuration is wrong, or asks for what the drive lacks.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// A transfer failed.
    #[error("object {0}: {1}")]
    Sdo(Address, SdoError),
    /// The drive's objects do not settle its scale.
    #[error("cannot tell the drive's counts per turn, because {0}, or give the counts per turn")]
    UnknownScale(String),
    /// The drive lacks an object that a mode needs.
    #[error("{0} needs object {1}, which the drive lacks; use another mode")]
    Lacks(Mode, Address),
    /// The drive's units or limits do not suit the axis. The text says what to change.
    #[error("{0}")]
    Unsuitable(String),
    /// The cycle cannot be written to 0x60C2.
    #[error("object 0x60C2 cannot express the cycle; use at most 255 times a power of ten")]
    Period,
    /// Objects that must travel every cycle are not in the process data.
    #[error("the process data lacks {}; declare fewer modes or features", list(.0))]
    NotMapped(Vec<Address>),
}

fn list(addresses: &[Address]) -> String {
    addresses.iter().map(Address::to_string).collect::<Vec<_>>().join(", ")
}
