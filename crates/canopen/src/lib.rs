//! A CANopen master (CiA 301) for servo drives.
//!
//! Controllers use it through the `servobus` crate, which puts axes on top. What is public here is
//! the [`Link`] beneath the master, and what its errors carry.

#![forbid(unsafe_code)]

mod device;
mod dialogue;
mod error;
mod failure;
mod frame;
mod heartbeat;
mod image;
mod link;
mod links;
mod load;
mod master;
mod nmt;
mod node;
mod node_id;
mod script;
mod sdo;
mod setup;
mod wire;

pub use error::Error;
pub use failure::Failure;
pub use frame::{BitRate, Frame};
pub use link::{Link, Received};
pub use links::{Slcan, SocketCan};
pub use nmt::State;
pub use node_id::NodeId;
#[doc(hidden)]
pub use {device::DeviceInfo, master::Master, sdo::Transfer};

use sdo::SdoTiming;
use servobus_fieldbus::{DeviceHealth, Frames, Settings, Setup, Timing};
use servobus_od::little_endian;

type Event = servobus_fieldbus::Event<NodeId, Failure>;
type Events = servobus_fieldbus::Events<NodeId, Failure>;

/// An instant that never comes.
const NEVER: servobus_rt::Instant = servobus_rt::Instant::from_nanos(u64::MAX);
