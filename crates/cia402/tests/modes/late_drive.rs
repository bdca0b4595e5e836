//! A drive whose every answer can be delayed, joined to the logic under test.

use servobus_cia402::Statusword;
use servobus_cia402::{Drive, Inputs, Mode, Operation, Outputs, PowerState, Progress, Request};
use std::collections::VecDeque;
use std::time::Duration;

pub(crate) const TIMEOUT: Duration = Duration::from_secs(1);
/// Counts per cycle.
const SPEED: i32 = 10;

/// In cycles.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Delays {
    pub(crate) bus: usize,
    pub(crate) mode: u32,
    pub(crate) acknowledge: u32,
    /// For which bits 10, 12 and 13 keep their values after a new command.
    pub(crate) stale: u32,
}

impl Delays {
    pub(crate) fn random(random: &mut fastrand::Rng) -> Self {
        let (mode, acknowledge, stale) = (random.u32(..20), random.u32(..20), random.u32(..=20));
        Self { bus: random.usize(..3), mode, acknowledge, stale }
    }
}

pub(crate) struct Rig {
    pub(crate) drive: Drive,
    pub(crate) delays: Delays,
    pub(crate) outputs: Outputs,
    pub(crate) is_writing: bool,
    pub(crate) position: i32,
    pub(crate) velocity: i32,
    pub(crate) torque: i16,
    pub(crate) mode: i8,
    /// The targets that it has latched in PP.
    pub(crate) latched: Vec<i32>,
    /// How many cycles homing takes, and the bits 10, 12 and 13 with which it ends.
    pub(crate) homing: (u32, u16),
    pub(crate) homings_ended: u32,
    now: Duration,
    in_flight: VecDeque<Outputs>,
    state: PowerState,
    mode_waited: u32,
    /// Cycles for which bit 4 has been high.
    raised_for: u32,
    moves: VecDeque<i32>,
    is_acknowledged: bool,
    search: (u32, u16),
    homing_bits: u16,
    ramp: (i32, u32),
    bits: u16,
}

impl Rig {
    pub(crate) fn enabled(delays: Delays) -> Self {
        let mut drive = Drive::new(Mode::CyclicPosition, TIMEOUT);
        let mut rig = Self {
            outputs: drive.poll_outputs(),
            drive,
            delays,
            is_writing: false,
            position: 1000,
            velocity: 0,
            torque: 0,
            mode: 8,
            latched: Vec::new(),
            homing: (100, 0x1400),
            homings_ended: 0,
            now: Duration::ZERO,
            in_flight: VecDeque::new(),
            state: PowerState::SwitchOnDisabled,
            mode_waited: 0,
            raised_for: 0,
            moves: VecDeque::new(),
            is_acknowledged: false,
            search: (0, 0),
            homing_bits: 0x0400,
            ramp: (0, 0),
            bits: 0,
        };
        rig.drive.request(Request::Enable);
        rig.run(30);
        assert!(rig.drive.is_enabled());
        rig
    }

    pub(crate) fn finish(&mut self, operation: Operation) -> Progress {
        self.drive.start(operation, TIMEOUT);
        self.run_while(Progress::is_busy)
    }

    pub(crate) fn run_while(&mut self, goes_on: fn(Progress) -> bool) -> Progress {
        for _ in 0..5000 {
            if !goes_on(self.drive.progress()) {
                return self.drive.progress();
            }
            self.run(1);
        }
        panic!("the operation never ends, with {:?}", self.delays);
    }

    pub(crate) fn run(&mut self, cycles: u32) {
        for _ in 0..cycles {
            self.outputs = self.drive.poll_outputs();
            self.in_flight.push_back(self.outputs);
            if self.in_flight.len() > self.delays.bus {
                let outputs = self.in_flight.pop_front().unwrap();
                self.obey(outputs);
            }
            let state = match self.state {
                PowerState::ReadyToSwitchOn => 0x231,
                PowerState::SwitchedOn => 0x233,
                PowerState::OperationEnabled => 0x237,
                PowerState::QuickStopActive => 0x617,
                _ => 0x250,
            };
            self.report(state | self.bits);
        }
    }

