//! Reads and writes of registers, which know nothing of what a register does.

use super::TURNAROUND;
use crate::channel::{Exchange, Repeat, Reply};
use crate::error::Subject;
use crate::modbus::Request;
use crate::{Channel, Error, Failure, Station};
use std::time::Duration;

/// How a write is made.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Access {
    pub(crate) repeat: Repeat,
    /// How long the device is deaf afterwards.
    pub(crate) busy: Duration,
    /// Whether it goes to non-volatile memory, so that the reply may be late.
    pub(crate) is_stored: bool,
}

impl Access {
    pub(crate) const PLAIN: Self =
        Self { repeat: Repeat::Safe, busy: Duration::ZERO, is_stored: false };
    pub(crate) const ONCE: Self = Self { repeat: Repeat::Never, ..Self::PLAIN };
}

impl Channel {
    /// See [`Line::read_registers`](crate::Line::read_registers).
    pub async fn read_registers(&self, address: u16, count: u8) -> Result<Vec<u16>, Error> {
        self.modbus(Request::Read(address, count), Access::PLAIN).await
    }

    /// See [`Line::write_registers`](crate::Line::write_registers).
    pub async fn write_registers(&self, address: u16, values: &[u16]) -> Result<(), Error> {
        self.write_words(address, values, Access::ONCE).await?;
        self.borrowed(|it| it.keep(address, values));
        Ok(())
    }

    pub(crate) async fn read_array<const N: usize>(&self, address: u16) -> Result<[u16; N], Error> {
        let words = self.read_registers(address, N as u8).await?;
        words.try_into().map_err(|_| Failure::Garbled.at(self.station, Subject::Register(address)))
    }

    pub(crate) async fn read_word(&self, address: u16) -> Result<u16, Error> {
        self.read_array(address).await.map(|[word]| word)
    }

    /// Notes what registers hold, unless they are borrowed already.
    pub(crate) async fn borrow(&self, first: u16, count: u8) -> Result<(), Error> {
        if self.borrowed(|it| it.original(first)).is_none() {
            let words = self.read_registers(first, count).await?;
            self.borrowed(|it| it.add(first, words));
        }
        Ok(())
    }

    pub(crate) async fn write_words(
        &self,
        address: u16,
        values: &[u16],
        access: Access,
    ) -> Result<(), Error> {
        let request = match *values {
            [value] => {
                self.learn_echo(address).await?;
                Request::Write(address, value)
            }
            _ => Request::WriteMany(address, values),
        };
        let outcome = self.modbus(request, access).await;
        self.borrowed(|it| it.note_write(address, values, outcome.is_ok()));
        outcome.map(drop)
    }

    async fn learn_echo(&self, address: u16) -> Result<(), Error> {
        let is_known = self.shared().echoes.is_some();
        if !is_known && self.station != Station::BROADCAST {
            match self.read_word(address).await {
                Err(error) if error.is_unanswered() => return Err(error),
                _ => _ = self.shared().echoes.get_or_insert(false),
            }
        }
        Ok(())
    }

    async fn modbus(&self, request: Request<'_>, access: Access) -> Result<Vec<u16>, Error> {
        let (station, framing, head) = (self.station, self.framing, request.head());
        let fail = |failure: Failure| failure.at(station, Subject::Register(head.address));
        let is_broadcast = station == Station::BROADCAST;
        let is_possible = match request {
            Request::Read(_, count) => (1..=125).contains(&count) && !is_broadcast,
            Request::WriteMany(_, values) => (1..=123).contains(&values.len()),
            Request::Write(..) => true,
        };
        if !is_possible {
            return Err(fail(Failure::Invalid("Modbus has no frame of that length or address")));
        }
        let find = move |bytes: &[u8]| Some(head.parse_reply(station, framing, bytes)?.0);
        let (replies, busy) = match is_broadcast {
            true => (Vec::new(), access.busy.max(TURNAROUND)),
            false => {
                (vec![Reply::new(station, framing.length(head.reply_length()), find)], access.busy)
            }
        };
        let mut exchange =
            Exchange::new(request.emit(station, framing), replies, access.repeat, busy);
        exchange.extra_time =
            self.options().store_timeout.filter(|_| access.is_stored).unwrap_or_default();
        let bytes = self.ask(exchange).await.map_err(fail)?;
        let reply = head.parse_reply(station, framing, &bytes).map_or(Ok(Vec::new()), |it| it.1);
        reply.map_err(|exception| fail(Failure::Exception(exception)))
    }
}
