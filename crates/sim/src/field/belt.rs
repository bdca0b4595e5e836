//! A conveyor belt that no drive of the bus moves.

use crate::Nanos;

/// A change of speed, and the steady run after it.
#[derive(Debug, Clone, Copy, Default)]
struct Run {
    from: Nanos,
    position: f64,
    speed: f64,
    final_speed: f64,
    /// In seconds.
    ramp_time: f64,
}

impl Run {
    /// The position and the speed.
    fn at(&self, time: Nanos) -> (f64, f64) {
        let elapsed = time.saturating_sub(self.from) as f64 / 1e9;
        let ramping = elapsed.min(self.ramp_time);
        let share = if elapsed < self.ramp_time { elapsed / self.ramp_time } else { 1.0 };
        let speed = self.speed + (self.final_speed - self.speed) * share;
        let distance = (self.speed + speed) / 2.0 * ramping + speed * (elapsed - ramping);
        (self.position + distance, speed)
    }
}

/// It stands at zero until its first run.
#[derive(Debug, Default)]
pub(super) struct Belt {
    runs: Vec<Run>,
}

impl Belt {
    /// The position and the speed.
    pub(super) fn at(&self, time: Nanos) -> (f64, f64) {
        let begun = self.runs.partition_point(|run| run.from <= time);
        self.runs[..begun].last().map_or((0.0, 0.0), |run| run.at(time))
    }

    pub(super) fn run(&mut self, final_speed: f64, acceleration: f64, now: Nanos) {
        let (position, speed) = self.at(now);
        let ramp_time = (final_speed - speed).abs() / acceleration;
        self.runs.push(Run { from: now, position, speed, final_speed, ramp_time });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_can_be_interrupted_and_the_past_stays_as_it_was() {
        const SECOND: Nanos = 1_000_000_000;
        let mut belt = Belt::default();
        belt.run(400.0, 100.0, SECOND);
        belt.run(0.0, 200.0, 3 * SECOND);
        let states = [0, 2, 3, 4, 9].map(|seconds| belt.at(seconds * SECOND));
        assert_eq!(states, [(0.0, 0.0), (50.0, 100.0), (200.0, 200.0), (300.0, 0.0), (300.0, 0.0)]);
    }
}
