//! Servo axes in the user's units, without I/O or a clock.
//!
//! A controller describes each axis with an [`AxisConfig`] and commands it through [`Axis`] in
//! cyclic code, or through an [`AxisHandle`] from any other thread.
//!
//! Controllers get their axes from the `servobus` crate.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod absolute;
mod axes;
mod axis;
mod brake;
mod calibration;
mod cam;
mod cam_switch;
#[doc(hidden)]
pub mod cia402;
mod command;
mod config;
mod coupling;
mod coupling_error;
mod delays;
#[doc(hidden)]
pub mod drive;
mod error;
mod feature;
mod handshake_error;
mod homing;
mod id;
mod marks;
mod masters;
mod observer;
mod passing;
mod path;
mod pitch;
mod profile;
mod quintic;
#[doc(hidden)]
pub mod requests;
mod signals;
mod switch;
mod units;
mod warning;

#[doc(hidden)]
pub use absolute::{AxisReference, WhyNotHomed};
pub use axes::EncoderSource;
pub use axes::{Axes, AxisHandle, Completion, Line, MarkReader};
pub use axes::{Group, GroupConfig, GroupHandle, GroupId, Rotation, Segment, SegmentId};
pub use axis::Axis;
#[doc(hidden)]
pub use axis::{BusEvent, Check};
pub use brake::Brake;
pub use cam::{Cam, CamBuilder};
pub use cam_switch::{CamSwitch, CamSwitchId};
pub use command::{Command, CommandId, Status};
pub use config::AxisConfig;
pub use coupling::{Camming, Gear};
pub use coupling_error::{CouplingError, Limit};
#[doc(hidden)]
pub use delays::{Delay, Delays};
pub use error::{AxisError, CommandError, ConfigError};
pub use feature::Feature;
pub use handshake_error::HandshakeError;
pub use homing::Homing;
#[doc(hidden)]
pub use id::Owner;
pub use id::{AxisId, CamId};
pub use marks::MarkProbe;
pub use masters::Encoder;
pub use passing::Blending;
pub use servobus_cia402::{
    DigitalInputs, DigitalOutputs, Direction, HomingMethod, Mode, Probe, Reference, Trigger,
};
pub use signals::{Input, Output, SwitchedOutput};
#[doc(hidden)]
pub use signals::{SignalId, Terminals};
pub use switch::Switch;
pub use units::Units;
pub use warning::Warning;
