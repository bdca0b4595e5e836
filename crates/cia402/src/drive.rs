use crate::mode_switch::ModeSwitch;
use crate::operation::Runner;
use crate::power::PowerControl;
use crate::set_point::Handshake;
use crate::wait::{Cycle, widen};
use crate::{Controlword, Failure, Inputs, Mode, Operation, Outputs, Progress, Request};
use crate::{PowerState, Statusword, Targets};
use core::time::Duration;

/// One drive, as its master sees it.
///
/// Until the drive is enabled its target follows its position, so enabling never moves it. A drive
/// that faults or stops by itself stays stopped until the next [`Request::Enable`]. Positions are
/// 64 bits wide and continue across the wrap of the drive's own 32.
#[derive(Debug, Clone)]
pub struct Drive {
    first_mode: Mode,
    timeout: Duration,
    power: PowerControl,
    mode: ModeSwitch,
    runner: Runner,
    position: Option<i64>,
    /// The sign of the last change of position.
    last_step: i32,
    target_position: i64,
    targets: Targets,
}

impl Drive {
    /// A disabled drive, which is always enabled in `mode` and has `timeout` for each answer.
    pub fn new(mode: Mode, timeout: Duration) -> Self {
        Self {
            first_mode: mode,
            timeout,
            power: PowerControl::new(timeout),
            mode: ModeSwitch::new(mode),
            runner: Runner::new(),
            position: None,
            last_step: 0,
            target_position: 0,
            targets: Targets::default(),
        }
    }

    /// Takes this cycle's inputs. `now` counts from any fixed instant.
    ///
    /// Leave the call out in a cycle whose inputs were lost.
    pub fn handle_inputs(&mut self, inputs: Inputs, now: Duration) {
        let (status, state) = (inputs.statusword, inputs.statusword.state());
        if !self.is_enabled() && state.is_some_and(|state| !state.has_torque()) {
            self.mode = ModeSwitch::new(self.first_mode);
            self.runner.handshake = Handshake::default();
        }
        let wrong_mode = self.mode.observe(inputs.mode_display);
        self.watch_motion(inputs.position);
        self.power.handle_status(status, wrong_mode, now);
        if self.is_enabled() {
            let (answer_time, run_time) = (self.timeout, self.runner.run_time);
            let cycle = Cycle { status, now, is_writing: inputs.is_writing, answer_time, run_time };
            match self.mode.advance(&cycle) {
                Err(failure) => self.power.give_up(Some(failure)),
                Ok(()) if self.runner.progress.is_busy() && self.mode().is_some() => {
                    self.runner.advance(&cycle, &mut self.targets);
                }
                Ok(()) => {}
            }
        }
        if !self.is_enabled() {
            self.drop_targets();
        }
        self.track(inputs.position, state);
    }

    /// A motor at rest stands or dithers. Some drives say "reached" while they still brake.
    #[inline]
    fn watch_motion(&mut self, counts: i32) {
        let step = self.position.map_or(0, |last| counts.wrapping_sub(last as i32).signum());
        self.power.is_moving = core::mem::replace(&mut self.last_step, step) == step && step != 0;
    }

    #[inline]
    fn track(&mut self, counts: i32, state: Option<PowerState>) {
        // Homing sets the count anew, so the wraps before it mean nothing.
        let is_rezeroed = self.runner.progress == Progress::Done
            && matches!(self.runner.operation, Some(Operation::Home(_)));
        let near = self.position.filter(|_| !is_rezeroed).unwrap_or(0);
        let position = widen(counts, near);
        // Once the drive acts on the target, even the step to the latest position would be a jerk.
        let is_held = self.position.is_some()
            && state == Some(PowerState::OperationEnabled)
            && (self.mode.may_be(Mode::CyclicPosition)
                || self.mode.may_be(Mode::InterpolatedPosition));
        if !is_held {
            self.target_position = position;
        }
        self.position = Some(position);
    }

    fn drop_targets(&mut self) {
        self.targets = Targets::default();
        self.runner.end(self.failure().map_or(Progress::Interrupted, Progress::Failed));
    }

