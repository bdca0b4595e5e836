//! The Delta ASDA-A3 on Modbus. Its manual describes no exception replies; these are standard ones.

use super::a3_homing::Search;
use super::board::{Board, Firmware, TICK};
use super::modbus::{self, BAD_ADDRESS, BAD_VALUE, FAILED, Registers};
use crate::shaft::Goal;
use servobus_drives::{ASDA_A3, Parameter};
use std::collections::BTreeMap;

const SERIAL_TIMEOUT: u16 = 0x20;
const REVERSE_LIMIT: u16 = 0x14;
const FORWARD_LIMIT: u16 = 0x15;
/// Milliseconds from the servo-on input to torque.
const ENERGISING: u32 = 30;

const fn at(group: u16, number: u16) -> u16 {
    group << 8 | number << 1
}

fn parameter(address: u16) -> Option<&'static Parameter> {
    let group = match address >> 8 {
        0xFD => 'M',
        group => char::from_digit(group.into(), 8)?,
    };
    ASDA_A3.parameter(&format!("P{group}.{}", (address & 0xFF) / 2))
}

pub(super) fn factory_settings(station: u8) -> BTreeMap<u16, i64> {
    let value = |it: &Parameter| it.default().or(it.min().filter(|&min| min > 0)).unwrap_or(0);
    let addresses = (0..0x800).chain(0xFD00..0xFE00).step_by(2);
    let mut all: BTreeMap<_, _> =
        addresses.filter_map(|address| Some((address, value(parameter(address)?)))).collect();
    all.extend([(at(1, 55), 6000), (at(3, 0), station.into())]);
    all
}

#[derive(Debug, Default)]
pub(super) struct A3 {
    is_pr_mode: bool,
    /// As they were at power-on: a change needs a restart (P2.010).
    input_functions: Vec<i64>,
    spares_eeprom: bool,
    is_forced_on: bool,
    asked_on_for: u32,
    /// The turns at which it counts zero.
    origin: f64,
    path_end: i64,
    /// What P5.007 was given, and whether that has ended.
    command: (i64, bool),
    search: Option<Search>,
    is_homed: bool,
    /// Milliseconds until the absolute position is refreshed.
    refreshing: u32,
}

impl A3 {
    pub(super) fn boot(board: &Board, origin: f64) -> Self {
        let input_functions = (10..=17).chain(36..=40).map(|it| board.get(at(2, it))).collect();
        Self {
            is_pr_mode: board.get(at(1, 1)) & 0xFF == 1,
            input_functions,
            origin,
            ..Self::default()
        }
    }

    fn counts_per_turn(board: &Board) -> f64 {
        16_777_216.0 * board.get(at(1, 45)) as f64 / board.get(at(1, 44)).max(1) as f64
    }

    /// In turns/s², from a slot's milliseconds to 3000 rpm.
    fn rate(board: &Board, slot: i64) -> f64 {
        50_000.0 / board.get(at(5, 20 + (slot & 15) as u16)).max(1) as f64
    }

    fn position(&self, board: &Board) -> i64 {
        ((board.shaft.truth.position - self.origin) * Self::counts_per_turn(board)).round() as i64
    }

    fn warning(&self, board: &Board) -> Option<u16> {
        let (travel, position) = (&board.spec.machine.travel, board.shaft.truth.position);
        let limit = (position > travel.end).then_some(FORWARD_LIMIT);
        let limit = limit.or((position < travel.start).then_some(REVERSE_LIMIT));
        board.alarm.or(limit.filter(|_| self.search.is_none()))
    }

    fn is_faulted(board: &Board) -> bool {
        board.alarm.is_some_and(|alarm| alarm != SERIAL_TIMEOUT)
    }

    fn monitor(&self, board: &Board, code: i64) -> i64 {
        let (truth, is_faulted) = (&board.shaft.truth, Self::is_faulted(board));
        match code {
            0 | 1 => self.position(board),
            7 | 51 => (board.shaft.ramp.velocity * 600.0).round() as i64,
            14 => 311,
            39 => Self::inputs(board),
            41 => {
                i64::from(!is_faulted)
                    | i64::from(truth.powered) << 1
                    | i64::from(truth.velocity == 0.0) << 2
                    | i64::from(is_faulted) << 6
                    | i64::from(self.is_homed) << 8
                    | i64::from(!is_faulted && self.warning(board).is_some()) << 10
            }
            54 => (truth.torque * 1000.0).round() as i64,
            64 => self.path_end,
            _ => 0,
        }
    }

    /// The wires of the limits and the emergency stop, DI6 to DI8, are closed.
    fn inputs(board: &Board) -> i64 {
        let sources = board.get(at(3, 6));
        board.get(at(4, 7)) & sources | 0xE0 & !sources
    }

