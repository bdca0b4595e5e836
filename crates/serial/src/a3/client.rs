//! The operations behind [`AsdaA3`](crate::AsdaA3), whose methods describe them.

use super::AbsolutePosition;
use crate::channel::{DEFAULT_WATCHDOG, Priority};
use crate::modbus_client::Access;
use crate::parameter::{self, Memory, naming};
use crate::words::{join, split};
use crate::{Channel, Error, Failure};
use servobus_drives::{ASDA_A3, Parameter};

/// The address of a parameter's low word (manual, 8.1).
pub(super) const fn p(group: u16, number: u16) -> u16 {
    group * 0x100 + 2 * number
}

const ALARM: u16 = p(0, 1);
pub(super) const AUXILIARY: u16 = p(2, 30);
/// P3.003 and P3.004.
const WATCHDOG: u16 = p(3, 3);
pub(super) const INPUT_SOURCES: u16 = p(3, 6);
pub(super) const JOG: u16 = p(4, 5);
pub(super) const INPUTS: u16 = p(4, 7);
pub(super) const TRIGGER: u16 = p(5, 7);
/// Restoring the factory settings, setting the origin, and the line's own settings.
const NOT_REPEATABLE: [u16; 4] = [p(2, 8), p(2, 71), p(3, 1), p(3, 2)];

// Values of P2.030.
const FORCE_SERVO_ON: i64 = 1;
const SPARE_EEPROM: u16 = 5;
const USE_EEPROM: u16 = -5_i16 as u16;
const SAVE_ALL: u16 = 8;

const JOG_COUNTERCLOCKWISE: u16 = 4998;
const JOG_CLOCKWISE: u16 = 4999;
const STOP: u16 = 1000;
/// DI.SON (manual, table 8.1).
const SERVO_ON: u16 = 0x01;

/// A digital input that has a function.
#[derive(Debug, Clone, Copy)]
pub(super) struct Input {
    /// In P3.006 and P4.007.
    bit: u16,
    is_normally_open: bool,
}

impl Input {
    /// Whether its function is on, by the value of P4.007.
    pub(super) fn is_on(self, inputs: u16) -> bool {
        (inputs & self.bit != 0) == self.is_normally_open
    }
}

/// An ASDA-A3 in one operation.
#[derive(Debug)]
pub struct A3Client {
    pub(super) channel: Channel,
}

#[doc(hidden)]
impl A3Client {
    pub fn new(channel: Channel) -> Self {
        Self { channel }
    }

    pub(super) fn decline(&self, name: &'static str, why: &'static str) -> Error {
        Failure::Declined(why).of(self.channel.station, name)
    }

    pub(super) async fn get(&self, address: u16) -> Result<u32, Error> {
        self.channel.read_array(address).await.map(|[low, high]| join(low, high))
    }

    pub(super) async fn set(&self, address: u16, words: &[u16]) -> Result<(), Error> {
        self.channel.write_words(address, words, Access::PLAIN).await
    }

    /// P2.030 = 5 keeps writes in RAM. A restart clears it, so it comes before every series.
    pub(super) async fn spare_eeprom(&self) -> Result<(), Error> {
        self.set(AUXILIARY, &[SPARE_EEPROM]).await
    }

    pub(super) fn has_axis(&self) -> bool {
        self.channel.borrowed(|it| it.original(AUXILIARY)).is_some()
    }

    /// Puts P2.030 back, so that edits on the panel are stored again if they were before.
    pub(super) async fn restore_auxiliary(&self, found: u16) -> Result<(), Error> {
        let code = if matches!(found, 0 | SPARE_EEPROM) { found } else { USE_EEPROM };
        self.set(AUXILIARY, &[code]).await
    }

