//! Joins the [`EncoderWatch`] to the drive.

use super::encoder::{EncoderWatch, Seen};
use super::objects::Objects;
use super::registers::Register;
use super::{Cia402Drive, SetUpError};
use crate::Mode;
use crate::absolute::EncoderReport;
use crate::drive::Task;
use servobus_profile::DeviceProfile;

impl Cia402Drive {
    /// For an axis with an absolute encoder, whose objects are `offset` indices on. It only reads.
    pub(super) async fn learn_encoder(
        &mut self,
        objects: &mut Objects<'_>,
        profile: &DeviceProfile,
        offset: u16,
    ) -> Result<(), SetUpError> {
        let window = self.handshakes.settings().rest_window;
        self.encoder = EncoderWatch::learn(objects, &profile.absolute, offset == 0, window).await?;
        let home_offset = self.registers.found(Register::HomeOffset).unwrap_or(0);
        if home_offset != 0 && self.uses(&[Mode::Homing]) {
            objects.warn(format!(
                "the drive's home offset (0x607C) is {home_offset}. Homing makes it 0 until \
                 shutdown, so that home will not be kept; set it to 0 in the drive"
            ));
        }
        Ok(())
    }

    /// After each cycle's inputs, fresh or not.
    #[inline]
    pub(super) fn watch_encoder(&mut self) {
        let Some(encoder) = &mut self.encoder else { return };
        let count = self.logic.position().filter(|_| self.position_check.is_confirmed());
        encoder.observe(Seen {
            status: self.logic.statusword(),
            count: count.map(|it| it as i32),
            is_homing: matches!(self.task, Some(Task::Home { .. }))
                && self.logic.progress().is_busy(),
            now: self.now,
        });
    }

    pub(super) fn report_encoder(&self) -> EncoderReport {
        self.encoder.as_ref().map_or(EncoderReport::CANNOT_SAY, |it| it.report())
    }
}
