//! Taking and refusing commands.

use super::generator::Ramps;
use super::guard::Stop;
use super::{Axis, Contact};
use crate::command::{Kind, Overlay};
use crate::config::{first_of, is_positive};
use crate::drive::{Order, Request};
use crate::{AxisError, Command, CommandId, Homing, Status};

impl Axis {
    /// Starts `command` in place of the active and the queued ones, from the present motion.
    ///
    /// An enable or a reset aborts nothing, and waits for its turn if it has anything to do. A
    /// motion waits for an enable that is under way. A target that is not finite or is beyond a limit is refused, and also stops the axis.
    pub fn start(&mut self, command: Command) -> Result<CommandId, AxisError> {
        let command = self.admit(command)?;
        if matches!(command.kind, Kind::Jog(_))
            && let Some(number) = self.renew_jog(command)
        {
            return Ok(CommandId { axis: self.id, number });
        }
        if command.kind == Kind::Halt && self.error.is_none() {
            self.partners.release_master();
            if self.demand().velocity == 0.0 && self.search.is_none() {
                self.partners.leave_gantry();
            }
        }
        let (is_off, is_stopping) = (self.generator.is_off(), self.queue.is_stopping());
        let number = match command.kind {
            Kind::Enable | Kind::Reset => self.request(command)?,
            Kind::Disable | Kind::Stop | Kind::Halt => {
                let outranks = |kind| match kind {
                    Kind::Disable => true,
                    Kind::Stop | Kind::Reset => command.kind != Kind::Disable,
                    Kind::Enable => command.kind != Kind::Disable && is_off,
                    _ => false,
                };
                let kept = self.queue.active_kind().filter(|&kind| outranks(kind));
                let deceleration = self.partners.line().map(|line| line.deceleration);
                let is_on_line = self.partners.line_stop_deceleration().is_some();
                self.abort_from(kept.is_some().into());
                match (self.queue.find(command.kind), deceleration) {
                    (Some(number), _) => number,
                    (None, Some(deceleration)) if command.kind == Kind::Halt => {
                        self.stop_by(Stop::At(deceleration));
                        self.queue.push(Command {
                            acceleration: None,
                            deceleration: None,
                            ..command
                        })?
                    }
                    // At once, so that the line's other axes brake from the same cycle on.
                    (None, _) if command.kind != Kind::Halt && is_on_line => {
                        self.stop_by(Stop::Controlled);
                        self.queue.push(command)?
                    }
                    (None, _) => self.queue.push(command)?,
                }
            }
            Kind::SetPosition(_) if self.is_busy() || !(is_off || self.is_settled()) => {
                return Err(AxisError::Busy);
            }
            Kind::SetPosition(_) => {
                self.partners.check_may_relabel()?;
                self.queue.push(command)?
            }
            _ if is_stopping => return Err(self.error.unwrap_or(AxisError::Busy)),
            Kind::Overlay(overlay) => {
                let enabling = self.queue.length_to_enable();
                enabling.map_or_else(|| self.check_ready(&command), |_| self.interlocks.check())?;
                self.queue.push_beside(overlay.layer(), command)
            }
            _ => {
                let kept = self.queue.length_to_enable();
                kept.map_or_else(|| self.check_ready(&command), |_| self.interlocks.check())?;
                self.abort_from(kept.unwrap_or(0));
                self.jog_time_left = self.config.jog_timeout.as_secs_f64();
                self.queue.push(command)?
            }
        };
        Ok(CommandId { axis: self.id, number })
    }

    /// Starts `command` once the active and the queued ones are done. Up to 16 can wait.
    ///
    /// If one of those does not end as done, this one ends as it does.
    pub fn queue(&mut self, command: Command) -> Result<CommandId, AxisError> {
        if self.queue.is_empty() {
            return self.start(command);
        } else if let Kind::Jog(_) = command.kind {
            return Err(AxisError::Invalid("a jog cannot wait in the queue; start it"));
        }
        let command = self.admit(command)?;
        Ok(CommandId { axis: self.id, number: self.queue.push(command)? })
    }

