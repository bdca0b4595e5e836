//! Between the drive's counts and the axis's positions.

use crate::{AxisError, Direction};

/// Up to this many counts from zero, an `f64` tells each count from the next.
pub(super) const EXACT_COUNTS: f64 = (1u64 << 52) as f64;

/// The scale, the origin, and whether the origin can be trusted.
///
/// Positions here continue across the period of a modulo axis.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reference {
    /// Both factors carry the direction.
    counts_per_unit: f64,
    units_per_count: f64,
    sign: f64,
    /// The position at which the drive counts zero.
    origin: f64,
    modulo: Option<f64>,
    home: Home,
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
        Self { counts_per_unit: 0.0, units_per_count: 0.0, sign: 0.0, origin: 0.0, modulo, home }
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
        self.to_units(counts as f64) + self.origin
    }

    #[inline]
    pub(super) fn counts(&self, position: f64) -> i64 {
        let counts = self.to_counts(position - self.origin);
        (counts + 0.5f64.copysign(counts)) as i64
    }

    /// For a signed distance or velocity.
    #[inline]
    pub(super) fn to_units(self, counts: f64) -> f64 {
        counts * self.units_per_count
    }

    /// For a signed distance or velocity.
    #[inline]
    pub(super) fn to_counts(self, units: f64) -> f64 {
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

    /// Adds `shift` to every position, and takes the result as home.
    pub(super) fn shift(&mut self, shift: f64) {
        self.set_home(self.origin + shift);
    }

    /// The drive counts zero at home, which has this position.
    pub(super) fn set_home(&mut self, position: f64) {
        (self.origin, self.home) = (position, Home::Found);
    }

    pub(super) fn lose_home(&mut self) {
        if self.home == Home::Found {
            self.home = Home::Needed;
        }
    }

    pub(super) fn is_homed(&self) -> bool {
        self.home == Home::Found
    }

    /// Whether absolute moves must be refused.
    pub(super) fn needs_homing(&self) -> bool {
        self.home == Home::Needed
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
        reference.shift(-7.5);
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
