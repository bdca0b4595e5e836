//! Replaces a file so that a kill, or a loss of power, leaves either the old one or the new one.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// `path` with `suffix` after its name.
pub(super) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// A new name, or the loss of one, is safe only once its folder is on the disk.
fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(path.parent().unwrap_or(path))?.sync_all()
}

/// Takes the file away. It needs no room on the disk.
pub(super) fn remove(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
        // This fails for a folder that has gone, since that may come back with the file in it.
        _ => sync_folder(path),
    }
}

/// The system call that comes next.
#[derive(Debug, Default)]
enum Stage {
    #[default]
    Create,
    /// With the bytes that it has so far.
    Write(File, usize),
    Sync(File),
    Rename,
    SyncFolder,
}

/// One replacement, a system call at a time.
#[derive(Debug)]
pub(super) struct Replacement {
    text: String,
    stage: Stage,
}

impl Replacement {
    /// Always the same name, so that kills do not litter the folder.
    const DRAFT: &str = ".new";

    pub(super) fn new(text: String) -> Self {
        Self { text, stage: Stage::Create }
    }

    pub(super) fn into_text(self) -> String {
        self.text
    }

    /// Takes the next step, and returns whether it was the last. It writes at most `chunk` bytes.
    pub(super) fn step(&mut self, path: &Path, chunk: usize) -> io::Result<bool> {
        let draft = beside(path, Self::DRAFT);
        self.try_step(path, &draft, chunk).inspect_err(|_| drop(fs::remove_file(&draft)))
    }

    fn try_step(&mut self, path: &Path, draft: &Path, chunk: usize) -> io::Result<bool> {
        self.stage = match std::mem::take(&mut self.stage) {
            Stage::Create => {
                // What is left of an earlier draft may be a link to another file.
                let _ = fs::remove_file(draft);
                Stage::Write(File::create_new(draft)?, 0)
            }
            Stage::Write(mut file, written) => {
                let end = self.text.len().min(written.saturating_add(chunk));
                file.write_all(&self.text.as_bytes()[written..end])?;
                if end < self.text.len() { Stage::Write(file, end) } else { Stage::Sync(file) }
            }
            Stage::Sync(file) => file.sync_all().map(|()| Stage::Rename)?,
            Stage::Rename => fs::rename(draft, path).map(|()| Stage::SyncFolder)?,
            Stage::SyncFolder => return sync_folder(path).map(|()| true),
        };
        Ok(false)
    }
}
