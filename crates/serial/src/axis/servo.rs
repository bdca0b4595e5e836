//! Each kind of drive, in the terms that an axis needs.

use crate::a3::A3Servo;
use crate::ev::EvServo;
use crate::timing::Load;
use crate::vpv::VpvServo;
use crate::{Channel, Error, Kind};
use servobus_motion::drive::{Capabilities, Task};

#[derive(Debug)]
pub(super) enum Servo {
    A3(A3Servo),
    Ev(EvServo),
    Vpv(VpvServo),
}

/// Passes each operation on to the kind's method of the same name.
macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        $(#[$doc])*
        pub(super) async fn $name(&mut self $(, $argument: $type)*) -> Result<$output, Error> {
            match self {
                Self::A3(servo) => servo.$name($($argument),*).await,
                Self::Ev(servo) => servo.$name($($argument),*).await,
                Self::Vpv(servo) => servo.$name($($argument),*).await,
            }
        }
    )*};
}

impl Servo {
    pub(super) fn new(kind: Kind, channel: Channel, counts_per_turn: Option<f64>) -> Option<Self> {
        match kind {
            Kind::AsdaA3 => Some(Self::A3(A3Servo::new(channel))),
            Kind::Ev => Some(Self::Ev(EvServo::new(channel, counts_per_turn))),
            Kind::Vpv => Some(Self::Vpv(VpvServo::new(channel, counts_per_turn))),
            Kind::Modbus => None,
        }
    }

    operations! {
        /// Checks the drive's settings, at the start and whenever it comes back.
        fn set_up() -> (Capabilities, Load);
        /// Fails with `Failure::Declined` if the drive has restarted.
        fn sample() -> Sample;
        /// What comes before each enable and its torque limit.
        fn prepare() -> ();
        /// Leaves the watchdog armed.
        fn enable() -> ();
        fn disable() -> ();
        fn quick_stop() -> ();
        /// Clears the alarm of a drive that has been disabled.
        fn reset() -> ();
        /// Puts back what was changed in RAM, the watchdog among it.
        fn release() -> ();
        fn limit_torque(percent: f64) -> ();
        fn start(task: Task) -> ();
        /// Whether a move or homing has ended.
        fn has_arrived(task: Task, sample: &Sample) -> bool;
    }
}

/// In counts and seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sample {
    pub(crate) position: i64,
    pub(crate) velocity: f64,
    pub(crate) torque_percent: Option<f64>,
    pub(crate) following_error: Option<i32>,
    pub(crate) is_powered: bool,
    /// One that stops the motor.
    pub(crate) alarm: Option<u16>,
    pub(crate) limit_switches: [bool; 2],
}

/// Continues a count that wraps.
#[derive(Debug)]
pub(crate) struct Counter {
    span: i64,
    last: Option<i64>,
    offset: i64,
}

impl Counter {
    pub(crate) fn new(span: i64) -> Self {
        Self { span, last: None, offset: 0 }
    }

    /// Takes the next count as it is.
    pub(crate) fn restart(&mut self) {
        self.restart_from(0);
    }

    /// Takes the next count as it is, less `zero`.
    pub(crate) fn restart_from(&mut self, zero: i64) {
        (self.last, self.offset) = (None, -zero);
    }

    /// Whether `count` is less than half as far from zero as the last one.
    pub(crate) fn has_fallen_to_zero(&self, count: i64) -> bool {
        self.last.is_some_and(|last| count.abs() < last.abs() / 2)
    }

    pub(crate) fn update(&mut self, count: i64) -> i64 {
        let step = count - self.last.replace(count).unwrap_or(count);
        if step.abs() > self.span / 2 {
            self.offset = self.offset.wrapping_sub(self.span * step.signum());
        }
        count.wrapping_add(self.offset)
    }

    pub(crate) fn to_drive(&self, position: i64) -> i64 {
        position.saturating_sub(self.offset)
    }
}
