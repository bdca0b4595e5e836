//! Between an axis's home and the store that keeps it.

use super::saving::Saving;
use super::{Absolute, CALM_TIME, State};
use crate::absolute::{Entry, Saved};
use crate::{AxisError, WhyNotHomed};

impl Absolute {
    /// From now on a store keeps the reference. It holds `entry`.
    pub(in crate::axis) fn open_store(&mut self, entry: Entry) {
        if !self.is_given {
            self.state = entry.map_or_else(State::Without, State::Stored);
        }
        self.saving = Some(Saving::new(entry));
        self.plan_saving();
    }

    /// The drive's origin has been set while the bus did not run.
    pub(in crate::axis) fn note_new_origin(&mut self) {
        self.state = State::Without(WhyNotHomed::OriginChanged);
        (self.has_origin_moved, self.is_given) = (true, true);
    }

    pub(super) fn plan_saving(&mut self) {
        let Some(mut saving) = self.saving.take() else { return };
        match self.state {
            _ if self.is_withdrawn => saving.want(Err(WhyNotHomed::HomingUnfinished)),
            State::NewHome => saving.want(Err(WhyNotHomed::HomingUnfinished)),
            State::Without(reason) => saving.want(Err(reason)),
            State::Stored(stored) => saving.want(Ok(stored)),
            State::Kept(tie) | State::Located(tie) => match self.present(tie) {
                Ok((present, is_fixed)) => {
                    let is_calm = self.slow_for.max(self.motor.rested_for) >= CALM_TIME;
                    saving.follow(present, is_fixed || is_calm, &self.reach);
                }
                Err(reason) => saving.want(Err(reason)),
            },
        }
        self.saving = Some(saving);
    }

    /// Takes the reference out of the store, and returns whether it is out. Only then may the home,
    /// or the drive's origin, change.
    pub(in crate::axis) fn withdraw(&mut self) -> Result<bool, AxisError> {
        self.is_withdrawn = true;
        self.plan_saving();
        match &self.saving {
            Some(saving) if !saving.is_empty() && saving.is_waiting() => Ok(false),
            Some(saving) if !saving.is_empty() => Err(AxisError::ReferenceStuck),
            _ => Ok(true),
        }
    }

    /// No command waits to change the home any more.
    pub(in crate::axis) fn end_withdrawal(&mut self) {
        self.is_withdrawn = false;
    }

    /// Whether the motor must stop, because a restart would soon mistake its count.
    pub(in crate::axis) fn has_outrun_store(&self) -> bool {
        let count = self.motor.count + self.wraps;
        let is_followed = !matches!(self.state, State::Stored(_));
        is_followed && self.saving.as_ref().is_some_and(|it| it.is_outrun(count, &self.reach))
    }

    /// Whether the store has yet to answer the latest change.
    pub(in crate::axis) fn awaits_store(&self) -> bool {
        self.saving.as_ref().is_some_and(Saving::is_waiting)
    }

    pub(in crate::axis) fn is_saved(&self) -> bool {
        self.saving.as_ref().is_some_and(Saving::is_saved)
    }

    pub(in crate::axis) fn has_news_for_store(&self) -> bool {
        self.saving.as_ref().is_some_and(Saving::is_changed)
    }

    pub(in crate::axis) fn begin_write(&mut self) -> Option<(Entry, bool)> {
        self.saving.as_mut().map(Saving::begin_write)
    }

    pub(in crate::axis) fn end_write(&mut self, outcome: Saved) {
        self.saving.iter_mut().for_each(|saving| saving.end_write(outcome));
    }
}
