use crate::mailbox_layout::Mailboxes;
use crate::position::Position;
use crate::topology::Wiring;
use crate::{Error, Failure};
use servobus_od::Identity;
use servobus_profile::TimeoutsSection;
use std::fmt;

/// What the scan found out about a device. It displays as `2 (its name)`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Where it is.
    pub position: Position,
    /// Its station alias, or 0.
    pub alias: u16,
    /// Its vendor, model and revision.
    pub identity: Identity,
    /// The name in its EEPROM, without control characters.
    pub name: String,
    /// The device and port that it is plugged into, unless that is the master.
    pub upstream: Option<(Position, u8)>,
    /// Whether it keeps a distributed clock.
    pub has_clock: bool,
    /// How long a frame takes to it from the reference clock, in nanoseconds.
    pub delay_ns: u32,
    /// The sync managers and PDOs that its EEPROM lists.
    pub description: servobus_esi::Device,
    pub(crate) mailboxes: Option<Mailboxes>,
    /// To be tried if it refuses those.
    pub(crate) other_mailboxes: Vec<Mailboxes>,
    /// Whether its clock has 64 bits.
    pub(crate) has_wide_clock: bool,
    pub(crate) wiring: Wiring,
    /// Whether its clock gives pulses. Some only keep time.
    pub(crate) has_sync_unit: bool,
    pub(crate) fmmus: u8,
    pub(crate) sync_managers: u8,
    /// What its profile sets.
    pub(crate) timeouts: TimeoutsSection,
    /// Why its EEPROM could not be read.
    pub(crate) failure: Option<Failure>,
}

impl DeviceInfo {
    pub(crate) fn unknown(position: Position) -> Self {
        Self {
            position,
            alias: 0,
            identity: Identity { vendor_id: 0, product_code: 0, revision: 0 },
            name: "unknown".into(),
            upstream: None,
            has_clock: false,
            has_sync_unit: false,
            delay_ns: 0,
            description: Default::default(),
            mailboxes: None,
            other_mailboxes: Vec::new(),
            has_wide_clock: false,
            wiring: Wiring::Usual,
            fmmus: 0,
            sync_managers: 0,
            timeouts: TimeoutsSection::default(),
            failure: None,
        }
    }

    /// Whether it has an object dictionary.
    pub fn has_dictionary(&self) -> bool {
        self.mailboxes.is_some() && self.description.coe.is_some()
    }

    /// An error that names this device.
    pub fn error(&self, failure: Failure) -> Error {
        Error::Device { position: self.position, name: self.name.clone(), failure }
    }
}

impl fmt::Display for DeviceInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.position, self.name)
    }
}
