//! Whether a stop slows the motor.
//!
//! A drive's ramp is in the drive's units. If those are wrong, its quick stop may take minutes.

use crate::axis::Sampling;

/// Seconds over which each speed is measured.
const INTERVAL: f64 = 0.04;
/// A stop that takes this share off the speed in each interval works, whatever its rate.
const BRISK: f64 = 0.1;
/// The first interval may be over before the drive has begun, and the second look faster for it.
const STRIKES: u8 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Braking {
    UnderWay,
    Done,
    Failing,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct StopProgress {
    least_deceleration: f64,
    interval: f64,
    /// Less travel than this in an interval is rest.
    creep: f64,
    from: f64,
    elapsed: f64,
    last_speed: f64,
    /// The speed that the motor should have lost, and has not. It adds up, so that the allowance
    /// for noise does not hide a slow motor that runs on.
    owed: f64,
    strikes: u8,
}

impl StopProgress {
    /// For a motor that has `travel` behind it.
    pub(super) fn new(least_deceleration: f64, travel: f64, sampling: Sampling) -> Self {
        Self {
            least_deceleration,
            interval: INTERVAL + 2.0 * sampling.latency + 2.0 * sampling.period,
            creep: 2e-3 * sampling.turn + 2.0 * sampling.count,
            from: travel,
            elapsed: 0.0,
            last_speed: f64::INFINITY,
            owed: 0.0,
            strikes: 0,
        }
    }

    /// Takes a measurement that came `time` seconds after the last. A drive that `is_at_limit` of
    /// its braking torque can do no better.
    pub(super) fn measure(&mut self, travel: f64, time: f64, is_at_limit: bool) -> Braking {
        self.elapsed += time;
        if self.elapsed < self.interval {
            return Braking::UnderWay;
        }
        let time = std::mem::take(&mut self.elapsed);
        let distance = (travel - std::mem::replace(&mut self.from, travel)).abs();
        let speed = distance / time;
        let drop = std::mem::replace(&mut self.last_speed, speed) - speed;
        let due = (self.least_deceleration * time).min(BRISK * speed);
        self.owed = if is_at_limit { 0.0 } else { (self.owed + due - drop).max(0.0) };
        let is_slowing = self.owed <= self.creep / time || drop >= due;
        self.strikes = if is_slowing { 0 } else { self.strikes.saturating_add(1) };
        match self.strikes {
            _ if distance <= self.creep => Braking::Done,
            STRIKES.. => Braking::Failing,
            _ => Braking::UnderWay,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How a stop from this speed ends, and after how many milliseconds.
    fn stop(speed: f64, deceleration: f64, is_at_limit: bool) -> (Braking, u32) {
        let (mut progress, mut travel) = (StopProgress::new(25.0, 0.0, Sampling::USUAL), 0.0);
        let mut ends = (0..100_000).map(|cycle| {
            travel += (speed - deceleration * f64::from(cycle) * 1e-3).max(0.0) * 1e-3;
            (progress.measure(travel, 1e-3, is_at_limit), cycle)
        });
        ends.find(|(braking, _)| *braking != Braking::UnderWay).unwrap()
    }

    #[test]
    fn a_far_too_gentle_ramp_fails_soon_unless_the_motor_can_do_no_more() {
        assert!(matches!(stop(30.0, 0.76, false), (Braking::Failing, ..150)));
        assert!(matches!(stop(30.0, 50.0, false), (Braking::Done, 600..700)));
        assert!(matches!(stop(30.0, 0.76, true), (Braking::Done, _)));
    }

    #[test]
    fn a_slow_motor_that_runs_on_fails_too() {
        for speed in [0.06, 0.2, 0.4] {
            assert!(matches!(stop(speed, 0.0, false), (Braking::Failing, ..500)), "{speed}");
        }
    }
}
