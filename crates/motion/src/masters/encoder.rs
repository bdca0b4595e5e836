//! What the user says of an encoder axis.

use crate::config::is_positive;
use crate::{AxisId, ConfigError, Input, Output, SignalId, Terminals, Trigger};
use servobus_od::Scalar;
use std::time::Duration;

/// A counter or a latch in a device's inputs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Counter {
    pub(crate) signal: SignalId,
    bits: u16,
    /// The number that so many raw bits stand for.
    value: fn(u64, u16) -> i64,
}

impl Counter {
    fn new<T: Scalar + Into<i64>>(input: Input<T>) -> Self {
        Self { signal: input.id(), bits: T::BITS, value: |raw, bits| T::from_raw(raw, bits).into() }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Source {
    Counter(Counter),
    Drive(AxisId),
}

/// The process data of a terminal's latch.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LatchSignals {
    pub(crate) trigger: Trigger,
    pub(crate) enable: Output<bool>,
    pub(crate) is_valid: SignalId,
    pub(crate) count: Counter,
}

/// Where an encoder axis gets its position from, and how it is filtered.
///
/// The axis's [`AxisConfig`](crate::AxisConfig) gives its units, counts per turn and direction.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Encoder {
    pub(crate) source: Source,
    pub(crate) latch: Option<LatchSignals>,
    range: Option<u32>,
    pub(super) filter: Option<Duration>,
    pub(super) delay: Option<Duration>,
    pub(super) lead: Duration,
    pub(super) timeout: Option<Duration>,
    pub(super) max_jump: Option<f64>,
}

impl Encoder {
    fn new(source: Source) -> Self {
        let (filter, delay, lead, timeout) = Default::default();
        Self { source, latch: None, range: None, filter, delay, lead, timeout, max_jump: None }
    }

    /// A counter of 16 or 32 bits, signed or not. The position continues across its wrap.
    pub fn counter<T: Scalar + Into<i64>>(input: Input<T>) -> Self {
        Self::new(Source::Counter(Counter::new(input)))
    }

    /// The measured position of an axis's drive, whether that is enabled or not, and in any mode.
    pub fn of_axis(axis: AxisId) -> Self {
        Self::new(Source::Drive(axis))
    }

    /// For a counter that wraps after so many counts, and not at the end of its bits.
    pub fn wraps_after(self, counts: u32) -> Self {
        Self { range: Some(counts), ..self }
    }

    /// Makes the counter's latch the axis's first touch probe.
    ///
    /// While `enable` is on, the device stores its count in `count` at the first `trigger`, and sets
    /// `is_valid`. It clears `is_valid` when `enable` goes off.
    pub fn latch<T: Scalar + Into<i64>>(
        self,
        trigger: Trigger,
        enable: Output<bool>,
        is_valid: Input<bool>,
        count: Input<T>,
    ) -> Self {
        let (is_valid, count) = (is_valid.id(), Counter::new(count));
        Self { latch: Some(LatchSignals { trigger, enable, is_valid, count }), ..self }
    }

    /// The filter's time constant. A longer one is smoother, and further off while the
    /// acceleration changes.
    ///
    /// By default it is the shortest, from 4 ms and two cycles on, with which the steps of the count
    /// use at most a quarter of any follower's acceleration.
    pub fn filter(self, time_constant: Duration) -> Self {
        Self { filter: Some(time_constant), ..self }
    }

    /// The time from sampling the count until a follower's drive takes the target that is made from
    /// it. The demand is ahead by this. By default the bus works it out.
    pub fn delay(self, delay: Duration) -> Self {
        Self { delay: Some(delay), ..self }
    }

    /// Puts the demand further ahead, by the time that a follower's shaft lags behind its target.
    pub fn lead(self, lead: Duration) -> Self {
        Self { lead, ..self }
    }

    /// For how long missing counts are bridged. The default is 20 ms, or five cycles if that is more.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// A jump of the count beyond this distance, and the travel of a cycle and a half, is an error.
    /// The default is 0.005 turns of the encoder, or ten counts if that is more.
    pub fn max_jump(self, distance: f64) -> Self {
        Self { max_jump: Some(distance), ..self }
    }

    /// The inputs and outputs that it uses.
    pub(crate) fn signals(&self) -> impl Iterator<Item = SignalId> {
        let latch = self.latch.iter().flat_map(|it| [it.enable.id(), it.is_valid, it.count.signal]);
        self.counter_input().map(|it| it.signal).into_iter().chain(latch)
    }

    /// This cycle's value of the counter or the latch, and after how many counts it wraps.
    pub(crate) fn read(&self, counter: Counter, terminals: &dyn Terminals) -> Option<(i64, i64)> {
        let (raw, bits) = terminals.number(counter.signal)?;
        Some(((counter.value)(raw, bits), self.range.map_or(1 << bits.min(32), i64::from)))
    }

    /// After how many counts its counter wraps.
    pub(crate) fn range(&self) -> Option<f64> {
        self.counter_input().map(|it| self.range.map_or(2f64.powi(it.bits.into()), f64::from))
    }

    fn counter_input(&self) -> Option<Counter> {
        if let Source::Counter(counter) = self.source { Some(counter) } else { None }
    }

    pub(crate) fn check(&self) -> Result<(), ConfigError> {
        let (counter, second) = (self.counter_input(), Duration::from_secs(1));
        let mut widths = counter.into_iter().chain(self.latch.map(|it| it.count)).map(|it| it.bits);
        let is_too_wide = |range| counter.is_some_and(|it| u64::from(range) > 1 << it.bits);
        Err(if widths.any(|bits| !matches!(bits, 16 | 32)) {
            ConfigError::Conflict("an encoder's counter and latch must have 16 or 32 bits")
        } else if counter.is_none() && (self.latch.is_some() || self.range.is_some()) {
            ConfigError::Conflict("only a counter can have a latch or a wrap of its own")
        } else if self.range.is_some_and(|range| range < 4 || is_too_wide(range)) {
            ConfigError::Conflict("a counter wraps after at least 4 counts, and within its bits")
        } else if self.filter.is_some_and(|it| it.is_zero()) {
            ConfigError::NotPositive("filter's time constant")
        } else if !self.max_jump.is_none_or(|it| is_positive(it) || it == f64::INFINITY) {
            ConfigError::NotPositive("maximum jump")
        } else if [self.filter, self.delay, Some(self.lead), self.timeout]
            .iter()
            .any(|&it| it > Some(second))
        {
            ConfigError::Conflict("an encoder's filter, delay, lead and timeout can be 1 s at most")
        } else {
            return Ok(());
        })
    }
}
