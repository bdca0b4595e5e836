use crate::{At, Profile};
use servobus_profile::{Place, Profiles};

/// How [`Bus::open_with`](crate::Bus::open_with) opens a bus.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[must_use]
pub struct Options {
    pub(crate) is_paced: bool,
    pub(crate) reads_in_blocks: bool,
    #[cfg(feature = "record")]
    pub(crate) tap: Option<crate::files::capture::Tap>,
    pub(crate) bit_rate: Option<u32>,
    pub(crate) only: Option<At>,
    pub(crate) profiles: Profiles,
}

impl Options {
    /// Lets a simulation take as long as the real thing would, for people to watch.
    pub fn paced(mut self, is_on: bool) -> Self {
        self.is_paced = is_on;
        self
    }

    /// The speed of the line. The default is the drives' factory setting: 500,000 on CAN.
    pub fn bit_rate(mut self, bits_per_second: u32) -> Self {
        self.bit_rate = Some(bits_per_second);
        self
    }

    /// Says that only this device matters, which spares a serial line's scan the other stations.
    pub fn only(mut self, at: impl Into<At>) -> Self {
        self.only = Some(at.into());
        self
    }

    /// Reads CANopen objects by block transfer, which is faster for long ones.
    pub fn block_reads(mut self, is_on: bool) -> Self {
        self.reads_in_blocks = is_on;
        self
    }

    /// How long a device has to answer a request, unless its profile says otherwise.
    pub fn timeout(mut self, timeout: std::time::Duration) -> Self {
        self.profiles.reply_timeout = Some(timeout);
        self
    }

    /// Gives a profile to every device that it fits. A later one counts for more.
    ///
    /// It fits the devices with its [vendor id](Profile::vendor_id) and
    /// [product code](Profile::product_code). Without those it fits all, except the drives that are
    /// recognised as another than the one that it is [based on](Profile::named).
    pub fn profile(mut self, profile: Profile) -> Self {
        self.profiles.add(Place::Anywhere, profile);
        self
    }

    /// Gives a profile to the device at `at`. It counts for more than those for every device.
    pub fn profile_at(mut self, at: impl Into<At>, profile: Profile) -> Self {
        let At { number, is_alias, .. } = at.into();
        self.profiles.add(if is_alias { Place::Alias(number) } else { Place::At(number) }, profile);
        self
    }

    /// Copies the bus's frames to `capture`, from the scan on. Other buses than EtherCAT and CAN
    /// refuse to open with it.
    #[cfg(feature = "record")]
    pub fn capture(mut self, capture: &crate::files::capture::Capture) -> Self {
        self.tap = Some(capture.tap());
        self
    }
}
