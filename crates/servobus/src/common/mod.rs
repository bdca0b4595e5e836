//! The plain types that every layer speaks of.

mod at;
mod description;
mod device;
mod error;
mod event;
mod health;
mod settings;

pub use at::At;
pub use description::Description;
pub use device::Device;
pub(crate) use device::Protocol;
pub use error::{Cause, Error, ErrorKind};
pub use event::{Event, EventKind};
pub use health::{Health, Statistics, Survey};
pub use settings::Settings;

/// The index of the device at `at`.
pub(crate) fn find(devices: &[Device], at: At) -> Result<usize, Error> {
    devices.iter().position(|device| device.is_at(at)).ok_or_else(|| {
        let found: Vec<_> = devices.iter().take(16).map(Device::to_string).collect();
        let more = if devices.len() > found.len() { ", …" } else { "" };
        let advice = match devices.iter().any(|device| device.is_on_can) {
            true => ". For a node that boots slowly, set `timeouts.boot = \"60 s\"` in a profile for its node id",
            false => "",
        };
        Error::new(
            ErrorKind::WrongDevices,
            format_args!("no device is at {at}; the bus has {}{more}{advice}", found.join(", ")),
        )
    })
}
