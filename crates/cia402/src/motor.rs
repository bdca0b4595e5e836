//! What the positions tell of the motor, for drives whose status bits do not.

use core::time::Duration;

/// A motor that has stayed in its window for this long has stopped.
pub(crate) const STANDSTILL: Duration = Duration::from_millis(100);
/// One that has stayed for this long is not merely pausing, as homing does at a switch.
pub(crate) const LONG_STANDSTILL: Duration = Duration::from_millis(500);
/// A position that goes by SDO is repeated for some cycles, however long they are.
const FEWEST_CYCLES: u8 = 10;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Motor {
    window: u32,
    position: i32,
    /// The sign of the last change of position.
    last_step: i32,
    is_moving: bool,
    /// Where the motor came to rest, and when.
    rest: Option<(i32, Duration)>,
    rested_for: Duration,
    cycles_at_rest: u8,
}

impl Motor {
    pub(crate) fn new(window: u32) -> Self {
        Self { window, ..Self::default() }
    }

    #[inline]
    pub(crate) fn measure(&mut self, position: i32, now: Duration) {
        let step = self.rest.map_or(0, |_| position.wrapping_sub(self.position).signum());
        self.is_moving = core::mem::replace(&mut self.last_step, step) == step && step != 0;
        self.position = position;
        match self.rest {
            Some((place, since)) if self.is_near(place) => {
                self.rested_for = now.saturating_sub(since);
                self.cycles_at_rest = self.cycles_at_rest.saturating_add(1);
            }
            _ => {
                self.rest = Some((position, now));
                (self.rested_for, self.cycles_at_rest) = (Duration::ZERO, 0);
            }
        }
    }

    pub(crate) fn position(&self) -> i32 {
        self.position
    }

    pub(crate) fn is_near(&self, place: i32) -> bool {
        self.position.wrapping_sub(place).unsigned_abs() <= self.window
    }

    /// Whether its last two steps went the same way. A motor at rest stands or dithers.
    pub(crate) fn is_moving(&self) -> bool {
        self.is_moving
    }

    pub(crate) fn has_rested(&self, time: Duration) -> bool {
        self.cycles_at_rest >= FEWEST_CYCLES && self.rested_for >= time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(position: impl Fn(i32) -> i32) -> Motor {
        let mut motor = Motor::new(5);
        (0..200).for_each(|ms| motor.measure(position(ms), Duration::from_millis(ms as u64)));
        motor
    }

    #[test]
    fn a_motor_that_dithers_across_the_wrap_stands_and_one_that_creeps_does_not() {
        assert!(after(|ms| i32::MAX.wrapping_add(ms % 2 * 4)).has_rested(STANDSTILL));
        assert!(!after(|ms| ms / 10).has_rested(STANDSTILL));
    }
}
