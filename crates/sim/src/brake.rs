//! A holding brake: a spring closes it, and a current opens it.

use crate::field::Pin;
use std::time::Duration;

/// What switches the brake's current.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Control {
    Drive,
    DriveOutput(u8),
    Output(Pin),
}

/// A holding brake on a drive's shaft, for [`Device::brake`](crate::Device::brake).
///
/// By default it opens in 40 ms, closes in 20 ms, and slips at 1.5 times the rated torque.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Brake {
    pub(crate) control: Control,
    pub(crate) servo_off_delay: Duration,
    opening_time: f64,
    closing_time: f64,
    torque: f64,
}

impl Brake {
    fn new(control: Control) -> Self {
        let servo_off_delay = Duration::ZERO;
        Self { control, servo_off_delay, opening_time: 0.04, closing_time: 0.02, torque: 1.5 }
    }

    /// The output that opens it, if it is on the drive with this number.
    pub(crate) fn output(&self, drive: usize) -> Option<Pin> {
        match self.control {
            Control::Drive => None,
            Control::DriveOutput(bit) => Some(Pin::output(drive, bit)),
            Control::Output(pin) => Some(pin),
        }
    }

    /// The drive opens it at servo on and closes it at servo off.
    ///
    /// A Delta drive times this by P1.042, P1.043 and P1.038. An SDP gets PA01 set for it.
    pub fn by_drive() -> Self {
        Self::new(Control::Drive)
    }

    /// It is open while this bit is set in the drive's 0x60FE:01 and in the mask 0x60FE:02.
    ///
    /// A drive that lacks the object gets it.
    pub fn by_drive_output(bit: u8) -> Self {
        Self::new(Control::DriveOutput(bit))
    }

    /// It is open while this output of any device is on.
    pub fn by_output(output: Pin) -> Self {
        Self::new(Control::Output(output))
    }

    /// The times from switching its current until it lets go, and until it grips.
    pub fn delays(self, opening: Duration, closing: Duration) -> Self {
        Self { opening_time: opening.as_secs_f64(), closing_time: closing.as_secs_f64(), ..self }
    }

    /// The torque at which it slips, in rated torques.
    pub fn holding_torque(self, torque: f64) -> Self {
        Self { torque: torque.max(0.0), ..self }
    }

    /// When it is disabled without a fault, a drive that works the brake holds the shaft for this
    /// long. The default is zero. A Delta drive takes a negative P1.043 instead.
    pub fn servo_off_delay(self, delay: Duration) -> Self {
        Self { servo_off_delay: delay, ..self }
    }
}

/// A brake in use.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Armature {
    brake: Brake,
    pub(crate) has_current: bool,
    is_open: bool,
    /// The seconds for which it has been on its way to the other state.
    moving_for: f64,
}

impl Armature {
    pub(crate) fn new(brake: Brake) -> Self {
        Self { brake, has_current: false, is_open: false, moving_for: 0.0 }
    }

    pub(crate) fn is_closed(&self) -> bool {
        !self.is_open
    }

    /// Lets `time` pass, and returns the friction torque during it.
    pub(crate) fn step(&mut self, time: f64) -> f64 {
        let delay = if self.is_open { self.brake.closing_time } else { self.brake.opening_time };
        if self.has_current == self.is_open || self.moving_for + time / 2.0 >= delay {
            (self.is_open, self.moving_for) = (self.has_current, 0.0);
        } else {
            self.moving_for += time;
        }
        if self.is_open { 0.0 } else { self.brake.torque }
    }
}
