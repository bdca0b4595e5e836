//! The units of a drive's objects.

use crate::ObjectBits;
use crate::value::{Value, choice, quantity};
use crate::words::letters;

section! {
    UnitsSection in units {
        /// The unit of target and actual velocity (0x60FF, 0x606C), and of the homing speeds. The
        /// default is what the drive declares in 0x60A9, or else counts/s.
        velocity => velocity_unit: SpeedUnit,
        /// The unit of profile velocity (0x6081), if it differs from that of the other velocities.
        /// By default it does not.
        profile_velocity => profile_velocity_unit: SpeedUnit,
        /// The unit of the ramps (0x6083 to 0x6085, 0x609A, 0x60C5, 0x60C6). The default is what the
        /// drive declares in 0x60AA, or else the unit of velocity per second.
        acceleration => acceleration_unit: AccelerationUnit,
        /// The unit of the torque slope (0x6087). The default is 0.1 %/s.
        torque_slope => torque_slope_unit: TorqueSlopeUnit,
        /// The largest number that the drive takes for a ramp that is given as a time. By default
        /// there is no limit.
        longest_ramp => longest_ramp: u32,
        /// While the drive has one of these bits set, 0x60FF and 0x606C are in counts/s whatever
        /// its built-in profile says. By default there are none.
        counts_per_second_if => counts_per_second_if: ObjectBits,
        /// Whether the drive's velocities count against its positions. By default they do not, and
        /// a velocity mode is refused on a drive whose polarity (0x607E) says that they do.
        inverted_velocity => inverted_velocity: bool,
    }
}

/// What the number 1 means in a velocity object.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum SpeedUnit {
    /// So many position units per second. In a file: `"counts/s"` or `"0.1 counts/s"`.
    CountsPerSecond(f64),
    /// So many turns of the motor per minute. In a file: `"rpm"`, `"0.1 rpm"` or `"turns/s"`.
    Rpm(f64),
}

impl Value for SpeedUnit {
    fn parse(text: &str) -> Result<Self, String> {
        let units = [("counts/s", None), ("rpm", Some(1.0)), ("turns/s", Some(60.0))];
        let (factor, rpm) = quantity(text, &units)?;
        let factor = factor.unwrap_or(1.0);
        Ok(rpm.map_or(Self::CountsPerSecond(factor), |rpm| Self::Rpm(rpm * factor)))
    }

    fn emit(&self) -> String {
        match *self {
            Self::CountsPerSecond(factor) => multiple(factor, "counts/s"),
            Self::Rpm(factor) => multiple(factor, "rpm"),
        }
    }

    fn check(&self) -> Result<(), String> {
        let (Self::CountsPerSecond(factor) | Self::Rpm(factor)) = self;
        factor.check()
    }
}

/// What a number means in an acceleration object.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum AccelerationUnit {
    /// 1 is so many position units per second squared. In a file: `"counts/s^2"`.
    CountsPerSecondSquared(f64),
    /// 1 is so many rpm per second. In a file: `"rpm/s"`, `"10 rpm/s"` or `"turns/s^2"`.
    RpmPerSecond(f64),
    /// Milliseconds from rest to so many rpm, so a larger number is gentler. In a file:
    /// `"ms to 3000 rpm"`.
    MillisecondsToRpm(f64),
}

impl Value for AccelerationUnit {
    fn parse(text: &str) -> Result<Self, String> {
        const RAMP_TIME: &str = "ms to 3000 rpm";
        let lower_case = text.to_lowercase();
        if let Some((_, speed)) = lower_case.split_once("to").filter(|it| letters(it.0) == "ms") {
            let (rpm, ()) = quantity(speed, &[("rpm", ())])?;
            let unit = rpm.map(Self::MillisecondsToRpm);
            return unit.ok_or_else(|| format!("needs the speed, as in \"{RAMP_TIME}\""));
        }
        let units = [
            ("counts/s^2", None),
            ("rpm/s", Some(1.0)),
            ("turns/s^2", Some(60.0)),
            // Taken above. It stands here to be suggested.
            (RAMP_TIME, Some(f64::NAN)),
        ];
        let (factor, rpm) = quantity(text, &units)?;
        let factor = factor.unwrap_or(1.0);
        Ok(rpm.map_or(Self::CountsPerSecondSquared(factor), |rpm| Self::RpmPerSecond(rpm * factor)))
    }

    fn emit(&self) -> String {
        match *self {
            Self::CountsPerSecondSquared(factor) => multiple(factor, "counts/s^2"),
            Self::RpmPerSecond(factor) => multiple(factor, "rpm/s"),
            Self::MillisecondsToRpm(rpm) => format!("\"ms to {rpm} rpm\""),
        }
    }

    fn check(&self) -> Result<(), String> {
        let (Self::CountsPerSecondSquared(factor)
        | Self::RpmPerSecond(factor)
        | Self::MillisecondsToRpm(factor)) = self;
        factor.check()
    }
}

choice! {
    /// What a number means in the torque slope (0x6087).
    TorqueSlopeUnit {
        /// Thousandths of rated torque per second, as CiA 402 has it.
        Rate = "0.1 %/s",
        /// Milliseconds from zero to rated torque.
        Milliseconds = "ms to 100 %",
    }
}

fn multiple(factor: f64, unit: &str) -> String {
    if factor == 1.0 { format!("\"{unit}\"") } else { format!("\"{factor} {unit}\"") }
}
