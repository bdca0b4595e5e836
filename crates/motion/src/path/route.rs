//! The queued geometry, with its corners blended and cut into pieces for the look-ahead.
//!
//! A blend adds a parabola to both legs of a corner, so that the direction changes steadily.

use super::budget::{Blending, Exact};
use super::grip::Grip;
use super::look_ahead::{Joint, LookAhead, Piece};
use super::memory::touched_queue;
use super::{AxisLimits, Curve, Vector};
use crate::Direction;
use std::collections::VecDeque;

/// A smaller change of direction is rounding, and no corner.
const LEAST_TURN: f64 = 1e-9;
/// Keeps the rounding of a demand from taking it over a velocity limit.
const SPEED_MARGIN: f64 = 1.0 - 1e-7;
/// So many legs in a row take at least one cycle, which bounds the work in it.
const LEGS_PER_CYCLE: usize = 4;

/// How far along the path a point is. The distance begins anew at each stop between stretches.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default)]
pub(crate) struct Place {
    pub(super) stretch: u64,
    pub(super) distance: f64,
}

impl Place {
    pub(crate) fn back(self, distance: f64) -> Self {
        Self { distance: (self.distance - distance).max(0.0), ..self }
    }

    pub(crate) fn or_later(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

/// What the user asks of a segment, beside its shape.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Feed {
    pub(crate) velocity: f64,
    pub(crate) acceleration: f64,
    pub(crate) tolerance: f64,
}

/// How the legs from one full stop to the next are followed.
#[derive(Debug, Clone, Copy)]
pub(super) enum Style {
    Blended(Blending),
    Exact(Exact),
}

/// A segment, or the chord of several.
#[derive(Debug, Clone, Copy)]
pub(super) struct Leg {
    pub(super) curve: Curve,
    pub(super) start: Place,
    pub(super) end: Place,
    /// The length of the average, and whether it is that of the distance alone.
    pub(super) cycles: usize,
    pub(super) is_exact: bool,
    /// The change of direction at its start, and how far to each side the blend reaches.
    turn: Vector,
    reach: f64,
}

impl Leg {
    /// From a distance into the leg to one into its stretch.
    pub(super) fn in_stretch(&self, distance: f64) -> f64 {
        if distance < self.curve.length {
            self.start.distance + distance
        } else {
            self.end.distance
        }
    }
}

/// What a leg is made from.
#[derive(Debug, Clone, Copy)]
pub(super) struct LegPlan<'a> {
    pub(super) curve: &'a Curve,
    /// How far the user's lines may be from the curve.
    pub(super) merged: f64,
    /// Those of its start and its end.
    pub(super) places: [Place; 2],
    pub(super) feed: Feed,
    pub(super) style: &'a Style,
}

/// The last leg. Its end is kept from the look-ahead, since a corner may yet be blended there.
#[derive(Debug, Clone, Copy)]
struct Tail {
    body: Piece,
    /// How far into the leg the look-ahead knows it, and whether it has a part of `body`.
    given: f64,
    has_body: bool,
    /// How far a blend may be from its corners.
    allowance: f64,
    acceleration: f64,
    shares: Vector,
}

#[derive(Debug)]
pub(super) struct Route {
    legs: VecDeque<Leg>,
    /// The number of the first.
    first: u64,
    tail: Option<Tail>,
    last_lengths: [f64; LEGS_PER_CYCLE],
}

impl Route {
    /// It allocates.
    pub(super) fn new(capacity: usize) -> Self {
        let last_lengths = [f64::INFINITY; LEGS_PER_CYCLE];
        Self { legs: touched_queue(capacity), first: 0, tail: None, last_lengths }
    }

    pub(super) fn clear(&mut self) {
        self.legs.clear();
        (self.first, self.tail, self.last_lengths) = (0, None, [f64::INFINITY; LEGS_PER_CYCLE]);
    }

    pub(super) fn len(&self) -> usize {
        self.legs.len()
    }

    /// The number of the oldest leg that it keeps.
    pub(super) fn first(&self) -> u64 {
        self.first
    }

