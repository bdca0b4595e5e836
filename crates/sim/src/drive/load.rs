//! The load behind a screw that has play and a pitch error, and the hard stops that it meets.

use crate::mechanics::Mechanics;
use std::f64::consts::TAU;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Load {
    /// How far the nut is ahead of the middle of its backlash.
    play: f64,
}

/// Where the screw really puts a nut that should be at `nominal`.
fn with_pitch_error(nominal: f64, mechanics: &Mechanics) -> f64 {
    let (amplitude, period) = mechanics.periodic_error;
    let wave = if amplitude == 0.0 { 0.0 } else { amplitude * (TAU * nominal / period).sin() };
    nominal + mechanics.pitch_error * nominal + wave
}

/// The play of a nut that is pushed in the direction of `heading`.
fn play_when_pushed(heading: f64, mechanics: &Mechanics) -> f64 {
    // A weight keeps the nut on one flank, whichever way the screw turns.
    let side = if mechanics.gravity == 0.0 { -heading } else { mechanics.gravity };
    (mechanics.backlash / 2.0).copysign(side)
}

/// Where the shaft is when it has pushed the load to `position`.
pub(super) fn shaft_for(position: f64, heading: f64, mechanics: &Mechanics) -> f64 {
    let mut nominal = position;
    // The errors' slope is at most a third, so each round gains a factor of three.
    for _ in (0..32).filter(|_| position.is_finite()) {
        nominal += position - with_pitch_error(nominal, mechanics);
    }
    nominal - play_when_pushed(heading, mechanics)
}

impl Load {
    pub(super) fn new(mechanics: &Mechanics) -> Self {
        let mut load = Self::default();
        load.follow(0.0, mechanics);
        load
    }

    pub(super) fn position(&self, shaft: f64, mechanics: &Mechanics) -> f64 {
        with_pitch_error(shaft + self.play, mechanics)
    }

    /// The shaft has turned by `distance`.
    pub(super) fn follow(&mut self, distance: f64, mechanics: &Mechanics) {
        let half = mechanics.backlash / 2.0;
        self.play = match mechanics.gravity == 0.0 {
            true => (self.play - distance).clamp(-half, half),
            false => play_when_pushed(distance, mechanics),
        };
    }
}

/// The velocity that the hard stops leave of `velocity` in one `step`, for a load at `position`.
///
/// `response` is the acceleration that rated torque gives. The step is implicit, so that it is
/// stable with any stiffness.
pub(super) fn meet_stops(
    (position, velocity): (f64, f64),
    mechanics: &Mechanics,
    response: f64,
    step: f64,
) -> f64 {
    let Some((low, high)) = mechanics.hard_stops else { return velocity };
    let next = position + velocity * step;
    let (side, depth) = match next {
        _ if next > high => (1.0, position - high),
        _ if next < low => (-1.0, low - position),
        _ => return velocity,
    };
    let spring = mechanics.stop_stiffness * response;
    let damping = if depth > 0.0 { spring.sqrt() } else { 0.0 };
    let inward = side * velocity;
    let resisted = (inward - spring * depth * step) / (1.0 + (damping + spring * step) * step);
    // A stop pushes, and never pulls.
    side * resisted.min(inward)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shaft_for_a_place_puts_the_load_there() {
        let screw = Mechanics::default().backlash(0.02).pitch_error(0.1).periodic_error(9.0, 3.0);
        for (place, heading) in [(17.3, 1.0), (17.3, -1.0), (-4000.1, 1.0)] {
            let mut load = Load::new(&screw);
            load.follow(heading, &screw);
            let reached = load.position(shaft_for(place, heading, &screw), &screw);
            assert!((reached - place).abs() < 1e-9, "{reached}");
        }
    }
}
