//! The one guard: it sees every demand before it leaves, and every measurement after it arrives.
//!
//! Going out, the [`Envelope`] checks a demand in the axis's units, and [`SetPoints`] checks it
//! again in counts. Coming in, the [`Monitor`] compares the measured motion with the motion asked.
//! Once the guard has stopped an axis, [`StopProgress`] sees that the stop works.

mod asked;
mod band;
mod blind;
mod checks;
mod effort;
mod envelope;
mod history;
mod monitor;
mod pull;
mod set_points;
mod standstill;
mod stop_progress;
mod switches;
mod task_start;
mod torque_watch;
mod verdict;

use super::generator::{Activity, Generator, Ramps, Step, Target};
pub use checks::Check;
pub(super) use switches::Switches;

use super::Sampling;
use super::estimator::Estimator;
use super::reference::Reference;
use crate::config::Limits;
use crate::drive::{Feedback, Power, SetPoint};
use crate::profile::State;
use crate::{AxisError, Mode};
use band::Band;
use blind::BlindTravel;
use checks::Checks;
use effort::Torque;
use envelope::{Envelope, Push};
use monitor::{Monitor, Reading};
use pull::Pull;
use set_points::SetPoints;
use stop_progress::{Braking, StopProgress};
use torque_watch::TorqueWatch;

/// The share of the stop deceleration below which a stop has failed: after a wrong speed, when the
/// ramp's unit is in doubt too, and otherwise, when the drive's own ramp may be gentle on purpose.
const LEAST_BRAKING_IN_DOUBT: f64 = 0.25;
const LEAST_BRAKING: f64 = 0.02;

/// Why the guard stops an axis, and how.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Trip(pub(super) AxisError, pub(super) Stop);

/// What the guard sees of a cycle.
#[derive(Debug, Clone, Copy)]
pub(super) struct Observation<'a> {
    pub(super) generator: &'a Generator,
    pub(super) motor: &'a Estimator,
    pub(super) feedback: &'a Feedback,
    pub(super) reference: &'a Reference,
    /// The limit switches that the drive knows nothing of.
    pub(super) declared_switches: Switches,
    /// Whether it feels for a hard stop, where a soft loop is slow to build up its torque.
    pub(super) may_be_blocked: bool,
    /// Periods that went by without a cycle before this one.
    pub(super) gap: u32,
}

impl Observation<'_> {
    /// The demand less the position, in a position mode.
    #[inline]
    fn lag(&self) -> Option<f64> {
        let lag = self.generator.demand().position - self.motor.actual().position;
        self.generator.is_in_position_mode().then_some(lag)
    }

    fn torque(&self) -> Torque {
        let percent = self.feedback.torque_percent.map(|it| it * self.reference.sign());
        Torque { percent, drive_limit: self.feedback.torque_limit_percent }
    }
}

/// A stop that the guard has begun.
#[derive(Debug, Clone, Copy)]
struct Intervention {
    trip: Trip,
    progress: StopProgress,
    /// The travels at which a motor that was behind counts as blocked when the stop is over. A
    /// quick stop may end by holding the demand, which that motor would leap to once it is free.
    blocked_within: Option<Band>,
}

#[derive(Debug)]
pub(super) struct Guard {
    checks: Checks,
    sampling: Sampling,
    envelope: Envelope,
    set_points: SetPoints,
    blind: BlindTravel,
    was_homing: bool,
    was_holding: bool,
    pull: Pull,
    /// The velocities that the drive may have been running to since the latest measurement.
    runs: Band,
    intervention: Option<Intervention>,
    monitor: Monitor,
    torque: TorqueWatch,
}

