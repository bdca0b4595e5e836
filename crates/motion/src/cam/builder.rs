//! Cams with continuous acceleration.

use super::spline::{self, Chord};
use super::{Cam, chords};
use crate::ConfigError;
use crate::quintic::{Point, Quintic};

/// Builds a [`Cam`] with continuous acceleration, section by section.
///
/// Each call names the `(master, follower)` point at which its section ends.
///
/// ```
/// use servobus_motion::Cam;
///
/// let cam = Cam::starting_at(0.0, 0.0)
///     .curve_to(60.0, 10.0)
///     .line_to(180.0, 50.0)
///     .curve_to(320.0, 0.0)
///     .dwell_to(360.0)
///     .periodic()?;
/// assert!((cam.position_at(120.0) - 30.0).abs() < 1e-12);
/// # Ok::<(), servobus_motion::ConfigError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct CamBuilder {
    /// Never empty.
    table: Vec<(f64, f64)>,
    /// For each section between two points.
    is_straight: Vec<bool>,
}

impl Cam {
    /// Begins a cam with continuous acceleration at this point.
    pub fn starting_at(master: f64, follower: f64) -> CamBuilder {
        CamBuilder { table: vec![(master, follower)], is_straight: Vec::new() }
    }
}

impl CamBuilder {
    fn add(mut self, point: (f64, f64), is_straight: bool) -> Self {
        self.table.push(point);
        self.is_straight.push(is_straight);
        self
    }

    /// A curve that joins its neighbours without a step of velocity or acceleration.
    ///
    /// Several in a row form the curve of least jerk through their points. It may swing beyond them.
    pub fn curve_to(self, master: f64, follower: f64) -> Self {
        self.add((master, follower), false)
    }

    /// A [curve](Self::curve_to) to each of these `(master, follower)` points.
    pub fn curve_through(self, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        points.into_iter().fold(self, |cam, point| cam.add(point, false))
    }

    /// A straight section, in which the follower runs as in a gear.
    pub fn line_to(self, master: f64, follower: f64) -> Self {
        self.add((master, follower), true)
    }

    /// A section in which the follower stands.
    pub fn dwell_to(self, master: f64) -> Self {
        let follower = self.table[self.table.len() - 1].1;
        self.line_to(master, follower)
    }

    /// A cam that is at rest beyond its two ends.
    pub fn once(self) -> Result<Cam, ConfigError> {
        self.build(false)
    }

    /// A cam whose last point is the first of its next period. It may end higher than it began.
    pub fn periodic(self) -> Result<Cam, ConfigError> {
        self.build(true)
    }

    fn build(self, is_periodic: bool) -> Result<Cam, ConfigError> {
        let chords: Vec<_> =
            chords(&self.table)?.into_iter().map(|(width, slope)| Chord { width, slope }).collect();
        let slopes = self.given_slopes(&chords, is_periodic)?;
        let bends = spline::solve(&chords, &slopes, is_periodic);
        let point = |i: usize| {
            let ((master, position), [slope, curvature]) = (self.table[i], bends[i]);
            (master, Point { position, slope, curvature })
        };
        let piece = |(i, chord): (usize, &Chord)| match self.is_straight[i] {
            true => Quintic::line(self.table[i], self.table[i + 1].0, chord.slope),
            false => Quintic::between(point(i), point(i + 1)),
        };
        let pieces = chords.iter().enumerate().map(piece).collect();
        let cam = Cam::from_pieces(pieces, &self.table, is_periodic);
        match cam.extremes.is_finite() && (cam.length() + cam.rise).is_finite() {
            true => Ok(cam),
            false => Err(ConfigError::Conflict("a cam's points are too near or too far apart")),
        }
    }

