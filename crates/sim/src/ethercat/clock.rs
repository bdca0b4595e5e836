//! A distributed clock: a drifting oscillator, the loop that steers it, and SYNC0.

use crate::{ClockKind, Nanos, little_endian};
use std::ops::Range;

pub(super) const REGISTERS: Range<usize> = 0x0900..0x0A00;
const PORT_TIMES: usize = 0x0900;
const SYSTEM_TIME: usize = 0x0910;
const RECEIVE_TIME: usize = 0x0918;
const OFFSET: usize = 0x0920;
const DELAY: usize = 0x0928;
const DIFFERENCE: usize = 0x092C;
const SPEED_COUNTER_START: usize = 0x0930;
const SYNC_UNIT: usize = 0x0980;
pub(super) const ACTIVATION: usize = 0x0981;
const START_TIME: usize = 0x0990;
const SYNC0_CYCLE: usize = 0x09A0;
pub(super) const SYNC1_CYCLE: usize = 0x09A4;

/// A controller never sets its time. It only runs this much faster or slower.
const MAX_SLEW: f64 = 700e-6;
const MAX_TRIM: f64 = 400e-6;
const PHASE_GAIN: f64 = 0.25;
const RATE_GAIN: f64 = 0.02;
/// Shorter periods give no pulse, which bounds the work for any span of time.
const MIN_CYCLE: u64 = 10_000;

pub(super) fn is_writable(register: usize) -> bool {
    matches!(register, 0x0900..0x0904 | 0x0910..0x0918 | 0x0920..0x092C | 0x0930..0x0932)
        || matches!(register, 0x0934..0x0936 | 0x0980..0x0982 | 0x0990..0x0998 | 0x09A0..0x09AA)
}

#[derive(Debug, Clone)]
pub(super) struct DistributedClock {
    kind: ClockKind,
    pub(super) compares_whole_time: bool,
    pub(super) ignores_reference: bool,
    drift: f64,
    now: Nanos,
    local: u64,
    fraction: f64,
    offset: u64,
    trim: f64,
    to_slew: f64,
    compared_at: Nanos,
    difference: f64,
    /// The local time at which the passing frame reaches the processing unit, and each port.
    frame_time: u64,
    port_times: [Option<u64>; 4],
    /// In system time.
    next_pulse: Option<u64>,
    cycle: u64,
}

fn field(memory: &[u8], register: usize, bytes: usize) -> u64 {
    little_endian(&memory[register..register + bytes])
}

impl DistributedClock {
    pub(super) fn new(kind: ClockKind, drift_ppm: f64, uptime: Nanos, now: Nanos) -> Self {
        Self {
            kind,
            compares_whole_time: false,
            ignores_reference: false,
            drift: drift_ppm * 1e-6,
            now,
            local: uptime,
            fraction: 0.0,
            offset: 0,
            trim: 0.0,
            to_slew: 0.0,
            compared_at: now,
            difference: 0.0,
            frame_time: uptime,
            port_times: [None; 4],
            next_pulse: None,
            cycle: 0,
        }
    }

    /// The same oscillator after a loss of power.
    pub(super) fn restarted(&self) -> Self {
        let fresh = Self::new(self.kind, self.drift * 1e6, 0, self.now);
        let Self { compares_whole_time, ignores_reference, .. } = *self;
        Self { compares_whole_time, ignores_reference, ..fresh }
    }

    pub(super) fn kind(&self) -> ClockKind {
        self.kind
    }

    pub(super) fn now(&self) -> Nanos {
        self.now
    }

    pub(super) fn has_register(&self, register: usize) -> bool {
        let is_upper_half = matches!(register & !3, 0x0914 | 0x091C | 0x0924 | 0x0994);
        match self.kind {
            ClockKind::None => false,
            ClockKind::PortTimesOnly => register < SYSTEM_TIME,
            ClockKind::Bits32 => !is_upper_half,
            ClockKind::Bits64 => true,
            ClockKind::WithoutSyncUnit => register < SYNC_UNIT,
        }
    }

    pub(super) fn system_time(&self) -> u64 {
        self.local.wrapping_add(self.offset)
    }

    /// The SYNC0 period, if pulses are switched on.
    pub(super) fn sync0_cycle(&self) -> Option<Nanos> {
        self.next_pulse.map(|_| self.cycle)
    }

    pub(super) fn advance(&mut self, to: Nanos) {
        let elapsed = to.saturating_sub(self.now);
        let span = elapsed as f64;
        let slewed = self.to_slew.clamp(-MAX_SLEW * span, MAX_SLEW * span);
        self.to_slew -= slewed;
        self.fraction += span * (self.drift + self.trim) + slewed;
        let whole = self.fraction as i64;
        self.fraction -= whole as f64;
        self.local = self.local.wrapping_add(elapsed).wrapping_add_signed(whole);
        self.now += elapsed;
    }

