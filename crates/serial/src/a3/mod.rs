//! The Delta ASDA-A3 on Modbus.

mod homing;
mod servo;

pub(crate) use servo::A3Servo;

use crate::axis::WATCHDOG;
use crate::line::Repeat;
use crate::parameter::{self, Memory, join, naming, split};
use crate::{Error, Failure, Line, Station};
use servobus_drives::{ASDA_A3, Parameter};
use std::time::Duration;

/// The address of a parameter's low word (manual, 8.1).
const fn p(group: u16, number: u16) -> u16 {
    group * 0x100 + 2 * number
}

const ALARM: u16 = p(0, 1);
const AUXILIARY: u16 = p(2, 30);
const JOG: u16 = p(4, 5);
const INPUTS: u16 = p(4, 7);
const TRIGGER: u16 = p(5, 7);
/// Restoring the factory settings, setting the origin, and the line's own settings.
const NOT_REPEATABLE: [u16; 4] = [p(2, 8), p(2, 71), p(3, 1), p(3, 2)];

const FORCE_SERVO_ON: i64 = 1;
const SPARE_EEPROM: i16 = 5;
const JOG_COUNTERCLOCKWISE: u16 = 4998;
const JOG_CLOCKWISE: u16 = 4999;
const STOP: u16 = 1000;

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

    fn get(self, line: &mut Line, address: u16) -> Result<u32, Error> {
        line.read_array(self.station, address).map(|[low, high]| join(low, high))
    }

    fn get_word(self, line: &mut Line, address: u16) -> Result<u16, Error> {
        line.read_array(self.station, address).map(|[word]| word)
    }

    fn set(self, line: &mut Line, address: u16, words: &[u16]) -> Result<(), Error> {
        line.write_words(self.station, address, words, Repeat::Safe, Duration::ZERO)
    }

    /// The drive forgets this with its power, so it comes before every series of writes.
    fn spare_eeprom(self, line: &mut Line) -> Result<(), Error> {
        self.set(line, AUXILIARY, &[SPARE_EEPROM as u16])
    }

    /// Reads a parameter.
    pub fn read(self, line: &mut Line, parameter: &'static Parameter) -> Result<i64, Error> {
        let address = parameter::locate(&ASDA_A3, self.station, parameter)?;
        Ok(parameter::extend(parameter, self.get(line, address).map_err(naming(parameter))?))
    }

    /// Writes a parameter. Values that start the motor are refused: see [`Self::jog`] and
    /// [`Self::run_path`].
    pub fn write(
        self,
        line: &mut Line,
        parameter: &'static Parameter,
        value: i64,
        memory: Memory,
    ) -> Result<(), Error> {
        let address = parameter::locate_write(&ASDA_A3, self.station, parameter, value)?;
        let refuse = |why| Err(parameter::refuse(self.station, parameter, why));
        match (address, value as u16) {
            (JOG, JOG_COUNTERCLOCKWISE | JOG_CLOCKWISE) => return refuse("use the jog command"),
            (TRIGGER, ..STOP) => return refuse("it starts the motor; use the path command"),
            (INPUTS, _) => self.arm_watchdog(line)?,
            (AUXILIARY, _) if value == FORCE_SERVO_ON => self.arm_watchdog(line)?,
            _ => {}
        }
        let is_stored = !parameter.is_volatile() && address != AUXILIARY;
        let persists = is_stored && memory == Memory::Persistent;
        if is_stored {
            let code = if persists { -SPARE_EEPROM } else { SPARE_EEPROM };
            self.set(line, AUXILIARY, &[code as u16])?;
        }
        let words = &split(value as u32)[..usize::from(parameter.bits() / 16)];
        let is_once = NOT_REPEATABLE.contains(&address);
        let repeat = if is_once { Repeat::Never } else { Repeat::Safe };
        let outcome = line.write_words(self.station, address, words, repeat, Duration::ZERO);
        // An axis on this drive goes on to write its moves.
        let restored = if persists && !is_once { self.spare_eeprom(line) } else { Ok(()) };
        outcome.map_err(naming(parameter)).and(restored)
    }

    /// Stores the present values of all parameters in the EEPROM.
    pub fn save(self, line: &mut Line) -> Result<(), Error> {
        line.write_registers(self.station, AUXILIARY, &[8])
    }

    /// Reads a monitor variable by its code (manual, table 8.3), through P0.045 and P0.044.
    pub fn monitor(self, line: &mut Line, code: i16) -> Result<i32, Error> {
        if (0..=127).contains(&code) {
            self.set(line, p(0, 45), &[code as u16])?;
            return Ok(self.get(line, p(0, 44))? as i32);
        }
        // P0.045 takes no negative codes, so the fifth monitor register is borrowed.
        let source = self.get_word(line, p(0, 21))?;
        self.spare_eeprom(line)?;
        self.set(line, p(0, 21), &[code as u16])?;
        let value = self.get(line, p(0, 13));
        self.set(line, p(0, 21), &[source])?;
        Ok(value? as i32)
    }

    /// The number of the present alarm or warning.
    pub fn alarm(self, line: &mut Line) -> Result<Option<u16>, Error> {
        Ok(Some(self.get_word(line, ALARM)?).filter(|&number| number != 0))
    }

    /// The numbers of the last five alarms, newest first.
    pub fn alarm_history(self, line: &mut Line) -> Result<Vec<u16>, Error> {
        let words = line.read_registers(self.station, p(4, 0), 10)?;
        Ok(words.into_iter().step_by(2).take_while(|&number| number != 0).collect())
    }

    /// Clears the alarm. A drive whose servo-on input is set then gets its torque back.
    pub fn reset_alarm(self, line: &mut Line) -> Result<(), Error> {
        self.set(line, ALARM, &[0])
    }

    /// Reads the absolute encoder (manual, 10.3.5.2), and fails if its position is not valid.
    pub fn absolute_position(self, line: &mut Line) -> Result<AbsolutePosition, Error> {
        let decline = |why| Err(Failure::Declined(why).of(self.station, "the absolute position"));
        self.set(line, p(0, 49), &[1])?;
        for _ in 0..20 {
            let words: [u16; 8] = line.read_array(self.station, p(0, 49))?;
            let [request, status, turns, counts] = pairs(&words);
            match (request, status & 0b11101) {
                (0, 0) => {
                    let (turns, counts) = (turns as i32, counts as i32);
                    return Ok(AbsolutePosition { turns, counts, is_battery_low: status & 2 != 0 });
                }
                (0, _) => {
                    return decline("it is lost, overflowed or not set (P0.050); set the origin");
                }
                _ => {}
            }
        }
        decline("the drive does not refresh it; check the encoder and P2.069")
    }

    /// Has the drive stop, with AL020, a second after the last request. A timeout that is set
    /// already is kept. This lasts until the power goes.
    pub fn arm_watchdog(self, line: &mut Line) -> Result<(), Error> {
        self.spare_eeprom(line)?;
        // Without this, the drive only warns and keeps running.
        self.set(line, p(3, 3), &[1])?;
        match self.get_word(line, p(3, 4))? {
            0 => self.set(line, p(3, 4), &[WATCHDOG.as_secs() as u16]),
            _ => Ok(()),
        }
    }

    /// Switches the servo on, with the watchdog armed, or off.
    ///
    /// The input that has the servo-on function follows the bus from then on, not its wire.
    pub fn set_enabled(self, line: &mut Line, is_enabled: bool) -> Result<(), Error> {
        let (bit, is_normally_open) = self.servo_on_input(line)?;
        if is_enabled {
            self.arm_watchdog(line)?;
        }
        let sources = self.get_word(line, p(3, 6))?;
        let others = self.get_word(line, INPUTS)? & sources & !bit;
        self.set(line, INPUTS, &[others | if is_enabled == is_normally_open { bit } else { 0 }])?;
        if sources & bit == 0 { self.set(line, p(3, 6), &[sources | bit]) } else { Ok(()) }
    }

    /// Its bit in P3.006 and P4.007, and whether it is normally open.
    fn servo_on_input(self, line: &mut Line) -> Result<(u16, bool), Error> {
        for (input, number) in (10..=17).chain(36..=40).enumerate() {
            let function = self.get_word(line, p(2, number))?;
            if function & 0xFF == 0x01 {
                return Ok((1 << input, function & 0x100 != 0));
            }
        }
        let why = "no input has the servo-on function; set P2.010 to 0x0101";
        Err(Failure::Declined(why).of(self.station, "the servo-on input"))
    }

    /// Jogs an enabled drive, counterclockwise if `rpm` is positive, or stops with 0.
    ///
    /// 4998 and 4999 are refused: the drive takes them for commands.
    pub fn jog(self, line: &mut Line, rpm: i16) -> Result<(), Error> {
        match rpm.unsigned_abs() {
            0 => self.set(line, JOG, &[0]),
            JOG_COUNTERCLOCKWISE | JOG_CLOCKWISE | 5001.. => {
                let why = "the speed must be at most 5000 rpm, and neither 4998 nor 4999";
                Err(Failure::Invalid(why).of(self.station, "the jog"))
            }
            speed => {
                self.arm_watchdog(line)?;
                self.set(line, JOG, &[speed])?;
                self.set(line, JOG, &[if rpm > 0 { JOG_COUNTERCLOCKWISE } else { JOG_CLOCKWISE }])
            }
        }
    }

    /// Starts stored path 1 to 99, or homing with 0. A path may be relative, so this is sent once.
    pub fn run_path(self, line: &mut Line, path: u8) -> Result<(), Error> {
        if path > 99 {
            return Err(Failure::Invalid("the paths are 0 to 99").of(self.station, "P5.007"));
        }
        self.arm_watchdog(line)?;
        line.write_registers(self.station, TRIGGER, &[path.into()])
    }

    /// Whether the motor has come to the end of `path`.
    pub fn has_arrived(self, line: &mut Line, path: u8) -> Result<bool, Error> {
        Ok(self.get_word(line, TRIGGER)? == 20_000 + u16::from(path))
    }

    /// Ends a path or homing, on the stop ramp that P5.003 selects.
    pub fn stop(self, line: &mut Line) -> Result<(), Error> {
        self.set(line, TRIGGER, &[STOP])
    }
}

/// The values of `N` consecutive parameters.
fn pairs<const N: usize>(words: &[u16]) -> [u32; N] {
    std::array::from_fn(|index| join(words[2 * index], words[2 * index + 1]))
}
