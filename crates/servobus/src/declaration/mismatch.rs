//! Compares the devices that were declared with those that were found.

use crate::{At, Description, Device, Error, ErrorKind};
use std::fmt::Write;

/// Refuses a bus that lacks a declared device, with both lists side by side.
pub(super) fn check(declared: &[(At, Option<Description>)], found: &[Device]) -> Result<(), Error> {
    let fits = |(at, description): &(At, Option<Description>)| {
        let mut there = found.iter().filter(|device| device.is_at(*at));
        let is_model = |device: &Device| {
            description.as_ref().is_none_or(|it| it.select(device.identity).is_some())
        };
        there.next().is_some_and(is_model) && there.next().is_none()
    };
    if declared.iter().all(fits) {
        return Ok(());
    }
    let row = |place: String, is_here: &dyn Fn(At) -> bool, device: Option<&Device>| {
        let here = || declared.iter().filter(|(at, _)| is_here(*at));
        let described =
            here().find_map(|(_, description)| description.as_ref().map(Description::summary));
        let wanted = described
            .unwrap_or_else(|| if here().next().is_some() { "any device" } else { "-" }.into());
        let device = device.map_or("nothing".into(), |device| {
            format!("{}, product {:#X}", device.name, device.identity.product_code)
        });
        [place, wanted, device + if here().all(fits) { "" } else { "  <-" }]
    };
    let mut rows = vec![["at", "declared", "found"].map(String::from)];
    for device in found {
        let alias = device.alias.map(|alias| format!(" (alias {alias})")).unwrap_or_default();
        rows.push(row(format!("{}{alias}", device.at), &|at| device.is_at(at), Some(device)));
    }
    for &(at, _) in declared.iter().filter(|(at, _)| !found.iter().any(|device| device.is_at(*at)))
    {
        rows.push(row(at.channel(0).to_string(), &|other| other.channel(0) == at.channel(0), None));
    }
    rows.dedup();
    let [first, second] =
        [0, 1].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let mut message =
        String::from("the bus differs from what was declared; check the order of the cables:");
    for [place, wanted, device] in rows {
        let _ = write!(message, "\n  {place:first$}  {wanted:second$}  {device}");
    }
    Err(Error::new(ErrorKind::WrongDevices, message))
}
