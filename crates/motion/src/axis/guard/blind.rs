//! Position targets that run on without feedback.
//!
//! If the targets were lost too, the next one to arrive is a step, and a ramp would add to it.

/// They may run on for this many cycles or turns, whichever is more.
const CYCLES: u32 = 3;
const TURNS: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
pub(super) struct BlindTravel {
    longest: f64,
    /// Since the latest fresh feedback, and the demand position at the time.
    cycles: u32,
    from: f64,
}

impl BlindTravel {
    pub(super) fn new(turn: f64) -> Self {
        Self { longest: TURNS * turn, cycles: 0, from: 0.0 }
    }

    /// A cycle with feedback.
    #[inline]
    pub(super) fn see(&mut self, demand: f64) {
        (self.cycles, self.from) = (0, demand);
    }

    /// A cycle without. Returns whether the demand has gone too far.
    pub(super) fn miss(&mut self, demand: f64) -> bool {
        self.cycles = self.cycles.saturating_add(1);
        self.cycles > CYCLES && (demand - self.from).abs() > self.longest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_both_four_cycles_and_a_quarter_turn() {
        let mut blind = BlindTravel::new(10.0);
        blind.see(50.0);
        assert_eq!([40.0; 4].map(|it| blind.miss(it)), [false, false, false, true]);
        blind.see(40.0);
        assert!((0..100).all(|_| !blind.miss(42.0)) && blind.miss(43.0));
    }
}
