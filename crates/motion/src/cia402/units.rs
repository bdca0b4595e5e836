//! From counts and seconds to the numbers in a drive's objects.

use servobus_profile::{AccelerationUnit, SpeedUnit, TorqueSlopeUnit};
use std::ops::RangeInclusive;

/// How sure we are of a unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Trust {
    /// A profile or the drive names it.
    Known,
    /// Nobody names it, so it is taken from CiA 402.
    Assumed,
    /// The drive names one that we cannot convert, and the axis does not need it.
    Unusable,
}

/// The unit of each group of objects.
#[derive(Debug, Clone, Copy)]
pub(super) struct UnitChoice {
    /// 0x60FF and 0x606C.
    pub(super) velocity: SpeedUnit,
    /// 0x6099, 0x60B1 and 0x607F.
    pub(super) speed: SpeedUnit,
    /// 0x6081.
    pub(super) profile_speed: SpeedUnit,
    pub(super) is_velocity_inverted: bool,
    pub(super) velocity_trust: Trust,
    pub(super) ramp: AccelerationUnit,
    pub(super) ramp_trust: Trust,
    pub(super) torque_slope: TorqueSlopeUnit,
    pub(super) longest_ramp: u32,
}

#[derive(Debug, Clone, Copy)]
enum Ramp {
    /// Counts per second squared in one unit.
    Rate(f64),
    /// Milliseconds to this many counts per second.
    Time(f64),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct DriveUnits {
    counts_per_turn: f64,
    /// Counts per second in one unit of 0x60FF, with the polarity's sign, and its inverse.
    velocity_unit: f64,
    per_velocity: f64,
    speed_unit: f64,
    profile_speed_unit: f64,
    ramp: Ramp,
    choice: UnitChoice,
}

/// Rounds to the nearest, and saturates.
#[inline]
pub(super) fn nearest(value: f64) -> i32 {
    (value + 0.5f64.copysign(value)) as i32
}

#[inline]
pub(super) fn thousandths(percent: f64) -> i16 {
    nearest(percent * 10.0).clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

/// A positive number that fits an object, if `value` rounds to one.
fn positive(value: f64) -> Option<u32> {
    (0.5..=f64::from(u32::MAX)).contains(&value).then(|| value.round() as u32)
}

impl DriveUnits {
    pub(super) fn new(choice: UnitChoice, counts_per_turn: f64) -> Self {
        let rpm = counts_per_turn / 60.0;
        let counts = |unit| match unit {
            SpeedUnit::Rpm(factor) => factor * rpm,
            SpeedUnit::CountsPerSecond(factor) => factor,
            _ => 1.0,
        };
        let sign = if choice.is_velocity_inverted { -1.0 } else { 1.0 };
        let velocity_unit = sign * counts(choice.velocity);
        Self {
            counts_per_turn,
            velocity_unit,
            per_velocity: 1.0 / velocity_unit,
            speed_unit: counts(choice.speed),
            profile_speed_unit: counts(choice.profile_speed),
            ramp: match choice.ramp {
                AccelerationUnit::MillisecondsToRpm(speed) => Ramp::Time(speed * rpm),
                AccelerationUnit::RpmPerSecond(factor) => Ramp::Rate(factor * rpm),
                AccelerationUnit::CountsPerSecondSquared(factor) => Ramp::Rate(factor),
                _ => Ramp::Rate(1.0),
            },
            choice,
        }
    }

    pub(super) fn velocity_trust(&self) -> Trust {
        self.choice.velocity_trust
    }

    pub(super) fn ramp_trust(&self) -> Trust {
        self.choice.ramp_trust
    }

    pub(super) fn turns(&self, counts: f64) -> f64 {
        counts / self.counts_per_turn
    }

    /// Of the actual velocity.
    #[inline]
    pub(super) fn counts_per_second(&self, value: i64) -> f64 {
        value as f64 * self.velocity_unit
    }

    /// For the target velocity.
    #[inline]
    pub(super) fn velocity(&self, counts_per_second: f64) -> f64 {
        counts_per_second * self.per_velocity
    }

    pub(super) fn checked_velocity(&self, counts_per_second: f64) -> Option<i32> {
        let value = self.velocity(counts_per_second);
        (value.abs() <= f64::from(i32::MAX)).then(|| nearest(value))
    }

    #[inline]
    pub(super) fn velocity_offset(&self, counts_per_second: f64) -> i32 {
        nearest(counts_per_second / self.speed_unit.copysign(self.velocity_unit))
    }

    pub(super) fn homing_speed(&self, counts_per_second: f64) -> Option<u32> {
        positive(counts_per_second / self.speed_unit)
    }

    pub(super) fn profile_velocity(&self, counts_per_second: f64) -> Option<u32> {
        positive(counts_per_second / self.profile_speed_unit)
    }

    /// The counts per second of 0x607F.
    pub(super) fn max_profile_velocity(&self, value: i64) -> f64 {
        value as f64 * self.speed_unit
    }

    /// The counts per second of 0x6080. CiA 402 has it in rpm, but the SDP and Elmo's drives count
    /// it as their other speeds, which gives numbers that no motor reaches in rpm.
    pub(super) fn max_motor_speed(&self, value: i64) -> f64 {
        const FASTEST_MOTOR_RPM: i64 = 200_000;
        let unit =
            if value > FASTEST_MOTOR_RPM { self.speed_unit } else { self.counts_per_turn / 60.0 };
        value as f64 * unit
    }

    /// A time is never harsher than asked for.
    pub(super) fn acceleration(&self, counts_per_second_squared: f64) -> Option<u32> {
        match self.ramp {
            Ramp::Time(speed) => self.milliseconds(speed / counts_per_second_squared),
            Ramp::Rate(unit) => positive(counts_per_second_squared / unit),
        }
    }

    /// Never gentler than asked for, as far as the object's 32 bits go.
    pub(super) fn stop_ramp(&self, counts_per_second_squared: f64) -> u32 {
        match self.ramp {
            Ramp::Time(speed) => {
                let time = (speed / counts_per_second_squared * 1e3 + 1e-6) as u32;
                time.min(self.choice.longest_ramp).max(1)
            }
            Ramp::Rate(unit) => ((counts_per_second_squared / unit - 1e-6).ceil() as u32).max(1),
        }
    }

    /// The counts per second squared in a ramp's object, unless it is unused or we doubt its unit.
    pub(super) fn rate(&self, value: i64) -> Option<f64> {
        let rate = match self.ramp {
            Ramp::Time(speed) => speed / (value as f64 / 1e3),
            Ramp::Rate(unit) => value as f64 * unit,
        };
        // Many drives give ramps in milliseconds, and do not say so.
        let may_be_time = value <= 5000 || (value <= 0xFFFF && self.turns(rate) < 0.1);
        match self.choice.ramp_trust {
            Trust::Known => (value > 0).then_some(rate),
            Trust::Assumed => (!may_be_time).then_some(rate),
            Trust::Unusable => None,
        }
    }

    /// The numbers of all ramps that are no steeper than `value`.
    pub(super) fn ramps_up_to(&self, value: i64) -> RangeInclusive<i64> {
        match self.ramp {
            Ramp::Time(_) => value..=i64::MAX,
            Ramp::Rate(_) => 0..=value,
        }
    }

    pub(super) fn torque_slope(&self, percent_per_second: f64) -> Option<u32> {
        match self.choice.torque_slope {
            TorqueSlopeUnit::Milliseconds => self.milliseconds(100.0 / percent_per_second),
            _ => positive(percent_per_second * 10.0),
        }
    }

    fn milliseconds(&self, seconds: f64) -> Option<u32> {
        positive((seconds * 1e3 - 1e-6).ceil().max(1.0))
            .filter(|&it| it <= self.choice.longest_ramp)
    }
}
