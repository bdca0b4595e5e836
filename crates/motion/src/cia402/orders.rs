//! From an axis's orders to parameters and operations.

use super::registers::Register;
use super::units::thousandths;
use super::{Cia402Drive, Diagnosis};
use crate::drive::{Order, Request, Task};
use crate::{AxisError, HomingMethod, Mode};
use servobus_cia402::{Operation, SetPoint};
use std::time::Duration;

/// Percent per second: rated torque is gone in 10 ms.
const STEEP_SLOPE: f64 = 10_000.0;

impl Cia402Drive {
    pub(super) fn carry_out(&mut self, order: Order) {
        match order {
            Order::Abandon => {
                self.logic.abandon();
                self.encoder.iter_mut().for_each(|it| it.restart());
                (self.is_fresh, self.in_flight, self.warning) = (false, None, None);
                self.switch_digital_outputs_off();
                self.clear_errors();
            }
            Order::Restart => {
                self.logic = self.handshakes.start(self.first_mode, &self.registers);
                self.position_check.restart();
                self.encoder.iter_mut().for_each(|it| it.restart());
                // The drive may have kept its torque, so it is not simply switched off.
                self.logic.abandon();
                self.probes.iter_mut().for_each(|probe| probe.disarm());
                (self.is_fresh, self.in_flight, self.probed) = (false, None, [None; 2]);
                self.clear_errors();
                self.registers.restart();
                self.assume_start_up_state();
            }
            Order::Power(request) => {
                if matches!(request, Request::Enable | Request::ResetFault) {
                    self.clear_errors();
                }
                if request == Request::Enable && !self.logic.is_enabled() {
                    self.doubt_mode_display();
                }
                match self.torque_limits.zero(&self.registers) {
                    Some(limit) if request == Request::Enable && !self.logic.is_enabled() => {
                        self.error = Some(AxisError::NoTorque(limit));
                    }
                    _ => self.logic.request(request),
                }
                if !self.logic.is_enabled() {
                    (self.task, self.follows_torque) = (None, false);
                }
            }
            Order::Start(task) => {
                self.target_watch = Default::default();
                self.task_error = self.start(task).err();
                let has_begun = self.task.is_some() || self.logic.progress().is_busy();
                if self.task_error.is_none() && has_begun {
                    self.task = Some(task);
                }
            }
            Order::LimitTorque(percent) => self.torque_limits.set(&mut self.registers, percent),
            Order::LowerTorque(percent) => self.torque_limits.lower(&mut self.registers, percent),
            Order::SetOutputs { mask, levels } => self.set_digital_outputs(mask, levels),
            Order::ArmContinuously(probe, trigger) => {
                self.probes[probe as usize].arm_continuously(trigger);
                self.probed[probe as usize] = None;
                self.send_probe_function();
            }
            Order::Arm(probe, trigger) => {
                let number = probe as usize;
                match trigger {
                    Some(trigger) => self.probes[number].arm(trigger),
                    None => self.probes[number].disarm(),
                }
                self.probed[number] = None;
                self.send_probe_function();
            }
        }
    }

    /// Twice what the motion should take, and the time for an answer.
    pub(super) fn allowance(&self, seconds: f64) -> Duration {
        let twice = Duration::try_from_secs_f64(2.0 * seconds).unwrap_or(Duration::MAX);
        twice.saturating_add(self.handshakes.settings().acknowledge_timeout)
    }

    fn clear_errors(&mut self) {
        (self.error, self.task_error, self.diagnosis) = (None, None, Diagnosis::None);
    }

    fn ramp(&self, acceleration: f64) -> Result<i64, AxisError> {
        let value = self.units.acceleration(acceleration);
        value.map(i64::from).ok_or(AxisError::OutOfRange("acceleration"))
    }

    fn set_ramps(&mut self, acceleration: f64, deceleration: f64) -> Result<(), AxisError> {
        let (up, down) = (self.ramp(acceleration)?, self.ramp(deceleration)?);
        self.registers.set(Register::ProfileAcceleration, up);
        self.registers.set(Register::ProfileDeceleration, down);
        self.braking_time = self.allowance(self.max_velocity / acceleration.min(deceleration));
        Ok(())
    }

    /// A torque mode is left through PV, whose ramp must be right before it is needed.
    pub(super) fn prepare_to_brake(&mut self) {
        if let Ok(value) = self.ramp(self.stop_deceleration) {
            self.registers.set(Register::ProfileDeceleration, value);
        }
    }

