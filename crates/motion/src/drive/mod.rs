//! The seam between an axis and its drive, for those who add a bus or a kind of drive.
//!
//! Everything here is in the drive's counts and its sense of direction, in seconds, and in percent
//! of rated torque.
//!
//! A bus owns the [`Axes`](crate::Axes) and one [`Drive`] for each. It calls `Axis::attach` once,
//! and then in every cycle, without allocating, locking or panicking:
//!
//! 1. hands each drive its inputs, and calls `Axis::handle_feedback`;
//! 2. runs the controller's code;
//! 3. calls `Axes::advance`;
//! 4. calls `Axis::apply`, and takes each drive's outputs.

mod brake_wait;
mod task_watch;

use crate::absolute::EncoderReport;
use crate::{
    AxisError, DigitalInputs, DigitalOutputs, Feature, HomingMethod, Mode, Probe, Trigger,
};
use std::time::Duration;

pub use brake_wait::BrakeWait;
pub use servobus_cia402::{Request, SupportedModes};
pub use task_watch::TaskWatch;

/// A drive, as an axis sees it. No method may wait, allocate or panic.
pub trait Drive: Send {
    /// What it can do. The axis asks for nothing else.
    fn capabilities(&self) -> Capabilities;

    /// Its latest state, which reflects every order so far: after a request its power is
    /// [`Changing`](Power::Changing), and after a task it is [`Running`](Progress::Running), until
    /// the outcome is known.
    fn feedback(&self) -> Feedback;

    /// Never called: an axis takes the whole [`feedback`](Self::feedback) in every cycle.
    fn steady_measurements(&self) -> Option<Measurements> {
        None
    }

    /// The state of its absolute encoder. Only an axis that declares one asks.
    fn absolute_encoder(&self) -> EncoderReport {
        EncoderReport::CANNOT_SAY
    }

    /// Takes an order.
    fn obey(&mut self, order: Order);

    /// Takes this cycle's set-point, which ends any task. A drive without cyclic modes gets none.
    fn follow(&mut self, _set_point: &SetPoint) {}
}

/// What a drive can do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Capabilities {
    pub(crate) counts_per_turn: f64,
    pub(crate) modes: SupportedModes,
    features: u8,
    /// Seconds.
    pub(crate) latency: f64,
    /// Counts per second squared.
    pub(crate) hardest_ramp: f64,
    pub(crate) has_two_ramps: bool,
    pub(crate) has_continuous_probes: bool,
}

impl Capabilities {
    /// A drive with so many counts in a turn of its motor, and the equivalents of these modes.
    pub fn new(counts_per_turn: f64, modes: SupportedModes) -> Self {
        Self {
            counts_per_turn,
            modes,
            features: 0,
            latency: 0.0,
            hardest_ramp: f64::INFINITY,
            has_two_ramps: false,
            has_continuous_probes: false,
        }
    }

    /// Adds a feature.
    #[must_use]
    pub fn with(self, feature: Feature) -> Self {
        Self { features: self.features | feature.bit(), ..self }
    }

    /// Takes the user's counts in a turn in place of the drive's.
    #[must_use]
    pub fn with_counts_per_turn(self, counts_per_turn: f64) -> Self {
        Self { counts_per_turn, ..self }
    }

    /// For a slow link: how long a measurement and the order that answers it may take together.
    #[must_use]
    pub fn with_latency(self, latency: Duration) -> Self {
        Self { latency: latency.as_secs_f64(), ..self }
    }

    /// For a drive that softens any harder ramp to so many counts per second squared.
    #[doc(hidden)]
    #[must_use]
    pub fn with_hardest_ramp(self, hardest_ramp: f64) -> Self {
        Self { hardest_ramp, ..self }
    }

    /// For a drive that heeds a task's deceleration. Any other gets it equal to the acceleration.
    #[must_use]
    pub fn with_two_ramps(self) -> Self {
        Self { has_two_ramps: true, ..self }
    }

    /// The drive's position units in one turn of its motor.
    pub fn counts_per_turn(self) -> f64 {
        self.counts_per_turn
    }

    pub(crate) fn has(self, feature: Feature) -> bool {
        self.features & feature.bit() != 0
    }
}

/// Whether a drive obeys.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Power {
    /// It takes no targets. After a quick stop it may still hold the motor.
    #[default]
    Disabled,
    /// It is carrying out a request, or finding out why it stopped.
    Changing,
    /// It takes targets. It only ever gets here through [`Request::Enable`].
    Enabled,
}

/// How far a [`Task`] has come. Every task must end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Progress {
    /// It is done, or there is none.
    #[default]
    Done,
    /// It has yet to end.
    Running,
    /// It failed.
    Failed(AxisError),
}

