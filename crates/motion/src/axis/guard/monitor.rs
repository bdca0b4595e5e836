//! Compares the motion that the positions show with the motion that was asked.
//!
//! It uses neither the drive's velocity nor its status, except to stop sooner.

use super::band::{Band, Transition};
use super::checks::{Check, Checks};
use super::effort::{Effort, EffortLog, Torque};
use super::history::{History, Sample, Window};
use super::standstill::Standstill;
use super::task_start::TaskStart;
use super::verdict::{Conditions, Deviation};
use crate::AxisError;
use crate::axis::Sampling;
use crate::axis::estimator::Estimator;
use crate::config::Limits;

/// Positions are averaged in blocks, of which the response time has so many.
const BLOCKS: f64 = 8.0;
/// Seconds in which a compliant load's ringing dies away, to 1/e.
const RINGING_TIME: f64 = 0.5;

/// What the motor is asked to do in one cycle.
#[derive(Debug, Clone, Copy)]
pub(super) enum Asked {
    /// To go so far, by a position target.
    Step(f64),
    /// By a velocity target.
    Velocity(f64),
    /// The drive, or the load, decides.
    Planned {
        /// The velocities once its ramp is over.
        band: Band,
        acceleration: f64,
        /// The velocity that it should have by now, if it has to move at all.
        due: f64,
        /// Whether the drive is in the mode, so that its ramp can run.
        has_begun: bool,
        /// Seconds since it was asked.
        elapsed: f64,
    },
}

/// What a fresh measurement tells, apart from the motion.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub(super) torque: Torque,
    /// The demand less the position, in a position mode.
    pub(super) lag: Option<f64>,
    pub(super) may_ignore_set_points: bool,
}

#[derive(Debug)]
pub(super) struct Monitor {
    limits: Limits,
    sampling: Sampling,
    /// Seconds.
    block_length: f64,
    /// The steps of the last two cycles, which the measurements cannot show yet.
    under_way: [f64; 2],
    transition: Transition,
    is_planned_by_drive: bool,
    has_position_targets: bool,
    task_start: TaskStart,
    /// Its time never starts afresh.
    total: Sample,
    /// The sum of the totals at each measurement of this block.
    block: Sample,
    measurements: u32,
    block_began: f64,
    last_mean: Option<Sample>,
    /// The greatest recent speed asked, and the velocity that a slow loop would have reached.
    peak: f64,
    lagging: f64,
    /// Whether the last block showed a wrong ratio that this one has to confirm.
    needs_second_look: bool,
    standstill: Standstill,
    effort: EffortLog,
    history: History,
}

impl Monitor {
    pub(super) fn new(limits: Limits, sampling: Sampling) -> Self {
        let mut monitor = Self {
            limits,
            sampling,
            block_length: 0.0,
            under_way: [0.0; 2],
            transition: Transition::default(),
            is_planned_by_drive: false,
            has_position_targets: false,
            task_start: TaskStart::NONE,
            total: Sample::default(),
            block: Sample::default(),
            measurements: 0,
            block_began: 0.0,
            last_mean: None,
            peak: 0.0,
            lagging: 0.0,
            needs_second_look: false,
            standstill: Standstill::default(),
            effort: EffortLog::new(),
            history: History::new(),
        };
        // A block ends with the measurement that is nearest to its length.
        monitor.block_length = limits.response_time / BLOCKS - sampling.period / 2.0;
        monitor
    }

    pub(super) fn set_torque_limit(&mut self, percent: f64) {
        self.effort.set_users_limit(percent);
    }

    /// What the motor has done so far says nothing of what it does next.
    #[inline]
    pub(super) fn restart(&mut self) {
        if self.last_mean.take().is_some() {
            self.history.clear();
        }
        (self.block, self.measurements, self.block_began) = (Sample::default(), 0, self.total.time);
        self.under_way = [0.0; 2];
        self.standstill.restart();
    }

    /// The drive has ended its last motion, so that motion's velocities no longer count.
    #[inline]
    pub(super) fn start_from_rest(&mut self) {
        self.transition.restart(0.0);
    }

