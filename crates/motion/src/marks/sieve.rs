//! Which triggers are marks: those within the window, and not the last mark again.

use super::config::MarkProbe;
use crate::Direction;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sieve {
    /// The last mark from the axis's origin, and the furthest that the axis has been from it since.
    last: Option<(f64, f64)>,
}

impl Sieve {
    /// Takes the axis's position from its origin, after any trigger of this cycle.
    pub(crate) fn follow(&mut self, position: f64) {
        if let Some((mark, furthest)) = &mut self.last {
            *furthest = furthest.max((position - *mark).abs());
        }
    }

    /// Whether a trigger at `position` from the `origin` is a mark. The axis was moving by `step`.
    pub(crate) fn admits(
        &mut self,
        marks: &MarkProbe,
        position: f64,
        origin: f64,
        step: f64,
    ) -> bool {
        let is_in_window = marks.window.is_none_or(|(start, end)| match marks.pitch {
            Some(pitch) => (position + origin - start).rem_euclid(pitch) <= end - start,
            None => (start..=end).contains(&(position + origin)),
        });
        let least = marks.min_distance.unwrap_or(0.0);
        let is_new =
            match marks.direction.map(|it| if it == Direction::Positive { 1.0 } else { -1.0 }) {
                Some(way) => {
                    step * way >= 0.0
                        && self.last.is_none_or(|(mark, _)| (position - mark) * way > least)
                }
                None => self
                    .last
                    .is_none_or(|(mark, furthest)| (position - mark).abs().max(furthest) > least),
            };
        if is_in_window && is_new {
            self.last = Some((position, 0.0));
        }
        is_in_window && is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Axes, AxisConfig, Probe, Trigger};

    fn marks() -> MarkProbe {
        MarkProbe::new(Axes::new().add(AxisConfig::new("x")), Probe::First, Trigger::RisingEdge)
    }

    #[test]
    fn a_window_repeats_across_the_period_of_a_modulo_axis() {
        let marks = marks().window(350.0..=10.0).checked(Some(360.0), 0.1).unwrap();
        let admitted = [349.0, 351.0, 369.0, 371.0, -715.0]
            .map(|it| Sieve::default().admits(&marks, it - 7.0, 7.0, 1.0));
        assert_eq!(admitted, [false, true, true, false, true]);
    }

    #[test]
    fn an_axis_that_trembles_on_a_mark_gives_it_once_and_one_that_comes_back_again() {
        let (marks, mut sieve) = (marks().checked(None, 0.1).unwrap(), Sieve::default());
        assert_eq!([5.0, 5.01].map(|it| sieve.admits(&marks, it, 0.0, 0.0)), [true, false]);
        sieve.follow(4.0);
        assert!(sieve.admits(&marks, 5.0, 0.0, 1.0));
    }

    #[test]
    fn a_belt_that_is_run_back_gives_each_mark_once() {
        let (marks, mut sieve) =
            (marks().each_once(Direction::Positive).checked(None, 0.1).unwrap(), Sieve::default());
        let triggers = [(5.0, 1.0), (7.0, -1.0), (5.0, 1.0), (25.0, 1.0)];
        assert_eq!(
            triggers.map(|(at, step)| sieve.admits(&marks, at, 0.0, step)),
            [true, false, false, true]
        );
    }
}
