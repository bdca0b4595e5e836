//! Joins the stages: segments go in, and one demand for each cycle comes out.

use super::brake::Brake;
use super::budget::{Blending, Exact};
use super::filter::Average;
use super::look_ahead::LookAhead;
use super::merge::Chord;
use super::route::{LegPlan, Route, Style};
use super::{AxisLimits, Curve, Feed, Place, Vector};
use crate::Direction;

/// Legs beyond one for each segment: those that are passed but still needed.
const SPARE_LEGS: usize = 8;
/// More segments are expected for so many cycles after the last.
const PATIENCE: u32 = 4;
/// A chord waits for more lines for so many cycles, if the motion needs it.
const LONGEST_MERGE: u32 = 32;
/// So many legs are checked against new soft limits in a cycle.
const CHECKED_PER_CYCLE: u64 = 12;

/// A chord that may still grow.
#[derive(Debug, Clone, Copy)]
struct Pending {
    chord: Chord,
    start: Place,
    feed: Feed,
    age: u32,
}

#[derive(Debug)]
pub(crate) struct Planner {
    limits: AxisLimits,
    capacity: usize,
    /// The end of the last segment.
    end: Vector,
    end_place: Place,
    /// That of the last stretch, unless a full stop has ended it.
    style: Option<Style>,
    /// The last tolerance that a stretch began with, and what it allows.
    last_blending: Option<(f64, Option<Blending>)>,
    pending: Option<Pending>,
    cycles_unfed: u32,
    route: Route,
    ahead: LookAhead,
    averages: Vec<Average>,
    distance: Average,
    /// The planned demand, and its place. A brake lags behind them.
    planned: (Vector, Place),
    /// The leg that this place is in.
    leg: u64,
    brake: Option<(Brake, [Place; 3])>,
    position: Vector,
    last_step: Vector,
    /// The next leg to check against new soft limits.
    unchecked: Option<u64>,
    is_cut: bool,
}

impl Planner {
    /// For so many segments that have not been passed. It allocates.
    pub(crate) fn new(axes: usize, capacity: usize) -> Self {
        Self {
            limits: AxisLimits::NONE,
            capacity,
            end: Vector::ZERO,
            end_place: Place::default(),
            style: None,
            last_blending: None,
            pending: None,
            cycles_unfed: 0,
            route: Route::new(capacity + SPARE_LEGS),
            ahead: LookAhead::new(2 * (capacity + SPARE_LEGS)),
            averages: (0..axes).map(|_| Average::new()).collect(),
            distance: Average::new(),
            planned: (Vector::ZERO, Place::default()),
            leg: 0,
            brake: None,
            position: Vector::ZERO,
            last_step: Vector::ZERO,
            unchecked: None,
            is_cut: false,
        }
    }

    /// Forgets the path, and stands at `position`.
    pub(crate) fn restart(&mut self, position: Vector, limits: AxisLimits) {
        let AxisLimits { lowest, highest, .. } = limits;
        self.last_blending.take_if(|_| limits != AxisLimits { lowest, highest, ..self.limits });
        (self.limits, self.end, self.end_place) = (limits, position, Place::default());
        (self.style, self.pending, self.brake, self.unchecked) = (None, None, None, None);
        (self.planned, self.leg) = ((position, Place::default()), 0);
        (self.position, self.last_step, self.is_cut) = (position, Vector::ZERO, false);
        self.route.clear();
        self.ahead.clear();
        self.restart_averages(1);
    }

    fn restart_averages(&mut self, cycles: usize) {
        for (average, position) in self.averages.iter_mut().zip(self.planned.0.0) {
            average.restart(position, cycles);
        }
        self.distance.restart(0.0, cycles);
    }

    /// Where the next segment starts.
    pub(crate) fn end(&self) -> Vector {
        self.end
    }

    /// For how many more segments there is room at least.
    pub(crate) fn room(&self) -> usize {
        (self.capacity + SPARE_LEGS - 1).saturating_sub(self.route.len())
    }

    /// How many legs it has made since it began. Making one is the costly part of a push.
    pub(crate) fn legs_made(&self) -> u64 {
        self.route.first() + self.route.len() as u64
    }

