//! CANopen over EtherCAT: the mailbox, and the services that travel in it.

mod information;
mod mailbox;
mod sdo;
mod transfer;
mod widths;

pub(crate) use information::{parse_entry, parse_object};
pub(crate) use mailbox::Mailbox;
pub use transfer::Transfer;

/// For a request that does no harm if it runs twice, and whose reply gets lost.
const ATTEMPTS: u32 = 5;
