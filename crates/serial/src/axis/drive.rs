use super::{Orders, Report};
use crate::Error;
use rtrb::{Consumer, Producer};
use servobus_motion::drive::{
    Capabilities, Drive, Feedback, Order, Power, Progress, Request, Task,
};
use servobus_motion::{AxisError, Mode};
use servobus_rt::Instant;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Whether a drive answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Contact {
    /// Why it is out of reach, while it is.
    pub lost: Option<Error>,
    /// How often it has come back.
    pub recoveries: u32,
}

/// The cyclic thread's end of a drive on a line. Nothing in it waits or allocates.
#[derive(Debug)]
pub struct SerialDrive {
    pub(super) capabilities: Capabilities,
    pub(super) orders: Orders,
    pub(super) has_unsent: bool,
    pub(super) report: Report,
    pub(super) outbox: Producer<Orders>,
    pub(super) inbox: Consumer<Report>,
    pub(super) heartbeat: Arc<AtomicU32>,
}

impl SerialDrive {
    /// Passes on the orders and takes in what has been reported by `now`. Call it in every cycle:
    /// after a watchdog's time without a call, the worker stops the drive.
    pub fn update(&mut self, now: Instant) {
        self.heartbeat.fetch_add(1, Relaxed);
        self.has_unsent = self.has_unsent && self.outbox.push(self.orders).is_err();
        let mut is_fresh = false;
        // A simulated line may have run ahead of the cycle.
        while self.inbox.peek().is_ok_and(|report| report.time <= now) {
            self.report = self.inbox.pop().unwrap_or(self.report);
            is_fresh |= self.report.feedback.is_fresh;
        }
        self.report.feedback.is_fresh = is_fresh;
    }

    /// Whether the drive answers.
    pub fn contact(&self) -> Contact {
        self.report.contact
    }
}

impl Drive for SerialDrive {
    fn capabilities(&self) -> Capabilities {
        self.capabilities
    }

    fn feedback(&self) -> Feedback {
        let (mut feedback, Orders { power, task, .. }) = (self.report.feedback, self.orders);
        if self.inbox.is_abandoned() || self.report.contact.lost.is_some() {
            (feedback.power, feedback.error) = (Power::Disabled, Some(AxisError::Unreachable));
            return feedback;
        }
        // A reset leaves an enabled drive alone.
        let is_needless =
            power.order == Some(Request::ResetFault) && feedback.power == Power::Enabled;
        if power.after(self.report.power).is_some() && !is_needless {
            (feedback.power, feedback.error) = (Power::Changing, None);
        }
        let is_under_way = task.after(self.report.task).is_some();
        if is_under_way {
            feedback.progress = Progress::Running;
        }
        // From the mode, the guard knows when the drive's ramp begins.
        feedback.mode = match task.order.filter(|_| !is_under_way) {
            Some(Task::Move { .. }) => Some(Mode::ProfilePosition),
            Some(Task::Run { .. }) => Some(Mode::ProfileVelocity),
            Some(Task::Home { .. }) => Some(Mode::Homing),
            _ => None,
        };
        feedback
    }

    fn obey(&mut self, order: Order) {
        let Orders { power, task, torque_percent, recoveries } = &mut self.orders;
        match order {
            Order::Power(request) => {
                power.put(request);
                task.order = None;
            }
            Order::Start(next) => task.put(next),
            Order::LimitTorque(percent) => *torque_percent = Some(percent),
            Order::Abandon | Order::Restart => {
                (power.order, task.order, *recoveries) =
                    (None, None, self.report.contact.recoveries);
            }
            _ => return,
        }
        // At once, so that a stop does not wait for the end of the cycle.
        self.has_unsent = self.outbox.push(self.orders).is_err();
    }
}
