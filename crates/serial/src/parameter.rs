//! What the drives' parameters have in common.

use crate::error::Subject;
use crate::{Error, Failure, Station};
use servobus_drives::{Model, Parameter};

/// Where a write goes, on a drive that gives the choice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Memory {
    /// It lasts until the power goes.
    Volatile,
    /// It outlasts the power, and wears the memory.
    Persistent,
}

/// The register of a parameter, if it is one of `model`'s.
pub(crate) fn locate(
    model: &Model,
    station: Station,
    parameter: &'static Parameter,
) -> Result<u16, Error> {
    let is_own = model.parameters().as_ptr_range().contains(&std::ptr::from_ref(parameter));
    let register = parameter.id().register().filter(|_| is_own);
    register.ok_or(refuse(station, parameter, "it is another drive's parameter"))
}

/// [`locate`] for a write, which it refuses unless the parameter takes `value`.
pub(crate) fn locate_write(
    model: &Model,
    station: Station,
    parameter: &'static Parameter,
    value: i64,
) -> Result<u16, Error> {
    let register = locate(model, station, parameter)?;
    let span = 1_i64 << parameter.bits();
    let lowest = if parameter.is_signed() { -span / 2 } else { 0 };
    let range = parameter.min().unwrap_or(lowest)..=parameter.max().unwrap_or(lowest + span - 1);
    if parameter.is_read_only() {
        Err(refuse(station, parameter, "it cannot be written"))
    } else if !range.contains(&value) {
        Err(refuse(station, parameter, "the value is out of range"))
    } else {
        Ok(register)
    }
}

pub(crate) fn refuse(station: Station, parameter: &'static Parameter, why: &'static str) -> Error {
    Failure::Invalid(why).at(station, Subject::Parameter(parameter))
}

/// Names the parameter in an error about its own register.
pub(crate) fn naming(parameter: &'static Parameter) -> impl Fn(Error) -> Error {
    move |error| error.about(Subject::Parameter(parameter))
}

pub(crate) fn extend(parameter: &Parameter, raw: u32) -> i64 {
    match (parameter.bits(), parameter.is_signed()) {
        (16, true) => (raw as i16).into(),
        (16, false) => (raw as u16).into(),
        (_, true) => (raw as i32).into(),
        (_, false) => raw.into(),
    }
}
