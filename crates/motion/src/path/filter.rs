//! The moving average that limits the jerk.

/// The longest average, in cycles.
pub(super) const LONGEST: usize = 2048;

/// The mean of the last values of one signal. It gathers no rounding error.
#[derive(Debug)]
pub(super) struct Average {
    /// The values count from `origin`. Those beyond `filled` stand for zero.
    history: Box<[f64]>,
    origin: f64,
    cycles: usize,
    next: usize,
    filled: usize,
    sum: f64,
    /// The sum since `next` was last zero, which then replaces the running one.
    fresh_sum: f64,
    last: f64,
    /// How many more cycles of the same value make it the mean.
    unsettled: usize,
}

impl Average {
    /// It allocates.
    pub(super) fn new() -> Self {
        Self {
            // Zeros would leave its pages untouched until a cycle writes to them.
            history: vec![1.0; LONGEST].into(),
            origin: 0.0,
            cycles: 1,
            next: 0,
            filled: 0,
            sum: 0.0,
            fresh_sum: 0.0,
            last: 0.0,
            unsettled: 0,
        }
    }

    /// Begins anew over so many cycles, as if the signal had always been `value`.
    pub(super) fn restart(&mut self, value: f64, cycles: usize) {
        (self.origin, self.last, self.cycles) = (value, value, cycles.clamp(1, LONGEST));
        (self.next, self.filled, self.unsettled, self.sum, self.fresh_sum) = (0, 0, 0, 0.0, 0.0);
    }

    #[inline]
    pub(super) fn take(&mut self, value: f64) -> f64 {
        let new = value - self.origin;
        let old = std::mem::replace(&mut self.history[self.next], new);
        self.sum += if self.next < self.filled { new - old } else { new };
        self.fresh_sum += new;
        self.next += 1;
        self.filled = self.filled.max(self.next);
        if self.next == self.cycles {
            (self.next, self.sum, self.fresh_sum) = (0, self.fresh_sum, 0.0);
        }
        self.unsettled =
            if value == self.last { self.unsettled.saturating_sub(1) } else { self.cycles };
        self.last = value;
        if self.unsettled <= 1 { value } else { self.origin + self.sum / self.cycles as f64 }
    }

    /// Whether the mean has not changed in the last cycle, and will not until the signal does.
    #[inline]
    pub(super) fn is_settled(&self) -> bool {
        self.unsettled == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_becomes_a_ramp_that_ends_exactly() {
        let mut average = Average::new();
        average.restart(7.0, 3);
        (0..1000).for_each(|it| _ = average.take(f64::from(it) * 0.1));
        average.restart(1.0, 4);
        assert_eq!([5.0; 5].map(|it| average.take(it)), [2.0, 3.0, 4.0, 5.0, 5.0]);
        assert!(average.is_settled());
        assert_eq!([0.1; 4].map(|it| average.take(it))[3], 0.1);
    }
}
