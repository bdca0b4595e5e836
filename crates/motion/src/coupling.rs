//! How an axis is asked to follow another.

use crate::config::is_positive;
use crate::{AxisError, AxisId, CamId};

/// A gear between two axes, for [`Command::gear_in`](crate::Command::gear_in).
///
/// ```
/// # use servobus_motion::{AxisId, Command, Gear};
/// # fn cut(belt: AxisId, mark: f64) -> Command {
/// // The saw is at 40 mm, and as fast as the belt, when the belt is at `mark`.
/// Command::gear_in(Gear::new(belt, 1.0).in_step_at(mark, 40.0))
/// # }
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Gear {
    pub(crate) master: AxisId,
    pub(crate) ratio: Ratio,
    /// The master's position and the follower's.
    pub(crate) in_step_at: Option<(f64, f64)>,
    pub(crate) start_distance: Option<f64>,
    /// Whether it is from `Command::gear_to`, which takes no options.
    pub(crate) is_plain: bool,
}

/// Its two parts stay apart, so that a fraction is never rounded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ratio {
    numerator: f64,
    denominator: f64,
}

impl Ratio {
    pub(crate) const ZERO: Self = Self { numerator: 0.0, denominator: 1.0 };

    #[inline]
    pub(crate) fn of(self, distance: f64) -> f64 {
        distance * self.numerator / self.denominator
    }

    #[inline]
    pub(crate) fn value(self) -> f64 {
        self.numerator / self.denominator
    }
}

impl Gear {
    /// The follower moves `ratio` times as far as `master`, each in its own units.
    pub fn new(master: AxisId, ratio: f64) -> Self {
        let ratio = Ratio { numerator: ratio, denominator: 1.0 };
        Self { master, ratio, in_step_at: None, start_distance: None, is_plain: false }
    }

    /// The follower moves `numerator` units for every `denominator` units of `master`.
    pub fn fraction(master: AxisId, numerator: i32, denominator: u32) -> Self {
        let ratio = Ratio { numerator: numerator.into(), denominator: denominator.into() };
        Self { ratio, ..Self::new(master, 0.0) }
    }

    /// The follower is at `follower_position`, and in gear, when the master reaches
    /// `master_position` (PLCopen's MC_GearInPos).
    ///
    /// The ramp into the gear is a function of the master's position, so the master may change its
    /// speed on the way. A follower that is too near to its position first backs up for a run-up.
    /// On a modulo axis, the position is the next such one that the follower can meet.
    pub fn in_step_at(self, master_position: f64, follower_position: f64) -> Self {
        Self { in_step_at: Some((master_position, follower_position)), ..self }
    }

    /// How far before the position of [`Self::in_step_at`] the master is when the ramp begins.
    ///
    /// By default a follower at rest waits until one smooth ramp takes it to its position.
    pub fn start_distance(self, master_distance: f64) -> Self {
        Self { start_distance: Some(master_distance), ..self }
    }
}

/// A cam between two axes, for [`Command::cam_in`](crate::Command::cam_in).
///
/// The point `(x, y)` of the cam is used at the master position `master_offset + master_scale * x`,
/// where it gives the follower position `follower_offset + follower_scale * y`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Camming {
    pub(crate) master: AxisId,
    pub(crate) cam: CamId,
    pub(crate) master_scale: f64,
    pub(crate) master_offset: f64,
    pub(crate) follower_scale: f64,
    pub(crate) follower_offset: f64,
    pub(crate) is_master_relative: bool,
    pub(crate) is_follower_relative: bool,
    pub(crate) start: Start,
    pub(crate) master_speed: Option<f64>,
    /// Whether it is from `Command::cam_to`, which takes no options, checks nothing beforehand, and
    /// goes by the continuous position of a modulo master.
    pub(crate) is_plain: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Start {
    Now,
    At(f64),
    AtEndOfCam,
}

impl Camming {
    /// The cam as it is, from now on.
    pub fn new(master: AxisId, cam: CamId) -> Self {
        Self {
            master,
            cam,
            master_scale: 1.0,
            master_offset: 0.0,
            follower_scale: 1.0,
            follower_offset: 0.0,
            is_master_relative: false,
            is_follower_relative: false,
            start: Start::Now,
            master_speed: None,
            is_plain: false,
        }
    }

