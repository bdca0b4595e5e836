//! Keeps an axis's home on an absolute encoder, across restarts and losses of contact.

mod reach;
mod saving;
mod store;

use super::reference::Reference;
use crate::absolute::{DriveIdentity, EncoderReport, Entry, Scale, Validity};
use crate::{AxisConfig, AxisError, AxisReference, ConfigError, WhyNotHomed};
use reach::Reach;
use saving::Saving;

/// Seconds for which a motor must have been slow before its place is worth a write.
const CALM_TIME: f64 = 0.25;
/// Beyond so many counts a modulo axis starts again within one period, so that it stays exact.
const FAR: i64 = 1 << 44;

/// A home that is tied to the drive's present count.
#[derive(Debug, Clone, Copy)]
struct Tie {
    /// The motor's position where the feedback counts zero.
    origin: f64,
    drive: DriveIdentity,
}

#[derive(Debug, Clone, Copy)]
enum State {
    /// The axis may be homed all the same, until the next loss of contact.
    Without(WhyNotHomed),
    /// Nobody has watched the motor since this reference.
    Stored(AxisReference),
    /// The count fits the reference. The drive has yet to call it valid, or the motor to stand.
    Located(Tie),
    /// The axis has just been homed, and the drive has yet to call its position valid.
    NewHome,
    Kept(Tie),
}

/// A measurement, in counts and seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Motor {
    pub(super) count: i64,
    pub(super) velocity: f64,
    pub(super) rested_for: f64,
    /// Whether the axis asks for no motion.
    pub(super) is_still: bool,
}

#[derive(Debug)]
pub(super) struct Absolute {
    state: State,
    scale: Scale,
    place: u64,
    reach: Reach,
    /// Seconds.
    period: f64,
    /// Nothing while the drive is out of reach.
    report: Option<EncoderReport>,
    /// The last that could be believed.
    motor: Motor,
    /// What the feedback's count lacks of the count since the drive's origin.
    wraps: i64,
    slow_for: f64,
    /// The counters of the [`Reference`] and of the drive, as last seen.
    home_changes: u32,
    origin_changes: u32,
    /// Whether older references than the axis's own may be of another origin of the drive.
    has_origin_moved: bool,
    /// Whether the state is newer than what a store holds, as is a reference from the user.
    is_given: bool,
    /// Whether a command waits to change the home.
    is_withdrawn: bool,
    saving: Option<Saving>,
}

impl Absolute {
    pub(super) fn new() -> Self {
        Self {
            state: State::Without(WhyNotHomed::NoReference),
            scale: Scale::default(),
            place: 0,
            reach: Reach::default(),
            period: 0.0,
            report: None,
            motor: Motor::default(),
            wraps: 0,
            slow_for: 0.0,
            home_changes: 0,
            origin_changes: 0,
            has_origin_moved: false,
            is_given: false,
            is_withdrawn: false,
            saving: None,
        }
    }

    pub(super) fn set_place(&mut self, place: u64) {
        self.place = place;
    }

    pub(super) fn attach(
        &mut self,
        config: &AxisConfig,
        counts_per_turn: f64,
        report: EncoderReport,
        period: f64,
    ) -> Result<(), ConfigError> {
        self.scale = config.scale(counts_per_turn);
        self.reach =
            Reach::new(self.scale, report.turns, &config.limits(), config.unwatched_travel)?;
        (self.period, self.report, self.origin_changes) = (period, Some(report), 0);
        Ok(())
    }

    /// Takes a cycle's news. `motor` is there if it was measured, and the axis `may_rename` its
    /// positions if nothing relies on them. Returns the motor's origin once the axis is homed again.
    pub(super) fn update(
        &mut self,
        report: EncoderReport,
        motor: Option<Motor>,
        may_rename: bool,
        reference: &mut Reference,
    ) -> Option<f64> {
        self.report = Some(report);
        self.notice_homing(reference);
        let has_changed = self.origin_changes != report.origin_changes;
        self.origin_changes = report.origin_changes;
        if report.is_homing || has_changed {
            (self.wraps, self.has_origin_moved) = (0, true);
        }
        if has_changed {
            self.end_home(WhyNotHomed::OriginChanged, reference);
        }
        match (report.identity, motor, self.state) {
            (None, _, State::Kept(_) | State::Located(_)) => self.suspend(reference),
            (Some(_), Some(motor), _) => self.measure(motor),
            _ => {}
        }
        // A stored window says nothing of a motor that is driven meanwhile.
        if let (State::Stored(_), Some(Motor { is_still: false, .. })) = (self.state, motor) {
            self.state = State::Without(WhyNotHomed::NoAnswer);
        }
        if !report.is_checking && motor.is_some() {
            self.judge(report, reference);
        }
        let origin = match self.state {
            State::Located(tie) if may_rename && motor.is_some() && self.is_confirmed() => {
                self.state = State::Kept(tie);
                Some(tie.origin)
            }
            _ => None,
        };
        self.plan_saving();
        origin
    }

