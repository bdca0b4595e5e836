//! The bus's axes.

use crate::{At, Bus, Error, ErrorKind};
use std::fmt::Display;
use std::ops::{Index, IndexMut};

pub(crate) use servobus_motion::BusEvent;
pub use servobus_motion::{
    Axes, Axis, AxisConfig, AxisError, AxisHandle, AxisId, Cam, CamId, Command, CommandError,
    CommandId, Completion, ConfigError, DigitalInputs, DigitalOutputs, Direction, Feature,
    HandshakeError, Homing, HomingMethod, Line, Mode, Probe, Reference, Status, Trigger, Units,
    Warning,
};

impl Bus {
    /// Declares an axis on the drive at `at`. Its drive is checked when the bus starts.
    ///
    /// It refuses a place that has no device, or has an axis already.
    pub fn add_axis(&mut self, at: impl Into<At>, config: AxisConfig) -> Result<AxisId, Error> {
        self.check_stopped()?;
        let (at, name) = (at.into(), config.name());
        let refuse =
            |kind, cause: &dyn Display| Error::new(kind, format!("axis {name:?}: {cause}"));
        config.check().map_err(|cause| refuse(ErrorKind::Usage, &cause))?;
        let device = self.device(at).map_err(|error| refuse(error.kind(), &error))?;
        let is_here = |place: &At| device.is_at(*place) && place.channel == at.channel;
        if let Some((other, _)) = self.axes.iter().zip(&self.axis_places).find(|it| is_here(it.1)) {
            return Err(refuse(
                ErrorKind::Usage,
                &format_args!("{} is at {at} already", other.id()),
            ));
        }
        self.declared.push((at, None));
        self.axis_places.push(at);
        Ok(self.axes.add(config))
    }

    /// Forgets every axis, input, output, description and start-up write, so that a bus that
    /// refused to start can be declared anew. Their ids and handles are void from then on.
    pub fn clear_declarations(&mut self) -> Result<(), Error> {
        self.check_stopped()?;
        self.axes = Axes::new();
        self.axis_places.clear();
        self.declared.clear();
        self.signals.clear();
        self.start_up_writes.clear();
        Ok(())
    }

    /// All axes.
    pub fn axes(&self) -> &Axes {
        &self.axes
    }

    /// All axes, for what concerns several. Add axes only through [`Self::add_axis`].
    pub fn axes_mut(&mut self) -> &mut Axes {
        &mut self.axes
    }

    /// A handle through which other threads command an axis while the bus runs. It allocates.
    pub fn handle(&mut self, axis: AxisId) -> AxisHandle {
        self.axes.handle(axis)
    }

    /// Resets the errors of all axes, and cycles until that is done. It enables none.
    pub fn reset_all(&mut self) -> Result<(), Error> {
        self.command_all(Axis::reset)
    }

    /// Enables all axes where they stand, and cycles until that is done.
    pub fn enable_all(&mut self) -> Result<(), Error> {
        self.command_all(Axis::enable)
    }

    /// Stops and disables all axes, and cycles until that is done.
    pub fn disable_all(&mut self) -> Result<(), Error> {
        self.command_all(Axis::disable)
    }

    /// Cycles until a command ends, and fails unless it is done.
    pub fn complete(&mut self, command: CommandId) -> Result<(), Error> {
        loop {
            match self.axes.status(command).outcome() {
                None => _ = self.cycle()?,
                Some(outcome) => {
                    return outcome.map_err(|failure| self.explain(command.axis(), failure));
                }
            }
        }
    }

    fn command_all(
        &mut self,
        start: fn(&mut Axis) -> Result<CommandId, AxisError>,
    ) -> Result<(), Error> {
        let commands: Vec<_> = self.axes.iter_mut().map(start).collect();
        while commands
            .iter()
            .flatten()
            .any(|&command| self.axes.status(command).outcome().is_none())
        {
            self.cycle()?;
        }
        for (axis, command) in self.axes.iter().zip(commands) {
            if let Err(failure) =
                command.and_then(|command| axis.status(command).outcome().unwrap_or(Ok(())))
            {
                return Err(self.explain(axis.id(), failure));
            }
        }
        Ok(())
    }

    /// Names the axis, and the partner whose error is the real cause.
    fn explain(&self, id: AxisId, failure: AxisError) -> Error {
        if self.axes.get(id).is_none() {
            return Error::usage(format_args!("{id} belongs to another bus"));
        }
        let culprit = match failure {
            AxisError::Partner(partner) => self[partner].error().zip(Some(partner)),
            _ => None,
        };
        let message = match culprit {
            Some((cause, partner)) => format!("{id} stopped with {partner}: {cause}"),
            None => format!("{id}: {failure}"),
        };
        Error::new(ErrorKind::Axis, message)
    }
}

/// Indexing panics for the id of another bus's axis.
impl Index<AxisId> for Bus {
    type Output = Axis;

    #[track_caller]
    fn index(&self, id: AxisId) -> &Axis {
        &self.axes[id]
    }
}

impl IndexMut<AxisId> for Bus {
    #[track_caller]
    fn index_mut(&mut self, id: AxisId) -> &mut Axis {
        &mut self.axes[id]
    }
}

impl From<AxisError> for Error {
    fn from(error: AxisError) -> Self {
        Self::new(ErrorKind::Axis, error)
    }
}

impl From<CommandError> for Error {
    fn from(error: CommandError) -> Self {
        Self::new(ErrorKind::Axis, error)
    }
}
