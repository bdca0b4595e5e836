//! Gears and cams. The follower's demand is a [`Mapping`] of the master's position, plus a
//! [`CatchUp`] that takes up the difference at the moment of engaging.

mod approach;
mod catch_up;
mod ends;
mod mapping;
mod placed_cam;
mod swap;
#[cfg(test)]
mod tests;

pub(crate) use ends::{Follower, Master};
pub(crate) use placed_cam::PlacedCam;

use crate::cam::Cams;
use crate::command::Law;
use crate::coupling::{Engagement, Ratio, Start};
use crate::profile::{Asked, Goal, State};
use crate::quintic::Extremes;
use crate::{AxisError, AxisId, CamId, Camming, CouplingError};
use approach::Approach;
use catch_up::CatchUp;
use mapping::Mapping;
use swap::Swap;

/// A command to engage, which waits for the master's next demand.
#[derive(Debug, Clone, Copy)]
pub(in crate::axis) struct Request {
    pub(in crate::axis) engagement: Engagement,
    /// For catching up.
    pub(in crate::axis) asked: Asked,
}

/// How a request was refused.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::axis) struct Refusal {
    pub(in crate::axis) error: AxisError,
    /// Whether the follower goes on with its earlier gear or cam. If not, it is halting.
    pub(in crate::axis) goes_on: bool,
}

/// What rides on a coupling in this cycle.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Shifts {
    /// Added to the master.
    pub(super) phase: State,
    /// Added to the follower.
    pub(super) superimposed: State,
}

#[derive(Debug, Clone)]
pub(in crate::axis) struct Coupling {
    master: AxisId,
    follower: Follower,
    request: Request,
    is_request_new: bool,
    /// `None` until the first cycle.
    mapping: Option<Mapping>,
    /// Whether the mapping was asked for. If not, it only makes the follower wait.
    is_engaged: bool,
    catch_up: CatchUp,
    /// The follower's own motion, while it has more acceleration than a catch-up can take over.
    coasting: Option<State>,
    swap: Option<Swap>,
    refusal: Option<Refusal>,
}

/// What a coupling is given in each cycle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lead<'a> {
    pub(crate) master: Master,
    pub(crate) cams: &'a Cams,
}

impl Coupling {
    pub(in crate::axis) fn new(request: Request, follower: Follower) -> Self {
        Self {
            master: request.engagement.master(),
            follower,
            request,
            is_request_new: true,
            mapping: None,
            is_engaged: false,
            catch_up: CatchUp::default(),
            coasting: None,
            swap: None,
            refusal: None,
        }
    }

    /// Takes another request for the same master, which goes on from the present gear or cam.
    pub(super) fn renew(&mut self, request: Request, follower: Follower) {
        (self.request, self.is_request_new, self.follower) = (request, true, follower);
        (self.swap, self.refusal) = (None, None);
    }

    pub(in crate::axis) fn master(&self) -> AxisId {
        self.master
    }

    /// A cam that waits for its start counts too, since it goes by the master's position.
    pub(in crate::axis) fn law(&self) -> Law {
        match (self.mapping, self.request.engagement) {
            (Some(mapping), _) if !self.is_request_new && self.swap.is_none() => mapping.law(),
            (_, Engagement::Gear(gear)) => Law::Gear(gear.ratio.value()),
            (_, Engagement::Cam(camming)) => Law::Cam(camming.cam),
        }
    }

    pub(in crate::axis) fn uses(&self, cam: CamId) -> bool {
        self.law() == Law::Cam(cam) || self.mapping.is_some_and(|it| it.law() == Law::Cam(cam))
    }

    /// What the present gear or cam asks of the follower, for each unit of the master's motion.
    pub(in crate::axis) fn extremes(&self, cams: &Cams) -> Option<Extremes> {
        self.mapping?.extremes(cams).ok()
    }

    pub(in crate::axis) fn is_in_step(&self) -> bool {
        self.has_own_mapping()
            && !self.is_request_new
            && self.swap.is_none()
            && self.has_caught_up()
    }

    fn has_caught_up(&self) -> bool {
        self.catch_up.is_over() && self.coasting.is_none()
    }

    fn has_own_mapping(&self) -> bool {
        self.is_engaged && matches!(self.mapping, Some(Mapping::Gear(..) | Mapping::Cam(_)))
    }

    pub(in crate::axis) fn refusal(&self) -> Option<Refusal> {
        self.refusal
    }

