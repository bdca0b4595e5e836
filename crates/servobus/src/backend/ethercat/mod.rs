//! The EtherCAT backend.

mod backend;
#[cfg(feature = "sim")]
mod simulated;

#[cfg(feature = "sim")]
pub(crate) use simulated::{attach, simulate};

use crate::{Bus, Error, ErrorKind, Options};

use servobus_ethercat::{self as ethercat, Failure, Link, Master, RawSocket};

pub(crate) fn open(interface: &str, options: &Options) -> Result<Bus, Error> {
    on_link(RawSocket::open(interface).map_err(convert)?, options, false)
}

fn on_link(link: impl Link + 'static, options: &Options, is_simulated: bool) -> Result<Bus, Error> {
    options.profiles.check()?;
    let master = match options {
        #[cfg(feature = "record")]
        Options { tap: Some(tap), .. } => Master::open(
            crate::record::Tapped::ethernet(link, tap, is_simulated),
            &options.profiles,
        ),
        _ => Master::open(link, &options.profiles),
    };
    Bus::new(master.map_err(convert)?, &options.profiles, is_simulated)
}

impl Bus {
    /// Opens and scans an EtherCAT bus on a link of the caller's own.
    pub fn on_ethercat(link: impl Link + 'static, options: Options) -> Result<Self, Error> {
        on_link(link, &options, false)
    }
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
