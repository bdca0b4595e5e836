//! The process data of each cycle, and the feedback that it gives.

use super::registers::Register;
use super::units::{nearest, thousandths};
use super::{Cia402Drive, Diagnosis};
use crate::drive::{Capabilities, Drive, Feedback, Order, Power, Progress, SetPoint, Task};
use crate::handshake_error::Cause;
use crate::{AxisError, DigitalInputs, Feature, Mode};
use servobus_cia402::{self as cia402, Failure, Inputs, ProbeState, Statusword, Targets, widen};
use servobus_od::Address;
use std::time::Duration;

impl Cia402Drive {
    /// Takes this cycle's input image, or `None` if there is no new one. `now` counts from any
    /// fixed instant.
    #[inline]
    pub fn handle_inputs(&mut self, image: Option<&[u8]>, now: Duration) {
        (self.is_fresh, self.now) = (image.is_some(), now);
        if let Some(image) = image {
            self.registers.read(image);
            let status = self.advance_logic();
            self.outputs.count_cycle();

            // Equal bits while the drive reports no limit mean "both free", whatever their level.
            let levels = self.registers.get(Register::Inputs) & 3;
            if self.free_limit_levels.is_none()
                && matches!(levels, 0 | 3)
                && !status.contains(Statusword::INTERNAL_LIMIT)
            {
                self.free_limit_levels = Some(levels);
            }
            if self.uses_probes() && self.registers.is_mapped(Register::ProbeStatus) {
                self.watch_probes();
            }
        }
        self.watch_alarms(self.logic.statusword());
        self.watch_encoder();
    }

    /// Gives the logic the inputs that have just been read, and returns the statusword.
    #[inline]
    fn advance_logic(&mut self) -> Statusword {
        let (registers, now) = (&self.registers, self.now);
        let status = self.handshakes.read_statusword(registers.get(Register::Statusword) as u16);
        let position = registers.get(Register::Position) as i32;
        let mut inputs = Inputs::new(status, registers.get(Register::ModeDisplay) as i8, position);
        inputs.is_writing = self.is_writing();

        if !self.logic.is_enabled() {
            self.position_check.doubt_fall_to_zero(position);
        } else if let Some(from) = self.position_check.leap_to_zero(position)
            && self.is_running_or_pushing()
        {
            self.error = self.error.or(Some(Cause::FellToZero(from).into()));
            self.position_check.restart();
        }
        self.position_check.observe(position, now);
        inputs.is_position_unconfirmed = !self.position_check.is_confirmed();
        if self.position_check.take_overdue(self.handshakes.settings().power_timeout, now) {
            self.error = self.error.or(self.position_error());
        }
        if let Some(task @ (Task::Run { .. } | Task::Push { .. })) = &self.task {
            let torque = registers.mapped(Register::Torque).map(|value| value as f64 * 0.1);
            let measured = (self.logic.position().unwrap_or(0), torque);
            let resolution = self.units.counts_per_second(1).abs();
            inputs.is_at_target = self.target_watch.is_at_target(task, measured, resolution, now);
        }

        let change = self.logic.changing_to();
        self.logic.handle_inputs(inputs, now);
        if matches!(self.task, Some(Task::Home { .. })) {
            match self.logic.progress() {
                cia402::Progress::Done => self.handshakes.forget_wrap(),
                _ => {
                    self.task_error = self.task_error.or(self.hard_stop.watch(position, now).err())
                }
            }
        }
        self.handshakes.watch(&self.logic, change, now);
        status
    }

    /// Homing and a move may end at 0, and a cyclic position mode has its following error.
    fn is_running_or_pushing(&self) -> bool {
        matches!(self.task, Some(Task::Run { .. } | Task::Push { .. }))
            || matches!(self.logic.mode(), Some(Mode::CyclicVelocity | Mode::CyclicTorque))
    }

    #[inline]
    pub(super) fn uses_probes(&self) -> bool {
        self.probes.iter().any(|probe| !matches!(probe.state(), ProbeState::Off))
    }

    #[inline]
    fn is_preparing(&self) -> bool {
        use Register::*;
        let awaited =
            [MaxTorque, PositiveTorqueLimit, NegativeTorqueLimit, OutputLevels, OutputMask];
        let is_arming = |probe: &cia402::TouchProbe| {
            matches!(probe.state(), ProbeState::Clearing | ProbeState::Arming)
        };
        self.probes.iter().any(is_arming)
            || (self.is_writing() && awaited.into_iter().any(|it| self.is_on_its_way(it)))
    }

