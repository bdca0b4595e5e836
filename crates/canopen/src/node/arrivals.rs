//! Matches a node's input PDOs to their SYNC. They carry no number, so only their order can tell.

use crate::setup::Pdo;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// The cycle was waiting for it.
    Awaited,
    /// It is not tied to the SYNC, so it is always the latest.
    Unprompted,
    Late,
    Duplicate,
}

/// Each field has one bit for each PDO.
#[derive(Debug, Default)]
pub(crate) struct Arrivals {
    /// Those without which the image is not complete.
    needed: u64,
    synchronous: u64,
    /// Those of which the image has the current value.
    current: u64,
    /// Those that have come in any way since the last SYNC.
    seen: u64,
    /// Those that never came after the SYNC before. The next one may be that one.
    owed: u64,
    /// How many cycles have had a late one, and whether this cycle has.
    late_cycles: (u32, bool),
}

impl Arrivals {
    pub(super) fn new(pdos: &[Pdo]) -> Self {
        let mut arrivals = Self::default();
        for (number, pdo) in (0..64).zip(pdos) {
            arrivals.needed |= u64::from(!pdo.is_read_first) << number;
            arrivals.synchronous |= u64::from(pdo.is_synchronous) << number;
        }
        arrivals
    }

    pub(super) fn forget(&mut self) {
        (self.current, self.seen, self.owed) = (0, 0, 0);
        self.late_cycles = (0, false);
    }

    pub(super) fn has_come(&self, number: u8) -> bool {
        self.current >> (number & 63) & 1 != 0
    }

    /// Whether there are some that answer every SYNC, and so show that the node is alive.
    pub(super) fn has_synchronous(&self) -> bool {
        self.synchronous != 0
    }

    pub(super) fn late_cycles(&self) -> u32 {
        self.late_cycles.0
    }

    /// Begins a cycle, and returns how many PDOs it waits for.
    #[inline]
    pub(crate) fn begin(&mut self, has_sync: bool) -> u32 {
        self.current &= !self.synchronous;
        self.late_cycles = (self.late_cycles.0.saturating_add(self.late_cycles.1.into()), false);
        if !has_sync {
            return 0;
        }
        (self.owed, self.seen) = (self.synchronous & !self.seen, 0);
        self.synchronous.count_ones()
    }

    /// `is_open` says whether the cycle's SYNC has gone and its inputs are still awaited.
    #[inline]
    pub(crate) fn take(&mut self, number: u8, is_open: bool) -> Arrival {
        let bit = 1 << (number & 63);
        if self.synchronous & bit == 0 {
            self.current |= bit;
            return Arrival::Unprompted;
        }
        let is_owed = self.owed & bit != 0;
        (self.seen, self.owed) = (self.seen | bit, self.owed & !bit);
        if self.current & bit != 0 {
            Arrival::Duplicate
        } else if is_owed || !is_open {
            self.late_cycles.1 = true;
            Arrival::Late
        } else {
            self.current |= bit;
            Arrival::Awaited
        }
    }

    #[inline]
    pub(super) fn is_complete(&self) -> bool {
        self.current & self.needed == self.needed
    }
}
