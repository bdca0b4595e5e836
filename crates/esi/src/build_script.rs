//! Generating a module from a build script.

use crate::error::{Quoted, Result};
use crate::{DescriptionFile, Device, Error, generate};
use std::path::{Path, PathBuf};
use std::{env, fs, io, process};

/// Writes a device's module from a build script.
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), servobus_esi::Error> {
///     servobus_esi::Build::new("vendor/terminals.xml").name("EL2004").write("el2004.rs")
/// }
/// ```
///
/// The program then has `mod el2004 { include!(concat!(env!("OUT_DIR"), "/el2004.rs")); }`.
///
/// A file with several models needs one of them chosen. Of several revisions the highest is taken.
#[derive(Debug, Clone)]
#[must_use = "nothing is generated until `write` is called"]
pub struct Build {
    file: PathBuf,
    name: Option<String>,
    product_code: Option<u32>,
    revision: Option<u32>,
    out_dir: Option<PathBuf>,
}

impl Build {
    /// Generates from the ESI, EDS or DCF at `file`.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), name: None, product_code: None, revision: None, out_dir: None }
    }

    /// Chooses the device with this [`Device::name`], in any letter case.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Chooses the device with this product code.
    pub fn product_code(self, product_code: u32) -> Self {
        Self { product_code: Some(product_code), ..self }
    }

    /// Chooses this revision.
    pub fn revision(self, revision: u32) -> Self {
        Self { revision: Some(revision), ..self }
    }

    /// Writes into this folder rather than Cargo's `OUT_DIR`.
    pub fn out_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { out_dir: Some(folder.into()), ..self }
    }

    /// Writes the module as `file_name`, whole or not at all. It tells Cargo which files were
    /// read, and passes on their warnings.
    ///
    /// # Errors
    ///
    /// If the description cannot be loaded, if the choice fits no model or several, or if the
    /// module cannot be written.
    pub fn write(&self, file_name: impl AsRef<Path>) -> Result<(), Error> {
        let folder = self.out_dir.clone().or_else(|| env::var_os("OUT_DIR").map(PathBuf::from));
        let folder = folder.ok_or_else(|| {
            Error::new(None, None, "OUT_DIR is not set: call this from build.rs, or set `out_dir`")
        })?;
        let description = DescriptionFile::load(&self.file)?;
        for file in &description.files {
            // A line break in a name would start another instruction to Cargo.
            let file = file.to_string_lossy().replace(char::is_control, "?");
            println!("cargo::rerun-if-changed={file}");
        }
        for warning in &description.warnings {
            println!("cargo::warning={warning}");
        }
        let module = generate(self.choose(&description.devices)?);
        let path = folder.join(file_name);
        replace(&path, &module)
            .map_err(|error| Error::new(Some(&path), None, format!("cannot be written: {error}")))
    }

    fn choose<'a>(&self, devices: &'a [Device]) -> Result<&'a Device> {
        let fits = |device: &&Device| {
            self.name.as_ref().is_none_or(|name| name.eq_ignore_ascii_case(&device.name))
                && self.product_code.is_none_or(|code| code == device.product_code)
                && self.revision.is_none_or(|revision| revision == device.revision)
        };
        let fitting: Vec<_> = devices.iter().filter(fits).collect();
        // Reversed, so that of equal revisions the first is taken.
        let cause = match fitting.iter().rev().max_by_key(|device| device.revision) {
            Some(best) if fitting.iter().all(|it| it.product_code == best.product_code) => {
                return Ok(best);
            }
            Some(_) => format!("choose by name or product code among {}", listed(fitting)),
            None => format!("no device fits the choice; there are {}", listed(devices)),
        };
        Err(Error::new(Some(&self.file), None, cause))
    }
}

fn listed<'a>(devices: impl IntoIterator<Item = &'a Device>) -> String {
    let describe = |Device { name, product_code, revision, .. }: &Device| {
        format!("{} (product {product_code:#X}, revision {revision:#X})", Quoted(name))
    };
    devices.into_iter().map(describe).collect::<Vec<_>>().join(", ")
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(format!(".{}.tmp", process::id()));
    let result = fs::write(&draft, text).and_then(|()| fs::rename(&draft, path));
    if result.is_err() {
        let _ = fs::remove_file(&draft);
    }
    result
}
