use crate::ConfigError;

#[derive(Debug, Clone, Copy, PartialEq)]
struct Point {
    master: f64,
    follower: f64,
    slope: f64,
}

/// A follower's position as a function of its master's.
///
/// The curve passes through its points with a continuous slope, and does not overshoot between
/// them, so two equal values make a dwell.
#[derive(Debug, Clone, PartialEq)]
pub struct Cam {
    points: Vec<Point>,
    is_periodic: bool,
}

impl Cam {
    /// A cam through these `(master, follower)` points, at rest beyond its two ends.
    pub fn once(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, ConfigError> {
        Self::new(points.into_iter().collect(), false)
    }

    /// A cam whose last point is the first of its next period. It may end higher than it began.
    pub fn periodic(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, ConfigError> {
        Self::new(points.into_iter().collect(), true)
    }

    fn new(table: Vec<(f64, f64)>, is_periodic: bool) -> Result<Self, ConfigError> {
        let chord = |pair: &[(f64, f64)]| {
            let width = pair[1].0 - pair[0].0;
            (width, (pair[1].1 - pair[0].1) / width)
        };
        let chords: Vec<_> = table.windows(2).map(chord).collect();
        let is_sound = |&(width, slope): &(f64, f64)| width > 0.0 && (width + slope).is_finite();
        let count = chords.len();
        if count == 0 || !chords.iter().all(is_sound) {
            let rule = "a cam needs two or more finite points, in rising order of the master";
            return Err(ConfigError::Conflict(rule));
        }
        let point = |(i, &(master, follower)): (usize, &(f64, f64))| {
            let ((h0, d0), (h1, d1)) = (chords[(i + count - 1) % count], chords[i % count]);
            let is_flat = d0 * d1 <= 0.0 || (!is_periodic && i % count == 0);
            // A weighted harmonic mean keeps each piece monotonic.
            let mean = 3.0 * (h0 + h1) / ((2.0 * h1 + h0) / d0 + (h1 + 2.0 * h0) / d1);
            Point { master, follower, slope: if is_flat { 0.0 } else { mean } }
        };
        Ok(Self { points: table.iter().enumerate().map(point).collect(), is_periodic })
    }

    fn ends(&self) -> (Point, Point) {
        (self.points[0], self.points[self.points.len() - 1])
    }

    /// What the follower gains in each period.
    pub(crate) fn rise(&self) -> f64 {
        let (first, last) = self.ends();
        if self.is_periodic { last.follower - first.follower } else { 0.0 }
    }

    /// The follower's position when the master is at `master`.
    pub fn position_at(&self, master: f64) -> f64 {
        self.at(master).0
    }

    /// The position and the slope.
    pub(crate) fn at(&self, master: f64) -> (f64, f64) {
        let (first, last) = self.ends();
        let length = last.master - first.master;
        let periods =
            if self.is_periodic { ((master - first.master) / length).floor() } else { 0. };
        let master = (master - periods * length).max(first.master).min(last.master);
        let after = self.points.partition_point(|point| point.master <= master);
        let after = after.clamp(1, self.points.len() - 1);
        let (from, to) = (self.points[after - 1], self.points[after]);
        let width = to.master - from.master;
        let (t, chord) = ((master - from.master) / width, (to.follower - from.follower) / width);
        let square = 3.0 * chord - 2.0 * from.slope - to.slope;
        let cube = from.slope + to.slope - 2.0 * chord;
        let position = from.follower + width * t * (from.slope + t * (square + t * cube));
        (position + periods * self.rise(), from.slope + t * (2.0 * square + 3.0 * t * cube))
    }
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
            assert!((cam.at(x).1 - derivative).abs() < 1e-4, "{x}");
        }
    }

    #[test]
    fn a_table_that_is_no_function_is_refused() {
        assert!(Cam::once([(0.0, 0.0)]).is_err());
        assert!(Cam::once([(1.0, 0.0), (1.0, 1.0)]).is_err());
        assert!(Cam::periodic([(0.0, 0.0), (1.0, f64::NAN)]).is_err());
    }
}
