//! The bus's side of an axis.

use super::compensation::Compensation;
use super::guard::{Check, Stop, Trip};
use super::{Axis, Contact, Sampling};
use crate::config::{is_positive, resting_mode};
use crate::drive::{Drive, Feedback, Order};
use crate::{AxisError, Command, ConfigError, Status};
use std::time::Duration;

/// What a bus tells an axis, apart from feedback.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BusEvent {
    /// Stop under control, with [`AxisError::StoppedByBus`].
    Stop,
    /// The drive is out of reach. Every command fails, and so do new ones.
    Unreachable,
    /// The drive is back and may have lost its position. The axis is disabled and needs a reset.
    /// Only an absolute encoder makes it homed again.
    Back,
    /// Stop, disable and take no more commands. Keep cycling until the axis
    /// [is idle](Axis::is_idle).
    ShutDown,
}

#[doc(hidden)]
impl Axis {
    /// Joins the axis to its drive, which gets a cycle every `period`.
    ///
    /// To start afresh with another drive, first report the old one as
    /// [unreachable](BusEvent::Unreachable).
    pub fn attach(&mut self, drive: &dyn Drive, period: Duration) -> Result<(), ConfigError> {
        self.config.check()?;
        let capabilities = drive.capabilities();
        let modes = self.config.select_modes(capabilities.modes)?;
        if let Some(&lacking) = self.config.features.iter().find(|&&it| !capabilities.has(it)) {
            return Err(ConfigError::UnsupportedFeature(lacking));
        }
        let counts = capabilities.counts_per_turn / self.config.units.per_turn;
        let period = period.as_secs_f64();
        if !is_positive(counts) {
            return Err(ConfigError::NotPositive("counts per turn"));
        } else if period == 0.0 {
            return Err(ConfigError::NotPositive("cycle period"));
        } else if self.limits().velocity * period * counts >= f64::from(1 << 30) {
            return Err(ConfigError::OutOfRange("maximum velocity"));
        }
        let (latency, turn) = (capabilities.latency, self.config.units.per_turn);
        let hardest_ramp = capabilities.hardest_ramp / counts;
        let sampling = Sampling { period, latency, count: 1.0 / counts, turn, hardest_ramp };
        if let Some(absolute) = &mut self.absolute {
            let report = drive.absolute_encoder();
            absolute.attach(&self.config, capabilities.counts_per_turn, report, period)?;
        }
        self.reference.set_scale(counts, self.config.direction);
        self.reference.set_compensation(Compensation::new(&self.config, period));
        self.estimator.attach(sampling);
        self.generator.attach(period, resting_mode(modes));
        self.guard.attach(self.config.limits(), sampling);
        self.outbox.clear();
        self.interlocks.attach((latency / period).ceil() as u32);
        self.brake.iter_mut().for_each(|brake| brake.attach(period, latency));
        if !self.config.brake_outputs().is_empty() {
            self.outbox.switch_outputs(self.config.brake_outputs(), false);
        }
        self.search = None;
        self.update_soft_limits();
        (self.capabilities, self.modes, self.contact) = (capabilities, modes, Contact::Running);
        self.error.take_if(|error| *error == AxisError::Unreachable);
        Ok(())
    }

    /// Gives the drive this cycle's orders and set-point, after the user's code.
    #[inline]
    pub fn apply<D: Drive + ?Sized>(&mut self, drive: &mut D) {
        debug_assert!(self.has_stepped(), "the axes advance first");
        let mut set_point = self.generator.take_set_point(&self.reference);
        if self.reference.is_compensated() {
            self.correct(set_point.as_mut());
        }
        let (demand, measured) = (self.demand().position, self.feedback.position);
        let verdict = self.guard.check_set_point(set_point.as_ref(), demand, measured);
        if let Err(Trip(error, stop)) = verdict {
            self.fail(error, stop);
        }
        self.work_brake();
        self.outbox.hand_over(drive);
        if let (Some(set_point), Ok(())) = (&set_point, verdict) {
            drive.follow(set_point);
        }
    }

    /// Takes one check out of the guard for good. It is for tests that must show that their own
    /// judge can fail, and never for a machine.
    pub fn sabotage_guard(&mut self, check: Check) {
        self.guard.switch_off(check);
    }

    /// Tells the axis what has happened. Repeating an event does no harm, except `Back`.
    pub fn handle_event(&mut self, event: BusEvent) {
        let is_shut_down = self.contact == Contact::ShutDown;
        match event {
            _ if self.contact == Contact::Detached => {}
            BusEvent::Stop if self.generator.is_off() && !self.is_busy() => {}
            BusEvent::Stop => self.fail(AxisError::StoppedByBus, Stop::Controlled),
            BusEvent::Unreachable | BusEvent::Back => {
                self.stop_by(Stop::Released);
                self.outbox.drop_power_request();
                self.outbox.forget_outputs();
                self.outbox.put(Order::Abandon);
                if !is_shut_down {
                    self.error = Some(AxisError::Unreachable);
                }
                self.queue.end_all(Status::Failed(AxisError::Unreachable));
                self.partners.leave_line();
                self.feedback = Feedback::default();
                self.suspend_home(event == BusEvent::Back);
                self.guard.lose_contact();
                let is_back = event == BusEvent::Back;
                if is_back {
                    self.outbox.put(Order::Restart);
                    self.estimator.forget();
                }
                if !is_shut_down {
                    self.contact = if is_back { Contact::Running } else { Contact::Unreachable };
                } else if is_back {
                    // It may have kept its torque, in a quick stop.
                    let _ = self.start(Command::disable());
                }
            }
            BusEvent::ShutDown if is_shut_down => {}
            BusEvent::ShutDown => {
                // A disable is never refused once the axis is attached.
                let _ = self.start(Command::disable());
                self.contact = Contact::ShutDown;
            }
        }
    }
}
