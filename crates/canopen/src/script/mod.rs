//! Steps that bring a node's objects to given values, and write only what differs.
//!
//! Set-up, recovery and shutdown all run such steps.

mod journal;
mod pdo;
mod runner;
mod step;

pub(crate) use journal::Journal;
pub(crate) use pdo::{INVALID, PdoSettings};
pub(crate) use runner::Script;
pub(crate) use step::{CYCLE_PERIOD, SYNC_COUNTER, SYNC_ID, Setting, Step};
