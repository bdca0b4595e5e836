use crate::coupling::Engagement;
use crate::profile::Asked;
use crate::{AxisError, AxisId, Blending, CamId, Camming, Direction, Gear, Homing, Mode};

/// Identifies a command that an axis has taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CommandId {
    pub(crate) axis: AxisId,
    pub(crate) number: u64,
}

impl CommandId {
    /// The axis that took it. For a line, that is the first.
    pub fn axis(self) -> AxisId {
        self.axis
    }
}

/// How far a command has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It waits behind another.
    Queued,
    /// The axis is carrying it out.
    Active,
    /// It reached its goal. A velocity, a torque or a coupling lasts until the next command.
    Done,
    /// Another command took its place.
    Aborted,
    /// It ended with an error.
    Failed(AxisError),
    /// It is another axis's, or 64 commands have ended since.
    Forgotten,
}

impl Status {
    /// `None` until the command ends, and then whether it was done.
    pub fn outcome(self) -> Option<Result<(), AxisError>> {
        Some(match self {
            Self::Queued | Self::Active => return None,
            Self::Done => Ok(()),
            Self::Aborted => Err(AxisError::Aborted),
            Self::Failed(error) => Err(error),
            Self::Forgotten => Err(AxisError::Invalid("the axis does not remember this command")),
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Enable,
    Disable,
    Reset,
    Halt,
    Stop,
    SetPosition(f64),
    Home(Homing),
    MoveTo(f64),
    MoveBy(f64),
    RunAt(f64),
    Jog(f64),
    Inch(f64),
    Torque(f64),
    Couple(Engagement),
    Overlay(Overlay),
    Line,
}

/// A command that runs beside the active one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Overlay {
    PhaseBy(f64),
    PhaseTo(f64),
    MoveBy(f64),
    Halt,
}

/// What an overlay is added to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layer {
    /// The master's position.
    Phase,
    /// The axis's own.
    Superimposed,
}

impl Layer {
    pub(crate) const ALL: [Self; 2] = [Self::Phase, Self::Superimposed];
}

impl Overlay {
    pub(crate) fn layer(self) -> Layer {
        match self {
            Self::PhaseBy(_) | Self::PhaseTo(_) => Layer::Phase,
            Self::MoveBy(_) | Self::Halt => Layer::Superimposed,
        }
    }
}

/// How a follower's position depends on its master's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Law {
    Gear(f64),
    Cam(CamId),
}

/// Something for an axis to do, with its options.
///
/// Each option says which commands it applies to. The others ignore it.
///
/// ```
/// use servobus_motion::{Command, Mode};
///
/// let slowly_by_the_drive = Command::move_to(120.0).velocity(5.0).mode(Mode::ProfilePosition);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Command {
    pub(crate) kind: Kind,
    pub(crate) velocity: Option<f64>,
    pub(crate) acceleration: Option<f64>,
    pub(crate) deceleration: Option<f64>,
    pub(crate) direction: Option<Direction>,
    pub(crate) blending: Option<Blending>,
    pub(crate) torque_slope: f64,
    pub(crate) mode: Option<Mode>,
}

impl Command {
    pub(crate) fn new(kind: Kind) -> Self {
        Self {
            kind,
            velocity: None,
            acceleration: None,
            deceleration: None,
            direction: None,
            blending: None,
            torque_slope: 1000.0,
            mode: None,
        }
    }

    /// Gives the motor torque, and holds it where it is.
    pub fn enable() -> Self {
        Self::new(Kind::Enable)
    }

    /// Stops the axis, then removes its torque.
    pub fn disable() -> Self {
        Self::new(Kind::Disable)
    }

    /// Clears the axis's error, and the drive's fault or latched warning. It never enables the axis.
    pub fn reset() -> Self {
        Self::new(Kind::Reset)
    }

    /// Comes to rest smoothly. Any other command may replace it.
    pub fn halt() -> Self {
        Self::new(Kind::Halt)
    }

    /// Comes to rest at the stop deceleration. No motion may replace it.
    pub fn stop() -> Self {
        Self::new(Kind::Stop)
    }

