//! Datagrams outside the cyclic frame: futures on ethercrab, and what drives them.

mod datagram;
mod in_flight;
mod port;
mod read_ahead;
mod scan_filter;
mod shared;
mod stack;
mod tasks;
#[cfg(feature = "time-driver")]
mod time_driver;

pub(crate) use port::Port;
pub(crate) use read_ahead::Excerpt;
pub(crate) use scan_filter::ScanFilter;
pub(crate) use shared::{DeviceState, Shared};
pub(crate) use stack::{Group, MAX_DEVICES};
pub(crate) use tasks::{Budget, TaskId, Tasks};
