//! The Delta ASDA-A3 on Modbus.

mod client;
mod homing;
mod servo;

pub use client::A3Client;
pub(crate) use servo::A3Servo;

use crate::line::blocking;
use crate::{Channel, Error, Line, Memory, Station};
use servobus_drives::Parameter;

/// What an absolute encoder reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct AbsolutePosition {
    /// Whole turns if bit 1 of P2.070 is set, and otherwise zero.
    pub turns: i32,
    /// Pulses within the turn if that bit is set, and otherwise the whole position in PUU.
    pub counts: i32,
    /// Whether the encoder's battery is low.
    pub is_battery_low: bool,
}

/// A Delta ASDA-A3 at a station.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AsdaA3 {
    station: Station,
}

impl AsdaA3 {
    /// The drive at `station`.
    pub fn new(station: Station) -> Self {
        Self { station }
    }

    fn client(self, channel: Channel) -> A3Client {
        A3Client::new(channel)
    }

    blocking! {
        /// Reads a parameter.
        fn read(parameter: &'static Parameter) -> i64;

        /// Writes a parameter. Values that start the motor are refused: see [`Self::jog`] and
        /// [`Self::run_path`].
        fn write(parameter: &'static Parameter, value: i64, memory: Memory) -> ();

        /// Stores the present values of all parameters in the EEPROM.
        fn save() -> ();

        /// Reads a monitor variable by its code (manual, table 8.3), through P0.044. P0.045 selects it,
        /// and is put back.
        fn monitor(code: i16) -> i32;

        /// The number of the present alarm or warning.
        fn alarm() -> Option<u16>;

        /// The numbers of the last five alarms, newest first.
        fn alarm_history() -> Vec<u16>;

        /// Clears the alarm. A drive whose servo-on input is set then gets its torque back.
        fn reset_alarm() -> ();

        /// Reads the absolute encoder (manual, 10.3.5.2), and fails if its position is not valid.
        fn absolute_position() -> AbsolutePosition;

        /// Has the drive stop, with AL020, a second after the last request. A timeout that is set
        /// already is kept. This lasts until the power goes.
        fn arm_watchdog() -> ();

        /// Switches the servo on, with the watchdog armed, or off.
        ///
        /// The input that has the servo-on function follows the bus from then on, not its wire.
        fn set_enabled(is_enabled: bool) -> ();

        /// Jogs an enabled drive, counterclockwise if `rpm` is positive, or stops with 0.
        ///
        /// 4998 and 4999 are refused: the drive takes them for commands.
        fn jog(rpm: i16) -> ();

        /// Starts stored path 1 to 99, or homing with 0. A path may be relative, so this is sent once.
        fn run_path(path: u8) -> ();

        /// Whether the motor has come to the end of `path`.
        fn has_arrived(path: u8) -> bool;

        /// Ends a path or homing, on the stop ramp that P5.003 selects.
        fn stop() -> ();
    }
}
