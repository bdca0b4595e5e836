//! Whether an axis's device is within reach, from one cycle to the next.

use servobus_fieldbus::DeviceHealth;
use servobus_motion::BusEvent;

#[derive(Debug)]
pub(super) struct Contact {
    is_reachable: bool,
    recoveries: u32,
}

impl Contact {
    /// At a start, with the device's health before it.
    pub(super) fn new(health: DeviceHealth) -> Self {
        Self { is_reachable: true, recoveries: health.recoveries }
    }

    pub(super) fn is_reachable(&self) -> bool {
        self.is_reachable
    }

    /// What the axis must be told, and whether a reply that its drive waits for is void now.
    pub(super) fn update(
        &mut self,
        health: DeviceHealth,
        has_fallen_silent: bool,
    ) -> Option<(BusEvent, bool)> {
        let has_recovered = self.recoveries != health.recoveries;
        let was_reachable = self.is_reachable && !has_recovered;
        (self.is_reachable, self.recoveries) = (health.is_operational, health.recoveries);
        match (was_reachable, health.is_operational) {
            (true, true) => has_fallen_silent.then_some((BusEvent::Stop, false)),
            (true, false) => Some((BusEvent::Unreachable, true)),
            (false, true) => Some((BusEvent::Back, has_recovered)),
            (false, false) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loss_and_a_return_are_each_told_once() {
        let mut contact = Contact::new(DeviceHealth::new(false, 3));
        let steps = [(true, 3), (false, 3), (false, 3), (true, 4), (true, 4)];
        let told =
            steps.map(|(is_up, count)| contact.update(DeviceHealth::new(is_up, count), false));
        let [lost, back] = [BusEvent::Unreachable, BusEvent::Back].map(|it| Some((it, true)));
        assert_eq!(told, [None, lost, None, back, None]);
    }

    #[test]
    fn a_recovery_between_two_cycles_is_not_missed() {
        let mut contact = Contact::new(DeviceHealth::new(true, 0));
        assert_eq!(contact.update(DeviceHealth::new(true, 1), false), Some((BusEvent::Back, true)));
    }

    #[test]
    fn silence_stops_an_axis_whose_device_is_not_lost() {
        let mut contact = Contact::new(DeviceHealth::new(true, 0));
        assert_eq!(contact.update(DeviceHealth::new(true, 0), true), Some((BusEvent::Stop, false)));
    }
}
