//! The speed beyond which a torque command does not drive the motor.

use crate::profile::State;

/// The torque fades over this share of the speed.
const BAND: f64 = 0.1;
/// From a measurement to the torque that answers it.
const DELAY_CYCLES: f64 = 3.0;
/// The share of each cycle's acceleration in the smoothed one.
const SMOOTHING: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(in crate::axis) struct SpeedLimit {
    /// Signed as the torque is.
    velocity: f64,
    percent: f64,
    /// The command's slope, in percent of rated torque per second.
    slope: f64,
    /// How much of the torque is applied, from 0 to 1.
    share: f64,
    /// The motor's, smoothed.
    acceleration: f64,
}

impl SpeedLimit {
    pub(in crate::axis) fn new(speed: f64, percent: f64, slope: f64) -> Self {
        Self { velocity: speed.copysign(percent), percent, slope, share: 1.0, acceleration: 0.0 }
    }

    pub(in crate::axis) fn share(self) -> f64 {
        self.share
    }

    pub(in crate::axis) fn slope(self) -> f64 {
        self.slope
    }

    /// The velocity that the motor would reach if its torque were taken away now. `torque_percent`
    /// is that which the drive has to ramp down first.
    pub(in crate::axis) fn foresee(
        &mut self,
        motor: State,
        period: f64,
        torque_percent: Option<f64>,
    ) -> f64 {
        self.acceleration += SMOOTHING * (motor.acceleration - self.acceleration);
        let ramp = torque_percent.map_or(0.0, |it| it.abs().min(self.percent.abs()) / self.slope);
        let gain = self.acceleration * (DELAY_CYCLES * period + ramp / 2.0);
        motor.velocity + if gain * self.velocity > 0.0 { gain } else { 0.0 }
    }

    fn room(self, velocity: f64) -> f64 {
        ((1.0 - velocity / self.velocity) / BAND).clamp(0.0, 1.0)
    }

    /// For a torque that is sent in every cycle.
    pub(in crate::axis) fn fade(&mut self, velocity: f64) {
        self.share = self.room(velocity);
    }

    /// For one that the drive ramps to: all or nothing. Returns whether that has changed.
    pub(in crate::axis) fn switch(&mut self, velocity: f64) -> bool {
        let room = self.room(velocity);
        let has_changed = room == 1.0 - self.share;
        if has_changed {
            self.share = room;
        }
        has_changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_torque_fades_only_in_its_own_direction() {
        let mut limit = SpeedLimit::new(10.0, -5.0, 1000.0);
        let shares = [30.0, -8.0, -9.5, -10.0, -30.0].map(|velocity| {
            limit.fade(velocity);
            (limit.share() * 100.0).round()
        });
        assert_eq!(shares, [100.0, 100.0, 50.0, 0.0, 0.0]);
    }

    #[test]
    fn a_drives_torque_goes_at_the_limit_and_returns_a_tenth_below_it() {
        let mut limit = SpeedLimit::new(10.0, 5.0, 1000.0);
        let changes = [9.5, 10.1, 10.2, 9.5, 8.9, 8.0].map(|velocity| limit.switch(velocity));
        assert_eq!(changes, [false, true, false, false, true, false]);
    }
}
