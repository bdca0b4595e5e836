//! What goes by SDO beside the cycle, one request at a time.

use super::refusal::Refusal;
use super::registers::Register;
use super::{Cia402Drive, SdoRequest, SdoWrite};
use crate::drive::Task;
use crate::handshake_error::Cause;
use crate::{AxisError, Feature};
use servobus_cia402::{ModeDisplay, Operation, ProbeState};
use servobus_od::{AbortCode, little_endian};

const UNREAD_MODE: i64 = servobus_cia402::Inputs::UNREAD_MODE as i64;

impl Cia402Drive {
    /// Whether [`Self::poll_request`] may have anything.
    #[inline]
    pub fn may_request(&self) -> bool {
        self.in_flight.is_some()
            || self.registers.has_pending()
            || self.next_read().is_some()
            || self.encoder.as_ref().is_some_and(|it| it.may_request())
    }

    /// The next transfer to make, unless the last is still out.
    ///
    /// End each with [`handle_reply`](Self::handle_reply). One that is out when the drive becomes
    /// unreachable is forgotten, and its reply must be dropped.
    pub fn poll_request(&mut self) -> Option<SdoRequest> {
        if self.in_flight.is_some() || self.encoder.as_ref().is_some_and(|it| it.is_transferring())
        {
            return None;
        }
        if self.encoder.is_some() && !self.registers.has_pending() {
            let are_others = self.next_read().is_some();
            if let Some(request) = self.encoder.as_mut().and_then(|it| it.poll_request(are_others))
            {
                return Some(request);
            }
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
                if register == Register::Position {
                    self.position_check.note_request();
                }
                let parameter = self.alarm_parameter().filter(|_| register == Register::ErrorCode);
                (register, SdoRequest::Read(parameter.unwrap_or(self.registers.address(register))))
            }),
        };
        self.in_flight.map(|(_, request)| request)
    }

    /// Ends the transfer with the bytes that were read, none for a write, or the drive's abort
    /// code. The error is `None` if the drive did not answer.
    pub fn handle_reply(&mut self, reply: Result<&[u8], Option<AbortCode>>) {
        if let Some(encoder) = self.encoder.as_mut().filter(|it| it.is_transferring()) {
            return encoder.handle_reply(reply);
        }
        let Some((register, request)) = self.in_flight.take() else { return };
        match (request, reply) {
            (SdoRequest::Write(_), Ok(_)) => {}
            (SdoRequest::Write(write), Err(code)) => self.handle_refusal(register, write, code),
            (SdoRequest::Read(_), Ok(data)) => {
                let bits = 8 * data.len().min(4) as u16;
                self.handle_value(register, register.decode(little_endian(data), bits));
            }
            // The download that it was to spare follows.
            (SdoRequest::Read(_), Err(_)) if register.is_output() => {}
            (SdoRequest::Read(_), Err(_)) if register == Register::ErrorCode => {
                self.handle_alarm_code(None);
            }
            (SdoRequest::Read(_), Err(_)) if register == Register::Position => {
                self.position_check.handle_reply(None);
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
        if register == Register::Position {
            return self.position_check.handle_reply(Some(value as i32));
        }
        self.registers.store(register, value);
        match register {
            Register::ErrorCode => self.handle_alarm_code(Some(value as u16)),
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
        if let (Mode, Some(mode), Some(AbortCode(abort_code))) =
            (register, self.logic.changing_to(), code)
        {
            self.error = self.error.or(Some(Cause::ModeRefused { mode, abort_code }.into()));
            return self.logic.request(crate::drive::Request::QuickStop);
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
                self.logic.start(Operation::Halt, self.allowance(0.0));
            }
            _ => self.error = self.error.or(Some(error)),
        }
    }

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

    /// What to read next, and the turn that the polled registers have then reached.
    #[inline]
    fn next_read(&self) -> Option<(Register, usize)> {
        let registers = &self.registers;
        let by_sdo = |register| self.goes_by_sdo(register);
        // A display that stays 0 must not keep the inputs from being read.
        let is_mode_unconfirmed = self.polls_mode_display()
            && self.logic.mode().is_none()
            && registers.get(Register::ModeDisplay) != registers.get(Register::Mode);
        // Each of these may be read again and again, so they come in the order of enabling.
        for (is_wanted, register) in [
            (self.wants_alarm_code(), Register::ErrorCode),
            (self.position_check.wants_read(), Register::Position),
            (
                is_mode_unconfirmed && (self.logic.is_enabled() || self.logic.is_busy()),
                Register::ModeDisplay,
            ),
        ] {
            if is_wanted {
                return Some((register, self.last_polled));
            }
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

    #[inline]
    pub(super) fn goes_by_sdo(&self, register: Register) -> bool {
        self.registers.has(register) && !self.registers.is_mapped(register)
    }

    #[inline]
    fn polls_mode_display(&self) -> bool {
        self.goes_by_sdo(Register::ModeDisplay)
            && self.handshakes.settings().mode_display != ModeDisplay::Never
    }

    /// A display that goes by SDO is read only while it differs, so it may be old.
    pub(super) fn doubt_mode_display(&mut self) {
        if self.polls_mode_display() {
            self.registers.store(Register::ModeDisplay, UNREAD_MODE);
        }
    }

    #[inline]
    pub(super) fn is_writing(&self) -> bool {
        self.registers.has_pending() || matches!(self.in_flight, Some((_, SdoRequest::Write(_))))
    }

    pub(super) fn is_on_its_way(&self, register: Register) -> bool {
        self.registers.is_pending(register) || self.in_flight.is_some_and(|it| it.0 == register)
    }
}
