//! Checks a backup against a drive, and finds what differs.

use super::{Backup, Setting};
use crate::dictionary::{Dictionary, Entry, Value, quoted};
use crate::{At, Bus, Device, Error, ErrorKind};
use servobus_drives::{Model, Role};
use servobus_od::AbortCode;
use std::collections::BTreeSet;
use std::fmt;

/// A setting that a backup and a drive disagree on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Difference {
    /// The setting.
    pub entry: Entry,
    /// The backup's value.
    pub saved: Value,
    /// The value that the drive had, unless it lacks the setting.
    pub found: Option<Value>,
    /// Why a restore leaves it alone, if it does.
    pub skip: Option<Skip>,
    pub(super) line: Option<usize>,
}

/// Why a restore leaves a setting alone. It displays as a few words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Skip {
    /// It is the bus address, the bit rate or the frame format.
    Link,
    /// Writing it makes the drive do something.
    Command,
    /// Nothing tells whether it is a setting or a command.
    MayBeCommand,
    /// It is a reading, or is lost with the power.
    NoSetting,
    /// It was trimmed for one unit.
    Calibration,
    /// The drive does not have it.
    Absent,
}

impl fmt::Display for Skip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Link => "the bus address or bit rate",
            Self::Command => "a command",
            Self::MayBeCommand => "not known to be a setting",
            Self::NoSetting => "not a lasting setting",
            Self::Calibration => "one unit's calibration",
            Self::Absent => "absent from this drive",
        })
    }
}

/// CiA 402's option codes, windows, limits, gearing and homing. Moves set their own profiles.
fn is_standard_setting(index: u16) -> bool {
    matches!(index, 0x605A..=0x605E | 0x6065..=0x6068 | 0x606D..=0x6070 | 0x6072 | 0x6073)
        || matches!(index, 0x607B..=0x6080 | 0x6085 | 0x6091..=0x6093 | 0x6098..=0x609A)
        || matches!(index, 0x60C5 | 0x60C6 | 0x60E0 | 0x60E1)
}

/// Why no restore writes this entry.
pub(super) fn why_never(entry: &Entry, model: Option<&Model>) -> Option<Skip> {
    let index = entry.first_axis_index();
    match entry.parameter.map(|(model, parameter)| model.role(parameter)) {
        _ if !entry.is_writable() => Some(Skip::NoSetting),
        Some(Role::Setting | Role::Link) => None,
        Some(Role::Action) => Some(Skip::Command),
        Some(Role::Calibration) => Some(Skip::Calibration),
        Some(_) => Some(Skip::NoSetting),
        None if entry.is_register || !is_standard_setting(index) => Some(Skip::MayBeCommand),
        // A known drive has its gearing in parameters, and keeps objects only if it can save them.
        None => model
            .filter(|model| model.store_entry().is_none() || (0x6091..=0x6093).contains(&index))
            .map(|_| Skip::NoSetting),
    }
}

/// Whether the drive refuses for good. Anything else would leave a hole in a backup.
pub(super) fn is_lacking(error: &Error) -> bool {
    let ErrorKind::Aborted(code) = error.kind() else { return false };
    !code.is_protocol_error()
        && !matches!(code, AbortCode::HARDWARE_ERROR | AbortCode::LOCAL_CONTROL)
}

pub(super) fn is_link(entry: &Entry) -> bool {
    entry.parameter.is_some_and(|(model, parameter)| model.role(parameter) == Role::Link)
}

pub(super) fn on_line(line: Option<usize>, cause: impl fmt::Display) -> Error {
    let place = line.map(|line| format!("line {line} of the backup: ")).unwrap_or_default();
    Error::new(ErrorKind::File, format_args!("{place}{cause}"))
}

impl Backup {
    fn check_identity(&self, device: &Device) -> Result<(), Error> {
        // A name's other letters may not have survived the file's encoding.
        let letters = |name: &str| name.replace(|it: char| !it.is_ascii_alphanumeric(), "");
        // Serial drives and some nodes have no identity, so only a model or name tells them apart.
        let is_same_model = match (&self.model, device.model) {
            (Some(saved), Some(found)) => saved.eq_ignore_ascii_case(found.name),
            _ if device.identity.vendor_id != 0 || device.identity.product_code != 0 => true,
            (None, None) => letters(&self.name).eq_ignore_ascii_case(&letters(&device.name)),
            _ => false,
        };
        let (saved, found) = (self.identity, device.identity);
        if !is_same_model || !saved.is_same_model(found) {
            let message = format!(
                "the backup is of another drive: {}, model {}, vendor {:#X}, product {:#X}; \
                 device {device} is vendor {:#X}, product {:#X}",
                quoted(&self.name),
                quoted(self.model.as_deref().unwrap_or("unknown")),
                saved.vendor_id,
                saved.product_code,
                found.vendor_id,
                found.product_code
            );
            return Err(Error::new(ErrorKind::WrongDevices, message));
        }
        if saved.revision != found.revision {
            let (saved, found) = (saved.revision, found.revision);
            log::warn!("the backup is of revision {saved:#X}, and device {device} of {found:#X}");
        }
        Ok(())
    }
}

pub(crate) fn compare(
    bus: &mut Bus,
    at: At,
    backup: &Backup,
    mut progress: impl FnMut(usize, usize),
) -> Result<Vec<Difference>, Error> {
    let model = bus.device(at)?.model;
    backup.check_identity(bus.device(at)?)?;
    let known = Dictionary::of(bus, at)?.described_entries()?;
    let (mut seen, mut differences) = (BTreeSet::new(), Vec::new());
    for (done, Setting { key, value, line, .. }) in backup.settings.iter().enumerate() {
        progress(done, backup.settings.len());
        let blame = |error: Error| match error.kind() {
            ErrorKind::Usage => on_line(*line, error),
            _ => error,
        };
        let keyed = Dictionary::of(bus, at.channel(0))?.by_key(&known, key).map_err(blame)?;
        let mut drive = Dictionary::of(bus, at)?;
        let entry = match keyed {
            Some(entry) => entry,
            None => drive.find(key).map_err(blame)?,
        };
        if !seen.insert(entry.address()) {
            return Err(on_line(*line, format_args!("{entry} is given twice")));
        }
        let saved = entry.parse(value).map_err(blame)?;
        let found = match drive.read(&entry) {
            Err(error) if is_lacking(&error) => None,
            found => Some(found?),
        };
        if found.as_ref() != Some(&saved) {
            let skip = why_never(&entry, model)
                .or(found.is_none().then_some(Skip::Absent))
                .or(is_link(&entry).then_some(Skip::Link));
            differences.push(Difference { entry, saved, found, skip, line: *line });
        }
    }
    Ok(differences)
}
