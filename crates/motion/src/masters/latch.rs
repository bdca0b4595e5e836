//! The handshake with the latch of an encoder terminal: an enable bit out, and a valid bit in.

/// An output has reached its device, and the answer is back, within so many cycles with inputs.
const ROUND_TRIP: u8 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
enum Phase {
    #[default]
    Off,
    /// The enable bit is off, until the valid bit is too.
    Clearing,
    Armed,
    Latched(i64),
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Latch {
    phase: Phase,
    /// For so many more cycles, the valid bit may yet rise from an earlier arming.
    doubt: u8,
}

impl Latch {
    pub(super) fn switch(&mut self, is_on: bool) {
        if self.phase == Phase::Armed {
            self.doubt = ROUND_TRIP;
        }
        self.phase = if is_on { Phase::Clearing } else { Phase::Off };
    }

    /// The level of the enable bit.
    pub(super) fn is_enabled(&self) -> bool {
        self.phase == Phase::Armed
    }

    pub(super) fn count(&self) -> Option<i64> {
        if let Phase::Latched(count) = self.phase { Some(count) } else { None }
    }

    /// Takes a cycle's inputs.
    pub(super) fn handle_inputs(&mut self, is_valid: bool, count: i64) {
        self.doubt = self.doubt.saturating_sub(1);
        match self.phase {
            Phase::Clearing if !is_valid && self.doubt == 0 => self.phase = Phase::Armed,
            Phase::Armed if is_valid => self.phase = Phase::Latched(count),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_from_an_earlier_arming_is_never_given() {
        let mut latch = Latch::default();
        latch.switch(true);
        latch.handle_inputs(false, 0);
        assert!(latch.is_enabled());
        latch.switch(true);
        // The first arming has latched while the second was on its way.
        for is_valid in [false, true, true, false] {
            assert!(!latch.is_enabled());
            latch.handle_inputs(is_valid, 7);
        }
        assert!(latch.is_enabled() && latch.count().is_none());
        latch.handle_inputs(true, 9);
        assert_eq!((latch.count(), latch.is_enabled()), (Some(9), false));
    }
}
