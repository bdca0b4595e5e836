//! The user's inputs and outputs in the process image.

use crate::backend::Backend;
use servobus_motion::{SignalId, Terminals};
use servobus_od::Field;

/// Each signal's device, and its place in the process image.
#[derive(Default)]
pub(crate) struct Signals(Vec<(usize, Field)>);

impl Signals {
    pub(super) fn push(&mut self, device: usize, field: Field) {
        self.0.push((device, field));
    }

    pub(super) fn devices(&self) -> Vec<usize> {
        self.0.iter().map(|&(device, _)| device).collect()
    }

    pub(super) fn bits(&self) -> usize {
        self.0.iter().map(|(_, field)| usize::from(field.bits())).sum()
    }

    /// `None` for a bit that the device's entry does not have.
    #[inline]
    pub(crate) fn find(&self, id: SignalId) -> Option<(usize, Field)> {
        let &(device, field) = self.0.get(id.index)?;
        let Some(bit) = id.bit else { return Some((device, field)) };
        let one = Field::new(field.first_bit() + usize::from(bit), 1);
        (u16::from(bit) < field.bits()).then_some((device, one))
    }
}

/// What the axes see of the signals.
pub(super) struct Image<'a>(pub(super) &'a Signals, pub(super) &'a mut dyn Backend);

impl Terminals for Image<'_> {
    fn get(&self, input: SignalId) -> Option<bool> {
        self.number(input).map(|(raw, _)| raw != 0)
    }

    fn number(&self, input: SignalId) -> Option<(u64, u16)> {
        let (device, field) = self.0.find(input)?;
        Some((field.read(self.1.inputs().of(device)?), field.bits()))
    }

    fn is_reachable(&self, output: SignalId) -> bool {
        self.0.find(output).is_some_and(|(device, _)| self.1.health(device).is_operational)
    }

    fn set(&mut self, output: SignalId, on: bool) {
        if let Some((_, field)) = self.0.find(output) {
            field.write(self.1.outputs(), on.into());
        }
    }
}
