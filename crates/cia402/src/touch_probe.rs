use crate::wait::{STALE_CYCLES, Timer};
use crate::{Awaited, Failure, Statusword};
use core::time::Duration;

const ENABLED: u16 = 0x01;
const CONTINUOUS: u16 = 0x02;
const ON_INDEX: u16 = 0x04;
/// For the rising edge; the falling edge has the next bit.
const SAMPLE_EDGE: u16 = 0x10;
const EDGE_STORED: u16 = 0x02;

/// One of a drive's two touch probes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Probe {
    /// Touch probe 1.
    First,
    /// Touch probe 2.
    Second,
}

/// What makes a touch probe latch the position.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Trigger {
    /// Its input goes high.
    RisingEdge,
    /// Its input goes low.
    FallingEdge,
    /// The encoder's index pulse.
    Index,
}

/// What a [`TouchProbe`] is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProbeState {
    /// Nothing.
    Off,
    /// It is switched off first, which clears what it latched before.
    Clearing,
    /// The drive has yet to switch it on.
    Arming,
    /// It waits for its trigger.
    Armed,
    /// The position is in the object with this index.
    Latched(u16),
    /// The drive did not switch it.
    Failed(Failure),
}

/// Latches one position for each arming, through objects 0x60B8 and 0x60B9.
#[derive(Debug, Clone)]
pub struct TouchProbe {
    number: u16,
    timeout: Duration,
    trigger: Trigger,
    is_continuous: bool,
    state: ProbeState,
    timer: Timer,
    /// "Edge stored" has been clear since the arming, so it no longer tells of the last one.
    is_cleared: bool,
    statuses_seen: u8,
}

impl TouchProbe {
    /// A probe that is off, and has `timeout` to switch.
    pub fn new(probe: Probe, timeout: Duration) -> Self {
        let (trigger, state) = (Trigger::RisingEdge, ProbeState::Off);
        let (number, timer) = (probe as u16, Timer::default());
        let (is_continuous, is_cleared) = (false, false);
        Self { number, timeout, trigger, is_continuous, state, timer, is_cleared, statuses_seen: 0 }
    }

    /// Forgets the last position and waits for `trigger`.
    pub fn arm(&mut self, trigger: Trigger) {
        (self.trigger, self.state, self.timer) = (trigger, ProbeState::Clearing, Timer::default());
        (self.is_continuous, self.is_cleared, self.statuses_seen) = (false, false, 0);
    }

    /// Like [`Self::arm`], but each later trigger replaces the latched position.
    pub fn arm_continuously(&mut self, trigger: Trigger) {
        self.arm(trigger);
        self.is_continuous = true;
    }

    /// Whether it was last [armed continuously](Self::arm_continuously).
    pub fn is_continuous(&self) -> bool {
        self.is_continuous
    }

    /// Switches it off.
    pub fn disarm(&mut self) {
        self.state = ProbeState::Off;
    }

    /// What it is doing.
    #[inline]
    pub fn state(&self) -> ProbeState {
        self.state
    }

    fn edge(&self) -> u16 {
        (self.trigger == Trigger::FallingEdge).into()
    }

    /// Its bits of 0x60B8. Combine those of both probes with `|`.
    pub fn function(&self) -> u16 {
        let source = if self.trigger == Trigger::Index { ON_INDEX } else { 0 };
        let mode = if self.is_continuous { CONTINUOUS } else { 0 };
        match self.state {
            ProbeState::Off | ProbeState::Clearing | ProbeState::Failed(_) => 0,
            _ => (ENABLED | mode | source | SAMPLE_EDGE << self.edge()) << (8 * self.number),
        }
    }

    /// Takes a value of 0x60B9. The statusword only goes into a timeout's report.
    pub fn handle_status(&mut self, probe_status: u16, statusword: Statusword, now: Duration) {
        let bits = probe_status >> (8 * self.number);
        let is_stored = bits & EDGE_STORED << self.edge() != 0;
        self.is_cleared |=
            !is_stored && (bits & ENABLED == 0 || self.state != ProbeState::Clearing);
        self.statuses_seen = self.statuses_seen.saturating_add(1);
        // Some drives keep "edge stored" until they are armed again.
        let is_off = bits & ENABLED == 0 && (self.is_cleared || self.statuses_seen > STALE_CYCLES);
        self.state = match self.state {
            ProbeState::Clearing if is_off => ProbeState::Arming,
            ProbeState::Arming if bits & ENABLED != 0 => ProbeState::Armed,
            ProbeState::Clearing | ProbeState::Arming if self.timer.has_run(self.timeout, now) => {
                ProbeState::Failed(Awaited::TouchProbe.timed_out(statusword))
            }
            ProbeState::Armed if is_stored && self.is_cleared => {
                ProbeState::Latched(0x60BA + 2 * self.number + self.edge())
            }
            state => state,
        };
    }
}
