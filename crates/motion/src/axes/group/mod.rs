//! Groups of axes that follow a path, as in part 4 of PLCopen's motion control.

mod config;
mod cut;
mod handle;
mod motion;
mod outputs;
mod progress;
mod rest;
mod segment;
mod server;

pub use config::{GroupConfig, GroupId};
pub use handle::GroupHandle;
pub use segment::{Rotation, Segment, SegmentId};

use super::Axes;
use crate::axis::PathStop;
use crate::path::{Feed, MOST_AXES};
use crate::{AxisError, ConfigError, Status, Terminals};
use motion::Motion;
use server::GroupServer;

const CAPACITIES: std::ops::RangeInclusive<usize> = 8..=65_536;

/// What the axes keep of a group.
#[derive(Debug)]
pub(super) struct PathGroup {
    motion: Motion,
    server: Option<Box<GroupServer>>,
}

/// Up to eight axes that follow a queue of lines and arcs together. See [`Axes::add_group`].
///
/// The axes are busy from the first segment until the last is done, and free otherwise. Whatever
/// halts or stops one of them does so to all, on the path.
#[derive(Debug)]
pub struct Group<'a> {
    axes: &'a mut Axes,
    index: usize,
}

impl Axes {
    /// Makes a group of axes that can follow paths. An axis may be in several. It allocates.
    pub fn add_group(&mut self, config: GroupConfig) -> Result<GroupId, ConfigError> {
        let GroupConfig { ref axes, velocity, acceleration, tolerance, .. } = config;
        let is_repeated = |index: usize| axes[..index].contains(&axes[index]);
        if !(1..=MOST_AXES).contains(&axes.len()) || (0..axes.len()).any(is_repeated) {
            return Err(ConfigError::Conflict("a group needs one to eight different axes"));
        } else if axes.iter().any(|&id| self.get(id).is_none()) {
            return Err(ConfigError::Conflict("an axis of the group belongs to another bus"));
        } else if !CAPACITIES.contains(&config.capacity) {
            return Err(ConfigError::Conflict(
                "a group's capacity must be from 8 to 65,536 segments",
            ));
        }
        config.tools.iter().try_for_each(|&it| self.check_output(it)).map_err(
            |error| match error {
                AxisError::Invalid(cause) => ConfigError::Conflict(cause),
                _ => {
                    ConfigError::Conflict("the axis of an output does not declare digital outputs")
                }
            },
        )?;
        let feed = Feed { velocity, acceleration, tolerance };
        segment::check_feed(feed).map_err(ConfigError::Conflict)?;
        let id = GroupId { owner: self.owner, index: self.path_groups.len() };
        self.path_groups.push(PathGroup { motion: Motion::new(id, config, feed), server: None });
        Ok(id)
    }

    /// The group with this id. It panics for another bus's.
    #[track_caller]
    pub fn group(&mut self, id: GroupId) -> Group<'_> {
        assert!(id.owner == self.owner, "the group belongs to another bus");
        Group { axes: self, index: id.index }
    }

    /// Lends out the groups beside the axes. Moving their list allocates nothing.
    #[inline]
    fn with_groups<T>(&mut self, work: impl FnOnce(&mut [PathGroup], &mut Self) -> T) -> T {
        let mut groups = std::mem::take(&mut self.path_groups);
        let outcome = work(&mut groups, self);
        self.path_groups = groups;
        outcome
    }

    /// Before the axes get their feedback.
    #[inline]
    pub(super) fn watch_group_outputs(&mut self, terminals: &dyn Terminals) {
        self.path_groups.iter_mut().for_each(|group| group.motion.read_terminals(terminals));
    }

    /// Before the axes make their demands.
    pub(super) fn advance_groups(&mut self) {
        self.with_groups(|groups, axes| {
            for PathGroup { motion, server } in groups {
                motion.watch_rest(axes);
                server.iter_mut().for_each(|server| server.take_requests(motion, axes));
                motion.advance(axes);
            }
        });
    }

    /// After the axes' own handles have been told, so that a task which wakes sees its axes free.
    pub(super) fn answer_groups(&mut self) {
        for PathGroup { motion, server } in &mut self.path_groups {
            server.iter_mut().for_each(|server| server.send_replies(motion));
        }
    }

    pub(super) fn set_groups_open(&mut self, is_open: bool) {
        let servers = self.path_groups.iter_mut().filter_map(|group| group.server.as_mut());
        servers.for_each(|server| server.set_open(is_open));
    }
}

