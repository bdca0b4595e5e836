//! How long a drive may leave the motor standing in a motion that it plans itself.

/// Seconds to start: its parameters go by SDO first, and its brake may have to open.
const BEFORE_MOTION: f64 = 2.0;
/// Seconds once it has started. A drive may pause between an old set-point and a new one.
const UNDER_WAY: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
pub(super) struct TaskStart {
    /// Seconds in the task, and the motor's travel at its start.
    elapsed: f64,
    from: f64,
    has_moved: bool,
}

impl TaskStart {
    /// Whatever it sees next is a new task.
    pub(super) const NONE: Self = Self { elapsed: f64::INFINITY, from: 0.0, has_moved: false };

    /// Takes every cycle of a task that is `due` to move this way.
    pub(super) fn see(&mut self, elapsed: f64, travel: f64, due: f64, tolerance: f64) {
        if elapsed <= self.elapsed || due == 0.0 {
            *self = Self { elapsed, from: travel, has_moved: false };
        }
        self.elapsed = elapsed;
        self.has_moved |= (travel - self.from) * due.signum() > tolerance;
    }

    pub(super) fn patience(&self) -> f64 {
        if self.has_moved { UNDER_WAY } else { BEFORE_MOTION }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_motion_the_right_way_in_this_task_shortens_the_patience() {
        let mut start = TaskStart::NONE;
        let mut after = |elapsed, travel| {
            start.see(elapsed, travel, -1.0, 0.05);
            start.patience()
        };
        assert_eq!([after(0.0, 7.0), after(0.1, 8.0), after(0.2, 6.96)], [BEFORE_MOTION; 3]);
        assert_eq!([after(0.3, 6.9), after(0.4, 7.0)], [UNDER_WAY; 2]);
        assert_eq!(after(0.001, 5.0), BEFORE_MOTION);
    }
}
