//! A HIWIN E behind an axis.

mod connect;
mod latches;
mod motion;
mod parameters;
mod power;
mod query;

pub use query::{Answer, Query};

use crate::{Command, CommandAlarm, Monitor, Outputs, PayloadSize, Session, SessionError};
use crate::{Signals, Slot, Status};
use alloc::vec::Vec;
use core::time::Duration;
use latches::Latches;
use motion::Motion;
use parameters::DriveData;
use power::Step;
use query::Queries;
use servobus_motion::drive::{
    BrakeWait, Capabilities, Drive, Feedback, Order, Request, SetPoint, TaskWatch,
};
use servobus_motion::{AxisError, DigitalInputs, Feature, Mode, Probe};

/// In turns/s. A position whose step is further than this, and half the speed, from what the
/// speed says counts only if the next response bears it out.
const SPEED_DISAGREEMENT: f64 = 5.0;

/// Why a drive cannot be used, or did not answer a [`Query`]. It displays as the rest of a sentence
/// about the drive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The connection broke.
    #[error(transparent)]
    Session(#[from] SessionError),
    /// The drive refused a step of its start-up.
    #[error("refused command {0:02X}h with {1}")]
    Refused(u8, CommandAlarm),
    /// It refused access to the parameter with this number.
    #[error("refused parameter {0:X}h with {1}")]
    ParameterRefused(u16, CommandAlarm),
    /// It never ended the command with this code.
    #[error("did not finish command {0:02X}h; check its station address and its payload size")]
    Timeout(u8),
    /// The request was not sent, or the drive does not fit.
    #[error("{0}")]
    Invalid(&'static str),
}

/// What a drive's profile and its axis say of it.
#[derive(Debug, Clone, Default)]
pub struct DriveOptions {
    /// The command units in a turn, in place of what the drive's parameters say.
    pub counts_per_turn: Option<f64>,
    /// The encoder's counts in a turn, in place of common parameter 0Ah.
    pub increments_per_turn: Option<f64>,
    /// The axis's limit, for the torque modes.
    pub max_turns_per_second: Option<f64>,
    /// How long it may be silent before it connects.
    pub boot_timeout: Option<Duration>,
    /// How long it may take over a command.
    pub reply_timeout: Option<Duration>,
    /// How long it may take to save.
    pub store_timeout: Option<Duration>,
    /// How long it may take to enable, to stop, to disable or to reset.
    pub power_timeout: Option<Duration>,
    /// How long its brake takes to open.
    pub brake_release_delay: Option<Duration>,
    /// How long its brake takes to close.
    pub brake_engage_delay: Option<Duration>,
    /// What each connection writes.
    pub start_up_writes: Vec<Query>,
}

/// One station: it connects, reconnects after a loss, answers queries and obeys an axis.
///
/// In each cycle call [`Self::emit`] and [`Self::handle`]. Neither waits or allocates.
#[derive(Debug)]
pub struct HiwinDrive {
    session: Session,
    size: PayloadSize,
    period: Duration,
    /// The cycles so far, times the period.
    time: Duration,
    is_synchronous: bool,
    options: DriveOptions,
    /// The commands of a connection, and until it is connected, the one under way.
    steps: Vec<Command>,
    connecting: Option<usize>,
    failure: Option<Failure>,
    data: DriveData,
    /// What an axis's scale rests on.
    first_counts_per_turn: Option<f64>,
    step: Step,
    entered_at: Duration,
    brake: BrakeWait,
    request: Option<Request>,
    motion: Motion,
    watch: TaskWatch,
    latches: Latches,
    queries: Queries,
    status: Status,
    signals: Signals,
    /// APOS, which wraps, and when it was taken.
    count: Option<(i32, Duration)>,
    has_rejected_position: bool,
    feedback: Feedback,
}

impl HiwinDrive {
    /// Starts to connect. Only a synchronous connection has a watchdog, and can carry an axis.
    pub fn new(size: PayloadSize, period: Duration, is_synchronous: bool) -> Self {
        let mut drive = Self {
            session: Session::new(size),
            size,
            period,
            time: Duration::ZERO,
            is_synchronous,
            options: DriveOptions::default(),
            steps: Vec::new(),
            connecting: None,
            failure: None,
            data: DriveData::default(),
            first_counts_per_turn: None,
            step: Step::Idle,
            entered_at: Duration::ZERO,
            brake: BrakeWait::default(),
            request: None,
            motion: Motion::default(),
            watch: TaskWatch::default(),
            latches: Latches::default(),
            queries: Queries::default(),
            status: Status::empty(),
            signals: Signals::empty(),
            count: None,
            has_rejected_position: false,
            feedback: Feedback::default(),
        };
        drive.start_connecting();
        drive.with(DriveOptions::default())
    }

    /// The same with other options. Give them before the first cycle.
    #[must_use]
    pub fn with(mut self, options: DriveOptions) -> Self {
        self.options = options;
        self.steps = self.connection_steps();
        self
    }

    /// Whether it is connected and set up.
    pub fn is_connected(&self) -> bool {
        self.connecting.is_none()
    }

    /// Why it is not connected, once something has failed. It keeps trying.
    pub fn failure(&self) -> Option<Failure> {
        self.failure
    }

    /// Whether its power stage is on, which it may be after a quick stop too.
    pub fn is_powered(&self) -> bool {
        self.status.contains(Status::SERVO_ON)
    }

    /// Its vendor, device and firmware codes, once it is connected.
    pub fn identity(&self) -> [u32; 3] {
        self.data.identity
    }

    /// Whether that vendor is HIWIN.
    pub fn is_hiwin(&self) -> bool {
        self.data.is_hiwin()
    }

    /// The time in the present step.
    fn waited(&self) -> Duration {
        self.time - self.entered_at
    }

    /// `Options::timeout` is meant for every bus, and SENS_ON and CONFIG take seconds.
    fn reply_timeout(&self) -> Duration {
        self.options.reply_timeout.unwrap_or_default().max(connect::REPLY_TIMEOUT)
    }

    /// Loads this cycle's command.
    pub fn emit(&mut self, slot: &mut Slot) {
        use Monitor::*;
        if self.is_connected() {
            self.start_request();
            self.start_query();
        }
        // A latched position takes the torque's place for a few cycles.
        let third = self.latches.wanted_monitor().unwrap_or(Torque);
        self.session.set_monitors([Position, Velocity, third, FollowingError, Latch1, Latch2]);
        self.session.set_control(self.latches.control());
        slot.set_command(self.session.emit());
    }

    /// Takes in this cycle's response.
    pub fn handle(&mut self, slot: &Slot) {
        self.feedback.is_fresh = false;
        self.time += self.period;
        let outcome = self.session.handle(slot.response()).map_err(Failure::from);
        let outcome = outcome.and_then(|()| {
            if let Some(step) = self.connecting {
                return self.advance_connection(step);
            }
            self.measure();
            self.watch_query()?;
            self.watch_power();
            self.watch_motion();
            Ok(())
        });
        if let Err(failure) = outcome {
            self.lose(failure);
        }
    }

    fn lose(&mut self, failure: Failure) {
        (self.failure, self.count, self.request) = (Some(failure), None, None);
        self.latches = Latches::default();
        self.session.set_outputs(Outputs::empty());
        self.fail_query(failure);
        self.end_motion();
        self.enter(Step::Idle);
        self.feedback.error = Some(AxisError::Unreachable);
        self.start_connecting();
    }

    /// Whether the motor can have come to `count` at this velocity.
    fn is_plausible(&self, count: i32, velocity: f64) -> bool {
        self.count.is_none_or(|(last, time)| {
            let speed = f64::from(count.wrapping_sub(last)) / (self.time - time).as_secs_f64();
            let margin = SPEED_DISAGREEMENT * self.data.counts_per_turn();
            (speed - velocity).abs() <= margin + 0.5 * speed.abs().min(velocity.abs())
        })
    }

    fn measure(&mut self) {
        let Some(response) = self.session.response().copied() else { return };
        (self.status, self.signals) = response.servo_state().unwrap_or((self.status, self.signals));
        let monitors = [Monitor::Position, Monitor::Velocity, Monitor::Torque];
        let [Some(count), Some(velocity), torque] = monitors.map(|it| response.monitor(it)) else {
            return;
        };
        self.has_rejected_position =
            !self.has_rejected_position && !self.is_plausible(count, velocity.into());
        if self.has_rejected_position || !self.status.contains(Status::POSITION_VALID) {
            return;
        }
        let (feedback, signals) = (&mut self.feedback, self.signals);
        feedback.position = match self.count.replace((count, self.time)) {
            Some((last, _)) => feedback.position.wrapping_add(count.wrapping_sub(last).into()),
            None => count.into(),
        };
        let unwrap =
            |latched: i32| feedback.position.wrapping_add(latched.wrapping_sub(count).into());
        self.latches.handle(self.status, &response, unwrap);
        (feedback.is_fresh, feedback.velocity) = (true, Some(velocity.into()));
        let torque = torque.map(|torque| f64::from(torque) * self.data.percent_per_unit());
        feedback.torque_percent = torque.or(feedback.torque_percent);
        let switches = [Signals::NEGATIVE_LIMIT, Signals::POSITIVE_LIMIT, Signals::HOME_SWITCH];
        let [negative, positive, home] = switches.map(|it| signals.contains(it));
        feedback.limit_switches = [negative, positive];
        let standard = u32::from(negative) | u32::from(positive) << 1 | u32::from(home) << 2;
        feedback.inputs =
            Some(DigitalInputs::from_bits_retain(standard | signals.bits() >> 24 << 16));
    }
}

impl Drive for HiwinDrive {
    fn capabilities(&self) -> Capabilities {
        let modes = Mode::ALL.iter().copied().filter(|&mode| mode != Mode::InterpolatedPosition);
        let counts = self.options.counts_per_turn.unwrap_or(self.data.counts_per_turn());
        [
            Feature::FeedForward,
            Feature::TorqueLimit,
            Feature::TouchProbe(Probe::First),
            Feature::TouchProbe(Probe::Second),
            Feature::DigitalInputs,
            Feature::DigitalOutputs,
        ]
        .into_iter()
        .fold(Capabilities::new(counts, modes.collect()), Capabilities::with)
    }

    fn feedback(&self) -> Feedback {
        let mut feedback = self.feedback;
        (feedback.power, feedback.progress) = (self.power(), self.watch.progress());
        feedback.probes = self.latches.positions();
        feedback.torque_limit_percent = self.motion.torque_limit_percent;
        feedback
    }

    fn obey(&mut self, order: Order) {
        match order {
            Order::Power(request) if self.is_connected() => {
                if request == Request::ResetFault {
                    self.feedback.error = None;
                }
                self.request = Some(request);
            }
            Order::Start(task) => self.start_task(task),
            Order::LimitTorque(percent) => self.motion.torque_limit_percent = Some(percent),
            Order::SetOutputs { mask, levels } => {
                let terminals = ((mask & levels).bits() >> 16 & 15) << 20;
                self.session.set_outputs(Outputs::from_bits_retain(terminals));
            }
            Order::Arm(probe, trigger) => {
                if let Err(why) = self.latches.arm(probe, trigger) {
                    self.feedback.error.get_or_insert(AxisError::Invalid(why));
                }
            }
            _ => {}
        }
    }

    fn follow(&mut self, set_point: &SetPoint) {
        self.follow_set_point(set_point);
    }
}
