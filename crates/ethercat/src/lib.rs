//! An EtherCAT master for servo drives, on [ethercrab](https://docs.rs/ethercrab).
//!
//! Controllers use it through the `servobus` crate, which puts axes on top. What is public here is
//! the [`Link`] beneath the master, and what its errors carry.

mod acyclic;
mod al_state;
mod back_off;
mod buffer;
mod clocks;
mod coe;
mod cycle_limits;
mod cyclic;
mod device;
mod eeprom;
mod error;
mod failure;
mod left_enabled;
mod link;
mod mailbox_layout;
mod master;
mod objects;
mod open;
mod position;
mod pre_op;
mod raw_socket;
mod recovery;
mod registers;
mod ring;
mod scan;
mod setup;
mod sii;
mod start;
mod state;
mod survey;
mod sync_counters;
mod timeouts;
mod topology;
mod watcher;
mod work;
mod worker;

pub use al_state::State;
pub use error::Error;
pub use failure::{Failure, StatusCode};
pub use link::Link;
pub use position::Position;
pub use raw_socket::RawSocket;
#[doc(hidden)]
pub use {coe::Transfer, device::DeviceInfo, master::Master, survey::Survey};

use servobus_fieldbus::{DeviceHealth, Frames, Settings, Setup, Timing};
use servobus_od::{Wanted, little_endian};

type Event = servobus_fieldbus::Event<Position, Failure>;
