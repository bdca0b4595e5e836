//! What each command and subcommand does, or why it is refused (manual, 3 and 4).

use super::parameters::SAVE;
use super::payload::{BAD_COMBINATION, BAD_DATA, BAD_MOMENT, BAD_PHASE, Payload, UNSUPPORTED};
use super::station::Station;

const COMMANDS: [u8; 24] = [
    0x00, 0x03, 0x04, 0x05, 0x06, 0x0D, 0x0E, 0x0F, 0x21, 0x22, 0x23, 0x24, 0x30, 0x31, 0x32, 0x34,
    0x35, 0x36, 0x39, 0x3A, 0x3C, 0x3D, 0x40, 0x41,
];

impl Station {
    /// Fails with CMD_ALM.
    pub(super) fn execute(
        &mut self,
        payload: &Payload,
        is_repeated: bool,
        time: f64,
    ) -> Result<(), u8> {
        let (code, is_on) = (payload[0], self.motion.shaft.truth.powered);
        let echoed = match code {
            0x03..=0x06 | 0x0E => 4..8,
            0x40 | 0x41 => 12..32,
            _ => 0..0,
        };
        self.data[echoed.clone()].copy_from_slice(&payload[echoed]);
        match code {
            _ if !COMMANDS.contains(&code) => return Err(UNSUPPORTED),
            0x00 => {}
            0x0E => self.connect(payload, time)?,
            0x0F => {
                (self.phase, self.busy, self.has_subcommands) = (1, 0, false);
                self.motion.switch_off();
            }
            _ if self.phase == 1 => return Err(BAD_PHASE),
            0x03 => self.read_id(payload)?,
            0x04 if payload[4] != 0 => return Err(BAD_DATA),
            0x04 | 0x21 if is_on => return Err(BAD_MOMENT),
            0x04 => {
                self.motion.configure(&self.parameters);
                self.busy = 20;
            }
            0x05 => self.read_alarms(payload[4], 8..32)?,
            0x06 => self.clear(payload[4])?,
            0x0D if self.link_alarm.0 >= 8 => return Err(BAD_MOMENT),
            0x0D => self.phase = 3,
            0x21 | 0x22 => self.is_brake_released = code == 0x22,
            0x23 | 0x24 => (self.is_sensor_on, self.busy) = (code == 0x23, 5),
            0x30 => {}
            0x31 if self.alarm.is_some() || self.link_alarm.0 >= 8 || !self.is_sensor_on => {
                return Err(BAD_MOMENT);
            }
            0x31 => self.motion.switch_on(),
            0x32 => self.motion.switch_off(),
            0x40 | 0x41 => {
                self.busy = 3;
                self.access(12, code == 0x41)?;
            }
            0x34 if self.phase != 3 => return Err(BAD_PHASE),
            _ if !is_on => return Err(BAD_MOMENT),
            // These two start again only with a new CMD_ID.
            0x39 | 0x3A if is_repeated => {}
            _ => self.motion.command(payload, &self.parameters, time)?,
        }
        Ok(())
    }

    fn connect(&mut self, payload: &Payload, time: f64) -> Result<(), u8> {
        let [version, mode, cycles, profile] = [4, 5, 6, 7].map(|at| payload[at]);
        let microseconds = (time * 1e6).round() as u32 / u32::from(cycles.max(1));
        let is_cycle = matches!(microseconds, 250 | 750)
            || (microseconds <= 4000 && microseconds.is_multiple_of(500));
        let lacks_room = self.spec.is_short && mode & 0x80 != 0;
        if version != 0x30
            || profile != 0x10
            || mode & !0x82 != 0
            || cycles == 0
            || !is_cycle
            || lacks_room
        {
            return Err(BAD_DATA);
        } else if self.phase == 1 {
            self.has_subcommands = mode & 0x80 != 0;
            self.phase = if mode & 0x02 != 0 { 3 } else { 2 };
        }
        Ok(())
    }

    fn read_id(&mut self, payload: &Payload) -> Result<(), u8> {
        let mut id = [0; 32];
        let number: u32 = match payload[4] {
            0x01 => 0x0A8D,
            0x02 => 0x151A_0005,
            0x03 => 0x0002_0B06,
            0x10 | 0x1D => 0x10,
            0x16 | 0x19 => 25_000,
            0x17 => 400_000,
            0x1B => 0x0C,
            0x30 | 0x80 => 0,
            _ => return Err(BAD_DATA),
        };
        id[..4].copy_from_slice(&number.to_le_bytes());
        match payload[4] {
            0x30 => COMMANDS.iter().for_each(|&code| id[usize::from(code / 8)] |= 1 << (code % 8)),
            0x80 => id[..15].copy_from_slice(b"ED1F-L0-0000-00"),
            _ => {}
        }
        let (offset, size) = (usize::from(payload[5]), usize::from(payload[6]));
        let whole = &id[..if number == 0 { 32 } else { 4 }];
        let part = whole.get(offset..offset + size).filter(|_| size <= 24 && payload[7] == 0);
        let part = part.ok_or(BAD_DATA)?;
        self.data[8..8 + size].copy_from_slice(part);
        Ok(())
    }

    fn read_alarms(&mut self, mode: u8, room: std::ops::Range<usize>) -> Result<(), u8> {
        let codes = match mode {
            0 => &[self.present_code()][..],
            1 => &self.history,
            _ => return Err(BAD_DATA),
        };
        for (slot, code) in self.data[room].chunks_mut(2).zip(codes) {
            slot.copy_from_slice(&code.to_le_bytes());
        }
        Ok(())
    }

    fn clear(&mut self, mode: u8) -> Result<(), u8> {
        match mode {
            0 => self.clear_alarms(),
            1 => self.history.fill(0),
            _ => return Err(BAD_DATA),
        }
        Ok(())
    }

    fn access(&mut self, at: usize, is_write: bool) -> Result<(), u8> {
        if !self.parameters.access(&mut self.data[at..], is_write) {
            return Err(BAD_DATA);
        } else if is_write && self.data[at..at + 2] == SAVE.to_le_bytes() {
            self.break_link(0xC, 0xE50);
        }
        Ok(())
    }

    /// Fails with SUBCMD_ALM.
    pub(super) fn execute_subcommand(&mut self, payload: &Payload) -> Result<(), u8> {
        self.data[36..].copy_from_slice(&payload[36..]);
        match (payload[32], payload[0]) {
            (0x00, _) => Ok(()),
            (0x05 | 0x06 | 0x30 | 0x40 | 0x41, 0x0E | 0x0F) => Err(BAD_COMBINATION),
            (0x30, _) => Ok(()),
            (0x05 | 0x06 | 0x40 | 0x41, 0x04..=0x24 | 0x40 | 0x41) => Err(BAD_COMBINATION),
            (0x05, _) => self.read_alarms(payload[36], 40..48),
            (0x06, _) => self.clear(payload[36]),
            (code @ (0x40 | 0x41), _) => self.access(36, code == 0x41),
            _ => Err(UNSUPPORTED),
        }
    }
}
