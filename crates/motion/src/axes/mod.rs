//! All axes of a machine, and what involves more than one.

mod cam_handle;
mod cam_switches;
mod cams;
mod completion;
mod followers;
mod gantry;
mod group;
mod handle;
mod handle_server;
mod line;
mod mark_reader;
mod masters;
mod probes;
mod snapshot;
mod terminals;

pub use completion::Completion;
pub use group::{Group, GroupConfig, GroupHandle, GroupId, Rotation, Segment, SegmentId};
pub use handle::AxisHandle;
pub use line::Line;
pub use mark_reader::MarkReader;
pub use masters::EncoderSource;

use crate::cam::Cams;
use crate::{Axis, AxisConfig, AxisError, AxisId, CommandId, Owner, Status};
use handle_server::HandleServer;
use std::ops::{Index, IndexMut};
use std::slice;

/// The axes of one bus. Indexing panics for the id of another bus's axis; see [`Self::get`].
#[derive(Debug)]
pub struct Axes {
    owner: Owner,
    axes: Vec<Axis>,
    groups: Vec<Vec<AxisId>>,
    cams: Cams,
    path_groups: Vec<group::PathGroup>,
    lines_begun: u64,
    /// Whether an axis followed another in the last cycle.
    has_followers: bool,
    is_stopped: bool,
    has_gantries: bool,
    /// Whether any axis has a switch or a brake on a terminal.
    uses_terminals: bool,
    pending_outputs: terminals::PendingOutputs,
    masters: masters::Masters,
    cam_switches: cam_switches::CamSwitches,
    probes: probes::Probes,
    handle_server: Option<Box<HandleServer>>,
}

impl Axes {
    /// No axes yet.
    #[doc(hidden)]
    pub fn new() -> Self {
        let owner = Owner::unique();
        Self {
            owner,
            axes: Vec::new(),
            groups: Vec::new(),
            cams: Cams::new(owner),
            path_groups: Vec::new(),
            lines_begun: 0,
            has_followers: false,
            is_stopped: false,
            has_gantries: false,
            uses_terminals: false,
            pending_outputs: Default::default(),
            masters: Default::default(),
            cam_switches: Default::default(),
            probes: Default::default(),
            handle_server: None,
        }
    }

    /// Adds an axis. It allocates.
    #[doc(hidden)]
    pub fn add(&mut self, config: AxisConfig) -> AxisId {
        let (index, name) = (self.len(), config.name());
        let label = match self.find(name) {
            None => format!("{name:?}"),
            Some(_) => format!("{name:?} (number {index})"),
        };
        let id = AxisId::new(self.owner, index, label);
        self.uses_terminals |= config.signals().next().is_some();
        self.axes.push(Axis::new(id, config));
        self.probes.add(&self.axes[index]);
        id
    }

    /// Makes an error on any of `members` stop the others, and keep them from moving until it is
    /// reset. Groups that share an axis become one. It allocates.
    ///
    /// It panics for another bus's axis, which it could not stop.
    pub fn add_fault_group(&mut self, members: impl IntoIterator<Item = AxisId>) {
        let mut group: Vec<_> = members.into_iter().map(|id| self[id].id()).collect();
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
        let index = self.index_of(id);
        self.handle_server
            .get_or_insert_with(|| Box::new(HandleServer::new(!self.is_stopped)))
            .handle(&self.axes[index])
    }

    /// How many axes there are.
    pub fn len(&self) -> usize {
        self.axes.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.axes.is_empty()
    }

    /// The axis with this id, unless it is another bus's.
    #[inline]
    pub fn get(&self, id: AxisId) -> Option<&Axis> {
        self.axes.get(id.index()).filter(|_| id.owner() == self.owner)
    }

    #[doc(hidden)]
    #[inline]
    pub fn owner(&self) -> Owner {
        self.owner
    }

    #[inline]
    #[track_caller]
    fn index_of(&self, id: AxisId) -> usize {
        assert!(id.owner() == self.owner, "{id} belongs to another bus");
        id.index()
    }

    /// The first axis with this name.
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
        self.get(command.axis).map_or(Status::Forgotten, |axis| axis.status(command))
    }

    /// Says whether it cycles. While it does not, whatever a handle awaits or sends ends
    /// with [`AxisError::NotRunning`], and never runs later. Before the first call, commands wait.
    #[doc(hidden)]
    pub fn set_running(&mut self, is_running: bool) {
        self.is_stopped = !is_running;
        self.handle_server.iter_mut().for_each(|handle_server| handle_server.set_open(is_running));
        self.set_groups_open(is_running);
    }

    /// Makes every axis's demand, once a cycle, between the user's code and
    /// [`Axis::apply`].
    #[doc(hidden)]
    pub fn advance(&mut self) {
        if let Some(mut handle_server) = self.handle_server.take() {
            handle_server.take_requests(self);
            self.step();
            handle_server.send_replies(self);
            self.handle_server = Some(handle_server);
        } else {
            self.step();
        }
        self.answer_groups();
    }

    fn step(&mut self) {
        self.spread_errors();
        if self.lines_begun > 0 {
            self.watch_lines();
            self.spread_line_stops();
        }
        if self.has_gantries {
            self.step_gantries();
            self.hold_gantries_together();
        }
        if !self.path_groups.is_empty() {
            self.advance_groups();
        }
        self.wait_for_encoders();
        let mut followers = 0;
        for axis in &mut self.axes {
            axis.prepare();
            match axis.master() {
                None => axis.step(None),
                Some(_) => followers += 1,
            }
        }
        if followers > 0 || self.has_followers {
            self.step_followers(followers);
        }
        self.hold_back_masters();
        if self.has_gantries {
            self.hold_gantries_together();
        }
        self.lift_group_errors();
        self.work_cam_switches();
        self.apply_masters();
    }

    /// A reset in this cycle frees the group's other axes for the user's next command.
    fn lift_group_errors(&mut self) {
        for group in &self.groups {
            if !group.iter().any(|id| is_culprit(&self.axes[id.index()])) {
                group.iter().for_each(|id| _ = self.axes[id.index()].partners_mut().block(None));
            }
        }
    }

    fn spread_errors(&mut self) {
        for group in &self.groups {
            let culprit = group.iter().copied().find(|id| is_culprit(&self.axes[id.index()]));
            for id in group {
                let axis = &mut self.axes[id.index()];
                if let Some(culprit) = axis.partners_mut().block(culprit.filter(|it| it != id)) {
                    axis.reject(AxisError::Partner(culprit));
                }
            }
        }
    }
}

fn is_culprit(axis: &Axis) -> bool {
    axis.error().is_some_and(|error| !matches!(error, AxisError::Partner(_)))
}

impl Index<AxisId> for Axes {
    type Output = Axis;

    #[inline]
    #[track_caller]
    fn index(&self, id: AxisId) -> &Axis {
        &self.axes[self.index_of(id)]
    }
}

impl IndexMut<AxisId> for Axes {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, id: AxisId) -> &mut Axis {
        let index = self.index_of(id);
        &mut self.axes[index]
    }
}