impl Guard {
    /// It allocates.
    pub(super) fn new(mut limits: Limits, sampling: Sampling) -> Self {
        limits.window = limits.window.max(1.5 * sampling.count);
        Self {
            checks: Checks::default(),
            sampling,
            envelope: Envelope::new(limits, sampling),
            set_points: SetPoints::new(&limits, sampling),
            blind: BlindTravel::new(sampling.turn),
            was_homing: false,
            was_holding: false,
            pull: Pull::default(),
            runs: Band::default(),
            intervention: None,
            monitor: Monitor::new(limits, sampling),
            torque: TorqueWatch::new(limits.response_time, sampling.period),
        }
    }

    pub(super) fn attach(&mut self, limits: Limits, sampling: Sampling) {
        *self = Self { checks: self.checks, ..Self::new(limits, sampling) };
    }

    pub(super) fn switch_off(&mut self, check: Check) {
        self.checks.switch_off(check);
    }

    #[inline]
    pub(super) fn limits(&self) -> &Limits {
        self.envelope.limits()
    }

    /// The soft limits that apply from now on.
    #[inline]
    pub(super) fn set_travel(&mut self, travel: std::ops::RangeInclusive<f64>) {
        self.envelope.set_travel(travel);
    }

    /// For the values in a command.
    pub(super) fn envelope(&self) -> &Envelope {
        &self.envelope
    }

    /// The user has limited the drive's torque.
    pub(super) fn set_torque_limit(&mut self, percent: f64) {
        self.monitor.set_torque_limit(percent);
    }

    /// Whether the motor has a reason not to move in this direction.
    pub(super) fn may_stand(&self, direction: f64) -> bool {
        self.monitor.may_stand(direction)
    }

    /// How much of its `lag` a motor cannot make up for its torque limit, beyond what keeps it
    /// pressing.
    pub(super) fn excess_lag(&self, lag: f64) -> Option<f64> {
        let kept = self.limits().motion_tolerance;
        (lag.abs() > 2.0 * kept && self.monitor.is_limited(lag)).then(|| lag - kept.copysign(lag))
    }

    /// Refuses a position so large that rounding it would move the motor.
    pub(super) fn check_exact(
        &self,
        position: f64,
        reference: &Reference,
    ) -> Result<(), AxisError> {
        match position.is_finite() {
            true => self.checks.heed(Check::ExactPositions, reference.check_exact(position)),
            false => Err(AxisError::NotFinite),
        }
    }

    /// Passes a next demand only if it is a small step, from which the axis can still stop in time.
    #[inline]
    pub(super) fn check_step(&self, step: &Step, switches: Switches) -> Result<(), AxisError> {
        self.checks.heed(Check::Rates, self.envelope.check_rates(step))?;
        self.checks.heed(Check::SoftLimits, self.envelope.check_room_after(step))?;
        self.checks.heed(Check::LimitSwitches, switches.check(step.length))
    }

    /// The same for an axis that no braking can keep within its soft limits any more.
    pub(super) fn check_overrun(&self, step: &Step, switches: Switches) -> Result<(), AxisError> {
        self.checks.heed(Check::Rates, self.envelope.check_rates(step))?;
        self.checks.heed(Check::LimitSwitches, switches.check(step.length))
    }

    /// Refuses a run that would have to be stopped at once for a soft limit. Over a slow link the
    /// motor would first creep on.
    pub(super) fn check_run(
        &self,
        motor: &Estimator,
        velocity: f64,
        ramps: Ramps,
    ) -> Result<(), AxisError> {
        let measured = (State::moving(motor.actual().position, 0.0), motor.age());
        let ramps = ramps.at_most(self.sampling.hardest_ramp);
        let room = self.envelope.check_room_ahead(measured, Push::Velocity(velocity), ramps);
        self.checks.heed(Check::SoftLimits, room)
    }

    /// Takes every cycle's set-point, if there is one, after all that the axis does to it.
    #[inline]
    pub(super) fn check_set_point(
        &mut self,
        set_point: Option<&SetPoint>,
        demand: f64,
        measured: i64,
    ) -> Result<(), Trip> {
        let Some(set_point) = set_point else {
            self.set_points.pause();
            return Ok(());
        };
        match self.set_points.admit(set_point, demand, measured) {
            true => Ok(()),
            false => {
                self.checks.heed(Check::SetPoints, Err(Trip(AxisError::TargetJump, Stop::Quick)))
            }
        }
    }