    /// Writes a parameter that the EEPROM has a place for, and leaves P2.030 as it was.
    async fn set_in(&self, memory: Memory, address: u16, words: &[u16]) -> Result<(), Error> {
        let has_axis = self.has_axis();
        let found = if has_axis { SPARE_EEPROM } else { self.channel.read_word(AUXILIARY).await? };
        let is_watchdog = has_axis && (WATCHDOG..WATCHDOG + 4).contains(&address);
        let armed = match is_watchdog {
            true => Some(self.channel.read_array::<4>(WATCHDOG).await?).filter(|it| it[2] != 0),
            false => None,
        };
        let (is_stored, is_once) =
            (memory == Memory::Persistent, NOT_REPEATABLE.contains(&address));
        let access = Access { is_stored, ..if is_once { Access::ONCE } else { Access::PLAIN } };
        let mut outcome =
            self.set(AUXILIARY, &[if is_stored { USE_EEPROM } else { SPARE_EEPROM }]).await;
        // Meanwhile, an axis's next move would go to the EEPROM too.
        let usual = is_stored.then(|| self.channel.set_priority(Priority::Unbroken));
        if outcome.is_ok() {
            outcome = self.channel.write_words(address, words, access).await;
        }
        let restored = self.restore_auxiliary(found).await;
        // The axis relies on its timeout, so the user's takes effect at shutdown.
        if let Some(armed) = armed {
            outcome = outcome.and(self.set(WATCHDOG, &armed).await);
        }
        usual.map(|usual| self.channel.set_priority(usual));
        outcome?;
        self.channel.borrowed(|it| it.keep(address, words));
        self.channel.borrowed(|it| match is_stored || is_once || !has_axis {
            true => it.unsaved.remove(&address),
            false => it.unsaved.insert(address, words.to_vec()),
        });
        // The drive may have left the line, or restarted.
        if is_once { Ok(()) } else { restored }
    }

    pub async fn read(&self, parameter: &'static Parameter) -> Result<i64, Error> {
        let address = parameter::locate(&ASDA_A3, self.channel.station, parameter)?;
        Ok(parameter::extend(parameter, self.get(address).await.map_err(naming(parameter))?))
    }

    pub async fn write(
        &self,
        parameter: &'static Parameter,
        value: i64,
        memory: Memory,
    ) -> Result<(), Error> {
        let address = parameter::locate_write(&ASDA_A3, self.channel.station, parameter, value)?;
        let refuse = |why| Err(parameter::refuse(self.channel.station, parameter, why));
        match (address, value as u16) {
            (JOG, JOG_COUNTERCLOCKWISE | JOG_CLOCKWISE) => return refuse("use the jog command"),
            (TRIGGER, ..STOP) => return refuse("it starts the motor; use the path command"),
            _ if (p(0, 17)..=p(0, 21)).contains(&address) && self.has_axis() => {
                return refuse("the axis reads its position through it; shut the bus down first");
            }
            (INPUTS, _) => self.arm_watchdog().await?,
            (AUXILIARY, _) if value == FORCE_SERVO_ON => self.arm_watchdog().await?,
            _ => {}
        }
        let words = &split(value as u32)[..usize::from(parameter.bits() / 16)];
        let access = if NOT_REPEATABLE.contains(&address) { Access::ONCE } else { Access::PLAIN };
        let outcome = match parameter.is_volatile() || address == AUXILIARY {
            true => self.channel.write_words(address, words, access).await,
            false => self.set_in(memory, address, words).await,
        };
        outcome.map_err(naming(parameter))
    }

    /// P2.030 = 8 would store what an axis has borrowed. So beside an axis, only what has been
    /// written through this line is stored.
    pub async fn save(&self) -> Result<(), Error> {
        if !self.has_axis() {
            let access = Access { is_stored: true, ..Access::ONCE };
            return self.channel.write_words(AUXILIARY, &[SAVE_ALL], access).await;
        }
        for (address, words) in self.channel.borrowed(|it| it.unsaved.clone()) {
            self.set_in(Memory::Persistent, address, &words).await?;
        }
        Ok(())
    }

    pub async fn monitor(&self, code: i16) -> Result<i32, Error> {
        // P0.045 takes no negative codes, so for those the fifth monitor register is borrowed.
        let is_usual = (0..=127).contains(&code);
        let (source, display) = if is_usual { (p(0, 45), p(0, 44)) } else { (p(0, 21), p(0, 13)) };
        let select = async |code| match is_usual {
            true => self.set(source, &[code]).await,
            false => self.set_in(Memory::Volatile, source, &[code]).await,
        };
        let (found, original) = (
            self.channel.read_word(source).await?,
            self.channel.borrowed(|it| it.original(source)),
        );
        if found == code as u16 {
            return Ok(self.get(display).await? as i32);
        }
        select(code as u16).await?;
        let value = self.get(display).await;
        let restored = select(found).await;
        // Neither write was the user's.
        self.channel.borrowed(|it| it.keep(source, original.as_slice()));
        self.channel.borrowed(|it| it.unsaved.remove(&source));
        restored.and(value).map(|value| value as i32)
    }

    pub async fn alarm(&self) -> Result<Option<u16>, Error> {
        Ok(Some(self.channel.read_word(ALARM).await?).filter(|&number| number != 0))
    }

    pub async fn alarm_history(&self) -> Result<Vec<u16>, Error> {
        let words = self.channel.read_registers(p(4, 0), 10).await?;
        Ok(words.into_iter().step_by(2).take_while(|&number| number != 0).collect())
    }

