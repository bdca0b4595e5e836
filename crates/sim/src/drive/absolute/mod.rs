//! An absolute multi-turn encoder, and how each vendor's drive shows its state.

mod delta;
mod encoder;

use super::modes::Context;
use super::vendor::Vendor;
use super::{Alarm, Axis};
use crate::Battery;
use crate::dictionary::Dictionary;
use crate::machine::Absolute;
use encoder::Encoder;
use servobus_esi::{Access, DataType};

/// The SDP's PA28 and PA29.
const SHIHLIN_SWITCH: u16 = 0x201C;
const SHIHLIN_SETS_ORIGIN: u16 = 0x201D;
/// Its warnings AL.2C and AL.2D.
const SHIHLIN_NO_ORIGIN: u16 = 0x2C;
const SHIHLIN_LOW_BATTERY: u16 = 0x2D;
/// Our choice for other drives, since CiA 402 has no such objects.
const STATUS: u16 = 0x2F00;
const SERIAL_NUMBER: u16 = 0x2F01;

#[derive(Debug, Clone)]
pub(super) struct AbsoluteSystem {
    encoder: Encoder,
    /// Whether the drive's parameter had it switched on at power-on.
    is_in_use: bool,
    delta: delta::Memory,
}

/// Sets the drive up for its encoder, as whoever built the machine would have.
pub(super) fn commission(vendor: Vendor, dictionary: &mut Dictionary, offset: u16) {
    match vendor {
        Vendor::Delta => dictionary.write(delta::SWITCH, 0, 1),
        Vendor::Shihlin => dictionary.write(SHIHLIN_SWITCH, 0, 1),
        Vendor::Other => {
            for (index, bits) in [(STATUS, 16), (SERIAL_NUMBER, 32)] {
                let (place, kind) = ((index + offset, 0), (DataType::Unsigned, bits));
                dictionary.ensure(place, kind, Access::ReadOnly).about.tx_mappable = true;
            }
        }
    }
}

impl AbsoluteSystem {
    pub(super) fn new(fitted: Absolute) -> Self {
        Self { encoder: Encoder::new(fitted.origin), is_in_use: false, delta: Default::default() }
    }

    /// Returns the warning that the SDP shows (manual, 6.1 and 6.2).
    fn serve_shihlin(&mut self, shaft: f64, dictionary: &mut Dictionary) -> Option<u16> {
        if dictionary.read(SHIHLIN_SETS_ORIGIN, 0) == Some(1) {
            dictionary.write(SHIHLIN_SETS_ORIGIN, 0, 0);
            self.encoder.set_origin(shaft);
        }
        let status = self.encoder.status();
        let no_origin = (!status.is_valid()).then_some(SHIHLIN_NO_ORIGIN);
        no_origin.or(status.has_low_battery.then_some(SHIHLIN_LOW_BATTERY))
    }

    /// The SDP's alarms, which only a loss of power clears.
    fn shihlin_alarm(&mut self) -> Option<Alarm> {
        let status = self.encoder.status();
        let alarm = match self.encoder.battery() {
            Battery::Dead => Alarm::EncoderBattery,
            _ if status.has_miscounted => Alarm::EncoderCount,
            _ if status.has_turn_overflow => Alarm::EncoderOverflow,
            _ => return None,
        };
        self.encoder.forget_origin();
        Some(alarm)
    }
}

impl Axis {
    /// The firmware starts, and takes its zero from the encoder.
    pub(super) fn read_absolute_encoder(&mut self, dictionary: &mut Dictionary) {
        let Some(system) = &mut self.absolute else { return };
        let switch = match self.vendor {
            Vendor::Delta => {
                system.delta.restore(dictionary);
                dictionary.read(delta::SWITCH, 0)
            }
            Vendor::Shihlin => dictionary.read(SHIHLIN_SWITCH, 0),
            Vendor::Other => None,
        };
        system.is_in_use = switch.is_none_or(|value| value & 0xF == 1);
        let has_overflowed = system.encoder.restart(self.motor.position);
        if has_overflowed && !(self.vendor == Vendor::Delta && delta::ignores_overflow(dictionary))
        {
            system.encoder.flag_turn_overflow();
        }
        if system.is_in_use {
            self.zero = system.encoder.origin();
        }
    }

    /// Homing has moved the drive's zero.
    pub(super) fn store_origin(&mut self) {
        if let Some(system) = self.absolute.as_mut().filter(|system| system.is_in_use) {
            system.encoder.set_origin(self.zero);
        }
    }

    /// Keeps the drive's objects and alarms up to date. Returns the warning that stands.
    pub(super) fn serve_absolute_encoder(&mut self, context: &mut Context) -> Option<u16> {
        let (system, shaft) = (self.absolute.as_mut()?, self.motor.position);
        let (dictionary, per_turn) = (&mut *context.objects.dictionary, context.units.per_turn);
        if self.vendor == Vendor::Delta {
            system.delta.store(dictionary);
        }
        if !system.is_in_use {
            return None;
        }
        let warning = match self.vendor {
            Vendor::Delta => system.delta.serve(&mut system.encoder, shaft, per_turn, dictionary),
            Vendor::Shihlin => {
                system.encoder.watch_turns(shaft);
                system.shihlin_alarm().into_iter().for_each(|it| self.power.raise_for_good(it));
                system.serve_shihlin(shaft, dictionary)
            }
            Vendor::Other => {
                system.encoder.watch_turns(shaft);
                let status = system.encoder.status();
                let bits = i64::from(status.is_valid()) | i64::from(status.has_low_battery) << 1;
                dictionary.write(STATUS + self.offset, 0, bits);
                dictionary.write(SERIAL_NUMBER + self.offset, 0, system.encoder.serial().into());
                None
            }
        };
        self.zero = system.encoder.origin();
        warning
    }

    fn with_encoder(&mut self, act: impl FnOnce(&mut Encoder)) {
        if let Some(system) = &mut self.absolute {
            act(&mut system.encoder);
        }
    }

    pub(crate) fn set_supply(&mut self, is_on: bool) {
        self.with_encoder(|encoder| encoder.set_supply(is_on));
    }

    pub(crate) fn set_battery(&mut self, battery: Battery) {
        self.with_encoder(|encoder| encoder.set_battery(battery));
    }

    pub(crate) fn miscount(&mut self, turns: i32) {
        self.with_encoder(|encoder| encoder.miscount(turns));
    }

    pub(crate) fn exchange_motor(&mut self, shift: f64, has_origin: bool) {
        self.with_encoder(|encoder| encoder.exchange(shift, has_origin));
    }

    pub(crate) fn shift_origin(&mut self, shift: f64) {
        self.with_encoder(|encoder| encoder.shift_origin(shift));
    }
}
