//! The master's side of one station: phases, watchdog counts and command ids (manual, 2.6 to 2.9).

use crate::{Command, CommandAlarm, Control, Monitor, Outputs, PayloadSize, Response, Subcommand};

/// A communication phase.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Phase 1: the drive waits for CONNECT.
    Unconnected,
    /// Phase 2: no watchdog, and no INTERPOLATE.
    Asynchronous,
    /// Phase 3.
    Synchronous,
}

/// Why a [`Session`] can no longer trust its station. It must disconnect and connect again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SessionError {
    /// Two responses in a row were missing.
    #[error("has stopped responding; check its cable, its power and its payload size")]
    Silent,
    /// The drive's count did not advance by one.
    #[error("broke its watchdog count; check that the link exchanges once in every cycle")]
    Watchdog,
    /// The drive is in an earlier phase than it was.
    #[error("has dropped its connection; check its control power")]
    Dropped,
}

/// Makes one station's command in each cycle, and follows its responses.
#[derive(Debug, Clone)]
pub struct Session {
    size: PayloadSize,
    phase: Phase,
    command: Command,
    subcommand: Subcommand,
    id: u8,
    /// How often the command has been sent.
    sent: u8,
    control: Control,
    outputs: Outputs,
    monitors: [Monitor; 6],
    own_count: u8,
    drives_count: u8,
    missed: u8,
    response: Option<Response>,
    payload: [u8; 48],
}

impl Session {
    /// An unconnected station, to which NOP is sent. Its monitors are position, velocity and
    /// torque, and then following error and the two latches.
    pub fn new(size: PayloadSize) -> Self {
        use Monitor::*;
        Self {
            size,
            phase: Phase::Unconnected,
            command: Command::Nop,
            subcommand: Subcommand::Nop,
            id: 0,
            sent: 0,
            control: Control::empty(),
            outputs: Outputs::empty(),
            monitors: [Position, Velocity, Torque, FollowingError, Latch1, Latch2],
            own_count: 0,
            drives_count: 0,
            missed: 0,
            response: None,
            payload: [0; 48],
        }
    }

    /// The phase that the drive has confirmed.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// Holds a new command from now on. It gets a new id, so it runs even if it equals the last.
    pub fn issue(&mut self, command: Command) {
        (self.command, self.id, self.sent) = (command, (self.id + 1) % 4, 0);
    }

    /// Changes the values of the present command, as cyclic motion does, or issues another.
    pub fn update(&mut self, command: Command) {
        if command.code() == self.command.code() {
            self.command = command
        } else {
            self.issue(command)
        }
    }

    /// Holds a subcommand, which is sent only in 48 bytes and beside a command that allows it.
    ///
    /// It has no id: let a NOP end before repeating one.
    pub fn issue_subcommand(&mut self, subcommand: Subcommand) {
        self.subcommand = subcommand;
    }

    /// Sets SVCMD_CTRL's flags.
    pub fn set_control(&mut self, control: Control) {
        self.control = control;
    }

    /// Sets SVCMD_IO.
    pub fn set_outputs(&mut self, outputs: Outputs) {
        self.outputs = outputs;
    }

    /// Chooses monitors 1 to 3, and 4 to 6 for the subcommand SMON.
    pub fn set_monitors(&mut self, monitors: [Monitor; 6]) {
        self.monitors = monitors;
    }

    /// This cycle's payload. Call it once a cycle: it advances the watchdog count.
    pub fn emit(&mut self) -> &[u8] {
        (self.own_count, self.sent) = ((self.own_count + 1) % 16, self.sent.saturating_add(1));
        let choices = |first: usize| {
            (0..3).fold(0, |all, it| all | (self.monitors[first + it] as u32) << (4 * it))
        };
        let (code, data) = self.command.parts();
        let mut words = [0; 12];
        words[0] =
            u32::from_le_bytes([code, self.drives_count << 4 | self.own_count, self.id << 6, 0]);
        if Command::is_servo_command(code) {
            words[1] = choices(0) << 16 | u32::from(self.control.bits());
            words[2] = self.outputs.bits();
            words[3..8].copy_from_slice(&data);
        } else if self.command == Command::Disconnect {
            words[0] = code.into();
        } else {
            words[1] = data[0];
        }
        if self.phase != Phase::Unconnected && self.subcommand.goes_with(&self.command) {
            let (code, data) = self.subcommand.as_main().parts();
            words[8..11].copy_from_slice(&[choices(3) << 20 | u32::from(code), data[0], data[1]]);
        }
        for (bytes, word) in self.payload.chunks_exact_mut(4).zip(words) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        &self.payload[..self.size as usize]
    }

    /// Takes this cycle's payload from the station, if one came.
    pub fn handle(&mut self, payload: Option<&[u8]>) -> Result<(), SessionError> {
        self.response = payload.and_then(Response::parse);
        if self.command == Command::Disconnect {
            self.phase = Phase::Unconnected;
        }
        let outcome = self.check_response();
        match (outcome, self.command, self.outcome()) {
            (Err(_), ..) => self.phase = Phase::Unconnected,
            (_, Command::Connect { is_synchronous: false, .. }, Some(Ok(()))) => {
                self.phase = Phase::Asynchronous;
            }
            (_, Command::Connect { .. } | Command::Synchronise, Some(Ok(()))) => {
                self.phase = Phase::Synchronous;
            }
            _ => {}
        }
        let is_broken = self.response.is_some_and(|it| it.communication_alarm() >= 8);
        if is_broken && self.phase == Phase::Synchronous {
            self.phase = Phase::Asynchronous;
        }
        outcome
    }

    fn check_response(&mut self) -> Result<(), SessionError> {
        let is_connected = self.phase != Phase::Unconnected;
        let Some(response) = self.response else {
            self.missed = self.missed.saturating_add(1);
            return if is_connected && self.missed >= 2 {
                Err(SessionError::Silent)
            } else {
                Ok(())
            };
        };
        let expected = (self.drives_count + 1 + core::mem::take(&mut self.missed) % 16) % 16;
        self.drives_count = response.count();
        // Of all commands, only INTERPOLATE is refused in phase 2.
        let is_out_of_phase = self.outcome() == Some(Err(CommandAlarm::PHASE))
            && !matches!(self.command, Command::Interpolate { .. });
        if self.phase == Phase::Synchronous && self.drives_count != expected {
            Err(SessionError::Watchdog)
        } else if is_connected && is_out_of_phase {
            Err(SessionError::Dropped)
        } else {
            Ok(())
        }
    }

    /// This cycle's response.
    pub fn response(&self) -> Option<&Response> {
        self.response.as_ref()
    }

    /// Whether the drive has taken the command, if this cycle's response says.
    pub fn outcome(&self) -> Option<Result<(), CommandAlarm>> {
        match self.command {
            _ if self.sent == 0 => None,
            // The response to it is not defined.
            Command::Disconnect => (self.sent > 2).then_some(Ok(())),
            _ => self.response?.outcome(&self.command, self.id),
        }
    }

    /// The same for the subcommand.
    pub fn sub_outcome(&self) -> Option<Result<(), CommandAlarm>> {
        self.response?.sub_outcome(&self.subcommand.as_main())
    }
}
