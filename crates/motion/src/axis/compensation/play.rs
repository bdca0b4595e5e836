//! Where the motor is within the backlash.

/// All in the axis's units and seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Play {
    half: f64,
    /// A demand that turns back by less than this is noise.
    dead_band: f64,
    /// How far the motor is from the middle of the play. It starts there, since nothing is known.
    offset: f64,
    /// Where the motor is wanted in the play, while the axis sets positions.
    aim: Option<f64>,
    /// How far the demand has come against the aim.
    retreat: f64,
}

impl Play {
    pub(super) fn new(backlash: f64, position_window: f64) -> Self {
        let dead_band = (backlash / 10.0).min(position_window / 2.0);
        Self { half: backlash / 2.0, dead_band, ..Self::default() }
    }

    pub(super) fn width(&self) -> f64 {
        2.0 * self.half
    }

    pub(super) fn offset(&self) -> f64 {
        self.offset
    }

    pub(super) fn aim(&self) -> f64 {
        self.aim.unwrap_or(self.offset)
    }

    /// The motor moves as it likes, so any turn of it opens the play.
    pub(super) fn release(&mut self) {
        (self.aim, self.retreat) = (None, 0.0);
    }

    /// Takes a step of the demand, and aims at the flank that pushes the load that way.
    pub(super) fn steer(&mut self, step: f64) {
        let aim = self.aim();
        self.retreat = match self.retreat + step {
            retreat if aim == self.half => retreat.min(0.0),
            retreat if aim == -self.half => retreat.max(0.0),
            retreat => retreat,
        };
        self.aim = Some(aim);
        if self.retreat.abs() > self.dead_band {
            (self.aim, self.retreat) = (Some(self.half.copysign(self.retreat)), 0.0);
        }
    }

    /// Takes a step of the motor. Only what is left of it after crossing the play moves the load.
    ///
    /// A motor that swings back from an overshoot has left its load beyond the target. Counting
    /// that would keep a move from ending, so with an aim the motor only crosses toward it.
    pub(super) fn cross(&mut self, step: f64) {
        let (low, high) = match self.aim {
            Some(aim) => (aim.min(self.offset), aim.max(self.offset)),
            None => (-self.half, self.half),
        };
        self.offset = (self.offset + step).max(low).min(high);
    }

    /// Takes the motor to be at its aim, by at most this `share` of the play. It stands at its
    /// target, and so will cross no further.
    pub(super) fn settle(&mut self, share: f64) {
        let (most, aim) = (share * self.width(), self.aim());
        self.offset = aim.max(self.offset - most).min(self.offset + most);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_on_the_demand_does_not_cross_the_play_and_a_slow_reversal_does() {
        let mut play = Play::new(0.1, 0.002);
        play.steer(1.0);
        (0..1000).for_each(|cycle| play.steer(if cycle % 2 == 0 { -9e-4 } else { 9e-4 }));
        assert_eq!(play.aim(), 0.05);
        (0..110).for_each(|_| play.steer(-1e-5));
        assert_eq!(play.aim(), -0.05);
    }

    #[test]
    fn a_free_motor_crosses_both_ways_and_a_steered_one_only_toward_its_aim() {
        let mut play = Play::new(1.0, 0.002);
        play.cross(3.0);
        play.cross(-0.25);
        assert_eq!(play.offset(), 0.25);
        play.steer(1.0);
        play.cross(-0.5);
        assert_eq!(play.offset(), 0.25);
        play.cross(0.5);
        assert_eq!(play.offset(), 0.5);
    }
}
