//! What a scan shows of each device beyond its identity.

use crate::bus::find;
use crate::{At, Bus, Error};

/// A device's state on the bus, and the condition of its cable.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Survey {
    /// In the bus's own words, such as `PRE-OP`, if the bus has states.
    pub state: Option<String>,
    /// Frames damaged in the cable into it, if it counts them.
    pub cable_errors: Option<u64>,
    /// Why it cannot be used, as the rest of a sentence about it.
    pub failure: Option<String>,
}

impl Bus {
    /// One survey for each of [`Self::devices`]. It changes nothing. The bus must not be running.
    pub fn survey(&mut self) -> Result<Vec<Survey>, Error> {
        self.check_stopped()?;
        let mut surveys = self.backend.survey()?;
        surveys.resize(self.devices.len(), Survey::default());
        Ok(surveys)
    }

    /// Makes a CANopen node boot again, as after a loss of power, and waits for it. The bus must not
    /// be running.
    pub fn restart_device(&mut self, at: impl Into<At>) -> Result<(), Error> {
        self.check_stopped()?;
        self.backend.restart(find(&self.devices, at.into())?)
    }
}
