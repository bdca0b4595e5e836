//! How the axes' limits and the tolerance are shared out.
//!
//! The planner makes a motion whose acceleration may jump, and averages it over a time T. If no
//! axis accelerates by more than J·T/2 either way, the mean has a jerk of at most J. If the whole
//! acceleration is at most a, the mean is at most a·T²/24 away. So a short T keeps to the
//! tolerance and a long one allows more acceleration, and the best T lies between.

use super::filter::LONGEST;
use super::{Curve, MOST_AXES, Vector};

/// The shares of the tolerance for the average and for merging. Blending gets all that they leave.
const AVERAGE_SHARE: f64 = 0.6;
const MERGE_SHARE: f64 = 0.29;
/// Leaves room for rounding in a motion that runs at a limit.
const MARGIN: f64 = 0.999;
/// A tolerance that leaves an axis less than this share of its acceleration may count as none.
const LEAST_USEFUL: f64 = 0.1;
/// On an exact arc: the share of the acceleration that the bend may take, and the shares of the
/// jerk for going round it and for changing the speed in it.
const BEND_SHARE: f64 = 0.7;
const BEND_JERK_SHARES: (f64, f64) = (0.25, 0.35);

/// The limits of a group's axes. An axis that the group lacks has none.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct AxisLimits {
    pub(crate) velocity: Vector,
    pub(crate) acceleration: Vector,
    pub(crate) jerk: Vector,
    pub(crate) stop_deceleration: Vector,
    pub(crate) lowest: Vector,
    pub(crate) highest: Vector,
    /// Seconds in a cycle.
    pub(crate) period: f64,
}

impl AxisLimits {
    pub(crate) const NONE: Self = {
        let endless = Vector([f64::INFINITY; MOST_AXES]);
        Self {
            velocity: endless,
            acceleration: endless,
            jerk: endless,
            stop_deceleration: endless,
            lowest: Vector([f64::NEG_INFINITY; MOST_AXES]),
            highest: endless,
            period: 1e-3,
        }
    };

    /// More than this is of no use, since the jerk limit would make the ramp longer for it.
    fn useful_acceleration(&self) -> Vector {
        let most = self.velocity.zip(self.jerk, |velocity, jerk| (0.5 * velocity * jerk).sqrt());
        self.acceleration.zip(most, f64::min)
    }

    /// The whole cycles of an average that lasts `time`, rounded up.
    fn cycles(&self, time: f64) -> usize {
        ((time / self.period - 1e-9).ceil() as usize).clamp(1, LONGEST)
    }
}

/// For a stretch of path whose corners are blended.
#[derive(Debug, Clone, Copy)]
pub(super) struct Blending {
    /// The length of the average.
    pub(super) cycles: usize,
    /// How far the average can be from the planned motion.
    deviation: f64,
    /// The most for each axis, and for all together.
    acceleration: Vector,
    whole_acceleration: f64,
    /// An acceleration keeps to both if its product with this is no longer than 1.
    pub(super) weights: Vector,
}

impl Blending {
    /// `None` if the tolerance is too small to be of use.
    pub(super) fn new(limits: &AxisLimits, tolerance: f64) -> Option<Self> {
        let (useful, allowed) = (limits.useful_acceleration(), AVERAGE_SHARE * tolerance);
        let axes = || (0..MOST_AXES).filter(|&axis| useful.0[axis].is_finite());
        let over = |cycles: usize| {
            let time = cycles as f64 * limits.period;
            // The second term is for a stop, which goes straight from one demand to the next.
            let sag = time * time / 24.0 + limits.period * limits.period / 12.0;
            let each = useful.zip(limits.jerk * (0.5 * time), f64::min) * MARGIN;
            let all = axes().map(|axis| each.0[axis].powi(2)).sum::<f64>().sqrt();
            let whole_acceleration = all.min(allowed / sag);
            let weights = each.map(|it| 1.0 / it.min(whole_acceleration));
            let deviation = whole_acceleration * sag;
            Self { cycles, deviation, acceleration: each, whole_acceleration, weights }
        };
        let loss =
            |it: &Self| axes().map(|axis| useful.0[axis] * it.weights.0[axis]).product::<f64>();
        // Each axis has its own best time. That which costs all of them the least is taken.
        let mut best: Option<Self> = None;
        for axis in axes() {
            let jerk = limits.jerk.0[axis];
            let time = (2.0 * useful.0[axis] / jerk).min((48.0 * allowed / jerk).cbrt());
            let cycles = limits.cycles(time);
            if best.is_some_and(|best| (cycles - 1..=cycles).contains(&best.cycles)) {
                continue;
            }
            for candidate in [(cycles - 1).max(1), cycles].map(over) {
                best = best.filter(|best| loss(best) <= loss(&candidate)).or(Some(candidate));
            }
        }
        let is_useful = |it: &Self| {
            let keeps = |axis: usize| LEAST_USEFUL * useful.0[axis] * it.weights.0[axis] <= 1.0;
            it.cycles > 1 || axes().all(keeps)
        };
        best.filter(|it| tolerance > 0.0 && is_useful(it))
    }