    /// Adds a curve that starts at the [end](Self::end), and returns the place of its own end.
    pub(crate) fn push(&mut self, curve: &Curve, feed: Feed) -> Place {
        (self.end, self.cycles_unfed) = (curve.end, 0);
        if curve.length == 0.0 {
            return self.end_place;
        }
        if let Some(pending) = self.pending.as_mut().filter(|it| it.feed == feed && curve.is_line())
            && pending.chord.extend(curve.end)
        {
            let span = pending.chord.span();
            self.end_place.distance = pending.start.distance + span;
            if pending.chord.lines() >= self.capacity / 4 || span >= self.merged_length(feed) {
                self.commit();
            }
            return self.end_place;
        }
        self.commit();
        let style = self.style_for(curve, feed);
        let start = self.end_place;
        self.end_place.distance += curve.length;
        if curve.is_line() && curve.length < self.merged_length(feed) {
            let chord = Chord::new(curve, Blending::for_merging(feed.tolerance));
            self.pending = Some(Pending { chord, start, feed, age: 0 });
        } else {
            let plan = LegPlan {
                curve,
                merged: 0.0,
                places: [start, self.end_place],
                feed,
                style: &style,
            };
            self.route.push(plan, &self.limits, &mut self.ahead);
        }
        self.end_place
    }

    /// Makes the demand come to rest at the present end.
    pub(crate) fn stop_at_end(&mut self) {
        self.commit();
        self.route.give_all_but(0.0, &mut self.ahead);
        self.style = None;
    }

    /// Lines are merged up to this length. The average hides the corners between longer ones.
    fn merged_length(&self, feed: Feed) -> f64 {
        let Some(Style::Blended(blending)) = &self.style else { return 0.0 };
        let fastest = self.limits.velocity.0.into_iter().fold(feed.velocity, f64::min);
        0.25 * fastest * blending.cycles as f64 * self.limits.period
    }

    /// Works out what a tolerance allows, so that the next push with it has less to do.
    pub(crate) fn expect(&mut self, tolerance: f64) {
        if self.last_blending.is_none_or(|it| it.0 != tolerance) {
            self.last_blending = Some((tolerance, Blending::new(&self.limits, tolerance)));
        }
    }

    /// That of the last stretch if it suits, or else that of a new one.
    fn style_for(&mut self, curve: &Curve, feed: Feed) -> Style {
        if let Some(style @ Style::Blended(blending)) = self.style
            && blending.suits(feed.tolerance)
        {
            return style;
        }
        self.expect(feed.tolerance);
        let style = match (self.last_blending.and_then(|it| it.1), self.style) {
            (Some(blending), _) => Style::Blended(blending),
            (None, Some(it @ Style::Exact(_))) if self.route.is_continued_by(curve) => return it,
            (None, _) => Style::Exact(Exact::new(&self.limits, curve, feed.velocity)),
        };
        self.end_place = Place { stretch: self.end_place.stretch + 1, distance: 0.0 };
        *self.style.insert(style)
    }

    fn commit(&mut self) {
        if let (Some(Pending { chord, start, feed, .. }), Some(style)) =
            (&self.pending, &self.style)
        {
            let (curve, merged) = (&chord.curve(), chord.deviation());
            let plan =
                LegPlan { curve, merged, places: [*start, self.end_place], feed: *feed, style };
            self.route.push(plan, &self.limits, &mut self.ahead);
            self.pending = None;
        }
    }

    /// Gives the look-ahead what was kept back for blending, once it would have to brake without.
    fn relieve(&mut self, is_full: bool) {
        let is_expecting = self.cycles_unfed < PATIENCE || (is_full && !self.ahead.is_finished());
        self.cycles_unfed = self.cycles_unfed.saturating_add(1);
        for _ in 0..3 {
            let (shortfall, (length, kept)) =
                (self.ahead.shortfall(self.limits.period), self.route.kept_back());
            if shortfall <= 0.0 {
                return;
            } else if kept > 0.5 * length {
                self.route.give_all_but(0.5 * length, &mut self.ahead);
            } else if let Some(pending) = &mut self.pending {
                pending.age += 1;
                if is_expecting && pending.age < LONGEST_MERGE {
                    return;
                }
                self.commit();
            } else if !is_expecting {
                self.route
                    .give_all_but((0.5 * kept).min(kept - shortfall).max(0.0), &mut self.ahead);
            }
        }
    }

