//! Simulated drives on a serial line: the Delta ASDA-A3, the Trumman EV and the VPV.
//!
//! Each ignores a frame that comes too soon, and notes whatever a master should never do in its
//! [`SerialSnapshot`].

mod a3;
mod a3_homing;
mod board;
mod device;
mod ev;
mod ev_group;
mod line;
mod modbus;
mod vpv;
mod wire;

pub use board::SerialSnapshot;
pub use device::{SerialDevice, SerialLineError};
pub use line::{SerialFault, SerialNoise, SerialSimulation};
