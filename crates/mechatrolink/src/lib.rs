//! The command layer of MECHATROLINK-III's standard servo profile, as the HIWIN E speaks it.
//!
//! **An ordinary network card cannot be a MECHATROLINK-III master.** The link layer needs a
//! dedicated chip or card, and is not in this crate: you supply it as a [`Link`], which exchanges
//! one payload with each station in each cycle.
//!
//! A [`Session`] holds a [`Command`] until the drive has carried it out, and keeps the phase, the
//! watchdog counts and the command ids:
//!
//! ```
//! use servobus_mechatrolink::{Command, PayloadSize, Session};
//!
//! let mut session = Session::new(PayloadSize::Short);
//! session.issue(Command::Connect { is_synchronous: true, has_subcommands: false, cycles: 1 });
//! assert_eq!(session.emit()[4..8], [0x30, 0x02, 0x01, 0x10]);
//! // In each cycle: send `session.emit()`, and pass what came back to `session.handle`.
//! ```
//!
//! Nothing here has run on a real drive.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "axis")]
extern crate alloc;

mod command;
#[cfg(feature = "axis")]
mod drive;
mod fields;
mod link;
mod response;
mod session;

pub use command::{Command, Profile, Subcommand};
#[cfg(feature = "axis")]
pub use drive::Failure;
#[cfg(feature = "axis")]
#[doc(hidden)]
pub use drive::{Answer, DriveOptions, HiwinDrive, Query};
pub use fields::{CommandAlarm, Control, Monitor, Outputs, ParameterId, Signals, Status};
pub use link::{Link, PayloadSize, Slot, Station};
pub use response::Response;
pub use session::{Phase, Session, SessionError};
