//! One exchange at a time: silence, timeouts, repetition, echoes and noise.

use crate::{Failure, Link, Settings};
use servobus_rt::Instant;
use std::fmt;
use std::time::Duration;

const TIMEOUT: Duration = Duration::from_millis(100);
const ATTEMPTS: u8 = 3;
/// Room for the longest frame, its echo and as much noise.
const MOST_BYTES: usize = 2048;
/// A line that is never silent for this long has another master, or a broken device.
const LONGEST_BABBLE: Duration = Duration::from_millis(250);

/// A device's address on a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Station(pub(crate) u8);

impl Station {
    /// On Modbus, all devices at once.
    pub const BROADCAST: Self = Self(0);

    /// The station with this number.
    pub const fn new(number: u8) -> Self {
        Self(number)
    }

    /// Its number.
    pub const fn number(self) -> u8 {
        self.0
    }
}

impl fmt::Display for Station {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What became of the frames on a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Counters {
    /// Frames that were sent.
    pub sent: u64,
    /// Those to which nothing came back.
    pub unanswered: u64,
    /// Those to which something other than a reply came back.
    pub garbled: u64,
}

/// Whether doing something twice is the same as doing it once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeat {
    Safe,
    Never,
}

pub(crate) struct Exchange<'a> {
    pub(crate) frame: &'a [u8],
    /// Those that will reply.
    pub(crate) stations: &'a [Station],
    pub(crate) reply_length: usize,
    pub(crate) repeat: Repeat,
    /// How long the device is deaf once it has taken the frame.
    pub(crate) busy: Duration,
}

/// A serial line, of which this is the master.
pub struct Line {
    port: Box<dyn Link>,
    pub(crate) settings: Settings,
    pub(crate) silence: Duration,
    pub(crate) timeout: Duration,
    pub(crate) attempts: u8,
    pub(crate) counters: Counters,
    /// Whether the adapter hands back what it sends, once that is known.
    pub(crate) echoes: Option<bool>,
    quiet_since: Instant,
    busy_until: Instant,
    /// For each station, until when a late reply could be taken for that to a new request.
    overdue_until: Vec<Instant>,
}

impl Line {
    /// The silence that an ASDA-A3 needs around an RTU frame, whoever it is for (manual, 9.3).
    pub(crate) const LONGEST_SILENCE: Duration = Duration::from_millis(10);

    /// A line on `port`, which is set up as `settings` say.
    ///
    /// It keeps an ASDA-A3's long silences until a scan has shown that there is none.
    pub fn new(port: impl Link + 'static, settings: Settings) -> Self {
        Self {
            silence: Self::LONGEST_SILENCE.max(settings.wire_time(4)),
            timeout: settings.timeout.unwrap_or(TIMEOUT),
            attempts: ATTEMPTS,
            counters: Counters::default(),
            echoes: None,
            quiet_since: port.now(),
            busy_until: port.now(),
            overdue_until: vec![Instant::default(); 256],
            port: Box::new(port),
            settings,
        }
    }

    /// The present, on the port's clock.
    pub fn now(&self) -> Instant {
        self.port.now()
    }

    /// What has become of the frames so far.
    #[doc(hidden)]
    pub fn counters(&self) -> Counters {
        self.counters
    }

    /// Runs `work` without repeating any request.
    pub(crate) fn without_retries<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let attempts = std::mem::replace(&mut self.attempts, 1);
        let outcome = work(self);
        self.attempts = attempts;
        outcome
    }

    /// Discards what arrives until `time`, and from then on until the line is silent.
    pub(crate) fn idle_until(&mut self, time: Instant) -> Result<(), Failure> {
        let limit = time.max(self.quiet_since).max(self.now()) + LONGEST_BABBLE;
        while self.port.receive(&mut [0; 256], time.max(self.quiet_since + self.silence))? > 0 {
            self.quiet_since = self.quiet_since.max(self.now());
            if self.now() > limit {
                return Err(Failure::Garbled);
            }
        }
        Ok(())
    }

    /// Sends a frame and shows `find` all that has come back, until it returns a reply's offset.
    pub(crate) fn exchange(
        &mut self,
        exchange: &Exchange<'_>,
        mut find: impl FnMut(&[u8]) -> Option<usize>,
    ) -> Result<(), Failure> {
        let slots = || exchange.stations.iter().map(|station| usize::from(station.0));
        let overdue = slots().map(|slot| self.overdue_until[slot]).max().unwrap_or_default();
        let mut outcome = Ok(());
        for attempt in 0..self.attempts {
            self.idle_until(self.busy_until.max(overdue))?;
            let deadline = self.send(exchange.frame)? + self.reply_time(exchange);
            outcome = self.receive(exchange, deadline, &mut find);
            self.busy_until = self.now().max(self.quiet_since) + exchange.busy;
            // After a repetition, the reply that came may be the first, with the second still due.
            if outcome.is_err() || attempt > 0 {
                slots().for_each(|slot| self.overdue_until[slot] = deadline + self.timeout);
            }
            match outcome {
                Ok(()) => break,
                Err(Failure::Silent) => self.counters.unanswered += 1,
                Err(_) => self.counters.garbled += 1,
            }
            if exchange.repeat == Repeat::Never {
                return Err(Failure::Uncertain);
            }
        }
        outcome
    }

    fn reply_time(&self, exchange: &Exchange<'_>) -> Duration {
        // Drives that answer in turn each take up to 5 ms (EV manual, 7.4).
        let turns = Duration::from_millis(5) * exchange.stations.len() as u32;
        self.settings.wire_time(exchange.reply_length) + turns + exchange.busy + self.timeout
    }

    /// Returns when the frame will have left.
    fn send(&mut self, frame: &[u8]) -> Result<Instant, Failure> {
        self.counters.sent += 1;
        self.port.send(frame)?;
        self.quiet_since = self.now() + self.settings.wire_time(frame.len());
        Ok(self.quiet_since)
    }

    fn receive(
        &mut self,
        exchange: &Exchange<'_>,
        deadline: Instant,
        find: &mut impl FnMut(&[u8]) -> Option<usize>,
    ) -> Result<(), Failure> {
        if exchange.stations.is_empty() {
            return Ok(());
        }
        let (mut buffer, mut length, mut echo) = ([0; MOST_BYTES], 0, 0);
        while length < MOST_BYTES {
            match self.port.receive(&mut buffer[length..], deadline)? {
                0 => break,
                count => length += count,
            }
            self.quiet_since = self.now();
            let received = &buffer[..length];
            echo = self.echo_length(exchange.frame, received);
            if let Some(offset) = find(&received[echo..]) {
                if echo + offset == 0 {
                    self.echoes.get_or_insert(false);
                }
                return Ok(());
            }
        }
        Err(if length > echo { Failure::Garbled } else { Failure::Silent })
    }

    /// How much of `received` is our own frame. A Modbus 06h reply looks just like it, so such a
    /// request must wait until another has settled whether there is an echo.
    fn echo_length(&mut self, frame: &[u8], received: &[u8]) -> usize {
        let copy = received.windows(frame.len()).position(|window| window == frame);
        match (self.echoes, copy) {
            (None, Some(start)) => {
                self.echoes = Some(true);
                start + frame.len()
            }
            (Some(true), Some(start)) if start < frame.len() => start + frame.len(),
            (Some(true), _) => frame.len().min(received.len()),
            _ => 0,
        }
    }
}

impl fmt::Debug for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Line").field("counters", &self.counters).finish_non_exhaustive()
    }
}
