use super::completion::{Action, Completion, Output, Reply, Request};
use super::snapshot::{Flag, Reading, Snapshot};
#[cfg(doc)]
use crate::Axis;
use crate::absolute::{AxisReference, WhyNotHomed};
use crate::command::Kind;
use crate::requests::Client;
use crate::warning::Warning;
use crate::{
    AxisId, Command, DigitalInputs, DigitalOutputs, Direction, Homing, Line, Probe, Trigger,
};
use crate::{CamSwitchId, MarkProbe};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// Places in the queue that only a stop, a halt or a disable may take.
const RESERVE: usize = 32;

/// Commands an [`Axis`] from any thread, while another runs the cycle.
///
/// Each call is sent at once, so two moves that are started before either is awaited run together.
/// A command that another replaces ends with [`Aborted`](crate::AxisError::Aborted). Readings are
/// from the latest cycle, and two of them may be from different cycles.
///
/// ```
/// use servobus_motion::{AxisHandle, CommandError, HomingMethod};
///
/// async fn start(x: AxisHandle) -> Result<(), CommandError> {
///     x.enable().await?;
///     x.home(HomingMethod::CurrentPosition).await?;
///     x.move_to(120.0).await
/// }
/// ```
#[derive(Debug, Clone)]
pub struct AxisHandle {
    id: AxisId,
    snapshot: Arc<Snapshot>,
    client: Client<Request, Reply>,
}

impl AxisHandle {
    pub(super) fn new(id: AxisId, snapshot: Arc<Snapshot>, client: Client<Request, Reply>) -> Self {
        Self { id, snapshot, client }
    }

    pub(super) fn send(&self, action: Action) -> Completion {
        self.send_for(action, drop)
    }

    fn send_for<T>(&self, action: Action, output: fn(f64) -> T) -> Completion<T> {
        self.send_with(action, Output::Number(output))
    }

    pub(super) fn send_with<T>(&self, action: Action, output: Output<T>) -> Completion<T> {
        let is_urgent = matches!(action, Action::HoldStop)
            || matches!(action, Action::Start(command)
            if matches!(command.kind, Kind::Stop | Kind::Halt | Kind::Disable));
        let is_command = matches!(
            action,
            Action::Start(_)
                | Action::Queue(_)
                | Action::Line(_)
                | Action::HomeGantry(..)
                | Action::HoldStop
        );
        let sent = self.client.send((self.id, action), if is_urgent { 0 } else { RESERVE });
        if let (Ok(sent), true) = (&sent, is_command) {
            self.snapshot.note_command(sent.ticket());
        }
        Completion::new(sent, (self.id, self.snapshot.name().clone()), output)
    }

    /// See [`Axis::start`].
    pub fn start(&self, command: Command) -> Completion {
        self.send(Action::Start(command))
    }

    /// See [`Axis::queue`].
    pub fn queue(&self, command: Command) -> Completion {
        self.send(Action::Queue(command))
    }

    /// Starts [`Command::enable`].
    pub fn enable(&self) -> Completion {
        self.start(Command::enable())
    }

    /// Starts [`Command::disable`].
    pub fn disable(&self) -> Completion {
        self.start(Command::disable())
    }

    /// Starts [`Command::reset`].
    pub fn reset(&self) -> Completion {
        self.start(Command::reset())
    }

    /// Starts [`Command::halt`].
    pub fn halt(&self) -> Completion {
        self.start(Command::halt())
    }

    /// Starts [`Command::stop`].
    pub fn stop(&self) -> Completion {
        self.start(Command::stop())
    }

    /// Starts [`Command::home`].
    pub fn home(&self, homing: impl Into<Homing>) -> Completion {
        self.start(Command::home(homing))
    }

    /// Starts [`Command::move_to`].
    pub fn move_to(&self, position: f64) -> Completion {
        self.start(Command::move_to(position))
    }

    /// Starts [`Command::move_by`].
    pub fn move_by(&self, distance: f64) -> Completion {
        self.start(Command::move_by(distance))
    }

    /// Starts [`Command::run_at`].
    pub fn run_at(&self, velocity: f64) -> Completion {
        self.start(Command::run_at(velocity))
    }

    /// Starts or renews [`Command::jog`]. It ends as soon as the axis has taken it.
    pub fn jog(&self, velocity: f64) -> Completion {
        self.start(Command::jog(velocity))
    }

