//! A device's values by the names that people use, with their types learned at run time.
//!
//! ```
//! use servobus::{Bus, dictionary::Value};
//!
//! let mut bus = Bus::open("sim:sdp")?;
//! let limit = bus.find_entry(0, "pc38")?;
//! bus.write_entry(0, &limit, &limit.parse("12")?)?;
//! assert_eq!(bus.read_entry(0, &limit)?, Value::Integer(12));
//! # Ok::<(), servobus::Error>(())
//! ```

mod access;
mod conversion;
mod entry;
mod names;
mod sources;
mod units;
mod value;

pub use entry::Entry;
pub use value::Value;
#[cfg(feature = "backup")]
pub(crate) use value::parse_integer;

use crate::{At, Bus, Device, Error};

/// One device's values by name. It stands on the bus's blocking calls.
pub(crate) struct Dictionary<'a> {
    bus: &'a mut Bus,
    at: At,
    device: Device,
}

impl<'a> Dictionary<'a> {
    pub(crate) fn of(bus: &'a mut Bus, at: impl Into<At>) -> Result<Self, Error> {
        let at = at.into();
        Ok(Self { device: bus.device(at)?.clone(), bus, at })
    }
}

/// `text` without the characters that steer a terminal or reorder a line.
#[doc(hidden)]
pub fn printable(text: &str) -> String {
    let spaced = text.chars().map(|letter| if letter.is_ascii_whitespace() { ' ' } else { letter });
    spaced.filter(|&letter| servobus_od::is_printable(letter)).collect()
}

/// The start of what a user typed, in quotation marks, for a message.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}