    /// Takes every cycle's feedback, fresh or not.
    #[inline]
    pub(super) fn check_feedback(&mut self, seen: &Observation<'_>) -> Result<(), Trip> {
        if seen.generator.is_off() {
            self.monitor.switch_off();
            self.pull.restart(seen.motor.travel());
            self.blind.see(seen.generator.demand().position);
            return Ok(());
        }
        self.check_enabled(seen)
    }

    #[inline]
    fn check_enabled(&mut self, seen: &Observation<'_>) -> Result<(), Trip> {
        let Observation { generator, motor, feedback, gap, .. } = *seen;
        // Homing sets the count anew.
        let is_homing = generator.mode() == Some(Mode::Homing) && !generator.is_holding();
        let has_homed = std::mem::replace(&mut self.was_homing, is_homing) && !is_homing;
        let is_excused = feedback.is_holding_back
            || feedback.is_commanded_directly
            || (seen.may_be_blocked && motor.rested_for() > 0.0);
        if has_homed || is_excused || self.intervention.is_some() {
            self.monitor.restart();
        }
        let is_holding = generator.is_holding();
        if std::mem::replace(&mut self.was_holding, is_holding) && !is_holding {
            self.monitor.start_from_rest();
        }
        let asked = asked::asked(generator, feedback.mode, motor.actual().position, self.limits());
        self.monitor.ask(asked, self.sampling.period * (f64::from(gap) + 1.0));

        let run = match *generator.activity() {
            Activity::Task { target: Target::Velocity(it), .. } => Some(Band::exactly(it)),
            _ => None,
        };
        let is_known = feedback.is_fresh && feedback.mode == generator.mode();
        self.runs =
            run.map_or(Band::default(), |it| if is_known { it } else { it.with(self.runs) });

        let demand = generator.demand().position;
        if !feedback.is_fresh {
            // A slow link's next measurement may come too late for a soft limit.
            if run.is_some() && self.sampling.latency > 0.0 {
                self.check_heading(seen)?;
            }
            let is_lost = self.blind.miss(demand)
                && generator.is_host_driven()
                && generator.is_in_position_mode();
            let outcome =
                if is_lost { Err(Trip(AxisError::StoppedByBus, Stop::Quick)) } else { Ok(()) };
            return self.checks.heed(Check::BlindTravel, outcome);
        }
        self.blind.see(demand);
        let reading = || Reading {
            torque: seen.torque(),
            lag: seen.lag(),
            may_ignore_set_points: feedback.may_ignore_set_points,
        };
        self.monitor.check(motor, reading, &self.checks).map_err(|error| {
            // A velocity of zero is the same in any unit, which the drive's own ramp is not.
            let is_running =
                generator.mode() == Some(Mode::CyclicVelocity) && error != AxisError::NotFollowing;
            Trip(error, if is_running { Stop::Controlled } else { Stop::Quick })
        })?;
        let torque = self.check_torque(seen);
        self.checks.heed(Check::Standstill, torque)?;
        let following = self.check_following_error(seen).and(self.check_pull(seen));
        self.checks.heed(Check::FollowingError, following)?;
        self.check_heading(seen)
    }

    #[inline]
    fn check_torque(&mut self, seen: &Observation<'_>) -> Result<(), Trip> {
        let asked = match seen.generator.activity() {
            Activity::Torque(ramp) => Some(ramp.present()),
            _ => None,
        };
        self.torque
            .check(asked, seen.feedback, seen.motor.rested_for() > 0.0, |way| {
                self.monitor.may_stand(way)
            })
            .map_err(|error| Trip(error, Stop::Quick))
    }

