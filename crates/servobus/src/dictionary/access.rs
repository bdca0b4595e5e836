//! Reads and writes whose types are learned at run time.

use super::{Dictionary, Entry, Value};
use crate::backend::{Reply, Request};
use crate::{Error, ErrorKind};
use servobus_od::{AbortCode, Address};

const STORE: u16 = 0x1010;
const ALL_PARAMETERS: u8 = 1;

/// Adds the entry's name to an error that gives only its address.
fn about(entry: &Entry, error: Error) -> Error {
    match (entry.name(), entry.parameter()) {
        (None, None) => error,
        _ => Error::new(error.kind(), format_args!("{entry}: {error}")),
    }
}

impl Dictionary<'_> {
    pub(crate) fn read(&mut self, entry: &Entry) -> Result<Value, Error> {
        let data =
            self.bus.read_bytes(self.at, entry.address).map_err(|error| about(entry, error))?;
        Ok(entry.decode(&data))
    }

    pub(crate) fn write(&mut self, entry: &Entry, value: &Value) -> Result<(), Error> {
        match entry.hazard(value) {
            Some(hazard) => {
                Err(Error::new(ErrorKind::Hazard, format_args!("{entry}: this {hazard}")))
            }
            None => self.force(entry, value),
        }
    }

    pub(crate) fn force(&mut self, entry: &Entry, value: &Value) -> Result<(), Error> {
        entry.check(value)?;
        self.put(entry, value)
    }

    /// Writes without a look at the range.
    pub(crate) fn put(&mut self, entry: &Entry, value: &Value) -> Result<(), Error> {
        let size = match entry.about.bits.div_ceil(8) as usize {
            0 if matches!(value, Value::Integer(_)) => self.size_of(entry)?,
            size => size,
        };
        let mut outcome = self.bus.write_bytes(self.at, entry.address, &entry.encode(value, size)?);
        // Manuals and files misprint sizes, so the device has the last word.
        if let Err(ErrorKind::Aborted(
            AbortCode::WRONG_LENGTH | AbortCode::TOO_LONG | AbortCode::TOO_SHORT,
        )) = outcome.as_ref().map_err(Error::kind)
            && let Some(held) =
                self.bus.read_bytes(self.at, entry.address).ok().filter(|it| it.len() != size)
        {
            outcome =
                self.bus.write_bytes(self.at, entry.address, &entry.encode(value, held.len())?);
        }
        outcome.map_err(|error| about(entry, error))
    }

    /// The size of an entry that nothing describes, which only a read can tell.
    fn size_of(&mut self, entry: &Entry) -> Result<usize, Error> {
        match self.bus.read_bytes(self.at, entry.address) {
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

    /// The sub-index of 0x1010 that saves `entry`, if the drive is known to need that.
    pub(crate) fn store_group(&self, entry: &Entry) -> Option<u8> {
        match (self.device.model, entry.parameter()) {
            (Some(model), Some(_)) => model.store_entry(),
            (Some(model), None) => model.store_entry().map(|_| ALL_PARAMETERS),
            (None, _) => self.device.has_dictionary.then_some(ALL_PARAMETERS),
        }
    }

    /// Returns whether the drive has a command for it.
    pub(crate) fn store(&mut self, entry: &Entry) -> Result<bool, Error> {
        let (client, group) = (self.bus.client(self.at)?, self.store_group(entry));
        let outcome = self.bus.wait_for(async {
            if client.device().model.is_some()
                && let Reply::Saved = client.request(Request::Save).await?
            {
                return Ok(true);
            }
            let Some(group) = group else { return Ok(false) };
            client.write_bytes(Address::new(STORE, group), b"save").await.map(|()| true)
        });
        outcome.or_else(|error| if error.is_absent_object() { Ok(false) } else { Err(error) })
    }
}