/// What a drive reports.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Feedback {
    /// Whether the measurements are new in this cycle.
    pub is_fresh: bool,
    /// Whether it obeys.
    pub power: Power,
    /// Why it stopped, until the next request to reset.
    pub error: Option<AxisError>,
    /// The mode that was last asked for, once it is in effect.
    pub mode: Option<Mode>,
    /// How far the last task has come.
    pub progress: Progress,
    /// Counts, without a wrap. Zero is home once [`Task::Home`] is done.
    pub position: i64,
    /// Counts per second. Without it, the axis takes the difference of positions.
    pub velocity: Option<f64>,
    /// Percent of rated torque.
    pub torque_percent: Option<f64>,
    /// Counts. Without it, the axis compares its demand with the position.
    pub following_error: Option<i32>,
    /// Whether it fails to say that it follows the set-points of its cyclic mode.
    pub may_ignore_set_points: bool,
    /// Whether the position has yet to be confirmed a second way. The axis does not use it then.
    pub is_position_unconfirmed: bool,
    /// Whether it is enabled, but not ready to move, as while its brake opens. It must not last.
    pub is_holding_back: bool,
    /// Whether a torque limit, an output or the arming of a probe has yet to take effect.
    pub is_preparing: bool,
    /// Whether it is enabled, but has let go of the motor for a change of mode.
    pub is_without_torque: bool,
    /// Whether the user may have started a motion past the axis, since the axis's last order.
    #[doc(hidden)]
    pub is_commanded_directly: bool,
    /// Its present warning.
    pub warning: Option<crate::Warning>,
    /// The least torque limit that the drive is known to apply now, in percent of rated torque.
    pub torque_limit_percent: Option<f64>,
    /// Whether the negative and the positive limit switch are pressed.
    pub limit_switches: [bool; 2],
    /// Its digital inputs.
    pub inputs: Option<DigitalInputs>,
    /// What each touch probe has latched since it was armed, in counts.
    pub probes: [Option<i64>; 2],
}

/// What [`Drive::steady_measurements`] names. No value of it can be made.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Measurements {}

/// One cycle's demand. The values agree with each other, so that the drive may still be in the
/// mode before.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SetPoint {
    /// The cyclic mode to be in.
    pub mode: Mode,
    /// Counts.
    pub position: i64,
    /// Counts per second, in CSV.
    pub velocity: f64,
    /// In CST.
    pub torque_percent: f64,
    /// Feed-forward in counts per second.
    pub velocity_offset: f64,
    /// Feed-forward.
    pub torque_offset_percent: f64,
}

/// What an axis tells its drive, apart from set-points.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Order {
    /// The drive is out of reach. Await nothing, and let what may still arrive stop it.
    Abandon,
    /// The drive is back, and may have restarted.
    Restart,
    /// Change the power state.
    Power(Request),
    /// Start this in place of the last.
    Start(Task),
    /// Keep the torque within this many percent of rated torque.
    LimitTorque(f64),
    /// Keep it within this many too for a while, or no longer.
    LowerTorque(Option<f64>),
    /// Set the outputs in `mask` to their `levels`.
    SetOutputs {
        /// The outputs that the axis controls.
        mask: DigitalOutputs,
        /// Those that are on.
        levels: DigitalOutputs,
    },
    /// Arm a touch probe, or switch it off.
    Arm(Probe, Option<Trigger>),
    /// Arm a touch probe so that each trigger replaces its position. Only CiA 402 drives get this.
    ArmContinuously(Probe, Trigger),
}

/// A motion that the drive plans by itself. Rates are positive.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Task {
    /// Go to a position, as in PP.
    Move {
        /// Counts.
        target: i64,
        /// Counts per second.
        velocity: f64,
        /// Counts per second squared.
        acceleration: f64,
        /// Likewise.
        deceleration: f64,
    },
    /// Ramp to a velocity and keep it, as in PV.
    Run {
        /// Counts per second, signed.
        velocity: f64,
        /// Counts per second squared.
        acceleration: f64,
        /// Likewise.
        deceleration: f64,
    },
    /// Ramp to a torque and keep it, as in PT.
    Push {
        /// Signed.
        torque_percent: f64,
        /// The slope.
        percent_per_second: f64,
    },
    /// Find home, and count zero there.
    Home {
        /// How.
        method: HomingMethod,
        /// Counts per second in the search for the switch.
        search_velocity: f64,
        /// Counts per second in the final approach.
        creep_velocity: f64,
        /// Counts per second squared.
        acceleration: f64,
        /// The torque that marks a hard stop, in percent of rated torque, and for how long. Without
        /// them the drive uses its own.
        contact: Option<(f64, Duration)>,
        /// How long it may take.
        timeout: Duration,
    },
    /// Come to rest from any mode, and stay enabled if the drive can.
    Halt {
        /// Counts per second squared.
        deceleration: f64,
    },
}
