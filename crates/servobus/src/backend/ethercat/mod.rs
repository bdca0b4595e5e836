//! The EtherCAT backend.

mod backend;
#[cfg(feature = "sim")]
mod simulated;

#[cfg(feature = "sim")]
pub(crate) use simulated::{attach, simulate};

use crate::backend::{Options, Scanned};
use crate::{Error, ErrorKind};

use servobus_ethercat::{self as ethercat, Failure, Link, Master, RawSocket};

pub(crate) fn open(interface: &str, options: &Options) -> Result<Scanned, Error> {
    on_link(RawSocket::open(interface).map_err(convert)?, options, false)
}

pub(crate) fn on_link(
    link: impl Link + 'static,
    options: &Options,
    is_simulated: bool,
) -> Result<Scanned, Error> {
    options.profiles.check()?;
    let master = match options {
        #[cfg(feature = "record")]
        Options { tap: Some(tap), .. } => Master::open(
            crate::files::tapped::Tapped::ethernet(link, tap, is_simulated),
            &options.profiles,
        ),
        _ => Master::open(link, &options.profiles),
    };
    Ok(Scanned::new(master.map_err(convert)?, is_simulated))
}

fn convert(error: ethercat::Error) -> Error {
    use ethercat::Error::*;
    let kind = match error {
        Device { failure: Failure::Aborted { code, .. }, .. }
        | SetUp { failure: Failure::Aborted { code, .. }, .. } => ErrorKind::Aborted(code),
        Device { .. } | SetUp { .. } | Scan(_) => ErrorKind::Device,
        NoDevice { .. } => ErrorKind::WrongDevices,
        Cycle { .. } | UnsupportedCycle { .. } | Unsteady { .. } => ErrorKind::Timing,
        Running => ErrorKind::Usage,
        _ => ErrorKind::Link,
    };
    Error::new(kind, error)
}
