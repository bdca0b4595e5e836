//! The bus's part in keeping axes homed on absolute encoders.

use super::Bus;
use crate::{Axis, Error};
use servobus_od::Address;
use std::time::Duration;

/// An axis bounds its own wait for its drive. This only bounds the wait for a slow disk.
const RESTORE_TIMEOUT: Duration = Duration::from_secs(10);

impl Bus {
    /// Keeps the references of all axes with an [absolute encoder](crate::AxisConfig::absolute_encoder)
    /// in this file, so that they are homed after the next start.
    ///
    /// Each start reads the file, and a thread of its own writes it. The file need not exist, but
    /// its folder must. Give each bus a file of its own.
    ///
    /// A simulation that is not paced has no such thread: it writes and allocates in its cycles.
    #[cfg(feature = "files")]
    pub fn keep_references_in(&mut self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        self.check_stopped()?;
        let store = crate::references::ReferenceStore::new(path.as_ref(), self.is_in_real_time)?;
        self.references = Some(store);
        Ok(())
    }

    /// Before a start: tells each axis where its drive is, and what the store holds for it.
    pub(super) fn open_references(&mut self) -> Result<(), Error> {
        for (axis, place) in self.axes.with_drives_mut().zip(self.declaration.axes()) {
            let device = &self.devices[place.device];
            // A drive that is declared by its alias may be wired anywhere.
            let position = if place.at.is_alias { u16::MAX } else { device.at };
            let parts = [device.alias.unwrap_or(0), place.at.channel.into(), position];
            axis.set_place(parts.into_iter().fold(0, |all, part| all << 16 | u64::from(part)));
        }
        #[cfg(feature = "files")]
        if let Some(store) = &mut self.references {
            store.open(&mut self.axes)?;
        }
        Ok(())
    }

    /// The program has written an object while the bus does not run. It may have set an origin.
    pub(super) fn note_write_while_stopped(&mut self, device: usize, address: Address) {
        if self.devices[device].profile.absolute.origin_object != Some(address.index) {
            return;
        }
        let axes = self.axes.with_drives_mut().zip(self.declaration.axes());
        axes.filter(|(_, place)| place.device == device).for_each(|(it, _)| it.note_new_origin());
        if let Err(error) = self.open_references().and_then(|()| self.close_references()) {
            log::error!("{error}");
        }
    }

    /// At the end of a start: cycles until each axis knows whether it is homed.
    pub(super) fn restore_references(&mut self) -> Result<(), Error> {
        let deadline = self.now() + RESTORE_TIMEOUT;
        while self.now() < deadline && self.axes.iter().any(Axis::is_settling_home) {
            self.cycle()?;
        }
        Ok(())
    }

    /// After the cycle has ended.
    pub(super) fn close_references(&mut self) -> Result<(), Error> {
        #[cfg(feature = "files")]
        if let Some(store) = &mut self.references {
            store.close(&mut self.axes)?;
        }
        Ok(())
    }

    /// A sentence for each axis with an absolute encoder that is not homed.
    pub(super) fn homing_warnings(&self) -> impl Iterator<Item = String> {
        let axes = self.axes.iter().filter(|axis| axis.config().has_absolute_encoder());
        axes.filter_map(|axis| {
            Some(format!("axis {:?} is not homed: {}", axis.name(), axis.why_not_homed()?))
        })
    }
}
