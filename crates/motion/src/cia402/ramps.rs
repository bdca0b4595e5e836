//! Making the drive's own stops as hard as the axis's, which its soft limits rely on.

use super::SetUpError;
use super::refusal::{Refusal, advise};
use super::registers::Register;
use super::start_up_writes::Writer;
use super::units::{DriveUnits, Trust};
use crate::ConfigError;
use servobus_od::AbortCode;
use servobus_profile::{AccelerationUnit, Profile};

/// Each try after a refusal is this much gentler. Refused writes wear no EEPROM.
const STEP: f64 = 0.8;
const TRIES: usize = 40;
/// A stop that is gentler than this share of the axis's is refused, where the axis relies on it.
const LEAST_SHARE: f64 = 0.5;

/// What an axis asks of its drive's ramps, in counts per second squared.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ramps<'a> {
    pub(super) units: &'a DriveUnits,
    pub(super) acceleration: f64,
    pub(super) deceleration: f64,
    /// Whether the program chose the stop deceleration, which then also applies where it is gentler
    /// than the drive's.
    pub(super) is_given: bool,
    pub(super) has_soft_limits: bool,
    /// The setting `limits.own_stop`.
    pub(super) keeps_own_stop: bool,
    /// Whether the motor must keep its torque after a quick stop, while the host closes its brake.
    pub(super) holds_after_stop: bool,
}

/// How a drive answered the offer of a ramp.
enum Answer {
    /// The rate that it holds now.
    Took(f64),
    /// With the first number that was tried.
    Refused(i64, AbortCode),
}

