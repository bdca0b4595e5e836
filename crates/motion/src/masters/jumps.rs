//! Tells a jump of the count from motion, by the count that follows it. All is in counts and cycles.

/// What to do with a count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    /// Use it.
    Motion,
    /// Leave it out. The next count will tell what it was.
    Doubtful,
    /// The count has moved by this much more than the motion explains, and stays so.
    Jump(f64),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct JumpWatch {
    /// The hardest that the encoder is expected to accelerate.
    acceleration: f64,
    /// A count may be off by this much for noise.
    noise: f64,
    /// The last count that was used, and the cycles since.
    last: f64,
    age: f64,
    velocity: f64,
    /// Counts that were used since it last knew nothing, up to two.
    known: u8,
    /// How far off a doubtful count was.
    doubt: Option<f64>,
}

impl JumpWatch {
    pub(super) fn new(acceleration: f64, noise: f64) -> Self {
        Self { acceleration, noise, last: 0.0, age: 0.0, velocity: 0.0, known: 0, doubt: None }
    }

    /// The next count has nothing to do with the last.
    pub(super) fn forget(&mut self) {
        *self = Self::new(self.acceleration, self.noise);
    }

    pub(super) fn pass(&mut self, cycles: f64) {
        self.age += cycles;
    }

    /// How far the encoder should have gone since the last count that was used.
    pub(super) fn travel(&self) -> f64 {
        self.velocity * self.age
    }

    pub(super) fn velocity(&self) -> f64 {
        self.velocity
    }

    pub(super) fn judge(&mut self, count: f64) -> Verdict {
        let (age, surprise) = (self.age.max(1.0), count - self.last - self.travel());
        // The velocity may be off by a count in each cycle.
        let explained = (age + 1.0) * (1.0 + 0.5 * self.acceleration * age) + self.noise;
        let verdict = match self.doubt.take() {
            _ if self.known < 2 => Verdict::Motion,
            // A change of speed would have grown, and one wrong count would have gone.
            Some(first) if (surprise - first).abs() < 0.3 * first.abs() => Verdict::Jump(surprise),
            None if surprise.abs() > explained => {
                self.doubt = Some(surprise);
                return Verdict::Doubtful;
            }
            _ => Verdict::Motion,
        };
        if verdict == Verdict::Motion && self.known > 0 {
            self.velocity = (count - self.last) / age;
        }
        (self.last, self.age, self.known) = (count, 0.0, (self.known + 1).min(2));
        verdict
    }
}

#[cfg(test)]
mod tests {
    use super::{Verdict::*, *};

    /// The verdicts on what follows a steady 50 counts a cycle.
    fn after_steady(errors: [f64; 3]) -> [Verdict; 3] {
        let (mut watch, mut count) = (JumpWatch::new(1.0, 1.0), 0.0);
        let mut judge = |error| {
            count += 50.0;
            watch.pass(1.0);
            watch.judge(count + error)
        };
        assert_eq!([0.0; 4].map(&mut judge), [Motion; 4]);
        errors.map(judge)
    }

    #[test]
    fn a_step_that_stays_is_a_jump() {
        assert_eq!(after_steady([900.0; 3]), [Doubtful, Jump(900.0), Motion]);
    }

    #[test]
    fn one_wrong_count_is_left_out() {
        assert_eq!(after_steady([900.0, 0.0, 0.0]), [Doubtful, Motion, Motion]);
    }

    #[test]
    fn a_sudden_stop_is_motion() {
        assert_eq!(after_steady([-50.0, -100.0, -150.0]), [Doubtful, Motion, Motion]);
    }

    #[test]
    fn rounding_and_the_expected_acceleration_raise_no_doubt() {
        assert_eq!(after_steady([2.0, 3.0, 7.0]), [Motion; 3]);
    }
}
