//! One axis. Commands pick an [`Activity`], and the activity makes each cycle's demand.

mod begin;
mod commands;
mod coupling;
mod extras;
mod follow;
mod guard;
mod link;
mod schedule;
mod step;
mod view;

pub use link::BusEvent;

use crate::config::Limits;
use crate::drive::{Capabilities, Feedback, SupportedModes};
use crate::profile::{Bounds, Goal, Profile, State};
use crate::{AxisConfig, AxisError, AxisId, DigitalOutputs, Mode};
use coupling::Coupling;
use link::Outbox;
use schedule::Schedule;

/// One servo axis, in the units of its [`AxisConfig`].
///
/// A command returns at once; ask for its [`status`](Self::status) in later cycles. After an
/// [`error`](Self::error) the axis stops, and refuses to move until it is [`reset`](Self::reset).
#[derive(Debug)]
// What a steady cycle touches comes first, to fill few cache lines.
#[repr(C)]
pub struct Axis {
    /// The mode last asked of the drive.
    mode: Option<Mode>,
    resting_mode: Option<Mode>,
    pub(crate) has_stepped: bool,
    has_measured: bool,
    /// Periods that have gone by unmeasured since the latest fresh feedback.
    unmeasured: u32,
    scale: Scale,
    /// Seconds.
    period: f64,
    frequency: f64,
    /// The period of a modulo axis.
    modulo: Option<f64>,
    /// The stopping distance is this times the square of the velocity.
    braking_factor: f64,
    pub(crate) limits: Limits,
    /// Positions continue across the period of a modulo axis.
    pub(crate) demand: State,
    /// How far the demand moved in the last cycle.
    last_step: f64,
    actual: State,
    rest: Rest,
    /// Cycles since the latest fresh feedback, and the demand position at the time.
    blind: (u32, f64),
    /// Seconds in the present wait.
    waited: f64,
    /// Seconds for which the drive has seemed to ignore its targets.
    ignored_for: f64,
    velocity_offset: f64,
    torque_offset_percent: f64,
    error: Option<AxisError>,
    /// A member of its fault group that has an error.
    pub(crate) blocked_by: Option<AxisId>,
    /// A follower in its fault group that an error has parted from it.
    pub(crate) lost_follower: Option<AxisId>,
    pub(crate) schedule: Schedule,
    activity: Activity,
    feedback: Feedback,
    outbox: Outbox,

    id: AxisId,
    config: AxisConfig,
    contact: Contact,
    capabilities: Capabilities,
    modes: SupportedModes,
    torque_percent: f64,
    /// The position, velocity or torque of the drive's task.
    task_target: f64,
    profile: Profile,
    speed_override: f64,
    outputs: (DigitalOutputs, DigitalOutputs),
    is_homed: bool,
    needs_homing: bool,
    /// The master that an error has parted it from.
    pub(crate) lost_master: Option<AxisId>,
    pub(crate) line: Option<LinePart>,
    /// The number of the last line that it was part of.
    pub(crate) last_line: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Contact {
    Detached,
    Running,
    Unreachable,
    ShutDown,
}

/// Between the axis's units and the drive's counts. The factors carry the direction.
#[derive(Debug, Clone, Copy, Default)]
struct Scale {
    counts_per_unit: f64,
    units_per_count: f64,
    sign: f64,
    /// The position at which the drive counts zero.
    origin: f64,
}

impl Scale {
    fn position(&self, counts: i64) -> f64 {
        counts as f64 * self.units_per_count + self.origin
    }

