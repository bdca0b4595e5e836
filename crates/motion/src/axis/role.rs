//! How virtual axes and encoder axes differ from those with a drive, and what cam switches and
//! repeating probes need to know of any axis.

use super::generator::{Activity, Target};
use super::{Axis, Contact};
use crate::command::Kind;
use crate::profile::State;
use crate::{AxisError, Command, Homing, HomingMethod, Mode, Probe, Trigger};

/// What is behind an axis.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum Role {
    #[default]
    Drive,
    Virtual,
    Encoder {
        /// What its terminal's latch reacts to.
        trigger: Option<Trigger>,
        /// Whether its filter has found the encoder's motion.
        is_settled: bool,
    },
}

impl Axis {
    /// Whether it is a virtual axis, which has no drive.
    pub fn is_virtual(&self) -> bool {
        self.role == Role::Virtual
    }

    /// Whether it is an encoder axis, which only measures.
    #[inline]
    pub fn is_encoder(&self) -> bool {
        matches!(self.role, Role::Encoder { .. })
    }

    #[inline]
    pub(crate) fn has_drive(&self) -> bool {
        self.role == Role::Drive
    }

    pub(crate) fn set_role(&mut self, role: Role) {
        self.role = role;
    }

    /// What a command means to an axis without a drive.
    pub(super) fn adapt(&self, command: Command) -> Result<Command, AxisError> {
        match (self.role, command.kind) {
            (Role::Drive, _) => Ok(command),
            (Role::Virtual, Kind::Home(homing)) => {
                let here = Homing::new(HomingMethod::CurrentPosition).position(homing.position);
                Ok(Command::home(here))
            }
            (Role::Virtual, _) => {
                // A mode that does not suit the command is kept, to be refused.
                let is_unfit = |mode: &Mode| !command.modes().contains(mode);
                Ok(Command { mode: command.mode.filter(is_unfit), ..command })
            }
            (Role::Encoder { .. }, _) if command.is_motion() => Err(AxisError::EncoderAxis),
            // So that a program can enable all its axes alike. This reset has nothing to clear.
            (Role::Encoder { .. }, Kind::Enable) => match self.error {
                Some(error) if self.queue.find(Kind::Reset).is_none() => Err(error),
                _ => Ok(Command::reset()),
            },
            (Role::Encoder { .. }, _) => Ok(command),
        }
    }

    /// Refuses a trigger that the latch of an encoder's terminal was not declared for.
    pub(super) fn check_trigger(&self, trigger: Option<Trigger>) -> Result<(), AxisError> {
        match (self.role, trigger) {
            (Role::Encoder { trigger: declared, .. }, Some(_)) if declared != trigger => {
                Err(AxisError::Invalid("the encoder's latch is declared for another trigger"))
            }
            _ => Ok(()),
        }
    }

    /// Refuses to lead a follower without a position that can be trusted.
    #[inline]
    pub(super) fn check_may_lead(&self) -> Result<(), AxisError> {
        match self.role {
            Role::Encoder { is_settled, .. } if !is_settled || self.has_lost_count() => {
                Err(AxisError::MasterLost(self.id))
            }
            _ => Ok(()),
        }
    }

    /// Keeps a coupling to `master` from beginning in this cycle.
    pub(crate) fn wait_for_master(&mut self, master: crate::AxisId) {
        if matches!(self.queue.waiting().map(|it| it.kind), Some(Kind::Couple(it)) if it.master() == master)
        {
            self.partners.wait_for_master();
        }
    }

    fn has_lost_count(&self) -> bool {
        use AxisError::*;
        matches!(self.error, Some(EncoderStale | EncoderJump | Unreachable))
    }

    /// Takes an encoder axis's demand, in counts and seconds, after its feedback.
    pub(crate) fn take_encoder_demand(
        &mut self,
        counts: State,
        is_settled: bool,
        has_lost_count: bool,
    ) {
        let position = self.reference.motor_origin() + self.reference.to_units(counts.position);
        self.generator
            .track(State::moving(position, self.reference.to_units(counts.velocity)), None);
        if let Role::Encoder { trigger, .. } = self.role {
            self.role = Role::Encoder { trigger, is_settled };
        }
        if has_lost_count {
            self.reference.lose_home();
            self.estimator.forget();
        }
    }

    /// The drive's count, if it is new in this cycle.
    pub(crate) fn fresh_count(&self) -> Option<i64> {
        self.feedback.is_fresh.then_some(self.feedback.position)
    }

    /// Whether its drive is searching for home, which ends in a jump of the count.
    pub(crate) fn is_drive_homing(&self) -> bool {
        matches!(self.generator.activity(), Activity::Task { target: Target::Home { .. }, .. })
    }

    /// It changes by as much as the positions do when they get new names.
    pub(crate) fn origin(&self) -> f64 {
        self.reference.origin()
    }

    /// One count of the drive, in the axis's units.
    pub(crate) fn count(&self) -> f64 {
        self.reference.to_units(1.0).abs()
    }

    /// Seconds that a slow link adds between two measurements.
    pub(crate) fn latency(&self) -> f64 {
        self.capabilities.latency
    }

    /// The period of a modulo axis.
    pub(crate) fn modulo(&self) -> Option<f64> {
        self.reference.modulo()
    }

    /// What the user sees of a position.
    pub(crate) fn wrapped(&self, position: f64) -> f64 {
        self.reference.wrapped(position)
    }

    /// Checks that the axis runs, has no error, and is not looking for home.
    pub(crate) fn check_position_holds(&self) -> Result<(), AxisError> {
        match self.contact {
            Contact::Detached | Contact::ShutDown => Err(AxisError::NotRunning),
            _ if self.error.is_some() => self.error.map_or(Ok(()), Err),
            // The drive that it reads is homing.
            _ if matches!(self.role, Role::Encoder { is_settled: false, .. }) => {
                Err(AxisError::NotHomed)
            }
            _ if matches!(self.queue.active_kind(), Some(Kind::Home(_))) => {
                Err(AxisError::NotHomed)
            }
            _ => Ok(()),
        }
    }

    /// Likewise, and that its positions have the names that the user expects.
    pub(crate) fn check_position_is_known(&self) -> Result<(), AxisError> {
        self.check_position_holds()?;
        if self.reference.needs_homing() { Err(AxisError::NotHomed) } else { Ok(()) }
    }

    /// What a probe has latched: the count, and the position across the period of a modulo axis.
    pub(crate) fn latched(&self, probe: Probe) -> Option<(i64, f64)> {
        self.feedback.probes[probe as usize]
            .map(|count| (count, self.reference.latched_position(count)))
    }

    /// How often a probe has been armed or switched off.
    pub(crate) fn probe_orders(&self, probe: Probe) -> u32 {
        self.probe_orders[probe as usize]
    }
}
