//! One setting, whatever its type.

use crate::value::Value;

type Check<T> = fn(&T) -> Result<(), String>;

/// The place of a setting in a profile, with its name.
pub(crate) struct Slot<'a> {
    pub(crate) table: &'static str,
    pub(crate) key: &'static str,
    pub(crate) content: Box<dyn Content + 'a>,
}

pub(crate) trait Content {
    fn set(&mut self, text: &str) -> Result<(), String>;
    fn set_list(&mut self, items: &[String]) -> Result<(), String>;
    /// The value as TOML, if there is one.
    fn emit(&self) -> Option<String>;
    fn check(&self) -> Result<(), String>;
}

struct Typed<'a, T> {
    value: &'a mut Option<T>,
    check: Option<Check<T>>,
}

impl<'a> Slot<'a> {
    pub(super) fn new<T: Value>(
        table: &'static str,
        key: &'static str,
        value: &'a mut Option<T>,
        checks: &[Check<T>],
    ) -> Self {
        Self { table, key, content: Box::new(Typed { value, check: checks.first().copied() }) }
    }

    /// Such as `timeouts.reply`.
    pub(crate) fn name(&self) -> String {
        format!("{}.{}", self.table, self.key)
    }
}

impl<T: Value> Content for Typed<'_, T> {
    fn set(&mut self, text: &str) -> Result<(), String> {
        *self.value = Some(T::parse(text)?);
        self.check()
    }

    fn set_list(&mut self, items: &[String]) -> Result<(), String> {
        *self.value = Some(T::parse_list(items)?);
        self.check()
    }

    fn emit(&self) -> Option<String> {
        self.value.as_ref().map(T::emit)
    }

    fn check(&self) -> Result<(), String> {
        let Some(value) = &*self.value else { return Ok(()) };
        value.check()?;
        self.check.map_or(Ok(()), |check| check(value))
    }
}
