//! The operations behind [`Ev`](crate::Ev), whose methods describe them.

use super::EvStatus;
use crate::modbus::{Framing, LiteCommand, LiteFields, LiteOrder, LiteReply};
use crate::modbus::{MultiCommand, MultiOrder, MultiReply, PositionFormat};
use crate::modbus_client::Access;
use crate::parameter::{self, Memory, naming};
use crate::{Channel, Error, Failure, Station};
use servobus_drives::{Parameter, TRUMMAN_EV};
use std::time::Duration;

/// The address of a parameter (manual, 10.5).
pub(super) const fn p(group: u16, number: u16) -> u16 {
    group * 0x100 + number - 1
}

const RESET_ALARM: u16 = 0x0A00;
const CONFIGURE: u16 = 0x0A27;
const REMOTE_INPUTS: u16 = 0x1400;
/// How far an operating value's twin in RAM is from it (manual, 10.4).
pub(crate) const RAM: u16 = 0x3C00;
const RAM_TIME: Duration = Duration::from_millis(5);
const EEPROM_TIME: Duration = Duration::from_millis(20);
const LONGEST_WATCHDOG_MILLIS: u16 = 1000;

// Nothing in the drive shows a restart, but one reloads the RAM twins from the EEPROM. So a twin
// that is one off its stored value is a mark that lasts until then. These two are the duties of
// data sets 6 and 7, in steps of 0.1 %, which an axis never uses.
/// Marked when a parameter that sets the meaning of positions waits for a restart.
pub(super) const RESTART_NEEDED: u16 = p(7, 15);
/// Marked while an axis relies on the position.
pub(super) const NOT_RESTARTED: u16 = p(7, 16);
/// They apply at power-on (manual, 7.1 and 10.5.1), but read back at once.
const POSITION_SETTINGS: [u16; 3] = [p(1, 14), p(8, 1), p(8, 15)];

const REFUSED: &str = "the drive's state forbids it; check that it is enabled, at rest where that \
                       is needed, without an alarm, and set up for this protocol";

fn twin(address: u16) -> Option<u16> {
    matches!(address, 0x0308..=0x030F | 0x0400..=0x040F | 0x0700..=0x070F).then(|| address + RAM)
}

/// The value that marks the twin of a parameter that holds `stored`.
pub(super) fn mark(stored: u16) -> u16 {
    stored.checked_sub(1).unwrap_or(1)
}

/// A Trumman EV in one operation.
#[derive(Debug)]
pub struct EvClient {
    pub(super) channel: Channel,
}

#[doc(hidden)]
impl EvClient {
    pub fn new(channel: Channel) -> Self {
        Self { channel }
    }

    pub(super) async fn get(&self, address: u16) -> Result<u16, Error> {
        self.channel.read_word(address).await
    }

    pub(super) async fn set(&self, address: u16, value: u16) -> Result<(), Error> {
        let is_stored = address < RESET_ALARM || address == CONFIGURE;
        let busy = if is_stored { EEPROM_TIME } else { RAM_TIME };
        self.channel
            .write_words(address, &[value], Access { busy, is_stored, ..Access::PLAIN })
            .await
    }

    pub(super) async fn is_marked(&self, address: u16) -> Result<bool, Error> {
        Ok(mark(self.get(address).await?) == self.get(address + RAM).await?)
    }

    /// Writes to the EEPROM only what differs.
    async fn store(&self, address: u16, value: u16) -> Result<(), Error> {
        if self.get(address).await? == value {
            return Ok(());
        } else if POSITION_SETTINGS.contains(&address) {
            self.set(RESTART_NEEDED + RAM, mark(self.get(RESTART_NEEDED).await?)).await?;
        }
        self.set(address, value).await
    }

    pub async fn read(&self, parameter: &'static Parameter) -> Result<i64, Error> {
        let address = parameter::locate(&TRUMMAN_EV, self.channel.station, parameter)?;
        let is_mark =
            matches!(address, RESTART_NEEDED | NOT_RESTARTED) && self.is_marked(address).await?;
        let register = twin(address).filter(|_| !is_mark).unwrap_or(address);
        Ok(parameter::extend(
            parameter,
            self.get(register).await.map_err(naming(parameter))?.into(),
        ))
    }

    pub async fn write(
        &self,
        parameter: &'static Parameter,
        value: i64,
        memory: Memory,
    ) -> Result<(), Error> {
        let address = parameter::locate_write(&TRUMMAN_EV, self.channel.station, parameter, value)?;
        let (twin, value) = (twin(address), value as u16);
        if twin.is_none() || memory == Memory::Persistent {
            self.store(address, value).await.map_err(naming(parameter))?;
        }
        let Some(twin) = twin else { return self.set(CONFIGURE, 1).await };
        self.set(twin, value).await.map_err(naming(parameter))?;
        self.channel.borrowed(|it| it.keep(twin, &[value]));
        Ok(())
    }

    /// Neither a mark nor what an axis has borrowed is stored.
    pub async fn save(&self) -> Result<(), Error> {
        for first in (0..RESET_ALARM).step_by(8).filter(|&it| twin(it).is_some()) {
            let stored: [u16; 8] = self.channel.read_array(first).await?;
            let in_use: [u16; 8] = self.channel.read_array(first + RAM).await?;
            for (address, (stored, in_use)) in (first..).zip(stored.into_iter().zip(in_use)) {
                let value =
                    self.channel.borrowed(|it| it.original(address + RAM)).unwrap_or(in_use);
                let is_mark =
                    matches!(address, RESTART_NEEDED | NOT_RESTARTED) && value == mark(stored);
                if value != stored && !is_mark {
                    self.set(address, value).await?;
                }
            }
        }
        Ok(())
    }

