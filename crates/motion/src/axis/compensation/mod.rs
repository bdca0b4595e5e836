//! Between the motor's position and the load's: backlash, and the errors of a screw's pitch.
//!
//! A motor's position here is its count in the axis's units, plus the origin.

mod blend;
mod play;

use crate::AxisConfig;
use crate::pitch::Pitch;
use blend::{Blend, Rates};
use play::Play;

/// A motor that stands at its target is taken to have crossed the play within so many response times.
const SETTLING: f64 = 4.0;

/// What the motor is doing, as far as it matters to the play.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Motion {
    /// It goes to positions that the axis has given.
    Positioned,
    Free,
    /// Its drive is homing, and may set the count anew. The search is no faster than this.
    Searching(f64),
}

#[derive(Debug, Clone)]
pub(super) struct Compensation {
    pitch: Pitch,
    /// The table applies only once the axis is homed.
    is_pitch_in_force: bool,
    play: Play,
    rates: Rates,
    /// Seconds.
    period: f64,
    response_time: f64,
    window: f64,
    /// The next three leave the origin out, so that a new one does not disturb them. This is the
    /// motor's last measured position.
    measured: f64,
    /// Where the motor has been told to go.
    goal: Option<f64>,
    /// The host's position targets, while there are any.
    blend: Option<Blend>,
    /// Seconds for which the motor has been at its goal.
    arrived_for: f64,
    /// The count that each touch probe has latched, with the motor's offset in the play at that time.
    latches: [Option<(i64, f64)>; 2],
    /// The offset at which the drive will find home, if its method tells.
    home_offset: Option<f64>,
}

impl Compensation {
    /// Nothing for an axis that declares none. The configuration must have been checked.
    pub(super) fn new(config: &AxisConfig, period: f64) -> Option<Box<Self>> {
        let (limits, points) = (config.limits(), config.pitch_errors.as_deref());
        (config.backlash > 0.0 || points.is_some()).then(|| {
            Box::new(Self {
                pitch: Pitch::new(points.unwrap_or_default(), config.units.period),
                is_pitch_in_force: false,
                play: Play::new(config.backlash, limits.window),
                rates: Rates::new(limits.velocity, limits.acceleration, period),
                period,
                response_time: limits.response_time,
                window: limits.window,
                measured: 0.0,
                goal: None,
                blend: None,
                arrived_for: 0.0,
                latches: [None; 2],
                home_offset: None,
            })
        })
    }

    pub(super) fn set_pitch_in_force(&mut self, is_in_force: bool) {
        self.is_pitch_in_force = is_in_force;
    }

    /// The motor's last measured position, less the origin.
    pub(super) fn measured(&self) -> f64 {
        self.measured
    }

    /// How far the motor is from the middle of the play.
    pub(super) fn offset(&self) -> f64 {
        self.play.offset()
    }

    /// Likewise when the motor was at `count`, which a probe may have latched a while ago.
    pub(super) fn offset_at_latch(&self, count: i64) -> f64 {
        let latch = self.latches.iter().flatten().find(|latch| latch.0 == count);
        latch.map_or(self.offset(), |latch| latch.1)
    }

    pub(super) fn note_latches(&mut self, counts: [Option<i64>; 2]) {
        self.latches = counts.map(|count| count.map(|it| (it, self.offset_at_latch(it))));
    }

    /// The drive begins a search whose last approach has this sign, if that is known.
    pub(super) fn expect_home(&mut self, approach: Option<f64>) {
        self.home_offset = approach.map(|sign| sign * self.play.width() / 2.0);
    }

    /// The motor's offset in the play at the moment that its drive found home.
    pub(super) fn offset_at_home(&self) -> f64 {
        self.home_offset.unwrap_or(self.offset())
    }

    /// The load's position, for a motor in the middle of the play.
    pub(super) fn load_at(&self, motor: f64) -> f64 {
        if self.is_pitch_in_force { motor + self.pitch.error_at_motor(motor) } else { motor }
    }

    /// The reverse of [`Self::load_at`].
    pub(super) fn motor_at(&self, load: f64) -> f64 {
        if self.is_pitch_in_force { load - self.pitch.error_at_load(load) } else { load }
    }

    /// Takes the motor's position less the origin, so many `seconds` after the last, if it has
    /// anything to do with that. Returns whether the motor has moved within the play.
    pub(super) fn measure(&mut self, motor: f64, seconds: Option<f64>, motion: Motion) -> bool {
        let (step, before) = (motor - std::mem::replace(&mut self.measured, motor), self.offset());
        if motion != Motion::Positioned {
            self.play.release();
            self.goal = None;
        }
        let Some(seconds) = seconds else { return false };
        if !matches!(motion, Motion::Searching(speed) if step.abs() > 2.0 * speed * seconds) {
            self.play.cross(step);
        }
        let has_arrived = self.goal.is_some_and(|goal| (goal - motor).abs() <= self.window);
        self.arrived_for = if has_arrived { self.arrived_for + seconds } else { 0.0 };
        if self.arrived_for > self.response_time {
            self.play.settle(seconds / (SETTLING * self.response_time));
        }
        self.offset() != before
    }

    /// Where the motor must go, less the `origin`, for a load that comes to `position` after a
    /// last stretch of this signed `length`.
    pub(super) fn aim(&mut self, position: f64, length: f64, origin: f64) -> f64 {
        self.play.steer(length);
        let goal = self.motor_at(position) + self.play.aim() - origin;
        if self.goal.replace(goal).is_none_or(|old| (old - goal).abs() > self.window) {
            self.arrived_for = 0.0;
        }
        goal
    }

    /// This cycle's target less the `origin`, for a demand that has come to `position` by `step`.
    pub(super) fn follow(&mut self, position: f64, step: f64, origin: f64) -> f64 {
        let (before, offset) = (self.motor_at(position - step), self.offset());
        let drift = self.motor_at(position) - before - step;
        let goal = self.aim(position, step, origin);
        let blend = self.blend.get_or_insert(Blend::at(before + offset - origin));
        // No correction is this large. It is a jump of the demand, which the guard must see.
        if blend.gap(goal, step).abs()
            > 2.0 * (self.play.width() + self.pitch.spread()) + self.window
        {
            *blend = Blend::at(goal);
            return goal;
        }
        blend.advance(goal, step, drift, self.rates)
    }

    pub(super) fn is_following(&self) -> bool {
        self.blend.is_some()
    }

    /// The drive gets no position in this cycle, or one that only repeats where the motor is.
    pub(super) fn pause(&mut self) {
        self.blend = None;
    }

    pub(super) fn period(&self) -> f64 {
        self.period
    }
}
