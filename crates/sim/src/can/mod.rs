//! CANopen nodes on a CAN bus with arbitration and bit timing (CiA 301, ISO 11898-1).

mod controller;
mod error_control;
mod frame;
mod network;
mod node;
mod objects;
mod pacer;
mod pdo;
mod sdo_blocks;
mod sdo_message;
mod sdo_server;

pub use frame::{CanFrame, CanNews};
pub(crate) use network::{Network, Wiring};
