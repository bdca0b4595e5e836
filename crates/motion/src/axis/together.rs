//! What [`Axes`](crate::Axes) needs of an axis for couplings, fault groups and lines.

use super::generator::{Activity, Plan};
use super::stop::Stop;
use super::{Axis, LinePart, Partners};
use crate::command::Kind;
use crate::config::Limits;
use crate::profile::{Bounds, State};
use crate::{AxisError, AxisId, Command, CommandId, Status};

impl Axis {
    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        self.guard.limits()
    }

    /// Its position continues across the period of a modulo axis.
    #[inline]
    pub(crate) fn demand(&self) -> State {
        self.generator.demand()
    }

    #[inline]
    pub(crate) fn has_stepped(&self) -> bool {
        self.generator.has_stepped()
    }

    #[inline]
    pub(crate) fn master(&self) -> Option<AxisId> {
        self.generator.master()
    }

    pub(crate) fn partners(&self) -> &Partners {
        &self.partners
    }

    pub(crate) fn partners_mut(&mut self) -> &mut Partners {
        &mut self.partners
    }

    /// Starts this axis's part of a line of `length`, which must have been found plannable.
    pub(crate) fn begin_line(
        &mut self,
        part: LinePart,
        target: f64,
        length: f64,
        bounds: Bounds,
    ) -> Result<CommandId, AxisError> {
        let number = self.queue.push(Command::new(Kind::Line))?;
        self.queue.mark_begun();
        let gain = if length > 0.0 { (target - self.demand().position) / length } else { 0.0 };
        if let Some(plan) = Plan::along_line((target, gain), length, bounds, part.speed_override) {
            self.generator.enter(Activity::Planned(plan));
        }
        let deceleration = (bounds.acceleration * gain.abs()).max(f64::MIN_POSITIVE);
        self.partners.join_line(LinePart { deceleration, ..part });
        Ok(CommandId { axis: self.id, number })
    }

    /// Ends its part in a line, if it has one. Unless the line is done, it brakes along it.
    pub(crate) fn end_line(&mut self, status: Status) {
        let Some(part) = self.partners.leave_line() else { return };
        if status == Status::Done {
            self.queue.end_active(status);
        } else {
            self.queue.end_all(status);
            self.stop_by(Stop::At(part.deceleration));
        }
    }
}
