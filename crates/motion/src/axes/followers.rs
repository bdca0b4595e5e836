//! Axes that are geared or cammed to others.

use super::Axes;
use crate::axis::Lead;
use crate::command::Law;
use crate::{Axis, AxisId, Command};

impl Axes {
    /// Steps the `count` followers, each after its master, and tells the masters of them.
    pub(super) fn step_followers(&mut self, mut count: usize) {
        self.has_followers = count > 0;
        self.axes.iter_mut().for_each(|axis| axis.partners_mut().forget_followers());
        while count > 0 {
            count -= self.step_ready_followers();
        }
    }

    /// Steps those whose masters have, and returns how many. It is at least one.
    fn step_ready_followers(&mut self) -> usize {
        let mut stepped = 0;
        for index in 0..self.axes.len() {
            let follower = &self.axes[index];
            let Some((master, law)) = follower.coupling() else { continue };
            if follower.has_stepped() || !self.get(master).is_some_and(Axis::has_stepped) {
                continue;
            }
            match self.axes[master.index()].lead(law) {
                Ok(master) => self.axes[index].step(Some(&Lead { master, cams: &self.cams })),
                Err(error) => {
                    self.axes[index].reject(error);
                    self.axes[index].step(None);
                }
            }
            stepped += 1;
        }
        // The rest wait for each other.
        if stepped == 0
            && let Some(axis) = self.iter_mut().find(|axis| !axis.has_stepped())
        {
            axis.step(None);
        }
        stepped.max(1)
    }

    /// If any axis follows another, starts to stop all that follow none, no harder than their
    /// followers can. Disabling a follower before its master stands would rack a gantry.
    ///
    /// Returns the masters, and allocates.
    #[doc(hidden)]
    pub fn stop_masters(&mut self) -> Vec<AxisId> {
        let mut hardest = vec![None; self.axes.len()];
        for follower in &self.axes {
            let (mut leader, mut deceleration) = (follower, follower.limits().acceleration);
            // The bound ends a ring of followers.
            for _ in 0..self.axes.len() {
                let Some((master, law)) = leader.coupling() else { break };
                if self[master].is_encoder() {
                    break;
                }
                deceleration /= match law {
                    Law::Gear(ratio) => ratio.abs(),
                    // Half is left for the cam's own curves.
                    Law::Cam(_) => {
                        leader.steepest_gain(&self.cams).map_or(1.0, |it| (2.0 * it).max(1.0))
                    }
                };
                leader = &self[master];
            }
            if leader.id() != follower.id() {
                let least: &mut f64 = hardest[leader.id().index()].get_or_insert(deceleration);
                *least = least.min(deceleration);
            }
        }
        let masters = self.iter().zip(&hardest).filter_map(|(axis, it)| it.and(Some(axis.id())));
        let masters: Vec<_> = masters.collect();
        // An encoder cannot be stopped, so the axes that follow it stop in its place.
        let leads = |axis: &Axis| axis.master().is_none_or(|master| self[master].is_encoder());
        let leaders: Vec<_> = self.iter().map(leads).collect();
        for ((axis, hardest), leads) in self.axes.iter_mut().zip(hardest).zip(leaders) {
            let command = match hardest.filter(|&it| it < axis.limits().stop_deceleration) {
                Some(deceleration) => Command::halt().acceleration(deceleration),
                None => Command::stop(),
            };
            if !masters.is_empty() && leads {
                // Neither is refused once the axis is attached.
                let _ = axis.start(command);
            }
        }
        masters
    }

    /// One side of a gantry must not drive off alone after a reset.
    pub(super) fn hold_back_masters(&mut self) {
        for group in &self.groups {
            for id in group {
                self.axes[id.index()].partners_mut().set_lost_follower(None);
            }
            for &id in group {
                let follower = &mut self.axes[id.index()];
                if follower.master().is_some() {
                    follower.partners_mut().release_master();
                }
                if let Some(master) =
                    follower.partners().lost_master().filter(|it| group.contains(it))
                {
                    self.axes[master.index()].partners_mut().set_lost_follower(Some(id));
                }
            }
        }
    }
}
