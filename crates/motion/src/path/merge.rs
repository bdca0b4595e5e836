//! Joins very short lines into one chord.
//!
//! The rounding of their coordinates makes short lines point in scattered directions. Taken one by
//! one, they would look like sharp bends.

use super::{Curve, Vector};

/// The share of the allowance by which a point may fall back along the chord.
const BACKWARD: f64 = 0.2;

/// A chord from `start`, near which lie all the points that it has taken, in their order.
#[derive(Debug, Clone, Copy)]
pub(super) struct Chord {
    start: Vector,
    end: Vector,
    allowance: f64,
    /// The directions that pass near all those points are within `spread` of `heading`.
    heading: Vector,
    spread: f64,
    farthest: f64,
    lines: usize,
}

impl Chord {
    /// No point will be further from it than `allowance`.
    pub(super) fn new(line: &Curve, allowance: f64) -> Self {
        let spread = sideways(allowance) / line.length;
        let Curve { start, end, slope: heading, length: farthest, .. } = *line;
        Self { start, end, allowance, heading, spread, farthest, lines: 1 }
    }

    /// Makes `point` its end, and returns whether it could.
    #[inline]
    pub(super) fn extend(&mut self, point: Vector) -> bool {
        let line = Curve::line(self.start, point);
        let turn = (line.slope - self.heading).length();
        let is_onward =
            line.length > 0.0 && line.length >= self.farthest - BACKWARD * self.allowance;
        if turn > self.spread || !is_onward {
            return false;
        }
        // The widest cone that lies within both the old one and that of the new point.
        let own = sideways(self.allowance) / line.length;
        if turn + own <= self.spread {
            (self.heading, self.spread) = (line.slope, own);
        } else if turn + self.spread > own {
            let spread = 0.5 * (self.spread + own - turn);
            let shift = (self.spread - spread) / turn;
            (self.heading, self.spread) =
                (self.heading + (line.slope - self.heading) * shift, spread);
        }
        (self.end, self.farthest, self.lines) =
            (point, self.farthest.max(line.length), self.lines + 1);
        true
    }

    pub(super) fn curve(&self) -> Curve {
        Curve::line(self.start, self.end)
    }

    /// How far the farthest point is from the start. The end may be a little short of that.
    pub(super) fn span(&self) -> f64 {
        self.farthest
    }

    pub(super) fn lines(&self) -> usize {
        self.lines
    }

    /// How far its lines may be from it.
    pub(super) fn deviation(&self) -> f64 {
        if self.lines > 1 { self.allowance } else { 0.0 }
    }
}

fn sideways(allowance: f64) -> f64 {
    (1.0 - BACKWARD * BACKWARD).sqrt() * allowance
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(x: f64, y: f64) -> Vector {
        Vector([x, y, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
    }

    #[test]
    fn a_staircase_of_rounded_points_becomes_one_chord_but_a_corner_or_a_reversal_ends_it() {
        let rounded = |n: i32| point(f64::from(n) * 1e-3, (f64::from(n) * 0.37).round() * 1e-3);
        let mut chord = Chord::new(&Curve::line(Vector::ZERO, rounded(1)), 0.01);
        assert!((2..=1000).all(|n| chord.extend(rounded(n))));
        assert!(!chord.extend(point(1.0, 0.4)) && !chord.extend(rounded(990)));
        assert_eq!((chord.curve().end, chord.lines()), (rounded(1000), 1000));
    }
}
