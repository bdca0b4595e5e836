//! What stands in for the drives of virtual axes and encoder axes.

mod backlog;
mod encoder;
mod encoder_drive;
mod filter;
mod jumps;
mod latch;
mod virtual_drive;

pub use encoder::Encoder;
pub(crate) use encoder::{Counter, Source};
pub(crate) use encoder_drive::{Count, EncoderDrive, Timing};
pub(crate) use virtual_drive::{MODES as VIRTUAL_MODES, VirtualDrive};
