//! The velocities that a motor may have, given what it was asked.

/// A range of signed velocities, or of the distances that they cover.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Band {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Band {
    pub(super) fn exactly(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub(super) fn either_way(speed: f64) -> Self {
        Self { low: -speed, high: speed }
    }

    /// The least band that holds both.
    pub(super) fn with(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { low: self.low * factor, high: self.high * factor }
    }

    pub(super) fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Its value that is nearest to `value`.
    pub(super) fn nearest(self, value: f64) -> f64 {
        value.min(self.high).max(self.low)
    }

    pub(super) fn greatest_size(self) -> f64 {
        self.high.max(-self.low)
    }
}

/// Seconds that a drive in motion may take to begin a new ramp, after its parameters have gone by SDO.
const HANDSHAKE_TIME: f64 = 0.5;

/// The band of a drive that plans its own ramps. When it begins one is not known, so the old and the
/// new velocity both count until the ramp must be over.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Transition {
    wanted: Band,
    allowed: Band,
    /// Seconds.
    left: f64,
}

impl Transition {
    /// The host sets the velocity, so there is no doubt about it.
    #[inline]
    pub(super) fn restart(&mut self, velocity: f64) {
        (self.wanted, self.allowed) = (Band::exactly(velocity), Band::exactly(velocity));
    }

    /// The band after `time` more seconds in which the drive could ramp to `wanted`.
    pub(super) fn advance(&mut self, wanted: Band, acceleration: f64, time: f64) -> Band {
        if wanted != self.wanted {
            let handshake = if self.allowed == Band::default() { 0.0 } else { HANDSHAKE_TIME };
            (self.wanted, self.allowed) = (wanted, self.allowed.with(wanted));
            let change = (self.allowed.high - wanted.high).max(wanted.low - self.allowed.low);
            self.left = change / acceleration + handshake;
        }
        self.left -= time;
        if self.left < 0.0 {
            self.allowed = wanted;
        }
        self.allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_velocities_count_until_the_ramp_must_be_over() {
        let mut transition = Transition::default();
        let mut after = |velocity, time| transition.advance(Band::exactly(velocity), 10.0, time);
        assert_eq!(after(5.0, 0.49), Band { low: 0.0, high: 5.0 });
        assert_eq!(after(5.0, 0.02), Band::exactly(5.0));
        assert_eq!(after(-5.0, 1.49), Band::either_way(5.0));
        assert_eq!(after(-5.0, 0.02), Band::exactly(-5.0));
    }
}
