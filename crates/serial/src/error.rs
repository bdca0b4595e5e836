use crate::Station;
use crate::modbus::Exception;
use crate::vpv_protocol::{Nak, Register};
use servobus_drives::Parameter;
use std::{fmt, io};

/// A failed call: where, about what, and why.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("station {station} {}", self.predicate())]
pub struct Error {
    station: Station,
    subject: Subject,
    failure: Failure,
}

impl Error {
    /// The station that was asked.
    pub fn station(&self) -> Station {
        self.station
    }

    /// Why the call failed.
    pub fn failure(&self) -> Failure {
        self.failure
    }

    /// The rest of a sentence about the device.
    #[doc(hidden)]
    pub fn predicate(&self) -> impl fmt::Display + use<> {
        Predicate(self.subject, self.failure)
    }

    pub(crate) fn about(self, subject: Subject) -> Self {
        Self { subject, ..self }
    }

    /// Whether the station said nothing that could be understood.
    pub fn is_unanswered(&self) -> bool {
        use Failure::*;
        matches!(self.failure, Silent | Garbled | Uncertain | Link(_))
    }
}

struct Predicate(Subject, Failure);

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("failed at ")?;
        match self.0 {
            Subject::Register(address) => write!(f, "register {address:#06X}")?,
            Subject::Word(register) => write!(f, "{register}")?,
            Subject::Parameter(parameter) => write!(f, "{}", parameter.id())?,
            Subject::Named(name) => f.write_str(name)?,
        }
        write!(f, ": {}", self.1)?;
        match *self {
            Self(Subject::Parameter(parameter), Failure::Invalid(_)) => write!(f, " ({parameter})"),
            _ => Ok(()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    Register(u16),
    Word(Register),
    Parameter(&'static Parameter),
    Named(&'static str),
}

/// Why a call failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// Nothing came back.
    #[error("no reply; check the cable, the station number, the bit rate and the format")]
    Silent,
    /// Bytes came back, but no reply was among them.
    #[error("no intact reply; check the format and the termination, and that stations are unique")]
    Garbled,
    /// A command that is not safe to repeat got no intact reply.
    #[error("no reply, so it may or may not have been done; check the drive before repeating it")]
    Uncertain,
    /// The port failed.
    #[error("the port failed ({0}); check that the adapter is plugged in")]
    Link(io::ErrorKind),
    /// A Modbus device refused.
    #[error("{0}")]
    Exception(Exception),
    /// A VPV refused.
    #[error("{0}")]
    Nak(Nak),
    /// The drive's state or settings do not allow it.
    #[error("{0}")]
    Declined(&'static str),
    /// The request was not sent, because it is wrong or dangerous.
    #[error("{0}")]
    Invalid(&'static str),
    /// An EV's encoder has so many pulses, for which its manual gives no steps in a turn.
    #[error(
        "the encoder has {0} pulses, and the manual gives the steps in a turn only for 2500; if \
         one turn of the shaft counts {steps}, set `scale.counts_per_turn = {steps}` in its profile",
        steps = 4 * u32::from(*.0)
    )]
    EncoderPulses(u16),
}

impl Failure {
    pub(crate) fn at(self, station: Station, subject: Subject) -> Error {
        Error { station, subject, failure: self }
    }

    /// The error of a station about what is called `name`.
    #[doc(hidden)]
    pub fn of(self, station: Station, name: &'static str) -> Error {
        self.at(station, Subject::Named(name))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Link(error.kind())
    }
}
