//! Typed entries of the process data, such as the channels of a terminal.

use servobus_motion::Owner;
use std::marker::PhantomData;

/// A value that a device sends in every cycle. It belongs to the bus that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Input<T>(pub(super) SignalId, pub(super) PhantomData<T>);

/// A value that a device gets in every cycle. It belongs to the bus that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Output<T>(pub(super) SignalId, pub(super) PhantomData<T>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct SignalId {
    pub(super) owner: Owner,
    pub(super) index: usize,
}
