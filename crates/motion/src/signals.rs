//! Typed entries of the process data, such as the channels of a terminal.

use crate::{AxisId, ConfigError, DigitalOutputs, Owner};
use std::marker::PhantomData;

/// A value that a device sends in every cycle. It belongs to the bus that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Input<T>(SignalId, PhantomData<T>);

/// A value that a device gets in every cycle. It belongs to the bus that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Output<T>(SignalId, PhantomData<T>);

/// Which of a bus's inputs and outputs, or which bit of one.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SignalId {
    pub owner: Owner,
    pub index: usize,
    pub bit: Option<u8>,
}

impl SignalId {
    fn bit_of<T>(self, bit: u8) -> Result<Self, ConfigError> {
        match usize::from(bit) < 8 * size_of::<T>() {
            true => Ok(Self { bit: Some(bit), ..self }),
            false => Err(ConfigError::Conflict("the input or output has no bit of that number")),
        }
    }
}

macro_rules! signal {
    ($signal:ident of $($integer:ty),+) => {
        #[doc(hidden)]
        impl<T> $signal<T> {
            pub fn new(id: SignalId) -> Self {
                Self(id, PhantomData)
            }

            pub fn id(&self) -> SignalId {
                self.0
            }
        }

        $(impl $signal<$integer> {
            /// One of its bits, counted from 0, for a terminal that packs its channels in a number.
            pub fn bit(self, bit: u8) -> Result<$signal<bool>, ConfigError> {
                self.0.bit_of::<$integer>(bit).map($signal::new)
            }
        })+
    };
}

signal!(Input of u8, u16, u32);
signal!(Output of u8, u16, u32);

/// A digital output that the library switches for you: a terminal's, or a drive's.
///
/// Make it from an `Output<bool>`, or from an axis and its drive's [`DigitalOutputs`]. That axis
/// needs [`Feature::DigitalOutputs`](crate::Feature::DigitalOutputs).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SwitchedOutput(pub(crate) OutputPlace);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OutputPlace {
    Terminal(SignalId),
    Drive(AxisId, DigitalOutputs),
}

impl From<Output<bool>> for SwitchedOutput {
    fn from(output: Output<bool>) -> Self {
        Self(OutputPlace::Terminal(output.0))
    }
}

impl From<(AxisId, DigitalOutputs)> for SwitchedOutput {
    fn from((axis, outputs): (AxisId, DigitalOutputs)) -> Self {
        Self(OutputPlace::Drive(axis, outputs))
    }
}

/// The process data beside the drives', as the axes see it.
#[doc(hidden)]
pub trait Terminals {
    /// An input's level, if this cycle has brought one.
    fn get(&self, input: SignalId) -> Option<bool>;

    /// An input's raw bits and how many they are, if this cycle has brought them.
    fn number(&self, input: SignalId) -> Option<(u64, u16)>;

    /// Whether the output's device is operational.
    fn is_reachable(&self, output: SignalId) -> bool;

    /// Sets an output from this cycle on.
    fn set(&mut self, output: SignalId, on: bool);
}
