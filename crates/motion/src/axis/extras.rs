//! The speed override, and what the declared features add.

use super::{Axis, Contact};
use crate::config::is_positive;
use crate::drive::Order;
use crate::{AxisError, DigitalOutputs, Feature, Probe, Trigger};

impl Axis {
    /// Scales the velocity of moves and runs that the host plans, from 0 (pause) to 1, at once.
    ///
    /// It scales the speeds of homing too. It does not apply to PP and PV, to torques, to followers
    /// or to your own targets.
    pub fn set_speed_override(&mut self, factor: f64) -> Result<(), AxisError> {
        if !(0.0..=1.0).contains(&factor) {
            return Err(AxisError::Invalid("the speed override must be from 0 to 1"));
        }
        self.generator.set_speed_override(factor);
        self.apply_override_to_homing();
        Ok(())
    }

    /// The factor that was [set](Self::set_speed_override).
    pub fn speed_override(&self) -> f64 {
        self.generator.speed_override()
    }

    pub(super) fn require(&self, feature: Feature) -> Result<(), AxisError> {
        match self.contact {
            Contact::Detached => Err(AxisError::NotRunning),
            _ if self.config.features.contains(&feature) => Ok(()),
            _ => Err(AxisError::FeatureMissing(feature)),
        }
    }

    /// Adds to the drive's velocity loop in CSP for this cycle, and to its torque loop in CSP and
    /// CSV until further notice. Needs [`Feature::FeedForward`].
    pub fn set_feed_forward(
        &mut self,
        velocity: f64,
        torque_percent: f64,
    ) -> Result<(), AxisError> {
        self.require(Feature::FeedForward)?;
        let envelope = self.guard.envelope();
        let checked = envelope.check_velocity(velocity).and(envelope.check_torque(torque_percent));
        checked.map_err(|error| self.reject(error))?;
        let velocity = if self.error.is_none() { velocity } else { 0.0 };
        self.generator.feed_forward_mut().set(velocity, torque_percent);
        Ok(())
    }

    /// Replaces the [gravity torque](crate::AxisConfig::gravity_torque_percent), as when the load
    /// changes. Needs [`Feature::FeedForward`].
    pub fn set_gravity_torque(&mut self, percent: f64) -> Result<(), AxisError> {
        self.require(Feature::FeedForward)?;
        let refusal =
            AxisError::Invalid("the gravity torque must be a number within the maximum torque");
        self.guard.envelope().check_torque(percent).or(Err(refusal))?;
        self.generator.feed_forward_mut().set_gravity_percent(percent);
        Ok(())
    }

    /// The speed at which a torque fades to nothing, for your own
    /// [torques](Self::set_target_torque) and for commands without a
    /// [velocity](crate::Command::velocity). It applies from the next of those on. Infinity, the
    /// default, leaves only the stop at the maximum velocity.
    pub fn set_torque_speed_limit(&mut self, speed: f64) -> Result<(), AxisError> {
        if speed != f64::INFINITY && !(speed > 0.0 && speed <= self.limits().velocity) {
            return Err(AxisError::Invalid(
                "a speed limit must be positive, and within the maximum velocity",
            ));
        }
        self.generator.set_torque_speed(Some(speed).filter(|it| it.is_finite()));
        Ok(())
    }

    /// Has the drive keep its torque within this many percent of rated torque, in every mode.
    /// Needs [`Feature::TorqueLimit`].
    pub fn set_torque_limit(&mut self, percent: f64) -> Result<(), AxisError> {
        self.require(Feature::TorqueLimit)?;
        if !is_positive(percent) {
            return Err(AxisError::Invalid("a torque limit must be a positive number"));
        } else if percent <= self.generator.feed_forward().gravity_percent().abs() {
            return Err(AxisError::Invalid("that torque limit would not carry the axis's weight"));
        }
        self.guard.set_torque_limit(percent);
        self.outbox.put(Order::LimitTorque(percent));
        Ok(())
    }

    /// Switches these outputs of the drive, and leaves the others. Needs
    /// [`Feature::DigitalOutputs`].
    pub fn set_outputs(&mut self, outputs: DigitalOutputs, on: bool) -> Result<(), AxisError> {
        self.require(Feature::DigitalOutputs)?;
        if outputs.intersects(self.config.brake_outputs()) {
            return Err(AxisError::Invalid("that output works the axis's brake"));
        }
        self.outbox.switch_outputs(outputs, on);
        Ok(())
    }

    /// Has the drive latch its position at the next `trigger`, for
    /// [`probed_position`](Self::probed_position). Needs [`Feature::TouchProbe`].
    pub fn arm_probe(&mut self, probe: Probe, trigger: Trigger) -> Result<(), AxisError> {
        self.switch_probe(probe, Some(trigger))
    }

    /// Switches a touch probe off.
    pub fn disarm_probe(&mut self, probe: Probe) -> Result<(), AxisError> {
        self.switch_probe(probe, None)
    }

    fn switch_probe(&mut self, probe: Probe, trigger: Option<Trigger>) -> Result<(), AxisError> {
        self.require(Feature::TouchProbe(probe))?;
        self.check_trigger(trigger)?;
        self.feedback.probes[probe as usize] = None;
        self.probe_orders[probe as usize] = self.probe_orders(probe).wrapping_add(1);
        self.outbox.put(Order::Arm(probe, trigger));
        Ok(())
    }

    /// Like [`Self::arm_probe`], but each later trigger replaces the latched position.
    pub(crate) fn arm_probe_continuously(
        &mut self,
        probe: Probe,
        trigger: Trigger,
    ) -> Result<(), AxisError> {
        if !self.capabilities.has_continuous_probes {
            return Err(AxisError::Invalid("only a CiA 402 drive's probe has a continuous mode"));
        }
        self.arm_probe(probe, trigger)?;
        self.outbox.put(Order::ArmContinuously(probe, trigger));
        Ok(())
    }
}
