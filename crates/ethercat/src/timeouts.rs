//! How long a device has for each thing that the master asks of it.

use servobus_esi as esi;
use servobus_od::Address;
use servobus_profile::TimeoutsSection;
use std::time::Duration;

const REPLY: Duration = Duration::from_secs(3);
/// The SDP's ESI allows 10 s.
const STORE: Duration = Duration::from_secs(15);
/// Common firmware gives its reason for refusing OP only after 8 s.
const STATE_CHANGE: Duration = Duration::from_secs(10);

/// The profile's values, or else the longer of ours and the description's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Timeouts {
    /// For the firmware to read AL control, and for each read of the EEPROM.
    pub(crate) boot: Duration,
    pub(crate) state_change: Duration,
    pub(crate) reply: Duration,
    pub(crate) store: Duration,
    /// In SAFE-OP, before OP is requested.
    pub(crate) settle: Duration,
}

/// Whether a download to `address` saves or restores parameters (CiA 301).
pub(crate) fn is_store(address: Address) -> bool {
    matches!(address.index, 0x1010 | 0x1011)
}

impl Timeouts {
    pub(crate) fn new(profile: &TimeoutsSection, described: esi::Timeouts) -> Self {
        let longest = |ours: Duration, others: &[Option<Duration>]| {
            others.iter().flatten().copied().fold(ours, Duration::max)
        };
        let reply = profile.reply.unwrap_or(longest(REPLY, &[described.mailbox_response]));
        let esi::Timeouts { pre_op, safe_op_and_op, back_to_init, .. } = described;
        // Firmware that is still booting may look like one that is slow to reach PRE-OP.
        let slowest = [pre_op, safe_op_and_op, back_to_init, profile.reply, profile.boot];
        let state_change = profile.state_change.unwrap_or(longest(STATE_CHANGE, &slowest));
        Self {
            boot: profile.boot.unwrap_or(state_change.max(STATE_CHANGE)),
            state_change,
            reply,
            store: profile.store.unwrap_or(reply.max(STORE)),
            settle: profile.settle.unwrap_or_default(),
        }
    }
}

impl Default for Timeouts {
    fn default() -> Self {
        Self::new(&TimeoutsSection::default(), esi::Timeouts::default())
    }
}
