//! What stands in for the drive of an encoder axis: it takes counts, and gives feedback and a demand.

use super::encoder::{Encoder, Source};
use super::filter::{Filter, time_constant_for};
use super::jumps::{JumpWatch, Verdict};
use super::latch::Latch;
use crate::drive::{Capabilities, Drive, Feedback, Order, Power, Request, SupportedModes};
use crate::profile::State;
use crate::{AxisConfig, AxisError, Feature, Probe};

/// The filter's time constant by default is at least so many seconds, and so many cycles. On a slow
/// link, it is also as long as the latency.
const LEAST_FILTER: (f64, f64) = (0.004, 2.0);
/// Likewise for the timeout.
const TIMEOUT: (f64, f64) = (0.02, 5.0);
/// The maximum jump by default, in turns and in counts.
const MAX_JUMP: (f64, f64) = (0.005, 10.0);
/// A step below this share of the maximum jump is noise, for the filter to smooth.
const NOISE: f64 = 0.2;
/// A device that is not in step with the bus gives a count now and then that is a cycle older or
/// newer than usual. This is in cycles, with a margin.
const SLIP: f64 = 1.5;
/// A count that no motion explains overtaxes the filter within so many of its least time constants.
const DOUBT_LASTS: f64 = 4.0;

/// A count as it came, and after how many counts it wraps, if it does.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Count {
    pub(crate) value: i64,
    pub(crate) range: Option<i64>,
}

impl Count {
    /// The count without a wrap that is nearest to `near`.
    fn widen(self, near: i64) -> i64 {
        let Some(range) = self.range else { return self.value };
        let beyond = self.value.wrapping_sub(near).wrapping_add(range / 2).rem_euclid(range);
        near.wrapping_add(beyond - range / 2)
    }
}

/// What an encoder axis learns at a start. Times are in seconds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Timing {
    pub(crate) period: f64,
    /// From sampling a count until the drives take the targets that are made from it.
    pub(crate) delay: f64,
    /// What a slow link adds, from one count to the next.
    pub(crate) latency: f64,
}

/// Its numbers are in counts and cycles.
#[derive(Debug)]
pub(crate) struct EncoderDrive {
    capabilities: Capabilities,
    frequency: f64,
    /// From the axis's units per second squared.
    to_acceleration: f64,
    given_filter: Option<f64>,
    least_filter: f64,
    lead: f64,
    timeout: f64,
    max_jump: f64,
    slip: f64,
    own_acceleration: f64,
    /// What the filter is tuned for.
    acceleration: f64,

    filter: Filter,
    jumps: JumpWatch,
    latch: Latch,
    /// The latest count that was believed, and the cycles since.
    count: Option<i64>,
    age: f64,
    /// Cycles since a count was last in doubt.
    since_doubt: f64,
    is_followed: bool,
    error: Option<AxisError>,
    /// Whether the count has broken off since this was last asked.
    has_lost_count: bool,
}

impl EncoderDrive {
    pub(crate) fn new(
        encoder: &Encoder,
        config: &AxisConfig,
        counts_per_turn: f64,
        timing: Timing,
    ) -> Self {
        let Timing { period, delay, latency } = timing;
        let cycles = |time: std::time::Duration| time.as_secs_f64() / period;
        let at_least = |(seconds, cycles): (f64, f64)| (seconds / period).max(cycles);
        let counts_per_unit = counts_per_turn / config.units.per_turn;
        let to_acceleration = counts_per_unit * period * period;
        let acceleration = config.limits().acceleration * to_acceleration;
        let usual_jump = (MAX_JUMP.0 * counts_per_turn).max(MAX_JUMP.1);
        let max_jump = encoder.max_jump.map_or(usual_jump, |it| it * counts_per_unit);
        let lead = encoder.delay.map_or(delay / period, cycles) + cycles(encoder.lead);
        let mut capabilities = Capabilities::new(counts_per_turn, SupportedModes::default());
        if matches!(encoder.source, Source::Counter(_)) && encoder.latch.is_some() {
            capabilities = capabilities.with(Feature::TouchProbe(Probe::First));
        }
        let given_filter = encoder.filter.map(cycles);
        let least_filter = at_least(LEAST_FILTER).max(latency / period);
        let time_constant =
            given_filter.unwrap_or(time_constant_for(acceleration, lead, least_filter));
        Self {
            capabilities,
            frequency: 1.0 / period,
            to_acceleration,
            given_filter,
            least_filter,
            lead,
            timeout: encoder.timeout.map_or(at_least(TIMEOUT) + 2.0 * latency / period, cycles),
            max_jump,
            slip: SLIP + latency / period,
            own_acceleration: acceleration,
            acceleration,
            filter: Filter::new(time_constant, lead, acceleration),
            jumps: JumpWatch::new(acceleration, NOISE * max_jump.min(usual_jump)),
            latch: Latch::default(),
            count: None,
            age: 0.0,
            since_doubt: f64::INFINITY,
            is_followed: false,
            error: None,
            has_lost_count: false,
        }
    }

    /// Tunes the filter for followers that can take this acceleration of the axis, in its units.
    /// Without followers, it keeps the last tuning.
    pub(crate) fn serve(&mut self, acceleration: Option<f64>) {
        self.is_followed = acceleration.is_some();
        let Some(acceleration) = acceleration else { return };
        let acceleration = (acceleration * self.to_acceleration).min(self.own_acceleration);
        if acceleration != self.acceleration && acceleration > 0.0 {
            let tuned = || time_constant_for(acceleration, self.lead, self.least_filter);
            self.filter.tune(self.given_filter.unwrap_or_else(tuned), acceleration);
            self.acceleration = acceleration;
        }
    }