    /// The drive is not enabled.
    #[inline]
    pub(super) fn switch_off(&mut self) {
        self.restart();
        self.transition.restart(0.0);
        (self.peak, self.lagging, self.task_start) = (0.0, 0.0, TaskStart::NONE);
    }

    /// Takes every cycle, which has lasted `time` seconds.
    #[inline]
    pub(super) fn ask(&mut self, asked: Asked, time: f64) {
        let is_planned = matches!(asked, Asked::Planned { .. });
        // A task that ended before the motor had started must not be judged with less patience.
        if std::mem::replace(&mut self.is_planned_by_drive, is_planned) && !is_planned {
            self.restart();
            self.task_start = TaskStart::NONE;
        }
        // A new mode begins from where the motor is, so what it owed is no longer asked of it.
        let is_step = matches!(asked, Asked::Step(_));
        if std::mem::replace(&mut self.has_position_targets, is_step) != is_step {
            self.standstill.restart();
        }
        let mut send = |step: f64, velocity: f64| {
            self.transition.restart(velocity);
            let [arrived, next] = self.under_way;
            self.under_way = [next, step];
            (Band::exactly(arrived), arrived)
        };
        let (travel, due) = match asked {
            Asked::Step(step) => send(step, 0.0),
            Asked::Velocity(velocity) => {
                // Through cycles that the host has missed, the drive keeps its last velocity.
                let (travel, due) = send(velocity * self.sampling.period, velocity);
                (travel.scaled(time / self.sampling.period), due)
            }
            Asked::Planned { band, acceleration, due, has_begun, elapsed } => {
                self.under_way = [0.0; 2];
                let acceleration = acceleration.min(self.sampling.hardest_ramp);
                let ramp_time = if has_begun { time } else { 0.0 };
                let allowed = self.transition.advance(band, acceleration, ramp_time);
                // A task that is given anew all the time never gets old.
                let least = allowed.nearest(0.0);
                let due = if due != 0.0 && least.abs() > due.abs() { least } else { due };
                self.task_start.see(elapsed, self.total.travel, due, self.limits.motion_tolerance);
                (allowed.scaled(time), due * ramp_time)
            }
        };
        let path =
            if is_planned { self.transition.prompt_speed() * time } else { travel.greatest_size() };
        if is_planned && due == 0.0 {
            self.standstill.restart();
        }
        self.total.add(&Sample { time, travel: 0.0, asked: travel, path, torque: 0.0 });
        self.standstill.ask(due, time, self.limits.motion_tolerance);
    }

    /// Takes a fresh measurement.
    #[inline]
    pub(super) fn check(
        &mut self,
        motor: &Estimator,
        reading: impl FnOnce() -> Reading,
        checks: &Checks,
    ) -> Result<(), AxisError> {
        if motor.rested_for() == 0.0 {
            self.standstill.restart();
        }
        self.total.travel = motor.travel();
        self.block.add(&self.total);
        self.measurements += 1;
        match self.total.time - self.block_began >= self.block_length {
            true => self.end_block(motor, reading(), checks),
            false => Ok(()),
        }
    }

