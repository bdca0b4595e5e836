//! One drive's power state, its task and its contact, whatever its kind.

use super::Contact;
use super::servo::Servo;
use crate::channel::{DEFAULT_WATCHDOG, Priority};
use crate::measurement::Sample;
use crate::timing::Load;
use crate::{Channel, Error, Failure, Operation};
use servobus_drives::Model;
use servobus_motion::AxisError;
use servobus_motion::drive::{BrakeWait, Capabilities, Feedback, Power, Request, Task, TaskWatch};
use servobus_rt::Instant;
use std::sync::Arc;
use std::time::Duration;

const POWER_TIMEOUT: Duration = Duration::from_secs(3);
/// How long a motor gets to stop at shutdown, before it is disabled anyway.
const LAST_STOP: Duration = Duration::from_millis(500);
const NOT_ON: &str = "it did not switch on; check its main power and its inputs, or set \
                      `timeouts.power = \"60 s\"` in its profile";
const NOT_OFF: &str = "it did not stop and switch off; check its wired inputs, or set \
                       `timeouts.power = \"60 s\"` in its profile";
const LOST_POWER: &str = "it switched off by itself, so it may have restarted; check its main \
                          power and its inputs";

/// The user's writes to a drive, which come before each set-up.
pub type StartUp = Arc<dyn Fn(Channel) -> Operation<Result<(), Error>> + Send + Sync>;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    Off,
    Awaiting(Request, Instant),
    On,
}

pub(super) struct Supervisor {
    channel: Channel,
    servo: Servo,
    model: &'static Model,
    start_up: Option<StartUp>,
    /// From the first set-up.
    found: Option<(Capabilities, Load)>,
    phase: Phase,
    watch: TaskWatch,
    /// Whether it has been told to keep turning.
    is_running: bool,
    torque_percent: Option<f64>,
    error: Option<AxisError>,
    sample: Sample,
    sampled_at: Instant,
    has_missed: bool,
    contact: Contact,
    /// Whether the drive may have torque that it got from us.
    is_engaged: bool,
    /// Whether a trip has yet to reach the drive.
    owes_stop: bool,
    brake: BrakeWait,
}

/// The axis gets the reason, and the log the station and the register.
fn report(error: Error) -> AxisError {
    log::warn!("{error}");
    match error.failure() {
        Failure::Exception(exception) => AxisError::Declined(exception.words()),
        Failure::Nak(nak) => AxisError::Declined(nak.words()),
        Failure::Declined(why) => AxisError::Declined(why),
        Failure::Invalid(why) => AxisError::Invalid(why),
        _ => AxisError::Uncertain,
    }
}

pub(super) fn is_stop(task: Task) -> bool {
    matches!(task, Task::Halt { .. } | Task::Run { velocity: 0.0, .. })
}

impl Supervisor {
    pub(super) fn new(
        channel: Channel,
        servo: Servo,
        model: &'static Model,
        start_up: Option<StartUp>,
    ) -> Self {
        Self {
            sampled_at: channel.now(),
            channel,
            servo,
            model,
            start_up,
            found: None,
            phase: Phase::Off,
            watch: TaskWatch::default(),
            is_running: false,
            torque_percent: None,
            error: None,
            sample: Sample::default(),
            has_missed: false,
            contact: Contact::default(),
            is_engaged: false,
            owes_stop: false,
            brake: BrakeWait::default(),
        }
    }

    pub(super) fn found(&self) -> Option<(Capabilities, Load)> {
        self.found
    }

    pub(super) fn contact(&self) -> Contact {
        self.contact
    }

    pub(super) fn feedback(&self) -> Feedback {
        let mut feedback = Feedback::default();
        let power = match self.phase {
            Phase::Off => Power::Disabled,
            Phase::Awaiting(..) => Power::Changing,
            Phase::On => Power::Enabled,
        };
        feedback.power = self.brake.power(power, self.time());
        (feedback.error, feedback.progress) = (self.error, self.watch.progress());
        (feedback.position, feedback.velocity) = (self.sample.position, Some(self.sample.velocity));
        feedback.torque_percent = self.sample.torque_percent;
        feedback.torque_limit_percent = self.torque_percent;
        feedback.following_error = self.sample.following_error;
        feedback.limit_switches = self.sample.limit_switches;
        // A VPV moves only by its control bits, which may be wired.
        feedback.is_commanded_directly = matches!(self.servo, Servo::Vpv(_))
            || self.channel.shared().commanded_directly.contains(&self.channel.station);
        feedback
    }

    pub(super) fn is_active(&self) -> bool {
        self.phase != Phase::Off
    }

    pub(super) fn is_moving(&self) -> bool {
        self.is_running || self.watch.task().is_some() || !self.is_at_rest()
    }

    fn is_at_rest(&self) -> bool {
        self.watch.is_at_speed(&self.feedback(), 0.0)
    }

    fn time(&self) -> Duration {
        self.channel.now() - Instant::default()
    }

    /// Forgets all that was under way.
    fn abandon(&mut self) {
        (self.phase, self.is_running) = (Phase::Off, false);
        self.watch.end(Ok(()));
    }

