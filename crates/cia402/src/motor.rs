//! What the positions tell of the motor, for drives whose status bits do not.

use core::time::Duration;

/// A motor that has stayed in its window for this long has stopped.
pub(crate) const STANDSTILL: Duration = Duration::from_millis(100);
/// One that has stayed for this long is not merely pausing, as homing does at a switch.
pub(crate) const LONG_STANDSTILL: Duration = Duration::from_millis(500);
/// A position that goes by SDO is repeated for some cycles, however long they are.
const FEWEST_CYCLES: u8 = 10;
/// The share of the dither that is left after a cycle.
const DITHER_KEPT: f32 = 0.99;
/// Noise widens the window by no more than this factor, so that a motor that shakes does not stand.
const MOST_WIDENING: f32 = 8.0;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Motor {
    window: u32,
    position: i32,
    /// The last change of position.
    last_step: i32,
    /// The greatest recent step that was taken back in the next cycle. Noise does that, and a
    /// motor's inertia does not.
    dither: f32,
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
        let step = self.rest.map_or(0, |_| position.wrapping_sub(self.position));
        let last_step = core::mem::replace(&mut self.last_step, step);
        let agreement = step.signum() * last_step.signum();
        self.is_moving = agreement > 0;
        // Less than a count is none, which also keeps slow subnormal numbers out of the cycle.
        self.dither = if self.dither < 1.0 { 0.0 } else { self.dither * DITHER_KEPT };
        if agreement < 0 {
            let taken_back = step.unsigned_abs().min(last_step.unsigned_abs()) as f32;
            let most = MOST_WIDENING / 2.0 * self.window as f32;
            self.dither = self.dither.max(taken_back.min(most));
        }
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

    /// Whether it is within its window of `place`, or within the noise of its encoder.
    pub(crate) fn is_near(&self, place: i32) -> bool {
        let distance = self.position.wrapping_sub(place).unsigned_abs();
        distance <= self.window || (distance as f32) < 2.0 * self.dither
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

    #[test]
    fn noise_wider_than_the_window_hides_neither_rest_nor_motion() {
        let noise = |ms: i32| fastrand::Rng::with_seed(ms as u64).i32(-10..=10);
        assert!(after(noise).has_rested(STANDSTILL));
        assert!(!after(|ms| noise(ms) + ms / 2).has_rested(STANDSTILL));
    }

    #[test]
    fn a_motor_that_swings_or_shakes_does_not_stand() {
        assert!(!after(|ms| (ms % 40 - 20).abs()).has_rested(STANDSTILL));
        assert!(!after(|ms| ms % 2 * 50).has_rested(STANDSTILL));
    }
}
