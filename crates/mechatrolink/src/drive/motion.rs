//! An axis's tasks and set-points as motion commands.

use super::{HiwinDrive, Step};
use crate::{Command, Profile, Signals};
use servobus_motion::drive::{SetPoint, Task};
use servobus_motion::{AxisError, Direction, HomingMethod, Mode, Reference};

/// The drive limits the speed in the torque modes just above the axis's maximum, at which the
/// axis stops with an error.
const SPEED_LIMIT_MARGIN: f64 = 1.02;
/// One more would ask for the drive's hardest ramp (manual, 3.2.17).
const HIGHEST_RATE: u32 = u32::MAX - 1;

#[derive(Debug, Default)]
pub(super) struct Motion {
    mode: Option<Mode>,
    /// The command that is held, so that a new torque limit can reach it.
    held: Option<Command>,
    torque_percent: f64,
    pub(super) torque_limit_percent: Option<f64>,
}

fn round(value: f64) -> i32 {
    (value + 0.5_f64.copysign(value)) as i32
}

impl HiwinDrive {
    pub(super) fn end_motion(&mut self) {
        self.motion =
            Motion { torque_limit_percent: self.motion.torque_limit_percent, ..Motion::default() };
        self.feedback.mode = None;
        self.end_task(Ok(()));
    }

    fn end_task(&mut self, outcome: Result<(), AxisError>) {
        self.watch.end(outcome);
        self.latches.end_homing();
    }

    fn torque_units(&self, percent: f64) -> i32 {
        round(percent / self.data.percent_per_unit())
    }

    fn torque_limit(&self) -> Option<u32> {
        self.motion.torque_limit_percent.map(|percent| self.torque_units(percent).max(0) as u32)
    }

    /// TRQCTRL has no field for a torque limit.
    fn push(&self, percent: f64) -> Command {
        let most = self.motion.torque_limit_percent.unwrap_or(f64::MAX);
        let counts = self.options.counts_per_turn.unwrap_or(self.data.counts_per_turn());
        let speed = self.options.max_turns_per_second.map(|it| it * counts * SPEED_LIMIT_MARGIN);
        Command::Torque {
            torque: self.torque_units(percent.min(most).max(-most)),
            speed_limit: speed.filter(|&it| it < self.data.top_speed()).map(|it| it as u32),
        }
    }

    fn profile(&self, rate: Option<f64>) -> Profile {
        let rate = rate.map(|rate| (rate as u32).min(HIGHEST_RATE));
        Profile { acceleration: rate, deceleration: rate, torque_limit: self.torque_limit() }
    }

    /// What the drive counts at `position`, before it wraps.
    fn to_drive(&self, position: i64) -> i64 {
        position.wrapping_sub(self.feedback.position).wrapping_add(self.count())
    }

    fn count(&self) -> i64 {
        self.count.map_or(0, |(count, _)| count.into())
    }

    pub(super) fn follow_set_point(&mut self, set_point: &SetPoint) {
        if self.step != Step::On || self.request.is_some() {
            return;
        }
        if self.motion.mode != Some(set_point.mode) {
            self.end_motion();
            self.motion.mode = Some(set_point.mode);
        }
        let torque_offset = self.torque_units(set_point.torque_offset_percent);
        self.session.update(match set_point.mode {
            Mode::CyclicTorque => self.push(set_point.torque_percent),
            Mode::CyclicVelocity => Command::Velocity {
                velocity: round(set_point.velocity),
                torque_offset,
                profile: self.profile(None),
            },
            _ => Command::Interpolate {
                position: self.to_drive(set_point.position) as i32,
                velocity_offset: round(set_point.velocity_offset),
                torque_offset,
                torque_limit: self.torque_limit(),
            },
        });
    }

    pub(super) fn start_task(&mut self, task: Task) {
        let torque_percent = self.motion.torque_percent;
        self.end_motion();
        self.motion.torque_percent = torque_percent;
        match self.plan(task) {
            _ if self.step != Step::On => self.end_task(Err(AxisError::NotEnabled)),
            Err(why) => self.end_task(Err(AxisError::Invalid(why))),
            Ok((mode, command)) => {
                (self.motion.mode, self.motion.held) = (mode, Some(command));
                self.watch.start(task, &self.feedback, self.time);
                if let Task::Home { .. } = task {
                    self.latches.start_homing();
                }
                self.session.issue(command);
            }
        }
    }