impl Ramps<'_> {
    /// Tries gentler ramps until the drive takes one. A drive of unknown units gets one try: if its
    /// ramps are times, then a number that it takes would be a stop of many seconds.
    async fn offer(
        &self,
        writer: &mut Writer<'_, '_>,
        register: Register,
        mut rate: f64,
        number: impl Fn(f64) -> i64,
    ) -> Result<Answer, SetUpError> {
        let first = number(rate);
        let Err(code) = writer.settle(register, first).await? else {
            return Ok(Answer::Took(self.units.rate(first).unwrap_or(rate)));
        };
        let may_be_range = matches!(Refusal::of(code), Refusal::OutOfRange | Refusal::Vague);
        if !may_be_range || self.units.ramp_trust() != Trust::Known {
            return Ok(Answer::Refused(first, code));
        }
        let found = writer.registers.found(register);
        let own = found.and_then(|value| Some((value, self.units.rate(value)?)));
        let wanted = rate;
        for _ in 0..TRIES {
            rate *= STEP;
            let (value, rate) = match own {
                Some((_, own)) if own >= wanted => break,
                Some((_, own)) if own >= rate && Refusal::of(code) == Refusal::Vague => break,
                Some((value, own)) if own >= rate => (value, own),
                _ => (number(rate), rate),
            };
            if writer.settle(register, value).await?.is_ok() {
                writer.registers.confine(register, self.units.ramps_up_to(value));
                return Ok(Answer::Took(rate));
            }
        }
        Ok(Answer::Refused(first, code))
    }

    fn found_rate(&self, writer: &Writer<'_, '_>, register: Register) -> Option<f64> {
        self.units.rate(writer.registers.found(register)?)
    }

    fn out_of_range(&self, writer: &Writer<'_, '_>, at: Register, value: i64) -> SetUpError {
        let address = writer.registers.address(at);
        let mut text = format!(
            "the drive refuses {value} in {address} as out of range; change the axis's \
             acceleration and stop deceleration (--acceleration on the command line)"
        );
        if self.units.ramp_trust() != Trust::Known {
            let rates = AccelerationUnit::CountsPerSecondSquared(1.0);
            text += &format!(
                ". Or, if its manual gives ramps as rates and not as times, {}, and the steepest \
                 ramp that it takes is used",
                advise(Profile::new().acceleration_unit(rates))
            );
        }
        SetUpError::Unsuitable(text)
    }

    /// Refuses, or warns of, a stop at `rate` that is gentler than the axis's.
    fn judge(
        &self,
        writer: &mut Writer<'_, '_>,
        at: Register,
        rate: f64,
    ) -> Result<(), SetUpError> {
        if rate >= 0.99 * self.deceleration {
            return Ok(());
        }
        let [got, wanted] = [rate, self.deceleration].map(|it| self.units.turns(it));
        let text = format!(
            "the drive stops at {got:.1} turns/s² of its motor and the axis at {wanted:.1}, because \
             {} cannot be made steeper; lower the axis's stop deceleration and acceleration \
             (--acceleration on the command line)",
            writer.registers.address(at)
        );
        let is_relied_on = (self.is_given || self.has_soft_limits) && !self.keeps_own_stop;
        if is_relied_on && rate < LEAST_SHARE * self.deceleration {
            let advice = advise(Profile::new().own_stop(true));
            return Err(SetUpError::Unsuitable(format!(
                "{text}, or to accept longer stops, {advice}"
            )));
        }
        writer.objects.warn(text);
        Ok(())
    }

    /// Sets the ramps of PP and PV, and learns which the drive takes.
    pub(super) async fn set_profile_ramps(
        &self,
        writer: &mut Writer<'_, '_>,
    ) -> Result<(), SetUpError> {
        use Register::{ProfileAcceleration, ProfileDeceleration};
        if self.units.acceleration(self.deceleration).is_none() {
            return Err(ConfigError::OutOfRange("stop deceleration").into());
        }
        let number = |rate| self.units.acceleration(rate).map_or(0, i64::from);
        for (register, wanted) in
            [(ProfileAcceleration, self.acceleration), (ProfileDeceleration, self.deceleration)]
        {
            if !writer.registers.has(register) || number(wanted) == 0 {
                continue;
            }
            let rate = match self.offer(writer, register, wanted, number).await? {
                Answer::Took(rate) if rate >= STEP * wanted * 1.01 => continue,
                Answer::Took(rate) => Some(rate),
                Answer::Refused(value, code) => match Refusal::of(code) {
                    Refusal::OutOfRange => return Err(self.out_of_range(writer, register, value)),
                    Refusal::NotNow => {
                        writer.defer(register, value);
                        continue;
                    }
                    _ => {
                        writer.registers.stop_writing(register);
                        self.found_rate(writer, register)
                    }
                },
            };
            match rate.filter(|&rate| register == ProfileDeceleration && rate < wanted) {
                Some(rate) => self.judge(writer, register, rate)?,
                None => writer.objects.warn(format!(
                    "the drive does not take the axis's ramp in {}, so its moves use another",
                    writer.registers.address(register)
                )),
            }
        }
        Ok(())
    }

    /// Makes one ramp at least as steep as the axis's stop. Returns its rate, if that is known.
    async fn harden(
        &self,
        writer: &mut Writer<'_, '_>,
        at: Register,
    ) -> Result<Option<f64>, SetUpError> {
        let found = self.found_rate(writer, at);
        let is_ordered = self.is_given && at == Register::QuickStopDeceleration;
        let is_wanted = match found {
            Some(rate) => rate < 0.999 * self.deceleration,
            // A maximum of 0 is unused.
            None => self.units.ramp_trust() == Trust::Known && at != Register::MaxDeceleration,
        };
        if !writer.registers.has(at) || !(is_wanted || is_ordered) {
            if found.is_some() {
                writer.keep(at);
            }
            return Ok(found);
        }
        match self
            .offer(writer, at, self.deceleration, |it| self.units.stop_ramp(it).into())
            .await?
        {
            Answer::Took(rate) => Ok(Some(rate)),
            Answer::Refused(value, code)
                if is_ordered && found.is_none() && Refusal::of(code) == Refusal::OutOfRange =>
            {
                Err(self.out_of_range(writer, at, value))
            }
            Answer::Refused(..) => Ok(found),
        }
    }

    /// Chooses the option that stops on the ramp in 0x6085 and then holds. Returns whether it has.
    async fn hold_after_stop(&self, writer: &mut Writer<'_, '_>) -> Result<bool, SetUpError> {
        let option = Register::QuickStopOption;
        let is_set = writer.registers.has(option) && writer.settle(option, 6).await?.is_ok();
        if !is_set && !matches!(writer.registers.found(option), Some(5..=8)) {
            let why = "the drive cannot be set to hold its motor after a quick stop (0x605A = 6), so \
                       the axis may then sag until its brake has closed";
            writer.objects.warn(why.into());
        }
        Ok(is_set)
    }

    /// The quick stop is what halts the motor when the host cannot.
    pub(super) async fn set_quick_stop(
        &self,
        writer: &mut Writer<'_, '_>,
    ) -> Result<(), SetUpError> {
        use Register::{
            MaxDeceleration, ProfileDeceleration, QuickStopDeceleration, QuickStopOption,
        };
        if self.keeps_own_stop {
            return Ok(());
        }
        if let Some(rate) = self.harden(writer, MaxDeceleration).await? {
            self.judge(writer, MaxDeceleration, rate)?;
        }
        let mut stop = (QuickStopDeceleration, self.harden(writer, QuickStopDeceleration).await?);

        // Option 0 lets the motor coast, and 1 and 5 use the ramp of the last profile move. 2 and 6
        // use 0x6085, and end in the same states. The others stop as hard as the drive can.
        let option = writer.registers.found(QuickStopOption);
        let is_set = self.holds_after_stop && self.hold_after_stop(writer).await?;
        let option = option.filter(|_| !is_set);
        if matches!(option, Some(2 | 6)) {
            writer.keep(QuickStopOption);
        } else if let Some(option @ (0 | 1 | 5)) = option {
            let on_ramp = if option == 5 { 6 } else { 2 };
            if stop.1.is_none() || writer.settle(QuickStopOption, on_ramp).await?.is_err() {
                let rate = match option {
                    0 => None,
                    _ if writer.registers.is_touched(ProfileDeceleration) => return Ok(()),
                    _ => self.harden(writer, ProfileDeceleration).await?,
                };
                stop = (if option == 0 { QuickStopOption } else { ProfileDeceleration }, rate);
            }
        }
        match stop {
            (register, Some(rate)) => return self.judge(writer, register, rate),
            (QuickStopOption, None) => writer
                .objects
                .warn("the drive's quick stop option (0x605A) is 0, so the motor may coast".into()),
            (register, None) => {
                if let Some(value @ 1..) = writer.registers.found(register) {
                    writer.objects.warn(format!(
                        "the drive's quick stop is left as it is, because {value} in {} may be a \
                         time or a rate; set `units.acceleration` in its profile",
                        writer.registers.address(register)
                    ));
                } else if self.has_soft_limits {
                    let why = "the drive does not tell how hard its quick stop is (0x6085), so a \
                               loss of frames may take the axis past a soft limit";
                    writer.objects.warn(why.into());
                }
            }
        }
        Ok(())
    }
}
