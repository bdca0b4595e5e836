//! What [`Axes`](crate::Axes) needs of an axis for couplings, fault groups and lines.

use super::generator::{Activity, Master, Plan, Target};
use super::guard::Stop;
use super::{Axis, LinePart, Partners};
use crate::command::{Kind, Law};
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

    pub(crate) fn coupling(&self) -> Option<(AxisId, Law)> {
        let Activity::Coupled(coupling) = self.generator.activity() else { return None };
        Some((coupling.master(), coupling.law()))
    }

    /// What a follower by this `law` follows in this cycle.
    pub(crate) fn lead(&mut self, law: Law) -> Result<Master, AxisError> {
        self.check_may_lead()?;
        if self.search.is_some()
            || matches!(
                self.generator.activity(),
                Activity::Task { target: Target::Home { .. }, .. }
            )
        {
            return Err(AxisError::Invalid("an axis cannot follow a master that is homing"));
        } else if self.error == Some(AxisError::Unreachable) {
            // Its position may jump when its drive is back.
            return Err(AxisError::Partner(self.id));
        } else if self.error.is_some()
            && self.has_drive()
            && matches!(self.generator.activity(), Activity::Off | Activity::Halting { .. })
        {
            // Its demand has jumped to its measured position.
            return Err(AxisError::MasterLost(self.id));
        }
        self.partners.add_follower(law);
        Ok(self.as_master())
    }

    pub(crate) fn partners(&self) -> &Partners {
        &self.partners
    }

    pub(crate) fn partners_mut(&mut self) -> &mut Partners {
        &mut self.partners
    }

    /// Starts this axis's part of a line of `length`, which must have been found plannable. The
    /// decelerations of `part` are those along the line.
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
        let [deceleration, stop_deceleration] = [part.deceleration, part.stop_deceleration]
            .map(|along_line| (along_line * gain.abs()).max(f64::MIN_POSITIVE));
        self.partners.join_line(LinePart { deceleration, stop_deceleration, ..part });
        Ok(CommandId { axis: self.id, number })
    }

    /// The number of the line that it has stopped in this cycle.
    #[inline]
    pub(crate) fn take_line_stop(&mut self) -> Option<u64> {
        let is_braking = matches!(self.generator.activity(), Activity::Braking { .. });
        if self.partners.line().is_none() && !is_braking {
            self.partners.forget_line_stop();
        }
        self.partners.take_line_stop()
    }

    /// Brakes with the axis that has stopped its line, if it is still on that line.
    pub(crate) fn stop_with_line(&mut self) {
        let is_braking = matches!(self.generator.activity(), Activity::Braking { .. });
        if let Some(deceleration) = self.partners.line_stop_deceleration().filter(|_| is_braking) {
            self.stop_by(Stop::At(deceleration));
        }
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
