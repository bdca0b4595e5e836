//! Datagrams outside the cyclic frame: futures on ethercrab, and what drives them.

mod in_flight;
mod port;
mod shared;
mod stack;
mod tasks;
#[cfg(feature = "time-driver")]
mod time_driver;

pub(crate) use port::Port;
pub(crate) use shared::{DeviceState, Shared};
pub(crate) use tasks::{Budget, Tasks};

pub(crate) type TaskId = usize;
