//! When a drive's control loop runs: on SYNC while there is one, else on its own timer.

use crate::Nanos;
use crate::drive::Tick;

const FREE_RUN_PERIOD: Nanos = 1_000_000;
/// Shorter values of 0x1006 are placeholders from a description.
const SHORTEST_PERIOD: Nanos = 100_000;
const LONGEST_GUESS: Nanos = 100_000_000;
/// The ASDA-A3's manual gives no number. Its EtherCAT model is reported to fault at the fourth.
const TOLERATED_MISSES: Nanos = 3;
const LENIENT_SILENCE: Nanos = 2_000_000_000;

#[derive(Debug)]
pub(super) struct Pacer {
    pub(super) due: Nanos,
    last_tick: Nanos,
    last_sync: Option<Nanos>,
    /// Set while it follows SYNC.
    period: Option<Nanos>,
    missed: Nanos,
}

fn tick(now: Nanos, elapsed: Nanos, sync_period: Option<Nanos>) -> Tick {
    // What the drive computes at a SYNC is what it reports at the next.
    let end = now + sync_period.unwrap_or(0);
    // On CAN a drive obeys its controlword in every NMT state, since an SDO can write it.
    Tick { elapsed, end, sync_period, is_operational: true }
}

impl Pacer {
    pub(super) fn new(now: Nanos) -> Self {
        Self {
            due: now + FREE_RUN_PERIOD,
            last_tick: now,
            last_sync: None,
            period: None,
            missed: 0,
        }
    }

    pub(super) fn is_following(&self) -> bool {
        self.period.is_some()
    }

    pub(super) fn last_sync(&self) -> Option<Nanos> {
        self.last_sync
    }

    /// Takes a SYNC, given the value of 0x1006. Also returns whether it came too early.
    pub(super) fn handle_sync(&mut self, now: Nanos, nominal: Nanos) -> (Tick, bool) {
        let interval = self.last_sync.replace(now).map(|last| now - last);
        let nominal = Some(nominal).filter(|&period| period >= SHORTEST_PERIOD);
        self.period =
            nominal.or(interval.filter(|it| (SHORTEST_PERIOD..=LONGEST_GUESS).contains(it)));
        let elapsed = now.saturating_sub(std::mem::replace(&mut self.last_tick, now));
        (self.missed, self.due) = (0, now + self.period.map_or(FREE_RUN_PERIOD, |it| it + it / 2));
        // A drive's own timer is locked to the SYNC, so jitter does not reach the motor.
        let steady = nominal.filter(|&period| elapsed.abs_diff(period) <= period / 2);
        let is_early =
            interval.zip(nominal).is_some_and(|(interval, period)| interval < period / 2);
        (tick(now, steady.unwrap_or(elapsed), self.period), is_early)
    }

    pub(super) fn handle_time(&mut self, now: Nanos, is_lenient: bool) -> Tick {
        self.missed += 1;
        self.period = self.period.filter(|period| {
            self.missed <= TOLERATED_MISSES
                || (is_lenient && self.missed * period < LENIENT_SILENCE)
        });
        let elapsed = self.period.unwrap_or(now.saturating_sub(self.last_tick));
        self.last_tick += elapsed;
        self.due = now + self.period.unwrap_or(FREE_RUN_PERIOD);
        tick(self.last_tick, elapsed, self.period)
    }
}
