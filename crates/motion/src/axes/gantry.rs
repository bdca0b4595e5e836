//! Homing the two sides of a gantry together.

use super::Axes;
use crate::{AxisError, AxisId, Command, CommandId, Homing};

impl Axes {
    /// Homes both sides of a gantry together, squares them, and gears `follower` to `master`.
    ///
    /// The homing is one [by the host](Homing::to_switch), and each side has its own switch, probe
    /// or hard stop. Both must stand. They move alike until both have found home, and only then
    /// does each go to its own. If one side fails or is stopped, the other stops too.
    ///
    /// From then on the master stops with an error if the follower stops following, and refuses
    /// to move without it. A halt of the follower at rest ends that.
    pub fn home_gantry(
        &mut self,
        master: AxisId,
        follower: AxisId,
        homing: Homing,
    ) -> Result<CommandId, AxisError> {
        let sides = [master, follower];
        if master == follower || sides.iter().any(|&side| self.get(side).is_none()) {
            return Err(AxisError::Invalid("a gantry needs two different axes of this bus"));
        }
        let is_third = |axis: &crate::Axis| {
            axis.master()
                .is_some_and(|it| sides.contains(&it) && (axis.id(), it) != (follower, master))
        };
        if self.iter().any(is_third) {
            return Err(AxisError::Invalid(
                "another axis follows this gantry; halt that before homing",
            ));
        }
        let is_geared =
            self[follower].master() == Some(master) && self[follower].demand().velocity == 0.0;
        let mut plan_side = |side, is_ready: bool| {
            let axis: &mut crate::Axis = &mut self[side];
            let by_drive =
                AxisError::Invalid("a gantry is homed by the host; use one of `Homing::to_…`");
            let plan = axis.plan_homing(&Command::home(homing)).ok_or(by_drive)?;
            let command = axis.admit(Command::home(homing))?;
            axis.partners_mut().forget_followers();
            axis.check_ready(&command)?;
            if is_ready || axis.is_idle() { Ok((command, plan)) } else { Err(AxisError::Busy) }
        };
        let (first, second) = (plan_side(master, false)?, plan_side(follower, is_geared)?);
        let plan = first.1.shared_with(second.1);
        self[master].begin_gantry_side(first.0, plan, (follower, false))?;
        self[follower].begin_gantry_side(second.0, plan, (master, true))?;
        self[follower].partners_mut().join_gantry(master);
        self.has_gantries = true;
        self[follower].queue(Command::gear_to(master, 1.0))
    }

    /// One side must not drive on alone. Before the axes step, this stops both in the same cycle.
    pub(super) fn hold_gantries_together(&mut self) {
        for index in 0..self.axes.len() {
            let follower = &mut self.axes[index];
            let (id, Some((master, is_released))) =
                (follower.id(), follower.partners_mut().poll_gantry())
            else {
                continue;
            };
            let is_lost = !is_released && !follower.keeps_to(master);
            self[master].partners_mut().note_follower(id, is_lost);
            if is_lost && self[master].is_travelling() && self[master].error().is_none() {
                self[master].reject(AxisError::FollowerLost(id));
                self[id].stop_with_gantry();
            }
        }
    }

    /// Gives both sides of each gantry the same senses, before either moves.
    pub(super) fn step_gantries(&mut self) {
        for index in 0..self.axes.len() {
            let (id, Some(partner)) = (self.axes[index].id(), self.axes[index].homing_partner())
            else {
                continue;
            };
            if self[partner].homing_partner() == Some(id) && self[id].is_first_side() {
                let senses = [id, partner].map(|side| self[side].sense());
                [id, partner].into_iter().for_each(|side| self[side].advance_search(&senses));
            }
            for (side, other) in [(id, partner), (partner, id)] {
                if self[side].homing_partner() == Some(other)
                    && self[other].homing_partner() != Some(side)
                {
                    let error = self[other].error().map(|_| AxisError::Partner(other));
                    self[side].leave_gantry(error);
                }
            }
        }
    }
}
