//! A file that appears whole, or not at all.

use crate::{Destination, Error, ErrorKind};
use std::fmt::Display;
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Dropping it without [`Self::finish`] leaves an earlier file at its path as it was.
pub(crate) struct WholeFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// Unset for a pipe or a device, which must not be replaced.
    draft: Option<TempPath>,
    /// The first failure to write. Some encoders hide its cause behind an error of their own.
    failure: Option<String>,
}

pub(crate) fn unwritable(path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::File, format_args!("cannot write {path:?}: {cause}"))
}

impl WholeFile {
    pub(crate) fn create(path: &Path) -> Result<Self, Error> {
        Self::open(path).map_err(|cause| unwritable(path, cause))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let destination = Destination::of(path);
        let earlier = match fs::metadata(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            earlier => Some(earlier?),
        };
        // A stream goes on where it stands, so that `>> log` keeps the log.
        let stream = match destination.descriptor {
            _ if destination.is_standard_output() => io::stdout().as_fd().try_clone_to_owned()?,
            Some(2) => io::stderr().as_fd().try_clone_to_owned()?,
            None if earlier.as_ref().is_none_or(fs::Metadata::is_file) => {
                return Self::draft(destination.path, earlier);
            }
            _ => File::options().append(true).open(path)?.into(),
        };
        let writer = BufWriter::new(stream.into());
        Ok(Self { path: path.into(), writer, draft: None, failure: None })
    }

    fn draft(path: PathBuf, earlier: Option<fs::Metadata>) -> io::Result<Self> {
        // Replacing a file needs no right to write it, so that is checked here.
        if let Some(earlier) = &earlier {
            if earlier.permissions().readonly() {
                return Err(io::Error::other("the file is read-only"));
            }
            File::options().append(true).open(&path)?;
        }
        let folder = path.parent().filter(|_| !path.to_string_lossy().ends_with('/'));
        let folder = folder.unwrap_or(&path);
        fs::metadata(folder)?;
        let permissions = earlier.map_or(Permissions::from_mode(0o666), |it| it.permissions());
        let mut builder = tempfile::Builder::new();
        let draft = builder.prefix(".servobus-").permissions(permissions).tempfile_in(folder)?;
        let (file, draft) = draft.into_parts();
        Ok(Self { path, writer: BufWriter::new(file), draft: Some(draft), failure: None })
    }

    fn note<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        if let Some(cause) =
            outcome.as_ref().err().filter(|it| it.kind() != io::ErrorKind::Interrupted)
        {
            self.failure.get_or_insert_with(|| cause.to_string());
        }
        outcome
    }

    /// Takes the outcome of the writing, and puts the file in place if all went well.
    pub(crate) fn finish(mut self, written: Result<(), impl Display>) -> Result<(), Error> {
        if let Some(cause) = self.failure.or(written.err().map(|cause| cause.to_string())) {
            return Err(unwritable(&self.path, cause));
        }
        let placed = self.writer.flush().and_then(|()| match self.draft {
            Some(draft) => {
                self.writer.get_ref().sync_all()?;
                Ok(draft.persist(&self.path)?)
            }
            None => Ok(()),
        });
        placed.map_err(|cause| unwritable(&self.path, cause))
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outcome = self.writer.write(bytes);
        self.note(outcome)
    }

    fn flush(&mut self) -> io::Result<()> {
        let outcome = self.writer.flush();
        self.note(outcome)
    }
}
