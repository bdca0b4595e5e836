//! How hard the speed may change on a piece of path, beside what its bend takes.

use super::{Curve, Vector};

/// A bend may take this share of the acceleration. The rest lets the speed change at any time.
const BEND_SHARE: f64 = 0.98;

/// At a speed v, an acceleration a along the path is allowed while
/// `along`·a² + 2·`mixed`·a·v² + `across`·v⁴ ≤ 1, and a ≤ `most`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Grip {
    along: f64,
    mixed: f64,
    across: f64,
    most: f64,
}

impl Grip {
    pub(super) fn straight(acceleration: f64) -> Self {
        Self { along: 0.0, mixed: 0.0, across: 0.0, most: acceleration }
    }

    /// On a curve, where the product of the acceleration and `weights` may have a length of 1.
    pub(super) fn on(curve: &Curve, weights: Vector) -> Self {
        let slope = curve.slope.times(weights);
        let mut grip = Self { along: slope.dot(slope), ..Self::straight(f64::INFINITY) };
        if let Some(circle) = &curve.circle {
            // The weights make an ellipse of the circle.
            let [a, b] =
                [circle.radial, circle.tangential].map(|it| it.times(weights) * circle.rate);
            let oval = (0.25 * (a.dot(a) - b.dot(b)).powi(2) + a.dot(b).powi(2)).sqrt();
            let widest = 0.5 * (a.dot(a) + b.dot(b)) + oval;
            let tilt = (slope.dot(a).powi(2) + slope.dot(b).powi(2)).sqrt();
            grip.along += widest + 2.0 * tilt;
            (grip.mixed, grip.across) = (circle.rate * (oval + tilt), circle.rate.powi(2) * widest);
        }
        grip
    }

    /// On a blend that changes the direction by `turn`, from `reach` before a corner to `reach` after.
    pub(super) fn on_blend(curves: [&Curve; 2], turn: Vector, reach: f64, weights: Vector) -> Self {
        let (turn, rate) = (turn.times(weights), 0.5 / reach);
        let (size, most) = (turn.length(), f64::INFINITY);
        if curves.iter().all(|curve| curve.is_line()) {
            let [a, b] = curves.map(|curve| curve.slope.times(weights));
            let mixed = rate * a.dot(turn).abs().max(b.dot(turn).abs());
            return Self {
                along: a.dot(a).max(b.dot(b)),
                mixed,
                across: (rate * size).powi(2),
                most,
            };
        }
        let [a, b] = curves.map(|curve| Self::on(curve, weights));
        let (along, bend) =
            (a.along.max(b.along).sqrt() + 0.5 * size, a.across.max(b.across).sqrt());
        let across = bend + rate * size;
        let mixed =
            (a.mixed.max(b.mixed) + 0.5 * size * bend + along * rate * size).min(along * across);
        Self { along: along * along, mixed, across: across * across, most }
    }

    pub(super) fn at_most(self, acceleration: f64) -> Self {
        Self { most: self.most.min(acceleration), ..self }
    }

    /// The highest speed that the bend allows.
    pub(super) fn top_speed(&self) -> f64 {
        (BEND_SHARE / self.across.sqrt()).sqrt()
    }

    /// The steady acceleration that is allowed all the way, over `distance` from a speed whose square
    /// is `square`. Read backward, it is the steady braking down to that speed.
    #[inline]
    pub(super) fn acceleration(&self, square: f64, distance: f64) -> f64 {
        if self.along == 0.0 {
            return self.most;
        }
        let first = self.along + 4.0 * distance * (self.mixed + self.across * distance);
        let second = square * (self.mixed + 2.0 * self.across * distance);
        let left = (1.0 - self.across * square * square).max(0.0);
        (left / (second + (second * second + first * left).sqrt())).min(self.most)
    }
}
