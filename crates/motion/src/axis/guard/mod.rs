//! The checks that stand between any target and the drive, and between the drive and the axis.

mod blind;
mod envelope;
mod switches;

pub(super) use envelope::Step;
pub(super) use switches::Switches;

use super::Sampling;
use super::estimator::Estimator;
use super::generator::{Activity, Generator, SETTLING_TIME, Target};
use super::stop::Stop;
use crate::config::Limits;
use crate::drive::Feedback;
use crate::{AxisError, Mode};
use blind::BlindTravel;
use envelope::{Envelope, Push};

/// Seconds for which a drive may stand still while its targets move.
const LONGEST_IGNORING: f64 = 0.1;

/// Why the guard stops an axis, and how.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Trip(pub(super) AxisError, pub(super) Stop);

/// What the guard sees of a cycle with fresh feedback from an enabled drive.
#[derive(Debug, Clone, Copy)]
pub(super) struct Observation<'a> {
    pub(super) generator: &'a Generator,
    pub(super) motor: &'a Estimator,
    pub(super) feedback: &'a Feedback,
    pub(super) switches: Switches,
    pub(super) following_error: f64,
}

#[derive(Debug)]
pub(super) struct Guard {
    envelope: Envelope,
    sampling: Sampling,
    blind: BlindTravel,
    /// Seconds for which the drive has seemed to ignore its targets.
    ignored_for: f64,
}

impl Guard {
    pub(super) fn new(mut limits: Limits, sampling: Sampling) -> Self {
        limits.window = limits.window.max(1.5 * sampling.count);
        let envelope = Envelope::new(limits, sampling);
        Self { envelope, sampling, blind: BlindTravel::new(sampling.turn), ignored_for: 0.0 }
    }

    #[inline]
    pub(super) fn limits(&self) -> &Limits {
        self.envelope.limits()
    }

    /// For the values in a command.
    pub(super) fn envelope(&self) -> &Envelope {
        &self.envelope
    }

    /// Passes a next demand only if it is a small step, from which the axis can still stop in time.
    #[inline]
    pub(super) fn check_step(&self, step: &Step, switches: Switches) -> Result<(), AxisError> {
        self.envelope.check_rates(step)?;
        self.envelope.check_room_after(step)?;
        switches.check(step.length)
    }

    /// Takes every cycle, with whether its feedback `is_fresh`.
    #[inline]
    pub(super) fn check_feedback(
        &mut self,
        is_fresh: bool,
        generator: &Generator,
    ) -> Result<(), Trip> {
        let demand = generator.demand().position;
        if is_fresh {
            self.blind.see(demand);
        } else if self.blind.miss(demand)
            && generator.is_host_driven()
            && generator.is_in_position_mode()
        {
            return Err(Trip(AxisError::StoppedByBus, Stop::Quick));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_motor(&mut self, seen: &Observation<'_>) -> Result<(), Trip> {
        let actual = seen.motor.actual();
        let free = |push, deceleration| {
            let brake = |error| Trip(error, Stop::Controlled);
            self.envelope.check_room_ahead(actual, push, deceleration).map_err(brake)?;
            match push {
                Push::Torque { .. } if actual.velocity.abs() > self.limits().velocity => {
                    Err(brake(AxisError::VelocityLimit))
                }
                Push::Velocity(heading) | Push::Torque { percent: heading } => Ok(heading),
            }
        };
        let heading = match *seen.generator.activity() {
            Activity::Task { target, deceleration } => match target {
                Target::Home { .. } => return Ok(()),
                Target::Position { position, .. } => position - actual.position,
                Target::Velocity(velocity) => free(Push::Velocity(velocity), deceleration)?,
                Target::Torque { percent } => free(Push::Torque { percent }, deceleration)?,
            },
            Activity::Torque(ramp) => {
                free(Push::Torque { percent: ramp.target() }, self.limits().stop_deceleration)?
            }
            Activity::Halting { .. } => return Ok(()),
            _ => seen.generator.demand().velocity,
        };
        // The drive stops by itself at a switch, and leaves a position demand behind.
        let stop =
            if seen.generator.is_in_position_mode() { Stop::Quick } else { Stop::Controlled };
        seen.switches.check(heading).map_err(|error| Trip(error, stop))?;
        if seen.following_error.abs() > self.limits().following_error {
            return Err(Trip(AxisError::FollowingError, Stop::Quick));
        }
        self.check_ignoring(seen)
    }

    /// Many drives never say that they follow, so the motor must also be seen to stand.
    fn check_ignoring(&mut self, seen: &Observation<'_>) -> Result<(), Trip> {
        let (demand, turn) = (seen.generator.demand(), self.sampling.turn);
        let should_move = match seen.generator.mode() {
            Some(Mode::CyclicVelocity) => demand.velocity.abs() > 0.1 * turn,
            _ => (demand.position - seen.motor.actual().position).abs() > 0.01 * turn,
        };
        let is_ignored = seen.feedback.may_ignore_set_points
            && seen.generator.is_host_driven()
            && should_move
            && seen.motor.rested_for() >= SETTLING_TIME;
        self.ignored_for = if is_ignored { self.ignored_for + self.sampling.period } else { 0.0 };
        match self.ignored_for > LONGEST_IGNORING {
            true => Err(Trip(AxisError::NotFollowing, Stop::Quick)),
            false => Ok(()),
        }
    }
}
