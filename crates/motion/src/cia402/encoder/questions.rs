//! What to ask a drive about its absolute encoder, and what its answers mean.

use crate::WhyNotHomed;
use crate::absolute::{DriveIdentity, Validity, checksum};
use crate::cia402::SetUpError;
use crate::cia402::objects::{Objects, Reading};
use servobus_od::Address;
use servobus_profile::{AbsoluteSection, ObjectBits};

const ERROR_CODE: u16 = 0x603F;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Topic {
    Enabled,
    /// A download of 1, of so many bytes.
    Refresh(u8),
    /// It is asked until the answer is 0.
    Refreshed,
    /// One of the bits must be set.
    Valid,
    /// Any of the bits makes the position invalid.
    Invalid(WhyNotHomed),
    Alarm,
    Vendor,
    Product,
    Serial,
    Motor,
    Gearing,
    Settings,
}

/// The standard objects that a reference rests on, with their bits. A drive may lack any.
const IDENTITY: [(Topic, u16, u8, u32); 15] = [
    (Topic::Vendor, 0x1018, 1, u32::MAX),
    (Topic::Product, 0x1018, 2, u32::MAX),
    (Topic::Serial, 0x1018, 4, u32::MAX),
    (Topic::Motor, 0x6075, 0, u32::MAX),
    (Topic::Motor, 0x6076, 0, u32::MAX),
    (Topic::Motor, 0x608F, 1, u32::MAX),
    (Topic::Motor, 0x608F, 2, u32::MAX),
    (Topic::Gearing, 0x6091, 1, u32::MAX),
    (Topic::Gearing, 0x6091, 2, u32::MAX),
    (Topic::Gearing, 0x6092, 1, u32::MAX),
    (Topic::Gearing, 0x6092, 2, u32::MAX),
    (Topic::Gearing, 0x6093, 1, u32::MAX),
    (Topic::Gearing, 0x6093, 2, u32::MAX),
    (Topic::Settings, 0x607C, 0, u32::MAX),
    (Topic::Settings, 0x607E, 0, 0xFF),
];

#[derive(Debug, Clone, Copy)]
pub(super) struct Question {
    pub(super) topic: Topic,
    pub(super) address: Address,
    /// Some drives pad their replies with anything.
    pub(super) mask: u32,
}

/// What the drive has said so far, in one round of questions.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Answers {
    invalid: Option<WhyNotHomed>,
    alarm: u16,
    pub(super) identity: DriveIdentity,
}

impl Answers {
    pub(super) fn is_switched_off(&self) -> bool {
        self.invalid == Some(WhyNotHomed::SwitchedOff)
    }

    pub(super) fn take(&mut self, question: Question, value: u32) {
        let Question { topic, address, mask } = question;
        let (value, identity) = (value & mask, &mut self.identity);
        let place = u32::from(address.index) << 8 | u32::from(address.sub_index);
        let with = |sum: u32| checksum([sum, place, value].into_iter().flat_map(u32::to_le_bytes));
        match topic {
            Topic::Enabled if value == 0 => self.invalid = Some(WhyNotHomed::SwitchedOff),
            Topic::Invalid(reason) if value != 0 => self.invalid = self.invalid.or(Some(reason)),
            Topic::Valid if value == 0 => {
                self.invalid = self.invalid.or(Some(WhyNotHomed::PositionLost))
            }
            Topic::Enabled | Topic::Valid | Topic::Invalid(_) => {}
            Topic::Refresh(_) | Topic::Refreshed => {}
            Topic::Alarm => self.alarm = value as u16,
            Topic::Vendor => identity.vendor = value,
            Topic::Product => identity.product = value,
            Topic::Serial => identity.serial = value,
            Topic::Motor => identity.motor = with(identity.motor),
            Topic::Gearing => identity.gearing = with(identity.gearing),
            Topic::Settings => identity.settings = with(identity.settings),
        }
    }
}

#[derive(Debug)]
pub(super) struct Questions {
    /// Those on the position's validity, and then those on the drive's identity.
    pub(super) list: Vec<Question>,
    pub(super) on_validity: usize,
    invalid_alarms: Vec<(u16, WhyNotHomed)>,
    /// If only alarms tell of a loss, these are the ones that cannot hide it.
    harmless_alarms: Option<Vec<u16>>,
}

