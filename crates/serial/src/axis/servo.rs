//! Each kind of drive, in the terms that an axis needs.

use crate::a3::A3Servo;
use crate::ev::EvServo;
use crate::measurement::Sample;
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
