//! Quick access to the profile objects of one axis.

use crate::dictionary::{Dictionary, Slot};

/// Parameter P0.001.
pub(super) const DELTA_ALARM: u16 = 0x2001;
/// Parameters P3.018 and P3.019 of the EtherCAT models.
pub(super) const DELTA_SWITCHES: u16 = 0x2312;
pub(super) const DELTA_STATUS_OPTIONS: u16 = 0x2313;
pub(super) const ERROR_CODE: u16 = 0x603F;
pub(super) const CONTROLWORD: u16 = 0x6040;
pub(super) const STATUSWORD: u16 = 0x6041;
pub(super) const QUICK_STOP_OPTION: u16 = 0x605A;
pub(super) const SHUTDOWN_OPTION: u16 = 0x605B;
pub(super) const DISABLE_OPTION: u16 = 0x605C;
pub(super) const HALT_OPTION: u16 = 0x605D;
pub(super) const FAULT_OPTION: u16 = 0x605E;
pub(super) const MODE: u16 = 0x6060;
pub(super) const MODE_DISPLAY: u16 = 0x6061;
pub(super) const POSITION_DEMAND: u16 = 0x6062;
pub(super) const INTERNAL_POSITION: u16 = 0x6063;
pub(super) const POSITION: u16 = 0x6064;
pub(super) const FOLLOWING_WINDOW: u16 = 0x6065;
pub(super) const FOLLOWING_TIME: u16 = 0x6066;
pub(super) const POSITION_WINDOW: u16 = 0x6067;
pub(super) const VELOCITY_DEMAND: u16 = 0x606B;
pub(super) const VELOCITY: u16 = 0x606C;
pub(super) const VELOCITY_WINDOW: u16 = 0x606D;
pub(super) const TARGET_TORQUE: u16 = 0x6071;
pub(super) const MAX_TORQUE: u16 = 0x6072;
pub(super) const TORQUE_DEMAND: u16 = 0x6074;
pub(super) const TORQUE: u16 = 0x6077;
pub(super) const TARGET_POSITION: u16 = 0x607A;
pub(super) const HOME_OFFSET: u16 = 0x607C;
pub(super) const POSITION_LIMITS: u16 = 0x607D;
const POLARITY: u16 = 0x607E;
pub(super) const MAX_PROFILE_VELOCITY: u16 = 0x607F;
pub(super) const MAX_MOTOR_SPEED: u16 = 0x6080;
pub(super) const PROFILE_VELOCITY: u16 = 0x6081;
pub(super) const PROFILE_ACCELERATION: u16 = 0x6083;
pub(super) const PROFILE_DECELERATION: u16 = 0x6084;
pub(super) const QUICK_STOP_DECELERATION: u16 = 0x6085;
pub(super) const TORQUE_SLOPE: u16 = 0x6087;
/// Each follows its power of ten.
pub(super) const VELOCITY_DIMENSION: u16 = 0x608C;
pub(super) const ACCELERATION_DIMENSION: u16 = 0x608E;
pub(super) const ENCODER: u16 = 0x608F;
pub(super) const GEAR_RATIO: u16 = 0x6091;
pub(super) const FEED: u16 = 0x6092;
pub(super) const POSITION_FACTOR: u16 = 0x6093;
pub(super) const VELOCITY_FACTOR: u16 = 0x6096;
pub(super) const ACCELERATION_FACTOR: u16 = 0x6097;
pub(super) const HOMING_METHOD: u16 = 0x6098;
pub(super) const HOMING_SPEEDS: u16 = 0x6099;
pub(super) const HOMING_ACCELERATION: u16 = 0x609A;
pub(super) const POSITION_UNIT: u16 = 0x60A8;
pub(super) const VELOCITY_UNIT: u16 = 0x60A9;
pub(super) const ACCELERATION_UNIT: u16 = 0x60AA;
pub(super) const POSITION_OFFSET: u16 = 0x60B0;
pub(super) const VELOCITY_OFFSET: u16 = 0x60B1;
pub(super) const TORQUE_OFFSET: u16 = 0x60B2;
pub(super) const PROBE_FUNCTION: u16 = 0x60B8;
pub(super) const PROBE_STATUS: u16 = 0x60B9;
pub(super) const PROBE_POSITIONS: u16 = 0x60BA;
pub(super) const INTERPOLATION_DATA: u16 = 0x60C1;
pub(super) const INTERPOLATION_PERIOD: u16 = 0x60C2;
pub(super) const MAX_ACCELERATION: u16 = 0x60C5;
pub(super) const MAX_DECELERATION: u16 = 0x60C6;
pub(super) const POSITIVE_TORQUE_LIMIT: u16 = 0x60E0;
pub(super) const NEGATIVE_TORQUE_LIMIT: u16 = 0x60E1;
pub(super) const FOLLOWING_ERROR: u16 = 0x60F4;
pub(super) const DIGITAL_INPUTS: u16 = 0x60FD;
pub(super) const TARGET_VELOCITY: u16 = 0x60FF;
pub(super) const SUPPORTED_MODES: u16 = 0x6502;

