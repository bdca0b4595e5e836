use crate::config::is_positive;
use crate::{AxisError, Direction, HomingMethod, Probe, Trigger};
use std::time::Duration;

/// How to home an axis. Directions and values are the axis's, not the drive's.
///
/// With [`new`](Self::new) the drive searches, in its homing mode. With any of the `to_` functions
/// the host searches, in CSP or IP, and the axis ends at home or at its [back-off](Self::back_off).
///
/// ```
/// use servobus_motion::{Direction, Homing};
///
/// let against_the_frame = Homing::to_hard_stop(Direction::Negative, 20.0).position(-2.0);
/// let exactly = Homing::to_switch(Direction::Negative).then_index().max_distance(450.0);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Homing {
    pub(crate) searcher: Searcher,
    pub(crate) position: f64,
    pub(crate) velocities: Option<(f64, f64)>,
    pub(crate) timeout: Duration,
    pub(crate) latch: Option<(Probe, Trigger)>,
    pub(crate) max_distance: Option<f64>,
    pub(crate) back_off: Option<f64>,
    pub(crate) max_skew: Option<f64>,
    pub(crate) contact: Option<(f64, Duration)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Searcher {
    Drive(HomingMethod),
    Host(Direction, Mark),
}

/// What the host looks for first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    Switch,
    Limit,
    HardStop {
        torque_percent: f64,
    },
    /// Only the latch.
    Latch,
}

impl Homing {
    /// By one of the drive's own methods. Home is position 0, and the search has two minutes.
    pub fn new(method: HomingMethod) -> Self {
        Self::by(Searcher::Drive(method))
    }

    fn by(searcher: Searcher) -> Self {
        Self {
            searcher,
            position: 0.0,
            velocities: None,
            timeout: Duration::from_secs(120),
            latch: None,
            max_distance: None,
            back_off: None,
            max_skew: None,
            contact: None,
        }
    }

    /// Home is where the [home switch](crate::AxisConfig::home_switch) is first pressed on a slow
    /// approach this way. The search turns round at a limit switch.
    pub fn to_switch(direction: Direction) -> Self {
        Self::by(Searcher::Host(direction, Mark::Switch))
    }

    /// Home is where the axis slowly leaves the [limit switch](crate::AxisConfig::limit_switch) at
    /// this end.
    pub fn to_limit(end: Direction) -> Self {
        Self::by(Searcher::Host(end, Mark::Limit))
    }

    /// Home is where the motor stands although it pushes this way with so many percent of rated
    /// torque, below 100. Needs [`Feature::TorqueLimit`](crate::Feature::TorqueLimit).
    pub fn to_hard_stop(direction: Direction, torque_percent: f64) -> Self {
        Self::by(Searcher::Host(direction, Mark::HardStop { torque_percent }))
    }

    /// Home is the encoder's next index pulse this way. Needs the first
    /// [touch probe](crate::Feature::TouchProbe).
    pub fn to_index(direction: Direction) -> Self {
        Self::by(Searcher::Host(direction, Mark::Latch)).then_index()
    }

    /// Home is where this [touch probe](crate::Feature::TouchProbe) next latches, this way.
    pub fn to_probe(direction: Direction, probe: Probe, trigger: Trigger) -> Self {
        Self::by(Searcher::Host(direction, Mark::Latch)).then_probe(probe, trigger)
    }

    /// Home is the next index pulse beyond the home switch's edge, or away from the limit switch
    /// or the hard stop. Needs the first [touch probe](crate::Feature::TouchProbe).
    pub fn then_index(self) -> Self {
        self.then_probe(Probe::First, Trigger::Index)
    }

    /// Like [`then_index`](Self::then_index), for any probe and trigger.
    pub fn then_probe(self, probe: Probe, trigger: Trigger) -> Self {
        Self { latch: Some((probe, trigger)), ..self }
    }

    /// The position that home has.
    pub fn position(self, position: f64) -> Self {
        Self { position, ..self }
    }

    /// For the search for the switch, and for the final approach. By default the search is at a
    /// tenth of the maximum velocity, up to 2 turns/s of the motor, and the approach at a fifth
    /// of that.
    pub fn velocities(self, search: f64, creep: f64) -> Self {
        Self { velocities: Some((search, creep)), ..self }
    }

    /// How long the search may take.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How far from its start the host's search may go, either way.
    ///
    /// The default is a quarter more than the travel between the soft limits, or than the modulo
    /// period, or else 100 turns of the motor. An index pulse must then come within 1.25 turns.
    pub fn max_distance(self, distance: f64) -> Self {
        Self { max_distance: Some(distance), ..self }
    }

    /// How far the axis ends from the limit switch or the hard stop. The default is 0.1 turns of
    /// the motor.
    pub fn back_off(self, distance: f64) -> Self {
        Self { back_off: Some(distance), ..self }
    }

    /// How far the two sides of a [gantry](crate::Axes::home_gantry) may be out of square. The
    /// default is 0.5 turns of the motor.
    pub fn max_skew(self, distance: f64) -> Self {
        Self { max_skew: Some(distance), ..self }
    }

    /// For the drive's own [search for a hard stop](HomingMethod::HardStop): the stop is found once
    /// the motor has pushed with so many percent of rated torque for this `time`.
    ///
    /// The drive takes whole percent and milliseconds. By default it uses its own values.
    pub fn contact(self, torque_percent: f64, time: Duration) -> Self {
        Self { contact: Some((torque_percent, time)), ..self }
    }

    fn check_contact(&self) -> Result<(), AxisError> {
        let Some((percent, time)) = self.contact else { return Ok(()) };
        Err(AxisError::Invalid(match self.method() {
            Some(HomingMethod::HardStop(..) | HomingMethod::Other(_)) => {
                if (1.0..=1000.0).contains(&percent) && (1..=60_000).contains(&time.as_millis()) {
                    return Ok(());
                }
                "the contact with a hard stop needs from 1 to 1000 % of torque, and 1 ms to 60 s"
            }
            _ => "only the drive's own search for a hard stop takes a contact torque and time",
        }))
    }

    /// The drive's method, unless the host searches.
    pub(crate) fn method(&self) -> Option<HomingMethod> {
        if let Searcher::Drive(method) = self.searcher { Some(method) } else { None }
    }

    /// Checks the options that only some searches have.
    pub(crate) fn check(&self) -> Result<(), AxisError> {
        self.check_contact()?;
        let distances = [self.max_distance, self.back_off, self.max_skew];
        Err(AxisError::Invalid(match self.searcher {
            Searcher::Drive(_) if self.latch.is_some() || distances != [None; 3] => {
                "the drive's own homing takes no distance and no probe; use one of `Homing::to_…`"
            }
            Searcher::Host(_, Mark::HardStop { torque_percent })
                if !(torque_percent > 0.0 && torque_percent < 100.0) =>
            {
                "the torque against a hard stop must be above 0 and below 100 %"
            }
            Searcher::Host(..) if self.timeout.is_zero() => "the homing timeout is zero",
            _ if !distances.into_iter().flatten().all(is_positive) => {
                "a distance of the homing is not a positive number"
            }
            _ => return Ok(()),
        }))
    }
}

impl From<HomingMethod> for Homing {
    fn from(method: HomingMethod) -> Self {
        Self::new(method)
    }
}