    /// Calls the place where the axis stands `position`, and the axis homed. It must be at rest.
    pub fn set_position(position: f64) -> Self {
        Self::new(Kind::SetPosition(position))
    }

    /// Finds home, by the drive's search or by the host's.
    pub fn home(homing: impl Into<Homing>) -> Self {
        Self::new(Kind::Home(homing.into()))
    }

    /// Moves to a position. It is done once the motor is within the position window.
    pub fn move_to(position: f64) -> Self {
        Self::new(Kind::MoveTo(position))
    }

    /// Moves by a distance from the demand position at the time that it starts.
    pub fn move_by(distance: f64) -> Self {
        Self::new(Kind::MoveBy(distance))
    }

    /// Runs at a signed velocity. It is done once that is reached.
    pub fn run_at(velocity: f64) -> Self {
        Self::new(Kind::RunAt(velocity))
    }

    /// Runs at a signed velocity for as long as it is started again within the axis's
    /// [jog timeout](crate::AxisConfig::jog_timeout). It is done once the axis stands after that.
    ///
    /// It halts at a soft limit without an error, and is [slow](crate::AxisConfig::unhomed_velocity)
    /// on an axis that has to be homed. A velocity of 0 ends a jog, and leaves any other command.
    pub fn jog(velocity: f64) -> Self {
        Self::new(Kind::Jog(velocity))
    }

    /// Like [`move_by`](Self::move_by), but it ends at a soft limit without an error, and is
    /// [slow](crate::AxisConfig::unhomed_velocity) on an axis that has to be homed.
    pub fn inch(distance: f64) -> Self {
        Self::new(Kind::Inch(distance))
    }

    /// Applies a signed torque, in percent of rated torque. It is done once that is reached.
    pub fn apply_torque(percent: f64) -> Self {
        Self::new(Kind::Torque(percent))
    }

    /// Moves `ratio` times as far as `master`'s demand. It is done once the velocities match.
    pub fn gear_to(master: AxisId, ratio: f64) -> Self {
        Self::gear_in(Gear { is_plain: true, ..Gear::new(master, ratio) })
    }

    /// Keeps to the position that `cam` gives for `master`'s demand. It is done once it is there.
    pub fn cam_to(master: AxisId, cam: CamId) -> Self {
        Self::cam_in(Camming { is_plain: true, ..Camming::new(master, cam) })
    }

    /// Engages a gear, or changes its ratio in motion (PLCopen's MC_GearIn and MC_GearInPos). It is
    /// done once the follower is in step.
    ///
    /// Without a position, the follower catches up at [`Self::acceleration`], or else at half of its
    /// maximum. If the command fails as it begins, a follower that has a gear or a cam to this master
    /// keeps that, and any other halts.
    pub fn gear_in(gear: Gear) -> Self {
        Self::new(Kind::Couple(Engagement::Gear(gear)))
    }

    /// Engages a cam, or swaps it for another (PLCopen's MC_CamIn). It is done once the follower is
    /// on the cam.
    ///
    /// A follower that is not on the cam at its start catches up at [`Self::velocity`] and
    /// [`Self::acceleration`], or else at half of what it has to spare. A cam that does not pass
    /// [`Axes::check_cam`](crate::Axes::check_cam) fails as it begins; see [`Self::gear_in`].
    pub fn cam_in(camming: Camming) -> Self {
        Self::new(Kind::Couple(Engagement::Cam(camming)))
    }

    /// Lets a follower see its master `distance` further on, in the master's units (PLCopen's
    /// MC_PhasingRelative). It is done once the shift is complete, which stays until the next gear, or
    /// the next cam that starts at once.
    ///
    /// Like [`Self::superimpose`], it runs beside the active command. [`Self::velocity`] and
    /// [`Self::acceleration`] are those of the shift, in the master's units too.
    pub fn shift_phase_by(distance: f64) -> Self {
        Self::new(Kind::Overlay(Overlay::PhaseBy(distance)))
    }

    /// Like [`Self::shift_phase_by`], to a total shift (PLCopen's MC_PhasingAbsolute).
    pub fn shift_phase_to(phase: f64) -> Self {
        Self::new(Kind::Overlay(Overlay::PhaseTo(phase)))
    }

