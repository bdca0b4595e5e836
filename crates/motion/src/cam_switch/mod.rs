//! Outputs that are switched by the position of an axis, as PLCopen's MC_DigitalCamSwitch does.

mod cam;
mod config;
mod track;

pub use config::{CamSwitch, CamSwitchId};
pub(crate) use track::{Scale, Track};
