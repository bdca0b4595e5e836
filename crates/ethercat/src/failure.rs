use crate::State;
use crate::mailbox_layout::Places;
use crate::timeouts::is_store;
use ethercrab::{AlStatusCode, EtherCrabWireRead};
use servobus_od::{AbortCode, Address, Identity};
use servobus_profile::longer_timeout;
use std::fmt;
use std::time::Duration;

/// A device's reason for refusing or leaving a state (ETG.1000.6, table 11).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct StatusCode(pub u16);

impl StatusCode {
    pub(crate) const INVALID_MAILBOXES: Self = Self(0x0016);

    /// Whether more cycles of steady frames may change the device's mind.
    pub(crate) fn awaits_steady_frames(self) -> bool {
        matches!(self.0, 0x0019 | 0x001A | 0x001B | 0x002B..=0x002D | 0x0032..=0x0034)
    }

    fn advice(self) -> Option<&'static str> {
        Some(match self.0 {
            0x0016 => "its firmware expects other mailboxes than its EEPROM lists",
            0x0027 | 0x0028 => "it needs distributed clocks",
            0x001B => "frames stopped reaching it",
            0x0035..=0x0037 => "it does not support this cycle; 1 ms suits most drives",
            _ if self.awaits_steady_frames() => "it needs one frame ahead of every SYNC0 pulse",
            _ => return None,
        })
    }
}

impl fmt::Display for StatusCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match AlStatusCode::unpack_from_slice(&self.0.to_le_bytes()) {
            Ok(code) => write!(f, "AL status code {code}")?,
            Err(_) => write!(f, "AL status code {:#06x}", self.0)?,
        }
        self.advice().map_or(Ok(()), |advice| write!(f, "; {advice}"))
    }
}

