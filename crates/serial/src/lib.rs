//! Drives on serial lines: the Delta ASDA-A3 and the Trumman EV on Modbus, and the CKD Nikki Denso
//! VPV on its own protocol.
//!
//! A [`Line`] makes one exchange at a time through a [`Link`], and blocks meanwhile. [`AsdaA3`],
//! [`Ev`] and [`Vpv`] know each drive's registers and dangers. For axes on these drives, open
//! the line as a `servobus::Bus`.
//!
//! ```no_run
//! use servobus_serial::{AsdaA3, Line, Settings, Station, SystemPort};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let settings = Settings::asda_a3();
//! let mut line = Line::new(SystemPort::open("/dev/ttyUSB0", &settings)?, settings);
//! let speed = AsdaA3::new(Station::new(0x7F)).monitor(&mut line, 7)?;
//! # Ok(())
//! # }
//! ```
//!
//! Nothing here has run on a real drive.

#![forbid(unsafe_code)]

mod a3;
mod axis;
mod borrowed;
mod channel;
mod counters;
mod error;
mod ev;
mod hex;
mod line;
mod link;
mod measurement;
pub mod modbus;
mod modbus_client;
mod parameter;
mod scan;
mod scheduler;
mod settings;
mod station;
mod status;
mod timing;
pub mod vpv;
mod vpv_protocol;
mod wire;
mod words;

pub use a3::{AbsolutePosition, AsdaA3};
pub use error::{Error, Failure};
pub use ev::{Ev, EvState, EvStatus};
pub use line::Line;
pub use link::{Link, SystemPort};
pub use parameter::Memory;
pub use scan::{Found, Kind};
pub use settings::{Format, Settings};
pub use station::Station;
pub use vpv::Vpv;
#[doc(hidden)]
pub use {
    a3::A3Client,
    axis::{AttachError, Contact, SerialDrive, StartUp, Worker},
    channel::{Channel, DriveOptions, Operation},
    counters::Counters,
    ev::EvClient,
    measurement::MotorStatus,
    vpv::client::VpvClient,
};
