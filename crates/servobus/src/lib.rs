//! Runs servo axes on a fieldbus.
//!
//! Open a [`Bus`], add axes, start it, and call [`Bus::cycle`] in a loop:
//!
//! ```
//! use servobus::{AxisConfig, Bus, Settings, Units};
//!
//! # fn main() -> Result<(), servobus::Error> {
//! let mut bus = Bus::open("sim:sdp")?; // or "ethercat:eth1"
//! let x = bus.add_axis(0, AxisConfig::new("x").units(Units::millimetres(5.0)))?;
//! bus.start(Settings::default())?;
//! bus.enable_all()?;
//!
//! bus[x].move_to(10.0)?;
//! while bus[x].is_busy() {
//!     bus.cycle()?;
//! }
//! assert!((bus[x].position() - 10.0).abs() < 0.01);
//! bus.shut_down()
//! # }
//! ```
//!
//! Nothing here has run on a real drive, and none of it replaces safe torque off or an emergency
//! stop circuit.

#![forbid(unsafe_code)]
#![cfg_attr(
    not(any(
        feature = "canopen",
        feature = "ethercat",
        feature = "mechatrolink",
        feature = "serial"
    )),
    expect(unused, reason = "without a kind of bus, nothing can open one")
)]

mod alarms;
mod at;
mod axes;
mod backend;
#[cfg(feature = "backup")]
pub mod backup;
mod bus;
mod cia402;
mod cycle;
mod description;
#[cfg(any(feature = "backup", feature = "record"))]
mod destination;
mod device;
#[cfg(feature = "files")]
pub mod dictionary;
mod drive_status;
mod error;
mod event;
mod health;
mod interruption;
mod loans;
mod objects;
mod open;
#[cfg(feature = "record")]
pub mod record;
mod remote;
mod runner;
mod settings;
mod side_by_side;
mod signals;
mod start;
mod survey;
mod transfers;
#[cfg(any(feature = "backup", feature = "record"))]
mod whole_file;

pub use alarms::AlarmRecord;
pub use at::At;
pub use axes::*;
pub use bus::Bus;
pub use cycle::Cycle;
pub use description::Description;
#[cfg(any(feature = "backup", feature = "record"))]
pub use destination::Destination;
pub use device::Device;
pub use drive_status::DriveStatus;
pub use error::{Cause, Error, ErrorKind};
pub use event::{Event, EventKind};
pub use health::{Health, Statistics};
pub use open::Options;
pub use remote::Remote;
pub use runner::Runner;
pub use servobus_cia402::PowerState;
pub use servobus_fieldbus::{DeviceHealth, Frames};
pub use servobus_profile::Profile;
pub use servobus_rt::{Realtime, Shortfall, Spread};
pub use settings::Settings;
pub use signals::{Input, Output};
pub use survey::Survey;

#[cfg(feature = "canopen")]
pub use servobus_canopen as canopen;
pub use servobus_drives as drives;
pub use servobus_esi as esi;
#[cfg(feature = "ethercat")]
pub use servobus_ethercat as ethercat;
#[cfg(feature = "mechatrolink")]
pub use servobus_mechatrolink as mechatrolink;
pub use servobus_od as od;
pub use servobus_profile as profile;
pub use servobus_rt as rt;
#[cfg(feature = "serial")]
pub use servobus_serial as serial;
#[cfg(feature = "sim")]
pub use servobus_sim as sim;

/// Runs the programs in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/bus.md")]
#[doc = include_str!("../../../docs/simulator.md")]
#[doc = include_str!("../../../docs/start-up.md")]
struct Manual;