    /// Repeating an enable or a reset in every cycle must not pile them up.
    fn request(&mut self, command: Command) -> Result<u64, AxisError> {
        if let Some(number) = self.queue.find(command.kind) {
            return Ok(number);
        }
        self.interlocks.check_stop_input()?;
        let is_needless = match command.kind {
            Kind::Reset => {
                self.error.is_none() && self.estimator.has_measured() && !self.may_clear_warnings()
            }
            _ if self.queue.find(Kind::Reset).is_some() => false,
            _ => match self.error {
                Some(error) => return Err(error),
                None => self.is_enabled() && self.queue.find(Kind::Disable).is_none(),
            },
        };
        if command.kind == Kind::Reset && self.error.is_none() && self.is_enabled() {
            if self.may_clear_warnings() {
                self.outbox.put(Order::Power(Request::ResetFault));
            }
            return Ok(self.queue.push_done());
        }
        if is_needless { Ok(self.queue.push_done()) } else { self.queue.push(command) }
    }

    /// A drive may latch a warning, such as that of a limit switch, which only a reset clears.
    fn may_clear_warnings(&self) -> bool {
        (self.is_idle() || self.warning().is_some()) && !self.outbox.has_power_request()
    }

    pub(super) fn abort_from(&mut self, first: usize) {
        self.queue.abort(first, self.error);
        if first == 0 {
            self.partners.leave_line();
        }
    }

    /// Checks what does not depend on the moment, and picks the mode.
    pub(crate) fn admit(&mut self, mut command: Command) -> Result<Command, AxisError> {
        match self.contact {
            Contact::Running => {}
            _ if matches!(command.kind, Kind::Disable | Kind::Stop | Kind::Halt)
                && self.contact != Contact::Detached => {}
            Contact::Unreachable => return Err(AxisError::Unreachable),
            Contact::Detached | Contact::ShutDown => return Err(AxisError::NotRunning),
        }
        command = self.adapt(command)?;
        if let Kind::Couple(engagement) = command.kind {
            engagement.check(self.id)?;
        }
        let candidates = command.modes();
        let Some(&best) = candidates.first() else {
            return match command.kind {
                Kind::SetPosition(position) => {
                    self.guard.check_exact(position, &self.reference).map(|()| command)
                }
                _ => Ok(command),
            };
        };
        command.mode = Some(match command.mode {
            Some(mode) if !candidates.contains(&mode) => {
                return Err(AxisError::Invalid("this command cannot be carried out in that mode"));
            }
            Some(mode) if !self.modes.contains(mode) => return Err(AxisError::ModeMissing(mode)),
            Some(mode) => mode,
            None => first_of(self.modes, candidates).ok_or(AxisError::ModeMissing(best))?,
        });
        let (search, creep) = match command.kind {
            Kind::Home(Homing { velocities: Some((search, creep)), .. }) => (search, creep),
            _ => (self.limits().velocity, self.limits().velocity),
        };
        let velocities = [search, creep, command.velocity.unwrap_or(self.limits().velocity)];
        let ramps = Ramps {
            acceleration: command.acceleration.unwrap_or(self.limits().speeding_up),
            deceleration: command.deceleration.unwrap_or(self.limits().slowing_down),
        };
        if let Kind::Home(homing) = &command.kind {
            self.check_homing(homing)?;
        }
        if !velocities
            .into_iter()
            .chain([ramps.acceleration, ramps.deceleration, command.torque_slope])
            .all(is_positive)
        {
            return Err(AxisError::Invalid("a velocity, acceleration or slope is not positive"));
        }
        let fastest = velocities.into_iter().fold(0.0, f64::max);
        match self.check_values(command.kind, fastest, ramps) {
            Ok(()) => Ok(command),
            Err(error) => Err(self.reject(error)),
        }
    }

    fn check_values(&self, kind: Kind, velocity: f64, ramps: Ramps) -> Result<(), AxisError> {
        // Its options are in the master's units, and it keeps to the follower's limits by itself.
        if let Kind::Overlay(Overlay::PhaseBy(phase) | Overlay::PhaseTo(phase)) = kind {
            return if phase.is_finite() { Ok(()) } else { Err(AxisError::NotFinite) };
        }
        let envelope = self.guard.envelope();
        envelope.check_velocity(velocity)?;
        match kind {
            _ if ramps.acceleration > self.limits().speeding_up
                || ramps.deceleration > self.limits().slowing_down =>
            {
                Err(AxisError::AccelerationLimit)
            }
            Kind::MoveTo(target) => self.check_target(target),
            Kind::RunAt(velocity) | Kind::Jog(velocity) => envelope.check_velocity(velocity),
            Kind::Torque(percent) => envelope.check_torque(percent),
            Kind::Home(Homing { position, .. }) => {
                self.guard.check_exact(position, &self.reference)
            }
            Kind::MoveBy(value) | Kind::Inch(value) | Kind::Overlay(Overlay::MoveBy(value))
                if !value.is_finite() =>
            {
                Err(AxisError::NotFinite)
            }
            Kind::Couple(engagement) => engagement.check_finite(),
            _ => Ok(()),
        }
    }

