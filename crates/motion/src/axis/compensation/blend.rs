//! Leads the motor's target to where the corrections want it, without a step.

/// The corrections add at most this share of the maximum acceleration.
const ACCELERATION_SHARE: f64 = 0.5;
/// They brake with this share of that, which leaves room for rounding.
const BRAKING_SHARE: f64 = 0.9;
/// With them, the motor may exceed the maximum velocity by half of what the guard allows.
const VELOCITY_MARGIN: f64 = 1.005;

/// In the axis's units and cycles.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Rates {
    longest_step: f64,
    greatest_change: f64,
}

impl Rates {
    pub(super) fn new(velocity: f64, acceleration: f64, period: f64) -> Self {
        Self {
            longest_step: VELOCITY_MARGIN * velocity * period,
            greatest_change: ACCELERATION_SHARE * acceleration * period * period,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Blend {
    target: f64,
    /// What the corrections added to the last step.
    extra: f64,
}

impl Blend {
    pub(super) fn at(target: f64) -> Self {
        Self { target, extra: 0.0 }
    }

    /// How far the next target would be from `goal`, after a `step` that nothing is added to.
    pub(super) fn gap(&self, goal: f64, step: f64) -> f64 {
        goal - (self.target + step)
    }

    /// The next target. The demand has made this `step`, and the table has added `drift` to it.
    pub(super) fn advance(&mut self, goal: f64, step: f64, drift: f64, rates: Rates) -> f64 {
        let Rates { longest_step, greatest_change } = rates;
        let (gap, braking) = (self.gap(goal, step + drift), BRAKING_SHARE * greatest_change);
        // Steps that shrink by `braking` in each cycle add up to the gap, so nothing overshoots.
        let cycles = ((0.25 + 2.0 * gap.abs() / braking).sqrt() - 0.5).floor() + 1.0;
        let closing = gap.abs() / cycles + braking * (cycles - 1.0) / 2.0;
        let change = drift + closing.copysign(gap) - self.extra;
        let extra = self.extra + change.max(-greatest_change).min(greatest_change);
        let most = longest_step.max(step.abs());
        self.extra = extra.max(-most - step).min(most - step);
        self.target += step + self.extra;
        self.target
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_gap_closes_within_the_rates_and_without_overshoot() {
        let rates = Rates::new(10.0, 100.0, 1e-3);
        for gap in (0..60).map(|it| 1e-7 * 1.3f64.powi(it)) {
            let (mut blend, mut last, mut last_step) = (Blend::at(0.0), 0.0, 0.0);
            for _ in 0..400 {
                let step = blend.advance(gap, 0.0, 0.0, rates) - last;
                assert!(step >= -1e-15 && (step - last_step).abs() <= 5.0001e-5, "{gap}");
                (last, last_step) = (last + step, step);
            }
            assert!((last - gap).abs() < 1e-15, "{gap}");
        }
    }

    #[test]
    fn at_the_maximum_velocity_a_gap_closes_only_within_the_margin() {
        let mut blend = Blend::at(0.0);
        let rates = Rates::new(10.0, 100.0, 1e-3);
        let last =
            (1..=100).map(|it| blend.advance(1.0 + 0.01 * f64::from(it), 0.01, 0.0, rates)).last();
        assert!((last.unwrap() - 1.005).abs() < 1e-9);
    }
}
