//! The motor's travel beside the travel asked of it, over the last milliseconds up to half an hour.
//!
//! A slow axis needs a long look before an error stands out from its encoder's steps. So each level
//! keeps samples twice as far apart as the one before.

use super::band::Band;

const LEVELS: usize = 16;
/// Three windows of two samples each, so that they can slide by half a window.
const SAMPLES: usize = 7;

/// Running totals since the history was cleared, in seconds and the axis's units.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sample {
    pub(super) time: f64,
    pub(super) travel: f64,
    pub(super) asked: Band,
    /// The distance asked in both directions together.
    pub(super) path: f64,
    /// Percent of rated torque, times seconds.
    pub(super) torque: f64,
}

impl Sample {
    #[inline]
    pub(super) fn add(&mut self, other: &Self) {
        self.time += other.time;
        self.travel += other.travel;
        self.asked.low += other.asked.low;
        self.asked.high += other.asked.high;
        self.path += other.path;
        self.torque += other.torque;
    }

    pub(super) fn scaled(&self, factor: f64) -> Self {
        Self {
            time: self.time * factor,
            travel: self.travel * factor,
            asked: self.asked.scaled(factor),
            path: self.path * factor,
            torque: self.torque * factor,
        }
    }
}

/// The mean velocities between two samples.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    /// Seconds.
    pub(super) length: f64,
    pub(super) velocity: f64,
    /// Of the velocities that would have been right, the nearest to the motor's.
    pub(super) asked: f64,
    /// Also where the demand went to and fro.
    pub(super) asked_speed: f64,
    /// In percent of rated torque, or 0 if the drive does not tell.
    pub(super) torque: f64,
}

impl Window {
    pub(super) fn between(from: &Sample, to: &Sample) -> Self {
        let mut change = from.scaled(-1.0);
        change.add(to);
        let Sample { travel: velocity, asked, path, torque, .. } = change.scaled(1.0 / change.time);
        let asked = asked.nearest(velocity);
        Self { length: change.time, velocity, asked, asked_speed: path.max(asked.abs()), torque }
    }

    pub(super) fn deviation(&self) -> f64 {
        self.velocity - self.asked
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Level {
    samples: [Sample; SAMPLES],
    count: usize,
}

impl Level {
    fn push(&mut self, sample: Sample) {
        self.samples[self.count % SAMPLES] = sample;
        self.count += 1;
    }

    /// The latest three windows of `stride` samples each, oldest first.
    fn windows(&self, stride: usize) -> Option<[Window; 3]> {
        let first = self.count.checked_sub(3 * stride + 1)?;
        let sample = |window: usize| &self.samples[(first + window * stride) % SAMPLES];
        Some(std::array::from_fn(|it| Window::between(sample(it), sample(it + 1))))
    }
}

#[derive(Debug)]
pub(super) struct History {
    levels: Box<[Level; LEVELS]>,
    /// The level beside the first that took the latest sample.
    slower: usize,
}

impl History {
    pub(super) fn new() -> Self {
        Self { levels: Box::default(), slower: 0 }
    }

    pub(super) fn clear(&mut self) {
        self.levels.iter_mut().for_each(|level| level.count = 0);
    }

    /// The slower levels take turns as the marks on a ruler do, so every sample costs the same.
    pub(super) fn push(&mut self, sample: Sample) {
        self.levels[0].push(sample);
        self.slower = self.levels[0].count.trailing_zeros() as usize + 1;
        if let Some(level) = self.levels.get_mut(self.slower) {
            level.push(sample);
        }
    }

    /// The shortest windows, for a motor that runs away.
    pub(super) fn shortest(&self) -> Option<[Window; 3]> {
        self.levels[0].windows(1)
    }

    /// The longer windows that the latest sample has completed.
    pub(super) fn completed(&self) -> impl Iterator<Item = [Window; 3]> {
        [0, self.slower].into_iter().filter_map(|level| self.levels.get(level)?.windows(2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_level_has_windows_twice_as_long_as_the_last() {
        let (mut history, mut lengths) = (History::new(), Vec::new());
        for time in (0..120).map(f64::from) {
            let asked = Band { low: time, high: 2.0 * time };
            history.push(Sample { time, travel: 4.0 * time, asked, path: 2.0 * time, torque: 0.0 });
            for window in history.completed().flatten() {
                assert_eq!((window.velocity, window.asked), (4.0, 2.0));
                lengths.push(window.length as u32);
            }
        }
        lengths.sort_unstable();
        lengths.dedup();
        assert_eq!(lengths, [2, 4, 8, 16, 32]);
        history.clear();
        assert!(history.shortest().is_none() && history.completed().next().is_none());
    }
}
