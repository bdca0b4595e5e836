//! The ready store: one file with the reference of each axis that has an absolute encoder.

mod format;
mod replacement;
mod writer;

use crate::{Axes, Axis, Error, ErrorKind, WhyNotHomed};
use servobus_motion::absolute::{Entry, Saved};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;
use writer::{Job, Writer};

/// After a failed write, the next try comes this much later.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// A file that cannot be understood is kept under its name with this added.
const UNREAD: &str = ".unread";

fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::new(
        ErrorKind::File,
        format_args!("cannot keep the axes' references in {path:?}: {cause}"),
    )
}

/// The file's full path, behind any link. The file need not exist, but its folder must.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let full = std::path::absolute(path)?;
    let is_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
    match (fs::metadata(&full), full.parent().zip(full.file_name())) {
        (Ok(found), _) if found.is_file() => full.canonicalize(),
        (Err(cause), Some((folder, name)))
            if cause.kind() == io::ErrorKind::NotFound && !is_folder =>
        {
            match fs::read_link(&full) {
                Ok(target) => resolve(&folder.join(target)),
                Err(_) if folder.is_dir() => Ok(folder.canonicalize()?.join(name)),
                Err(_) => Err(io::Error::other("its folder does not exist")),
            }
        }
        (Err(cause), _) => Err(cause),
        (Ok(_), _) => Err(io::Error::other("it is no ordinary file")),
    }
}

/// Nothing, if there is no file yet. It reads just enough to tell that a file is too long.
fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    match File::open(resolve(path)?) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        file => file?.take(format::MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?,
    };
    Ok(Some(bytes))
}

/// The entries in a store's file, by their keys. It is public for the fuzzer and the tests.
#[doc(hidden)]
pub fn parse_references(bytes: &[u8]) -> Result<BTreeMap<String, Entry>, WhyNotHomed> {
    format::parse(bytes)
}

fn absolute(axes: &mut Axes) -> impl Iterator<Item = &mut Axis> {
    axes.iter_mut().filter(|axis| axis.config().has_absolute_encoder())
}

#[derive(Debug)]
pub(crate) struct ReferenceStore {
    writer: Writer,
    /// It is here between writes.
    job: Option<Box<Job>>,
    /// Whether the axes have been given the file's entries, for this run.
    is_open: bool,
    retry_at: Option<Duration>,
    /// Why the file was put aside, until a new one is written. A start may be repeated before that.
    unread: Option<WhyNotHomed>,
}

impl ReferenceStore {
    pub(crate) fn new(path: &Path, is_in_real_time: bool) -> Result<Self, Error> {
        let refuse = |cause| unusable(path, cause);
        let job = Some(Box::new(Job::new(resolve(path).map_err(refuse)?)));
        Ok(Self {
            writer: Writer::new(is_in_real_time).map_err(refuse)?,
            job,
            is_open: false,
            retry_at: None,
            unread: None,
        })
    }

    /// Before a start: gives each axis what the file holds for it.
    pub(crate) fn open(&mut self, axes: &mut Axes) -> Result<(), Error> {
        (self.is_open, self.retry_at) = (false, None);
        let Some(job) = self.job.as_mut().filter(|_| !axes.is_empty()) else { return Ok(()) };
        let bytes = read(&job.path).map_err(|cause| unusable(&job.path, cause))?;
        let without_file = self.unread.map_or(Ok(BTreeMap::new()), Err);
        let mut found = bytes.as_deref().map_or(without_file, format::parse);
        self.unread = found.as_ref().err().copied();
        if found.is_err() && bytes.is_some() {
            // A later version must not find references there that this one has outdated.
            let aside = replacement::beside(&job.path, UNREAD);
            fs::rename(&job.path, &aside).map_err(|cause| unusable(&job.path, cause))?;
            log::warn!("{:?} cannot be understood, and is now {aside:?}", job.path);
        }
        job.held = bytes.and_then(|it| String::from_utf8(it).ok());
        let names: Vec<_> = absolute(axes).map(|axis| axis.name().to_owned()).collect();
        job.entries.clear();
        for (key, axis) in
            format::keys(names.iter().map(String::as_str)).into_iter().zip(absolute(axes))
        {
            let entry = match &mut found {
                Ok(entries) => entries.remove(&key).unwrap_or(Err(WhyNotHomed::NoReference)),
                Err(reason) => Err(*reason),
            };
            axis.open_store(entry);
            job.entries.push((key, entry));
        }
        // Nothing would withdraw the reference of another axis if its drive were homed now.
        job.must_void = found.is_ok_and(|others| others.values().any(Result::is_ok));
        (job.failure, self.is_open) = (None, true);
        if job.must_void {
            self.begin(axes);
            if self.finish(axes) == Some(Saved::Stuck) {
                self.is_open = false;
                return self.check();
            }
        }
        Ok(())
    }

    fn begin(&mut self, axes: &mut Axes) {
        let Some(mut job) = self.job.take() else { return };
        for ((_, entry), axis) in job.entries.iter_mut().zip(absolute(axes)) {
            if let Some((wanted, must_void)) = axis.begin_store_write() {
                *entry = wanted;
                job.must_void |= must_void;
            }
        }
        self.writer.begin(job);
    }

    fn poll(&mut self, axes: &mut Axes) -> Option<Saved> {
        let (mut job, outcome) = self.writer.poll()?;
        absolute(axes).for_each(|axis| axis.end_store_write(outcome));
        job.must_void = false;
        self.unread.take_if(|_| outcome == Saved::Written);
        self.job = Some(job);
        Some(outcome)
    }

    /// Waits for the write that is under way, if there is one. It is not for a cycle.
    fn finish(&mut self, axes: &mut Axes) -> Option<Saved> {
        while self.job.is_none() && self.writer.wait() {
            if let Some(outcome) = self.poll(axes) {
                return Some(outcome);
            }
        }
        None
    }

    /// Once in each cycle. It neither waits nor allocates, except in an unpaced simulation.
    pub(crate) fn serve(&mut self, axes: &mut Axes, time: Duration) {
        if self.job.is_none() {
            let has_failed = self.poll(axes).is_some_and(|outcome| outcome != Saved::Written);
            self.retry_at = has_failed.then(|| time.saturating_add(RETRY_INTERVAL));
        } else if self.is_open
            && (self.retry_at.is_some_and(|due| time >= due)
                || axes.iter().any(Axis::has_news_for_store))
        {
            self.begin(axes);
        }
    }

    /// After the cycle has ended: writes where each axis was last.
    pub(crate) fn close(&mut self, axes: &mut Axes) -> Result<(), Error> {
        if !std::mem::take(&mut self.is_open) {
            return Ok(());
        }
        self.finish(axes);
        self.begin(axes);
        self.finish(axes);
        self.check()
    }

    /// Whether the last write has worked.
    fn check(&self) -> Result<(), Error> {
        let failure = self.job.as_ref().and_then(|job| Some((&job.path, job.failure.as_ref()?)));
        failure.map_or(Ok(()), |(path, cause)| Err(unusable(path, cause)))
    }
}
