//! What the user says of a probe that repeats.

use crate::config::is_positive;
use crate::{AxisId, Direction, Probe, Trigger};
use std::ops::RangeInclusive;

/// Which marks a touch probe latches, for [`Axes::latch_marks`](crate::Axes::latch_marks).
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct MarkProbe {
    pub(crate) axis: AxisId,
    pub(crate) probe: Probe,
    pub(crate) trigger: Trigger,
    /// The axis whose positions the marks have.
    pub(crate) scale: AxisId,
    pub(crate) is_continuous: bool,
    pub(super) window: Option<(f64, f64)>,
    pub(super) pitch: Option<f64>,
    pub(super) min_distance: Option<f64>,
    pub(super) direction: Option<Direction>,
}

impl MarkProbe {
    /// Every `trigger` of an axis's probe, as a position of that axis.
    pub fn new(axis: AxisId, probe: Probe, trigger: Trigger) -> Self {
        let (window, pitch, min_distance, direction) = Default::default();
        Self {
            axis,
            probe,
            trigger,
            scale: axis,
            is_continuous: false,
            window,
            pitch,
            min_distance,
            direction,
        }
    }

    /// Gives the position that another axis, such as a belt's encoder, had at the same instant. The
    /// window and the distances are then that axis's too.
    ///
    /// The instant is worked out from the motion of the probe's own axis. If that stands, the
    /// instant is known only to half a cycle.
    pub fn measured_on(self, axis: AxisId) -> Self {
        Self { scale: axis, ..self }
    }

    /// Leaves out the marks outside these positions.
    ///
    /// If the window repeats, it may end below its start, such as `350.0..=10.0`.
    pub fn window(self, positions: RangeInclusive<f64>) -> Self {
        Self { window: Some(positions.into_inner()), ..self }
    }

    /// Repeats the window after this distance, without end. The default is the period of a modulo
    /// axis.
    pub fn repeat_every(self, distance: f64) -> Self {
        Self { pitch: Some(distance), ..self }
    }

    /// Leaves out a trigger this near to the last mark, unless the axis has been further away since.
    /// The default is the axis's position window.
    pub fn min_distance(self, distance: f64) -> Self {
        Self { min_distance: Some(distance), ..self }
    }

    /// For a belt that may be run back: takes only marks that are passed in `direction`, and that
    /// lie beyond the last one.
    pub fn each_once(self, direction: Direction) -> Self {
        Self { direction: Some(direction), ..self }
    }

    /// Uses the continuous mode of a CiA 402 drive's probe (0x60B8 bit 1), which is never blind.
    /// Without it, the probe is armed again after each trigger, which takes about four cycles.
    ///
    /// The drive must have that mode. A trigger at the very count of the one before is not seen.
    pub fn continuous(self) -> Self {
        Self { is_continuous: true, ..self }
    }

    /// Whether the two differ only in which triggers they leave out.
    pub(crate) fn has_same_source(&self, other: &Self) -> bool {
        let source = |it: &Self| (it.axis, it.probe, it.trigger, it.scale, it.is_continuous);
        source(self) == source(other)
    }

    /// Fills in what the axis says, and refuses values that make no sense.
    pub(crate) fn checked(self, modulo: Option<f64>, window: f64) -> Result<Self, &'static str> {
        let (pitch, min_distance) = (self.pitch.or(modulo), self.min_distance.or(Some(window)));
        let window = self.window.map(|(start, end)| match pitch {
            Some(pitch) if end < start => (start, end + pitch),
            _ => (start, end),
        });
        let is_sound = |(start, end): (f64, f64)| {
            start <= end && (pitch.is_none() || (end - start).is_finite())
        };
        if !pitch.into_iter().chain(min_distance).all(is_positive) {
            Err("the repetition and the least distance of marks must be positive numbers")
        } else if !window.is_none_or(is_sound) {
            Err("a window for marks must end after its start")
        } else {
            Ok(Self { window, pitch, min_distance, ..self })
        }
    }
}
