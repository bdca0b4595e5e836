//! What a drive tells its axis of an absolute encoder.

use super::reason::WhyNotHomed;

/// The drive's word on its absolute position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Validity {
    /// The position is valid.
    Valid,
    /// It is not known now, and may be later.
    Unknown(WhyNotHomed),
    /// No earlier reference holds.
    Invalid(WhyNotHomed),
}

/// All in a drive that a reference rests on. The last three are checksums of its objects.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct DriveIdentity {
    pub(crate) vendor: u32,
    pub(crate) product: u32,
    pub(crate) serial: u32,
    pub(crate) motor: u32,
    pub(crate) gearing: u32,
    pub(crate) settings: u32,
}

impl DriveIdentity {
    pub(crate) fn check_same(&self, other: &Self) -> Result<(), WhyNotHomed> {
        let unit = |it: &Self| (it.vendor, it.product, it.serial);
        if unit(self) != unit(other) {
            Err(WhyNotHomed::OtherDrive)
        } else if self.motor != other.motor {
            Err(WhyNotHomed::OtherMotor)
        } else if self.gearing != other.gearing {
            Err(WhyNotHomed::OtherGearing)
        } else if self.settings != other.settings {
            Err(WhyNotHomed::OtherSettings)
        } else {
            Ok(())
        }
    }
}

/// The state of a drive's absolute encoder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EncoderReport {
    pub(crate) validity: Validity,
    /// Whether there is cause to doubt the validity and the identity, and new ones are on their way.
    pub(crate) is_checking: bool,
    /// It is known only while the drive's count can be believed.
    pub(crate) identity: Option<DriveIdentity>,
    /// Whether the drive is homing, and so may set its count anew at any moment.
    pub(crate) is_homing: bool,
    /// How often the drive's origin was set in any other way.
    pub(crate) origin_changes: u32,
    /// How many turns the encoder tells apart.
    pub(crate) turns: u32,
}

impl EncoderReport {
    /// Of a drive that cannot be asked.
    pub(crate) const CANNOT_SAY: Self = Self {
        validity: Validity::Invalid(WhyNotHomed::DriveCannotSay),
        is_checking: false,
        identity: None,
        is_homing: false,
        origin_changes: 0,
        turns: u32::MAX,
    };

    /// Of a drive that has yet to be asked.
    pub(crate) const WAITING: Self = Self {
        validity: Validity::Unknown(WhyNotHomed::Waiting),
        is_checking: true,
        ..Self::CANNOT_SAY
    };
}