    #[inline]
    pub(super) fn leg(&self, number: u64) -> Option<&Leg> {
        self.legs.get(number.checked_sub(self.first)? as usize)
    }

    pub(super) fn forget_before(&mut self, number: u64) {
        while self.first < number && self.legs.pop_front().is_some() {
            self.first += 1;
        }
    }

    /// Whether `curve` is a line that goes straight on from the last leg.
    pub(super) fn is_continued_by(&self, curve: &Curve) -> bool {
        let last = self.legs.back().filter(|last| last.curve.is_line() && curve.is_line());
        last.is_some_and(|last| (curve.slope - last.curve.slope).length() <= LEAST_TURN)
    }

    /// The point at `distance` into a leg. A negative one is in the blend before it.
    #[inline]
    pub(super) fn at(&self, number: u64, distance: f64) -> Option<Vector> {
        let leg = self.leg(number)?;
        let point = match self.leg(number.wrapping_sub(1)).filter(|_| distance < 0.0) {
            Some(before) => before.curve.at(before.curve.length + distance),
            None => leg.curve.at(distance),
        };
        let depth = leg.reach - distance.abs();
        let is_blended = depth > 0.0 && leg.reach > 0.0;
        Some(if is_blended { point + leg.turn * (0.25 * depth * depth / leg.reach) } else { point })
    }

    pub(super) fn push(&mut self, plan: LegPlan<'_>, limits: &AxisLimits, ahead: &mut LookAhead) {
        let LegPlan { curve, merged, places: [start, end], feed, style } = plan;
        let shares = curve.shares();
        self.last_lengths.rotate_left(1);
        self.last_lengths[LEGS_PER_CYCLE - 1] = curve.length;
        let fastest = SPEED_MARGIN * limits.velocity.allows(shares).min(feed.velocity);
        let (cycles, allowance, grip, peak, fastest) = match style {
            Style::Exact(it) => {
                (it.cycles, 0.0, Grip::straight(it.acceleration), 0.0, fastest.min(it.velocity))
            }
            Style::Blended(it) => {
                let (grip, peak) = match curve.is_line() {
                    true => {
                        let (usual, peak) = it.on_line(limits, shares);
                        let peak = Some(peak.min(feed.acceleration)).filter(|&it| it > usual);
                        (Grip::straight(usual), peak.unwrap_or(0.0))
                    }
                    false => (Grip::on(curve, it.weights), 0.0),
                };
                (it.cycles, it.for_corners(feed.tolerance, merged), grip, peak, fastest)
            }
        };
        let briefest = self.last_lengths.iter().sum::<f64>() / limits.period;
        let body = Piece {
            leg: self.first + self.legs.len() as u64,
            end: 0.0,
            length: 0.0,
            joint: Joint::Gate,
            feed: fastest,
            top_speed: fastest.min(grip.top_speed()).min(briefest),
            grip: grip.at_most(feed.acceleration),
            peak,
        };
        let acceleration = feed.acceleration;
        let mut tail = Tail { body, given: 0.0, has_body: false, allowance, acceleration, shares };
        let is_exact = matches!(style, Style::Exact(_));
        let mut leg =
            Leg { curve: *curve, start, end, cycles, is_exact, turn: Vector::ZERO, reach: 0.0 };
        let before = self.legs.back().filter(|before| before.start.stretch == start.stretch);
        let blend = before.zip(self.tail.as_ref()).and_then(|(before, last)| {
            leg.turn = curve.direction(0.0) - before.curve.direction(before.curve.length);
            tail.body.joint = Joint::Smooth;
            let Style::Blended(blending) = style else { return None };
            let corner =
                Corner { curves: [&before.curve, curve], tails: [last, &tail], turn: leg.turn };
            let blend = corner.is_sharp().then(|| corner.blend(blending, limits, briefest))?;
            tail.body.joint = if blend.is_some() { Joint::Smooth } else { Joint::Stop };
            blend
        });
        leg.reach = blend.map_or(0.0, |blend| blend.end);
        self.give_all_but(leg.reach, ahead);
        if let Some(blend) = blend {
            ahead.push(blend);
        }
        debug_assert!(self.legs.len() < self.legs.capacity());
        self.legs.push_back(leg);
        self.tail = Some(Tail { given: leg.reach, ..tail });
    }

