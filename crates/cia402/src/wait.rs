//! Telling a new answer from an old one.

use crate::motor::Motor;
use crate::{Awaited, Failure, Settings, Statusword};
use core::time::Duration;

/// Drives are reported to keep a status bit for up to 20 cycles after the command that ends it.
pub(crate) const STALE_CYCLES: u8 = 40;

/// The 64-bit position nearest to `near` whose low 32 bits are `counts`.
#[inline]
pub fn widen(counts: i32, near: i64) -> i64 {
    near.wrapping_add(counts.wrapping_sub(near as i32).into())
}

/// What a state machine sees of one cycle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cycle<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) status: Statusword,
    /// Every bit that the drive has ever set.
    pub(crate) bits_shown: Statusword,
    pub(crate) motor: Motor,
    pub(crate) now: Duration,
    pub(crate) is_writing: bool,
    pub(crate) is_at_target: bool,
    /// How long the operation may take to finish.
    pub(crate) run_time: Duration,
}

impl Cycle<'_> {
    pub(crate) fn has(&self, bit: Statusword) -> bool {
        self.status.contains(bit)
    }

    pub(crate) fn has_shown(&self, bit: Statusword) -> bool {
        self.bits_shown.contains(bit)
    }
}

/// Runs from its first use, since commands carry no time.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Timer(Option<Duration>);

impl Timer {
    pub(crate) fn elapsed(&mut self, now: Duration) -> Duration {
        now.saturating_sub(*self.0.get_or_insert(now))
    }

    pub(crate) fn has_run(&mut self, limit: Duration, now: Duration) -> bool {
        self.elapsed(now) >= limit
    }

    pub(crate) fn await_answer(
        &mut self,
        awaited: Awaited,
        cycle: &Cycle<'_>,
    ) -> Result<(), Failure> {
        let is_late = self.has_run(cycle.settings.acknowledge_timeout, cycle.now);
        if is_late { Err(awaited.timed_out(cycle.status)) } else { Ok(()) }
    }

    pub(crate) fn await_end(&mut self, awaited: Awaited, cycle: &Cycle<'_>) -> Result<(), Failure> {
        let is_late = self.has_run(cycle.run_time, cycle.now);
        if is_late { Err(awaited.timed_out(cycle.status)) } else { Ok(()) }
    }
}

/// A status bit that counts once it has been seen clear, or has outlasted any stale value.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct FreshBit {
    cycles: u8,
    pub(crate) was_clear: bool,
}

impl FreshBit {
    pub(crate) fn is_set(&mut self, bit: bool) -> bool {
        self.cycles = self.cycles.saturating_add(1);
        self.was_clear |= !bit;
        bit && (self.was_clear || self.cycles > STALE_CYCLES)
    }

    /// For a bit that the previous command may be about to set.
    pub(crate) fn is_set_after_round_trip(&mut self, bit: bool) -> bool {
        self.was_clear &= self.cycles > 3;
        self.is_set(bit)
    }
}
