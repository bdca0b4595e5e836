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

/// That time is kept in so many parts.
const PARTS: usize = 8;

/// The band of a drive that plans its own ramps. When it begins one is not known, so an old velocity
/// counts until the ramp away from it must have begun, and then fades at that ramp.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Transition {
    /// What was wanted in each part of the handshake time, the present one first.
    recent: [Option<Band>; PARTS + 1],
    /// Seconds in the present part.
    elapsed: f64,
    allowed: Band,
    /// The speed of a drive that begins each ramp at once.
    prompt_speed: f64,
    /// The ramp of the last cycle, and the seconds since the motor was to stand.
    acceleration: f64,
    since_rest: f64,
    /// Whether `recent` has anything.
    is_planning: bool,
}

impl Transition {
    /// The host sets the velocity, so there is no doubt about it.
    #[inline]
    pub(super) fn restart(&mut self, velocity: f64) {
        (self.allowed, self.prompt_speed) = (Band::exactly(velocity), velocity.abs());
        self.is_planning = false;
    }

    /// The band after `time` more seconds in which the drive could ramp to `wanted`.
    pub(super) fn advance(&mut self, wanted: Band, acceleration: f64, time: f64) -> Band {
        if !self.is_planning || self.allowed == Band::default() {
            // A motor at rest has time of its own to start.
            self.recent = [None; PARTS + 1];
            self.recent[0] = Some(self.allowed).filter(|&it| it != Band::default());
            (self.elapsed, self.is_planning) = (0.0, true);
            self.since_rest = if self.recent[0].is_none() { 0.0 } else { f64::INFINITY };
        }
        // A drive that started late goes on at a gentler ramp from the little speed that it has.
        let is_gentler = acceleration < std::mem::replace(&mut self.acceleration, acceleration);
        if is_gentler && self.since_rest < HANDSHAKE_TIME {
            self.allowed = self.allowed.with(Band::default());
        }
        self.since_rest += time;
        self.recent[0] = Some(self.recent[0].map_or(wanted, |it| it.with(wanted)));
        let recent = self.recent.into_iter().flatten().fold(wanted, Band::with);
        let change = acceleration * time;
        self.allowed = Band {
            low: recent.low.min(self.allowed.low + change),
            high: recent.high.max(self.allowed.high - change),
        };
        self.prompt_speed = self.allowed.greatest_size().min(self.prompt_speed + change);
        self.elapsed += time;
        if self.elapsed >= HANDSHAKE_TIME / PARTS as f64 {
            self.recent.rotate_right(1);
            (self.recent[0], self.elapsed) = (None, 0.0);
        }
        self.allowed
    }

    /// How fast the motor would be by now, if its drive began each ramp at once.
    pub(super) fn prompt_speed(&self) -> f64 {
        self.prompt_speed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_velocity_counts_for_the_handshake_and_then_fades_at_the_ramp() {
        let mut transition = Transition::default();
        let mut after = |velocity, sixteenths| {
            let mut advance = |_| transition.advance(Band::exactly(velocity), 16.0, 1.0 / 16.0);
            (0..sixteenths).map(&mut advance).last().unwrap()
        };
        assert_eq!(after(5.0, 2), Band { low: 2.0, high: 5.0 });
        assert_eq!(after(5.0, 3), Band::exactly(5.0));
        assert_eq!(after(-5.0, 8), Band::either_way(5.0));
        assert_eq!(after(-5.0, 4), Band { low: -5.0, high: 1.0 });
        assert_eq!(after(-5.0, 6), Band::exactly(-5.0));
    }

    #[test]
    fn a_gentler_ramp_soon_after_the_start_may_begin_from_rest() {
        let least_after = |seconds| {
            let mut transition = Transition::default();
            transition.advance(Band::exactly(2.0), 16.0, seconds);
            transition.advance(Band::exactly(2.0), 1.0, 0.25).low
        };
        assert_eq!([0.25, 1.0].map(least_after), [0.25, 2.0]);
    }
}
