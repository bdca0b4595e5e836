//! What is added to the drive's velocity and torque loops.

/// Torques are in percent of rated torque.
#[derive(Debug, Clone, Copy)]
pub(in crate::axis) struct FeedForward {
    velocity: f64,
    torque_percent: f64,
    gravity_percent: f64,
    most_percent: f64,
}

impl FeedForward {
    pub(super) fn new(most_percent: f64) -> Self {
        Self { velocity: 0.0, torque_percent: 0.0, gravity_percent: 0.0, most_percent }
    }

    /// The velocity lasts for one cycle, and the torque until the next call.
    pub(in crate::axis) fn set(&mut self, velocity: f64, torque_percent: f64) {
        (self.velocity, self.torque_percent) = (velocity, torque_percent);
    }

    pub(in crate::axis) fn gravity_percent(&self) -> f64 {
        self.gravity_percent
    }

    pub(in crate::axis) fn set_gravity_percent(&mut self, percent: f64) {
        self.gravity_percent = percent;
    }

    #[inline]
    pub(super) fn take_velocity(&mut self) -> f64 {
        std::mem::take(&mut self.velocity)
    }

    #[inline]
    pub(super) fn torque_percent(&self) -> f64 {
        (self.torque_percent + self.gravity_percent).min(self.most_percent).max(-self.most_percent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weight_adds_to_the_users_torque_up_to_the_maximum_and_a_velocity_goes_out_once() {
        let mut feed_forward = FeedForward::new(50.0);
        feed_forward.set_gravity_percent(20.0);
        let torques = [-5.0, 40.0].map(|percent| {
            feed_forward.set(3.0, percent);
            feed_forward.torque_percent()
        });
        assert_eq!(torques, [15.0, 50.0]);
        assert_eq!([(); 2].map(|()| feed_forward.take_velocity()), [3.0, 0.0]);
    }
}
