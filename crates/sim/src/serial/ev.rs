//! The Trumman EV's registers and motor. Its manual lists no alarm for a timeout; this raises 21.

use super::board::{Board, Firmware, MILLISECOND, TICK};
use super::device::Kind;
use super::modbus::{self, BAD_ADDRESS, FAILED, Registers};
use crate::shaft::Goal;
use servobus_drives::{Parameter, TRUMMAN_EV};
use std::collections::BTreeMap;

const COMMUNICATION_ALARM: u16 = 21;
const ENCODER_ALARM: u16 = 13;
pub(super) const CONTROL_MODE: u16 = 0x0800;
pub(super) const ENABLING: u16 = 0x020D;
pub(super) const SPEED_SOURCE: u16 = 0x0209;
pub(super) const SPEED: u16 = 0x3F08;
const POSITION_FORMAT: u16 = 0x080E;
const ENCODER_PULSES: u16 = 0x010D;
const TORQUE_LIMIT: u16 = 0x4300;
const FRAME_FORMAT: u16 = 0x090F;
const REMOTE_INPUTS: u16 = 0x1400;
/// In turns/s².
pub(super) const SHORT_CIRCUIT: f64 = 1000.0;

fn parameter(address: u16) -> Option<&'static Parameter> {
    TRUMMAN_EV.parameter(&format!("{}-{}", address >> 8, (address & 0xFF) + 1))
}

/// The EEPROM address that a RAM address is the twin of.
fn original(address: u16) -> Option<u16> {
    matches!(address, 0x3F08..=0x3F0F | 0x4000..=0x400F | 0x4300..=0x430F).then(|| address - 0x3C00)
}

pub(super) fn factory_settings() -> BTreeMap<u16, i64> {
    let entry = |address| Some((address, parameter(address)?.default()?));
    (0x0100..0x0A00).filter_map(entry).chain([(0x4607, 2400), (0x4609, 0)]).collect()
}

#[derive(Debug, Default)]
pub(super) struct Ev {
    /// The parameters as they were at the last power-up or configuration.
    applied: BTreeMap<u16, i64>,
    pub(super) is_enabled: bool,
    pub(super) is_free: bool,
    pub(super) is_braking: bool,
    pub(super) is_interrupted: bool,
    /// The turns at which it counts zero.
    pub(super) origin: f64,
    pub(super) target: i64,
    line_error: u16,
}

impl Ev {
    pub(super) fn boot(board: &mut Board, origin: f64) -> Self {
        for twin in 0x3F00..0x4400 {
            board.live.extend(original(twin).map(|address| (twin, board.get(address))));
        }
        board.live.insert(REMOTE_INPUTS, 0);
        Self { applied: board.live.clone(), origin, ..Self::default() }
    }

    pub(super) fn setting(&self, address: u16) -> i64 {
        self.applied.get(&address).copied().unwrap_or(0)
    }

    pub(super) fn has_encoder(board: &Board) -> bool {
        board.spec.kind == Kind::Ev { has_encoder: true }
    }

    pub(super) fn is_inhibited(&self) -> bool {
        self.setting(ENABLING) != 0 && !self.is_enabled
    }

    /// In the manual's order of priority (10.3.1).
    pub(super) fn state(&self, board: &Board) -> u16 {
        let is_running =
            matches!(board.shaft.goal, Goal::Run(_)) && board.shaft.truth.velocity != 0.0;
        match () {
            _ if self.is_inhibited() => 6,
            _ if board.alarm.is_some() => 5,
            _ if self.is_free => 4,
            _ if self.is_braking => 3,
            _ if is_running => 2,
            _ if self.setting(CONTROL_MODE) == 2 => 7,
            _ => 0,
        }
    }

    pub(super) fn update_power(&self, board: &mut Board) {
        board.shaft.set_powered(!matches!(self.state(board), 4..=6));
    }

    /// The manual has 10,000 for 2500 pulses. Four to a pulse is taken to hold for any encoder.
    pub(super) fn steps_per_turn(&self) -> f64 {
        4.0 * self.setting(ENCODER_PULSES).max(1) as f64
    }

    pub(super) fn steps(&self, board: &Board) -> i64 {
        ((board.shaft.truth.position - self.origin) * self.steps_per_turn()).round() as i64
    }

    pub(super) fn hall_count(&self, board: &Board) -> i64 {
        (board.shaft.truth.position * 3.0 * self.setting(0x0101) as f64).round() as i64
    }

    pub(super) fn to_words(&self, steps: i64) -> [u16; 2] {
        let weight = if self.setting(POSITION_FORMAT) == 1 { 65_536 } else { 10_000 };
        [steps.div_euclid(weight) as u16, steps.rem_euclid(weight) as u16]
    }

    pub(super) fn to_steps(&self, [high, low]: [u16; 2]) -> Option<i64> {
        let weight = if self.setting(POSITION_FORMAT) == 1 { 65_536 } else { 10_000 };
        (i64::from(low) <= weight).then(|| i64::from(high as i16) * weight + i64::from(low))
    }

    /// Sets the motor going on the ramps of data set 0.
    pub(super) fn aim(&mut self, board: &mut Board, goal: Goal) {
        let rate = |address| 500.0 / board.get(address).max(1) as f64;
        board.shaft.aim(goal, rate(0x4000), rate(0x4008));
        self.is_interrupted = false;
    }

