//! An axis's latest positions, to tell when it was somewhere, and where it was at an instant.

/// A latch that is read by SDO comes some cycles after its trigger.
const LENGTH: usize = 64;

/// Times in cycles, with the positions at them.
#[derive(Debug, Default)]
pub(crate) struct History(heapless::Deque<(f64, f64), LENGTH>);

impl History {
    pub(crate) fn push(&mut self, time: f64, position: f64) {
        if self.0.is_full() {
            self.0.pop_front();
        }
        let _ = self.0.push_back((time, position));
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// Each two neighbours, the latest first.
    fn steps(&self) -> impl Iterator<Item = ((f64, f64), (f64, f64))> {
        self.0.iter().copied().rev().skip(1).zip(self.0.iter().copied().rev())
    }

    /// When the axis was last at `position`. Positions are exact to a `count`.
    pub(crate) fn time_at(&self, position: f64, count: f64) -> Option<f64> {
        let miss = |((_, from), (_, to)): &((f64, f64), (f64, f64))| {
            (from.min(*to) - position).max(position - from.max(*to))
        };
        let step = self.steps().find(|it| miss(it) <= count).or(self.steps().next());
        let ((begin, from), (end, to)) = step?;
        // The position of an axis that stands says nothing of the time.
        let is_telling =
            (to - from).abs() > 2.0 * count && step.is_some_and(|it| miss(&it) <= count);
        Some(begin + (end - begin) * if is_telling { (position - from) / (to - from) } else { 0.5 })
    }

    /// Where the axis was at `time`, and how far it moved in a cycle then.
    pub(crate) fn at(&self, time: f64) -> Option<(f64, f64)> {
        let step = self.steps().find(|((begin, _), _)| *begin <= time).or(self.steps().last());
        let ((begin, from), (end, to)) = step?;
        let velocity = (to - from) / (end - begin);
        Some((from + velocity * (time - begin), velocity))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn history(position: impl Fn(f64) -> f64) -> History {
        let mut history = History::default();
        // One cycle has brought no position.
        (0..100).filter(|&it| it != 96).for_each(|it| history.push(it.into(), position(it.into())));
        history
    }

    #[test]
    fn a_moving_axis_tells_the_instant_and_a_standing_one_the_cycle() {
        assert_eq!(history(|time| -4.0 * time).time_at(-383.0, 0.1), Some(95.75));
        assert_eq!(history(|time| 7.0 + time % 2.0 / 10.0).time_at(7.0, 0.1), Some(98.5));
    }

    #[test]
    fn positions_are_interpolated_and_go_on_beyond_the_latest() {
        let history = history(|time| 2.0 * time);
        assert_eq!(
            [96.25, 99.5].map(|it| history.at(it)),
            [Some((192.5, 2.0)), Some((199.0, 2.0))]
        );
    }
}
