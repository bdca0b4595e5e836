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

mod backend;
#[cfg(feature = "backup")]
pub mod backup;
mod bus;
mod common;
mod cycle;
mod declaration;
#[cfg(feature = "files")]
pub mod dictionary;
#[cfg(any(feature = "backup", feature = "record"))]
mod files;
mod objects;
#[cfg(feature = "record")]
pub mod record;
#[cfg(feature = "files")]
mod references;
mod runner;
mod services;
mod status;

pub use backend::Options;
pub use bus::{Bus, Remote};
pub use common::{
    At, Cause, Description, Device, Error, ErrorKind, Event, EventKind, Health, Settings,
    Statistics, Survey,
};
pub use cycle::Cycle;
#[cfg(any(feature = "backup", feature = "record"))]
pub use files::Destination;
#[cfg(feature = "files")]
#[doc(hidden)]
pub use references::parse_references;
pub use runner::Runner;
pub use servobus_cia402::PowerState;
pub use servobus_fieldbus::{DeviceHealth, Frames};
pub use servobus_motion::{
    Axes, Axis, AxisConfig, AxisError, AxisHandle, AxisId, AxisReference, Blending, Brake, Cam,
    CamBuilder, CamId, CamSwitch, CamSwitchId, Camming, Command, CommandError, CommandId,
    Completion, ConfigError, CouplingError, DigitalInputs, DigitalOutputs, Direction, Encoder,
    Feature, Gear, HandshakeError, Homing, HomingMethod, Input, Limit, Line, MarkProbe, MarkReader,
    Mode, Output, Probe, Reference, Status, Switch, SwitchedOutput, Trigger, Units, Warning,
    WhyNotHomed,
};
pub use servobus_motion::{Group, GroupConfig, GroupHandle, GroupId, Rotation, Segment, SegmentId};
pub use servobus_profile::Profile;
pub use servobus_rt::{Realtime, Shortfall, Spread};
pub use status::{AlarmRecord, DriveStatus};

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
#[doc = include_str!("../../../docs/profiles.md")]
#[doc = include_str!("../../../docs/simulator.md")]
#[doc = include_str!("../../../docs/start-up.md")]
#[doc = include_str!("../../../docs/guard.md")]
#[doc = include_str!("../../../docs/masters.md")]
#[doc = include_str!("../../../docs/cam-switches-and-probes.md")]
#[doc = include_str!("../../../docs/absolute-encoders.md")]
#[doc = include_str!("../../../docs/compensation.md")]
#[doc = include_str!("../../../docs/brakes.md")]
#[doc = include_str!("../../../docs/homing.md")]
#[doc = include_str!("../../../docs/interlocks.md")]
#[doc = include_str!("../../../docs/jog.md")]
#[doc = include_str!("../../../docs/paths.md")]
#[doc = include_str!("../../../docs/gears-and-cams.md")]
struct Manual;
