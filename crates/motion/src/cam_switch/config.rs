//! What the user says of a cam switch.

use crate::config::is_positive;
use crate::{AxisId, Direction, Owner, SwitchedOutput};
use std::ops::Range;
use std::time::Duration;

/// Bounds the work of a cycle.
const MOST_CAMS: usize = 64;
const LONGEST_LEAD: Duration = Duration::from_secs(1);

/// Identifies a [`CamSwitch`] that was [added](crate::Axes::add_cam_switch) to one bus's axes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CamSwitchId {
    pub(crate) owner: Owner,
    pub(crate) index: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum End {
    At(f64),
    After(Duration),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct CamConfig {
    pub(super) start: f64,
    pub(super) end: End,
    pub(super) direction: Option<Direction>,
}

impl CamConfig {
    /// A repeating cam may end below its start, in the next repetition.
    pub(super) fn width(&self, pitch: Option<f64>) -> f64 {
        match (self.end, pitch) {
            (End::At(end), Some(pitch)) if end < self.start => end - self.start + pitch,
            (End::At(end), _) => end - self.start,
            (End::After(_), _) => 0.0,
        }
    }
}

/// An output that is on while an axis is on any of up to 64 cams. Positions are the axis's.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct CamSwitch {
    pub(crate) axis: AxisId,
    pub(crate) output: SwitchedOutput,
    pub(crate) is_by_demand: bool,
    pub(super) cams: Vec<CamConfig>,
    pub(super) pitch: Option<f64>,
    pub(super) lead: Duration,
    pub(super) off_lead: Option<Duration>,
    pub(super) hysteresis: Option<f64>,
}

impl CamSwitch {
    /// A switch without cams, which goes by the measured position of `axis`.
    pub fn new(axis: AxisId, output: impl Into<SwitchedOutput>) -> Self {
        let (cams, pitch, lead, off_lead, hysteresis) = Default::default();
        Self {
            axis,
            output: output.into(),
            is_by_demand: false,
            cams,
            pitch,
            lead,
            off_lead,
            hysteresis,
        }
    }

    fn with(mut self, start: f64, end: End, direction: Option<Direction>) -> Self {
        self.cams.push(CamConfig { start, end, direction });
        self
    }

    /// Adds a cam that is on between these positions, whichever way the axis moves.
    ///
    /// If the cams repeat, it may end below its start, such as `350.0..10.0`.
    pub fn on(self, positions: Range<f64>) -> Self {
        self.with(positions.start, End::At(positions.end), None)
    }

    /// Like [`on`](Self::on), but only while the axis moves in `direction`, or did so last.
    pub fn on_moving(self, direction: Direction, positions: Range<f64>) -> Self {
        self.with(positions.start, End::At(positions.end), Some(direction))
    }

    /// Adds a cam that is on for `duration` once the axis passes `position`, either way.
    pub fn pulse(self, position: f64, duration: Duration) -> Self {
        self.with(position, End::After(duration), None)
    }

    /// Like [`pulse`](Self::pulse), but only when the axis passes in `direction`.
    pub fn pulse_moving(self, direction: Direction, position: f64, duration: Duration) -> Self {
        self.with(position, End::After(duration), Some(direction))
    }

    /// Repeats the cams after this distance, without end. The default is the period of a modulo axis.
    pub fn repeat_every(self, distance: f64) -> Self {
        Self { pitch: Some(distance), ..self }
    }

    /// Switches earlier by the time that a valve or a knife takes to act. The bus's own delay is
    /// allowed for already.
    pub fn lead(self, lead: Duration) -> Self {
        Self { lead, ..self }
    }

    /// The lead for switching off, if it differs from the [one](Self::lead) for switching on.
    pub fn off_lead(self, lead: Duration) -> Self {
        Self { off_lead: Some(lead), ..self }
    }

    /// An axis that has just crossed an edge must be this far from it before it can cross back.
    ///
    /// The default is the axis's position window, or twelve counts if that is more.
    pub fn hysteresis(self, distance: f64) -> Self {
        Self { hysteresis: Some(distance), ..self }
    }

    /// Goes by the axis's demand, which has no noise, in place of its measured position.
    pub fn by_demand(self) -> Self {
        Self { is_by_demand: true, ..self }
    }

    /// Fills in the period of a modulo axis, and refuses values that make no sense.
    pub(crate) fn checked(mut self, modulo: Option<f64>) -> Result<Self, &'static str> {
        self.pitch = self.pitch.or(modulo);
        let has_sound_width = |cam: &CamConfig| match cam.end {
            End::At(_) => {
                is_positive(cam.width(self.pitch))
                    && self.pitch.is_none_or(|it| cam.width(self.pitch) < it)
            }
            End::After(duration) => !duration.is_zero(),
        };
        Err(if !(1..=MOST_CAMS).contains(&self.cams.len()) {
            "a cam switch needs 1 to 64 cams"
        } else if !self.pitch.into_iter().chain(self.hysteresis).all(is_positive) {
            "a cam switch's repetition and hysteresis must be positive numbers"
        } else if !self.cams.iter().all(|cam| cam.start.is_finite() && has_sound_width(cam)) {
            "a cam must be finite, end after its start, and be shorter than its repetition"
        } else if self.lead.max(self.off_lead.unwrap_or_default()) > LONGEST_LEAD {
            "a cam switch's lead can be 1 s at most"
        } else {
            return Ok(self);
        })
    }
}
