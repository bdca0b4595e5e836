//! Spaces out the attempts to recover a device that answers and keeps failing.
//!
//! Each attempt may write to the device, and a drive may keep what is written in EEPROM.

use servobus_rt::Instant;
use std::time::Duration;

pub(crate) const SHORTEST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_millis(3200);

#[derive(Debug, Default)]
pub(crate) struct BackOff {
    pause: Duration,
    next_attempt: Instant,
}

impl BackOff {
    pub(crate) fn is_due(&self, now: Instant) -> bool {
        now >= self.next_attempt
    }

    pub(crate) fn note_failure(&mut self, now: Instant) {
        self.pause = (2 * self.pause).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        self.next_attempt = now + self.pause;
    }
}
