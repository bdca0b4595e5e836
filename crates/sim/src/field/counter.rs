use super::sensor::Track;

/// An incremental encoder and its counter, for
/// [`Device::encoder_terminal`](crate::Device::encoder_terminal) and
/// [`Device::encoder_node`](crate::Device::encoder_node).
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Counter {
    pub(super) track: Track,
    count_size: f64,
    /// The position of the track at which the counter shows `first_count`.
    origin: f64,
    first_count: u32,
    pub(crate) bits: u16,
}

impl Counter {
    /// It has 32 bits, and counts once for each `count_size` that the track moves.
    ///
    /// A negative size counts backward. It panics for a size that is zero or not finite.
    #[track_caller]
    pub fn new(track: Track, count_size: f64) -> Self {
        assert!(count_size.is_normal(), "the size of a count must be finite and not zero");
        Self { track, count_size, origin: 0.0, first_count: 0, bits: 32 }
    }

    /// Gives it only 16 bits.
    pub fn sixteen_bits(self) -> Self {
        Self { bits: 16, ..self }
    }

    /// The count while the track is at zero, for a test of the wrap. The default is 0.
    pub fn starting_at(self, count: u32) -> Self {
        Self { first_count: count, ..self }
    }

    /// After a loss of power it counts from zero.
    pub(super) fn restart(&mut self, position: f64) {
        (self.origin, self.first_count) = (position, 0);
    }

    pub(super) fn count(&self, position: f64) -> i64 {
        let counted = ((position - self.origin) / self.count_size).floor() as i64;
        counted.wrapping_add(self.first_count.into())
    }
}
