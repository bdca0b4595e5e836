//! Where a path that is to be written leads.

use std::fs;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The file that writing to a path would fill. Two are equal if they are one file, however its
/// path is spelled, and whether or not it exists yet.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Destination {
    pub(crate) path: PathBuf,
    /// For a path such as `/dev/stdout`, which names a file that the process has open.
    pub(crate) descriptor: Option<u32>,
}

impl Destination {
    /// Follows the symbolic links in `path`, also one whose target is yet to be made.
    pub fn of(path: impl AsRef<Path>) -> Self {
        let own_descriptors = fs::canonicalize("/proc/self/fd").ok();
        let mut path = path.as_ref().to_owned();
        for _ in 0..MAX_LINKS {
            let Some((folder, file)) = in_real_folder(&path) else { break };
            path = file;
            if Some(&folder) == own_descriptors.as_ref() {
                let descriptor = path.file_name().and_then(|name| name.to_str()?.parse().ok());
                return Self { path, descriptor };
            }
            let Ok(target) = fs::read_link(&path) else { break };
            path = folder.join(target);
        }
        Self { path, descriptor: None }
    }

    /// Whether it is the process's standard output, which should then get nothing else.
    pub fn is_standard_output(&self) -> bool {
        let is_same_file = || -> io::Result<bool> {
            let output = fs::File::from(io::stdout().as_fd().try_clone_to_owned()?).metadata()?;
            let own = fs::metadata(&self.path)?;
            // Any number of writers may share /dev/null.
            let is_shared = own.file_type().is_char_device();
            Ok((own.dev(), own.ino()) == (output.dev(), output.ino()) && !is_shared)
        };
        self.descriptor == Some(1) || is_same_file().unwrap_or(false)
    }
}

/// The folder without its links, and the file in it.
fn in_real_folder(path: &Path) -> Option<(PathBuf, PathBuf)> {
    // A last slash asks for a folder, and joining would drop it.
    let name = path.file_name().filter(|_| !path.as_os_str().as_encoded_bytes().ends_with(b"/"))?;
    let folder = fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok()?;
    let file = folder.join(name);
    Some((folder, file))
}