    /// Stretches the cam along the master's way. The factor must be positive.
    pub fn master_scale(self, factor: f64) -> Self {
        Self { master_scale: factor, ..self }
    }

    /// Moves the cam along the master's way.
    pub fn master_offset(self, distance: f64) -> Self {
        Self { master_offset: distance, ..self }
    }

    /// Multiplies the follower's stroke. A negative factor mirrors it.
    pub fn follower_scale(self, factor: f64) -> Self {
        Self { follower_scale: factor, ..self }
    }

    /// Moves the follower's stroke.
    pub fn follower_offset(self, distance: f64) -> Self {
        Self { follower_offset: distance, ..self }
    }

    /// Puts the cam's first point where the master is when the cam starts. The master offset
    /// counts from there.
    pub fn relative_to_master(self) -> Self {
        Self { is_master_relative: true, ..self }
    }

    /// Lets the cam go on from where the follower is when the cam starts. The follower offset
    /// counts from there.
    pub fn relative_to_follower(self) -> Self {
        Self { is_follower_relative: true, ..self }
    }

    /// Starts the cam when the master reaches this position, or the next such one on a modulo axis.
    ///
    /// Until then the follower keeps its gear or cam to this master. Without one, it halts and waits.
    pub fn starting_at(self, master_position: f64) -> Self {
        Self { start: Start::At(master_position), ..self }
    }

    /// Starts the cam where the follower's present cam, or its present period, ends. Without a cam
    /// to this master, it starts at once.
    pub fn after_present_cam(self) -> Self {
        Self { start: Start::AtEndOfCam, ..self }
    }

    /// The master's top speed, for which the cam is [checked](crate::Axes::check_cam). The default
    /// is the master's maximum velocity. This does not slow the master.
    pub fn master_speed(self, speed: f64) -> Self {
        Self { master_speed: Some(speed), ..self }
    }
}

/// Either kind of coupling.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Engagement {
    Gear(Gear),
    Cam(Camming),
}

impl Engagement {
    pub(crate) fn master(&self) -> AxisId {
        match self {
            Self::Gear(gear) => gear.master,
            Self::Cam(camming) => camming.master,
        }
    }

    pub(crate) fn is_plain(&self) -> bool {
        match self {
            Self::Gear(gear) => gear.is_plain,
            Self::Cam(camming) => camming.is_plain,
        }
    }

    /// Whether it names a position of the follower, which must then be homed.
    pub(crate) fn is_absolute(&self) -> bool {
        match self {
            Self::Gear(gear) => gear.in_step_at.is_some(),
            Self::Cam(camming) => !camming.is_follower_relative,
        }
    }

    /// Checks all but [`Self::check_finite`] that does not depend on the moment.
    pub(crate) fn check(&self, follower: AxisId) -> Result<(), AxisError> {
        let (is_own_cam, sizes) = match self {
            Self::Gear(it) => (true, [it.ratio.denominator, it.start_distance.unwrap_or(1.0)]),
            Self::Cam(it) => (
                it.cam.owner() == follower.owner(),
                [it.master_scale, it.master_speed.unwrap_or(1.0)],
            ),
        };
        if !is_own_cam || self.master().owner() != follower.owner() {
            Err(AxisError::Invalid("the master or the cam belongs to another bus"))
        } else if !sizes.into_iter().all(is_positive) {
            Err(AxisError::Invalid(
                "a denominator, start distance, master scale or master speed is not positive",
            ))
        } else {
            Ok(())
        }
    }

    pub(crate) fn check_finite(&self) -> Result<(), AxisError> {
        let values = match self {
            Self::Gear(it) => {
                let (master, follower) = it.in_step_at.unwrap_or_default();
                [it.ratio.numerator, master, follower, 0.0]
            }
            Self::Cam(it) => {
                let start = if let Start::At(position) = it.start { position } else { 0.0 };
                [it.master_offset, it.follower_scale, it.follower_offset, start]
            }
        };
        if values.into_iter().all(f64::is_finite) { Ok(()) } else { Err(AxisError::NotFinite) }
    }
}
