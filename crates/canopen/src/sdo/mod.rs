//! The SDO client (CiA 301, 7.2.4).

mod block;
mod client;
mod message;
mod session;
mod sizes;
mod transfer;

pub(crate) use client::Client;
pub(crate) use transfer::SdoTiming;
pub use transfer::Transfer;

/// The data of one SDO frame.
type Message = [u8; 8];
