//! Reads inputs by SDO: always those that no PDO carries, and once those whose PDO may never come.

use crate::image::Polled;

#[derive(Debug, Default)]
pub(super) struct Polling {
    next: usize,
    has_read_all: bool,
}

impl Polling {
    /// The input to read next. With `is_life_sign`, some input is always read.
    pub(super) fn next(&mut self, polled: &[Polled], is_life_sign: bool) -> Option<Polled> {
        let is_due = |&at: &usize| !self.has_read_all || is_life_sign || polled[at].pdo.is_none();
        self.next = (self.next..polled.len()).chain(0..self.next).find(is_due)?;
        self.current(polled)
    }

    pub(super) fn current(&self, polled: &[Polled]) -> Option<Polled> {
        polled.get(self.next).copied()
    }

    pub(super) fn handle_read(&mut self, polled: &[Polled]) {
        self.next += 1;
        if self.next >= polled.len() {
            (self.next, self.has_read_all) = (0, true);
        }
    }

    #[inline]
    pub(super) fn is_complete(&self, polled: &[Polled]) -> bool {
        self.has_read_all || polled.is_empty()
    }
}
