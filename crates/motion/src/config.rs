use crate::feature::Feature;
use crate::profile::Bounds;
use crate::switch::{Role, SwitchInput};
use crate::{Brake, ConfigError, DigitalOutputs, Direction, Mode, SignalId, Switch, Units};
use servobus_cia402::SupportedModes;
use std::ops::RangeInclusive;
use std::time::Duration;

/// In turns of the motor and seconds.
const DEFAULT_VELOCITY: f64 = 10.0;
const DEFAULT_ACCELERATION: f64 = 100.0;
const DEFAULT_WINDOW: f64 = 1e-3;
const DEFAULT_MOTION_TOLERANCE: f64 = 0.05;
const DEFAULT_RESPONSE_TIME: Duration = Duration::from_millis(80);
/// The default following error is so many turns, and the travel of so many response times at the
/// maximum velocity. That is the lag of a position loop with a gain of 5/s and no feed-forward.
const DEFAULT_FOLLOWING_ERROR: (f64, f64) = (1.0, 2.5);
/// Seconds in which the acceleration builds up.
const DEFAULT_JERK_TIME: f64 = 0.02;
const DEFAULT_JOG_TIMEOUT: Duration = Duration::from_millis(250);
/// As a share of the maximum velocity.
const DEFAULT_UNHOMED_VELOCITY: f64 = 0.1;

/// Describes an axis. Every value is in its [`Units`] and seconds.
///
/// ```
/// use servobus_motion::{AxisConfig, Mode, Units};
///
/// let x = AxisConfig::new("x")
///     .units(Units::millimetres(10.0))
///     .max_velocity(250.0)
///     .max_acceleration(2000.0)
///     .soft_limits(0.0..=400.0)
///     .modes([Mode::CyclicPosition, Mode::Homing]);
/// assert!(x.check().is_ok());
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct AxisConfig {
    name: String,
    pub(crate) units: Units,
    pub(crate) direction: Direction,
    pub(crate) counts_per_turn: Option<f64>,
    pub(crate) modes: Vec<Mode>,
    pub(crate) features: Vec<Feature>,
    pub(crate) needs_homing: bool,
    pub(crate) is_absolute: bool,
    pub(crate) unwatched_travel: Option<f64>,
    pub(crate) backlash: f64,
    pub(crate) pitch_errors: Option<Vec<(f64, f64)>>,
    pub(crate) stop_deceleration: Option<f64>,
    velocity: Option<f64>,
    acceleration: Option<f64>,
    deceleration: Option<f64>,
    jerk: Option<f64>,
    torque_percent: f64,
    following_error: Option<f64>,
    motion_tolerance: Option<f64>,
    response_time: Duration,
    window: Option<f64>,
    pub(crate) travel: RangeInclusive<f64>,
    pub(crate) are_limits_once_homed: bool,
    pub(crate) jog_timeout: Duration,
    unhomed_velocity: Option<f64>,
    pub(crate) switches: Vec<(Role, Switch)>,
    pub(crate) brake: Option<Brake>,
    pub(crate) gravity_percent: Option<f64>,
}

/// The limits of a configuration, with the defaults filled in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) velocity: f64,
    /// The lesser of the next two, for a motion that does not tell them apart.
    pub(crate) acceleration: f64,
    pub(crate) speeding_up: f64,
    pub(crate) slowing_down: f64,
    pub(crate) unhomed_velocity: f64,
    pub(crate) jerk: f64,
    pub(crate) stop_deceleration: f64,
    pub(crate) torque_percent: f64,
    pub(crate) given_following_error: Option<f64>,
    pub(crate) default_following_error: f64,
    pub(crate) motion_tolerance: f64,
    /// Seconds.
    pub(crate) response_time: f64,
    pub(crate) window: f64,
    pub(crate) lowest: f64,
    pub(crate) highest: f64,
}

impl Limits {
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds { velocity: self.velocity, acceleration: self.acceleration, jerk: self.jerk }
    }
}