    pub async fn reset_alarm(&self) -> Result<(), Error> {
        self.set(ALARM, &[0]).await
    }

    pub async fn absolute_position(&self) -> Result<AbsolutePosition, Error> {
        let decline = |why| Err(self.decline("the absolute position", why));
        self.set(p(0, 49), &[1]).await?;
        for _ in 0..20 {
            let words: [u16; 8] = self.channel.read_array(p(0, 49)).await?;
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

    /// P3.004 as it is to be, in whole seconds. Unless the user gives one, a timeout is kept.
    pub(super) async fn watchdog_seconds(&self) -> Result<u16, Error> {
        let wanted = self.channel.shared().watchdog;
        Ok(match (wanted, self.channel.read_word(p(3, 4)).await?) {
            (Some(time), _) => time.as_secs().clamp(1, 20) as u16,
            (None, 0) => DEFAULT_WATCHDOG.as_secs() as u16,
            (None, own) => own,
        })
    }

    pub async fn arm_watchdog(&self) -> Result<(), Error> {
        self.channel.note_direct_command();
        self.spare_eeprom().await?;
        // Without P3.003 = 1, the drive only warns and keeps running.
        self.set(WATCHDOG, &[1, 0, self.watchdog_seconds().await?, 0]).await
    }

    pub async fn set_enabled(&self, is_enabled: bool) -> Result<(), Error> {
        let input = self.servo_on_input().await?;
        if is_enabled {
            self.arm_watchdog().await?;
        }
        self.set_input(input, is_enabled).await
    }

    /// Takes an input away from its wire, and switches its function on or off.
    pub(super) async fn set_input(&self, input: Input, is_on: bool) -> Result<(), Error> {
        let Input { bit, is_normally_open } = input;
        let sources = self.channel.read_word(INPUT_SOURCES).await?;
        let others = self.channel.read_word(INPUTS).await? & sources & !bit;
        self.set(INPUTS, &[others | if is_on == is_normally_open { bit } else { 0 }]).await?;
        if sources & bit == 0 { self.set(INPUT_SOURCES, &[sources | bit]).await } else { Ok(()) }
    }

    /// The first input that P2.010 to P2.017 and P2.036 to P2.040 give this function.
    pub(super) async fn input_with(&self, function: u16) -> Result<Option<Input>, Error> {
        for (input, number) in (10..=17).chain(36..=40).enumerate() {
            let setting = self.channel.read_word(p(2, number)).await?;
            if setting & 0xFF == function {
                return Ok(Some(Input { bit: 1 << input, is_normally_open: setting & 0x100 != 0 }));
            }
        }
        Ok(None)
    }

    pub(super) async fn servo_on_input(&self) -> Result<Input, Error> {
        let why = "no input has the servo-on function; set P2.010 to 0x0101";
        self.input_with(SERVO_ON).await?.ok_or(self.decline("the servo-on input", why))
    }

    pub async fn jog(&self, rpm: i16) -> Result<(), Error> {
        match rpm.unsigned_abs() {
            0 => self.set(JOG, &[0]).await,
            JOG_COUNTERCLOCKWISE | JOG_CLOCKWISE | 5001.. => {
                let why = "the speed must be at most 5000 rpm, and neither 4998 nor 4999";
                Err(Failure::Invalid(why).of(self.channel.station, "the jog"))
            }
            speed => {
                self.arm_watchdog().await?;
                self.set(JOG, &[speed]).await?;
                self.set(JOG, &[if rpm > 0 { JOG_COUNTERCLOCKWISE } else { JOG_CLOCKWISE }]).await
            }
        }
    }

    pub async fn run_path(&self, path: u8) -> Result<(), Error> {
        if path > 99 {
            return Err(
                Failure::Invalid("the paths are 0 to 99").of(self.channel.station, "P5.007")
            );
        }
        self.arm_watchdog().await?;
        self.channel.write_registers(TRIGGER, &[path.into()]).await
    }

    pub async fn has_arrived(&self, path: u8) -> Result<bool, Error> {
        Ok(self.channel.read_word(TRIGGER).await? == 20_000 + u16::from(path))
    }

    pub async fn stop(&self) -> Result<(), Error> {
        self.set(TRIGGER, &[STOP]).await
    }
}

/// The values of `N` consecutive parameters.
pub(super) fn pairs<const N: usize>(words: &[u16]) -> [u32; N] {
    std::array::from_fn(|index| join(words[2 * index], words[2 * index + 1]))
}
