//! The shape of one segment: a line, an arc or a helix.

use super::Vector;
use crate::{AxisError, Direction};
use std::f64::consts::TAU;

/// Anything shorter is a repeated point, since its square would be lost.
const SHORTEST: f64 = 1e-100;
/// Three points are on one line if the sine of their angle is below this.
const LEAST_SINE: f64 = 1e-9;
/// The radii at the two ends of an arc may differ by this share, for rounded coordinates.
const RADIUS_MISMATCH: f64 = 1e-3;
/// In radians. The sine of a greater angle is too coarse for a smooth demand.
const GREATEST_ANGLE: f64 = 10_000.0 * TAU;

/// The circular part of a curve. Both vectors are as long as the radius, and at right angles.
#[derive(Debug, Clone, Copy)]
pub(super) struct Circle {
    /// From the centre to the start.
    pub(super) radial: Vector,
    /// The way in which it leaves the start.
    pub(super) tangential: Vector,
    /// Radians for each unit of distance along the curve.
    pub(super) rate: f64,
}

impl Circle {
    /// How far each axis swings about the centre.
    pub(super) fn amplitudes(&self) -> Vector {
        self.radial.zip(self.tangential, |a, b| (a * a + b * b).sqrt())
    }

    fn travel(&self, angle: f64) -> Vector {
        // By the half angle, which stays exact on a flat arc.
        let (sine, cosine) = (0.5 * angle).sin_cos();
        self.radial * (-2.0 * sine * sine) + self.tangential * (2.0 * sine * cosine)
    }
}

/// A steady motion plus a circular one. No unit of distance moves the point by more than a unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Curve {
    pub(super) start: Vector,
    pub(super) end: Vector,
    pub(super) length: f64,
    /// The steady motion in each unit of distance.
    pub(super) slope: Vector,
    pub(super) circle: Option<Circle>,
}

impl Curve {
    #[inline]
    pub(crate) fn line(start: Vector, end: Vector) -> Self {
        let length = (end - start).length();
        let (length, scale) = if length < SHORTEST { (0.0, 0.0) } else { (length, 1.0 / length) };
        Self { start, end, length, slope: (end - start) * scale, circle: None }
    }

    /// The arc through three points.
    pub(crate) fn through(start: Vector, via: Vector, end: Vector) -> Result<Self, AxisError> {
        let on_line = "the three points of an arc must differ, and must not lie on one line";
        let chord = Self::line(start, end);
        let along = (via - start).dot(chord.slope);
        let across = square_to(via - start, chord.slope).filter(|_| chord.length > 0.0);
        let (side, height) = across.ok_or(AxisError::Invalid(on_line))?;
        // How far the centre is from the middle of the chord, toward `via`.
        let offset = (along * (along - chord.length) + height * height) / (2.0 * height);
        let half = 0.5 * chord.length;
        let radial = chord.slope * -half - side * offset;
        let tangential = side * half - chord.slope * offset;
        Self::turning(start, (radial, tangential), 2.0 * half.atan2(-offset), end)
    }

    /// Turns about `centre` by `angle`, at first toward `toward`, and moves by `rise` meanwhile.
    pub(crate) fn helix(
        start: Vector,
        (centre, toward): (Vector, Vector),
        angle: f64,
        rise: Vector,
    ) -> Result<Self, AxisError> {
        let no_plane = "the start, the centre and the third point of a helix lie on one line";
        let spoke = Self::line(centre, start);
        let across = square_to(toward - centre, spoke.slope).filter(|_| spoke.length > 0.0);
        let (side, _) = across.ok_or(AxisError::Invalid(no_plane))?;
        let (radial, tangential) = (start - centre, side * spoke.length.copysign(angle));
        let mut travel = Circle { radial, tangential, rate: 0.0 }.travel(angle.abs());
        // Whole turns end exactly where they began.
        if (angle / TAU - (angle / TAU).round()).abs() < 4.0 * f64::EPSILON * angle.abs() {
            travel = Vector::ZERO;
        }
        Self::turning(start, (radial, tangential), angle.abs(), start + travel + rise)
    }

