//! All axes of a machine, and what involves more than one.

mod line;

pub use line::Line;

use crate::remote::Remote;
use crate::{Axis, AxisConfig, AxisError, AxisHandle, Cam, CamId, CommandId, Status};
use std::ops::{Index, IndexMut};
use std::{fmt, slice};

/// Identifies an axis among the [`Axes`] that it was added to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AxisId(usize);

impl AxisId {
    /// Its place in the order of adding, from 0.
    pub fn index(self) -> usize {
        self.0
    }
}

impl fmt::Display for AxisId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "axis {}", self.0)
    }
}

/// The axes of a machine. Indexing panics for the id of another collection's axis, if it has more.
#[derive(Debug)]
pub struct Axes {
    axes: Vec<Axis>,
    groups: Vec<Vec<AxisId>>,
    cams: Vec<Cam>,
    lines_begun: u64,
    is_stopped: bool,
    remote: Option<Box<Remote>>,
}

impl Axes {
    /// No axes yet.
    #[doc(hidden)]
    pub fn new() -> Self {
        Self {
            axes: Vec::new(),
            groups: Vec::new(),
            cams: Vec::new(),
            lines_begun: 0,
            is_stopped: false,
            remote: None,
        }
    }

    /// Adds an axis. It allocates.
    #[doc(hidden)]
    pub fn add(&mut self, config: AxisConfig) -> AxisId {
        let id = AxisId(self.axes.len());
        self.axes.push(Axis::new(id, config));
        id
    }

    /// Keeps a cam for [`Command::cam_to`](crate::Command::cam_to). It allocates.
    pub fn add_cam(&mut self, cam: Cam) -> CamId {
        self.cams.push(cam);
        CamId(self.cams.len() - 1)
    }

    /// Makes an error on any of `members` stop the others, and keep them from moving until it is
    /// reset. Groups that share an axis become one. It allocates.
    pub fn add_fault_group(&mut self, members: impl IntoIterator<Item = AxisId>) {
        let mut group: Vec<_> = members.into_iter().filter(|id| id.0 < self.len()).collect();
        while let Some(other) =
            self.groups.iter().position(|it| it.iter().any(|id| group.contains(id)))
        {
            group.extend(self.groups.swap_remove(other));
        }
        self.groups.push(group);
    }

    /// A handle for other threads. It allocates, and the first call starts the thread that wakes
    /// their tasks. Once the axes are dropped, its commands end with [`AxisError::NotRunning`].
    #[doc(hidden)]
    pub fn handle(&mut self, id: AxisId) -> AxisHandle {
        self.remote
            .get_or_insert_with(|| Box::new(Remote::new(!self.is_stopped)))
            .handle(&self.axes[id.0])
    }

    /// How many axes there are.
    pub fn len(&self) -> usize {
        self.axes.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.axes.is_empty()
    }

    /// The axis with this name.
    pub fn find(&self, name: &str) -> Option<AxisId> {
        self.iter().find(|axis| axis.name() == name).map(Axis::id)
    }

    /// The axes, in the order of adding.
    pub fn iter(&self) -> slice::Iter<'_, Axis> {
        self.axes.iter()
    }

    /// The axes, in the order of adding.
    pub fn iter_mut(&mut self) -> slice::IterMut<'_, Axis> {
        self.axes.iter_mut()
    }

    /// How far a command of any axis has come.
    pub fn status(&self, command: CommandId) -> Status {
        self.axes.get(command.axis.0).map_or(Status::Forgotten, |axis| axis.status(command))
    }

    /// Says whether it cycles. While it does not, whatever a handle awaits or sends ends
    /// with [`AxisError::NotRunning`], and never runs later. Before the first call, commands wait.
    #[doc(hidden)]
    pub fn set_running(&mut self, is_running: bool) {
        self.is_stopped = !is_running;
        self.remote.iter_mut().for_each(|remote| remote.set_open(is_running));
    }

    /// Makes every axis's demand, once a cycle, between the user's code and
    /// [`Axis::apply`].
    #[doc(hidden)]
    pub fn advance(&mut self) {
        let Some(mut remote) = self.remote.take() else { return self.step() };
        remote.take_requests(self);
        self.step();
        remote.send_replies(self);
        self.remote = Some(remote);
    }

    fn step(&mut self) {
        self.spread_errors();
        if self.lines_begun > 0 {
            self.watch_lines();
        }
        let mut followers = 0;
        for axis in &mut self.axes {
            axis.prepare();
            match axis.master() {
                None => axis.step(None),
                Some(_) => followers += 1,
            }
        }
        while followers > 0 {
            followers -= self.step_followers();
        }
        self.hold_back_masters();
    }

    /// One side of a gantry must not drive off alone after a reset.
    fn hold_back_masters(&mut self) {
        for group in &self.groups {
            group.iter().for_each(|id| self.axes[id.0].partners_mut().set_lost_follower(None));
            for &id in group {
                let follower = &mut self.axes[id.0];
                if follower.master().is_some() {
                    follower.partners_mut().release_master();
                }
                if let Some(master) =
                    follower.partners().lost_master().filter(|it| group.contains(it))
                {
                    self.axes[master.0].partners_mut().set_lost_follower(Some(id));
                }
            }
        }
    }

    /// Steps those whose masters have, and returns how many. It is at least one.
    fn step_followers(&mut self) -> usize {
        let mut stepped = 0;
        for index in 0..self.axes.len() {
            let Some(master) = self.axes[index].master() else { continue };
            let master = self.axes.get(master.0).filter(|master| master.has_stepped());
            if let Some(master) =
                master.map(Axis::demand).filter(|_| !self.axes[index].has_stepped())
            {
                self.axes[index].step(Some((master, &self.cams)));
                stepped += 1;
            }
        }
        // The rest wait for each other, or for an axis that does not exist.
        if stepped == 0
            && let Some(axis) = self.iter_mut().find(|axis| !axis.has_stepped())
        {
            axis.step(None);
        }
        stepped.max(1)
    }

    fn spread_errors(&mut self) {
        for group in &self.groups {
            let is_culprit = |id: &AxisId| {
                self.axes[id.0].error().is_some_and(|error| !matches!(error, AxisError::Partner(_)))
            };
            let culprit = group.iter().copied().find(is_culprit);
            for id in group {
                let axis = &mut self.axes[id.0];
                if let Some(culprit) = axis.partners_mut().block(culprit.filter(|it| it != id)) {
                    axis.reject(AxisError::Partner(culprit));
                }
            }
        }
    }
}

impl Index<AxisId> for Axes {
    type Output = Axis;

    #[inline]
    fn index(&self, id: AxisId) -> &Axis {
        &self.axes[id.0]
    }
}

impl IndexMut<AxisId> for Axes {
    #[inline]
    fn index_mut(&mut self, id: AxisId) -> &mut Axis {
        &mut self.axes[id.0]
    }
}
