use std::ops::Range;

/// No sensor tells more marks apart in one control period.
const MOST_AT_ONCE: i64 = 1000;

/// Marks that repeat without end in both directions, such as the print on a web.
///
/// Lengths are in the unit of the [`Track`](crate::Track) that carries the marks.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Marks {
    first: f64,
    pitch: f64,
    width: f64,
    irregularity: f64,
    seed: u64,
}

impl Marks {
    /// Mark 0 begins at `first`, and each further one a `pitch` later.
    ///
    /// It panics unless all are finite and the width is between zero and the pitch.
    #[track_caller]
    pub fn new(first: f64, pitch: f64, width: f64) -> Self {
        let is_valid = first.is_finite() && pitch.is_finite() && 0.0 < width && width < pitch;
        assert!(is_valid, "marks need finite lengths, and a width between zero and their pitch");
        Self { first, pitch, width, irregularity: 0.0, seed: 0 }
    }

    /// Shifts each mark by up to `most` either way, at random.
    ///
    /// It panics if two marks could then touch.
    #[track_caller]
    pub fn irregular(self, most: f64, seed: u64) -> Self {
        let is_valid = (0.0..(self.pitch - self.width) / 2.0).contains(&most);
        assert!(is_valid, "the shift of marks must be from zero to less than half of their gap");
        Self { irregularity: most, seed, ..self }
    }

    /// The positions of the track at which the sensor sees the mark with this number.
    pub fn mark(&self, number: i64) -> Range<f64> {
        let stream = fastrand::Rng::with_seed(self.seed).u64(..);
        let random = fastrand::Rng::with_seed(stream.wrapping_add(number as u64)).f64();
        let start =
            self.first + number as f64 * self.pitch + self.irregularity * (2.0 * random - 1.0);
        start..start + self.width
    }

    /// In rising order, all marks that may reach between these positions.
    pub(super) fn near(self, low: f64, high: f64) -> impl DoubleEndedIterator<Item = Range<f64>> {
        let number = |position: f64| ((position - self.first) / self.pitch).floor() as i64;
        let (first, last) = (number(low).saturating_sub(1), number(high).saturating_add(1));
        (first..=last.min(first.saturating_add(MOST_AT_ONCE))).map(move |it| self.mark(it))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn irregular_marks_fill_their_tolerance_and_depend_on_the_seed() {
        let marks = |seed| Marks::new(5.0, 100.0, 2.0).irregular(3.0, seed);
        let shifts = (-500..500).map(|it| marks(1).mark(it).start - 5.0 - 100.0 * it as f64);
        let (low, high) = shifts.fold((0f64, 0f64), |(low, high), it| (low.min(it), high.max(it)));
        assert!((-3.0..-2.9).contains(&low) && (2.9..3.0).contains(&high), "{low} {high}");
        assert_ne!(marks(1).mark(7), marks(2).mark(7));
    }
}
