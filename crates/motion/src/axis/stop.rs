//! The one way to stop an axis, and the one way to fail it.

use super::Axis;
use super::generator::DriveHalt;
use super::guard::{Stop, Trip};
use crate::command::Kind;
use crate::drive::{Order, Power, Request, Task};
use crate::{AxisError, Mode};

impl Axis {
    pub(super) fn stop_by(&mut self, stop: Stop) {
        if self.leave_stop_to_group(stop) {
            return;
        }
        let halt = match stop {
            Stop::Smooth => self.generator.halt(),
            Stop::SmoothAt(deceleration) => self.generator.halt_at(deceleration),
            Stop::At(deceleration) => self.generator.brake(deceleration),
            Stop::Controlled => {
                let on_line = self.partners.stop_line();
                self.generator.brake(on_line.unwrap_or(self.limits().stop_deceleration))
            }
            // The drive may have begun a quick stop by itself, as at its own limit switch.
            Stop::Quick | Stop::Released => {
                if stop == Stop::Quick || !self.generator.is_off() {
                    self.brake.iter_mut().for_each(|brake| brake.disable_once_closed());
                }
                return self.switch_off((stop == Stop::Quick).then_some(Request::QuickStop));
            }
            Stop::TorqueOff => return self.switch_off(Some(Request::DisableVoltage)),
            Stop::Disable if !self.is_brake_closed() && self.generator.is_off() => {
                return self.brake.iter_mut().for_each(|brake| brake.disable_once_closed());
            }
            Stop::Disable => return self.switch_off(Some(Request::Disable)),
        };
        if let Some(DriveHalt(deceleration)) = halt {
            let deceleration = self.reference.rate_in_counts(deceleration);
            // A halt starts at once, on the drive's old ramp. A run waits for its own.
            let is_run = self.generator.mode() == Some(Mode::ProfileVelocity);
            self.outbox.put(Order::Start(match stop {
                Stop::SmoothAt(_) if is_run => {
                    Task::Run { velocity: 0.0, acceleration: deceleration, deceleration }
                }
                _ => Task::Halt { deceleration },
            }));
        }
    }

    fn switch_off(&mut self, request: Option<Request>) {
        if let Some(request) = request {
            self.outbox.put(Order::Power(request));
            self.feedback.power = Power::Changing;
        }
        self.partners.lose_master(self.generator.master());
        self.outbox.drop_task();
        self.generator.switch_off();
    }

    /// Records `error`, fails what was commanded, and stops.
    #[cold]
    pub(super) fn fail(&mut self, cause: AxisError, stop: Stop) {
        let error = *self.error.get_or_insert(cause);
        self.partners.lose_master(self.generator.master());
        self.partners.leave_line();
        self.leave_path_if_disobeyed(cause);
        let was_enabling = self.queue.fail_all(error) == Some(Kind::Enable);
        let stop = match stop {
            _ if was_enabling => Stop::Quick,
            // The drive is busy with another request, which must not be replaced.
            Stop::Quick if self.feedback.power != Power::Enabled => Stop::Controlled,
            stop => stop,
        };
        self.guard.watch_stop(Trip(cause, stop), &self.estimator);
        self.stop_by(stop);
    }

    /// Fails an enabled axis for a bad target, and hands the error back.
    #[cold]
    pub(crate) fn reject(&mut self, error: AxisError) -> AxisError {
        if self.is_enabled() && self.error.is_none() {
            self.fail(error, Stop::Controlled);
        }
        error
    }
}
