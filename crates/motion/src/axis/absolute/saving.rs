//! What an axis wants its store to hold, and what the store may hold now.
//!
//! A program can be killed at any moment. So whatever the store holds must be right at all times:
//! a reference leaves the store before it could become wrong.

use super::reach::Reach;
use crate::absolute::{Entry, Saved, Window};
use crate::{AxisReference, WhyNotHomed};

/// Of the way from leaving a stored window to a count that would be mistaken: where the reference
/// is withdrawn, and where the axis must stop if the store still holds it.
const WITHDRAW_AT: f64 = 1.0 / 16.0;
const STOP_AT: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
struct Writing {
    window: Option<Window>,
    /// Whether the entry had changed. If not, the write is for another axis.
    is_news: bool,
}

#[derive(Debug)]
pub(super) struct Saving {
    wanted: Entry,
    is_changed: bool,
    /// The window of the reference that the store may hold.
    held: Option<Window>,
    writing: Option<Writing>,
    has_failed: bool,
}

fn window_of(entry: &Entry) -> Option<Window> {
    entry.as_ref().ok().map(|it| it.window)
}

impl Saving {
    /// For a store that holds `entry`.
    pub(super) fn new(entry: Entry) -> Self {
        let held = window_of(&entry);
        Self { wanted: entry, is_changed: false, held, writing: None, has_failed: false }
    }

    pub(super) fn want(&mut self, entry: Entry) {
        self.is_changed |= self.wanted != entry;
        self.wanted = entry;
    }

    /// Follows a motor whose reference is now `present`, with as few writes as can be. That
    /// reference `lasts` if the motor will not soon leave its window.
    pub(super) fn follow(&mut self, present: AxisReference, lasts: bool, reach: &Reach) {
        let (is_due, is_unsafe) = match window_of(&self.wanted) {
            None => (true, false),
            Some(old) => {
                let new = present.window;
                let shift = new.lowest.abs_diff(old.lowest).max(new.highest.abs_diff(old.highest));
                let is_same = old.is_whole() && new.is_whole();
                let is_unsafe = reach.way_to_alias(old, present.count) > WITHDRAW_AT;
                (is_unsafe || (!is_same && shift > new.width().unsigned_abs() / 4), is_unsafe)
            }
        };
        // A new home is saved at once, since its command waits for that.
        let is_new = self.wanted.is_err_and(|reason| reason != WhyNotHomed::LostInMotion);
        if is_new || (is_due && lasts) {
            self.want(Ok(present));
        } else if is_unsafe {
            self.want(Err(WhyNotHomed::LostInMotion));
        }
    }

    fn windows(&self) -> impl Iterator<Item = Window> {
        self.held.into_iter().chain(self.writing.and_then(|it| it.window))
    }

    /// Whether the store cannot hold a reference.
    pub(super) fn is_empty(&self) -> bool {
        self.windows().next().is_none()
    }

    /// Whether the motor is well on its way to a count that the store's reference would mistake.
    pub(super) fn is_outrun(&self, count: i64, reach: &Reach) -> bool {
        self.windows().any(|window| reach.way_to_alias(window, count) > STOP_AT)
    }

    pub(super) fn is_changed(&self) -> bool {
        self.is_changed
    }

    /// Whether the store has yet to answer the latest change.
    pub(super) fn is_waiting(&self) -> bool {
        self.is_changed || self.writing.is_some_and(|it| it.is_news)
    }

    pub(super) fn is_saved(&self) -> bool {
        self.wanted.is_ok() && !self.is_waiting() && !self.has_failed
    }

    /// The entry to write, and whether the store must lose what it holds even if it cannot write.
    pub(super) fn begin_write(&mut self) -> (Entry, bool) {
        let is_news = std::mem::take(&mut self.is_changed);
        self.writing = Some(Writing { window: window_of(&self.wanted), is_news });
        (self.wanted, self.wanted.is_err() && self.held.is_some())
    }

    pub(super) fn end_write(&mut self, outcome: Saved) {
        let Some(Writing { window, is_news }) = self.writing.take() else { return };
        (self.held, self.has_failed) = match outcome {
            Saved::Written => (window, false),
            Saved::Removed => (None, true),
            Saved::Stuck => (self.held.or(window), self.has_failed || is_news),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_is_under_way_may_still_put_a_withdrawn_reference_in_the_store() {
        let mut saving = Saving::new(Err(WhyNotHomed::NoReference));
        saving.want(Ok(AxisReference::example(0.0, 0)));
        _ = saving.begin_write();
        saving.want(Err(WhyNotHomed::HomingUnfinished));
        assert!(!saving.is_empty());
        saving.end_write(Saved::Written);
        assert_eq!(saving.begin_write(), (Err(WhyNotHomed::HomingUnfinished), true));
        saving.end_write(Saved::Stuck);
        assert!(!saving.is_empty() && !saving.is_waiting());
        _ = saving.begin_write();
        saving.end_write(Saved::Removed);
        assert!(saving.is_empty());
    }
}