/// Where sub-indices 0 to 2 of the objects 0x6000 to 0x60FF are.
#[derive(Debug)]
pub(super) struct Slots(Vec<[Option<Slot>; 3]>);

impl Slots {
    pub(super) fn new(dictionary: &Dictionary, offset: u16) -> Self {
        let slots = |index| [0, 1, 2].map(|sub_index| dictionary.find(index + offset, sub_index));
        Self((0x6000..0x6100).map(slots).collect())
    }

    fn slot(&self, index: u16, sub_index: usize) -> Option<Slot> {
        self.0[usize::from(index as u8)][sub_index]
    }
}

pub(super) struct Objects<'a> {
    pub(super) slots: &'a Slots,
    pub(super) dictionary: &'a mut Dictionary,
}

impl Objects<'_> {
    /// -1 where the polarity (0x607E) reverses the object: bit 7 positions, and bit 6 velocities.
    fn sign(&self, index: u16) -> i64 {
        let bit = match index {
            POSITION_DEMAND | POSITION | TARGET_POSITION | POSITION_OFFSET | FOLLOWING_ERROR => 7,
            HOME_OFFSET | INTERPOLATION_DATA | PROBE_POSITIONS..=0x60BD => 7,
            VELOCITY_DEMAND | VELOCITY | TARGET_VELOCITY | VELOCITY_OFFSET => 6,
            _ => return 1,
        };
        if self.get(POLARITY) >> bit & 1 == 1 { -1 } else { 1 }
    }

    pub(super) fn position_sign(&self) -> i64 {
        self.sign(POSITION)
    }

    /// The value in the shaft's sense of direction.
    pub(super) fn entry(&self, index: u16, sub_index: usize) -> Option<i64> {
        let value = self.dictionary.get(self.slots.slot(index, sub_index))?;
        Some(value.wrapping_mul(self.sign(index)))
    }

    pub(super) fn set_entry(&mut self, index: u16, sub_index: usize, value: i64) {
        let value = value.wrapping_mul(self.sign(index));
        self.dictionary.set(self.slots.slot(index, sub_index), value);
    }

    pub(super) fn delta_switches(&self) -> i64 {
        self.dictionary.read(DELTA_SWITCHES, 0).unwrap_or(0)
    }

    /// The value, or 0 if the drive lacks the object.
    pub(super) fn get(&self, index: u16) -> i64 {
        self.entry(index, 0).unwrap_or(0)
    }

    pub(super) fn set(&mut self, index: u16, value: i64) {
        self.set_entry(index, 0, value);
    }

    /// Sub-index 1 over sub-index 2, or 1 if either is absent or zero.
    pub(super) fn ratio(&self, index: u16) -> f64 {
        match (self.entry(index, 1), self.entry(index, 2)) {
            (Some(over @ 1..), Some(under @ 1..)) => over as f64 / under as f64,
            _ => 1.0,
        }
    }
}