    /// Whether a segment of this tolerance can be part of the same stretch.
    pub(super) fn suits(&self, tolerance: f64) -> bool {
        self.deviation <= AVERAGE_SHARE * tolerance * (1.0 + 1e-9)
    }

    /// How far merged lines may be from their chord.
    pub(super) fn for_merging(tolerance: f64) -> f64 {
        MERGE_SHARE * tolerance
    }

    /// How far a blend may be from a corner of a chord that has `used` this much for merging.
    pub(super) fn for_corners(&self, tolerance: f64, used: f64) -> f64 {
        MARGIN * (tolerance - self.deviation - used)
    }

    /// On a line: the acceleration that may begin and end at any time, and that which may follow it.
    pub(super) fn on_line(&self, limits: &AxisLimits, shares: Vector) -> (f64, f64) {
        let usual = self.acceleration.allows(shares).min(self.whole_acceleration);
        let step = limits.jerk.allows(shares) * self.cycles as f64 * limits.period;
        (usual, MARGIN * limits.acceleration.allows(shares).min(usual + step))
    }
}

/// For a segment that is followed exactly. The distance along it is averaged in place of the axes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exact {
    pub(super) cycles: usize,
    pub(super) velocity: f64,
    pub(super) acceleration: f64,
}

impl Exact {
    pub(super) fn new(limits: &AxisLimits, curve: &Curve, velocity: f64) -> Self {
        let shares = curve.shares();
        let fastest = limits.velocity.allows(shares);
        let (velocity, acceleration, jerk) = match &curve.circle {
            None => (fastest, limits.acceleration.allows(shares), limits.jerk.allows(shares)),
            Some(circle) => {
                // At speed v an axis has up to bend·v² of acceleration, and bend·rate·v³ of jerk.
                let bend = circle.amplitudes() * circle.rate.powi(2);
                let (most, jerk) = (limits.acceleration.allows(bend), limits.jerk.allows(bend));
                let velocity = velocity.min(fastest).min((BEND_SHARE * most).sqrt());
                let velocity = velocity.min((BEND_JERK_SHARES.0 * jerk / circle.rate).cbrt());
                // The bend is at right angles to the turning motion, but not to the steady one.
                let taken = velocity * velocity / most;
                let weighted = curve.slope.abs() * (1.0 / (1.0 - taken))
                    + circle.amplitudes() * (circle.rate / (1.0 - taken * taken).sqrt());
                let acceleration = limits
                    .acceleration
                    .allows(weighted)
                    .min(BEND_JERK_SHARES.1 * jerk / (3.0 * velocity));
                let used = (circle.rate * velocity.powi(3) + 3.0 * velocity * acceleration) / jerk;
                (velocity, acceleration, (1.0 - used) * limits.jerk.allows(shares))
            }
        };
        let acceleration = acceleration.min((0.5 * velocity * jerk).sqrt());
        let cycles = limits.cycles(2.0 * acceleration / jerk);
        let acceleration = MARGIN * acceleration.min(0.5 * jerk * cycles as f64 * limits.period);
        Self { cycles, velocity, acceleration }
    }
}