    fn end_block(
        &mut self,
        motor: &Estimator,
        reading: Reading,
        checks: &Checks,
    ) -> Result<(), AxisError> {
        let measurements = f64::from(std::mem::take(&mut self.measurements));
        let mean = std::mem::take(&mut self.block).scaled(1.0 / measurements);
        // The torque is sampled once in a block.
        self.total.torque +=
            reading.torque.percent.unwrap_or(0.0) * (self.total.time - self.block_began);
        let mean = Sample { torque: self.total.torque, ..mean };
        self.block_began = self.total.time;
        self.history.push(mean);
        let Some(last) = self.last_mean.replace(mean) else { return Ok(()) };

        let time = mean.time - last.time;
        let asked =
            (mean.asked.low + mean.asked.high - last.asked.low - last.asked.high) / (2.0 * time);
        let window = Window::between(&last, &mean);
        // A torque or a search allows any speed, but only that which the motor had makes it ring.
        let speed = if self.is_planned_by_drive { window.asked.abs() } else { window.asked_speed };
        self.peak = (self.peak * RINGING_TIME / (RINGING_TIME + time)).max(speed);
        self.lagging += (asked - self.lagging) * time / (self.limits.response_time + time);
        let heading = reading.lag.unwrap_or(asked);
        self.effort.record(self.total.time, reading.torque, heading, reading.lag.is_some());

        let tolerance = self.limits.motion_tolerance + 4.0 * self.sampling.count;
        // The user has said how far the motor may fall behind.
        let users_lag = self.limits.given_following_error.filter(|_| reading.lag.is_some());
        let known = Conditions {
            tolerance,
            tolerance_behind: users_lag.map_or(tolerance, |lag| lag.max(tolerance)),
            noise: (4.0 * motor.noise() / measurements.sqrt()).max(self.sampling.count / 2.0),
            patience: self.patience(),
            peak: self.peak,
            swing: if self.is_planned_by_drive { 0.0 } else { (asked - self.lagging).abs() },
            lag: reading.lag.map(|lag| lag - self.under_way[0] - self.under_way[1]),
            is_planned_by_drive: self.is_planned_by_drive,
            max_velocity: self.limits.velocity,
            effort: Effort::Easy,
        };
        checks.heed(Check::Standstill, self.check_standstill(&known, reading))?;
        if let Some((deviation, known)) =
            self.history.shortest().and_then(|it| self.unexcused(it, known))
        {
            checks.heed(Check::Runaway, deviation.check_runaway(&known))?;
        }
        let (is_second_look, mut needs_second_look) = (self.needs_second_look, false);
        for (deviation, known) in
            self.history.completed().filter_map(|it| self.unexcused(it, known))
        {
            match deviation.check_ratio(&known) {
                // A recovering motor holds its ratio by chance, and seldom for a block longer.
                Err(_) if !is_second_look && deviation.may_be_recovering(&known) => {
                    needs_second_look = true;
                }
                ratio => checks.heed(Check::SpeedRatio, ratio)?,
            }
            checks.heed(Check::Runaway, deviation.check_runaway(&known))?;
        }
        self.needs_second_look = needs_second_look;
        Ok(())
    }

    fn patience(&self) -> f64 {
        let start = if self.is_planned_by_drive { self.task_start.patience() } else { 0.0 };
        start + self.limits.response_time + self.sampling.latency
    }

    fn unexcused(
        &self,
        windows: [Window; 3],
        known: Conditions,
    ) -> Option<(Deviation, Conditions)> {
        let deviation = Deviation::new(windows)?;
        let began =
            self.total.time - deviation.length() - self.block_length - self.sampling.latency;
        let known = Conditions { effort: self.effort.since(began, -deviation.side()), ..known };
        (!deviation.is_excused(&known)).then_some((deviation, known))
    }

    fn check_standstill(&mut self, known: &Conditions, reading: Reading) -> Result<(), AxisError> {
        let (owed, waited) = self.standstill.debt();
        if waited <= known.patience_for(owed) {
            return Ok(());
        }
        // A motor that has run ahead may wait for its demand.
        let is_ahead = known.lag.is_some_and(|lag| lag * owed <= 0.0);
        if is_ahead || self.is_limited(owed) {
            self.standstill.restart();
            return Ok(());
        }
        // Many drives never say that they follow, so that alone is no fault.
        let is_ignored = reading.may_ignore_set_points && owed.abs() > 4.0 * self.sampling.count;
        let has_had_time =
            self.standstill.pressed_for() >= self.limits.response_time + self.sampling.latency;
        // A motor that had run ahead is behind by less than the demand has moved on.
        let behind = known.lag.map_or(owed.abs(), |lag| lag.abs().min(owed.abs()));
        match is_ignored || (behind > known.tolerance_behind && has_had_time) {
            true => Err(AxisError::NotFollowing),
            false => Ok(()),
        }
    }

    /// Whether the motor has a reason not to move in this direction.
    pub(super) fn may_stand(&self, direction: f64) -> bool {
        self.is_limited(direction) || self.limits.motion_tolerance.is_infinite()
    }

    /// Whether a torque limit that is there to be reached holds the motor back from this direction.
    pub(super) fn is_limited(&self, direction: f64) -> bool {
        self.effort.since(self.total.time - self.patience(), direction) == Effort::Limited
    }
}
