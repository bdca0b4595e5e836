//! Reads a drive's settings.

use super::compare::{Skip, is_lacking, why_never};
use super::{Backup, Setting};
use crate::dictionary::{Dictionary, Entry, Value};
use crate::{At, Bus, Error, ErrorKind};

pub(crate) fn back_up(
    bus: &mut Bus,
    at: At,
    mut progress: impl FnMut(usize, usize),
) -> Result<Backup, Error> {
    let device = bus.device(at)?.clone();
    let borrowed = bus.borrowed(at)?;
    let mut drive = Dictionary::of(bus, at)?;
    let mut entries = drive.entries(&mut progress)?;
    // An unknown drive's own objects are worth comparing, though they are never restored.
    let is_own = |entry: &Entry| (0x2000..0x6000).contains(&entry.address().index);
    entries.retain(|entry| match why_never(entry, device.model) {
        Some(Skip::MayBeCommand) => device.model.is_none() && is_own(entry),
        reason => reason.is_none(),
    });
    entries.retain(|entry| entry.is_readable() && entry.range().is_some());
    entries.sort_by_key(|entry| entry.parameter().is_none());

    let (mut settings, mut unread) = (Vec::new(), Vec::new());
    for (done, entry) in entries.iter().enumerate() {
        progress(done, entries.len());
        let own = borrowed.iter().find(|(address, _)| *address == entry.address());
        match own.map_or_else(|| drive.read(entry), |(_, data)| Ok(entry.decode(data))) {
            Ok(value @ Value::Integer(_)) => settings.push(setting(entry, &value)),
            Err(error) if !is_lacking(&error) => return Err(error),
            _ => unread.push(entry.key()),
        }
    }
    if settings.is_empty() {
        let message = format!("device {device} has no settings that can be read");
        return Err(Error::new(ErrorKind::Device, message));
    }
    let model = device.model.map(|model| model.name.into());
    Ok(Backup { identity: device.identity, model, name: device.name, settings, unread })
}

fn setting(entry: &Entry, value: &Value) -> Setting {
    let restart = entry.parameter().filter(|it| it.needs_restart()).map(|_| "needs a restart");
    let remarks: Vec<_> = [entry.name(), entry.unit(), restart].into_iter().flatten().collect();
    Setting { key: entry.key(), value: entry.show(value), comment: remarks.join(", "), line: None }
}