    /// The outputs for the next frame. Call it once a cycle.
    #[inline]
    pub fn poll_outputs(&mut self) -> Outputs {
        let mut controlword = Controlword::from(self.power.poll_command());
        let mut target_position = self.target_position as i32;
        if self.runner.operation.is_some() {
            controlword |= self.runner.bits();
            if self.mode.is_in(Mode::ProfilePosition) {
                target_position = self.runner.handshake.target().unwrap_or(target_position);
            }
        }
        if self.runner.handshake.must_halt() && self.mode.may_be(Mode::ProfilePosition) {
            controlword |= Controlword::HALT;
        }
        if self.is_enabled() && self.mode.is_in(Mode::InterpolatedPosition) {
            controlword |= Controlword::START;
        }
        Outputs {
            controlword,
            mode: self.mode.sent(),
            target_position,
            target_velocity: self.targets.velocity,
            target_torque: self.targets.torque,
            velocity_offset: self.targets.velocity_offset,
            torque_offset: self.targets.torque_offset,
        }
    }

    /// Starts a change of power state, in place of any that is under way.
    pub fn request(&mut self, request: Request) {
        self.power.request(request);
        if !self.is_enabled() {
            self.drop_targets();
        }
    }

    /// Gives up on a drive that no longer answers: it is sent a quick stop, and nothing is awaited.
    pub fn abandon(&mut self) {
        self.power.give_up(None);
        self.drop_targets();
    }

    /// Sets the next targets of a cyclic `mode`, and changes to it if need be.
    ///
    /// They are dropped unless the drive [is enabled](Self::is_enabled) and the mode is cyclic.
    #[inline]
    pub fn follow(&mut self, mode: Mode, targets: Targets) {
        if self.is_enabled() && mode.is_cyclic() {
            if self.runner.operation.is_some() {
                self.runner.end(Progress::Idle);
            }
            self.mode.select(mode);
            self.target_position = targets.position.unwrap_or(self.target_position);
            self.targets = targets;
        }
    }

    /// Starts `operation` in place of the last, changing mode if need be. It has `timeout` to end.
    pub fn start(&mut self, operation: Operation, timeout: Duration) {
        if !self.is_enabled() {
            self.runner.progress = Progress::Failed(Failure::NotEnabled);
            return;
        }
        let mode = self.runner.start(operation, self.mode.wanted());
        self.runner.run_time = timeout;
        // A new ramp takes over from the last without a dip to zero.
        let is_ramp = matches!(operation, Operation::Velocity(_) | Operation::Torque(_));
        if !(is_ramp && mode == self.mode.wanted()) {
            self.targets = Targets::default();
        }
        self.mode.select(mode);
    }

    /// How far the last operation has come.
    pub fn progress(&self) -> Progress {
        self.runner.progress
    }

    /// The mode that was last asked for, once the enabled drive has confirmed it.
    #[inline]
    pub fn mode(&self) -> Option<Mode> {
        self.mode.active().filter(|_| self.is_enabled())
    }

    /// Whether the drive says that it follows the targets of its cyclic mode. Some never say so.
    #[inline]
    pub fn is_following(&self) -> bool {
        self.mode().is_some_and(Mode::is_cyclic)
            && self.statusword().contains(Statusword::MODE_ACTIVE)
    }

    /// Whether the drive says that its following error is beyond its window (0x6065).
    #[inline]
    pub fn has_following_error(&self) -> bool {
        self.statusword().contains(Statusword::MODE_ERROR)
            && matches!(self.mode(), Some(Mode::ProfilePosition | Mode::CyclicPosition))
    }

    /// The position target of the cyclic modes, in counts.
    #[inline]
    pub fn target_position(&self) -> i64 {
        self.target_position
    }

    /// The actual position in counts, once there have been inputs.
    #[inline]
    pub fn position(&self) -> Option<i64> {
        self.position
    }

    /// The latest statusword.
    pub fn statusword(&self) -> Statusword {
        self.power.status()
    }

    /// Whether the drive was asked to enable, has done so, and takes targets.
    #[inline]
    pub fn is_enabled(&self) -> bool {
        self.power.is_enabled()
    }

    /// Whether a request is still under way.
    #[inline]
    pub fn is_busy(&self) -> bool {
        self.power.is_busy()
    }

    /// The first failure of the power stage or the mode since the last request to enable or reset.
    #[inline]
    pub fn failure(&self) -> Option<Failure> {
        self.power.failure()
    }
}
