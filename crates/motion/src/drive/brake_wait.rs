//! The wait for a holding brake, for drives that are not CiA 402.

use super::Power;
use std::time::Duration;

/// Keeps a drive's power changing while its brake opens or closes. Times are on any clock.
#[derive(Debug, Clone, Copy, Default)]
pub struct BrakeWait {
    until: Duration,
}

impl BrakeWait {
    /// The drive has switched its torque on or off, and its brake takes `delay` from `now`.
    pub fn start(&mut self, delay: Option<Duration>, now: Duration) {
        self.until = now.saturating_add(delay.unwrap_or_default());
    }

    /// What to tell the axis of a drive that has reached `power`.
    pub fn power(&self, power: Power, now: Duration) -> Power {
        if now < self.until { Power::Changing } else { power }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_power_changes_until_the_delay_is_over() {
        let (mut brake, ms) = (BrakeWait::default(), Duration::from_millis);
        brake.start(Some(ms(30)), ms(100));
        let powers = [129, 130].map(|now| brake.power(Power::Enabled, ms(now)));
        assert_eq!(powers, [Power::Changing, Power::Enabled]);
        brake.start(None, ms(110));
        assert_eq!(brake.power(Power::Disabled, ms(110)), Power::Disabled);
    }
}
