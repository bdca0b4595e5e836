//! From the user's profiles to the one that counts for a device.

use crate::built_in::BuiltIn;
use crate::{Error, Profile, Sections, TimeoutsSection};
use servobus_drives::Model;
use servobus_od::Identity;
use std::fmt;
use std::ops::Deref;
use std::time::Duration;

/// The devices that a profile was given for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Every device that it fits.
    Anywhere,
    /// The device at this position, node id or station.
    At(u16),
    /// The device with this station alias.
    Alias(u16),
}

/// What a scan has learned of a device.
#[derive(Debug, Clone, Copy)]
pub struct Found {
    /// Its position, node id or station.
    pub at: u16,
    /// Its EtherCAT station alias.
    pub alias: Option<u16>,
    /// Zeros, if its bus has no such thing.
    pub identity: Identity,
    /// What it was recognised as.
    pub model: Option<&'static Model>,
}

impl Found {
    /// A device that is recognised by its identity and name.
    pub fn new(at: u16, alias: Option<u16>, identity: Identity, name: &str) -> Self {
        let model = Model::recognise(identity.vendor_id, identity.product_code, name);
        Self { at, alias, identity, model }
    }

    fn built_in(&self) -> Option<&'static BuiltIn> {
        self.model.and_then(BuiltIn::of_model).or_else(|| BuiltIn::of_identity(self.identity))
    }
}

/// The profiles that a bus was opened with.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Profiles {
    /// In rising order of trust: those for any device, then those for one, each as they were added.
    given: Vec<(Place, Profile)>,
    /// For the devices whose profiles give none.
    pub reply_timeout: Option<Duration>,
}

impl Profiles {
    /// Adds a profile, which counts for more than the earlier ones.
    pub fn add(&mut self, place: Place, profile: Profile) {
        self.given.push((place, profile));
        self.given.sort_by_key(|(place, _)| *place != Place::Anywhere);
    }

    /// Refuses values that were set in code and make no sense.
    pub fn check(&self) -> Result<(), Error> {
        self.given.iter().try_for_each(|(_, profile)| profile.check())
    }

    /// Refuses a profile that applies to none of a bus's devices, since it was meant to.
    pub fn check_used(&self, devices: &[Found]) -> Result<(), Error> {
        let is_unused = |(place, profile): &&(Place, Profile)| {
            let is_optional = *place == Place::Anywhere && has_identity(profile);
            !is_optional && !devices.iter().any(|device| applies(*place, profile, device))
        };
        let Some((place, profile)) = self.given.iter().find(is_unused) else { return Ok(()) };
        let cause = match (devices.iter().find(|device| place.holds(device)), place) {
            (None, _) => format!("a profile is given for {place}, but the scan found none"),
            (Some(_), Place::Anywhere) => format!(
                "the profile is based on \"{}\", but every device was recognised as another \
                 drive; to overrule that, give the profile for one device's place",
                profile.base.map_or("", |base| base.name)
            ),
            (Some(Found { identity, .. }), _) => format!(
                "{place} has vendor id {:#X} and product code {:#X}, which the [device] table of \
                 its profile excludes",
                identity.vendor_id, identity.product_code
            ),
        };
        Err(Error::new(None, cause))
    }

    /// A warning for each profile whose identity no device has. It may be mistyped.
    pub fn unused_identities(&self, devices: &[Found]) -> impl Iterator<Item = String> {
        let is_used = |place, profile| devices.iter().any(|it| applies(place, profile, it));
        self.given.iter().filter(move |(place, it)| !is_used(*place, it)).map(|(_, profile)| {
            let show = |code: Option<u32>| code.map_or("any".into(), |code| format!("{code:#X}"));
            let device = &profile.sections.device;
            let (vendor, product) = (show(device.vendor_id), show(device.product_code));
            format!("no device fits the profile for vendor id {vendor} and product code {product}")
        })
    }

    /// What counts for a device.
    pub fn of(&self, device: &Found) -> DeviceProfile {
        let (mut base, mut given) = (device.built_in(), Sections::default());
        given.timeouts.reply = self.reply_timeout;
        for (_, profile) in self.given.iter().filter(|(at, it)| applies(*at, it, device)) {
            base = profile.base.or(base);
            given = profile.sections.clone().or(&given);
        }
        DeviceProfile::new(base, given)
    }

    /// The longest that any profile gives for a timeout: for a scan, which has yet to learn who
    /// is who.
    pub fn longest(&self, timeout: fn(&TimeoutsSection) -> Option<Duration>) -> Option<Duration> {
        let common = TimeoutsSection { reply: self.reply_timeout, ..Default::default() };
        let given = self.given.iter().map(|(_, profile)| &profile.sections.timeouts);
        given.chain([&common]).filter_map(timeout).max()
    }
}

fn has_identity(profile: &Profile) -> bool {
    profile.sections.device != Default::default()
}

fn applies(place: Place, profile: &Profile, device: &Found) -> bool {
    // One drive's units must not reach another that merely shares the bus.
    let is_another_drive = place == Place::Anywhere
        && !has_identity(profile)
        && profile.base.zip(device.built_in()).is_some_and(|(base, own)| base.name != own.name);
    place.holds(device) && profile.sections.device.admits(device.identity) && !is_another_drive
}

impl Place {
    fn holds(self, device: &Found) -> bool {
        match self {
            Self::Anywhere => true,
            Self::At(at) => device.at == at,
            Self::Alias(alias) => device.alias == Some(alias),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Anywhere => f.write_str("any device"),
            Self::At(at) => write!(f, "the device at {at}"),
            Self::Alias(alias) => write!(f, "the device with alias {alias}"),
        }
    }
}

/// The settings of one device. It dereferences to the user's, with the built-in ones below them.
///
/// What the live drive declares ranks between [`Self::given`] and [`Self::built_in`].
#[derive(Debug, Clone, Default)]
pub struct DeviceProfile {
    /// What the user set.
    pub given: Sections,
    /// What the built-in profile sets.
    pub built_in: Sections,
    /// The built-in profile's name.
    pub name: Option<&'static str>,
    /// The drive's alarms and parameters.
    pub model: Option<&'static Model>,
    both: Sections,
}

impl DeviceProfile {
    fn new(base: Option<&'static BuiltIn>, given: Sections) -> Self {
        let built_in = base.map(BuiltIn::sections).unwrap_or_default();
        let (name, model) = (base.map(|base| base.name), base.and_then(|base| base.model));
        Self { both: given.clone().or(&built_in), given, built_in, name, model }
    }

    /// The built-in profile of a model, alone.
    pub fn of_model(model: Option<&Model>) -> Self {
        Self::new(model.and_then(BuiltIn::of_model), Sections::default())
    }
}

impl From<Profile> for DeviceProfile {
    fn from(profile: Profile) -> Self {
        Self::new(profile.base, profile.sections)
    }
}

impl Deref for DeviceProfile {
    type Target = Sections;

    fn deref(&self) -> &Sections {
        &self.both
    }
}
