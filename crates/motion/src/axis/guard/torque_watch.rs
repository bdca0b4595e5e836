//! A drive that ignores its torque target, which the positions cannot show.

use crate::AxisError;
use crate::drive::Feedback;

/// Percent of rated torque: a demand that any drive would show, and what passes for none.
const NOTICEABLE: f64 = 2.0;
const NONE: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct TorqueWatch {
    /// All in seconds.
    period: f64,
    patience: f64,
    ignored_for: f64,
}

impl TorqueWatch {
    pub(super) fn new(response_time: f64, period: f64) -> Self {
        Self { period, patience: 2.0 * response_time, ignored_for: 0.0 }
    }

    /// Takes each fresh feedback, and the percent `asked` in CST. `may_stand` says whether the motor
    /// has a reason not to move that way.
    ///
    /// Many drives never say that they follow, and some measure no torque. So it takes all three:
    /// the drive does not say so, it shows no torque, and the motor stands.
    #[inline]
    pub(super) fn check(
        &mut self,
        asked: Option<f64>,
        feedback: &Feedback,
        is_at_rest: bool,
        may_stand: impl FnOnce(f64) -> bool,
    ) -> Result<(), AxisError> {
        let ignored = asked.filter(|asked| {
            asked.abs() >= NOTICEABLE
                && feedback.may_ignore_set_points
                && feedback.torque_percent.is_some_and(|given| given.abs() < NONE)
                && is_at_rest
        });
        self.ignored_for = if ignored.is_some() { self.ignored_for + self.period } else { 0.0 };
        match ignored {
            Some(asked) if self.ignored_for > self.patience && !may_stand(asked) => {
                Err(AxisError::NotFollowing)
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn silent(torque_percent: Option<f64>) -> Feedback {
        Feedback { may_ignore_set_points: true, torque_percent, ..Feedback::default() }
    }

    #[test]
    fn the_time_runs_only_while_a_noticeable_demand_brings_no_torque() {
        let mut watch = TorqueWatch::new(0.75, 1.0);
        let seen = [(10.0, 0.0), (-10.0, 0.1), (10.0, 3.0), (10.0, 0.0), (1.0, 0.0)];
        let fails = |(asked, given)| {
            watch.check(Some(asked), &silent(Some(given)), true, |_| false).is_err()
        };
        assert_eq!(seen.map(fails), [false, true, false, false, false]);
    }

    #[test]
    fn any_sign_of_life_or_reason_to_stand_is_enough() {
        let passes = |feedback: Feedback, is_at_rest, may_stand| {
            TorqueWatch::new(0.1, 1.0)
                .check(Some(10.0), &feedback, is_at_rest, |_| may_stand)
                .is_ok()
        };
        let idle = silent(Some(0.0));
        assert!(!passes(idle, true, false));
        assert!(passes(idle, false, false) && passes(idle, true, true));
        assert!(passes(silent(None), true, false));
        assert!(passes(Feedback { may_ignore_set_points: false, ..idle }, true, false));
    }
}
