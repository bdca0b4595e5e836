//! Where the process data of one direction lies, in the device's memory and in the image.

use super::pdo::{Pdo, is_padding, total_bits};
use crate::buffer::Buffer;
use servobus_esi::{self as esi, SyncManagerRole as Role};
use servobus_od::{Address, Field, PdoEntry};
use std::fmt;

/// The mode bits of a sync manager's control byte. Zero means three buffers in a row.
const MODE: u8 = 0x03;

/// A sync manager for process data. It is empty if no PDO is assigned to it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Manager {
    pub(super) buffer: Buffer,
    pub(super) is_op_only: bool,
    pdos: Vec<u16>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Side {
    managers: Vec<Manager>,
    /// Each entry with its first bit, counted from the start of the device's data.
    entries: Vec<(PdoEntry, usize)>,
}

impl Side {
    pub(super) fn push(&mut self, number: u8, described: &esi::SyncManager, pdos: &[Pdo]) {
        let entries = pdos.iter().flat_map(|pdo| &pdo.entries);
        let mut bit = 8 * self.bytes();
        for &entry in entries.clone() {
            self.entries.push((entry, bit));
            bit += usize::from(entry.bits);
        }
        let buffer = Buffer {
            number,
            start: described.start,
            length: total_bits(entries).div_ceil(8).try_into().unwrap_or(u16::MAX),
            control: described.control,
            is_virtual: described.is_virtual,
        };
        let pdos = pdos.iter().map(|pdo| pdo.index).collect();
        self.managers.push(Manager { buffer, is_op_only: described.is_op_only, pdos });
    }

    pub(super) fn bytes(&self) -> usize {
        self.managers.iter().map(|manager| usize::from(manager.buffer.length)).sum()
    }

    /// The sync managers that have registers to set.
    pub(super) fn managers(&self) -> impl Iterator<Item = &Manager> {
        self.managers.iter().filter(|manager| !manager.buffer.is_virtual)
    }

    /// Those of them that carry data.
    pub(super) fn used_managers(&self) -> impl Iterator<Item = &Manager> {
        self.managers().filter(|manager| manager.buffer.length > 0)
    }

    /// The start and length of each run of adjacent buffers, which can share an FMMU.
    pub(super) fn areas(&self) -> impl Iterator<Item = (u16, u16)> {
        let buffers = self.managers.iter().map(|manager| manager.buffer);
        let mut buffers = buffers.filter(|buffer| buffer.length > 0).peekable();
        std::iter::from_fn(move || {
            let Buffer { start, mut length, .. } = buffers.next()?;
            while let Some(next) = buffers.next_if(|it| start.checked_add(length) == Some(it.start))
            {
                length = length.saturating_add(next.length);
            }
            Some((start, length))
        })
    }

    /// If the three buffers of a sync manager reach into the next one, the bytes that would fit.
    pub(super) fn overrun(&self, description: &esi::Device) -> Option<u16> {
        let others = description.sync_managers.iter().filter(|other| other.role != Role::Unused);
        self.used_managers().filter(|it| it.buffer.control & MODE == 0).find_map(|manager| {
            let Buffer { start, length, .. } = manager.buffer;
            let next = others.clone().map(|other| other.start).filter(|&it| it > start).min()?;
            Some((next - start) / 3).filter(|&room| room < length)
        })
    }

    /// The mapped objects, with their places in an image where the device starts at byte `offset`.
    pub(super) fn fields(&self, offset: usize) -> impl Iterator<Item = (Address, Field)> {
        let objects = self.entries.iter().filter(|(entry, _)| !is_padding(entry));
        objects.map(move |&(entry, bit)| (entry.address, Field::new(8 * offset + bit, entry.bits)))
    }
}

/// As in `3 entries in 7 bytes (0x1600)`.
impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pdos = self.managers.iter().flat_map(|manager| &manager.pdos);
        let pdos: Vec<_> = pdos.map(|index| format!("{index:#06X}")).collect();
        let pdos = if pdos.is_empty() { "no PDO".into() } else { pdos.join(", ") };
        write!(f, "{} entries in {} bytes ({pdos})", self.entries.len(), self.bytes())
    }
}
