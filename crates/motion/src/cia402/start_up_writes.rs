//! What a drive gets at every start and recovery. Set-up tries each write once.

use super::objects::Objects;
use super::refusal::Refusal;
use super::registers::{Register, Registers};
use super::{SdoError, SdoWrite, SetUpError};
use crate::Mode;
use servobus_cia402 as cia402;
use servobus_od::AbortCode;
use servobus_profile::DeviceProfile;
use std::time::Duration;

#[derive(Debug, Default)]
pub(super) struct StartUpWrites {
    /// For the bus, which compares each with what the drive holds before it writes.
    early: Vec<SdoWrite>,
    /// What the drive holds after those.
    held: Vec<(Register, i64)>,
    /// What the drive takes only once it runs.
    late: Vec<(Register, i64)>,
}

impl StartUpWrites {
    pub(super) fn early(&self) -> &[SdoWrite] {
        &self.early
    }

    pub(super) fn is_late(&self, register: Register) -> bool {
        self.late.iter().any(|&(it, _)| it == register)
    }

    /// Records what the drive holds after the early writes, and asks for the late ones.
    pub(super) fn apply(&self, registers: &mut Registers) {
        for &(register, value) in &self.held {
            registers.assume(register, value);
            if registers.found(register) != Some(value) {
                registers.touch(register);
            }
        }
        for &(register, value) in &self.late {
            registers.forget(register);
            registers.set(register, value);
        }
    }
}

/// Makes the writes of set-up, and lists them for the next start.
pub(super) struct Writer<'a, 'sdo> {
    pub(super) objects: &'a mut Objects<'sdo>,
    pub(super) registers: &'a mut Registers,
    pub(super) list: &'a mut StartUpWrites,
}

/// The number of units of 10^`exponent` seconds in `period`, if that is whole and fits 0x60C2:01.
fn period_in(period: Duration, exponent: i64) -> Option<u8> {
    let unit = 10u128.checked_pow(u32::try_from(9 + exponent).ok()?)?;
    let value = u8::try_from(period.as_nanos() / unit).ok();
    value.filter(|_| period.as_nanos().is_multiple_of(unit))
}

impl Writer<'_, '_> {
    /// Has the drive hold `value`, without a write if it does already. The inner error is its refusal.
    pub(super) async fn settle(
        &mut self,
        register: Register,
        value: i64,
    ) -> Result<Result<(), AbortCode>, SetUpError> {
        let registers = &mut *self.registers;
        if !registers.has(register) {
            return Ok(Err(AbortCode::NO_SUCH_OBJECT));
        } else if !registers.fits(register, value) {
            return Ok(Err(AbortCode::TOO_HIGH));
        }
        if registers.found(register).is_none() || registers.get(register) != value {
            // A write without a reply may have arrived all the same.
            registers.touch(register);
            while let Err(code) = self.objects.write(registers.write_of(register, value)).await? {
                if Refusal::of(code) != Refusal::TooShort || !registers.widen(register) {
                    return Ok(Err(code));
                }
            }
        }
        registers.store(register, value);
        self.keep(register);
        Ok(Ok(()))
    }

    /// Has the drive get its present value again, should it come back from a power cycle without.
    pub(super) fn keep(&mut self, register: Register) {
        let value = self.registers.get(register);
        self.unlist(register);
        self.list.early.push(self.registers.write_of(register, value));
        self.list.held.push((register, value));
    }

    fn unlist(&mut self, register: Register) {
        let address = self.registers.address(register);
        self.list.early.retain(|write| write.address() != address);
        self.list.held.retain(|&(it, _)| it != register);
    }

    /// Has `value` sent in the first cycles.
    pub(super) fn defer(&mut self, register: Register, value: i64) {
        self.list.late.push((register, value));
    }

    /// A target that an earlier program left must not move the motor.
    pub(super) async fn clear_target(&mut self, register: Register) -> Result<(), SetUpError> {
        if self.registers.has(register) && self.settle(register, 0).await?.is_err() {
            self.defer(register, 0);
        }
        Ok(())
    }

    /// A drive whose master was killed may still be enabled. It would act on its old targets at a
    /// new mode, or as soon as its clock starts.
    pub(super) async fn disable_if_left_enabled(
        &mut self,
        profile: &DeviceProfile,
    ) -> Result<(), SetUpError> {
        use Register::*;
        let status = self.registers.found(Statusword).unwrap_or(0) as u16;
        let has_quick_stop_bit = profile.handshake.quick_stop_bit != Some(false);
        if !cia402::Statusword::from_bits_retain(status).is_operation_enabled(has_quick_stop_bit) {
            return Ok(());
        }
        let position = self.registers.found(Position).map(|counts| (TargetPosition, counts));
        let zeros = super::loans::LEFT_AT_ZERO.map(|register| (register, 0));
        for (register, value) in zeros.into_iter().chain(position) {
            // A drive that takes these only in a PDO does not act on them before it.
            if self.registers.has(register)
                && self.objects.write(self.registers.write_of(register, value)).await?.is_ok()
            {
                self.registers.store(register, value);
            }
        }
        Ok(())
    }

    pub(super) async fn set_mode(&mut self, mode: Mode) -> Result<(), SetUpError> {
        let code = mode.code().into();
        match self.settle(Register::Mode, code).await?.map_err(|code| (Refusal::of(code), code)) {
            // It has one mode, or takes the mode only in a PDO.
            Ok(()) | Err((Refusal::Unwritable, _)) => {}
            // Beckhoff's sample takes these only once their targets are mapped.
            Err(_) if mode.is_cyclic() && mode != Mode::InterpolatedPosition => {
                self.defer(Register::Mode, code)
            }
            Err((Refusal::OutOfRange, code)) => {
                let refusal = SdoError::Aborted(code);
                let address = self.registers.address(Register::Mode);
                return Err(SetUpError::Unsuitable(format!(
                    "the drive refuses {mode} in {address}: {refusal}; declare the modes that it has"
                )));
            }
            Err(_) => self.defer(Register::Mode, code),
        }
        Ok(())
    }

    /// Tells the drive the cycle in 0x60C2, in milliseconds where that is possible.
    pub(super) async fn set_period(&mut self, period: Duration) -> Result<(), SetUpError> {
        use Register::{PeriodExponent, PeriodValue};
        if !self.registers.has(PeriodValue) {
            return Ok(());
        }
        let mut exponents = [-3, -4, -5, -6, -2, -1, -7].into_iter();
        let preferred = exponents.find_map(|it| Some((period_in(period, it)?, it)));
        let (value, exponent) = preferred.ok_or(SetUpError::Period)?;
        let mut outcome = self.settle(PeriodValue, value.into()).await?;
        if outcome.is_ok() && self.registers.has(PeriodExponent) {
            outcome = self.settle(PeriodExponent, exponent).await?;
        }
        let Err(code) = outcome else { return Ok(()) };

        let own = self.registers.found(PeriodExponent).and_then(|it| period_in(period, it));
        if let Some(value) = own
            && self.settle(PeriodValue, value.into()).await?.is_ok()
        {
            return Ok(());
        }
        // Half of a new period would be worse than the old one.
        if let Some(found) = self.registers.found(PeriodValue) {
            let _ = self.settle(PeriodValue, found).await?;
        }
        self.unlist(PeriodValue);
        self.objects.warn(format!(
            "the drive refuses a cycle of {period:?} in 0x60C2: {code}; if it interpolates by \
             that object, choose a cycle that it takes"
        ));
        Ok(())
    }
}
