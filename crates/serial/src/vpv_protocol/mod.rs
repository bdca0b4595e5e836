//! The VPV's frames and addresses.

mod frame;
mod map;

pub(crate) use frame::parse_reply;
pub use frame::{Nak, Reply, Request};
pub(crate) use map::VOLATILE;
pub use map::{Input, Register, WordOrder};
