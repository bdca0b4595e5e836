//! Confirms the cyclic position before the drive is enabled there.
//!
//! Some drives send position 0 with a valid statusword for their first cycles. Enabled then, they
//! would drive the shaft to zero.

use std::time::Duration;

/// How long, and for how many cycles, a position of 0 must last although an SDO reads it too.
const SHORT_WAIT: (Duration, u32) = (Duration::from_millis(100), 50);
/// Likewise if it was not 0 before, or if no SDO reads it.
const LONG_WAIT: Duration = Duration::from_secs(1);
/// No motor makes a step that is so many times its last step, with the window added.
const LEAP: u32 = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// With the cyclic position at the time of the request that is out.
    Comparing(Option<i32>),
    /// Both ways say 0, or there is only one way.
    Waiting,
    Confirmed,
}

#[derive(Debug)]
pub(super) struct PositionCheck {
    /// In counts.
    window: u32,
    /// What the profile asks of a position of 0.
    delay: Duration,
    has_sdo: bool,
    /// Whether a position of 0 has lasted long enough.
    has_waited: bool,
    stage: Stage,
    began: Option<Duration>,
    cycles: u32,
    cyclic: i32,
    /// The size of its latest change.
    step: u32,
    by_sdo: Option<i32>,
    /// The position at set-up, or when the drive was lost.
    earlier: i32,
}

impl PositionCheck {
    /// `by_sdo` is what set-up has read, if an SDO may confirm the position.
    pub(super) fn new(by_sdo: Option<i32>, window: u32) -> Self {
        let mut check = Self {
            window,
            delay: Duration::ZERO,
            has_sdo: by_sdo.is_some(),
            has_waited: false,
            stage: Stage::Waiting,
            began: None,
            cycles: 0,
            cyclic: by_sdo.unwrap_or(0),
            step: 0,
            by_sdo: None,
            earlier: 0,
        };
        check.restart();
        check.by_sdo = by_sdo;
        check
    }

    pub(super) fn with_delay(self, delay: Option<Duration>) -> Self {
        Self { delay: delay.unwrap_or_default(), ..self }
    }

    /// Begins again if the position of a drive without torque falls to 0. What was confirmed may
    /// have come by SDO, in place of a PDO that is sent only on a change.
    #[inline]
    pub(super) fn doubt_fall_to_zero(&mut self, cyclic: i32) {
        if cyclic == 0 && self.is_confirmed() && self.cyclic.unsigned_abs() > self.window {
            self.restart();
        }
    }

    /// The position from which `cyclic` has leapt to 0, if it has.
    #[inline]
    pub(super) fn leap_to_zero(&self, cyclic: i32) -> Option<i32> {
        let least = self.step.saturating_add(self.window).saturating_mul(LEAP);
        (cyclic == 0 && self.cyclic.unsigned_abs() > least).then_some(self.cyclic)
    }

    pub(super) fn restart(&mut self) {
        self.stage = if self.has_sdo { Stage::Comparing(None) } else { Stage::Waiting };
        (self.began, self.cycles, self.by_sdo, self.earlier) = (None, 0, None, self.cyclic);
        self.has_waited = false;
    }

    #[inline]
    pub(super) fn observe(&mut self, cyclic: i32, now: Duration) {
        if cyclic != self.cyclic {
            (self.step, self.cyclic) = (self.distance_to(cyclic), cyclic);
        }
        if self.stage == Stage::Confirmed {
            return;
        }
        self.cycles = self.cycles.saturating_add(1);
        let waited = now.saturating_sub(*self.began.get_or_insert(now));
        if self.stage == Stage::Waiting {
            let least = if self.is_zero_suspect() { LONG_WAIT } else { SHORT_WAIT.0 };
            let least = if cyclic == 0 { least.max(self.delay) } else { least };
            if self.has_sdo && cyclic != 0 {
                self.stage = Stage::Comparing(None);
            } else if waited >= least && self.cycles >= SHORT_WAIT.1 {
                // The SDO may have been as early as the PDO, so it has the last word.
                self.has_waited = true;
                self.stage = if self.has_sdo { Stage::Comparing(None) } else { Stage::Confirmed };
            }
        }
    }

