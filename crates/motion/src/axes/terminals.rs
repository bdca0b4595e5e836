//! The inputs and outputs that the axes read and switch by themselves.

use super::Axes;
use crate::signals::OutputPlace;
use crate::{AxisError, Feature, SignalId, SwitchedOutput, Terminals};

/// The terminals' outputs that have been switched in this cycle.
#[derive(Debug, Default)]
pub(super) struct PendingOutputs(Vec<(SignalId, bool)>);

impl PendingOutputs {
    fn set(&mut self, output: SignalId, on: bool) -> Result<(), AxisError> {
        self.0.retain(|(other, _)| *other != output);
        if self.0.len() == self.0.capacity() {
            return Err(AxisError::NotRunning);
        }
        self.0.push((output, on));
        Ok(())
    }
}

impl Axes {
    /// Checks that an output is this bus's, and can be switched.
    pub(crate) fn check_output(
        &self,
        SwitchedOutput(place): SwitchedOutput,
    ) -> Result<(), AxisError> {
        let foreign = AxisError::Invalid("the output belongs to another bus");
        let is_brake = match place {
            OutputPlace::Terminal(output) if output.owner != self.owner => return Err(foreign),
            OutputPlace::Terminal(output) => {
                self.iter().any(|it| it.config().brake_terminal() == Some(output))
            }
            OutputPlace::Drive(axis, outputs) => {
                let config = self.get(axis).ok_or(foreign)?.config();
                if !config.declares(Feature::DigitalOutputs) {
                    return Err(AxisError::FeatureMissing(Feature::DigitalOutputs));
                }
                config.brake_outputs().intersects(outputs)
            }
        };
        if is_brake { Err(AxisError::Invalid("that output works a brake")) } else { Ok(()) }
    }

    /// Switches an output that has been [checked](Self::check_output), in this cycle's frame.
    pub(crate) fn switch_output(
        &mut self,
        SwitchedOutput(place): SwitchedOutput,
        on: bool,
    ) -> Result<(), AxisError> {
        match place {
            OutputPlace::Terminal(output) => self.pending_outputs.set(output, on),
            OutputPlace::Drive(axis, outputs) => self[axis].set_outputs(outputs, on),
        }
    }

    /// Makes room for switching so many bits of the terminals. It allocates.
    #[doc(hidden)]
    pub fn reserve_outputs(&mut self, bits: usize) {
        self.pending_outputs = PendingOutputs(Vec::with_capacity(bits));
    }

    /// Before the axes get their feedback.
    #[doc(hidden)]
    #[inline]
    pub fn read_terminals(&mut self, terminals: &dyn Terminals) {
        if self.uses_terminals {
            self.axes.iter_mut().for_each(|axis| axis.read_terminals(terminals));
        }
        self.watch_group_outputs(terminals);
    }

    /// After the axes have given their orders.
    #[doc(hidden)]
    #[inline]
    pub fn write_terminals(&mut self, terminals: &mut dyn Terminals) {
        self.pending_outputs.0.drain(..).for_each(|(output, on)| terminals.set(output, on));
        if self.uses_terminals {
            self.axes.iter().for_each(|axis| axis.write_terminals(terminals));
        }
    }
}
