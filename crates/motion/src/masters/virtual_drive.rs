//! The drive of a virtual axis: it has no mass and no delay, and is always where it was told to be.

use crate::drive::{Capabilities, Drive, Feedback, Order, Power, Request, SetPoint, Task};
use crate::{AxisConfig, DigitalInputs, Feature, Mode};

/// As fine as the finest real drive, which leaves 2²⁸ turns that are exact to a count.
const COUNTS_PER_TURN: f64 = (1 << 24) as f64;
/// An axis refuses twice as many counts in a cycle.
const LONGEST_STEP: f64 = (1 << 29) as f64;

/// The host plans every motion of a virtual axis, so these stand in for all modes.
pub(crate) const MODES: [Mode; 4] =
    [Mode::CyclicPosition, Mode::CyclicVelocity, Mode::CyclicTorque, Mode::Homing];

#[derive(Debug, Default)]
pub(crate) struct VirtualDrive {
    counts_per_turn: f64,
    /// Seconds.
    period: f64,
    feedback: Feedback,
    /// The part of a count that a velocity has yet to add.
    fraction: f64,
}

impl VirtualDrive {
    /// It stays where it was at the last shutdown.
    pub(crate) fn start(&mut self, config: &AxisConfig, period: f64) {
        let finest = COUNTS_PER_TURN.min(LONGEST_STEP / (config.max_turns_per_second() * period));
        let counts_per_turn = config.counts_per_turn.unwrap_or(finest);
        let turns = self.feedback.position as f64 / self.counts_per_turn;
        let feedback = Feedback {
            is_fresh: true,
            position: (turns * counts_per_turn).round() as i64,
            torque_percent: Some(0.0),
            following_error: Some(0),
            inputs: config.declares(Feature::DigitalInputs).then(DigitalInputs::empty),
            ..Feedback::default()
        };
        *self = Self { counts_per_turn, period, feedback, fraction: 0.0 };
    }
}

impl Drive for VirtualDrive {
    fn capabilities(&self) -> Capabilities {
        use Feature::*;
        let plain = Capabilities::new(self.counts_per_turn, MODES.into_iter().collect());
        [FeedForward, TorqueLimit, DigitalInputs, DigitalOutputs]
            .into_iter()
            .fold(plain, Capabilities::with)
    }

    fn feedback(&self) -> Feedback {
        self.feedback
    }

    fn obey(&mut self, order: Order) {
        let feedback = &mut self.feedback;
        match order {
            Order::Power(Request::Enable) => feedback.power = Power::Enabled,
            Order::Power(Request::ResetFault) => return,
            Order::Power(_) | Order::Abandon | Order::Restart => {
                (feedback.power, feedback.mode) = (Power::Disabled, None);
            }
            Order::Start(Task::Home { .. }) => {
                (feedback.position, feedback.mode) = (0, Some(Mode::Homing))
            }
            Order::Start(_) => {}
            _ => return,
        }
        feedback.torque_percent = Some(0.0);
    }

    fn follow(&mut self, set_point: &SetPoint) {
        let feedback = &mut self.feedback;
        // As if it pressed against a stop. Until it confirms the mode, the host brakes it.
        let is_pressing = feedback.mode == Some(Mode::CyclicTorque) || set_point.velocity == 0.0;
        match set_point.mode {
            Mode::CyclicTorque if is_pressing => {}
            Mode::CyclicTorque => return feedback.position = set_point.position,
            Mode::CyclicVelocity => {
                let step = set_point.velocity * self.period + self.fraction;
                self.fraction = step - step.round();
                feedback.position = feedback.position.saturating_add(step.round() as i64);
            }
            _ => feedback.position = set_point.position,
        }
        (feedback.mode, feedback.torque_percent) =
            (Some(set_point.mode), Some(set_point.torque_percent));
    }
}
