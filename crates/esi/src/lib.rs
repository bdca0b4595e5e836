//! Reads ESI and EDS device descriptions into one plain model, and turns that model into Rust.
//!
//! ```no_run
//! let description = servobus_esi::DescriptionFile::load("vendor/drive.xml")?;
//! for warning in &description.warnings {
//!     eprintln!("{warning}");
//! }
//! for device in &description.devices {
//!     println!("{:?} has {} objects", device.name, device.objects.len());
//! }
//! # Ok::<(), servobus_esi::Error>(())
//! ```
//!
//! [`generate()`] gives a device's module as text, and [`Build`] writes it from a build script.

#![forbid(unsafe_code)]

#[cfg(feature = "generate")]
mod build_script;
#[cfg(feature = "files")]
mod description;
mod device;
mod dictionary;
#[cfg(feature = "files")]
mod eds;
#[cfg(feature = "files")]
mod error;
#[cfg(feature = "files")]
mod esi;
#[cfg(feature = "generate")]
mod generate;
#[cfg(feature = "files")]
mod input;
#[cfg(feature = "files")]
mod value;

#[cfg(feature = "generate")]
pub use build_script::Build;
#[cfg(feature = "files")]
pub use description::DescriptionFile;
pub use device::{
    ClockMode, Coe, Counts, Device, Eeprom, FmmuRole, Module, Pdo, PdoEntry, StartupCommand, Sync1,
    SyncManager, SyncManagerRole, Timeouts, Transition, Unstated,
};
pub use dictionary::{Access, DataType, Entry, Field, Object, ObjectKind};
#[cfg(feature = "files")]
pub use error::{Error, Warning};
#[cfg(feature = "generate")]
pub use generate::generate;
#[cfg(feature = "files")]
#[doc(hidden)]
pub use input::text_of_utf32;
