//! How the generator puts an overlay on a coupling or on a plan.

use super::overlays::{Overlays, bounds_on_coupling, require};
use super::{Activity, Generator, Lead, Plan};
use crate::AxisError;
use crate::command::Layer;
use crate::profile::{Asked, Bounds, Goal, State};

impl Generator {
    pub(in crate::axis) fn overlays(&self) -> &Overlays {
        &self.overlays
    }

    pub(in crate::axis) fn halt_overlay(&mut self, layer: Layer) {
        self.overlays.halt(layer);
    }

    /// Returns whether it has begun. It waits until the follower is in step.
    pub(in crate::axis) fn overlay_coupling(
        &mut self,
        (layer, target): (Layer, f64),
        asked: Asked,
        lead: &Lead<'_>,
    ) -> Result<bool, AxisError> {
        let Activity::Coupled(coupling) = &self.activity else { return Ok(false) };
        let Some(curve) = coupling.extremes(lead.cams).filter(|_| coupling.is_in_step()) else {
            return Ok(false);
        };
        let heading = (target - self.overlays.state(layer).position).signum();
        let master = (lead.master.demand.velocity, lead.master.top_speed);
        let bounds = bounds_on_coupling(asked, (layer, heading), &curve, master, self.bounds)?;
        self.overlays.start(layer, target, bounds, self.speed_override).map(|()| true)
    }

    /// Where the axis would come to rest without its superimposed move, if it has such a place.
    pub(in crate::axis) fn end_of_move(&self) -> Option<f64> {
        match &self.activity {
            Activity::Hold => Some(self.demand.position),
            Activity::Planned(plan) => plan.target(),
            _ => None,
        }
    }

    /// Returns whether it has begun. It waits until the plan can do with half of the acceleration
    /// and the jerk. On a move that leaves no velocity, it waits for the end.
    pub(in crate::axis) fn overlay_plan(
        &mut self,
        target: f64,
        asked: Asked,
    ) -> Result<bool, AxisError> {
        let (most, factor) = (self.bounds, self.speed_override);
        let heading = (target - self.overlays.state(Layer::Superimposed).position).signum();
        let (plan, spare) = match &self.activity {
            Activity::Braking { .. } | Activity::Settling => return Ok(false),
            _ if !self.is_in_position_mode() => {
                return Err(AxisError::Invalid("a move can be superimposed only in CSP or IP"));
            }
            Activity::Hold => {
                let here = State::moving(self.demand.position, 0.0);
                (Plan::new(here, Goal::Position(here.position), most, factor), most)
            }
            Activity::Planned(plan) if plan.has_ended() => (Some(plan.clone()), most),
            Activity::Planned(plan) if plan.is_halt() || self.passage.is_some() => {
                return Ok(false);
            }
            Activity::Planned(plan) => {
                let velocity = most.velocity - plan.top_speed_toward(heading);
                match require(Bounds { velocity, ..most.share(0.5) }, most) {
                    Ok(spare) => (plan.sharing(spare), spare),
                    Err(_) if plan.target().is_some() => return Ok(false),
                    Err(error) => return Err(error),
                }
            }
            _ => return Err(AxisError::Busy),
        };
        let Some(plan) = plan else { return Ok(false) };
        self.overlays.start(Layer::Superimposed, target, asked.within(spare, 1.0), factor)?;
        self.activity = Activity::Planned(plan);
        Ok(true)
    }

    /// Adds the superimposed move to the plan's `own` demand. Once that move has ended, the plan
    /// takes over its distance.
    pub(super) fn superimpose(&mut self, own: State, factor: f64) -> Result<State, AxisError> {
        let extra = self.overlays.advance(factor, self.period)?.superimposed;
        if let Activity::Planned(plan) = &mut self.activity
            && !self.overlays.is_moving(Layer::Superimposed)
        {
            if plan.has_ended() {
                self.stand();
            } else if plan.take_over(extra.position) {
                self.overlays.clear();
            }
        }
        Ok(own + extra)
    }
}
