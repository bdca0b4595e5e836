//! A node's PDOs, as its dictionary has them.

use super::CanFrame;
use crate::Nanos;
use crate::dictionary::{Dictionary, Slot};
use crate::sdo::INVALID_COB_ID;
use std::ops::Range;

const LAST_SYNCHRONOUS: u8 = 240;
const FIRST_EVENT_DRIVEN: u8 = 254;

#[derive(Debug)]
pub(super) struct Pdo {
    pub(super) id: u16,
    pub(super) length: u8,
    /// A received one that waits for the SYNC.
    pub(super) buffered: Option<u64>,
    /// When it was last sent or received.
    pub(super) last_at: Option<Nanos>,
    kind: u8,
    entries: Vec<(Option<Slot>, u32)>,
    inhibit_time: Nanos,
    event_time: Nanos,
    last_value: Option<u64>,
    syncs: u8,
}

/// The PDOs that are switched on and not empty, among the parameters at `indices`.
pub(super) fn enabled(dictionary: &Dictionary, indices: Range<u16>) -> Vec<Pdo> {
    let entries = dictionary.entries().iter();
    let parameters = entries.filter(|it| indices.contains(&it.index) && it.about.sub_index == 1);
    parameters.filter_map(|entry| Pdo::read(dictionary, entry.index)).collect()
}

fn mask(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}

impl Pdo {
    fn read(dictionary: &Dictionary, index: u16) -> Option<Self> {
        let parameter = |sub_index| dictionary.read(index, sub_index).unwrap_or(0);
        let entry =
            |it: i64| (dictionary.find((it >> 16) as u16, (it >> 8) as u8), it as u32 & 0xFF);
        let entries: Vec<_> =
            dictionary.list(index + 0x200).map(entry).filter(|it| it.1 > 0).collect();
        let bits: u32 = entries.iter().map(|&(_, bits)| bits).sum();
        (parameter(1) & INVALID_COB_ID == 0 && (1..=64).contains(&bits)).then(|| Self {
            id: parameter(1) as u16 & 0x7FF,
            length: bits.div_ceil(8) as u8,
            buffered: None,
            last_at: None,
            kind: parameter(2) as u8,
            entries,
            inhibit_time: Nanos::from(parameter(3) as u16) * 100_000,
            event_time: Nanos::from(parameter(5) as u16) * 1_000_000,
            last_value: None,
            syncs: 0,
        })
    }

    /// Makes it event-driven, whatever its transmission type says.
    pub(super) fn ignore_sync(&mut self) {
        self.kind = FIRST_EVENT_DRIVEN;
    }

    /// Keeps an event-driven one back until its values change.
    pub(super) fn await_change(&mut self, dictionary: &Dictionary) {
        self.last_value = Some(self.sample(dictionary));
    }

    pub(super) fn is_synchronous(&self) -> bool {
        self.kind <= LAST_SYNCHRONOUS
    }

    /// Stores the values that are in range, and returns whether all were.
    pub(super) fn apply(&self, mut data: u64, dictionary: &mut Dictionary) -> bool {
        let mut is_in_range = true;
        for &(slot, bits) in &self.entries {
            if let Some(entry) = slot.map(|slot| dictionary.entry(slot)) {
                let value = entry.extend(data & mask(bits));
                let (min, max) = (entry.about.min, entry.about.max);
                let range = min.unwrap_or(i128::MIN)..=max.unwrap_or(i128::MAX);
                if range == (0..=0) || bits == 64 || range.contains(&value.into()) {
                    dictionary.set(slot, value);
                } else {
                    is_in_range = false;
                }
            }
            data = data.checked_shr(bits).unwrap_or(0);
        }
        is_in_range
    }

    fn sample(&self, dictionary: &Dictionary) -> u64 {
        self.entries.iter().rev().fold(0u64, |data, &(slot, bits)| {
            data.checked_shl(bits).unwrap_or(0)
                | dictionary.get(slot).unwrap_or(0) as u64 & mask(bits)
        })
    }

    pub(super) fn emit(&mut self, dictionary: &Dictionary, now: Nanos) -> CanFrame {
        let value = self.sample(dictionary);
        (self.last_value, self.last_at, self.syncs) = (Some(value), Some(now), 0);
        CanFrame::new(self.id, &value.to_le_bytes()[..self.length.into()])
    }

    pub(super) fn poll_sync(&mut self, dictionary: &Dictionary, now: Nanos) -> Option<CanFrame> {
        self.syncs = self.syncs.saturating_add(1);
        let is_due = match self.kind {
            0 => self.last_value != Some(self.sample(dictionary)),
            every => self.is_synchronous() && self.syncs >= every,
        };
        is_due.then(|| self.emit(dictionary, now))
    }

    pub(super) fn poll_event(&mut self, dictionary: &Dictionary, now: Nanos) -> Option<CanFrame> {
        let since = self.last_at.map_or(Nanos::MAX, |last| now - last);
        let is_due = self.kind >= FIRST_EVENT_DRIVEN
            && since >= self.inhibit_time
            && ((self.event_time > 0 && since >= self.event_time)
                || self.last_value != Some(self.sample(dictionary)));
        is_due.then(|| self.emit(dictionary, now))
    }
}
