use core::fmt;

use crate::parameter_id::Key;
use crate::{Alarm, Parameter};

/// A family of drives that share units, alarms and parameters.
#[non_exhaustive]
pub struct Model {
    /// The name that people know it by.
    pub name: &'static str,
    /// How its position units relate to turns of the motor.
    pub gearing: Gearing,
    /// The unit of its velocity objects. Profile velocity (0x6081) is always in counts per second.
    pub velocity_unit: VelocityUnit,
    /// The unit of its acceleration objects and its torque slope.
    pub ramp_unit: RampUnit,
    /// The statusword bits of its negative and positive limit switch, if it has such bits.
    pub limit_switch_bits: Option<[u8; 2]>,
    pub(crate) vendor_id: u32,
    pub(crate) product_codes: &'static [u32],
    /// For vendors whose product codes vary within the family.
    pub(crate) name_prefix: Option<&'static str>,
    pub(crate) alarms: &'static [Alarm],
    pub(crate) parameters: &'static [Parameter],
    pub(crate) handling: &'static crate::handling::Handling,
    pub(crate) alarm_report: AlarmReport,
}

// Without the tables, which would bury whatever holds a model.
impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("name", &self.name)
            .field("gearing", &self.gearing)
            .finish_non_exhaustive()
    }
}

/// Where a drive gives the number of its alarm.
pub(crate) struct AlarmReport {
    /// The error code is this plus the number.
    pub(crate) error_code_base: Option<u16>,
    /// The number is the high word of each entry of 0x1003.
    pub(crate) in_error_field: bool,
    /// This parameter holds the number.
    pub(crate) parameter: Option<&'static str>,
}

/// How to learn a drive's position units per turn of the motor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gearing {
    /// The encoder's resolution (0x608F), divided by the gear ratio (0x6091).
    EncoderAndGearRatio,
    /// A fixed resolution, divided by the position factor (0x6093).
    PositionFactor {
        /// What the drive counts in one turn, whatever its encoder.
        increments_per_turn: u32,
    },
    /// Its own parameters say. It has no CiA 402 objects, so their units do not apply either.
    Parameters,
}

/// How a drive counts velocity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum VelocityUnit {
    /// Position units per second, as CiA 402 has it.
    CountsPerSecond,
    /// Tenths of a turn of the motor per minute.
    TenthsOfRpm,
}

/// How a drive counts acceleration and torque slope.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RampUnit {
    /// Position units per second squared, and thousandths of rated torque per second.
    Rate,
    /// Milliseconds from zero to a speed or to rated torque, so a larger number is gentler.
    Milliseconds {
        /// The speed at the end of the ramp.
        to_rpm: u32,
        /// The longest ramp that the drive takes.
        longest: u32,
    },
}

impl Model {
    /// All its alarms and warnings, in order of their numbers.
    pub fn alarms(&self) -> &'static [Alarm] {
        self.alarms
    }

    /// The alarm with this number. Most displays show it in hexadecimal, so AL013 is `0x13`.
    pub fn alarm(&self, number: u16) -> Option<&'static Alarm> {
        let found = self.alarms.binary_search_by_key(&number, |alarm| alarm.code.number);
        self.alarms.get(found.ok()?)
    }

    /// The alarm that an error code stands for: the value of 0x603F, or an emergency's code.
    ///
    /// Always `None` for a model whose codes do not identify its alarms, such as the ASDA-A3.
    /// Read its [`alarm_parameter`](Self::alarm_parameter) instead.
    pub fn alarm_from_error_code(&self, code: u16) -> Option<&'static Alarm> {
        self.alarm(code.checked_sub(self.alarm_report.error_code_base?)?)
    }

    /// The alarm in an entry of the pre-defined error field (0x1003), if the model puts it there.
    pub fn alarm_from_error_field(&self, entry: u32) -> Option<&'static Alarm> {
        self.alarm((entry >> 16) as u16).filter(|_| self.alarm_report.in_error_field)
    }

    /// The parameter that holds the number of the current alarm, if the model has one.
    pub fn alarm_parameter(&self) -> Option<&'static Parameter> {
        self.parameter(self.alarm_report.parameter?)
    }

    /// All its parameters, in order of group and number.
    pub fn parameters(&self) -> &'static [Parameter] {
        self.parameters
    }

    /// The parameter with this identifier, in either case and with or without leading zeros:
    /// `PA01`, `pa1`, `P1.044` or `P1-44`.
    pub fn parameter(&self, name: &str) -> Option<&'static Parameter> {
        let key = Key::parse(name)?;
        let found = self.parameters.binary_search_by_key(&key, |parameter| parameter.id.key);
        self.parameters.get(found.ok()?)
    }
}