/// What went wrong with one device. It displays as the rest of a sentence about that device.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// Datagrams to it come back untouched, or not at all.
    #[error("does not answer; check its power and the cable into it")]
    NoAnswer,
    /// The cable from the master is not in its IN port, and other devices are behind it.
    #[error(
        "has the cable from the master in an OUT port, so the devices behind it are counted before it; swap its cables"
    )]
    WiredBackwards,
    /// Its EEPROM cannot be read.
    #[error("has an EEPROM that cannot be read: the chip gives no acknowledge (0x0502, bit 13)")]
    Eeprom,
    /// It refused a state.
    #[error("refused {wanted} with {code}")]
    #[non_exhaustive]
    Refused {
        /// The state.
        wanted: State,
        /// Its reason.
        code: StatusCode,
    },
    /// It neither entered nor refused a state.
    #[error(
        "did not reach {wanted} in time ({waited:?}), and gave no reason; if it is only slow, {}",
        longer_timeout("state_change", *waited)
    )]
    #[non_exhaustive]
    Stuck {
        /// The state.
        wanted: State,
        /// The timeout.
        waited: Duration,
    },
    /// It fell from OP.
    #[error("left OP with {0}")]
    LeftOp(StatusCode),
    /// It is in OP, but the working counter shows that it takes no part in the cycle.
    #[error("stopped exchanging process data")]
    NoProcessData,
    /// It has no object dictionary.
    #[error("has no CoE mailbox, so it has no objects to read or write")]
    NoDictionary,
    /// It aborted an SDO transfer.
    #[error("refused access to {address}: {code}")]
    #[non_exhaustive]
    Aborted {
        /// The object.
        address: Address,
        /// Its reason.
        code: AbortCode,
    },
    /// Its mailbox stayed silent during a recovery.
    #[error(
        "did not answer a request for {0} in time; its profile's `timeouts.reply` gives it longer"
    )]
    MailboxTimeout(Address),
    /// It answered with a mailbox error (ETG.1000.4, table 30).
    #[error("rejected a mailbox request: {}", mailbox_error(*.0))]
    MailboxError(u16),
    /// Its reply breaks the protocol.
    #[error("sent a malformed reply about {0}")]
    MalformedReply(Address),
    /// The object is longer than the buffer for it.
    #[error("has more than the {limit} bytes that were expected in {address}")]
    #[non_exhaustive]
    TooLong {
        /// The object.
        address: Address,
        /// The size of the buffer.
        limit: usize,
    },
    /// None of its PDOs can hold an object that is required.
    #[error("cannot carry {0} in its process data, with all else that is declared")]
    NotMappable(Address),
    /// An object does not hold what was written or found there.
    #[error("has another value in {0} than it was set up with")]
    Mismatch(Address),
    /// Its list of a PDO's entries cannot be what it sends.
    #[error(
        "lists {address} of PDO {pdo:#06X} at bit {bit}, inside a byte, so the list probably lacks padding; declare its ESI file"
    )]
    #[non_exhaustive]
    Misaligned {
        /// The PDO's index.
        pdo: u16,
        /// The object.
        address: Address,
        /// Its first bit, counted from the start of its sync manager.
        bit: u16,
    },
    /// Nothing says where its process data is.
    #[error("lists no usable sync managers for process data in its EEPROM; supply its ESI file")]
    NoSyncManagers,
    /// Its process data needs more than it or a frame can hold.
    #[error("has more process data than its FMMUs or one frame can carry")]
    TooMuchProcessData,
    /// It should run on SYNC0 and has no clock.
    #[error("has no distributed clock; set `sync.mode = \"free-run\"` in its profile")]
    NoClock,
    /// Its clock does not converge.
    #[error(
        "has a clock that stays {0} ns from the reference; check the cables, or to run it without its clock, set `sync.mode = \"free-run\"` in its profile"
    )]
    ClockOff(u32),
    /// It accepted SAFE-OP but does not follow SYNC0.
    #[error("ignores SYNC0 (0x1C32:01 is {0}), so its motion would knock")]
    IgnoresSync0(u16),
    /// Another model stands in its place.
    #[error("has been replaced by another model ({0})")]
    WrongModel(Identity),
    /// Its mailbox stayed silent.
    #[error(
        "did not answer a request for {address} in time ({waited:?}); if it is only slow, {}",
        longer_timeout(if is_store(*address) { "store" } else { "reply" }, *waited)
    )]
    #[non_exhaustive]
    NoReply {
        /// The object.
        address: Address,
        /// The timeout.
        waited: Duration,
    },
    /// A frame with its reply was lost, and it cannot repeat the reply.
    #[error(
        "cannot repeat its reply about {0}, which was lost; a write may or may not have taken effect; check the cables"
    )]
    ReplyLost(Address),
    /// The start time of its SYNC0 had passed each time that it was written.
    #[error(
        "has a clock that had passed the start time of SYNC0 in three tries; the host stalls, or the clock runs far ahead; to run it without its clock, set `sync.mode = \"free-run\"` in its profile"
    )]
    PulsesTooLate,
    /// It went to INIT unasked.
    #[error("fell back to INIT, as after a restart of its processor")]
    FellToInit,
    /// Its controller answers, and nothing behind that reads AL control.
    #[error(
        "has firmware that did not take a request for a state in {waited:?}; check its control power, or if it boots slowly, {}",
        longer_timeout("boot", *waited)
    )]
    #[non_exhaustive]
    NotRunning {
        /// The timeout.
        waited: Duration,
    },
    /// Its EEPROM stays busy.
    #[error(
        "has an EEPROM that stayed busy for {waited:?}; if its firmware emulates the EEPROM and boots slowly, {}",
        longer_timeout("boot", *waited)
    )]
    #[non_exhaustive]
    EepromBusy {
        /// The timeout.
        waited: Duration,
    },
    /// Its controller has rejected its EEPROM, and it does not start.
    #[error(
        "does not start, and its controller reports a wrong checksum in its EEPROM (0x0502, bit 11); write the EEPROM again with the vendor's tool"
    )]
    EepromChecksum,
    /// It refused PRE-OP with every layout of its mailboxes that is known.
    #[error(
        "refused PRE-OP for its mailboxes (AL status code 0x0016), {}; declare its ESI file, which has their places",
        describe_mailboxes(*places)
    )]
    #[non_exhaustive]
    MailboxesRefused {
        /// The start and length of the two that were tried last.
        places: Option<[(u16, u16); 2]>,
    },
}

fn describe_mailboxes(places: Option<Places>) -> String {
    match places {
        Some([(out, out_bytes), (back, back_bytes)]) => {
            format!("tried with {out_bytes} bytes at {out:#06x} and {back_bytes} at {back:#06x}")
        }
        None => "of which its EEPROM lists none".into(),
    }
}

fn mailbox_error(detail: u16) -> &'static str {
    match detail {
        1 => "the header is wrong",
        2 => "it does not speak this protocol",
        3 => "the channel is wrong",
        4 => "it does not offer this service",
        5 => "the protocol's header is wrong",
        6 => "the request is too short",
        7 => "it is out of memory",
        8 => "the length is inconsistent",
        9 => "it is still busy with an earlier request",
        _ => "a reason outside the standard",
    }
}

impl Failure {
    pub(crate) fn is_absent_object(self) -> bool {
        matches!(self, Self::Aborted { code, .. } if code.is_absent())
    }
}
