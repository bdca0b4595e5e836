//! From the numbers in a drive's objects to turns and seconds.

use super::objects::{self, Objects};
use super::vendor::{Series, Vendor};
use std::f64::consts::TAU;

/// Delta gives a ramp as the time from rest to this speed, in turns/s.
const DELTA_RAMP_SPEED: f64 = 50.0;
/// In turns/s.
const RPM: f64 = 1.0 / 60.0;
/// "Turns per minute" in the dimension objects of CiA 402's second edition, as on maxon's EPOS2.
const DIMENSION_RPM: i64 = 0xA4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Units {
    pub(super) per_turn: f64,
    /// Turns/s in one unit of 0x60FF and 0x606C.
    velocity: f64,
    /// Likewise for the homing speeds, the velocity offset and 0x607F.
    speed: f64,
    /// Likewise for 0x6081.
    profile_speed: f64,
    /// Likewise for 0x6080.
    motor_speed: f64,
    /// Turns/s² in one unit of the ramps, or `None` where they are Delta's times.
    acceleration: Option<f64>,
    ramp_factor: f64,
}

/// How many times as large as it declares them a drive takes its units of speed and of ramps.
#[derive(Debug, Clone, Copy)]
pub(super) struct Misreading {
    speed: f64,
    ramp: f64,
}

impl Misreading {
    pub(super) const NONE: Self = Self { speed: 1.0, ramp: 1.0 };

    pub(super) fn new(speed: f64, ramp: f64) -> Self {
        let size = |factor: f64| if factor.is_nan() { 1.0 } else { factor.abs().clamp(1e-6, 1e6) };
        Self { speed: size(speed).copysign(speed), ramp: size(ramp) }
    }
}

/// Splits one of 0x60A8 to 0x60AA (CiA 303-2) into its factor and the code of its numerator.
fn si_unit(objects: &Objects, index: u16) -> Option<(f64, u8)> {
    let code = objects.entry(index, 0).filter(|&code| code != 0)? as u32;
    let [prefix, numerator, denominator, _] = code.to_be_bytes();
    let seconds = if denominator == 0x47 { 60.0 } else { 1.0 };
    Some((10f64.powi((prefix as i8).into()) / seconds, numerator))
}

/// The turns in a unit of angle. Code 0xC0 is maxon's rpm.
fn angle(numerator: u8) -> Option<f64> {
    match numerator {
        0xB4 => Some(1.0),
        0x41 => Some(1.0 / 360.0),
        0x10 => Some(1.0 / TAU),
        0xC0 => Some(RPM),
        _ => None,
    }
}

impl Units {
    pub(super) fn of(vendor: Vendor, series: Series, objects: &Objects, encoder: u32) -> Self {
        if vendor == Vendor::Delta {
            return Self::of_delta(series, objects);
        }
        let position = si_unit(objects, objects::POSITION_UNIT);
        let has_feed = vendor == Vendor::Other && objects.entry(objects::FEED, 1).is_some();
        let per_shaft_turn = match position.and_then(|(factor, unit)| Some(factor * angle(unit)?)) {
            Some(turns) => 1.0 / turns,
            None if has_feed => objects.ratio(objects::FEED),
            None => encoder.into(),
        };
        let per_turn = per_shaft_turn / objects.ratio(objects::GEAR_RATIO);

        let declared = |index, dimension: u16| match si_unit(objects, index) {
            Some((factor, unit)) => {
                let linear = 1.0 / (per_turn * position.map_or(1.0, |(factor, _)| factor));
                Some(factor * angle(unit).unwrap_or(linear))
            }
            None => (objects.get(dimension) == DIMENSION_RPM)
                .then(|| RPM * 10f64.powi(objects.get(dimension - 1) as i32)),
        };
        let velocity = declared(objects::VELOCITY_UNIT, objects::VELOCITY_DIMENSION)
            .unwrap_or_else(|| 1.0 / per_turn / objects.ratio(objects::VELOCITY_FACTOR));
        let acceleration = declared(objects::ACCELERATION_UNIT, objects::ACCELERATION_DIMENSION)
            .unwrap_or_else(|| velocity / objects.ratio(objects::ACCELERATION_FACTOR));
        Self {
            per_turn,
            velocity,
            speed: velocity,
            profile_speed: velocity,
            // The SDP's manual (3.2) gives 0x6080 in its velocity unit, and CiA 402 in rpm.
            motor_speed: if vendor == Vendor::Shihlin { velocity } else { RPM },
            acceleration: Some(acceleration),
            ramp_factor: 1.0,
        }
    }

    pub(super) fn with_velocities_in_rpm(self) -> Self {
        Self { velocity: RPM, speed: RPM, profile_speed: RPM, ..self }
    }

    fn of_delta(series: Series, objects: &Objects) -> Self {
        let per_turn = f64::from(series.pulses()) / objects.ratio(objects::POSITION_FACTOR);
        // P3.018.X.
        let is_in_pulses = series == Series::X3 && objects.delta_switches() & 0xF == 1;
        Self {
            per_turn,
            velocity: if is_in_pulses { 1.0 / per_turn } else { 0.1 * RPM },
            speed: 0.1 * RPM,
            profile_speed: 1.0 / per_turn,
            motor_speed: RPM,
            acceleration: None,
            ramp_factor: 1.0,
        }
    }

    pub(super) fn misread(self, Misreading { speed, ramp }: Misreading) -> Self {
        Self {
            velocity: self.velocity * speed,
            speed: self.speed * speed.abs(),
            profile_speed: self.profile_speed * speed.abs(),
            ramp_factor: ramp,
            ..self
        }
    }

    pub(super) fn turns(self, units: i64) -> f64 {
        units as f64 / self.per_turn
    }

    /// Of the target, the actual value and their window.
    pub(super) fn velocity(self, value: i64) -> f64 {
        value as f64 * self.velocity
    }

    /// Of the homing speeds, the velocity offset and the maximum profile velocity.
    pub(super) fn speed(self, value: i64) -> f64 {
        value as f64 * self.speed
    }

    pub(super) fn profile_speed(self, value: i64) -> f64 {
        value as f64 * self.profile_speed
    }

    pub(super) fn motor_speed(self, value: i64) -> f64 {
        value as f64 * self.motor_speed
    }

    pub(super) fn acceleration(self, value: i64) -> f64 {
        let value = value.max(1) as f64;
        self.ramp_factor
            * self.acceleration.map_or(DELTA_RAMP_SPEED / (value / 1e3), |unit| value * unit)
    }

    /// In rated torques per second.
    pub(super) fn torque_slope(self, value: i64) -> f64 {
        match self.acceleration {
            _ if value == 0 => f64::INFINITY,
            None => 1e3 / value as f64,
            Some(_) => value as f64 / 1e3,
        }
    }
}