    /// For each point, the slope of a straight section that it touches.
    fn given_slopes(
        &self,
        chords: &[Chord],
        is_periodic: bool,
    ) -> Result<Vec<Option<f64>>, ConfigError> {
        let count = chords.len();
        let of = |section: usize| self.is_straight[section].then_some(chords[section].slope);
        let beyond = |section| if is_periodic { of(section) } else { Some(0.0) };
        let slope = |i: usize| {
            let before = if i == 0 { beyond(count - 1) } else { of(i - 1) };
            let after = if i == count { beyond(0) } else { of(i) };
            match (before, after) {
                (Some(a), Some(b)) if (a - b).abs() > 1e-9 * a.abs().max(b.abs()) => {
                    Err(ConfigError::Conflict(if is_periodic || !i.is_multiple_of(count) {
                        "two straight sections of a cam meet at a corner; put a curve between them"
                    } else {
                        "a cam that runs once must begin and end with a curve or a dwell"
                    }))
                }
                _ => Ok(before.or(after)),
            }
        };
        (0..=count).map(slope).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn random_cams_meet_their_points_keep_their_lines_and_have_no_step_of_acceleration() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut master, mut builder) = (-3.0, Cam::starting_at(-3.0, 1.0));
            for _ in 0..random.u32(1..8) {
                let mut next = || {
                    master += 0.2 + 2.0 * random.f64();
                    (master, 6.0 * random.f64() - 3.0)
                };
                let [a, b, c] = [next(), next(), next()];
                builder = match random.u32(..4) {
                    0 => builder.curve_through([a]).dwell_to(b.0),
                    1 => builder.curve_through([a]).line_to(b.0, b.1),
                    _ => builder,
                }
                .curve_through([c]);
            }
            let cam = builder.clone().build(random.bool()).unwrap();
            for (i, &(master, follower)) in builder.table.iter().enumerate() {
                let [before, after] = [-1e-9, 1e-9].map(|aside| cam.at(master + aside));
                let steps = [
                    cam.position_at(master) - follower,
                    after.position - before.position,
                    after.slope - before.slope,
                    (after.curvature - before.curvature) / 100.0,
                ];
                assert!(steps.iter().all(|it| it.abs() < 1e-5), "seed {seed}: {steps:?}");
                if builder.is_straight.get(i) == Some(&true) {
                    let end = builder.table[i + 1];
                    let middle = cam.at((master + end.0) / 2.0);
                    assert!((middle.position - (follower + end.1) / 2.0).abs() < 1e-12);
                    assert_eq!((middle.curvature, middle.slope), (0.0, after.slope));
                }
            }
        }
    }

    #[test]
    fn a_table_of_a_sine_gives_the_sine_and_its_derivatives() {
        for count in [12, 360] {
            let angles = (1..=count).map(|i| TAU * f64::from(i) / f64::from(count));
            let table = angles.map(|x| (x, (x + 1.0).sin()));
            let cam = Cam::starting_at(0.0, 1f64.sin()).curve_through(table).periodic().unwrap();
            for x in (-100..100).map(|x| f64::from(x) / 10.0) {
                assert!((cam.position_at(x) - (x + 1.0).sin()).abs() < 1e-5);
                assert!((cam.at(x).curvature + (x + 1.0).sin()).abs() < 1e-3);
            }
            assert!((cam.extremes().jerk.largest().value - 1.0).abs() < 0.01);
        }
    }

    #[test]
    fn corners_and_tables_that_are_no_function_are_refused() {
        let start = || Cam::starting_at(0.0, 0.0);
        assert!(start().line_to(1.0, 1.0).line_to(3.0, 3.0).periodic().is_ok());
        for refused in [
            start().periodic(),
            start().line_to(1.0, 1.0).curve_to(2.0, 0.0).once(),
            start().line_to(1.0, 1.0).dwell_to(2.0).curve_to(3.0, 0.0).periodic(),
            start().line_to(1.0, 1.0).curve_to(2.0, 0.0).dwell_to(3.0).periodic(),
            start().curve_to(0.0, 1.0).once(),
            start().curve_to(1.0, f64::NAN).once(),
            start().curve_to(1e-200, 1.0).curve_to(1e200, 0.0).once(),
        ] {
            assert!(refused.is_err(), "{refused:?}");
        }
    }
}
