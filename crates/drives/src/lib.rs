//! What differs from one servo drive to the next, as data.
//!
//! ```
//! use servobus_drives::Model;
//!
//! let model = Model::recognise(0x5BC, 1, "SDP-E CoE Drive").unwrap();
//! assert_eq!(model.alarm_from_error_code(0xFF06).unwrap().name, "Overspeed");
//! assert_eq!(model.parameter("pa1").unwrap().id().index(), Some(0x2001));
//! ```
//!
//! The facts come from the manuals, and the English is model-labelled. None of it has been
//! checked on a real drive.

#![no_std]
#![forbid(unsafe_code)]

mod advice;
mod alarm;
mod asda_a3;
mod emergency;
mod handling;
mod hiwin_e;
mod lookup;
mod model;
mod parameter;
mod parameter_id;
mod sdp;
mod trumman_ev;
mod vpv;

pub use alarm::{Alarm, AlarmCode, Clearing, Severity};
pub use asda_a3::ASDA_A3;
pub use handling::Role;
pub use hiwin_e::HIWIN_E;
pub use model::{Gearing, Model, RampUnit, VelocityUnit};
pub use parameter::Parameter;
pub use parameter_id::ParameterId;
pub use sdp::SDP;
pub use trumman_ev::TRUMMAN_EV;
pub use vpv::VPV;