    /// An arc about `centre` that turns from axis `first` toward axis `second`. The other axes move
    /// steadily. It is a full circle if it ends where it starts.
    pub(crate) fn around(
        (start, end): (Vector, Vector),
        centre: [f64; 2],
        [first, second]: [usize; 2],
        extra_turns: u32,
    ) -> Result<Self, AxisError> {
        let spoke = |point: Vector| (point.0[first] - centre[0], point.0[second] - centre[1]);
        let ((x, y), (to_x, to_y)) = (spoke(start), spoke(end));
        let (radius, to_radius) = (x.hypot(y), to_x.hypot(to_y));
        if radius < SHORTEST {
            return Err(AxisError::Invalid("an arc starts at its own centre"));
        } else if (to_radius - radius).abs() > RADIUS_MISMATCH * radius {
            let mismatch = "the start and the end of an arc are not equally far from its centre";
            return Err(AxisError::Invalid(mismatch));
        }
        let angle = (x * to_y - y * to_x).atan2(x * to_x + y * to_y);
        let angle = if angle < LEAST_SINE { angle + TAU } else { angle };
        let (mut radial, mut tangential) = (Vector::ZERO, Vector::ZERO);
        (radial.0[first], radial.0[second]) = (x, y);
        (tangential.0[first], tangential.0[second]) = (-y, x);
        Self::turning(start, (radial, tangential), angle + TAU * f64::from(extra_turns), end)
    }

    /// Whatever the turn leaves of the way to `end` becomes the steady motion.
    fn turning(
        start: Vector,
        (radial, tangential): (Vector, Vector),
        angle: f64,
        end: Vector,
    ) -> Result<Self, AxisError> {
        if angle > GREATEST_ANGLE {
            return Err(AxisError::Invalid("a helix may have up to 10,000 turns"));
        }
        let circle = Circle { radial, tangential, rate: 0.0 };
        let (rise, radius) = (end - start - circle.travel(angle), radial.length());
        let in_plane = (rise.dot(radial).powi(2) + rise.dot(tangential).powi(2)).sqrt() / radius;
        let length = (radius * angle * (radius * angle + 2.0 * in_plane) + rise.dot(rise)).sqrt();
        if !length.is_finite() {
            return Err(AxisError::PositionTooLarge);
        } else if radius * angle < SHORTEST {
            return Ok(Self::line(start, end));
        }
        let circle = Some(Circle { rate: angle / length, ..circle });
        Ok(Self { start, end, length, slope: rise * (1.0 / length), circle })
    }

    /// No axis gets further than this from the start.
    #[inline]
    pub(crate) fn extent(&self) -> Vector {
        match &self.circle {
            None => (self.end - self.start).abs(),
            Some(_) => self.shares() * self.length,
        }
    }

    pub(crate) fn length(&self) -> f64 {
        self.length
    }

    pub(super) fn is_line(&self) -> bool {
        self.circle.is_none()
    }

    /// The point at this distance from the start.
    #[inline]
    pub(super) fn at(&self, distance: f64) -> Vector {
        match &self.circle {
            _ if distance >= self.length => self.end,
            None => self.start + self.slope * distance,
            Some(it) => self.start + (self.slope * distance + it.travel(it.rate * distance)),
        }
    }

    #[inline]
    pub(super) fn direction(&self, distance: f64) -> Vector {
        let Some(circle) = &self.circle else { return self.slope };
        let (sine, cosine) = (circle.rate * distance).sin_cos();
        self.slope + (circle.tangential * cosine - circle.radial * sine) * circle.rate
    }

    /// The most that each axis moves in a unit of distance.
    #[inline]
    pub(super) fn shares(&self) -> Vector {
        match &self.circle {
            None => self.slope.abs(),
            Some(circle) => self.slope.abs() + circle.amplitudes() * circle.rate,
        }
    }

    /// The first axis that leaves its travel after `distance`. One that is outside may come back.
    #[inline]
    pub(crate) fn passes(
        &self,
        distance: f64,
        (lowest, highest): (&Vector, &Vector),
    ) -> Option<(usize, Direction)> {
        let from = self.at(distance);
        let (lowest, highest) = (lowest.zip(from, f64::min), highest.zip(from, f64::max));
        (0..from.0.len()).find_map(|axis| {
            let beyond = |position: f64, rounding: f64| match position {
                _ if position - rounding > highest.0[axis] => Some(Direction::Positive),
                _ if position + rounding < lowest.0[axis] => Some(Direction::Negative),
                _ => None,
            };
            let end = beyond(self.end.0[axis], 0.0);
            let end = end.or_else(|| self.swings_beyond(axis, distance, beyond));
            end.map(|end| (axis, end))
        })
    }

