//! Axes that are geared or cammed to others.

use super::Axes;
use crate::Axis;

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
                Ok(demand) => self.axes[index].step(Some((demand, &self.cams))),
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
