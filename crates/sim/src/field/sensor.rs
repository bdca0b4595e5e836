use super::marks::Marks;
use std::ops::Range;

/// Something that moves past a sensor or turns an encoder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Track {
    /// The load of this drive's first axis, in turns of the shaft.
    Load(usize),
    /// The belt of [`Simulation::run_belt`](crate::Simulation::run_belt), in a unit of your choice.
    Belt,
}

#[derive(Debug, Clone, PartialEq)]
enum Target {
    Range(Range<f64>),
    Marks(Marks),
}

/// A change of a sensor's level during a move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Edge {
    pub(crate) is_rising: bool,
    /// How much of the move was done, from 0 to 1.
    pub(crate) share: f64,
}

/// A switch or a light barrier, for [`Simulation::wire`](crate::Simulation::wire).
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Sensor {
    pub(super) track: Track,
    target: Target,
    is_inverted: bool,
}

impl Sensor {
    /// It is on while the track's position is within `range`, whose ends may be infinite.
    pub fn within(track: Track, range: Range<f64>) -> Self {
        Self { track, target: Target::Range(range), is_inverted: false }
    }

    /// It is on while it sees one of these marks.
    pub fn marks(track: Track, marks: Marks) -> Self {
        Self { track, target: Target::Marks(marks), is_inverted: false }
    }

    /// Swaps on and off, as a normally closed contact does.
    pub fn inverted(self) -> Self {
        Self { is_inverted: !self.is_inverted, ..self }
    }

    pub(super) fn fixed(is_on: bool) -> Self {
        Self { is_inverted: is_on, ..Self::within(Track::Belt, 0.0..0.0) }
    }

    pub(super) fn is_on(&self, position: f64) -> bool {
        let sees = match &self.target {
            Target::Range(range) => range.contains(&position),
            Target::Marks(marks) => marks.near(position, position).any(|it| it.contains(&position)),
        };
        sees != self.is_inverted
    }

    /// Where it is on, if that is one range.
    pub(super) fn range(&self) -> Option<Range<f64>> {
        match &self.target {
            Target::Range(range) if !self.is_inverted => Some(range.clone()),
            Target::Range(it) if it.start == f64::NEG_INFINITY => Some(it.end..f64::INFINITY),
            Target::Range(it) if it.end == f64::INFINITY => Some(f64::NEG_INFINITY..it.start),
            _ => None,
        }
    }

    /// Reports the edges of a move in their order.
    pub(super) fn edges(&self, from: f64, to: f64, mut report: impl FnMut(Edge)) {
        let mut pass = |range: Range<f64>| {
            let ends = if to > from { [range.start, range.end] } else { [range.end, range.start] };
            for (end, enters) in ends.into_iter().zip([true, false]) {
                if !range.is_empty() && (from < end) != (to < end) {
                    let share = (end - from) / (to - from);
                    report(Edge { is_rising: enters != self.is_inverted, share });
                }
            }
        };
        match &self.target {
            Target::Range(range) => pass(range.clone()),
            Target::Marks(marks) if to > from => marks.near(from, to).for_each(pass),
            Target::Marks(marks) => marks.near(to, from).rev().for_each(pass),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_come_in_the_order_of_travel() {
        let sensor = Sensor::marks(Track::Belt, Marks::new(1.0, 4.0, 1.0));
        let edges = |sensor: &Sensor, from, to| {
            let mut edges = Vec::new();
            sensor.edges(from, to, |edge| edges.push((edge.is_rising, edge.share * 8.0)));
            edges
        };
        assert_eq!(
            edges(&sensor, 0.0, 8.0),
            [(true, 1.0), (false, 2.0), (true, 5.0), (false, 6.0)]
        );
        let backward = edges(&sensor.inverted(), 8.0, 0.0);
        assert_eq!(backward, [(false, 2.0), (true, 3.0), (false, 6.0), (true, 7.0)]);
    }
}
