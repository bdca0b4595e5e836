//! How noisy the position is.
//!
//! Smooth motion has almost no third difference from cycle to cycle, and white noise has a large one.

/// Seconds over which it is averaged.
const MEMORY: f64 = 0.1;
/// The mean size of white noise's third difference, in standard deviations: √(20 · 2/π).
const THIRD_DIFFERENCE: f64 = 3.57;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Noise {
    weight: f64,
    /// The least that one measurement may add.
    floor: f64,
    last_steps: [f64; 2],
    /// How many of those are from cycles in a row.
    known: u8,
    mean: f64,
}

impl Noise {
    pub(super) fn new(rest_window: f64, period: f64) -> Self {
        Self { weight: period / (MEMORY + period), floor: rest_window / 10.0, ..Self::default() }
    }

    /// Takes the change of position, and whether it is that of one cycle.
    #[inline]
    pub(super) fn measure(&mut self, step: f64, is_regular: bool) {
        let [older, last] = self.last_steps;
        self.last_steps = [last, step];
        self.known = if is_regular { (self.known + 1).min(3) } else { 0 };
        if self.known == 3 {
            // One jump of the count, as in homing, is no noise.
            let size = (step - 2.0 * last + older).abs().min(4.0 * self.mean + self.floor);
            self.mean += (size - self.mean) * self.weight;
        }
    }

    pub(super) fn deviation(&self) -> f64 {
        self.mean / THIRD_DIFFERENCE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn deviation(mut position: impl FnMut(f64) -> f64) -> f64 {
        let (mut noise, mut last) = (Noise::new(1e-3, 1e-3), 0.0);
        for cycle in 0..1000 {
            let next = position(f64::from(cycle) * 1e-3);
            noise.measure(next - std::mem::replace(&mut last, next), true);
        }
        noise.deviation()
    }

    #[test]
    fn noise_counts_and_neither_acceleration_nor_a_jump_does() {
        let mut random = fastrand::Rng::with_seed(1);
        // Even noise of this width has a standard deviation of 0.001.
        let noisy = deviation(|time| 50.0 * time * time + random.f64() * 3.46e-3);
        assert!((0.8e-3..1.3e-3).contains(&noisy), "{noisy}");
        assert!(deviation(|time| 50.0 * time * time + if time > 0.99 { 40.0 } else { 0.0 }) < 2e-6);
    }
}
