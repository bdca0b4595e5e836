//! The orders that an axis has for its drive.

use crate::drive::{Drive, Order};
use crate::{DigitalOutputs, Probe};

#[derive(Debug, Default)]
struct Orders {
    abandon: Option<Order>,
    restart: Option<Order>,
    torque_limit: Option<Order>,
    lowered_torque: Option<Order>,
    power: Option<Order>,
    task: Option<Order>,
    outputs: Option<Order>,
    first_probe: Option<Order>,
    second_probe: Option<Order>,
}

/// The latest order of each kind, until the end of the cycle.
#[derive(Debug, Default)]
pub(super) struct Outbox {
    has_any: bool,
    orders: Orders,
    /// The drive's outputs that the axis has ever switched, and those of them that are on.
    output_mask: DigitalOutputs,
    output_levels: DigitalOutputs,
}

impl Outbox {
    pub(super) fn put(&mut self, order: Order) {
        let slot = match order {
            Order::Abandon => &mut self.orders.abandon,
            Order::Restart => &mut self.orders.restart,
            Order::LimitTorque(_) => &mut self.orders.torque_limit,
            Order::LowerTorque(_) => &mut self.orders.lowered_torque,
            Order::Power(_) => &mut self.orders.power,
            Order::Start(_) => &mut self.orders.task,
            Order::SetOutputs { .. } => &mut self.orders.outputs,
            Order::Arm(Probe::First, _) | Order::ArmContinuously(Probe::First, _) => {
                &mut self.orders.first_probe
            }
            Order::Arm(..) | Order::ArmContinuously(..) => &mut self.orders.second_probe,
        };
        (*slot, self.has_any) = (Some(order), true);
    }

    pub(super) fn switch_outputs(&mut self, outputs: DigitalOutputs, on: bool) {
        self.output_mask.insert(outputs);
        self.output_levels.set(outputs, on);
        self.put(Order::SetOutputs { mask: self.output_mask, levels: self.output_levels });
    }

    /// Returns whether any was on.
    pub(super) fn switch_outputs_off(&mut self) -> bool {
        let is_any_on = !self.output_levels.is_empty();
        if is_any_on {
            self.switch_outputs(self.output_levels, false);
        }
        is_any_on
    }

    /// The drive has switched its outputs off, and they stay so until they are set again.
    pub(super) fn forget_outputs(&mut self) {
        (self.output_levels, self.orders.outputs) = (DigitalOutputs::empty(), None);
    }

    #[inline]
    pub(super) fn hand_over<D: Drive + ?Sized>(&mut self, drive: &mut D) {
        if self.has_any {
            self.take().for_each(|order| drive.obey(order));
        }
    }

    fn take(&mut self) -> impl Iterator<Item = Order> {
        self.has_any = false;
        let Orders {
            abandon,
            restart,
            torque_limit,
            lowered_torque,
            power,
            task,
            outputs,
            first_probe,
            second_probe,
        } = std::mem::take(&mut self.orders);
        // The torque limit goes before the request to enable, which a limit of 0 makes a drive refuse.
        [
            abandon,
            restart,
            torque_limit,
            lowered_torque,
            power,
            task,
            outputs,
            first_probe,
            second_probe,
        ]
        .into_iter()
        .flatten()
    }

    pub(super) fn clear(&mut self) {
        self.take().for_each(drop);
    }

    pub(super) fn has_power_request(&self) -> bool {
        self.orders.power.is_some()
    }

    pub(super) fn drop_power_request(&mut self) {
        self.orders.power = None;
    }

    pub(super) fn drop_task(&mut self) {
        self.orders.task = None;
    }

    /// Whether the drive's feedback does not reflect its power state or its task yet.
    #[inline]
    pub(super) fn is_ahead(&self) -> bool {
        let Orders { abandon, restart, power, task, .. } = &self.orders;
        self.has_any && [abandon, restart, power, task].iter().any(|order| order.is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drive::Request;

    #[test]
    fn the_latest_order_of_each_kind_goes_out_once_and_a_restart_goes_first() {
        let mut outbox = Outbox::default();
        outbox.put(Order::LimitTorque(20.0));
        assert!(!outbox.is_ahead());
        outbox.put(Order::Power(Request::Enable));
        outbox.put(Order::Power(Request::Disable));
        outbox.put(Order::Restart);
        assert!(outbox.is_ahead());
        let expected = [Order::Restart, Order::LimitTorque(20.0), Order::Power(Request::Disable)];
        assert!(outbox.take().eq(expected));
        assert_eq!((outbox.take().count(), outbox.is_ahead()), (0, false));
    }

    #[test]
    fn switching_one_output_leaves_the_others() {
        let [first, second] = [1 << 16, 1 << 17].map(DigitalOutputs::from_bits_retain);
        let mut outbox = Outbox::default();
        outbox.switch_outputs(first | second, true);
        outbox.switch_outputs(first, false);
        assert!(outbox.take().eq([Order::SetOutputs { mask: first | second, levels: second }]));
    }
}
