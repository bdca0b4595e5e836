//! A group's path from its first segment to its end: it joins the planner to the axes.

use super::cut::Cut;
use super::outputs::Outputs;
use super::progress::Progress;
use super::rest::{Disturbance, Rest};
use super::segment::MOST_SWITCHES;
use super::{GroupConfig, GroupId, Segment, SegmentId};
use crate::axis::{PathDemand, PathStop};
use crate::path::{AxisLimits, Curve, Feed, Planner, Vector};
use crate::{Axes, AxisError, AxisId, Status, Terminals};

/// Below this override the group stands, like a single axis.
const LEAST_OVERRIDE: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The axes are free.
    Idle,
    Moving,
    /// The demand is at the end of the path, and the motors have yet to come.
    Arriving,
}

#[derive(Debug)]
pub(super) struct Motion {
    id: GroupId,
    members: Vec<AxisId>,
    feed: Feed,
    planner: Planner,
    progress: Progress,
    outputs: Outputs,
    phase: Phase,
    /// It stays until a reset, so that no segment follows a path that has not been run.
    cut: Option<Cut>,
    /// While the queue is dry, and the path may still go on.
    rest: Option<Rest>,
    /// How often a path has been cut short, or left while its queue was dry.
    times_ended: u64,
    speed_override: f64,
    is_held: bool,
    has_cycled: bool,
}

impl Motion {
    /// It allocates.
    pub(super) fn new(id: GroupId, config: GroupConfig, feed: Feed) -> Self {
        Self {
            id,
            feed,
            planner: Planner::new(config.axes.len(), config.capacity),
            progress: Progress::new(config.capacity),
            outputs: Outputs::new(config.capacity, &config.tools),
            members: config.axes,
            phase: Phase::Idle,
            cut: None,
            rest: None,
            times_ended: 0,
            speed_override: 1.0,
            is_held: false,
            has_cycled: false,
        }
    }

    pub(super) fn members(&self) -> &[AxisId] {
        &self.members
    }

    pub(super) fn room(&self) -> usize {
        let room = self.progress.room().min(self.outputs.room());
        if self.is_busy() { room.min(self.planner.room()) } else { room }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.phase != Phase::Idle
    }

    pub(super) fn is_held(&self) -> bool {
        self.is_held
    }

    /// Whether the demand stands.
    pub(super) fn is_at_rest(&self) -> bool {
        self.phase != Phase::Moving || self.planner.is_at_rest()
    }

    pub(super) fn is_cut_short(&self) -> bool {
        self.cut.is_some()
    }

    pub(super) fn times_ended(&self) -> u64 {
        self.times_ended
    }

    /// It rises with each segment that was costly to take.
    pub(super) fn legs_made(&self) -> u64 {
        self.planner.legs_made()
    }

    pub(super) fn status(&self, segment: SegmentId) -> Status {
        if segment.group == self.id {
            self.progress.status(segment.number)
        } else {
            Status::Forgotten
        }
    }

    pub(super) fn speed_override(&self) -> f64 {
        self.speed_override
    }

    pub(super) fn set_speed_override(&mut self, factor: f64) -> Result<(), AxisError> {
        if !(0.0..=1.0).contains(&factor) {
            return Err(AxisError::Invalid("the speed override must be from 0 to 1"));
        }
        self.speed_override = factor;
        Ok(())
    }

    pub(super) fn set_held(&mut self, is_held: bool) {
        self.is_held = is_held;
    }

    pub(super) fn cut_short(&mut self, how: PathStop, failure: Option<(AxisId, AxisError)>) {
        self.times_ended += u64::from(self.cut.is_none());
        self.rest = None;
        let cut = self.cut.get_or_insert(Cut { how, failure, is_output_lost: false });
        (cut.how, cut.failure) = (cut.how.max(how), cut.failure.or(failure));
    }

    pub(super) fn reset(&mut self) -> Result<(), AxisError> {
        if self.cut.is_some() {
            if self.is_busy() {
                return Err(AxisError::Busy);
            }
            (self.cut, self.is_held) = (None, false);
            self.outputs.clear();
        }
        Ok(())
    }

