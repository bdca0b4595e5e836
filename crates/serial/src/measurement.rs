//! What is measured of a motor, whatever its drive.

/// Where a drive's motor is, and whether it has power.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MotorStatus {
    /// In the drive's own counts.
    pub position: i32,
    /// If its parameters tell.
    pub counts_per_turn: Option<f64>,
    /// Whether its power stage is on.
    pub is_powered: bool,
}

/// In counts and seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sample {
    pub(crate) position: i64,
    pub(crate) velocity: f64,
    pub(crate) torque_percent: Option<f64>,
    pub(crate) following_error: Option<i32>,
    pub(crate) is_powered: bool,
    /// One that stops the motor.
    pub(crate) alarm: Option<u16>,
    pub(crate) limit_switches: [bool; 2],
}

/// Continues a count that wraps.
#[derive(Debug)]
pub(crate) struct Counter {
    span: i64,
    last: Option<i64>,
    offset: i64,
}

impl Counter {
    pub(crate) fn new(span: i64) -> Self {
        Self { span, last: None, offset: 0 }
    }

    /// Takes the next count as it is.
    pub(crate) fn restart(&mut self) {
        self.restart_from(0);
    }

    /// Takes the next count as it is, less `zero`.
    pub(crate) fn restart_from(&mut self, zero: i64) {
        (self.last, self.offset) = (None, -zero);
    }

    /// Whether `count` is less than half as far from zero as the last one.
    pub(crate) fn has_fallen_to_zero(&self, count: i64) -> bool {
        self.last.is_some_and(|last| count.abs() < last.abs() / 2)
    }

    pub(crate) fn update(&mut self, count: i64) -> i64 {
        let step = count - self.last.replace(count).unwrap_or(count);
        if step.abs() > self.span / 2 {
            self.offset = self.offset.wrapping_sub(self.span * step.signum());
        }
        count.wrapping_add(self.offset)
    }

    pub(crate) fn to_drive(&self, position: i64) -> i64 {
        position.saturating_sub(self.offset)
    }
}
