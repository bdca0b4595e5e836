use crate::At;
use servobus_drives::Model;
use servobus_od::Identity;
use servobus_profile::{DeviceProfile, Found, Profiles};
use std::fmt;
use std::sync::Arc;

/// How a device's values and axes are reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Protocol {
    /// Through CiA 301 objects. Its axes, if it has any, follow CiA 402.
    Objects,
    /// Through its vendor's registers and commands. Its backend supplies the drive of its one axis.
    #[cfg_attr(not(any(feature = "mechatrolink", feature = "serial")), allow(dead_code))]
    Vendor,
}

/// A device that was found on the bus. It displays as `2 (its name)`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Device {
    /// Its position, node id or station.
    pub at: u16,
    /// Its EtherCAT station alias.
    pub alias: Option<u16>,
    /// Its vendor, model and revision, or zeros if its bus has no such thing.
    pub identity: Identity,
    /// Its name, without control characters.
    pub name: String,
    /// What is known of its kind: units, alarms and parameters.
    pub model: Option<&'static Model>,
    /// The device and port that it is plugged into, on EtherCAT.
    pub upstream: Option<(u16, u8)>,
    /// Whether it keeps a distributed clock.
    pub has_clock: bool,
    /// Whether it has objects to read and write.
    pub has_dictionary: bool,
    pub(crate) protocol: Protocol,
    pub(crate) is_on_can: bool,
    pub(crate) profile: Arc<DeviceProfile>,
}

impl Device {
    pub(crate) fn new(at: u16, identity: Identity, name: &str) -> Self {
        Self {
            at,
            alias: None,
            identity,
            name: name.chars().filter(|&letter| servobus_od::is_printable(letter)).collect(),
            model: Model::recognise(identity.vendor_id, identity.product_code, name),
            upstream: None,
            has_clock: false,
            has_dictionary: true,
            protocol: Protocol::Objects,
            is_on_can: false,
            profile: Arc::default(),
        }
    }

    /// The name of the built-in [`Profile`](crate::Profile) that it was recognised by or given.
    pub fn built_in_profile(&self) -> Option<&'static str> {
        self.profile.name
    }

    pub(crate) fn as_found(&self) -> Found {
        Found { at: self.at, alias: self.alias, identity: self.identity, model: self.model }
    }

    pub(crate) fn with_profile(self, profiles: &Profiles) -> Self {
        let profile = profiles.of(&self.as_found());
        Self { model: profile.model, profile: profile.into(), ..self }
    }

    pub(crate) fn is_at(&self, at: At) -> bool {
        if at.is_alias { self.alias == Some(at.number) } else { self.at == at.number }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.at, self.name)
    }
}
