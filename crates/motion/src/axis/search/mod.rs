//! Homing by the host: from what the axis senses to where it goes next.
//!
//! Each side of a gantry runs its own copy on the senses of both. So the sides decide alike in the
//! same cycle, and keep their distance until they are squared.

#[cfg(test)]
mod tests;

use crate::homing::Mark;
use crate::{AxisError, Direction, Probe, Trigger};

/// Seconds for which a motor must stand before it counts as stalled, and as against a hard stop.
const STALL_TIME: f64 = 0.02;
const DWELL_TIME: f64 = 0.15;
/// A torque counts as at its limit from this share of it on.
const NEAR_LIMIT: f64 = 0.8;
/// Seconds that a motor has to come within its position window.
const SETTLING_TIMEOUT: f64 = 5.0;

/// A search with the defaults filled in, in the axis's units and seconds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Route {
    /// 1 or -1.
    pub(crate) direction: f64,
    pub(crate) mark: Mark,
    pub(crate) latch: Option<(Probe, Trigger)>,
    pub(crate) search_velocity: f64,
    pub(crate) creep_velocity: f64,
    pub(crate) max_distance: f64,
    pub(crate) max_latch_distance: f64,
    pub(crate) max_skew: f64,
    pub(crate) back_off: f64,
    pub(crate) timeout: f64,
    /// How far a stalled motor is behind its demand, if its drive reports no torque.
    pub(crate) stall_lag: f64,
}

/// What one side senses in a cycle.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sense {
    pub(crate) position: f64,
    pub(crate) velocity: f64,
    pub(crate) demand: f64,
    pub(crate) demand_velocity: f64,
    /// Seconds for which the demand has had no plan, and for which the motor has stood still.
    pub(crate) held_for: Option<f64>,
    pub(crate) rested_for: f64,
    pub(crate) is_in_window: bool,
    pub(crate) torque_percent: Option<f64>,
    /// Whether the measurements are new, and the drive has its torque limit and its probe.
    pub(crate) is_ready: bool,
    pub(crate) is_at_home_switch: bool,
    /// The negative and the positive one.
    pub(crate) is_at_limit: [bool; 2],
    pub(crate) latched: Option<f64>,
    pub(crate) speed_override: f64,
}

impl Sense {
    fn is_at_limit(&self, heading: f64) -> bool {
        heading != 0.0 && self.is_at_limit[usize::from(heading > 0.0)]
    }
}