    /// The drive's last report, unless it is out of reach.
    pub(super) fn report(&self) -> Option<EncoderReport> {
        self.report
    }

    fn is_confirmed(&self) -> bool {
        self.report.is_some_and(|it| it.validity == Validity::Valid && !it.is_checking)
    }

    fn measure(&mut self, motor: Motor) {
        let is_slow = self.reach.is_slow(motor.velocity);
        self.slow_for = if is_slow { self.slow_for + self.period } else { 0.0 };
        // The velocity of a motor at rest is noise.
        let velocity = if motor.rested_for > CALM_TIME { 0.0 } else { motor.velocity };
        self.motor = Motor { velocity, ..motor };
    }

    /// Learns whether a command has given the axis a home, or taken it away.
    fn notice_homing(&mut self, reference: &Reference) {
        if self.home_changes != reference.home_changes() {
            self.accept_change(reference);
            self.state = match reference.is_homed() {
                true => State::NewHome,
                false => State::Without(WhyNotHomed::HomingUnfinished),
            };
            self.saving.iter_mut().for_each(|it| it.want(Err(WhyNotHomed::HomingUnfinished)));
        }
    }

    /// The latest change of the home was made for this part, and is no homing.
    pub(super) fn accept_change(&mut self, reference: &Reference) {
        self.home_changes = reference.home_changes();
    }

    fn end_home(&mut self, reason: WhyNotHomed, reference: &mut Reference) {
        self.state = State::Without(reason);
        reference.lose_home();
        self.accept_change(reference);
    }

    /// Acts on the drive's word.
    fn judge(&mut self, report: EncoderReport, reference: &mut Reference) {
        use {Validity::*, WhyNotHomed::*};
        let same_drive =
            |known: DriveIdentity| report.identity.map_or(Ok(()), |it| known.check_same(&it));
        let valid = if let Invalid(reason) = report.validity { Err(reason) } else { Ok(()) };
        match (self.state, report.validity, report.identity) {
            (State::Stored(stored), _, identity) => {
                let checked = self.check_axis(&stored).and(same_drive(stored.drive));
                let checked = checked.and(self.check_scale(&stored)).and(valid);
                match (checked, identity) {
                    (Err(reason), _) => self.state = State::Without(reason),
                    (Ok(()), Some(_)) => self.locate(&stored),
                    (Ok(()), None) => {}
                }
            }
            // The host has counted every wrap, so its position stays right until contact is lost.
            (State::Kept(_), Invalid(Overflow), _) => self.state = State::Without(Overflow),
            (State::Kept(tie) | State::Located(tie), ..) => {
                if let Err(reason) = same_drive(tie.drive).and(valid) {
                    self.end_home(reason, reference);
                }
            }
            (State::NewHome, Valid, Some(drive)) => {
                self.state = State::Kept(Tie { origin: reference.motor_origin(), drive });
            }
            (State::NewHome | State::Without(NoReference), Invalid(reason), _) => {
                self.state = State::Without(reason);
            }
            (State::Without(Overflow), Invalid(PositionLost), _) => {
                self.end_home(PositionLost, reference);
            }
            // Only a new origin cures these, and the axis's home is from before it.
            (State::Without(NoOrigin | PositionLost), Valid, _) if reference.is_homed() => {
                self.end_home(OriginChanged, reference);
            }
            _ => {}
        }
    }

    fn check_axis(&self, stored: &AxisReference) -> Result<(), WhyNotHomed> {
        (stored.place == self.place).then_some(()).ok_or(WhyNotHomed::OtherDrive)
    }

