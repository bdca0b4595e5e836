//! One drive's cycle: its phase, its watchdog, its alarms and the headers (manual, 2).

use super::HiwinE;
use super::motion::Motion;
use super::parameters::Parameters;
use super::payload::{BAD_COMBINATION, Payload, word};
use crate::shaft::Shaft;

#[derive(Debug)]
pub(super) struct Station {
    pub(super) spec: HiwinE,
    pub(super) parameters: Parameters,
    pub(super) motion: Motion,
    pub(super) phase: u8,
    pub(super) has_subcommands: bool,
    pub(super) is_sensor_on: bool,
    pub(super) is_brake_released: bool,
    pub(super) alarm: Option<u16>,
    /// Seconds.
    pub(super) cause_lasts: f64,
    /// COMM_ALM, and the code that ALM_RD gives for it.
    pub(super) link_alarm: (u8, u16),
    pub(super) history: [u16; 12],
    pub(super) command_alarms: u64,
    /// Cycles until it takes another command.
    pub(super) busy: u32,
    command: Payload,
    /// The data of the responses to the command and the subcommand, and their alarms.
    pub(super) data: Payload,
    command_alarm: [u8; 2],
    missed: u32,
    own_count: u8,
    masters_count: u8,
}

impl Station {
    pub(super) fn new(spec: HiwinE) -> Self {
        let (parameters, shaft) = (Parameters::new(&spec.presets), Shaft::new(spec.machine.start));
        Self::boot(spec, parameters, shaft)
    }

    fn boot(spec: HiwinE, parameters: Parameters, shaft: Shaft) -> Self {
        Self {
            motion: Motion::new(shaft, &parameters),
            spec,
            parameters,
            phase: 1,
            has_subcommands: false,
            is_sensor_on: false,
            is_brake_released: false,
            alarm: None,
            cause_lasts: 0.0,
            link_alarm: (0, 0),
            history: [0; 12],
            command_alarms: 0,
            busy: 0,
            command: [0; 48],
            data: [0; 48],
            command_alarm: [0; 2],
            missed: 0,
            own_count: 0,
            masters_count: 0,
        }
    }

    pub(super) fn restart(&mut self) {
        let mut parameters = std::mem::replace(&mut self.parameters, Parameters::new(&[]));
        parameters.restart();
        self.motion.switch_off();
        *self = Self::boot(self.spec.clone(), parameters, self.motion.shaft.clone());
    }

    fn remember(&mut self, code: u16) {
        self.history.rotate_right(1);
        self.history[0] = code;
        self.parameters.set(0x4095, code.into());
        self.motion.switch_off();
    }

    pub(super) fn raise(&mut self, code: u16) {
        self.alarm = Some(code);
        self.remember(code);
    }

    pub(super) fn break_link(&mut self, alarm: u8, code: u16) {
        if self.link_alarm.0 < 8 {
            (self.link_alarm, self.phase) = ((alarm, code), self.phase.min(2));
            self.remember(code);
        }
    }

    pub(super) fn clear_alarms(&mut self) {
        self.motion.shaft.truth.reset_edges += 1;
        (self.alarm, self.link_alarm) = (self.alarm.filter(|_| self.cause_lasts > 0.0), (0, 0));
    }

    pub(super) fn present_code(&self) -> u16 {
        self.alarm.unwrap_or(self.link_alarm.1)
    }

