//! A backup as text.

use super::{Backup, FORMAT};
use crate::Error;
use crate::dictionary::printable;
use crate::files::whole_file::WholeFile;
use std::fmt;
use std::io::Write;
use std::path::Path;

fn string(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\""))
}

impl Backup {
    /// Writes the file. Until it is complete, an earlier file at `path` stays as it is.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut file = WholeFile::create(path.as_ref())?;
        let written = write!(file, "{self}");
        file.finish(written)
    }
}

impl fmt::Display for Backup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# A drive's settings, for `servobus diff` and `servobus restore`.")?;
        writeln!(f, "# Values are whole numbers as on the bus. Delete a line to leave it alone.")?;
        writeln!(f, "format = {FORMAT}\n\n[drive]\nname = {}", string(&self.name))?;
        if let Some(model) = &self.model {
            writeln!(f, "model = {}", string(model))?;
        }
        writeln!(f, "vendor_id = {:#X}", self.identity.vendor_id)?;
        writeln!(f, "product_code = {:#X}", self.identity.product_code)?;
        writeln!(f, "revision = {:#X}\n\n[parameters]", self.identity.revision)?;
        for setting in &self.settings {
            let is_bare = setting.key.bytes().all(|byte| byte.is_ascii_alphanumeric());
            let key = if is_bare { setting.key.clone() } else { string(&setting.key) };
            // TOML's own integers end at 63 bits.
            let value = match crate::dictionary::parse_integer(&setting.value) {
                Some((number, _)) if i64::try_from(number).is_ok() && is_plain(&setting.value) => {
                    setting.value.clone()
                }
                _ => string(&setting.value),
            };
            match printable(&setting.comment).as_str() {
                "" => writeln!(f, "{key} = {value}")?,
                comment => writeln!(f, "{:<25} # {comment}", format!("{key} = {value}"))?,
            }
        }
        self.unread.iter().try_for_each(|key| writeln!(f, "# The drive did not give {key}."))
    }
}

fn is_plain(value: &str) -> bool {
    match value.strip_prefix("0x") {
        Some(digits) => digits.bytes().all(|byte| byte.is_ascii_hexdigit()),
        None => value.parse::<i64>().is_ok_and(|number| number.to_string() == value),
    }
}
