//! The master's side of the CiA 402 drive profile, without I/O, a clock or an allocator.
//!
//! Give a [`Drive`] the [`Inputs`] of each cycle and send the [`Outputs`] that it returns. In
//! between, make a [`Request`] of its power stage, have it [`follow`](Drive::follow) cyclic
//! targets, or [`start`](Drive::start) an [`Operation`] that it plans by itself. All values are in
//! the drive's own units.
//!
//! ```
//! use core::time::Duration;
//! use servobus_cia402::{Drive, Inputs, Mode, Request, Statusword};
//!
//! let mut drive = Drive::new(Mode::CyclicPosition, Duration::from_secs(5));
//! drive.request(Request::Enable);
//!
//! let switch_on_disabled = Statusword::from_bits_retain(0x0250);
//! let inputs = Inputs::new(switch_on_disabled, Mode::CyclicPosition.code(), 123_456);
//! drive.handle_inputs(inputs, Duration::ZERO);
//!
//! let outputs = drive.poll_outputs();
//! assert_eq!(outputs.controlword.bits(), 0x0006);
//! assert_eq!(outputs.target_position, 123_456);
//! ```

#![no_std]
#![forbid(unsafe_code)]

mod controlword;
mod digital;
mod disabling;
mod drive;
mod enabling;
mod failure;
mod homing;
mod homing_method;
mod image;
mod mode;
mod mode_switch;
mod motor;
mod operation;
mod parameter;
mod power;
mod progress;
mod reset;
mod set_point;
mod settings;
mod state;
mod statusword;
mod touch_probe;
mod wait;

pub use controlword::{Command, Controlword};
pub use digital::{DigitalInputs, DigitalOutputs};
pub use drive::Drive;
#[doc(hidden)]
pub use failure::Overdue;
pub use failure::{Awaited, Failure};
pub use homing_method::{Direction, HomingMethod, Reference};
pub use image::{Inputs, Outputs, Targets};
pub use mode::{Mode, SupportedModes};
pub use operation::Operation;
pub use parameter::Parameter;
pub use power::Request;
pub use progress::Progress;
pub use set_point::SetPoint;
#[doc(hidden)]
pub use settings::{ModeDisplay, Settings};
pub use state::PowerState;
pub use statusword::Statusword;
pub use touch_probe::{Probe, ProbeState, TouchProbe, Trigger};
pub use wait::widen;
