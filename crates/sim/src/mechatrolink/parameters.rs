//! The common parameters, and the few drive parameters whose size the manual gives (7).

use servobus_drives::{HIWIN_E, Parameter};
use std::collections::BTreeMap;

pub(super) const SAVE: u16 = 0x3216;

fn common(number: u16) -> Option<&'static Parameter> {
    HIWIN_E.parameters().iter().find(|it| it.id().register() == Some(number))
}

/// In bytes, with whether it can be written.
fn size(mode: u8, number: u16) -> Option<(u8, bool)> {
    match (mode, number) {
        (0x00, _) => Some((4, !common(number)?.is_read_only())),
        (0x10, 0x2100 | SAVE) => Some((2, true)),
        (0x10, 0x3201..=0x3209) => Some((4, true)),
        (0x10, 0x3000 | 0x4020 | 0x4021 | 0x4095 | 0x4096) => Some((2, false)),
        (0x10, 0x3001 | 0x4097) => Some((4, false)),
        _ => None,
    }
}

#[derive(Debug)]
pub(super) struct Parameters {
    live: BTreeMap<u16, i64>,
    stored: BTreeMap<u16, i64>,
    pub(super) saves: u64,
}

impl Parameters {
    pub(super) fn new(presets: &[(u16, i64)]) -> Self {
        let factory = (0..0x100).filter_map(|it| Some((it, common(it)?.default().unwrap_or(0))));
        let motor = [(0x04, 3000), (0x05, 6000), (0x07, 13), (0x08, 39), (0x0A, 1 << 23)];
        // In rpm, like the drive parameters behind them.
        let speeds = [(0x84, 6), (0x85, 20), (0x8E, 20), (0x8F, 10)];
        let general = (0x3201..=0x3209).map(|number| (number, 0));
        let own = [(0x2100, 400), (0x3000, 2), (0x3001, 1 << 23), (0x4020, 3000), (0x4021, 6000)];
        let stored: BTreeMap<_, _> = factory
            .chain(motor)
            .chain(speeds)
            .chain(own)
            .chain(general)
            .chain(presets.iter().copied())
            .collect();
        Self { live: stored.clone(), stored, saves: 0 }
    }

    pub(super) fn restart(&mut self) {
        self.live.clone_from(&self.stored);
    }

    pub(super) fn memories(&self) -> crate::Memories {
        crate::Memories { in_use: self.live.clone(), stored: self.stored.clone() }
    }

    pub(super) fn get(&self, number: u16) -> i64 {
        self.live.get(&number).copied().unwrap_or(0)
    }

    pub(super) fn set(&mut self, number: u16, value: i64) {
        self.live.insert(number, value);
    }

    /// Takes NO, SIZE, MODE and PARAMETER, and fills in the last. Returns whether they were valid.
    pub(super) fn access(&mut self, fields: &mut [u8], is_write: bool) -> bool {
        let (number, length) = (u16::from_le_bytes([fields[0], fields[1]]), fields[2]);
        if !size(fields[3], number).is_some_and(|it| it.0 == length && (it.1 || !is_write)) {
            return false;
        }
        let bytes = &mut fields[4..4 + usize::from(length)];
        let value = i64::from(crate::little_endian(bytes) as i32);
        let is_outside =
            |it: &Parameter| it.min() > Some(value) || it.max().is_some_and(|max| value > max);
        match number {
            _ if !is_write => {
                bytes.copy_from_slice(&self.get(number).to_le_bytes()[..length.into()])
            }
            _ if common(number).is_some_and(is_outside) => return false,
            SAVE => {
                self.stored.clone_from(&self.live);
                self.saves += 1;
            }
            _ => self.set(number, value),
        }
        true
    }
}
