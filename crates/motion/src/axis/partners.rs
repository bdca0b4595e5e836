//! What ties an axis to others: its fault group, its master and its line.

use crate::command::Law;
use crate::{AxisError, AxisId};

/// An axis's part in a straight line.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LinePart {
    pub(crate) number: u64,
    pub(crate) members: usize,
    /// Braking at this keeps the axes on the line.
    pub(crate) deceleration: f64,
    /// So does this, which is as hard as the stop decelerations of all of them allow.
    pub(crate) stop_deceleration: f64,
    pub(crate) speed_override: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Partners {
    /// A member of its fault group that has an error.
    blocked_by: Option<AxisId>,
    /// A follower in its fault group that an error has parted from it.
    lost_follower: Option<AxisId>,
    /// The master that an error has parted it from.
    lost_master: Option<AxisId>,
    /// The other side of the gantry of which it is the follower, and whether it has been released.
    gantry_master: Option<(AxisId, bool)>,
    line: Option<LinePart>,
    /// The number of the last line that it was part of.
    last_line: u64,
    /// Its share of that line's stop deceleration, until it rests or leaves for another motion.
    line_stop_deceleration: Option<f64>,
    /// Whether it has begun such a stop, of which the line's other axes have yet to learn.
    has_stopped_line: bool,
    /// Whether any axis follows it, and whether one does so by a cam.
    is_followed: bool,
    is_followed_by_cam: bool,
    /// Whether the master of a coupling that is to begin is not ready in this cycle.
    is_waiting: bool,
}

impl Partners {
    /// Returns the culprit if the axis was free until now.
    pub(crate) fn block(&mut self, culprit: Option<AxisId>) -> Option<AxisId> {
        let before = std::mem::replace(&mut self.blocked_by, culprit);
        culprit.filter(|_| before.is_none())
    }

    #[inline]
    pub(super) fn check_group(&self) -> Result<(), AxisError> {
        self.blocked_by.map_or(Ok(()), |partner| Err(AxisError::Partner(partner)))
    }

    #[inline]
    pub(super) fn check_followers(&self) -> Result<(), AxisError> {
        self.lost_follower.map_or(Ok(()), |follower| Err(AxisError::FollowerLost(follower)))
    }

    pub(crate) fn set_lost_follower(&mut self, follower: Option<AxisId>) {
        self.lost_follower = follower;
    }

    /// The axis stops following `master`, if it has one, without having been asked to.
    pub(super) fn lose_master(&mut self, master: Option<AxisId>) {
        self.lost_master = master.or(self.lost_master);
    }

    pub(super) fn wait_for_master(&mut self) {
        self.is_waiting = true;
    }

    pub(super) fn take_wait(&mut self) -> bool {
        std::mem::take(&mut self.is_waiting)
    }

    pub(crate) fn join_gantry(&mut self, master: AxisId) {
        self.gantry_master = Some((master, false));
    }

    pub(super) fn leave_gantry(&mut self) {
        self.gantry_master = self.gantry_master.map(|(master, _)| (master, true));
    }

    /// Its gantry's master, and whether this is the last time, since it has been released.
    pub(crate) fn poll_gantry(&mut self) -> Option<(AxisId, bool)> {
        self.gantry_master.take_if(|it| it.1).or(self.gantry_master)
    }

    pub(crate) fn note_follower(&mut self, follower: AxisId, is_lost: bool) {
        self.lost_follower =
            if is_lost { Some(follower) } else { self.lost_follower.filter(|&it| it != follower) };
    }

    pub(crate) fn release_master(&mut self) {
        self.lost_master = None;
    }

    pub(crate) fn lost_master(&self) -> Option<AxisId> {
        self.lost_master
    }

    pub(super) fn join_line(&mut self, part: LinePart) {
        (self.line, self.last_line) = (Some(part), part.number);
        self.line_stop_deceleration = Some(part.stop_deceleration);
    }

    /// The deceleration of a stop that keeps the axis on its line, if it is on one.
    pub(super) fn line_stop_deceleration(&self) -> Option<f64> {
        self.line_stop_deceleration
    }

    /// Like that, for a stop that the line's other axes must make too.
    pub(super) fn stop_line(&mut self) -> Option<f64> {
        self.has_stopped_line = self.line_stop_deceleration.is_some();
        self.line_stop_deceleration
    }

    /// The number of the line that it has stopped since the last call.
    pub(super) fn take_line_stop(&mut self) -> Option<u64> {
        std::mem::take(&mut self.has_stopped_line).then_some(self.last_line)
    }

    /// The axis rests, or has a motion of its own.
    #[inline]
    pub(super) fn forget_line_stop(&mut self) {
        self.line_stop_deceleration = None;
    }

    pub(crate) fn forget_followers(&mut self) {
        (self.is_followed, self.is_followed_by_cam) = (false, false);
    }

    pub(super) fn add_follower(&mut self, law: Law) {
        self.is_followed = true;
        self.is_followed_by_cam |= matches!(law, Law::Cam(_));
    }

    /// Homing is the drive's own motion, and ends in a jump of the position.
    pub(super) fn check_may_home(&self) -> Result<(), AxisError> {
        let refusal = AxisError::Invalid("another axis follows this one; halt that before homing");
        if self.is_followed { Err(refusal) } else { Ok(()) }
    }

    /// A gear goes by distances, but a cam by the master's position.
    pub(super) fn check_may_relabel(&self) -> Result<(), AxisError> {
        let refusal = "another axis follows this one by a cam; halt that before setting a position";
        if self.is_followed_by_cam { Err(AxisError::Invalid(refusal)) } else { Ok(()) }
    }

    pub(super) fn leave_line(&mut self) -> Option<LinePart> {
        self.line.take()
    }

    #[inline]
    pub(crate) fn line(&self) -> Option<LinePart> {
        self.line
    }

    /// Whether line `number` is the last that it was part of, even if it has left it.
    pub(crate) fn began_line(&self, number: u64) -> bool {
        self.last_line == number
    }

    pub(crate) fn set_line_override(&mut self, factor: f64) {
        if let Some(line) = &mut self.line {
            line.speed_override = factor;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Axes, AxisConfig};

    #[test]
    fn a_partners_error_is_news_once_and_blocks_until_it_is_gone() {
        let other = Axes::new().add(AxisConfig::new("other"));
        let mut partners = Partners::default();
        assert_eq!([Some(other); 2].map(|it| partners.block(it)), [Some(other), None]);
        assert_eq!(partners.check_group(), Err(AxisError::Partner(other)));
        assert_eq!((partners.block(None), partners.check_group()), (None, Ok(())));
    }

    #[test]
    fn a_second_error_does_not_forget_the_lost_master() {
        let master = Axes::new().add(AxisConfig::new("master"));
        let mut partners = Partners::default();
        partners.lose_master(Some(master));
        partners.lose_master(None);
        assert_eq!(partners.lost_master(), Some(master));
    }
}
