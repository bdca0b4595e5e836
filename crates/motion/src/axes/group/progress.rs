//! Which segments the demand has passed, and how the others ended.

use crate::Status;
use crate::path::{Place, touched_queue};
use std::collections::VecDeque;

/// So many paths that were cut short are remembered.
const MEMORY: usize = 16;
/// Bounds a cycle's work. The rest are found in the next.
const PASSED_PER_CYCLE: usize = 128;

/// The segments with numbers in `from..to` have not been done.
#[derive(Debug, Clone, Copy)]
struct Cut {
    from: u64,
    to: u64,
    status: Status,
}

#[derive(Debug)]
pub(super) struct Progress {
    /// The ends of the segments that are queued.
    ends: VecDeque<Place>,
    capacity: usize,
    /// The number of the first of them.
    first: u64,
    cuts: heapless::Deque<Cut, MEMORY>,
    first_remembered: u64,
}

impl Progress {
    /// It allocates.
    pub(super) fn new(capacity: usize) -> Self {
        let (ends, cuts) = (touched_queue(capacity), heapless::Deque::new());
        Self { ends, capacity, first: 0, cuts, first_remembered: 0 }
    }

    pub(super) fn room(&self) -> usize {
        self.capacity - self.ends.len()
    }

    /// Returns the new segment's number. There must be room.
    pub(super) fn push(&mut self, end: Place) -> u64 {
        self.ends.push_back(end);
        self.first + self.ends.len() as u64 - 1
    }

    /// The last segment is left, since it is done only once the motors have arrived.
    pub(super) fn pass(&mut self, place: Place) {
        for _ in 1..self.ends.len().min(PASSED_PER_CYCLE) {
            if self.ends.front().is_some_and(|end| *end > place) {
                return;
            }
            self.ends.pop_front();
            self.first += 1;
        }
    }

    /// Ends all that are queued in this way.
    pub(super) fn end_all(&mut self, status: Status) {
        let cut = Cut { from: self.first, to: self.first + self.ends.len() as u64, status };
        self.first = cut.to;
        self.ends.clear();
        if status == Status::Done || cut.from == cut.to {
            return;
        }
        if self.cuts.is_full() {
            self.first_remembered = self.cuts.pop_front().map_or(0, |oldest| oldest.to);
        }
        let _ = self.cuts.push_back(cut);
    }

    pub(super) fn status(&self, number: u64) -> Status {
        match number {
            _ if number > self.first => Status::Queued,
            _ if number == self.first => Status::Active,
            _ if number < self.first_remembered => Status::Forgotten,
            _ => {
                let cut = self.cuts.iter().find(|cut| (cut.from..cut.to).contains(&number));
                cut.map_or(Status::Done, |cut| cut.status)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_that_was_cut_off_is_forgotten_but_never_done() {
        let mut progress = Progress::new(8);
        let [passed, last] = [(); 2].map(|()| progress.push(Place::default()));
        progress.pass(Place::default());
        assert_eq!([passed, last].map(|it| progress.status(it)), [Status::Done, Status::Active]);
        for _ in 0..MEMORY {
            progress.end_all(Status::Aborted);
            assert_eq!(
                [passed, last].map(|it| progress.status(it)),
                [Status::Done, Status::Aborted]
            );
            progress.push(Place::default());
        }
        progress.end_all(Status::Aborted);
        assert_eq!(progress.status(last), Status::Forgotten);
    }
}
