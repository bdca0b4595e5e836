//! From a bus string to a scanned backend.

use super::{Options, Scanned};
use crate::Error;

const FORMS: &str = "use ethercat:IFACE, can:IFACE, slcan:PORT, modbus:PORT, vpv:PORT, or sim:DEVICE,DEVICE,… such as sim:sdp,a3e";

pub(crate) fn open(bus: &str, options: &Options) -> Result<Scanned, Error> {
    let (kind, place) = bus.split_once(':').unwrap_or(("ethercat", bus));
    match (kind.to_ascii_lowercase().as_str(), options) {
        _ if place.is_empty() => Err(Error::usage(format_args!("{bus:?} names no bus; {FORMS}"))),
        #[cfg(feature = "ethercat")]
        ("ethercat", _) => super::ethercat::open(place, options),
        #[cfg(feature = "canopen")]
        ("can", _) => super::canopen::open_socket(place, options),
        #[cfg(feature = "canopen")]
        ("slcan", _) => super::canopen::open_slcan(place, options),
        #[cfg(feature = "serial")]
        (kind @ ("modbus" | "vpv"), _) => super::serial::open(place, kind == "modbus", options),
        #[cfg(feature = "sim")]
        ("sim", _) => simulate(&place.split(',').map(str::trim).collect::<Vec<_>>(), options),
        _ => Err(Error::usage(format_args!(
            "{kind:?} is no kind of bus, or its cargo feature is off; {FORMS}"
        ))),
    }
}

#[cfg(feature = "sim")]
pub(crate) fn attach(
    simulation: &servobus_sim::Simulation,
    options: &Options,
) -> Result<Scanned, Error> {
    match (simulation.can_bit_rate(), options) {
        #[cfg(feature = "canopen")]
        (Some(_), _) => super::canopen::attach(simulation, options),
        #[cfg(feature = "ethercat")]
        (None, _) => super::ethercat::attach(simulation, options),
        #[cfg(not(all(feature = "canopen", feature = "ethercat")))]
        _ => Err(Error::usage("the cargo feature for these devices' bus is off")),
    }
}

#[cfg(feature = "sim")]
fn simulate(names: &[&str], options: &Options) -> Result<Scanned, Error> {
    #[cfg(feature = "canopen")]
    if let Some(outcome) = super::canopen::simulate(names, options) {
        return outcome;
    }
    #[cfg(feature = "serial")]
    if let Some(outcome) = super::serial::simulate(names, options) {
        return outcome;
    }
    #[cfg(feature = "mechatrolink")]
    if let Some(outcome) = super::mechatrolink::simulate(names, options) {
        return outcome;
    }
    match (names, options) {
        #[cfg(feature = "ethercat")]
        _ => super::ethercat::simulate(names, options),
        #[cfg(not(feature = "ethercat"))]
        _ => Err(Error::usage("these devices need the cargo feature \"ethercat\"")),
    }
}
