//! Ways in which a dictionary departs from what a master expects, on any bus.

use crate::dictionary::{Dictionary, Replies};
use servobus_esi::Access;

/// The quirks of a dictionary. Each `u16` is an index.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct OddObjects {
    pub(crate) replies: Replies,
    pub(crate) read_only: Option<u16>,
    pub(crate) write_only: Option<u16>,
    pub(crate) unmappable: Option<u16>,
    /// In bytes.
    pub(crate) size: Option<(u16, u8)>,
    pub(crate) highest: Option<(u16, u32)>,
    pub(crate) has_fixed_period_exponent: bool,
}

impl OddObjects {
    pub(crate) fn apply(self, dictionary: &mut Dictionary) {
        dictionary.replies = self.replies;
        for (index, access) in
            [(self.read_only, Access::ReadOnly), (self.write_only, Access::WriteOnly)]
        {
            for entry in dictionary.values_mut(index) {
                entry.about.access = access;
                entry.about.rx_mappable &= access != Access::ReadOnly;
            }
        }
        for entry in dictionary.values_mut(self.unmappable) {
            (entry.about.rx_mappable, entry.about.tx_mappable) = (false, false);
        }
        if let Some((index, bytes)) = self.size {
            for entry in dictionary.values_mut(Some(index)) {
                entry.resize(8 * u32::from(bytes.clamp(1, 4)));
            }
        }
        if let Some((index, highest)) = self.highest {
            dictionary.values_mut(Some(index)).for_each(|entry| entry.limit(highest.into()));
        }
        if let Some(slot) = dictionary.find(0x60C2, 2).filter(|_| self.has_fixed_period_exponent) {
            dictionary.set(Some(slot), -3);
            let about = &mut dictionary.entry_mut(slot).about;
            (about.min, about.max) = (Some(-3), Some(-3));
        }
    }
}
