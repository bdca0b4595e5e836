//! The CANopen backend.

mod backend;
#[cfg(feature = "sim")]
mod simulated;

#[cfg(feature = "sim")]
pub(crate) use simulated::{attach, simulate};

use crate::backend::{Options, Scanned};
use crate::{Error, ErrorKind};

use servobus_canopen::{self as canopen, BitRate, Link, Master, Slcan, SocketCan};

pub(crate) fn open_socket(interface: &str, options: &Options) -> Result<Scanned, Error> {
    let link = SocketCan::open(interface, bit_rate(options)?).map_err(convert)?;
    if options.bit_rate.is_some_and(|asked| asked != link.bit_rate().bits_per_second()) {
        return Err(Error::usage(format_args!(
            "{interface} runs at {}; change that with `ip link`, or leave the bit rate out",
            link.bit_rate()
        )));
    }
    on_link(link, options, false)
}

pub(crate) fn open_slcan(port: &str, options: &Options) -> Result<Scanned, Error> {
    on_link(Slcan::open(port, bit_rate(options)?).map_err(convert)?, options, false)
}

pub(crate) fn on_link(
    link: impl Link + 'static,
    options: &Options,
    is_simulated: bool,
) -> Result<Scanned, Error> {
    options.profiles.check()?;
    let master = match options {
        #[cfg(feature = "record")]
        Options { tap: Some(tap), .. } => Master::open_with(
            crate::files::tapped::Tapped::can(link, tap, is_simulated),
            &options.profiles,
        ),
        _ => Master::open_with(link, &options.profiles),
    };
    let mut master = master.map_err(convert)?;
    if options.reads_in_blocks {
        master.upload_in_blocks();
    }
    Ok(Scanned::new(master, is_simulated))
}

fn bit_rate(options: &Options) -> Result<BitRate, Error> {
    options.bit_rate.map_or(Ok(BitRate::default()), |asked| {
        BitRate::new(asked).ok_or_else(|| {
            Error::usage(format_args!("CAN cannot run at {asked} bit/s; use 10000 to 1000000"))
        })
    })
}

fn convert(error: canopen::Error) -> Error {
    use canopen::Error::*;
    let kind = match error {
        Device { failure: canopen::Failure::NotAsDescribed(_), .. } => ErrorKind::WrongDevices,
        Device { failure, .. } => {
            failure.abort_code().map_or(ErrorKind::Device, ErrorKind::Aborted)
        }
        NoDevice { .. } | NoFreeId => ErrorKind::WrongDevices,
        Cycle { .. } | LateInputs { .. } | Watchdog { .. } => ErrorKind::Timing,
        Running | SlcanBitRate(_) => ErrorKind::Usage,
        _ => ErrorKind::Link,
    };
    let shortest = match error {
        Cycle { shortest, .. } => Some(shortest),
        LateInputs { longer, .. } => Some(longer),
        _ => None,
    };
    Error::new(kind, error).with_shortest_period(shortest)
}
