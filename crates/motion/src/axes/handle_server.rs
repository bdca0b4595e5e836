//! The cyclic thread's end of the sequenced style: commands from handles, and their outcomes back.

use super::completion::{Action, Reply, Request};
use super::handle::AxisHandle;
use super::snapshot::Snapshot;
use crate::command::Kind;
use crate::requests::{Server, Ticket};
use crate::{Axes, Axis, AxisError, AxisId, Cam, CamId, CommandId, CouplingError, Probe};
use std::sync::Arc;

/// So many requests may be unanswered.
const CAPACITY: usize = 256;
/// Bounds the work of one cycle, and stays within what an axis remembers of its commands.
const REQUESTS_PER_CYCLE: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Awaited {
    Command(CommandId),
    Probe(Probe),
    Restoration,
    Mark(Probe),
    Nothing(Result<(), AxisError>),
}

#[derive(Debug)]
pub(super) struct HandleServer {
    server: Server<Request, Reply>,
    awaited: heapless::Vec<(Ticket, AxisId, Awaited), CAPACITY>,
    snapshots: Vec<(AxisId, Arc<Snapshot>)>,
    /// The last request that was taken, or refused by a stop of the bus.
    last_taken: Ticket,
}

impl HandleServer {
    pub(super) fn new(is_open: bool) -> Self {
        let mut handle_server = Self {
            server: Server::new(CAPACITY),
            awaited: heapless::Vec::new(),
            snapshots: Vec::new(),
            last_taken: Ticket::default(),
        };
        handle_server.set_open(is_open);
        handle_server
    }

    pub(super) fn handle(&mut self, axis: &Axis) -> AxisHandle {
        let known = self.snapshots.iter().find(|(id, _)| *id == axis.id());
        let snapshot = known.map(|(_, snapshot)| snapshot.clone()).unwrap_or_else(|| {
            let snapshot = Arc::new(Snapshot::new(axis));
            self.snapshots.push((axis.id(), snapshot.clone()));
            snapshot
        });
        AxisHandle::new(axis.id(), snapshot, self.server.client())
    }

    /// Not for a cycle, since it locks.
    pub(super) fn set_open(&mut self, is_open: bool) {
        if is_open {
            self.snapshots.iter().for_each(|(_, snapshot)| snapshot.open(self.last_taken));
            return self.server.open();
        }
        // First, so that a task which the close wakes sees a stopped axis.
        self.snapshots.iter().for_each(|(_, snapshot)| snapshot.close());
        self.last_taken = self.server.close();
        self.awaited.clear();
    }

