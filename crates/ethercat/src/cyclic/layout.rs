//! The frames of a bus, and the time that they need.

use super::frames::{self, Frame, Member};
use crate::{Position, Settings};
use std::time::Duration;

/// For the way from the master to the reference clock and back.
const CABLE_ALLOWANCE_NANOS: u64 = 2000;
/// After this long, any drive should have latched its inputs.
const LATCH_NANOS: u64 = 125_000;
const SHORTEST_CYCLE: Duration = Duration::from_micros(50);
/// A frame's number has eight bits.
const MAX_FRAMES: usize = 256;

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) members: Vec<Member>,
    /// Merged, and split.
    pub(super) frame_sets: [Vec<Frame>; 2],
    pub(super) has_reference: bool,
    settings: Settings,
    /// From the reference clock to the last device.
    delay_nanos: u64,
}

impl Layout {
    pub(crate) fn new(
        members: Vec<Member>,
        reference: Option<Position>,
        time_bytes: usize,
        delay_nanos: u64,
        settings: Settings,
    ) -> Self {
        let frame_sets = [true, false].map(|merges| {
            frames::build(&members, reference, time_bytes, settings.follows_host, merges)
        });
        Self { members, frame_sets, has_reference: reference.is_some(), settings, delay_nanos }
    }

    /// From the frames' start at the reference clock to their end at the last device.
    pub(super) fn passage_nanos(&self, is_split: bool) -> u64 {
        frames::total_wire_nanos(&self.frame_sets[usize::from(is_split)]) + self.delay_nanos
    }

    /// From the first frame's sending to the last one's return, at the most.
    pub(super) fn round_trip_nanos(&self) -> u64 {
        self.passage_nanos(true) + self.delay_nanos + CABLE_ALLOWANCE_NANOS
    }

    /// How long after SYNC0 the frames start: a quarter of the period, or less if they need the room.
    pub(super) fn phase_nanos(&self, period: u64) -> u64 {
        // Buses that follow one host must all be due at the same instants.
        let earliest =
            if self.settings.follows_host { period / 4 } else { LATCH_NANOS.min(period / 4) };
        (period - period / 8).saturating_sub(self.passage_nanos(true)).clamp(earliest, period / 4)
    }

    /// The frames must pass every device before the next SYNC0, and be back before the next cycle.
    pub(crate) fn shortest_cycle(&self) -> Duration {
        if self.frame_sets[1].len() > MAX_FRAMES {
            return Duration::MAX;
        }
        let passage = self.passage_nanos(true) + CABLE_ALLOWANCE_NANOS;
        let with_early_start =
            if self.settings.follows_host { u64::MAX } else { passage + LATCH_NANOS };
        // A thread that waits for the replies needs time after them for its own work.
        let sixteenths = if !self.settings.defers_replies { 14 } else { 15 };
        let nanos =
            with_early_start.min(passage * 4 / 3).max(self.round_trip_nanos() * 16 / sixteenths);
        Duration::from_micros(nanos.div_ceil(1000)).max(SHORTEST_CYCLE)
    }
}