    /// A drive's own figure leaves out the travel on the bus, but it may be wrong.
    #[inline]
    fn check_following_error(&self, seen: &Observation<'_>) -> Result<(), Trip> {
        let (limits, most) = (self.limits(), self.most_following_error());
        let lag = seen.lag();
        let is_positioning = lag.is_some() || seen.generator.mode() == Some(Mode::ProfilePosition);
        let lag = lag.map_or(0.0, f64::abs);
        let is_too_large = match seen.feedback.following_error.filter(|_| is_positioning) {
            Some(counts) => {
                f64::from(counts).abs() * self.sampling.count > most
                    || lag > most + limits.default_following_error
            }
            None => lag > most,
        };
        if is_too_large { Err(Trip(AxisError::FollowingError, Stop::Quick)) } else { Ok(()) }
    }

    #[inline]
    fn check_pull(&mut self, seen: &Observation<'_>) -> Result<(), Trip> {
        if !seen.generator.is_holding() || seen.generator.is_in_position_mode() {
            self.pull.restart(seen.motor.travel());
            return Ok(());
        }
        let distance = self.pull.see(seen.motor.travel(), |way| self.monitor.is_limited(way));
        match distance > self.most_following_error() {
            true => Err(Trip(AxisError::UnaskedMotion, Stop::Quick)),
            false => Ok(()),
        }
    }

    #[inline]
    fn most_following_error(&self) -> f64 {
        self.limits().given_following_error.unwrap_or(self.limits().default_following_error)
    }

    /// Checks where the motor is going against the limit switches, and against the soft limits if
    /// the host does not plan its way.
    #[inline]
    fn check_heading(&self, seen: &Observation<'_>) -> Result<(), Trip> {
        let actual = seen.motor.actual();
        let free = |push, ramps: Ramps| {
            let ramps = ramps.at_most(self.sampling.hardest_ramp);
            let room = self.envelope.check_room_ahead((actual, seen.motor.age()), push, ramps);
            let speed = match push {
                Push::Torque { .. } => self.envelope.check_velocity(actual.velocity),
                Push::Velocity(_) => Ok(()),
            };
            let outcome = self
                .checks
                .heed(Check::SoftLimits, room)
                .and(self.checks.heed(Check::Overspeed, speed));
            outcome.map(|()| push.heading()).map_err(|error| Trip(error, Stop::Controlled))
        };
        let heading = match *seen.generator.activity() {
            Activity::Task { target, ramps } => match target {
                // The drive's search minds only its own switches.
                Target::Home { .. }
                    if seen.motor.rested_for() > 0.0
                        && actual.velocity.abs() < 1e-3 * self.limits().velocity =>
                {
                    return Ok(());
                }
                Target::Home { .. } => return self.check_declared_switches(seen, actual.velocity),
                Target::Position { position, .. } => position - actual.position,
                Target::Velocity(velocity) => {
                    free(Push::Velocity(self.runs.low), ramps)?;
                    // The ends differ only until the drive is known to have a new velocity.
                    if self.runs.high != self.runs.low {
                        free(Push::Velocity(self.runs.high), ramps)?;
                    }
                    velocity
                }
                Target::Torque { percent } => free(Push::Torque { percent }, ramps)?,
            },
            Activity::Torque(ramp) => free(
                Push::Torque { percent: ramp.target() },
                Ramps::both(self.limits().stop_deceleration),
            )?,
            Activity::Halting { .. } => return Ok(()),
            _ => seen.generator.demand().velocity,
        };
        // The drive stops by itself at a switch, and leaves a position demand behind.
        let stop =
            if seen.generator.is_in_position_mode() { Stop::Quick } else { Stop::Controlled };
        let switches = Switches::new(seen.feedback.limit_switches, seen.reference.sign());
        self.checks
            .heed(Check::LimitSwitches, switches.check(heading))
            .map_err(|error| Trip(error, stop))?;
        self.check_declared_switches(seen, heading)
    }

