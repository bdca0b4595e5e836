//! When a device's firmware runs: after its boot, and once in each main loop.

use crate::Nanos;
use crate::quirk::Quirks;

#[derive(Debug)]
pub(super) struct Processor {
    running_from: Nanos,
    has_booted: bool,
    loop_time: Nanos,
    next_loop: Nanos,
}

impl Processor {
    pub(super) fn new(quirks: &Quirks, now: Nanos) -> Self {
        let running_from = now + quirks.boot_time.unwrap_or(0);
        let loop_time = quirks.main_loop.unwrap_or(0);
        Self { running_from, has_booted: false, loop_time, next_loop: running_from }
    }

    pub(super) fn running_from(&self) -> Nanos {
        self.running_from
    }

    /// True once, when the boot is over.
    pub(super) fn finishes_booting(&mut self, now: Nanos) -> bool {
        now >= self.running_from && !std::mem::replace(&mut self.has_booted, true)
    }

    /// True once for each main loop.
    pub(super) fn begins_loop(&mut self, now: Nanos) -> bool {
        let is_due = now >= self.next_loop;
        if is_due {
            self.next_loop = now + self.loop_time;
        }
        is_due
    }
}
