//! Declaring the axes that have no drive.

use super::Bus;
use crate::{AxisConfig, AxisId, Encoder, Error};
use servobus_motion::EncoderSource;

impl Bus {
    /// Declares an axis without a drive, which is always at its demand.
    ///
    /// It is enabled and commanded like any other, and can lead or follow. The host plans all its
    /// motion, whatever the modes. Homing ends at once where it stands, and a torque makes it stand.
    pub fn add_virtual_axis(&mut self, config: AxisConfig) -> Result<AxisId, Error> {
        self.check_stopped()?;
        let name = config.name().to_owned();
        self.axes
            .add_virtual(config)
            .map_err(|cause| Error::usage(format_args!("axis {name:?}: {cause}")))
    }

    /// Declares an axis that only measures, for other axes to follow.
    ///
    /// Its position is the latest count. Its demand is filtered, and is ahead by the bus's delay.
    /// `config` gives its units, direction and counts per turn, which a counter must have.
    pub fn add_encoder_axis(
        &mut self,
        encoder: Encoder,
        config: AxisConfig,
    ) -> Result<AxisId, Error> {
        self.check_stopped()?;
        let name = config.name().to_owned();
        let added = self.axes.add_encoder(encoder, config);
        let id = added.map_err(|cause| Error::usage(format_args!("axis {name:?}: {cause}")))?;
        if let Some((_, EncoderSource::Signal(counter))) = self.axes.encoder_sources().last() {
            self.declaration.sample_on_clock(counter.index);
        }
        Ok(id)
    }
}