    #[inline]
    fn check_declared_switches(&self, seen: &Observation<'_>, heading: f64) -> Result<(), Trip> {
        let outcome = self.checks.heed(Check::LimitSwitches, seen.declared_switches.check(heading));
        outcome.map_err(|error| Trip(error, Stop::Controlled))
    }

    /// Begins to watch a quick stop, or any stop of a motor that disobeys.
    #[cold]
    pub(super) fn watch_stop(&mut self, trip: Trip, motor: &Estimator) {
        use AxisError::*;
        let share = match trip {
            Trip(TooFast { .. } | TooSlow { .. } | WrongWay | UnaskedMotion, _) => {
                LEAST_BRAKING_IN_DOUBT
            }
            Trip(_, Stop::Quick) => LEAST_BRAKING,
            _ => return,
        };
        let least = share * self.limits().stop_deceleration.min(self.sampling.hardest_ramp);
        let progress = StopProgress::new(least, motor.travel(), self.sampling);
        let is_behind = matches!(trip.0, FollowingError | NotFollowing | TooSlow { .. });
        let little = 0.5 * self.most_following_error().min(self.limits().motion_tolerance);
        let near = Band { low: motor.travel() - little, high: motor.travel() + little };
        let blocked_within = is_behind.then_some(near);
        self.intervention = Some(Intervention { trip, progress, blocked_within });
    }

    /// Takes a stop a step further if it does not work: from the host's ramp to the drive's quick
    /// stop, and from there to no torque.
    #[inline]
    pub(super) fn escalate(&mut self, seen: &Observation<'_>) -> Option<Stop> {
        let Intervention { trip: Trip(error, stop), progress, blocked_within } =
            self.intervention.as_mut()?;
        let (error, is_quick, is_off) = (*error, *stop == Stop::Quick, seen.generator.is_off());
        let braking = match seen.feedback.is_fresh {
            true => {
                let is_at_limit = seen.torque().is_at_limit_against(seen.motor.actual().velocity);
                progress.measure(seen.motor.travel(), seen.motor.measured_after(), is_at_limit)
            }
            false => Braking::UnderWay,
        };
        let is_failing =
            braking == Braking::Failing && self.checks.heed(Check::StopProgress, Err(())).is_err();
        // A drive that has disobeyed is not left in charge of the motor, even once that stands.
        if !is_quick && !is_off && (is_failing || seen.generator.is_holding()) {
            self.watch_stop(Trip(error, Stop::Quick), seen.motor);
            return Some(Stop::Quick);
        }
        // Once the drive has answered, a reset and an enable may follow at once.
        let is_over = braking == Braking::Done || seen.feedback.power != Power::Changing;
        let near = blocked_within.take_if(|_| is_off && is_over);
        let disables = near.is_some_and(|it| it.contains(seen.motor.travel()));
        let is_enabled_again = is_quick && !is_off;
        if is_enabled_again || (is_off && (is_failing || braking == Braking::Done)) {
            self.intervention = None;
        }
        (is_off && is_failing).then_some(Stop::TorqueOff).or(disables.then_some(Stop::Disable))
    }

    /// What was measured before a loss of contact says nothing of the stop after it.
    pub(super) fn lose_contact(&mut self) {
        self.intervention = None;
    }
}

/// How an axis comes to rest, from the gentlest to the last resort.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stop {
    /// Within the jerk limit, or on the ramp of the drive's task.
    Smooth,
    /// The same, at this deceleration.
    SmoothAt(f64),
    /// At this deceleration, unless the axis brakes harder already.
    At(f64),
    /// At the stop deceleration, which on a line is its share of the line's.
    Controlled,
    /// By the drive's quick stop, for when the motor is not where its demand is.
    Quick,
    /// The torque goes at once, since a quick stop does not slow the motor.
    TorqueOff,
    /// The axis stands, and its torque goes.
    Disable,
    /// The drive has stopped by itself, or is out of reach.
    Released,
}