    /// Takes a cycle's count, if there is a new one, after `gap` periods without a cycle. Returns
    /// the demand, in counts and seconds.
    pub(crate) fn handle_count(&mut self, count: Option<Count>, gap: u32) -> State {
        let cycles = f64::from(gap) + 1.0;
        self.age += cycles;
        self.since_doubt += cycles;
        self.jumps.pass(cycles);
        self.filter.predict(gap);
        if self.count.is_some() && self.age - f64::from(count.is_some()) > self.timeout {
            self.break_off(Some(AxisError::EncoderStale));
        }
        if let Some(count) = count {
            let expected = |last: i64| last.wrapping_add(self.jumps.travel() as i64);
            self.judge(self.count.map_or(count.value, |last| count.widen(expected(last))));
        }
        let demand = self.filter.advance();
        // A follower would trip on this demand, and blame its own limit for a broken wire.
        let is_in_doubt = self.since_doubt <= DOUBT_LASTS * self.least_filter;
        if self.is_followed && is_in_doubt && self.filter.is_overtaxed() {
            let is_frozen = self.jumps.velocity() == 0.0;
            self.break_off(Some(if is_frozen {
                AxisError::EncoderStale
            } else {
                AxisError::EncoderJump
            }));
        }
        State::moving(demand.position, demand.velocity * self.frequency)
    }

    fn judge(&mut self, count: i64) {
        let is_far_off = (count as f64 - self.filter.estimate().position).abs() > self.max_jump;
        match self.jumps.judge(count as f64) {
            // The jump may have been among the first counts, which then gave a wrong velocity.
            Verdict::Doubtful if is_far_off && !self.is_settled() => return self.break_off(None),
            Verdict::Doubtful => return self.since_doubt = 0.0,
            Verdict::Motion => {}
            Verdict::Jump(by)
                if by.abs() <= self.max_jump + self.slip * self.jumps.velocity().abs() =>
            {
                self.filter.shift(count as f64 - self.filter.estimate().position);
            }
            Verdict::Jump(_) => {
                (self.count, self.age) = (Some(count), 0.0);
                return self.break_off(Some(AxisError::EncoderJump));
            }
        }
        self.filter.measure(count as f64);
        (self.count, self.age) = (Some(count), 0.0);
    }

    /// The count is about to jump, which is an error only if an axis follows it.
    pub(crate) fn expect_jump(&mut self) {
        self.break_off(self.is_followed.then_some(AxisError::EncoderJump));
    }

    /// The next count has nothing to do with the last.
    fn break_off(&mut self, error: Option<AxisError>) {
        self.filter.forget();
        self.jumps.forget();
        self.latch.switch(false);
        (self.error, self.has_lost_count) = (self.error.or(error), true);
    }

    /// Whether the count has broken off since the last call.
    pub(crate) fn take_loss(&mut self) -> bool {
        std::mem::take(&mut self.has_lost_count)
    }

    /// Takes a cycle's inputs of the terminal's latch, after the count.
    pub(crate) fn handle_latch(&mut self, is_valid: bool, count: Count) {
        self.latch.handle_inputs(is_valid, count.widen(self.count.unwrap_or(count.value)));
    }

    pub(crate) fn enables_latch(&self) -> bool {
        self.latch.is_enabled()
    }

    /// Whether a first follower would take on travel that the encoder has made already.
    pub(crate) fn is_catching_up(&self) -> bool {
        !self.is_followed && self.filter.is_catching_up()
    }

    /// Whether its demand can be followed.
    pub(crate) fn is_settled(&self) -> bool {
        self.filter.is_settled()
    }
}

impl Drive for EncoderDrive {
    fn capabilities(&self) -> Capabilities {
        self.capabilities
    }

    fn feedback(&self) -> Feedback {
        // A reset waits for the filter, so that a follower can engage as soon as it is done.
        let is_settling = !self.is_settled() && self.count.is_some() && self.age <= self.timeout;
        Feedback {
            is_fresh: self.age == 0.0 && self.is_settled(),
            power: if is_settling { Power::Changing } else { Power::Disabled },
            error: self.error,
            position: self.count.unwrap_or(0),
            velocity: Some(self.filter.estimate().velocity * self.frequency),
            probes: [self.latch.count(), None],
            ..Feedback::default()
        }
    }

    fn obey(&mut self, order: Order) {
        match order {
            Order::Power(Request::ResetFault) => self.error = None,
            Order::Abandon | Order::Restart => {
                self.break_off(None);
                (self.count, self.error) = (None, None);
            }
            Order::Arm(_, trigger) => self.latch.switch(trigger.is_some()),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_widened_to_the_nearest_turn_of_its_range() {
        let widen = |value, range, near| Count { value, range: Some(range) }.widen(near);
        assert_eq!(widen(3, 1 << 16, 65_530), 65_539);
        assert_eq!(widen(-32_768, 1 << 16, 5 * 65_536 + 32_760), 5 * 65_536 + 32_768);
        assert_eq!(widen(u32::MAX.into(), 1 << 32, 2), -1);
        assert_eq!(widen(35_990, 36_000, -72_000), -72_010);
    }
}