    /// The next demand, at up to `factor` times the feed. If the queue `is_full`, more will come.
    pub(crate) fn advance(&mut self, factor: f64, is_full: bool) -> Vector {
        let before = self.position;
        self.position = match self.brake {
            None => self.plan(factor, is_full).0,
            Some((mut brake, mut places)) => {
                if brake.advance(&self.limits) {
                    let (position, place) = self.plan(0.0, is_full);
                    brake.supply(position);
                    places = [places[1], places[2], place];
                }
                self.brake.insert((brake, places)).0.position()
            }
        };
        self.last_step = self.position - before;
        self.position
    }

    /// From now on the demand brakes at the stop decelerations, and then stays until a restart.
    pub(crate) fn brake(&mut self) {
        if self.brake.is_none() {
            let planned = [self.planned, self.plan(0.0, false), self.plan(0.0, false)];
            let brake = Brake::new(planned.map(|it| it.0), self.last_step);
            self.brake = Some((brake, planned.map(|it| it.1)));
        }
    }

    fn plan(&mut self, factor: f64, is_full: bool) -> (Vector, Place) {
        self.relieve(is_full);
        self.ahead.sweep();
        if self.is_settled() {
            self.ahead.open_gate();
        }
        let Some(leg) = self.ahead.place().and_then(|it| self.route.leg(it.0)) else {
            return self.planned;
        };
        let (stretch, cycles, is_exact) = (leg.start.stretch, leg.cycles, leg.is_exact);
        if stretch != self.planned.1.stretch {
            self.restart_averages(cycles);
        }
        self.ahead.advance(factor, self.limits.period, cycles);
        let Some((number, distance)) = self.ahead.place() else { return self.planned };
        let unaveraged = self.route.leg(number).map_or(0.0, |leg| leg.in_stretch(distance));
        let place = Place { stretch, distance: self.distance.take(unaveraged) };
        while self.leg < number && self.route.leg(self.leg).is_some_and(|it| it.end <= place) {
            self.leg += 1;
        }
        let mut position = self.route.at(number, distance).unwrap_or(self.planned.0);
        if !is_exact {
            for (average, position) in self.averages.iter_mut().zip(&mut position.0) {
                *position = average.take(*position);
            }
        } else if let Some(leg) = self.route.leg(self.leg).filter(|_| place.distance != unaveraged)
        {
            position = leg.curve.at(place.distance - leg.start.distance);
        }
        self.route.forget_before(self.leg.min(number.saturating_sub(1)));
        self.planned = (position, place);
        self.planned
    }

    fn is_settled(&self) -> bool {
        self.ahead.is_still()
            && self.distance.is_settled()
            && self.averages.iter().all(Average::is_settled)
    }

    /// Whether the demand stands, and stays so unless it is asked to move on.
    pub(crate) fn is_at_rest(&self) -> bool {
        self.brake.as_ref().map_or_else(|| self.is_settled(), |(brake, _)| brake.is_at_rest())
    }

    /// Whether it stands at the end of the last segment.
    pub(crate) fn is_finished(&self) -> bool {
        let is_given = self.pending.is_none() && self.route.kept_back().1 == 0.0;
        self.brake.is_none() && self.ahead.is_finished() && is_given && self.is_settled()
    }

    /// How far the demand has come.
    pub(crate) fn place(&self) -> Place {
        self.brake.as_ref().map_or(self.planned.1, |(_, places)| places[0])
    }

    /// Takes new soft limits. [`Self::find_cut`] then checks what is queued against them.
    pub(crate) fn set_travel(&mut self, lowest: Vector, highest: Vector) {
        if (lowest, highest) != (self.limits.lowest, self.limits.highest) {
            (self.limits.lowest, self.limits.highest) = (lowest, highest);
            self.commit();
            self.unchecked = Some(0);
        }
    }

    /// Whether all that is queued is known to be within the present soft limits.
    pub(crate) fn is_within_travel(&self) -> bool {
        self.unchecked.is_none() && !self.is_cut
    }

    /// An axis that the path takes beyond a new soft limit. Each call checks a few more legs.
    pub(crate) fn find_cut(&mut self) -> Option<(usize, Direction)> {
        let from = self.unchecked?.max(self.route.first());
        let mut numbers = from..from + CHECKED_PER_CYCLE;
        let cut = numbers.find_map(|number| self.route.passes(number, self.place(), &self.limits));
        self.unchecked = Some(numbers.start).filter(|&next| next < self.legs_made());
        self.is_cut |= cut.is_some();
        cut
    }
}
