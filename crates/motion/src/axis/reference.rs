//! Between the drive's counts and the axis's positions.

use super::compensation::{Compensation, Motion};
use crate::drive::Feedback;
use crate::{AxisError, Direction};

/// Up to this many counts from zero, an `f64` tells each count from the next.
pub(super) const EXACT_COUNTS: f64 = (1u64 << 52) as f64;

/// The scale, the origin, and whether the origin can be trusted.
///
/// Positions here are the load's, and continue across the period of a modulo axis.
#[derive(Debug, Clone)]
pub(super) struct Reference {
    /// Both factors carry the direction.
    counts_per_unit: f64,
    units_per_count: f64,
    sign: f64,
    /// The position at which the drive counts zero, if there is no compensation.
    origin: f64,
    /// What the compensation adds to that, so that it changes no position when it starts or ends.
    adjustment: f64,
    compensation: Option<Box<Compensation>>,
    modulo: Option<f64>,
    home: Home,
    /// How often the home has been set or lost.
    home_changes: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Home {
    /// The drive's own zero is good enough for absolute moves.
    NotNeeded,
    Needed,
    Found,
}

impl Reference {
    pub(super) fn new(modulo: Option<f64>, needs_homing: bool) -> Self {
        let home = if needs_homing { Home::Needed } else { Home::NotNeeded };
        Self {
            counts_per_unit: 0.0,
            units_per_count: 0.0,
            sign: 0.0,
            origin: 0.0,
            adjustment: 0.0,
            compensation: None,
            modulo,
            home,
            home_changes: 0,
        }
    }

    /// The axis must not be homed.
    pub(super) fn set_compensation(&mut self, compensation: Option<Box<Compensation>>) {
        self.compensation = compensation;
    }

    pub(super) fn set_scale(&mut self, counts_per_unit: f64, direction: Direction) {
        self.sign = if direction == Direction::Positive { 1.0 } else { -1.0 };
        self.counts_per_unit = self.sign * counts_per_unit;
        self.units_per_count = self.sign / counts_per_unit;
    }

    /// 1 if the drive counts the way that the axis does, and otherwise -1.
    #[inline]
    pub(super) fn sign(&self) -> f64 {
        self.sign
    }

    #[inline]
    pub(super) fn position(&self, counts: i64) -> f64 {
        let motor = self.to_units(counts as f64) + self.motor_origin();
        self.compensation.as_ref().map_or(motor, |it| it.load_at(motor - it.offset()))
    }

    /// The same for a count that a touch probe has latched.
    pub(super) fn latched_position(&self, counts: i64) -> f64 {
        let motor = self.to_units(counts as f64) + self.motor_origin();
        self.compensation
            .as_ref()
            .map_or(motor, |it| it.load_at(motor - it.offset_at_latch(counts)))
    }

    /// The reverse of [`Self::position`].
    #[inline]
    pub(super) fn counts(&self, position: f64) -> i64 {
        let motor =
            self.compensation.as_ref().map_or(position, |it| it.motor_at(position) + it.offset());
        self.whole_counts(motor - self.motor_origin())
    }

    #[inline]
    fn whole_counts(&self, units: f64) -> i64 {
        let counts = self.to_counts(units);
        (counts + 0.5f64.copysign(counts)) as i64
    }

    /// It changes by as much as the positions do when they get new names.
    #[inline]
    pub(super) fn origin(&self) -> f64 {
        self.origin
    }

    /// The motor's position where the drive counts zero, before any compensation.
    #[inline]
    pub(super) fn motor_origin(&self) -> f64 {
        self.origin + self.adjustment
    }

    /// For a signed distance or velocity.
    #[inline]
    pub(super) fn to_units(&self, counts: f64) -> f64 {
        counts * self.units_per_count
    }

    /// For a signed distance or velocity.
    #[inline]
    pub(super) fn to_counts(&self, units: f64) -> f64 {
        units * self.counts_per_unit
    }

    /// For a speed or an acceleration, which has no direction.
    pub(super) fn rate_in_counts(&self, rate: f64) -> f64 {
        rate * self.counts_per_unit.abs()
    }

    /// Refuses a position so large that rounding it would move the motor.
    pub(super) fn check_exact(&self, position: f64) -> Result<(), AxisError> {
        match self.to_counts(position).abs() <= EXACT_COUNTS {
            true => Ok(()),
            false => Err(AxisError::PositionTooLarge),
        }
    }

    pub(super) fn modulo(&self) -> Option<f64> {
        self.modulo
    }

    /// What the user sees of a position.
    #[inline]
    pub(super) fn wrapped(&self, position: f64) -> f64 {
        // The remainder of a tiny negative number rounds up to the period itself.
        self.modulo.map_or(position, |period| position.rem_euclid(period) % period)
    }

    /// The position nearest to `here` that `target` stands for.
    #[inline]
    pub(super) fn nearest(&self, target: f64, here: f64) -> f64 {
        self.modulo.map_or(target, |period| target + ((here - target) / period).round() * period)
    }

    /// Calls `position` what was called `here`, and takes that as home. Returns the new names of
    /// two `others`.
    pub(super) fn rename(&mut self, here: f64, position: f64, others: [f64; 2]) -> [f64; 2] {
        let motor_at = |load| self.compensation.as_ref().map_or(load, |it| it.motor_at(load));
        let distances = others.map(|other| motor_at(other) - motor_at(here));
        let from_zero = motor_at(here) - self.motor_origin();
        self.origin += position - here;
        self.change_home(Home::Found, None);
        let Some(it) = &self.compensation else { return distances.map(|it| position + it) };
        let motor = it.motor_at(position);
        self.adjustment = motor - from_zero - self.origin;
        // The way through the table and back would spoil a round number.
        distances.map(|away| if away == 0.0 { position } else { it.load_at(motor + away) })
    }

