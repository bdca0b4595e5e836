use crate::{AxisId, CouplingError, Direction, Feature, HandshakeError, Mode};
use servobus_cia402::Failure;
use servobus_drives::Alarm;
use servobus_od::{AbortCode, Address};
use std::fmt;
use std::sync::Arc;

/// Why an axis refused a command, or stopped.
///
/// An axis that has stopped for an error refuses even a valid motion with it, until it is reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AxisError {
    /// The bus has not started yet, or has shut down.
    #[error("the bus is not running")]
    NotRunning,
    /// The command needs an enabled axis.
    #[error("the axis is not enabled")]
    NotEnabled,
    /// An absolute move needs a position that can be trusted.
    #[error("the axis is not homed; home it or set its position")]
    NotHomed,
    /// A reference that was given back does not make the axis homed.
    #[error("the reference cannot be used: {0}")]
    Reference(crate::WhyNotHomed),
    /// The bus's store cannot get rid of a reference that would be wrong after a new home, or after
    /// more travel.
    #[error(
        "the stored reference cannot be replaced or removed, and would give a wrong position after a \
         restart; check the disk and the folder of the file"
    )]
    ReferenceStuck,
    /// The axis is doing something that this cannot interrupt.
    #[error("the axis is busy; halt it, or wait until its command ends")]
    Busy,
    /// Too many commands are waiting.
    #[error("too many commands are waiting")]
    QueueFull,
    /// Another command took the place of the awaited one.
    #[error("the command was aborted by another")]
    Aborted,
    /// The command needs a mode that the axis does not have.
    #[error("this needs {0}, which the axis does not declare")]
    ModeMissing(Mode),
    /// The call needs a feature that the axis does not have.
    #[error("this needs {0}, which the axis does not declare")]
    FeatureMissing(Feature),
    /// An argument makes no sense.
    #[error("{0}")]
    Invalid(&'static str),
    /// A target is infinite or not a number.
    #[error("a target was not finite; if that has stopped the axis, reset it")]
    NotFinite,
    /// A position is so large that a count of the drive would be lost in its rounding.
    #[error("a position was too large to be exact to one count of the drive; use a smaller one")]
    PositionTooLarge,
    /// A target is beyond a soft limit, or the axis had to brake for one.
    #[error(
        "a motion would have passed the {0} soft limit; if that has stopped the axis, reset it"
    )]
    SoftLimit(Direction),
    /// A target or the motor is too fast.
    #[error("a motion exceeded the maximum velocity; reset the axis")]
    VelocityLimit,
    /// A target changes the velocity too quickly.
    #[error(
        "a motion exceeded the maximum acceleration; reset, and go on smoothly from the demand"
    )]
    AccelerationLimit,
    /// A torque is too great.
    #[error("a torque exceeded the maximum; reset the axis")]
    TorqueLimit,
    /// A moving axis that follows positions got none in a cycle.
    #[error("a cycle passed without a target position while the axis was moving; reset it")]
    TargetMissing,
    /// A limit switch is pressed.
    #[error("the {0} limit switch is pressed; once reset and enabled, the axis can move off it")]
    LimitSwitch(Direction),
    /// A [stop input](crate::AxisConfig::stop_input) is or was pressed, or brings no values.
    #[error(
        "a stop input was pressed, or its device is out of reach; release it, then reset the axis"
    )]
    StopInput,
    /// A stop is [held](crate::Axis::hold_stop).
    #[error("a stop is held; release it first")]
    StopHeld,
    /// The terminal that works the brake is out of reach, so the brake is closed.
    #[error("the terminal of the brake is out of reach; once it is back, reset the axis")]
    BrakeLost,
    /// A switch that homing relies on brings no values.
    #[error(
        "homing lost the input of a home or limit switch; check its device, then reset the axis"
    )]
    StaleInput,
    /// The host's search has reached its distance, or both limit switches.
    #[error(
        "home was not found within the homing's distance; check its switch or probe, its direction and `Homing::max_distance`"
    )]
    HomeNotFound,
    /// The host's search has used up its time.
    #[error("home was not found in time; check the speeds and `Homing::timeout`")]
    HomingTimeout,
    /// The motor can move away from the supposed hard stop, but not toward it.
    #[error(
        "the motor did not move toward the hard stop; its homing torque must overcome the weight and the friction at rest"
    )]
    HomingTooWeak,
    /// One side of a gantry found its home, and the other did not find its own near by.
    #[error(
        "the gantry's sides did not find home within `Homing::max_skew` of each other; check both switches"
    )]
    GantrySkew,
    /// The motor is too far from its demand.
    #[error("the following error is too large; check for a jam, the load and the drive's gains")]
    FollowingError,
    /// The motor stands although it is asked to move.
    #[error(
        "the drive ignores its targets, or the motor is blocked; check for a jam, and the drive's \
         synchronisation, limit inputs, position limits (0x607D) and brake. If it needs controlword bits 4 to 6, set \
         `handshake.cyclic_controlword_bits = [4, 5, 6]` in its profile, and if its brake is slow \
         to open, `brake.release_delay = \"5 s\"`. If it is slow to enter its mode, set \
         `timeouts.following = \"20 s\"`. If it has no cyclic mode, set \
         `modes.supported = [\"pp\"]`"
    )]
    NotFollowing,
    /// The motor's positions show a higher speed than was asked.
    #[error(
        "the motor ran at {percent} % of the speed asked; check `units.velocity` in the drive's profile, and the counts per turn"
    )]
    TooFast {
        /// Its speed, in percent of the speed asked.
        percent: u32,
    },
    /// The motor's positions show a lower speed than was asked.
    #[error(
        "the motor ran at only {percent} % of the speed asked; check the load, the drive's speed limit, and `units.velocity` in its profile"
    )]
    TooSlow {
        /// Its speed, in percent of the speed asked.
        percent: u32,
    },
    /// The motor's positions show it going the other way than was asked.
    #[error(
        "the motor ran the wrong way; check the load, the drive's polarity (0x607E) and its encoder"
    )]
    WrongWay,
    /// The motor's positions show it running although it was asked to stand.
    #[error(
        "the motor ran although it was asked to stand; check the load and the drive's torque limits"
    )]
    UnaskedMotion,
    /// A target would have made the motor jump, and was not sent.
    #[error(
        "a target was too far from the last, in the drive's counts, and was not sent; reset and enable the axis"
    )]
    TargetJump,
    /// The motor did not settle at the end of a move.
    #[error(
        "the motor did not come within the position window; check the load and the gains{SLOW_BRAKE}"
    )]
    NotInPosition,
    /// The drive has a fault.
    #[error("the drive has a fault{}", Cause(*alarm, *code))]
    Fault {
        /// The vendor's alarm, if the model is known.
        alarm: Option<&'static Alarm>,
        /// The number that the drive gave, if it gave one.
        code: Option<u16>,
    },
    /// The drive failed in another way.
    #[error("{0}{advice}", advice = if matches!(.0, Failure::StoppedByItself(_)) { SLOW_BRAKE } else { "" })]
    Drive(Failure),
    /// One of the drive's torque limits is 0, so the axis was not enabled.
    #[error(
        "the drive's torque limit {0} is 0, so the motor would have no torque; write a limit \
         there, or set `limits.torque_percent = 100` in its profile"
    )]
    NoTorque(Address),
    /// A CiA 402 drive did not do its part in time, or does it in a way that its profile must name.
    #[error(transparent)]
    Handshake(HandshakeError),
    /// The drive refused an access to an object.
    #[error("the drive refused object {0}: {1}{advice}", advice = unit_advice(*.0))]
    Refused(Address, AbortCode),
    /// An access to an object got no answer.
    #[error("the drive did not answer for object {0}")]
    NoAnswer(Address),
    /// A value does not fit in the drive's object.
    #[error("the drive cannot express this {0}; choose another, or plan the move on the host")]
    OutOfRange(&'static str),
    /// A drive without an object dictionary did not carry out a command, for this reason.
    #[error("the drive did not carry out the command: {0}")]
    Declined(&'static str),
    /// A command that is not safe to repeat got no answer.
    #[error("the drive may or may not have got the command; check where the axis is, then reset")]
    Uncertain,
    /// No trajectory was found.
    #[error("no trajectory fits the axis's limits; check that they are of a sensible size")]
    Unplannable,
    /// An axis that this one moves with has an error.
    #[error("{0}, which moves with this one, has an error")]
    Partner(AxisId),
    /// An error has parted this follower from the axis, and both are in one fault group.
    #[error("{0} no longer follows this axis; gear it again, or release it with a halt")]
    FollowerLost(AxisId),
    /// A gear or a cam cannot be followed.
    #[error(transparent)]
    Coupling(#[from] CouplingError),
    /// An encoder axis was asked to move.
    #[error("an encoder axis only measures, and cannot be moved")]
    EncoderAxis,
    /// An encoder's counts have stayed away for longer than its [timeout](crate::Encoder::timeout).
    #[error("the encoder's count stopped coming; check its device and cable, then reset the axis")]
    EncoderStale,
    /// An encoder's count has changed by more than its motion and its
    /// [maximum jump](crate::Encoder::max_jump) explain, or its drive has been homed.
    #[error("the encoder's count jumped; check its wiring, and what sets it, then reset the axis")]
    EncoderJump,
    /// This master has an error that leaves it no demand to follow, so its follower has stopped.
    /// An encoder has lost its position, or a drive has switched off or stops by itself.
    #[error("{0}, which this axis followed, can no longer lead it; reset both")]
    MasterLost(AxisId),
    /// More marks were latched than can wait to be taken.
    #[error("marks were lost, because 256 were waiting; take them sooner, and latch again")]
    MarksLost,
    /// A halt, a stop, an error or another motion has ended a group's path, so a segment would start off it.
    #[error("the path was cut short; reset the group, and go on from where it stands")]
    PathCutShort,
    /// The bus stopped the axis.
    #[error("the bus stopped the axis, because it cannot trust the cycle")]
    StoppedByBus,
    /// The drive is, or was, out of reach. [`Axis::is_reachable`](crate::Axis::is_reachable) tells
    /// which.
    #[error("contact with the drive was lost; once it is back, reset the axis")]
    Unreachable,
    /// The device of an output that a group's path switches is out of reach, or is a drive whose
    /// axis has an error.
    #[error(
        "the device of an output that the path switches was lost, or has an error; once it works again, reset the group"
    )]
    OutputLost,
}

