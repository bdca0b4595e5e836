use crate::Probe;
use std::fmt;

/// Something beyond the modes that an axis needs of its drive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// [`Axis::set_feed_forward`](crate::Axis::set_feed_forward).
    FeedForward,
    /// [`Axis::set_torque_limit`](crate::Axis::set_torque_limit).
    TorqueLimit,
    /// [`Axis::arm_probe`](crate::Axis::arm_probe).
    TouchProbe(Probe),
    /// [`Axis::inputs`](crate::Axis::inputs), and the limit switches of a drive of unknown model.
    DigitalInputs,
    /// [`Axis::set_outputs`](crate::Axis::set_outputs).
    DigitalOutputs,
}

impl Feature {
    pub(crate) fn bit(self) -> u8 {
        match self {
            Self::FeedForward => 1,
            Self::TorqueLimit => 2,
            Self::TouchProbe(probe) => 4 << probe as u8,
            Self::DigitalInputs => 16,
            Self::DigitalOutputs => 32,
        }
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::FeedForward => "feed-forward",
            Self::TorqueLimit => "a torque limit",
            Self::TouchProbe(Probe::First) => "touch probe 1",
            Self::TouchProbe(Probe::Second) => "touch probe 2",
            Self::DigitalInputs => "digital inputs",
            Self::DigitalOutputs => "digital outputs",
        })
    }
}