    /// Checks that the path has not been cut short.
    pub(super) fn check_whole(&self, axes: &Axes) -> Result<(), AxisError> {
        if axes[self.members[0]].is_shut_down() {
            return Err(AxisError::NotRunning);
        }
        self.cut.map_or(Ok(()), |cut| Err(cut.refusal(axes)))
    }

    pub(super) fn read_terminals(&mut self, terminals: &dyn Terminals) {
        self.outputs.read_terminals(terminals);
    }

    /// Ends a path whose queue is dry, if something has happened to its axes or its outputs.
    #[inline]
    pub(super) fn watch_rest(&mut self, axes: &Axes) {
        let Some(rest) = &self.rest else { return };
        match rest.disturbance(&self.members, axes) {
            Some(Disturbance::Stopped(failure)) => self.cut_short(PathStop::Stop, failure),
            Some(Disturbance::Left) => {
                (self.rest, self.times_ended) = (None, self.times_ended + 1);
                self.outputs.clear();
            }
            None => self.watch_outputs(axes),
        }
    }

    fn watch_outputs(&mut self, axes: &Axes) {
        if self.outputs.is_any_lost(axes) {
            self.cut_short(PathStop::Stop, None);
            self.cut.iter_mut().for_each(|cut| cut.is_output_lost = true);
        }
    }

    /// Takes a segment, or changes nothing.
    pub(super) fn queue(
        &mut self,
        segment: &Segment,
        axes: &mut Axes,
    ) -> Result<SegmentId, AxisError> {
        if self.phase == Phase::Arriving {
            self.watch_members(axes);
        }
        self.watch_rest(axes);
        self.check_whole(axes)?;
        if self.room() == 0 {
            return Err(AxisError::QueueFull);
        }
        if self.phase == Phase::Idle {
            self.members.iter().try_for_each(|&id| axes[id].check_may_join_path())?;
            self.restart_planner(axes);
        }
        let (feed, start) = (segment.feed(self.feed)?, self.planner.end());
        let nearest =
            |axis: usize, given| axes[self.members[axis]].nearest_to(given, start.0[axis]);
        let curve = segment.curve(start, &self.members, nearest)?;
        self.check_curve(&curve, segment.is_relative(), axes)?;
        let mut switchings = heapless::Vec::<_, MOST_SWITCHES>::new();
        for switching in segment.switchings()? {
            axes.check_output(switching.output)?;
            let _ = switchings.push((switching.before_end(curve.length())?, switching));
        }
        if let [first, second] = &mut switchings[..]
            && first.0 < second.0
        {
            std::mem::swap(first, second);
        }
        self.outputs.watch(switchings.iter().map(|it| it.1.output))?;

        if self.phase != Phase::Moving {
            self.members.iter().for_each(|&id| axes[id].join_path());
            (self.phase, self.rest) = (Phase::Moving, None);
        }
        let end = self.planner.push(&curve, feed);
        if segment.stops {
            self.planner.stop_at_end();
        }
        for (before_end, switching) in switchings {
            self.outputs.push(end.back(before_end), switching.output, switching.on);
        }
        Ok(SegmentId { group: self.id, number: self.progress.push(end) })
    }

    /// Starts the planner from where the axes stand.
    fn restart_planner(&mut self, axes: &Axes) {
        let (mut position, mut all) = (Vector::ZERO, AxisLimits::NONE);
        for (axis, &id) in self.members.iter().enumerate() {
            all.period = axes[id].path_period();
            let limits = axes[id].limits();
            position.0[axis] = axes[id].demand().position;
            all.velocity.0[axis] = limits.velocity;
            all.acceleration.0[axis] = limits.acceleration;
            all.jerk.0[axis] = limits.jerk;
            all.stop_deceleration.0[axis] = limits.stop_deceleration;
        }
        (all.lowest, all.highest) = self.travel(axes);
        self.planner.restart(position, all);
    }

    /// The present soft limits.
    #[inline]
    fn travel(&self, axes: &Axes) -> (Vector, Vector) {
        let AxisLimits { mut lowest, mut highest, .. } = AxisLimits::NONE;
        for (axis, &id) in self.members.iter().enumerate() {
            (lowest.0[axis], highest.0[axis]) =
                (axes[id].limits().lowest, axes[id].limits().highest);
        }
        (lowest, highest)
    }

