//! Watches whether exactly one frame arrives in each SYNC0 period (ETG.1020).

use crate::Nanos;

/// A bad period adds three and a good one takes away one, so the fourth miss in a row trips.
const ERROR_WEIGHT: u32 = 3;
const ERROR_LIMIT: u32 = 9;

#[derive(Debug, Clone, Default)]
pub(super) struct SyncMonitor {
    frames: u64,
    error_level: u32,
    pub(super) last_frame: Option<Nanos>,
    pub(super) steady_cycles: u32,
    pub(super) repeated: u64,
    pub(super) skipped: u64,
    pub(super) lead: Nanos,
}

impl SyncMonitor {
    /// Forgets the past, but not the totals.
    pub(super) fn restart(&mut self) {
        *self = Self { repeated: self.repeated, skipped: self.skipped, ..Self::default() };
    }

    pub(super) fn frame(&mut self, now: Nanos) {
        self.frames += 1;
        self.last_frame = Some(now);
    }

    /// Returns whether synchronisation is lost.
    pub(super) fn pulse(&mut self, now: Nanos, is_operational: bool, limit: Option<u16>) -> bool {
        let frames = std::mem::take(&mut self.frames);
        self.lead = now.saturating_sub(self.last_frame.unwrap_or(now));
        if frames == 1 {
            self.steady_cycles = self.steady_cycles.saturating_add(1);
            self.error_level = self.error_level.saturating_sub(1);
        } else {
            self.steady_cycles = 0;
            if is_operational {
                self.error_level = self.error_level.saturating_add(ERROR_WEIGHT);
                self.repeated += u64::from(frames == 0);
                self.skipped += frames.saturating_sub(1);
            }
        }
        is_operational && self.error_level > limit.map_or(ERROR_LIMIT, u32::from)
    }
}