    pub(crate) fn report(&mut self, statusword: u16) {
        self.now += Duration::from_millis(1);
        let statusword = Statusword::from_bits_retain(statusword);
        let mut inputs = Inputs::new(statusword, self.mode, self.position);
        inputs.is_writing = self.is_writing;
        self.drive.handle_inputs(inputs, self.now);
    }

    fn obey(&mut self, outputs: Outputs) {
        self.state = self.state.after(outputs.controlword.command());
        self.mode_waited = if outputs.mode.code() == self.mode { 0 } else { self.mode_waited + 1 };
        if self.mode_waited > self.delays.mode {
            self.mode = outputs.mode.code();
        }
        let bit = |number: u16| outputs.controlword.bits() >> number & 1 == 1;
        self.raised_for = if bit(4) { self.raised_for + 1 } else { 0 };
        if self.state != PowerState::OperationEnabled {
            return;
        }
        let reached = |is_reached| if is_reached { 0x400 } else { 0 };
        self.bits = match self.mode {
            1 => {
                if self.raised_for == self.delays.acknowledge + 1 && !self.is_acknowledged {
                    let base = self.moves.back().copied().unwrap_or(self.position);
                    let target = outputs.target_position + if bit(6) { base } else { 0 };
                    self.moves.retain(|_| !bit(5));
                    self.moves.push_back(target);
                    self.latched.push(target);
                    self.is_acknowledged = true;
                }
                // The buffer holds one set-point behind the active one.
                self.is_acknowledged &= bit(4) || self.moves.len() > 1;
                if let Some(&target) = self.moves.front().filter(|_| !bit(8)) {
                    self.position += (target - self.position).clamp(-SPEED, SPEED);
                    if self.position == target {
                        self.moves.pop_front();
                    }
                }
                reached(self.moves.is_empty() || bit(8)) | u16::from(self.is_acknowledged) << 12
            }
            3 | 4 => {
                let target = match self.mode {
                    _ if bit(8) => 0,
                    3 => outputs.target_velocity,
                    _ => outputs.target_torque.into(),
                };
                self.ramp = (target, if target == self.ramp.0 { self.ramp.1 + 1 } else { 0 });
                let value = if self.mode == 3 { self.velocity } else { self.torque.into() };
                let value = value + (target - value).clamp(-1, 1);
                match self.mode {
                    3 => (self.velocity, self.torque) = (value, 0),
                    _ => self.torque = value as i16,
                }
                reached(value == target || (self.ramp.1 < self.delays.stale && self.bits != 0))
            }
            6 => {
                if self.raised_for == 1 {
                    self.search = self.homing;
                }
                match self.raised_for.checked_sub(self.delays.stale + 1) {
                    Some(cycles) if cycles < self.search.0 => self.homing_bits = 0,
                    Some(cycles) if cycles == self.search.0 => {
                        (self.homing_bits, self.position) = (self.search.1, 0);
                        self.homings_ended += 1;
                    }
                    Some(_) => {}
                    None => self.homing_bits |= 0x400,
                }
                self.homing_bits
            }
            7 if !bit(4) => 0,
            mode => {
                match mode {
                    7 | 8 => self.position = outputs.target_position,
                    9 => self.velocity = outputs.target_velocity,
                    _ => self.torque = outputs.target_torque,
                }
                0x1000
            }
        };
    }
}

/// Runs `test` on drives with many seeded delays.
pub(crate) fn with_late_drives(mut test: impl FnMut(&mut Rig, &mut fastrand::Rng, u64)) {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        test(&mut Rig::enabled(Delays::random(&mut random)), &mut random, seed);
    }
}
