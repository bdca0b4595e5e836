//! The codes of a drive's fault and of its warning, which mostly come by SDO.

use super::Cia402Drive;
use super::registers::Register;
use crate::Warning;
use servobus_cia402::{Failure, PowerState, Statusword};
use servobus_drives::Alarm;
use servobus_od::Address;
use std::time::Duration;

/// A fault is reported without its alarm if the drive takes longer to give it.
const DIAGNOSIS_TIMEOUT: Duration = Duration::from_millis(500);
/// One warning may take the place of another while bit 7 stays set.
const WARNING_INTERVAL: Duration = Duration::from_secs(1);

/// What is known of the drive's fault.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Diagnosis {
    None,
    /// Since this time.
    Reading(Duration),
    Known(Option<u16>),
}

/// What is known of the drive's warning.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct WarningCode {
    code: Option<u16>,
    next_read: Duration,
}

impl Cia402Drive {
    pub(super) fn alarm_parameter(&self) -> Option<Address> {
        Some(Address::new(self.model?.alarm_parameter()?.id().index()?, 0))
    }

    fn mapped_code(&self) -> Option<u16> {
        let code = self.registers.mapped(Register::ErrorCode).filter(|&code| code != 0)?;
        self.alarm_parameter().is_none().then_some(code as u16)
    }

    #[inline]
    pub(super) fn watch_alarms(&mut self, status: Statusword) {
        if matches!(self.logic.failure(), Some(Failure::Fault | Failure::FaultPersists)) {
            self.diagnose();
        }
        // A fault's code takes the place of a warning's.
        let warns = status.contains(Statusword::WARNING)
            && !status.meaning().is_some_and(PowerState::is_fault);
        self.warning = warns.then(|| self.warning.unwrap_or_default());
    }

    #[cold]
    fn diagnose(&mut self) {
        let has_code = self.alarm_parameter().is_some() || self.registers.has(Register::ErrorCode);
        self.diagnosis = match (self.diagnosis, self.mapped_code()) {
            (_, Some(code)) => Diagnosis::Known(Some(code)),
            (Diagnosis::None, _) if has_code => Diagnosis::Reading(self.now),
            (Diagnosis::Reading(since), _)
                if self.now.saturating_sub(since) < DIAGNOSIS_TIMEOUT =>
            {
                self.diagnosis
            }
            (Diagnosis::Known(code), _) => Diagnosis::Known(code),
            _ => Diagnosis::Known(None),
        };
    }

    #[inline]
    pub(super) fn wants_alarm_code(&self) -> bool {
        let is_due = matches!(self.diagnosis, Diagnosis::Reading(_))
            || self.warning.is_some_and(|warning| self.now >= warning.next_read);
        is_due && (self.alarm_parameter().is_some() || self.goes_by_sdo(Register::ErrorCode))
    }

    /// Takes what the SDO has read, if anything.
    pub(super) fn handle_alarm_code(&mut self, code: Option<u16>) {
        // The alarm may be set a moment after the fault bit.
        if matches!(self.diagnosis, Diagnosis::Reading(_)) && code != Some(0) {
            self.diagnosis = Diagnosis::Known(code);
        }
        if let Some(warning) = &mut self.warning {
            let next_read = self.now.saturating_add(WARNING_INTERVAL);
            *warning = WarningCode { code: code.filter(|&code| code != 0), next_read };
        }
    }

    fn alarm_of(&self, code: Option<u16>) -> Option<&'static Alarm> {
        let (model, code) = self.model.zip(code)?;
        match self.alarm_parameter() {
            Some(_) => model.alarm(code),
            None => model.alarm_from_error_code(code),
        }
    }

    /// The fault's alarm and its code, as far as they are known.
    pub(super) fn fault(&self) -> (Option<&'static Alarm>, Option<u16>) {
        let code = if let Diagnosis::Known(code) = self.diagnosis { code } else { None };
        (self.alarm_of(code), code)
    }

    #[inline]
    pub(super) fn present_warning(&self) -> Option<Warning> {
        let code = self.warning?.code;
        let code = self.mapped_code().or(code);
        Some(Warning::new(self.model, self.alarm_of(code), code))
    }
}
