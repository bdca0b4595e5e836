//! Moves that ride on another motion: a phase shift, and a superimposed move.

use super::Plan;
use super::coupling::Shifts;
use crate::AxisError;
use crate::command::Layer;
use crate::profile::{Asked, Bounds, Goal, State};
use crate::quintic::Extremes;

/// With less than this share of a limit to spare, a move would take too long to be of use.
const LEAST_SHARE: f64 = 0.01;
const NOTHING_TO_SPARE: AxisError = AxisError::Invalid(
    "the motion under way leaves no velocity, acceleration or jerk for another on top of it",
);

/// For an overlay that goes the way of `heading` on a gear or a cam. A third of what that leaves
/// goes to each layer, and the last third to the master's changes of speed.
pub(super) fn bounds_on_coupling(
    asked: Asked,
    (layer, heading): (Layer, f64),
    curve: &Extremes,
    (master_velocity, master_top_speed): (f64, f64),
    most: Bounds,
) -> Result<Bounds, AxisError> {
    let [slope, curvature] = [curve.slope, curve.curvature].map(|it| it.largest().value);
    let spare_at = |speed, velocity| Bounds { velocity, ..curve.spare(most, speed) };
    let along = master_velocity * heading;
    if layer == Layer::Superimposed {
        let used = (curve.slope.least.value * along).max(curve.slope.greatest.value * along);
        let spare = spare_at(along.abs(), most.velocity - used.max(0.0));
        return Ok(asked.within(require(spare, most)?, 1.0 / 3.0));
    }
    // The follower sees a master that is faster by the speed of the shift.
    let top = curve.top_speed(most).speed.min(along.abs() + 3.0 * master_top_speed);
    let headroom = top - along.max(0.0);
    let velocity = asked.velocity.map_or(headroom / 3.0, |it| it.min(0.9 * headroom));
    let speed = along.abs().max((along + velocity).abs());
    let spare = require(spare_at(speed, headroom), Bounds { velocity: top, ..most })?;
    let gain = slope.max(LEAST_SHARE * most.velocity / top);
    // On a curve, the acceleration of the shift is also a jerk of the follower.
    let acceleration = (spare.acceleration / gain).min(spare.jerk / (3.0 * curvature * speed));
    let spare = Bounds { velocity, acceleration, jerk: spare.jerk / gain };
    Ok(Bounds { velocity, ..asked.within(spare, 1.0 / 3.0) })
}

pub(super) fn require(spare: Bounds, most: Bounds) -> Result<Bounds, AxisError> {
    let least = most.share(LEAST_SHARE);
    let is_enough = spare.velocity > least.velocity
        && spare.acceleration > least.acceleration
        && spare.jerk > least.jerk;
    if is_enough { Ok(spare) } else { Err(NOTHING_TO_SPARE) }
}

/// One that has ended stays, as a constant.
#[derive(Debug, Default)]
pub(in crate::axis) struct Overlays([Option<Plan>; 2]);

impl Overlays {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.0[0] = None;
        self.0[1] = None;
    }

    #[inline]
    pub(in crate::axis) fn has(&self, layer: Layer) -> bool {
        self.0[layer as usize].is_some()
    }

    pub(in crate::axis) fn is_moving(&self, layer: Layer) -> bool {
        self.0[layer as usize].as_ref().is_some_and(|plan| !plan.has_ended())
    }

    pub(in crate::axis) fn state(&self, layer: Layer) -> State {
        self.0[layer as usize].as_ref().map_or(State::default(), Plan::state)
    }

    /// Goes on from the layer's present motion.
    pub(super) fn start(
        &mut self,
        layer: Layer,
        target: f64,
        bounds: Bounds,
        factor: f64,
    ) -> Result<(), AxisError> {
        let from = self.state(layer);
        let plan = Plan::new(from, Goal::Position(target), bounds, factor);
        self.0[layer as usize] = Some(plan.ok_or(AxisError::Unplannable)?);
        Ok(())
    }

    pub(in crate::axis) fn halt(&mut self, layer: Layer) {
        if let Some(plan) = &mut self.0[layer as usize] {
            plan.halt();
        }
    }

    #[inline]
    pub(super) fn advance(&mut self, factor: f64, period: f64) -> Result<Shifts, AxisError> {
        let mut states = [State::default(); 2];
        for (plan, state) in self.0.iter_mut().zip(&mut states) {
            if let Some(plan) = plan {
                plan.apply_override(factor)?;
                *state = plan.advance(period).0;
            }
        }
        let [phase, superimposed] = states;
        Ok(Shifts { phase, superimposed })
    }
}
