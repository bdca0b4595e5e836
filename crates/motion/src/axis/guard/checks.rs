//! The guard's checks by name, so that a test can show what each is needed for.

/// One check of the guard.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// Each cycle's demand keeps to the maximum velocity and acceleration.
    Rates,
    /// The axis brakes in time for a soft limit.
    SoftLimits,
    /// No motion goes further into a pressed limit switch.
    LimitSwitches,
    /// A position that a command names is exact to one count.
    ExactPositions,
    /// Each set-point is a small step in the drive's counts.
    SetPoints,
    /// Position targets do not run on without feedback.
    BlindTravel,
    /// The motor stays near its position demand.
    FollowingError,
    /// A torque does not drive the motor beyond the maximum velocity.
    Overspeed,
    /// The motor does not run at a steady multiple of the speed asked.
    SpeedRatio,
    /// The motor does not stray far from the speed asked in any other way.
    Runaway,
    /// The motor does not stand while it is asked to move.
    Standstill,
    /// A stop that the guard has begun slows the motor.
    StopProgress,
}

impl Check {
    /// Every check.
    pub const ALL: &[Self] = &[
        Self::Rates,
        Self::SoftLimits,
        Self::LimitSwitches,
        Self::ExactPositions,
        Self::SetPoints,
        Self::BlindTravel,
        Self::FollowingError,
        Self::Overspeed,
        Self::SpeedRatio,
        Self::Runaway,
        Self::Standstill,
        Self::StopProgress,
    ];
}

/// Which checks count. It is only looked at once a check has failed, so it costs a cycle nothing.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Checks {
    switched_off: u16,
}

impl Checks {
    pub(super) fn switch_off(&mut self, check: Check) {
        self.switched_off |= 1 << check as u16;
    }

    #[inline]
    pub(super) fn heed<E>(&self, check: Check, outcome: Result<(), E>) -> Result<(), E> {
        match outcome {
            Err(_) if self.switched_off & 1 << check as u16 != 0 => Ok(()),
            outcome => outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn switching_one_check_off_leaves_all_others_on() {
        for &off in Check::ALL {
            let mut checks = Checks::default();
            checks.switch_off(off);
            assert!(Check::ALL.iter().all(|&it| checks.heed(it, Err(())).is_ok() == (it == off)));
        }
    }
}
