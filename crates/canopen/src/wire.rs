//! The link, and what the master can tell of its queue.

use crate::frame::frame_bits;
use crate::{BitRate, Frame, Frames, Link};
use servobus_rt::Instant;
use std::time::Duration;

/// How many full frames a link without an echo may hold. Such an adapter does not say when it is
/// full either: a CANable takes 27 and silently drops the rest.
const MOST_UNSEEN_FRAMES: u64 = 12;

pub(crate) struct Wire {
    pub(crate) link: Box<dyn Link>,
    pub(crate) bit_rate: BitRate,
    pub(crate) counts: Frames,
    /// Since when the link has taken no frame.
    pub(crate) refused_since: Option<Instant>,
    bit_nanos: u64,
    free_at: Instant,
    /// When the adapter will have sent all that it holds, if the link has no echo.
    drained_at: Option<Instant>,
}

impl Wire {
    pub(crate) fn new(link: Box<dyn Link>) -> Self {
        let bit_rate = link.bit_rate();
        Self {
            drained_at: (!link.echoes()).then(Instant::default),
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
        let room = Duration::from_nanos(MOST_UNSEEN_FRAMES * frame_bits(8) * self.bit_nanos);
        let is_full = self.drained_at.is_some_and(|drained_at| drained_at > now + room);
        if is_full || self.link.send(frame).is_err() {
            self.counts.refused += 1;
            self.refused_since.get_or_insert(now);
            return false;
        }
        let nanos = frame_bits(frame.data().len()) * self.bit_nanos;
        self.free_at = Instant::from_nanos(self.free_at.max(now).as_nanos().saturating_add(nanos));
        self.drained_at = self.drained_at.map(|it| it.max(now) + Duration::from_nanos(nanos));
        self.refused_since = None;
        true
    }

    /// Takes note of a node's frame, during which the adapter could send none of its own.
    #[inline]
    pub(crate) fn handle_received(&mut self, frame: &Frame) {
        if let Some(drained_at) = &mut self.drained_at {
            let time = self.bit_rate.time_of(frame_bits(frame.data().len()));
            *drained_at =
                *drained_at + if *drained_at > self.link.now() { time } else { Duration::ZERO };
        }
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