    /// Checks that the axis may move now.
    #[inline]
    pub(super) fn check_may_move(&self) -> Result<(), AxisError> {
        self.error.map_or(Ok(()), Err)?;
        self.partners.check_group()?;
        self.interlocks.check()?;
        match self.is_enabled() {
            true => self.partners.check_followers(),
            false if self.is_encoder() => Err(AxisError::EncoderAxis),
            false => Err(AxisError::NotEnabled),
        }
    }

    pub(super) fn check_target(&self, target: f64) -> Result<(), AxisError> {
        let here = self.demand().position;
        self.guard.envelope().check_target(target, here)?;
        // An endless axis may have run far, but no single move goes that far.
        self.guard.check_exact(target - here, &self.reference)
    }

    pub(crate) fn check_ready(&self, command: &Command) -> Result<(), AxisError> {
        match (self.check_may_move(), command.kind) {
            // Homing each side is how a gantry is squared again.
            (Err(AxisError::FollowerLost(_)), Kind::Home(_)) => {}
            (outcome, _) => outcome?,
        }
        let heading = match command.kind {
            Kind::MoveTo(_) if self.reference.needs_homing() => return Err(AxisError::NotHomed),
            Kind::Couple(it) if it.is_absolute() && self.reference.needs_homing() => {
                return Err(AxisError::NotHomed);
            }
            Kind::Home(_) => return self.partners.check_may_home(),
            Kind::MoveTo(target) => self.absolute_target(target, command) - self.demand().position,
            Kind::MoveBy(heading) | Kind::RunAt(heading) | Kind::Torque(heading) => heading,
            Kind::Jog(heading) | Kind::Inch(heading) => heading,
            _ => 0.0,
        };
        self.switches().check(heading)
    }

    /// How far a command of this axis has come.
    pub fn status(&self, command: CommandId) -> Status {
        match command.axis == self.id {
            true => self.queue.status(command.number),
            false => Status::Forgotten,
        }
    }

    /// Starts [`Command::enable`].
    pub fn enable(&mut self) -> Result<CommandId, AxisError> {
        self.start(Command::enable())
    }

    /// Starts [`Command::disable`].
    pub fn disable(&mut self) -> Result<CommandId, AxisError> {
        self.start(Command::disable())
    }

    /// Starts [`Command::reset`].
    pub fn reset(&mut self) -> Result<CommandId, AxisError> {
        self.start(Command::reset())
    }

    /// Starts [`Command::halt`].
    pub fn halt(&mut self) -> Result<CommandId, AxisError> {
        self.start(Command::halt())
    }

    /// Starts [`Command::stop`].
    pub fn stop(&mut self) -> Result<CommandId, AxisError> {
        self.start(Command::stop())
    }

    /// Starts [`Command::home`].
    pub fn home(&mut self, homing: impl Into<Homing>) -> Result<CommandId, AxisError> {
        self.start(Command::home(homing))
    }

    /// Starts [`Command::move_to`].
    pub fn move_to(&mut self, position: f64) -> Result<CommandId, AxisError> {
        self.start(Command::move_to(position))
    }

    /// Starts [`Command::move_by`].
    pub fn move_by(&mut self, distance: f64) -> Result<CommandId, AxisError> {
        self.start(Command::move_by(distance))
    }

    /// Starts [`Command::run_at`].
    pub fn run_at(&mut self, velocity: f64) -> Result<CommandId, AxisError> {
        self.start(Command::run_at(velocity))
    }

    /// Starts [`Command::apply_torque`].
    pub fn apply_torque(&mut self, percent: f64) -> Result<CommandId, AxisError> {
        self.start(Command::apply_torque(percent))
    }
}
