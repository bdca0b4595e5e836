//! The Trumman EV on Modbus.

mod servo;
mod status;

pub(crate) use servo::EvServo;
pub use status::{EvState, EvStatus};

use crate::axis::WATCHDOG;
use crate::line::Repeat;
use crate::modbus::{Framing, LiteCommand, LiteFields, LiteOrder, LiteReply};
use crate::modbus::{MultiCommand, MultiOrder, MultiReply, PositionFormat};
use crate::parameter::{self, Memory, naming};
use crate::{Error, Failure, Line, Station};
use servobus_drives::{Parameter, TRUMMAN_EV};
use std::time::Duration;

/// The address of a parameter (manual, 10.5).
const fn p(group: u16, number: u16) -> u16 {
    group * 0x100 + number - 1
}

const RESET_ALARM: u16 = 0x0A00;
const CONFIGURE: u16 = 0x0A27;
const REMOTE_INPUTS: u16 = 0x1400;
/// How far an operating value's twin in RAM is from it (manual, 10.4).
const RAM: u16 = 0x3C00;
const RAM_TIME: Duration = Duration::from_millis(5);
const EEPROM_TIME: Duration = Duration::from_millis(20);

const REFUSED: &str = "the drive's state forbids it; check that it is enabled, at rest where that \
                       is needed, without an alarm, and set up for this protocol";

