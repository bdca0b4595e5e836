//! Writes what differs, or nothing.

use super::compare::{compare, is_link, on_line};
use super::{Backup, Difference, Skip};
use crate::dictionary::Dictionary;
use crate::{At, Bus, Error, ErrorKind, status};
use std::collections::BTreeSet;

/// How [`Bus::restore`] goes about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[must_use]
pub struct Restore {
    is_dry_run: bool,
    includes_link: bool,
    allows_hazards: bool,
}

impl Restore {
    /// Whether to check everything and write nothing.
    pub fn dry_run(self, is_dry_run: bool) -> Self {
        Self { is_dry_run, ..self }
    }

    /// Whether to write the bus address, bit rate and frame format too. They go last.
    pub fn link_settings(self, includes_link: bool) -> Self {
        Self { includes_link, ..self }
    }

    /// Whether to write [dangerous](crate::dictionary::Entry::hazard) settings, or refuse the file.
    pub fn hazards(self, allows_hazards: bool) -> Self {
        Self { allows_hazards, ..self }
    }
}

pub(crate) fn restore(
    bus: &mut Bus,
    at: At,
    backup: &Backup,
    options: Restore,
    mut progress: impl FnMut(usize, usize),
) -> Result<Vec<Difference>, Error> {
    let mut differences = compare(bus, at, backup, &mut progress)?;
    for difference in &mut differences {
        difference.skip.take_if(|skip| *skip == Skip::Link && options.includes_link);
    }
    let mut changes: Vec<_> = differences.iter().filter(|it| it.skip.is_none()).collect();
    for Difference { entry, saved, line, .. } in &changes {
        entry.check(saved).map_err(|error| on_line(*line, error))?;
        let is_allowed = options.allows_hazards || is_link(entry);
        if let Some(hazard) = entry.hazard(saved).filter(|_| !is_allowed) {
            let cause = on_line(*line, format_args!("{entry}: this {hazard}"));
            return Err(Error::new(ErrorKind::Hazard, cause));
        }
    }
    if options.is_dry_run || changes.is_empty() {
        return Ok(differences);
    }
    if status::read(bus, at).is_ok_and(|status| status.has_torque()) {
        let device = bus.device(at)?;
        return Err(Error::usage(format_args!("device {device} is enabled; disable it first")));
    }

    changes.sort_by_key(|change| is_link(&change.entry));
    let drive = &mut Dictionary::of(bus, at)?;
    let mut touched = Vec::new();
    if let Err(error) = write_changes(drive, &changes, &mut touched, &mut progress) {
        return Err(undo(drive, &touched, &error));
    }
    let mut stored = BTreeSet::new();
    for Difference { entry, .. } in changes {
        if stored.insert(drive.store_group(entry)) {
            drive.store(entry).map_err(|error| {
                let cause = "the settings were written, but will be lost with the power";
                Error::new(error.kind(), format_args!("{cause}: {error}"))
            })?;
        }
    }
    Ok(differences)
}

fn write_changes<'a>(
    drive: &mut Dictionary<'_>,
    changes: &[&'a Difference],
    touched: &mut Vec<&'a Difference>,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<(), Error> {
    let (settings, links) = changes.split_at(changes.partition_point(|it| !is_link(&it.entry)));
    // One setting's range may depend on a later one, so a refused one gets a second try.
    let mut refused = Vec::new();
    for (done, &change) in settings.iter().enumerate() {
        progress(done, changes.len());
        touched.push(change);
        match drive.put(&change.entry, &change.saved) {
            Err(error) if error.is_aborted() => refused.push(change),
            outcome => outcome?,
        }
    }
    refused.iter().try_for_each(|change| drive.put(&change.entry, &change.saved))?;
    settings.iter().try_for_each(|change| read_back(drive, change))?;
    for &change in links {
        touched.push(change);
        drive.put(&change.entry, &change.saved)?;
        read_back(drive, change)?;
    }
    Ok(())
}

fn read_back(drive: &mut Dictionary<'_>, change: &Difference) -> Result<(), Error> {
    let Difference { entry, saved, .. } = change;
    match drive.read(entry) {
        Ok(found) if found == *saved => Ok(()),
        Ok(found) => {
            let [saved, found] = [saved, &found].map(|value| entry.show(value));
            let message = format!("{entry} reads {found} after {saved} was written");
            Err(Error::new(ErrorKind::Device, message))
        }
        Err(error) if is_link(entry) => {
            log::warn!("{entry} was written, and the drive no longer answers as before: {error}");
            Ok(())
        }
        Err(error) => Err(error),
    }
}

/// Puts back what has changed, and says how that went after `error`.
fn undo(drive: &mut Dictionary<'_>, touched: &[&Difference], error: &Error) -> Error {
    let (mut left, mut answers) = (Vec::new(), true);
    for Difference { entry, found, .. } in touched.iter().rev() {
        let Some(before) = found else { continue };
        // Waiting on a silent drive for each of hundreds of settings would take minutes.
        let now = answers.then(|| drive.read(entry).ok()).flatten();
        answers = now.is_some();
        if !now.is_some_and(|now| now == *before || drive.put(entry, before).is_ok()) {
            left.push(format!("{} (was {})", entry.key(), entry.show(before)));
        }
    }
    let state = match left.is_empty() {
        true => "the drive has its earlier settings again".into(),
        false => format!("these could not be put back: {}", left.join(", ")),
    };
    Error::new(error.kind(), format_args!("{error}; {state}"))
}