    /// What follows the follower's `demand`, and whether that has taken the `shifts` into itself.
    pub(super) fn advance(
        &mut self,
        demand: State,
        lead: Lead<'_>,
        shifts: Shifts,
        period: f64,
    ) -> Result<(State, bool), AxisError> {
        let master = Master { demand: lead.master.demand + shifts.phase, ..lead.master };
        let shifted = Lead { master, ..lead };
        let jerk = self.follower.most.jerk;
        let mut own = match (&self.mapping, self.coasting) {
            (Some(mapping), Some(before)) => {
                let own = before.coasted(jerk, period);
                self.catch_up_with(*mapping, own, shifted).map(|()| own)?
            }
            (Some(mapping), None) => {
                let point = mapping.at(master.demand.position, &master, lead.cams)?;
                point.driven_by(master.demand) + self.catch_up.advance(period)
            }
            (None, _) => demand.coasted(jerk, period),
        };
        let mut is_absorbed = false;
        if std::mem::take(&mut self.is_request_new) {
            let begun = match self.request.engagement {
                Engagement::Cam(camming) if camming.start != Start::Now => {
                    self.await_start(&camming, own, shifted).map(|()| false)
                }
                _ => self.engage(own + shifts.superimposed, lead, period).map(|()| true),
            };
            is_absorbed = begun.or_else(|error| self.refuse(error, own).map(|()| false))?;
        } else if matches!(self.mapping, Some(Mapping::Approach(_))) {
            self.watch_approach(own, shifted, period)?;
        }
        if let (Some(swap), Engagement::Cam(camming)) = (&self.swap, &self.request.engagement)
            && swap.is_left_by(&master)
        {
            let demand = State::moving(master.demand.position, -swap.heading * master.top_speed);
            let (turned, camming) =
                (Lead { master: Master { demand, ..master }, ..lead }, *camming);
            self.swap = None;
            self.await_start(&camming, own, turned).or_else(|error| self.refuse(error, own))?;
        }
        if let Some(swap) = self.swap
            && (master.demand.position - swap.start) * swap.heading >= 0.0
        {
            own = self.swap_cam(swap, own, shifted, period)?;
        }
        Ok((self.follower.limited(own + shifts.superimposed), is_absorbed))
    }

    /// Begins the request now, from the follower's `own` motion in this cycle.
    fn engage(&mut self, own: State, lead: Lead<'_>, period: f64) -> Result<(), AxisError> {
        let Lead { master, cams } = lead;
        match self.request.engagement {
            Engagement::Gear(gear) => {
                let is_there = |(at, position): (f64, f64)| {
                    master.next_at(at) == Ok(master.demand.position) && position == own.position
                };
                match gear.in_step_at.filter(|&aim| !(is_there(aim) && own.velocity == 0.0)) {
                    None => self.catch_up_with(Mapping::Gear(gear.ratio, 0.0), own, lead)?,
                    Some(aim) => {
                        let slope =
                            (!master.stands()).then(|| own.velocity / master.demand.velocity);
                        let (approach, catch_up) = Approach::plan(
                            (&gear, aim),
                            &master,
                            (&self.follower, own, slope),
                            period,
                        )?;
                        self.change_to(Mapping::Approach(approach), catch_up);
                    }
                }
            }
            Engagement::Cam(camming) => {
                let placed = match camming.is_plain {
                    true => PlacedCam::plain(camming.cam),
                    false => PlacedCam::checked(
                        (&camming, cams.get(camming.cam)?),
                        (&master, master.demand.position),
                        (&self.follower, own.position),
                    )?,
                };
                self.catch_up_with(Mapping::Cam(placed), own, lead)?;
            }
        }
        self.is_engaged = true;
        Ok(())
    }

    fn change_to(&mut self, mapping: Mapping, catch_up: CatchUp) {
        (self.mapping, self.catch_up, self.coasting) = (Some(mapping), catch_up, None);
    }

    /// Changes to `mapping`. If that fails, nothing changes.
    fn catch_up_with(
        &mut self,
        mut mapping: Mapping,
        own: State,
        Lead { master, cams }: Lead<'_>,
    ) -> Result<(), AxisError> {
        let point = mapping.at(master.demand.position, &master, cams)?;
        let wanted = point.driven_by(master.demand);
        let most = self.follower.most;
        let curve = match self.request.engagement.is_plain() {
            true => Extremes::straight(point.slope),
            false => mapping.extremes(cams)?,
        };
        let spare = curve.spare(most, master.demand.velocity).max(most.share(0.1));
        // The other half is for what the master does meanwhile.
        let bounds = self.request.asked.within(spare, 0.5);
        let difference = own - wanted;
        // Too much acceleration fades first, with the whole jerk and whatever the master does.
        let fits = difference.acceleration.abs() <= spare.acceleration
            && self.follower.can_fade(own, bounds.jerk);
        // The master's jerk may work against that of the catch-up.
        let nears_top_speed = own.velocity * own.acceleration > 0.0
            && difference.acceleration != 0.0
            && !self.follower.can_fade(own, bounds.jerk / 4.0);
        if nears_top_speed || (!fits && own.acceleration * difference.acceleration > 0.0) {
            (self.mapping, self.catch_up, self.coasting) =
                (Some(mapping), CatchUp::default(), Some(own));
            return Ok(());
        }
        let goal = match &mapping {
            Mapping::Cam(placed) => Goal::Position(placed.whole_periods(
                cams.get(placed.id())?,
                difference.position,
                self.follower.modulo,
            )),
            _ => Goal::Velocity(0.0),
        };
        let (catch_up, stays) = CatchUp::plan(difference, goal, bounds)?;
        match &mut mapping {
            Mapping::Cam(placed) => placed.shift(stays),
            Mapping::Gear(_, offset) => *offset += stays,
            Mapping::Approach(_) => {}
        }
        self.change_to(mapping, catch_up);
        Ok(())
    }

