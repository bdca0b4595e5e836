//! What an abort code says about a download, and how to advise a setting.

use servobus_od::AbortCode;
use servobus_profile::Profile;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Refusal {
    /// No value will do.
    Unwritable,
    /// The drive may take the value once it runs, or in a PDO.
    NotNow,
    TooShort,
    OutOfRange,
    /// The code could mean any of the above.
    Vague,
}

impl Refusal {
    pub(super) fn of(code: AbortCode) -> Self {
        match code.0 {
            0x0601_0000 | 0x0601_0002 | 0x0602_0000 | 0x0609_0011 => Self::Unwritable,
            0x0601_0006 | 0x0800_0021 | 0x0800_0022 => Self::NotNow,
            0x0607_0010 | 0x0607_0013 => Self::TooShort,
            0x0609_0030..=0x0609_0032 => Self::OutOfRange,
            _ => Self::Vague,
        }
    }
}

/// For a profile with one setting: "set `table.key = value` in its profile".
pub(super) fn advise(profile: Profile) -> String {
    let file = profile.to_string();
    let mut lines = file.lines().rev();
    let (setting, table) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    format!("set `{}.{setting}` in its profile", table.trim_matches(['[', ']']))
}
