//! A backup from a file, as people and their editors save it.

use super::{Backup, FORMAT, Setting};
use crate::dictionary::parse_integer;
use crate::{Error, ErrorKind};
use servobus_od::Identity;
use servobus_profile::toml_file::{Pair, TomlFile, Written};
use std::fmt::Display;
use std::io::Read;
use std::path::Path;

const MAX_BYTES: usize = 2 << 20;
const IDENTITY: [&str; 5] = ["name", "model", "vendor_id", "product_code", "revision"];

fn refuse(message: impl Display) -> Error {
    Error::new(ErrorKind::File, message)
}

struct Source(TomlFile);

impl Source {
    fn refuse(&self, line: usize, cause: impl Display) -> Error {
        refuse(self.0.refuse(line, cause))
    }

    fn settings(&self) -> Result<Vec<Setting>, Error> {
        let mut all = Vec::new();
        for Pair { key, value, line } in self.0.pairs().map_err(refuse)? {
            match value {
                Written::One(value) => {
                    all.push(Setting { key, value, comment: String::new(), line: Some(line) });
                }
                Written::List(_) => return Err(self.refuse(line, "needs a single value")),
                Written::EmptyTable => {}
            }
        }
        Ok(all)
    }

    fn number(&self, all: &[Setting], key: &str) -> Result<Option<u32>, Error> {
        let Some(found) = all.iter().find(|setting| setting.key == key) else { return Ok(None) };
        let number = parse_integer(&found.value).and_then(|(number, _)| number.try_into().ok());
        number.map(Some).ok_or_else(|| self.refuse(found.line.unwrap_or(1), "needs a whole number"))
    }
}

impl Backup {
    /// Reads a file of up to 2 MiB. See [`Self::parse`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| refuse(format_args!("cannot read {path:?}: {cause}")))?;
        Self::parse(&bytes).map_err(|error| refuse(format_args!("{path:?}: {error}")))
    }

    /// Reads a file's content: in UTF-8, UTF-16 or a code page, with any line ending, in any
    /// letter case. The settings themselves are checked against a drive.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.len() > MAX_BYTES {
            return Err(refuse("it is larger than 2 MiB, the limit for a backup"));
        }
        let source = Source(TomlFile::decode(bytes));
        let all = source.settings()?;

        match source.number(&all, "format")?.map(i128::from) {
            Some(FORMAT) => {}
            Some(other) => {
                return Err(refuse(format_args!(
                    "it has format {other}, and this version of servobus reads format {FORMAT}"
                )));
            }
            None => return Err(refuse("it is no backup: `format = 1` is missing from its top")),
        }
        let required = |key: &str| {
            let missing = || refuse(format_args!("its table [drive] lacks {key}"));
            source.number(&all, &format!("drive.{key}"))?.ok_or_else(missing)
        };
        let identity = Identity {
            vendor_id: required("vendor_id")?,
            product_code: required("product_code")?,
            revision: source.number(&all, "drive.revision")?.unwrap_or(0),
        };
        let text_of = |key| all.iter().find(|it| it.key == key).map(|it| it.value.to_uppercase());
        let (name, model) = (text_of("drive.name").unwrap_or_default(), text_of("drive.model"));

        let mut settings = Vec::new();
        for setting in all {
            match setting.key.split_once('.') {
                Some(("parameters", key)) => settings.push(Setting { key: key.into(), ..setting }),
                Some(("drive", key)) if IDENTITY.contains(&key) => {}
                None if setting.key == "format" => {}
                _ => {
                    let cause = "this key is unknown here; settings belong under [parameters]";
                    return Err(source.refuse(setting.line.unwrap_or(1), cause));
                }
            }
        }
        if settings.is_empty() {
            return Err(refuse("it has no settings under [parameters]"));
        }
        Ok(Self { identity, model, name, settings, unread: Vec::new() })
    }
}
