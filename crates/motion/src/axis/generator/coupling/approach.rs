//! The way into a gear at a given master and follower position (PLCopen's MC_GearInPos).
//!
//! The follower keeps to a straight line, which is a standstill if it was at rest, and then takes a
//! quintic ramp to the gear. Both are functions of the master's position, not of time. The master's
//! positions here count from its drive's own zero.

use super::catch_up::CatchUp;
use super::ends::{Follower, Master};
use crate::coupling::Ratio;
use crate::profile::{Bounds, Goal, State};
use crate::quintic::{Extremes, Peak, Point, Quintic, TopSpeed};
use crate::{AxisError, CouplingError, Gear, Limit};

/// The share of the follower's acceleration and jerk that a ramp is planned with. The rest is for a
/// master that speeds up.
const SHARE: f64 = 0.8;
/// A run-up is planned for a master that is so many times as fast, since its speed may ripple.
const RESERVE: f64 = 1.05;
/// So many turns of a modulo master are tried.
const TURNS: u8 = 4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Approach {
    aim: Aim,
    /// The line before the ramp, where the ramp begins.
    line: Point,
    ramp: Quintic,
    /// The highest speed of the master for the ramp.
    top_speed: f64,
    /// The master's speed that the ramp was made as short as possible for, or zero.
    run_up_speed: f64,
}

#[derive(Debug, Clone, Copy)]
struct Aim {
    master: f64,
    follower: f64,
    ratio: Ratio,
    start_distance: Option<f64>,
}

/// A line that the follower can be on, once the master has gone this `way`.
#[derive(Debug, Clone, Copy)]
struct Outset {
    line: Point,
    way: f64,
}

/// The search for a ramp, from where the master is in this cycle.
struct Search<'a> {
    master: &'a Master,
    follower: &'a Follower,
    /// Why the best ramp so far does not do.
    refusal: CouplingError,
}

impl Approach {
    /// For a follower that moves by `own`, which is `slope` times as fast as its master.
    pub(super) fn plan(
        (gear, (at, position)): (&Gear, (f64, f64)),
        master: &Master,
        (follower, own, slope): (&Follower, State, Option<f64>),
        period: f64,
    ) -> Result<(Self, CatchUp), AxisError> {
        let (most, speed) = (follower.most, master.demand.velocity.abs());
        let at = master.next_at(at)? - master.origin;
        let way = at + master.origin - master.demand.position;
        let join = |slope: f64, goal: Goal, bounds: Bounds, speed: f64| {
            let on_line = Point::straight(0.0, slope).driven_by(master.demand);
            let (catch_up, position) =
                CatchUp::plan(follower.limited(own) - on_line, goal, bounds)?;
            let way = speed * catch_up.seconds_left(period);
            Ok::<_, AxisError>((Outset { line: Point::straight(position, slope), way }, catch_up))
        };
        let halting = join(0.0, Goal::Velocity(0.0), most, speed)?;
        let half = most.share(0.5);
        let jerk = if follower.can_fade(own, half.jerk) { half.jerk } else { most.jerk };
        let going_on = slope
            .filter(|&slope| slope != 0.0)
            .map(|slope| join(slope, Goal::Velocity(0.0), Bounds { jerk, ..half }, speed))
            .transpose()?;
        // One ramp from far beyond the position would swing far past it, so it goes there first.
        let is_beyond = (halting.0.line.position - position) * gear.ratio.value() * way > 0.0;
        let may_return = is_beyond
            && gear.start_distance.is_none()
            && follower.modulo.is_none()
            && (follower.travel.0..=follower.travel.1).contains(&position);
        let later_speed = master.speed_after(way);
        let returning = may_return
            .then(|| join(0.0, Goal::Position(position), most, later_speed))
            .transpose()?
            .filter(|(outset, _)| later_speed <= RESERVE * speed || outset.way < way.abs() / 2.0);

        let mut search = Search { master, follower, refusal: CouplingError::TooLate };
        for turn in 0..master.modulo.map_or(1, |_| TURNS) {
            let later = f64::from(turn) * master.modulo.unwrap_or(0.0) * master.heading();
            let Gear { ratio, start_distance, .. } = *gear;
            let aim = Aim { master: at + later, follower: position, ratio, start_distance };
            let (halting, going_on) = (Some(&halting), going_on.as_ref());
            for (way, may_back_up) in [
                (going_on, false),
                (halting, false),
                (returning.as_ref(), true),
                (halting, true),
                (going_on, true),
            ] {
                let Some((outset, catch_up)) = way else { continue };
                let mut aims = search.occurrences(aim, outset).into_iter().flatten();
                if let Some(found) = aims.find_map(|aim| search.find(aim, outset, may_back_up)) {
                    return Ok((found, catch_up.clone()));
                }
            }
        }
        Err(search.refusal.into())
    }