    /// Starts [`Command::inch`].
    pub fn inch(&self, distance: f64) -> Completion {
        self.start(Command::inch(distance))
    }

    /// See [`Axes::home_gantry`](crate::Axes::home_gantry). This axis is the master.
    pub fn home_gantry(&self, follower: AxisId, homing: Homing) -> Completion {
        self.send(Action::HomeGantry(follower, homing))
    }

    /// See [`Axis::hold_stop`]. It ends once the axis stands.
    pub fn hold_stop(&self) -> Completion {
        self.send(Action::HoldStop)
    }

    /// See [`Axis::release_stop`].
    pub fn release_stop(&self) -> Completion {
        self.send(Action::ReleaseStop)
    }

    /// See [`Axis::set_soft_limits`].
    pub fn set_soft_limits(&self, travel: RangeInclusive<f64>) -> Completion {
        self.send(Action::SoftLimits(*travel.start(), *travel.end()))
    }

    /// See [`Axis::set_torque_speed_limit`].
    pub fn set_torque_speed_limit(&self, speed: f64) -> Completion {
        self.send(Action::TorqueSpeedLimit(speed))
    }

    /// See [`Axis::set_gravity_torque`].
    pub fn set_gravity_torque(&self, percent: f64) -> Completion {
        self.send(Action::GravityTorque(percent))
    }

    /// Starts [`Command::apply_torque`].
    pub fn apply_torque(&self, percent: f64) -> Completion {
        self.start(Command::apply_torque(percent))
    }

    /// See [`Axes::move_line`](crate::Axes::move_line). Any axis's handle can start any line.
    pub fn move_line(&self, line: Line) -> Completion {
        self.send(Action::Line(line))
    }

    /// Ends in the next cycle, with the axis's [error](Axis::error) if it has one.
    pub fn check(&self) -> Completion {
        self.send(Action::Check)
    }

    /// See [`Axis::set_speed_override`].
    pub fn set_speed_override(&self, factor: f64) -> Completion {
        self.send(Action::SpeedOverride(factor))
    }

    /// See [`Axis::set_torque_limit`].
    pub fn set_torque_limit(&self, percent: f64) -> Completion {
        self.send(Action::TorqueLimit(percent))
    }

    /// See [`Axis::set_outputs`].
    pub fn set_outputs(&self, outputs: DigitalOutputs, on: bool) -> Completion {
        self.send(Action::Outputs(outputs, on))
    }

    /// [Arms](Axis::arm_probe) a touch probe. It ends with the position that is latched, or when
    /// the axis has an error or the probe is armed here again.
    pub fn probe(&self, probe: Probe, trigger: Trigger) -> Completion<f64> {
        self.send_for(Action::Probe(probe, trigger), |position| position)
    }

    /// See [`Axis::disarm_probe`].
    pub fn disarm_probe(&self, probe: Probe) -> Completion {
        self.send(Action::DisarmProbe(probe))
    }

    /// See [`Axes::latch_marks`](crate::Axes::latch_marks). Take them through [`Self::marks`].
    pub fn latch_marks(&self, marks: MarkProbe) -> Completion {
        self.send(Action::LatchMarks(marks))
    }

    pub(super) fn request_mark(&self, probe: Probe) -> Completion<f64> {
        self.send_for(Action::NextMark(probe), |position| position)
    }

    /// See [`Axes::enable_cam_switch`](crate::Axes::enable_cam_switch). Any axis's handle will do.
    pub fn enable_cam_switch(&self, switch: CamSwitchId, is_enabled: bool) -> Completion {
        self.send(Action::EnableCamSwitch(switch, is_enabled))
    }

    /// See [`Axes::set_cam_switch_offset`](crate::Axes::set_cam_switch_offset).
    pub fn set_cam_switch_offset(&self, switch: CamSwitchId, offset: f64) -> Completion {
        self.send(Action::CamSwitchOffset(switch, offset))
    }

    /// See [`Axis::id`].
    pub fn id(&self) -> AxisId {
        self.id
    }

    /// See [`Axis::name`].
    pub fn name(&self) -> &str {
        self.snapshot.name()
    }

    /// See [`Axis::position`].
    pub fn position(&self) -> f64 {
        self.snapshot.get(Reading::Position)
    }

    /// See [`Axis::velocity`].
    pub fn velocity(&self) -> f64 {
        self.snapshot.get(Reading::Velocity)
    }

