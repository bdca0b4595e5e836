//! A motor that stands while it is asked to move, however slowly.

/// The share of the tolerance from which the time runs.
const NOTICEABLE: f64 = 0.2;
/// The share from which the motor must break away. With a greater one, a blocked motor would be
/// found later at some steady speeds.
const PRESSING: f64 = 0.6;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Standstill {
    /// The travel asked since the motor last moved.
    asked: f64,
    /// Seconds for which that has been noticeable, and for which it has been pressing.
    waited: f64,
    pressed: f64,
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
        let run = |seconds: f64, share: f64| match self.asked.abs() > share * tolerance {
            true => seconds + time,
            false => 0.0,
        };
        (self.waited, self.pressed) = (run(self.waited, NOTICEABLE), run(self.pressed, PRESSING));
    }

    /// The travel that the motor owes, and the seconds that it has had to start.
    pub(super) fn debt(&self) -> (f64, f64) {
        (self.asked, self.waited)
    }

    /// Seconds for which the motor has owed most of the tolerance. Friction may hold it against a
    /// small debt for long, and a fast demand after that still needs its time to take effect.
    pub(super) fn pressed_for(&self) -> f64 {
        self.pressed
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

    #[test]
    fn an_old_small_debt_does_not_make_a_new_large_one_old() {
        let mut standstill = Standstill::default();
        [2.0, 0.0, 0.0, 0.0, 4.0].into_iter().for_each(|step| standstill.ask(step, 1.0, 5.0));
        assert_eq!((standstill.debt(), standstill.pressed_for()), ((6.0, 5.0), 1.0));
    }
}