    /// The drive counts zero at home, which has this position.
    pub(super) fn set_home(&mut self, position: f64) {
        self.origin = position;
        self.change_home(Home::Found, None);
        if let Some(it) = &self.compensation {
            self.adjustment = it.motor_at(position) + it.offset_at_home() - position;
        }
    }

    /// The axis is homed as it was when it had this [`Self::motor_origin`].
    pub(super) fn restore(&mut self, motor_origin: f64) {
        let (before, origin) = (self.load_position(), self.origin);
        (self.origin, self.adjustment) = (motor_origin, 0.0);
        self.change_home(Home::Found, None);
        if let Some((before, after)) = before.zip(self.load_position()) {
            self.origin = origin + (after - before);
            self.adjustment = motor_origin - self.origin;
        }
    }

    pub(super) fn lose_home(&mut self) {
        let home = if self.home == Home::Found { Home::Needed } else { self.home };
        self.change_home(home, self.load_position());
    }

    /// The pitch table applies only to a homed axis. The load is to be `here` after the change.
    fn change_home(&mut self, home: Home, here: Option<f64>) {
        (self.home, self.home_changes) = (home, self.home_changes.wrapping_add(1));
        let Some(it) = &mut self.compensation else { return };
        it.set_pitch_in_force(home == Home::Found);
        if let Some(here) = here {
            self.adjustment = it.motor_at(here) + it.offset() - it.measured() - self.origin;
        }
    }

    /// Where the load of a compensated axis was last measured.
    fn load_position(&self) -> Option<f64> {
        let it = self.compensation.as_ref()?;
        Some(it.load_at(it.measured() + self.motor_origin() - it.offset()))
    }

    pub(super) fn home_changes(&self) -> u32 {
        self.home_changes
    }

    pub(super) fn is_homed(&self) -> bool {
        self.home == Home::Found
    }

    /// Whether absolute moves must be refused.
    pub(super) fn needs_homing(&self) -> bool {
        self.home == Home::Needed
    }
}

/// What only an axis with backlash or a pitch table needs.
impl Reference {
    #[inline]
    pub(super) fn is_compensated(&self) -> bool {
        self.compensation.is_some()
    }

    /// Takes fresh feedback. `since` has the age of the last and the periods without a cycle, unless
    /// the two have nothing to do with each other. Returns whether the motor has moved in the play.
    pub(super) fn measure(
        &mut self,
        feedback: &Feedback,
        since: Option<(f64, u32)>,
        motion: Motion,
    ) -> bool {
        let motor = self.to_units(feedback.position as f64);
        self.compensation.as_mut().is_some_and(|it| {
            let seconds = since.map(|(age, gap)| age + it.period() * (f64::from(gap) + 1.0));
            let has_crossed = it.measure(motor, seconds, motion);
            it.note_latches(feedback.probes);
            has_crossed
        })
    }

    /// The count that takes the load to `position`, after a last stretch of this signed `length`.
    pub(super) fn aim(&mut self, position: f64, length: f64) -> i64 {
        let origin = self.motor_origin();
        let goal = self.compensation.as_mut().map(|it| it.aim(position, length, origin));
        self.whole_counts(goal.unwrap_or(position - origin))
    }

    /// This cycle's target, for a demand that has come to `position` by `step`.
    pub(super) fn follow(&mut self, position: f64, step: f64) -> i64 {
        let origin = self.motor_origin();
        let target = self.compensation.as_mut().map(|it| it.follow(position, step, origin));
        self.whole_counts(target.unwrap_or(position - origin))
    }

    /// Whether the last cycle's target came from [`Self::follow`].
    pub(super) fn is_following(&self) -> bool {
        self.compensation.as_ref().is_some_and(|it| it.is_following())
    }

    /// This cycle's target does not.
    pub(super) fn pause(&mut self) {
        self.compensation.iter_mut().for_each(|it| it.pause());
    }

    /// The drive begins a search whose last approach is this way, if that is known.
    pub(super) fn expect_home(&mut self, approach: Option<Direction>) {
        let sign = approach.map(|it| if it == Direction::Positive { 1.0 } else { -1.0 });
        self.compensation.iter_mut().for_each(|it| it.expect_home(sign));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reversed_axis_counts_down_from_its_home() {
        let mut reference = Reference::new(None, false);
        reference.set_scale(100.0, Direction::Negative);
        reference.set_home(5.0);
        assert_eq!((reference.position(-250), reference.counts(7.504)), (7.5, -250));
        assert_eq!((reference.to_counts(2.0), reference.rate_in_counts(2.0)), (-200.0, 200.0));
        assert_eq!(reference.rename(7.5, 0.0, [7.5, 8.0]), [0.0, 0.5]);
        assert_eq!(reference.position(-250), 0.0);
    }

    #[test]
    fn only_an_axis_that_was_homed_needs_homing_after_a_loss() {
        let mut reference = Reference::new(None, false);
        reference.lose_home();
        assert!(!reference.needs_homing() && !reference.is_homed());
        reference.set_home(0.0);
        assert!(!reference.needs_homing() && reference.is_homed());
        reference.lose_home();
        assert!(reference.needs_homing() && !reference.is_homed());
    }

    #[test]
    fn a_modulo_axis_takes_the_shorter_way_and_never_shows_its_period() {
        let reference = Reference::new(Some(360.0), false);
        assert_eq!(reference.nearest(10.0, 710.0), 730.0);
        assert_eq!([730.0, -1e-20, -90.0].map(|it| reference.wrapped(it)), [10.0, 0.0, 270.0]);
    }
}
