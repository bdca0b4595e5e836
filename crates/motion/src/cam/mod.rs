//! Cam tables.

mod builder;
mod spline;
mod store;

pub use builder::CamBuilder;
pub(crate) use store::Cams;

use crate::ConfigError;
use crate::quintic::{Extremes, Point, Quintic, Range};

const NO_FUNCTION: ConfigError =
    ConfigError::Conflict("a cam needs two or more finite points, in rising order of the master");

/// A follower's position as a function of its master's.
///
/// [`Cam::starting_at`] builds one with continuous acceleration, from curves, lines and dwells.
///
/// The curve of [`Cam::once`] and [`Cam::periodic`] passes through its points with a continuous
/// slope, and does not overshoot between them, so two equal values make a dwell. Its acceleration
/// steps at each point.
#[derive(Debug, Clone, PartialEq)]
pub struct Cam {
    /// Never empty.
    pieces: Vec<Quintic>,
    /// The master's position at the last point.
    end: f64,
    rise: f64,
    is_periodic: bool,
    extremes: Extremes,
}

impl Cam {
    /// A cam through these `(master, follower)` points, at rest beyond its two ends.
    pub fn once(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, ConfigError> {
        Self::monotonic(points.into_iter().collect(), false)
    }

    /// A cam whose last point is the first of its next period. It may end higher than it began.
    pub fn periodic(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, ConfigError> {
        Self::monotonic(points.into_iter().collect(), true)
    }

    fn monotonic(table: Vec<(f64, f64)>, is_periodic: bool) -> Result<Self, ConfigError> {
        let chords = chords(&table)?;
        let count = chords.len();
        let point = |i: usize| {
            let ((h0, d0), (h1, d1)) = (chords[(i + count - 1) % count], chords[i % count]);
            let is_flat = d0 * d1 <= 0.0 || (!is_periodic && i.is_multiple_of(count));
            // A weighted harmonic mean keeps each piece monotonic.
            let mean = 3.0 * (h0 + h1) / ((2.0 * h1 + h0) / d0 + (h1 + 2.0 * h0) / d1);
            (table[i].0, Point::straight(table[i].1, if is_flat { 0.0 } else { mean }))
        };
        let pieces = (0..count).map(|i| Quintic::cubic(point(i), point(i + 1))).collect();
        let mut cam = Self::from_pieces(pieces, &table, is_periodic);
        // A step of the acceleration is beyond any jerk limit at any speed, so none is applied.
        cam.extremes.jerk = Range::only(0.0);
        Ok(cam)
    }

    /// There is a piece between each two points of the `table`.
    fn from_pieces(pieces: Vec<Quintic>, table: &[(f64, f64)], is_periodic: bool) -> Self {
        let (first, last) = (table[0], table[pieces.len()]);
        let extremes =
            pieces.iter().map(Quintic::extremes).fold(pieces[0].extremes(), Extremes::join);
        let rise = if is_periodic { last.1 - first.1 } else { 0.0 };
        Self { pieces, end: last.0, rise, is_periodic, extremes }
    }

    /// The master's position at the first point.
    pub(crate) fn start(&self) -> f64 {
        self.pieces[0].start()
    }

    pub(crate) fn length(&self) -> f64 {
        self.end - self.start()
    }

    pub(crate) fn is_periodic(&self) -> bool {
        self.is_periodic
    }

    /// What the follower gains in each period.
    pub(crate) fn rise(&self) -> f64 {
        self.rise
    }

    /// Between the first point and the last.
    pub(crate) fn extremes(&self) -> &Extremes {
        &self.extremes
    }

    /// How many whole periods lie between the first point and `master`.
    #[inline]
    pub(crate) fn periods_before(&self, master: f64) -> f64 {
        if self.is_periodic { ((master - self.start()) / self.length()).floor() } else { 0.0 }
    }

    /// The follower's position when the master is at `master`.
    pub fn position_at(&self, master: f64) -> f64 {
        self.at(master).position
    }

    pub(crate) fn at(&self, master: f64) -> Point {
        let periods = self.periods_before(master);
        let within = (master - periods * self.length()).max(self.start()).min(self.end);
        let after = self.pieces.partition_point(|piece| piece.start() <= within);
        let point = self.pieces[after.max(1) - 1].at(within);
        match self.is_periodic || within == master {
            true => Point { position: point.position + periods * self.rise, ..point },
            false => Point::straight(point.position, 0.0),
        }
    }
}

/// The width and the slope between each two points.
fn chords(table: &[(f64, f64)]) -> Result<Vec<(f64, f64)>, ConfigError> {
    let chord = |pair: &[(f64, f64)]| {
        let width = pair[1].0 - pair[0].0;
        (width, (pair[1].1 - pair[0].1) / width)
    };
    let chords: Vec<_> = table.windows(2).map(chord).collect();
    let is_sound = |&(width, slope): &(f64, f64)| width > 0.0 && (width + slope).is_finite();
    if chords.is_empty() || !chords.iter().all(is_sound) { Err(NO_FUNCTION) } else { Ok(chords) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RISE_AND_DWELL: [(f64, f64); 4] = [(0.0, 0.0), (1.0, 1.0), (1.5, 4.0), (4.0, 4.0)];

    #[test]
    fn the_curve_meets_its_points_and_stays_between_them() {
        let cam = Cam::once(RISE_AND_DWELL).unwrap();
        RISE_AND_DWELL.iter().for_each(|&(x, y)| assert!((cam.position_at(x) - y).abs() < 1e-12));
        let curve: Vec<_> = (-100..500).map(|x| cam.position_at(f64::from(x) / 100.0)).collect();
        assert!(curve.is_sorted());
        assert_eq!((curve[0], curve[300], curve[599]), (0.0, 4.0, 4.0));
    }

    #[test]
    fn a_periodic_cam_gains_its_rise_and_its_slope_is_the_derivative() {
        let cam = Cam::periodic([(0.0, 0.0), (1.0, 0.5), (3.0, 4.0)]).unwrap();
        assert!((cam.position_at(-5.0) - (0.5 - 8.0)).abs() < 1e-12);
        for x in (-70..70).map(|x| f64::from(x) / 10.0) {
            let derivative = (cam.position_at(x + 1e-6) - cam.position_at(x - 1e-6)) / 2e-6;
            assert!((cam.at(x).slope - derivative).abs() < 1e-4, "{x}");
        }
    }

    #[test]
    fn a_table_that_is_no_function_is_refused() {
        assert!(Cam::once([(0.0, 0.0)]).is_err());
        assert!(Cam::once([(1.0, 0.0), (1.0, 1.0)]).is_err());
        assert!(Cam::periodic([(0.0, 0.0), (1.0, f64::NAN)]).is_err());
    }
}