    fn plan(&self, task: Task) -> Result<(Option<Mode>, Command), &'static str> {
        let (mode, command) = match task {
            Task::Move { target, velocity, acceleration, .. } => {
                let count = i32::try_from(self.to_drive(target)).map_err(
                    |_| "the target is beyond the drive's 32 bits; plan the move on the host",
                )?;
                let (speed, profile) = ((velocity as u32).max(1), self.profile(Some(acceleration)));
                (Mode::ProfilePosition, Command::Position(count, speed, profile))
            }
            Task::Run { velocity, acceleration, .. } => (
                Mode::ProfileVelocity,
                Command::Feed(round(velocity), self.profile(Some(acceleration))),
            ),
            Task::Push { .. } => (Mode::ProfileTorque, self.push(self.motion.torque_percent)),
            Task::Home { method, search_velocity, acceleration, .. } => {
                (Mode::Homing, self.homing(method, search_velocity, acceleration)?)
            }
            // A stop that the field cannot hold gets the drive's hardest ramp, and is never longer.
            Task::Halt { deceleration } => {
                let rate = Some(deceleration).filter(|&it| it <= HIGHEST_RATE.into());
                return Ok((None, Command::Feed(0, self.profile(rate))));
            }
            _ => return Err("the HIWIN E has no such command"),
        };
        Ok((Some(mode), command))
    }

    fn homing(&self, method: HomingMethod, speed: f64, rate: f64) -> Result<Command, &'static str> {
        let (direction, uses_switch) = match method {
            // The drive has no command for this, so the offset is kept here.
            HomingMethod::CurrentPosition => return Ok(Command::Monitor),
            HomingMethod::Index(direction) => (direction, false),
            HomingMethod::HomeCam { search, edge, approach, reference: Reference::Index }
                if edge == search && approach == search =>
            {
                (search, true)
            }
            _ => return Err("the HIWIN E homes by methods 10, 14, 33, 34 and 35 only"),
        };
        let (is_negative, speed) = (direction == Direction::Negative, (speed as u32).max(1));
        Ok(Command::Home { is_negative, uses_switch, speed, profile: self.profile(Some(rate)) })
    }

    pub(super) fn watch_motion(&mut self) {
        if self.step != Step::On {
            return;
        }
        let outcome = self.session.outcome();
        match (outcome, self.watch.task()) {
            (Some(Err(alarm)), Some(_)) => {
                return self.end_task(Err(AxisError::Declined(alarm.words())));
            }
            (Some(Err(alarm)), None) if self.motion.mode.is_some_and(Mode::is_cyclic) => {
                return self.fail(alarm.words(), Step::Stopping);
            }
            (Some(Ok(())), _) => self.feedback.mode = self.motion.mode,
            _ => {}
        }
        self.refresh_held();
        let Some(task) = self.watch.task() else { return };
        if let Task::Push { torque_percent, percent_per_second } = task {
            let (change, step) = (
                torque_percent - self.motion.torque_percent,
                percent_per_second * self.period.as_secs_f64(),
            );
            self.motion.torque_percent = if change.abs() <= step {
                torque_percent
            } else {
                self.motion.torque_percent + step.copysign(change)
            };
        }
        if outcome.is_some()
            && self.feedback.is_fresh
            && self.watch.is_done(&self.feedback, self.has_arrived(task))
        {
            match task {
                Task::Home { method: HomingMethod::CurrentPosition, .. } => {
                    self.feedback.position = 0
                }
                Task::Home { .. } => self.feedback.position = self.count(),
                _ => {}
            }
            self.end_task(Ok(()));
        }
        self.watch.check_time(self.time);
    }

    /// Keeps the held command in step with the torque's ramp and limit.
    fn refresh_held(&mut self) {
        let Some(mut command) = self.motion.held else { return };
        match &mut command {
            Command::Torque { .. } => command = self.push(self.motion.torque_percent),
            Command::Position(.., profile) | Command::Feed(_, profile) => {
                profile.torque_limit = self.torque_limit()
            }
            _ => return,
        }
        self.session.update(command);
    }

    fn has_arrived(&self, task: Task) -> bool {
        let is_in_position = self.signals.contains(Signals::DISTRIBUTED | Signals::IN_POSITION);
        match task {
            // The flags may still be those of the move before.
            Task::Move { target, .. } => {
                is_in_position
                    && target.abs_diff(self.feedback.position) <= self.data.position_window
            }
            Task::Push { torque_percent, .. } => self.motion.torque_percent == torque_percent,
            Task::Home { method: HomingMethod::CurrentPosition, .. } => true,
            Task::Home { .. } => {
                is_in_position
                    && self.latches.has_latched_home()
                    && self.signals.contains(Signals::AT_HOME)
            }
            _ => false,
        }
    }
}
