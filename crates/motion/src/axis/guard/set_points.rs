//! The last check before the drive: each set-point, in counts, against the one before.
//!
//! It shares no state with the generator, so it also sees what a change of origin, of mode or of
//! units does to a demand that looked smooth.

use crate::Mode;
use crate::axis::Sampling;
use crate::axis::reference::EXACT_COUNTS;
use crate::config::Limits;
use crate::drive::SetPoint;

/// The envelope holds a demand to its limits exactly. This check is for what goes wrong after that.
const MARGIN: f64 = 1.01;
/// The first position target may be as far from the motor as so many cycles at full speed.
const FIRST_STEP_CYCLES: f64 = 4.0;

/// All in counts and cycles.
#[derive(Debug, Clone, Copy)]
pub(super) struct SetPoints {
    longest_step: f64,
    greatest_change: f64,
    longest_first_step: f64,
    /// In counts per second.
    fastest: f64,
    most_torque_percent: f64,
    counts_per_unit: f64,
    /// The last cycle's position target, and the step that led to it.
    last: Option<(i64, f64)>,
}

impl SetPoints {
    pub(super) fn new(limits: &Limits, sampling: Sampling) -> Self {
        let (counts_per_unit, period) = (1.0 / sampling.count, sampling.period);
        let fastest = MARGIN * limits.velocity * counts_per_unit;
        Self {
            longest_step: fastest * period,
            // A stop may begin in the middle of an acceleration.
            greatest_change: 2.0
                * limits.stop_deceleration.max(limits.speeding_up)
                * counts_per_unit
                * period
                * period,
            longest_first_step: FIRST_STEP_CYCLES * fastest * period
                + 2.0 * limits.window * counts_per_unit,
            fastest,
            most_torque_percent: MARGIN * limits.torque_percent,
            counts_per_unit,
            last: None,
        }
    }

    /// A cycle without a position target.
    #[inline]
    pub(super) fn pause(&mut self) {
        self.last = None;
    }

    /// Whether `next` may leave. It was made from `demand`, and the motor is at `measured` counts.
    #[inline]
    pub(super) fn admit(&mut self, next: &SetPoint, demand: f64, measured: i64) -> bool {
        let velocity = if next.mode == Mode::CyclicVelocity { next.velocity } else { 0.0 };
        let are_rates_sound = velocity.abs() <= self.fastest
            && next.velocity_offset.abs() <= self.fastest
            && next.torque_percent.abs() <= self.most_torque_percent
            && next.torque_offset_percent.abs() <= self.most_torque_percent;
        if !next.mode.is_cyclic_position() {
            self.pause();
            return are_rates_sound;
        }
        // Three targets are rounded to counts, and far from zero an `f64` rounds them too.
        let size =
            (next.position as f64).abs() + (demand * self.counts_per_unit).abs().min(EXACT_COUNTS);
        let rounding = 2.0 + 8.0 * f64::EPSILON * size;
        let from = |counts: i64| next.position.saturating_sub(counts) as f64;
        let (step, is_small) = match self.last {
            Some((last, last_step)) => {
                let step = from(last);
                let is_smooth = (step - last_step).abs() <= self.greatest_change + rounding;
                (step, is_smooth && step.abs() <= self.longest_step + rounding)
            }
            None => (0.0, from(measured).abs() <= self.longest_first_step + rounding),
        };
        self.last = Some((next.position, step));
        is_small && are_rates_sound
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::AxisConfig;

    /// 100 counts a cycle, and 1 count a cycle more or less in each.
    fn set_points() -> SetPoints {
        SetPoints::new(&AxisConfig::new("x").limits(), Sampling::USUAL)
    }

    fn at(position: i64) -> SetPoint {
        SetPoint {
            mode: Mode::CyclicPosition,
            position,
            velocity: 0.0,
            torque_percent: 0.0,
            velocity_offset: 0.0,
            torque_offset_percent: 0.0,
        }
    }

    #[test]
    fn the_first_target_must_be_where_the_motor_is() {
        assert!(set_points().admit(&at(373_010), 37.3, 373_000));
        assert!(!set_points().admit(&at(0), 0.0, 373_000));
        assert!(!set_points().admit(&at(i64::MAX), 1e300, i64::MIN));
    }

    #[test]
    fn a_ramp_passes_up_to_the_maximum_velocity_and_a_jump_from_rest_does_not() {
        let mut ramp = set_points();
        assert_eq!((0..200).find(|n| !ramp.admit(&at(n * (n + 1) / 2), 0.0, 0)), Some(104));
        let mut jump = set_points();
        assert_eq!([0, 0, 10].map(|it| jump.admit(&at(it), 0.0, 0)), [true, true, false]);
    }

    #[test]
    fn a_velocity_or_a_torque_beyond_its_limit_or_not_finite_is_held_back() {
        for (velocity, torque_percent, is_sound) in
            [(1e5, 100.0, true), (-1.1e5, 0.0, false), (f64::NAN, 0.0, false), (0.0, 110.0, false)]
        {
            let next = SetPoint { mode: Mode::CyclicVelocity, velocity, torque_percent, ..at(0) };
            assert_eq!(set_points().admit(&next, 0.0, 0), is_sound);
        }
    }
}
