//! The watch over a task that a drive plans by itself, for drives that are not CiA 402.

use crate::AxisError;
use crate::drive::{Feedback, Progress, Task};
use std::time::Duration;

/// In turns/s. A speed counts as reached within this and 2 %.
const SPEED_WINDOW: f64 = 0.02;
/// In turns/s². A drive may soften a harder ramp: this is the Trumman EV's hardest.
const HARDEST_RAMP: f64 = 250.0;
const OVERDUE: &str =
    "it did not end in time; check for a jam, and the drive's limits and switches";

/// Says when a drive's task is done, and fails one that takes too long. Times are on any clock.
#[derive(Debug, Clone, Copy, Default)]
pub struct TaskWatch {
    counts_per_turn: f64,
    /// With the time by which it must have ended.
    running: Option<(Task, Duration)>,
    progress: Progress,
}

impl TaskWatch {
    /// A watch without a task, for a motor with so many counts in a turn.
    pub fn new(counts_per_turn: f64) -> Self {
        Self { counts_per_turn, ..Self::default() }
    }

    /// The task that has yet to end.
    pub fn task(&self) -> Option<Task> {
        self.running.map(|(task, _)| task)
    }

    /// How far the last task has come.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// Watches `task`, which the drive has just been given.
    pub fn start(&mut self, task: Task, motor: &Feedback, now: Duration) {
        self.running = Some((task, now.saturating_add(self.time_for(task, motor))));
        self.progress = Progress::Running;
    }

    /// Ends the task, if there is one.
    pub fn end(&mut self, outcome: Result<(), AxisError>) {
        self.running = None;
        self.progress = outcome.map_or_else(Progress::Failed, |()| Progress::Done);
    }

    /// Whether the motor has this velocity, in counts per second.
    pub fn is_at_speed(&self, motor: &Feedback, velocity: f64) -> bool {
        let window = SPEED_WINDOW * self.counts_per_turn + 0.02 * velocity.abs();
        motor.velocity.is_some_and(|actual| (actual - velocity).abs() <= window)
    }

    /// Whether the task is done. A run or a halt goes by the speed. For the others, pass whether
    /// the drive says that it `has_arrived`.
    pub fn is_done(&self, motor: &Feedback, has_arrived: bool) -> bool {
        match self.task() {
            Some(Task::Run { velocity, .. }) => self.is_at_speed(motor, velocity),
            Some(Task::Halt { .. }) => self.is_at_speed(motor, 0.0),
            task => task.is_some() && has_arrived,
        }
    }

    /// Fails a task that should have ended by `now`.
    pub fn check_time(&mut self, now: Duration) {
        if self.running.is_some_and(|(_, deadline)| now > deadline) {
            self.end(Err(AxisError::Declined(OVERDUE)));
        }
    }

    /// Twice what it should take, and five seconds.
    fn time_for(&self, task: Task, motor: &Feedback) -> Duration {
        let speed = motor.velocity.unwrap_or(0.0).abs();
        let ramp = |rate: f64| rate.min(HARDEST_RAMP * self.counts_per_turn);
        let seconds = match task {
            Task::Move { target, velocity, acceleration, .. } => {
                let distance = target.abs_diff(motor.position) as f64;
                let distance = distance + speed * speed / ramp(acceleration);
                distance / velocity + 2.0 * (speed + velocity) / ramp(acceleration)
            }
            Task::Run { velocity, acceleration, .. } => {
                (speed + velocity.abs()) / ramp(acceleration)
            }
            Task::Halt { deceleration } => speed / ramp(deceleration),
            Task::Home { timeout, .. } => return timeout,
            Task::Push { .. } => f64::INFINITY,
        };
        Duration::try_from_secs_f64(2.0 * seconds + 5.0).unwrap_or(Duration::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_ends_at_its_speed_or_fails_when_it_is_overdue() {
        let at = |velocity| Feedback { velocity: Some(velocity), ..Feedback::default() };
        let mut watch = TaskWatch::new(100.0);
        watch.start(
            Task::Run { velocity: 1000.0, acceleration: 500.0, deceleration: 500.0 },
            &at(0.0),
            Duration::ZERO,
        );
        assert_eq!([900.0, 990.0].map(|it| watch.is_done(&at(it), true)), [false, true]);
        watch.check_time(Duration::from_secs(9));
        assert_eq!(watch.progress(), Progress::Running);
        watch.check_time(Duration::from_secs(10));
        assert_eq!(watch.progress(), Progress::Failed(AxisError::Declined(OVERDUE)));
    }
}
