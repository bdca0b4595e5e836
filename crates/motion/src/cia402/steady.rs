//! The short way through a cycle, for a drive that follows positions and has nothing new to say.
//!
//! While its state objects stand still, no state machine can take a step. Only the measurements
//! then come up, and only the target goes down. Debug builds check both against the long way.

use super::Cia402Drive;
use super::registers::{Register, Registers};
use crate::{Feature, Mode};
use servobus_od::Field;

/// For how long nothing but measurements and the target has changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Pace {
    #[default]
    Changing,
    /// Since this cycle's inputs were taken in.
    Calm,
    /// Since before the last outputs were written.
    Steady,
}

/// Reads a signed input with one load and two shifts.
#[derive(Debug, Clone, Copy, Default)]
struct Tap {
    /// Of the eight that end with the input, or of the image's first eight.
    first_byte: u32,
    bits_above: u8,
    bits_unused: u8,
}

impl Tap {
    fn new(field: Field) -> Self {
        let end = field.first_bit() + usize::from(field.bits());
        let first_byte = end.div_ceil(8).saturating_sub(8);
        let bits_above = (8 * first_byte + 64 - end) as u8;
        Self { first_byte: first_byte as u32, bits_above, bits_unused: 64 - field.bits() as u8 }
    }

    #[inline]
    fn read(self, image: &[u8]) -> Option<i64> {
        let first = self.first_byte as usize;
        let word = i64::from_le_bytes(image.get(first..first + 8)?.try_into().ok()?);
        Some(word.wrapping_shl(self.bits_above.into()).wrapping_shr(self.bits_unused.into()))
    }
}

const STATE: [Register; 3] = [Register::Statusword, Register::ModeDisplay, Register::Inputs];
const MEASUREMENTS: [Register; 3] =
    [Register::Velocity, Register::Torque, Register::FollowingError];

#[derive(Debug, Default)]
pub(super) struct Shortcut {
    pub(super) pace: Pace,
    /// The mode that a calm drive is in, unless more than its target goes down.
    pub(super) mode: Option<Mode>,
    /// The statusword stands in for what is not mapped.
    state: [Tap; 3],
    last_state: [i32; 3],
    position: Tap,
    measurements: [Option<Tap>; 3],
    /// The first byte of the target of CSP, and of that of IP.
    targets: [Option<u32>; 2],
    is_possible: bool,
}

impl Shortcut {
    pub(super) fn new(registers: &Registers) -> Option<Self> {
        let tap = |register| {
            let field = registers.field(register)?;
            let bits = field.bits().min(8 * u16::from(registers.size(register)));
            Some(Tap::new(Field::new(field.first_bit(), bits)))
        };
        let statusword = tap(Register::Statusword)?;
        let targets = [Register::TargetPosition, Register::InterpolationData];
        let targets = targets.map(|register| registers.field(register));
        let is_plain = |field: &Field| field.bits() == 32 && field.first_bit().is_multiple_of(8);
        Some(Self {
            state: STATE.map(|register| tap(register).unwrap_or(statusword)),
            position: tap(Register::Position)?,
            measurements: MEASUREMENTS.map(tap),
            targets: targets.map(|field| Some((field?.first_bit() / 8) as u32)),
            is_possible: targets.iter().flatten().all(is_plain),
            ..Self::default()
        })
    }

    #[inline]
    fn read_state(&self, image: &[u8]) -> Option<[i32; 3]> {
        let [status, mode, inputs] = self.state;
        Some([status.read(image)? as i32, mode.read(image)? as i32, inputs.read(image)? as i32])
    }

    #[inline]
    pub(super) fn write_target(&self, image: &mut [u8], counts: i64) {
        for first in self.targets.into_iter().flatten().map(|first| first as usize) {
            if let Some(bytes) = image.get_mut(first..first + 4) {
                bytes.copy_from_slice(&(counts as i32).to_le_bytes());
            }
        }
    }
}

impl Cia402Drive {
    /// Takes in a steady drive's inputs, unless its state has changed.
    #[inline]
    pub(super) fn take_measurements(&mut self, image: &[u8]) -> Option<()> {
        let shortcut = &self.shortcut;
        let ([a, b, c], [last_a, last_b, last_c]) =
            (shortcut.read_state(image)?, shortcut.last_state);
        if (a ^ last_a) | (b ^ last_b) | (c ^ last_c) != 0 {
            return None;
        }
        for (register, tap) in MEASUREMENTS.into_iter().zip(&shortcut.measurements) {
            if let Some(tap) = tap {
                self.registers.store(register, tap.read(image)?);
            }
        }
        let position = shortcut.position.read(image)?;
        self.registers.store(Register::Position, position);
        self.logic.handle_position(position as i32);
        debug_assert!(self.registers.agree_with(image));
        Some(())
    }

    /// After the long way has taken in `image`: decides whether the short one may follow.
    pub(super) fn judge_pace(&mut self, image: &[u8]) {
        let is_calm = self.shortcut.is_possible
            && self.logic.is_steady()
            && !self.uses_probes()
            && self.in_flight.is_none()
            && !self.registers.has_pending()
            && !self.polls_inputs();
        if let Some(state) = self.shortcut.read_state(image).filter(|_| is_calm) {
            let mode = self.logic.mode().filter(|_| !self.capabilities.has(Feature::FeedForward));
            let shortcut = &mut self.shortcut;
            (shortcut.pace, shortcut.mode, shortcut.last_state) = (Pace::Calm, mode, state);
        }
    }
}
