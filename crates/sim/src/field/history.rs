//! Where a load has been lately.

use crate::Nanos;
use std::collections::VecDeque;

/// In runs of the drive's control loop.
const LENGTH: usize = 4096;
/// The longest control period that a CANopen drive follows.
const LONGEST_FORECAST: Nanos = 100_000_000;

#[derive(Debug, Default)]
pub(super) struct History {
    samples: VecDeque<(Nanos, f64)>,
    /// In turns/s, at the latest sample.
    velocity: f64,
}

impl History {
    pub(super) fn starting_at(position: f64, now: Nanos) -> Self {
        let mut samples = VecDeque::with_capacity(LENGTH);
        samples.push_back((now, position));
        Self { samples, velocity: 0.0 }
    }

    pub(super) fn push(&mut self, time: Nanos, position: f64, velocity: f64) {
        // A CANopen drive that loses SYNC no longer computes a period ahead.
        while self.samples.back().is_some_and(|&(latest, _)| latest >= time) {
            self.samples.pop_back();
        }
        if self.samples.len() == LENGTH {
            self.samples.pop_front();
        }
        self.samples.push_back((time, position));
        self.velocity = velocity;
    }

    /// `None` before the oldest sample. After the latest, the load keeps its velocity.
    pub(super) fn at(&self, time: Nanos) -> Option<f64> {
        let next = self.samples.partition_point(|&(sampled, _)| sampled <= time);
        let (since, position) = self.samples[next.checked_sub(1)?];
        Some(match self.samples.get(next) {
            Some(&(until, then)) => {
                position + (then - position) * (time - since) as f64 / (until - since) as f64
            }
            None => position + self.velocity * (time - since).min(LONGEST_FORECAST) as f64 / 1e9,
        })
    }
}
