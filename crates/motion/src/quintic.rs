//! A follower's position as a polynomial of its master's, and what it asks of the follower.

use crate::Limit;
use crate::profile::{Bounds, State};

/// A follower's position, and its first two derivatives by the master's position.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Point {
    pub(crate) position: f64,
    pub(crate) slope: f64,
    pub(crate) curvature: f64,
}

impl Point {
    pub(crate) fn straight(position: f64, slope: f64) -> Self {
        Self { position, slope, curvature: 0.0 }
    }

    /// The follower's motion while the master passes this point.
    #[inline]
    pub(crate) fn driven_by(self, master: State) -> State {
        State {
            position: self.position,
            velocity: self.slope * master.velocity,
            acceleration: self.curvature * master.velocity * master.velocity
                + self.slope * master.acceleration,
        }
    }
}

/// A polynomial of up to fifth degree, between two positions of the master.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quintic {
    start: f64,
    /// Negative if it ends at a lower position of the master.
    width: f64,
    position: f64,
    /// The follower travels `width` times these times t, t², … t⁵, where t runs from 0 to 1.
    terms: [f64; 5],
}

impl Quintic {
    pub(crate) fn line((start, position): (f64, f64), end: f64, slope: f64) -> Self {
        Self { start, width: end - start, position, terms: [slope, 0.0, 0.0, 0.0, 0.0] }
    }

    /// Meets the positions and slopes of both points.
    pub(crate) fn cubic((start, from): (f64, Point), (end, to): (f64, Point)) -> Self {
        let width = end - start;
        let chord = (to.position - from.position) / width;
        let square = 3.0 * chord - 2.0 * from.slope - to.slope;
        let cube = from.slope + to.slope - 2.0 * chord;
        Self { start, width, position: from.position, terms: [from.slope, square, cube, 0.0, 0.0] }
    }

    /// Meets their curvatures too. No other curve that does so has less mean square jerk.
    pub(crate) fn between((start, from): (f64, Point), (end, to): (f64, Point)) -> Self {
        let width = end - start;
        let square = from.curvature * width / 2.0;
        // What the first two terms leave for the other three to make up at the end.
        let position = (to.position - from.position) / width - from.slope - square;
        let slope = to.slope - from.slope - 2.0 * square;
        let curvature = to.curvature * width - 2.0 * square;
        let terms = [
            from.slope,
            square,
            10.0 * position - 4.0 * slope + curvature / 2.0,
            -15.0 * position + 7.0 * slope - curvature,
            6.0 * position - 3.0 * slope + curvature / 2.0,
        ];
        Self { start, width, position: from.position, terms }
    }

    pub(crate) fn start(&self) -> f64 {
        self.start
    }

    /// 0 at its start, and 1 at its end.
    #[inline]
    pub(crate) fn progress(&self, master: f64) -> f64 {
        (master - self.start) / self.width
    }

    #[inline]
    pub(crate) fn at(&self, master: f64) -> Point {
        let (t, [a, b, c, d, e]) = (self.progress(master), self.terms);
        Point {
            position: self.position + self.width * t * (a + t * (b + t * (c + t * (d + t * e)))),
            slope: a + t * (2.0 * b + t * (3.0 * c + t * (4.0 * d + t * 5.0 * e))),
            curvature: (2.0 * b + t * (6.0 * c + t * (12.0 * d + t * 20.0 * e))) / self.width,
        }
    }

    /// The third derivative.
    pub(crate) fn jerk_at(&self, master: f64) -> f64 {
        let (t, [_, _, c, d, e]) = (self.progress(master), self.terms);
        (6.0 * c + t * (24.0 * d + t * 60.0 * e)) / (self.width * self.width)
    }

    /// Each derivative is monotonic between the roots of the next, so no extreme is missed.
    pub(crate) fn extremes(&self) -> Extremes {
        let mut derivatives = [[0.0; 6]; 5];
        derivatives[0][1..].copy_from_slice(&self.terms);
        for order in 1..5 {
            for power in 0..5 {
                derivatives[order][power] = derivatives[order - 1][power + 1] * (power + 1) as f64;
            }
        }
        let (mut places, mut count) = ([0.0, 1.0, 1.0, 1.0, 1.0, 1.0], 2);
        let mut ranges = [Range::NONE; 4];
        for order in (0..4).rev() {
            let (turns, turn_count) = (places, count);
            count = 1;
            for pair in turns[..turn_count].windows(2) {
                if let Some(root) = root(&derivatives[order + 1][..5 - order], pair[0], pair[1]) {
                    places[count] = root;
                    count += 1;
                }
            }
            places[count] = 1.0;
            count += 1;
            let (base, scale) =
                (if order == 0 { self.position } else { 0.0 }, self.width.powi(1 - order as i32));
            for &t in &places[..count] {
                let value = base + scale * evaluate(&derivatives[order], t);
                ranges[order].include(Peak { value, master: self.start + t * self.width });
            }
        }
        let [position, slope, curvature, jerk] = ranges;
        Extremes { position, slope, curvature, jerk }
    }
}

fn evaluate(terms: &[f64], t: f64) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| sum * t + term)
}

/// An extreme is flat, so this precision of its place gives its value to that of an `f64`.
fn root(terms: &[f64], mut low: f64, mut high: f64) -> Option<f64> {
    let starts_below = evaluate(terms, low) < 0.0;
    if starts_below == (evaluate(terms, high) < 0.0) {
        return None;
    }
    for _ in 0..26 {
        let middle = (low + high) / 2.0;
        *if (evaluate(terms, middle) < 0.0) == starts_below { &mut low } else { &mut high } =
            middle;
    }
    Some((low + high) / 2.0)
}

