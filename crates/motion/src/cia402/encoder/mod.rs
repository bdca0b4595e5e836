//! Asks a drive, beside the cycle, whether the position of its absolute encoder is valid.
//!
//! It asks at the start, after a loss of contact, after homing, whenever a fault or a warning comes
//! or goes, and once a second.

mod leap;
mod questions;

use super::objects::Objects;
use super::{SdoRequest, SdoWrite, SetUpError};
use crate::WhyNotHomed;
use crate::absolute::{DriveIdentity, EncoderReport, Validity};
use leap::LeapWatch;
use questions::{Answers, Questions, Topic};
use servobus_cia402::{PowerState, Statusword};
use servobus_od::{AbortCode, Address, little_endian};
use servobus_profile::AbsoluteSection;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_secs(1);
/// The axis waits no longer than this for a round.
const PATIENCE: Duration = Duration::from_secs(5);
/// After homing, a drive may take this long to give its encoder the new origin.
const ORIGIN_TIME: Duration = Duration::from_secs(1);
const ORIGIN_INTERVAL: Duration = Duration::from_millis(50);
/// Those of a multi-turn encoder with 12 bits, which is the least in common use.
const USUAL_TURNS: u32 = 4096;

/// What the watch sees of a cycle.
#[derive(Debug, Clone, Copy)]
pub(super) struct Seen {
    pub(super) status: Statusword,
    /// The drive's count, once it has been confirmed.
    pub(super) count: Option<i32>,
    pub(super) is_homing: bool,
    pub(super) now: Duration,
}

/// One pass through the questions.
#[derive(Debug, Clone, Copy, Default)]
struct Round {
    next: usize,
    answers: Answers,
    /// When the drive was asked to refresh.
    refreshed_at: Duration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Transfer {
    None,
    Out,
    /// Its round has been given up.
    Void,
    /// It has just ended, so the drive's other requests have their turn.
    Ended,
}

#[derive(Debug)]
pub(super) struct EncoderWatch {
    questions: Questions,
    turns: u32,
    origin_object: Option<Address>,
    homing_sets_origin: bool,

    validity: Validity,
    identity: Option<DriveIdentity>,
    wants_identity: bool,
    /// Whether a fault, and whether a warning, is present.
    alarms: [bool; 2],
    is_count_confirmed: bool,
    is_homing: bool,
    has_homed: bool,
    origin_changes: u32,
    leap: LeapWatch,

    now: Duration,
    round: Option<Round>,
    transfer: Transfer,
    next_round: Option<Duration>,
    /// The axis waits for the next round until this time.
    awaited_until: Option<Duration>,
    /// Until this time, "invalid" is not the drive's last word.
    origin_due: Duration,
}

impl EncoderWatch {
    /// Nothing, if the drive cannot say. A motor at rest stays within `window` counts.
    pub(super) async fn learn(
        objects: &mut Objects<'_>,
        profile: &AbsoluteSection,
        is_first_axis: bool,
        window: u32,
    ) -> Result<Option<Box<Self>>, SetUpError> {
        let Some(questions) = Questions::learn(objects, profile, is_first_axis).await? else {
            return Ok(None);
        };
        let mut watch = Box::new(Self {
            questions,
            turns: profile.turns.unwrap_or(USUAL_TURNS),
            origin_object: profile.origin_object.map(|index| objects.address(index, 0)),
            homing_sets_origin: profile.homing_sets_origin == Some(true),
            validity: Validity::Unknown(WhyNotHomed::Waiting),
            identity: None,
            wants_identity: true,
            alarms: [false; 2],
            is_count_confirmed: false,
            is_homing: false,
            has_homed: false,
            origin_changes: 0,
            leap: LeapWatch::new(window),
            now: Duration::ZERO,
            round: None,
            transfer: Transfer::None,
            next_round: None,
            awaited_until: None,
            origin_due: Duration::ZERO,
        });
        watch.restart();
        Ok(Some(watch))
    }

    /// The drive was out of reach, and may be another one now. A transfer that was out is forgotten.
    pub(super) fn restart(&mut self) {
        (self.validity, self.identity) = (Validity::Unknown(WhyNotHomed::Waiting), None);
        (self.is_count_confirmed, self.wants_identity) = (false, true);
        (self.transfer, self.awaited_until) = (Transfer::None, None);
        self.leap.forget();
        self.doubt();
    }

    /// What the drive has said may no longer hold.
    fn doubt(&mut self) {
        if self.transfer == Transfer::Out {
            self.transfer = Transfer::Void;
        }
        (self.round, self.next_round) = (None, Some(self.now));
        self.awaited_until.get_or_insert(self.now.saturating_add(PATIENCE));
    }

