//! The CKD Nikki Denso VPV's serial protocol.

pub(crate) mod client;
mod drive;
mod servo;

pub use crate::vpv_protocol::{Input, Nak, Register, WordOrder};
#[doc(hidden)]
pub use crate::vpv_protocol::{Reply, Request};
pub use drive::Vpv;
pub(crate) use servo::VpvServo;
