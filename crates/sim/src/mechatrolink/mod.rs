//! Simulated HIWIN E drives behind a MECHATROLINK-III master chip, as payloads once a cycle.

mod commands;
mod device;
mod motion;
mod network;
mod parameters;
mod payload;
mod station;

pub use device::HiwinE;
pub use network::{MechatrolinkFault, MechatrolinkSimulation, MechatrolinkSnapshot};
