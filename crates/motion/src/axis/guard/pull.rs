//! A motor that is to stand, and that a load pulls away against its torque limit.
//!
//! That limit excuses any speed. A velocity mode has no following error, so it could sink for ever.

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pull {
    distance: f64,
    last_travel: f64,
}

impl Pull {
    /// The motor is not to stand, or its position loop holds it.
    #[inline]
    pub(super) fn restart(&mut self, travel: f64) {
        *self = Self { distance: 0.0, last_travel: travel };
    }

    /// Returns how far it has been pulled. `is_limited` says whether it pushes that way at its limit.
    #[inline]
    pub(super) fn see(&mut self, travel: f64, is_limited: impl FnOnce(f64) -> bool) -> f64 {
        let step = travel - std::mem::replace(&mut self.last_travel, travel);
        if is_limited(-step) {
            self.distance += step;
        }
        self.distance.abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_travel_against_the_limit_counts() {
        let mut pull = Pull::default();
        pull.restart(5.0);
        let pushes_up = |direction: f64| direction > 0.0;
        assert_eq!([4.0, 6.0, 3.5].map(|travel| pull.see(travel, pushes_up)), [1.0, 1.0, 3.5]);
    }
}