    /// Before the ramp has begun, looks for a gentler one if the master has become too fast, and for
    /// a shorter run-up if it comes slowly. The follower needs so many `seconds` to reach its line.
    pub(super) fn keep_up(
        &mut self,
        master: &Master,
        follower: &Follower,
        (seconds, period): (f64, f64),
    ) -> Result<(), CouplingError> {
        let here = master.demand.position - master.origin;
        if self.ramp.progress(here) > 0.0 {
            return Ok(());
        }
        let (way, wait) = (self.aim.master - here, (self.ramp.start() - here).abs());
        let speed = master.demand.velocity * way.signum();
        let is_too_fast = speed > self.top_speed || speed * seconds > wait;
        let is_slow = wait < 2.0 * speed * period
            && master.speed_after(way) < self.run_up_speed / RESERVE.powi(2);
        if is_too_fast || is_slow {
            let mut search = Search { master, follower, refusal: CouplingError::TooLate };
            let outset = Outset { line: self.at(here), way: speed * seconds };
            match search.find(self.aim, &outset, true) {
                Some(found) => *self = found,
                None if is_too_fast => return Err(search.refusal),
                None => {}
            }
        }
        Ok(())
    }

    /// On the ramp, it is too late for another. What the master's own acceleration adds is left to
    /// the guard, as in a gear.
    pub(super) fn check_ramp(&self, master: &Master, most: Bounds) -> Result<(), CouplingError> {
        let (here, speed) = (master.demand.position - master.origin, master.demand.velocity.abs());
        if !(f64::MIN_POSITIVE..1.0).contains(&self.ramp.progress(here)) {
            return Ok(());
        }
        let point = self.ramp.at(here);
        let shares = [
            (Limit::Velocity, point.slope * speed / most.velocity),
            (Limit::Acceleration, point.curvature * speed.powi(2) / most.acceleration),
            (Limit::Jerk, self.ramp.jerk_at(here) * speed.powi(3) / most.jerk),
        ];
        let exceeded = shares.into_iter().find(|(_, share)| share.abs() > 1.0 + 1e-6);
        exceeded.map_or(Ok(()), |(limit, _)| Err(CouplingError::MasterSpedUp(limit)))
    }

    pub(super) fn at(&self, master: f64) -> Point {
        let Aim { ratio, follower, .. } = self.aim;
        match self.ramp.progress(master) {
            ..=0.0 => {
                let Point { position, slope, .. } = self.line;
                Point::straight(position + slope * (master - self.ramp.start()), slope)
            }
            1.0.. => Point::straight(follower + ratio.of(master - self.aim.master), ratio.value()),
            _ => self.ramp.at(master),
        }
    }

    pub(super) fn has_arrived(&self, master: f64) -> bool {
        self.ramp.progress(master) >= 1.0
    }

    /// The gear's ratio, and the follower's position where the master's is zero.
    pub(super) fn gear(&self) -> (Ratio, f64) {
        (self.aim.ratio, self.aim.follower - self.aim.ratio.of(self.aim.master))
    }
}

