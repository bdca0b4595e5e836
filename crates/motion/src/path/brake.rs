//! The hardest stop that stays on the path: the planned demands are played ever more slowly.

use super::{AxisLimits, Vector};

/// Each one halves the doubt about the next rate.
const BISECTIONS: usize = 20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Brake {
    /// Three planned demands. The present one is `phase` of the way from the first to the second.
    planned: [Vector; 3],
    phase: f64,
    /// Planned cycles in each real one.
    rate: f64,
    last_step: Vector,
}

impl Brake {
    /// From the first of these demands, which `last_step` has led to.
    pub(super) fn new(planned: [Vector; 3], last_step: Vector) -> Self {
        Self { planned, phase: 0.0, rate: 1.0, last_step }
    }

    pub(super) fn position(&self) -> Vector {
        self.planned[0] + (self.planned[1] - self.planned[0]) * self.phase
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.rate == 0.0
    }

    /// Moves for one cycle. Returns whether it has passed a planned demand, and must be
    /// [given](Self::supply) another.
    pub(super) fn advance(&mut self, limits: &AxisLimits) -> bool {
        let [first, second, third] = self.planned;
        let (near, far, left) = (second - first, third - second, 1.0 - self.phase);
        let step = |rate: f64| near * rate.min(left) + far * (rate - left).max(0.0);
        let most = limits.stop_deceleration * (0.9999 * limits.period * limits.period);
        let is_allowed = |rate: f64| {
            let spare = most - (step(rate) - self.last_step).abs();
            spare.0.into_iter().fold(true, |all, it| all & (it >= 0.0))
        };
        // The same rate is always allowed, since no planned acceleration is above the limits.
        let (mut refused, mut allowed) = (0.0, if is_allowed(0.0) { 0.0 } else { self.rate });
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (refused + allowed);
            *(if is_allowed(middle) { &mut allowed } else { &mut refused }) = middle;
        }
        (self.rate, self.last_step) = (allowed, step(allowed));
        self.phase += self.rate;
        self.phase >= 1.0
    }

    pub(super) fn supply(&mut self, planned: Vector) {
        (self.planned, self.phase) =
            ([self.planned[1], self.planned[2], planned], self.phase - 1.0);
    }
}