    /// The length of the last leg, and how much of it the look-ahead does not know yet.
    pub(super) fn kept_back(&self) -> (f64, f64) {
        let last = self.legs.back().zip(self.tail.as_ref());
        last.map_or((0.0, 0.0), |(leg, tail)| (leg.curve.length, leg.curve.length - tail.given))
    }

    /// Gives the look-ahead the last leg, up to `kept` before its end.
    pub(super) fn give_all_but(&mut self, kept: f64, ahead: &mut LookAhead) {
        let Some((leg, tail)) = self.legs.back().zip(self.tail.as_mut()) else { return };
        let end = leg.curve.length - kept;
        if end <= tail.given {
            return;
        } else if tail.has_body {
            ahead.lengthen(end);
        } else {
            ahead.push(Piece { end, length: end - tail.given, ..tail.body });
        }
        (tail.given, tail.has_body) = (end, true);
    }

    /// The first axis that a leg takes beyond its travel, from `reached` on.
    pub(super) fn passes(
        &self,
        number: u64,
        reached: Place,
        limits: &AxisLimits,
    ) -> Option<(usize, Direction)> {
        let leg = self.leg(number).filter(|leg| leg.end > reached)?;
        let done = if reached > leg.start { reached.distance - leg.start.distance } else { 0.0 };
        leg.curve.passes(done, (&limits.lowest, &limits.highest))
    }
}

/// Where two legs meet.
struct Corner<'a> {
    curves: [&'a Curve; 2],
    tails: [&'a Tail; 2],
    turn: Vector,
}

impl Corner<'_> {
    fn is_sharp(&self) -> bool {
        self.turn.length() > LEAST_TURN
    }

    /// `None` if there is no room for one.
    fn blend(&self, blending: &Blending, limits: &AxisLimits, briefest: f64) -> Option<Piece> {
        let Self { curves: [before, after], tails: [last, next], turn } = *self;
        let (size, feed) = (turn.length(), last.body.feed.min(next.body.feed));
        // A longer blend would be neither faster nor smoother.
        let useful = (2.0 * turn.times(blending.weights).length() * feed * feed)
            .max(0.5 * feed * blending.cycles as f64 * limits.period);
        let mut reach = (4.0 * last.allowance.min(next.allowance) / size)
            .min(0.5 * before.length.min(after.length))
            .min(before.length - last.given)
            .min(useful);
        let (mut shares, mut stretch) = (last.shares.zip(next.shares, f64::max), 1.0);
        if !(before.is_line() && after.is_line()) {
            // Unlike a blend of two lines, this one can be outside both legs, and longer than they.
            for (axis, &turn) in turn.0.iter().enumerate().filter(|it| it.1.abs() > LEAST_TURN) {
                let end = if turn > 0.0 { limits.highest.0[axis] } else { limits.lowest.0[axis] };
                reach = reach.min(0.5 * (end - after.start.0[axis]) * turn.signum());
            }
            let rate = |curve: &Curve| curve.circle.as_ref().map_or(0.0, |circle| circle.rate);
            shares = shares + turn.abs() * 0.5;
            stretch += (0.5 * size).min(reach * rate(before).max(rate(after)));
        }
        if reach <= 1e-12 * before.length.max(after.length) {
            return None;
        }
        let grip = Grip::on_blend(self.curves, turn, reach, blending.weights);
        let fastest = limits.velocity.allows(shares).min(feed / stretch);
        Some(Piece {
            end: reach,
            length: 2.0 * reach,
            joint: Joint::Smooth,
            feed: fastest,
            top_speed: fastest.min(grip.top_speed()).min(briefest),
            grip: grip.at_most(last.acceleration.min(next.acceleration)),
            peak: 0.0,
            ..next.body
        })
    }
}
