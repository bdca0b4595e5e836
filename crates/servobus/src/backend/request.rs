//! What a backend is asked of a device beside the cycle, and what it replies.

#![cfg_attr(not(all(feature = "mechatrolink", feature = "serial")), allow(dead_code))]

use crate::Cause;
use servobus_od::Address;

const MAX_READ: usize = 1 << 16;
/// The longest history is a VPV's, with 26.
const MAX_ALARMS: usize = 32;

/// A read or a write of one object. It brings its buffer, so that running it allocates nothing.
#[derive(Debug)]
pub(crate) struct Transfer {
    pub(crate) address: Address,
    pub(crate) is_write: bool,
    pub(crate) is_complete_access: bool,
    /// For a read, its capacity is the limit.
    pub(crate) data: Vec<u8>,
}

impl Transfer {
    pub(crate) fn read(address: Address) -> Self {
        Self {
            address,
            is_write: false,
            is_complete_access: false,
            data: Vec::with_capacity(MAX_READ),
        }
    }

    pub(crate) fn write(address: Address, data: &[u8]) -> Self {
        Self { address, is_write: true, is_complete_access: false, data: data.to_vec() }
    }
}

#[derive(Debug)]
pub(crate) enum Request {
    Object(Transfer),
    Status,
    /// The present alarm, or the past ones.
    Alarms {
        history: bool,
    },
    /// Has the drive keep its parameters without power.
    Save,
    /// The settings that an axis has changed for now.
    #[cfg_attr(not(feature = "backup"), allow(dead_code))]
    Borrowed,
}

#[derive(Debug)]
pub(crate) enum Reply {
    /// The transfer's buffer, and how it ended.
    Object(Vec<u8>, Result<(), Cause>),
    Status(MotorStatus),
    /// The vendor's numbers, newest first.
    Alarms(heapless::Vec<u16, MAX_ALARMS>),
    Saved,
    /// Each with the value that it gets back.
    #[cfg_attr(not(feature = "backup"), allow(dead_code))]
    Borrowed(Vec<(Address, Vec<u8>)>),
    /// The device has standard objects for this, and no command of its own.
    UseObjects,
    Failed(Cause),
}

impl Reply {
    /// The numbers up to the first 0.
    pub(super) fn alarms(numbers: impl IntoIterator<Item = u16>) -> Self {
        Self::Alarms(numbers.into_iter().take_while(|&it| it != 0).take(MAX_ALARMS).collect())
    }
}

/// What a drive without a statusword tells of its motor.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MotorStatus {
    pub(crate) is_powered: bool,
    pub(crate) position_counts: Option<i64>,
    pub(crate) counts_per_turn: Option<f64>,
}

/// What a drive without a dictionary offers by name, beside its model's parameters.
#[derive(Debug)]
pub(crate) struct NamedValue {
    pub(crate) address: Address,
    pub(crate) name: String,
    pub(crate) kind: ValueKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ValueKind {
    /// A signed number of 32 bits that cannot be written.
    Reading,
    /// Likewise, but writing it may move the motor.
    Command,
    /// Of unknown type.
    Parameter,
}
