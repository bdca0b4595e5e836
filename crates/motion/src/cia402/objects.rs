//! Access to the objects of one axis during set-up, where an absent one is no error.

use super::{Sdo, SdoError, SdoWrite, SetUpError};
use servobus_od::{AbortCode, Address, little_endian};
use servobus_profile::ObjectBits;

const STATUSWORD: u16 = 0x6041;
/// CiA 402 assigns nothing to this index, so it shows how a drive refuses an absent object.
const UNASSIGNED: u16 = 0x603E;
/// The object is write-only, or has no value yet. python-canopen gives "no connection" for that.
const UNREADABLE: [AbortCode; 3] =
    [AbortCode::WRITE_ONLY, AbortCode::NO_CONNECTION, AbortCode::NO_DATA];

/// What an upload found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    /// The value, and its size in bytes.
    Number(u64, u8),
    /// The object exists, but the drive does not give its value, or not now.
    Unreadable(AbortCode),
    Absent,
}

/// What set-up has to tell the bus, beside the drive itself.
#[derive(Debug, Default)]
pub(super) struct Notes {
    pub(super) warnings: Vec<String>,
    /// The values on which the scale and the units rest.
    pub(super) expectations: Vec<(Address, u64)>,
}

pub(super) struct Objects<'a> {
    sdo: &'a mut dyn Sdo,
    offset: u16,
    /// The drive's abort code for [`UNASSIGNED`], or `None` for silence, once it has been asked.
    for_absent: Option<Option<AbortCode>>,
    notes: Notes,
}

impl<'a> Objects<'a> {
    pub(super) fn new(sdo: &'a mut dyn Sdo, offset: u16) -> Self {
        Self { sdo, offset, for_absent: None, notes: Notes::default() }
    }

    pub(super) fn address(&self, index: u16, sub_index: u8) -> Address {
        let offset = if index >= 0x6000 { self.offset } else { 0 };
        Address::new(index.wrapping_add(offset), sub_index)
    }

    pub(super) fn warn(&mut self, warning: String) {
        self.notes.warnings.push(warning);
    }

    pub(super) fn into_notes(self) -> Notes {
        self.notes
    }

    pub(super) async fn probe(&mut self, index: u16, sub_index: u8) -> Result<Reading, SetUpError> {
        let address = self.address(index, sub_index);
        let mut reply = self.sdo.read(address).await;
        match reply {
            Err(SdoError::Aborted(code)) if !code.is_transient() => {}
            Err(SdoError::Aborted(code)) if self.is_absence(Some(code)).await => {
                return Ok(Reading::Absent);
            }
            Err(SdoError::Failed(_)) if self.is_absence(None).await => return Ok(Reading::Absent),
            Err(_) => reply = self.sdo.read(address).await,
            Ok(_) => {}
        }
        match reply {
            Ok(data) if (1..=4).contains(&data.len()) => {
                Ok(Reading::Number(little_endian(&data), data.len() as u8))
            }
            Err(SdoError::Aborted(code)) if code.is_transient() => Ok(Reading::Unreadable(code)),
            Err(SdoError::Aborted(code))
                if UNREADABLE.contains(&code) && !self.is_absence(Some(code)).await =>
            {
                Ok(Reading::Unreadable(code))
            }
            // Drives refuse absent objects with all kinds of codes.
            Ok(_) | Err(SdoError::Aborted(_)) => Ok(Reading::Absent),
            Err(error) => Err(SetUpError::Sdo(address, error)),
        }
    }

    /// Whether this abort code, or silence, is how the drive answers for an absent object.
    async fn is_absence(&mut self, code: Option<AbortCode>) -> bool {
        let statusword = self.address(STATUSWORD, 0);
        if code.is_none() && matches!(self.sdo.read(statusword).await, Err(SdoError::Failed(_))) {
            return false;
        }
        if self.for_absent.is_none() {
            self.for_absent = match self.sdo.read(self.address(UNASSIGNED, 0)).await {
                Err(SdoError::Aborted(code)) => Some(Some(code)),
                Err(SdoError::Failed(_)) => Some(None),
                Ok(_) => Some(Some(AbortCode::NO_SUCH_OBJECT)),
            };
            if self.for_absent == Some(None) {
                let why = "the drive does not answer for absent objects, so the start waits for \
                           each; a short `timeouts.reply` in its profile makes the start quicker";
                self.warn(why.into());
            }
        }
        self.for_absent == Some(code)
    }

    /// The lowest `bytes` of a value that we can do without.
    pub(super) async fn read(
        &mut self,
        index: u16,
        sub: u8,
        bytes: u8,
    ) -> Result<Option<u32>, SetUpError> {
        Ok(match self.probe(index, sub).await? {
            Reading::Number(raw, _) => Some(lowest(raw, bytes)),
            _ => None,
        })
    }

    /// Likewise for a value that the scale or the units rest on. To take such an object for absent
    /// by mistake would move the motor wrongly, and the bus refuses a drive that changes the value.
    pub(super) async fn read_basis(
        &mut self,
        index: u16,
        sub_index: u8,
        bytes: u8,
    ) -> Result<Option<u32>, SetUpError> {
        let address = self.address(index, sub_index);
        let mut reading = self.probe(index, sub_index).await?;
        // On a silent drive, one lost reply looks like an absent object.
        if reading == Reading::Absent && self.for_absent == Some(None) {
            reading = self.probe(index, sub_index).await?;
        }
        match reading {
            Reading::Number(raw, size) => {
                // Padding may hold anything, and something else each time.
                if size <= bytes {
                    self.notes.expectations.push((address, raw));
                }
                Ok(Some(lowest(raw, bytes)))
            }
            Reading::Unreadable(code) => Err(SetUpError::Sdo(address, SdoError::Aborted(code))),
            Reading::Absent => Ok(None),
        }
    }

    /// Whether the drive has one of these bits set.
    pub(super) async fn is_set(&mut self, bits: Option<ObjectBits>) -> Result<bool, SetUpError> {
        let Some(bits) = bits else { return Ok(false) };
        Ok(self.read_basis(bits.index(), 0, 4).await?.is_some_and(|value| value & bits.mask() != 0))
    }

    /// The inner error is the drive's refusal.
    pub(super) async fn write(
        &mut self,
        write: SdoWrite,
    ) -> Result<Result<(), AbortCode>, SetUpError> {
        match self.sdo.write(write.address(), write.data()).await {
            Ok(()) => Ok(Ok(())),
            Err(SdoError::Aborted(code)) => Ok(Err(code)),
            Err(error) => Err(SetUpError::Sdo(write.address(), error)),
        }
    }
}

fn lowest(raw: u64, bytes: u8) -> u32 {
    (raw & ((1 << (8 * bytes)) - 1)) as u32
}
