//! The part of an [`AxisConfig`] that says how the load's position is known.

use crate::absolute::{Scale, checksum};
use crate::config::is_positive;
use crate::{AxisConfig, ConfigError, Direction, pitch};

/// In turns of the motor. More is a wrong unit.
const MOST_BACKLASH: f64 = 10.0;

impl AxisConfig {
    /// The motor has an absolute encoder, so the axis is homed again after a loss of contact, if the
    /// drive says that its position is valid. With a kept [reference](crate::Axis::reference), that
    /// holds after a restart of the program too.
    ///
    /// Such an axis refuses absolute moves until it is homed.
    pub fn absolute_encoder(mut self, is_on: bool) -> Self {
        self.is_absolute = is_on;
        self
    }

    /// What [`Self::absolute_encoder`] has set.
    #[doc(hidden)]
    pub fn has_absolute_encoder(&self) -> bool {
        self.is_absolute
    }

    /// How far an axis with an absolute encoder may move while no program watches it. Found further
    /// away, it is not homed.
    ///
    /// By default it may be anywhere within its soft limits. Without those, or if they are nearly
    /// 2³² counts apart, the default is 2²⁸ counts: 16 turns of a 24-bit encoder.
    pub fn max_unwatched_travel(mut self, distance: f64) -> Self {
        self.unwatched_travel = Some(distance);
        self
    }

    /// How far the motor moves at a reversal before the load follows. The axis adds that travel,
    /// and its positions are the load's.
    pub fn backlash(mut self, distance: f64) -> Self {
        self.backlash = distance;
        self
    }

    /// The errors of a screw or a gear, which the axis corrects once it is homed.
    ///
    /// Each point is a position of the axis without this table, and how far beyond that position the
    /// load then is. Straight lines join the points. Beyond the ends the error stays as it is
    /// there, and on a modulo axis the table repeats.
    pub fn pitch_errors(mut self, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.pitch_errors = Some(points.into_iter().take(pitch::MOST_POINTS + 1).collect());
        self
    }

    pub(crate) fn check_calibration(&self) -> Result<(), ConfigError> {
        if !(0.0..=MOST_BACKLASH * self.units.per_turn).contains(&self.backlash) {
            return Err(ConfigError::Conflict(
                "the backlash must be from 0 to 10 turns of the motor",
            ));
        }
        match self.unwatched_travel {
            Some(distance) if !is_positive(distance) => {
                Err(ConfigError::NotPositive("maximum unwatched travel"))
            }
            Some(_) if !self.is_absolute => Err(ConfigError::Conflict(
                "a maximum unwatched travel needs an axis with `absolute_encoder(true)`",
            )),
            _ => {
                self.pitch_errors.as_ref().map_or(Ok(()), |it| pitch::check(it, self.units.period))
            }
        }
    }

    /// For a virtual axis or an encoder axis.
    pub(crate) fn check_without_motor(&self) -> Result<(), ConfigError> {
        match self.is_absolute || self.backlash > 0.0 || self.pitch_errors.is_some() {
            true => Err(ConfigError::Conflict(
                "only an axis with a drive can have an absolute encoder, backlash or pitch errors",
            )),
            false => Ok(()),
        }
    }

    pub(crate) fn scale(&self, counts_per_turn: f64) -> Scale {
        let points = self.pitch_errors.iter().flatten().flat_map(|&(at, error)| [at, error]);
        let compensation = points.chain([self.backlash]).flat_map(f64::to_le_bytes);
        let sign = if self.direction == Direction::Positive { 1.0 } else { -1.0 };
        Scale {
            counts_per_turn,
            units_per_turn: sign * self.units.per_turn,
            modulo: self.units.period.unwrap_or(0.0),
            rest: checksum(self.units.symbol().bytes().chain(compensation)),
        }
    }
}