    pub(super) async fn obey(
        &mut self,
        torque_percent: Option<f64>,
        request: Option<Request>,
        task: Option<Task>,
    ) {
        if let Some(percent) = torque_percent {
            self.limit_torque(percent).await;
        }
        if let Some(request) = request {
            self.request(request).await;
        }
        if let Some(task) = task {
            self.start(task).await;
        }
        if task.is_some() || request == Some(Request::Enable) {
            self.channel.shared().commanded_directly.remove(&self.channel.station);
        }
    }

    async fn request(&mut self, request: Request) {
        let (request, outcome) = match request {
            Request::Enable if self.error.is_some() || self.phase == Phase::On => return,
            Request::Enable => (request, self.enable().await),
            Request::ResetFault => {
                self.error = None;
                if self.phase == Phase::On || self.sample.alarm.is_none() {
                    return;
                }
                (request, self.reset().await)
            }
            Request::QuickStop => (request, self.servo.quick_stop().await),
            _ => (Request::Disable, self.servo.disable().await),
        };
        self.abandon();
        let timeout = self.channel.options().power_timeout.unwrap_or(POWER_TIMEOUT);
        self.phase = Phase::Awaiting(request, self.channel.now() + timeout);
        if let Err(error) = outcome {
            self.sample.is_powered &= request != Request::Enable;
            self.trip(report(error)).await;
        }
    }

    /// Limits are written anew each time: the drive's RAM may not be as we left it.
    async fn enable(&mut self) -> Result<(), Error> {
        (self.is_engaged, self.owes_stop) = (true, false);
        self.channel.borrowed(|it| it.invalidate());
        self.servo.prepare().await?;
        if let Some(percent) = self.torque_percent {
            self.servo.limit_torque(percent).await?;
        }
        self.servo.enable().await
    }

    async fn reset(&mut self) -> Result<(), Error> {
        // With its enable still set, the drive would take up again by itself.
        self.servo.disable().await?;
        self.servo.reset().await
    }

    /// Stops the drive as far as it can be reached, and keeps it from restarting by itself.
    pub(super) async fn trip(&mut self, error: AxisError) {
        self.error.get_or_insert(error);
        self.abandon();
        self.send_stop().await;
    }

    async fn send_stop(&mut self) {
        self.channel.set_priority(Priority::Stop);
        let mut outcome = self.servo.quick_stop().await;
        if !self.sample.is_powered {
            outcome = self.servo.disable().await;
        }
        self.owes_stop = outcome.is_err_and(|error| error.is_unanswered());
        outcome.unwrap_or_else(|error| log::warn!("{error}"));
    }

    /// A drive that is off gets the limit at its next enable.
    async fn limit_torque(&mut self, percent: f64) {
        self.torque_percent = Some(percent);
        if self.is_engaged
            && let Err(error) = self.servo.limit_torque(percent).await
        {
            self.trip(report(error)).await;
        }
    }

    /// Any other task gives way to a stop, which then takes its place.
    async fn start(&mut self, task: Task) {
        let outcome = match (self.phase, task) {
            (Phase::On, _) if is_stop(task) => self.servo.start(task).await.map_err(report),
            (Phase::On, _) => match self.channel.unless_interrupted(self.servo.start(task)).await {
                Some(outcome) => outcome.map_err(report),
                None => Err(AxisError::Aborted),
            },
            _ => Err(self.error.unwrap_or(AxisError::NotEnabled)),
        };
        self.is_running = matches!(task, Task::Run { velocity, .. } if velocity != 0.0);
        match outcome {
            Ok(()) => self.watch.start(task, &self.feedback(), self.time()),
            Err(_) => self.watch.end(outcome),
        }
    }

    /// Reads the drive, and acts on what it shows. Returns whether there is a new measurement.
    pub(super) async fn poll(&mut self) -> bool {
        let channel = self.channel.clone();
        channel.slot().is_poll = true;
        let outcome = channel.unless_interrupted(self.measure()).await;
        channel.slot().is_poll = false;
        let outcome = match outcome {
            None => return false,
            Some(Ok(())) => self.watch_power().await,
            Some(failed) => failed,
        };
        let had_missed = std::mem::replace(&mut self.has_missed, outcome.is_err());
        let is_overdue = channel.now() - self.sampled_at > self.watchdog().min(DEFAULT_WATCHDOG);
        match outcome {
            Ok(()) => return true,
            Err(error) if matches!(error.failure(), Failure::Declined(_)) => self.lose(error).await,
            Err(error) if had_missed && is_overdue => self.lose(error).await,
            Err(_) => {}
        }
        false
    }

    pub(super) fn watchdog(&self) -> Duration {
        self.found.map_or(DEFAULT_WATCHDOG, |(_, load)| load.watchdog)
    }