    fn counts(&self, position: f64) -> i64 {
        let counts = (position - self.origin) * self.counts_per_unit;
        (counts + 0.5f64.copysign(counts)) as i64
    }
}

/// For how many seconds the motor has stayed near one position.
#[derive(Debug, Clone, Copy, Default)]
struct Rest {
    position: f64,
    lasted: f64,
    /// How near.
    window: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Activity {
    /// The drive is not enabled.
    Off,
    Hold,
    /// The user's positions, with the one for this cycle.
    Follow(Option<f64>),
    /// The user's velocity, in CSV.
    Velocity(f64),
    /// A ramp to a torque in CST, by so much a cycle.
    Torque {
        target: f64,
        step: f64,
    },
    Planned(Plan),
    Coupled(Coupling),
    /// Braking on the host at this deceleration.
    Brake(f64),
    /// A task of the drive's, which would brake at this deceleration.
    Task(f64),
    /// Braking by the drive at this deceleration.
    Halting(f64),
    /// The motor must be still before its position can become a target.
    Settling,
}

/// The demand is `origin` plus `gain` times the profile, so that a line's axes can share one.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Plan {
    goal: Goal,
    bounds: Bounds,
    origin: f64,
    gain: f64,
    /// The override that the profile was planned with.
    factor: f64,
}

/// An axis's part in a straight line.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LinePart {
    pub(crate) number: u64,
    pub(crate) members: usize,
    /// Braking at this keeps the axes on the line.
    pub(crate) deceleration: f64,
    pub(crate) speed_override: f64,
}

impl Axis {
    pub(crate) fn new(id: AxisId, config: AxisConfig) -> Self {
        Self {
            id,
            limits: config.limits(),
            contact: Contact::Detached,
            capabilities: Capabilities::new(0.0, SupportedModes::default()),
            modes: SupportedModes::default(),
            resting_mode: None,
            scale: Scale::default(),
            period: 0.0,
            frequency: 0.0,
            modulo: config.units.period,
            braking_factor: 0.5 / config.limits().stop_deceleration,
            feedback: Feedback::default(),
            has_measured: false,
            unmeasured: 0,
            blind: (0, 0.0),
            actual: State::default(),
            rest: Rest::default(),
            schedule: Schedule::new(),
            activity: Activity::Off,
            mode: None,
            demand: State::default(),
            last_step: 0.0,
            torque_percent: 0.0,
            task_target: 0.0,
            profile: Profile::default(),
            speed_override: 1.0,
            velocity_offset: 0.0,
            torque_offset_percent: 0.0,
            outputs: Default::default(),
            outbox: Outbox::default(),
            has_stepped: false,
            waited: 0.0,
            ignored_for: 0.0,
            error: None,
            is_homed: false,
            needs_homing: config.needs_homing,
            blocked_by: None,
            lost_master: None,
            lost_follower: None,
            line: None,
            last_line: 0,
            config,
        }
    }

    #[inline]
    fn enter(&mut self, activity: Activity) {
        if !matches!(activity, Activity::Planned(_)) {
            self.demand.acceleration = 0.0;
        }
        (self.activity, self.waited) = (activity, 0.0);
    }

    /// Whether the host makes the motion, so that the demand is the place to go on from.
    #[inline]
    fn is_host_driven(&self) -> bool {
        use Activity::*;
        matches!(self.activity, Hold | Follow(_) | Velocity(_) | Planned(_) | Coupled(_) | Brake(_))
            && self.mode.is_some_and(|mode| mode.is_cyclic() && mode != Mode::CyclicTorque)
    }

    #[inline]
    fn is_in_position_mode(&self) -> bool {
        self.mode.is_some_and(Mode::is_cyclic_position)
    }

    /// Whether it stands, ready for a command or for the user's targets.
    pub(crate) fn is_settled(&self) -> bool {
        self.activity == Activity::Hold
            && (self.resting_mode.is_none()
                || (self.mode == self.resting_mode && self.feedback.mode == self.mode))
    }

    fn bounds(&self) -> Bounds {
        let Limits { velocity, acceleration, jerk, .. } = self.limits;
        Bounds { velocity, acceleration, jerk }
    }

    /// The continuous position that `target` stands for.
    #[inline]
    pub(crate) fn nearest(&self, target: f64) -> f64 {
        self.modulo.map_or(target, |period| {
            target + ((self.demand.position - target) / period).round() * period
        })
    }

    fn lose_home(&mut self) {
        self.needs_homing |= std::mem::take(&mut self.is_homed);
    }
}
