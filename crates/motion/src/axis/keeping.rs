//! Joins [`Absolute`] to the axis: its home across restarts and losses of contact.

use super::absolute::{Absolute, Motor};
use super::guard::Stop;
use super::{Axis, Contact};
use crate::absolute::{EncoderReport, Entry, Saved};
use crate::command::Kind;
use crate::{AxisError, AxisReference, WhyNotHomed};

impl Axis {
    /// Why the axis is not [homed](Self::is_homed), if it is not.
    pub fn why_not_homed(&self) -> Option<WhyNotHomed> {
        let reason = || self.absolute.as_ref().map_or(WhyNotHomed::NotAbsolute, |it| it.reason());
        (!self.is_homed()).then(reason)
    }

    /// What makes an axis with an [absolute encoder](crate::AxisConfig::absolute_encoder) homed in
    /// a later run, for you to keep and [give back](Self::restore_reference).
    ///
    /// Take it after the shutdown, and discard your copy once you have given it back. A copy from
    /// before a homing, or from before a long travel of an endless axis, can give a wrong position.
    /// The bus's own store takes care of that.
    pub fn reference(&self) -> Result<AxisReference, WhyNotHomed> {
        self.absolute.as_ref().map_or(Err(WhyNotHomed::NotAbsolute), |it| it.reference())
    }

    /// Gives back a [reference](Self::reference): before the start, or to an axis at rest that is
    /// not homed. It moves nothing.
    ///
    /// The axis is homed once its drive has confirmed the reference, which a start waits for.
    /// Otherwise [`why_not_homed`](Self::why_not_homed) tells the reason.
    pub fn restore_reference(&mut self, reference: AxisReference) -> Result<(), AxisError> {
        let (is_homed, is_busy) = (self.is_homed(), !self.may_rename());
        let absolute =
            self.absolute.as_mut().ok_or(AxisError::Reference(WhyNotHomed::NotAbsolute))?;
        if is_busy && !is_homed {
            return Err(AxisError::Busy);
        }
        absolute.give(reference, is_homed)?;
        if let Some(report) = absolute.report() {
            self.keep_home(report, false);
        }
        match self.reference() {
            Err(reason) if !self.is_homed() => Err(AxisError::Reference(reason)),
            _ => Ok(()),
        }
    }

    /// The outcome of [`Self::restore_reference`], once there is one.
    pub(crate) fn restoration(&self) -> Option<Result<(), AxisError>> {
        let outcome = self.why_not_homed().map_or(Ok(()), |it| Err(AxisError::Reference(it)));
        (!self.is_settling_home()).then_some(outcome)
    }

    /// Whether the bus's store has the axis's reference. After homing, it has unless the drive calls
    /// its position invalid or the file cannot be written.
    pub fn is_reference_saved(&self) -> bool {
        self.absolute.as_ref().is_some_and(|it| it.is_saved())
    }

    fn is_still(&self) -> bool {
        self.generator.is_off() || self.generator.is_holding()
    }

    /// Whether nothing relies on the present names of its positions.
    fn may_rename(&self) -> bool {
        self.is_still()
            && matches!(
                self.queue.active_kind(),
                None | Some(Kind::Reset | Kind::Enable | Kind::Disable)
            )
            && self.partners.check_may_relabel().is_ok()
    }

    /// Takes the drive's report, after its feedback. `is_new_cycle` is false for a second look.
    pub(super) fn keep_home(&mut self, report: EncoderReport, is_new_cycle: bool) {
        let (is_still, may_rename) = (self.is_still(), self.may_rename());
        let Some(absolute) = self.absolute.as_mut().filter(|it| it.report().is_some()) else {
            return;
        };
        if is_new_cycle && !self.queue.waiting().is_some_and(|it| changes_home(it.kind)) {
            absolute.end_withdrawal();
        }
        let motor = self.feedback.is_fresh.then(|| Motor {
            count: self.feedback.position,
            velocity: self.reference.to_counts(self.estimator.actual().velocity),
            rested_for: self.estimator.rested_for(),
            is_still,
        });
        if let Some(origin) = absolute.update(report, motor, may_rename, &mut self.reference) {
            let lag = self.generator.demand().position - self.estimator.actual().position;
            self.reference.restore(origin);
            absolute.accept_change(&self.reference);
            let here = self.reference.position(self.feedback.position);
            self.estimator.relabel(here);
            self.generator.relabel(here + lag);
        }
        if absolute.has_outrun_store() && !is_still && self.error.is_none() {
            self.fail(AxisError::ReferenceStuck, Stop::Controlled);
        }
    }

    /// Whether a command must wait before it begins. An axis that is about to be homed again is not
    /// enabled yet, and a home does not change while the store could bring the old one back.
    pub(super) fn must_wait_for_home(&mut self, kind: Kind) -> Result<bool, AxisError> {
        let Some(absolute) = &mut self.absolute else { return Ok(false) };
        match kind {
            Kind::Enable => Ok(self.error.is_none() && absolute.awaits_drive()),
            _ if !changes_home(kind) => Ok(false),
            _ if absolute.withdraw()? => Ok(false),
            _ => {
                self.stop_by(Stop::Smooth);
                Ok(true)
            }
        }
    }

    /// Whether a command that is otherwise done must wait, so that its effect on the home shows.
    pub(super) fn must_end_later(&self, kind: Kind) -> bool {
        self.absolute.as_deref().is_some_and(|absolute| match kind {
            Kind::Reset => absolute.awaits_drive(),
            _ => changes_home(kind) && self.is_settling_home(),
        })
    }

    /// The drive is out of reach, or back.
    pub(super) fn suspend_home(&mut self, is_back: bool) {
        match &mut self.absolute {
            Some(absolute) => absolute
                .lose_contact(is_back && self.contact != Contact::ShutDown, &mut self.reference),
            None => self.reference.lose_home(),
        }
    }
}

fn changes_home(kind: Kind) -> bool {
    matches!(kind, Kind::Home(_) | Kind::SetPosition(_))
}

/// For the bus and its store.
#[doc(hidden)]
impl Axis {
    /// Any number that tells where on its bus the drive is.
    pub fn set_place(&mut self, place: u64) {
        self.absolute.iter_mut().for_each(|it| it.set_place(place));
    }

    /// Whether the drive or the store has yet to give its word on the home.
    pub fn is_settling_home(&self) -> bool {
        let is_waiting = |it: &Absolute| it.awaits_drive() || it.awaits_store();
        self.absolute.as_deref().is_some_and(is_waiting)
    }

    /// Before a start. From now on a store keeps the reference, and it holds `entry`.
    pub fn open_store(&mut self, entry: Entry) {
        self.absolute.iter_mut().for_each(|it| it.open_store(entry));
    }

    /// The program has set the drive's origin, while the bus did not run.
    pub fn note_new_origin(&mut self) {
        self.absolute.iter_mut().for_each(|it| it.note_new_origin());
    }

    /// Whether the store must write.
    #[inline]
    pub fn has_news_for_store(&self) -> bool {
        self.absolute.as_ref().is_some_and(|it| it.has_news_for_store())
    }

    /// The entry to write, and whether the store must lose what it holds even if it cannot write.
    pub fn begin_store_write(&mut self) -> Option<(Entry, bool)> {
        self.absolute.as_mut()?.begin_write()
    }

    /// How that write has ended.
    pub fn end_store_write(&mut self, outcome: Saved) {
        self.absolute.iter_mut().for_each(|it| it.end_write(outcome));
    }
}
