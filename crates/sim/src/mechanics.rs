//! What a motor drives, how its loops are tuned, and how well its encoder reads.

use std::ops::Range;
use std::time::Duration;

/// The mechanics and tuning of a CiA 402 axis, for [`Device::mechanics`](crate::Device::mechanics).
///
/// The default is a bare motor that reaches 3000 rpm in 50 ms at rated torque, under stiff loops.
/// Torques are in rated torques, and inertias in those of that motor.
///
/// ```
/// use servobus_sim::{Device, Mechanics};
///
/// let lift = Device::sdp().mechanics(Mechanics::default().inertia(3.0).load(-0.6).friction(0.1));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Mechanics {
    pub(crate) inertia: f64,
    pub(crate) load: f64,
    pub(crate) friction: f64,
    pub(crate) spring: Option<Spring>,
    pub(crate) position_gain: f64,
    pub(crate) velocity_gain: f64,
    pub(crate) feed_forward: f64,
    pub(crate) dead_time: f64,
    pub(crate) noise: f64,
    pub(crate) gravity: f64,
    pub(crate) hard_stops: Option<(f64, f64)>,
    pub(crate) stop_stiffness: f64,
    pub(crate) backlash: f64,
    pub(crate) pitch_error: f64,
    /// The amplitude and the period.
    pub(crate) periodic_error: (f64, f64),
}

/// An inertia behind a belt or a long screw.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Spring {
    pub(crate) inertia: f64,
    pub(crate) hertz: f64,
}

impl Default for Mechanics {
    fn default() -> Self {
        Self {
            inertia: 1.0,
            load: 0.0,
            friction: 0.0,
            spring: None,
            position_gain: 80.0,
            velocity_gain: 600.0,
            feed_forward: 0.8,
            dead_time: 0.0,
            noise: 0.0,
            gravity: 0.0,
            hard_stops: None,
            stop_stiffness: 100.0,
            backlash: 0.0,
            pitch_error: 0.0,
            periodic_error: (0.0, 1.0),
        }
    }
}

/// The least for what is not a number.
fn within(value: f64, least: f64, most: f64) -> f64 {
    value.max(least).min(most)
}

impl Mechanics {
    /// The inertia that is rigid with the shaft, from 1 on. The drive's loops are tuned to it.
    pub fn inertia(self, inertia: f64) -> Self {
        Self { inertia: within(inertia, 1.0, 1e6), ..self }
    }

    /// A steady, signed torque on the shaft. An ideal brake holds it while the power is off, unless
    /// the axis has [gravity](Self::gravity) or a [brake](crate::Device::brake) of its own.
    pub fn load(self, torque: f64) -> Self {
        Self { load: within(torque, -10.0, 10.0), ..self }
    }

    /// The signed torque of a weight. Without torque and [brake](crate::Device::brake), it falls.
    pub fn gravity(self, torque: f64) -> Self {
        Self { gravity: within(torque, -10.0, 10.0), ..self }
    }

    /// The load meets a hard stop at each end of this range of turns. An end may be infinite.
    pub fn hard_stops(self, turns: Range<f64>) -> Self {
        Self { hard_stops: Some((turns.start, turns.end)), ..self }
    }

    /// The rated torques that press a hard stop in by one turn. The default is 100.
    pub fn stop_stiffness(self, stiffness: f64) -> Self {
        Self { stop_stiffness: within(stiffness, 0.1, 1e6), ..self }
    }

    /// The turns that the shaft makes after a reversal before the load follows.
    ///
    /// The load starts in the middle. Gravity keeps it on one side, so that nothing is lost.
    pub fn backlash(self, turns: f64) -> Self {
        Self { backlash: within(turns, 0.0, 1e3), ..self }
    }

    /// The load travels further than it should by this share, from -0.1 to 0.1.
    pub fn pitch_error(self, share: f64) -> Self {
        Self { pitch_error: within(share, -0.1, 0.1), ..self }
    }

    /// The load is also ahead by `amplitude` × sin(2π × position / `period`), all in turns.
    ///
    /// The amplitude is at most a thirtieth of the period.
    pub fn periodic_error(self, amplitude: f64, period: f64) -> Self {
        let period = within(period, 1e-3, 1e9);
        Self { periodic_error: (within(amplitude, -period / 30.0, period / 30.0), period), ..self }
    }

    /// Dry friction. It takes half as much again to break away from rest.
    pub fn friction(self, torque: f64) -> Self {
        Self { friction: within(torque, 0.0, 10.0), ..self }
    }

    /// A further inertia behind a lightly damped spring. It rings at `hertz`, up to 50, while the
    /// shaft is held.
    pub fn compliance(self, inertia: f64, hertz: f64) -> Self {
        let spring =
            Spring { inertia: within(inertia, 0.0, 10.0), hertz: within(hertz, 0.1, 50.0) };
        Self { spring: Some(spring), ..self }
    }

    /// The gains of the position and the velocity loop, per second. The defaults are 80 and 600.
    pub fn gains(self, position: f64, velocity: f64) -> Self {
        let (position_gain, velocity_gain) =
            (within(position, 0.1, 500.0), within(velocity, 0.1, 5e3));
        Self { position_gain, velocity_gain, ..self }
    }

    /// The share of the demand's velocity that the position loop feeds forward. The default is 0.8.
    pub fn feed_forward(self, share: f64) -> Self {
        Self { feed_forward: within(share, 0.0, 1.0), ..self }
    }

    /// The loops get their demand this much later, up to a second.
    pub fn dead_time(self, time: Duration) -> Self {
        Self { dead_time: time.as_secs_f64().min(1.0), ..self }
    }

    /// The position that the drive reports is off by up to so many turns, at random.
    pub fn encoder_noise(self, turns: f64) -> Self {
        Self { noise: within(turns, 0.0, 1.0), ..self }
    }
}
