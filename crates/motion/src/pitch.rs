//! A table of a screw's or a gear's errors, both ways.

use crate::ConfigError;

pub(crate) const MOST_POINTS: usize = 100_000;
/// A steeper error is a wrong scale or a wrong unit.
const STEEPEST: f64 = 0.05;
/// Values that differ by this share of the period differ only by rounding, as a sine's ends do.
const ROUNDING: f64 = 1e-9;

/// Straight lines between points that rise in their first value.
#[derive(Debug, Clone)]
struct Curve {
    points: Vec<(f64, f64)>,
    period: Option<f64>,
}

impl Curve {
    fn at(&self, place: f64) -> f64 {
        let (Some(&first), Some(&last)) = (self.points.first(), self.points.last()) else {
            return 0.0;
        };
        let place = self.period.map_or(place, |it| first.0 + (place - first.0).rem_euclid(it));
        match self.points.partition_point(|point| point.0 <= place) {
            0 => first.1,
            next if next == self.points.len() => last.1,
            next => {
                let ((from, low), (to, high)) = (self.points[next - 1], self.points[next]);
                low + (high - low) * (place - from) / (to - from)
            }
        }
    }
}

/// The error is the load's position less the motor's.
#[derive(Debug, Clone)]
pub(crate) struct Pitch {
    by_motor: Curve,
    by_load: Curve,
    /// From the least error to the greatest, with 0 among them.
    spread: f64,
}

/// On a modulo axis the last point leads to the first one of the next period.
fn closed(points: &[(f64, f64)], period: Option<f64>) -> Vec<(f64, f64)> {
    let mut closed = points.to_vec();
    if let Some((first, period)) = points.first().zip(period) {
        let again = (first.0 + period, first.1);
        let is_same = |one: f64, other: f64| (one - other).abs() <= ROUNDING * period;
        closed.pop_if(|last| is_same(last.0, again.0) && is_same(last.1, again.1));
        closed.push(again);
    }
    closed
}

impl Pitch {
    /// From points that have passed [`check`].
    pub(crate) fn new(points: &[(f64, f64)], period: Option<f64>) -> Self {
        let points = closed(points, period);
        let by_load = points.iter().map(|&(motor, error)| (motor + error, error)).collect();
        let errors = || points.iter().map(|point| point.1);
        let spread = errors().fold(0.0, f64::max) - errors().fold(0.0, f64::min);
        Self {
            by_motor: Curve { points, period },
            by_load: Curve { points: by_load, period },
            spread,
        }
    }

    pub(crate) fn error_at_motor(&self, position: f64) -> f64 {
        self.by_motor.at(position)
    }

    pub(crate) fn error_at_load(&self, position: f64) -> f64 {
        self.by_load.at(position)
    }

    pub(crate) fn spread(&self) -> f64 {
        self.spread
    }
}

pub(crate) fn check(points: &[(f64, f64)], period: Option<f64>) -> Result<(), ConfigError> {
    let refuse = |cause| Err(ConfigError::Conflict(cause));
    let is_outside = |period: f64| {
        let allowed = -ROUNDING * period..=period + ROUNDING * period;
        points.iter().any(|point| !allowed.contains(&point.0))
    };
    if !(2..=MOST_POINTS).contains(&points.len()) {
        return refuse("a table of pitch errors needs from 2 to 100,000 points");
    } else if !points.iter().all(|(position, error)| (position + error).is_finite()) {
        return refuse("a table of pitch errors has a value that is not finite");
    } else if !points.is_sorted_by(|before, after| before.0 < after.0) {
        return refuse("the positions in a table of pitch errors must rise");
    } else if period.is_some_and(is_outside) {
        return refuse("on a modulo axis, a table of pitch errors must lie from 0 to the period");
    }
    let is_gentle = |before: &(f64, f64), after: &(f64, f64)| {
        (after.1 - before.1).abs() <= STEEPEST * (after.0 - before.0)
    };
    match (points.is_sorted_by(is_gentle), closed(points, period).is_sorted_by(is_gentle)) {
        (false, _) => refuse(
            "a pitch error changes by more than 5 % of the distance between two points; give the \
             errors in the axis's units, and check its units per motor turn",
        ),
        (_, false) => refuse("on a modulo axis, a table of pitch errors must end as it begins"),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_ways_undo_each_other_and_the_ends_hold_their_errors() {
        let pitch = Pitch::new(&[(0.0, 0.0), (10.0, 0.4), (30.0, -0.2)], None);
        assert_eq!([-5.0, 5.0, 99.0].map(|it| pitch.error_at_motor(it)), [0.0, 0.2, -0.2]);
        for motor in (-20..80).map(|it| f64::from(it) / 2.0) {
            let error = pitch.error_at_motor(motor);
            assert!((pitch.error_at_load(motor + error) - error).abs() < 1e-12);
        }
    }

    #[test]
    fn a_modulo_table_repeats_and_closes_by_itself() {
        let pitch = Pitch::new(&[(90.0, 1.0), (270.0, -1.0)], Some(360.0));
        assert_eq!(
            [0.0, 45.0, -270.0, 990.0].map(|it| pitch.error_at_motor(it)),
            [0.0, 0.5, 1.0, -1.0]
        );
    }
}