impl AxisError {
    pub(crate) fn is_timeout(self) -> bool {
        match self {
            Self::Handshake(error) => error.is_timeout(),
            _ => matches!(self, Self::Drive(Failure::Timeout { .. })),
        }
    }

    /// For a fault of the drive: the vendor's alarm, if it is known.
    pub(crate) fn fault(self) -> Option<Option<&'static Alarm>> {
        match self {
            Self::Fault { alarm, .. } => Some(alarm),
            Self::Handshake(error) => error.fault(),
            _ => None,
        }
    }
}

const SLOW_BRAKE: &str = ". If the motor did not start because its brake was still closed, set \
    `brake.release_delay = \"5 s\"` in its profile";
/// CiA 402's error code for the synchronisation of a drive.
const SYNC_ERROR: u16 = 0x8700;

/// A speed or a ramp is most often refused because the drive takes it in another unit.
fn unit_advice(address: Address) -> &'static str {
    // Each further axis has its objects 0x800 higher.
    match (address.index, address.index & 0x7FF) {
        (0x6000..0xA000, 0x81 | 0x99 | 0xFF) => "; check `units.velocity` in its profile",
        (0x6000..0xA000, 0x83..=0x85 | 0x9A) => "; check `units.acceleration` in its profile",
        _ => "",
    }
}