/// A value, and the master's position at which a curve has it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Peak {
    pub(crate) value: f64,
    pub(crate) master: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Range {
    pub(crate) least: Peak,
    pub(crate) greatest: Peak,
}

impl Range {
    const NONE: Self = Self {
        least: Peak { value: f64::INFINITY, master: 0.0 },
        greatest: Peak { value: f64::NEG_INFINITY, master: 0.0 },
    };

    pub(crate) fn only(value: f64) -> Self {
        let peak = Peak { value, master: 0.0 };
        Self { least: peak, greatest: peak }
    }

    fn include(&mut self, peak: Peak) {
        if peak.value < self.least.value || peak.value.is_nan() {
            self.least = peak;
        }
        if peak.value > self.greatest.value || peak.value.is_nan() {
            self.greatest = peak;
        }
    }

    /// The peak that is furthest from zero, without its sign.
    pub(crate) fn largest(&self) -> Peak {
        let peak = if -self.least.value > self.greatest.value { self.least } else { self.greatest };
        Peak { value: peak.value.abs(), ..peak }
    }

    /// With each peak changed.
    pub(crate) fn map(self, change: impl Fn(Peak) -> Peak) -> Self {
        let mut range = Self::NONE;
        [self.least, self.greatest].into_iter().for_each(|peak| range.include(change(peak)));
        range
    }
}

/// The ranges of a curve's position, and of its derivatives by the master's position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extremes {
    pub(crate) position: Range,
    pub(crate) slope: Range,
    pub(crate) curvature: Range,
    pub(crate) jerk: Range,
}

/// The highest steady speed of the master, what limits it, and where.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TopSpeed {
    pub(crate) speed: f64,
    pub(crate) limit: Limit,
    pub(crate) master: f64,
}

impl Extremes {
    /// Of a straight line, whose positions are left open.
    pub(crate) fn straight(slope: f64) -> Self {
        let zero = Range::only(0.0);
        Self { position: zero, slope: Range::only(slope), curvature: zero, jerk: zero }
    }

    /// Of both curves together.
    pub(crate) fn join(mut self, other: Self) -> Self {
        let own = [&mut self.position, &mut self.slope, &mut self.curvature, &mut self.jerk];
        for (range, other) in own.into_iter().zip(other.ranges()) {
            range.include(other.least);
            range.include(other.greatest);
        }
        self
    }

    fn ranges(&self) -> [Range; 4] {
        [self.position, self.slope, self.curvature, self.jerk]
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.ranges().iter().all(|it| it.least.value.is_finite() && it.greatest.value.is_finite())
    }

    /// What is left of the `follower`'s limits everywhere, at a steady velocity of the master.
    pub(crate) fn spare(&self, follower: Bounds, master_velocity: f64) -> Bounds {
        let used = |range: Range, order| range.largest().value * master_velocity.abs().powi(order);
        Bounds {
            velocity: follower.velocity - used(self.slope, 1),
            acceleration: follower.acceleration - used(self.curvature, 2),
            jerk: follower.jerk - used(self.jerk, 3),
        }
    }

    pub(crate) fn top_speed(&self, follower: Bounds) -> TopSpeed {
        let [slope, curvature, jerk] =
            [self.slope, self.curvature, self.jerk].map(|it| it.largest());
        let top = |speed, limit, peak: Peak| TopSpeed { speed, limit, master: peak.master };
        let by_velocity = top(follower.velocity / slope.value, Limit::Velocity, slope);
        let others = [
            top((follower.acceleration / curvature.value).sqrt(), Limit::Acceleration, curvature),
            top((follower.jerk / jerk.value).cbrt(), Limit::Jerk, jerk),
        ];
        others.into_iter().fold(by_velocity, |a, b| if b.speed < a.speed { b } else { a })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rise_between_two_dwells_has_the_peaks_of_the_3_4_5_polynomial() {
        let rise = Quintic::between((0.0, Point::default()), (1.0, Point::straight(1.0, 0.0)));
        let extremes = rise.extremes();
        let peaks =
            [extremes.slope, extremes.curvature, extremes.jerk].map(|it| it.largest().value);
        for (peak, expected) in peaks.into_iter().zip([1.875, 10.0 / 3f64.sqrt(), 60.0]) {
            assert!((peak - expected).abs() < 1e-12, "{peak}");
        }
    }

    #[test]
    fn random_quintics_meet_their_ends_and_fill_their_extremes() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut roll = || 4.0 * random.f64() - 2.0;
            let [from, to] =
                [(); 2].map(|()| Point { position: roll(), slope: roll(), curvature: roll() });
            let (start, width) = (roll(), (1.0 + roll().abs()).copysign(roll()));
            let curve = Quintic::between((start, from), (start + width, to));
            for (found, point) in [(curve.at(start), from), (curve.at(start + width), to)] {
                let miss = (found.position - point.position).abs()
                    + (found.slope - point.slope).abs()
                    + (found.curvature - point.curvature).abs();
                assert!(miss < 1e-11, "seed {seed}");
            }
            for (order, range) in curve.extremes().ranges().into_iter().enumerate() {
                let value = |master| {
                    let point = curve.at(master);
                    [point.position, point.slope, point.curvature, curve.jerk_at(master)][order]
                };
                let within = range.least.value - 1e-10..=range.greatest.value + 1e-10;
                let mut samples = (0..=200).map(|i| value(start + width * f64::from(i) / 200.0));
                assert!(samples.all(|it| within.contains(&it)), "seed {seed}");
                for peak in [range.least, range.greatest] {
                    assert!((value(peak.master) - peak.value).abs() < 1e-9, "seed {seed}");
                }
            }
        }
    }
}