impl AxisConfig {
    /// An axis in turns of its motor, which follows positions from the host.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            units: Units::turns(),
            direction: Direction::Positive,
            counts_per_turn: None,
            modes: Vec::new(),
            features: Vec::new(),
            needs_homing: false,
            is_absolute: false,
            unwatched_travel: None,
            backlash: 0.0,
            pitch_errors: None,
            stop_deceleration: None,
            velocity: None,
            acceleration: None,
            deceleration: None,
            jerk: None,
            torque_percent: 100.0,
            following_error: None,
            motion_tolerance: None,
            response_time: DEFAULT_RESPONSE_TIME,
            window: None,
            travel: f64::NEG_INFINITY..=f64::INFINITY,
            are_limits_once_homed: false,
            jog_timeout: DEFAULT_JOG_TIMEOUT,
            unhomed_velocity: None,
            switches: Vec::new(),
            brake: None,
            gravity_percent: None,
        }
    }

    /// What errors and reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it counts in.
    pub fn units(self, units: Units) -> Self {
        Self { units, ..self }
    }

    /// The way that the drive counts when the axis moves to higher positions.
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// The drive's position units in one turn of the motor, in place of what the drive says.
    pub fn counts_per_turn(self, counts: f64) -> Self {
        Self { counts_per_turn: Some(counts), ..self }
    }

    /// What [`Self::counts_per_turn`] has set.
    #[doc(hidden)]
    pub fn given_counts_per_turn(&self) -> Option<f64> {
        self.counts_per_turn
    }

    /// Whether the axis declares `feature`.
    #[doc(hidden)]
    pub fn declares(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// The maximum velocity, in turns of the motor per second.
    #[doc(hidden)]
    pub fn max_turns_per_second(&self) -> f64 {
        self.limits().velocity / self.units.per_turn
    }

    /// The modes that it uses. Start-up refuses a drive that lacks one.
    ///
    /// The default is CSP, or IP on a drive without CSP, or else all that the drive offers.
    pub fn modes(self, modes: impl IntoIterator<Item = Mode>) -> Self {
        Self { modes: modes.into_iter().collect(), ..self }
    }

    /// Adds a feature. Start-up refuses a drive that lacks it.
    pub fn feature(mut self, feature: Feature) -> Self {
        self.features.push(feature);
        self
    }

    /// The default is 10 turns/s of the motor.
    pub fn max_velocity(self, velocity: f64) -> Self {
        Self { velocity: Some(velocity), ..self }
    }

    /// For braking too, unless that has a limit of its own. The default is 100 turns/s² of the motor.
    pub fn max_acceleration(self, acceleration: f64) -> Self {
        Self { acceleration: Some(acceleration), ..self }
    }

    /// For braking in moves, runs, jogs and halts. The default is the maximum acceleration.
    ///
    /// Lines, paths, couplings and homing keep to the lesser of the two.
    pub fn max_deceleration(self, deceleration: f64) -> Self {
        Self { deceleration: Some(deceleration), ..self }
    }

    /// For moves planned on the host. By default the acceleration builds up in 20 ms.
    pub fn max_jerk(self, jerk: f64) -> Self {
        Self { jerk: Some(jerk), ..self }
    }

    /// For a stop or an error, and for the drive's quick stop.
    ///
    /// By default the axis stops at its maximum deceleration, and the drive keeps its own setting.
    pub fn stop_deceleration(self, deceleration: f64) -> Self {
        Self { stop_deceleration: Some(deceleration), ..self }
    }

    /// The greatest torque target or feed-forward, in percent of rated torque. The default is 100.
    pub fn max_torque_percent(self, percent: f64) -> Self {
        Self { torque_percent: percent, ..self }
    }

    /// Stops the axis beyond this following error. Infinity leaves it to the drive's own window.
    ///
    /// The default is one turn of the motor, and the travel of 0.2 s at the maximum velocity. If a
    /// limit is given, a blocked motor may stand until it is reached.
    pub fn max_following_error(self, distance: f64) -> Self {
        Self { following_error: Some(distance), ..self }
    }

    /// How far the motor may stray from the motion asked before the axis is stopped, as friction
    /// or a change of load makes it. The default is 0.05 turns of the motor.
    ///
    /// A speed that is steadily wrong is stopped after a tenth of this, and one that is not steady
    /// after five times this. Infinity switches the comparison off.
    pub fn motion_tolerance(self, distance: f64) -> Self {
        Self { motion_tolerance: Some(distance), ..self }
    }

    /// How long the motor may take to answer a change of its demand. The default is 80 ms.
    ///
    /// A wrong speed takes about as long to be found, and the default following error grows with it.
    pub fn response_time(self, time: Duration) -> Self {
        Self { response_time: time, ..self }
    }

    /// A move is done once the motor is this near. The default is 0.001 turns of the motor.
    pub fn position_window(self, distance: f64) -> Self {
        Self { window: Some(distance), ..self }
    }

    /// The travel that the axis never leaves, except while homing.
    pub fn soft_limits(self, travel: RangeInclusive<f64>) -> Self {
        Self { travel, ..self }
    }

    /// Lets the soft limits apply only while the axis is homed, since its positions mean nothing
    /// before.
    pub fn soft_limits_once_homed(self, is_on: bool) -> Self {
        Self { are_limits_once_homed: is_on, ..self }
    }

    /// A [jog](crate::Command::jog) that is not renewed for this long halts. The default is 250 ms.
    pub fn jog_timeout(self, time: Duration) -> Self {
        Self { jog_timeout: time, ..self }
    }

    /// The top speed of a jog or an inch while the axis has to be homed, or its soft limits wait for
    /// that. The default is a tenth of the maximum velocity.
    pub fn unhomed_velocity(self, velocity: f64) -> Self {
        Self { unhomed_velocity: Some(velocity), ..self }
    }

    /// Adds a limit switch at this end, beside the drive's own. The axis brakes with an error when
    /// it meets the switch, and may then only move off it.
    pub fn limit_switch(self, end: Direction, switch: impl Into<Switch>) -> Self {
        self.switch(Role::limit(end), switch.into())
    }

    /// The switch for [`Homing::to_switch`](crate::Homing::to_switch), in place of the drive's own.
    pub fn home_switch(self, switch: impl Into<Switch>) -> Self {
        self.switch(Role::Home, switch.into())
    }

    /// Adds an input that stops the axis with an error, which cannot be reset while it is pressed.
    /// The motor keeps its torque. It is no emergency stop, and no safety function.
    pub fn stop_input(self, switch: impl Into<Switch>) -> Self {
        self.switch(Role::Stop, switch.into())
    }

    fn switch(mut self, role: Role, switch: Switch) -> Self {
        self.switches.push((role, switch));
        match switch.input {
            SwitchInput::Drive(_) => self.feature(Feature::DigitalInputs),
            SwitchInput::Terminal(_) => self,
        }
    }

    /// Gives the axis a holding brake, which opens after the torque comes and closes before it goes.
    pub fn brake(self, brake: Brake) -> Self {
        let config = Self { brake: Some(brake), ..self };
        match brake.drive_outputs().is_empty() {
            true => config,
            false => config.feature(Feature::DigitalOutputs),
        }
    }

    /// The torque that carries the axis's weight, in percent of rated torque and the axis's
    /// direction. It is fed forward in CSP, IP and CSV, so the axis does not sag as its brake opens.
    pub fn gravity_torque_percent(self, percent: f64) -> Self {
        Self { gravity_percent: Some(percent), ..self }.feature(Feature::FeedForward)
    }

    /// The terminals' inputs and outputs that it names.
    #[doc(hidden)]
    pub fn signals(&self) -> impl Iterator<Item = SignalId> {
        let inputs = self.switches.iter().filter_map(|(_, switch)| match switch.input {
            SwitchInput::Terminal(input) => Some(input),
            SwitchInput::Drive(_) => None,
        });
        inputs.chain(self.brake_terminal())
    }

    /// The terminal's output that works its brake.
    #[doc(hidden)]
    pub fn brake_terminal(&self) -> Option<SignalId> {
        self.brake?.terminal()
    }

    /// Whether outputs of its drive work its brake.
    #[doc(hidden)]
    pub fn has_brake_on_drive_output(&self) -> bool {
        !self.brake_outputs().is_empty()
    }

    pub(crate) fn brake_outputs(&self) -> DigitalOutputs {
        self.brake.map(Brake::drive_outputs).unwrap_or_default()
    }

    pub(crate) fn replace_soft_limits(
        &mut self,
        travel: RangeInclusive<f64>,
    ) -> Result<(), &'static str> {
        self.check_travel(&travel).map(|()| self.travel = travel)
    }

    fn check_travel(&self, travel: &RangeInclusive<f64>) -> Result<(), &'static str> {
        let is_bounded = travel.start().is_finite() || travel.end().is_finite();
        if travel.is_empty()
            || *travel.start() == f64::INFINITY
            || *travel.end() == f64::NEG_INFINITY
        {
            Err("the lower soft limit must be below the upper")
        } else if is_bounded && self.units.period.is_some() {
            Err("a modulo axis cannot have soft limits")
        } else {
            Ok(())
        }
    }

    /// Refuses absolute moves until the axis is homed.
    pub fn require_homing(self, is_on: bool) -> Self {
        Self { needs_homing: is_on, ..self }
    }

    /// Whether the values make sense, whatever the drive. Start-up checks this too.
    pub fn check(&self) -> Result<(), ConfigError> {
        let limits = self.limits();
        let values = [
            ("units per motor turn", self.units.per_turn),
            ("modulo period", self.units.period.unwrap_or(1.0)),
            ("counts per turn", self.counts_per_turn.unwrap_or(1.0)),
            ("maximum velocity", limits.velocity),
            ("maximum acceleration", limits.speeding_up),
            ("maximum deceleration", limits.slowing_down),
            ("unhomed velocity", limits.unhomed_velocity),
            ("jog timeout", self.jog_timeout.as_secs_f64()),
            ("maximum jerk", limits.jerk),
            ("stop deceleration", limits.stop_deceleration),
            ("maximum torque", limits.torque_percent),
            ("maximum following error", self.following_error.unwrap_or(1.0).clamp(0.0, 1.0)),
            ("motion tolerance", self.motion_tolerance.unwrap_or(1.0).clamp(0.0, 1.0)),
            ("response time", limits.response_time),
            ("position window", limits.window),
        ];
        if let Some((name, _)) = values.iter().find(|(_, value)| !is_positive(*value)) {
            return Err(ConfigError::NotPositive(name));
        }
        self.check_calibration()?;
        self.check_travel(&self.travel).map_err(ConfigError::Conflict)?;
        self.brake.map_or(Ok(()), Brake::check)?;
        let is_unwired = |(_, switch): &(Role, Switch)| matches!(switch.input, SwitchInput::Drive(it) if it.is_empty());
        let can_carry = self.gravity_percent.is_none_or(|it| it.abs() <= limits.torque_percent);
        Err(ConfigError::Conflict(if limits.stop_deceleration < limits.slowing_down {
            match self.deceleration {
                Some(_) => "the stop deceleration must be at least the maximum deceleration",
                None => "the stop deceleration must be at least the maximum acceleration",
            }
        } else if limits.unhomed_velocity > limits.velocity {
            "the unhomed velocity must not exceed the maximum velocity"
        } else if !can_carry {
            "the gravity torque must be a number within the maximum torque"
        } else if self.switches.iter().any(is_unwired) {
            "a switch names no input of the drive"
        } else if self.switches.iter().filter(|it| it.0 == Role::Home).count() > 1 {
            "an axis can have only one home switch"
        } else {
            return Ok(());
        }))
    }

    pub(crate) fn limits(&self) -> Limits {
        let turn = self.units.per_turn;
        let acceleration = self.acceleration.unwrap_or(DEFAULT_ACCELERATION * turn);
        let velocity = self.velocity.unwrap_or(DEFAULT_VELOCITY * turn);
        let response_time = self.response_time.as_secs_f64();
        let (turns, response_times) = DEFAULT_FOLLOWING_ERROR;
        let deceleration = self.deceleration.unwrap_or(acceleration);
        Limits {
            velocity,
            acceleration: acceleration.min(deceleration),
            speeding_up: acceleration,
            slowing_down: deceleration,
            unhomed_velocity: self.unhomed_velocity.unwrap_or(DEFAULT_UNHOMED_VELOCITY * velocity),
            jerk: self.jerk.unwrap_or(acceleration.max(deceleration) / DEFAULT_JERK_TIME),
            stop_deceleration: self.stop_deceleration.unwrap_or(deceleration),
            torque_percent: self.torque_percent,
            // The load stands while the motor crosses the backlash.
            given_following_error: self.following_error.map(|it| it + self.backlash),
            default_following_error: turns * turn
                + response_times * response_time * velocity
                + self.backlash,
            motion_tolerance: self.motion_tolerance.unwrap_or(DEFAULT_MOTION_TOLERANCE * turn)
                + self.backlash,
            response_time,
            window: self.window.unwrap_or(DEFAULT_WINDOW * turn),
            lowest: *self.travel.start(),
            highest: *self.travel.end(),
        }
    }

    /// The modes to use on a drive that offers these.
    pub(crate) fn select_modes(
        &self,
        offered: SupportedModes,
    ) -> Result<SupportedModes, ConfigError> {
        if let Some(&mode) = self.modes.iter().find(|&&mode| !offered.contains(mode)) {
            return Err(ConfigError::UnsupportedMode(mode));
        }
        if !self.modes.is_empty() {
            return Ok(self.modes.iter().copied().collect());
        }
        let default = first_of(offered, &[Mode::CyclicPosition, Mode::InterpolatedPosition]);
        Ok(default.map_or(offered, |mode| [mode].into_iter().collect()))
    }
}

pub(crate) fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

pub(crate) fn first_of(modes: SupportedModes, order: &[Mode]) -> Option<Mode> {
    order.iter().copied().find(|&mode| modes.contains(mode))
}

/// The mode in which the host holds an axis between commands. Without one, the drive holds it.
pub(crate) fn resting_mode(modes: SupportedModes) -> Option<Mode> {
    first_of(modes, &[Mode::CyclicPosition, Mode::InterpolatedPosition, Mode::CyclicVelocity])
}
