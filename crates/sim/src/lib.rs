//! Simulated servo drives on a simulated EtherCAT segment or CAN bus.
//!
//! Devices are modelled at register level, from the standards and the drives' manuals, and refuse
//! what a real device refuses. Nothing here is shared with the master, so each checks the other.
//! Time is simulated: it passes only while the master sleeps or waits for a frame.

#![forbid(unsafe_code)]

mod blocking;
mod brake;
mod can;
mod can_access;
mod delta;
mod device;
mod dictionary;
mod drive;
mod ethercat;
mod fault;
mod field;
mod field_access;
mod host;
mod machine;
mod mechanics;
pub mod mechatrolink;
mod memories;
mod odd_objects;
mod quirk;
mod samples;
mod sdo;
pub mod serial;
mod shaft;
mod sii;
mod simulation;
mod snapshot;

pub use brake::Brake;
pub use can::{CanFrame, CanNews};
pub use device::{Device, DeviceError};
pub use fault::{Battery, Fault, Noise};
pub use field::{Counter, Marks, Pin, Sensor, Track};
pub use mechanics::Mechanics;
pub use memories::Memories;
pub use quirk::{ClockKind, Quirk};
pub use simulation::{Simulation, SimulationBuilder};
pub use snapshot::{AxisSnapshot, DeviceSnapshot, EntrySnapshot};

/// Simulated time, in nanoseconds.
type Nanos = u64;

fn nanos(duration: std::time::Duration) -> Nanos {
    duration.as_nanos().min(u128::from(Nanos::MAX / 4)) as Nanos
}

/// The little-endian number in the first eight of `bytes`.
fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().take(8).rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}