    /// Acts on a new value of the touch probe status.
    pub(super) fn watch_probes(&mut self) {
        let status = self.registers.get(Register::ProbeStatus) as u16;
        // A status from before the function reaches the drive says nothing about it.
        if self.is_on_its_way(Register::ProbeFunction) {
            return;
        }
        for number in 0..2 {
            self.probes[number].handle_status(status, self.logic.statusword(), self.now);
            if let ProbeState::Failed(_) = self.probes[number].state() {
                self.error = self.error.or(Some(self.probe_timeout()));
                self.probes[number].disarm();
            }
            if let Some(register) = self.awaited_latch(number) {
                self.take_latch(number, self.registers.mapped(register));
            }
        }
        self.send_probe_function();
    }

    pub(super) fn send_probe_function(&mut self) {
        let function = self.probes[0].function() | self.probes[1].function();
        self.registers.set(Register::ProbeFunction, function.into());
    }

    /// Where a position is that a probe has latched, and that has not been read.
    pub(super) fn awaited_latch(&self, number: usize) -> Option<Register> {
        let ProbeState::Latched(index) = self.probes[number].state() else { return None };
        let mut registers = Register::ALL.iter().copied();
        let is_unread = self.probed[number].is_none() || self.probes[number].is_continuous();
        is_unread.then(|| registers.rfind(|it| it.index() == index))?
    }

    pub(super) fn take_latch(&mut self, number: usize, counts: Option<i64>) {
        let near = self.logic.position().unwrap_or(0);
        self.probed[number] =
            counts.map(|counts| widen(counts as i32, near)).or(self.probed[number]);
    }

    #[inline]
    fn limit_switches(&self) -> [bool; 2] {
        if self.reads_limit_inputs {
            // Until the levels are known, naming an end could name the wrong one.
            let bits = self
                .free_limit_levels
                .map_or(0, |free| self.registers.get(Register::Inputs) ^ free);
            return [bits & 1 != 0, bits & 2 != 0];
        }
        let status = self.logic.statusword().bits();
        let bits = self.limit_switches.statusword_bits;
        bits.map_or([false; 2], |bits| bits.map(|bit| status >> (bit & 15) & 1 == 1))
    }

    /// What its outputs must carry in place of zero before the first cycle. Mode 0 or a torque
    /// limit of 0 would replace what the drive holds.
    pub fn resting_outputs(&self) -> impl Iterator<Item = (Address, i64)> {
        let registers = Register::ALL.iter().copied().filter(|it| it.is_setting());
        let settings = registers.map(|it| (self.registers.address(it), self.registers.get(it)));
        // A drive whose master was killed may still be enabled, and would go to a target of 0.
        let targets = [Register::TargetPosition, Register::InterpolationData];
        let position = self.registers.get(Register::Position);
        settings.chain(targets.map(|it| (self.registers.address(it), position)))
    }

    /// Puts this cycle's outputs into the output image.
    #[inline]
    pub fn write_outputs(&mut self, image: &mut [u8]) {
        self.update_outputs();
        self.registers.write(image);
    }

    #[inline]
    fn update_outputs(&mut self) {
        let mut outputs = self.logic.poll_outputs();
        if self.logic.position().is_none() {
            outputs.target_position = self.registers.get(Register::Position) as i32;
        }
        let registers = &mut self.registers;
        registers.store(Register::Controlword, outputs.controlword.bits().into());
        registers.store(Register::InterpolationData, outputs.target_position.into());
        registers.store(Register::VelocityOffset, outputs.velocity_offset.into());
        registers.store(Register::TorqueOffset, outputs.torque_offset.into());
        registers.set(Register::TargetVelocity, outputs.target_velocity.into());
        registers.set(Register::TargetTorque, outputs.target_torque.into());
        registers.set(Register::Mode, outputs.mode.code().into());
        // Outside a move the target follows the motor, which is not worth a download.
        if registers.is_mapped(Register::TargetPosition) {
            registers.store(Register::TargetPosition, outputs.target_position.into());
        } else if matches!(self.task, Some(Task::Move { .. }))
            && self.logic.mode() == Some(Mode::ProfilePosition)
        {
            registers.set(Register::TargetPosition, outputs.target_position.into());
        }
    }