    fn check_scale(&self, stored: &AxisReference) -> Result<(), WhyNotHomed> {
        if stored.scale.counts_per_turn != self.scale.counts_per_turn {
            return Err(WhyNotHomed::OtherGearing);
        }
        (stored.scale == self.scale).then_some(()).ok_or(WhyNotHomed::OtherUnits)
    }

    fn locate(&mut self, stored: &AxisReference) {
        let Some(count) = stored.window.locate(self.motor.count) else {
            self.state = State::Without(WhyNotHomed::MovedTooFar);
            return;
        };
        let mut position = stored.position_at(count);
        if self.scale.modulo > 0.0 && position.abs() > self.scale.to_units(FAR).abs() {
            position = position.rem_euclid(self.scale.modulo);
        }
        let origin = position - self.scale.to_units(self.motor.count);
        self.wraps = count - self.motor.count;
        self.state = State::Located(Tie { origin, drive: stored.drive });
    }

    /// The count can no longer be followed, so the axis keeps only what it knew last.
    fn suspend(&mut self, reference: &mut Reference) {
        self.notice_homing(reference);
        let entry = self.reference();
        self.end_home(entry.err().unwrap_or(WhyNotHomed::Waiting), reference);
        if let Ok(stored) = entry {
            self.state = State::Stored(stored);
        }
        self.wraps = 0;
    }

    /// The drive is out of reach. If it `is_back`, its next report counts.
    pub(super) fn lose_contact(&mut self, is_back: bool, reference: &mut Reference) {
        self.notice_homing(reference);
        if let State::NewHome = self.state {
            self.state = State::Without(WhyNotHomed::HomingUnfinished);
        }
        self.suspend(reference);
        self.report = is_back.then_some(EncoderReport::WAITING);
        (self.is_withdrawn, self.is_given) = (false, false);
        self.plan_saving();
    }

    /// The reference as it is now, and whether it holds wherever the motor goes.
    fn present(&self, tie: Tie) -> Result<(AxisReference, bool), WhyNotHomed> {
        let count = self.motor.count + self.wraps;
        let position = tie.origin + self.scale.to_units(self.motor.count);
        let count_at = |other: f64| count as f64 + (other - position) / self.scale.to_units(1);
        let fixed = self.reach.fixed_window(count, count_at);
        let window =
            fixed.map_or_else(|| self.reach.window_around(count, self.motor.velocity), Ok)?;
        let Self { scale, place, .. } = *self;
        let reference = AxisReference { position, count, window, scale, place, drive: tie.drive };
        Ok((reference, fixed.is_some()))
    }

    pub(super) fn reference(&self) -> Entry {
        match self.state {
            State::Stored(stored) => Ok(stored),
            State::Kept(tie) | State::Located(tie) => self.present(tie).map(|it| it.0),
            State::Without(_) | State::NewHome => Err(self.reason()),
        }
    }

    /// Why the home is not kept, if it is not.
    pub(super) fn reason(&self) -> WhyNotHomed {
        match (self.state, self.report.map(|it| it.validity)) {
            (State::Without(reason), _) | (_, Some(Validity::Unknown(reason))) => reason,
            _ => WhyNotHomed::Waiting,
        }
    }

    /// Whether the drive's word is on its way, and decides about the axis's home.
    pub(super) fn awaits_drive(&self) -> bool {
        self.report.is_some_and(|it| it.is_checking)
            && matches!(
                self.state,
                State::Stored(_)
                    | State::Located(_)
                    | State::NewHome
                    | State::Without(WhyNotHomed::NoReference)
            )
    }

    /// Takes a reference from the user, to be checked against the drive.
    pub(super) fn give(&mut self, given: AxisReference, is_homed: bool) -> Result<(), AxisError> {
        let is_own = self.reference().is_ok_and(|own| own.has_same_home(&given));
        match (is_own, is_homed, self.has_origin_moved) {
            (true, ..) => {}
            (_, true, _) => return Err(AxisError::Invalid("the axis has another home already")),
            (.., true) => return Err(AxisError::Reference(WhyNotHomed::OriginChanged)),
            _ => self.state = State::Stored(given),
        }
        self.is_given = true;
        Ok(())
    }
}
