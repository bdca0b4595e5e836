//! What the masters of [servobus](https://docs.rs/servobus) share. Controllers use that crate.

#![forbid(unsafe_code)]

mod cyclic;
mod event;
mod health;
mod settings;
mod setup;

pub use health::{DeviceHealth, Frames};
#[doc(hidden)]
pub use {
    cyclic::{Cyclic, Delay, Exchanged, Inputs},
    event::{Event, Events},
    health::Timing,
    settings::Settings,
    setup::{Direction, Setup},
};
