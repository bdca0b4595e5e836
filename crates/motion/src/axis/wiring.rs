//! What the switches and the holding brake make an axis do.

use super::guard::{Stop, Switches};
use super::holding_brake::{HoldingBrake, Motor};
use super::interlocks::STALE_CYCLES;
use super::{Axis, Contact};
use crate::command::Kind;
use crate::switch::Role;
use crate::{AxisError, Command, CommandId, Terminals};

/// Seconds for which a motor must stand before a quick stop counts as over.
const REST_TIME: f64 = 0.02;

impl Axis {
    /// Stops the axis, and refuses every motion until [`release_stop`](Self::release_stop). That
    /// lasts through a reset, a disable and a restart of the bus. It is no safety function.
    pub fn hold_stop(&mut self) -> Result<CommandId, AxisError> {
        self.interlocks.hold_stop(true);
        self.start(Command::stop())
    }

    /// Allows motion again. It starts none.
    pub fn release_stop(&mut self) {
        self.interlocks.hold_stop(false);
    }

    /// Whether a stop is [held](Self::hold_stop).
    pub fn is_stop_held(&self) -> bool {
        self.interlocks.is_stop_held()
    }

    /// Whether a [stop input](crate::AxisConfig::stop_input) is pressed or stale.
    pub fn is_stop_input_pressed(&self) -> bool {
        self.interlocks.is_pressed(Role::Stop)
    }

    /// Whether the [home switch](crate::AxisConfig::home_switch) is pressed or stale. Without a
    /// declared one, it is the drive's own, if the drive reports its inputs.
    pub fn is_at_home_switch(&self) -> bool {
        match self.interlocks.has(Role::Home) {
            true => self.interlocks.is_pressed(Role::Home),
            false => self.inputs().is_some_and(|it| it.contains(crate::DigitalInputs::HOME_SWITCH)),
        }
    }

    /// Whether the declared [brake](crate::AxisConfig::brake) has had its time to open.
    pub fn is_brake_open(&self) -> bool {
        self.brake.as_ref().is_some_and(HoldingBrake::is_open)
    }

    /// Before the feedback.
    pub(crate) fn read_terminals(&mut self, terminals: &dyn Terminals) {
        self.interlocks.read_terminals(terminals);
        if let Some(brake) = &mut self.brake {
            let output = brake.declared().terminal();
            brake.set_reachable(output.is_none_or(|it| terminals.is_reachable(it)));
        }
    }

    /// After the orders to the drive.
    pub(crate) fn write_terminals(&self, terminals: &mut dyn Terminals) {
        if let Some(brake) = &self.brake
            && let Some(output) = brake.declared().terminal()
        {
            terminals.set(output, brake.is_output_on());
        }
    }

    /// The limit switches that the drive knows nothing of.
    #[inline]
    pub(super) fn declared_switches(&self) -> Switches {
        let ends = [Role::NegativeLimit, Role::PositiveLimit];
        Switches::new(ends.map(|end| self.interlocks.is_pressed(end)), 1.0)
    }

    pub(super) fn watch_switches(&mut self) {
        self.interlocks.read_drive(self.feedback.inputs.filter(|_| self.feedback.is_fresh));
        if let Some(error) = self.interlocks.stop_to_latch().filter(|_| self.error.is_none()) {
            self.fail(error, Stop::Controlled);
        }
    }

    /// A drive that misses its frames lets go of the motor, and so the brake must not wait for the
    /// bus to call it lost.
    pub(super) fn watch_brake(&mut self) {
        let Some(brake) = &self.brake else { return };
        self.feedback.is_preparing |= self.feedback.is_holding_back;
        self.feedback.is_holding_back |= !brake.is_open();
        if self.generator.is_off() || !brake.declared().is_run_by_host() {
            return;
        }
        let patience = (f64::from(STALE_CYCLES) - 0.5) * self.generator.period();
        if !brake.is_reachable() {
            self.fail(AxisError::BrakeLost, Stop::Quick);
        } else if self.estimator.age() > patience + self.capabilities.latency {
            self.fail(AxisError::StoppedByBus, Stop::Quick);
        }
    }

    /// At the end of a cycle, when it is known whether the motor keeps its torque.
    pub(super) fn work_brake(&mut self) {
        let Some(brake) = &mut self.brake else { return };
        let is_disabling =
            self.queue.active_kind() == Some(Kind::Disable) && self.generator.is_holding();
        let was_on = brake.is_output_on();
        brake.advance(match self.generator.is_off() || self.feedback.is_without_torque {
            true => Motor::Letting,
            false if is_disabling => Motor::Letting,
            false if self.feedback.is_preparing => Motor::Preparing,
            false => Motor::Holding,
        });
        let outputs = brake.declared().drive_outputs();
        if brake.is_output_on() != was_on && !outputs.is_empty() {
            self.outbox.switch_outputs(outputs, !was_on);
        }
        if brake.take_disable(self.estimator.rested_for() > REST_TIME)
            && self.contact != Contact::Unreachable
        {
            self.stop_by(Stop::Disable);
        }
    }

    /// Whether the brake has closed, and all that waited for that is done.
    pub(super) fn is_brake_closed(&self) -> bool {
        self.brake.as_ref().is_none_or(|it| it.is_closed() && !it.is_disable_due())
    }

    /// Checks that neither a stop input nor a brake out of reach forbids an enable.
    pub(super) fn check_may_enable(&self) -> Result<(), AxisError> {
        self.error.map_or(Ok(()), Err)?;
        self.interlocks.check_stop_input()?;
        match self.brake.as_ref().is_none_or(HoldingBrake::is_reachable) {
            true => Ok(()),
            false => Err(AxisError::BrakeLost),
        }
    }
}