    fn halt(&mut self, own: State) -> Result<(), AxisError> {
        let own = self.follower.limited(own);
        let (catch_up, position) = CatchUp::plan(own, Goal::Velocity(0.0), self.follower.most)?;
        self.change_to(Mapping::Gear(Ratio::ZERO, position), catch_up);
        self.is_engaged = false;
        Ok(())
    }

    /// A follower that was in a gear or on a cam stays there, since its tool may be in the product.
    fn refuse(&mut self, error: AxisError, own: State) -> Result<(), AxisError> {
        let goes_on = self.has_own_mapping();
        self.refusal = Some(Refusal { error, goes_on });
        if goes_on { Ok(()) } else { self.halt(own) }
    }

    fn watch_approach(&mut self, own: State, lead: Lead<'_>, period: f64) -> Result<(), AxisError> {
        let Some(Mapping::Approach(approach)) = &mut self.mapping else { return Ok(()) };
        let master = &lead.master;
        if approach.has_arrived(master.demand.position - master.origin) {
            let (ratio, offset) = approach.gear();
            self.mapping = Some(Mapping::Gear(ratio, offset));
            let too_soon = CouplingError::MasterSpedUp(crate::Limit::Acceleration);
            return if self.catch_up.is_over() { Ok(()) } else { Err(too_soon.into()) };
        }
        approach.check_ramp(master, self.follower.most)?;
        let seconds = self.catch_up.seconds_left(period);
        let kept_up = approach.keep_up(master, &self.follower, (seconds, period));
        kept_up.or_else(|error| self.refuse(error.into(), own))
    }

    fn await_start(
        &mut self,
        camming: &Camming,
        own: State,
        lead: Lead<'_>,
    ) -> Result<(), AxisError> {
        let Lead { master, cams } = lead;
        let here = master.demand.position;
        let (start, spacing) = match (camming.start, self.mapping) {
            (Start::At(position), _) => (master.next_at(position)?, master.modulo),
            (_, Some(Mapping::Cam(present))) => {
                let table = cams.get(present.id())?;
                (present.end(table, &master).unwrap_or(here), Some(present.length(table)))
            }
            _ => (here, None),
        };
        if !self.has_own_mapping() {
            self.halt(own)?;
        }
        let there = self.mapping.map(|it| it.at(start, &master, cams)).transpose()?;
        let cam = PlacedCam::checked(
            (camming, cams.get(camming.cam)?),
            (&master, start),
            (&self.follower, there.map_or(own.position, |point| point.position)),
        )?;
        self.swap = Some(Swap { cam, start, heading: (start - here).signum(), spacing });
        Ok(())
    }

    /// The master has reached the start of the cam. Returns the follower's motion in this cycle.
    fn swap_cam(
        &mut self,
        Swap { mut cam, start, .. }: Swap,
        own: State,
        lead: Lead<'_>,
        period: f64,
    ) -> Result<State, AxisError> {
        let Lead { master, cams } = lead;
        let table = cams.get(cam.id())?;
        (self.swap, self.is_engaged) = (None, true);
        if let Some(present) = self.mapping.filter(|_| self.has_caught_up()) {
            let mut step = present.at(start, &master, cams)?.driven_by(master.demand)
                - cam.at(table, start).driven_by(master.demand);
            let periods = cam.whole_periods(table, step.position, self.follower.modulo);
            step.position -= periods;
            // Curves that meet need no catching up, so the new one holds from its very start.
            let steps = [step.position / period.powi(2), step.velocity / period, step.acceleration];
            if steps.iter().all(|it| it.abs() <= 0.01 * self.follower.most.jerk * period) {
                cam.shift(periods);
                self.mapping = Some(Mapping::Cam(cam));
                return Ok(cam.at(table, master.demand.position).driven_by(master.demand));
            }
        }
        self.catch_up_with(Mapping::Cam(cam), own, lead).map(|()| own)
    }
}
