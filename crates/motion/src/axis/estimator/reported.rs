//! The drive's own figure for the velocity, which is used only while the positions bear it out.
//!
//! A drive that takes its velocity target in an unexpected unit reports in that unit too.

use crate::axis::Sampling;

/// Each comparison covers at least so many seconds, and so many rest windows of travel.
const SHORTEST: f64 = 0.01;
const LEAST_TRAVEL: f64 = 8.0;
/// The two agree if they differ by no more than this share.
const AGREEMENT: f64 = 0.3;
/// One comparison may fail for a jump of the count, which can fall into two.
const STRIKES: u8 = 3;
/// Seconds over which the positions' own velocity is smoothed.
const SMOOTHING: f64 = 0.003;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ReportedVelocity {
    shortest: f64,
    least_travel: f64,
    /// Of the present comparison: its seconds, and the travel by each of the two.
    elapsed: f64,
    reported: f64,
    measured: f64,
    strikes: u8,
    smoothed: f64,
}

impl ReportedVelocity {
    pub(super) fn new(rest_window: f64, sampling: Sampling) -> Self {
        let shortest = SHORTEST + 2.0 * sampling.latency;
        Self { shortest, least_travel: LEAST_TRAVEL * rest_window, ..Self::default() }
    }

    /// The velocity to believe, given that the motor has moved by `step` in `time` seconds.
    pub(super) fn verify(&mut self, velocity: f64, step: f64, time: f64) -> f64 {
        self.elapsed += time;
        self.reported += velocity * time;
        self.measured += step;
        let travel = self.reported.abs().max(self.measured.abs());
        if self.elapsed >= self.shortest && travel > self.least_travel {
            let agrees = (self.reported - self.measured).abs() <= AGREEMENT * travel;
            self.strikes = if agrees { 0 } else { self.strikes.saturating_add(1) };
            (self.elapsed, self.reported, self.measured) = (0.0, 0.0, 0.0);
        }
        self.smoothed = (self.smoothed * SMOOTHING + step) / (SMOOTHING + time);
        if self.strikes < STRIKES { velocity } else { self.smoothed }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_that_the_positions_belie_is_replaced_until_they_agree_again() {
        let mut reported = ReportedVelocity::new(1e-3, Sampling::USUAL);
        let mut after = |cycles, figure, velocity: f64| {
            (0..cycles).map(|_| reported.verify(figure, velocity * 1e-3, 1e-3)).last().unwrap()
        };
        assert_eq!(after(100, 5.1, 5.0), 5.1);
        assert_eq!(after(1, 5.1, 4000.0), 5.1);
        assert_eq!(after(30, 5.1, 5.0), 5.1);
        assert!((after(45, 0.2, 33.3) - 33.3).abs() < 0.01);
        assert_eq!(after(25, 33.0, 33.3), 33.0);
    }
}
