//! Whether the motor has had all the torque that it needed.
//!
//! A motor at its torque limit falls behind with the right units too.

/// A torque counts as at a limit from this share of it on.
const NEAR: f64 = 0.9;
const RATED_PERCENT: f64 = 100.0;

/// From least to most of an excuse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// The drive had torque to spare.
    Easy,
    Unknown,
    /// It gave all that it has.
    Full,
    /// It was held to a limit that is there to be reached, as in pressing or winding.
    Limited,
}

/// What a drive tells of its torque, in percent of rated torque and the axis's direction.
#[derive(Debug, Clone, Copy)]
pub(super) struct Torque {
    pub(super) percent: Option<f64>,
    pub(super) drive_limit: Option<f64>,
}

impl Torque {
    /// Whether the motor brakes from `velocity` as hard as it can.
    pub(super) fn is_at_limit_against(self, velocity: f64) -> bool {
        let most = NEAR * self.drive_limit.unwrap_or(RATED_PERCENT).min(RATED_PERCENT);
        self.percent.is_some_and(|percent| -percent * velocity.signum() >= most)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct EffortLog {
    /// From `set_torque_limit`.
    users_limit: Option<f64>,
    /// For the negative and the positive direction, the last time of each effort above `Easy`.
    last: [[f64; 3]; 2],
}

impl EffortLog {
    pub(super) fn new() -> Self {
        Self { users_limit: None, last: [[f64::NEG_INFINITY; 3]; 2] }
    }

    pub(super) fn set_users_limit(&mut self, percent: f64) {
        self.users_limit = Some(percent);
    }

    /// In a position mode any limit of the user's may be reached, since the following error
    /// bounds what comes of that.
    pub(super) fn record(&mut self, now: f64, torque: Torque, heading: f64, is_position: bool) {
        let limit = self.users_limit.into_iter().chain(torque.drive_limit).reduce(f64::min);
        let is_meant = match (limit, is_position) {
            (None, _) => false,
            // Many drives come with a limit of 100 %, and a jam behind it would end in a leap.
            (Some(limit), true) => self.users_limit.is_some() || limit < RATED_PERCENT,
            (Some(limit), false) => limit <= RATED_PERCENT,
        };
        let mut note = |direction: f64, effort: Effort| {
            self.last[usize::from(direction > 0.0)][effort as usize - 1] = now;
        };
        match torque.percent {
            Some(percent) if percent.abs() >= NEAR * limit.unwrap_or(RATED_PERCENT) => {
                note(percent, if is_meant { Effort::Limited } else { Effort::Full });
            }
            // At speed, a motor may have little more than its rated torque.
            Some(percent) if percent.abs() >= NEAR * RATED_PERCENT => {
                note(percent, Effort::Unknown)
            }
            Some(_) => {}
            None => {
                [-1.0, 1.0].into_iter().for_each(|direction| note(direction, Effort::Unknown));
                if is_meant && heading != 0.0 {
                    note(heading, Effort::Limited);
                }
            }
        }
    }

    /// The greatest effort in this direction from `time` on.
    pub(super) fn since(&self, time: f64, direction: f64) -> Effort {
        match self.last[usize::from(direction > 0.0)].map(|last| last >= time) {
            [_, _, true] => Effort::Limited,
            [_, true, _] => Effort::Full,
            [true, _, _] => Effort::Unknown,
            _ => Effort::Easy,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn efforts(percent: Option<f64>, drive_limit: Option<f64>) -> [Effort; 2] {
        let mut log = EffortLog::new();
        log.record(5.0, Torque { percent, drive_limit }, 1.0, false);
        assert_eq!(log.since(5.1, 1.0), Effort::Easy);
        [-1.0, 1.0].map(|direction| log.since(4.9, direction))
    }

    #[test]
    fn only_a_low_limit_that_the_motor_has_reached_excuses_it_wholly() {
        use Effort::*;
        assert_eq!(efforts(Some(-20.0), Some(20.0)), [Limited, Easy]);
        assert_eq!(efforts(Some(10.0), Some(20.0)), [Easy, Easy]);
        assert_eq!(efforts(Some(300.0), Some(300.0)), [Easy, Full]);
        assert_eq!(efforts(Some(120.0), Some(300.0)), [Easy, Unknown]);
        assert_eq!(efforts(None, Some(20.0)), [Unknown, Limited]);
        assert_eq!(efforts(None, None), [Unknown, Unknown]);
    }
}
