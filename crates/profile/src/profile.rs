use crate::built_in::BuiltIn;
use crate::sections::Sections;
use crate::{Error, Profile};
use std::fmt;

/// The version of the file format.
pub(crate) const FORMAT: u32 = 1;

impl Profile {
    /// A profile that sets nothing. A drive that is recognised keeps its built-in profile below it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Treats a drive as this built-in one, such as `sdp` or `asda-a3`, whatever its identity.
    ///
    /// In a file: `based_on`.
    pub fn named(name: &str) -> Result<Self, Error> {
        let base = BuiltIn::named(name)
            .map_err(|cause| Error::new(None, format_args!("the built-in profile {cause}")))?;
        Ok(Self { base: Some(base), ..Self::default() })
    }

    /// The names of the built-in profiles.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BuiltIn::ALL.iter().map(|built_in| built_in.name)
    }

    /// Every key of a file's tables, such as `timeouts.reply`.
    #[doc(hidden)]
    pub fn keys() -> impl Iterator<Item = String> {
        Sections::default().slots().iter().map(|slot| slot.name()).collect::<Vec<_>>().into_iter()
    }

    /// Refuses a value that a file could not hold either.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.sections.clone().slots().iter().try_for_each(|slot| {
            let refuse = |cause| Error::new(None, format_args!("{} {cause}", slot.name()));
            slot.content.check().map_err(refuse)
        })
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "format = {FORMAT}")?;
        if let Some(base) = self.base {
            writeln!(f, "based_on = \"{}\"", base.name)?;
        }
        let mut table = "";
        for slot in self.sections.clone().slots() {
            let Some(value) = slot.content.emit() else { continue };
            if std::mem::replace(&mut table, slot.table) != slot.table {
                writeln!(f, "\n[{table}]")?;
            }
            writeln!(f, "{} = {value}", slot.key)?;
        }
        Ok(())
    }
}

// By their text, so that a profile equals itself whatever numbers it holds.
impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for Profile {}