    fn take(&mut self, payload: &Payload, time: f64) {
        let count = payload[1] & 15;
        let expected = (u32::from(self.masters_count) + 1 + self.missed) as u8 & 15;
        if self.phase == 3 && count != expected && payload[0] != 0x0F {
            self.break_link(0xC, 0xE50);
        }
        (self.masters_count, self.missed) = (count, 0);
        if payload[2] & !self.command[2] & 0x08 != 0 {
            self.clear_alarms();
        }
        if self.busy > 0 && payload[0] != 0x0F {
            self.command[2] = self.command[2] & 0xC0 | payload[2] & 0x3F;
            return;
        }
        let before = std::mem::replace(&mut self.command, *payload);
        let is_repeated = before[0] == payload[0] && before[2] >> 6 == payload[2] >> 6;
        // The controls and the outputs of a servo command may change while it is held.
        let first = if payload[0] < 0x20 { 4 } else { 12 };
        if !is_repeated || before[first..32] != payload[first..32] || payload[0] == 0x34 {
            self.data[..32].fill(0);
            self.command_alarm[0] = self.execute(payload, is_repeated, time).err().unwrap_or(0);
            self.command_alarms += u64::from(self.command_alarm[0] != 0);
        }
        if self.phase > 1 && payload[0] >= 0x20 {
            self.motion.control(word(payload, 4));
        }
        let is_new = before[32] != payload[32] || before[36..] != payload[36..];
        if self.has_subcommands && (is_new || self.command_alarm[1] == BAD_COMBINATION) {
            self.data[32..].fill(0);
            self.command_alarm[1] = self.execute_subcommand(payload).err().unwrap_or(0);
            self.command_alarms += u64::from(self.command_alarm[1] != 0);
        }
    }

    /// Takes this cycle's command, if one came, runs the motor, and returns the response.
    pub(super) fn cycle(&mut self, payload: Option<&Payload>, time: f64) -> Payload {
        self.busy = self.busy.saturating_sub(1);
        self.cause_lasts -= time;
        match payload {
            Some(payload) => self.take(payload, time),
            None if self.phase == 1 => {}
            None => {
                self.missed = self.missed.saturating_add(1);
                self.motion.extrapolate(time);
                match self.missed {
                    1 if self.link_alarm.0 == 0 => self.link_alarm = (0x2, 0x960),
                    1 => {}
                    _ => self.break_link(0x9, 0xE60),
                }
            }
        }
        self.motion.run(time, &self.spec.machine, &self.parameters);
        self.own_count = (self.own_count + 1) & 15;
        self.respond()
    }

    fn monitor(&self, choice: u32) -> [u8; 4] {
        match choice & 15 {
            8 => i32::from(self.present_code()),
            choice => self.motion.monitor(choice),
        }
        .to_le_bytes()
    }

    fn respond(&self) -> Payload {
        let (command, mut response) = (&self.command, self.data);
        let is_clearing = command[2] & 0x08;
        response[0] = command[0];
        response[1] = self.own_count << 4 | self.masters_count;
        response[2] = command[2] & 0xC0 | is_clearing | u8::from(self.busy == 0) << 2;
        response[2] |= u8::from(self.alarm.is_some());
        response[3] = self.link_alarm.0 << 4 | self.command_alarm[0];
        if command[0] >= 0x20 && self.phase > 1 {
            let control = word(command, 4);
            let is_ready = self.is_sensor_on && self.alarm.is_none() && self.link_alarm.0 < 8;
            let status = control & 0x0FFF_0000
                | self.motion.status()
                | u32::from(self.is_sensor_on) << 10
                | 1 << 11
                | u32::from(is_ready) << 12;
            let is_braked = !self.motion.shaft.truth.powered && !self.is_brake_released;
            let signals = self.motion.signals(&self.spec.machine, &self.parameters);
            response[4..8].copy_from_slice(&status.to_le_bytes());
            response[8..12].copy_from_slice(&(signals | u32::from(is_braked) << 9).to_le_bytes());
            let fixed = [0x87, 0x88].map(|number| self.parameters.get(number) as u32);
            let choices = [fixed[0], fixed[1], control >> 16, control >> 20, control >> 24];
            for (slot, choice) in response[12..32].chunks_mut(4).zip(choices) {
                if command[0] < 0x40 {
                    slot.copy_from_slice(&self.monitor(choice));
                }
            }
        }
        if self.has_subcommands {
            response[32..36].copy_from_slice(&[command[32], 0x04, command[34] & 0xF0, command[35]]);
            response[34] |= self.command_alarm[1];
            let choices = [command[34] >> 4, command[35], command[35] >> 4];
            for (slot, choice) in response[36..].chunks_mut(4).zip(choices) {
                if command[32] == 0x30 {
                    slot.copy_from_slice(&self.monitor(choice.into()));
                }
            }
        }
        response
    }
}