    /// Whether an input with this function is on (manual, table 8.1).
    fn is_input_on(&self, board: &Board, wanted: i64) -> bool {
        let is_on = |(bit, function): (usize, &i64)| {
            function & 0xFF == wanted && Self::inputs(board) >> bit & 1 == function >> 8 & 1
        };
        self.input_functions.iter().enumerate().any(is_on)
    }

    /// P1.002.Y or DI.TRQLM switches it on, and DI.TCM0 and DI.TCM1 choose it (manual, 6.6.2).
    /// With neither, it is the analogue input, at which there is no voltage.
    fn torque_limit(&self, board: &Board) -> Option<f64> {
        (board.get(at(1, 2)) & 0x10 != 0 || self.is_input_on(board, 0x09)).then(|| {
            match [0x16, 0x17].map(|function| u16::from(self.is_input_on(board, function))) {
                [0, 0] => 0.0,
                [low, high] => board.get(at(1, 11 + low + 2 * high)).abs() as f64,
            }
        })
    }

    /// Stops on the ramp that a digit of P5.003 selects.
    fn stop(&mut self, board: &mut Board, digit: u8) {
        board.shaft.stop(Self::rate(board, board.get(at(5, 3)) >> (4 * digit)));
        (self.search, self.command) = (None, (1000, false));
    }

    fn trigger(&mut self, board: &mut Board, command: i64) -> Result<(), u8> {
        match command {
            100..=999 => return Err(BAD_VALUE),
            _ if !self.is_pr_mode || !board.shaft.truth.powered => return Ok(()),
            1000 => self.stop(board, 7),
            _ if board.alarm.is_some() => return Ok(()),
            0 => {
                let speeds = [5, 6].map(|number| board.get(at(5, number)) as f64 / 600.0);
                let rate = Self::rate(board, board.get(at(6, 0)) >> 8);
                self.search = Some(Search::new(board.get(at(5, 4)), speeds, rate));
                self.is_homed = false;
            }
            _ => self.run_path(board, command as u16),
        }
        self.command = (command, false);
        Ok(())
    }

    fn run_path(&mut self, board: &mut Board, path: u16) {
        let address = at(6 + path / 50, 2 * (path % 50));
        let (definition, data) = (board.get(address), board.get(address + 2));
        let digit = |place: u8| definition >> (4 * place) & 15;
        if digit(1) & 1 == 0 && board.shaft.truth.velocity != 0.0 {
            return board.object_to("a path without INS was started during another");
        }
        let counts = Self::counts_per_turn(board);
        let goal = match digit(0) {
            1 if digit(1) & 4 == 0 => Goal::Run(data as f64 / 600.0),
            1 => Goal::Run(data as f64 / counts),
            2 | 3 => {
                self.path_end =
                    data + [0, self.position(board), self.path_end, 0][digit(1) as usize >> 2];
                let speed = board.get(at(5, 60 + digit(4) as u16)) as f64 / 600.0;
                Goal::Move { target: self.origin + self.path_end as f64 / counts, speed }
            }
            _ => return,
        };
        self.search = None;
        board.shaft.truth.set_points += 1;
        board.shaft.aim(goal, Self::rate(board, digit(2)), Self::rate(board, digit(3)));
    }

    fn jog(board: &mut Board, direction: f64) {
        if board.shaft.truth.powered && board.alarm.is_none() {
            let rate = |number| 50_000.0 / board.get(at(1, number)).max(1) as f64;
            let goal = Goal::Run(direction * board.get(at(4, 5)) as f64 / 60.0);
            board.shaft.aim(goal, rate(34), rate(35));
        }
    }

    fn set(&mut self, board: &mut Board, address: u16, value: i64) -> Result<(), u8> {
        match (address >> 8, (address & 0xFF) / 2, value) {
            (0, 1, 0) => board.clear_alarm(),
            (0, 1, _) => return Err(BAD_VALUE),
            (0, 49, _) => self.refreshing = 25,
            (2, 30, 0) => (self.spares_eeprom, self.is_forced_on) = (false, false),
            (2, 30, 1 | -1) => self.is_forced_on = value > 0,
            (2, 30, 5 | -5) => self.spares_eeprom = value > 0,
            (2, 30, 8) => {
                let is_kept = |&address: &u16| {
                    address != at(2, 30) && parameter(address).is_some_and(|it| !it.is_volatile())
                };
                board.stored.extend(board.live.iter().filter(|(address, _)| is_kept(address)));
                board.probe.stored_writes += 1;
            }
            (2, 30, _) => return Err(BAD_VALUE),
            (4, 5, 4998) => Self::jog(board, 1.0),
            (4, 5, 4999) => Self::jog(board, -1.0),
            (4, 5, 0) if self.command.0 != 1000 || self.command.1 => Self::jog(board, 0.0),
            (4, 5, 0) => {}
            (5, 7, _) => self.trigger(board, value)?,
            _ => {
                board.live.insert(address, value);
                if !self.spares_eeprom && parameter(address).is_some_and(|it| !it.is_volatile()) {
                    board.store(address, value);
                }
            }
        }
        if address == at(2, 30) && value != 8 {
            board.live.insert(address, value);
        }
        Ok(())
    }
}

