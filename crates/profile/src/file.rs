//! A profile from its TOML file.

use crate::built_in::BuiltIn;
use crate::profile::FORMAT;
use crate::sections::Slot;
use crate::toml_file::{Pair, TomlFile, Written};
use crate::value::Value;
use crate::words::{letters, nearest};
use crate::{Error, Profile};
use std::io::Read;
use std::path::Path;

const MAX_BYTES: usize = 256 << 10;
const TOP_KEYS: [&str; 2] = ["format", "based_on"];

impl Profile {
    /// The profile in the file at this path if there is one, or else the built-in one of this name.
    pub fn find(file_or_name: impl AsRef<Path>) -> Result<Self, Error> {
        let path = file_or_name.as_ref();
        let is_file = path.exists() && !path.is_dir();
        match path.to_str().filter(|text| !is_file && !text.contains(['/', '.'])) {
            Some(name) => Self::named(name),
            None => Self::load(path),
        }
    }

    /// Reads a file of up to 256 KiB. See [`Self::parse`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::new(None, format_args!("cannot read {path:?}: {cause}")))?;
        Self::parse(&bytes)
            .map_err(|error| Error::new(error.line(), format_args!("{path:?}: {error}")))
    }

    /// Reads a file's content: in UTF-8, UTF-16, UTF-32 or a code page, with any line ending, in any
    /// letter case.
    pub fn parse(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        if bytes.as_ref().len() > MAX_BYTES {
            return Err(Error::new(None, "it is larger than 256 KiB, the limit for a profile"));
        }
        let file = TomlFile::decode(bytes.as_ref());
        let pairs = file.pairs()?;
        // A later format may have other keys, so its version is the error to give.
        let version = pairs.iter().find(|pair| pair.key == TOP_KEYS[0]);
        if let Some(pair) = version {
            check_format(&pair.value).map_err(|cause| file.refuse(pair.line, cause))?;
        }
        let mut profile = Self::default();
        for pair in &pairs {
            profile.take(pair).map_err(|cause| file.refuse(pair.line, cause))?;
        }
        let missing = format!("`format = {FORMAT}` is missing from the top of the profile");
        version.map(|_| profile).ok_or_else(|| Error::new(None, missing))
    }

    fn take(&mut self, Pair { key, value, .. }: &Pair) -> Result<(), String> {
        let is_it = |name: &str| letters(name) == letters(key);
        let mut slots = self.sections.slots();
        // A line from an error, with its own table, may have been pasted below another table.
        let pasted = key.split_once('.').map(|(_, rest)| rest).filter(|rest| rest.contains('.'));
        let slot = slots.iter().position(|slot| {
            is_it(&slot.name()) || pasted.is_some_and(|it| letters(it) == letters(&slot.name()))
        });
        match (slot.map(|index| slots.swap_remove(index)), value) {
            (None, _) if key == TOP_KEYS[0] => Ok(()),
            (None, Written::One(name)) if is_it(TOP_KEYS[1]) => {
                let earlier = self.base.replace(BuiltIn::named(name)?);
                earlier.map_or(Ok(()), |_| Err("based_on is set twice".into()))
            }
            (None, _) if is_it(TOP_KEYS[1]) => Err("needs the name of one built-in profile".into()),
            (None, Written::EmptyTable) if slots.iter().any(|slot| is_it(slot.table)) => Ok(()),
            (None, Written::EmptyTable) => {
                let guess = nearest(key, slots.iter().map(|slot| slot.table)).unwrap_or_default();
                Err(format!("this table is unknown; did you mean [{guess}]?"))
            }
            (None, _) => Err(unknown_key(key, &slots)),
            (Some(slot), _) if slot.content.emit().is_some() => {
                Err(format!("{} is set twice", slot.name()))
            }
            (Some(mut slot), Written::One(text)) => slot.content.set(text),
            (Some(mut slot), Written::List(items)) => slot.content.set_list(items),
            (Some(_), Written::EmptyTable) => Err("this is a setting, and needs a value".into()),
        }
    }
}

fn check_format(value: &Written) -> Result<(), String> {
    match value {
        Written::One(text) if u32::parse(text) == Ok(FORMAT) => Ok(()),
        _ => Err(format!("this version of servobus reads profiles of format {FORMAT}")),
    }
}

fn unknown_key(typed: &str, slots: &[Slot<'_>]) -> String {
    let (table, key) = typed.rsplit_once('.').unwrap_or(("", typed));
    if let Some(top) = TOP_KEYS.into_iter().find(|top| letters(top) == letters(key)) {
        return format!("{top} belongs at the top of the file, before any [table]");
    }
    // A right key may stand in a wrong table, or in none.
    let right_keys = slots.iter().filter(|slot| letters(slot.key) == letters(key));
    let all = slots.iter().map(Slot::name).chain(TOP_KEYS.map(String::from));
    let guess = nearest(typed, right_keys.map(Slot::name)).or_else(|| nearest(typed, all));
    let is_table_known = table.is_empty() || slots.iter().any(|slot| slot.table == table);
    let what = if is_table_known { "this key" } else { "this key's table" };
    format!("{what} is unknown; did you mean {}?", guess.unwrap_or_default())
}
