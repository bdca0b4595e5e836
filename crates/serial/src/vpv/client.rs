//! The operations behind [`Vpv`](crate::Vpv), whose methods describe them.

use super::{Input, Register, Request, WordOrder};
use crate::channel::{Exchange, Repeat, Reply};
use crate::error::Subject;
use crate::parameter::{self, Memory, naming};
use crate::scheduler::TRIES;
use crate::vpv_protocol::{VOLATILE, parse_reply};
use crate::{Channel, Error, Failure};
use servobus_drives::{Parameter, VPV};
use std::time::Duration;

const P701: Register = Register::R(1402);
pub(super) const P702: u16 = 1404;
const LONGEST_WATCHDOG_MILLIS: u16 = 9999;
/// For each word of the non-volatile area (manual, 2).
const STORE_TIME: Duration = Duration::from_millis(5);
/// The manual gives no length for a pulse on an input.
const PULSE: Duration = Duration::from_millis(20);
const RESERVED: &str = "the address is reserved, and the drive would not refuse it";

/// A VPV in one operation.
#[derive(Debug)]
pub struct VpvClient {
    pub(super) channel: Channel,
    pub(super) is_wide: bool,
}

#[doc(hidden)]
impl VpvClient {
    pub fn new(channel: Channel) -> Self {
        Self { channel, is_wide: false }
    }

    /// Every command sets levels or values, so all can be repeated.
    async fn ask(&self, request: Request<'_>, about: Subject) -> Result<Vec<u16>, Error> {
        let stored = match request {
            Request::Write(Register::R(..VOLATILE), words)
            | Request::WriteWide(Register::R(..VOLATILE), words) => words.len() as u32,
            _ => 0,
        };
        let (station, data) = (self.channel.station, request.data());
        let mut outcome = Err(Failure::Garbled);
        for _ in 0..TRIES {
            let find = move |bytes: &[u8]| Some(parse_reply(station, data, bytes)?.0);
            let reply = Reply::new(station, 10 + data.length().unwrap_or(0), find);
            let mut exchange = Exchange::new(
                request.emit(station),
                vec![reply],
                Repeat::Safe,
                STORE_TIME * stored,
            );
            exchange.extra_time =
                self.channel.options().store_timeout.filter(|_| stored > 0).unwrap_or_default();
            outcome = self.channel.ask(exchange).await.and_then(|bytes| {
                parse_reply(station, data, &bytes).ok_or(Failure::Garbled)?.1.map_err(Failure::Nak)
            });
            if !matches!(outcome, Err(Failure::Nak(nak)) if nak.is_from_noise()) {
                break;
            }
            self.channel.shared().counters.garbled += 1;
        }
        outcome.map_err(|failure| failure.at(station, about))
    }

    fn refuse<T>(&self, register: Register, why: &'static str) -> Result<T, Error> {
        Err(Failure::Invalid(why).at(self.channel.station, Subject::Word(register)))
    }

    fn check_words(&self, first: Register, count: usize) -> Result<(), Error> {
        if !(1..=64).contains(&count) {
            return self.refuse(first, "a frame takes 1 to 64 words");
        }
        let reserved = (0..count as u16).map(|it| first.offset(it)).find(|it| !it.is_listed());
        reserved.map_or(Ok(()), |register| self.refuse(register, RESERVED))
    }

    pub async fn read_words(&self, first: Register, count: u8) -> Result<Vec<u16>, Error> {
        self.check_words(first, count.into())?;
        let request = if self.is_wide { Request::ReadWide } else { Request::Read };
        self.ask(request(first, count), Subject::Word(first)).await
    }

    async fn read_pair(&self, first: Register) -> Result<[u16; 2], Error> {
        self.read_words(first, 2).await.map(|words| [words[0], words[1]])
    }

    pub async fn write_values(&self, first: Register, values: &[i32]) -> Result<(), Error> {
        self.check_words(first, 2 * values.len())?;
        if !matches!(first, Register::R(number) if number % 2 == 0) {
            return self.refuse(first, "only whole parameters are written, from an even R number");
        }
        for (index, &value) in (0..).zip(values) {
            let check = |parameter| {
                parameter::locate_write(&VPV, self.channel.station, parameter, value.into())
                    .map(drop)
            };
            first.offset(2 * index).parameter().map_or(Ok(()), check)?;
        }
        let order = self.word_order().await?;
        let words: Vec<_> = values.iter().flat_map(|&value| order.split(value)).collect();
        let request = if self.is_wide { Request::WriteWide } else { Request::Write };
        self.ask(request(first, &words), Subject::Word(first)).await.map(drop)
    }

    pub async fn read_value(&self, first: Register) -> Result<i32, Error> {
        let words = self.read_pair(first).await?;
        Ok(self.word_order().await?.join(words))
    }