    /// See [`Axis::torque_percent`].
    pub fn torque_percent(&self) -> Option<f64> {
        Some(self.snapshot.get(Reading::TorquePercent)).filter(|it| !it.is_nan())
    }

    /// See [`Axis::demand_position`].
    pub fn demand_position(&self) -> f64 {
        self.snapshot.get(Reading::DemandPosition)
    }

    /// See [`Axis::following_error`].
    pub fn following_error(&self) -> f64 {
        self.snapshot.get(Reading::FollowingError)
    }

    /// See [`Axis::speed_override`].
    pub fn speed_override(&self) -> f64 {
        self.snapshot.get(Reading::SpeedOverride)
    }

    /// See [`Axis::warning`].
    pub fn warning(&self) -> Option<Warning> {
        self.snapshot.warning()
    }

    /// See [`Axis::inputs`].
    pub fn inputs(&self) -> Option<DigitalInputs> {
        self.snapshot.inputs()
    }

    /// See [`Axis::is_enabled`].
    pub fn is_enabled(&self) -> bool {
        self.snapshot.has(Flag::Enabled)
    }

    /// See [`Axis::is_homed`].
    pub fn is_homed(&self) -> bool {
        self.snapshot.has(Flag::Homed)
    }

    /// See [`Axis::why_not_homed`].
    pub fn why_not_homed(&self) -> Option<WhyNotHomed> {
        let reason = self.snapshot.reference().map_or(WhyNotHomed::NotAbsolute, |shared| {
            // The bus has stopped, or the axis was homed a moment ago.
            shared.why_not_homed().or(shared.reference().err()).unwrap_or(WhyNotHomed::Waiting)
        });
        (!self.is_homed()).then_some(reason)
    }

    /// See [`Axis::reference`]. Once the bus has stopped, it is that of the last cycle.
    pub fn reference(&self) -> Result<AxisReference, WhyNotHomed> {
        self.snapshot.reference().map_or(Err(WhyNotHomed::NotAbsolute), |it| it.reference())
    }

    /// See [`Axis::restore_reference`]. It ends once the axis is homed, or with the reason why not.
    pub fn restore_reference(&self, reference: AxisReference) -> Completion {
        self.send(Action::Restore(reference))
    }

    /// See [`Axis::is_reference_saved`].
    pub fn is_reference_saved(&self) -> bool {
        self.snapshot.has(Flag::Saved)
    }

    /// Whether the readings are from an earlier cycle. Without contact they keep their last values.
    pub fn is_stale(&self) -> bool {
        !self.snapshot.has(Flag::Fresh)
    }

    /// See [`Axis::soft_limits`].
    pub fn soft_limits(&self) -> RangeInclusive<f64> {
        self.snapshot.get(Reading::LowerSoftLimit)..=self.snapshot.get(Reading::UpperSoftLimit)
    }

    /// See [`Axis::is_at_limit_switch`].
    pub fn is_at_limit_switch(&self, end: Direction) -> bool {
        self.snapshot.has(if end == Direction::Positive {
            Flag::AtPositiveLimit
        } else {
            Flag::AtNegativeLimit
        })
    }

    /// See [`Axis::is_at_home_switch`].
    pub fn is_at_home_switch(&self) -> bool {
        self.snapshot.has(Flag::AtHomeSwitch)
    }

    /// See [`Axis::is_stop_input_pressed`].
    pub fn is_stop_input_pressed(&self) -> bool {
        self.snapshot.has(Flag::StopInput)
    }

    /// See [`Axis::is_stop_held`].
    pub fn is_stop_held(&self) -> bool {
        self.snapshot.has(Flag::StopHeld)
    }

    /// See [`Axis::is_brake_open`].
    pub fn is_brake_open(&self) -> bool {
        self.snapshot.has(Flag::BrakeOpen)
    }

    /// See [`Axis::is_reachable`].
    pub fn is_reachable(&self) -> bool {
        self.snapshot.has(Flag::Reachable)
    }

    /// See [`Axis::is_busy`]. A command counts from the moment that it is sent.
    pub fn is_busy(&self) -> bool {
        self.snapshot.has_command_on_its_way() || self.snapshot.has(Flag::Busy)
    }

    /// See [`Axis::is_idle`].
    pub fn is_idle(&self) -> bool {
        !self.snapshot.has_command_on_its_way() && self.snapshot.has(Flag::Idle)
    }
}
