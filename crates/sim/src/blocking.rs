//! The real time that a controller spends away from the simulated bus.

use crate::{Nanos, nanos};
use std::time::{Duration, Instant};

#[derive(Debug)]
pub(crate) struct Blocking {
    /// Shorter absences are the controller's ordinary work.
    threshold: Duration,
    left_at: Option<Instant>,
}

impl Blocking {
    pub(crate) fn new(threshold: Duration) -> Self {
        Self { threshold, left_at: None }
    }

    pub(crate) fn leave(&mut self, now: Instant) {
        self.left_at = Some(now);
    }

    /// The absence so far, if it is long enough to count. No part of it counts twice.
    pub(crate) fn take_absence(&mut self, now: Instant) -> Nanos {
        let absence = self.left_at.map(|left_at| now.saturating_duration_since(left_at));
        let Some(absence) = absence.filter(|&absence| absence > self.threshold) else { return 0 };
        self.left_at = Some(now);
        nanos(absence)
    }

    /// The controller is back, and the time that it waits here does not count.
    pub(crate) fn arrive(&mut self) {
        self.left_at = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_absences_count_and_each_once() {
        let (start, mut blocking) = (Instant::now(), Blocking::new(Duration::from_millis(5)));
        let at = |millis| start + Duration::from_millis(millis);
        blocking.leave(at(0));
        assert_eq!([4, 9, 10].map(|it| blocking.take_absence(at(it))), [0, 9_000_000, 0]);
        blocking.arrive();
        assert_eq!(blocking.take_absence(at(100)), 0);
    }
}
