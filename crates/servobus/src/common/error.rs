use crate::Device;
use servobus_motion::{AxisError, CommandError};
use servobus_od::AbortCode;
use std::fmt;
use std::time::Duration;

/// Why a call failed, in a sentence that says what to try.
///
/// Its `Debug` form is that sentence too, so that `main` can return it.
#[derive(Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Of a cycle that did not fit, if any whole number of milliseconds from there on would.
    pub(crate) shortest_period: Option<Duration>,
}

/// The kind of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call or its arguments make no sense here.
    Usage,
    /// The interface or port cannot be used, or nothing answers on it.
    Link,
    /// A description file cannot be read.
    Description,
    /// The devices are not those that were declared.
    WrongDevices,
    /// A device failed or refused.
    Device,
    /// A device refused access to an object.
    Aborted(AbortCode),
    /// The host or the link is too slow or unsteady for the cycle.
    Timing,
    /// An axis failed or refused.
    Axis,
    /// A write was refused as dangerous, and can be forced.
    Hazard,
    /// A backup or a recording cannot be read or written.
    File,
    /// A profile cannot be read, or holds a value that makes no sense.
    Profile,
    /// A signal has stopped the bus. See [`Bus::stop_on_signals`](crate::Bus::stop_on_signals).
    Interrupted,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), shortest_period: None }
    }

    #[cfg(feature = "canopen")]
    pub(crate) fn with_shortest_period(self, shortest_period: Option<Duration>) -> Self {
        Self { shortest_period, ..self }
    }

    pub(crate) fn usage(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn of_axis(name: &str, device: &Device, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Axis, format_args!("axis {name:?} on device {device}: {cause}"))
    }

    pub(crate) fn of_device(device: &Device, cause: Cause) -> Self {
        let kind = cause.abort_code().map_or(ErrorKind::Device, ErrorKind::Aborted);
        Self::new(kind, format_args!("device {device} {cause}"))
    }

    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether a device has refused, as opposed to not answering.
    pub(crate) fn is_aborted(&self) -> bool {
        matches!(self.kind, ErrorKind::Aborted(_))
    }

    /// Whether it only says that the device has no such object.
    pub fn is_absent_object(&self) -> bool {
        matches!(self.kind, ErrorKind::Aborted(code) if code.is_absent())
    }
}

impl From<servobus_profile::Error> for Error {
    fn from(error: servobus_profile::Error) -> Self {
        Self::new(ErrorKind::Profile, error)
    }
}

impl From<AxisError> for Error {
    fn from(error: AxisError) -> Self {
        Self::new(ErrorKind::Axis, error)
    }
}

impl From<crate::ConfigError> for Error {
    fn from(error: crate::ConfigError) -> Self {
        Self::new(ErrorKind::Usage, error)
    }
}

impl From<CommandError> for Error {
    fn from(error: CommandError) -> Self {
        Self::new(ErrorKind::Axis, error)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// What went wrong with one device. It displays as the rest of a sentence about that device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// On EtherCAT.
    #[cfg(feature = "ethercat")]
    Ethercat(servobus_ethercat::Failure),
    /// On CAN.
    #[cfg(feature = "canopen")]
    Canopen(servobus_canopen::Failure),
    /// On a serial line.
    #[cfg(feature = "serial")]
    Serial(servobus_serial::Error),
    /// On MECHATROLINK-III.
    #[cfg(feature = "mechatrolink")]
    Mechatrolink(servobus_mechatrolink::Failure),
    /// Complete access was asked for on another bus than EtherCAT.
    NoCompleteAccess,
    /// The bus stopped before the transfer ended.
    Stopped,
}

impl Cause {
    pub(crate) fn abort_code(self) -> Option<AbortCode> {
        match self {
            #[cfg(feature = "ethercat")]
            Self::Ethercat(servobus_ethercat::Failure::Aborted { code, .. }) => Some(code),
            #[cfg(feature = "canopen")]
            Self::Canopen(failure) => failure.abort_code(),
            #[cfg(feature = "serial")]
            Self::Serial(error) => serial_abort_code(error),
            #[cfg(feature = "mechatrolink")]
            Self::Mechatrolink(servobus_mechatrolink::Failure::ParameterRefused(..)) => {
                Some(AbortCode::GENERAL_ERROR)
            }
            _ => None,
        }
    }
}

/// A refusal in the terms of a dictionary, so that callers can tell it from a broken line.
#[cfg(feature = "serial")]
fn serial_abort_code(error: servobus_serial::Error) -> Option<AbortCode> {
    use servobus_serial::Failure;
    /// Modbus's "illegal data address".
    const NO_SUCH_REGISTER: u16 = 2;
    match error.failure() {
        Failure::Exception(exception) if exception.code() == NO_SUCH_REGISTER => {
            Some(AbortCode::NO_SUCH_OBJECT)
        }
        Failure::Exception(_) | Failure::Invalid(_) => Some(AbortCode::GENERAL_ERROR),
        _ => None,
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            #[cfg(feature = "ethercat")]
            Self::Ethercat(failure) => failure.fmt(f),
            #[cfg(feature = "canopen")]
            Self::Canopen(failure) => failure.fmt(f),
            #[cfg(feature = "serial")]
            Self::Serial(error) => error.predicate().fmt(f),
            #[cfg(feature = "mechatrolink")]
            Self::Mechatrolink(failure) => failure.fmt(f),
            Self::NoCompleteAccess => {
                f.write_str("has no complete access; read or write each sub-index by itself")
            }
            Self::Stopped => f.write_str("cannot be reached, because the bus is not running"),
        }
    }
}
