//! A drive that ignores its torque target, which the positions cannot show.

/// Percent of rated torque: a demand that any drive would show, and what passes for none.
const NOTICEABLE: f64 = 2.0;
const NONE: f64 = 0.5;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct TorqueWatch {
    /// Seconds.
    ignored_for: f64,
}

impl TorqueWatch {
    /// Takes `time` more seconds, and returns for how long the demand has been ignored.
    ///
    /// Many drives never say that they follow, and some measure no torque. So `percent`, the demand
    /// and the measured torque, is given only if the drive does not say so and the motor stands.
    #[inline]
    pub(super) fn see(&mut self, percent: Option<(f64, f64)>, time: f64) -> f64 {
        let is_ignored =
            percent.is_some_and(|(asked, given)| asked.abs() >= NOTICEABLE && given.abs() < NONE);
        self.ignored_for = if is_ignored { self.ignored_for + time } else { 0.0 };
        self.ignored_for
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_runs_only_while_a_noticeable_demand_brings_no_torque() {
        let mut watch = TorqueWatch::default();
        let seen = [(10.0, 0.0), (-10.0, 0.1), (10.0, 3.0), (10.0, 0.0), (1.0, 0.0)];
        assert_eq!(seen.map(|it| watch.see(Some(it), 1.0)), [1.0, 2.0, 0.0, 1.0, 0.0]);
    }
}
