//! What an axis tells its user.

use super::{Axis, Contact};
use crate::drive::Power;
use crate::{AxisError, AxisId, DigitalInputs, Direction, Mode, Probe, Units};
use servobus_drives::Alarm;

impl Axis {
    /// Its place among the [`Axes`](crate::Axes).
    pub fn id(&self) -> AxisId {
        self.id
    }

    /// The name that it was given.
    pub fn name(&self) -> &str {
        self.config.name()
    }

    /// What it counts in.
    pub fn units(&self) -> Units {
        self.config.units
    }

    /// What it was made from.
    pub fn config(&self) -> &crate::AxisConfig {
        &self.config
    }

    /// The drive's position units in one turn of the motor, or 0 before the bus has started.
    pub fn counts_per_turn(&self) -> f64 {
        self.capabilities.counts_per_turn
    }

    /// Where the motor is, or with compensation the load. On a modulo axis it is at least 0 and below the period.
    #[inline]
    pub fn position(&self) -> f64 {
        self.reference.wrapped(self.estimator.actual().position)
    }

    /// Where the motor is, counting on across the period of a modulo axis.
    pub fn unwrapped_position(&self) -> f64 {
        self.estimator.actual().position
    }

    /// The motor's velocity.
    ///
    /// An axis that has CSP or IP, and no velocity or torque mode, works it out from its last two
    /// positions. Adding object 0x606C to the bus's inputs gives the drive's own figure instead.
    pub fn velocity(&self) -> f64 {
        self.estimator.actual().velocity
    }

    /// The motor's torque in percent of rated torque, if the drive reports it.
    pub fn torque_percent(&self) -> Option<f64> {
        self.feedback.torque_percent.map(|percent| percent * self.reference.sign())
    }

    /// The position last sent to the drive. While the host does not make the motion, it is the
    /// motor's.
    #[inline]
    pub fn demand_position(&self) -> f64 {
        self.reference.wrapped(self.demand().position)
    }

    /// The velocity of the [demand](Self::demand_position).
    pub fn demand_velocity(&self) -> f64 {
        self.demand().velocity
    }

    /// How far the motor is behind its demand in a position mode, and otherwise 0.
    ///
    /// It is the drive's own figure where the bus carries that. If not, it includes the travel of
    /// the two or three cycles that a target and its feedback spend on the bus.
    #[inline]
    pub fn following_error(&self) -> f64 {
        let is_cyclic = self.generator.is_in_position_mode();
        // A drive without modes positions by its own inputs.
        let is_planned_by_drive = self.generator.mode() == Some(Mode::ProfilePosition)
            || self.modes == Default::default();
        match self.feedback.following_error {
            Some(counts) if is_cyclic || is_planned_by_drive => {
                self.reference.to_units(f64::from(counts))
            }
            None if is_cyclic => self.demand().position - self.estimator.actual().position,
            _ => 0.0,
        }
    }

    /// Whether the measurements are from an earlier cycle.
    pub fn is_stale(&self) -> bool {
        !self.feedback.is_fresh
    }

    /// Whether the bus runs and is in contact with the drive. After a loss, wait for this and then
    /// reset.
    pub fn is_reachable(&self) -> bool {
        self.contact == Contact::Running
    }

    /// Whether the drive has torque and obeys. After an error it may still hold the axis so.
    #[inline]
    pub fn is_enabled(&self) -> bool {
        !self.generator.is_off() && (self.queue.is_empty() || !self.is_enabling())
    }

    fn is_enabling(&self) -> bool {
        self.queue.active_kind() == Some(crate::command::Kind::Enable)
    }

    /// Whether a command has yet to end.
    pub fn is_busy(&self) -> bool {
        !self.queue.is_empty()
    }

    /// Whether the axis has no command, and neither moves nor pushes.
    pub fn is_idle(&self) -> bool {
        let is_off = self.generator.is_off() && self.feedback.power != Power::Changing;
        !self.is_busy() && (is_off || self.is_settled())
    }

    /// Whether it has been homed, and cannot have lost its position since.
    pub fn is_homed(&self) -> bool {
        self.reference.is_homed()
    }

    /// The mode that the enabled drive has confirmed.
    pub fn mode(&self) -> Option<Mode> {
        self.feedback.mode
    }

    /// The first error since the last reset.
    pub fn error(&self) -> Option<AxisError> {
        self.error
    }

    /// The vendor's alarm, while a drive of a known model has a fault.
    pub fn alarm(&self) -> Option<&'static Alarm> {
        self.feedback.error?.fault()?
    }

    /// The present warning of a CiA 402 drive (statusword bit 7). It does not stop the axis, and
    /// [`reset`](Self::reset) clears one that the drive has latched.
    pub fn warning(&self) -> Option<crate::Warning> {
        self.feedback.warning
    }

    /// Whether the limit switch at this end of the axis is pressed.
    pub fn is_at_limit_switch(&self, end: Direction) -> bool {
        self.switches().is_pressed(end)
    }

    /// The drive's digital inputs, if it reports them. A limit's bit is set while its switch is
    /// pressed, whatever level the drive uses.
    pub fn inputs(&self) -> Option<DigitalInputs> {
        self.feedback.inputs
    }

    /// What a touch probe has latched since it was [armed](Self::arm_probe).
    pub fn probed_position(&self, probe: Probe) -> Option<f64> {
        self.feedback.probes[probe as usize]
            .map(|counts| self.reference.wrapped(self.reference.latched_position(counts)))
    }
}
