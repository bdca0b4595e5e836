//! Simulated HIWIN E drives behind a MECHATROLINK-III master chip, as payloads once a cycle.

mod commands;
mod motion;
mod network;
mod parameters;
mod station;

pub use network::{HiwinE, MechatrolinkFault, MechatrolinkSimulation, MechatrolinkSnapshot};
