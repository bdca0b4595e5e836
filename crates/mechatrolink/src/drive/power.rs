//! Servo on and off, quick stops, alarms and their reset.

use super::HiwinDrive;
use crate::{Command, Phase, Profile, Status};
use core::time::Duration;
use servobus_drives::HIWIN_E;
use servobus_motion::AxisError;
use servobus_motion::drive::{Power, Request};

/// SV_ON may take five seconds (manual, 3.2.6).
const TIMEOUT: Duration = Duration::from_secs(6);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// After a quick stop, the drive still holds the motor.
    Idle,
    Enabling,
    On,
    Stopping,
    Disabling,
    ReadingAlarm,
    Clearing,
    Synchronising,
    /// The first SMON after a reset, which shows whether it worked.
    Checking,
}

impl HiwinDrive {
    pub(super) fn power(&self) -> Power {
        let power = match (self.request, self.step) {
            (None, Step::Idle) => Power::Disabled,
            (None | Some(Request::ResetFault), Step::On) => Power::Enabled,
            _ => Power::Changing,
        };
        self.brake.power(power, self.time)
    }

    pub(super) fn enter(&mut self, step: Step) {
        (self.step, self.entered_at) = (step, self.time);
        self.session.issue(match step {
            Step::Idle | Step::On | Step::Checking => Command::Monitor,
            Step::Enabling => Command::ServoOn,
            Step::Stopping => Command::Feed(0, Profile::default()),
            Step::Disabling => Command::ServoOff,
            Step::ReadingAlarm => Command::ReadAlarms { history: false },
            Step::Clearing => Command::ClearAlarms { history: false },
            Step::Synchronising => Command::Synchronise,
        });
    }

    fn enter_after_brake(&mut self, step: Step, delay: Option<Duration>) {
        self.brake.start(delay, self.time);
        self.enter(step);
    }

    pub(super) fn start_request(&mut self) {
        let is_busy =
            matches!(self.step, Step::ReadingAlarm | Step::Clearing | Step::Synchronising);
        if is_busy || self.queries.holds_main_command() {
            return;
        }
        let is_on = self.status.contains(Status::SERVO_ON);
        let step = match self.request.take() {
            None => return,
            Some(Request::Enable | Request::ResetFault) if self.step == Step::On => return,
            Some(Request::Enable) if self.feedback.error.is_some() => return,
            Some(Request::Enable) if self.session.phase() != Phase::Synchronous => {
                self.feedback.error =
                    Some(AxisError::Declined("it has no watchdog running; reset it"));
                return;
            }
            Some(Request::Enable) => Step::Enabling,
            Some(Request::ResetFault) => Step::Clearing,
            Some(Request::QuickStop) if is_on => Step::Stopping,
            Some(_) => Step::Disabling,
        };
        self.end_motion();
        self.enter(step);
    }

    pub(super) fn fail(&mut self, why: &'static str, next: Step) {
        self.feedback.error.get_or_insert(AxisError::Declined(why));
        self.end_motion();
        self.enter(next);
    }

    pub(super) fn watch_power(&mut self) {
        let Some(response) = self.session.response().copied() else { return };
        if self.queries.holds_main_command() {
            return;
        }
        let is_faulted = response.has_alarm() || response.communication_alarm() >= 8;
        let is_on = self.status.contains(Status::SERVO_ON);
        let is_known = matches!(self.feedback.error, Some(AxisError::Fault { .. }));
        let is_resetting = self.request == Some(Request::ResetFault);
        let is_overdue = self.waited() > self.options.power_timeout.unwrap_or(TIMEOUT);
        match (self.step, self.session.outcome()) {
            (Step::Idle | Step::Enabling | Step::On | Step::Stopping, _)
            | (Step::Checking, Some(_))
                if is_faulted && !is_known && !is_resetting =>
            {
                self.feedback.error = Some(AxisError::Fault { alarm: None, code: None });
                self.end_motion();
                self.enter(Step::ReadingAlarm);
            }
            (Step::On, _) if !is_on => {
                self.fail(
                    "it switched off by itself; check its main power and STO",
                    Step::Disabling,
                );
            }
            (Step::Idle | Step::On, _) => {}
            (Step::ReadingAlarm, Some(outcome)) => {
                let code = u16::from_le_bytes([response.data()[0], response.data()[1]]);
                let code = outcome.ok().map(|()| code).filter(|&code| code != 0);
                let alarm = code.and_then(|code| HIWIN_E.alarm(code));
                if !is_resetting {
                    self.feedback.error = Some(AxisError::Fault { alarm, code });
                }
                self.enter(Step::Idle);
            }
            (Step::Clearing, Some(_))
                if self.is_synchronous && self.session.phase() != Phase::Synchronous =>
            {
                self.enter(Step::Synchronising);
            }
            (Step::Clearing | Step::Synchronising, Some(_)) => self.enter(Step::Checking),
            (Step::Checking, Some(_)) => self.step = Step::Idle,
            (Step::Enabling, Some(Ok(()))) if is_on => {
                self.enter_after_brake(Step::On, self.options.brake_release_delay)
            }
            (Step::Stopping, Some(Ok(()))) if self.watch.is_at_speed(&self.feedback, 0.0) => {
                self.enter(Step::Idle)
            }
            (Step::Disabling, Some(Ok(()))) if !is_on => {
                self.enter_after_brake(Step::Idle, self.options.brake_engage_delay)
            }
            (Step::Enabling | Step::Stopping, Some(Err(alarm))) => {
                self.fail(alarm.words(), Step::Disabling)
            }
            (Step::Enabling | Step::Stopping, _) if is_overdue => {
                self.fail(
                    "it did not switch on, or stop, in time; check its power and STO, or set \
                     `timeouts.power = \"60 s\"` in its profile",
                    Step::Disabling,
                );
            }
            _ if is_overdue => self.fail("it did not answer in time; restart it", Step::Idle),
            _ => {}
        }
    }
}