    fn is_zero_suspect(&self) -> bool {
        self.cyclic == 0 && (!self.has_sdo || self.earlier.unsigned_abs() > self.window)
    }

    #[inline]
    pub(super) fn is_confirmed(&self) -> bool {
        self.stage == Stage::Confirmed
    }

    /// Whether the latest SDO, which may be that of set-up, speaks against the cyclic position.
    #[inline]
    pub(super) fn is_doubtful(&self) -> bool {
        self.is_comparing() && self.by_sdo.is_none_or(|it| self.distance_to(it) > self.window)
    }

    fn is_comparing(&self) -> bool {
        matches!(self.stage, Stage::Comparing(_))
    }

    fn distance_to(&self, counts: i32) -> u32 {
        counts.wrapping_sub(self.cyclic).unsigned_abs()
    }

    #[inline]
    pub(super) fn wants_read(&self) -> bool {
        self.is_comparing() && self.cycles > 0
    }

    pub(super) fn note_request(&mut self) {
        if self.is_comparing() {
            self.stage = Stage::Comparing(Some(self.cyclic));
        }
    }

    /// Takes the SDO's value. Without one, time is the only check.
    pub(super) fn handle_reply(&mut self, by_sdo: Option<i32>) {
        let Stage::Comparing(Some(at_request)) = self.stage else { return };
        (self.by_sdo, self.has_sdo) = (by_sdo, by_sdo.is_some());
        let apart = |counts| self.distance_to(counts);
        // A shaft may coast, and the two ways sample it some cycles apart. A fall to 0 is no coasting.
        let travel = if self.cyclic == 0 { 0 } else { apart(at_request).saturating_mul(2) };
        self.stage = match by_sdo {
            Some(it) if apart(it) > self.window.saturating_add(travel) => Stage::Comparing(None),
            Some(_) if self.cyclic != 0 || self.has_waited => Stage::Confirmed,
            _ => Stage::Waiting,
        };
    }

    /// Whether the position has been in doubt for `timeout`. That time then starts again.
    #[inline]
    pub(super) fn take_overdue(&mut self, timeout: Duration, now: Duration) -> bool {
        self.is_doubtful() && self.began.take_if(|it| now.saturating_sub(*it) >= timeout).is_some()
    }

    /// The cyclic position and that by SDO, while they differ.
    pub(super) fn disagreement(&self) -> Option<(i32, i32)> {
        Some((self.cyclic, self.by_sdo.filter(|_| self.is_doubtful())?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The millisecond at which a position is confirmed. An SDO takes three cycles.
    fn confirmed_at(
        at_set_up: Option<i32>,
        ways: impl Fn(i32) -> (i32, Option<i32>),
    ) -> Option<i32> {
        let mut check = PositionCheck::new(at_set_up, 10);
        (0..3000).find(|&ms| {
            check.observe(ways(ms).0, Duration::from_millis(ms as u64));
            if ms % 3 == 0 {
                check.handle_reply(ways(ms - 1).1);
                check.note_request();
            }
            check.is_confirmed()
        })
    }

    #[test]
    fn a_coasting_shaft_is_confirmed_and_a_wrong_position_is_not() {
        assert_eq!(confirmed_at(Some(5), |ms| (900 + 500 * ms, Some(900 + 500 * ms))), Some(3));
        assert_eq!(confirmed_at(Some(900), |_| (0, Some(900))), None);
        assert_eq!(confirmed_at(Some(900), |_| (64_000, Some(900))), None);
    }

    #[test]
    fn zero_must_last_longer_if_it_is_new_or_no_sdo_reads_it() {
        assert_eq!(confirmed_at(Some(0), |_| (0, Some(0))), Some(105));
        assert_eq!(confirmed_at(Some(900), |_| (0, Some(0))), Some(1005));
        assert_eq!(confirmed_at(Some(0), |ms| (0, Some(if ms < 30 { 0 } else { 900 }))), None);
        assert_eq!(confirmed_at(None, |_| (0, None)), Some(1000));
        assert_eq!(confirmed_at(None, |ms| (if ms < 700 { 0 } else { 900 }, None)), Some(700));
        assert_eq!(confirmed_at(Some(900), |_| (900, None)), Some(100));
    }
}
