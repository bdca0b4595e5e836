use super::map::VOLATILE;
use super::{Input, Register, Request, WordOrder};
use crate::axis::WATCHDOG;
use crate::error::Subject;
use crate::line::{Exchange, Repeat};
use crate::parameter::{self, Memory, naming};
use crate::{Error, Failure, Line, Station};
use servobus_drives::{Parameter, VPV};
use std::time::Duration;

const P701: Register = Register::R(1402);
pub(super) const P702: u16 = 1404;
/// For each word of the non-volatile area (manual, 2).
const STORE_TIME: Duration = Duration::from_millis(5);
/// The manual gives no length for a pulse on an input.
const PULSE: Duration = Duration::from_millis(20);
const RESERVED: &str = "the address is reserved, and the drive would not refuse it";

/// A CKD Nikki Denso VPV at a station. No reserved address is ever sent to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Vpv {
    pub(super) station: Station,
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

    /// Every command sets levels or values, so all can be repeated.
    fn ask(self, line: &mut Line, request: Request<'_>, about: Subject) -> Result<Vec<u16>, Error> {
        let stored = match request {
            Request::Write(Register::R(..VOLATILE), words)
            | Request::WriteWide(Register::R(..VOLATILE), words) => words.len() as u32,
            _ => 0,
        };
        let exchange = Exchange {
            frame: &request.emit(self.station),
            stations: &[self.station],
            reply_length: 10 + request.data_length().unwrap_or(0),
            repeat: Repeat::Safe,
            busy: STORE_TIME * stored,
        };
        let mut reply = Ok(Vec::new());
        for _ in 0..line.attempts {
            let outcome = line.exchange(&exchange, |bytes| {
                let offset;
                (offset, reply) = request.parse_reply(self.station, bytes)?;
                Some(offset)
            });
            outcome.map_err(|failure| failure.at(self.station, about))?;
            if !reply.as_ref().is_err_and(|nak| nak.is_from_noise()) {
                break;
            }
            line.counters.garbled += 1;
        }
        reply.map_err(|nak| Failure::Nak(nak).at(self.station, about))
    }

    fn refuse<T>(self, register: Register, why: &'static str) -> Result<T, Error> {
        Err(Failure::Invalid(why).at(self.station, Subject::Word(register)))
    }

    fn check_words(self, first: Register, count: usize) -> Result<(), Error> {
        if !(1..=64).contains(&count) {
            return self.refuse(first, "a frame takes 1 to 64 words");
        }
        let reserved = (0..count as u16).map(|it| first.offset(it)).find(|it| !it.is_listed());
        reserved.map_or(Ok(()), |register| self.refuse(register, RESERVED))
    }

    /// Reads up to 64 words.
    pub fn read_words(
        self,
        line: &mut Line,
        first: Register,
        count: u8,
    ) -> Result<Vec<u16>, Error> {
        self.check_words(first, count.into())?;
        let request = if self.is_wide { Request::ReadWide } else { Request::Read };
        self.ask(line, request(first, count), Subject::Word(first))
    }

    fn read_pair(self, line: &mut Line, first: Register) -> Result<[u16; 2], Error> {
        self.read_words(line, first, 2).map(|words| [words[0], words[1]])
    }

    /// Writes up to 32 consecutive parameters, whose ranges are mostly unknown and unchecked.
    pub fn write_values(
        self,
        line: &mut Line,
        first: Register,
        values: &[i32],
    ) -> Result<(), Error> {
        self.check_words(first, 2 * values.len())?;
        if !matches!(first, Register::R(number) if number % 2 == 0) {
            return self.refuse(first, "only whole parameters are written, from an even R number");
        }
        for (index, &value) in (0..).zip(values) {
            let check = |parameter| {
                parameter::locate_write(&VPV, self.station, parameter, value.into()).map(drop)
            };
            first.offset(2 * index).parameter().map_or(Ok(()), check)?;
        }
        let order = self.word_order(line)?;
        let words: Vec<_> = values.iter().flat_map(|&value| order.split(value)).collect();
        let request = if self.is_wide { Request::WriteWide } else { Request::Write };
        self.ask(line, request(first, &words), Subject::Word(first)).map(drop)
    }

    /// Reads the value of two words: a parameter, or a status item.
    pub fn read_value(self, line: &mut Line, first: Register) -> Result<i32, Error> {
        let words = self.read_pair(line, first)?;
        Ok(self.word_order(line)?.join(words))
    }

    /// Chooses up to 20 words for [`Self::read_watched`].
    pub fn watch(self, line: &mut Line, registers: &[Register]) -> Result<(), Error> {
        if !(1..=20).contains(&registers.len()) {
            return Err(Failure::Invalid("it takes 1 to 20 words").of(self.station, "WM"));
        }
        registers.iter().try_for_each(|&register| self.check_words(register, 1))?;
        self.ask(line, Request::Watch(registers), Subject::Named("WM")).map(drop)
    }

    /// Reads the `count` words that were chosen.
    pub fn read_watched(self, line: &mut Line, count: u8) -> Result<Vec<u16>, Error> {
        self.ask(line, Request::ReadWatched(count), Subject::Named("MN"))
    }

    /// Finds out the word order from P701. Every write does so anew.
    pub fn word_order(self, line: &mut Line) -> Result<WordOrder, Error> {
        let why = "it does not confirm the word order; check it, and switch the drive off and on";
        WordOrder::from_p701(self.station, self.read_pair(line, P701)?)
            .ok_or(Failure::Declined(why).of(self.station, "P701"))
    }

    /// Reads a parameter's stored value.
    pub fn read(self, line: &mut Line, parameter: &'static Parameter) -> Result<i64, Error> {
        let first = Register::R(parameter::locate(&VPV, self.station, parameter)?);
        Ok(self.read_value(line, first)?.into())
    }

    /// Writes a parameter.
    pub fn write(
        self,
        line: &mut Line,
        parameter: &'static Parameter,
        value: i64,
        memory: Memory,
    ) -> Result<(), Error> {
        let number = parameter::locate_write(&VPV, self.station, parameter, value)?;
        let first = Register::R(number + if memory == Memory::Volatile { VOLATILE } else { 0 });
        self.write_values(line, first, &[value as i32]).map_err(naming(parameter))
    }

    /// The number of the present alarm, or else of the present warning.
    pub fn alarm(self, line: &mut Line) -> Result<Option<u16>, Error> {
        let mut number = self.read_words(line, Register::D(600), 1)?[0];
        if number == 0 {
            number = self.read_words(line, Register::D(706), 1)?[0];
        }
        Ok(Some(number).filter(|&number| number != 0))
    }

    /// The numbers of the last 26 alarms, newest first.
    pub fn alarm_history(self, line: &mut Line) -> Result<Vec<u16>, Error> {
        let mut words = self.read_words(line, Register::D(602), 64)?;
        words.extend(self.read_words(line, Register::D(666), 40)?);
        Ok(words.into_iter().step_by(4).take_while(|&number| number != 0).collect())
    }

    /// The part that is due for replacement, if the drive gives such a notice.
    pub fn notice(self, line: &mut Line) -> Result<Option<&'static str>, Error> {
        Ok(match self.read_words(line, Register::D(754), 1)?[0] {
            0 => None,
            1 => Some("the drive"),
            2 => Some("the fan"),
            3 => Some("the capacitors"),
            4 => Some("the relay"),
            _ => Some("a part that the manual does not list"),
        })
    }

    /// Has the drive raise AL.500 a second after the last request, until its power goes. A shorter
    /// timeout in P702 is kept.
    pub fn arm_watchdog(self, line: &mut Line) -> Result<(), Error> {
        let longest = WATCHDOG.as_millis() as i32;
        let stored = self.read_value(line, Register::R(P702))?;
        let timeout = if (1..=longest).contains(&stored) { stored } else { longest };
        self.write_values(line, Register::R(VOLATILE + P702), &[timeout])
    }

    /// Reads a control bit as the bus has set it.
    pub fn input(self, line: &mut Line, input: Input) -> Result<bool, Error> {
        let request = Request::ReadBits(input.number(self.word_order(line)?), 1);
        Ok(self.ask(line, request, Subject::Named(input.name()))?[0] == 1)
    }

    /// Sets a control bit, having armed the watchdog if that may move the motor.
    pub fn set_input(self, line: &mut Line, input: Input, level: bool) -> Result<(), Error> {
        if level && Input::MOVING.contains(&input) {
            self.arm_watchdog(line)?;
        }
        self.set_inputs(line, &[input], level)
    }

    pub(super) fn set_inputs(
        self,
        line: &mut Line,
        all: &[Input],
        level: bool,
    ) -> Result<(), Error> {
        let order = self.word_order(line)?;
        all.iter().try_for_each(|input| {
            let levels = [level];
            let request = Request::WriteBits(input.number(order), &levels);
            self.ask(line, request, Subject::Named(input.name())).map(drop)
        })
    }

    /// Clears the bits that start a motion, and then switches the servo on or off.
    pub fn set_enabled(self, line: &mut Line, is_enabled: bool) -> Result<(), Error> {
        if is_enabled {
            self.stop(line)?;
            self.set_input(line, Input::SERVO_ON, true)
        } else {
            self.set_inputs(line, &Input::MOVING, false)
        }
    }

    /// Clears the bits that start a motion.
    pub fn stop(self, line: &mut Line) -> Result<(), Error> {
        self.set_inputs(line, &Input::MOVING[..4], false)
    }

    /// Jogs at the speed in P476: forward if `sign` is positive, back if negative, or not at all.
    pub fn jog(self, line: &mut Line, sign: i32) -> Result<(), Error> {
        let [forward, reverse] = [Input::JOG_FORWARD, Input::JOG_REVERSE];
        let (on, off) = if sign > 0 { (forward, reverse) } else { (reverse, forward) };
        self.set_input(line, off, false)?;
        self.set_input(line, on, sign != 0)
    }

    /// Switches the servo off, so that nothing restarts, and pulses RST.
    pub fn reset_alarm(self, line: &mut Line) -> Result<(), Error> {
        self.set_enabled(line, false)?;
        for level in [false, true, false] {
            self.set_input(line, Input::RESET, level)?;
            line.idle_until(line.now() + PULSE).map_err(|it| it.of(self.station, "RST"))?;
        }
        Ok(())
    }
}