    pub async fn watch(&self, registers: &[Register]) -> Result<(), Error> {
        if !(1..=20).contains(&registers.len()) {
            return Err(Failure::Invalid("it takes 1 to 20 words").of(self.channel.station, "WM"));
        }
        registers.iter().try_for_each(|&register| self.check_words(register, 1))?;
        self.ask(Request::Watch(registers), Subject::Named("WM")).await.map(drop)
    }

    pub async fn read_watched(&self, count: u8) -> Result<Vec<u16>, Error> {
        self.ask(Request::ReadWatched(count), Subject::Named("MN")).await
    }

    pub async fn word_order(&self) -> Result<WordOrder, Error> {
        let why = "it does not confirm the word order; check it, and switch the drive off and on";
        WordOrder::from_p701(self.channel.station, self.read_pair(P701).await?)
            .ok_or(Failure::Declined(why).of(self.channel.station, "P701"))
    }

    pub async fn read(&self, parameter: &'static Parameter) -> Result<i64, Error> {
        let first = Register::R(parameter::locate(&VPV, self.channel.station, parameter)?);
        Ok(self.read_value(first).await?.into())
    }

    pub async fn write(
        &self,
        parameter: &'static Parameter,
        value: i64,
        memory: Memory,
    ) -> Result<(), Error> {
        let number = parameter::locate_write(&VPV, self.channel.station, parameter, value)?;
        let first = Register::R(number + if memory == Memory::Volatile { VOLATILE } else { 0 });
        self.write_values(first, &[value as i32]).await.map_err(naming(parameter))?;
        // The motor may be running, and rely on the volatile copy.
        let is_armed = self.channel.borrowed(|it| it.is_armed);
        if number == P702 && is_armed { self.arm_watchdog().await } else { Ok(()) }
    }

    pub async fn alarm(&self) -> Result<Option<u16>, Error> {
        let mut number = self.read_words(Register::D(600), 1).await?[0];
        if number == 0 {
            number = self.read_words(Register::D(706), 1).await?[0];
        }
        Ok(Some(number).filter(|&number| number != 0))
    }

    pub async fn alarm_history(&self) -> Result<Vec<u16>, Error> {
        let mut words = self.read_words(Register::D(602), 64).await?;
        words.extend(self.read_words(Register::D(666), 40).await?);
        Ok(words.into_iter().step_by(4).take_while(|&number| number != 0).collect())
    }

    pub async fn notice(&self) -> Result<Option<&'static str>, Error> {
        Ok(match self.read_words(Register::D(754), 1).await?[0] {
            0 => None,
            1 => Some("the drive"),
            2 => Some("the fan"),
            3 => Some("the capacitors"),
            4 => Some("the relay"),
            _ => Some("a part that the manual does not list"),
        })
    }

    /// The volatile copy of P702 as it is to be.
    pub(super) async fn watchdog_millis(&self) -> Result<u16, Error> {
        let stored = self.read_value(Register::R(P702)).await?;
        Ok(self.channel.watchdog_millis(stored.try_into().unwrap_or(0), LONGEST_WATCHDOG_MILLIS))
    }

    pub async fn arm_watchdog(&self) -> Result<(), Error> {
        self.channel.borrowed(|it| it.is_armed = true);
        self.write_values(Register::R(VOLATILE + P702), &[self.watchdog_millis().await?.into()])
            .await
    }

    pub async fn input(&self, input: Input) -> Result<bool, Error> {
        let request = Request::ReadBits(input.number(self.word_order().await?), 1);
        Ok(self.ask(request, Subject::Named(input.name())).await?[0] == 1)
    }

    pub async fn set_input(&self, input: Input, level: bool) -> Result<(), Error> {
        if level && Input::MOVING.contains(&input) {
            self.arm_watchdog().await?;
        }
        self.set_inputs(&[input], level).await
    }

    pub(super) async fn set_inputs(&self, all: &[Input], level: bool) -> Result<(), Error> {
        let order = self.word_order().await?;
        for input in all {
            let levels = [level];
            self.ask(
                Request::WriteBits(input.number(order), &levels),
                Subject::Named(input.name()),
            )
            .await?;
        }
        Ok(())
    }

    pub async fn set_enabled(&self, is_enabled: bool) -> Result<(), Error> {
        if is_enabled {
            self.stop().await?;
            self.set_input(Input::SERVO_ON, true).await
        } else {
            self.set_inputs(&Input::MOVING, false).await
        }
    }

    pub async fn stop(&self) -> Result<(), Error> {
        self.set_inputs(&Input::MOVING[..4], false).await
    }

    pub async fn jog(&self, sign: i32) -> Result<(), Error> {
        let [forward, reverse] = [Input::JOG_FORWARD, Input::JOG_REVERSE];
        let (on, off) = if sign > 0 { (forward, reverse) } else { (reverse, forward) };
        self.set_input(off, false).await?;
        self.set_input(on, sign != 0).await
    }

    pub async fn reset_alarm(&self) -> Result<(), Error> {
        self.set_enabled(false).await?;
        for level in [false, true, false] {
            self.set_input(Input::RESET, level).await?;
            self.channel.pause(PULSE).await;
        }
        Ok(())
    }
}
