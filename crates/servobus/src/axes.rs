//! The bus's axes.

use crate::{At, Bus, Error, ErrorKind};
use std::ops::{Index, IndexMut};

pub(crate) use servobus_motion::BusEvent;
pub use servobus_motion::{
    Axes, Axis, AxisConfig, AxisError, AxisHandle, AxisId, Cam, CamId, Command, CommandError,
    CommandId, Completion, ConfigError, DigitalInputs, DigitalOutputs, Direction, Feature, Homing,
    HomingMethod, Line, Mode, Probe, Reference, Status, Trigger, Units,
};

impl Bus {
    /// Declares an axis on the drive at `at`. Its drive is checked when the bus starts.
    pub fn add_axis(&mut self, at: impl Into<At>, config: AxisConfig) -> Result<AxisId, Error> {
        self.check_stopped()?;
        config
            .check()
            .map_err(|cause| Error::usage(format_args!("axis {:?}: {cause}", config.name())))?;
        let at = at.into();
        self.declared.push((at, None));
        self.axis_places.push(at);
        Ok(self.axes.add(config))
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
        let axis = |id: AxisId| self.axes.iter().nth(id.index());
        let name = |id| axis(id).map_or("", Axis::name);
        let culprit = match failure {
            AxisError::Partner(partner) => axis(partner).and_then(Axis::error).zip(Some(partner)),
            _ => None,
        };
        let message = match culprit {
            Some((cause, partner)) => {
                format!("axis {:?} stopped with axis {:?}: {cause}", name(id), name(partner))
            }
            None => format!("axis {:?}: {failure}", name(id)),
        };
        Error::new(ErrorKind::Axis, message)
    }
}

impl Index<AxisId> for Bus {
    type Output = Axis;

    fn index(&self, id: AxisId) -> &Axis {
        &self.axes[id]
    }
}

impl IndexMut<AxisId> for Bus {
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
