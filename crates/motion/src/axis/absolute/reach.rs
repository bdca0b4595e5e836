//! How far a motor can get while nobody watches it.
//!
//! A drive gives only the low 32 bits of its count. The others are known only as long as the motor
//! stays within a window that is narrower than that.

use crate::absolute::{Scale, Window};
use crate::config::Limits;
use crate::{ConfigError, WhyNotHomed};

const WRAP: f64 = (1u64 << 32) as f64;
/// The default for the unwatched travel, as a share of the range.
const USUAL_TRAVEL: f64 = 1.0 / 16.0;
/// No window is a greater share of the range, so that a motor outside is not taken for one inside.
const WIDEST: f64 = 7.0 / 8.0;
/// Seconds for which a drive may run on before it notices that its master is gone.
const WATCHDOG: f64 = 0.5;
/// A motor is slow if it takes so many seconds to cover the unwatched travel.
const SLOW: f64 = 8.0;

/// All in counts and seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Reach {
    /// The distance after which the drive's count may repeat.
    range: f64,
    /// Beyond this count the encoder's turns overflow, and a power cycle would shift the count.
    last_count: f64,
    unwatched: f64,
    deceleration: f64,
    /// The soft limits with a margin, in the axis's units, if they bound the motor.
    travel: Option<[f64; 2]>,
    /// Whether a wrap of the count is a whole number of the axis's periods.
    is_wrap_harmless: bool,
}

fn divides(part: f64, whole: f64) -> bool {
    let quotient = whole / part;
    quotient >= 1.0 && (quotient - quotient.round()).abs() <= 4.0 * f64::EPSILON * quotient
}

impl Reach {
    /// For an encoder of so many `turns`. `unwatched` is what the user has given, in the axis's units.
    pub(super) fn new(
        scale: Scale,
        turns: u32,
        limits: &Limits,
        unwatched: Option<f64>,
    ) -> Result<Self, ConfigError> {
        let counts_per_unit = scale.counts_per_turn / scale.units_per_turn.abs();
        let all_turns = f64::from(turns) * scale.counts_per_turn;
        let (range, period) = (all_turns.min(WRAP), scale.modulo * counts_per_unit);
        // A period of less than a count would divide anything, to within rounding.
        let is_wrap_harmless = period >= 1.0 && divides(period, WRAP) && divides(period, all_turns);
        let given = unwatched.map(|distance| distance * counts_per_unit);
        if given.is_some_and(|it| 2.0 * it > WIDEST * range) && !is_wrap_harmless {
            return Err(ConfigError::OutOfRange("maximum unwatched travel"));
        }
        let span = (limits.highest - limits.lowest) * counts_per_unit;
        let margin = (span / 10.0 + scale.counts_per_turn).min(range / 32.0);
        let is_bounded = given.is_none() && span + 2.0 * margin <= WIDEST * range;
        let margin = margin / counts_per_unit;
        Ok(Self {
            range,
            last_count: if divides(WRAP, all_turns) { f64::INFINITY } else { all_turns / 2.0 },
            unwatched: given.unwrap_or(USUAL_TRAVEL * range),
            deceleration: limits.stop_deceleration * counts_per_unit,
            travel: is_bounded.then_some([limits.lowest - margin, limits.highest + margin]),
            is_wrap_harmless: is_wrap_harmless && given.is_none_or(|it| 2.0 * it > WIDEST * range),
        })
    }

    /// The window that holds wherever the axis goes, if it has one. `count_at` takes a position.
    pub(super) fn fixed_window(&self, count: i64, count_at: impl Fn(f64) -> f64) -> Option<Window> {
        if self.is_wrap_harmless {
            return Some(Window { lowest: count - (1 << 31), highest: count + ((1 << 31) - 1) });
        }
        let [one, other] = self.travel?.map(count_at);
        let window = self.checked(one.min(other), one.max(other)).ok()?;
        (window.excess(count) <= 0).then_some(window)
    }

