//! What is known of a family of drives beyond its ESI or EDS.
//!
//! A [`Profile`] is built in code, read from a TOML file, or taken by name:
//!
//! ```
//! use servobus_profile::{Profile, SpeedUnit};
//! use std::time::Duration;
//!
//! let profile = Profile::named("asda-b3")?
//!     .velocity_unit(SpeedUnit::CountsPerSecond(1.0))
//!     .mode_change_timeout(Duration::from_secs(20));
//! assert!(profile.to_string().contains("mode_change = \"20 s\""));
//! # Ok::<(), servobus_profile::Error>(())
//! ```

#![forbid(unsafe_code)]
#![cfg_attr(not(feature = "files"), expect(dead_code, reason = "only files are parsed"))]

mod built_in;
mod error;
#[cfg(feature = "files")]
mod file;
mod object_bits;
mod profile;
mod resolve;
mod sections;
#[cfg(feature = "files")]
#[doc(hidden)]
pub mod toml_file;
mod value;
mod words;

pub use error::Error;
pub use object_bits::ObjectBits;
#[doc(hidden)]
pub use resolve::{DeviceProfile, Found, Place, Profiles};
pub use sections::*;
#[doc(hidden)]
pub use value::longer_timeout;

/// What you know of a family of drives beyond its ESI or EDS.
///
/// Every setting is optional, and counts for more than what the drive says of itself. Its values
/// are checked when a bus is opened with it. It displays as its TOML file.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Profile {
    base: Option<&'static built_in::BuiltIn>,
    sections: Sections,
}
