//! One run of homing mode, from the rise of the start bit.

use crate::motor::{LONG_STANDSTILL, STANDSTILL};
use crate::wait::{Cycle, FreshBit, Timer};
use crate::{Awaited, Failure, HomingMethod, Progress, Statusword};
use core::time::Duration;

/// How long "attained" may be the last run's, if the position does not show a new home either.
const STALE_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Homing {
    /// Such a method may end between two cycles, so that "attained" is never seen clear.
    may_end_at_once: bool,
    attained: FreshBit,
    error: FreshBit,
    start: i32,
    has_moved: bool,
    /// "Target reached" has been clear.
    was_under_way: bool,
    /// The statusword has said "in progress".
    has_run: bool,
    /// Since the drive began to say "attained".
    attained_timer: Timer,
    timer: Timer,
}

impl Homing {
    /// `before` is the cycle ahead of the start bit.
    pub(crate) fn new(method: HomingMethod, before: &Cycle<'_>) -> Self {
        let may_end_at_once = matches!(method.code(), 35 | 37 | ..0);
        let mut homing =
            Self { may_end_at_once, start: before.motor.position(), ..Self::default() };
        homing.attained.was_clear = !before.has(Statusword::MODE_ACTIVE);
        homing.error.was_clear = !before.has(Statusword::MODE_ERROR);
        homing
    }

    pub(crate) fn advance(&mut self, cycle: &Cycle<'_>) -> Result<Progress, Failure> {
        let is_reached = cycle.has(Statusword::TARGET_REACHED);
        let shows_attained = cycle.has(Statusword::MODE_ACTIVE);
        let shows_error = cycle.has(Statusword::MODE_ERROR);
        if self.error.is_set(shows_error) {
            return Err(Failure::Homing);
        }
        self.has_moved |= !cycle.motor.is_near(self.start);
        self.was_under_way |= !is_reached;
        self.has_run |= !is_reached && !shows_attained && !shows_error;
        let is_paused = cycle.motor.has_rested(LONG_STANDSTILL);
        if self.is_over(cycle) && !shows_error {
            return Ok(Progress::Done);
        }
        // Some drives say "reached" whenever their following error is small.
        let has_stopped = is_reached && self.has_run && (is_paused || !self.has_moved);
        if has_stopped
            && !shows_attained
            && !shows_error
            && cycle.has_shown(Statusword::MODE_ACTIVE)
        {
            return Ok(Progress::Interrupted);
        }
        // A drive that has missed the start bit, as behind a closed brake, returns to "reached".
        if self.has_moved || (self.has_run && !is_reached) {
            self.timer.await_end(Awaited::HomingEnd, cycle)?;
            Ok(Progress::Running)
        } else {
            self.timer.await_answer(Awaited::HomingStart, cycle)?;
            Ok(Progress::Starting)
        }
    }

    fn is_over(&mut self, cycle: &Cycle<'_>) -> bool {
        let (motor, bit) = (&cycle.motor, cycle.has(Statusword::MODE_ACTIVE));
        let is_reached = cycle.has(Statusword::TARGET_REACHED);
        let is_at_zero = cycle.settings.homes_to_zero && motor.is_near(0);
        let is_paused = motor.has_rested(LONG_STANDSTILL);
        let is_attained =
            self.attained.is_set(bit) && (self.attained.was_clear || self.may_end_at_once);
        if !is_attained {
            self.attained_timer = Timer::default();
            // On a drive whose bit never changes, the motor must tell.
            let is_done = match bit {
                true => self.has_moved && (is_at_zero || (self.was_under_way && is_reached)),
                false if cycle.has_shown(Statusword::MODE_ACTIVE) => false,
                false => (self.has_moved || self.may_end_at_once) && is_at_zero && is_reached,
            };
            return is_done && is_paused;
        }
        let is_at_rest = (is_reached && !motor.is_moving()) || motor.has_rested(STANDSTILL);
        // The new count may come later than the bit, and the next target must be in the new count.
        let patience = if self.attained.was_clear { LONG_STANDSTILL } else { STALE_PATIENCE };
        let has_waited = self.attained_timer.has_run(patience, cycle.now) && is_paused;
        is_at_rest && (is_at_zero || has_waited || !cycle.settings.homes_to_zero)
    }
}
