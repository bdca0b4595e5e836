//! Axes on a line. A [`SerialDrive`] stays on the cyclic thread and never waits; the [`Worker`]
//! talks on a thread of its own. Two bounded queues join them.

mod drive;
mod jobs;
mod servo;
mod supervisor;
mod worker;

pub use drive::{Contact, SerialDrive};
pub use supervisor::StartUp;
pub use worker::{AttachError, Worker};

use servobus_motion::drive::{Feedback, Request, Task};
use servobus_rt::Instant;

/// The latest order of one kind. A report repeats its number once it reflects the order.
#[derive(Debug, Clone, Copy)]
struct Numbered<T> {
    number: u32,
    order: Option<T>,
}

impl<T: Copy> Numbered<T> {
    fn put(&mut self, order: T) {
        *self = Self { number: self.number.wrapping_add(1), order: Some(order) };
    }

    /// The order, unless it is the one with this number.
    fn after(self, number: u32) -> Option<T> {
        self.order.filter(|_| self.number != number)
    }
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { number: 0, order: None }
    }
}

/// The latest order of each kind.
#[derive(Debug, Clone, Copy, Default)]
struct Orders {
    /// The recoveries that the axis knew of. Orders from before one are void.
    recoveries: u32,
    power: Numbered<Request>,
    task: Numbered<Task>,
    torque_percent: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Report {
    time: Instant,
    power: u32,
    task: u32,
    feedback: Feedback,
    contact: Contact,
}
