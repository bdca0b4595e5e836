//! The ASDA-A3's absolute system (manual, chapter 10).

use super::encoder::{Encoder, Status};
use crate::dictionary::Dictionary;

/// P0.049 to P0.052.
const REFRESH: u16 = 0x2031;
const STATUS: u16 = 0x2032;
const TURNS: u16 = 0x2033;
const POSITION: u16 = 0x2034;
/// P2.008 = 271 unlocks P2.071.
const SPECIAL_COMMAND: u16 = 0x2208;
const UNLOCKS_ORIGIN: i64 = 271;
/// P2.030 = 5 keeps writes out of the EEPROM.
const AUXILIARY: u16 = 0x221E;
const RAM_ONLY: i64 = 5;
/// P2.069 to P2.071.
pub(super) const SWITCH: u16 = 0x2245;
const OPTIONS: u16 = 0x2246;
const READS_PULSES: i64 = 1 << 1;
const IGNORES_OVERFLOW: i64 = 1 << 2;
const SETS_ORIGIN: u16 = 0x2247;
/// P3.012, whose digit Z keeps the gear ratio over a restart.
const RETAINED: u16 = 0x230C;
const KEEPS_GEAR_RATIO: i64 = 0x0100;
const GEAR_RATIO: u16 = 0x6093;
const PULSES: f64 = (1 << 24) as f64;

/// The settings that the absolute position depends on, in the order of their restoring.
const STORED: [(u16, u8); 5] =
    [(SWITCH, 0), (OPTIONS, 0), (RETAINED, 0), (GEAR_RATIO, 1), (GEAR_RATIO, 2)];

fn has_bits(dictionary: &Dictionary, index: u16, bits: i64) -> bool {
    dictionary.read(index, 0).is_some_and(|value| value & bits != 0)
}

pub(super) fn ignores_overflow(dictionary: &Dictionary) -> bool {
    has_bits(dictionary, OPTIONS, IGNORES_OVERFLOW)
}

/// Each complaint with its bit of P0.050 and its warning, the gravest first.
fn complaints(status: Status) -> impl Iterator<Item = (u8, u16)> {
    let all = [
        (status.has_lost_turns || status.has_miscounted, 0, 0x060),
        (status.has_no_origin, 4, 0x06A),
        (status.has_turn_overflow, 2, 0x062),
        (status.has_count_overflow, 3, 0x289),
        (status.has_low_battery, 1, 0x061),
    ];
    all.into_iter().filter_map(|(applies, bit, warning)| applies.then_some((bit, warning)))
}

/// What the drive remembers without power.
#[derive(Debug, Clone, Default)]
pub(super) struct Memory {
    in_ram: [Option<i64>; STORED.len()],
    in_eeprom: [Option<i64>; STORED.len()],
    /// The counts in a turn, with the gear ratio that the origin belongs to.
    per_turn: Option<f64>,
}

impl Memory {
    pub(super) fn restore(&mut self, dictionary: &mut Dictionary) {
        for (at, (index, sub_index)) in STORED.into_iter().enumerate() {
            let is_kept = index != GEAR_RATIO || has_bits(dictionary, RETAINED, KEEPS_GEAR_RATIO);
            if let Some(value) = self.in_eeprom[at].filter(|_| is_kept) {
                dictionary.write(index, sub_index, value);
            }
            self.in_ram[at] = dictionary.read(index, sub_index);
        }
    }

    /// Takes over what has been written since the last call.
    pub(super) fn store(&mut self, dictionary: &Dictionary) {
        for (at, (index, sub_index)) in STORED.into_iter().enumerate() {
            let value = dictionary.read(index, sub_index);
            let is_new = std::mem::replace(&mut self.in_ram[at], value) != value;
            if is_new && dictionary.read(AUXILIARY, 0) != Some(RAM_ONLY) {
                self.in_eeprom[at] = value;
            }
        }
    }

    /// Obeys P2.071 and P0.049. Returns the warning that stands.
    pub(super) fn serve(
        &mut self,
        encoder: &mut Encoder,
        shaft: f64,
        per_turn: f64,
        dictionary: &mut Dictionary,
    ) -> Option<u16> {
        if let Some(before) = self.per_turn.replace(per_turn).filter(|&it| it != per_turn) {
            // The count stays, so the origin moves.
            encoder.shift_origin((shaft - encoder.origin()) * (before / per_turn - 1.0));
            encoder.forget_origin();
        }
        if dictionary.read(SETS_ORIGIN, 0) == Some(1) {
            dictionary.write(SETS_ORIGIN, 0, 0);
            if dictionary.read(SPECIAL_COMMAND, 0) == Some(UNLOCKS_ORIGIN) {
                encoder.set_origin(shaft);
            }
        }
        let turns = shaft - encoder.origin();
        let count = (turns * per_turn).round() as i64;
        if !ignores_overflow(dictionary) {
            encoder.watch_turns(shaft);
            if i32::try_from(count).is_err() {
                encoder.flag_count_overflow();
            }
        }
        if has_bits(dictionary, REFRESH, 3) {
            let (whole, rest) = match has_bits(dictionary, OPTIONS, READS_PULSES) {
                true => (turns.floor() as i64 as i16, (turns.rem_euclid(1.0) * PULSES) as i64),
                false => (0, count),
            };
            let status = complaints(encoder.status()).map(|(bit, _)| 1 << bit).sum();
            for (index, value) in
                [(STATUS, status), (TURNS, whole.into()), (POSITION, rest), (REFRESH, 0)]
            {
                dictionary.write(index, 0, value);
            }
        }
        complaints(encoder.status()).next().map(|(_, warning)| warning)
    }
}
