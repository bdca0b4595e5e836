//! The limit switches, by the axis's own directions.

use crate::{AxisError, Direction};

#[derive(Debug, Clone, Copy, Default)]
pub(in crate::axis) struct Switches {
    negative: bool,
    positive: bool,
}

impl Switches {
    /// From the drive's negative and positive switch. `sign` is -1 if it counts the other way.
    #[inline]
    pub(in crate::axis) fn new([negative, positive]: [bool; 2], sign: f64) -> Self {
        match sign > 0.0 {
            true => Self { negative, positive },
            false => Self { negative: positive, positive: negative },
        }
    }

    /// Pressed wherever either is.
    #[inline]
    pub(in crate::axis) fn with(self, other: Self) -> Self {
        Self {
            negative: self.negative || other.negative,
            positive: self.positive || other.positive,
        }
    }

    /// The end that a signed `heading` leads to.
    pub(super) fn end(heading: f64) -> Direction {
        if heading > 0.0 { Direction::Positive } else { Direction::Negative }
    }

    pub(in crate::axis) fn is_pressed(self, end: Direction) -> bool {
        if end == Direction::Positive { self.positive } else { self.negative }
    }

    /// Checks that `heading` does not lead further into a pressed switch.
    #[inline]
    pub(in crate::axis) fn check(self, heading: f64) -> Result<(), AxisError> {
        match (self.positive && heading > 0.0) || (self.negative && heading < 0.0) {
            true => Err(AxisError::LimitSwitch(Self::end(heading))),
            false => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reversed_axis_may_stand_on_a_switch_or_move_off_it() {
        let switches = Switches::new([true, false], -1.0);
        let blocked = Err(AxisError::LimitSwitch(Direction::Positive));
        assert_eq!([-1.0, 0.0, 1.0].map(|it| switches.check(it)), [Ok(()), Ok(()), blocked]);
    }
}
