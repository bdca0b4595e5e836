//! The order of torque and brake.

use crate::Brake;
use std::time::Duration;

/// An output has reached its device after so many cycles.
const DELIVERY_CYCLES: u32 = 3;
/// A motor that is not seen to stand this long after its brake has closed is disabled anyway.
const LONGEST_STOP: Duration = Duration::from_secs(2);

/// The number is the cycles that are left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    Closed,
    AwaitingTorque(u32),
    Opening(u32),
    Open,
    Closing(u32),
}

/// What the motor does in a cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Motor {
    /// It has no torque, or is about to lose it.
    Letting,
    /// It has torque, but the drive is not ready yet, or the brake's output has yet to reach it.
    Preparing,
    Holding,
}

#[derive(Debug)]
pub(super) struct HoldingBrake {
    declared: Brake,
    stage: Stage,
    torque_cycles: u32,
    opening_cycles: u32,
    closing_cycles: u32,
    /// Whether the device that has its output is operational.
    is_reachable: bool,
    /// The cycles that a disable has waited for the brake and the motor.
    disable_waited: Option<u32>,
    longest_wait: u32,
}

impl HoldingBrake {
    pub(super) fn new(declared: Brake) -> Self {
        Self {
            declared,
            stage: Stage::Closed,
            torque_cycles: 0,
            opening_cycles: 0,
            closing_cycles: 0,
            is_reachable: true,
            disable_waited: None,
            longest_wait: 0,
        }
    }

    /// `period` and `latency` are in seconds.
    pub(super) fn attach(&mut self, period: f64, latency: f64) {
        let cycles = |time: Duration| ((time.as_secs_f64() + latency) / period).ceil() as u32;
        let Brake { torque_time, opening_time, closing_time, .. } = self.declared;
        let by_host = |cycles| if self.declared.is_run_by_host() { cycles } else { 0 };
        *self = Self {
            torque_cycles: by_host(cycles(torque_time)),
            opening_cycles: cycles(opening_time).saturating_add(DELIVERY_CYCLES),
            closing_cycles: by_host(cycles(closing_time).saturating_add(DELIVERY_CYCLES)),
            longest_wait: cycles(closing_time + LONGEST_STOP),
            ..Self::new(self.declared)
        };
    }

    pub(super) fn declared(&self) -> Brake {
        self.declared
    }

    /// Once in every cycle, before the output is set.
    pub(super) fn advance(&mut self, motor: Motor) {
        use Stage::*;
        self.stage = match (self.stage, motor) {
            (Closing(0 | 1), _) | (Closed | AwaitingTorque(_), Motor::Letting) => Closed,
            (Closing(left), _) => Closing(left - 1),
            (Opening(_) | Open, Motor::Letting) => Closing(self.closing_cycles),
            (stage, Motor::Preparing) | (stage @ Open, _) => stage,
            (Closed, _) => AwaitingTorque(self.torque_cycles),
            (AwaitingTorque(0 | 1), _) => Opening(self.opening_cycles),
            (AwaitingTorque(left), _) => AwaitingTorque(left - 1),
            (Opening(0 | 1), _) => Open,
            (Opening(left), _) => Opening(left - 1),
        };
    }

    pub(super) fn is_output_on(&self) -> bool {
        matches!(self.stage, Stage::Opening(_) | Stage::Open)
    }

    pub(super) fn is_open(&self) -> bool {
        self.stage == Stage::Open
    }

    /// Whether the torque may go.
    pub(super) fn is_closed(&self) -> bool {
        matches!(self.stage, Stage::Closed | Stage::AwaitingTorque(_))
    }

    pub(super) fn is_reachable(&self) -> bool {
        self.is_reachable
    }

    pub(super) fn set_reachable(&mut self, is_reachable: bool) {
        self.is_reachable = is_reachable;
    }

    /// A drive that holds after a quick stop must not keep pushing against the brake.
    pub(super) fn disable_once_closed(&mut self) {
        if self.declared.is_run_by_host() {
            self.disable_waited.get_or_insert(0);
        }
    }

    pub(super) fn is_disable_due(&self) -> bool {
        self.disable_waited.is_some()
    }

    /// Once in every cycle. Returns whether it is time for that disable.
    pub(super) fn take_disable(&mut self, is_at_rest: bool) -> bool {
        let (is_closed, longest) = (self.is_closed(), self.longest_wait);
        let is_time = |waited: &mut u32| {
            *waited += 1;
            is_closed && (is_at_rest || *waited > longest)
        };
        self.disable_waited.take_if(is_time).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DigitalOutputs;

    fn brake() -> HoldingBrake {
        let declared = Brake::on_drive_output(DigitalOutputs::BRAKE);
        let [opening, closing] = [50, 30].map(Duration::from_millis);
        let mut brake = HoldingBrake::new(declared.opening_time(opening).closing_time(closing));
        brake.attach(2e-3, 0.0);
        brake
    }

    fn cycles_until(
        brake: &mut HoldingBrake,
        motor: Motor,
        is_over: fn(&HoldingBrake) -> bool,
    ) -> usize {
        (0..1000).take_while(|_| (brake.advance(motor), !is_over(brake)).1).count()
    }

    #[test]
    fn the_torque_comes_first_and_goes_last() {
        let mut brake = brake();
        assert_eq!(cycles_until(&mut brake, Motor::Preparing, HoldingBrake::is_output_on), 1000);
        assert_eq!(cycles_until(&mut brake, Motor::Holding, HoldingBrake::is_output_on), 10);
        assert_eq!(cycles_until(&mut brake, Motor::Holding, HoldingBrake::is_open), 27);
        assert_eq!(cycles_until(&mut brake, Motor::Letting, |it| !it.is_output_on()), 0);
        assert_eq!(cycles_until(&mut brake, Motor::Letting, HoldingBrake::is_closed), 17);
    }

    #[test]
    fn a_brake_that_has_begun_to_open_needs_its_whole_closing_time() {
        let mut brake = brake();
        cycles_until(&mut brake, Motor::Holding, HoldingBrake::is_output_on);
        brake.advance(Motor::Letting);
        brake.disable_once_closed();
        assert!(!brake.take_disable(true));
        assert_eq!(cycles_until(&mut brake, Motor::Holding, HoldingBrake::is_closed), 17);
        assert_eq!([false, true, true].map(|it| brake.take_disable(it)), [false, true, false]);
    }
}