    /// Takes every cycle.
    pub(super) fn observe(&mut self, Seen { status, count, is_homing, now }: Seen) {
        let was_homing = std::mem::replace(&mut self.is_homing, is_homing);
        (self.now, self.is_count_confirmed) = (now, count.is_some());
        let is_fault = status.meaning().is_some_and(PowerState::is_fault);
        let alarms = [is_fault, status.contains(Statusword::WARNING)];
        if is_homing || was_homing {
            (self.has_homed, self.wants_identity, self.awaited_until) = (true, true, None);
            self.origin_due = now.saturating_add(ORIGIN_TIME);
            self.leap.forget();
            self.doubt();
        }
        if std::mem::replace(&mut self.alarms, alarms) != alarms {
            self.doubt();
        }
        if count.is_some_and(|count| self.leap.see(count)) {
            self.note_new_origin();
        }
        if self.awaited_until.take_if(|until| now > *until).is_some() {
            self.validity = Validity::Unknown(WhyNotHomed::NoAnswer);
        }
        if count.is_some() && !is_homing && self.next_round.take_if(|due| now >= *due).is_some() {
            self.round = Some(Round::default());
            self.end_round_if_over();
        }
    }

    fn note_new_origin(&mut self) {
        self.origin_changes = self.origin_changes.wrapping_add(1);
        self.wants_identity = true;
        self.doubt();
    }

    /// The program has written an object itself.
    pub(super) fn note_download(&mut self, address: Address) {
        if self.origin_object == Some(address) {
            self.note_new_origin();
        } else if self.questions.list.iter().any(|it| it.address == address) {
            self.wants_identity = true;
            self.doubt();
        }
    }

    pub(super) fn report(&self) -> EncoderReport {
        EncoderReport {
            validity: self.validity,
            is_checking: self.awaited_until.is_some(),
            identity: self.identity.filter(|_| self.is_count_confirmed),
            is_homing: self.is_homing,
            origin_changes: self.origin_changes,
            turns: self.turns,
        }
    }

    pub(super) fn may_request(&self) -> bool {
        self.round.is_some() || self.is_transferring()
    }

    /// Whether the transfer that is out is this part's.
    pub(super) fn is_transferring(&self) -> bool {
        matches!(self.transfer, Transfer::Out | Transfer::Void)
    }

    /// The next transfer. It takes turns with the drive's others, if there `are_others`.
    pub(super) fn poll_request(&mut self, are_others: bool) -> Option<SdoRequest> {
        if std::mem::replace(&mut self.transfer, Transfer::None) == Transfer::Ended && are_others {
            return None;
        }
        let question = self.questions.list.get(self.round?.next)?;
        self.transfer = Transfer::Out;
        Some(match question.topic {
            Topic::Refresh(size) => SdoRequest::Write(SdoWrite::new(question.address, 1, size)),
            _ => SdoRequest::Read(question.address),
        })
    }

    pub(super) fn handle_reply(&mut self, reply: Result<&[u8], Option<AbortCode>>) {
        let is_out = std::mem::replace(&mut self.transfer, Transfer::Ended) == Transfer::Out;
        let Some(round) = self.round.as_mut().filter(|_| is_out) else { return };
        let rest = self.questions.list.get(round.next..).unwrap_or_default();
        match (rest.first(), reply) {
            (Some(first), Ok(_)) if matches!(first.topic, Topic::Refresh(_)) => {
                (round.next, round.refreshed_at) = (round.next + 1, self.now);
            }
            (Some(first), Ok(data @ [_, ..])) => {
                let value = little_endian(&data[..data.len().min(4)]) as u32;
                if first.topic == Topic::Refreshed && value & first.mask != 0 {
                    if self.now.saturating_sub(round.refreshed_at) > INTERVAL {
                        self.give_up_round();
                    }
                    return;
                }
                // One reply serves all the questions on its object.
                for &question in rest.iter().take_while(|it| it.address == first.address) {
                    round.answers.take(question, value);
                    round.next += 1;
                }
                // Such a drive need not serve the other objects of its absolute system.
                if round.answers.is_switched_off() {
                    round.next = round.next.max(self.questions.on_validity);
                }
            }
            _ => return self.give_up_round(),
        }
        self.end_round_if_over();
    }

    /// The axis goes on waiting, for as long as its patience lasts.
    fn give_up_round(&mut self) {
        (self.round, self.next_round) = (None, Some(self.now.saturating_add(INTERVAL)));
    }

    fn end_round_if_over(&mut self) {
        let Questions { list, on_validity, .. } = &self.questions;
        let last = if self.wants_identity { list.len() } else { *on_validity };
        let Some(round) = self.round.take_if(|round| round.next >= last) else { return };
        if std::mem::take(&mut self.wants_identity) {
            self.identity = Some(round.answers.identity);
        }
        let has_alarm = self.alarms != [false; 2];
        self.validity = match self.questions.judge(&round.answers, has_alarm) {
            Validity::Invalid(reason)
                if reason != WhyNotHomed::SwitchedOff && self.now < self.origin_due =>
            {
                self.next_round = Some(self.now.saturating_add(ORIGIN_INTERVAL));
                self.awaited_until.get_or_insert(self.now.saturating_add(PATIENCE));
                return;
            }
            Validity::Valid if self.has_homed && !self.homing_sets_origin => {
                Validity::Invalid(WhyNotHomed::OriginNotKept)
            }
            validity => validity,
        };
        (self.awaited_until, self.origin_due) = (None, Duration::ZERO);
        // A drive that must be written to is left alone while its statusword shows nothing amiss.
        let is_left_alone = self.questions.writes() && !has_alarm;
        self.next_round = (!is_left_alone).then(|| self.now.saturating_add(INTERVAL));
    }
}
