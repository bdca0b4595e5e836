//! CANopen over EtherCAT: the mailbox, and the services that travel in it.

mod information;
mod layout;
mod mailbox;
mod sdo;
mod transfer;
mod widths;

pub(crate) use information::{parse_entry, parse_object};
pub(crate) use layout::{Mailboxes, Places};
pub(crate) use mailbox::Mailbox;
pub use transfer::Transfer;