    /// At a few of the drive's units, rounding would falsify the speed. So the rest is carried over.
    #[inline]
    fn whole_velocity(&mut self, counts_per_second: f64) -> i32 {
        const FEW: f64 = 20.0;
        let exact = self.units.velocity(counts_per_second);
        if exact == 0.0 || exact.abs() > FEW {
            self.velocity_rest = 0.0;
            return nearest(exact);
        }
        let whole = nearest(exact + self.velocity_rest);
        self.velocity_rest += exact - f64::from(whole);
        whole
    }

    #[inline]
    fn follow_set_point(&mut self, set_point: &SetPoint) {
        let mut targets = Targets::position(set_point.position);
        if !set_point.mode.is_cyclic_position() {
            // In CST the velocity only matters while the drive may still be in CSV.
            if set_point.mode == Mode::CyclicVelocity || self.logic.mode() != Some(set_point.mode) {
                let is_sent = self.capabilities.modes.contains(Mode::CyclicVelocity);
                targets.velocity =
                    if is_sent { self.whole_velocity(set_point.velocity) } else { 0 };
            }
            targets.torque = thousandths(set_point.torque_percent);
            if set_point.mode == Mode::CyclicTorque && self.logic.mode() != Some(set_point.mode) {
                self.prepare_to_brake();
                self.prepare_to_drop_torque();
            }
        }
        if self.capabilities.has(Feature::FeedForward) {
            targets.velocity_offset = self.units.velocity_offset(set_point.velocity_offset);
            targets.torque_offset = thousandths(set_point.torque_offset_percent);
        }
        (self.task, self.follows_torque) = (None, set_point.mode == Mode::CyclicTorque);
        self.logic.follow(set_point.mode, targets);
    }
}

impl Drive for Cia402Drive {
    fn capabilities(&self) -> Capabilities {
        self.capabilities
    }

    #[inline]
    fn feedback(&self) -> Feedback {
        let logic = &self.logic;
        let mapped = |register| self.registers.mapped(register);
        let mode = logic.mode();
        let has_inputs = self.registers.is_mapped(Register::Inputs)
            || self.capabilities.has(Feature::DigitalInputs);
        let usual = if self.limit_switches.is_inverted { 3 } else { 0 };
        let levels = self.registers.get(Register::Inputs) ^ self.free_limit_levels.unwrap_or(usual);
        let inputs = DigitalInputs::from_bits_retain(levels as u32);
        Feedback {
            is_commanded_directly: false,
            is_fresh: self.is_fresh,
            power: match logic.is_enabled() {
                true => Power::Enabled,
                _ if logic.is_busy() || matches!(self.diagnosis, Diagnosis::Reading(_)) => {
                    Power::Changing
                }
                false => Power::Disabled,
            },
            error: match logic.failure() {
                Some(failure) => Some(self.explain(failure)),
                None if logic.has_following_error() => Some(AxisError::FollowingError),
                None => self.error,
            },
            mode,
            progress: match (self.task_error, logic.progress()) {
                (Some(error), _) => Progress::Failed(error),
                (_, cia402::Progress::Idle | cia402::Progress::Done) => Progress::Done,
                (_, cia402::Progress::Failed(failure)) => Progress::Failed(self.explain(failure)),
                (_, cia402::Progress::Interrupted) => {
                    Progress::Failed(AxisError::Drive(Failure::StoppedByItself(logic.statusword())))
                }
                _ => Progress::Running,
            },
            position: logic.position().unwrap_or(0),
            velocity: mapped(Register::Velocity).map(|value| self.units.counts_per_second(value)),
            torque_percent: mapped(Register::Torque).map(|value| value as f64 * 0.1),
            following_error: mapped(Register::FollowingError).map(|counts| counts as i32),
            may_ignore_set_points: mode.is_some_and(Mode::is_cyclic) && !logic.is_following(),
            limit_switches: self.limit_switches(),
            inputs: has_inputs.then_some(inputs),
            probes: self.probed,
            torque_limit_percent: super::torque_limits::least(&self.registers),
            is_position_unconfirmed: self.position_check.is_doubtful(),
            is_holding_back: logic.is_holding_back(),
            is_preparing: self.is_preparing(),
            is_without_torque: logic.is_without_torque(),
            warning: self.present_warning(),
        }
    }

    fn absolute_encoder(&self) -> crate::absolute::EncoderReport {
        self.report_encoder()
    }

    fn obey(&mut self, order: Order) {
        self.carry_out(order);
    }

    #[inline]
    fn follow(&mut self, set_point: &SetPoint) {
        self.follow_set_point(set_point);
    }
}
