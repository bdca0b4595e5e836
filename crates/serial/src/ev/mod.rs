//! The Trumman EV on Modbus.

mod client;
mod servo;
mod status;

pub use client::EvClient;
pub(crate) use client::RAM;
pub(crate) use servo::EvServo;
pub use status::{EvState, EvStatus};

use crate::line::blocking;
use crate::modbus::{LiteCommand, LiteOrder, LiteReply};
use crate::modbus::{MultiCommand, MultiOrder, MultiReply, PositionFormat};
use crate::{Channel, Error, Line, Memory, Station};
use servobus_drives::Parameter;

/// A Trumman EV at a station.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ev {
    station: Station,
}

impl Ev {
    /// The drive at `station`.
    pub fn new(station: Station) -> Self {
        Self { station }
    }

    fn client(self, channel: Channel) -> EvClient {
        EvClient::new(channel)
    }

    blocking! {
        /// Reads a parameter. For a speed, ramp, torque limit or duty, that is the value in use.
        fn read(parameter: &'static Parameter) -> i64;

        /// Writes a parameter and has the drive apply it.
        ///
        /// Only speeds, ramps, torque limits and duties can be volatile. The rest always persist.
        fn write(parameter: &'static Parameter, value: i64, memory: Memory) -> ();

        /// Stores the speeds, ramps, torque limits and duties that are in use.
        fn save() -> ();

        /// Reads its monitor registers.
        fn status() -> EvStatus;

        /// How it writes positions: parameter 08-15.
        fn position_format() -> PositionFormat;

        /// The numbers of the last ten alarms, newest first.
        fn alarm_history() -> Vec<u16>;

        /// Clears the alarm, which the drive refuses while a run input is on.
        fn reset_alarm() -> ();

        /// Has the drive raise an alarm, and coast, a second after the last request. A shorter
        /// timeout is kept. 09-10 and 09-12 exist only in the EEPROM, so they are written once,
        /// and stay.
        fn arm_watchdog() -> ();

        /// Sets NET-X0 to NET-X7. From the factory, bit 0 runs the motor and bit 1 reverses it.
        fn set_remote_inputs(inputs: u8) -> ();

        /// Sends it one Multi-drive command, and returns its position in steps.
        fn command(command: MultiCommand) -> i32;

        /// Sends it one Multi-drive Lite command.
        fn command_lite(command: LiteCommand) -> ();
    }

    /// Commands up to four drives in one Multi-drive frame, having armed the watchdogs of those
    /// that it may move. Each order gets an outcome, which is `None` if it wants no reply.
    ///
    /// A frame with a relative move, or a move from rest, is never repeated: a drive whose reply
    /// is lost gets [`Uncertain`](crate::Failure::Uncertain).
    pub fn multi_drive(
        line: &mut Line,
        orders: &[MultiOrder],
    ) -> Result<Vec<Result<Option<MultiReply>, Error>>, Error> {
        line.run(Station::BROADCAST, async |channel| {
            EvClient::new(channel).multi_drive(orders).await
        })
    }

    /// The same in Multi-drive Lite.
    pub fn multi_drive_lite(
        line: &mut Line,
        orders: &[LiteOrder],
    ) -> Result<Vec<Result<Option<LiteReply>, Error>>, Error> {
        line.run(Station::BROADCAST, async |it| EvClient::new(it).multi_drive_lite(orders).await)
    }
}
