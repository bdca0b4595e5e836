//! Reads and writes whose types are learned at run time.

use super::{Entry, Value};
use crate::{At, Bus, Error, ErrorKind};
use servobus_od::{AbortCode, Address};

const STORE: u16 = 0x1010;

/// Adds the entry's name to an error that gives only its address.
fn about(entry: &Entry, error: Error) -> Error {
    match (entry.name(), entry.parameter()) {
        (None, None) => error,
        _ => Error::new(error.kind(), format_args!("{entry}: {error}")),
    }
}

/// These calls block like [`Bus::read`].
impl Bus {
    /// Reads an entry.
    pub fn read_entry(&mut self, at: impl Into<At>, entry: &Entry) -> Result<Value, Error> {
        let data = self.read_bytes(at, entry.address).map_err(|error| about(entry, error))?;
        Ok(entry.decode(&data))
    }

    /// Writes an entry, unless the value is out of range or a [hazard](Entry::hazard).
    pub fn write_entry(
        &mut self,
        at: impl Into<At>,
        entry: &Entry,
        value: &Value,
    ) -> Result<(), Error> {
        match entry.hazard(value) {
            Some(hazard) => {
                Err(Error::new(ErrorKind::Hazard, format_args!("{entry}: this {hazard}")))
            }
            None => self.force_entry(at, entry, value),
        }
    }

    /// Like [`Self::write_entry`], and also writes what is dangerous.
    pub fn force_entry(
        &mut self,
        at: impl Into<At>,
        entry: &Entry,
        value: &Value,
    ) -> Result<(), Error> {
        entry.check(value)?;
        self.put_entry(at.into(), entry, value)
    }

    /// Writes without a look at the range.
    pub(crate) fn put_entry(&mut self, at: At, entry: &Entry, value: &Value) -> Result<(), Error> {
        let size = match entry.about.bits.div_ceil(8) as usize {
            0 if matches!(value, Value::Integer(_)) => self.size_of(at, entry)?,
            size => size,
        };
        let mut outcome = self.write_bytes(at, entry.address, &entry.encode(value, size)?);
        // Manuals and files misprint sizes, so the device has the last word.
        if let Err(ErrorKind::Aborted(AbortCode(0x0607_0010..=0x0607_0013))) =
            outcome.as_ref().map_err(Error::kind)
            && let Some(held) =
                self.read_bytes(at, entry.address).ok().filter(|it| it.len() != size)
        {
            outcome = self.write_bytes(at, entry.address, &entry.encode(value, held.len())?);
        }
        outcome.map_err(|error| about(entry, error))
    }

    /// The size of an entry that nothing describes, which only a read can tell.
    fn size_of(&mut self, at: At, entry: &Entry) -> Result<usize, Error> {
        match self.read_bytes(at, entry.address) {
            Err(error) if matches!(error.kind(), ErrorKind::Aborted(code) if !code.is_absent()) => {
                Err(Error::new(
                    error.kind(),
                    format_args!(
                        "the size of {entry} is unknown, and a read cannot tell it: {error}; give the device's description file"
                    ),
                ))
            }
            outcome => Ok(outcome?.len()),
        }
    }

    /// The entry of 0x1010 that saves `entry`, if the drive is known to need that.
    pub(crate) fn store_address(&self, at: At, entry: &Entry) -> Result<Option<Address>, Error> {
        let sub_index = match (self.device(at)?.model, entry.parameter()) {
            (Some(_), _) if !self.backend.speaks_cia402() => return Ok(Some(crate::backend::SAVE)),
            _ if !self.backend.speaks_cia402() => None,
            (Some(model), Some(_)) => model.store_entry(),
            (Some(model), None) => model.store_entry().map(|_| 1),
            (None, _) => Some(1),
        };
        Ok(sub_index.map(|sub_index| Address::new(STORE, sub_index)))
    }

    /// Has the drive keep what was written to `entry`, and to others of its kind, without power.
    ///
    /// Returns whether there was a command for that. Drives without one save their parameters as
    /// they are written, or not at all.
    pub fn store_entry(&mut self, at: impl Into<At>, entry: &Entry) -> Result<bool, Error> {
        let at = at.into();
        let Some(address) = self.store_address(at, entry)? else { return Ok(false) };
        match self.write_bytes(at, address, b"save") {
            Err(error) if error.is_absent_object() => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }
}