impl Search<'_> {
    fn here(&self) -> f64 {
        self.master.demand.position - self.master.origin
    }

    /// A modulo follower may meet its master in any turn.
    fn occurrences(&self, aim: Aim, outset: &Outset) -> [Option<Aim>; 3] {
        let Some(period) = self.follower.modulo else { return [Some(aim), None, None] };
        let (way, line) = (aim.master - self.here(), outset.line);
        let period = period.copysign((aim.ratio.value() - line.slope) * way);
        let turns = |position: f64| (position - aim.follower) / period;
        let first = turns(line.position + line.slope * way).ceil();
        let even = turns(line.position + (line.slope + aim.ratio.value()) / 2.0 * way).round();
        let further = Some(even).filter(|&it| it != first && it != first + 1.0);
        [Some(first), Some(first + 1.0), further]
            .map(|turns| turns.map(|it| Aim { follower: aim.follower + it * period, ..aim }))
    }

    fn find(&mut self, aim: Aim, outset: &Outset, may_back_up: bool) -> Option<Approach> {
        let (way, speed) = (aim.master - self.here(), self.master.demand.velocity.abs());
        let room = way.abs() - outset.way / SHARE;
        if room <= 0.0 {
            return None;
        }
        // With this length the ramp is symmetric about the place where the line meets the gear.
        let gap = aim.follower - (outset.line.position + outset.line.slope * way);
        let even = 2.0 * gap / (aim.ratio.value() - outset.line.slope) * way.signum();
        let is_even = even > 1e-6 * room;
        let first = aim.start_distance.unwrap_or(if is_even { even } else { room }).min(room);
        let may_turn = may_back_up && (is_even || aim.start_distance.is_some());
        if let Some(found) = self.try_length(aim, outset, first, may_turn) {
            return Some(found);
        } else if !may_back_up || aim.start_distance.is_some() {
            return None;
        }
        // The longer the ramp, the further it backs up. A soft limit may leave no reserve.
        let least = if is_even { first } else { 1e-6 * room };
        // A master that stands gets half of the way to show its speed.
        let lengths = (least, if self.master.stands() { least.max(room / 2.0) } else { room });
        let fastest = (self.follower.most.velocity / aim.ratio.value().abs()).max(speed);
        let expected = self.master.speed_after(way).min(fastest);
        [RESERVE * expected, speed].into_iter().find_map(|run_up_speed| {
            let length = self.shortest(aim, outset, lengths, run_up_speed);
            self.try_length(aim, outset, length, true).map(|it| Approach { run_up_speed, ..it })
        })
    }

    /// The least length that will do at the master's `speed`, to 0.4 %, or else the `long` one.
    fn shortest(
        &self,
        aim: Aim,
        outset: &Outset,
        (mut short, mut long): (f64, f64),
        speed: f64,
    ) -> f64 {
        let bounds = self.follower.most.share(SHARE);
        let at_ends = aim.ratio.value().abs().max(outset.line.slope.abs()) * speed * (1.0 + 1e-6);
        let bounds = Bounds { velocity: bounds.velocity.max(at_ends), ..bounds };
        let will_do =
            |length| self.ramp(aim, outset, length).1.extremes().top_speed(bounds).speed >= speed;
        if will_do(long) {
            for _ in 0..12 {
                let middle = (short * long).sqrt();
                *if will_do(middle) { &mut long } else { &mut short } = middle;
            }
        }
        long
    }

    /// With the point of the line at which it begins.
    fn ramp(&self, aim: Aim, outset: &Outset, length: f64) -> (Point, Quintic) {
        let start = aim.master - length.copysign(aim.master - self.here());
        let Point { position, slope, .. } = outset.line;
        let line = Point::straight(position + slope * (start - self.here()), slope);
        let end = Point::straight(aim.follower, aim.ratio.value());
        (line, Quintic::between((start, line), (aim.master, end)))
    }

    fn try_length(
        &mut self,
        aim: Aim,
        outset: &Outset,
        length: f64,
        may_back_up: bool,
    ) -> Option<Approach> {
        let ((line, ramp), position) = (self.ramp(aim, outset, length), outset.line.position);
        let extremes = ramp.extremes();
        if !extremes.is_finite() || !(may_back_up || is_one_way(&extremes)) {
            return None;
        }
        let (master, most) = (self.master, self.follower.most);
        let named = |peak: Peak| Peak { master: peak.master + master.origin, ..peak };
        let top = extremes.top_speed(Bounds { velocity: most.velocity, ..most.share(SHARE) });
        let refusal =
            match self.follower.check_travel(extremes.position.map(named), position, master) {
                Err(refusal) => refusal,
                Ok(()) if master.demand.velocity.abs() <= top.speed * (1.0 + 1e-9) => {
                    let top_speed = top.speed * (1.0 + 1e-9);
                    return Some(Approach { aim, line, ramp, top_speed, run_up_speed: 0.0 });
                }
                Ok(()) => master.too_fast(TopSpeed { master: top.master + master.origin, ..top }),
            };
        let merit = |refusal| match refusal {
            CouplingError::TooFast { master_speed, .. } => master_speed,
            CouplingError::SoftLimit { .. } => -1.0,
            _ => -2.0,
        };
        if merit(refusal) > merit(self.refusal) {
            self.refusal = refusal;
        }
        None
    }
}

fn is_one_way(extremes: &Extremes) -> bool {
    let rounding = 1e-9 * extremes.slope.largest().value;
    extremes.slope.least.value >= -rounding || extremes.slope.greatest.value <= rounding
}
