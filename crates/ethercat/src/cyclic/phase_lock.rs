//! Locks the host's schedule to the reference clock.
//!
//! SYNC0 falls on multiples of the period in the bus's time. The frame is aimed a little after
//! that, which leaves the devices time to latch their inputs and the host time to be late.

use crate::clocks::unwrap;

/// A median of this many samples drops those that the network card delayed.
const WINDOW: usize = 5;
const PROPORTIONAL_GAIN: f64 = 1.0 / 16.0;
const INTEGRAL_GAIN: f64 = 1.0 / 1024.0;
const MAX_DRIFT: f64 = 1000e-6;
const CYCLES_TO_LOCK: u32 = 100;

/// Without the branches of a sort, which noise would mispredict.
fn median([a, b, c, d, e]: [i64; WINDOW]) -> i64 {
    let (low, high) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
    low.min(high).max(low.max(high).min(e))
}

#[derive(Debug)]
pub(super) struct PhaseLock {
    period: u64,
    /// The reference clock is steered instead, so this only watches.
    follows_host: bool,
    /// When the present cycle's frame should pass the reference clock, in the bus's time.
    target: u64,
    errors: [i64; WINDOW],
    samples: usize,
    /// Nanoseconds by which the host's period must differ from the bus's.
    drift: f64,
    unapplied: f64,
    steady_cycles: u32,
}

impl PhaseLock {
    /// The first cycle will be the one after [`Self::target`], a period or so from `bus_time`.
    pub(super) fn new(period: u64, phase: u64, bus_time: u64, follows_host: bool) -> Self {
        let target = bus_time / period * period + phase;
        Self {
            period,
            follows_host,
            target,
            errors: [0; WINDOW],
            samples: 0,
            drift: 0.0,
            unapplied: 0.0,
            steady_cycles: 0,
        }
    }

    pub(super) fn target(&self) -> u64 {
        self.target
    }

    pub(super) fn is_locked(&self) -> bool {
        self.steady_cycles >= CYCLES_TO_LOCK
    }

    /// Moves on by `cycles`, and returns how far to shift the host's schedule.
    pub(super) fn advance(&mut self, cycles: u64) -> i64 {
        self.target = self.target.wrapping_add(cycles.wrapping_mul(self.period));
        self.unapplied += self.drift * cycles as f64;
        let shift = self.unapplied as i64;
        self.unapplied -= shift as f64;
        shift
    }

    /// Takes the time at which a frame passed that was meant for `target` and left `lateness` late.
    ///
    /// Returns the filtered error of the schedule, and how late the frame itself was.
    pub(super) fn handle_sample(&mut self, time: u32, target: u64, lateness: i64) -> (i64, i64) {
        let period = self.period as i64;
        let frame_error = unwrap(time, target).wrapping_sub(target) as i64;
        self.errors[self.samples % WINDOW] = frame_error - lateness;
        self.samples += 1;
        if self.samples < WINDOW {
            return (0, frame_error);
        }
        let error = median(self.errors);
        let has_lost_phase = self.errors.iter().all(|&error| error > period / 2)
            || self.errors.iter().all(|&error| error < -period / 4);
        let is_close = error.abs() <= period / 10;
        self.steady_cycles = if is_close { self.steady_cycles.saturating_add(1) } else { 0 };
        if self.follows_host {
            return (error, frame_error);
        }
        if has_lost_phase || self.samples == WINDOW {
            // Step to the nearest slot, at the start or after a long time without the reference.
            let slots = (error + period / 2).div_euclid(period);
            self.target = self.target.wrapping_add_signed(slots * period);
            self.unapplied -= (error - slots * period) as f64;
            (self.errors, self.samples, self.steady_cycles) = ([0; WINDOW], WINDOW, 0);
        } else {
            let limited = error.clamp(-period / 8, period / 8) as f64;
            let most = MAX_DRIFT * period as f64;
            self.drift = (self.drift - INTEGRAL_GAIN * limited).clamp(-most, most);
            self.unapplied -= PROPORTIONAL_GAIN * limited;
        }
        (error, frame_error)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_is_the_middle_of_the_sorted_samples() {
        for number in 0..5i64.pow(5) {
            let samples = [0, 1, 2, 3, 4].map(|digit| number / 5i64.pow(digit) % 5);
            let mut sorted = samples;
            sorted.sort_unstable();
            assert_eq!(super::median(samples), sorted[2], "{samples:?}");
        }
    }
}