    pub(super) fn take_requests(&mut self, axes: &mut Axes) {
        for _ in 0..REQUESTS_PER_CYCLE {
            let Some((ticket, (id, action))) = self.server.take() else { return };
            self.last_taken = ticket;
            let command = |result: Result<_, _>| match result {
                Ok(command) => Awaited::Command(command),
                Err(error) => Awaited::Nothing(Err(error)),
            };
            let axis = &mut axes[id];
            let awaited = match action {
                // A jog is renewed many times, and each renewal must not wait for its end.
                Action::Start(it) if matches!(it.kind, Kind::Jog(_)) => {
                    Awaited::Nothing(axis.start(it).map(drop))
                }
                Action::HomeGantry(follower, homing) => {
                    command(axes.home_gantry(id, follower, homing))
                }
                Action::HoldStop => command(axis.hold_stop()),
                Action::ReleaseStop => {
                    axis.release_stop();
                    Awaited::Nothing(Ok(()))
                }
                Action::SoftLimits(lowest, highest) => {
                    Awaited::Nothing(axis.set_soft_limits(lowest..=highest))
                }
                Action::TorqueSpeedLimit(speed) => {
                    Awaited::Nothing(axis.set_torque_speed_limit(speed))
                }
                Action::GravityTorque(percent) => {
                    Awaited::Nothing(axis.set_gravity_torque(percent))
                }
                Action::Start(it) => command(axis.start(it)),
                Action::Queue(it) => command(axis.queue(it)),
                Action::Line(line) => command(axes.move_line(line)),
                Action::Check => Awaited::Nothing(axis.error().map_or(Ok(()), Err)),
                Action::Restore(reference) => match axis.restore_reference(reference) {
                    Ok(()) => Awaited::Restoration,
                    refusal => Awaited::Nothing(refusal),
                },
                Action::SpeedOverride(factor) => Awaited::Nothing(axis.set_speed_override(factor)),
                Action::TorqueLimit(percent) => Awaited::Nothing(axis.set_torque_limit(percent)),
                Action::Outputs(outputs, on) => Awaited::Nothing(axis.set_outputs(outputs, on)),
                Action::AddCam(cam) => {
                    self.server.reply(ticket, add_cam(axes, cam));
                    continue;
                }
                Action::RemoveCam(cam) => {
                    self.server.reply(ticket, remove_cam(axes, cam));
                    continue;
                }
                Action::CheckCam(camming) => Awaited::Nothing(axes.check_cam(id, camming)),
                Action::DisarmProbe(probe) => {
                    self.abort(id, Awaited::Probe(probe));
                    Awaited::Nothing(axis.disarm_probe(probe))
                }
                Action::LatchMarks(marks) => {
                    self.abort(marks.axis, Awaited::Probe(marks.probe));
                    Awaited::Nothing(axes.latch_marks(marks))
                }
                Action::NextMark(probe) => {
                    self.abort(id, Awaited::Mark(probe));
                    Awaited::Mark(probe)
                }
                Action::EnableCamSwitch(switch, is_enabled) => {
                    Awaited::Nothing(axes.enable_cam_switch(switch, is_enabled))
                }
                Action::CamSwitchOffset(switch, offset) => {
                    Awaited::Nothing(axes.set_cam_switch_offset(switch, offset))
                }
                Action::Probe(probe, trigger) => {
                    self.abort(id, Awaited::Probe(probe));
                    let armed = axis.arm_probe(probe, trigger);
                    if armed.is_ok() { Awaited::Probe(probe) } else { Awaited::Nothing(armed) }
                }
            };
            // There is room, since no more requests are unanswered.
            let _ = self.awaited.push((ticket, id, awaited));
        }
    }

    /// Ends the earlier waits for the same thing.
    fn abort(&mut self, id: AxisId, awaited: Awaited) {
        for earlier in self.awaited.iter_mut().filter(|it| (it.1, it.2) == (id, awaited)) {
            earlier.2 = Awaited::Nothing(Err(AxisError::Aborted));
        }
    }

    pub(super) fn send_replies(&mut self, axes: &mut Axes) {
        // First, so that a task which wakes up sees the state in which its command ended.
        for (id, snapshot) in &self.snapshots {
            snapshot.update(&axes[*id], self.last_taken);
        }
        self.awaited.retain(|&(ticket, id, awaited)| {
            let axis = &axes[id];
            let at_position = |result: Result<(), _>| result.map(|()| axis.position());
            let outcome = match awaited {
                Awaited::Command(command) => axes.status(command).outcome().map(at_position),
                Awaited::Probe(probe) => {
                    axis.probed_position(probe).map(Ok).or(axis.error().map(Err))
                }
                Awaited::Mark(probe) => axes.next_mark(id, probe).transpose(),
                Awaited::Restoration => axis.restoration().map(at_position),
                Awaited::Nothing(result) => Some(at_position(result)),
            };
            outcome.map(|outcome| self.server.reply(ticket, outcome.into())).is_none()
        });
    }
}

fn add_cam(axes: &mut Axes, cam: Cam) -> Reply {
    match axes.cams.has_room() {
        true => Reply { added: Some(axes.add_cam(cam)), ..Ok(0.0).into() },
        false => Reply { _spent: Some(cam), ..Err(CouplingError::NoRoomForCam.into()).into() },
    }
}

fn remove_cam(axes: &mut Axes, cam: CamId) -> Reply {
    match axes.remove_cam(cam) {
        Ok(cam) => Reply { _spent: Some(cam), ..Ok(0.0).into() },
        Err(error) => Err(error).into(),
    }
}

impl Drop for HandleServer {
    fn drop(&mut self) {
        self.set_open(false);
    }
}
