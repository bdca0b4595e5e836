//! Moves mapped objects between the dictionary and the sync managers' buffers.

use super::controller::Controller;
use super::fmmu::copy_bits;
use super::objects::ASSIGNMENTS;
use super::sync_manager;
use crate::dictionary::{Dictionary, Slot};
use servobus_esi::{self as esi, SyncManagerRole as Role};

pub(super) const INVALID_OUTPUTS: u16 = 0x001D;
pub(super) const INVALID_INPUTS: u16 = 0x001E;

#[derive(Debug, Clone, Copy)]
struct Mapped {
    slot: Slot,
    memory_bit: usize,
    bits: usize,
}

#[derive(Debug, Default)]
pub(super) struct ProcessData {
    outputs: Vec<Mapped>,
    inputs: Vec<Mapped>,
    pub(super) has_outputs: bool,
}

impl ProcessData {
    /// Lays out the present mapping, or gives the status code if the sync managers do not fit it.
    pub(super) fn check(
        spec: &crate::Device,
        dictionary: &Dictionary,
        controller: &Controller,
    ) -> Result<Self, u16> {
        let device = &spec.description;
        let mut layout = Self::default();
        let channels = &controller.sync_managers.channels;
        for ((index, described), channel) in
            (ASSIGNMENTS..).zip(&device.sync_managers).zip(channels)
        {
            let (list, code) = match described.role {
                Role::Outputs => (&mut layout.outputs, INVALID_OUTPUTS),
                Role::Inputs => (&mut layout.inputs, INVALID_INPUTS),
                _ => continue,
            };
            let start = usize::from(described.start);
            let (mut memory_bit, mut listed_end) = (8 * start, 8 * start);
            for mapping in dictionary.list(index).flat_map(|pdo| dictionary.list(pdo as u16)) {
                let mut bits = mapping as usize & 0xFF;
                listed_end += bits;
                let slot = dictionary.find((mapping >> 16) as u16, (mapping >> 8) as u8);
                if let Some(slot) = slot.filter(|_| spec.quirks.takes_any_width) {
                    bits = bits.min(dictionary.entry(slot).about.bits as usize);
                }
                list.extend(slot.map(|slot| Mapped { slot, memory_bit, bits: bits.min(64) }));
                memory_bit += bits;
            }
            let buffer = start..listed_end.div_ceil(8);
            let fits = match buffer.is_empty() || described.is_virtual {
                true => !channel.enabled,
                false => {
                    let is_same_kind = (channel.control ^ described.control) & 0x0F == 0;
                    (channel.enabled || described.is_op_only)
                        && channel.buffer == buffer
                        && is_same_kind
                }
            };
            if !fits || buffer.end > controller.memory.len() {
                return Err(code);
            }
            layout.has_outputs |= described.role == Role::Outputs && !buffer.is_empty();
        }
        Ok(layout)
    }

    pub(super) fn take_outputs(&self, memory: &[u8], dictionary: &mut Dictionary) {
        for mapped in &self.outputs {
            let mut value = [0; 8];
            copy_bits(memory, mapped.memory_bit, &mut value, 0, mapped.bits);
            dictionary.set(Some(mapped.slot), i64::from_le_bytes(value));
        }
    }

    pub(super) fn give_inputs(&self, dictionary: &Dictionary, memory: &mut [u8]) {
        for mapped in &self.inputs {
            let value = dictionary.get(Some(mapped.slot)).unwrap_or(0).to_le_bytes();
            copy_bits(&value, 0, memory, mapped.memory_bit, mapped.bits);
        }
    }

    /// Switches off a terminal's outputs. A drive has its own way to stop.
    pub(super) fn clear_outputs(&self, dictionary: &mut Dictionary) {
        self.outputs.iter().for_each(|mapped| dictionary.set(Some(mapped.slot), 0));
    }
}

/// Locks or unlocks every sync manager with `role`.
pub(super) fn set_locked(device: &esi::Device, memory: &mut [u8], role: Role, locked: bool) {
    for (number, manager) in device.sync_managers.iter().take(sync_manager::COUNT).enumerate() {
        if manager.role == role {
            sync_manager::set_locked(memory, number, locked);
        }
    }
}
