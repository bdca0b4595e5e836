//! The current for the holding brake, and how a drive times it.

use super::Axis;
use super::modes::Context;
use super::motor::Demand;
use super::vendor::Vendor;
use crate::brake::{Brake, Control};
use crate::dictionary::Dictionary;
use crate::{Nanos, nanos};
use servobus_esi::{Access, DataType};

/// The ASDA-A3's P0.046, whose bit 7 is BRKR.
const DELTA_OUTPUTS: u16 = 0x202E;
const BRKR: i64 = 1 << 7;
/// P1.038, in 0.1 rpm.
const DELTA_ZERO_SPEED: u16 = 0x2126;
/// P1.042 and P1.043, in milliseconds.
const DELTA_OPENING_DELAY: u16 = 0x212A;
const DELTA_CLOSING_DELAY: u16 = 0x212B;
/// The SDP's PA01, whose third digit switches MBR on.
const SHIHLIN_MODE: u16 = 0x2001;
const USES_MBR: i64 = 0x0100;
const DIGITAL_OUTPUTS: u16 = 0x60FE;
const MILLISECOND: Nanos = 1_000_000;

/// A drive's delays, from servo on and from servo off.
#[derive(Debug, Clone, Copy, Default)]
struct Timing {
    output_on: Nanos,
    /// It is cut short once the shaft stands.
    output_off: Nanos,
    torque_off: Nanos,
}

/// The output BRKR or MBR.
#[derive(Debug, Default)]
pub(super) struct BrakeOutput {
    is_on: bool,
    is_servo_on: bool,
    /// The time since the servo went on or off.
    since: Nanos,
    holds_shaft: bool,
}

impl BrakeOutput {
    /// Whether the power stage is still on, though the state machine has left its enabled states.
    pub(super) fn holds_shaft(&self) -> bool {
        self.holds_shaft
    }

    /// The ASDA-A3's manual, 2.9 and P1.043.
    fn update(&mut self, is_servo_on: bool, is_standing: bool, timing: Timing, elapsed: Nanos) {
        let has_changed = std::mem::replace(&mut self.is_servo_on, is_servo_on) != is_servo_on;
        self.since = if has_changed { 0 } else { self.since + elapsed };
        self.is_on = match is_servo_on {
            true => self.since >= timing.output_on,
            false => self.is_on && !is_standing && self.since < timing.output_off,
        };
        self.holds_shaft =
            !is_servo_on && (has_changed || self.holds_shaft) && self.since < timing.torque_off;
    }
}

/// Sets the drive up for its brake, as whoever built the machine would have.
pub(super) fn commission(vendor: Vendor, brake: Option<Brake>, dictionary: &mut Dictionary) {
    match brake.map(|brake| brake.control) {
        Some(Control::Drive) if vendor == Vendor::Shihlin => {
            let mode = dictionary.read(SHIHLIN_MODE, 0).unwrap_or(0);
            dictionary.write(SHIHLIN_MODE, 0, mode | USES_MBR);
        }
        Some(Control::DriveOutput(_)) if dictionary.object(DIGITAL_OUTPUTS).is_empty() => {
            for sub_index in [1, 2] {
                let (place, kind) = ((DIGITAL_OUTPUTS, sub_index), (DataType::Unsigned, 32));
                dictionary.ensure(place, kind, Access::ReadWrite).about.rx_mappable = true;
            }
            dictionary.ensure((DIGITAL_OUTPUTS, 0), (DataType::Unsigned, 8), Access::ReadOnly);
            dictionary.write(DIGITAL_OUTPUTS, 0, 2);
        }
        _ => {}
    }
}

impl Axis {
    /// Switches the brake's current. Returns the demand, which may hold the shaft meanwhile.
    pub(super) fn work_brake(&mut self, demand: Demand, context: &mut Context) -> Demand {
        let Some(brake) = self.machine.brake else { return demand };
        let has_current = match brake.control {
            Control::Drive => self.time_brake(brake, context),
            _ => self.has_brake_current_from_output(),
        };
        self.motor.switch_brake(has_current);
        if self.brake_output.holds_shaft {
            self.ramp.run_at(0.0, self.stop_rates(0, context), context.time);
            return self.hold_ramp();
        }
        demand
    }

    pub(super) fn has_brake_current_from_output(&self) -> bool {
        let Some((port, brake)) = self.port.as_ref().zip(self.machine.brake) else { return false };
        brake.output(port.device).is_some_and(|pin| port.field.output(pin))
    }

    fn time_brake(&mut self, brake: Brake, context: &mut Context) -> bool {
        let dictionary = &mut *context.objects.dictionary;
        let mut timing = Timing { torque_off: nanos(brake.servo_off_delay), ..Timing::default() };
        let mut is_standing = true;
        if self.vendor == Vendor::Delta {
            let millis = |index| dictionary.read(index, 0).unwrap_or(0) as i16;
            let time = |millis: i16| millis.max(0) as Nanos * MILLISECOND;
            timing = Timing {
                output_on: time(millis(DELTA_OPENING_DELAY)),
                output_off: time(millis(DELTA_CLOSING_DELAY)),
                torque_off: time(millis(DELTA_CLOSING_DELAY).saturating_neg()),
            };
            let zero_speed = dictionary.read(DELTA_ZERO_SPEED, 0).unwrap_or(100) as f64 / 600.0;
            is_standing = self.motor.velocity.abs() < zero_speed;
        }
        if self.power.alarm.is_some() {
            timing.torque_off = 0;
        }
        let output = &mut self.brake_output;
        output.update(self.power.has_torque(), is_standing, timing, context.tick.elapsed);
        match self.vendor {
            Vendor::Delta => {
                dictionary.write(DELTA_OUTPUTS, 0, if output.is_on { BRKR } else { 0 });
                output.is_on
            }
            Vendor::Shihlin => {
                let is_used = dictionary.read(SHIHLIN_MODE, 0).is_none_or(|it| it & USES_MBR != 0);
                output.is_on && is_used
            }
            Vendor::Other => output.is_on,
        }
    }
}
