//! The calls of [`Bus`] that are made of its other calls. Each only hands over to its module.

#[cfg(feature = "backup")]
use crate::backup::{self, Backup, Difference, Restore};
#[cfg(feature = "files")]
use crate::dictionary::{Dictionary, Entry, Value};
use crate::status::{self, alarms};
use crate::{AlarmRecord, At, Bus, Cycle, DriveStatus, Error, Runner, Settings, runner};

impl Bus {
    /// Starts the bus on a realtime thread, and returns once it is running.
    ///
    /// A bus that fails to start is closed. To retry without a new scan, call [`Self::start`] on a
    /// thread of your own.
    pub fn spawn(self, settings: Settings) -> Result<Runner, Error> {
        self.spawn_with(settings, |_, _| {})
    }

    /// Like [`Self::spawn`], and calls `control` on that thread after every cycle.
    pub fn spawn_with(
        self,
        settings: Settings,
        control: impl FnMut(&mut Self, Cycle) + Send + 'static,
    ) -> Result<Runner, Error> {
        runner::spawn(self, settings, control)
    }

    /// Looks at a drive, and writes nothing to it. It blocks like [`Self::read`].
    pub fn drive_status(&mut self, at: impl Into<At>) -> Result<DriveStatus, Error> {
        status::read(self, at.into())
    }

    /// Resets a drive's fault without enabling it, and returns its status after that.
    ///
    /// The bus must not be running; a running [`Axis`](crate::Axis) has its own reset.
    pub fn reset_fault(&mut self, at: impl Into<At>) -> Result<DriveStatus, Error> {
        status::reset_fault(self, at.into())
    }

    /// The alarm that a drive has now. It blocks like [`Self::read`].
    pub fn active_alarm(&mut self, at: impl Into<At>) -> Result<Option<AlarmRecord>, Error> {
        self.wait_for(alarms::active(&self.client(at)?))
    }

    /// The alarms that a drive remembers in 0x10F3 or 0x1003, newest first. It blocks likewise.
    pub fn alarm_history(&mut self, at: impl Into<At>) -> Result<Vec<AlarmRecord>, Error> {
        self.wait_for(alarms::history(&self.client(at)?))
    }
}

/// These calls block like [`Bus::read`].
#[cfg(feature = "files")]
impl Bus {
    /// Finds an entry by index (`0x6041`, `0x1018:2`), dictionary name or vendor parameter
    /// (`PA01`, `P1.044`), in any letter case. The error for a near miss suggests names.
    ///
    /// A sub-index is hexadecimal. An index that nothing describes still gives an entry, of
    /// unknown type. It may ask the device, and then blocks like [`Self::read`].
    pub fn find_entry(&mut self, at: impl Into<At>, name: &str) -> Result<Entry, Error> {
        Dictionary::of(self, at)?.find(name)
    }

    /// All of a device's entries and parameters, in order of address.
    ///
    /// They come from its [declared](Self::declare) or built-in description and from the device
    /// itself. Failing both, they are the standard objects that it turns out to have. `progress`
    /// gets the steps done and their total. It blocks like [`Self::read`].
    pub fn entries(
        &mut self,
        at: impl Into<At>,
        progress: impl FnMut(usize, usize),
    ) -> Result<Vec<Entry>, Error> {
        Dictionary::of(self, at)?.entries(progress)
    }

    /// Reads an entry.
    pub fn read_entry(&mut self, at: impl Into<At>, entry: &Entry) -> Result<Value, Error> {
        Dictionary::of(self, at)?.read(entry)
    }

    /// Writes an entry, unless the value is out of range or a [hazard](Entry::hazard).
    pub fn write_entry(
        &mut self,
        at: impl Into<At>,
        entry: &Entry,
        value: &Value,
    ) -> Result<(), Error> {
        Dictionary::of(self, at)?.write(entry, value)
    }

    /// Like [`Self::write_entry`], and also writes what is dangerous.
    pub fn force_entry(
        &mut self,
        at: impl Into<At>,
        entry: &Entry,
        value: &Value,
    ) -> Result<(), Error> {
        Dictionary::of(self, at)?.force(entry, value)
    }

    /// Has the drive keep what was written to `entry`, and to others of its kind, without power.
    ///
    /// Returns whether there was a command for that. Drives without one save their parameters as
    /// they are written, or not at all.
    pub fn store_entry(&mut self, at: impl Into<At>, entry: &Entry) -> Result<bool, Error> {
        Dictionary::of(self, at)?.store(entry)
    }
}

#[cfg(feature = "backup")]
impl Bus {
    /// Reads a drive's settings: no commands, readings or factory trims. It blocks like
    /// [`Self::read`], and `progress` gets the steps done and their total.
    pub fn back_up(
        &mut self,
        at: impl Into<At>,
        progress: impl FnMut(usize, usize),
    ) -> Result<Backup, Error> {
        backup::back_up(self, at.into(), progress)
    }

    /// The settings in which the drive differs from a backup, in the file's order.
    ///
    /// It refuses another model's backup, and one with an unknown, repeated or malformed setting.
    /// It blocks like [`Self::read`], and `progress` gets the steps done and their total.
    pub fn compare(
        &mut self,
        at: impl Into<At>,
        backup: &Backup,
        progress: impl FnMut(usize, usize),
    ) -> Result<Vec<Difference>, Error> {
        backup::compare(self, at.into(), backup, progress)
    }

    /// Gives a disabled drive the settings of a backup, and returns what differed.
    ///
    /// It checks the identity and the whole backup first, writes only what differs, reads each
    /// value back, and has the drive save them if it needs telling. If the drive refuses a value,
    /// those already written are put back. It blocks like [`Self::compare`].
    pub fn restore(
        &mut self,
        at: impl Into<At>,
        backup: &Backup,
        options: Restore,
        progress: impl FnMut(usize, usize),
    ) -> Result<Vec<Difference>, Error> {
        backup::restore(self, at.into(), backup, options, progress)
    }
}
