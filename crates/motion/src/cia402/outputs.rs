//! The drive's digital outputs (0x60FE).

use super::Cia402Drive;
use super::registers::Register;
use crate::DigitalOutputs;

/// A value in the process data has reached the drive's application after so many cycles.
const DELIVERY_CYCLES: u8 = 3;

#[derive(Debug, Default)]
pub(super) struct DigitalOutputState {
    /// The outputs that the axis has ever switched. The others stay as the drive had them.
    mask: DigitalOutputs,
    cycles_to_go: u8,
}

impl DigitalOutputState {
    #[inline]
    pub(super) fn count_cycle(&mut self) {
        self.cycles_to_go = self.cycles_to_go.saturating_sub(1);
    }
}

impl Cia402Drive {
    pub(super) fn set_digital_outputs(&mut self, mask: DigitalOutputs, levels: DigitalOutputs) {
        self.outputs = DigitalOutputState { mask, cycles_to_go: DELIVERY_CYCLES };
        for (register, bits) in [(Register::OutputLevels, levels), (Register::OutputMask, mask)] {
            let others = self.registers.get(register) & !i64::from(mask.bits());
            self.registers.set(register, others | i64::from(bits.bits()));
        }
    }

    /// A valve must not open again because a cable has been put back.
    pub(super) fn switch_digital_outputs_off(&mut self) {
        if !self.outputs.mask.is_empty() {
            self.set_digital_outputs(self.outputs.mask, DigitalOutputs::empty());
        }
    }

    /// Whether the latest levels of the digital outputs have yet to reach the drive.
    pub fn is_switching_outputs(&self) -> bool {
        let is_under_way =
            self.outputs.cycles_to_go > 0 || self.is_on_its_way(Register::OutputLevels);
        is_under_way && self.is_fresh
    }
}
