use crate::{Clock, Instant};
use std::time::Duration;

/// One wake-up of a [`Schedule`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tick {
    /// When the thread should have woken.
    pub due: Instant,
    /// When it did.
    pub woke: Instant,
    /// Slots given up because the caller or the wake-up came too late for them.
    pub skipped: u64,
}

/// Absolute deadlines, one period apart.
///
/// A slot that is missed by more than half a period is skipped and never made up for, so two
/// ticks are always at least half a period apart.
#[derive(Debug, Clone)]
pub struct Schedule {
    due: u64,
    period: u64,
    spin: Duration,
}

impl Schedule {
    /// Slots every `period`, from `first` on.
    pub fn new(first: Instant, period: Duration) -> Self {
        Self {
            due: first.as_nanos(),
            period: (period.as_nanos() as u64).max(1),
            spin: Duration::ZERO,
        }
    }

    /// Wakes up `time` before each slot and spins through the rest.
    ///
    /// It is cut to three quarters of the period: Linux throttles a realtime thread that never sleeps.
    #[must_use]
    pub fn final_spin(self, time: Duration) -> Self {
        Self { spin: time.min(Duration::from_nanos(self.period / 4 * 3)), ..self }
    }

    /// The next deadline.
    pub fn due(&self) -> Instant {
        Instant::from_nanos(self.due)
    }

    /// Moves all coming slots later by `nanos`, or earlier if it is negative.
    pub fn shift(&mut self, nanos: i64) {
        self.due = self.due.saturating_add_signed(nanos);
    }

    /// Sleeps until the next slot.
    pub fn wait(&mut self, clock: &mut (impl Clock + ?Sized)) -> Tick {
        let grace = self.period / 2;
        let now = clock.now();
        let overrun = now.as_nanos().saturating_sub(self.due);
        let overrun_slots = overrun.saturating_sub(grace).div_ceil(self.period);
        self.due += overrun_slots * self.period;

        let due = self.due();
        if now < due - self.spin {
            clock.sleep_until(due - self.spin);
        }
        if !self.spin.is_zero() {
            clock.spin_until(due);
        }
        let woke = clock.now();

        // A late tick still runs, to feed the watchdogs, and takes the place of the nearest slot.
        let overslept_slots = (woke.as_nanos().saturating_sub(self.due) + grace) / self.period;
        self.due += (overslept_slots + 1) * self.period;
        Tick { due, woke, skipped: overrun_slots + overslept_slots }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: Duration = Duration::from_millis(1);

    #[derive(Default)]
    struct FakeClock {
        now: Instant,
        oversleep: Duration,
        spun: Duration,
    }

    impl Clock for FakeClock {
        fn now(&self) -> Instant {
            self.now
        }

        fn sleep_until(&mut self, deadline: Instant) {
            if deadline > self.now {
                self.now = deadline + self.oversleep;
            }
        }

        fn spin_until(&mut self, deadline: Instant) {
            self.spun += deadline - self.now;
            self.now = self.now.max(deadline);
        }
    }

    #[test]
    fn a_final_spin_absorbs_a_late_wake_up_and_never_fills_the_period() {
        for (spin, lateness, spun) in [(0, 60, 0), (40, 20, 0), (100, 0, 40), (5000, 0, 690)] {
            let us = Duration::from_micros;
            let mut clock = FakeClock { oversleep: us(60), ..FakeClock::default() };
            let tick =
                Schedule::new(clock.now + PERIOD, PERIOD).final_spin(us(spin)).wait(&mut clock);
            assert_eq!((tick.woke - tick.due, clock.spun), (us(lateness), us(spun)));
        }
    }

    #[test]
    fn an_overrun_skips_only_the_slots_that_are_more_than_half_a_period_past() {
        for (overrun_us, woke_us, skipped, next_us) in
            [(3300, 3300, 2, 4000), (3600, 4000, 3, 5000)]
        {
            let mut clock = FakeClock::default();
            let mut schedule = Schedule::new(Instant::default(), PERIOD);
            schedule.wait(&mut clock);
            clock.now = clock.now + Duration::from_micros(overrun_us);
            let tick = schedule.wait(&mut clock);
            assert_eq!((tick.woke.as_nanos() / 1000, tick.skipped), (woke_us, skipped));
            assert_eq!(schedule.wait(&mut clock).woke.as_nanos() / 1000, next_us);
        }
    }

    #[test]
    fn no_stall_causes_a_burst_or_a_drift() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut clock = FakeClock::default();
        let mut schedule = Schedule::new(Instant::default(), PERIOD);
        let mut last = schedule.wait(&mut clock);
        let mut slots = 1;
        for _ in 0..100_000 {
            let mut delay = || {
                let limit = if random.u8(..8) == 0 { 5000 } else { 100 };
                Duration::from_micros(random.u64(..limit))
            };
            clock.now = clock.now + delay();
            clock.oversleep = delay();
            let tick = schedule.wait(&mut clock);
            assert!(tick.woke - last.woke >= PERIOD / 2, "{last:?} {tick:?}");
            slots += 1 + tick.skipped;
            assert_eq!(schedule.due().as_nanos(), slots * 1_000_000);
            last = tick;
        }
    }
}
