//! The link, and what the master can tell of its queue.

use crate::frame::frame_bits;
use crate::{BitRate, Frame, Frames, Link};
use servobus_rt::Instant;
use std::time::Duration;

pub(crate) struct Wire {
    pub(crate) link: Box<dyn Link>,
    pub(crate) bit_rate: BitRate,
    pub(crate) counts: Frames,
    /// Since when the link has taken no frame.
    pub(crate) refused_since: Option<Instant>,
    bit_nanos: u64,
    free_at: Instant,
}

impl Wire {
    pub(crate) fn new(link: Box<dyn Link>) -> Self {
        let bit_rate = link.bit_rate();
        Self {
            link,
            bit_rate,
            counts: Frames::default(),
            refused_since: None,
            bit_nanos: bit_rate.bit_nanos(),
            free_at: Instant::default(),
        }
    }

    /// Returns whether the link took the frame.
    #[inline]
    pub(crate) fn send(&mut self, frame: &Frame, now: Instant) -> bool {
        if self.link.send(frame).is_err() {
            self.counts.refused += 1;
            self.refused_since.get_or_insert(now);
            return false;
        }
        let nanos = frame_bits(frame.data().len()) * self.bit_nanos;
        self.free_at = Instant::from_nanos(self.free_at.max(now).as_nanos().saturating_add(nanos));
        self.refused_since = None;
        true
    }

    /// When the master's frames will have left, if nobody else sends.
    pub(crate) fn free_at(&self) -> Instant {
        self.free_at
    }

    /// How long a full queue takes to have room again.
    pub(crate) fn frame_time(&self) -> Duration {
        Duration::from_nanos(frame_bits(8) * self.bit_nanos)
    }
}
