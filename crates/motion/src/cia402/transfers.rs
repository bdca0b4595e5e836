//! What goes by SDO beside the cycle, one request at a time.

use super::refusal::Refusal;
use super::registers::Register;
use super::{Cia402Drive, Diagnosis, SdoRequest, SdoWrite};
use crate::drive::Task;
use crate::{AxisError, Feature};
use servobus_cia402::{Operation, ProbeState};
use servobus_od::{AbortCode, Address, little_endian};

impl Cia402Drive {
    /// Whether [`Self::poll_request`] may have anything.
    #[inline]
    pub fn may_request(&self) -> bool {
        self.in_flight.is_some() || self.registers.has_pending() || self.next_read().is_some()
    }

    /// The next transfer to make, unless the last is still out.
    ///
    /// End each with [`handle_reply`](Self::handle_reply). One that is out when the drive becomes
    /// unreachable is forgotten, and its reply must be dropped.
    pub fn poll_request(&mut self) -> Option<SdoRequest> {
        if self.in_flight.is_some() {
            return None;
        }
        if let Some(register) = self.registers.take_doubtful() {
            let request = SdoRequest::Read(self.registers.address(register));
            self.in_flight = Some((register, request));
            return Some(request);
        }
        self.in_flight = match self.registers.take_pending() {
            Some(register) => Some((register, SdoRequest::Write(self.write_of(register)))),
            None => self.next_read().map(|(register, turn)| {
                self.last_polled = turn;
                let parameter = self.alarm_parameter().filter(|_| register == Register::ErrorCode);
                (register, SdoRequest::Read(parameter.unwrap_or(self.registers.address(register))))
            }),
        };
        self.in_flight.map(|(_, request)| request)
    }

    /// Ends the transfer with the bytes that were read, none for a write, or the drive's abort
    /// code. The error is `None` if the drive did not answer.
    pub fn handle_reply(&mut self, reply: Result<&[u8], Option<AbortCode>>) {
        let Some((register, request)) = self.in_flight.take() else { return };
        match (request, reply) {
            (SdoRequest::Write(write), Ok(_)) => {
                if register == Register::Mode && !self.registers.has(Register::ModeDisplay) {
                    self.registers.store(Register::ModeDisplay, little_endian(write.data()) as i64);
                }
            }
            (SdoRequest::Write(write), Err(code)) => self.handle_refusal(register, write, code),
            (SdoRequest::Read(_), Ok(data)) => {
                let bits = 8 * data.len().min(4) as u16;
                self.handle_value(register, register.decode(little_endian(data), bits));
            }
            // The download that it was to spare follows.
            (SdoRequest::Read(_), Err(_)) if register.is_output() => {}
            (SdoRequest::Read(_), Err(_)) if register == Register::ErrorCode => {
                if matches!(self.diagnosis, Diagnosis::Reading(_)) {
                    self.diagnosis = Diagnosis::Known(None);
                }
            }
            // It is asked for again for as long as it is needed.
            (SdoRequest::Read(_), Err(None)) => {}
            (SdoRequest::Read(address), Err(Some(code))) => {
                self.error.get_or_insert(AxisError::Refused(address, code));
                if code.is_absent() {
                    self.registers.remove(register);
                }
            }
        }
    }

    fn handle_value(&mut self, register: Register, value: i64) {
        if register.is_output() {
            return self.registers.compare(register, value);
        }
        self.registers.store(register, value);
        match register {
            // The alarm may be set a moment after the fault bit.
            Register::ErrorCode
                if value != 0 && matches!(self.diagnosis, Diagnosis::Reading(_)) =>
            {
                self.diagnosis = Diagnosis::Known(Some(value as u16));
            }
            Register::ProbeStatus => self.watch_probes(),
            _ => {
                if let Some(number) = (0..2).find(|&it| self.awaited_latch(it) == Some(register)) {
                    self.take_latch(number, Some(value));
                }
            }
        }
    }