struct Cause(Option<&'static Alarm>, Option<u16>);

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self(Some(alarm), _) => write!(f, ": {alarm}"),
            Self(_, Some(SYNC_ERROR)) => write!(
                f,
                " with code {SYNC_ERROR:#06X}; remove its cause and reset. If it runs without its \
                 clock and refuses the cyclic modes, set `modes.supported = [\"pp\"]` in its profile"
            ),
            Self(_, Some(code)) => write!(f, " with code {code:#06X}; remove its cause and reset"),
            Self(None, None) => f.write_str("; remove its cause and reset"),
        }
    }
}

/// Why a configuration cannot be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// A value is zero, negative or not finite.
    #[error("the {0} must be a positive number")]
    NotPositive(&'static str),
    /// Values contradict each other.
    #[error("{0}")]
    Conflict(&'static str),
    /// The drive lacks a mode.
    #[error("the drive does not offer {0}")]
    UnsupportedMode(Mode),
    /// The drive lacks a feature.
    #[error("the drive does not offer {0}")]
    UnsupportedFeature(Feature),
    /// A limit does not fit in the drive's objects.
    #[error("the drive cannot express the axis's {0}; change it, or the drive's gearing")]
    OutOfRange(&'static str),
}

/// How a command that was given through an [`AxisHandle`](crate::AxisHandle) failed.
///
/// It displays as a sentence that names the axis, and so does its `Debug` form.
#[derive(Clone, PartialEq, thiserror::Error)]
#[error("{axis}: {cause}")]
pub struct CommandError {
    axis: AxisId,
    name: Arc<str>,
    cause: AxisError,
}

impl CommandError {
    pub(crate) fn new((axis, name): (AxisId, Arc<str>), cause: AxisError) -> Self {
        Self { axis, name, cause }
    }

    /// The name of the handle's axis.
    pub fn axis_name(&self) -> &str {
        &self.name
    }

    /// What went wrong.
    pub fn cause(&self) -> AxisError {
        self.cause
    }
}

impl fmt::Debug for CommandError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
