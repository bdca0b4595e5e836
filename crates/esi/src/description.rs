//! The way in: from a file or bytes to devices.

use crate::error::Result;
use crate::input::{Folder, Report, Source};
use crate::{Device, Error, Warning, eds, esi};
use std::path::{Path, PathBuf};

/// What an ESI, EDS or DCF file describes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DescriptionFile {
    /// Its devices, in the file's order. There is at least one.
    pub devices: Vec<Device>,
    /// The mistakes in it that did not stop the reading.
    pub warnings: Vec<Warning>,
    /// The files that were read.
    pub files: Vec<PathBuf>,
}

impl DescriptionFile {
    /// Reads the file at `path`, whose content tells its format.
    ///
    /// An ESI's `InfoReference` and `DictionaryFile` are followed inside the file's own folder
    /// tree. One that is missing gives a warning.
    ///
    /// # Errors
    ///
    /// If a file is unreadable, damaged or beyond a limit, if a reference leaves the folder or
    /// forms a loop, or if there is no device.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let report = Report::new();
        let source = Source::read(path, &report)?;
        let devices = devices(&source, Some(Folder::of(path)))?;
        let (warnings, files) = report.finish();
        Ok(Self { devices, warnings, files })
    }

    /// Reads a file's content. A reference to another file gives a warning.
    ///
    /// # Errors
    ///
    /// If the content is damaged or beyond a limit, or if there is no device.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let report = Report::new();
        let source = Source::decode(bytes, None, &report)?;
        let devices = devices(&source, None)?;
        let (warnings, files) = report.finish();
        Ok(Self { devices, warnings, files })
    }
}

fn devices(source: &Source, folder: Option<Folder>) -> Result<Vec<Device>> {
    match source.text().trim_start().chars().next() {
        Some('<') => esi::read(source, folder),
        Some(_) => Ok(vec![eds::read(source)?]),
        None => Err(source.error(0, "the file is empty")),
    }
}