    pub async fn status(&self) -> Result<EvStatus, Error> {
        self.channel.read_array(0x4600).await.map(EvStatus::parse)
    }

    pub async fn position_format(&self) -> Result<PositionFormat, Error> {
        let is_steps = self.get(p(8, 15)).await? == 1;
        Ok(if is_steps { PositionFormat::Steps } else { PositionFormat::TurnsAndSteps })
    }

    pub async fn alarm_history(&self) -> Result<Vec<u16>, Error> {
        let words = self.channel.read_registers(0x3300, 10).await?;
        Ok(words.into_iter().take_while(|&number| number != 0).collect())
    }

    pub async fn reset_alarm(&self) -> Result<(), Error> {
        self.set(RESET_ALARM, 1).await
    }

    /// 09-12 as it is to be, given what it is.
    pub(super) fn watchdog_millis(&self, own: u16) -> u16 {
        self.channel.watchdog_millis(own, LONGEST_WATCHDOG_MILLIS)
    }

    pub async fn arm_watchdog(&self) -> Result<(), Error> {
        self.channel.note_direct_command();
        let [reaction, _, timeout] = self.channel.read_array(p(9, 10)).await?;
        // Clearing the remote inputs alone may not stop a Multi-drive move.
        if reaction == 1 {
            self.set(p(9, 10), 2).await?;
        }
        if timeout != self.watchdog_millis(timeout) {
            self.set(p(9, 12), self.watchdog_millis(timeout)).await?;
        } else if reaction != 1 {
            return Ok(());
        }
        match self.set(CONFIGURE, 1).await {
            // Left as it is, the next call would take the watchdog for armed.
            Err(error) => self.store(p(9, 12), timeout).await.and(Err(error)),
            Ok(()) => Ok(()),
        }
    }

    pub async fn set_remote_inputs(&self, inputs: u8) -> Result<(), Error> {
        if inputs != 0 {
            self.arm_watchdog().await?;
        }
        self.set(REMOTE_INPUTS, inputs.into()).await
    }

    pub async fn command(&self, command: MultiCommand) -> Result<i32, Error> {
        let order = MultiOrder::new(self.channel.station, self.position_format().await?, command);
        let replies = self.multi_drive(&[order]).await?;
        self.accepted(replies, |reply| reply.is_accepted).map(|reply| reply.position)
    }

    pub async fn command_lite(&self, command: LiteCommand) -> Result<(), Error> {
        let order = LiteOrder::new(self.channel.station, command, LiteFields::STATE);
        self.accepted(self.multi_drive_lite(&[order]).await?, LiteReply::is_accepted).map(drop)
    }

    pub(super) fn accepted<T>(
        &self,
        mut replies: Vec<Result<Option<T>, Error>>,
        is_accepted: impl Fn(&T) -> bool,
    ) -> Result<T, Error> {
        let reply = replies.pop().transpose()?.flatten().filter(is_accepted);
        reply.ok_or(Failure::Declined(REFUSED).of(self.channel.station, "the command"))
    }

    pub(super) async fn multi_drive(
        &self,
        orders: &[MultiOrder],
    ) -> Result<Vec<Result<Option<MultiReply>, Error>>, Error> {
        if self.channel.framing != Framing::Rtu {
            return Err(Failure::Invalid("it needs RTU").of(Station::BROADCAST, "Multi-drive"));
        }
        let facts = |it: &MultiOrder| (it.station, it.command.is_in_range(), it.command.may_move());
        self.prepare_group(orders.iter().map(facts).collect()).await?;
        Ok(self.channel.multi_drive(orders).await)
    }

    pub(super) async fn multi_drive_lite(
        &self,
        orders: &[LiteOrder],
    ) -> Result<Vec<Result<Option<LiteReply>, Error>>, Error> {
        let facts = |it: &LiteOrder| (it.station, it.command.is_in_range(), it.command.may_move());
        self.prepare_group(orders.iter().map(facts).collect()).await?;
        Ok(self.channel.multi_drive_lite(orders).await)
    }

    /// Takes each order's station, whether its value is in range, and whether it may move the motor.
    async fn prepare_group(&self, orders: Vec<(Station, bool, bool)>) -> Result<(), Error> {
        let refuse = |station, why| Err(Failure::Invalid(why).of(station, "the group frame"));
        if !(1..=4).contains(&orders.len()) {
            return refuse(Station::BROADCAST, "it takes one to four drives");
        }
        for (index, &(station, is_in_range, _)) in orders.iter().enumerate() {
            if !(1..=15).contains(&station.0) || orders[..index].iter().any(|it| it.0 == station) {
                return refuse(station, "its stations are 1 to 15, each once");
            } else if !is_in_range {
                return refuse(station, "the speed or position is beyond what the drive can do");
            }
        }
        for (station, _, may_move) in orders {
            if may_move {
                Self::new(self.channel.to(station)).arm_watchdog().await?;
            }
        }
        Ok(())
    }
}
