//! A drive's settings in a TOML file, and back. It needs the cargo feature `backup`.
//!
//! ```
//! use servobus::{Bus, backup::Restore};
//!
//! let backup = Bus::open("sim:a3e")?.back_up(0, |_, _| {})?;
//! let mut replacement = Bus::open("sim:a3e")?;
//! let differences = replacement.restore(0, &backup, Restore::default(), |_, _| {})?;
//! assert!(differences.is_empty());
//! # Ok::<(), servobus::Error>(())
//! ```

mod compare;
mod read;
mod restore;
mod take;
mod write;

pub use compare::{Difference, Skip};
pub use restore::Restore;
pub(crate) use {compare::compare, restore::restore, take::back_up};

use servobus_od::Identity;

/// The version of the file's format.
const FORMAT: i128 = 1;

/// A drive's identity and settings. It displays as the text of its file.
#[derive(Debug, Clone)]
pub struct Backup {
    identity: Identity,
    /// The name of its [`Model`](crate::drives::Model), if that is known.
    model: Option<String>,
    name: String,
    settings: Vec<Setting>,
    /// What the drive refused to give.
    unread: Vec<String>,
}

#[derive(Debug, Clone)]
struct Setting {
    key: String,
    /// As it is written, since only the entry's type tells what `0xFFFF` means.
    value: String,
    comment: String,
    line: Option<usize>,
}

impl Backup {
    /// How many settings it holds.
    pub fn count(&self) -> usize {
        self.settings.len()
    }

    /// The parameters that the drive refused to give when it was taken.
    pub fn unread(&self) -> &[String] {
        &self.unread
    }
}