impl Registers for A3 {
    const MOST: (usize, usize) = (10, 8);

    fn read(&mut self, board: &mut Board, address: u16) -> Result<u16, u8> {
        let kept = *board.live.get(&(address & !1)).ok_or(BAD_ADDRESS)?;
        let value = match (address >> 8, (address & 0xFF) / 2) {
            (0, 1) => self.warning(board).unwrap_or(0).into(),
            (0, number @ 9..=13) => self.monitor(board, board.get(at(0, number + 8))),
            (0, 44) => self.monitor(board, board.get(at(0, 45))),
            (0, 46) => self.monitor(board, 41),
            (0, 49) => (self.refreshing > 0).into(),
            (4, number @ 0..=4) => {
                board.history.get(usize::from(number)).map_or(0, |&it| it.into())
            }
            (4, 7) => Self::inputs(board),
            (5, 7) => self.command.0 + if self.command.1 { 20_000 } else { 0 },
            _ => kept,
        };
        Ok((value >> (16 * (address & 1))) as u16)
    }

    fn write(&mut self, board: &mut Board, first: u16, words: &[u16]) -> Result<(), u8> {
        for (address, pair) in (first..=u16::MAX).step_by(2).zip(words.chunks(2)) {
            let about = parameter(address).filter(|it| address % 2 == 0 && !it.is_read_only());
            let about = about.ok_or(BAD_ADDRESS)?;
            let value = match (about.bits(), about.is_signed(), pair) {
                (16, true, _) => i64::from(pair[0] as i16),
                (16, false, _) => i64::from(pair[0]),
                (_, true, &[low, high]) => i64::from(high as i16) << 16 | i64::from(low),
                (_, false, &[low, high]) => i64::from(high) << 16 | i64::from(low),
                _ => return Err(BAD_VALUE),
            };
            if about.min().is_some_and(|it| value < it) || about.max().is_some_and(|it| value > it)
            {
                return Err(BAD_VALUE);
            } else if about.needs_servo_off() && board.shaft.truth.powered {
                return Err(FAILED);
            }
            self.set(board, address, value)?;
        }
        Ok(())
    }
}

impl Firmware for A3 {
    fn tick(&mut self, board: &mut Board) {
        let stops = board.get(at(3, 3)) == 1;
        if board.age(board.get(at(3, 4)) * 1000, stops) {
            board.raise(SERIAL_TIMEOUT);
            if stops && board.shaft.truth.powered {
                self.stop(board, 5);
            }
        }
        let is_asked =
            (self.is_forced_on || self.is_input_on(board, 0x01)) && !Self::is_faulted(board);
        self.asked_on_for = if is_asked { self.asked_on_for.saturating_add(1) } else { 0 };
        board.shaft.set_powered(self.asked_on_for > ENERGISING);
        board.probe.torque_limit_percent = self.torque_limit(board);
        let pulse = board.shaft.step(TICK);
        let (position, velocity) = (board.shaft.truth.position, board.shaft.truth.velocity);
        match &mut self.search {
            _ if !board.shaft.truth.powered => self.search = None,
            Some(search) => {
                if let Some(home) = search.advance(&mut board.shaft, &board.spec.machine, pulse) {
                    self.origin = home - board.get(at(6, 1)) as f64 / Self::counts_per_turn(board);
                    (self.search, self.is_homed) = (None, true);
                }
            }
            None if board.spec.machine.blocks(position, velocity) => self.stop(board, 0),
            None => self.command.1 |= board.shaft.is_there,
        }
        if self.refreshing == 1 {
            board.live.insert(at(0, 52), self.position(board));
        }
        self.refreshing = self.refreshing.saturating_sub(1);
    }

    fn handle(&mut self, board: &mut Board, body: &[u8]) -> Option<Vec<u8>> {
        let &[station, function, ref data @ ..] = body else { return None };
        if station != board.station && station != 0xFF {
            return None;
        }
        board.unheard_for = Some(0);
        Some(match modbus::serve(self, board, function, data) {
            Ok(data) => [&[station, function], &data[..]].concat(),
            Err(code) => vec![station, function | 0x80, code],
        })
    }
}
