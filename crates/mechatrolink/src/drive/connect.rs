//! From any state to a connection, in the order of the manual's 6.1.

use super::parameters::{self, DriveData, GEAR, RESTART_MARK};
use super::{Failure, HiwinDrive, Query, Step};
use crate::{Command, CommandAlarm, ParameterId, PayloadSize, Phase, Subcommand};
use alloc::vec::Vec;
use core::time::Duration;
use servobus_motion::drive::TaskWatch;

/// For a drive that responds, and for one that does not.
pub(super) const REPLY_TIMEOUT: Duration = Duration::from_secs(5);
const BOOT_TIMEOUT: Duration = Duration::from_millis(100);

impl HiwinDrive {
    /// Start-up writes come before CONFIG, which applies them, and units are read after it.
    pub(super) fn connection_steps(&self) -> Vec<Command> {
        let (is_synchronous, has_subcommands) =
            (self.is_synchronous, self.size == PayloadSize::Long);
        let read = |number| Command::Read(ParameterId::new(number));
        let mut steps = alloc::vec![
            Command::Disconnect,
            Command::Connect { is_synchronous, has_subcommands, cycles: 1 },
            Command::ClearAlarms { history: false },
        ];
        steps.extend(is_synchronous.then_some(Command::Synchronise));
        steps.extend(parameters::IDS.map(|code| Command::ReadId { code, offset: 0, size: 4 }));
        steps.extend([RESTART_MARK, GEAR[0], GEAR[1]].map(read));
        steps.extend(self.options.start_up_writes.iter().map(|it| it.subcommand().as_main()));
        steps.extend(is_synchronous.then_some(Command::Configure));
        steps.extend(parameters::UNITS.map(read));
        steps.push(Command::SensorOn);
        steps
    }

    /// DISCONNECT comes first, which switches the servo off if the drive still hears it.
    pub(super) fn start_connecting(&mut self) {
        self.session.issue_subcommand(Subcommand::Nop);
        self.session.issue(Command::Disconnect);
        (self.connecting, self.entered_at) = (Some(0), self.time);
    }

    pub(super) fn advance_connection(&mut self, step: usize) -> Result<(), Failure> {
        let (command, response) = (self.steps[step], self.session.response().copied());
        let timeout = match response.is_none() && self.session.phase() == Phase::Unconnected {
            true => self.options.boot_timeout.unwrap_or(BOOT_TIMEOUT),
            false => self.reply_timeout(),
        };
        match (self.session.outcome(), command) {
            (None, _) if self.waited() > timeout => return Err(Failure::Timeout(command.code())),
            (None, _) => return Ok(()),
            (Some(Ok(())), _) => response.iter().for_each(|it| self.data.take(command, it.data())),
            (Some(Err(_)), Command::Read(id)) if id.number == RESTART_MARK => self.data.mark = None,
            (Some(Err(alarm @ CommandAlarm::INVALID_DATA)), Command::Write(id, _)) => {
                return Err(Failure::ParameterRefused(id.number, alarm));
            }
            (Some(Err(alarm)), _) => return Err(Failure::Refused(command.code(), alarm)),
        }
        // A communication alarm is left over from the last connection. The drive's own alarms stay.
        let has_alarm = response.is_some_and(|it| it.communication_alarm() != 0);
        let is_needed = |next: &Command| match next {
            Command::ClearAlarms { .. } => has_alarm,
            Command::Synchronise => matches!(command, Command::ClearAlarms { .. }),
            Command::Read(id) => id.number != RESTART_MARK || self.is_hiwin(),
            _ => true,
        };
        let Some(next) = (step + 1..self.steps.len()).find(|&it| is_needed(&self.steps[it])) else {
            return self.finish_connection();
        };
        if let Command::Write(id, value) = self.steps[next] {
            self.check_start_up_write(id, value)?;
        }
        self.session.issue(self.steps[next]);
        (self.connecting, self.entered_at) = (Some(next), self.time);
        Ok(())
    }

    /// Each connection would restart the drive or write its flash again, if that were allowed.
    fn check_start_up_write(&self, id: ParameterId, value: i32) -> Result<(), Failure> {
        super::query::check(Query::Write(id, value), false)?;
        let why = match () {
            _ if parameters::is_command(id) => {
                "takes 3200h, 3215h and 3216h only as requests, not at every start"
            }
            _ if self.data.changes_gear(id, value) => {
                "applies a gear ratio only after a restart; write it once, save, and restart the drive"
            }
            _ => return Ok(()),
        };
        Err(Failure::Invalid(why))
    }

    fn finish_connection(&mut self) -> Result<(), Failure> {
        self.data.resolution = self.options.increments_per_turn.unwrap_or(self.data.resolution);
        let counts_per_turn = self.data.counts_per_turn();
        if self.is_synchronous && self.data.mark == Some(DriveData::MARKED) {
            return Err(Failure::Invalid(
                "has a new gear ratio, which applies only after a restart; save, and restart the drive",
            ));
        } else if self.is_synchronous
            && *self.first_counts_per_turn.get_or_insert(counts_per_turn) != counts_per_turn
        {
            return Err(Failure::Invalid(
                "has another gearing than before; restore its parameters",
            ));
        }
        (self.connecting, self.failure, self.feedback.error) = (None, None, None);
        self.watch = TaskWatch::new(counts_per_turn);
        self.enter(Step::Idle);
        Ok(())
    }
}