    async fn measure(&mut self) -> Result<(), Error> {
        self.sample = self.servo.sample().await?;
        self.sampled_at = self.channel.now();
        let has_arrived = match self.watch.task() {
            _ if !self.sample.is_powered || self.sample.alarm.is_some() => return Ok(()),
            Some(task @ (Task::Move { .. } | Task::Home { .. })) => {
                self.servo.has_arrived(task, &self.sample).await?
            }
            _ => false,
        };
        if has_arrived {
            // The sample may be from before the arrival, and from before home was set.
            self.sample = self.servo.sample().await?;
        }
        match self.watch.is_done(&self.feedback(), has_arrived) {
            true => self.watch.end(Ok(())),
            false => self.watch.check_time(self.time()),
        }
        Ok(())
    }

    async fn watch_power(&mut self) -> Result<(), Error> {
        // Our polls keep its watchdog from doing so.
        if self.owes_stop {
            self.send_stop().await;
        }
        let (is_powered, options) = (self.sample.is_powered, self.channel.options());
        let fault = |code| AxisError::Fault { alarm: self.model.alarm(code), code: Some(code) };
        match (self.phase, self.sample.alarm.map(fault)) {
            (Phase::Off, fault) => self.error = self.error.or(fault),
            (Phase::On | Phase::Awaiting(Request::Enable, _), Some(fault)) => {
                self.trip(fault).await
            }
            (Phase::On, None) if !is_powered => {
                return Err(Failure::Declined(LOST_POWER).of(self.channel.station, "the axis"));
            }
            (Phase::On, None) => {}
            (Phase::Awaiting(Request::Enable, _), None) if is_powered => {
                self.phase = Phase::On;
                self.brake.start(options.brake_release_delay, self.time());
            }
            (Phase::Awaiting(Request::Disable, _), _) if !is_powered => {
                (self.phase, self.is_engaged) = (Phase::Off, false);
                self.brake.start(options.brake_engage_delay, self.time());
            }
            (Phase::Awaiting(Request::QuickStop, _), _) if !is_powered || self.is_at_rest() => {
                self.phase = Phase::Off;
            }
            (Phase::Awaiting(Request::ResetFault, _), None) => self.phase = Phase::Off,
            (Phase::Awaiting(request, deadline), fault) if self.channel.now() > deadline => {
                let why = if request == Request::Enable { NOT_ON } else { NOT_OFF };
                self.trip(fault.unwrap_or(AxisError::Declined(why))).await;
            }
            (Phase::Awaiting(..), _) => {}
        }
        Ok(())
    }

    /// The drive may still hear us, so it is told to stop. One without torque is also disabled,
    /// or it would take up again when its main power returns.
    async fn lose(&mut self, error: Error) {
        self.contact.lost = Some(error);
        if self.is_engaged {
            self.send_stop().await;
        }
        self.abandon();
    }

    /// Sets the drive up, at the start or after a loss, and leaves it disabled.
    pub(super) async fn connect(&mut self) -> bool {
        self.contact.lost = self.set_up().await.err();
        self.contact.lost.is_none()
    }

    async fn set_up(&mut self) -> Result<(), Error> {
        let is_recovery = self.found.is_some();
        if is_recovery {
            match self.servo.sample().await {
                Err(error) if error.is_unanswered() => return Err(error),
                _ if self.is_engaged => self.servo.disable().await?,
                _ => {}
            }
            (self.is_engaged, self.owes_stop) = (false, false);
            self.channel.borrowed(|it| it.invalidate());
        }
        if let Some(start_up) = &self.start_up {
            start_up(self.channel.clone()).finish().await?;
        }
        let (capabilities, load) = self.servo.set_up().await?;
        if self.found.get_or_insert((capabilities, load)).0 != capabilities {
            let why = "it came back with another gearing or mode; restore its parameters";
            return Err(Failure::Declined(why).of(self.channel.station, "the axis"));
        }
        self.watch = TaskWatch::new(capabilities.counts_per_turn());
        self.measure().await?;
        self.watch_power().await?;
        (self.has_missed, self.contact.recoveries) =
            (false, self.contact.recoveries + u32::from(is_recovery));
        Ok(())
    }

    /// Stops the drive, disables it, and puts back what was borrowed.
    pub(super) async fn finish(&mut self) -> Result<(), Error> {
        match self.stop_and_release().await {
            // A lost drive may be back by now. If it is not, that is no new error.
            Err(error) if self.contact.lost.is_some() => {
                log::warn!("its settings are put back only after its next start: {error}");
                Ok(())
            }
            outcome => outcome,
        }
    }

    async fn stop_and_release(&mut self) -> Result<(), Error> {
        if self.is_engaged {
            self.servo.quick_stop().await?;
            let deadline = self.channel.now() + LAST_STOP;
            while !self.is_at_rest() && self.channel.now() < deadline {
                let Ok(sample) = self.servo.sample().await else { break };
                self.sample = sample;
            }
            self.servo.disable().await?;
            // A wire may keep the servo on, and then the watchdog must stay.
            if self.servo.sample().await.is_ok_and(|sample| sample.is_powered) {
                return Ok(());
            }
        }
        self.channel.set_priority(Priority::Background);
        self.servo.release().await?;
        self.channel.shared().borrowed.remove(&self.channel.station);
        Ok(())
    }
}
