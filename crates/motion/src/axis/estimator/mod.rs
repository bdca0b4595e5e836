//! Where the motor is and how it moves, from measurements that do not come in every cycle.

mod noise;
mod reported;

use super::Sampling;
use crate::profile::State;
use noise::Noise;
use reported::ReportedVelocity;

/// A motor that stays within so many turns, and a count, stands still.
const REST_WINDOW: f64 = 1e-3;
/// Noise widens that window to so many standard deviations, but by no more than this factor.
const NOISE_WIDTH: f64 = 5.0;
const MOST_WIDENING: f64 = 8.0;

#[derive(Debug, Clone, Default)]
pub(super) struct Estimator {
    period: f64,
    frequency: f64,
    rest_window: f64,
    actual: State,
    has_measured: bool,
    /// Periods that have gone by since the latest measurement.
    unmeasured: u32,
    /// The motor has stayed near this position for so many seconds.
    rest_position: f64,
    rested_for: f64,
    /// The sum of all motion, which no change of origin alters.
    travel: f64,
    /// Seconds between the last two measurements.
    measured_after: f64,
    reported: ReportedVelocity,
    noise: Noise,
}

impl Estimator {
    pub(super) fn attach(&mut self, sampling: Sampling) {
        (self.period, self.frequency) = (sampling.period, 1.0 / sampling.period);
        self.rest_window = REST_WINDOW * sampling.turn + sampling.count;
        self.reported = ReportedVelocity::new(self.rest_window, sampling);
        self.noise = Noise::new(self.rest_window, sampling.period);
        self.forget();
    }

    /// The next measurement has nothing to do with the last.
    pub(super) fn forget(&mut self) {
        self.has_measured = false;
    }

    /// A cycle without a measurement, after `gap` periods without a cycle.
    pub(super) fn miss(&mut self, gap: u32) {
        self.unmeasured = self.unmeasured.saturating_add(gap).saturating_add(1);
    }

    /// Takes a position, and the drive's own figure for the velocity if there is one.
    #[inline]
    pub(super) fn measure(&mut self, position: f64, velocity: Option<f64>, gap: u32) {
        let has_measured = std::mem::replace(&mut self.has_measured, true);
        // The drive measures on its own clock, so only whole periods count, not the host's jitter.
        let (elapsed, rate) = match std::mem::take(&mut self.unmeasured).saturating_add(gap) {
            0 => (self.period, self.frequency),
            missed => {
                let periods = f64::from(missed) + 1.0;
                (periods * self.period, self.frequency / periods)
            }
        };
        let step = if has_measured { position - self.actual.position } else { 0.0 };
        (self.travel, self.measured_after) = (self.travel + step, elapsed);
        self.noise.measure(step, has_measured && elapsed == self.period);
        let velocity = match velocity {
            Some(velocity) if has_measured => self.reported.verify(velocity, step, elapsed),
            Some(velocity) => velocity,
            None => step * rate,
        };
        let acceleration = (velocity - self.actual.velocity) * rate;
        self.actual = State { position, velocity, acceleration };

        if has_measured && self.is_rest((position - self.rest_position).abs()) {
            self.rested_for += elapsed;
        } else {
            (self.rest_position, self.rested_for) = (position, 0.0);
        }
    }

    /// Whether two readings of a motor that stands can be this far apart.
    #[inline]
    fn is_rest(&self, distance: f64) -> bool {
        distance <= self.rest_window
            || distance <= (NOISE_WIDTH * self.noise()).min(MOST_WIDENING * self.rest_window)
    }

    /// The place where the motor is has a new name. That is no motion.
    pub(super) fn relabel(&mut self, position: f64) {
        self.rest_position += position - self.actual.position;
        self.actual.position = position;
    }

    pub(super) fn has_measured(&self) -> bool {
        self.has_measured
    }

    #[inline]
    pub(super) fn actual(&self) -> State {
        self.actual
    }

    /// The sum of all motion, which no change of origin alters.
    #[inline]
    pub(super) fn travel(&self) -> f64 {
        self.travel
    }

    /// Seconds since the latest measurement.
    pub(super) fn age(&self) -> f64 {
        f64::from(self.unmeasured) * self.period
    }

    /// Seconds between the last two measurements.
    pub(super) fn measured_after(&self) -> f64 {
        self.measured_after
    }

    /// The standard deviation of the noise on the position.
    pub(super) fn noise(&self) -> f64 {
        self.noise.deviation()
    }

    /// Whether the motor is no further from `position` than one at rest may stray.
    pub(super) fn is_near(&self, position: f64) -> bool {
        (self.actual.position - position).abs() <= self.rest_window
    }

    /// Seconds for which the motor has stood still.
    pub(super) fn rested_for(&self) -> f64 {
        self.rested_for
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn estimator() -> Estimator {
        let mut estimator = Estimator::default();
        estimator.attach(Sampling::USUAL);
        estimator
    }

    #[test]
    fn the_velocity_spans_lost_frames_and_skipped_cycles() {
        let mut estimator = estimator();
        estimator.measure(5.0, None, 0);
        assert_eq!(estimator.actual().velocity, 0.0);
        estimator.miss(1);
        estimator.measure(5.5, None, 2);
        assert_eq!(estimator.actual().velocity, 100.0);
    }

    #[test]
    fn neither_a_new_name_nor_a_restart_is_motion() {
        let mut estimator = estimator();
        (0..11).for_each(|_| estimator.measure(5.0, None, 0));
        estimator.relabel(-3.0);
        estimator.measure(-3.0, None, 0);
        assert!(estimator.actual().velocity == 0.0 && estimator.rested_for() > 0.01);
        estimator.forget();
        estimator.measure(40.0, None, 0);
        assert_eq!((estimator.actual().velocity, estimator.rested_for()), (0.0, 0.0));
    }

    #[test]
    fn a_motor_that_dithers_is_at_rest_and_one_that_creeps_is_not() {
        let mut estimator = estimator();
        (0..100).for_each(|cycle| estimator.measure(f64::from(cycle % 2) * 5e-4, None, 0));
        assert!(estimator.rested_for() > 0.09);
        (0..100).for_each(|cycle| estimator.measure(f64::from(cycle) * 1e-4, None, 0));
        assert!(estimator.rested_for() < 0.02);
    }

    #[test]
    fn noise_wider_than_the_window_hides_neither_rest_nor_motion() {
        let rested_for = |noise: f64, velocity: f64| {
            let (mut estimator, mut random) = (estimator(), fastrand::Rng::with_seed(1));
            for cycle in 0..1000 {
                let error = noise * (2.0 * random.f64() - 1.0);
                estimator.measure(velocity * f64::from(cycle) * 1e-3 + error, None, 0);
            }
            estimator.rested_for()
        };
        assert!(rested_for(2e-3, 0.0) > 0.5);
        assert!(rested_for(2e-3, 0.1) < 0.1 && rested_for(0.1, 0.0) < 0.1);
    }
}