/// What the axis has to do now.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Next {
    Go {
        target: f64,
        speed: f64,
    },
    Halt,
    Arm(Probe, Trigger),
    /// Home is at this position.
    Finish(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    Prepare,
    /// At the search velocity, until the switch is pressed. It may have turned round once.
    Seek {
        has_turned: bool,
    },
    /// Back, until the switch is free.
    Leave,
    /// Slowly, until it is pressed again.
    Approach,
    /// Until the motor stalls.
    Press,
    /// With the demand at rest, to see that it stays so.
    Dwell,
    /// To home, or to its back-off, which squares a gantry.
    Park(After),
    Arm,
    Latch,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum After {
    Finish,
    Latch,
    PressAgain,
}

#[derive(Debug, Clone)]
pub(super) struct Search {
    route: Route,
    /// Which of the sides this is.
    side: usize,
    start: f64,
    phase: Phase,
    heading: f64,
    /// Seconds since the start, and in this phase.
    elapsed: f64,
    in_phase: f64,
    /// Where each side has met what this phase looks for, and what the phase before did.
    found: [Option<f64>; 2],
    found_before: [f64; 2],
    /// The first side's demand when any side first did.
    first_found_at: Option<f64>,
    /// Whether each side has seen its switch pressed on the way back.
    has_met_again: [bool; 2],
    /// Where each side began to go for the hard stop, and whether that was its second try.
    pressed_from: [f64; 2],
    is_second_try: bool,
}

impl Search {
    pub(super) fn new(route: Route, side: usize, start: f64) -> Self {
        Self {
            route,
            side,
            start,
            phase: Phase::Prepare,
            heading: 0.0,
            elapsed: 0.0,
            in_phase: 0.0,
            found: [None; 2],
            found_before: [0.0; 2],
            first_found_at: None,
            has_met_again: [false; 2],
            pressed_from: [0.0; 2],
            is_second_try: false,
        }
    }

    pub(super) fn is_first_side(&self) -> bool {
        self.side == 0
    }

    /// Takes one cycle of `seconds`, with the senses of one side or of two.
    pub(super) fn advance(
        &mut self,
        sides: &[Sense],
        seconds: f64,
    ) -> Result<Option<Next>, AxisError> {
        self.elapsed += seconds;
        self.in_phase += seconds;
        if self.elapsed > self.route.timeout {
            return Err(AxisError::HomingTimeout);
        }
        match self.phase {
            Phase::Prepare | Phase::Arm if !sides.iter().all(|it| it.is_ready) => Ok(None),
            Phase::Prepare => Ok(Some(match self.route.mark {
                Mark::Switch | Mark::Limit => self.seek(false),
                Mark::HardStop { .. } => self.press_from(sides),
                Mark::Latch => return Ok(self.arm()),
            })),
            Phase::Arm => Ok(Some(self.look_for_latch(&sides[self.side]))),
            Phase::Dwell => self.dwell(sides),
            Phase::Park(after) => self.park(sides, after),
            _ => self.look(sides),
        }
    }

    fn enter(&mut self, phase: Phase, heading: f64) {
        (self.in_phase, self.has_met_again) = (0.0, [false; 2]);
        self.found_before = self.found.map(Option::unwrap_or_default);
        (self.phase, self.heading, self.found, self.first_found_at) =
            (phase, heading, [None; 2], None);
    }

    fn run(&mut self, phase: Phase, heading: f64, speed: f64) -> Next {
        self.enter(phase, heading);
        Next::Go { target: self.start + heading * self.route.max_distance, speed }
    }

    fn seek(&mut self, has_turned: bool) -> Next {
        let heading = if has_turned { -self.route.direction } else { self.route.direction };
        self.run(Phase::Seek { has_turned }, heading, self.route.search_velocity)
    }

    fn press(&mut self) -> Next {
        self.run(Phase::Press, self.route.direction, self.route.search_velocity)
    }

    fn press_from(&mut self, sides: &[Sense]) -> Next {
        self.pressed_from.iter_mut().zip(sides).for_each(|(from, it)| *from = it.position);
        self.press()
    }

    fn arm(&mut self) -> Option<Next> {
        self.enter(Phase::Arm, 0.0);
        self.route.latch.map(|(probe, trigger)| Next::Arm(probe, trigger))
    }

    fn look_for_latch(&mut self, own: &Sense) -> Next {
        let Route { direction, mark, latch, max_distance, .. } = self.route;
        let heading =
            if matches!(mark, Mark::Switch | Mark::Latch) { direction } else { -direction };
        let is_far = mark == Mark::Latch && !matches!(latch, Some((_, Trigger::Index)));
        let speed = if is_far { self.route.search_velocity } else { self.route.creep_velocity };
        self.enter(Phase::Latch, heading);
        let target = own.demand + heading * self.route.max_latch_distance;
        Next::Go {
            target: target.clamp(self.start - max_distance, self.start + max_distance),
            speed,
        }
    }

    fn is_pressed(&self, sense: &Sense) -> bool {
        match self.route.mark {
            Mark::Limit => sense.is_at_limit(self.route.direction),
            _ => sense.is_at_home_switch,
        }
    }

    fn is_pushing(&self, sense: &Sense) -> bool {
        let Mark::HardStop { torque_percent: limit } = self.route.mark else { return false };
        let lag = (sense.demand - sense.position) * self.route.direction;
        match sense.torque_percent {
            Some(percent) => lag > 0.0 && percent * self.route.direction >= NEAR_LIMIT * limit,
            None => lag > self.route.stall_lag,
        }
    }

    /// Where this side has just met what the phase looks for.
    fn sighting(&self, side: usize, sense: &Sense) -> Option<f64> {
        let direction = self.route.direction;
        let is_there = match self.phase {
            Phase::Seek { .. } => self.is_pressed(sense),
            // Braking may have taken it across a short switch.
            Phase::Leave => {
                !self.is_pressed(sense)
                    && (sense.position - self.found_before[side]) * direction <= 0.0
            }
            // A contact may bounce as it is left.
            Phase::Approach => self.is_pressed(sense) && sense.demand_velocity * direction > 0.0,
            // The demand must not run on while the motor bounces, or the drive's window trips.
            Phase::Press => {
                self.is_pushing(sense)
                    && (sense.rested_for.min(self.in_phase) >= STALL_TIME
                        || sense.velocity * direction < 0.0)
            }
            _ => return sense.latched,
        };
        (is_there && sense.is_ready).then_some(sense.position)
    }

    /// One cycle of a phase that moves until every side has met something.
    fn look(&mut self, sides: &[Sense]) -> Result<Option<Next>, AxisError> {
        for (side, sense) in sides.iter().enumerate() {
            // A motor that stalls may only be slow to start.
            let kept =
                self.found[side].filter(|_| self.phase != Phase::Press || self.is_pushing(sense));
            self.found[side] = kept.or(self.sighting(side, sense));
            self.has_met_again[side] |=
                self.is_pressed(sense) && sense.demand_velocity * self.route.direction < 0.0;
        }
        let (count, demand) = (self.found.iter().flatten().count(), sides[0].demand);
        if count == sides.len() {
            return Ok(Some(self.go_on(count)));
        }
        self.first_found_at = (count > 0).then(|| self.first_found_at.unwrap_or(demand));
        let skew = self.first_found_at.map_or(0.0, |first| (demand - first) * self.heading);
        let is_at_limit = sides.iter().any(|it| it.is_at_limit(self.heading));
        match (self.phase, self.route.mark) {
            _ if skew > self.route.max_skew => Err(AxisError::GantrySkew),
            _ if sides.iter().any(|it| it.held_for.is_some()) => Err(AxisError::HomeNotFound),
            _ if !is_at_limit => Ok(None),
            (Phase::Seek { .. }, Mark::Limit) => Ok(None),
            (Phase::Seek { has_turned: false }, _) => Ok(Some(self.seek(true))),
            (Phase::Seek { has_turned: true }, _) => Err(AxisError::HomeNotFound),
            _ => Err(limit_switch(self.heading)),
        }
    }

    /// Every side has met what the phase looked for.
    fn go_on(&mut self, sides: usize) -> Next {
        let Route { direction, search_velocity, creep_velocity, .. } = self.route;
        match (self.phase, self.route.mark) {
            (Phase::Seek { .. }, Mark::Limit) => self.run(Phase::Leave, -direction, creep_velocity),
            // A pulse on the input is no switch.
            (Phase::Leave, Mark::Limit) if self.has_met_again[..sides].contains(&false) => {
                self.seek(false)
            }
            (Phase::Seek { .. }, _) => self.run(Phase::Leave, -direction, search_velocity),
            (Phase::Leave, Mark::Switch) => self.run(Phase::Approach, direction, creep_velocity),
            (Phase::Press, _) => {
                self.enter(Phase::Dwell, direction);
                Next::Halt
            }
            _ => self.begin_parking(self.after_mark()),
        }
    }

    fn dwell(&mut self, sides: &[Sense]) -> Result<Option<Next>, AxisError> {
        // A rest from before the push does not count: a heavy motor is slow to start.
        let has_dwelt =
            |it: &Sense| it.held_for.is_some_and(|held| held.min(it.rested_for) >= DWELL_TIME);
        if sides.iter().any(|it| it.held_for.is_some() && !self.is_pushing(it)) {
            return Ok(Some(self.press()));
        } else if !sides.iter().all(has_dwelt) {
            return Ok(None);
        }
        self.found.iter_mut().zip(sides).for_each(|(found, it)| *found = Some(it.position));
        // A motor that has not moved is on the stop already, or too weak. A second try tells which.
        let Route { direction, back_off, .. } = self.route;
        let has_moved =
            |(it, from): (&Sense, f64)| (it.position - from) * direction > back_off / 2.0;
        let after = match sides.iter().zip(self.pressed_from).all(has_moved) {
            true => self.after_mark(),
            false if self.is_second_try => return Err(AxisError::HomingTooWeak),
            false => After::PressAgain,
        };
        Ok(Some(self.begin_parking(after)))
    }

    fn after_mark(&self) -> After {
        match self.phase == Phase::Latch || self.route.latch.is_none() {
            true => After::Finish,
            false => After::Latch,
        }
    }

    fn begin_parking(&mut self, after: After) -> Next {
        let back_off = match (self.phase, self.route.mark) {
            (Phase::Dwell, _) => self.route.back_off,
            // The latch must not miss an index pulse just behind the edge.
            (Phase::Leave, Mark::Limit) if after == After::Finish => self.route.back_off,
            _ => 0.0,
        };
        self.enter(Phase::Park(after), 0.0);
        let target = self.found_before[self.side] - self.route.direction * back_off;
        Next::Go { target, speed: self.route.search_velocity }
    }

    fn park(&mut self, sides: &[Sense], after: After) -> Result<Option<Next>, AxisError> {
        // With the little torque of a hard stop's search, friction may keep a motor off its demand.
        let is_weak = matches!(self.route.mark, Mark::HardStop { .. });
        let is_clear = |it: &Sense| {
            it.rested_for >= DWELL_TIME
                && (it.demand - it.position).abs() < self.route.back_off / 4.0
        };
        if sides
            .iter()
            .all(|it| it.held_for.is_some() && (it.is_in_window || (is_weak && is_clear(it))))
        {
            return Ok(match after {
                After::Finish => Some(Next::Finish(self.found_before[self.side])),
                After::Latch => self.arm(),
                After::PressAgain => {
                    self.is_second_try = true;
                    Some(self.press_from(sides))
                }
            });
        }
        for (sense, home) in sides.iter().zip(self.found_before) {
            // Only a back-off leads away from where the axis has been already.
            let away = -self.route.direction;
            if sense.is_at_limit(away)
                && (sense.demand - home) * away > 0.0
                && sense.demand_velocity * away > 0.0
            {
                return Err(limit_switch(away));
            } else if sense.held_for > Some(SETTLING_TIMEOUT) {
                return Err(AxisError::NotInPosition);
            }
        }
        Ok(None)
    }
}

fn limit_switch(heading: f64) -> AxisError {
    AxisError::LimitSwitch(if heading > 0.0 { Direction::Positive } else { Direction::Negative })
}
