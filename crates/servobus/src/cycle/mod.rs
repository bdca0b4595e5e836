//! What runs in every cycle, and what it reports to other threads.

mod contact;
mod events;
mod interruption;
mod masters;
mod running;
mod signals;

pub(crate) use events::{EventQueue, Events};
pub(crate) use interruption::Interruption;
pub use running::Cycle;
pub(crate) use running::Running;
