//! How long frames take on a line, and so whether it can serve its drives.

use crate::Settings;
use std::collections::VecDeque;
use std::time::Duration;

/// The silence that an ASDA-A3 needs around an RTU frame, whoever it is for (manual, 9.3).
const A3_SILENCE: Duration = Duration::from_millis(10);
/// Modbus's silence above 19200 bit/s (EV manual, 7.4).
const SHORTEST_SILENCE: Duration = Duration::from_micros(1750);
/// An EV replies within this (manual, 7.4). A longer delay is the adapter's.
pub(crate) const REPLY_DELAY: Duration = Duration::from_millis(5);
const BIT_RATES: [u32; 5] = [9600, 19_200, 38_400, 57_600, 115_200];
const SAMPLES: usize = 15;

/// What one axis asks of the line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Load {
    /// Those of its longest routine frame and the reply.
    pub(crate) characters: usize,
    /// From a measurement to the end of the stop that answers it.
    pub(crate) frames_per_stop: u32,
    pub(crate) watchdog: Duration,
}

/// A line's settings, and the delay that it has been measured to have.
#[derive(Debug, Clone)]
pub(crate) struct Timing {
    pub(crate) settings: Settings,
    pub(crate) may_have_a3: bool,
    /// How long a reply may take, beyond its time on the wire.
    pub(crate) timeout: Duration,
    /// How long the latest replies did take.
    delays: VecDeque<Duration>,
}

impl Timing {
    pub(crate) fn new(settings: Settings) -> Self {
        let timeout = settings.timeout.unwrap_or(Duration::from_millis(100));
        Self { settings, may_have_a3: true, timeout, delays: VecDeque::new() }
    }

    pub(crate) fn silence(&self) -> Duration {
        self.settings.wire_time(4).max(if self.may_have_a3 { A3_SILENCE } else { SHORTEST_SILENCE })
    }

    pub(crate) fn measure(&mut self, delay: Duration) {
        self.delays.truncate(SAMPLES - 1);
        self.delays.push_front(delay);
    }

    /// The median, which one stall of the host does not move.
    fn delay(&self) -> Duration {
        let mut delays = Vec::from(self.delays.clone());
        delays.sort_unstable();
        delays.get(delays.len().saturating_sub(1) / 2).copied().unwrap_or(REPLY_DELAY)
    }

    /// The wait for a reply while other drives need the line. A USB adapter may add 16 ms to it.
    pub(crate) fn short_timeout(&self) -> Duration {
        self.timeout.min(self.delay() * 3 / 2 + Duration::from_millis(16))
    }

    /// The longest wait for a reply beside a drive with this watchdog.
    pub(crate) fn long_timeout(&self, watchdog: Duration) -> Duration {
        self.timeout.min(watchdog / 4).max(self.short_timeout())
    }

    fn frame_time(&self, load: &Load) -> Duration {
        self.silence() + self.settings.wire_time(load.characters) + self.delay()
    }

    /// The time for one frame to each axis.
    pub(crate) fn round(&self, loads: &[Load]) -> Duration {
        loads.iter().map(|load| self.frame_time(load)).sum()
    }

    fn longest_frame(&self, loads: &[Load]) -> Duration {
        loads.iter().map(|load| self.frame_time(load)).max().unwrap_or_default()
    }

    /// The longest that a drive goes without a frame: a round, a frame that gets no reply, and
    /// one for the rest. A drive that is alone has only to wait for the last.
    fn longest_gap(&self, loads: &[Load], watchdog: Duration) -> Duration {
        let unanswered = self.long_timeout(watchdog) + self.longest_frame(loads);
        let unanswered = if loads.len() > 1 { unanswered } else { Duration::ZERO };
        self.round(loads) + unanswered + self.longest_frame(loads)
    }

    /// How long a measurement and the stop that answers it may take, while all axes stop at once
    /// and one station falls silent.
    pub(crate) fn latency(&self, loads: &[Load]) -> Duration {
        let frames = |it: &Load| self.frame_time(it) * it.frames_per_stop;
        let suspect = self.longest_frame(loads) + self.short_timeout();
        let retries = if loads.len() > 1 { 2 * suspect } else { Duration::ZERO };
        loads.iter().map(frames).sum::<Duration>() + self.long_timeout(shortest(loads)) + retries
    }

    /// Fails with what to change if a watchdog could run out.
    pub(crate) fn check(&self, loads: &[Load]) -> Result<(), String> {
        let watchdog = shortest(loads);
        let fits = |timing: &Self| timing.longest_gap(loads, watchdog) <= watchdog;
        if fits(self) {
            return Ok(());
        }
        let lowest_rate = |timing: &Self| {
            let at = |&rate: &u32| Self {
                settings: self.settings.clone().bit_rate(rate),
                ..timing.clone()
            };
            BIT_RATES.into_iter().find(|rate| *rate > self.settings.bit_rate && fits(&at(rate)))
        };
        let prompt_delay = self.delay().min(REPLY_DELAY + Duration::from_millis(1));
        let prompt = Self { delays: [prompt_delay].into(), ..self.clone() };
        let timer = "set the USB adapter's latency timer to 1 ms \
                     (/sys/bus/usb-serial/devices/*/latency_timer)";
        let advice = match (lowest_rate(self), fits(&prompt), lowest_rate(&prompt)) {
            (Some(rate), true, _) => format!("use {rate} bit/s, or {timer}"),
            (Some(rate), false, _) => format!("use {rate} bit/s"),
            (None, true, _) => timer.into(),
            (None, false, Some(rate)) => format!("use {rate} bit/s and {timer}"),
            _ => "no bit rate would do, so use a longer watchdog or a second line".into(),
        };
        Err(format!(
            "the line is too slow for {} {}: at {}, with replies that are {} ms late, a drive \
             may go {} ms without a frame, and its watchdog allows {} ms; {advice}",
            loads.len(),
            if loads.len() == 1 { "axis" } else { "axes" },
            self.settings,
            self.delay().as_millis(),
            self.longest_gap(loads, watchdog).as_millis(),
            watchdog.as_millis(),
        ))
    }
}

pub(crate) fn shortest(loads: &[Load]) -> Duration {
    loads.iter().map(|load| load.watchdog).min().unwrap_or(Duration::MAX)
}
