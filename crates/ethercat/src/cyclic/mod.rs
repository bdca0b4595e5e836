//! The cycle: its frames, its timing and the supervision of what comes back.

mod exchange;
mod frames;
mod layout;
mod phase_lock;
mod supervision;

pub(crate) use exchange::Exchange;
pub(crate) use frames::Member;
pub(crate) use layout::Layout;
pub(crate) use supervision::Supervisor;