    #[inline]
    fn check_curve(&self, curve: &Curve, is_relative: bool, axes: &Axes) -> Result<(), AxisError> {
        let (lowest, highest) = self.travel(axes);
        if let Some((_, end)) = curve.passes(0.0, (&lowest, &highest)) {
            return Err(AxisError::SoftLimit(end));
        }
        let mut members = self.members.iter().zip(curve.extent().0);
        members.try_for_each(|(&id, extent)| axes[id].check_segment(extent, is_relative))
    }

    /// Gives each axis its demand for this cycle.
    #[inline]
    pub(super) fn advance(&mut self, axes: &mut Axes) {
        if self.phase == Phase::Idle {
            // This takes work off the cycle with the first segments.
            if !std::mem::replace(&mut self.has_cycled, true) {
                self.restart_planner(axes);
                self.planner.expect(self.feed.tolerance);
            }
            return;
        }
        let factor = self.watch_members(axes);
        self.watch_outputs(axes);
        if self.phase == Phase::Moving {
            self.watch_travel(axes);
            self.step(factor, axes);
        }
        let is_paused = factor == 0.0 && self.planner.is_at_rest();
        let is_moving = self.phase == Phase::Moving && self.cut.is_none() && !is_paused;
        self.outputs.switch(self.planner.place(), is_moving, axes);
        self.progress.pass(self.planner.place());
        if self.phase == Phase::Arriving {
            self.end_if_over(axes);
        }
    }

    /// Cuts the path short if any axis asks for that. Returns the share of the speed to go at.
    fn watch_members(&mut self, axes: &Axes) -> f64 {
        let mut factor = if self.is_held { 0.0 } else { self.speed_override };
        let (mut how, mut failure) = (None, None);
        for &id in &self.members {
            factor = factor.min(axes[id].speed_override());
            how = how.max(axes[id].path_stop(self.phase == Phase::Moving));
            if matches!(failure, None | Some((_, AxisError::Partner(_)))) {
                failure = axes[id].error().map(|error| (id, error)).or(failure);
            }
        }
        if let Some(how) = how {
            self.cut_short(how, failure);
        }
        if self.cut.is_some() || factor < LEAST_OVERRIDE { 0.0 } else { factor }
    }

    fn watch_travel(&mut self, axes: &mut Axes) {
        let (lowest, highest) = self.travel(axes);
        self.planner.set_travel(lowest, highest);
        if let Some((axis, end)) = self.planner.find_cut() {
            let id = self.members[axis];
            let error = axes[id].reject(AxisError::SoftLimit(end));
            self.cut_short(PathStop::Stop, Some((id, error)));
        }
    }

    fn step(&mut self, factor: f64, axes: &mut Axes) {
        let is_over = match self.cut {
            None => self.planner.is_finished(),
            Some(_) => {
                self.planner.is_at_rest() || !self.members.iter().any(|&id| axes[id].is_on_path())
            }
        };
        if is_over {
            self.members.iter().for_each(|&id| axes[id].rest_on_path());
            self.phase = Phase::Arriving;
            return;
        }
        let is_braking = self.cut.is_some_and(|cut| cut.how == PathStop::Stop);
        if is_braking {
            self.planner.brake();
        }
        let is_within_travel = self.planner.is_within_travel();
        let positions = self.planner.advance(factor, self.room() == 0);
        for (&id, position) in self.members.iter().zip(positions.0) {
            axes[id].follow_path(PathDemand { position, is_braking, is_within_travel });
        }
    }

    fn end_if_over(&mut self, axes: &mut Axes) {
        let (status, for_axes) = match self.cut {
            Some(cut) => cut.statuses(),
            None if self.outputs.is_done()
                && self.members.iter().all(|&id| axes[id].has_arrived()) =>
            {
                (Status::Done, Status::Done)
            }
            None => return,
        };
        self.members.iter().for_each(|&id| axes[id].end_path(for_axes));
        self.progress.end_all(status);
        match status {
            Status::Done => self.rest = Some(Rest::new(&self.members, axes)),
            _ => self.outputs.clear(),
        }
        self.phase = Phase::Idle;
    }
}