    fn handle_refusal(&mut self, register: Register, write: SdoWrite, code: Option<AbortCode>) {
        use Register::*;
        if code.is_some_and(|code| self.find_way_round(register, Refusal::of(code))) {
            return;
        }
        // The profile renumbered "current position" from 35 to 37, and drives know either.
        if register == HomingMethod && code.is_some() && little_endian(write.data()) == 35 {
            return self.registers.set(register, 37);
        }
        let address = write.address();
        let error = code.map_or(AxisError::NoAnswer(address), |it| AxisError::Refused(address, it));
        if !matches!(register, TargetPosition | TargetVelocity | TargetTorque | Mode) {
            self.registers.forget(register);
        }
        let is_parameter = register as usize <= HomeOffset as usize;
        match self.task {
            Some(Task::Halt { .. }) if is_parameter => {}
            // The operation must not start with the parameters of the last.
            Some(_) if is_parameter && self.logic.progress().is_busy() => {
                self.task_error = Some(error);
                self.logic.start(Operation::Halt, super::TIMEOUT);
            }
            _ => self.error = self.error.or(Some(error)),
        }
    }

    /// What to read next, and the turn that the polled registers have then reached.
    /// Whether the axis can go on after a refused download.
    fn find_way_round(&mut self, register: Register, refusal: Refusal) -> bool {
        use Register::*;
        let (value, registers) = (self.registers.get(register), &mut self.registers);
        match (refusal, register) {
            (Refusal::TooShort, _) => {
                if !registers.widen(register) {
                    return false;
                }
                registers.forget(register);
                registers.set(register, value);
            }
            // The drive keeps a ramp of its own.
            (Refusal::Unwritable, ProfileAcceleration | HomingAcceleration | TorqueSlope) => {
                registers.stop_writing(register);
            }
            (Refusal::Unwritable, PositiveTorqueLimit | NegativeTorqueLimit)
                if registers.has(MaxTorque) =>
            {
                registers.remove(register);
                registers.set(MaxTorque, value);
            }
            _ => return false,
        }
        true
    }

    #[inline]
    fn next_read(&self) -> Option<(Register, usize)> {
        let registers = &self.registers;
        let by_sdo = |register| registers.has(register) && !registers.is_mapped(register);
        if matches!(self.diagnosis, Diagnosis::Reading(_))
            && (self.alarm_parameter().is_some() || by_sdo(Register::ErrorCode))
        {
            return Some((Register::ErrorCode, self.last_polled));
        }
        if by_sdo(Register::ModeDisplay)
            && registers.get(Register::ModeDisplay) != registers.get(Register::Mode)
        {
            return Some((Register::ModeDisplay, self.last_polled));
        }
        let wants_inputs = self.polls_inputs();
        if !wants_inputs && !self.uses_probes() {
            return None;
        }
        let is_waiting = |state| !matches!(state, ProbeState::Off | ProbeState::Latched(_));
        let wants_status = self.probes.iter().any(|probe| is_waiting(probe.state()));
        let candidates = [
            wants_inputs.then_some(Register::Inputs),
            wants_status.then_some(Register::ProbeStatus),
            self.awaited_latch(0),
            self.awaited_latch(1),
        ];
        (1..=candidates.len()).find_map(|step| {
            let turn = (self.last_polled + step) % candidates.len();
            Some((candidates[turn].filter(|&register| by_sdo(register))?, turn))
        })
    }

    fn polls_inputs(&self) -> bool {
        self.capabilities.has(Feature::DigitalInputs)
            && self.registers.has(Register::Inputs)
            && !self.registers.is_mapped(Register::Inputs)
    }

    pub(super) fn write_of(&self, register: Register) -> SdoWrite {
        self.registers.write_of(register, self.registers.get(register))
    }

    pub(super) fn alarm_parameter(&self) -> Option<Address> {
        Some(Address::new(self.model?.alarm_parameter()?.id().index()?, 0))
    }

    #[inline]
    pub(super) fn is_writing(&self) -> bool {
        self.registers.has_pending() || matches!(self.in_flight, Some((_, SdoRequest::Write(_))))
    }

    pub(super) fn is_on_its_way(&self, register: Register) -> bool {
        self.registers.is_pending(register) || self.in_flight.is_some_and(|it| it.0 == register)
    }
}