    /// NET-X0, NET-X1 and NET-X3 have their factory functions.
    fn follow_remote_inputs(&mut self, board: &mut Board) {
        let inputs = board.get(REMOTE_INPUTS);
        let is_remote = self.setting(CONTROL_MODE) == 0 && self.setting(SPEED_SOURCE) == 0;
        let speed = board.get(SPEED) as f64 / 60.0;
        match inputs & 0b1011 {
            _ if !is_remote || !board.shaft.truth.powered => {}
            0b1000 | 0b1010 => board.shaft.stop(SHORT_CIRCUIT),
            0 | 0b10 => self.aim(board, Goal::Run(0.0)),
            _ => self.aim(board, Goal::Run(if inputs & 2 == 0 { speed } else { -speed })),
        }
    }

    fn configure(&mut self, board: &Board) -> Result<(), u8> {
        if board.shaft.truth.velocity != 0.0 {
            self.line_error = 0x8D;
            return Err(FAILED);
        }
        let needs_restart = [0x0105, ENCODER_PULSES, CONTROL_MODE, POSITION_FORMAT, FRAME_FORMAT];
        self.applied
            .extend(board.live.iter().filter(|(address, _)| !needs_restart.contains(address)));
        Ok(())
    }
}

impl Registers for Ev {
    const MOST: (usize, usize) = (16, 16);

    fn read(&mut self, board: &mut Board, address: u16) -> Result<u16, u8> {
        Ok(match address {
            0x0000 | 0x4600 => self.state(board),
            0x0003 | 0x4601 => board.alarm.unwrap_or(0),
            0x4603 | 0x4604 => (board.shaft.ramp.velocity * 60.0).round() as i16 as u16,
            0x4612 => self.hall_count(board) as u16,
            0x4613 | 0x4614 => self.to_words(self.target)[usize::from(address - 0x4613)],
            0x4615 | 0x4616 => self.to_words(self.steps(board))[usize::from(address - 0x4615)],
            0x3300..=0x3309 => board.history.get(usize::from(address - 0x3300)).map_or(0, |&it| it),
            0x4800 => self.line_error,
            0x0001..=0x000F | 0x4602..=0x4611 | 0x4801..=0x4809 | 0x0A00 | 0x0A27 => {
                board.get(address) as u16
            }
            _ => *board.live.get(&address).ok_or(BAD_ADDRESS)? as u16,
        })
    }

    fn write(&mut self, board: &mut Board, first: u16, words: &[u16]) -> Result<(), u8> {
        for (address, &word) in (first..=u16::MAX).zip(words) {
            match (address, word) {
                (0x0A00, 1) if board.get(REMOTE_INPUTS) & 1 == 0 => board.clear_alarm(),
                (0x0A22, 1) => board.history.clear(),
                (0x0A26, 1) => self.line_error = 0,
                (0x0A27, 1) => self.configure(board)?,
                (0x0A00 | 0x0A22 | 0x0A26 | 0x0A27, _) => {}
                (REMOTE_INPUTS, _) => drop(board.live.insert(address, word.into())),
                _ => {
                    let about =
                        parameter(original(address).unwrap_or(address)).ok_or(BAD_ADDRESS)?;
                    let value = if about.is_signed() { (word as i16).into() } else { word.into() };
                    if about.min() > Some(value) || about.max().is_some_and(|max| value > max) {
                        self.line_error = 0x8C;
                        return Err(FAILED);
                    }
                    board.live.insert(address, value);
                    if original(address).is_none() {
                        board.store(address, value);
                        board.busy_for = 20 * MILLISECOND;
                    }
                }
            }
        }
        self.follow_remote_inputs(board);
        Ok(())
    }
}

impl Firmware for Ev {
    fn tick(&mut self, board: &mut Board) {
        let reaction = self.setting(0x0909);
        if board.age(self.setting(0x090B), reaction != 1) {
            self.line_error = 0x85;
            if reaction != 1 {
                board.raise(COMMUNICATION_ALARM);
            }
            if reaction != 0 {
                board.live.insert(REMOTE_INPUTS, 0);
                self.follow_remote_inputs(board);
            }
        }
        let has_overflowed = !(-327_680_000..327_680_000).contains(&self.steps(board));
        if has_overflowed && Self::has_encoder(board) && self.setting(0x0502) != 2 {
            board.raise(ENCODER_ALARM);
        }
        board.probe.torque_limit_percent = Some(board.get(TORQUE_LIMIT) as f64 / 10.0);
        self.update_power(board);
        board.shaft.step(TICK);
    }

    fn handle(&mut self, board: &mut Board, body: &[u8]) -> Option<Vec<u8>> {
        let &[station, function, ref data @ ..] = body else { return None };
        if station == 0 && matches!(function, 0x41 | 0x65) {
            return self.handle_group(board, function, data);
        } else if station != board.station && station != 0 {
            return None;
        }
        board.unheard_for = Some(0);
        let reply = match modbus::serve(self, board, function, data) {
            Ok(data) => [&[station, function], &data[..]].concat(),
            Err(code) if self.setting(FRAME_FORMAT) & 0x10 != 0 => {
                vec![station, function | 0x80, code]
            }
            Err(code) => vec![station, function | 0x80, 0, code],
        };
        (station != 0).then_some(reply)
    }
}
