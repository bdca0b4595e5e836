//! Several axes on a straight line. Each runs its own copy of one profile along the path.

use super::Axes;
use crate::axis::LinePart;
use crate::config::is_positive;
use crate::profile::{Bounds, Goal, Profile, State};
use crate::{AxisError, AxisId, Command, CommandId, Status};

const MOST_AXES: usize = 8;

/// A move in which up to eight axes start and arrive together, on a straight line.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Line {
    /// Filled from the first on.
    targets: [Option<(AxisId, f64)>; MOST_AXES],
    count: usize,
    velocity: f64,
    acceleration: f64,
}

impl Line {
    /// A line to these positions, as fast as the limits of every axis allow.
    pub fn to(targets: impl IntoIterator<Item = (AxisId, f64)>) -> Self {
        let (velocity, acceleration) = (f64::MAX, f64::MAX);
        let mut line = Self { targets: [None; MOST_AXES], count: 0, velocity, acceleration };
        for target in targets.into_iter().take(MOST_AXES + 1) {
            line.targets.get_mut(line.count).into_iter().for_each(|slot| *slot = Some(target));
            line.count += 1;
        }
        line
    }

    /// The top speed along the path, whose length is the Euclidean one in the axes' units.
    pub fn velocity(self, velocity: f64) -> Self {
        Self { velocity, ..self }
    }

    /// The greatest acceleration along the path.
    pub fn acceleration(self, acceleration: f64) -> Self {
        Self { acceleration, ..self }
    }
}

impl Axes {
    /// Starts a line. Its axes must be [idle](crate::Axis::is_idle), in CSP or IP.
    ///
    /// The least speed override among them applies. If one of them is halted, stopped or disabled,
    /// all brake on the line; if one fails or gets another command, the others brake.
    pub fn move_line(&mut self, line: Line) -> Result<CommandId, AxisError> {
        let count_error = AxisError::Invalid("a line needs one to eight different axes");
        let members = line.count;
        if !(1..=MOST_AXES).contains(&members) {
            return Err(count_error);
        }
        let targets = || line.targets.iter().flatten();
        if targets().any(|&(id, _)| self.get(id).is_none()) {
            return Err(AxisError::Invalid("an axis of the line belongs to another bus"));
        }
        if !is_positive(line.velocity) || !is_positive(line.acceleration) {
            return Err(AxisError::Invalid("a velocity or acceleration is not positive"));
        }
        let mut length = 0.0f64;
        for (place, &(id, target)) in targets().enumerate() {
            if targets().take(place).any(|earlier| earlier.0 == id) {
                return Err(count_error);
            }
            let axis = &mut self[id];
            let mode = axis.admit(Command::new(crate::command::Kind::Line))?.mode;
            let command = axis.admit(Command { mode, ..Command::move_to(target) })?;
            axis.check_ready(&command)?;
            if !axis.is_idle() {
                return Err(AxisError::Busy);
            }
            length = length.hypot(axis.nearest(target) - axis.demand().position);
        }

        let Line { velocity, acceleration, .. } = line;
        let mut bounds = Bounds { velocity, acceleration, jerk: f64::MAX };
        let (mut speed_override, mut stop_deceleration) = (1.0f64, f64::MAX);
        for &(id, target) in targets() {
            let axis = &self[id];
            let distance = (axis.nearest(target) - axis.demand().position).abs();
            let stretch = if length > 0.0 { length / distance } else { 1.0 };
            bounds.velocity = bounds.velocity.min(axis.limits().velocity * stretch);
            bounds.acceleration = bounds.acceleration.min(axis.limits().acceleration * stretch);
            bounds.jerk = bounds.jerk.min(axis.limits().jerk * stretch);
            stop_deceleration = stop_deceleration.min(axis.limits().stop_deceleration * stretch);
            speed_override = speed_override.min(axis.speed_override());
        }
        let overridden = Bounds { velocity: bounds.velocity * speed_override.max(1e-4), ..bounds };
        Profile::plan(State::moving(-length, 0.0), Goal::Position(0.0), overridden)
            .ok_or(AxisError::Unplannable)?;

        self.lines_begun += 1;
        let (number, deceleration) = (self.lines_begun, bounds.acceleration);
        let part = LinePart { number, members, deceleration, stop_deceleration, speed_override };
        let mut first = Err(count_error);
        for &(id, target) in targets().rev() {
            let target = self[id].nearest(target);
            first = self[id].begin_line(part, target, length, bounds);
        }
        first
    }

    /// A stop of one axis is a stop of its whole line, even of one that is halting already.
    pub(super) fn spread_line_stops(&mut self) {
        for index in 0..self.axes.len() {
            if let Some(number) = self.axes[index].take_line_stop() {
                let on_line = self.axes.iter_mut().filter(|it| it.partners().began_line(number));
                on_line.for_each(crate::Axis::stop_with_line);
            }
        }
    }

    /// Ends each line for all its axes in the same cycle, and in the same way.
    pub(super) fn watch_lines(&mut self) {
        for index in 0..self.axes.len() {
            let Some(LinePart { number, members, .. }) = self.axes[index].partners().line() else {
                continue;
            };
            if self.axes[..index]
                .iter()
                .any(|axis| axis.partners().line().is_some_and(|it| it.number == number))
            {
                continue;
            }
            let (mut present, mut arrived, mut factor) = (0, 0, 1.0f64);
            let mut status = Status::Aborted;
            for axis in self.axes.iter_mut().filter(|axis| axis.partners().began_line(number)) {
                arrived += usize::from(axis.partners().line().is_some() && axis.has_arrived());
                present += usize::from(axis.partners().line().is_some());
                factor = factor.min(axis.speed_override());
                if axis.error().is_some() {
                    status = Status::Failed(AxisError::Partner(axis.id()));
                }
            }
            for axis in self.axes.iter_mut().filter(|axis| axis.partners().began_line(number)) {
                axis.partners_mut().set_line_override(factor);
                if present < members {
                    axis.end_line(status);
                } else if arrived == members {
                    axis.end_line(Status::Done);
                }
            }
        }
    }
}
