//! The CKD Nikki Denso VPV's serial protocol.

pub(crate) mod client;
mod drive;
mod frame;
mod map;
mod servo;

pub use drive::Vpv;
pub use frame::Nak;
#[doc(hidden)]
pub use frame::{Reply, Request};
pub use map::{Input, Register, WordOrder};
pub(crate) use servo::VpvServo;
