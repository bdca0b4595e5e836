//! What the master reads of a drive, and the parameters that need care (manual, 7).

use crate::{Command, ParameterId};

const HIWIN: u32 = 0x0A8D;
/// ID_RD's codes for the vendor, the device and the firmware.
pub(super) const IDS: [u8; 3] = [0x01, 0x02, 0x03];
/// The gear ratio's numerator and denominator. They read back at once, but apply after a restart.
pub(super) const GEAR: [u16; 2] = [0x21, 0x22];
/// The same as Pt20E and Pt210.
const OWN_GEAR: [u16; 2] = [0x220E, 0x2210];
const TOP_SPEED: u16 = 0x05;
const RESOLUTION: u16 = 0x0A;
const TORQUE_EXPONENT: u16 = 0x48;
const POSITION_WINDOW: u16 = 0x66;
pub(super) const UNITS: [u16; 4] = [TOP_SPEED, RESOLUTION, TORQUE_EXPONENT, POSITION_WINDOW];
/// "General object i9", which is free for the user. Nothing in the drive shows that a new gear
/// ratio waits for a restart, so a mark in this one does, until the restart clears it.
pub(super) const RESTART_MARK: u16 = 0x3209;
const CLEAR_MULTI_TURN: u16 = 0x3200;
const RESTART: u16 = 0x3215;
pub(super) const SAVE: u16 = 0x3216;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct DriveData {
    pub(super) identity: [u32; 3],
    /// Encoder counts in a turn.
    pub(super) resolution: f64,
    gear: [i32; 2],
    top_rpm: i32,
    torque_exponent: i32,
    pub(super) position_window: u64,
    /// [`RESTART_MARK`], if the drive has it.
    pub(super) mark: Option<i32>,
}

impl DriveData {
    pub(super) const MARKED: i32 = i32::from_be_bytes(*b"gear");

    /// Takes the data in the response to a step of the connection.
    pub(super) fn take(&mut self, command: Command, data: &[u8]) {
        let value = data.first_chunk().map_or(0, |&bytes| i32::from_le_bytes(bytes));
        match command {
            Command::ReadId { code: code @ 1..=3, .. } => {
                self.identity[usize::from(code - 1)] = value as u32
            }
            Command::Read(id) => match id.number {
                TOP_SPEED => self.top_rpm = value,
                RESOLUTION => self.resolution = value.into(),
                TORQUE_EXPONENT => self.torque_exponent = value,
                POSITION_WINDOW => self.position_window = value.unsigned_abs().into(),
                RESTART_MARK => self.mark = Some(value),
                number => self.gear[usize::from(number != GEAR[0])] = value,
            },
            _ => {}
        }
    }

    pub(super) fn is_hiwin(&self) -> bool {
        self.identity[0] == HIWIN
    }

    pub(super) fn counts_per_turn(&self) -> f64 {
        self.resolution * f64::from(self.gear[1]) / f64::from(self.gear[0].max(1))
    }

    /// In counts per second.
    pub(super) fn top_speed(&self) -> f64 {
        f64::from(self.top_rpm) / 60.0 * self.counts_per_turn()
    }

    pub(super) fn percent_per_unit(&self) -> f64 {
        1.0 / f64::from(10_u32.pow(self.torque_exponent.clamp(-5, 0).unsigned_abs()))
    }

    pub(super) fn changes_gear(&self, id: ParameterId, value: i32) -> bool {
        (0..2).any(|it| [GEAR[it], OWN_GEAR[it]].contains(&id.number) && self.gear[it] != value)
    }
}

/// Whether a write to it clears the multi-turn data, restarts the drive, or saves to its flash.
pub(super) fn is_command(id: ParameterId) -> bool {
    matches!(id.number, CLEAR_MULTI_TURN | RESTART | SAVE)
}
