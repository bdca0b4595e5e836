//! Tells by measurement when PV or PT has reached its target, for drives that never set bit 10.

use crate::drive::Task;
use std::time::Duration;

/// The motor must be at its target in so many stretches in a row, each this long.
const STRETCHES: u8 = 3;
const STRETCH: Duration = Duration::from_millis(100);
const VELOCITY_SHARE: f64 = 0.01;
const TORQUE_PERCENT: f64 = 0.5;

#[derive(Debug, Default)]
pub(super) struct TargetWatch {
    /// When the stretch began, and at which position.
    start: Option<(Duration, i64)>,
    good_stretches: u8,
}

impl TargetWatch {
    /// Takes the position in counts and the torque in percent. `resolution` is the drive's unit of
    /// velocity in counts per second.
    pub(super) fn is_at_target(
        &mut self,
        task: &Task,
        (position, torque): (i64, Option<f64>),
        resolution: f64,
        now: Duration,
    ) -> bool {
        let (began, from) = *self.start.get_or_insert((now, position));
        let lasted = now.saturating_sub(began);
        if lasted >= STRETCH {
            let seconds = lasted.as_secs_f64();
            let is_good = match *task {
                Task::Run { velocity, .. } => {
                    let tolerance = velocity.abs() * VELOCITY_SHARE + resolution + 2.0 / seconds;
                    (position.wrapping_sub(from) as f64 / seconds - velocity).abs() <= tolerance
                }
                Task::Push { torque_percent, .. } => {
                    torque.is_some_and(|it| (it - torque_percent).abs() <= TORQUE_PERCENT)
                }
                _ => false,
            };
            self.good_stretches = if is_good { self.good_stretches.saturating_add(1) } else { 0 };
            self.start = Some((now, position));
        }
        self.good_stretches >= STRETCHES
    }
}