impl Group<'_> {
    fn motion(&self) -> &Motion {
        &self.axes.path_groups[self.index].motion
    }

    fn motion_mut(&mut self) -> &mut Motion {
        &mut self.axes.path_groups[self.index].motion
    }

    /// Adds a segment to the path, also while the group moves.
    ///
    /// For the first, the axes must be [idle](crate::Axis::is_idle) and enabled, in CSP or IP. A
    /// segment that is refused changes nothing, and what was queued before it runs on. If there is
    /// no [room](Self::room), the error is [`AxisError::QueueFull`].
    pub fn queue(&mut self, segment: Segment) -> Result<SegmentId, AxisError> {
        self.axes.with_groups(|groups, axes| groups[self.index].motion.queue(&segment, axes))
    }

    /// How many more segments the queue can take now.
    pub fn room(&self) -> usize {
        self.motion().room()
    }

    /// How far a segment has come. It is done once the demand has passed its end, and the last one
    /// once the motors are within their position windows too.
    pub fn status(&self, segment: SegmentId) -> Status {
        self.motion().status(segment)
    }

    /// Whether it has segments to run, or is still stopping.
    pub fn is_busy(&self) -> bool {
        self.motion().is_busy()
    }

    /// Scales the speed along the path, from 0 to 1. A lower override of one of the axes applies too.
    pub fn set_speed_override(&mut self, factor: f64) -> Result<(), AxisError> {
        self.motion_mut().set_speed_override(factor)
    }

    /// The factor that was [set](Self::set_speed_override).
    pub fn speed_override(&self) -> f64 {
        self.motion().speed_override()
    }

    /// Comes to rest smoothly on the path, and keeps the queue. It is PLCopen's `MC_GroupInterrupt`.
    pub fn hold(&mut self) {
        self.motion_mut().set_held(true);
    }

    /// Goes on after a [hold](Self::hold). It is PLCopen's `MC_GroupContinue`.
    pub fn resume(&mut self) {
        self.motion_mut().set_held(false);
    }

    /// Whether it has been [held](Self::hold), and the demand has come to rest.
    pub fn is_held(&self) -> bool {
        self.motion().is_held() && self.motion().is_at_rest()
    }

    /// Comes to rest smoothly on the path, and aborts the queue. It then needs a [reset](Self::reset).
    pub fn halt(&mut self) {
        self.motion_mut().cut_short(PathStop::Halt, None);
    }

    /// Like [`Self::halt`], as hard as the axes' stop decelerations allow, and with no jerk limit.
    pub fn stop(&mut self) {
        self.motion_mut().cut_short(PathStop::Stop, None);
    }

    /// Whether a halt, a stop or an error has ended a path, so that the group needs a reset.
    ///
    /// That also happens after the queue has run dry, as long as the axes wait at its end.
    pub fn is_cut_short(&self) -> bool {
        self.motion().is_cut_short()
    }

    /// Lets the group take segments again after its path was cut short, and ends a hold with that.
    ///
    /// Until then it refuses them, since they would start from the wrong place. It is refused while
    /// the group is still stopping. It does not reset the axes.
    pub fn reset(&mut self) -> Result<(), AxisError> {
        self.motion_mut().reset()
    }

    /// A handle for other threads. It allocates, and the first call starts the thread that wakes
    /// their tasks.
    pub fn handle(&mut self) -> GroupHandle {
        let first = self.motion().members()[0];
        let (name, is_open) = (self.axes[first].name().into(), !self.axes.is_stopped);
        let server = &mut self.axes.path_groups[self.index].server;
        let server = server.get_or_insert_with(|| Box::new(GroupServer::new(is_open)));
        GroupHandle::new(server.client(), (first, name))
    }
}
