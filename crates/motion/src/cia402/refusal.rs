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
        match code {
            AbortCode::UNSUPPORTED_ACCESS | AbortCode::READ_ONLY => Self::Unwritable,
            AbortCode::NO_SUCH_OBJECT | AbortCode::NO_SUCH_SUB_INDEX => Self::Unwritable,
            AbortCode::MAPPED_TO_PDO | AbortCode::LOCAL_CONTROL | AbortCode::WRONG_STATE => {
                Self::NotNow
            }
            AbortCode::WRONG_LENGTH | AbortCode::TOO_SHORT => Self::TooShort,
            AbortCode::OUT_OF_RANGE | AbortCode::TOO_HIGH | AbortCode::TOO_LOW => Self::OutOfRange,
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
