use super::client::VpvClient;
use super::{Input, Register, WordOrder};
use crate::line::blocking;
use crate::{Channel, Error, Line, Memory, Station};
use servobus_drives::Parameter;

/// A CKD Nikki Denso VPV at a station. No reserved address is ever sent to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Vpv {
    station: Station,
    is_wide: bool,
}

impl Vpv {
    /// The drive at `station`.
    pub fn new(station: Station) -> Self {
        Self { station, is_wide: false }
    }

    /// Uses QR and QW in place of WR and WW. They reach the same words.
    #[must_use]
    pub fn wide(self) -> Self {
        Self { is_wide: true, ..self }
    }

    fn client(self, channel: Channel) -> VpvClient {
        VpvClient { channel, is_wide: self.is_wide }
    }

    blocking! {
        /// Reads up to 64 words.
        fn read_words(first: Register, count: u8) -> Vec<u16>;

        /// Writes up to 32 consecutive parameters, whose ranges are mostly unknown and unchecked.
        fn write_values(first: Register, values: &[i32]) -> ();

        /// Reads the value of two words: a parameter, or a status item.
        fn read_value(first: Register) -> i32;

        /// Chooses up to 20 words for [`Self::read_watched`].
        fn watch(registers: &[Register]) -> ();

        /// Reads the `count` words that were chosen.
        fn read_watched(count: u8) -> Vec<u16>;

        /// Finds out the word order from P701. Every write does so anew.
        fn word_order() -> WordOrder;

        /// Reads a parameter's stored value.
        fn read(parameter: &'static Parameter) -> i64;

        /// Writes a parameter.
        fn write(parameter: &'static Parameter, value: i64, memory: Memory) -> ();

        /// The number of the present alarm, or else of the present warning.
        fn alarm() -> Option<u16>;

        /// The numbers of the last 26 alarms, newest first.
        fn alarm_history() -> Vec<u16>;

        /// The part that is due for replacement, if the drive gives such a notice.
        fn notice() -> Option<&'static str>;

        /// Has the drive raise AL.500 a second after the last request, until its power goes. A shorter
        /// timeout in P702 is kept.
        fn arm_watchdog() -> ();

        /// Reads a control bit as the bus has set it.
        fn input(input: Input) -> bool;

        /// Sets a control bit, having armed the watchdog if that may move the motor.
        fn set_input(input: Input, level: bool) -> ();

        /// Clears the bits that start a motion, and then switches the servo on or off.
        fn set_enabled(is_enabled: bool) -> ();

        /// Clears the bits that start a motion.
        fn stop() -> ();

        /// Jogs at the speed in P476: forward if `sign` is positive, back if negative, or not at all.
        fn jog(sign: i32) -> ();

        /// Switches the servo off, so that nothing restarts, and pulses RST.
        fn reset_alarm() -> ();
    }
}