    /// The window of a motor that is last seen at `count`, with this `velocity`.
    pub(super) fn window_around(&self, count: i64, velocity: f64) -> Result<Window, WhyNotHomed> {
        // Twice the stopping distance, since a motor may coast.
        let run_out = velocity * (WATCHDOG + velocity.abs() / self.deceleration);
        if 2.0 * self.unwatched + run_out.abs() > WIDEST * self.range {
            return Err(WhyNotHomed::LostInMotion);
        }
        let (below, above) = (self.unwatched - run_out.min(0.0), self.unwatched + run_out.max(0.0));
        self.checked(count as f64 - below, count as f64 + above)?;
        Ok(Window { lowest: count - below.ceil() as i64, highest: count + above.ceil() as i64 })
    }

    fn checked(&self, lowest: f64, highest: f64) -> Result<Window, WhyNotHomed> {
        match lowest > -self.last_count && highest < self.last_count {
            true => Ok(Window { lowest: lowest.floor() as i64, highest: highest.ceil() as i64 }),
            false => Err(WhyNotHomed::Overflow),
        }
    }

    pub(super) fn is_slow(&self, velocity: f64) -> bool {
        velocity.abs() * SLOW < self.unwatched
    }

    /// How much of the way `count` has gone from leaving `window` to looking as if it were inside.
    pub(super) fn way_to_alias(&self, window: Window, count: i64) -> f64 {
        match window.is_whole() {
            true => 0.0,
            false => window.excess(count) as f64 / (self.range - window.width() as f64).max(1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::AxisConfig;

    const TURN: i64 = 1 << 24;

    fn reach(counts_per_turn: i64, modulo: f64, config: AxisConfig) -> Reach {
        let counts_per_turn = counts_per_turn as f64;
        let scale = Scale { counts_per_turn, units_per_turn: 1.0, modulo, rest: 0 };
        Reach::new(scale, 1 << 16, &config.limits(), None).unwrap()
    }

    #[test]
    fn soft_limits_bound_the_motor_only_if_they_are_well_within_a_wrap() {
        let window = |turns, count| {
            let reach = reach(TURN, 0.0, AxisConfig::new("x").soft_limits(0.0..=turns));
            reach.fixed_window(count, |position| position * TURN as f64)
        };
        assert_eq!(window(200.0, 0), Some(Window { lowest: -8 * TURN, highest: 208 * TURN }));
        assert_eq!((window(210.0, 0), window(200.0, -9 * TURN)), (None, None));
    }

    #[test]
    fn only_a_period_that_divides_the_wrap_makes_every_count_right() {
        let is_whole = |counts, modulo| {
            let window = reach(counts, modulo, AxisConfig::new("x")).fixed_window(0, |it| it);
            window.is_some_and(Window::is_whole)
        };
        assert!(is_whole(TURN, 1.0) && is_whole(TURN, 256.0));
        assert!(!is_whole(TURN, 10.0) && !is_whole(TURN, 512.0) && !is_whole(100_000, 1.0));
    }

    #[test]
    fn a_moving_motor_has_room_to_stop_unless_that_is_too_far() {
        let reach = reach(TURN, 0.0, AxisConfig::new("x"));
        let at = |turns_per_second: f64| reach.window_around(0, turns_per_second * TURN as f64);
        assert_eq!(at(-50.0), Ok(Window { lowest: -66 * TURN, highest: 16 * TURN }));
        assert_eq!(at(120.0), Err(WhyNotHomed::LostInMotion));
    }

    #[test]
    fn the_end_of_the_turn_counter_matters_unless_it_is_a_whole_number_of_wraps() {
        let after = |counts, turns: i64| {
            reach(counts, 0.0, AxisConfig::new("x")).window_around(turns * counts, 0.0).err()
        };
        assert_eq!(
            [30_000, 30_100].map(|it| after(100_000, it)),
            [None, Some(WhyNotHomed::Overflow)]
        );
        assert_eq!(after(TURN, 1_000_000), None);
    }
}
