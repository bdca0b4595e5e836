use crate::mode_switch::ModeSwitch;
use crate::motor::{Motor, STANDSTILL};
use crate::operation::Runner;
use crate::power::PowerControl;
use crate::wait::{Cycle, Timer, widen};
use crate::{Awaited, Controlword, Failure, Inputs, Mode, Operation, Outputs, Overdue, Progress};
use crate::{PowerState, Request, Settings, Statusword, Targets};
use core::time::Duration;

/// A drive may miss the edge of bit 4 while its brake opens. So an operation that begins within this
/// time after enabling, and has no answer for as long again, is given once more.
const BRAKE_TIME: Duration = Duration::from_secs(1);

/// One drive, as its master sees it.
///
/// Until the drive is enabled its target follows its position, so enabling never moves it. A drive
/// that faults or stops by itself stays stopped until the next [`Request::Enable`]. Positions are
/// 64 bits wide and continue across the wrap of the drive's own 32.
#[derive(Debug, Clone)]
pub struct Drive {
    settings: Settings,
    first_mode: Mode,
    power: PowerControl,
    mode: ModeSwitch,
    runner: Runner,
    motor: Motor,
    position: Option<i64>,
    target_position: i64,
    targets: Targets,
    bits_shown: Statusword,
    /// Bit 13 counts only once it has been clear, since some drives set it for good.
    has_cleared_error: bool,
    /// Since the drive was asked to enable, or since it has been operating.
    timer: Timer,
    /// Since a change of mode began to wait for the motor to stand.
    change_timer: Timer,
    /// Since it began to operate, its brake has opened and its mode has become active.
    is_released: bool,
    overdue: Option<Overdue>,
}

impl Drive {
    /// A disabled drive, which is always enabled in `mode` and has `timeout` for each answer.
    pub fn new(mode: Mode, timeout: Duration) -> Self {
        Self::with_settings(mode, Settings::new(timeout))
    }

    /// A disabled drive, which is always enabled in `mode`.
    #[doc(hidden)]
    pub fn with_settings(mode: Mode, settings: Settings) -> Self {
        Self {
            settings,
            first_mode: mode,
            power: PowerControl::new(),
            mode: ModeSwitch::new(mode, !settings.changes_mode_switched_on),
            runner: Runner::new(),
            motor: Motor::new(settings.rest_window),
            position: None,
            target_position: 0,
            targets: Targets::default(),
            bits_shown: Statusword::empty(),
            has_cleared_error: false,
            timer: Timer::default(),
            change_timer: Timer::default(),
            is_released: false,
            overdue: None,
        }
    }

    /// Takes this cycle's inputs. `now` counts from any fixed instant.
    ///
    /// Leave the call out in a cycle whose inputs were lost.
    pub fn handle_inputs(&mut self, inputs: Inputs, now: Duration) {
        let state = inputs.statusword.meaning();
        let is_off = state.is_some_and(|state| !state.has_torque());
        if is_off && !self.power.is_operating() {
            self.runner.handshake.forget();
            if !self.is_enabled() {
                self.mode.restart(self.first_mode);
            }
        }
        let is_asked_to_enable = self.power.is_enabling() || self.power.is_operating();
        self.mode.observe(inputs.mode_display, is_asked_to_enable);
        self.motor.measure(inputs.position, now);
        self.bits_shown |= inputs.statusword;
        self.has_cleared_error |= !inputs.statusword.contains(Statusword::MODE_ERROR)
            && state != Some(PowerState::NotReadyToSwitchOn);
        let mut status = inputs.statusword;
        if !self.has_cleared_error {
            status.remove(Statusword::MODE_ERROR);
        }

        let (settings, was_operating) = (self.settings, self.power.is_operating());
        let cycle = Cycle {
            settings: &settings,
            status,
            bits_shown: self.bits_shown,
            motor: self.motor,
            now,
            is_writing: inputs.is_writing,
            is_at_target: inputs.is_at_target,
            run_time: self.runner.run_time,
        };
        self.advance_power(&cycle, inputs.is_position_unconfirmed);
        if self.power.is_operating()
            && let Err(failure) = self.operate(&cycle)
        {
            self.power.give_up(Some(failure));
        }
        self.note_timeout(was_operating);
        if !self.is_enabled() {
            self.drop_targets();
        }
        self.track(inputs.position, state);
    }

    #[inline]
    fn advance_power(&mut self, cycle: &Cycle<'_>, is_position_unconfirmed: bool) {
        let before = (self.power.is_enabling(), self.power.is_operating());
        let obstacle = match before {
            (false, _) => None,
            _ if is_position_unconfirmed => Some(Awaited::Position),
            // An old velocity or torque target may not have been overwritten yet.
            _ if cycle.is_writing => Some(Awaited::Parameters),
            _ => {
                let waited = self.timer.elapsed(cycle.now);
                (!self.mode.permits_enabling(waited, &self.settings)).then_some(Awaited::Mode)
            }
        };
        self.power.handle_status(cycle, obstacle);
        if (self.power.is_enabling(), self.power.is_operating()) != before {
            (self.timer, self.is_released) = (Timer::default(), false);
            if self.power.is_enabling() {
                self.mode.send_wanted();
            }
        }
    }

