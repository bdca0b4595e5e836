//! A motor that stands while it is asked to move, however slowly.

/// The share of the tolerance from which the time runs.
const NOTICEABLE: f64 = 0.2;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Standstill {
    /// The travel asked since the motor last moved.
    asked: f64,
    /// Seconds for which that has been noticeable.
    waited: f64,
}

impl Standstill {
    /// The motor has moved, or has a reason to stand.
    #[inline]
    pub(super) fn restart(&mut self) {
        *self = Self::default();
    }

    #[inline]
    pub(super) fn ask(&mut self, step: f64, time: f64, tolerance: f64) {
        self.asked += step;
        self.waited =
            if self.asked.abs() > NOTICEABLE * tolerance { self.waited + time } else { 0.0 };
    }

    /// The travel that the motor owes, and the seconds that it has had to start.
    pub(super) fn debt(&self) -> (f64, f64) {
        (self.asked, self.waited)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_runs_only_while_the_demand_is_noticeably_ahead() {
        let mut standstill = Standstill::default();
        (0..1000)
            .for_each(|cycle| standstill.ask(if cycle % 2 == 0 { 0.5 } else { -0.5 }, 1.0, 5.0));
        assert_eq!(standstill.debt(), (0.0, 0.0));
        (0..6).for_each(|_| standstill.ask(-0.5, 1.0, 5.0));
        assert_eq!(standstill.debt(), (-3.0, 4.0));
    }
}