    /// When the next SYNC0 pulse comes. A start time in the past never does.
    pub(super) fn next_pulse_at(&self) -> Option<Nanos> {
        let wait = self.next_pulse?.wrapping_sub(self.system_time()) as i64;
        let in_true_time = wait.max(0) as f64 / (1.0 + self.drift + self.trim);
        (wait > -(self.cycle as i64) / 2).then(|| self.now.saturating_add(in_true_time as Nanos))
    }

    pub(super) fn pulse(&mut self) {
        self.next_pulse = self.next_pulse.map(|pulse| pulse.wrapping_add(self.cycle));
    }

    /// Notes that a frame enters the processing unit now, at `entry`, and when it passes the ports.
    pub(super) fn frame_enters(&mut self, entry: Nanos, ports: [Option<Nanos>; 4]) {
        self.frame_time = self.local;
        self.port_times =
            ports.map(|time| Some(self.local.wrapping_add(time?).wrapping_sub(entry)));
    }

    /// Brings the registers up to date for a read.
    pub(super) fn show(&self, memory: &mut [u8]) {
        // A read gives the time at which the frame passed the reference clock.
        let time = self.frame_time.wrapping_add(self.offset).wrapping_sub(field(memory, DELAY, 4));
        memory[SYSTEM_TIME..][..8].copy_from_slice(&time.to_le_bytes());
        let magnitude = (self.difference.abs() as u32).min(0x7FFF_FFFF);
        let difference = magnitude | u32::from(self.difference < 0.0) << 31;
        memory[DIFFERENCE..][..4].copy_from_slice(&difference.to_le_bytes());
    }

    pub(super) fn react_to_write(&mut self, memory: &mut [u8], bytes: &Range<usize>) {
        if bytes.contains(&PORT_TIMES) {
            for (port, time) in self.port_times.iter().enumerate() {
                if let Some(time) = time {
                    memory[PORT_TIMES + 4 * port..][..4].copy_from_slice(&time.to_le_bytes()[..4]);
                }
            }
            memory[RECEIVE_TIME..][..8].copy_from_slice(&self.frame_time.to_le_bytes());
        }
        if bytes.contains(&SYSTEM_TIME) {
            let written = (bytes.end - SYSTEM_TIME).min(8);
            self.compare(field(memory, SYSTEM_TIME, written), field(memory, DELAY, 4));
        }
        if bytes.contains(&OFFSET) {
            self.offset = field(memory, OFFSET, 8);
        }
        if bytes.contains(&SPEED_COUNTER_START) {
            (self.trim, self.to_slew, self.difference) = (0.0, 0.0, 0.0);
        }
        if bytes.contains(&ACTIVATION) {
            self.activate(memory);
        }
    }

    fn compare(&mut self, reference: u64, delay: u64) {
        let own = self.frame_time.wrapping_add(self.offset).wrapping_sub(delay);
        let ahead = if self.compares_whole_time && self.kind == ClockKind::Bits64 {
            own.wrapping_sub(reference) as i64 as f64
        } else {
            f64::from(own.wrapping_sub(reference) as i32)
        };
        self.difference = ahead;
        if self.ignores_reference {
            return;
        }
        let interval = (self.now - self.compared_at).max(1_000_000) as f64;
        self.compared_at = self.now;
        // While the slew is saturated, the error says nothing about the rate.
        if self.to_slew == 0.0 {
            self.trim = (self.trim - RATE_GAIN * ahead / interval).clamp(-MAX_TRIM, MAX_TRIM);
        }
        self.to_slew = -PHASE_GAIN * ahead;
    }

    fn activate(&mut self, memory: &[u8]) {
        let cycle = field(memory, SYNC0_CYCLE, 4);
        let has_pulses = memory[ACTIVATION] & 0x01 != 0 && memory[ACTIVATION] & 0x06 != 0;
        if !has_pulses || cycle < MIN_CYCLE {
            self.next_pulse = None;
        } else if self.next_pulse.is_none() {
            let (start, now) = (field(memory, START_TIME, 8), self.system_time());
            // With SYNC1 the application's cycle is that pulse's, and SYNC0 only subdivides it.
            let sync1_delay =
                if memory[ACTIVATION] & 0x04 != 0 { field(memory, SYNC1_CYCLE, 4) } else { 0 };
            self.cycle = cycle * (sync1_delay / cycle + 1);
            self.next_pulse = Some(match self.kind {
                ClockKind::Bits32 => now.wrapping_add(start.wrapping_sub(now) & 0xFFFF_FFFF),
                _ => start,
            });
        }
    }
}