    /// Asks `beyond` about the places after `distance` at which an axis turns round.
    fn swings_beyond(
        &self,
        axis: usize,
        distance: f64,
        beyond: impl Fn(f64, f64) -> Option<Direction>,
    ) -> Option<Direction> {
        let circle = self.circle.as_ref()?;
        let (radial, tangential) = (circle.radial.0[axis], circle.tangential.0[axis]);
        let amplitude = (radial * radial + tangential * tangential).sqrt();
        let (centre, slope) = (self.start.0[axis] - radial, self.slope.0[axis]);
        let swing = amplitude + (slope * self.length).abs();
        beyond(centre + swing, 0.0).or(beyond(centre - swing, 0.0))?;
        let sine = Some(slope / (amplitude * circle.rate)).filter(|it| it.abs() < 1.0)?;
        let (phase, lead) = (tangential.atan2(radial), sine.asin());
        let (from, to) = (circle.rate * distance, circle.rate * self.length);
        // An arc that only touches a limit must not be refused for its rounding.
        let rounding = 16.0 * f64::EPSILON * (centre.abs() + swing);
        // The turning points move steadily, so the first and the last of each kind are enough.
        [phase + lead, phase + 0.5 * TAU - lead]
            .into_iter()
            .flat_map(|it| [from + (it - from).rem_euclid(TAU), to - (to - it).rem_euclid(TAU)])
            .filter(|angle| (from..=to).contains(angle))
            .find_map(|angle| beyond(self.at(angle / circle.rate).0[axis], rounding))
    }
}

/// The direction and the length of the part of `vector` that is at right angles to `direction`.
fn square_to(vector: Vector, direction: Vector) -> Option<(Vector, f64)> {
    // The second pass removes the rounding of the first, which is large beside a small rest.
    let rest = (0..2).fold(vector, |rest, _| rest - direction * rest.dot(direction));
    let length = rest.length();
    (length > SHORTEST.max(LEAST_SINE * vector.length())).then(|| (rest * (1.0 / length), length))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(x: f64, y: f64, z: f64) -> Vector {
        Vector([x, y, z, 0.0, 0.0, 0.0, 0.0, 0.0])
    }

    #[test]
    fn an_arc_through_three_points_keeps_its_radius_in_a_tilted_plane() {
        let [start, via, end] = [point(1., 0., 0.), point(0., 1., 0.), point(0., 0., 1.)];
        let arc = Curve::through(start, via, end).unwrap();
        assert!((arc.length - TAU * 2.0 / 3.0 * (2.0f64 / 3.0).sqrt()).abs() < 1e-12);
        assert!((arc.at(0.5 * arc.length) - via).length() < 1e-12);
        assert!(arc.slope.length() < 1e-12);
    }

    #[test]
    fn only_the_part_of_a_circle_that_is_run_counts_against_the_travel() {
        let (lowest, highest) = (point(-1.0, -0.5, -9.0), point(1.0, 1.0, 9.0));
        let ends = (point(1.0, 0.0, 0.0), point(-1.0, 0.0, 0.0));
        let passes = |axes| Curve::around(ends, [0.0; 2], axes, 0).unwrap();
        assert_eq!(passes([0, 1]).passes(0.0, (&lowest, &highest)), None);
        assert_eq!(passes([1, 0]).passes(0.0, (&lowest, &highest)), Some((1, Direction::Negative)));
        assert_eq!(passes([1, 0]).passes(3.0, (&lowest, &highest)), None);
    }

    #[test]
    fn a_tilted_helix_is_refused_exactly_when_a_point_of_it_is_beyond_the_travel() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut any = || point(random.f64() - 0.5, random.f64() - 0.5, random.f64() - 0.5);
            let (start, plane, rise, angle) = (any(), (any(), any()), any(), 40.0 * any().0[0]);
            let helix = Curve::helix(start, plane, angle, rise).unwrap();
            let points = (0..=2000).map(|it| helix.at(helix.length * f64::from(it) / 2000.0));
            let top = points.fold(f64::MIN, |top, it| top.max(it.0[0]));
            let passes = |x| helix.passes(0.0, (&point(-9., -9., -9.), &point(x, 9.0, 9.0)));
            assert!(passes(top + 1e-4).is_none());
            assert!(passes(top - 1e-4).is_some() || top == start.0[0]);
        }
    }
}
