//! What a node had in the objects that the master borrows.

use super::{CYCLE_PERIOD, PdoSettings, SYNC_COUNTER, SYNC_ID, Setting, Step};
use servobus_od::Address;
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub(crate) struct Journal {
    /// `None` for an object that can be written and not read.
    found: BTreeMap<Address, (Setting, Option<u64>)>,
}

impl Journal {
    /// Records what the object of `setting` holds, unless it was seen before.
    pub(crate) fn note(&mut self, setting: Setting, held: Option<u64>) {
        self.found.entry(setting.address).or_insert((setting, held));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// Whether the node had another value when it was found.
    pub(crate) fn is_change(&self, setting: Setting) -> bool {
        let found = self.found.get(&setting.address).and_then(|&(_, held)| held);
        found.is_some_and(|held| !setting.is_met_by(held))
    }

    /// Ends the node's watch on the master and on the SYNC. That must come before either stops.
    pub(crate) fn disarming(&self) -> Vec<Step> {
        let is_watch = |it: &Setting| matches!(it.address.index, 0x1006 | 0x100D | 0x1016);
        let settings = self.found.values().map(|&(setting, _)| setting.with(0));
        settings.filter(is_watch).map(Step::Try).collect()
    }

    /// Puts everything back. A watch that this arms again waits for a first sign of life.
    pub(crate) fn restoring(&self) -> Vec<Step> {
        let mut pdos = BTreeMap::new();
        let (mut steps, mut last) = (Vec::new(), Vec::new());
        for found in self.found.values().filter_map(|&(it, held)| Some(it.with(held?))) {
            match found.address {
                SYNC_ID | SYNC_COUNTER => steps.extend(Step::change_sync(found)),
                Address { index: index @ 0x1400..=0x1BFF, .. } => {
                    let is_mapping = index & 0x200 != 0;
                    let index = index & !0x200;
                    let pdo = pdos.entry(index).or_insert_with(|| PdoSettings::new(index));
                    // Backwards, so that the count and the COB-ID are last.
                    let part = if is_mapping { &mut pdo.mapping } else { &mut pdo.communication };
                    part.insert(0, found);
                }
                CYCLE_PERIOD => last.push(Step::Try(found)),
                _ => steps.push(Step::Try(found)),
            }
        }
        for pdo in pdos.values_mut() {
            // Some nodes take entries only in rising order.
            pdo.mapping.sort_by_key(|it| it.address.sub_index.wrapping_sub(1));
        }
        let pdos = pdos.values().flat_map(|pdo| pdo.steps(Step::Try));
        pdos.chain(steps).chain(last).collect()
    }
}