    #[inline]
    fn operate(&mut self, cycle: &Cycle<'_>) -> Result<(), Failure> {
        self.mode.advance(cycle)?;
        if !self.is_released {
            let is_open = self.timer.has_run(self.settings.brake_release_delay, cycle.now);
            self.is_released = is_open && self.mode.active().is_some();
        }
        if self.mode.is_change_due() {
            return self.change_through_switched_on(cycle);
        }
        self.change_timer = Timer::default();
        if self.runner.progress.is_busy() && self.is_released && self.mode.active().is_some() {
            let since_enabling = self.timer.elapsed(cycle.now);
            if self.settings.repeats_steps {
                self.runner.repeat_if_unanswered(since_enabling, BRAKE_TIME);
            }
            self.runner.advance(cycle, &mut self.targets);
        }
        Ok(())
    }

    /// A moving motor would coast without torque.
    #[cold]
    fn change_through_switched_on(&mut self, cycle: &Cycle<'_>) -> Result<(), Failure> {
        if self.motor.has_rested(STANDSTILL) {
            self.power.pass_through_switched_on();
            (self.is_released, self.change_timer) = (false, Timer::default());
        } else if self.change_timer.has_run(self.settings.mode_timeout, cycle.now) {
            self.change_timer = Timer::default();
            return Err(Awaited::Standstill.timed_out(cycle.status));
        }
        Ok(())
    }

    /// Keeps what the drive showed when a wait ran out, which it may not show a cycle later.
    #[inline]
    fn note_timeout(&mut self, was_operating: bool) {
        let of_operation = match self.runner.progress {
            Progress::Failed(failure) => Some(failure),
            _ => None,
        };
        let Some(Failure::Timeout { awaited, statusword }) = self.power.failure().or(of_operation)
        else {
            self.overdue = None;
            return;
        };
        if self.overdue.is_none_or(|it| (it.awaited, it.statusword) != (awaited, statusword)) {
            let (wanted, shown) = (self.mode.sent(), self.mode.shown());
            self.overdue = Some(Overdue { awaited, statusword, wanted, shown, was_operating });
        }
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
        let mut controlword = self.power.poll_controlword(&self.settings);
        let mut target_position = self.target_position as i32;
        let is_in_mode = self.power.is_operating() && self.mode.is_in(self.mode.wanted());
        if self.runner.operation.is_some() {
            controlword |= self.runner.bits(is_in_mode);
            if self.mode.is_in(Mode::ProfilePosition) {
                target_position = self.runner.handshake.target().unwrap_or(target_position);
            }
        }
        if self.runner.handshake.must_halt() && self.mode.may_be(Mode::ProfilePosition) {
            controlword |= Controlword::HALT;
        }
        if self.power.is_operating() && self.mode.is_confirmed() {
            controlword |= match self.mode.sent() {
                Mode::InterpolatedPosition => Controlword::START,
                mode if mode.is_cyclic() => self.settings.cyclic_bits,
                _ => Controlword::empty(),
            };
        }
        // A drive that passes through "switched on" must come back at rest.
        let targets = if self.power.is_operating() { self.targets } else { Targets::default() };
        Outputs {
            controlword,
            mode: self.mode.sent(),
            target_position,
            target_velocity: targets.velocity,
            target_torque: targets.torque,
            velocity_offset: targets.velocity_offset,
            torque_offset: targets.torque_offset,
        }
    }

    /// Starts a change of power state, in place of any that is under way.
    pub fn request(&mut self, request: Request) {
        let was_enabling = self.power.is_enabling();
        self.power.request(request);
        if self.power.is_enabling() && !was_enabling {
            self.timer = Timer::default();
        }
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
            if self.power.is_operating() {
                self.target_position = targets.position.unwrap_or(self.target_position);
            }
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
        self.mode.active().filter(|_| self.power.is_operating())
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
        match (self.power.failure(), self.overdue) {
            (Some(Failure::Timeout { awaited: Awaited::Mode, .. }), Some(overdue)) => {
                Some(Failure::WrongMode { wanted: overdue.wanted, shown: overdue.shown })
            }
            (failure, _) => failure,
        }
    }

    /// More on the failure, or else on that of the operation, if it is a wait that ran out.
    #[doc(hidden)]
    pub fn overdue(&self) -> Option<Overdue> {
        self.overdue
    }

    /// Whether the drive is enabled, but its brake or its mode does not let a motion start yet.
    #[doc(hidden)]
    #[inline]
    pub fn is_holding_back(&self) -> bool {
        self.is_enabled() && (!self.is_released || self.mode.is_change_due())
    }

    /// Whether the drive is on its way through "switched on", for a change of mode.
    #[doc(hidden)]
    #[inline]
    pub fn is_without_torque(&self) -> bool {
        self.is_enabled() && !self.power.is_operating()
    }

    /// The mode that the drive has been sent while enabled, and has not confirmed.
    #[doc(hidden)]
    #[inline]
    pub fn changing_to(&self) -> Option<Mode> {
        (self.power.is_operating() && self.mode.is_changing_enabled()).then(|| self.mode.sent())
    }
}