fn twin(address: u16) -> Option<u16> {
    matches!(address, 0x0308..=0x030F | 0x0400..=0x040F | 0x0700..=0x070F).then(|| address + RAM)
}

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

    fn get(self, line: &mut Line, address: u16) -> Result<u16, Error> {
        line.read_array(self.station, address).map(|[word]| word)
    }

    fn set(self, line: &mut Line, address: u16, value: u16) -> Result<(), Error> {
        let busy =
            if address < RESET_ALARM || address == CONFIGURE { EEPROM_TIME } else { RAM_TIME };
        line.write_words(self.station, address, &[value], Repeat::Safe, busy)
    }

    /// Writes to the EEPROM only what differs, and returns whether it did.
    fn store(self, line: &mut Line, address: u16, value: u16) -> Result<bool, Error> {
        let differs = self.get(line, address)? != value;
        if differs {
            self.set(line, address, value)?;
        }
        Ok(differs)
    }

    /// Reads a parameter. For a speed, ramp, torque limit or duty, that is the value in use.
    pub fn read(self, line: &mut Line, parameter: &'static Parameter) -> Result<i64, Error> {
        let address = parameter::locate(&TRUMMAN_EV, self.station, parameter)?;
        let raw = self.get(line, twin(address).unwrap_or(address)).map_err(naming(parameter))?;
        Ok(parameter::extend(parameter, raw.into()))
    }

    /// Writes a parameter and has the drive apply it.
    ///
    /// Only speeds, ramps, torque limits and duties can be volatile. The rest always persist.
    pub fn write(
        self,
        line: &mut Line,
        parameter: &'static Parameter,
        value: i64,
        memory: Memory,
    ) -> Result<(), Error> {
        let address = parameter::locate_write(&TRUMMAN_EV, self.station, parameter, value)?;
        let (twin, value) = (twin(address), value as u16);
        if twin.is_none() || memory == Memory::Persistent {
            self.store(line, address, value).map_err(naming(parameter))?;
        }
        match twin {
            Some(twin) => self.set(line, twin, value).map_err(naming(parameter)),
            None => self.set(line, CONFIGURE, 1),
        }
    }

    /// Stores the speeds, ramps, torque limits and duties that are in use.
    pub fn save(self, line: &mut Line) -> Result<(), Error> {
        for (address, twin) in (0..RESET_ALARM).filter_map(|it| Some((it, twin(it)?))) {
            let value = self.get(line, twin)?;
            self.store(line, address, value)?;
        }
        Ok(())
    }

    /// Reads its monitor registers.
    pub fn status(self, line: &mut Line) -> Result<EvStatus, Error> {
        line.read_array(self.station, 0x4600).map(EvStatus::parse)
    }

    /// How it writes positions: parameter 08-15.
    pub fn position_format(self, line: &mut Line) -> Result<PositionFormat, Error> {
        let is_steps = self.get(line, p(8, 15))? == 1;
        Ok(if is_steps { PositionFormat::Steps } else { PositionFormat::TurnsAndSteps })
    }

    /// The numbers of the last ten alarms, newest first.
    pub fn alarm_history(self, line: &mut Line) -> Result<Vec<u16>, Error> {
        let words = line.read_registers(self.station, 0x3300, 10)?;
        Ok(words.into_iter().take_while(|&number| number != 0).collect())
    }

    /// Clears the alarm, which the drive refuses while a run input is on.
    pub fn reset_alarm(self, line: &mut Line) -> Result<(), Error> {
        self.set(line, RESET_ALARM, 1)
    }

    /// Has the drive raise an alarm, and coast, a second after the last request. A shorter timeout
    /// is kept. These parameters exist only in the EEPROM, so they are written once, and stay.
    pub fn arm_watchdog(self, line: &mut Line) -> Result<(), Error> {
        let longest = WATCHDOG.as_millis() as u16;
        let [reaction, _, timeout] = line.read_array(self.station, p(9, 10))?;
        // Clearing the remote inputs alone may not stop a Multi-drive move.
        if reaction == 1 {
            self.set(line, p(9, 10), 2)?;
        }
        if !(1..=longest).contains(&timeout) {
            self.set(line, p(9, 12), longest)?;
        } else if reaction != 1 {
            return Ok(());
        }
        self.set(line, CONFIGURE, 1).or_else(|error| {
            // Left as it is, the next call would take the watchdog for armed.
            self.set(line, p(9, 12), timeout).and(Err(error))
        })
    }

    /// Sets NET-X0 to NET-X7. From the factory, bit 0 runs the motor and bit 1 reverses it.
    pub fn set_remote_inputs(self, line: &mut Line, inputs: u8) -> Result<(), Error> {
        if inputs != 0 {
            self.arm_watchdog(line)?;
        }
        self.set(line, REMOTE_INPUTS, inputs.into())
    }

    /// Sends it one Multi-drive command, and returns its position in steps.
    pub fn command(self, line: &mut Line, command: MultiCommand) -> Result<i32, Error> {
        let order = MultiOrder::new(self.station, self.position_format(line)?, command);
        self.accepted(Self::multi_drive(line, &[order])?, |reply| reply.is_accepted)
            .map(|reply| reply.position)
    }

    /// Sends it one Multi-drive Lite command.
    pub fn command_lite(self, line: &mut Line, command: LiteCommand) -> Result<(), Error> {
        let order = LiteOrder::new(self.station, command, LiteFields::STATE);
        self.accepted(Self::multi_drive_lite(line, &[order])?, LiteReply::is_accepted).map(drop)
    }

    fn accepted<T>(
        self,
        mut replies: Vec<Result<Option<T>, Error>>,
        is_accepted: impl Fn(&T) -> bool,
    ) -> Result<T, Error> {
        let reply = replies.pop().transpose()?.flatten().filter(is_accepted);
        reply.ok_or(Failure::Declined(REFUSED).of(self.station, "the command"))
    }

    /// Commands up to four drives in one Multi-drive frame, having armed the watchdogs of those
    /// that it may move. Each order gets an outcome, which is `None` if it wants no reply.
    ///
    /// A frame with a relative move, or a move from rest, is never repeated: a drive whose reply
    /// is lost gets [`Failure::Uncertain`].
    pub fn multi_drive(
        line: &mut Line,
        orders: &[MultiOrder],
    ) -> Result<Vec<Result<Option<MultiReply>, Error>>, Error> {
        if line.settings.framing != Framing::Rtu {
            return Err(Failure::Invalid("it needs RTU").of(Station::BROADCAST, "Multi-drive"));
        }
        let facts = |it: &MultiOrder| (it.station, it.command.is_in_range(), it.command.may_move());
        prepare_group(line, &orders.iter().map(facts).collect::<Vec<_>>())?;
        Ok(line.multi_drive(orders))
    }

    /// The same in Multi-drive Lite.
    pub fn multi_drive_lite(
        line: &mut Line,
        orders: &[LiteOrder],
    ) -> Result<Vec<Result<Option<LiteReply>, Error>>, Error> {
        let facts = |it: &LiteOrder| (it.station, it.command.is_in_range(), it.command.may_move());
        prepare_group(line, &orders.iter().map(facts).collect::<Vec<_>>())?;
        Ok(line.multi_drive_lite(orders))
    }
}

/// Takes each order's station, whether its value is in range, and whether it may move the motor.
fn prepare_group(line: &mut Line, orders: &[(Station, bool, bool)]) -> Result<(), Error> {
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
    orders.iter().filter(|it| it.2).try_for_each(|it| Ev::new(it.0).arm_watchdog(line))
}