impl Questions {
    /// Nothing, if the drive cannot say whether its position is valid.
    pub(super) async fn learn(
        objects: &mut Objects<'_>,
        profile: &AbsoluteSection,
        is_first_axis: bool,
    ) -> Result<Option<Self>, SetUpError> {
        use WhyNotHomed::{NoOrigin, Overflow, PositionLost};
        let mut invalid_alarms = Vec::new();
        for (codes, reason) in [
            (&profile.lost_alarms, PositionLost),
            (&profile.no_origin_alarms, NoOrigin),
            (&profile.overflow_alarms, Overflow),
        ] {
            invalid_alarms.extend(codes.iter().flatten().map(|&code| (code, reason)));
        }
        let needs_alarms =
            profile.valid_if.or(profile.lost_if).is_none() && profile.always_valid != Some(true);
        if needs_alarms && profile.lost_alarms.as_ref().is_none_or(Vec::is_empty) {
            return Ok(None);
        }
        let word = |index| ObjectBits::new(index, 0xFFFF);
        let alarm = word(profile.alarm_object.unwrap_or(ERROR_CODE));
        let mut list = Vec::new();
        for (topic, bits) in [
            (Topic::Enabled, profile.enabled_if),
            (Topic::Refreshed, profile.refresh_object.map(word)),
            (Topic::Invalid(PositionLost), profile.lost_if),
            (Topic::Invalid(NoOrigin), profile.no_origin_if),
            (Topic::Invalid(Overflow), profile.overflow_if),
            (Topic::Valid, profile.valid_if),
            (Topic::Alarm, Some(alarm).filter(|_| !invalid_alarms.is_empty())),
        ] {
            let Some(bits) = bits else { continue };
            // A vendor's object speaks of the drive's first motor.
            let is_own = is_first_axis || bits.index() >= 0x6000;
            let (Reading::Number(_, size), true) = (objects.probe(bits.index(), 0).await?, is_own)
            else {
                return Ok(None);
            };
            let (address, mask) = (objects.address(bits.index(), 0), bits.mask());
            if topic == Topic::Refreshed {
                list.push(Question { topic: Topic::Refresh(size), address, mask });
            }
            list.push(Question { topic, address, mask });
        }
        let on_validity = list.len();
        let mut identity = IDENTITY.to_vec();
        for (topic, own) in
            [(Topic::Settings, &profile.origin_settings), (Topic::Motor, &profile.motor_identity)]
        {
            identity.extend(own.iter().flatten().map(|bits| (topic, bits.index(), 0, bits.mask())));
        }
        for (topic, index, sub_index, mask) in identity {
            if let Reading::Number(..) = objects.probe(index, sub_index).await? {
                list.push(Question { topic, address: objects.address(index, sub_index), mask });
            }
        }
        let harmless_alarms =
            needs_alarms.then(|| profile.harmless_alarms.clone().unwrap_or_default());
        Ok(Some(Self { list, on_validity, invalid_alarms, harmless_alarms }))
    }

    /// Whether a round downloads anything.
    pub(super) fn writes(&self) -> bool {
        self.list.iter().any(|it| it.topic == Topic::Refreshed)
    }

    /// `has_alarm` is whether the statusword shows a fault or a warning.
    pub(super) fn judge(&self, answers: &Answers, has_alarm: bool) -> Validity {
        let by_alarm = self.invalid_alarms.iter().find(|(code, _)| *code == answers.alarm);
        // An overflow is the mildest reason, so it must not stand in for a loss.
        let reasons = [answers.invalid, by_alarm.map(|it| it.1)].into_iter().flatten();
        let may_hide = |harmless: &Vec<u16>| has_alarm && !harmless.contains(&answers.alarm);
        match reasons.min_by_key(|&it| it == WhyNotHomed::Overflow) {
            Some(reason) => Validity::Invalid(reason),
            None if self.harmless_alarms.as_ref().is_some_and(may_hide) => {
                Validity::Unknown(WhyNotHomed::OtherAlarm)
            }
            None => Validity::Valid,
        }
    }
}