    /// In CST an SDP stops by ramping its torque down, by default over seconds (manual, 0x605A).
    ///
    /// Unknown drives keep their slope, since they may refuse this one.
    pub(super) fn prepare_to_drop_torque(&mut self) {
        if let Some(slope) = self.model.and(self.units.torque_slope(STEEP_SLOPE)) {
            self.registers.set(Register::TorqueSlope, slope.into());
        }
    }

    fn start(&mut self, task: Task) -> Result<(), AxisError> {
        let too_fast = AxisError::OutOfRange("velocity");
        let (operation, timeout) = match task {
            Task::Move { target, velocity, acceleration, deceleration } => {
                self.handshakes.check_absolute_move()?;
                // Drives differ on where a relative move starts, so only absolute ones are sent.
                let here = self.logic.position().unwrap_or(0);
                let counts = (target - (here - i64::from(here as i32))).try_into();
                let counts = counts.map_err(|_| AxisError::OutOfRange("position in 32 bits"))?;
                let speed = self.units.profile_velocity(velocity).ok_or(too_fast)?;
                self.set_ramps(acceleration, deceleration)?;
                self.registers.set(Register::ProfileVelocity, speed.into());
                let overshoot = self.max_velocity.powi(2) / (2.0 * deceleration);
                let distance = target.abs_diff(here) as f64 + overshoot;
                let timeout = self.allowance(distance / velocity).saturating_add(self.braking_time);
                (Operation::Move(SetPoint::absolute(counts)), timeout)
            }
            Task::Run { velocity, acceleration, deceleration } => {
                let velocity = self.units.checked_velocity(velocity).ok_or(too_fast)?;
                self.set_ramps(acceleration, deceleration)?;
                (Operation::Velocity(velocity), self.braking_time)
            }
            Task::Push { torque_percent, percent_per_second } => {
                let slope = self.units.torque_slope(percent_per_second);
                let slope = slope.ok_or(AxisError::OutOfRange("torque slope"))?;
                self.registers.set(Register::TorqueSlope, slope.into());
                self.prepare_to_brake();
                let before = self.registers.get(Register::TargetTorque).abs() as f64 / 10.0;
                let timeout = self.allowance((before + torque_percent.abs()) / percent_per_second);
                (Operation::Torque(thousandths(torque_percent)), timeout)
            }
            Task::Home {
                method,
                search_velocity,
                creep_velocity,
                acceleration,
                contact,
                timeout,
            } => {
                let fastest = search_velocity.max(creep_velocity);
                let code = self.hard_stop.prepare(method, contact, fastest, &mut self.registers)?;
                let speed = |velocity| self.units.homing_speed(velocity).ok_or(too_fast);
                let values = [
                    (Register::HomingMethod, code.into()),
                    (Register::HomingSwitchSpeed, speed(search_velocity)?.into()),
                    (Register::HomingZeroSpeed, speed(creep_velocity)?.into()),
                    (Register::HomingAcceleration, self.ramp(acceleration)?),
                    // Vendors disagree on its sign, so the axis adds the offset itself.
                    (Register::HomeOffset, 0),
                ];
                values
                    .into_iter()
                    .for_each(|(register, value)| self.registers.set(register, value));
                self.braking_time = self.allowance(search_velocity / acceleration);
                (Operation::Home(HomingMethod::from_code(code)), timeout)
            }
            Task::Halt { deceleration } => return self.halt(deceleration),
        };
        self.logic.start(operation, timeout);
        Ok(())
    }

    fn halt(&mut self, deceleration: f64) -> Result<(), AxisError> {
        let is_torque = match self.task {
            Some(task) => matches!(task, Task::Push { .. }),
            None if self.follows_torque => true,
            // The task never started, so the motor still stands.
            None => return Ok(()),
        };
        let reaches_pv = self.offered_modes.contains(Mode::ProfileVelocity)
            && !self.handshakes.settings().changes_mode_switched_on;
        if is_torque && !reaches_pv {
            self.logic.request(Request::QuickStop);
            return Ok(());
        }
        if let Ok(value) = self.ramp(deceleration) {
            self.registers.set(Register::ProfileDeceleration, value);
        }
        let timeout = self.allowance(self.max_velocity / deceleration).max(self.braking_time);
        self.logic.start(if is_torque { Operation::Brake } else { Operation::Halt }, timeout);
        Ok(())
    }
}
