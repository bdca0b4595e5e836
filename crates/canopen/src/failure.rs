use crate::State;
use servobus_od::{AbortCode, Address, Identity};

/// What went wrong with one node. It displays as the rest of a sentence about that node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// Its heartbeat, or its answer to node guarding, stays away.
    #[error("does not answer; check its power and its cable")]
    NoAnswer,
    /// It sent a boot-up message.
    #[error("has restarted; check its power supply")]
    Restarted,
    /// It reports another state than operational.
    #[error(
        "fell to {0}, as nodes do when they miss the master's heartbeat or have a fault. For one that does so at a late SYNC, lengthen the cycle or set `canopen.tell_cycle = false` in its profile"
    )]
    LeftOperational(State),
    /// It did not become operational.
    #[error(
        "did not obey the NMT start command in time; look for an error that holds it back, or set `timeouts.state_change = \"30 s\"` in its profile. If its heartbeat never says operational, set `canopen.tells_state = false`"
    )]
    NotStarted,
    /// Its PDOs do not follow the SYNC in time.
    #[error(
        "does not send its process data in time; check its cable, or lengthen the cycle. If it sends only on a change, set `sync.mode = \"free-run\"` in its profile"
    )]
    NoProcessData,
    /// The master's own controller has left the bus.
    #[error(
        "is out of reach because the CAN controller went bus-off; check the bit rates, the wiring and both terminators"
    )]
    BusOff,
    /// The link takes no frames.
    #[error(
        "is out of reach because no frame gets onto the bus; check the cable, the terminators and the bit rate"
    )]
    Blocked,
    /// It aborted an SDO transfer.
    #[error("refused access to {address}: {code}{advice}", advice = boot_advice(*address, *code))]
    #[non_exhaustive]
    Aborted {
        /// The object.
        address: Address,
        /// Its reason.
        code: AbortCode,
    },
    /// Its SDO server stayed silent.
    #[error(
        "did not answer a request for {0} in time; check its power, or set `{advice}` in its profile",
        advice = timeout_advice(*.0)
    )]
    SdoTimeout(Address),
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
    #[error("cannot carry {0} in its PDOs, with all else that is declared; {advice}", advice = mapping_advice(*.0))]
    NotMappable(Address),
    /// An object does not hold what was written or found there.
    #[error("has another value in {0} than it was set up with")]
    Mismatch(Address),
    /// One of its PDOs has an identifier that is in use, or that is no 11-bit PDO identifier.
    #[error("has a PDO with the identifier {0:#X}, which is not free for it; give it another")]
    IdentifierTaken(u32),
    /// It is not the model that its description is for.
    #[error("is not the model in its description ({0}); check the node id and the file")]
    NotAsDescribed(Identity),
    /// Another model stands in its place, as this object shows.
    #[error("has been replaced by another model ({0} differs)")]
    WrongModel(Address),
    /// It did not come back after it was told to restart.
    #[error(
        "did not answer in time after its restart; check its node id and bit rate, or set `timeouts.boot = \"60 s\"` in its profile"
    )]
    NotBooted,
    /// It stays silent on one object, and answers for others.
    #[error("answers other requests, but ignored two for {0}; it may lack that object")]
    Ignored(Address),
}

fn timeout_advice(address: Address) -> &'static str {
    match address.index {
        0x1010 | 0x1011 => "timeouts.store = \"60 s\"",
        _ => "timeouts.reply = \"5 s\"",
    }
}

/// A node that has booted gives its device type, identity and statusword in any state.
fn boot_advice(address: Address, code: AbortCode) -> &'static str {
    match (address.index, code) {
        (0x1000 | 0x1018 | 0x6041, AbortCode::WRONG_STATE) => {
            "; if it is still booting, set `timeouts.boot = \"60 s\"` in its profile"
        }
        _ => "",
    }
}

fn mapping_advice(address: Address) -> &'static str {
    let is_of_drive = (0x6000..0xA000).contains(&address.index);
    // What only the cyclic modes require. A drive in PP can get and give the rest by SDO.
    if is_of_drive && matches!(address.index & 0x7FF, 0x064 | 0x071 | 0x07A | 0x0C1 | 0x0FF) {
        "declare fewer modes, or have the drive plan its moves: set `modes.supported = [\"pp\"]` in its profile"
    } else {
        "declare fewer modes"
    }
}

impl Failure {
    /// Whether the node works, and will not have this one transfer.
    pub(crate) fn is_refusal(self) -> bool {
        matches!(self, Self::Aborted { .. } | Self::Ignored(_) | Self::TooLong { .. })
    }

    /// Whether the node lacks the object.
    pub(crate) fn is_absence(self) -> bool {
        matches!(self, Self::Ignored(_)) || self.abort_code().is_some_and(AbortCode::is_absent)
    }

    /// The node's reason, if it aborted a transfer.
    pub fn abort_code(self) -> Option<AbortCode> {
        if let Self::Aborted { code, .. } = self { Some(code) } else { None }
    }
}