    /// Adds a move by `distance` to a gear, a cam, a move, a run or a standstill, in CSP or IP
    /// (PLCopen's MC_MoveSuperimposed). It is done once the distance has been added.
    ///
    /// Starting it aborts only an earlier superimposed move. It waits until the motion under way
    /// leaves room within the axis's limits, and gets no more [`Self::velocity`] and
    /// [`Self::acceleration`] than that. If it fails as it begins, the other motion goes on.
    pub fn superimpose(distance: f64) -> Self {
        Self::new(Kind::Overlay(Overlay::MoveBy(distance)))
    }

    /// Brings a superimposed move to rest, and leaves the motion below it (PLCopen's
    /// MC_HaltSuperimposed).
    pub fn halt_superimposed() -> Self {
        Self::new(Kind::Overlay(Overlay::Halt))
    }

    /// Lets a move in CSP or IP pass its target at speed, if the next command in the queue is a move
    /// or a run that goes on the same way. It is then done when its demand passes the target.
    ///
    /// The axis is never faster than lets it stop at the last target that is queued.
    pub fn pass_through(self, blending: Blending) -> Self {
        Self { blending: Some(blending), ..self }
    }

    /// The top speed of a move or of homing, and the speed at which a torque fades to nothing. The
    /// default is the axis's maximum.
    ///
    /// A motor that its load drives faster is not braked below the axis's maximum. A run has its own
    /// velocity, and a follower its master's.
    pub fn velocity(self, velocity: f64) -> Self {
        Self { velocity: Some(velocity), ..self }
    }

    /// The acceleration and deceleration of a move, a run, homing or a halt. The default is the
    /// axis's maximum.
    ///
    /// A halt brakes as usual if this would take it past a soft limit, off a line, or out of a
    /// torque. A stop and a disable always use the stop deceleration.
    pub fn acceleration(self, acceleration: f64) -> Self {
        Self { acceleration: Some(acceleration), ..self }
    }

    /// The deceleration of a move, a run, a jog or a halt, in place of its
    /// [`acceleration`](Self::acceleration). A motion that has to turn round then halts first.
    pub fn deceleration(self, deceleration: f64) -> Self {
        Self { deceleration: Some(deceleration), ..self }
    }

    /// The way that a [modulo](crate::Units::modulo) axis takes to an absolute target. The default
    /// is the shorter one. An axis that stands at the target does not move.
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction: Some(direction), ..self }
    }

    /// How fast a torque builds up. The default is 1000 % of rated torque per second.
    pub fn torque_slope(self, percent_per_second: f64) -> Self {
        Self { torque_slope: percent_per_second, ..self }
    }

    /// The mode of a move, a run, a torque or a coupling. By default the host plans it if the
    /// axis's modes allow.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode: Some(mode), ..self }
    }

    /// The modes that can carry it out, best first. Empty if it moves nothing.
    pub(crate) fn modes(&self) -> &'static [Mode] {
        use Mode::*;
        match self.kind {
            Kind::MoveTo(_) | Kind::MoveBy(_) | Kind::Inch(_) => {
                &[CyclicPosition, InterpolatedPosition, ProfilePosition]
            }
            Kind::RunAt(_) | Kind::Jog(_) => {
                &[CyclicPosition, InterpolatedPosition, CyclicVelocity, ProfileVelocity]
            }
            Kind::Torque(_) => &[CyclicTorque, ProfileTorque],
            Kind::Home(homing) if homing.method().is_some() => &[Homing],
            Kind::Home(_) => &[CyclicPosition, InterpolatedPosition],
            Kind::Couple(..) | Kind::Overlay(_) | Kind::Line => {
                &[CyclicPosition, InterpolatedPosition]
            }
            _ => &[],
        }
    }

    pub(crate) fn asked(&self) -> Asked {
        Asked { velocity: self.velocity, acceleration: self.acceleration }
    }

    pub(crate) fn is_motion(&self) -> bool {
        !self.modes().is_empty()
    }
}
